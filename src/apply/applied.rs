//! What applying gives: the corrected files, and the account of them.

use std::collections::{BTreeMap, HashMap, HashSet};

use serde::Serialize;

use super::columns::{Columns, Flag};
use super::validation::Validation;
use super::{Corrections, Drift, Job, Outcome};
use crate::Finding;
use crate::finding::{without_offers, worst_first};
use crate::format::{self, count, counted, list};
use crate::numeric::order::Order;
use crate::scene::Table;
use crate::trace::own::CORRECTED;
use crate::trace::transcript::Opened;
use crate::trace::{ImportError, Report, stem};

/// Findings of the reader that concern only a fit, or that applying words itself.
const OF_FITTING: [&str; 7] = [
    "no_times",
    "shared_time",
    "units_converted",
    "counter_restarted",
    "counter_wrapped",
    "filtered_exchanges",
    "sweeps_pooled",
];

/// The document that `apply --json` prints.
#[derive(Clone, Debug, Serialize)]
pub struct Applied {
    pub schema: u32,
    pub lab: &'static str,
    pub estimator: String,
    /// What was done, and how well it holds, in a few sentences.
    pub text: String,
    pub files: Vec<CorrectedFile>,
    /// How many values have each flag.
    flags: BTreeMap<Flag, usize>,
    /// The ids of the nodes that have no calibration.
    pub uncalibrated: Vec<String>,
    validation: Option<Validation>,
    pub drift: Option<Drift>,
    #[serde(serialize_with = "without_offers")]
    pub findings: Vec<Finding>,
    pub import: Report,
}

#[derive(Clone, Debug, Serialize)]
pub struct CorrectedFile {
    pub input: String,
    /// It has no folders.
    pub name: String,
    /// The headings of the added columns.
    pub columns: Vec<String>,
    #[serde(skip)]
    pub text: String,
}

impl Applied {
    pub(super) fn new(
        corrections: &Corrections,
        drift: Option<Drift>,
        (opened, job): (&Opened, &Job),
        mut columns: Columns,
        outcome: Outcome,
    ) -> Result<Self, ImportError> {
        let Outcome { result, noun, validation, mut findings } = outcome;
        let ids_of = |flag: Flag| {
            let nodes = columns.tally.get(&flag).into_iter().flat_map(|(_, nodes)| nodes);
            let mut ids: Vec<String> = nodes.map(|&node| job.matches.ids[node].clone()).collect();
            ids.order_by(|a, b| crate::observation::natural_order(a, b));
            ids
        };
        let uncalibrated = ids_of(Flag::NoCalibration);
        let flags: BTreeMap<Flag, usize> =
            columns.tally.iter().map(|(flag, it)| (*flag, it.0)).collect();
        let is_corrected = |flag: &Flag| flag.has_value() && *flag != Flag::Reference;
        let corrected: usize = flags.iter().filter(|it| is_corrected(it.0)).map(|it| it.1).sum();
        let of_flags = flags.iter().filter_map(|(&flag, &total)| {
            finding(flag, &counted(total, noun), &labels(&ids_of(flag), &job.matches.ids))
        });
        let of_flags: Vec<Finding> = of_flags.collect();
        if corrected == 0 {
            return Err(match (&uncalibrated[..], of_flags.last()) {
                ([], Some(cause)) => {
                    ImportError::new(format!("Nothing can be corrected. {}", cause.text))
                }
                ([], None) => {
                    ImportError::new("The log holds only the reference, which needs no correction.")
                }
                _ => job.matches.refusal(&uncalibrated, &corrections.calibrated()),
            });
        }
        findings.extend(of_flags);
        findings.extend(validation.iter().filter_map(Validation::finding));
        findings.extend(drift.iter().flat_map(|drift| drift.findings.clone()));
        let log = &job.transcript.log;
        findings.extend(log.findings.iter().filter(|it| !OF_FITTING.contains(&&*it.code)).cloned());

        let total: usize = flags.iter().filter(|it| *it.0 != Flag::Reference).map(|it| it.1).sum();
        let share =
            if corrected == total { String::new() } else { format!("{} of ", count(corrected)) };
        let mut text = format!("Corrected {share}{} to {result}.", counted(total, noun));
        text.extend(validation.iter().map(|validation| format!(" {}", validation.sentence())));
        columns.added.order_by_key(|cell| cell.row);
        let files = files(opened, job, &columns)?;
        let is_left = |name: &&String| files.iter().all(|file| file.input != **name);
        let left: Vec<&String> = log.files.iter().filter(is_left).collect();
        let note = format!("With nothing to correct, {} got no copy.", list(&left, 4));
        findings.extend((!left.is_empty()).then(|| Finding::note("file_not_copied", note)));
        Ok(Self {
            schema: 1,
            lab: corrections.lab(),
            estimator: corrections.estimator.clone(),
            text,
            files,
            flags,
            uncalibrated,
            validation,
            drift,
            findings: worst_first(findings),
            import: job
                .transcript
                .account(|row| columns.added.binary_search_by_key(&row, |cell| cell.row).is_ok()),
        })
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("every key is a string") + "\n"
    }

