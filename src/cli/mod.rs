//! The `motewise` command: files in, a [`Session`] run to its end, text and files out.

mod apply;
mod args;
mod inspect;
mod interrupt;
mod listing;
mod outputs;
mod progress;
mod question;
mod saving;
mod summary;
mod terminal;

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::rc::Rc;

use clap::Parser;

use self::args::{Cli, Command, Common, Extent, Inputs};
use self::outputs::Outputs;
use self::progress::{Bar, DETECTING};
use self::saving::Saving;
use crate::lab::{self, Goal, Route, Session};
use crate::trace::own::Written;
use crate::trace::{self, File, ImportError, Request, Source};
use crate::{Error, read};

/// The file name that stands for standard input.
const STANDARD_INPUT: &str = "-";

/// Why a command ends without results.
struct Failure {
    /// For standard error.
    lines: Vec<String>,
    /// For standard output.
    output: String,
    status: u8,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = if matches!(error, Error::Usage(_)) { 2 } else { 1 };
        Self { lines: vec![error.to_string()], output: String::new(), status }
    }
}

impl From<ImportError> for Failure {
    fn from(error: ImportError) -> Self {
        let whole = error.to_string();
        let advice = whole[error.message().len()..].lines().skip(1);
        let lines = std::iter::once(error.message()).chain(advice).map(String::from).collect();
        Self { lines, output: String::new(), status: 1 }
    }
}

impl Failure {
    /// With `json`, a question is printed for a program too.
    fn asking(error: ImportError, json: bool) -> Self {
        let output = error.question().filter(|_| json).map(question::document);
        Self { output: output.unwrap_or_default(), ..error.into() }
    }
}

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    match execute(Cli::parse().command).and_then(|text| Ok(terminal::print(&text)?)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            // The command has failed already, so a closed pipe changes nothing.
            terminal::print(&failure.output).ok();
            terminal::complain(&failure.lines);
            ExitCode::from(failure.status)
        }
    }
}

/// Carries out `command`, and returns what to print.
fn execute(command: Command) -> Result<String, Failure> {
    match command {
        Command::List { lab: None } => Ok(listing::labs()),
        Command::List { lab: Some(name) } => Ok(listing::settings(lab::find(&name)?)),
        Command::Run { lab, preset, trace_out, common } => {
            let preset = preset.map(|name| ("preset".into(), name));
            let route = Route::strict(lab::find(&lab)?, preset.into_iter().chain(common.pairs()))?;
            let saving = Saving::plan(Outputs::new(common.force), &common, trace_out.as_deref())?;
            let bar = Bar::new("Simulating");
            let mut session = Session::open(route, None)?;
            saving.run(&mut session, &[], &bar)?;
            let results = session.results()?;
            Ok(if common.json { results.to_json() } else { summary::whole(&results) })
        }
        Command::Replay { inputs, save_mapping, extent, common } => {
            replay(&inputs, save_mapping.as_deref(), &extent, &common)
        }
        Command::Apply(args) => apply::apply(&args),
        Command::Drift { before, after, json } => Ok(apply::drift(&before, &after, json)?),
        Command::Header { results } => Ok(apply::header(&results)?),
        Command::Inspect { inputs, settings, json } => {
            inputs.lab.as_deref().map(lab::find).transpose()?;
            let (request, files) = (request(&inputs, &settings)?, open(&inputs.files)?);
            let _bar = Bar::new(DETECTING);
            let inspection = trace::inspect(&sources(&files), &request)?;
            Ok(if json { inspect::json(&inspection) } else { inspect::text(&inspection) })
        }
    }
}

fn replay(
    inputs: &Inputs,
    save_mapping: Option<&Path>,
    extent: &Extent,
    common: &Common,
) -> Result<String, Failure> {
    if let Some(name) = &inputs.lab {
        // Report wrong usage before reading what may be a large file.
        Route::strict(lab::find(name)?, common.pairs())?;
    }
    let mut outputs = Outputs::new(common.force);
    inputs.files.iter().for_each(|path| outputs.protect(path));
    let mapping = save_mapping.map(|path| outputs.claim(path, Written::Mapping)).transpose()?;
    // Protected only now, so that a mapping can be read, added to and saved under its own name.
    inputs.mapping.iter().for_each(|path| outputs.protect(path));
    let saving = Saving::plan(outputs, common, None)?;

    let request = request(inputs, &common.settings)?;
    let files = open(&inputs.files)?;
    let bar = Bar::new(DETECTING);
    let log = trace::import(&sources(&files), &request, &mut |done| bar.read(done));
    let log = log.map_err(|error| Failure::asking(error, common.json))?;
    if let Some(target) = mapping {
        target.write(&log.mapping.to_json())?;
    }

    let lab = lab::find(log.lab)?;
    let is_brief = extent.brief || !extent.all && !common.json && std::io::stdout().is_terminal();
    // Files keep every estimator unless the user has asked for less.
    let alone = lab.answer_by.filter(|_| extent.brief || is_brief && !common.saves_results());
    let alone = alone.map(|name| ("estimators".to_owned(), name.to_owned()));
    let route = Route::strict(lab, alone.into_iter().chain(common.pairs()))?;
    bar.wait("Analysing");
    let mut session = Session::open(route, Some(Rc::new(log)))?;
    if is_brief && !common.json && !common.saves_results() && common.header.is_none() {
        bar.follow(|more_time| session.work(Goal::Results, more_time))?;
        if let Some(results) = session.brief()? {
            return Ok(summary::brief(&results));
        }
    }
    saving.run(&mut session, &sources(&files), &bar)?;
    Ok(match (common.json, is_brief) {
        (true, _) => session.results()?.to_json(),
        (false, true) => summary::brief(&session.results_to_show()?),
        (false, false) => summary::whole(&session.results_to_show()?),
    })
}

fn request(inputs: &Inputs, settings: &[(String, String)]) -> Result<Request, Error> {
    let read_mapping = |path: &Path| {
        let failed = |cause: &dyn ToString| {
            let (path, cause) = (path.display(), cause.to_string());
            Error::Unusable(format!("Cannot use the mapping {path}: {cause}"))
        };
        let text = std::fs::read_to_string(path).map_err(|error| failed(&error))?;
        trace::Mapping::from_json(&text).map_err(|error| failed(&error))
    };
    let saved = inputs.mapping.as_deref().map(read_mapping).transpose()?;
    let mapping = read::amended(saved, &inputs.answers)?;
    Ok(Request { lab: inputs.lab.clone(), mapping, settings: settings.into() })
}

fn open(paths: &[PathBuf]) -> Result<Vec<File>, Error> {
    let open = |path: &PathBuf| match path == Path::new(STANDARD_INPUT) {
        true => File::standard_input(),
        false => File::open(path),
    };
    paths.iter().map(open).collect()
}

fn sources(files: &[File]) -> Vec<&dyn Source> {
    files.iter().map(|file| file as &dyn Source).collect()
}
