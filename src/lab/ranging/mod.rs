//! The `ranging` lab: which transmitter or receiver is to blame for a wrong distance?
//!
//! A simulation and a log both become an [`Experiment`]: links that arrive step by step, with some
//! of their true distances held out. Each estimator is fitted, scored and mapped at the steps that
//! are looked at, a piece at a time.

mod answer;
mod config;
mod downloads;
mod experiment;
mod extents;
mod findings;
mod maths;
mod narration;
mod overlay;
mod panels;
mod presets;
mod results;
mod settings;
mod state;
mod tour;

use super::{
    Answer, Download, Goal, Lab, Outcome, Progress, Recording, Run, Sample, SampleSource, Setup,
    Started, View,
};
use crate::Error;
use crate::analysis::ranging::holdout;
use crate::apply::Corrections;
use crate::scene::Scene;
use crate::trace::{Log, Records};
use config::ViewConfig;
use experiment::{Experiment, Source};
use panels::Frame;
use state::State;

/// Steps a second.
const PACE: f64 = 1.5;

pub const LAB: Lab = Lab {
    name: "ranging",
    title: "Ranging",
    question: "When a range is wrong, is it the sender or the receiver?",
    paper: "Whitehouse and Culler, Calibration as Parameter Estimation in Sensor Networks",
    settings: super::with_shared_settings!(settings::SETTINGS),
    presets: presets::PRESETS,
    verbs: &[],
    tour: tour::TOUR,
    sample: Sample {
        title: "Acoustic ranges between 32 motes, in four layouts",
        source: SampleSource::Simulated { preset: "wrapped" },
        real: Some(Recording {
            about: "MILUV has the ranges between six moving UWB tags, each with its true \
                    distance. You may be asked which columns hold them.",
            address: "https://github.com/decargroup/miluv",
            credit: "DECAR group (MIT licence)",
        }),
        settings: &[("holdout", "layout:4")],
    },
    answer_by: None,
    evidence: &["course", "errors"],
    labels: results::LABELS,
    simulate,
    replay,
};

fn simulate(setup: &Setup) -> Started {
    let experiment = Experiment::simulate(&setup.settings.typed(), setup.seed)?;
    Ok(Box::new(State::new(experiment, &setup.settings.typed())))
}

fn replay(setup: &Setup, log: &Log) -> Started {
    let Records::Ranging(log) = &log.records else {
        return Err(Error::unusable("This log holds no ranges."));
    };
    let experiment = Experiment::replay(&setup.settings.typed(), log.clone())?;
    Ok(Box::new(State::new(experiment, &setup.settings.typed())))
}

impl Run for State {
    fn steps(&self) -> usize {
        self.experiment.steps()
    }

    fn step(&mut self) -> Result<(), Error> {
        self.step += 1;
        Ok(())
    }

    fn footprint(&self) -> usize {
        size_of::<Self>()
    }

    fn pace(&self) -> f64 {
        PACE
    }

    fn work(&self, goal: Goal) -> Result<Option<Progress>, Error> {
        let progress = |(done, total)| Progress { label: "Fitting and locating", done, total };
        Ok(self.advance(goal).map(progress))
    }

    fn scene(&self, view: &View) -> Scene {
        let config: ViewConfig = view.settings.typed();
        let shown = self.show(&config, panels::MAX_POINTS);
        let frame = Frame {
            experiment: &self.experiment,
            dataset: &self.experiment.dataset,
            estimators: &self.estimators.borrow(),
            step: self.step,
            shown,
            config,
            resolution: view.resolution,
        };
        let mut scene = Scene { panels: panels::all(&frame), ..Scene::default() };
        scene
            .panels
            .extend(self.time_zero().map(|_| panels::course::panel(&self.experiment, view.window)));
        scene.findings =
            findings::on_screen(&self.experiment, frame.estimators, shown, &frame.config);
        scene.front(match self.experiment.source {
            Source::Log(_) => &["ranges", "errors", "residuals"],
            _ => &["stage", "ranges", "residuals"],
        });
        narration::describe(&frame, &mut scene);
        if view.maths {
            scene.maths = maths::equations(&frame);
        }
        scene
    }

    fn outcome(&self) -> Outcome {
        let estimators = self.estimators.borrow();
        results::outcome(&self.experiment.dataset, &estimators.last(&self.experiment))
    }

    fn answer(&self) -> Option<Answer> {
        let Experiment { source: Source::Log(_), dataset, .. } = &*self.experiment else {
            return None;
        };
        Some(answer::of(dataset, &self.estimators.borrow().last(&self.experiment)))
    }

    fn corrections(&self, estimator: &str) -> Option<Corrections> {
        let Experiment { source: Source::Log(_), log, dataset, .. } = &*self.experiment else {
            return None;
        };
        Corrections::of_ranging(
            estimator,
            log,
            dataset,
            &self.estimators.borrow().last(&self.experiment),
        )
    }

    fn time_zero(&self) -> Option<f64> {
        matches!(self.experiment.source, Source::Log(_)).then_some(0.0)
    }

    fn options(&self, key: &str) -> Vec<String> {
        let dataset = &self.experiment.dataset;
        let deployment = |&index| dataset.deployments.id(index).to_owned();
        match key {
            "holdout" => holdout::offers(&self.experiment.log),
            "mapped" => dataset.mapped.iter().map(deployment).filter(|id| !id.is_empty()).collect(),
            "anchors" | "newcomer" | "reference_tx" | "reference_rx" => {
                dataset.nodes.ids().to_vec()
            }
            _ => Vec::new(),
        }
    }

    fn downloads(&self) -> Vec<Download> {
        downloads::offered(&self.experiment)
    }

    fn download(&self, id: &str) -> Option<String> {
        downloads::write(id, &self.experiment, &self.estimators.borrow().last(&self.experiment))
    }
}
