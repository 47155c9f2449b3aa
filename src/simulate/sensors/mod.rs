//! The simulated world of the `sensors` lab.
