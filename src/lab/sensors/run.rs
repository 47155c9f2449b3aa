//! The state of a run, and its step.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use super::forecast::Forecast;
use super::holdout::Holdout;
use super::learner::Learner;
use super::panels::Overview;
use super::study::{Estimator, Lines, Study};
use super::trail::{RECORDS, Snapshot, Trail};
use super::{downloads, outcome, panels, wiring};
use crate::estimate::sensors::Calibration;
use crate::lab::{Download, Goal, History, LabError, Outcome, Progress, Run, Setup, View};
use crate::scene::Scene;
use crate::simulate::sensors::Layout;

/// What all clones of a run have in common.
pub(super) struct Shared {
    pub study: Study,
    pub setup: Setup,
    /// The graph before any pin, trust or cut.
    pub layout: Layout,
    pub holdout: Option<RefCell<Holdout>>,
    /// A log's readings as drawn, made when first wanted.
    pub overview: OnceCell<Overview>,
    /// The spread that each recursion ends with, likewise.
    final_spreads: [OnceCell<Option<f64>>; 2],
}

#[derive(Clone)]
pub(super) struct SensorsRun {
    pub shared: Rc<Shared>,
    pub learner: Learner,
    pub forecast: Rc<Forecast>,
    /// One for each of the learner's recursions.
    pub trails: Vec<Trail>,
    /// The disagreement that the slowest mode predicts, now and over time.
    predicted: f64,
    pub prediction: History,
    /// The node whose step the maths follows, and its line in each recursion before that step.
    pub focus: usize,
    pub before: [Calibration; 2],
}

impl SensorsRun {
    pub fn new(study: Study, setup: &Setup) -> Result<Self, LabError> {
        let layout = wiring::layout(&study, setup)?;
        let learner =
            Learner::new(&study, &study.readings, &study.fitted(), &layout.network, setup)?;
        let first = learner.recursions.iter().filter_map(|each| Snapshot::of(&study, each, 0));
        let trails: Vec<Trail> = first.map(|snapshot| Trail::new(&snapshot)).collect();
        let forecast = Rc::new(Forecast::new(&study, &learner));
        let holdout = Holdout::plan(&study, setup.settings.number("holdout")).map(RefCell::new);
        let focus = (0..study.sensors()).find(|node| !learner.pinned.contains(node)).unwrap_or(0);
        let (overview, final_spreads) = Default::default();
        let shared =
            Shared { study, setup: setup.clone(), layout, holdout, overview, final_spreads };
        let mut run = Self {
            shared: Rc::new(shared),
            predicted: trails.first().map_or(f64::NAN, |trail| trail.first_disagreement),
            prediction: History::new(1, RECORDS),
            before: [Calibration::IDENTITY; 2],
            learner,
            forecast,
            trails,
            focus,
        };
        run.prediction.record(0.0, [run.predicted]);
        Ok(run)
    }

    pub fn study(&self) -> &Study {
        &self.shared.study
    }

    /// The estimators that were asked for.
    pub fn estimators(&self) -> impl Iterator<Item = Estimator> {
        let settings = &self.shared.setup.settings;
        Estimator::ALL.into_iter().filter(|each| settings.includes("estimators", each.name()))
    }

    /// An estimator's lines as they are now.
    pub fn lines(&self, estimator: Estimator) -> Lines {
        match self.learner.recursion(estimator) {
            Some(recursion) => recursion.lines(&self.study().fits),
            None => self.study().fitted(),
        }
    }

    /// The recursion with this index as it is now, unless it has blown up.
    pub fn snapshot(&self, index: usize) -> Option<Snapshot> {
        Snapshot::of(self.study(), self.learner.recursions.get(index)?, self.learner.sample())
    }

    /// The spread that an estimator now leaves in a log: exact at the end, and from a sample of
    /// the log on the way there.
    pub fn spread(&self, estimator: Estimator) -> Option<f64> {
        let (study, learner) = (self.study(), &self.learner);
        match learner.recursions.iter().position(|each| each.estimator == estimator) {
            None => study.spread_fitted,
            Some(index) if learner.taken < learner.steps() => {
                Some(self.snapshot(index)?.disagreement)
            }
            Some(index) => *self.shared.final_spreads[index]
                .get_or_init(|| study.spread(&self.lines(estimator), 0..study.readings.samples())),
        }
    }

    fn record(&mut self) {
        let step = self.learner.taken;
        for index in 0..self.trails.len() {
            if let Some(snapshot) = self.snapshot(index) {
                self.trails[index].record(step, &snapshot);
            }
        }
        self.prediction.record(step as f64, [self.predicted]);
    }
}

impl Run for SensorsRun {
    fn steps(&self) -> usize {
        self.learner.steps()
    }

    fn step(&mut self) -> Result<(), LabError> {
        if self.learner.intervene().map_err(LabError::unusable)? {
            self.forecast = Rc::new(Forecast::new(self.study(), &self.learner));
            let latest = self.snapshot(self.trails.len().saturating_sub(1));
            self.predicted = latest.map_or(f64::NAN, |snapshot| snapshot.disagreement);
        }
        for (before, recursion) in self.before.iter_mut().zip(&self.learner.recursions) {
            *before = recursion.consensus.calibration(self.focus);
        }
        self.learner.absorb(&self.shared.study.readings);
        let taken = self.learner.taken;
        if let Some(rate) = self.forecast.rate() {
            self.predicted *= libm::exp(-rate * self.learner.step_size.at(taken as u64));
        }
        // Most happens at the start, which gets four records to each doubling of the step.
        let stride = self.steps().div_ceil(RECORDS);
        let early = taken < 2 * stride && taken >> taken.trailing_zeros() < 8;
        if early || taken.is_multiple_of(stride) || taken == self.steps() {
            self.record();
        }
        Ok(())
    }

    fn footprint(&self) -> usize {
        self.learner.footprint() + self.trails.iter().map(Trail::footprint).sum::<usize>()
    }

    fn scene(&self, view: &View) -> Scene {
        panels::scene(self, view)
    }

    fn outcome(&self) -> Outcome {
        outcome::of(self)
    }

    fn work(&self, _: Goal) -> Result<Option<Progress>, LabError> {
        let Shared { study, setup, layout, holdout: Some(holdout), .. } = &*self.shared else {
            return Ok(None);
        };
        holdout.borrow_mut().work(study, &layout.network, setup)
    }

    fn options(&self, key: &str) -> Vec<String> {
        match (key, self.study().recording()) {
            ("signal", Some(recording)) => recording.log.signals.clone(),
            ("only" | "reference" | "trusted", Some(recording)) => recording.choices(),
            ("reference" | "trusted", None) => self.study().ids.clone(),
            _ => Vec::new(),
        }
    }

    fn downloads(&self) -> Vec<Download> {
        downloads::offered(self.study())
    }

    fn download(&self, id: &str) -> Option<String> {
        downloads::write(self, id)
    }
}
