//! Who can hear whom, and where each node stands in the unit square.

use std::f64::consts::TAU;

use rand::{Rng, RngExt};

/// An undirected network with a place for each node.
#[derive(Clone, Debug, PartialEq)]
pub struct Topology {
    /// Each node's place, both coordinates from 0 to 1.
    pub positions: Vec<[f64; 2]>,
    /// Each link once, the lower index first.
    pub links: Vec<(usize, usize)>,
}

impl Topology {
    /// Everyone hears everyone.
    pub fn clique(nodes: usize) -> Self {
        Self { positions: circle(nodes), links: pairs(0, nodes).collect() }
    }

    /// Each node hears the next, and the last hears the first.
    pub fn ring(nodes: usize) -> Self {
        let closing = (nodes > 2).then(|| (0, nodes - 1));
        Self { positions: circle(nodes), links: chain(nodes).chain(closing).collect() }
    }

    /// Each node hears the next. A long line is folded into rows.
    pub fn line(nodes: usize) -> Self {
        let columns = if nodes <= 8 { nodes } else { square_side(nodes) };
        let positions = (0..nodes).map(|node| {
            let (row, column) = (node / columns, node % columns);
            let column = if row % 2 == 0 { column } else { columns - 1 - column };
            [centre(column, columns), 1.0 - centre(row, nodes.div_ceil(columns))]
        });
        Self { positions: positions.collect(), links: chain(nodes).collect() }
    }

    /// A square grid filled row by row, each node hearing the four beside it.
    pub fn grid(nodes: usize) -> Self {
        let columns = square_side(nodes);
        let rows = nodes.div_ceil(columns);
        let place = |node| [centre(node % columns, columns), 1.0 - centre(node / columns, rows)];
        let across = chain(nodes).filter(|(_, right)| right % columns != 0);
        let down = (columns..nodes).map(|below| (below - columns, below));
        Self { positions: (0..nodes).map(place).collect(), links: across.chain(down).collect() }
    }

    /// Two cliques, joined by one link from the last node of the first to the first of the second.
    pub fn two_clusters(nodes: usize) -> Self {
        let left = nodes.div_ceil(2);
        let positions = (0..nodes).map(|node| {
            // Turn each circle so that the two ends of the bridge face each other.
            let (x, turn) = if node < left {
                (0.22, (node + 1) as f64 / left as f64)
            } else {
                (0.78, 0.5 + (node - left) as f64 / (nodes - left) as f64)
            };
            [x + 0.2 * libm::cos(TAU * turn), 0.5 + 0.2 * libm::sin(TAU * turn)]
        });
        let bridge = (left < nodes).then(|| (left - 1, left));
        let links = pairs(0, left).chain(bridge).chain(pairs(left, nodes));
        Self { positions: positions.collect(), links: links.collect() }
    }

    /// Nodes scattered at random, each hearing those within `range`. It may be disconnected.
    pub fn geometric(nodes: usize, range: f64, stream: &mut impl Rng) -> Self {
        let positions: Vec<[f64; 2]> =
            (0..nodes).map(|_| [stream.random(), stream.random()]).collect();
        let in_range = |&(a, b): &(usize, usize)| {
            let ([ax, ay], [bx, by]) = (positions[a], positions[b]);
            (ax - bx) * (ax - bx) + (ay - by) * (ay - by) <= range * range
        };
        let links = pairs(0, nodes).filter(in_range).collect();
        Self { positions, links }
    }

    /// For each node, the nodes that it hears.
    pub fn neighbours(&self) -> Vec<Vec<usize>> {
        let mut neighbours = vec![Vec::new(); self.positions.len()];
        for &(a, b) in &self.links {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
        neighbours
    }
}

/// Places on a circle, clockwise from the top: the layout for nodes that have no positions.
pub fn circle(nodes: usize) -> Vec<[f64; 2]> {
    let place = |node| {
        let angle = TAU * node as f64 / nodes as f64;
        [0.5 + 0.5 * libm::sin(angle), 0.5 + 0.5 * libm::cos(angle)]
    };
    (0..nodes).map(place).collect()
}

fn pairs(from: usize, to: usize) -> impl Iterator<Item = (usize, usize)> {
    (from..to).flat_map(move |a| (a + 1..to).map(move |b| (a, b)))
}

fn chain(nodes: usize) -> impl Iterator<Item = (usize, usize)> {
    (1..nodes).map(|node| (node - 1, node))
}

fn square_side(nodes: usize) -> usize {
    ((nodes as f64).sqrt().ceil() as usize).max(1)
}

fn centre(cell: usize, cells: usize) -> f64 {
    (cell as f64 + 0.5) / cells as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn link_counts_match_their_formulas() {
        assert_eq!(Topology::clique(7).links.len(), 21);
        assert_eq!(Topology::ring(7).links.len(), 7);
        assert_eq!(Topology::ring(2).links.len(), 1);
        assert_eq!(Topology::line(20).links.len(), 19);
        assert_eq!(Topology::grid(16).links.len(), 24);
        assert_eq!(Topology::two_clusters(7).links.len(), 6 + 1 + 3);
    }
}
