//! The simulated world of the `twoway` lab.
