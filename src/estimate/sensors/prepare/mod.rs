//! From each sensor's own stamped readings to one table fit to calibrate from.

pub(crate) mod grid;
pub(crate) mod lag;
pub(crate) mod screen;
mod track;

pub(crate) use track::Track;
