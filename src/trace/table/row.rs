//! One data row, read cell by cell.

use std::cell::RefCell;

use super::calendar::Walk;
use super::{Column, Table};
use crate::observation::Timestamp;
use crate::trace::layout::Cells;
use crate::trace::value::{Mark, is_missing, unit};
use crate::trace::{Decimal, ImportError, Origin, Skip};

/// A data row of a [`Table`]. A cell that cannot be read gives the reason to skip the row.
pub struct Row<'a> {
    pub(super) table: &'a Table,
    pub(super) cells: Cells,
    pub(super) line: usize,
    /// How many rows the same line has given before this one.
    pub(super) part: usize,
    /// One for each column of dates.
    pub(super) walks: RefCell<Vec<Option<Walk<'a>>>>,
    /// A question that reading a cell has raised, which ends the import.
    pub(super) question: RefCell<Option<ImportError>>,
}

impl<'a> Row<'a> {
    pub(super) fn new(table: &'a Table) -> Self {
        let walks = table.columns.iter().map(|column| column.calendar.as_ref().map(Walk::new));
        Self {
            table,
            cells: Cells::default(),
            line: 0,
            part: 0,
            walks: RefCell::new(walks.collect()),
            question: RefCell::new(None),
        }
    }

    #[inline]
    pub fn origin(&self) -> Origin {
        Origin::new(self.table.index, self.line, self.part)
    }

    /// The number of cells.
    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// The cell at `index`, which is empty past the end of the row.
    pub fn cell(&self, index: usize) -> &str {
        self.cells.get(index)
    }

    #[inline]
    pub fn text(&self, column: Column) -> &str {
        self.cells.get(column.0)
    }

    /// Whether the cell is empty, NA, NaN or null.
    pub fn is_missing(&self, column: Column) -> bool {
        is_missing(self.text(column))
    }

    /// The name of a node or an event.
    #[inline]
    pub fn id(&self, column: Column) -> Result<&str, Skip> {
        let text = self.text(column);
        if is_missing(text) {
            return Err(self.unusable(column, ""));
        }
        // A data frame with gaps writes 3 as 3.0, and a CSV marks =A as text with an apostrophe.
        let whole = text.strip_suffix(".0").or_else(|| text.strip_suffix(",0")).filter(|digits| {
            !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
        });
        let unmarked =
            text.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@']));
        Ok(whole.or(unmarked).unwrap_or(text))
    }

    /// A finite number, in the column's unit.
    #[inline]
    pub fn number(&self, column: Column) -> Result<f64, Skip> {
        self.parse(column, Mark::number).ok_or_else(|| self.unusable(column, "not a number in"))
    }

    pub fn integer(&self, column: Column) -> Result<i64, Skip> {
        let whole = self.parse(column, Mark::decimal).filter(|decimal| decimal.is_whole());
        whole
            .and_then(|whole| i64::try_from(whole.0 / Decimal::ONE.0).ok())
            .ok_or_else(|| self.unusable(column, "not a whole number in"))
    }

    /// An exact number in the column's unit. A date gives seconds after the Unix epoch.
    #[inline]
    pub fn decimal(&self, column: Column) -> Result<Decimal, Skip> {
        self.reading(column, None)
    }

    /// The instant in a column of times or stamps. A counter is not unwrapped.
    pub fn time(&self, column: Column) -> Result<Timestamp, Skip> {
        self.instant(column, self.decimal(column)?)
    }

    /// A length of time.
    pub fn seconds(&self, column: Column) -> Result<f64, Skip> {
        let seconds = self
            .with_clock(column, |clock| self.number(column).map(|length| clock.seconds(length)))?;
        if seconds.is_finite() {
            Ok(seconds)
        } else {
            Err(Skip::cell("a time out of range in", column))
        }
    }

    /// As [`decimal`](Self::decimal). In the hour that repeats when the clocks go back, a date is
    /// not read as `taken`, the same node's last reading.
    #[inline]
    pub(in crate::trace) fn reading(
        &self,
        column: Column,
        taken: Option<Decimal>,
    ) -> Result<Decimal, Skip> {
        match &mut self.walks.borrow_mut()[column.0] {
            Some(walk) => {
                let nanos =
                    walk.read(&self.cells, column.0, self.line, taken.map(|taken| taken.0 as i64));
                nanos
                    .map(|nanos| Decimal(nanos.into()))
                    .ok_or_else(|| self.unusable(column, "not a date or time in"))
            }
            None => self
                .parse(column, Mark::decimal)
                .ok_or_else(|| self.unusable(column, "not a number in")),
        }
    }

    #[inline]
    pub(in crate::trace) fn instant(
        &self,
        column: Column,
        reading: Decimal,
    ) -> Result<Timestamp, Skip> {
        self.with_clock(column, |clock| {
            clock.timestamp(reading).ok_or(Skip::cell("a time out of range in", column))
        })
    }

    #[inline]
    fn with_clock<T>(
        &self,
        column: Column,
        read: impl FnOnce(&super::Clock) -> Result<T, Skip>,
    ) -> Result<T, Skip> {
        match &self.table.columns[column.0].clock {
            None => read(&super::Clock::SECONDS),
            Some(Ok(clock)) => read(clock),
            Some(Err(question)) => {
                self.question.replace(Some(question.clone()));
                Err(Skip::cell("no unit for", column))
            }
        }
    }

    #[inline]
    fn parse<T>(&self, column: Column, parse: impl Fn(Mark, &str) -> Option<T>) -> Option<T> {
        let (reading, mut text) = (&self.table.columns[column.0], self.text(column));
        if reading.attached.is_some() {
            let (digits, unit) = unit::split_attached(text);
            text = if unit == reading.attached { digits } else { text };
        }
        match reading.mark {
            Some(mark) => parse(mark, text),
            None => self.parse_unmarked(text, &parse),
        }
    }

    /// Where the first rows showed no mark, a comma counts only if it cannot group thousands.
    fn parse_unmarked<T>(&self, text: &str, parse: &dyn Fn(Mark, &str) -> Option<T>) -> Option<T> {
        match (parse(Mark::Point, text), text.contains(',')) {
            (point, false) => point,
            (Some(_), true) if parse(Mark::Comma, text).is_some() => None,
            (point, true) => point.or_else(|| parse(Mark::Comma, text)),
        }
    }

    #[cold]
    fn unusable(&self, column: Column, reason: &'static str) -> Skip {
        Skip::cell(if self.is_missing(column) { "no value in" } else { reason }, column)
    }
}
