//! The mathematics: a module per lab, a file per estimator.
//!
//! An estimator knows [observations](crate::observation) and nothing else. It does no I/O, reads
//! no clock, and never sees the truth of a simulation.

#[cfg(lab = "clocks")]
pub mod clocks;
#[cfg(lab = "ranging")]
pub mod ranging;
#[cfg(lab = "sensors")]
pub mod sensors;
#[doc(hidden)]
pub mod stats;
#[cfg(lab = "tdma")]
pub mod tdma;
#[cfg(lab = "twoway")]
pub mod twoway;
