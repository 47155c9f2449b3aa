//! Small numerical tools that every layer may use.

pub(crate) mod components;
pub mod line;
pub mod matrix2;
pub(crate) mod missing;
pub(crate) mod order;
pub mod stats;
pub mod time_error;

/// `integer as f64`. Processors convert only 64 bits themselves, and most values fit those.
#[inline]
pub(crate) fn as_float(integer: i128) -> f64 {
    #[cold]
    #[inline(never)]
    fn wide(integer: i128) -> f64 {
        integer as f64
    }
    i64::try_from(integer).map_or_else(|_| wide(integer), |short| short as f64)
}
