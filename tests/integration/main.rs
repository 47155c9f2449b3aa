//! Every integration test, in one binary so that they link once.

#[cfg(lab = "clocks")]
mod clocks;
mod draw;
mod import;
mod labs;
mod links;
#[cfg(lab = "ranging")]
mod ranging;
#[cfg(lab = "sensors")]
mod sensors;
mod support;
#[cfg(lab = "tdma")]
mod tdma;
#[cfg(lab = "twoway")]
mod twoway;
