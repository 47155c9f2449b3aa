//! Random streams that give the same numbers on every platform.

use rand::{Rng, SeedableRng};
use rand_distr::{Distribution, StandardNormal};

/// The generator behind every noise source.
pub type Stream = rand_chacha::ChaCha8Rng;

/// The stream of the noise source called `source` in the run with this `seed`.
///
/// Each source draws from a stream of its own, so a setting that makes one source draw more often
/// leaves the others as they were. Saved links depend on these numbers: never rename a source.
pub fn stream(seed: u64, source: &str) -> Stream {
    // FNV-1a, because the standard library does not promise that its hashes stay the same.
    let id = source.bytes().fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
    });
    let mut stream = Stream::seed_from_u64(seed);
    stream.set_stream(id);
    stream
}

/// A draw from the standard normal distribution.
pub fn normal(stream: &mut impl Rng) -> f64 {
    StandardNormal.sample(stream)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stream_depends_on_its_seed_and_its_source() {
        let first = |seed, source| stream(seed, source).next_u64();
        assert_eq!(first(1, "noise"), first(1, "noise"));
        assert_ne!(first(1, "noise"), first(2, "noise"));
        assert_ne!(first(1, "noise"), first(1, "loss"));
    }
}
