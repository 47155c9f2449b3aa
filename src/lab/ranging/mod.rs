//! The `ranging` lab: which transmitter or receiver is to blame for a wrong distance?
//!
//! A simulation and a log both become a [`Study`](study::Study): links that arrive step by step,
//! with some of their true distances held out. The [`Analysis`](analysis::Analysis) fits, scores
//! and maps each method at the steps that are looked at, a piece at a time.

mod analysis;
mod downloads;
mod holdout;
mod maths;
mod method;
mod narration;
mod outcome;
mod panels;
mod presets;
mod run;
mod settings;
mod study;
mod tour;
mod world;

use super::{Lab, LabError, Sample, SampleSource, Setup, Started};
use crate::trace::{Log, Records};
use run::RangingRun;

pub const LAB: Lab = Lab {
    name: "ranging",
    title: "Ranging",
    question: "When a range is wrong, is it the sender or the receiver?",
    paper: "Whitehouse and Culler, Calibration as Parameter Estimation in Sensor Networks",
    settings: settings::SETTINGS,
    presets: presets::PRESETS,
    verbs: &[],
    tour: tour::TOUR,
    sample: Sample {
        title: "four layouts",
        source: SampleSource::Simulated { preset: "wrapped" },
        settings: &[("holdout", "layout:4")],
    },
    simulate,
    replay,
};

fn simulate(setup: &Setup) -> Started {
    let (log, devices) = world::simulate(setup)?;
    RangingRun::start(log.into(), Some(devices), &setup.settings)
}

fn replay(setup: &Setup, log: &Log) -> Started {
    match &log.records {
        Records::Ranging(log) => RangingRun::start(log.clone(), None, &setup.settings),
        _ => Err(LabError::unusable("This log holds no ranges.")),
    }
}
