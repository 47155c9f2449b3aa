//! From ranges to places in the plane. This estimator is not in the paper.
//!
//! The map minimises a bounded loss of the relative errors, so a reading that is simply wrong
//! costs little wherever its nodes stand. Such a loss has many local minima, in which part of the
//! network lies folded over the rest. Three things get past them: several starts, made from the
//! readings that agree with their neighbours; a loss that starts wide and is narrowed; and
//! moves that lift one node out and try it elsewhere.
//!
//! A receiver's timer that overflows turns a long range into a short one. If that happens, the
//! longest reading lies just below the length at which it does. So each reading may also stand for
//! itself plus the longest, at a penalty, and the geometry decides.

mod mds;
mod network;
mod refine;

use std::collections::BTreeMap;

use super::{Calibration, Error, checked_nodes};
use crate::numeric::components;
use crate::numeric::order::Order;
use crate::observation::ranging::Range;
use network::{Network, Point};

/// The fewest and the most starts that are tried.
const STARTS: [usize; 2] = [4, 12];

/// The starts of one network handle about this many edges between them.
const EDGE_BUDGET: usize = 60_000;

/// Wrapping is reported once it explains this many readings, and this share of all.
const MIN_WRAPPED: usize = 8;
const MIN_WRAPPED_SHARE: f64 = 0.02;

/// A timer that wraps cuts the readings off sharply, so at least `MIN_SHARE_AT_TOP` of them must
/// be as long as `TOP` of the longest.
const MIN_SHARE_AT_TOP: f64 = 0.01;
const TOP: f64 = 0.9;

/// Where the nodes stand.
///
/// Ranges fix the shape of a connected group of nodes, but not where it lies, how it is turned or
/// which way up it is.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Map {
    /// By `[deployment, node]`.
    places: BTreeMap<[usize; 2], Located>,
    wrap: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Located {
    /// The lowest node of its group.
    group: usize,
    /// The height is zero unless the place comes from a survey in three dimensions.
    at: [f64; 3],
}

impl Map {
    /// A node's place in the frame of its group, or `None` if it has no link in that deployment.
    pub fn position(&self, deployment: usize, node: usize) -> Option<[f64; 2]> {
        self.place(deployment, node).map(|[x, y, _]| [x, y])
    }

    /// As [`position`](Self::position), with the height.
    pub(crate) fn place(&self, deployment: usize, node: usize) -> Option<[f64; 3]> {
        Some(self.places.get(&[deployment, node])?.at)
    }

    /// Adds one connected group of nodes, given in rising order.
    pub(crate) fn add_group(&mut self, deployment: usize, places: &[(usize, [f64; 3])]) {
        for &(node, at) in places {
            self.places.insert([deployment, node], Located { group: places[0].0, at });
        }
    }

    /// The lowest node among those that links connect this one with. Only the positions within
    /// one such group can be compared.
    pub fn group(&self, deployment: usize, node: usize) -> Option<usize> {
        Some(self.places.get(&[deployment, node])?.group)
    }

    /// The distance between two nodes of one group.
    pub fn distance(&self, deployment: usize, a: usize, b: usize) -> Option<f64> {
        let a = self.places.get(&[deployment, a])?;
        let b = self.places.get(&[deployment, b])?;
        let squares = a.at.iter().zip(b.at).map(|(a, b)| (a - b) * (a - b));
        (a.group == b.group).then(|| squares.sum::<f64>().sqrt())
    }

    /// The reading at which the measurements start again from zero, if the geometry shows that
    /// they do.
    pub fn wrap(&self) -> Option<f64> {
        self.wrap
    }

    /// As [`locate`], with each link's calibrated range given by `calibrate(index, link)`.
    pub(crate) fn from_ranges(
        links: &[Range],
        calibrate: &dyn Fn(usize, &Range) -> f64,
    ) -> Result<Self, Error> {
        let nodes = checked_nodes(links)?;
        let longest = links.iter().map(|link| link.measured).fold(0.0, f64::max);
        let mut deployments: BTreeMap<usize, Vec<network::Baseline>> = BTreeMap::new();
        for (index, link) in links.iter().enumerate() {
            let link = link.blind();
            let unwrapped = Range { measured: link.measured + longest, ..link };
            let lengths = [link, unwrapped].map(|reading| calibrate(index, &reading));
            let reading = network::Baseline { ends: [link.tx, link.rx], lengths };
            deployments.entry(link.deployment).or_default().push(reading);
        }

        let mut map = Self::default();
        let mut wrapped = 0;
        let mut edges = 0;
        for (deployment, mut readings) in deployments {
            let groups = components::firsts(nodes, readings.iter().map(|reading| reading.ends));
            readings.order_by_key(|reading| groups[reading.ends[0]]);
            for group in readings.chunk_by(|a, b| groups[a.ends[0]] == groups[b.ends[0]]) {
                let network = Network::new(group);
                let places = embed(&network);
                wrapped += refine::wrapped_edges(&network, &places);
                edges += network.edge_count();
                for (&node, place) in network.nodes.iter().zip(places) {
                    let [x, y] = place.map(|coordinate| coordinate * network.unit);
                    let located = Located { group: groups[node], at: [x, y, 0.0] };
                    map.places.insert([deployment, node], located);
                }
            }
        }
        // A reading is an edge at each of its ends.
        let explained =
            wrapped / 2 >= MIN_WRAPPED && wrapped as f64 >= MIN_WRAPPED_SHARE * edges as f64;
        let near_the_top = links.iter().filter(|link| link.measured >= TOP * longest).count();
        let cut_off =
            near_the_top > 2 && near_the_top as f64 >= MIN_SHARE_AT_TOP * links.len() as f64;
        map.wrap = (explained && cut_off).then_some(longest);
        Ok(map)
    }
}

/// Places the nodes of each deployment so that their distances match the calibrated ranges.
///
/// It never reads a link's `distance`. The nodes must stand still within a deployment, and in one
/// plane.
///
/// # Errors
/// If a range is unsound.
pub fn locate(links: &[Range], calibration: &Calibration) -> Result<Map, Error> {
    Map::from_ranges(links, &|_, link| calibration.apply(link))
}

/// The best of several starts, taken to convergence.
fn embed(network: &Network) -> Vec<Point> {
    let starts = (EDGE_BUDGET / network.edge_count().max(1)).clamp(STARTS[0], STARTS[1]);
    let graph = mds::ScoredGraph::new(network);
    let descended = (0..starts).map(|attempt| {
        let mut places = mds::start(&graph, attempt);
        (refine::descend(network, &mut places, attempt), places)
    });
    let best = descended.min_by(|a, b| a.0.total_cmp(&b.0));
    let (_, mut places) = best.expect("there is at least one start");
    refine::converge(network, &mut places);
    places
}
