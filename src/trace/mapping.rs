//! What the user says about files: the JSON that the dialog edits and `--mapping` reads.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::ImportError;
use super::error::quoted;
use super::value::{DateOrder, Mark};

const VERSION: u32 = 1;

/// How to read a set of files. Whatever it leaves out is detected.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mapping {
    version: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lab: Option<String>,
    /// A file follows every entry whose name fits it, and later entries win.
    #[serde(default)]
    pub files: Vec<FileMapping>,
}

/// How to read one file, or several alike.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct FileMapping {
    /// A file's name, in which `*` stands for any text. Without one, every file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// The id of one of the lab's formats, or `ignore`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub format: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub separator: Option<Separator>,
    /// The line of the column names, or 0 for none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub header_line: Option<usize>,
    /// The columns of each role, by name or by number from 1.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub columns: BTreeMap<String, Vec<String>>,
    /// The unit of each role.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub units: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimal: Option<Mark>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tick_hz: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counter_bits: Option<u32>,
    /// Where counters wrap, if not at a power of two.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counter_modulus: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date_order: Option<DateOrder>,
    /// The zone of times that state none: an IANA name or an offset.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_zone: Option<String>,
    /// Seconds added to every time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shift: Option<f64>,
    /// Conditions such as `label=0`, all of which a row must meet.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub filter: Vec<String>,
    /// The first time to keep.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<String>,
    /// The last time to keep.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub to: Option<String>,
}

/// What stands between the cells of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Separator {
    Comma,
    Semicolon,
    Tab,
    Bar,
    Spaces,
}

impl Default for Mapping {
    fn default() -> Self {
        Self { version: VERSION, lab: None, files: Vec::new() }
    }
}

impl Mapping {
    pub fn from_json(text: &str) -> Result<Self, ImportError> {
        let invalid = |error| ImportError::new(format!("This is not a Motewise mapping: {error}."));
        let text = text.trim_start_matches('\u{feff}');
        let value: Value = serde_json::from_str(text).map_err(invalid)?;
        match value["version"].as_u64() {
            Some(version) if version != u64::from(VERSION) => Err(ImportError::new(format!(
                "The mapping has version {version}, and this Motewise reads version {VERSION}."
            ))),
            _ => serde_json::from_value(value).map_err(invalid),
        }
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a mapping is plain data") + "\n"
    }

    /// Adds one `[FILE:]KEY=VALUE`. The keys are those of [`FileMapping`], with `column.ROLE` and
    /// `unit.ROLE` for its two maps.
    pub fn set(&mut self, assignment: &str) -> Result<(), ImportError> {
        let invalid = |cause: &dyn std::fmt::Display| {
            ImportError::new(format!("Cannot use {}: {cause}.", quoted(assignment)))
        };
        let (target, value) =
            assignment.split_once('=').ok_or_else(|| invalid(&"write it as [FILE:]KEY=VALUE"))?;
        let (name, key) =
            target.rsplit_once(':').map_or((None, target), |(name, key)| (Some(name), key));
        if key == "lab" {
            self.lab = Some(value.into());
            return Ok(());
        }
        let mut entry = match key.split_once('.') {
            Some(("column", role)) => {
                json!({ "columns": { role: value.split_terminator(',').collect::<Vec<_>>() } })
            }
            Some(("unit", role)) => json!({ "units": { role: value } }),
            _ if key == "filter" => json!({ "filter": [value] }),
            _ if ["header_line", "tick_hz", "counter_bits", "counter_modulus", "shift"]
                .contains(&key) =>
            {
                let number = value.trim_start_matches('+').parse::<serde_json::Number>();
                json!({ key: number.map_err(|_| invalid(&"the value must be a number"))? })
            }
            _ => json!({ key: value }),
        };
        entry["name"] = json!(name);
        self.files.push(serde_json::from_value(entry).map_err(|error| invalid(&error))?);
        Ok(())
    }

