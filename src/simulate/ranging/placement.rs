//! Where the motes stand.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::World;
use crate::numeric::order::Order;
use crate::simulate::{Stream, stream};

/// Scattered motes keep at least this many spacings apart, as boards on a table must.
const CLEARANCE: f64 = 0.6;

/// A mote that finds no clear place in this many throws takes the last.
const THROWS: usize = 100;

/// Both fill a table twice as long as it is wide, with one mote to a square of the spacing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// Row by row: 32 motes make the paper's 8 × 4.
    Grid,
    Scattered,
}

/// Each deployment's place for each node.
pub(super) fn deploy(world: &World, seed: u64) -> Vec<Vec<[f64; 3]>> {
    let columns = ((2.0 * world.nodes as f64).sqrt().ceil() as usize).min(world.nodes);
    let cell = |node| [(node % columns) as f64, (node / columns) as f64];
    let cells: Vec<_> = match world.layout {
        Layout::Grid => (0..world.nodes).map(cell).collect(),
        Layout::Scattered => scatter(world.nodes, columns, &mut stream(seed, "ranging.places")),
    };
    let mut heights = stream(seed, "ranging.heights");
    let place = |[x, y]: [f64; 2]| {
        [x * world.spacing, y * world.spacing, world.height * heights.random::<f64>()]
    };
    let mut places: Vec<_> = cells.into_iter().map(place).collect();
    let mut shuffles = stream(seed, "ranging.shuffle");
    let deployment = |_| {
        let current = places.clone();
        places.shuffle(&mut shuffles);
        current
    };
    (0..world.deployments).map(deployment).collect()
}

/// Random places, numbered from left to right.
fn scatter(nodes: usize, columns: usize, stream: &mut Stream) -> Vec<[f64; 2]> {
    let sides = [columns as f64, nodes as f64 / columns as f64];
    let mut places: Vec<[f64; 2]> = Vec::with_capacity(nodes);
    for _ in 0..nodes {
        let mut place = [0.0; 2];
        for _ in 0..THROWS {
            place = sides.map(|side| side * stream.random::<f64>());
            let gap = |other: &[f64; 2]| libm::hypot(other[0] - place[0], other[1] - place[1]);
            if places.iter().all(|other| gap(other) >= CLEARANCE) {
                break;
            }
        }
        places.push(place);
    }
    places.order_by(|a, b| a[0].total_cmp(&b[0]));
    places
}
