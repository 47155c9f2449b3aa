//! Splitting one line into cells.

use std::collections::HashMap;
use std::rc::Rc;

use csv_core::{ReadRecordResult, ReaderBuilder, Terminator};

use super::{Cells, Pattern, Prefix, Unnest, capture, json};
use crate::trace::bytes::search::first_of;

/// Picks the cells out of a line of some program's output; `None` if the line holds no data.
pub type Extract = fn(&str) -> Option<Vec<&str>>;

/// How the lines of a file are built.
#[derive(Clone, Debug)]
pub struct Layout {
    pub prefix: Prefix,
    pub syntax: Syntax,
    /// The columns of a syntax that names its fields on every line.
    pub keys: Vec<String>,
    /// The regular expression of [`Syntax::Regex`].
    pub pattern: Option<Rc<Pattern>>,
    /// Which JSON array holds the rows, if a line or a document has several.
    pub unnest: Option<Unnest>,
    /// The number of cells, if exactly one space parts them. Two spaces then mark an empty cell.
    pub single_spaced: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub enum Syntax {
    Delimited(u8),
    Spaces,
    KeyValue,
    Json,
    /// A program's output, which a format's code takes apart.
    Pattern(Extract),
    /// The named groups of the layout's pattern.
    Regex,
    /// The whole line as one cell, for a later operation to search.
    Text,
}

impl Syntax {
    /// Whether a cell's meaning comes from its place in the line.
    pub fn is_positional(self) -> bool {
        matches!(self, Self::Delimited(_) | Self::Spaces)
    }
}

impl Layout {
    pub fn plain(syntax: Syntax) -> Self {
        Self::behind(Prefix::None, syntax)
    }

    pub fn behind(prefix: Prefix, syntax: Syntax) -> Self {
        Self { prefix, syntax, keys: Vec::new(), pattern: None, unnest: None, single_spaced: None }
    }

    pub fn describe(&self) -> String {
        let syntax = match self.syntax {
            Syntax::Delimited(b',') => "commas",
            Syntax::Delimited(b';') => "semicolons",
            Syntax::Delimited(b'\t') => "tabs",
            Syntax::Delimited(_) => "bars",
            Syntax::Spaces => "spaces",
            Syntax::KeyValue => "key=value fields",
            Syntax::Json if self.unnest.as_ref().is_some_and(|it| it.is_document) => "JSON",
            Syntax::Json => "JSON Lines",
            Syntax::Pattern(_) => "program output",
            Syntax::Regex | Syntax::Text => "text with a pattern",
        };
        format!("{syntax}{}", if self.prefix.names().is_empty() { "" } else { " behind a prefix" })
    }
}

/// What a line turned out to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Cells,
    /// Not written in the file's layout, as a debug line is not.
    Other,
    /// Meant as a record, but malformed in the way that it gives.
    Broken(&'static str),
}

/// Splits the lines of one file.
pub struct Splitter {
    prefix: Prefix,
    syntax: Syntax,
    pattern: Option<Rc<Pattern>>,
    single_spaced: Option<usize>,
    places: HashMap<String, usize>,
    csv: Option<csv_core::Reader>,
    bytes: Vec<u8>,
    ends: Vec<usize>,
    /// The first key of a JSON record that is not among the columns.
    pub unknown_key: Option<String>,
}

impl Splitter {
    pub fn new(layout: &Layout) -> Self {
        let csv = match layout.syntax {
            // Lines hold no NUL, so none of them ends a record early.
            Syntax::Delimited(byte) => {
                Some(ReaderBuilder::new().delimiter(byte).terminator(Terminator::Any(0)).build())
            }
            _ => None,
        };
        let first = layout.prefix.names().len();
        let places = layout.keys.iter().cloned().zip(first..).collect();
        Self {
            prefix: layout.prefix.clone(),
            syntax: layout.syntax,
            pattern: layout.pattern.clone(),
            single_spaced: layout.single_spaced,
            places,
            csv,
            bytes: Vec::new(),
            ends: Vec::new(),
            unknown_key: None,
        }
    }

    pub fn split(&mut self, line: &str, cells: &mut Cells) -> Outcome {
        cells.clear();
        let line = crate::trace::value::name::composed(line);
        let Some(line) = self.prefix.strip(&line, &mut |cell| cells.push(cell)) else {
            return Outcome::Other;
        };
        let before = cells.len();
        match self.syntax {
            // People who edit a tab-separated file by hand put spaces in some lines.
            Syntax::Delimited(b'\t') if !line.contains('\t') => cells.push_words(line),
            // Markdown has bars at both ends as well.
            Syntax::Delimited(b'|') if line.starts_with('|') => {
                self.delimited(line[1..].trim_end().strip_suffix('|').unwrap_or(&line[1..]), cells);
            }
            Syntax::Delimited(byte)
                if !line.is_empty() && first_of(line, 0, [b'"']) == line.len() =>
            {
                cells.push_delimited(line, byte);
            }
            Syntax::Delimited(_) => self.delimited(line, cells),
            Syntax::Spaces => {
                cells.push_words(line);
                if let Some(width) = self.single_spaced.filter(|&width| cells.len() < width) {
                    restore_empty_cells(line, before, width, cells);
                }
            }
            Syntax::Text => cells.push(line),
            Syntax::Regex => {
                return self.pattern.as_ref().map_or(Outcome::Other, |it| it.split(line, cells));
            }
            Syntax::Pattern(extract) => {
                extract(line).into_iter().flatten().for_each(|cell| cells.push(cell))
            }
            Syntax::KeyValue => capture::pairs(line, &mut |key, value| {
                if let Some(&place) = self.places.get(key) {
                    cells.set(place, value);
                }
            }),
            Syntax::Json => {
                return json::fields(line, &mut |key, value| match self.places.get(key) {
                    Some(&place) => cells.set(place, value),
                    None => _ = self.unknown_key.get_or_insert_with(|| key.into()),
                });
            }
        }
        if cells.len() > before { Outcome::Cells } else { Outcome::Other }
    }

    fn delimited(&mut self, line: &str, cells: &mut Cells) {
        let Some(csv) = &mut self.csv else { return };
        if self.bytes.len() < line.len() + 2 {
            self.bytes.resize(line.len() + 2, 0);
            self.ends.resize(line.len() + 2, 0);
        }
        csv.reset();
        let (result, _, written, mut count) =
            csv.read_record(line.as_bytes(), &mut self.bytes, &mut self.ends);
        if result == ReadRecordResult::InputEmpty {
            count += csv.read_record(&[], &mut self.bytes[written..], &mut self.ends[count..]).3;
        }
        let text = std::str::from_utf8(&self.bytes[..written]).unwrap_or_default();
        let mut start = 0;
        for &end in &self.ends[..count] {
            let cell = text.get(start..end).unwrap_or_default();
            // A space after the separator hides the quotes from the CSV reader.
            let unquoted =
                cell.strip_prefix(" \"").and_then(|cell| cell.trim_end().strip_suffix('"'));
            cells.push(unquoted.unwrap_or(cell));
            start = end;
        }
    }
}

/// Splits a short row again at every space, if that gives it all of its `width` cells.
fn restore_empty_cells(line: &str, lead: usize, width: usize, cells: &mut Cells) {
    let parts = line.trim().split(' ');
    if lead + parts.clone().count() == width {
        cells.resize(lead);
        parts.for_each(|part| cells.push(part));
    }
}
