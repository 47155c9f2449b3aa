//! From settings to a scenario.

use std::rc::Rc;

use crate::estimate::tdma::Method;
use crate::format;
use crate::lab::tdma::settings::{self, MAX_NODES};
use crate::lab::{LabError, Settings, Setup};
use crate::observation::Nodes;
use crate::simulate::tdma::{MAX_SKEW_PPM, Scenario, Schedule, random_skews};
use crate::simulate::topology::Topology;

/// The most work that a run may be, in [`Scenario::cost`]: under a minute.
const MAX_COST: f64 = 4e9;

/// The most ticks that a run may last, so that no two crystals drift out of the range of its times.
const MAX_TICKS: f64 = 5e11;

/// The tolerances that the sweep tries.
const SWEPT_PPM: [f64; 8] = [1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0];

const SECONDS_PER_HOUR: f64 = 3600.0;

/// The nodes and their skews.
pub struct Crystals {
    pub nodes: Nodes,
    pub skews_ppm: Vec<f64>,
    pub origin: Origin,
}

/// Where the skews come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Random,
    Listed,
    /// Estimated from a clock log.
    Log,
}

impl Crystals {
    pub fn from_settings(setup: &Setup) -> Result<Self, LabError> {
        let (settings, listed) = (&setup.settings, setup.settings.list("skews_ppm"));
        let skews_ppm = match listed.len() {
            0 => random_skews(setup.seed, settings.integer("nodes"), settings.number("drift_ppm")),
            2..=MAX_NODES => {
                listed.iter().map(|text| parse_skew(text)).collect::<Result<_, _>>()?
            }
            count => {
                return Err(LabError::Usage(format!(
                    "`skews_ppm` lists {}: it takes one for each of 2 to {MAX_NODES} nodes.",
                    format::counted(count, "skew")
                )));
            }
        };
        // From 0, as in the note's tables.
        let nodes = (0..skews_ppm.len()).map(|node| node.to_string()).collect();
        let origin = if listed.is_empty() { Origin::Random } else { Origin::Listed };
        Ok(Self { nodes, skews_ppm, origin })
    }
}

fn parse_skew(text: &str) -> Result<f64, LabError> {
    // A skew copied from the page has a real minus sign.
    let skew = text.replace('−', "-").parse().ok().filter(|skew: &f64| skew.abs() <= MAX_SKEW_PPM);
    skew.ok_or_else(|| {
        let shown: String = text.chars().take(30).collect();
        LabError::Usage(format!(
            "`skews_ppm` cannot hold \"{shown}\": it takes numbers from -{MAX_SKEW_PPM} to \
             {MAX_SKEW_PPM}, with commas between them."
        ))
    })
}

/// All of a simulation that never changes.
pub struct Plan {
    pub scenario: Rc<Scenario>,
    pub topology: Topology,
    pub nodes: Nodes,
    pub methods: Vec<Method>,
    pub frames: usize,
    pub tick_hz: f64,
    pub origin: Origin,
    /// How far the skews may lie from their middle: the tolerance, or half the range of given ones.
    pub spread_ppm: f64,
    /// The scenario again with the skews scaled to other spreads; empty unless guards are sized.
    pub sweep: Vec<(f64, Rc<Scenario>)>,
    /// The synchronizer that a saved trace records.
    pub traced: Method,
    /// Where the run departs from what was asked for.
    pub warnings: Vec<String>,
}

impl Plan {
    pub fn new(setup: &Setup, crystals: Crystals) -> Result<Self, LabError> {
        let (settings, Crystals { nodes, skews_ppm, origin }) = (&setup.settings, crystals);
        let given = origin != Origin::Random;
        let topology = topology(settings.text("topology"), nodes.len());
        let (middle, half_range) = middle_and_half_range(&skews_ppm);
        let spread_ppm = if given { half_range } else { settings.number("drift_ppm") };
        // The skews in units of their spread. Equal crystals have no pattern to scale.
        let pattern = if given && half_range > 0.0 {
            skews_ppm.iter().map(|skew| (skew - middle) / half_range).collect()
        } else {
            random_skews(setup.seed, nodes.len(), 1.0)
        };
        let scenario = scenario(setup, &topology, skews_ppm)?;
        let sweep = settings.flag("size_guard").then(|| sweep(settings, &scenario, &pattern));
        let methods = settings::methods(settings);
        let plan = Self {
            warnings: lengthened_frame(settings, scenario.schedule).into_iter().collect(),
            sweep: sweep.transpose()?.unwrap_or_default(),
            scenario: Rc::new(scenario),
            traced: methods[settings::chosen(settings, "trace_of", &methods)],
            frames: settings.integer("frames"),
            tick_hz: settings.number("tick_hz"),
            topology,
            nodes,
            methods,
            origin,
            spread_ppm,
        };
        plan.check_size()?;
        Ok(plan)
    }

