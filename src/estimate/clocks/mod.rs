//! Estimators of the `clocks` lab.
