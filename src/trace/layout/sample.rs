//! The first rows of a file, from which its format is recognised.

use std::collections::HashSet;

use super::{Cells, Extract, Layout, Outcome, Splitter, Syntax, header, sniff};
use crate::format::count;
use crate::trace::bytes::Member;
use crate::trace::mapping::{FileMapping, Separator};
use crate::trace::table::unix_unit;
use crate::trace::value::{Content, Mark, name, unit};
use crate::trace::{ImportError, limits};

/// How far into a file its data must begin.
const HEAD_LINES: usize = 5_000;
const HEAD_BYTES: usize = 256 << 10;
/// The fewest lines in a head, however long they are.
const FEWEST_LINES: usize = 12;
/// The sample has this many lines from the top, and as many from the rest of the head.
const SAMPLE_LINES: usize = 100;

/// The first lines of a file that are not blank, with their numbers.
pub struct Head {
    lines: Vec<(usize, String)>,
    /// Whether they are the whole file.
    is_all: bool,
}

impl Head {
    pub fn read(member: &Member) -> Result<Self, ImportError> {
        member.with_lines(|source, _| {
            let (mut lines, mut bytes) = (Vec::new(), 0);
            while lines.len() < HEAD_LINES && (bytes < HEAD_BYTES || lines.len() < FEWEST_LINES) {
                let Some(line) = source.next_line()? else {
                    return Ok(Self { lines, is_all: true });
                };
                if !line.text.trim().is_empty() {
                    bytes += line.text.len();
                    lines.push((line.number, line.text.to_owned()));
                }
            }
            Ok(Self { lines, is_all: false })
        })
    }

    pub fn lines(&self) -> &[(usize, String)] {
        &self.lines
    }

    /// Whether it has more control characters than a noisy serial line leaves.
    pub fn is_binary(&self) -> bool {
        let bytes = || self.lines.iter().flat_map(|(_, line)| line.bytes());
        30 * bytes().filter(|&byte| byte < b' ' && !byte.is_ascii_whitespace()).count()
            > bytes().count()
    }

    /// The rows that `extract` finds.
    pub fn extracted(&self, extract: Extract) -> Sample {
        self.sample_as(Layout::plain(Syntax::Pattern(extract)), None)
    }

    /// The table that the lines hold.
    pub fn sample(&self, member: &Member, said: &FileMapping) -> Result<Sample, ImportError> {
        let layout = match said.separator {
            Some(Separator::Comma) => Layout::plain(Syntax::Delimited(b',')),
            Some(Separator::Semicolon) => Layout::plain(Syntax::Delimited(b';')),
            Some(Separator::Tab) => Layout::plain(Syntax::Delimited(b'\t')),
            Some(Separator::Bar) => Layout::plain(Syntax::Delimited(b'|')),
            Some(Separator::Spaces) => Layout::plain(Syntax::Spaces),
            None => {
                sniff::layout(&self.lines.iter().map(|(_, line)| line.as_str()).collect::<Vec<_>>())
            }
        };
        let sample = self.sample_as(layout, said.header_line);
        if sample.width() > limits::COLUMNS {
            let message =
                format!("it has more than the limit of {} columns.", count(limits::COLUMNS));
            return Err(ImportError::in_file(&member.name, message).hopeless());
        }
        match said.header_line {
            Some(line @ 1..) if sample.header_line != Some(line) => Err(ImportError::at_line(
                &member.name,
                line,
                "the mapping puts the header here, but there is none.",
            )),
            _ => Ok(sample),
        }
    }

