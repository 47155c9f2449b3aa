//! Baselines: the links between two nodes at one distance, with both directions averaged.
//!
//! The two directions share their path and its multipath. Counting them as two independent
//! measurements would make every standard error too small.

use std::f64::consts::FRAC_PI_2;

use super::Measured;
use super::adjustment::Noise;
use crate::numeric::order::Order;
use crate::numeric::stats;

/// The share of their degrees of freedom that robust estimates of a variance keep.
const ROBUST_EFFICIENCY: f64 = 0.4;

#[derive(Clone, Copy, Debug)]
pub(super) struct Baseline {
    pub deployment: usize,
    /// The lower index comes first.
    pub nodes: [usize; 2],
    pub measured: f64,
    pub distance: Option<f64>,
}

/// The baselines in order of deployment and nodes, and the noise that repetition shows in them.
pub(super) fn baselines(links: &[Measured]) -> (Vec<Baseline>, Noise) {
    let key = |link: &Measured| (link.range.pair(), link.range.distance.map(f64::to_bits));
    let mut sorted = links.to_vec();
    sorted.order_by_key(key);
    let groups: Vec<&[Measured]> = sorted.chunk_by(|a, b| key(a) == key(b)).collect();
    let baseline = |group: &&[Measured]| {
        let [deployment, a, b] = group[0].range.pair();
        let measured = stats::mean(group.iter().map(|link| link.range.measured))?;
        Some(Baseline { deployment, nodes: [a, b], measured, distance: group[0].range.distance })
    };
    let (variance, freedom) =
        from_repeats(&groups).or_else(|| from_directions(&groups)).unwrap_or_default();
    let noise = Noise { variance, freedom, ..Noise::unknown(links) };
    (groups.iter().filter_map(baseline).collect(), noise)
}

/// A baseline's variance and its degrees of freedom, from the scatter within the links.
fn from_repeats(groups: &[&[Measured]]) -> Option<(f64, f64)> {
    let mut variances = Vec::new();
    let mut freedom = 0.0;
    for link in groups.iter().copied().flatten().filter(|link| link.repeats.count > 1) {
        // The median of a sample variance is below the truth by this factor (Wilson and Hilferty).
        let own_freedom = (link.repeats.count - 1) as f64;
        let cube_root = 1.0 - 2.0 / (9.0 * own_freedom);
        variances.push(link.repeats.variance / (cube_root * cube_root * cube_root));
        freedom += own_freedom;
    }
    let of_one_reading = stats::median(&mut variances).filter(|&variance| variance > 0.0)?;
    let share = |group: &&[Measured]| {
        let sum: f64 = group.iter().map(|link| variance_of_median(link.repeats.count)).sum();
        sum / (group.len() * group.len()) as f64
    };
    let variance = of_one_reading * stats::mean(groups.iter().map(share))?;
    Some((variance, (ROBUST_EFFICIENCY * freedom).max(1.0)))
}

/// The same from the difference between the two directions, for links that were read once.
fn from_directions(groups: &[&[Measured]]) -> Option<(f64, f64)> {
    let variance_of_mean = |group: &&[Measured]| match group {
        [out, back] => {
            Some((out.range.measured - back.range.measured) / 2.0).map(|half| half * half)
        }
        _ => None,
    };
    let variances: Vec<f64> = groups.iter().filter_map(variance_of_mean).collect();
    let variance = stats::mean(variances.iter().copied()).filter(|&variance| variance > 0.0)?;
    Some((variance, variances.len() as f64))
}

/// The variance of the median of `count` standard normal draws, to within 7 %.
fn variance_of_median(count: usize) -> f64 {
    // With an even count the median averages two draws, which helps a little.
    let correction = if count.is_multiple_of(2) { 1.35 } else { 0.5 };
    FRAC_PI_2 / (count as f64 + correction)
}
