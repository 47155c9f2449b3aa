//! The account of where every row went.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

use serde::Serialize;

use super::{Column, limits};
use crate::numeric::order::Order;

/// Where every data row went: `rows_read` is `rows_used` plus the skipped counts.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Report {
    pub format: String,
    pub rows_read: usize,
    pub rows_used: usize,
    pub skipped: Vec<Skipped>,
    /// Lines that are neither data nor blank: titles, headers, comments and debug output.
    pub other_lines: usize,
    /// What was read, in a sentence.
    pub reading: String,
    pub columns: Vec<ColumnUse>,
}

/// What became of one column of one file.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ColumnUse {
    pub file: String,
    pub name: String,
    /// `None` if it was left out.
    pub role: Option<&'static str>,
}

/// The rows of one file that were left out for one reason.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Skipped {
    pub reason: String,
    pub count: usize,
    pub file: String,
    pub first_line: usize,
}

/// The file and line of a row, and which of the line's rows it is. Origins sort in reading order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Origin(u64);

/// The bits of an origin that hold the line, and as many that count the rows within a line.
const LINE_BITS: u32 = 26;
const _: () = assert!(limits::LINES < 1 << LINE_BITS && limits::FILES <= 1 << (64 - 2 * LINE_BITS));

impl Origin {
    pub(super) fn new(file: usize, line: usize, part: usize) -> Self {
        let field = |number: usize| (number as u64).min((1 << LINE_BITS) - 1);
        Self(((file as u64) << LINE_BITS | field(line)) << LINE_BITS | field(part))
    }

    /// The file's place among the [tables](super::Import::tables).
    pub fn file(self) -> usize {
        (self.0 >> (2 * LINE_BITS)) as usize
    }

    /// Counted from 1.
    pub fn line(self) -> usize {
        (self.0 >> LINE_BITS) as usize % (1 << LINE_BITS)
    }

    fn is_first_of_line(self) -> bool {
        self.0.trailing_zeros() >= LINE_BITS
    }
}

/// Why a row is left out. Rows are counted by reason, so a reason names no value.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Skip {
    reason: Cow<'static, str>,
    /// The column whose name ends the reason.
    column: Option<Column>,
}

impl Skip {
    /// For a line that looks like data but is a heading. It is not counted as a row.
    pub const HEADING: Self = Self { reason: Cow::Borrowed("a heading"), column: None };

    pub fn new(reason: impl Into<Cow<'static, str>>) -> Self {
        Self { reason: reason.into(), column: None }
    }

    pub(super) fn cell(reason: &'static str, column: Column) -> Self {
        Self { reason: reason.into(), column: Some(column) }
    }

    pub(super) fn worded(&self, table: &super::Table) -> String {
        match self.column {
            Some(at) => format!("{} {}", self.reason, super::error::quoted(table.header(at))),
            None => self.reason.to_string(),
        }
    }
}

impl From<&'static str> for Skip {
    fn from(reason: &'static str) -> Self {
        Self::new(reason)
    }
}

impl From<String> for Skip {
    fn from(reason: String) -> Self {
        Self::new(reason)
    }
}

/// A set of rows, at a bit each.
#[derive(Default)]
pub(super) struct RowSet {
    /// For each file, the first row of each line.
    firsts: Vec<Vec<u64>>,
    /// The further rows that a reshaping makes of a line, by their origin without its last bits.
    further: HashMap<u64, u64>,
}

impl RowSet {
    pub fn insert(&mut self, row: Origin) {
        *self.word(row) |= Self::bit(row);
    }

    pub fn contains(&self, row: Origin) -> bool {
        let word = match row.is_first_of_line() {
            true => self.firsts.get(row.file()).and_then(|words| words.get(row.line() / 64)),
            false => self.further.get(&(row.0 / 64)),
        };
        word.is_some_and(|word| word & Self::bit(row) != 0)
    }

    fn remove(&mut self, row: Origin) -> bool {
        let present = self.contains(row);
        if present {
            *self.word(row) &= !Self::bit(row);
        }
        present
    }

    #[inline]
    fn word(&mut self, row: Origin) -> &mut u64 {
        if !row.is_first_of_line() {
            return self.further.entry(row.0 / 64).or_default();
        }
        if self.firsts.len() <= row.file() {
            self.firsts.resize(row.file() + 1, Vec::new());
        }
        let words = &mut self.firsts[row.file()];
        if words.len() <= row.line() / 64 {
            words.resize(row.line() / 64 + 1, 0);
        }
        &mut words[row.line() / 64]
    }

    fn bit(row: Origin) -> u64 {
        1 << (if row.is_first_of_line() { row.line() as u64 } else { row.0 } % 64)
    }
}

/// The running account. A row enters once, and can then only move from used to skipped.
#[derive(Default)]
pub(super) struct Ledger {
    pub rows_read: usize,
    pub rows_used: usize,
    pub other_lines: usize,
    /// Each heading and skipped row, where a transcript needs them one by one.
    pub skips: Option<Vec<(Origin, Skip)>>,
    used: RowSet,
    /// The count and the first line, by file and reason.
    skipped: BTreeMap<(usize, Skip), (usize, usize)>,
}

impl Ledger {
    #[inline]
    pub fn enter(&mut self, row: Origin, outcome: Result<(), Skip>) {
        if outcome.as_ref().is_err_and(|skip| *skip == Skip::HEADING) {
            self.skips.iter_mut().for_each(|skips| skips.push((row, Skip::HEADING)));
            self.other_lines += 1;
            return;
        }
        self.rows_read += 1;
        match outcome {
            Ok(()) => {
                self.rows_used += 1;
                self.used.insert(row);
            }
            Err(skip) => self.count(row, skip),
        }
    }

    pub fn withdraw(&mut self, row: Origin, skip: Skip) {
        if self.used.remove(row) {
            self.rows_used -= 1;
            self.count(row, skip);
        }
    }

    fn count(&mut self, row: Origin, skip: Skip) {
        self.skips.iter_mut().for_each(|skips| skips.push((row, skip.clone())));
        let (count, first) = self.skipped.entry((row.file(), skip)).or_insert((0, row.line()));
        *count += 1;
        *first = row.line().min(*first);
    }

    pub fn report(&self, tables: &[std::rc::Rc<super::Table>]) -> Report {
        let mut entries: Vec<_> = self.skipped.iter().collect();
        entries.order_by_key(|((file, _), (_, first_line))| (*file, *first_line));
        let skipped = entries.into_iter().map(|((file, skip), &(count, first_line))| {
            let table = &tables[*file];
            Skipped { reason: skip.worded(table), count, file: table.name.clone(), first_line }
        });
        let mut formats: Vec<&str> = Vec::new();
        for table in tables {
            if !formats.contains(&table.label()) {
                formats.push(table.label());
            }
        }
        Report {
            format: formats.join(" + "),
            rows_read: self.rows_read,
            rows_used: self.rows_used,
            skipped: skipped.collect(),
            other_lines: self.other_lines,
            ..Report::default()
        }
    }
}
