//! A lab's one answer for a log: what to correct, by how much, and how far to trust it.
//!
//! The terminal, the page, the report and a CSV file all show it, so a lab words it once.

use serde::Serialize;

use super::labels::shortened;
use crate::Finding;
use crate::analysis::Estimate;
use crate::format::{self, UNKNOWN};
use crate::scene::{Row, Table};
use crate::sheet::{Cell, Sheet};

/// The digits of a number whose uncertainty is not known.
const PLAIN_DIGITS: usize = 3;

pub(super) const POLYNOMIAL_DIGITS: usize = 9;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Answer {
    /// The estimator to use.
    pub estimator: &'static str,
    /// Its result in a sentence or two, with the error before and after on held-out data.
    pub text: String,
    /// Why this estimator, in a sentence.
    #[serde(skip)]
    pub reason: String,
    /// How to apply a row of the table: "corrected = slope × reading + intercept".
    #[serde(skip)]
    pub formula: String,
    /// What the rows are: "Sensor".
    #[serde(skip)]
    pub subject: &'static str,
    #[serde(skip)]
    pub columns: Vec<Column>,
    /// Each node's id, and an entry for each column.
    #[serde(skip)]
    pub rows: Vec<(String, Vec<Entry>)>,
}

#[derive(Clone, Debug)]
pub struct Column {
    label: String,
    unit: String,
}

/// One value of the table. A margin is half the width of a 95 % interval.
#[derive(Clone, Debug, PartialEq)]
pub enum Entry {
    /// In the unit of its column.
    Estimate {
        value: f64,
        margin: Option<f64>,
    },
    /// A coefficient whose error another one cancels, so that it is applied with more digits than its
    /// margin alone would support: as many as a margin of `applied` would.
    Correlated {
        value: f64,
        margin: f64,
        applied: f64,
    },
    /// A clock's offset, exact to the nanosecond, with its margin in seconds.
    Offset {
        nanos: i128,
        margin: Option<f64>,
    },
    /// A coefficient of a polynomial, whose terms may nearly cancel and so need many digits.
    Coefficient(f64),
    /// A length of time in seconds, shown in the unit that suits it.
    Seconds(f64),
    /// A figure such as an error, in the unit of its column.
    Number(f64),
    Count(usize),
    Text(String),
    /// The data do not determine it.
    Unknown,
}

impl Column {
    /// The unit is empty for a pure number, and for entries that show their own.
    pub fn new(label: impl Into<String>, unit: &str) -> Self {
        Self { label: label.into(), unit: unit.into() }
    }
}

fn heading(label: &str, unit: &str) -> String {
    if unit.is_empty() { label.into() } else { format!("{label} ({unit})") }
}

impl From<Estimate> for Entry {
    fn from(estimate: Estimate) -> Self {
        let margin = estimate.interval().map(|[low, high]| (high - low) / 2.0);
        Self::Estimate { value: estimate.value, margin }
    }
}

impl From<f64> for Entry {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl<T: Into<Entry>> From<Option<T>> for Entry {
    fn from(known: Option<T>) -> Self {
        known.map_or(Self::Unknown, Into::into)
    }
}

impl Entry {
    fn margin(&self) -> Option<f64> {
        match self {
            Self::Estimate { margin, .. } | Self::Offset { margin, .. } => *margin,
            Self::Correlated { margin, .. } => Some(*margin),
            _ => None,
        }
    }

    /// With only the digits that its margin supports.
    pub(super) fn text(&self) -> String {
        let margin = self.margin().filter(|&margin| margin > 0.0 && margin.is_finite());
        match (self, margin) {
            (Self::Estimate { value, .. }, _) => format::plus_minus(*value, margin),
            (Self::Correlated { value, margin, applied }, _) => {
                let [value, margin] = [(*value, *applied), (*margin, *margin)]
                    .map(|(number, size)| format::fixed(number, format::decimals(size)));
                format!("{value} ± {margin}")
            }
            (Self::Offset { nanos, .. }, Some(margin)) => {
                format!("{} ± {}", offset(*nanos, margin), format::seconds(margin))
            }
            (Self::Offset { nanos: 0, .. }, None) => "0".into(),
            (Self::Offset { nanos, .. }, None) => offset(*nanos, 1e-8),
            (Self::Coefficient(value), _) => format::significant(*value, POLYNOMIAL_DIGITS),
            (Self::Seconds(seconds), _) => format::seconds(*seconds),
            (Self::Number(number), _) => format::significant(*number, PLAIN_DIGITS),
            (Self::Count(count), _) => format::count(*count),
            (Self::Text(text), _) => text.clone(),
            (Self::Unknown, _) => UNKNOWN.into(),
        }
    }
}

/// Offsets of a second or more are rounded as integers, since a float would lose the nanoseconds.
fn offset(nanos: i128, margin: f64) -> String {
    let seconds = nanos as f64 / 1e9;
    if seconds.abs() < 1.0 {
        let (unit, length) = format::time_unit(seconds);
        let places = format::decimals(margin.max(1e-8) / length);
        return format!("{}\u{a0}{unit}", format::fixed(seconds / length, places));
    }
    let places = format::decimals(margin).min(9);
    let step = 10_i128.pow(9 - places as u32);
    let exact = format::exact_seconds(nanos + nanos.signum() * (step / 2));
    let digits = exact[..exact.len() - (9 - places)].trim_end_matches('.');
    format!("{}\u{a0}s", digits.replace('-', "−"))
}

impl Answer {
    /// What the setting `sort` calls its table.
    pub const ID: &str = "answer";

