//! The simulated world of the `tdma` lab.
