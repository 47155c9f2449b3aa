//! What never changes in a run, for a simulation and for a replay alike.

use std::cell::RefCell;
use std::rc::Rc;

use super::scenario;
use super::settings::Config;
use crate::Error;
use crate::analysis::clocks::methods::{self, Method};
use crate::analysis::clocks::problem::Problem;
use crate::estimate::clocks::{Confidence, Solver};
use crate::lab::Setup;
use crate::light::Logged;
use crate::observation::clocks::ClockLog;
use crate::simulate::clocks::{Field, Layout, Truth, World};

/// The steps that one event takes while its rounds are watched.
const WATCHED_STEPS: usize = 16;

/// Steepest descent needs some 10⁴ rounds an event at this size, and 10⁵ at fifty nodes.
const MAX_STEEPEST_NODES: usize = 12;

#[derive(Debug)]
pub struct Experiment {
    pub config: Config,
    pub methods: Vec<&'static Method>,
    pub problem: Rc<Problem>,
    pub source: Source,
    pub steps_per_event: usize,
    /// The latest Λ that a scene asked for, and the number of events in it.
    confidence: RefCell<Option<(usize, Rc<Confidence>)>>,
}

#[derive(Debug)]
pub enum Source {
    Simulation(Simulation),
    Log { has_interventions: Logged<bool> },
}

/// What only a simulation has. Panels and scores read it, and estimators never do.
#[derive(Debug)]
pub struct Simulation {
    pub truth: Truth,
    pub field: Field,
    pub layout: Layout,
    /// Whether there are bad stamps, or a clock that jumps.
    has_faults: bool,
}

impl Experiment {
    pub fn simulate(setup: &Setup) -> Result<Self, Error> {
        let config: Config = setup.settings.typed();
        let scenario = scenario::of(&config)?;
        let steps_per_event = steps_per_event(&config);
        let actions = scenario::actions(&setup.interventions, config.nodes, steps_per_event)?;
        let World { log, truth, field } = World::new(&scenario, setup.seed, &actions);
        let has_faults = scenario.outliers > 0.0 || scenario.fault.is_some();
        let simulation = Simulation { truth, field, layout: scenario.layout, has_faults };
        let mut options = config.options();
        if config.nodes <= MAX_STEEPEST_NODES {
            options.solver.get_or_insert(Solver::Steepest);
        }
        let problem = Problem::with_model(Rc::new(log), options, scenario.model)?;
        Self::new(config, problem, Source::Simulation(simulation))
    }

    pub fn replay(setup: &Setup, log: &Rc<ClockLog>) -> Result<Self, Error> {
        let config: Config = setup.settings.typed();
        let problem = Problem::of_log(Rc::clone(log), config.options())?;
        let has_interventions = !setup.interventions.is_empty();
        Self::new(
            config,
            problem,
            Source::Log { has_interventions: Logged::new(has_interventions) },
        )
    }

    fn new(config: Config, problem: Problem, source: Source) -> Result<Self, Error> {
        let methods = methods::chosen(&problem, &config.estimators)?;
        Ok(Self {
            steps_per_event: steps_per_event(&config),
            problem: Rc::new(problem),
            confidence: RefCell::default(),
            config,
            methods,
            source,
        })
    }

    pub fn simulation(&self) -> Option<&Simulation> {
        match &self.source {
            Source::Simulation(simulation) => Some(simulation),
            Source::Log { .. } => None,
        }
    }

    pub fn is_simulated(&self) -> bool {
        self.simulation().is_some()
    }

    /// Whether constant offsets are known to describe the events.
    pub fn has_constant_offsets(&self) -> bool {
        !self.problem.model.drifts() && self.simulation().is_some_and(|world| !world.has_faults)
    }

    /// Λ after this many events. Only scenes need it, so it catches up when one asks.
    pub fn confidence_after(&self, events: usize) -> Rc<Confidence> {
        let mut cache = self.confidence.borrow_mut();
        cache.take_if(|(absorbed, _)| *absorbed > events);
        let (absorbed, confidence) =
            cache.get_or_insert_with(|| (0, Rc::new(self.problem.confidence_after(0))));
        for event in &self.problem.log.events[*absorbed..events] {
            Rc::make_mut(confidence).absorb(event).expect("the events have been checked");
        }
        *absorbed = events;
        Rc::clone(confidence)
    }
}

fn steps_per_event(config: &Config) -> usize {
    let mut methods = config.estimators.iter().flat_map(|name| methods::find(name));
    let has_rounds = methods.any(|method| method.converges_to.is_some());
    if config.watch_rounds && has_rounds { WATCHED_STEPS } else { 1 }
}
