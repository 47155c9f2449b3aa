//! Blind calibration: finding each sensor's slope and intercept without knowing the signal.
//!
//! [`Consensus`] is the distributed recursion of Stanković, Stanković and Johansson, "A
//! Consensus-Based Distributed Calibration Algorithm for Sensor Networks", whose equation numbers
//! the code quotes. [`Batch`] is a robust central fit with standard errors.
//!
//! ```
//! use motewise::estimate::sensors::{Batch, Consensus, Link, Network, StepSize};
//! use motewise::observation::sensors::Readings;
//!
//! // Sensor 0 is right. Sensor 1 has a gain of 2 and an offset of 1.
//! let readings = Readings::from_fn(2000, 2, |sample, sensor| {
//!     let signal = (sample as f64).sin();
//!     Some([signal, 2.0 * signal + 1.0][sensor])
//! });
//!
//! let network = Network::new(2, [Link::new(0, 1)])?;
//! let mut consensus = Consensus::new(network, StepSize::constant(0.05)?);
//! for sample in 0..readings.samples() {
//!     consensus.absorb(readings.sample(sample))?;
//! }
//! let learnt = consensus.calibrations().nth(1).unwrap();
//! assert!((learnt.slope - 0.5).abs() < 1e-9 && (learnt.intercept + 0.5).abs() < 1e-9);
//!
//! let fitted = Batch::against(&[0]).fit(&readings)?[1].unwrap();
//! assert!((fitted.calibration.apply(3.0) - 1.0).abs() < 1e-9);
//! # Ok::<(), motewise::estimate::sensors::SensorError>(())
//! ```

pub(crate) mod adapted;
mod batch;
pub(crate) mod calibration;
mod consensus;
mod error;
pub(crate) mod groups;
mod layers;
mod network;
pub(crate) mod noise;
pub(crate) mod prepare;
mod rough;
mod step;

pub use batch::{Batch, SensorFit};
pub use calibration::Calibration;
pub use consensus::Consensus;
pub use error::SensorError;
pub use network::{Link, Network};
pub use step::StepSize;

/// At most `limit` of the indices below `count`, in order and spread over them all. They are
/// jittered by the golden ratio, so that they cannot fall in step with a periodic signal.
pub(crate) fn spread_out(count: usize, limit: usize) -> impl Iterator<Item = usize> + Clone {
    let taken = count.min(limit);
    let edge = move |part: usize| (part as u64 * count as u64 / taken as u64) as usize;
    (0..taken).map(move |part| {
        let jitter = (part as f64 * GOLDEN).fract();
        edge(part) + (jitter * (edge(part + 1) - edge(part)) as f64) as usize
    })
}

/// The fraction whose multiples fill the unit interval most evenly.
const GOLDEN: f64 = 0.618_033_988_749_895;
