//! One connected group of nodes, ready to be placed.

use crate::estimate::ranging::hash;
use crate::numeric::order::Order;
use crate::numeric::stats;

/// A node keeps about this many of its readings. More would cost time and add little.
const MAX_EDGES: usize = 96;

/// A calibrated range below this fraction of the median, or below zero, is raised to it.
const SHORTEST: f64 = 1e-3;

pub(super) type Point = [f64; 2];

pub(super) struct Baseline {
    pub ends: [usize; 2],
    /// The calibrated range as it was read, and as it would be had the reading wrapped.
    pub lengths: [f64; 2],
}

/// A reading as one of its two nodes sees it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub other: usize,
    pub length: f64,
    pub unwrapped: f64,
}

pub(super) struct Network {
    /// The caller's index of each node. Edges refer to places in this list.
    pub nodes: Vec<usize>,
    /// Each node's edges, in order of their other end.
    pub edges: Vec<Vec<Edge>>,
    /// The median range. All lengths here are multiples of it.
    pub unit: f64,
}

impl Network {
    pub fn new(readings: &[Baseline]) -> Self {
        let mut nodes: Vec<usize> = readings.iter().flat_map(|reading| reading.ends).collect();
        nodes.sort_unstable();
        nodes.dedup();
        let local = |ends: [usize; 2]| ends.map(|end| nodes.partition_point(|&node| node < end));
        let mut degrees = vec![0; nodes.len()];
        readings.iter().flat_map(|reading| local(reading.ends)).for_each(|end| degrees[end] += 1);

        let mut lengths: Vec<f64> =
            readings.iter().map(|reading| reading.lengths[0].abs()).collect();
        let unit = stats::median(&mut lengths).filter(|&median| median > 0.0).unwrap_or(1.0);
        let mut edges = vec![Vec::new(); nodes.len()];
        for (index, &Baseline { ends, lengths }) in readings.iter().enumerate() {
            let [a, b] = local(ends);
            let degree: usize = degrees[a].min(degrees[b]);
            if hash(&[index]) % degree as u64 <= MAX_EDGES as u64 {
                let [length, unwrapped] = lengths.map(|length| (length / unit).max(SHORTEST));
                edges[a].push(Edge { other: b, length, unwrapped });
                edges[b].push(Edge { other: a, length, unwrapped });
            }
        }
        edges.iter_mut().for_each(|edges| edges.order_by_key(|edge| edge.other));
        Self { nodes, edges, unit }
    }

    pub fn edge_count(&self) -> usize {
        self.edges.iter().map(Vec::len).sum()
    }
}

pub(super) fn distance_between(a: Point, b: Point) -> f64 {
    let (x, y) = (a[0] - b[0], a[1] - b[1]);
    (x * x + y * y).sqrt()
}
