//! From files to lines of text: archives, compression, encodings and line endings.

mod lines;
mod member;
mod workbook;

pub use lines::{Line, Lines};
pub use member::{Member, expand};
