//! The page's light module, which only simulates.
//!
//! `cargo xtask dist` builds it beside the whole one, with `--cfg light_module`. It has the same
//! source and the same exports, and the compiler leaves out whatever these two items make
//! unreachable.

use std::ops::Deref;

pub(crate) const IS_LIGHT: bool = cfg!(light_module);

/// Something that only a replay has. In the light module this type has no values, so every branch
/// that is taken for one is left out.
#[derive(Debug, PartialEq)]
pub struct Logged<T>(T, Presence);

#[cfg(not(light_module))]
type Presence = ();
#[cfg(light_module)]
type Presence = std::convert::Infallible;

impl<T> Logged<T> {
    #[cfg(not(light_module))]
    pub fn new(value: T) -> Self {
        Self(value, ())
    }

    #[cfg(light_module)]
    pub fn new(_: T) -> Self {
        unreachable!("the light module has no logs")
    }
}

impl<T> Deref for Logged<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}
