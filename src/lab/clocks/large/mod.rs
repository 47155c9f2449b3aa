//! A network too large for a dense Σ. Each step takes in a tenth of the events, and the sparse
//! solver works out the posterior when it is asked for.

mod panels;

use std::cell::RefCell;
use std::rc::Rc;

use super::experiment::Experiment;
use super::settings::Topology;
use super::{answer, downloads, results};
use crate::analysis::clocks::batch::Batch;
use crate::analysis::clocks::methods::DIRECT;
use crate::analysis::clocks::problem::MAX_DENSE_NODES;
use crate::analysis::clocks::{Report, findings};
use crate::apply::Corrections;
use crate::lab::{Answer, Download, Outcome, Run, View};
use crate::scene::Scene;
use crate::{Error, Finding, format};

const STAGES: usize = 10;

/// Stages a second. A factorisation of 100,000 nodes takes about a second.
const PACE: f64 = 0.5;

#[derive(Clone)]
pub struct Stages {
    experiment: Rc<Experiment>,
    stage: usize,
    /// The latest stage that any clone solved.
    solved: Rc<RefCell<Option<Rc<Solved>>>>,
}

struct Solved {
    batch: Batch,
    /// The latest that a scene asked for.
    neighbourhood: RefCell<Option<Rc<panels::Neighbourhood>>>,
}

impl Stages {
    pub fn new(experiment: Experiment) -> Result<Self, Error> {
        Batch::check(&experiment.problem, &experiment.methods)?;
        Ok(Self { experiment: Rc::new(experiment), stage: 0, solved: Rc::default() })
    }

    fn solve(&self) -> Result<Rc<Solved>, Error> {
        let problem = &self.experiment.problem;
        let events = (problem.log.events.len() * self.stage).div_ceil(self.steps().max(1));
        // Taking it frees the old factor before a new one is made.
        let solved = match self.solved.take().filter(|solved| solved.batch.events == events) {
            Some(solved) => solved,
            None => {
                let batch = Batch::solve(Rc::clone(problem), events)?;
                Rc::new(Solved { batch, neighbourhood: RefCell::default() })
            }
        };
        self.solved.replace(Some(Rc::clone(&solved)));
        Ok(solved)
    }

    fn findings(&self, batch: &Batch) -> Vec<Finding> {
        let experiment = &self.experiment;
        let mut all = findings::of_batch(batch);
        all.extend((!experiment.has_constant_offsets()).then(findings::drift_ignored));
        all.extend(super::findings::idle_interventions(experiment));
        let is_kept = matches!(experiment.config.topology, Topology::Grid | Topology::Line);
        if experiment.is_simulated() && !is_kept {
            let limit = format::count(MAX_DENSE_NODES);
            let text =
                format!("Above {limit} nodes the network is a grid, unless `topology` is line.");
            all.push(Finding::warning("topology_replaced", text));
        }
        all
    }
}

fn unsolved(error: &Error) -> Vec<Finding> {
    vec![Finding::error("unsolved", error.to_string())]
}

impl Run for Stages {
    fn steps(&self) -> usize {
        STAGES.min(self.experiment.problem.log.events.len())
    }

    fn step(&mut self) -> Result<(), Error> {
        self.stage += 1;
        Ok(())
    }

    fn footprint(&self) -> usize {
        size_of::<Self>()
    }

    fn scene(&self, view: &View) -> Scene {
        match self.solve() {
            Ok(solved) => {
                let findings =
                    super::findings::on_page(self.findings(&solved.batch), DIRECT, DIRECT);
                panels::scene(&self.experiment, &solved, findings, view)
            }
            Err(error) => Scene { findings: unsolved(&error), ..Scene::default() },
        }
    }

    fn outcome(&self) -> Outcome {
        let experiment = &self.experiment;
        match self.solve() {
            Ok(solved) => {
                let estimators = results::of_batch(experiment, &solved.batch);
                results::outcome(experiment, estimators, self.findings(&solved.batch))
            }
            Err(error) => results::outcome(experiment, Vec::new(), unsolved(&error)),
        }
    }

    fn answer(&self) -> Option<Answer> {
        let solved = self.solve().ok().filter(|_| !self.experiment.is_simulated())?;
        Some(answer::of(&self.experiment.problem, Report::of_batch(&solved.batch)))
    }

    fn corrections(&self, _: &str) -> Option<Corrections> {
        let solved = self.solve().ok().filter(|_| !self.experiment.is_simulated())?;
        let report = Report::of_batch(&solved.batch);
        Corrections::of_clocks(&self.experiment.problem, &report, None)
    }

    fn pace(&self) -> f64 {
        PACE
    }

    fn downloads(&self) -> Vec<Download> {
        downloads::offered(&self.experiment, false)
    }

    fn download(&self, id: &str) -> Option<String> {
        Some(match self.downloads().into_iter().find(|download| download.id == id)? {
            Download::TRACE => downloads::trace(&self.experiment.problem),
            _ => downloads::offsets(self.solve().map(|solved| (DIRECT, solved.batch.clocks()))),
        })
    }
}
