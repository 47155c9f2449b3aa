//! Files for people to keep.

pub mod figure;
mod report;
mod sheet;

pub use report::report;
pub use sheet::{Cell, Sheet};
