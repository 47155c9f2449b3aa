//! What never changes in a run: the readings, where they came from, and the graph.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::rc::Rc;

use super::settings::{Config, Topology, Variances};
use crate::Error;
use crate::analysis::sensors::colocation::{Colocation, MAX_SENSORS};
use crate::analysis::sensors::estimators::{Estimators, Problem, Tuning};
use crate::analysis::sensors::graph;
use crate::analysis::sensors::methods::{METHODS, Method};
use crate::analysis::sensors::prepare::{Preparation, resolve};
use crate::estimate::sensors::Network;
use crate::format::list_item;
use crate::lab::{Intervention, Setup};
use crate::light::Logged;
use crate::numeric::order::Order;
use crate::observation::Nodes;
use crate::observation::log::sensors::SensorLog;
use crate::simulate::sensors::{Layout, Radio, Shape, Truth, simulate};
use crate::simulate::topology::circle;

/// The verbs of the lab's interventions.
pub(super) const PIN: &str = "pin";
pub(super) const CUT: &str = "cut";

pub(super) enum Source {
    Simulation(Truth),
    Log(Logged<Rc<SensorLog>>),
}

pub(super) struct Experiment {
    pub config: Config,
    pub source: Source,
    pub colocation: Colocation,
    /// The estimators that were asked for.
    pub methods: Vec<&'static Method>,
    /// The graph before any pin, trust or cut.
    pub layout: Layout,
    pub tuning: Tuning,
    pub interventions: Vec<Intervention>,
    seed: u64,
}

impl Experiment {
    pub fn simulation(setup: &Setup) -> Result<Self, Error> {
        let config: Config = setup.settings.typed();
        let (readings, truth) = simulate(config.simulated()?, setup.seed);
        let ids = Nodes::numbered(config.nodes).ids().to_vec();
        let colocation = Colocation::of_table(ids, readings, &truth.model.references);
        let variances = truth.sensors.iter().map(|sensor| sensor.noise).collect();
        let tuning = Tuning {
            as_printed: true,
            passes: None,
            variances: (config.variances == Variances::Known).then_some(variances),
            ..config.tuning(config.numbered("trusted", &config.trusted)?)
        };
        Self::new(setup, config, Source::Simulation(truth), colocation, tuning)
    }

    pub fn replay(setup: &Setup, log: &Rc<SensorLog>) -> Result<Self, Error> {
        let config: Config = setup.settings.typed();
        let colocation = Colocation::of_log(log, &config.options()?)?;
        let trusted = config.trusted.iter().map(|name| resolve(log, "trusted", name));
        let trusted: BTreeSet<usize> = trusted.collect::<Result<_, _>>()?;
        let columns = |log: &Preparation| log.columns_where(|each| trusted.contains(&each.series));
        let tuning = config.tuning(colocation.preparation.iter().flat_map(columns).collect());
        Self::new(setup, config, Source::Log(Logged::new(log.clone())), colocation, tuning)
    }

    fn new(
        setup: &Setup,
        config: Config,
        source: Source,
        colocation: Colocation,
        tuning: Tuning,
    ) -> Result<Self, Error> {
        let sensors = colocation.sensors();
        let is_wrong = |each: &&Intervention| each.nodes.iter().any(|&node| node >= sensors);
        if let Some(wrong) = setup.interventions.iter().find(is_wrong) {
            return Err(Error::Usage(format!(
                "`do={wrong}` names a sensor that does not exist: there are {sensors}."
            )));
        }
        let is_asked = |method: &&Method| config.estimators.iter().any(|name| name == method.name);
        Ok(Self {
            methods: METHODS.iter().filter(is_asked).collect(),
            layout: layout(&config, &colocation, setup.seed)?,
            interventions: setup.interventions.clone(),
            seed: setup.seed,
            config,
            source,
            colocation,
            tuning,
        })
    }

    pub fn truth(&self) -> Option<&Truth> {
        if let Source::Simulation(truth) = &self.source { Some(truth) } else { None }
    }

    /// A replay's log, and what was done to it.
    pub fn log(&self) -> Option<(&SensorLog, &Preparation)> {
        let Source::Log(log) = &self.source else { return None };
        Some((log, self.colocation.preparation.as_ref()?))
    }

    /// The estimators that were asked for, the one to take home first. There is at least one.
    pub fn best_first(&self) -> Vec<&'static Method> {
        let mut methods = self.methods.clone();
        methods.order_by_key(|method| (!method.is_batch(), Reverse(method.index())));
        methods
    }

    /// The estimators about to start on a problem, and the radio that they will talk over.
    pub fn start(&self, problem: &Problem) -> Result<(Estimators, Radio), Error> {
        let links = &self.layout.network;
        let radio = Radio::new(links.size(), self.config.outage, self.config.link_noise, self.seed);
        Ok((Estimators::start(&self.methods, problem, links, &self.tuning)?, radio))
    }

    /// The interventions made after exactly this many steps.
    pub fn interventions_at(&self, step: usize) -> &[Intervention] {
        let before = |step| self.interventions.partition_point(|each| each.step < step);
        &self.interventions[before(step)..before(step + 1)]
    }

    /// Whether a node is a reference, or has been pinned within this many steps.
    pub fn is_pinned(&self, node: usize, steps: usize) -> bool {
        let pins = |each: &Intervention| each.step < steps && each.nodes == [node];
        self.colocation.references().contains(&node) || self.interventions.iter().any(pins)
    }

    /// Makes the interventions that are due, and says whether there were any.
    pub fn intervene(&self, estimators: &mut Estimators) -> Result<bool, Error> {
        let due = self.interventions_at(estimators.taken);
        if due.is_empty() {
            return Ok(false);
        }
        let mut network = Network::clone(&estimators.network);
        let changed = due.iter().try_for_each(|each| match each.nodes[..] {
            [a, b] => network.cut(a, b),
            _ => network.pin(each.nodes[0]),
        });
        changed.and(estimators.rewire(network)).map_err(Error::unusable)?;
        Ok(true)
    }

    /// The values that a text or list setting can take.
    pub fn choices(&self, key: &str) -> Vec<String> {
        match (key, &self.source) {
            ("signal" | "covariates", Source::Log(log)) => log.signals.clone(),
            ("only" | "reference" | "trusted", Source::Log(log)) => {
                log.sensors.iter().take(MAX_SENSORS).map(|series| list_item(&series.id)).collect()
            }
            ("reference" | "trusted", Source::Simulation(_)) => self.colocation.ids.clone(),
            _ => Vec::new(),
        }
    }
}

fn layout(config: &Config, colocation: &Colocation, seed: u64) -> Result<Layout, Error> {
    let sensors = colocation.sensors();
    if let Some(shape) = config.shape(colocation.preparation.is_none()) {
        return Ok(Layout::of(shape, sensors, seed));
    }
    let positions = match &colocation.preparation {
        Some(preparation) => preparation.positions(),
        None => Some(Layout::of(Shape::Geometric, sensors, seed).positions),
    };
    let links = match (config.topology, &positions) {
        (Topology::Correlation, _) => graph::by_correlation(colocation, config.degree),
        (Topology::Positions, Some(at)) => graph::by_position(colocation, at, config.degree),
        (Topology::Positions, None) => {
            return Err(Error::unusable(
                "A graph by position needs a place for every sensor: add a file of id, x and y.",
            ));
        }
        _ => graph::automatic(colocation, config.degree),
    };
    Ok(Layout::new(positions.unwrap_or_else(|| circle(sensors)), links))
}
