//! The `ranging` lab, through its settings and results.
