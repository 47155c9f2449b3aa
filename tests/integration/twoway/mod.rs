//! The `twoway` lab, through its settings and results.
