//! Records of the `ranging` lab.
