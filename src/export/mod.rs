//! Files for people to keep.

mod sheet;

pub use sheet::{Cell, Sheet};
