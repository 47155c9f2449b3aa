//! The scalar Kalman filter of the note's Listing 1, with A = H = 1.
//!
//! The listing keeps x, P and K in C `float`s and R in a `double`. The same widths are used here,
//! operation by operation, so the results agree to the last bit.

use super::Update;
use crate::observation::tdma::PhaseError;

/// The process noise Q, added once for each *message*.
const Q: f32 = 1.0;

/// The measurement noise R: a phase error is taken to be good to a hundredth of a tick.
const R: f64 = 0.0001;

/// An estimate x of the node's offset in ticks, and its variance P.
#[derive(Clone, Copy, Debug)]
pub(super) struct ListingFilter {
    x: f32,
    p: f32,
}

impl ListingFilter {
    /// Lines 2 and 9 of the listing, which runs them at every call: the bug that the note reports.
    pub(super) const INITIAL: Self = Self { x: 0.0, p: 1.0 };

    /// Absorbs a frame's phase errors in order, and returns the last update.
    pub(super) fn absorb(&mut self, heard: &[PhaseError]) -> Option<Update> {
        heard.iter().fold(None, |_, error| Some(self.absorb_one(error.ticks() as f32)))
    }

    fn absorb_one(&mut self, z: f32) -> Update {
        // (3) x⁻ = A x: the offset is expected to stay as it is.
        let prior = self.x;
        // (4) P⁻ = A P Aᵀ + Q. Whatever P was, P⁻ ≥ 1, which is 10,000 times R.
        let prior_variance = self.p + Q;
        // (5) K = P⁻ Hᵀ (H P⁻ Hᵀ + R)⁻¹, and so 0.9999 at least. The listing guards against a zero
        // divisor, which cannot occur.
        let gain = (f64::from(prior_variance) / (f64::from(prior_variance) + R)) as f32;
        // (6) x = x⁻ + K (z − H x⁻). The note prints a stray A before x⁻.
        self.x = prior + gain * (z - prior);
        // (7) P = (I − K H) P⁻
        self.p = (1.0 - gain) * prior_variance;
        Update {
            prior: prior.into(),
            prior_variance: prior_variance.into(),
            measurement: z.into(),
            noise_variance: R,
            gain: gain.into(),
            estimate: self.x.into(),
            variance: self.p.into(),
        }
    }

    pub(super) fn offset(&self) -> f64 {
        self.x.into()
    }

    pub(super) fn variance(&self) -> f64 {
        self.p.into()
    }

    /// The term B u of (3): sleeping `ticks` longer takes that much off the offset.
    pub(super) fn shift(&mut self, ticks: f64) {
        self.x -= ticks as f32;
    }
}
