//! The `tdma` lab, through its settings and results.