    fn sample_as(&self, layout: Layout, header_line: Option<usize>) -> Sample {
        let (records, is_all) = self.records(&layout, header_line);
        let lead = layout.prefix.names().len();
        let shape = header::shape(&records, lead);
        let header = match header_line {
            _ if !layout.syntax.is_positional() => None,
            Some(line) => {
                let index = records.iter().position(|record| record.line == line);
                index.map(|index| (index, header::names(&records[index], &shape, &layout)))
            }
            None => header::find(&records, &shape, &layout),
        };
        let below = header.as_ref().map_or(0, |(index, _)| index + 1);
        let is_data =
            |record: &Record| !record.is_comment && record.is_row(&shape, lead, layout.syntax);
        let first =
            records[below..].iter().position(is_data).map_or(records.len(), |index| below + index);
        let start = match records.get(first) {
            Some(record) if layout.syntax.is_positional() => record.line,
            _ => 0,
        };
        let units = header
            .as_ref()
            .and_then(|_| records[below..first].iter().find_map(|row| header::units(row, lead)));
        let header_line = header.as_ref().map(|(index, _)| records[*index].line);
        let names = header.map_or_else(|| layout.keys.clone(), |(_, names)| names);
        let rows: Vec<&Record> = records[first..].iter().filter(|record| is_data(record)).collect();
        let width = if names.is_empty() { shape.len() } else { lead + names.len() };
        let cell = |row: &Record, column: usize| {
            row.contents.get(column).copied().unwrap_or(Content::Empty)
        };
        let top = rows.first().map_or(0, |row| row.line);
        Sample {
            header: if names.is_empty() { names } else { with_prefix(&layout, names) },
            header_line,
            units: vec![String::new(); lead]
                .into_iter()
                .chain(units.into_iter().flatten())
                .collect(),
            contents: (0..width)
                .map(|column| Content::of_column(rows.iter().map(|row| cell(row, column))))
                .collect(),
            preamble: self
                .lines
                .iter()
                .take_while(|(line, _)| *line < top)
                .map(|(_, text)| text.clone())
                .collect(),
            lines: rows.iter().map(|row| row.line).collect(),
            rows: rows.iter().map(|row| row.cells.clone()).collect(),
            start,
            is_all: is_all && self.is_all,
            layout,
        }
    }

    /// The lines that are split and classified, and whether that is all of them.
    fn records(&self, layout: &Layout, header_line: Option<usize>) -> (Vec<Record<'_>>, bool) {
        let (mut splitter, mut cells) = (Splitter::new(layout), Cells::default());
        let stride = (self.lines.len() / SAMPLE_LINES) | 1;
        let (mut records, mut typed, mut is_all) = (Vec::new(), 0, true);
        for (index, (line, text)) in self.lines.iter().enumerate() {
            if typed >= SAMPLE_LINES && index % stride != 0 && header_line != Some(*line) {
                is_all = false;
            } else if splitter.split(text, &mut cells) == Outcome::Cells
                && cells.iter().any(|cell| !is_rule(cell))
            {
                let contents = cells.iter().map(Content::of).collect();
                let is_comment = text.trim_start().starts_with(['#', '%']);
                let cells = cells.iter().map(String::from).collect();
                let record = Record { line: *line, text, cells, contents, is_comment };
                typed += usize::from(!is_comment && record.typed(0) > 1);
                records.push(record);
            }
        }
        // Where every row starts with a hash, as with ids like #3, it marks no comment.
        if records.iter().all(|record| record.is_comment || record.typed(0) == 0) {
            records.iter_mut().for_each(|record| record.is_comment = false);
        }
        (records, is_all)
    }
}

/// Whether a cell is empty, or part of a line drawn under a header.
fn is_rule(cell: &str) -> bool {
    cell.bytes().all(|byte| b"-=:".contains(&byte))
}

/// The prefix's columns, which give way to the node's own of the same name, and then `names`.
fn with_prefix(layout: &Layout, names: Vec<String>) -> Vec<String> {
    let taken: HashSet<String> = names.iter().map(|name| name::folded(name)).collect();
    let distinct =
        |&name: &&str| if taken.contains(name) { format!("logged {name}") } else { name.into() };
    layout.prefix.names().iter().map(distinct).chain(names).collect()
}

/// A line of the head, split and classified.
pub(super) struct Record<'a> {
    pub line: usize,
    pub text: &'a str,
    pub cells: Vec<String>,
    pub contents: Vec<Content>,
    pub is_comment: bool,
}

