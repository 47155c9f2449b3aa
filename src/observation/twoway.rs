//! Records of the `twoway` lab.
