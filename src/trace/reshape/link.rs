//! What a ranging log often leaves out of its rows: the device that wrote it, and the true distance.

use super::Reshaping;
use super::propose::varies;
use crate::numeric::stats::quantiles;
use crate::trace::Sample;
use crate::trace::mapping::FileMapping;
use crate::trace::ranging::{Candidates, Meaning, file_names, is_dbm};
use crate::trace::sensors::quantity;

/// The middle half of the readings of devices that stand still spans less than this share of them.
const STEADY: f64 = 0.2;

/// Where no header names a reading, it takes this many lengths in the files' names to seek one.
const FEWEST_LENGTHS: usize = 3;

/// A file by its name, among all that were opened.
pub(super) struct Named<'a> {
    pub file: &'a str,
    pub all: &'a [String],
    pub said: &'a FileMapping,
}

impl Named<'_> {
    fn is_said(&self, role: &str) -> bool {
        self.said.columns.get(role).is_some_and(|columns| !columns.is_empty())
    }

    fn names_reading(&self) -> bool {
        self.is_said("measured") || self.is_said("rssi")
    }

    /// A name for each end of the links that the rows leave out. With a true distance on each row
    /// none is needed, and with neither end it takes another file to say anything.
    pub fn unnamed_ends(&self, sample: &Sample) -> Option<Reshaping> {
        let found = Candidates::of(sample);
        let has_reading = reading(&found).is_some() || self.names_reading();
        let has = |end: usize, role: &str| match self.said.columns.get(role) {
            Some(columns) => !columns.is_empty(),
            None => !found.ends[end].is_empty(),
        };
        let has_truth = self.is_said("true") || found.has_truth_beside_reading();
        let entries: &[&str] = match (has(0, "tx"), has(1, "rx")) {
            _ if has_truth || !has_reading => return None,
            (false, true) => &["value.tx=tag"],
            (true, false) => &["value.rx=receiver"],
            (false, false) if self.all.len() > 1 || self.names_reading() => {
                &["value.tx=tag", "value.rx=anchor"]
            }
            _ => return None,
        };
        let label = match entries.len() {
            1 => "one unnamed device at the other end of every link",
            _ => "one pair of unnamed devices",
        };
        let entries = entries.iter().map(|&entry| entry.into()).collect();
        Some(Reshaping { is_certain: self.names_reading(), ..ranging(label, entries) })
    }

    /// A name for a lone column of bare numbers in a file that is named for a distance.
    pub fn bare_readings(&self, sample: &Sample) -> Option<Reshaping> {
        let is_bare =
            sample.header().is_empty() && sample.width() == 1 && self.said.names.is_empty();
        if !is_bare || self.names_reading() {
            return None;
        }
        let (name, label) = match is_dbm(sample, 0) {
            true if !file_names::sources(self.file, self.all).is_empty() => {
                ("rssi", "signal strengths")
            }
            false if file_names::Length::of(self.file).is_some() => {
                ("measured", "measured distances")
            }
            _ => return None,
        };
        Some(ranging(&format!("a list of {label}"), vec![format!("names={name}")]))
    }

    /// The true distance, where the file's name has one and its table has none.
    pub fn truth(&self, sample: &Sample) -> Vec<Reshaping> {
        let found = Candidates::of(sample);
        let is_said = self.said.name_pattern.is_some() || self.said.columns.contains_key("true");
        if is_said || found.headings.iter().any(|heading| heading.meaning == Meaning::True) {
            return Vec::new();
        }
        let (column, lengths) = (reading(&found), file_names::count_lengths(self.all));
        let may_hide_one = lengths >= FEWEST_LENGTHS && sample.width() > 1;
        if column.is_none() && !self.names_reading() && !may_hide_one {
            return Vec::new();
        }
        // Among files at several distances, the readings themselves will show whether they follow.
        let is_one_distance = column.is_some_and(|column| lengths > 1 || is_steady(sample, column));
        let is_one_link = found.ends.iter().flatten().flatten().all(|&end| !varies(sample, end));
        // Beside a temperature, the length may be a probe's depth and the level a mere diagnostic.
        let has_sensors = sample.header().iter().any(|header| quantity::of(header).is_some());
        let is_believed = is_one_distance && is_one_link && !has_sensors || self.names_reading();
        let reshaping = |source: file_names::Source| {
            let entries = vec![
                format!("name_pattern={}", source.pattern),
                format!("column.true={}", source.column),
            ];
            Reshaping {
                is_certain: is_believed && source.is_plain,
                ..ranging(source.label, entries)
            }
        };
        file_names::sources(self.file, self.all).into_iter().map(reshaping).collect()
    }
}

fn ranging(label: &str, entries: Vec<String>) -> Reshaping {
    Reshaping { lab: Some("ranging"), label: label.into(), entries, is_certain: false }
}

fn reading(found: &Candidates) -> Option<usize> {
    found.measured.iter().chain(&found.levels).flatten().next().copied()
}

fn is_steady(sample: &Sample, column: usize) -> bool {
    let quartiles = quantiles(&mut sample.numbers(column), [0.25, 0.75]);
    quartiles.is_some_and(|[low, high]| high - low <= STEADY * high.abs())
}
