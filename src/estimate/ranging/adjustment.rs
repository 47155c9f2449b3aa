//! Dense least squares with standard errors and rejection of outliers: a surveyor's adjustment.
//!
//! The estimators for radios all end here. Outliers are found by a forward search: the worst
//! residuals are trimmed, so that they cannot hide each other, and then every equation that the
//! remaining fit predicts is taken back. On clean data the result is plain least squares.

use nalgebra::{DMatrix, DVector};

use super::{Error, Measured};
use crate::numeric::order::Order;
use crate::numeric::stats;

/// The most unknowns that are taken. The time grows with their cube.
pub(super) const MAX_UNKNOWNS: usize = 400;

/// Added to the diagonal, so that what the equations leave open comes out as zero, with a huge
/// variance.
const RIDGE: f64 = 1e-9;

/// An unknown is undetermined if its variance is this many times that of one equation.
const UNDETERMINED: f64 = 1e5;

/// Below this share of an equation's variance, an unknown is one that a convention holds at zero.
/// What the solver gives for it comes from the ridge alone.
const PINNED: f64 = 1e-7;

/// The rounds in which the worst residuals are trimmed.
const TRIMMING_ROUNDS: usize = 3;

/// An equation is an outlier if it is as improbable as a normal error of this many deviations.
const OUTLIER: f64 = 4.0;

/// A normal law holds 95 % of its mass within this many deviations.
pub(super) const Z_95: f64 = 1.96;

/// Residuals below this share of the readings are rounding error.
const ROUNDING: f64 = 1e-6;

/// Σ coefficient × unknown = target
#[derive(Clone, Debug)]
pub(super) struct Equation {
    /// The index of an unknown, and its coefficient.
    pub terms: Vec<(usize, f64)>,
    pub target: f64,
}

impl Equation {
    /// The terms of `factor` times the mean of these unknowns.
    pub fn mean_of(unknowns: &[usize], factor: f64) -> impl Iterator<Item = (usize, f64)> {
        unknowns.iter().map(move |&unknown| (unknown, factor / unknowns.len() as f64))
    }

    fn residual(&self, x: &DVector<f64>) -> f64 {
        self.target - self.terms.iter().map(|&(index, value)| value * x[index]).sum::<f64>()
    }
}

/// AᵀA and Aᵀb.
pub(super) fn normal_equations<'a>(
    unknowns: usize,
    equations: impl Iterator<Item = &'a Equation>,
) -> (DMatrix<f64>, DVector<f64>) {
    let mut normal = DMatrix::from_diagonal_element(unknowns, unknowns, RIDGE);
    let mut right = DVector::zeros(unknowns);
    for Equation { terms, target } in equations {
        for &(column, a) in terms {
            right[column] += a * target;
            terms.iter().for_each(|&(row, b)| normal[(row, column)] += a * b);
        }
    }
    (normal, right)
}

/// The equations that `kept` marks.
pub(super) fn among<'a, T>(all: &'a [T], kept: &'a [bool]) -> impl Iterator<Item = &'a T> + Clone {
    all.iter().zip(kept).filter(|(_, kept)| **kept).map(|(item, _)| item)
}

/// A least-squares fit to some of the equations.
pub(super) struct Solution {
    pub x: DVector<f64>,
    /// The covariance of x, for equations of unit variance.
    pub cofactors: DMatrix<f64>,
    /// For every equation, whether it was fitted or not.
    pub residuals: Vec<f64>,
    /// aᵀ · cofactors · a for every equation a.
    leverages: Vec<f64>,
    /// The number of fitted equations beyond those that the unknowns need.
    pub redundancy: usize,
    squares: f64,
}

