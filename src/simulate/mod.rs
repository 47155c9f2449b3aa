//! Seeded worlds. Each yields observations and, kept apart from them, the truth.

mod random;

pub mod clocks;
pub mod ranging;
pub mod sensors;
pub mod tdma;
pub mod topology;
pub mod twoway;

pub use random::{Stream, normal, stream};
