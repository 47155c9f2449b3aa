//! Estimators of the `ranging` lab.
