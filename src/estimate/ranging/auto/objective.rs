//! What auto-calibration minimises.

use super::Objective;
use super::pairs::{Pair, estimate};
use super::quadratic::{Form, Quadratic};
use crate::estimate::ranging::line::Line;

/// The weight that holds a pair's mean range, beside a weight of 1 on its asymmetry. Symmetry is
/// blind to an error that a node makes equally in both directions, so something must decide it.
const HOLD: f64 = 0.25;

/// The weight that draws each device toward the common line while no pair is known. It matters
/// only where the pairs are too few to determine the devices.
const PRIOR: f64 = 0.01;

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
                    quadratic.add_square(&estimate(row).minus(row.z + row.target), 1.0);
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
        let excess = pair.rows.iter().fold(Form::default(), |sum, row| {
            sum.plus(&estimate(row).minus(row.z + level + slope * row.z), share)
        });
        quadratic.add_square(&excess, HOLD);
    }
    let mut slots: Vec<usize> = pairs.iter().flat_map(|p| &p.rows).flat_map(|r| r.slots).collect();
    slots.sort_unstable();
    slots.dedup();
    let unknown = pairs.iter().filter(|pair| pair.distance.is_none()).count();
    let prior = PRIOR * unknown as f64 / pairs.len() as f64;
    for &slot in &slots {
        quadratic.add_square(&bias(slot).minus(level / 2.0), prior);
        quadratic.add_square(&gain(slot).minus(slope / 2.0), prior);
    }
    if known.is_none() {
        // Each kind on its own: gain can pass from transmitters to receivers at no cost, which
        // would change their joint total wherever they differ in number.
        for end in 0..2 {
            let kind = slots.iter().filter(|&slot| slot % 2 == end);
            quadratic
                .require_zero(kind.fold(Form::default(), |sum, &slot| sum.plus(&gain(slot), 1.0)));
        }
    }
}

/// The change, as `[level, slope]`, that takes the readings of the known pairs to their
/// distances. Distances that are all much alike give a plain factor.
fn known_line(pairs: &[Pair]) -> Option<[f64; 2]> {
    let mut line = Line::default();
    let (mut shortest, mut longest) = (f64::INFINITY, 0.0_f64);
    for row in pairs.iter().filter(|pair| pair.distance.is_some()).flat_map(|pair| &pair.rows) {
        line.add(row.z, row.target, 1.0);
        shortest = shortest.min(row.z + row.target);
        longest = longest.max(row.z + row.target);
    }
    let [level, slope] = line.solve()?;
    let readings = line.normal.0[1];
    let sound = longest >= MIN_SPAN * shortest && slope > -1.0;
    Some(if sound || readings <= 0.0 { [level, slope] } else { [0.0, line.right[0] / readings] })
}

/// B of the device in `slot`.
fn bias(slot: usize) -> Form {
    Form { terms: vec![(2 * slot, 1.0)], constant: 0.0 }
}

/// G − ½ of the device in `slot`.
fn gain(slot: usize) -> Form {
    Form { terms: vec![(2 * slot + 1, 1.0)], constant: 0.0 }
}
