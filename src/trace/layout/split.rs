//! Splitting one line into cells.

use std::collections::HashMap;

use csv_core::{ReadRecordResult, ReaderBuilder, Terminator};

use super::capture::{self, Prefix};
use super::json;

/// Picks the cells out of a line of some program's output; `None` if the line holds no data.
pub type Extract = fn(&str) -> Option<Vec<&str>>;

/// How the lines of a file are built.
#[derive(Clone, Debug)]
pub struct Layout {
    pub prefix: Prefix,
    pub syntax: Syntax,
    /// The columns of a syntax that names its fields on every line.
    pub keys: Vec<String>,
}

#[derive(Clone, Copy, Debug)]
pub enum Syntax {
    Delimited(u8),
    Spaces,
    KeyValue,
    Json,
    Pattern(Extract),
}

impl Syntax {
    /// Whether a cell's meaning comes from its place in the line.
    pub fn is_positional(self) -> bool {
        matches!(self, Self::Delimited(_) | Self::Spaces)
    }
}

impl Layout {
    pub fn plain(syntax: Syntax) -> Self {
        Self { prefix: Prefix::None, syntax, keys: Vec::new() }
    }

    pub fn describe(&self) -> String {
        let syntax = match self.syntax {
            Syntax::Delimited(b',') => "commas",
            Syntax::Delimited(b';') => "semicolons",
            Syntax::Delimited(b'\t') => "tabs",
            Syntax::Delimited(_) => "bars",
            Syntax::Spaces => "spaces",
            Syntax::KeyValue => "key=value fields",
            Syntax::Json => "JSON Lines",
            Syntax::Pattern(_) => "program output",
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
    /// Meant as a record, but malformed.
    Broken,
}

/// The trimmed cells of one line, in storage that the next line reuses.
#[derive(Clone, Debug, Default)]
pub struct Cells {
    text: String,
    spans: Vec<(usize, usize)>,
}

impl Cells {
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// The cell at `index`, which is empty past the end of a short row.
    #[inline]
    pub fn get(&self, index: usize) -> &str {
        self.spans.get(index).map_or("", |&(start, end)| &self.text[start..end])
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|index| self.get(index))
    }

    /// Puts the cell at `order[i]` in place i.
    pub fn reorder(&mut self, order: &[usize]) {
        self.spans =
            order.iter().map(|&index| self.spans.get(index).copied().unwrap_or_default()).collect();
    }

    fn push(&mut self, cell: &str) {
        self.set(self.len(), cell);
    }

    fn set(&mut self, index: usize, cell: &str) {
        if self.len() <= index {
            self.spans.resize(index + 1, (0, 0));
        }
        let start = self.text.len();
        self.text.push_str(cell.trim());
        self.spans[index] = (start, self.text.len());
    }

    /// Adds the words of `line`. Quotes keep several together.
    fn push_words(&mut self, line: &str) {
        let (base, bytes) = (self.text.len(), line.as_bytes());
        self.text.push_str(line);
        let mut at = 0;
        while at < bytes.len() {
            let start = at;
            if bytes[at] <= b' ' {
                at += 1;
            } else if bytes[at] == b'"'
                && let Some(length) = memchr::memchr(b'"', &bytes[at + 1..])
            {
                self.spans.push((base + at + 1, base + at + 1 + length));
                at += length + 2;
            } else {
                while at < bytes.len() && bytes[at] > b' ' {
                    at += 1;
                }
                self.spans.push((base + start, base + at));
            }
        }
    }
}

/// Splits the lines of one file.
pub struct Splitter {
    prefix: Prefix,
    syntax: Syntax,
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
        let (prefix, syntax) = (layout.prefix, layout.syntax);
        Self { prefix, syntax, places, csv, bytes: Vec::new(), ends: Vec::new(), unknown_key: None }
    }

    pub fn split(&mut self, line: &str, cells: &mut Cells) -> Outcome {
        cells.text.clear();
        cells.spans.clear();
        let Some(line) = self.prefix.strip(line, &mut |cell| cells.push(cell)) else {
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
            Syntax::Delimited(_) => self.delimited(line, cells),
            Syntax::Spaces => cells.push_words(line),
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
