//! Log formats of the `sensors` lab.

mod log;

pub use log::{Axis, SensorLog, Series, Stamp};
