//! Section 9: calibration without a survey, as a quadratic program.
//!
//! The two directions of a pair should agree (11), and the sides of every triangle should be able
//! to meet (12). A network has far too many triangles to hand to a solver, so the program is
//! solved with none, then again with the worst of those that the answer breaks, until it breaks
//! none. That answer is the optimum of the whole program.

mod objective;
mod pairs;
mod quadratic;
mod triangles;

use super::system::{Row, Unknowns, mean_length};
use super::{Calibration, Error, checked_nodes, gauge};
use crate::numeric::order::Order;
use crate::observation::ranging::Range;
use pairs::Pair;
use quadratic::{Failure, Quadratic};
use triangles::Triangles;

/// The most pairs of nodes that the program takes. Its factorisations grow with the cube of the
/// nodes that hear each other, and take some seconds at this size.
const MAX_PAIRS: usize = 6_000;

/// The most times that the program is solved with further triangles.
const MAX_ROUNDS: usize = 40;

/// What keeps the program from making every range zero, which would be perfectly symmetric.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// Each pair's mean range is held near what the known distances suggest for its readings.
    /// With no known distance it is held near the readings themselves, and the mean gain at ½.
    /// The unit of length has no effect.
    #[default]
    HeldScale,
    /// The paper's terms Σ (G_T − 1)² + Σ (G_R − 1)². They have no unit while the asymmetry has,
    /// so in a small unit such as centimetres they weigh too little and the gains collapse.
    Printed,
}

/// The form of the quadratic program. The default holds the scale and enforces the triangles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Program {
    objective: Objective,
    unconstrained: bool,
}

impl Program {
    /// The same program with this objective.
    #[must_use]
    pub fn objective(self, objective: Objective) -> Self {
        Self { objective, ..self }
    }

    pub(crate) fn is_printed(self) -> bool {
        self.objective == Objective::Printed
    }

    /// The same program with or without the triangle inequalities (12).
    #[must_use]
    pub fn triangles(self, enforced: bool) -> Self {
        Self { unconstrained: !enforced, ..self }
    }
}

/// What [`auto`] found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct AutoFit {
    /// The devices.
    pub calibration: Calibration,
    /// The triangle inequalities that had to be handed to the solver.
    pub constraints: usize,
    /// The triangle inequalities that the calibrated ranges still break. It is zero unless they
    /// were switched off, or no calibration can fit between the known distances.
    pub violations: usize,
}

/// Calibrates from the consistency of the ranges with each other.
///
/// Every `distance` in `ranges` counts as known, and takes the place of that link's estimate:
/// pass the others [blind](Range::blind). With all distances known the result is that of
/// [`joint`](super::joint()). The nodes must stand still within a deployment.
///
/// # Errors
/// If a range is unsound, there is nothing to compare, the network has more than 6,000 pairs, or
/// the solver fails.
pub fn auto(ranges: &[Range], program: Program) -> Result<AutoFit, Error> {
    let nodes = checked_nodes(ranges)?;
    let length = mean_length(ranges.iter()).ok_or(Error::NothingToCompare)?;
    let pairs = pairs::pairs(ranges, length);
    if !pairs.iter().any(Pair::is_informative) {
        return Err(Error::NothingToCompare);
    }
    let distinct = pairs::distinct(&pairs);
    if distinct > MAX_PAIRS {
        return Err(Error::TooLarge { pairs: distinct, limit: MAX_PAIRS });
    }

    let quadratic = objective::build(&pairs, nodes, length, program.objective);
    let triangles = Triangles::new(&pairs);
    // A triangle with two known sides confines the third to an interval, and noise can make those
    // intervals contradict each other. With at most one known side there is always a solution.
    let solution = match program.unconstrained {
        true => quadratic.solve(&[]).map(|x| (x, 0)),
        false => match constrain(&quadratic, &triangles, 2) {
            Err(Failure::Infeasible) => constrain(&quadratic, &triangles, 1),
            solution => solution,
        },
    };
    let (changes, constraints) = solution.map_err(|why| Error::NotConverged(why.to_string()))?;

    let violations = triangles.violated(&changes, 2).len();
    let rows: Vec<Row> = pairs.iter().flat_map(|pair| pair.rows.iter().copied()).collect();
    let calibration = Calibration::from_changes(gauge::minimum_norm(&rows, changes), length);
    Ok(AutoFit { calibration, constraints, violations })
}

/// The optimum under the triangles that have at most `known_sides` known sides, and the number
/// of them that the solver was given.
fn constrain(
    quadratic: &Quadratic,
    triangles: &Triangles,
    known_sides: usize,
) -> Result<(Unknowns, usize), Failure> {
    let mut constraints = Vec::new();
    for _ in 0..MAX_ROUNDS {
        let x = quadratic.solve(&constraints)?;
        let mut violated = triangles.violated(&x, known_sides);
        if violated.is_empty() {
            return Ok((x, constraints.len()));
        }
        // No more constraints can bind at once than there are unknowns.
        violated.order_by(|a, b| a.slack.total_cmp(&b.slack));
        constraints.extend(violated.iter().take(2 * x.len()).map(|triangle| triangle.form()));
    }
    Err(Failure::Stopped(format!("triangles were still broken after {MAX_ROUNDS} rounds")))
}
