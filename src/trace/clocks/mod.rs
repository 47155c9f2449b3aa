//! Log formats of the `clocks` lab.

pub use crate::observation::clocks::ClockLog;