impl Record<'_> {
    /// The number of numbers and times after the first `lead` cells.
    pub fn typed(&self, lead: usize) -> usize {
        self.contents.iter().skip(lead).filter(|content| content.is_typed()).count()
    }

    /// Whether it is a flawless row of a table with this shape.
    pub fn fits(&self, shape: &[Content], lead: usize) -> bool {
        let (agree, differ) = self.agreement(shape, lead);
        !self.is_comment && agree > 0 && differ == 0 && 2 * self.cells.len() > shape.len()
    }

    /// Whether it is a row of such a table, flawed or not.
    fn is_row(&self, shape: &[Content], lead: usize, syntax: Syntax) -> bool {
        let (agree, differ) = self.agreement(shape, lead);
        !syntax.is_positional() || agree > 0 && (agree >= differ || self.cells.len() == shape.len())
    }

    /// How many cells are, and are not, the number or time that their column holds.
    fn agreement(&self, shape: &[Content], lead: usize) -> (usize, usize) {
        let pairs = || {
            self.contents
                .iter()
                .zip(shape)
                .skip(lead)
                .filter(|(cell, column)| column.is_typed() && **cell != Content::Empty)
        };
        let agree = pairs().filter(|(cell, column)| cell.is_like(**column)).count();
        (agree, pairs().count() - agree)
    }
}

/// A couple of hundred data rows from the start of a file.
#[derive(Clone, Debug)]
pub struct Sample {
    pub(in crate::trace) layout: Layout,
    header: Vec<String>,
    pub(in crate::trace) header_line: Option<usize>,
    /// The cells of the unit row, if there is one.
    pub(in crate::trace) units: Vec<String>,
    pub(in crate::trace) contents: Vec<Content>,
    /// The lines above the first data row.
    pub(in crate::trace) preamble: Vec<String>,
    /// No line before this one is data.
    pub(in crate::trace) start: usize,
    /// The line of each row.
    pub(in crate::trace) lines: Vec<usize>,
    rows: Vec<Vec<String>>,
    /// Whether the file has no other rows.
    pub(in crate::trace) is_all: bool,
}

impl Sample {
    /// The column names, or nothing if the file has no header.
    pub fn header(&self) -> &[String] {
        &self.header
    }

    /// The number of columns: the header's, or else that of most rows.
    pub fn width(&self) -> usize {
        self.contents.len()
    }

    pub fn rows(&self) -> &[Vec<String>] {
        &self.rows
    }

    /// The share of the rows, from 0 to 1, whose cells pass `test`.
    pub fn share(&self, test: impl Fn(&[String]) -> bool) -> f64 {
        self.rows.iter().filter(|cells| test(cells)).count() as f64 / self.rows.len().max(1) as f64
    }

    /// Whether only spaces part the cells, so that an empty one leaves no trace.
    pub(in crate::trace) fn is_spaced(&self) -> bool {
        matches!(self.layout.syntax, Syntax::Spaces)
    }

    /// The line and text of each cell in a column.
    pub(in crate::trace) fn column(&self, index: usize) -> impl Iterator<Item = (usize, &str)> {
        self.lines
            .iter()
            .zip(&self.rows)
            .filter_map(move |(line, row)| Some((*line, row.get(index)?.as_str())))
    }

    /// The numbers in a column, whichever way they are written.
    pub(in crate::trace) fn numbers(&self, index: usize) -> Vec<f64> {
        self.column(index)
            .filter_map(|(_, text)| Mark::either(unit::split_attached(text).0))
            .collect()
    }

    /// Whether the first column holds times: as Unix time or, with no header, by rising steadily.
    pub(in crate::trace) fn leads_with_times(&self) -> bool {
        const FEWEST_ROWS: usize = 10;
        let numbers = self.numbers(0);
        let rises =
            |numbers: &[f64]| numbers.len() >= FEWEST_ROWS && numbers.is_sorted_by(|a, b| a < b);
        let is_count = || self.header.is_empty() && rises(&numbers) && !rises(&self.numbers(1));
        self.contents.first().is_some_and(|content| content.is_numeric())
            && (unix_unit(&numbers).is_some() || is_count())
    }
}
