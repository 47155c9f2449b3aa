//! The mathematics: a module per lab, a file per estimator.
//!
//! An estimator knows [observations](crate::observation) and nothing else. It does no I/O, reads
//! no clock, and never sees the truth of a simulation.

pub mod clocks;
mod components;
pub mod ranging;
pub mod sensors;
#[doc(hidden)]
pub mod stats;
pub mod tdma;
pub mod twoway;
