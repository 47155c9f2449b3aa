//! The offset between two clocks, from two-way exchanges whose delays follow an unknown law.
//!
//! The model and the equation numbers are those of Kim, Lee, Serpedin and Qaraqe, "A robust clock
//! synchronization algorithm for wireless sensor networks". With a fixed path delay d, an offset x
//! and random delays L and M, an [`Exchange`] gives
//!
//! ```text
//! U = T2 − T1 = d + x + L        V = T4 − T3 = d − x + M        (2)
//! ```
//!
//! An offset is the responder's clock minus the initiator's, in seconds. No estimator can tell it
//! from a fixed difference between the two directions' delays.
//!
//! | in the paper | here |
//! |---|---|
//! | (1) and (2), the state and observation models | [`Kalman`], and each step of [`ParticleFilter`] |
//! | (3) to (8), the bound from samples | [`bounds::sampled_pcrb`] |
//! | (9) to (12), the bound for Gaussian delays | [`bounds::pcrb`] |
//! | steps 1 to 5 of the IGMKPF | [`ParticleFilter`] |
//! | MLEg and MLEe | [`GaussianMle`] and [`ExponentialMle`] |
//!
//! The source file `printed.rs` has (1) to (12) as the paper prints them, and tests these against them.
//!
//! ```
//! use motewise::estimate::twoway::{Adaptive, Estimator, GaussianMle, Options};
//! use motewise::observation::{Timestamp, twoway::Exchange};
//!
//! // The responder is 250 µs ahead, and the fourth request waits in a queue.
//! let delays = [(90, 95), (97, 91), (92, 99), (900, 93), (94, 90), (91, 96), (98, 92), (90, 94)];
//! let exchanges: Vec<_> = (0..).zip(delays).map(|(second, (up, down)): (i64, (i64, i64))| {
//!     let micros = [0, up + 250, up + 250, up + down];
//!     Exchange::new(micros.map(|us| Timestamp::from_nanos((second * 1_000_000 + us) * 1000)))
//! }).collect();
//!
//! let (mut mean, mut adaptive) = (GaussianMle::default(), Adaptive::new(&Options::default())?);
//! mean.absorb_all(&exchanges);
//! adaptive.absorb_all(&exchanges);
//! assert!(mean.estimate().unwrap().offset > 295e-6);
//! let [low, high] = adaptive.estimate().unwrap().interval.unwrap();
//! assert!(240e-6 < low && low < 250e-6 && 250e-6 < high && high < 260e-6);
//! # Ok::<(), motewise::estimate::twoway::Error>(())
//! ```

mod adaptive;

pub mod bounds;
mod exp;
mod kalman;
mod mixture;
mod mle;
mod offset_line;
mod options;
mod particle;
#[cfg(test)]
mod printed;
mod sample;
pub(crate) mod stability;
mod tracking;
mod window;

pub use adaptive::Adaptive;
pub(crate) use adaptive::Inference;

pub use kalman::Kalman;
pub use mixture::{Component, Mixture};
pub use mle::{ExponentialMle, GaussianMle};
pub(crate) use offset_line::{OffsetLine, tick};
pub use options::{Error, Options};
pub use particle::ParticleFilter;
pub(crate) use sample::{Origin, Sample, round_trip_at_skew};
pub use tracking::Tracking;
pub(crate) use tracking::Wander;

use crate::observation::twoway::Exchange;

/// The half-width of a normal law's central 95 %, in standard deviations.
pub(crate) const Z_95: f64 = 1.959_963_984_540_054;

/// Something that learns the offset of one peer.
pub trait Estimator {
    /// Takes in the next exchange. Give them in the order in which they happened.
    fn absorb(&mut self, exchange: &Exchange);

    /// Takes in several exchanges, with the same result as one by one and sometimes less work.
    fn absorb_all(&mut self, exchanges: &[Exchange]) {
        exchanges.iter().for_each(|exchange| self.absorb(exchange));
    }

    /// The belief about the time of the latest exchange, or `None` before the first.
    fn estimate(&self) -> Option<Estimate>;
}

/// What an estimator believes. A part that it does not model, or cannot yet tell, is `None`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The responder's clock minus the initiator's, in seconds.
    pub offset: f64,
    /// The standard deviation of `offset`, by the estimator's own model.
    pub offset_sd: Option<f64>,
    /// The range that holds the offset with a probability of 95 %, by that model.
    pub interval: Option<[f64; 2]>,
    /// The rate at which the offset grows, in seconds a second.
    pub skew: Option<f64>,
    /// The standard deviation of `skew`.
    pub skew_sd: Option<f64>,
}

impl Estimate {
    /// An offset alone, from a posterior's mean and interval, both counted from `origin`. The
    /// deviation is taken from the interval, because remote hypotheses swell the posterior's own.
    fn within(origin: f64, mean: f64, interval: Option<[f64; 2]>) -> Self {
        Self {
            offset_sd: interval.map(|[low, high]| (high - low) / (2.0 * Z_95)),
            interval: interval.map(|ends| ends.map(|end| origin + end)),
            ..Self::new(origin + mean, None)
        }
    }

    /// An offset alone, with a normal law's interval if it has a variance.
    fn new(offset: f64, variance: Option<f64>) -> Self {
        let offset_sd = variance.map(f64::sqrt);
        let interval = offset_sd.map(|sd| [offset - Z_95 * sd, offset + Z_95 * sd]);
        Self { offset, offset_sd, interval, skew: None, skew_sd: None }
    }
}
