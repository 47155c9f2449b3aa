//! Records of the `clocks` lab.
