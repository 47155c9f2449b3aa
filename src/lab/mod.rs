//! The labs, and what they share: settings, links, the timeline and results.
//!
//! A lab is a [`Lab`] value in [`LABS`] and an implementation of [`Run`]. The page, the command
//! line and the reference docs are driven by those two alone.

pub mod answer;
mod glossary;
mod history;
mod instrument;
mod methods;
mod results;
mod route;
mod run;
mod session;
mod setting;
mod settings;
mod tables;
mod timeline;
mod tour;

pub mod clocks;
pub mod ranging;
pub mod sensors;
pub mod tdma;
pub mod twoway;

use serde::Serialize;

pub use answer::{Answer, Column, Entry};
pub use glossary::gloss;
pub use history::History;
use instrument::with_shared_settings;
pub use instrument::{SHARED_SETTINGS, Selection, Sorting, Stretch};
pub use methods::CommaList;
pub(crate) use methods::estimators_setting;
pub use results::{EstimatorResults, Fields, Outcome, Results, fields};
pub use route::{Intervention, Route};
pub use run::{Download, Fork, Goal, Progress, RowChoice, Run, Setup, View};
pub use session::Session;
pub use setting::{Choice, Effect, Kind, Scope, Setting, Value};
pub use settings::Settings;
pub use tables::Label;
pub use tour::{Sight, TourStep, fill_in};

use crate::Error;
use crate::format::labels;
use crate::light::IS_LIGHT;
use crate::trace::Log;

/// Every lab, in the order of the page's tabs.
pub const LABS: &[&Lab] = &[
    &linked(clocks::LAB),
    &linked(sensors::LAB),
    &linked(ranging::LAB),
    &linked(twoway::LAB),
    &linked(tdma::LAB),
];

const fn linked(lab: Lab) -> Lab {
    if IS_LIGHT { Lab { replay: |_, _| unreachable!("there are no logs"), ..lab } } else { lab }
}

/// Everything about a lab that does not depend on a run.
#[derive(Debug, Serialize)]
pub struct Lab {
    /// Its name in links and on the command line.
    pub name: &'static str,
    /// Its name on a tab.
    pub title: &'static str,
    /// The question that it answers.
    pub question: &'static str,
    /// The authors and title of its paper.
    pub paper: &'static str,
    pub settings: &'static [Setting],
    /// The lab's tab opens the first. With no preset, a run takes the table's defaults.
    pub presets: &'static [Preset],
    /// The verbs of its interventions, each with the number of nodes that it takes.
    pub verbs: &'static [(&'static str, usize)],
    pub tour: &'static [TourStep],
    pub sample: Sample,
    /// The estimator that gives the answer for a log, or `None` if the answer compares them all.
    #[serde(skip)]
    pub answer_by: Option<&'static str>,
    /// The ids of the panels to show beside a log's answer: the first two that its scene has.
    pub evidence: &'static [&'static str],
    /// One for each field of its estimators' metrics and nodes.
    #[serde(skip)]
    pub labels: &'static [Label],
    #[serde(skip)]
    pub simulate: fn(&Setup) -> Started,
    #[serde(skip)]
    pub replay: fn(&Setup, &Log) -> Started,
}

/// A run at step 0, or the reason why there is none.
pub type Started = Result<Box<dyn Run>, Error>;

/// A named set of settings.
#[derive(Debug, Serialize)]
pub struct Preset {
    pub name: &'static str,
    pub title: &'static str,
    /// What to watch for, in one sentence.
    pub summary: &'static str,
    /// The ids of the panels that show it, for the [first screen](crate::scene::Scene::front).
    pub front: &'static [&'static str],
    /// The settings that differ from their defaults, as key and value.
    pub settings: &'static [(&'static str, &'static str)],
}

/// The log that is one click away in the page.
#[derive(Debug, Serialize)]
pub struct Sample {
    pub title: &'static str,
    pub source: SampleSource,
    /// Where to get a recording, if the sample is not one.
    pub real: Option<Recording>,
    /// The settings to replay it with.
    pub settings: &'static [(&'static str, &'static str)],
}

/// A public recording that does not ship with the page.
#[derive(Debug, Serialize)]
pub struct Recording {
    /// What it holds and which file to take, in a sentence or two.
    pub about: &'static str,
    pub address: &'static str,
    pub credit: &'static str,
}

#[derive(Debug, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum SampleSource {
    /// The trace that this preset writes.
    Simulated { preset: &'static str },
    /// A file that ships with the page.
    Recorded { file: &'static str, credit: &'static str },
}

/// The lab called `name`.
pub fn find(name: &str) -> Result<&'static Lab, Error> {
    LABS.iter().copied().find(|lab| lab.name == name).ok_or_else(|| {
        let names: Vec<_> = LABS.iter().map(|lab| lab.name).collect();
        let names = crate::format::list(&names, names.len());
        Error::Usage(format!("There is no lab `{name}`. The labs are {names}."))
    })
}
