//! What never changes in a run: the watched pair's exchanges, and where they came from.

use std::cell::RefCell;
use std::rc::Rc;

use super::peers::Peers;
use super::settings::{self, Config};
use super::simulation::{Path, Simulation};
use super::trials::Trials;
use crate::analysis::twoway::by_interest;
use crate::analysis::twoway::methods::{ADAPTIVE, ANSWER, METHODS, Method};
use crate::analysis::twoway::summary::Summary;
use crate::lab::Setup;
use crate::light::Logged;
use crate::observation::twoway::TwowayLog;
use crate::{Error, format};

/// The id of a simulated responder.
const RESPONDER: &str = "B";

/// The most peers that an error lists.
const LISTED_PEERS: usize = 20;

/// The particle filters take about a second over this many offsets, and tell nothing of a series.
pub const LONG_SERIES: usize = 5_000;

pub struct Experiment {
    pub methods: Vec<&'static Method>,
    /// The default estimators that this log has no use for. Their results are null.
    pub spared: Vec<&'static Method>,
    /// The peer that the timeline follows.
    pub peer: Rc<Summary>,
    /// Where each exchange stands on a horizontal axis: its step if simulated, else its time.
    pub places: Vec<f64>,
    /// The log that is replayed, or that a simulation takes its delays from.
    pub log: Option<Rc<TwowayLog>>,
    pub source: Source,
}

/// Each source has its background work, which all clones of a run share.
pub enum Source {
    Simulation(Box<Simulation>, RefCell<Trials>),
    Log(Logged<Replay>),
}

pub struct Replay {
    pub peers: RefCell<Peers>,
    /// The simulator's settings that were given, though nothing is simulated.
    pub idle_settings: Vec<&'static str>,
}

impl Experiment {
    pub fn simulate(setup: &Setup) -> Result<Self, Error> {
        let config = Config::new(setup);
        Self::on_path(&config, Path::of_config(&config), RESPONDER)
    }

    pub fn replay(setup: &Setup, log: &Rc<TwowayLog>) -> Result<Self, Error> {
        let config = Config::new(setup);
        let (watched, peer) = choose_peer(log, &config)?;
        let peer = Rc::new(peer);
        if config.resample {
            let resampled = Self::on_path(&config, Path::of_log(&peer)?, &peer.row.id)?;
            return Ok(Self { log: Some(log.clone()), ..resampled });
        }
        let replay = Replay {
            peers: Peers::new(log.clone(), watched, peer.clone(), config.options()).into(),
            idle_settings: settings::for_resampling(&setup.settings),
        };
        let is_long = log.exchanges.iter().map(Vec::len).sum::<usize>() > LONG_SERIES;
        let is_default = METHODS.iter().copied().filter(|it| it.is_default).eq(config.methods());
        let has_no_delays = log.details.get(watched).is_some_and(|it| it.offsets_only);
        let spares = has_no_delays && is_long && is_default;
        let (spared, methods) =
            config.methods().into_iter().partition(|it| spares && it.uses_particles);
        Ok(Self {
            methods,
            spared,
            places: peer.points.iter().map(|point| point.time).collect(),
            peer,
            log: Some(log.clone()),
            source: Source::Log(Logged::new(replay)),
        })
    }

    fn on_path(config: &Config, path: Path, id: &str) -> Result<Self, Error> {
        let simulation = Simulation::new(config, path)?;
        let methods = config.methods();
        let trials = Trials::new(&simulation, &methods);
        let arrived = (1_u32..).zip(&simulation.attempts).filter(|(_, attempt)| !attempt.lost);
        let (places, exchanges) =
            arrived.map(|(step, attempt)| (f64::from(step), attempt.exchange)).unzip();
        let peer = Rc::new(Summary::of_stamps(id, exchanges, &simulation.options)?);
        let source = Source::Simulation(Box::new(simulation), trials.into());
        Ok(Self { methods, spared: Vec::new(), peer, places, log: None, source })
    }

    pub fn simulation(&self) -> Option<&Simulation> {
        match &self.source {
            Source::Simulation(simulation, _) => Some(simulation),
            Source::Log(_) => None,
        }
    }

    /// Every peer that has been summarised so far.
    pub fn peers(&self) -> Vec<Rc<Summary>> {
        match &self.source {
            Source::Simulation(..) => vec![self.peer.clone()],
            Source::Log(replay) => replay.peers.borrow().summaries.clone(),
        }
    }

    /// One step for each attempted exchange. A log of summaries alone has one that does nothing.
    pub fn steps(&self) -> usize {
        self.simulation().map_or(self.peer.exchanges.len().max(1), |it| it.attempts.len())
    }

    /// Whether the attempt of this step, counted from 1, was lost.
    pub fn is_lost(&self, step: usize) -> bool {
        self.simulation().is_some_and(|it| step > 0 && it.attempts[step - 1].lost)
    }

    /// The estimator that the words speak of: the best for this source if it was chosen, and
    /// otherwise the last, which is the most capable. A simulation is about the law of the delays.
    pub fn lead(&self) -> &'static Method {
        let best = if self.simulation().is_some() { ADAPTIVE } else { ANSWER };
        if self.methods.contains(&best) { best } else { self.methods[self.methods.len() - 1] }
    }
}

/// The peer that the settings name, or else the one of most interest that has no flaw.
fn choose_peer(log: &TwowayLog, config: &Config) -> Result<(usize, Summary), Error> {
    let id = config.peer.as_deref().unwrap_or_default();
    let candidates =
        if id.is_empty() { by_interest(log) } else { Vec::from_iter(log.peers.index(id)) };
    let mut flawed = None;
    for peer in candidates {
        let summary = Summary::of_peer(log, peer, &config.options())?;
        if summary.flaw.is_none() {
            return Ok((peer, summary));
        }
        flawed.get_or_insert((peer, summary));
    }
    flawed.ok_or_else(|| {
        let ids = format::list(log.peers.ids(), LISTED_PEERS);
        Error::Usage(format!("The log has no peer \"{id}\". Its peers are {ids}."))
    })
}
