//! The `sensors` lab: can sensors calibrate each other without knowing the signal?

mod answer;
mod downloads;
mod experiment;
mod findings;
mod holdout;
mod maths;
mod narration;
mod overview;
mod panels;
mod prediction;
mod presets;
mod results;
mod settings;
mod state;
mod tour;
mod trail;

use self::experiment::{CUT, Experiment, PIN};
use self::panels::Frame;
use self::state::State;
use super::{
    Answer, Download, Goal, Lab, Outcome, Progress, RowChoice, Run, Sample, SampleSource, Setup,
    Started, View,
};
use crate::Error;
use crate::apply::Corrections;
use crate::scene::Scene;
use crate::trace::{Log, Records};

pub const LAB: Lab = Lab {
    name: "sensors",
    title: "Sensors",
    question: "Can sensors correct one another when none knows the truth?",
    paper: "Stanković, Stanković and Johansson, “A Consensus-Based Distributed Calibration \
            Algorithm for Sensor Networks”",
    settings: super::with_shared_settings!(settings::TABLE),
    presets: presets::PRESETS,
    verbs: &[(PIN, 1), (CUT, 2)],
    tour: tour::TOUR,
    sample: Sample {
        title: "Four TelosB motes, two indoors and two outdoors",
        source: SampleSource::Recorded {
            file: "telosb-single-hop.csv.gz",
            credit: "Suthaharan, Alzahrani, Rajasegarar, Leckie and Palaniswami, ISSNIP 2010 \
                     (ODC-By 1.0, CC BY 4.0)",
        },
        real: None,
        settings: &[],
    },
    answer_by: Some(crate::analysis::sensors::methods::BATCH.name),
    evidence: &["raw", "residuals"],
    labels: results::LABELS,
    simulate,
    replay,
};

fn simulate(setup: &Setup) -> Started {
    Ok(Box::new(State::new(Experiment::simulation(setup)?)?))
}

fn replay(setup: &Setup, log: &Log) -> Started {
    let Records::Sensors(log) = &log.records else {
        return Err(Error::unusable("These files hold no sensor readings to calibrate."));
    };
    Ok(Box::new(State::new(Experiment::replay(setup, log)?)?))
}

impl Run for State {
    fn steps(&self) -> usize {
        self.estimators.steps()
    }

    fn step(&mut self) -> Result<(), Error> {
        self.advance()
    }

    fn footprint(&self) -> usize {
        self.clone_bytes()
    }

    fn scene(&self, view: &View) -> Scene {
        let frame = Frame::new(self, view.settings.typed());
        let mut scene = Scene { findings: findings::all(self), ..Scene::default() };
        scene.panels = frame.panels(view);
        scene.front(match frame.truth {
            Some(_) => &["stage", "gains", "offsets", "gains_compensated"],
            None => &["coefficients", "raw", "calibrated"],
        });
        narration::describe(&mut scene, &frame);
        if view.maths {
            scene.maths = maths::equations(&frame);
        }
        scene
    }

    fn outcome(&self) -> Outcome {
        results::outcome(self, findings::all(self))
    }

    fn answer(&self) -> Option<Answer> {
        answer::of(self)
    }

    fn corrections(&self, estimator: &str) -> Option<Corrections> {
        let (log, _) = self.experiment.log()?;
        let nodes = self.nodes(self.experiment.best_first()[0]);
        Corrections::of_sensors(estimator, log, &self.experiment.colocation, nodes)
    }

    fn work(&self, _: Goal) -> Result<Option<Progress>, Error> {
        self.holdout.borrow_mut().work(&self.experiment)
    }

    fn time_zero(&self) -> Option<f64> {
        self.experiment.log().map(|(_, preparation)| overview::zero(preparation))
    }

    fn time_at(&self, step: usize) -> Option<f64> {
        self.experiment.truth().map(|_| step as f64)
    }

    fn magnify(&mut self, steps: usize) {
        self.restart_trails(steps);
    }

    fn row_choice(&self) -> Option<RowChoice> {
        let colocation = &self.experiment.colocation;
        Some(RowChoice::reference(colocation.ids_of(colocation.references())))
    }

    fn options(&self, key: &str) -> Vec<String> {
        self.experiment.choices(key)
    }

    fn downloads(&self) -> Vec<Download> {
        downloads::offered(&self.experiment)
    }

    fn download(&self, id: &str) -> Option<String> {
        downloads::write(self, id)
    }
}
