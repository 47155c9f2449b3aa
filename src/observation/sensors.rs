//! Records of the `sensors` lab.
