//! From lines to rows of cells: how a file separates them, and where its header and data are.

mod capture;
mod header;
mod json;
mod sample;
mod sniff;
mod split;

pub use sample::{Head, Sample};
pub use split::{Cells, Extract, Layout, Outcome, Splitter, Syntax};