    /// The table as people read it, with ids shortened to what tells them apart.
    pub fn table(&self) -> Table {
        let ids: Vec<&str> = self.rows.iter().map(|(id, _)| id.as_str()).collect();
        // A column that the data determine for no node would be all dashes.
        let is_known = |&place: &usize| self.rows.iter().any(|row| row.1[place] != Entry::Unknown);
        let known: Vec<usize> = (0..self.columns.len()).filter(is_known).collect();
        let row = |(label, (_, entries)): (&str, &(String, Vec<Entry>))| {
            let cells = known.iter().map(|&place| entries[place].text());
            Row::new([label.into()].into_iter().chain(cells).collect())
        };
        let columns = known.iter().map(|&place| &self.columns[place]);
        let headings = columns.map(|column| heading(&column.label, &column.unit));
        Table {
            columns: [self.subject.into()].into_iter().chain(headings).collect(),
            rows: shortened(&ids).into_iter().zip(&self.rows).map(row).collect(),
        }
    }

    /// The formula, and what the ± of the table means where it has any.
    pub fn legend(&self) -> String {
        let mut entries = self.rows.iter().flat_map(|(_, entries)| entries);
        let margins =
            entries.any(|entry| entry.margin().is_some()).then_some("± gives the 95 % interval.");
        let formula = (!self.formula.is_empty()).then(|| format!("To apply: {}.", self.formula));
        formula.as_deref().into_iter().chain(margins).collect::<Vec<_>>().join(" ")
    }

    /// Which estimator it comes from, and why.
    pub fn provenance(&self) -> String {
        format!("Estimator: {}. {}", self.estimator, self.reason).trim_end().into()
    }

    /// Whether `finding` bears on this answer, and is no remark on another estimator.
    pub fn is_concerned_by(&self, finding: &Finding) -> bool {
        finding.estimator.as_deref().is_none_or(|name| name == self.estimator)
    }

    /// The table with whole ids and every digit. A margin has a column of its own.
    pub fn to_csv(&self) -> String {
        let entries = |column: usize| self.rows.iter().map(move |(_, entries)| &entries[column]);
        let mut header = vec!["estimator".to_owned(), "id".to_owned()];
        let mut has_margins = Vec::new();
        for (place, Column { label, unit }) in self.columns.iter().enumerate() {
            let is_time = |entry: &Entry| matches!(entry, Entry::Offset { .. } | Entry::Seconds(_));
            let unit = if entries(place).any(is_time) { "s" } else { unit };
            let has_margin = entries(place).any(|entry| entry.margin().is_some());
            header.push(heading(label, unit));
            header.extend(has_margin.then(|| heading(&format!("{label}, 95 % margin"), unit)));
            has_margins.push(has_margin);
        }
        let mut sheet = Sheet::new(&header);
        for (id, entries) in &self.rows {
            let mut cells = vec![Cell::Text(self.estimator), Cell::Text(id)];
            for (entry, &has_margin) in entries.iter().zip(&has_margins) {
                cells.push(match entry {
                    Entry::Estimate { value, .. }
                    | Entry::Correlated { value, .. }
                    | Entry::Coefficient(value)
                    | Entry::Seconds(value)
                    | Entry::Number(value) => Cell::Number(*value),
                    Entry::Offset { nanos, .. } => Cell::Nanoseconds(*nanos),
                    Entry::Count(count) => (*count).into(),
                    Entry::Text(text) => Cell::Text(text),
                    Entry::Unknown => Cell::Empty,
                });
                cells.extend(has_margin.then(|| Cell::from(entry.margin())));
            }
            sheet.row(cells);
        }
        sheet.finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_entry_shows_the_digits_that_its_margin_supports() {
        let offset = |nanos, margin| Entry::Offset { nanos, margin }.text().replace('\u{a0}', " ");
        assert_eq!(
            offset(-1_669_612_345_678_962_000, Some(3.2e-3)),
            "−1669612345.6790 s ± 3.20 ms"
        );
        assert_eq!(
            offset(1_712_345_678_003_737_623, Some(1.4e-9)),
            "1712345678.003737623 s ± 1.40 ns"
        );
        assert_eq!(offset(557_240, Some(2e-6)), "557.2 µs ± 2.00 µs");
        assert_eq!(Entry::from(Estimate::new(1.046_213, 0.001)).text(), "1.0462 ± 0.0020");
        let slope = Entry::Correlated { value: 0.955_204, margin: 0.49, applied: 0.008 };
        assert_eq!(slope.text(), "0.9552 ± 0.49");
    }

    #[test]
    fn the_csv_keeps_whole_ids_and_every_nanosecond() {
        let entry = Entry::Offset { nanos: 1_712_345_678_003_737_623, margin: Some(0.5) };
        let answer = Answer {
            estimator: "kalman",
            columns: vec![Column::new("Offset", ""), Column::new("Skew", "ppm")],
            rows: vec![("=a".into(), vec![entry, Entry::Unknown])],
            ..Answer::default()
        };
        let header = "estimator,id,Offset (s),\"Offset, 95 % margin (s)\",Skew (ppm)";
        assert_eq!(answer.to_csv(), format!("{header}\nkalman,'=a,1712345678.003737623,0.5,\n"));
    }
}
