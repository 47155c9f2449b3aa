//! A simulated network under each synchronizer, a frame a step.

mod charts;
mod guard_panels;
mod lane;
mod network_panel;
mod notices;
mod outcome;
mod plan;
mod scene;
mod studies;
mod timeline;
mod trace;

use std::cell::RefCell;
use std::rc::Rc;

use self::lane::Lane;
pub use self::plan::{Crystals, Origin, Plan};
use self::studies::Studies;
use crate::lab::{Download, Goal, LabError, Outcome, Progress, Run, Setup, Started, View};
use crate::scene::Scene;
use crate::simulate::tdma::World;

/// Frames a second at normal speed: slow enough to follow, but no run lasts over a minute.
const SLOWEST_PACE: f64 = 6.0;
const LONGEST_PLAY_SECONDS: f64 = 60.0;

/// A run no longer than this plays a frame a second.
const SHORT_RUN_FRAMES: usize = 20;

pub fn start(setup: &Setup) -> Started {
    Ok(Box::new(Simulation::new(Plan::new(setup, Crystals::from_settings(setup)?)?)))
}

#[derive(Clone)]
pub struct Simulation {
    plan: Rc<Plan>,
    world: World,
    /// One for each of the plan's methods.
    lanes: Vec<Lane>,
    studies: Rc<RefCell<Studies>>,
}

impl Simulation {
    pub fn new(plan: Plan) -> Self {
        let world = World::new(plan.scenario.clone());
        let lanes = plan.methods.iter().map(|&method| Lane::new(method, &world, plan.frames));
        Self {
            lanes: lanes.collect(),
            studies: Rc::new(RefCell::new(Studies::new(&plan))),
            plan: Rc::new(plan),
            world,
        }
    }

    /// The number of frames that have been run.
    fn frame(&self) -> usize {
        self.lanes[0].network.frame.number
    }
}

impl Run for Simulation {
    fn steps(&self) -> usize {
        self.plan.frames
    }

    fn step(&mut self) -> Result<(), LabError> {
        self.world.advance();
        self.lanes.iter_mut().for_each(|lane| lane.advance(&self.world));
        Ok(())
    }

    fn footprint(&self) -> usize {
        self.plan.scenario.receptions() + self.lanes.iter().map(Lane::footprint).sum::<usize>()
    }

    fn scene(&self, view: &View) -> Scene {
        scene::of(self, view)
    }

    fn outcome(&self) -> Outcome {
        outcome::of(self)
    }

    fn pace(&self) -> f64 {
        match self.plan.frames {
            ..=SHORT_RUN_FRAMES => 1.0,
            frames => (frames as f64 / LONGEST_PLAY_SECONDS).max(SLOWEST_PACE),
        }
    }

    fn work(&self, goal: Goal) -> Result<Option<Progress>, LabError> {
        Ok(self.studies.borrow_mut().work(goal))
    }

    fn options(&self, key: &str) -> Vec<String> {
        if key == "node" { self.plan.nodes.ids().to_vec() } else { Vec::new() }
    }

    fn downloads(&self) -> Vec<Download> {
        vec![Download::TRACE]
    }

    fn download(&self, id: &str) -> Option<String> {
        (id == Download::TRACE.id).then(|| trace::of(&self.plan))
    }
}
