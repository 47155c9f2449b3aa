//! Log formats of the `twoway` lab.

/// What a log holds for this lab.
#[derive(Clone, Debug, Default)]
pub struct TwowayLog {}

pub(super) const FORMATS: &[super::Format] = &[];

pub(super) fn read(_: &mut super::Import) -> Result<TwowayLog, super::ImportError> {
    Ok(TwowayLog::default())
}
