//! What never changes in a simulation: the crystals, the network and its schedule.

use std::rc::Rc;

use super::settings::{Config, Layout, MAX_NODES};
use crate::analysis::tdma::{Node, Options, crystals};
use crate::estimate::tdma::{MAX_SKEW_PPM, Method};
use crate::lab::Setup;
use crate::light::Logged;
use crate::observation::Nodes;
use crate::observation::clocks::ClockLog;
use crate::simulate::tdma::{Scenario, Schedule, random_skews};
use crate::simulate::topology::Topology;
use crate::{Error, Finding, format};

/// The most work that a run may be, in [`Scenario::cost`]: under a minute.
const MAX_COST: f64 = 4e9;

/// The most ticks that a run may last, so that no two crystals drift out of the range of its times.
const MAX_TICKS: f64 = 5e11;

/// The tolerances that the sweep tries.
const SWEPT_PPM: [f64; 8] = [1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0];

const SECONDS_PER_HOUR: f64 = 3600.0;

pub struct Experiment {
    pub config: Config,
    pub source: Source,
    pub scenario: Rc<Scenario>,
    pub topology: Topology,
    pub nodes: Nodes,
    pub methods: Vec<Method>,
    /// How far the skews may lie from their middle: the tolerance, or half the range of given ones.
    pub spread_ppm: f64,
    /// The scenario again with the skews scaled to other spreads; empty unless guards are sized.
    pub sweep: Vec<(f64, Rc<Scenario>)>,
}

/// Where the skews come from.
#[derive(PartialEq)]
pub enum Source {
    Random,
    Listed,
    /// They were estimated from a log of clocks, with these findings.
    Log(Logged<Vec<Finding>>),
}

impl Experiment {
    pub fn simulate(setup: &Setup) -> Result<Self, Error> {
        let config: Config = setup.settings.typed();
        let listed = &config.skews_ppm;
        let (source, skews_ppm) = match listed.len() {
            0 => (Source::Random, random_skews(setup.seed, config.nodes, config.drift_ppm)),
            2..=MAX_NODES => (
                Source::Listed,
                listed.iter().map(|text| parse_skew(text)).collect::<Result<_, _>>()?,
            ),
            count => {
                return Err(Error::Usage(format!(
                    "`skews_ppm` lists {}: it takes one for each of 2 to {MAX_NODES} nodes.",
                    format::counted(count, "skew")
                )));
            }
        };
        // The note's tables number the nodes from 0.
        let nodes = (0..skews_ppm.len()).map(|node| node.to_string()).collect();
        Self::new(config, setup.seed, source, nodes, skews_ppm)
    }

    /// A simulation of the crystals that made `log`: "what guard time do my motes need?"
    pub fn of_clock_log(setup: &Setup, log: &ClockLog) -> Result<Self, Error> {
        if log.nodes.len() > MAX_NODES {
            return Err(Error::Unusable(format!(
                "The log has {} nodes, and this lab simulates at most {MAX_NODES}. Keep fewer with a \
                 row filter.",
                format::count(log.nodes.len())
            )));
        }
        let (nodes, findings) = crystals::of(log)?;
        let measured = |node: Node| Some((node.id, node.skew_ppm?.value));
        let (ids, skews_ppm): (Vec<_>, _) = nodes.into_iter().filter_map(measured).unzip();
        let nodes = ids.iter().collect();
        Self::new(
            setup.settings.typed(),
            setup.seed,
            Source::Log(Logged::new(findings)),
            nodes,
            skews_ppm,
        )
    }

