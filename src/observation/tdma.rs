//! Records of the `tdma` lab.
