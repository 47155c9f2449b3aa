//! The `twoway` lab: the offset between two clocks when delays follow an unknown law.
//!
//! The timeline steps through the exchanges of one pair of nodes. What stands apart from it is
//! background work: a simulation's Monte Carlo [`trials`], and a log's other [`peers`].

mod bank;
mod downloads;
mod maths;
mod narration;
mod outcome;
mod panels;
mod peers;
mod presets;
mod run;
mod scenario;
mod settings;
mod survey;
mod tour;
mod trials;
mod words;

use super::{Lab, Sample, SampleSource};

pub const LAB: Lab = Lab {
    name: "twoway",
    title: "Two-way",
    question: "How far apart are two clocks, if the delays are unpredictable?",
    paper: "Kim, Lee, Serpedin and Qaraqe, A robust clock synchronization algorithm for wireless \
            sensor networks",
    settings: settings::SETTINGS,
    presets: presets::PRESETS,
    verbs: &[],
    tour: tour::TOUR,
    sample: Sample {
        title: "Twenty minutes between two drifting motes",
        source: SampleSource::Simulated { preset: "motes" },
        settings: &[],
    },
    simulate: run::simulate,
    replay: run::replay,
};
