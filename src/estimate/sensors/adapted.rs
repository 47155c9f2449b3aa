//! What recursion (5) needs before it can be trusted with a recording.
//!
//! As printed it overflows on a signal far from zero, and on real sensors, whose differences are
//! slow rather than white, it agrees by shrinking every gain. Here each node works on its own
//! standardised readings, the overall scale is restored after every step, the step is chosen from
//! the graph and the data, and the samples can be taken in a scattered order.

use std::sync::Arc;

use super::calibration::{mean_and_sd, moments};
use super::consensus::Nodes;
use super::{Consensus, GOLDEN, Network, SensorError, StepSize};
use crate::observation::sensors::Readings;

/// With δ = c / (λ (m₂ + t)), the slowest mode λ decays as t to the power −c. This is c.
const DECAY_POWER: f64 = 3.0;

/// m₂ as a share of the run. With the power above, 10⁻⁴ of the first error is left at the end.
const DELAY_SHARE: f64 = 0.05;

/// A sensor that is seldom there steps further when it is, by at most this factor.
const MAX_CATCH_UP: f64 = 20.0;

/// Rounds of power iteration for the slowest mode. A step needs it only within a small factor.
const POWER_ROUNDS: usize = 400;

/// The sensors whose mean calibration is kept at the identity, for each island of the graph.
///
/// Recursion (5) commutes with a change of scale and zero common to all nodes, so restoring them
/// alters nothing in how the nodes come to agree. It does need two sums over the whole network.
#[derive(Debug)]
pub(super) struct Hold {
    islands: Vec<Island>,
}

#[derive(Debug)]
struct Island {
    members: Vec<usize>,
    /// Nodes, with weights that sum to 1.
    anchors: Vec<(usize, f64)>,
    /// Whether the anchors are references, each of which stays exactly as it is.
    pinned: bool,
}

impl Hold {
    pub(super) fn restore(&self, Nodes { a, b, centre: centres, .. }: &mut Nodes) {
        for Island { members, anchors, pinned } in &self.islands {
            let (mut slope, mut level, mut centre) = (0.0, 0.0, 0.0);
            for &(anchor, weight) in anchors {
                slope += weight * a[anchor];
                level += weight * b[anchor];
                centre += weight * centres[anchor];
            }
            let scale = 1.0 / slope;
            for &member in members {
                (a[member], b[member]) = (a[member] * scale, (b[member] - level) * scale + centre);
            }
            for &(anchor, _) in anchors.iter().filter(|_| *pinned) {
                (a[anchor], b[anchor]) = (1.0, centres[anchor]);
            }
        }
    }
}

/// What the recursion takes from a recording before it starts.
pub(crate) struct Adaptation {
    /// Each sensor's mean and standard deviation.
    moments: Vec<(f64, f64)>,
    /// The factor on each node's step that makes up for its gaps.
    catch_up: Vec<f64>,
    /// The largest 1 + u² of each sensor's standardised readings u.
    leverage: Vec<f64>,
}

impl Adaptation {
    pub(crate) fn to(readings: &Readings) -> Self {
        let sensors = readings.sensors();
        let moments = moments(readings);
        let (mut company, mut leverage) = (vec![0.0; sensors], vec![1.0_f64; sensors]);
        for sample in 0..readings.samples() {
            let share = (readings.present(sample).count() as f64 - 1.0) / (sensors as f64 - 1.0);
            for (sensor, raw) in readings.present(sample) {
                let (mean, sd) = moments[sensor];
                company[sensor] += share;
                leverage[sensor] = leverage[sensor].max(1.0 + ((raw - mean) / sd).powi(2));
            }
        }
        let catch_up = |company: &f64| (readings.samples() as f64 / company).min(MAX_CATCH_UP);
        Self { moments, catch_up: company.iter().map(catch_up).collect(), leverage }
    }

    /// A decreasing step that converges within `steps` samples, if a stable one can.
    pub(crate) fn step(&self, network: &Network, steps: usize) -> Result<StepSize, SensorError> {
        let load = |node: usize| network.degree(node) * self.catch_up[node] * self.leverage[node];
        let stable = 1.0 / (0..network.nodes()).map(load).fold(1.0, f64::max);
        let m1 = DECAY_POWER / slowest_mode(network);
        StepSize::decreasing(m1, (DELAY_SHARE * steps as f64).max(m1 / stable), 1.0)
    }

    /// Standardises each node and holds the scale: on the `references` of an island if it has
    /// any, and otherwise on all its nodes in proportion to their `say`.
    pub(crate) fn apply(
        &self,
        mut consensus: Consensus,
        references: &[usize],
        say: &[f64],
        offsets_only: bool,
    ) -> Consensus {
        let Nodes { b, centre, pace, .. } = &mut consensus.nodes;
        for (node, (&(mean, sd), &catch_up)) in self.moments.iter().zip(&self.catch_up).enumerate()
        {
            let learns_slope = !offsets_only && sd > 0.0;
            (centre[node], b[node]) = (mean, mean);
            pace[0][node] = if learns_slope { catch_up / (sd * sd) } else { 0.0 };
            pace[1][node] = catch_up;
        }
        let island = |members: Vec<usize>| {
            let pinned = members.iter().any(|member| references.contains(member));
            let weight = |node| if pinned { references.contains(&node).into() } else { say[node] };
            let total: f64 = members.iter().map(|&node| weight(node)).sum();
            let anchors = members.iter().map(|&node| (node, weight(node) / total));
            Island { anchors: anchors.filter(|anchor| anchor.1 > 0.0).collect(), members, pinned }
        };
        let islands = consensus.network().islands().into_iter().map(island);
        let islands = islands.filter(|island| !island.anchors.is_empty()).collect();
        consensus.hold = Some(Arc::new(Hold { islands }));
        consensus
    }
}

/// Roughly the smallest rate at which −Γ evens out a difference within an island.
fn slowest_mode(network: &Network) -> f64 {
    let nodes = network.nodes();
    let shift = 2.0 * (0..nodes).map(|node| network.degree(node)).fold(1.0, f64::max);
    let islands = network.islands();
    let mut vector: Vec<f64> = (0..nodes).map(|node| (node as f64 * GOLDEN).fract()).collect();
    let mut rate = 1.0;
    for round in 0..POWER_ROUNDS {
        for members in &islands {
            let mean = members.iter().map(|&n| vector[n]).sum::<f64>() / members.len() as f64;
            members.iter().for_each(|&node| vector[node] -= mean);
        }
        let (_, size) = mean_and_sd(&vector);
        if size == 0.0 {
            break;
        }
        if round > 0 {
            rate = shift * (1.0 - size);
        }
        let stepped = |node: usize| {
            let (senders, weights) = network.inputs(node);
            let pulls = senders.iter().zip(weights).map(|(&j, w)| w * (vector[j] - vector[node]));
            (vector[node] + pulls.sum::<f64>() / shift) / size
        };
        vector = (0..nodes).map(stepped).collect();
    }
    rate.max(1.0 / (nodes * nodes) as f64)
}

/// A stride that visits each of `samples` once a pass, and far from the samples just visited.
/// The paper's proofs take the signal to be independent from step to step (assumption A2).
pub(crate) fn scattering_stride(samples: usize) -> usize {
    fn common_factor(a: usize, b: usize) -> usize {
        if b == 0 { a } else { common_factor(b, a % b) }
    }
    let ideal = (samples as f64 * GOLDEN) as usize;
    (ideal.max(1)..samples).find(|&stride| common_factor(samples, stride) == 1).unwrap_or(1)
}
