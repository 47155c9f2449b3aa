//! The `sensors` lab: can sensors calibrate each other without knowing the signal?
//!
//! A [`study`] holds what never changes in a run: the readings, simulated or aligned from a log,
//! and the batch fit. A [`learner`] takes the recursions through them, one sample a step.

mod diagnosis;
mod downloads;
mod forecast;
mod holdout;
mod learner;
mod maths;
mod narration;
mod outcome;
mod panels;
mod presets;
mod recording;
mod run;
mod settings;
mod simulation;
mod study;
mod tour;
mod trail;
mod warnings;
mod wiring;

use self::run::SensorsRun;
use super::{Lab, LabError, Sample, SampleSource, Setup, Started};
use crate::trace::{Log, Records};

pub const LAB: Lab = Lab {
    name: "sensors",
    title: "Sensors",
    question: "Can sensors correct one another when none knows the truth?",
    paper: "Stanković, Stanković and Johansson, “A Consensus-Based Distributed Calibration \
            Algorithm for Sensor Networks”",
    settings: settings::TABLE,
    presets: presets::PRESETS,
    verbs: &[(learner::PIN, 1), (learner::CUT, 2)],
    tour: tour::TOUR,
    sample: Sample {
        title: "Four TelosB motes, two indoors and two outdoors",
        source: SampleSource::Recorded {
            file: "telosb-single-hop.csv.gz",
            credit: "Suthaharan, Alzahrani, Rajasegarar, Leckie and Palaniswami, ISSNIP 2010 \
                     (ODC-By 1.0, CC BY 4.0)",
        },
        settings: &[],
    },
    simulate,
    replay,
};

fn simulate(setup: &Setup) -> Started {
    Ok(Box::new(SensorsRun::new(simulation::study(setup)?, setup)?))
}

fn replay(setup: &Setup, log: &Log) -> Started {
    let Records::Sensors(log) = &log.records else {
        return Err(LabError::unusable("These files hold no sensor readings to calibrate."));
    };
    Ok(Box::new(SensorsRun::new(recording::study(setup, log)?, setup)?))
}
