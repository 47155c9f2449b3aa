//! The simulated world of the `ranging` lab.