    pub fn schedule(&self) -> Schedule {
        self.scenario.schedule
    }

    /// Whether the smallest safe guard times are to be found.
    pub fn sizes_guard(&self) -> bool {
        !self.sweep.is_empty()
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

    /// A number of ticks as a time: "183 µs".
    pub fn duration(&self, ticks: f64) -> String {
        format::seconds(ticks / self.tick_hz)
    }

    fn check_size(&self) -> Result<(), LabError> {
        let by_work = MAX_COST / (self.scenario.cost() * self.methods.len()) as f64;
        let most = by_work.min(MAX_TICKS / self.schedule().frame as f64) as usize;
        if self.frames <= most {
            return Ok(());
        }
        Err(LabError::Unusable(format!(
            "{} frames are too many for this network. Set `frames` to at most {}, or use fewer \
             nodes, fewer synchronizers or a shorter frame.",
            format::count(self.frames),
            format::count(most),
        )))
    }
}

fn topology(name: &str, nodes: usize) -> Topology {
    match name {
        "line" => Topology::line(nodes),
        "grid" => Topology::grid(nodes),
        "two_clusters" => Topology::two_clusters(nodes),
        _ => Topology::clique(nodes),
    }
}

fn scenario(setup: &Setup, topology: &Topology, skews_ppm: Vec<f64>) -> Result<Scenario, LabError> {
    let settings = &setup.settings;
    let [guard, message, frame] =
        ["guard_ticks", "message_ticks", "frame_ticks"].map(|key| settings.integer(key) as i64);
    let schedule = Schedule::new(skews_ppm.len(), guard, message, frame);
    let mut neighbours = topology.neighbours();
    neighbours.iter_mut().for_each(|nodes| nodes.sort_unstable());
    let frame_hours = schedule.frame as f64 / settings.number("tick_hz") / SECONDS_PER_HOUR;
    Ok(Scenario {
        schedule,
        neighbours: neighbours.into(),
        skews_ppm,
        wander_ppm: settings.number("wander_ppm") * frame_hours.sqrt(),
        loss: settings.number("loss"),
        crystal: settings::crystal(settings, schedule.frame, settings.number("drift_ppm"))?,
        seed: setup.seed,
    })
}

fn sweep(
    settings: &Settings,
    scenario: &Scenario,
    pattern: &[f64],
) -> Result<Vec<(f64, Rc<Scenario>)>, LabError> {
    let scaled = |ppm: f64| {
        let skews_ppm = pattern.iter().map(|share| share * ppm).collect();
        let crystal = settings::crystal(settings, scenario.schedule.frame, ppm)?;
        Ok((ppm, Rc::new(Scenario { skews_ppm, crystal, ..scenario.clone() })))
    };
    SWEPT_PPM.into_iter().map(scaled).collect()
}

fn middle_and_half_range(skews: &[f64]) -> (f64, f64) {
    let low = skews.iter().copied().fold(f64::INFINITY, f64::min);
    let high = skews.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    (low.midpoint(high), (high - low) / 2.0)
}

fn lengthened_frame(settings: &Settings, schedule: Schedule) -> Option<String> {
    (schedule.frame > settings.integer("frame_ticks") as i64).then(|| {
        format!(
            "The frame was lengthened to {} ticks, to hold {} slots of {} ticks and some sleep.",
            format::count(schedule.frame as usize),
            schedule.active_slots,
            format::count(schedule.slot() as usize),
        )
    })
}
