//! A second fit without the end of the log, scored on that end.

use std::ops::Range;

use super::learner::Learner;
use super::study::{Estimator, Lines, Study, unchanged};
use crate::estimate::sensors::{Batch, Network};
use crate::lab::{LabError, Progress, Setup};
use crate::observation::sensors::Readings;

/// Neither part may be shorter than this.
const MIN_SAMPLES: usize = 5;

/// The links × steps of one slice of work.
const SLICE_MESSAGES: usize = 1_000_000;

pub(super) struct Holdout {
    /// The samples held out.
    pub samples: Range<usize>,
    /// The spread on them before calibration, and after it by estimator.
    pub raw: Option<f64>,
    scores: [Option<f64>; 3],
    stage: Stage,
}

enum Stage {
    Waiting,
    Learning(Box<(Readings, Lines, Learner)>),
    Done,
}

impl Holdout {
    /// `None` for a simulation, for a share of zero, and for a log too short to split.
    pub fn plan(study: &Study, share: f64) -> Option<Self> {
        let total = study.readings.samples();
        let held = (share * total as f64).round() as usize;
        let possible = study.recording().is_some() && held.min(total - held) >= MIN_SAMPLES;
        let samples = total - held..total;
        possible.then_some(Self { samples, raw: None, scores: [None; 3], stage: Stage::Waiting })
    }

    pub fn score(&self, estimator: Estimator) -> Option<f64> {
        self.scores[estimator as usize]
    }

    pub fn work(
        &mut self,
        study: &Study,
        network: &Network,
        setup: &Setup,
    ) -> Result<Option<Progress>, LabError> {
        if let Stage::Waiting = self.stage {
            self.start(study, network, setup)?;
        }
        let Stage::Learning(state) = &mut self.stage else { return Ok(None) };
        let (readings, fitted, learner) = &mut **state;
        let slice = SLICE_MESSAGES.div_ceil(network.size().max(study.sensors()));
        for _ in 0..slice.min(learner.steps() - learner.taken) {
            learner.intervene().map_err(LabError::unusable)?;
            learner.absorb(readings);
        }
        let (done, total) = (learner.taken, learner.steps());
        if done < total {
            return Ok(Some(Progress { label: "Scoring on the held-out samples", done, total }));
        }
        for recursion in &learner.recursions {
            let score = study.spread(&recursion.lines(fitted), self.samples.clone());
            self.scores[recursion.estimator as usize] = score;
        }
        self.stage = Stage::Done;
        Ok(None)
    }

    fn start(&mut self, study: &Study, network: &Network, setup: &Setup) -> Result<(), LabError> {
        let cell = |sample, sensor| study.readings.get(sample, sensor);
        let readings = Readings::from_fn(self.samples.start, study.sensors(), cell);
        let fits =
            Batch::fit_roles(&readings, &study.diagnosis.roles, study.diagnosis.offsets_only);
        let fitted: Lines = fits.iter().map(|fit| fit.map(|fit| fit.calibration)).collect();
        self.raw = study.spread(&unchanged(&fitted), self.samples.clone());
        self.scores[Estimator::Batch as usize] = study.spread(&fitted, self.samples.clone());
        let learner = Learner::new(study, &readings, &fitted, network, setup)?;
        self.stage = Stage::Learning(Box::new((readings, fitted, learner)));
        Ok(())
    }
}
