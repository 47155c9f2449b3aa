//! Telling clocks and counters, which only ever advance, from sensors.

use super::{ENOUGH, MOST, names, thinned};
use crate::numeric::stats::{median, median_and_sd, quantiles};
use crate::trace::sensors::Series;

/// Stamps taken in a burst may be out of order by this share of the log's span.
const JITTER: f64 = 1e-3;
/// One step in so many may be a real fall, as at a missing stamp.
const STEPS_PER_FALL: usize = 50;
/// A counter wraps, and rows sorted as text start again, but it rises this many times as often.
const RISES_PER_FALL: usize = 5;
/// No converter of 24 bits reads this high, and every clock with an epoch does.
const BEYOND_READINGS: f64 = 1e8;

/// Whether it goes up as a clock or a counter does. A sensor may be swept upwards too, so where
/// `may_be_swept`, uneven steps count only if its name or its size is a clock's.
pub fn is_count(series: &Series, may_be_swept: bool) -> bool {
    let mut values: Vec<f64> = thinned(&series.values, MOST).copied().collect();
    let is_huge = median(&mut values).is_some_and(|level| level >= BEYOND_READINGS);
    let is_suspect = is_huge || !may_be_swept || names::is_count(&series.column);
    rises_evenly(series) || is_suspect && only_advances(&series.values)
}

/// Whether the values go up and hardly ever down, in steps of any size.
pub fn only_advances(values: &[f64]) -> bool {
    let values: Vec<f64> = thinned(values, MOST).copied().collect();
    let [low, high] = quantiles(&mut values.clone(), [0.1, 0.9]).unwrap_or_default();
    let [rises, falls] = [1.0, -1.0].map(|sign| {
        let steps = values.windows(2).map(|pair| sign * (pair[1] - pair[0]));
        steps.filter(|&step| step > JITTER * (high - low)).count()
    });
    values.len() > ENOUGH
        && STEPS_PER_FALL * falls <= values.len()
        && rises >= RISES_PER_FALL * falls.max(1)
}

/// Whether it only ever goes up, in steps as even as a clock's.
fn rises_evenly(series: &Series) -> bool {
    let (times, values) = (&series.times[..series.times.len().min(MOST)], &series.values);
    let pace = |at: usize| (values[at] - values[at - 1]) / times[at].seconds_since(times[at - 1]);
    let paces: Vec<f64> = (1..times.len()).map(pace).collect();
    let rises = paces.iter().filter(|&&pace| pace > 0.0).count();
    let is_even = median_and_sd(&mut paces.clone()).is_some_and(|(pace, sd)| sd < 0.05 * pace);
    paces.len() >= ENOUGH && 20 * rises >= 19 * paces.len() && is_even
}
