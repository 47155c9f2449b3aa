//! Estimators of the `twoway` lab.
