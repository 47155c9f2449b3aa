//! Log formats of the `sensors` lab.

mod log;

pub use log::{Axis, SensorLog, Series, Stamp};

pub(super) const FORMATS: &[super::Format] = &[];

pub(super) fn read(_: &mut super::Import) -> Result<SensorLog, super::ImportError> {
    Ok(SensorLog::default())
}
