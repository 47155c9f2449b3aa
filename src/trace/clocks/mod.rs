//! Log formats of the `clocks` lab.

mod writer;

pub use crate::observation::clocks::ClockLog;
pub use writer::write;

pub(super) const FORMATS: &[super::Format] = &[];

pub(super) fn read(_: &mut super::Import) -> Result<ClockLog, super::ImportError> {
    Ok(ClockLog::default())
}
