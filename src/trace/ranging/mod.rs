//! Log formats of the `ranging` lab.

/// What a log holds for this lab.
#[derive(Clone, Debug, Default)]
pub struct RangingLog {}

pub(super) const FORMATS: &[super::Format] = &[];

pub(super) fn read(_: &mut super::Import) -> Result<RangingLog, super::ImportError> {
    Ok(RangingLog::default())
}
