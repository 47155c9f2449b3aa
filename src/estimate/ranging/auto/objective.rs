//! What auto-calibration minimises.

use super::Objective;
use super::pairs::{Pair, estimate};
use super::quadratic::{Affine, Quadratic};
use crate::numeric::line::LeastSquares;
use crate::numeric::order::Order;

/// The weight that holds a pair's mean range, beside a weight of 1 on its asymmetry. Symmetry is
/// blind to an error that a node makes equally in both directions, so something must decide it.
const SCALE_WEIGHT: f64 = 0.25;

/// The weight that draws each device toward the common line while no pair is known. It matters
/// only where the pairs are too few to determine the devices.
const PRIOR_WEIGHT: f64 = 0.01;

/// A pull toward B = 0 and G = ½ that only decides what nothing else does.
const TIE_BREAK: f64 = 1e-8;

/// Known distances set a slope of their own once the longest is this many times the shortest.
const MIN_SPAN: f64 = 1.5;

pub(super) fn build(pairs: &[Pair], nodes: usize, length: f64, objective: Objective) -> Quadratic {
    let mut quadratic = Quadratic::new(4 * nodes, TIE_BREAK);
    for pair in pairs {
        match (pair.distance, &pair.rows[..]) {
            // A known distance takes the place of the other direction's estimate.
            (Some(_), rows) => {
                for row in rows {
                    quadratic.add_square(&estimate(row).minus(row.reading + row.target), 1.0);
                }
            }
            // (11): d*ᵢⱼ = d*ⱼᵢ
            (None, [out, back]) => {
                quadratic.add_square(&estimate(out).plus(&estimate(back), -1.0), 1.0);
            }
            (None, _) => {}
        }
    }
    match objective {
        Objective::Printed => pull_gains_to_one(&mut quadratic, nodes, length),
        Objective::HeldScale => hold_scale(&mut quadratic, pairs),
    }
    quadratic
}

/// Σ (G_Ti − 1)² + Σ (G_Ri − 1)², weighted as it is when lengths are in the log's own unit.
fn pull_gains_to_one(quadratic: &mut Quadratic, nodes: usize, length: f64) {
    for slot in 0..2 * nodes {
        quadratic.add_square(&gain(slot).minus(0.5), 1.0 / (length * length));
    }
}

/// Holds each unknown pair's mean range near the line that the known distances suggest.
fn hold_scale(quadratic: &mut Quadratic, pairs: &[Pair]) {
    let known = known_line(pairs);
    let [level, slope] = known.unwrap_or_default();
    for pair in pairs.iter().filter(|pair| pair.distance.is_none()) {
        let share = 1.0 / pair.rows.len() as f64;
        let excess = pair.rows.iter().fold(Affine::default(), |sum, row| {
            sum.plus(&estimate(row).minus(row.reading + level + slope * row.reading), share)
        });
        quadratic.add_square(&excess, SCALE_WEIGHT);
    }
    let mut slots: Vec<usize> = pairs.iter().flat_map(|p| &p.rows).flat_map(|r| r.slots).collect();
    slots.order_by(Ord::cmp);
    slots.dedup();
    let unknown = pairs.iter().filter(|pair| pair.distance.is_none()).count();
    let prior = PRIOR_WEIGHT * unknown as f64 / pairs.len() as f64;
    for &slot in &slots {
        quadratic.add_square(&bias(slot).minus(level / 2.0), prior);
        quadratic.add_square(&gain(slot).minus(slope / 2.0), prior);
    }
    if known.is_none() {
        // The transmitters' mean gain and the receivers' are held separately. Gain can pass from
        // the one kind to the other at no cost, which changes the total if their numbers differ.
        for end in 0..2 {
            let kind = slots.iter().filter(|&slot| slot % 2 == end);
            quadratic.require_zero(
                kind.fold(Affine::default(), |sum, &slot| sum.plus(&gain(slot), 1.0)),
            );
        }
    }
}

/// The change, as `[level, slope]`, that takes the readings of the known pairs to their
/// distances. Distances that are all much alike give a plain factor.
fn known_line(pairs: &[Pair]) -> Option<[f64; 2]> {
    let mut regression = LeastSquares::default();
    let mut shortest = f64::INFINITY;
    let mut longest = 0.0_f64;
    for row in pairs.iter().filter(|pair| pair.distance.is_some()).flat_map(|pair| &pair.rows) {
        regression.add(row.reading, row.target, 1.0);
        shortest = shortest.min(row.reading + row.target);
        longest = longest.max(row.reading + row.target);
    }
    let [level, slope] = regression.solve()?;
    let sum_of_readings = regression.normal.cross;
    let has_slope = longest >= MIN_SPAN * shortest && slope > -1.0;
    if has_slope || sum_of_readings <= 0.0 {
        return Some([level, slope]);
    }
    Some([0.0, regression.right[0] / sum_of_readings])
}

/// B of the device in `slot`.
fn bias(slot: usize) -> Affine {
    Affine { terms: vec![(2 * slot, 1.0)], constant: 0.0 }
}

/// G − ½ of the device in `slot`.
fn gain(slot: usize) -> Affine {
    Affine { terms: vec![(2 * slot + 1, 1.0)], constant: 0.0 }
}