impl Solution {
    /// Fits the `kept` equations. `constraints` hold without error, and fix what those leave open.
    pub fn of(
        unknowns: usize,
        equations: &[Equation],
        kept: &[bool],
        constraints: &[Equation],
    ) -> Result<Self, Error> {
        let (normal, right) = normal_equations(unknowns, among(equations, kept).chain(constraints));
        let singular = || Error::NotConverged("the normal equations are singular".into());
        let inverse = normal.cholesky().ok_or_else(singular)?.inverse();
        let x = &inverse * right;

        // The constraints C add no noise, so the covariance is M⁻¹ − M⁻¹CᵀC M⁻¹.
        let mut cofactors = inverse.clone();
        for constraint in constraints {
            let mut response = DVector::zeros(unknowns);
            for &(index, value) in &constraint.terms {
                response.axpy(value, &inverse.column(index), 1.0);
            }
            cofactors.ger(-1.0, &response, &response, 1.0);
        }
        let leverage = |Equation { terms, .. }: &Equation| {
            let with = |&(i, a): &(usize, f64)| {
                terms.iter().map(|&(j, b)| a * b * cofactors[(i, j)]).sum::<f64>()
            };
            terms.iter().map(with).sum()
        };
        let leverages: Vec<f64> = equations.iter().map(leverage).collect();
        let residuals: Vec<f64> = equations.iter().map(|each| each.residual(&x)).collect();
        let redundancy = among(&leverages, kept).map(|h| 1.0 - h).sum::<f64>().round() as usize;
        let solution =
            Self { x, cofactors, leverages, redundancy, residuals: Vec::new(), squares: 0.0 };
        Ok(solution.with_residuals(residuals, kept))
    }

    fn variance(&self) -> Option<f64> {
        (self.redundancy > 0).then(|| self.squares / self.redundancy as f64)
    }

    pub fn with_residuals(self, residuals: Vec<f64>, kept: &[bool]) -> Self {
        let squares = among(&residuals, kept).map(|residual| residual * residual).sum();
        Self { residuals, squares, ..self }
    }
}

/// What is known of an equation's noise before the fit, from repeated measurements.
#[derive(Clone, Copy, Debug)]
pub(super) struct Noise {
    pub variance: f64,
    /// The degrees of freedom of that variance; zero if nothing was repeated.
    pub freedom: f64,
    /// The variance of rounding error.
    pub floor: f64,
}

impl Noise {
    pub fn unknown(links: &[Measured]) -> Self {
        let size = stats::mean(links.iter().map(|link| link.range.measured.abs())).unwrap_or(0.0);
        let floor = (ROUNDING * size) * (ROUNDING * size);
        Self { variance: 0.0, freedom: 0.0, floor: floor.max(f64::MIN_POSITIVE) }
    }

    /// The variance of an equation, widened by Student's t so that ± 1.96 deviations are a 95 %
    /// interval. Repetition misses the errors that stay with a pair of nodes. Only the residuals
    /// show that excess, and with fewer degrees of freedom, so the two parts are widened separately.
    fn widened(self, solution: &Solution) -> Option<f64> {
        let widen = |variance: f64, freedom: f64| {
            let factor = student(Z_95, freedom) / Z_95;
            variance * factor * factor
        };
        let repeated = (self.freedom > 0.0).then(|| widen(self.variance, self.freedom));
        let excess = solution.variance().map(|whole| (whole - self.variance).max(0.0));
        let excess = excess.map(|excess| widen(excess, solution.redundancy as f64));
        repeated.into_iter().chain(excess).reduce(|a, b| a + b).map(|sum| sum.max(self.floor))
    }

    /// The residual beyond which an equation is an outlier. Trimming has picked the equations that
    /// agree best, so it counts on no more degrees of freedom than they have left.
    fn outlier_limit(self, solution: &Solution) -> f64 {
        let deviation = |variance: f64| variance.max(self.variance).max(self.floor).sqrt();
        let limit = |variance| deviation(variance) * student(OUTLIER, solution.redundancy as f64);
        solution.variance().map_or(f64::INFINITY, limit)
    }
}

/// An estimate with its standard error, where the data give one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Adjusted {
    pub value: f64,
    pub se: Option<f64>,
}

/// A solution without its outliers.
pub(super) struct Adjustment {
    pub solution: Solution,
    /// For each equation, false if it is an outlier.
    pub kept: Vec<bool>,
    /// The variance of one equation, as [`Noise::widened`] gives it.
    pub variance: Option<f64>,
}

impl Adjustment {
    pub fn linear(
        unknowns: usize,
        equations: &[Equation],
        constraints: &[Equation],
        noise: Noise,
    ) -> Result<Self, Error> {
        let mut solve = |kept: &[bool]| Solution::of(unknowns, equations, kept, constraints);
        Self::search(equations.len(), noise, &mut solve)
    }