    fn new(
        config: Config,
        seed: u64,
        source: Source,
        nodes: Nodes,
        skews_ppm: Vec<f64>,
    ) -> Result<Self, Error> {
        let topology = match config.topology {
            Layout::Clique => Topology::clique(nodes.len()),
            Layout::Line => Topology::line(nodes.len()),
            Layout::Grid => Topology::grid(nodes.len()),
            Layout::TwoClusters => Topology::two_clusters(nodes.len()),
        };
        let slowest = skews_ppm.iter().copied().fold(f64::INFINITY, f64::min);
        let fastest = skews_ppm.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let is_random = source == Source::Random;
        let spread_ppm = if is_random { config.drift_ppm } else { (fastest - slowest) / 2.0 };
        // The pattern is the skews in units of their spread. Equal crystals have none to scale.
        let pattern: Vec<f64> = if is_random || spread_ppm == 0.0 {
            random_skews(seed, nodes.len(), 1.0)
        } else {
            skews_ppm.iter().map(|skew| (skew - slowest.midpoint(fastest)) / spread_ppm).collect()
        };
        let scenario_of =
            |skews_ppm, drift_ppm| scenario(&config, seed, &topology, skews_ppm, drift_ppm);
        let scaled = |&ppm: &f64| {
            Ok((ppm, scenario_of(pattern.iter().map(|share| share * ppm).collect(), ppm)?))
        };
        let swept = if config.size_guard { &SWEPT_PPM[..] } else { &[] };
        let experiment = Self {
            scenario: scenario_of(skews_ppm, config.drift_ppm)?,
            sweep: swept.iter().map(scaled).collect::<Result<_, Error>>()?,
            methods: config.options().methods,
            config,
            source,
            topology,
            nodes,
            spread_ppm,
        };
        experiment.check_size()?;
        Ok(experiment)
    }

    pub fn schedule(&self) -> Schedule {
        self.scenario.schedule
    }

    /// The largest difference of skew across a link, at the start.
    pub fn widest_link_ppm(&self) -> f64 {
        let skews = &self.scenario.skews_ppm;
        self.topology.links.iter().map(|&(a, b)| (skews[a] - skews[b]).abs()).fold(0.0, f64::max)
    }

    /// The ticks by which the ends of that link part in a frame.
    pub fn drift_per_frame(&self) -> f64 {
        self.widest_link_ppm() * 1e-6 * self.schedule().frame as f64
    }

    /// The share of the time that a radio would be on with this guard time, in per cent.
    pub fn radio_on_pct(&self, guard: i64) -> f64 {
        self.schedule().with_guard(guard).radio_on_pct()
    }

    fn check_size(&self) -> Result<(), Error> {
        let by_work = MAX_COST / (self.scenario.cost() * self.methods.len()) as f64;
        let most = by_work.min(MAX_TICKS / self.schedule().frame as f64) as usize;
        if self.config.frames <= most {
            return Ok(());
        }
        Err(Error::Unusable(format!(
            "{} frames are too many for this network. Set `frames` to at most {}, or use fewer \
             nodes, fewer synchronizers or a shorter frame.",
            format::count(self.config.frames),
            format::count(most),
        )))
    }
}

/// The nodes have these skews, and are told that their crystals are good to `drift_ppm`.
fn scenario(
    config: &Config,
    seed: u64,
    topology: &Topology,
    skews_ppm: Vec<f64>,
    drift_ppm: f64,
) -> Result<Rc<Scenario>, Error> {
    let [guard, message, frame] =
        [config.guard_ticks, config.message_ticks, config.frame_ticks].map(i64::from);
    let schedule = Schedule::new(skews_ppm.len(), guard, message, frame);
    let mut neighbours = topology.neighbours();
    neighbours.iter_mut().for_each(|nodes| nodes.sort_unstable());
    let frame_hours = schedule.frame as f64 / config.tick_hz / SECONDS_PER_HOUR;
    let told = Options { frame_ticks: schedule.frame as u32, drift_ppm, ..config.options() };
    Ok(Rc::new(Scenario {
        schedule,
        neighbours: neighbours.into(),
        skews_ppm,
        wander_ppm: config.wander_ppm * frame_hours.sqrt(),
        loss: config.loss,
        crystal: told.crystal()?,
        seed,
    }))
}

fn parse_skew(text: &str) -> Result<f64, Error> {
    // A skew copied from the page has a real minus sign.
    let skew = text.replace('−', "-").parse().ok().filter(|skew: &f64| skew.abs() <= MAX_SKEW_PPM);
    skew.ok_or_else(|| {
        Error::Usage(format!(
            "`skews_ppm` cannot hold \"{text:.30}\": it takes numbers from -{MAX_SKEW_PPM} to \
             {MAX_SKEW_PPM}, with commas between them."
        ))
    })
}
