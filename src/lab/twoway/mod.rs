//! The `twoway` lab: the offset between two clocks when delays follow an unknown law.
//!
//! The timeline steps through the exchanges of one pair of nodes. What stands apart from it is
//! background work: a simulation's Monte Carlo [`trials`], and a log's other [`peers`].

mod answer;
mod downloads;
mod estimators;
mod experiment;
mod findings;
mod maths;
mod narration;
mod panels;
mod peers;
mod presets;
mod results;
mod scoring;
mod settings;
mod simulation;
mod state;
mod tour;
mod trials;
mod words;

use self::estimators::Estimates;
use self::experiment::{Experiment, Source};
use self::state::{Snapshot, State};
use super::{
    Answer, Download, Goal, Lab, Outcome, Progress, Recording, RowChoice, Run, Sample,
    SampleSource, Setup, Started, View,
};
use crate::Error;
use crate::analysis::twoway::methods::ANSWER;
use crate::apply::Corrections;
use crate::estimate::twoway::Options;
use crate::observation::Timestamp;
use crate::scene::Scene;
use crate::trace::{Log, Records};

pub const LAB: Lab = Lab {
    name: "twoway",
    title: "Two-way",
    question: "How far apart are two clocks, if the delays are unpredictable?",
    paper: "Kim, Lee, Serpedin and Qaraqe, A robust clock synchronization algorithm for wireless \
            sensor networks",
    settings: super::with_shared_settings!(settings::SETTINGS),
    presets: presets::PRESETS,
    verbs: &[],
    tour: tour::TOUR,
    sample: Sample {
        title: "Twenty minutes between two drifting motes",
        source: SampleSource::Simulated { preset: "motes" },
        real: Some(Recording {
            about: "An ntpd `rawstats` log of April 2001 has 25,527 exchanges with 20 servers.",
            address: "https://github.com/OskarKinomoto/WWSI-PP",
            credit: "From the repository of OskarKinomoto",
        }),
        settings: &[],
    },
    answer_by: Some(ANSWER.name),
    evidence: &["estimates", "summaries", "delays", "frequency", "histogram"],
    labels: results::LABELS,
    simulate,
    replay,
};

fn simulate(setup: &Setup) -> Started {
    Ok(Box::new(State::new(Experiment::simulate(setup)?)?))
}

fn replay(setup: &Setup, log: &Log) -> Started {
    let Records::Twoway(log) = &log.records else {
        return Err(Error::unusable("This log holds no two-way exchanges."));
    };
    Ok(Box::new(State::new(Experiment::replay(setup, log)?)?))
}

impl Run for State {
    fn steps(&self) -> usize {
        self.experiment.steps()
    }

    fn step(&mut self) -> Result<(), Error> {
        self.advance()
    }

    fn footprint(&self) -> usize {
        let Options { particles, components, window, .. } = self.experiment.peer.options;
        let numbers = 2 * (particles + 2 * window) * (components + 6) + 10 * self.arrived.min(2048);
        numbers * size_of::<f64>() + size_of_val(self.trail.as_slice())
    }

    fn scene(&self, view: &View) -> Scene {
        let now = Snapshot { window: view.window, ..self.snapshot() };
        let mut scene = Scene {
            // The table of estimators shows what concerns only one of them.
            findings: findings::of(self).into_iter().filter(|it| it.estimator.is_none()).collect(),
            panels: panels::all(&now, &view.settings.typed()),
            maths: if view.maths { maths::equations(&now) } else { Vec::new() },
            ..narration::scene(&now)
        };
        if self.experiment.simulation().is_some() {
            scene.front(&["stage", "estimates", "mse"]);
        }
        scene
    }

    fn outcome(&self) -> Outcome {
        results::outcome(&self.snapshot())
    }

    fn answer(&self) -> Option<Answer> {
        self.experiment
            .simulation()
            .is_none()
            .then(|| answer::of(&self.snapshot(), &self.experiment.peers()))
    }

    fn corrections(&self, estimator: &str) -> Option<Corrections> {
        let Experiment { source: Source::Log(_), log, peer, .. } = &*self.experiment else {
            return None;
        };
        let estimates = results::final_estimates(&self.snapshot(), self.experiment.lead());
        let peers = self.experiment.peers().into_iter().zip(estimates);
        Corrections::of_twoway(estimator, log.as_ref()?, &peer.row.id, peers)
    }

    fn brief(&self) -> Option<(Outcome, Answer)> {
        let experiment = &*self.experiment;
        if experiment.simulation().is_some() || experiment.methods != [ANSWER] {
            return None;
        }
        // The peer's summary has run this estimator already.
        let estimates = Estimates::of_summary(&experiment.peer).into();
        let end = Snapshot { estimates, ..self.snapshot() };
        Some((results::of_estimators(&end), answer::of(&end, &experiment.peers())))
    }

    fn pace(&self) -> f64 {
        (self.steps() as f64 / 30.0).max(1.5)
    }

    fn work(&self, goal: Goal) -> Result<Option<Progress>, Error> {
        match &self.experiment.source {
            Source::Simulation(simulation, trials) => trials.borrow_mut().work(simulation, goal),
            Source::Log(replay) => replay.peers.borrow_mut().work(&self.experiment.methods),
        }
    }

    fn time_zero(&self) -> Option<f64> {
        let Source::Log(replay) = &self.experiment.source else { return None };
        let peers = replay.peers.borrow();
        Some(peers.log.start(peers.watched)?.seconds_since(Timestamp::default()))
    }

    fn time_at(&self, step: usize) -> Option<f64> {
        match self.experiment.source {
            Source::Simulation(..) => Some(step as f64),
            Source::Log(_) => self.experiment.places.get(step.saturating_sub(1)).copied(),
        }
    }

    fn magnify(&mut self, steps: usize) {
        self.trail.clear();
        self.stride = state::stride(steps);
    }

    fn row_choice(&self) -> Option<RowChoice> {
        let ids = vec![self.experiment.peer.row.id.clone()];
        Some(RowChoice { key: "peer", role: "the peer on show", ids })
    }

    fn options(&self, key: &str) -> Vec<String> {
        let log = self.experiment.log.as_ref().filter(|_| key == "peer");
        log.map_or_else(Vec::new, |log| log.peers.ids().to_vec())
    }

    fn downloads(&self) -> Vec<Download> {
        let trace = self.experiment.simulation().map(|_| Download::TRACE);
        trace.into_iter().chain(downloads::TABLES).collect()
    }

    fn download(&self, id: &str) -> Option<String> {
        downloads::write(&self.snapshot(), id)
    }
}
