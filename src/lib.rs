//! Estimators for calibration and clock synchronization in sensor networks.
//!
//! [`read`] turns recorded files into a lab's log, and [`analysis`] does the lab's whole job on it.
//! Beneath them, [`estimate`] has each paper's estimators step by step, and [`observation`] the
//! records that they take. Estimators do no I/O and cannot tell a simulation from a recording.
//!
//! The modules hidden from this documentation serve the `motewise` command and the web page.
//! They may change in any release.

#![deny(unsafe_code)]

pub mod analysis;
pub mod estimate;
pub mod observation;
pub mod read;

mod error;
mod finding;
mod light;
mod sheet;

pub use error::Error;
pub use finding::{Finding, Severity};

#[doc(hidden)]
pub mod apply;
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
pub mod numeric;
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
