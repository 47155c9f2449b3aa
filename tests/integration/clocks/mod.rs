//! The `clocks` lab, through its settings and results.
