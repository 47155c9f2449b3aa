//! All that is settled before the first step, for a simulation and for a replay alike.

use std::rc::Rc;

use super::PPM;
use super::scenario::{self, NONE, find_node, is_auto};
use crate::estimate::clocks::{Confidence, Model, Solver, survey};
use crate::lab::{LabError, Settings, Setup};
use crate::observation::clocks::ClockLog;
use crate::simulate::clocks::{Field, Layout, Truth, World};
use crate::trace::clocks::{SAVED, write};

/// The steps that one event takes while its rounds are watched.
const WATCHED_STEPS: usize = 16;

/// Steepest descent needs some 10⁴ rounds an event at this size, and 10⁵ at fifty nodes.
const MAX_STEEPEST_NODES: usize = 12;

/// What only a simulation has. Panels and metrics read it; estimators never do.
#[derive(Debug)]
pub struct Simulated {
    pub truth: Truth,
    pub field: Field,
    pub layout: Layout,
    /// Whether there are bad stamps, or a clock that jumps.
    pub faulty: bool,
}

/// What offsets are measured from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Frame {
    Node(usize),
    /// True time, as accurate clocks give it.
    TrueTime,
    /// True time, as the prior guesses it where no accurate clock does: the paper's Δ.
    Prior,
}

#[derive(Debug)]
pub struct Plan {
    pub settings: Settings,
    pub log: Rc<ClockLog>,
    pub model: Model,
    pub simulated: Option<Simulated>,
    pub frame: Frame,
    /// Each node that has true time, and the number of events after which it does.
    pub anchors: Vec<(usize, usize)>,
    pub solver: Solver,
    pub steps_per_event: usize,
    /// Λ after the last event, for scales that hold still.
    pub last: Confidence,
    pub noise_known: bool,
    pub warnings: Vec<String>,
}

impl Plan {
    pub fn simulate(setup: &Setup) -> Result<Self, LabError> {
        let (settings, scenario) = (&setup.settings, scenario::scenario(&setup.settings)?);
        let nodes = scenario.model.nodes;
        let actions = scenario::actions(&setup.interventions, nodes, steps_per_event(settings))?;
        let World { log, truth, field } = World::new(&scenario, setup.seed, &actions);
        let faulty = scenario.outliers > 0.0 || scenario.fault.is_some();
        let simulated = Simulated { truth, field, layout: scenario.layout, faulty };
        Self::new(settings.clone(), Rc::new(log), scenario.model, Some(simulated))
    }

    pub fn replay(settings: &Settings, log: &Rc<ClockLog>) -> Result<Self, LabError> {
        let mut settings = settings.clone();
        for (key, value) in &log.settings {
            if is_auto(&settings, key) {
                let refuse =
                    |why| LabError::Unusable(format!("In the lines above the header, {why}"));
                settings.set(key, value).map_err(refuse)?;
            }
        }
        let mut survey = survey(log, &scenario::given(&settings)).map_err(LabError::unusable)?;
        scenario::complete(&mut survey.model, &settings, &log.nodes)?;
        let mut plan = Self::new(settings, Rc::clone(log), survey.model, None)?;
        plan.noise_known = survey.noise_known;
        if !plan.noise_known {
            plan.warnings.push(
                "No comparison in the log can be checked against another, so its noise is unknown \
                 and `offset_sd` is null. Set `noise_sd`, or add a `sigma` column."
                    .into(),
            );
        }
        Ok(plan)
    }

    fn new(
        settings: Settings,
        log: Rc<ClockLog>,
        model: Model,
        simulated: Option<Simulated>,
    ) -> Result<Self, LabError> {
        let mut last = Confidence::new(&model).map_err(LabError::unusable)?;
        log.events.iter().try_for_each(|event| last.absorb(event)).map_err(LabError::unusable)?;
        let anchors = anchors(&log, &model);
        let frame = match settings.text("reference") {
            "" if anchors.is_empty() => Frame::Node(first_of_largest(&last.groups())),
            "" => Frame::TrueTime,
            NONE if log.nodes.index(NONE).is_none() => Frame::Prior,
            id => Frame::Node(find_node(&log.nodes, "reference", id)?),
        };
        let solver = match settings.text("solver") {
            "steepest" => Solver::Steepest,
            "" if simulated.is_some() && model.nodes <= MAX_STEEPEST_NODES => Solver::Steepest,
            _ => Solver::Conjugate,
        };
        let (steps_per_event, warnings) = (steps_per_event(&settings), Vec::new());
        Ok(Self {
            settings,
            log,
            model,
            simulated,
            frame,
            anchors,
            solver,
            steps_per_event,
            last,
            noise_known: true,
            warnings,
        })
    }