    /// The same fit with every equation, if more than `share` of them were rejected.
    pub fn or_whole(
        self,
        share: f64,
        equations: &[Equation],
        constraints: &[Equation],
        noise: Noise,
    ) -> Result<Self, Error> {
        if self.outliers().count() as f64 <= share * equations.len() as f64 {
            return Ok(self);
        }
        let kept = vec![true; equations.len()];
        let solution = Solution::of(self.solution.x.len(), equations, &kept, constraints)?;
        Ok(Self { variance: noise.widened(&solution), solution, kept })
    }

    /// The forward search over `count` equations. `solve` fits those that it is told to keep.
    pub fn search(
        count: usize,
        noise: Noise,
        solve: &mut dyn FnMut(&[bool]) -> Result<Solution, Error>,
    ) -> Result<Self, Error> {
        let mut kept = vec![true; count];
        let mut solution = solve(&kept)?;

        // Half of the redundancy must remain, to check the equations that are kept.
        let mut to_trim = (count / 4).min(solution.redundancy.saturating_sub(1) / 2);
        let batch = to_trim.div_ceil(TRIMMING_ROUNDS);
        while to_trim > 0 {
            let standardised = |index: usize| {
                let variance = (1.0 - solution.leverages[index]).max(ROUNDING);
                solution.residuals[index].abs() / variance.sqrt()
            };
            let mut worst: Vec<usize> = (0..count).filter(|&index| kept[index]).collect();
            worst.order_by(|&a, &b| standardised(b).total_cmp(&standardised(a)));
            worst.iter().take(batch.min(to_trim)).for_each(|&index| kept[index] = false);
            to_trim = to_trim.saturating_sub(batch);
            solution = solve(&kept)?;
        }
        loop {
            let limit = noise.outlier_limit(&solution);
            let is_predicted = |index: usize| {
                solution.residuals[index].abs() <= limit * (1.0 + solution.leverages[index]).sqrt()
            };
            let back: Vec<usize> = (0..count).filter(|&at| !kept[at] && is_predicted(at)).collect();
            if back.is_empty() {
                break;
            }
            back.into_iter().for_each(|index| kept[index] = true);
            solution = solve(&kept)?;
        }
        let variance = noise.widened(&solution);
        Ok(Self { solution, kept, variance })
    }

    /// The unknown at `index`, or `None` if the equations do not determine it.
    pub fn unknown(&self, index: usize) -> Option<Adjusted> {
        let cofactor = self.solution.cofactors[(index, index)].max(0.0);
        if cofactor < PINNED {
            return Some(Adjusted { value: 0.0, se: Some(0.0) });
        }
        let se = self.variance.map(|variance| (variance * cofactor).sqrt());
        (cofactor < UNDETERMINED).then(|| Adjusted { value: self.solution.x[index], se })
    }

    /// The deviation of the residuals that were kept, if any equation is redundant.
    pub fn residual_sd(&self) -> Option<f64> {
        self.solution.variance().map(f64::sqrt)
    }

    /// The indices of the equations that were rejected.
    pub fn outliers(&self) -> impl Iterator<Item = usize> {
        (0..self.kept.len()).filter(|&index| !self.kept[index])
    }
}

/// The value of Student's t that is as improbable as the normal deviate `z`. It is exact for one
/// and two degrees of freedom, and within a few per cent above.
pub(super) fn student(z: f64, freedom: f64) -> f64 {
    let central = libm::erf(z / std::f64::consts::SQRT_2);
    match freedom {
        ..2.0 => libm::tan(std::f64::consts::FRAC_PI_2 * central),
        ..3.0 => central * (2.0 / (1.0 - central * central)).sqrt(),
        _ => {
            let exponent = z * z * (freedom - 1.5) / ((freedom - 1.0) * (freedom - 1.0));
            (freedom * libm::expm1(exponent)).sqrt()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn student_matches_the_tables() {
        for (freedom, table) in
            [(1.0, 12.71), (2.0, 4.303), (3.0, 3.182), (10.0, 2.228), (1e4, 1.96)]
        {
            assert!((student(Z_95, freedom) / table - 1.0).abs() < 0.025, "{freedom}");
        }
    }
}
