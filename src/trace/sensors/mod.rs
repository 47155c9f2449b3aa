//! Log formats of the `sensors` lab.

/// What a log holds for this lab.
#[derive(Clone, Debug, Default)]
pub struct SensorLog {}
