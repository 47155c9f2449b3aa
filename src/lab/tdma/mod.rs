//! The `tdma` lab: five synchronizers side by side, and the guard time that each needs.

mod kalman;
mod maths;
mod presets;
mod recent;
mod replay;
mod settings;
mod simulation;
mod slot_table;
mod style;
mod tour;
mod verdict;

use super::{Lab, Sample, SampleSource};

pub const LAB: Lab = Lab {
    name: "tdma",
    title: "TDMA",
    question: "Is the guard time long enough for these clocks?",
    paper: "Heidarian, A Comment on Assegei's use of Kalman Filter for Clock Synchronization of \
            Wireless Sensor Networks",
    settings: settings::TABLE,
    presets: presets::PRESETS,
    verbs: &[],
    tour: tour::TOUR,
    sample: Sample {
        title: "Phase errors of four motes: which rule does their firmware follow?",
        source: SampleSource::Simulated { preset: "reset_bug" },
        settings: &[("guard_ticks", "4"), ("wander_ppm", "1")],
    },
    simulate: simulation::start,
    replay: replay::start,
};