    /// All that the mapping says about `file`, one of `files`.
    ///
    /// A mapping saved for one file also serves the next of its kind: if its one named entry has a
    /// format and fits none of the files, it applies to them all.
    pub(super) fn of(&self, file: &str, files: &[String]) -> FileMapping {
        let borrowed = self.borrowed(files);
        let mut merged = FileMapping::default();
        for entry in self.files.iter().filter(|entry| entry.fits(file) || Some(*entry) == borrowed)
        {
            merged.overlay(entry);
        }
        FileMapping { name: Some(file.into()), ..merged }
    }

    fn borrowed(&self, files: &[String]) -> Option<&FileMapping> {
        let mut named = self.files.iter().filter(|entry| entry.name.is_some());
        let only = named.next().filter(|_| named.next().is_none())?;
        (only.format.is_some() && !files.iter().any(|file| only.fits(file))).then_some(only)
    }

    /// Warnings about entries that name none of `files`.
    pub(super) fn strays(&self, files: &[String]) -> Vec<String> {
        let effect = match self.borrowed(files) {
            Some(_) => "It was applied to these files instead.",
            None => "That part was not used.",
        };
        let strays = self.files.iter().filter(|entry| !files.iter().any(|file| entry.fits(file)));
        let names = strays.filter_map(|entry| entry.name.as_deref());
        names
            .map(|name| {
                format!("The mapping is for {name}, which is not among the files. {effect}")
            })
            .collect()
    }
}

impl FileMapping {
    fn fits(&self, file: &str) -> bool {
        let base = file.rsplit('/').next().unwrap_or(file);
        self.name.as_deref().is_none_or(|name| matches(name, file) || matches(name, base))
    }

    fn overlay(&mut self, later: &Self) {
        let fields = |entry: &Self| match serde_json::to_value(entry) {
            Ok(Value::Object(fields)) => fields,
            _ => Map::new(),
        };
        let mut all = fields(self);
        all.extend(fields(later));
        let mut merged: Self = serde_json::from_value(all.into()).unwrap_or_else(|_| later.clone());
        merged.columns = self.columns.clone().into_iter().chain(later.columns.clone()).collect();
        merged.units = self.units.clone().into_iter().chain(later.units.clone()).collect();
        merged.filter = [self.filter.as_slice(), &later.filter].concat();
        *self = merged;
    }
}

/// Whether `name` fits `pattern`, in which `*` stands for any text.
fn matches(pattern: &str, name: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('*') else { return pattern == name };
    let (middle, end) = rest.rsplit_once('*').unwrap_or(("", rest));
    let inner = name.strip_prefix(start).and_then(|name| name.strip_suffix(end));
    inner
        .and_then(|inner| {
            middle.split('*').try_fold(inner, |left, part| Some(left.split_once(part)?.1))
        })
        .is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn later_entries_win_and_filters_add_up() {
        let mut mapping = Mapping::default();
        for each in
            ["shift=1", "filter=a=1", "x*.csv:shift=-2.5", "x*.csv:filter=b<2", "column.time=1,2"]
        {
            mapping.set(each).unwrap();
        }
        let mapping = Mapping::from_json(&mapping.to_json()).unwrap();
        let files = ["x1.csv".to_owned(), "y.csv".to_owned()];
        let (x, y) = (mapping.of("x1.csv", &files), mapping.of("y.csv", &files));
        assert_eq!((x.shift, y.shift), (Some(-2.5), Some(1.0)));
        assert_eq!(x.filter, ["a=1", "b<2"]);
        assert_eq!(y.columns["time"], ["1", "2"]);
    }

    #[test]
    fn mistakes_are_named() {
        let error = |text| Mapping::default().set(text).unwrap_err().to_string();
        assert!(error("date_order=soon").contains("dmy"));
        assert!(error("shfit=1").contains("shift"));
        assert!(error("shift=late").contains("number"));
        assert!(
            Mapping::from_json(r#"{"version":2,"new":1}"#)
                .unwrap_err()
                .message()
                .contains("version 2")
        );
    }
}
