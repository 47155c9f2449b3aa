//! Estimators of the `tdma` lab.
