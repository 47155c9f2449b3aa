//! The `sensors` lab, through its settings and results.
