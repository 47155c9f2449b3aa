//! Log formats of the `clocks` lab.

/// What a log holds for this lab.
#[derive(Clone, Debug, Default)]
pub struct ClockLog {}
