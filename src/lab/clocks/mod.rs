//! The `clocks` lab: how chance comparisons put a whole network on one clock.

mod answer;
mod curves;
mod downloads;
mod experiment;
mod findings;
mod large;
mod maths;
mod narration;
mod panels;
mod presets;
mod results;
mod scenario;
mod scoring;
mod settings;
mod state;
mod tour;

use self::experiment::Experiment;
use self::settings::ViewConfig;
use self::state::State;
use super::{
    Answer, Download, Lab, Outcome, Recording, RowChoice, Run, Sample, SampleSource, Setup,
    Started, View,
};
use crate::Error;
use crate::analysis::clocks::{Options, Report};
use crate::apply::Corrections;
use crate::scene::Scene;
use crate::trace::{Log, Records};

pub const LAB: Lab = Lab {
    name: "clocks",
    title: "Clocks",
    question: "How can clocks that meet only by chance agree on the time?",
    paper: "Ando and Ono, A Bayesian Theory of Cooperative Calibration and Synchronization in \
            Sensor Networks",
    settings: super::with_shared_settings!(settings::TABLE),
    presets: presets::PRESETS,
    verbs: &[(scenario::MEET, 2), (scenario::ACCURATE, 1)],
    tour: tour::TOUR,
    sample: Sample {
        title: "Six motes, with bad stamps and a reboot",
        source: SampleSource::Simulated { preset: "faults" },
        real: Some(Recording {
            about: "Four motes stamp each other's packets in `1218525201390.report`, of TinyOS \
                    contrib's `TestPacketTimeStamp`.",
            address: "https://github.com/x3ro/tinyos-legacy",
            credit: "Brano Kusy, Stanford, 2008",
        }),
        settings: &[],
    },
    answer_by: Some("kalman"),
    evidence: &["offsets", "innovations"],
    labels: results::LABELS,
    simulate: |setup| start(Experiment::simulate(setup)?),
    replay,
};

/// A short run takes this many events a second, slow enough to read the narration.
const SLOWEST_PACE: f64 = 0.6;

/// A long run plays faster, so that it lasts this many seconds.
const LONGEST_PLAY: f64 = 40.0;

fn replay(setup: &Setup, log: &Log) -> Started {
    let Records::Clocks(records) = &log.records else {
        return Err(Error::unusable("This log holds no clock comparisons."));
    };
    start(Experiment::replay(setup, records)?)
}

fn start(experiment: Experiment) -> Started {
    if experiment.problem.needs_batch() {
        Ok(Box::new(large::Stages::new(experiment)?))
    } else {
        Ok(Box::new(State::new(experiment)?))
    }
}

impl Run for State {
    fn steps(&self) -> usize {
        self.problem().log.events.len() * self.experiment.steps_per_event
    }

    fn step(&mut self) -> Result<(), Error> {
        self.advance()
    }

    fn footprint(&self) -> usize {
        size_of::<Self>() + self.estimators.bytes() + self.curves.bytes()
    }

    fn scene(&self, view: &View) -> Scene {
        let config: ViewConfig = view.settings.typed();
        let shown = self.shown(config.show.as_deref());
        let mut scene = Scene {
            panels: panels::all(self, shown, &config, view.resolution),
            findings: findings::on_page(findings::of(self), shown.name(), shown.limit().name()),
            maths: if view.maths { maths::of(self, shown) } else { Vec::new() },
            ..Scene::default()
        };
        scene.front(match self.experiment.is_simulated() {
            true => &["stage", "confidence", "covariance"],
            false => &["offsets", "skews", "innovations"],
        });
        narration::describe(self, shown, &mut scene);
        scene
    }

    fn outcome(&self) -> Outcome {
        results::outcome(&self.experiment, results::of_estimators(self), findings::of(self))
    }

    fn answer(&self) -> Option<Answer> {
        let is_log = !self.experiment.is_simulated();
        is_log.then(|| answer::of(self.problem(), Report::of(&self.estimators)))
    }

    fn corrections(&self, _: &str) -> Option<Corrections> {
        let report = (!self.experiment.is_simulated()).then(|| Report::of(&self.estimators))?;
        Corrections::of_clocks(self.problem(), &report, Some(self.estimators.best()))
    }

    fn pace(&self) -> f64 {
        let events = (self.problem().log.events.len() as f64 / LONGEST_PLAY).max(SLOWEST_PACE);
        events * self.experiment.steps_per_event as f64
    }

    fn time_zero(&self) -> Option<f64> {
        let is_along_log = !self.experiment.is_simulated() && curves::is_timed(self.problem());
        is_along_log.then(|| self.problem().log.events[0].time)
    }

    fn time_at(&self, step: usize) -> Option<f64> {
        Some(curves::abscissa(self.problem(), step.div_ceil(self.experiment.steps_per_event)))
    }

    fn magnify(&mut self, steps: usize) {
        self.curves.restart(steps.div_ceil(self.experiment.steps_per_event));
    }

    fn row_choice(&self) -> Option<RowChoice> {
        let problem = self.problem();
        Some(RowChoice::reference(problem.reference().map(|node| problem.id(node))))
    }

    fn options(&self, key: &str) -> Vec<String> {
        let ids = self.problem().log.nodes.ids().iter().cloned();
        match key {
            "reference" | "accurate" => ids.chain([Options::NO_NODE.into()]).collect(),
            _ => Vec::new(),
        }
    }

    fn downloads(&self) -> Vec<Download> {
        downloads::offered(&self.experiment, self.estimators.filter().is_some())
    }

    fn download(&self, id: &str) -> Option<String> {
        match self.downloads().into_iter().find(|download| download.id == id)? {
            Download::TRACE => Some(downloads::trace(self.problem())),
            downloads::REJECTED => {
                Some(downloads::rejected(self.problem(), self.estimators.filter()?))
            }
            _ => Some(downloads::offsets(
                self.estimators.chosen().map(|it| (it.name(), it.clocks())),
            )),
        }
    }
}
