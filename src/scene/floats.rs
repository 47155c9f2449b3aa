//! Serde for a long list of floats as one run of bytes, which crosses from the worker to the page
//! many times faster than a value at a time.

use serde::{Deserialize, Deserializer, Serializer};

pub fn serialize<S: Serializer>(floats: &[f32], out: S) -> Result<S::Ok, S::Error> {
    let words: Vec<[u8; 4]> = floats.iter().map(|float| float.to_le_bytes()).collect();
    out.serialize_bytes(words.as_flattened())
}

pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<f32>, D::Error> {
    let (words, _) = <&[u8]>::deserialize(from)?.as_chunks();
    Ok(words.iter().map(|&word| f32::from_le_bytes(word)).collect())
}
