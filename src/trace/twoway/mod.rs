//! Log formats of the `twoway` lab.

/// What a log holds for this lab.
#[derive(Clone, Debug, Default)]
pub struct TwowayLog {}
