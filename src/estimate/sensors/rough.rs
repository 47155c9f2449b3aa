//! A first line through data that may hold gross errors, with no iteration.
//!
//! Slopes come from matching the two sides' quantile ranges. Unlike a median of pairwise slopes,
//! that still finds the gain where most readings lie on one plateau.

use super::Calibration;
use crate::numeric::line::Line;
use crate::numeric::stats::{quantile, sort_lanes};
use crate::observation::sensors::Readings;

/// A rough line needs no more points than this.
pub(crate) const ENOUGH_POINTS: usize = 1024;

/// Slopes are tried that match the ranges left when these shares are cut from each end.
const TRIMS: [f64; 5] = [0.25, 0.15, 0.05, 0.005, 0.0];

/// The scale of residuals is taken at this quantile, so a fifth of them may be anything at all.
/// The median would be zero for a sensor that moves in coarse steps.
const SCALE_QUANTILE: f64 = 0.8;

/// That quantile of the magnitude of a standard normal variable.
const NORMAL_AT_QUANTILE: f64 = 1.281_551_565_544_6;

/// A line fits the bulk as well as the best one does if its scale is within this factor of the
/// best scale, plus this share of the target's range.
const AS_GOOD_FACTOR: f64 = 2.0;
const AS_GOOD_SHARE: f64 = 0.01;

/// A point is off a line if it is further than this many times that tolerance.
const OUTLYING: f64 = 4.0;

/// The least scale, in steps of a coarse sensor. Readings that differ by a step are no outliers.
const STEP_SHARE: f64 = 0.4;

/// At each sample, the median of what some sensors read through their `lines`. It is NaN where
/// fewer than `quorum` of them report, and where it is not wanted: a median is costly.
pub(crate) fn median_signal(
    readings: &Readings,
    lines: &[(usize, Calibration)],
    quorum: usize,
    is_wanted: &dyn Fn(usize) -> bool,
) -> Vec<f64> {
    const LANES: usize = 16;
    let mut signal = vec![f64::NAN; readings.samples()];
    let wanted: Vec<usize> = (0..readings.samples()).filter(|&sample| is_wanted(sample)).collect();
    let mut rows = vec![[0.0; LANES]; lines.len()];
    for samples in wanted.chunks(LANES) {
        let mut counts = [0; LANES];
        for ((lane, &sample), count) in samples.iter().enumerate().zip(&mut counts) {
            for (row, (sensor, line)) in rows.iter_mut().zip(lines) {
                let value = readings.get(sample, *sensor).map(|raw| line.apply(raw));
                *count += usize::from(value.is_some());
                // Gaps are sorted to the end.
                row[lane] = value.unwrap_or(f64::INFINITY);
            }
        }
        sort_lanes(&mut rows);
        for ((lane, &sample), count) in samples.iter().enumerate().zip(counts) {
            if count >= quorum.max(1) {
                let [low, high] = [(count - 1) / 2, count / 2].map(|rank| rows[rank][lane]);
                signal[sample] = low + (high - low) * 0.5;
            }
        }
    }
    signal
}

/// The line that takes the bulk of the pairs' first values nearest to their second, and the scale
/// of its residuals.
pub(crate) fn line(pairs: &[[f64; 2]]) -> Option<(Calibration, f64)> {
    candidates(pairs, false)?.into_iter().min_by(|a, b| a.1.total_cmp(&b.1))
}

/// As [`line`], but of the lines that fit the bulk it takes the one that misses the fewest pairs.
/// Any slope fits a long plateau, and only a short excursion then tells them apart.
pub(super) fn line_with_most_inliers(
    pairs: &[[f64; 2]],
    offset_only: bool,
) -> Option<(Calibration, f64)> {
    let lines = candidates(pairs, offset_only)?;
    let least = lines.iter().map(|line| line.1).reduce(f64::min)?;
    let tolerance =
        AS_GOOD_FACTOR * least + AS_GOOD_SHARE * range(&mut column(pairs, 1), TRIMS[3])?;
    let judged = lines.into_iter().filter(|line| line.1 <= tolerance).map(|(line, scale)| {
        let misses =
            |[raw, target]: &&[f64; 2]| (line.apply(*raw) - target).abs() > OUTLYING * tolerance;
        (pairs.iter().filter(misses).count(), scale, line)
    });
    let (_, scale, line) = judged.min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)))?;
    Some((line, scale.max(least_scale(pairs, line))))
}

/// Lines with their scales. A slope of 1 comes first, and is the only one if `offset_only`.
fn candidates(pairs: &[[f64; 2]], offset_only: bool) -> Option<Vec<(Calibration, f64)>> {
    let mut raw = column(pairs, 0);
    let mut target = column(pairs, 1);
    let mut slopes = vec![1.0];
    for trim in TRIMS.into_iter().filter(|_| !offset_only) {
        let slope = range(&mut target, trim)? / range(&mut raw, trim)?;
        slopes.extend([slope, -slope].into_iter().filter(|slope| slope.is_normal()));
    }
    let with_slope = |slope: f64| {
        let line = Line::through_median(pairs, slope)?;
        let mut residuals: Vec<f64> = pairs.iter().map(|&pair| line.residual(pair)).collect();
        Some((Calibration { slope, intercept: line.intercept }, scale(&mut residuals)?))
    };
    Some(slopes.into_iter().filter_map(with_slope).collect())
}

fn column(pairs: &[[f64; 2]], which: usize) -> Vec<f64> {
    pairs.iter().map(|pair| pair[which]).collect()
}

fn range(values: &mut [f64], trim: f64) -> Option<f64> {
    Some(quantile(values, 1.0 - trim)? - quantile(values, trim)?)
}

/// The least scale that the residuals of `line` can have, given how either side is quantised.
pub(super) fn least_scale(pairs: &[[f64; 2]], line: Calibration) -> f64 {
    let [raw, target] = [0, 1].map(|which| quantisation_step(column(pairs, which)));
    STEP_SHARE * (raw * line.slope.abs()).max(target)
}

/// The quantisation step: the least distance between values that recur, if most do, or else zero.
fn quantisation_step(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    let levels: Vec<&[f64]> = values.chunk_by(|a, b| a == b).filter(|run| run.len() > 1).collect();
    if 2 * levels.iter().map(|run| run.len()).sum::<usize>() < values.len() {
        return 0.0;
    }
    levels.windows(2).map(|pair| pair[1][0] - pair[0][0]).reduce(f64::min).unwrap_or(0.0)
}

/// The standard deviation of residuals about zero, unmoved by outliers. Overwrites them.
pub(super) fn scale(residuals: &mut [f64]) -> Option<f64> {
    residuals.iter_mut().for_each(|residual| *residual = residual.abs());
    Some(quantile(residuals, SCALE_QUANTILE)? / NORMAL_AT_QUANTILE)
}
