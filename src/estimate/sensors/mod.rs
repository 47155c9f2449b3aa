//! Estimators of the `sensors` lab.
