//! All of a run that never changes: the log, and the order in which its links arrive.

use std::rc::Rc;

use super::config::Config;
use super::extents::Extents;
use crate::analysis::ranging::dataset::{Dataset, Link, Validation, named_node};
use crate::light::Logged;
use crate::observation::Nodes;
use crate::observation::log::ranging::{Labels, RangingLog, Reading};
use crate::simulate::ranging::{MAX_LINKS, MAX_READINGS, Signal, TooLarge, Truth};
use crate::{Error, format};

/// A run has at most this many steps.
const MAX_STEPS: usize = 40;

/// With fewer transmitters than this, a step brings a share of the links and not a transmitter's.
const MIN_STEPS: usize = 8;

pub enum Source {
    /// With each node's true transmitter and receiver, which only the panels see.
    Simulation {
        devices: Vec<[Truth; 2]>,
    },
    Log(Logged<()>),
}

pub struct Experiment {
    pub source: Source,
    pub log: Rc<RangingLog>,
    pub dataset: Dataset,
    pub extents: Extents,
    /// For each step, the number of links that have arrived by then.
    arrived: Vec<usize>,
}

impl Experiment {
    pub fn replay(config: &Config, log: Rc<RangingLog>) -> Result<Self, Error> {
        Self::new(config, log, Source::Log(Logged::new(())))
    }

    fn new(config: &Config, log: Rc<RangingLog>, source: Source) -> Result<Self, Error> {
        let dataset = Dataset::new(&log, &config.options())?;
        let arrived = match &dataset.validation {
            Validation::Newcomer { arrived, .. } => arrived.clone(),
            _ => by_transmitter(&dataset.links),
        };
        Ok(Self { source, log, extents: Extents::of(&dataset), dataset, arrived })
    }

    /// Replays the log that the simulated network writes.
    pub fn simulate(config: &Config, seed: u64) -> Result<Self, Error> {
        let nodes = Nodes::numbered(config.nodes);
        let world = config.world(named_node(&nodes, "newcomer", Some(&config.newcomer))?);
        let simulation = world.simulate(seed).map_err(too_large)?;
        if simulation.readings.is_empty() {
            return Err(Error::unusable("No node heard another. Raise `reach` or lower `loss`."));
        }
        let deployments = Nodes::numbered(world.deployments);
        let layouts = Labels {
            name: "layout".into(),
            values: deployments.clone(),
            of_row: simulation.readings.iter().map(|range| range.deployment as u16).collect(),
        };
        let reading = |(row, &range)| Reading { range, row, known: false, power: None };
        let positions = simulation.positions.iter().enumerate().flat_map(|(deployment, places)| {
            places.iter().enumerate().map(move |(node, &place)| ([deployment, node], place))
        });
        let log = RangingLog {
            nodes,
            deployments,
            readings: simulation.readings.iter().enumerate().map(reading).collect(),
            unit: "cm".into(),
            metres: Some(0.01),
            level_unit: matches!(world.signal, Signal::Radio(_)).then(|| "dBm".into()),
            labels: vec![layouts],
            positions: positions.collect(),
            ..RangingLog::default()
        };
        Self::new(config, log.into(), Source::Simulation { devices: simulation.devices })
    }

    pub fn steps(&self) -> usize {
        self.arrived.len() - 1
    }

    /// The links that have arrived after `step` steps.
    pub fn until(&self, step: usize) -> &[Link] {
        &self.dataset.links[..self.arrived[step]]
    }

    /// The links that step `step` brought.
    pub fn brought(&self, step: usize) -> &[Link] {
        &self.until(step)[self.arrived[step.saturating_sub(1)]..]
    }

    pub fn true_devices(&self) -> Option<&[[Truth; 2]]> {
        match &self.source {
            Source::Simulation { devices } => Some(devices),
            Source::Log(_) => None,
        }
    }
}

fn by_transmitter(links: &[Link]) -> Vec<usize> {
    let is_end =
        |&end: &usize| links.get(end).is_none_or(|next| next.range.tx != links[end - 1].range.tx);
    let mut ends: Vec<usize> = (1..=links.len()).filter(is_end).collect();
    if ends.len() < MIN_STEPS {
        ends = (1..=links.len()).collect();
    }
    let steps = ends.len().min(MAX_STEPS);
    std::iter::once(0).chain((1..=steps).map(|step| ends[step * ends.len() / steps - 1])).collect()
}

fn too_large(TooLarge { links, readings }: TooLarge) -> Error {
    let [links, readings, most_links, most_readings] =
        [links, readings, MAX_LINKS, MAX_READINGS].map(format::count);
    Error::Unusable(format!(
        "These settings make {links} links and {readings} readings, and the limits are \
         {most_links} and {most_readings}. Lower `nodes`, `reach`, `layouts` or `beacons`."
    ))
}
