//! Keeping the slots of a TDMA network aligned, after Heidarian's note on a deployed Kalman filter.
//!
//! Once a frame, each node turns the [phase errors](crate::observation::tdma::PhaseError) of the
//! messages that it heard into a correction: the number of ticks to sleep longer. A
//! [`Synchronizer`] is one node's rule for that, and [`out_of_slot`] checks the outcome.
//!
//! ```
//! use motewise::estimate::tdma::{Crystal, Method, Synchronizer};
//! use motewise::observation::tdma::PhaseError;
//!
//! // A 32,768 Hz crystal good to 20 ppm, and frames of a second.
//! let crystal = Crystal::new(32_768.0, 32_768.0, 20.0, 1.0)?;
//! let heard = [PhaseError::whole(1, 4), PhaseError::whole(2, 4), PhaseError::whole(3, -2)];
//!
//! let mut median = Synchronizer::new(Method::Median, crystal);
//! assert_eq!(median.correct(&heard), 2);
//!
//! // The note's Listing 1 follows whichever neighbour spoke last.
//! let mut listing = Synchronizer::new(Method::KalmanReset, crystal);
//! assert_eq!(listing.correct(&heard), -2);
//! # Ok::<(), motewise::estimate::tdma::CrystalError>(())
//! ```

mod crystal;
mod drift;
mod invariant;
mod listing;
mod median;
mod synchronizer;

pub use crystal::{Crystal, CrystalError};
pub use invariant::out_of_slot;
pub use synchronizer::{Method, Synchronizer, Update};
