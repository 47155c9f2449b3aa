//! Seeded worlds. Each yields observations and, kept apart from them, the truth.

mod random;

#[cfg(lab = "clocks")]
pub mod clocks;
#[cfg(lab = "ranging")]
pub mod ranging;
#[cfg(lab = "sensors")]
pub mod sensors;
#[cfg(lab = "tdma")]
pub mod tdma;
pub mod topology;
#[cfg(lab = "twoway")]
pub mod twoway;

pub use random::{Stream, normal, stream};
