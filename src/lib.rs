//! Estimators for calibration and clock synchronization in sensor networks.
//!
//! The library has two public parts: [`observation`], the records that a network produces, and
//! [`estimate`], the mathematics that turns them into offsets, gains and their uncertainty.
//! Estimators do no I/O and cannot tell a simulation from a recording.
//!
//! The modules hidden from this documentation serve the `motewise` command and the web page.
//! They may change in any release.

pub mod estimate;
pub mod observation;

#[cfg(not(target_arch = "wasm32"))]
#[doc(hidden)]
pub mod cli;
#[doc(hidden)]
pub mod draw;
#[doc(hidden)]
pub mod export;
#[doc(hidden)]
pub mod format;
#[doc(hidden)]
pub mod lab;
#[doc(hidden)]
pub mod scene;
#[doc(hidden)]
pub mod simulate;
#[doc(hidden)]
pub mod trace;
#[doc(hidden)]
pub mod workload;

#[cfg(target_arch = "wasm32")]
mod web;
