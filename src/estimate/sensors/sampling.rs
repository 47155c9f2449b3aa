//! Choosing samples evenly, without falling in step with a periodic signal.

use crate::observation::sensors::Readings;

/// The golden ratio less one, whose multiples fill the unit interval most evenly.
pub(super) const GOLDEN: f64 = 0.618_033_988_749_895;

/// At most `limit` of the indices below `count`, in order: one from each of equal strata.
pub(crate) fn subsample(count: usize, limit: usize) -> impl Iterator<Item = usize> + Clone {
    let strata = count.min(limit);
    let edge = move |stratum: usize| (stratum as u64 * count as u64 / strata as u64) as usize;
    (0..strata).map(move |stratum| {
        let jitter = (stratum as f64 * GOLDEN).fract();
        edge(stratum) + (jitter * (edge(stratum + 1) - edge(stratum)) as f64) as usize
    })
}

/// Some of the samples at which a sensor reported.
pub(crate) struct Subsample {
    pub samples: Vec<usize>,
    /// The number that they were chosen from.
    pub total: usize,
}

/// For each of `sensors`, a [`subsample`] of the samples that it has and that pass `is_usable`.
///
/// It goes through the table by rows. A pass down each column would fetch all of it each time.
pub(crate) fn subsample_each(
    readings: &Readings,
    sensors: &[usize],
    limit: usize,
    is_usable: impl Fn(usize, usize) -> bool,
) -> Vec<Subsample> {
    let mut totals = vec![0; sensors.len()];
    readings
        .visit(sensors, |sample, at, _| totals[at] += usize::from(is_usable(sample, sensors[at])));
    // Each list starts as ranks among the sensor's usable samples, which are then replaced in turn.
    let ranks = |total| Subsample { samples: subsample(total, limit).collect(), total };
    let mut all: Vec<Subsample> = totals.into_iter().map(ranks).collect();
    if all.iter().all(|each| each.total == readings.samples()) {
        return all;
    }
    let mut cursors = vec![(0, 0); sensors.len()];
    readings.visit(sensors, |sample, at, _| {
        if is_usable(sample, sensors[at]) {
            let (rank, next) = &mut cursors[at];
            if let Some(wanted) = all[at].samples.get_mut(*next).filter(|wanted| **wanted == *rank)
            {
                *wanted = sample;
                *next += 1;
            }
            *rank += 1;
        }
    });
    all
}

/// For each of so many `samples`, whether one of the subsamples has it.
pub(crate) fn any_of(subsamples: &[Subsample], samples: usize) -> Vec<bool> {
    let mut is_chosen = vec![false; samples];
    subsamples.iter().flat_map(|each| &each.samples).for_each(|&sample| is_chosen[sample] = true);
    is_chosen
}

/// A stride that visits each of `samples` once a pass, and far from the samples just visited.
/// The paper's proofs take the signal to be independent from step to step (assumption A2).
pub(crate) fn scattering_stride(samples: usize) -> usize {
    let ideal = (samples as f64 * GOLDEN) as usize;
    (ideal.max(1)..samples).find(|&stride| gcd(samples, stride) == 1).unwrap_or(1)
}

fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}
