//! Finding the end of a line or a cell, sixteen bytes at a time.
//!
//! Both are too short to repay a call of `memchr`, which chooses its instructions on each call.

use wide::u8x16;

const BLOCK: usize = 16;

/// The place of the first of the `wanted` bytes from `start` on, or else the length of `text`.
#[inline]
pub fn first_of<const N: usize>(text: &str, start: usize, wanted: [u8; N]) -> usize {
    let with = |marks, block: u8x16, &byte: &u8| marks | block.simd_eq(u8x16::splat(byte));
    first(text, start, |block| wanted.iter().fold(u8x16::splat(0), |all, it| with(all, block, it)))
}

/// The same for a space or a control character.
#[inline]
pub fn first_blank(text: &str, start: usize) -> usize {
    first(text, start, |block| block.min(u8x16::splat(b' ')).simd_eq(block))
}

#[inline]
fn first(text: &str, mut start: usize, marked: impl Fn(u8x16) -> u8x16) -> usize {
    let bytes = text.as_bytes();
    let bits = |block: &[u8; BLOCK]| marked(u8x16::from_array(*block)).to_bitmask();
    while let Some(block) = bytes[start..].first_chunk() {
        match bits(block) {
            0 => start += BLOCK,
            found => return start + found.trailing_zeros() as usize,
        }
    }
    let rest = &bytes[start..];
    let found = match bytes.last_chunk() {
        // The last block overlaps what has been searched.
        Some(block) => bits(block) >> (BLOCK - rest.len()),
        None => bits(&padded(rest)),
    };
    start + rest.len().min(found.trailing_zeros() as usize)
}

fn padded(bytes: &[u8]) -> [u8; BLOCK] {
    let mut block = [0; BLOCK];
    block[..bytes.len()].copy_from_slice(bytes);
    block
}
