//! Log formats of the `tdma` lab.

/// What a log holds for this lab.
#[derive(Clone, Debug, Default)]
pub struct TdmaLog {}

pub(super) const FORMATS: &[super::Format] = &[];

pub(super) fn read(_: &mut super::Import) -> Result<TdmaLog, super::ImportError> {
    Ok(TdmaLog::default())
}
