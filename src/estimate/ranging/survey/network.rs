//! The nodes that can be surveyed, and first guesses at their places.

use nalgebra::{DMatrix, Vector3};

use super::fit::Geometry;
use crate::estimate::ranging::baseline::Baseline;
use crate::estimate::ranging::{Calibration, Error, locate};
use crate::numeric::components;
use crate::numeric::order::Order;
use crate::observation::ranging::Range;

/// With fewer partners than this, a node fits just as well on the other side of them.
const MIN_PARTNERS: usize = 3;

/// Guesses at the shortest distance, as shares of the longest reading less the shortest. A common
/// delay can dwarf the network (154 m on a DW1000 with none set), but it leaves that spread alone.
const SHORTEST_GUESSES: [f64; 2] = [0.2, 0.8];

/// One connected group of nodes in one deployment.
pub(super) struct Network {
    /// The caller's index of each node. The baselines refer to places in this list.
    pub nodes: Vec<usize>,
    pub baselines: Vec<Baseline>,
}

impl Network {
    /// The group with the most baselines, once the nodes with too few partners are left out.
    pub fn largest(baselines: &[Baseline], nodes: usize) -> Result<Self, Error> {
        let mut largest = Vec::new();
        for deployment in baselines.chunk_by(|a, b| a.deployment == b.deployment) {
            let mut braced = braced(deployment, nodes);
            let groups = components::firsts(nodes, braced.iter().map(|baseline| baseline.nodes));
            braced.order_by_key(|baseline| groups[baseline.nodes[0]]);
            for group in braced.chunk_by(|a, b| groups[a.nodes[0]] == groups[b.nodes[0]]) {
                if group.len() > largest.len() {
                    largest = group.to_vec();
                }
            }
        }
        if largest.is_empty() {
            return Err(Error::Unidentifiable("too few pairs measured each other to fix a shape"));
        }
        let mut nodes: Vec<usize> = largest.iter().flat_map(|baseline| baseline.nodes).collect();
        nodes.sort_unstable();
        nodes.dedup();
        for baseline in &mut largest {
            baseline.nodes = baseline.nodes.map(|end| nodes.partition_point(|&node| node < end));
        }
        Ok(Self { nodes, baselines: largest })
    }

    /// Geometries to start from, each for another guess at the common delay.
    pub fn starts(&self, dimensions: usize) -> Vec<Geometry> {
        let readings = || self.baselines.iter().map(|baseline| baseline.measured);
        let shortest = readings().fold(f64::INFINITY, f64::min);
        let spread = readings().fold(f64::NEG_INFINITY, f64::max) - shortest;
        let guesses = SHORTEST_GUESSES.map(|share| (shortest - share * spread) / 2.0);
        let geometry = |points, delay| Geometry { points, delays: vec![delay; self.nodes.len()] };
        let scaled = |delay| geometry(self.classical_scaling(dimensions, delay), delay);
        let mut starts: Vec<Geometry> = [0.0].into_iter().chain(guesses).map(scaled).collect();

        // Paths round a missing pair are too long, and can fold the map. `locate` guards against
        // that, and the heights can come from the scaling.
        let count = self.nodes.len();
        if self.baselines.len() < count * (count - 1) / 2 {
            let range = |each: &Baseline| Range::new(each.nodes[0], each.nodes[1], each.measured);
            let ranges: Vec<Range> = self.baselines.iter().map(range).collect();
            let map = locate(&ranges, &Calibration::default()).unwrap_or_default();
            let point = |node: usize| {
                let [x, y] = map.position(0, node).unwrap_or_default();
                Vector3::new(x, y, starts[0].points[node].z)
            };
            starts.push(geometry((0..count).map(point).collect(), 0.0));
        }
        starts
    }

    /// Torgerson's multidimensional scaling, with shortest paths in place of the missing pairs.
    fn classical_scaling(&self, dimensions: usize, delay: f64) -> Vec<Vector3<f64>> {
        let count = self.nodes.len();
        let mut lengths = DMatrix::from_element(count, count, f64::INFINITY);
        lengths.fill_diagonal(0.0);
        for &Baseline { nodes: [i, j], measured, distance, .. } in &self.baselines {
            lengths[(i, j)] = distance.unwrap_or(measured - 2.0 * delay).abs();
            lengths[(j, i)] = lengths[(i, j)];
        }
        for via in 0..count {
            for (i, j) in (0..count).flat_map(|i| (0..count).map(move |j| (i, j))) {
                lengths[(i, j)] = lengths[(i, j)].min(lengths[(i, via)] + lengths[(via, j)]);
            }
        }
        // B = −½ J D² J holds the inner products of the centred points. J takes out the means.
        let halves = lengths.map(|length| -0.5 * length * length);
        let (means, mean) = (halves.column_mean(), halves.mean());
        let products = halves.map_with_location(|i, j, half| half - (means[i] + means[j]) + mean);
        let eigen = products.symmetric_eigen();
        let mut axes: Vec<usize> = (0..count).collect();
        axes.order_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
        let coordinate = |node: usize, axis: usize| {
            let size = eigen.eigenvalues[axes[axis]].abs().sqrt();
            if axis < dimensions { size * eigen.eigenvectors[(node, axes[axis])] } else { 0.0 }
        };
        (0..count).map(|node| Vector3::from_fn(|axis, _| coordinate(node, axis))).collect()
    }
}

/// The baselines that remain when nodes with too few partners are taken out, one after another.
/// Three nodes have only two partners each, and their triangle stands if nothing larger does.
fn braced(baselines: &[Baseline], nodes: usize) -> Vec<Baseline> {
    let core = |min_partners: usize| {
        let mut rest = baselines.to_vec();
        loop {
            let mut partners = vec![0; nodes];
            rest.iter().flat_map(|baseline| baseline.nodes).for_each(|node| partners[node] += 1);
            let before = rest.len();
            rest.retain(|baseline| baseline.nodes.iter().all(|&end| partners[end] >= min_partners));
            if rest.len() == before {
                return rest;
            }
        }
    };
    let rest = core(MIN_PARTNERS);
    if rest.is_empty() {
        Some(core(2)).filter(|rest| rest.len() == 3).unwrap_or_default()
    } else {
        rest
    }
}
