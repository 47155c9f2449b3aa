//! The `clocks` lab.

use super::{Lab, LabError, Sample, SampleSource};

pub const LAB: Lab = Lab {
    name: "clocks",
    title: "Clocks",
    question: "",
    paper: "",
    settings: &[],
    presets: &[],
    verbs: &[],
    tour: &[],
    sample: Sample { title: "", source: SampleSource::Simulated { preset: "" }, settings: &[] },
    simulate: |_| Err(LabError::unusable("This lab has no simulator.")),
    replay: |_, _| Err(LabError::unusable("This lab replays no logs.")),
};
