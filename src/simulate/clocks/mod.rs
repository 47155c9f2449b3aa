//! The simulated world of the `clocks` lab.
