//! From files to lines of text: archives, compression, encodings and line endings.

mod archive;
mod capture;
mod file;
mod lines;
mod member;
pub(super) mod search;
mod workbook;

pub use archive::expand;
pub use file::File;
pub use lines::{Line, Lines};
pub use member::Member;
