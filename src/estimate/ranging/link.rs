//! Links, and the errors that are measured over them.

use std::collections::BTreeMap;

use super::{Calibration, surveyed};
use crate::numeric::order::Order;
use crate::numeric::stats;
use crate::observation::ranging::Range;

/// With fewer readings than this, the median absolute deviation is too rough to use.
const MIN_FOR_MAD: usize = 10;

/// A link's readings are summarised at this many received powers at most.
const POWER_PARTS: usize = 16;

/// Gives each link one range: the median of its readings.
///
/// A link is a directed pair of nodes at one distance in one deployment. The links come in order
/// of transmitter, deployment, receiver and distance, whatever the order of the readings.
pub fn links(readings: &[Range]) -> Vec<Range> {
    let mut sorted = readings.to_vec();
    sorted.order_by_key(link_key);
    let reduce = |link: &[Range]| {
        let mut values: Vec<f64> = link.iter().map(|range| range.measured).collect();
        Some(Range { measured: stats::median(&mut values)?, ..link[0] })
    };
    sorted.chunk_by(|a, b| link_key(a) == link_key(b)).filter_map(reduce).collect()
}

/// What the readings of one link share, and the order of the links.
pub(crate) fn link_key(range: &Range) -> (usize, usize, usize, Option<u64>) {
    (range.tx, range.deployment, range.rx, range.distance.map(f64::to_bits))
}

/// What a link's repeated readings show beside their median.
#[derive(Clone, Debug, Default)]
pub(crate) struct Repeats {
    pub count: usize,
    /// The variance of one reading, or zero if there is only one.
    pub variance: f64,
    /// The median `[received power, reading]` of a few equal parts, in order of power.
    pub by_power: Vec<[f64; 2]>,
}

impl Repeats {
    /// From a link's readings, and `[received power, reading]` for those that have a power.
    pub fn of(readings: &[f64], mut with_power: Vec<[f64; 2]>) -> Self {
        let count = readings.len();
        let mean = stats::mean(readings.iter().copied()).unwrap_or(0.0);
        let squares: f64 = readings.iter().map(|reading| (reading - mean) * (reading - mean)).sum();
        let robust = (count >= MIN_FOR_MAD).then(|| stats::median_and_sd(&mut readings.to_vec()));
        // Coarsely rounded readings can have a median absolute deviation of zero.
        let robust = robust.flatten().map(|(_, sd)| sd * sd).filter(|&variance| variance > 0.0);

        with_power.order_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        let medians = |part: &[[f64; 2]]| {
            let median = |k: usize| stats::median(&mut Vec::from_iter(part.iter().map(|p| p[k])));
            Some([median(0)?, median(1)?])
        };
        let parts = with_power.chunks(with_power.len().div_ceil(POWER_PARTS).max(1));
        Self {
            count,
            variance: robust.unwrap_or(squares / (count.max(2) - 1) as f64),
            by_power: parts.filter_map(medians).collect(),
        }
    }
}

/// A link, with its repeats.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Measured<'a> {
    pub range: Range,
    pub repeats: &'a Repeats,
}

/// The mean of |estimate − distance| / distance in per cent, or `None` if no distance is known.
pub fn error_pct(links: &[Range], calibration: &Calibration) -> Option<f64> {
    let error = |(link, distance)| 100.0 * f64::abs(calibration.apply(link) - distance) / distance;
    stats::mean(surveyed(links).map(error))
}

/// The mean difference between the two directions of a pair, which (11) wants to be zero; `None`
/// if no pair was measured both ways. It needs no distances.
pub fn asymmetry(links: &[Range], calibration: &Calibration) -> Option<f64> {
    let differences = links.iter().zip(reverse_links(links)).filter_map(|(link, back)| {
        Some((calibration.apply(link) - calibration.apply(&links[back?])).abs())
    });
    stats::mean(differences)
}

/// For each link, the index of the link that runs the other way.
pub(crate) fn reverse_links(links: &[Range]) -> Vec<Option<usize>> {
    let key = |link: &Range, tx| (link.pair(), tx, link.distance.map(f64::to_bits));
    let index: BTreeMap<_, _> = links.iter().map(|link| key(link, link.tx)).zip(0..).collect();
    links.iter().map(|link| index.get(&key(link, link.rx)).copied()).collect()
}
