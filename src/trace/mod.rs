//! Recorded logs: bytes to tables to observations, with a report that accounts for every row.

pub mod clocks;
pub mod ranging;
pub mod sensors;
pub mod tdma;
pub mod twoway;

use std::io::{self, Read};

use serde::{Deserialize, Serialize};

/// A file that can be read from its start any number of times.
pub trait Source {
    /// Its name without folders.
    fn name(&self) -> &str;
    /// Its size in bytes.
    fn size(&self) -> u64;
    fn open(&self) -> io::Result<Box<dyn Read + '_>>;
}

/// What the user has said about the files, beyond what they show themselves.
#[derive(Clone, Debug, Default)]
pub struct Request {
    /// The lab to read them for, or `None` to detect it.
    pub lab: Option<String>,
    pub mapping: Option<Mapping>,
    /// The lab settings that the user gave, unchecked, as key and value. Some bear on reading.
    pub settings: Vec<(String, String)>,
}

/// How to read a set of files.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Mapping {}

impl Mapping {
    pub fn from_json(text: &str) -> Result<Self, ImportError> {
        serde_json::from_str(text).map_err(|error| ImportError(error.to_string()))
    }
}

/// Files that have been read.
#[derive(Clone, Debug)]
pub struct Log {
    /// The lab that they were read for.
    pub lab: &'static str,
    pub files: Vec<String>,
    pub records: Records,
    pub report: Report,
    pub warnings: Vec<String>,
}

/// What the files held.
#[derive(Clone, Debug)]
pub enum Records {
    Clocks(std::rc::Rc<clocks::ClockLog>),
    Sensors(std::rc::Rc<sensors::SensorLog>),
    Ranging(std::rc::Rc<ranging::RangingLog>),
    Twoway(std::rc::Rc<twoway::TwowayLog>),
    Tdma(std::rc::Rc<tdma::TdmaLog>),
}

/// Where every data row went: `rows_read` is `rows_used` plus the skipped counts.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Report {
    pub format: String,
    pub rows_read: usize,
    pub rows_used: usize,
    pub skipped: Vec<Skipped>,
}

/// The rows of one file that were left out for one reason.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Skipped {
    pub reason: String,
    pub count: usize,
    pub file: String,
    pub first_line: usize,
}

/// Why the files cannot be read, naming the file, the line and the remedy.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct ImportError(pub String);

/// Reads `sources`, reporting the fraction done to `progress`.
pub fn import(
    _sources: &[&dyn Source],
    _request: &Request,
    _progress: &mut dyn FnMut(f64),
) -> Result<Log, ImportError> {
    Err(ImportError("No log format is known.".into()))
}

/// A file's name without its extension.
pub fn stem(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}
