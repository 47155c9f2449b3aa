//! Starting points for a map, by multidimensional scaling of path lengths.
//!
//! Path lengths from a few pivot nodes stand in for the full table of distances, as in Brandes
//! and Pich's PivotMDS. A reading that is too long does no harm, since paths go round it. One that
//! is too short is a shortcut that folds the map, so suspect readings are lengthened first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::network::{Edge, Network, Point, distance_between};
use crate::estimate::ranging::hash;
use crate::numeric::order::Order;
use crate::numeric::stats;

const PIVOTS: usize = 24;

/// For each start in turn, the share of the edges that keep their length. Those with the greatest
/// discrepancy are taken to have wrapped.
const TRUSTED: [f64; 6] = [1.0, 0.85, 0.6, 0.95, 0.75, 0.45];

/// Added to a length before another is divided by it, so that noise does not make every short
/// pair look suspect.
const SLACK: f64 = 0.3;

/// Steps of the power iteration for each axis.
const POWER_STEPS: usize = 30;

/// For each node, one edge to each partner, with its discrepancy.
pub(super) struct ScoredGraph(Vec<Vec<(Edge, f64)>>);

impl ScoredGraph {
    /// Two nodes' distances from a third differ by no more than their own distance. An edge's
    /// discrepancy is the median of that difference over their common partners, relative to the
    /// edge's length, so it is large for an edge that reads too short.
    pub fn new(network: &Network) -> Self {
        let longer =
            |both: &[Edge]| both.iter().copied().max_by(|a, b| a.length.total_cmp(&b.length));
        let merge = |edges: &Vec<Edge>| -> Vec<Edge> {
            edges.chunk_by(|a, b| a.other == b.other).filter_map(longer).collect()
        };
        let pairs: Vec<Vec<Edge>> = network.edges.iter().map(merge).collect();
        let mut from_here = vec![None; pairs.len()];
        let mut gaps = Vec::new();
        let score = |edges: &Vec<Edge>| {
            edges.iter().for_each(|edge| from_here[edge.other] = Some(edge.length));
            let scored = edges.iter().map(|&edge| {
                let gap = |third: &Edge| Some((from_here[third.other]? - third.length).abs());
                gaps.clear();
                gaps.extend(pairs[edge.other].iter().filter_map(gap));
                (edge, stats::median(&mut gaps).unwrap_or(0.0) / (edge.length + SLACK))
            });
            let scored = scored.collect();
            edges.iter().for_each(|edge| from_here[edge.other] = None);
            scored
        };
        Self(pairs.iter().map(score).collect())
    }

    /// The shortest path from `source` to each node, by Dijkstra's method.
    fn paths(&self, source: usize, max_discrepancy: f64) -> Vec<f64> {
        let mut lengths = vec![f64::INFINITY; self.0.len()];
        lengths[source] = 0.0;
        // The bits of positive floats sort as the floats do.
        let mut frontier = BinaryHeap::from([Reverse((0_u64, source))]);
        while let Some(Reverse((bits, node))) = frontier.pop() {
            if f64::from_bits(bits) > lengths[node] {
                continue;
            }
            for &(edge, discrepancy) in &self.0[node] {
                let step = if discrepancy > max_discrepancy { edge.unwrapped } else { edge.length };
                if lengths[node] + step < lengths[edge.other] {
                    lengths[edge.other] = lengths[node] + step;
                    frontier.push(Reverse((lengths[edge.other].to_bits(), edge.other)));
                }
            }
        }
        // Thinning may have cut a node off. Any finite length will do for it.
        lengths.iter().map(|&length| if length.is_finite() { length } else { 1.0 }).collect()
    }
}

/// The start numbered `attempt`.
pub(super) fn start(graph: &ScoredGraph, attempt: usize) -> Vec<Point> {
    let nodes = graph.0.len();
    let mut all: Vec<f64> = graph.0.iter().flatten().map(|&(_, discrepancy)| discrepancy).collect();
    let max_discrepancy =
        stats::quantile(&mut all, TRUSTED[attempt % TRUSTED.len()]).unwrap_or(0.0);
    let mut pivots: Vec<usize> = (0..nodes).collect();
    pivots.order_by_key(|&node| hash(&[attempt, node]));
    let squares =
        |&pivot: &usize| graph.paths(pivot, max_discrepancy).iter().map(|d| d * d).collect();
    let mut table: Vec<Vec<f64>> = pivots.iter().take(PIVOTS).map(squares).collect();

    double_centre(&mut table);
    let x = take_axis(&mut table);
    let y = take_axis(&mut table);
    let places: Vec<Point> = x.into_iter().zip(y).map(Point::from).collect();

    let mut ratios = Vec::new();
    for (place, edges) in places.iter().zip(&graph.0) {
        ratios.extend(
            edges
                .iter()
                .map(|(edge, _)| distance_between(*place, places[edge.other]) / edge.length),
        );
    }
    let size = stats::median(&mut ratios).filter(|&ratio| ratio > 0.0).unwrap_or(1.0);
    places.iter().map(|place| place.map(|coordinate| coordinate / size)).collect()
}

/// Subtracts the mean of each row and of each column, which turns squared distances into inner
/// products up to a factor.
fn double_centre(table: &mut [Vec<f64>]) {
    for row in table.iter_mut() {
        let mean = stats::mean(row.iter().copied()).unwrap_or(0.0);
        row.iter_mut().for_each(|entry| *entry -= mean);
    }
    for column in 0..table[0].len() {
        let mean = stats::mean(table.iter().map(|row| row[column])).unwrap_or(0.0);
        table.iter_mut().for_each(|row| row[column] -= mean);
    }
}

/// Removes the table's leading singular direction, and returns each node's coordinate along it.
///
/// Power iteration needs only arithmetic and square roots, so every platform makes the same start.
fn take_axis(table: &mut [Vec<f64>]) -> Vec<f64> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let start = |node| (hash(&[node]) % 1000) as f64 - 499.5;
    let mut axis: Vec<f64> = (0..table[0].len()).map(start).collect();
    let mut eigenvalue = 0.0;
    for _ in 0..POWER_STEPS {
        let mut next = vec![0.0; axis.len()];
        for row in table.iter() {
            let along = dot(row, &axis);
            next.iter_mut().zip(row).for_each(|(sum, entry)| *sum += along * entry);
        }
        eigenvalue = dot(&next, &next).sqrt();
        axis = next.iter().map(|entry| entry / eigenvalue.max(f64::MIN_POSITIVE)).collect();
    }
    for row in table.iter_mut() {
        let along = dot(row, &axis);
        row.iter_mut().zip(&axis).for_each(|(entry, unit)| *entry -= along * unit);
    }
    // The table's entries are squared lengths, and the eigenvalue is of their squares.
    axis.iter().map(|unit| unit * eigenvalue.sqrt().sqrt()).collect()
}
