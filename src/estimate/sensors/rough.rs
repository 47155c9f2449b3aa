//! A first line through data that may hold gross errors, with no iteration.

use super::Calibration;
use crate::estimate::stats::{median, quantile};

/// A rough line needs no more points than this.
pub(super) const ENOUGH_POINTS: usize = 1024;

/// Slopes are tried that match the ranges left when these shares are cut from each end.
const TRIMS: [f64; 4] = [0.25, 0.15, 0.05, 0.005];

/// The scale of residuals is taken at this quantile, so a fifth of them may be anything at all.
/// The median would be zero for a sensor that moves in coarse steps.
const SCALE_QUANTILE: f64 = 0.8;

/// That quantile of the magnitude of a standard normal variable.
const NORMAL_AT_QUANTILE: f64 = 1.281_551_565_544_6;

/// The line that takes the first of each pair nearest to the second, and the scale of what is
/// left. A slope of 1 is tried first, and is the only one tried if `offset_only`.
pub(super) fn line(pairs: &[[f64; 2]], offset_only: bool) -> Option<(Calibration, f64)> {
    let side = |side: usize| pairs.iter().map(|pair| pair[side]).collect::<Vec<_>>();
    let (mut raw, mut target) = (side(0), side(1));
    let mut slopes = vec![1.0];
    for trim in TRIMS.into_iter().filter(|_| !offset_only) {
        let range =
            |values: &mut [f64]| Some(quantile(values, 1.0 - trim)? - quantile(values, trim)?);
        let slope = range(&mut target)? / range(&mut raw)?;
        slopes.extend([slope, -slope].into_iter().filter(|slope| slope.is_normal()));
    }
    let with_slope = |slope: f64| {
        let mut left: Vec<f64> = pairs.iter().map(|[raw, target]| target - slope * raw).collect();
        let intercept = median(&mut left)?;
        left.iter_mut().for_each(|residual| *residual -= intercept);
        Some((Calibration { slope, intercept }, scale(&mut left)?))
    };
    slopes.into_iter().filter_map(with_slope).min_by(|a, b| a.1.total_cmp(&b.1))
}

/// The standard deviation of residuals about zero, unmoved by outliers. Overwrites them.
pub(super) fn scale(residuals: &mut [f64]) -> Option<f64> {
    residuals.iter_mut().for_each(|residual| *residual = residual.abs());
    Some(quantile(residuals, SCALE_QUANTILE)? / NORMAL_AT_QUANTILE)
}
