//! The exponential of the inner loops.

use std::f64::consts::{LN_2, LOG2_E};

/// Below this a term is as good as zero, yet products of such terms stay clear of the subnormal
/// numbers, which are slow.
const FLOOR: f64 = -80.0;

/// Adding 1.5 × 2⁵² rounds to a whole number and leaves it in the low bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// eˣ for x ≤ 0, good to eight digits.
///
/// A particle filter spends most of its time here. Unlike `libm::exp` this has no branch and no
/// call, so loops over it vectorise; like it, it gives the same bits on every platform.
#[inline(always)]
pub(super) fn exp(x: f64) -> f64 {
    let x = if x > FLOOR { x } else { FLOOR };
    let rounded = x * LOG2_E + ROUNDER;
    let r = x - (rounded - ROUNDER) * LN_2;
    let r2 = r * r;
    let low = (1.0 + r) + r2 * (1.0 / 2.0 + r * (1.0 / 6.0));
    let high = (1.0 / 24.0 + r * (1.0 / 120.0)) + r2 * (1.0 / 720.0 + r * (1.0 / 5040.0));
    (low + r2 * r2 * high) * f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_libm() {
        for x in (0..8000).map(|step| -0.01 * f64::from(step)) {
            assert!((exp(x) / libm::exp(x) - 1.0).abs() < 1e-8, "{x}");
        }
        assert_eq!(exp(0.0), 1.0);
        assert!(exp(f64::NEG_INFINITY) < 1e-34);
    }
}
