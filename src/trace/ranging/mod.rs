//! Log formats of the `ranging` lab.

/// What a log holds for this lab.
#[derive(Clone, Debug, Default)]
pub struct RangingLog {}
