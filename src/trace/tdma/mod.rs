//! Log formats of the `tdma` lab.

/// What a log holds for this lab.
#[derive(Clone, Debug, Default)]
pub struct TdmaLog {}