    pub fn reference(&self) -> Option<usize> {
        match self.frame {
            Frame::Node(node) => Some(node),
            Frame::TrueTime | Frame::Prior => None,
        }
    }

    /// "node 3" or "true time".
    pub fn frame_name(&self) -> String {
        self.reference().map_or("true time".into(), |node| format!("node {}", self.id(node)))
    }

    pub fn id(&self, node: usize) -> &str {
        self.log.nodes.id(node)
    }

    pub fn ids(&self, nodes: impl IntoIterator<Item = usize>) -> Vec<&str> {
        nodes.into_iter().map(|node| self.id(node)).collect()
    }

    pub fn drifts(&self) -> bool {
        self.model.has_skew() || self.model.diffusion > 0.0
    }

    /// Whether constant offsets may fail to describe the events.
    pub fn is_troubled(&self) -> bool {
        self.drifts() || self.simulated.as_ref().is_none_or(|world| world.faulty)
    }

    /// The nodes that have true time after this many events.
    pub fn anchors_after(&self, events: usize) -> impl Iterator<Item = usize> {
        self.anchors.iter().filter(move |anchor| anchor.1 <= events).map(|anchor| anchor.0)
    }

    /// Whether the events so far tie `node` to the frame.
    pub fn is_tied(
        &self,
        node: usize,
        events: usize,
        connected: impl Fn(usize, usize) -> bool,
    ) -> bool {
        match self.frame {
            Frame::Node(reference) => connected(node, reference),
            Frame::TrueTime => self.anchors_after(events).any(|anchor| connected(node, anchor)),
            Frame::Prior => true,
        }
    }

    /// The time of the last of this many events.
    pub fn time_after(&self, events: usize) -> f64 {
        self.log.events.get(events.saturating_sub(1)).map_or(0.0, |event| event.time)
    }

    /// What the offset of `node` really is after this many events.
    pub fn true_offset(&self, node: usize, events: usize) -> Option<f64> {
        let (truth, time) = (&self.simulated.as_ref()?.truth, self.time_after(events));
        Some(truth.offset(node, time) - self.reference().map_or(0.0, |r| truth.offset(r, time)))
    }

    pub fn true_skew(&self, node: usize, events: usize) -> Option<f64> {
        let (truth, time) = (&self.simulated.as_ref()?.truth, self.time_after(events));
        Some(truth.skew(node, time) - self.reference().map_or(0.0, |r| truth.skew(r, time)))
    }

    pub fn solver_name(&self) -> &'static str {
        if self.solver == Solver::Steepest { "steepest" } else { "conjugate" }
    }

    /// The value that each of [`SAVED`] came to, as the user would type it.
    pub fn saved_settings(&self) -> impl Iterator<Item = (&'static str, String)> {
        let model = &self.model;
        let ppm = |key, value: f64| self.settings.auto_number(key).unwrap_or(value / PPM);
        let accurate = self.ids(model.accurate.iter().copied()).join(",");
        SAVED.into_iter().zip([
            model.offset_sd.to_string(),
            model.bias_sd.to_string(),
            if accurate.is_empty() { NONE.into() } else { accurate },
            model.accurate_sd.to_string(),
            model.noise_sd.to_string(),
            ppm("skew_ppm", model.skew_sd).to_string(),
            ppm("wander_ppm", model.wander).to_string(),
            model.diffusion.to_string(),
            self.solver_name().into(),
        ])
    }

    /// The events as a log that replays to the same estimates.
    pub fn trace(&self) -> String {
        write(&self.log, self.saved_settings())
    }
}

fn steps_per_event(settings: &Settings) -> usize {
    let watched = settings.flag("watch_rounds") && settings.includes("estimators", "iterative");
    if watched { WATCHED_STEPS } else { 1 }
}

fn anchors(log: &ClockLog, model: &Model) -> Vec<(usize, usize)> {
    let fixed =
        log.events.iter().zip(1..).filter_map(|(event, after)| Some((event.fix?.node, after)));
    let mut anchors: Vec<_> = model.accurate.iter().map(|&node| (node, 0)).chain(fixed).collect();
    anchors.sort_unstable();
    anchors.dedup_by_key(|anchor| anchor.0);
    anchors
}

/// The first node of the largest group, given the first node of each node's group.
fn first_of_largest(first: &[usize]) -> usize {
    let mut sizes = vec![0_usize; first.len()];
    first.iter().for_each(|&group| sizes[group] += 1);
    (0..first.len()).rev().max_by_key(|&group| sizes[group]).unwrap_or(0)
}