    /// Each node's errors, if the log has something to compare with.
    pub fn validation_table(&self) -> Option<Table> {
        self.validation.as_ref().map(Validation::table)
    }
}

/// Some of `all` ids, shortened to what tells them from the others.
fn labels<'a>(ids: &[String], all: &'a [String]) -> Vec<&'a str> {
    let all: Vec<&str> = all.iter().map(String::as_str).collect();
    let labels: HashMap<&str, &str> = all.iter().copied().zip(format::shortened(&all)).collect();
    ids.iter().map(|id| labels[id.as_str()]).collect()
}

fn finding(flag: Flag, values: &str, ids: &[&str]) -> Option<Finding> {
    let (word, whose) = (flag.word(), list(ids, 6));
    let text = match flag {
        Flag::Ok | Flag::Reference => return None,
        Flag::OneCalibration => {
            format!("Only one co-location calibrates {whose}, so no drift is taken out")
        }
        Flag::OutsidePeriod => "Outside the calibrated period, the error grows with time".into(),
        Flag::OutsideRange => {
            format!("Outside the calibrated range, the correction of {whose} is extrapolated")
        }
        Flag::NoCalibration => format!("The results have no calibration for {whose}"),
        Flag::UnknownLink => {
            format!("The results give only sums of delays, and none for the links among {whose}")
        }
        Flag::NoCovariate => {
            format!("The correction of {whose} needs a further signal that the log lacks there")
        }
        Flag::MissingCode => format!("A code for no reading was written by {whose}"),
        Flag::WrongUnit => {
            format!("No known rule takes the unit of {whose} to the one that was calibrated")
        }
        Flag::ClockReset => {
            format!("A reboot or a jump parts some stamps of {whose} from the calibration")
        }
    };
    let outcome = if flag.has_value() { "marked" } else { "left empty and marked" };
    let text = format!("{text}: {values} {outcome} `{word}`.");
    Some(match flag {
        Flag::OutsidePeriod | Flag::MissingCode => Finding::note(word, text),
        _ => Finding::warning(word, text),
    })
}

/// The files that have added cells, under distinct names.
fn files(opened: &Opened, job: &Job, columns: &Columns) -> Result<Vec<CorrectedFile>, ImportError> {
    let (mut files, mut taken) = (Vec::new(), HashSet::new());
    for added in columns.added.chunk_by(|a, b| a.row.file() == b.row.file()) {
        let table = &job.transcript.tables[added[0].row.file()];
        let annotated = opened.annotate(job.transcript, table, &columns.fields, added)?;
        let (start, extension) = parts(&table.name, annotated.extension);
        let mut name = format!("{start}{CORRECTED}{extension}");
        // Some file systems do not tell capitals from small letters.
        for copy in 2.. {
            if taken.insert(name.to_lowercase()) {
                break;
            }
            name = format!("{start} ({copy}){CORRECTED}{extension}");
        }
        let input = table.name.clone();
        files.push(CorrectedFile {
            input,
            name,
            columns: annotated.headings,
            text: annotated.text,
        });
    }
    Ok(files)
}

/// The stem and the extension for the copy of a file. A name from an archive may hold anything, and
/// must not lead out of the folder.
fn parts(name: &str, extension: Option<&str>) -> (String, String) {
    let is_unsafe = |c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c);
    let safe = name.replace(is_unsafe, "_");
    let safe = safe.strip_suffix(".gz").unwrap_or(&safe).trim_start_matches('.');
    let own = &safe[stem(safe).len()..];
    (stem(safe).into(), extension.map_or(own.into(), |extension| format!(".{extension}")))
}
