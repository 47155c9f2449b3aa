//! A straight line through the offsets that neither queues nor wrong stamps can pull.

use super::Sample;
use super::sample::NANOSECOND;
use crate::numeric::line::median_slope;
use crate::numeric::stats;

/// Tukey's biweight gives no weight to an offset this many of its own deviations from the line.
const BIWEIGHT_CUTOFF: f64 = 8.0;

/// The line starts from medians, so two rounds of reweighting are enough.
const ROUNDS: usize = 2;

/// Round trips closer than this are one value: each of four stamps was rounded to a nanosecond.
const SAME: f64 = 4.0 * NANOSECOND;

/// With fewer samples than this, none can be spared for being slow.
const MIN_TO_SELECT: usize = 6;

/// Offset against time, by iteratively reweighted least squares.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OffsetLine {
    /// The time at which the line is best known.
    pub time: f64,
    /// The offset at that time.
    pub offset: f64,
    pub slope: f64,
    /// `None` where the samples cannot show a slope, which is then zero.
    pub slope_sd: Option<f64>,
    /// The deviation of the offsets of quick exchanges about the line.
    pub jitter: f64,
    /// The lower quartile of the round trips.
    pub quick_round_trip: f64,
    /// The tick of the clocks, if it is given or so coarse that most round trips are equal;
    /// otherwise zero.
    pub tick: f64,
}

impl OffsetLine {
    /// The line through `samples`, if there are any. Their stamps were rounded to `resolution`,
    /// which is zero if it is not known.
    pub fn fit(samples: &[Sample], resolution: f64) -> Option<Self> {
        let mut scratch: Vec<f64> = samples.iter().map(Sample::round_trip).collect();
        let [low, quick_round_trip, median, high] =
            stats::quantiles(&mut scratch, [0.1, 0.25, 0.5, 0.6])?;
        let tick = tick(&scratch, median).max(resolution);
        let least_jitter = ((median - quick_round_trip) / 2.0).max(tick / 2.0).max(NANOSECOND);
        let is_quick = |sample: &&Sample| {
            samples.len() < MIN_TO_SELECT
                || (low - SAME..=high + SAME).contains(&sample.round_trip())
        };

        let slope = median_slope(samples, |sample| [sample.time, sample.offset()], &mut scratch);
        let mut line = Self {
            time: samples[samples.len() / 2].time,
            offset: 0.0,
            slope: slope.unwrap_or(0.0),
            slope_sd: None,
            jitter: 0.0,
            quick_round_trip,
            tick,
        };
        for _ in 0..ROUNDS {
            scratch.clear();
            scratch.extend(samples.iter().filter(is_quick).map(|sample| line.residual(sample)));
            let (centre, spread) = stats::median_and_sd(&mut scratch)?;
            line.offset += centre;
            line.jitter = spread.max(least_jitter);
            scratch.clear();
            scratch.extend(samples.iter().map(|sample| line.weight(sample)));
            line.refit(samples, &scratch);
        }
        Some(line)
    }

    /// The step to which the stamps are known.
    pub fn resolution(&self) -> f64 {
        self.tick.max(NANOSECOND)
    }

    pub fn at(&self, time: f64) -> f64 {
        self.offset + self.slope * (time - self.time)
    }

    pub fn residual(&self, sample: &Sample) -> f64 {
        sample.offset() - self.at(sample.time)
    }

    /// The most by which the delays of this exchange, or one wrong stamp, can have moved its
    /// offset. That is half of the difference between its round trip and a quick one.
    pub fn error_bound(&self, sample: &Sample) -> f64 {
        (sample.round_trip() - self.quick_round_trip).abs() / 2.0
    }

    /// An offset is taken to be uniform within its error bound, and Tukey's biweight removes those
    /// that even this cannot explain.
    fn weight(&self, sample: &Sample) -> f64 {
        let variance = self.jitter.powi(2) + self.error_bound(sample).powi(2) / 3.0;
        let cutoff_squared = BIWEIGHT_CUTOFF * BIWEIGHT_CUTOFF * variance;
        (1.0 - self.residual(sample).powi(2) / cutoff_squared).max(0.0).powi(2) / variance
    }

    /// Moves the line by the weighted least-squares line of its own residuals. Working on
    /// residuals keeps the nanoseconds of offsets that drift by seconds.
    fn refit(&mut self, samples: &[Sample], weights: &[f64]) {
        let count = weights.iter().filter(|&&weight| weight > 0.0).count();
        if count == 0 {
            return;
        }
        let total: f64 = weights.iter().sum();
        let time =
            self.time + weighted_sum(samples, weights, |sample| sample.time - self.time) / total;
        self.offset =
            self.at(time) + weighted_sum(samples, weights, |sample| self.residual(sample)) / total;
        self.time = time;
        let time_squares = weighted_sum(samples, weights, |sample| (sample.time - time).powi(2));
        if count < 3 || time_squares <= total * NANOSECOND * NANOSECOND {
            self.slope = 0.0;
            self.slope_sd = None;
            return;
        }
        self.slope +=
            weighted_sum(samples, weights, |sample| (sample.time - time) * self.residual(sample))
                / time_squares;

        // Two degrees of freedom went into the line, and Student's variance takes two more.
        let misfit = weighted_sum(samples, weights, |sample| self.residual(sample).powi(2))
            / (count.max(5) - 4) as f64;
        let rounding = total / count as f64 * self.resolution().powi(2) / 24.0;
        // The sandwich estimate holds even if the weights are wrong. It is itself noisy, so the
        // largest of the three is taken.
        let score = |(sample, weight): (&Sample, &f64)| {
            (weight * (sample.time - time) * self.residual(sample)).powi(2)
        };
        let sandwich = samples.iter().zip(weights).map(score).sum::<f64>() / time_squares;
        self.slope_sd = Some((misfit.max(sandwich).max(rounding) / time_squares).sqrt());
    }
}

fn weighted_sum(samples: &[Sample], weights: &[f64], term: impl Fn(&Sample) -> f64) -> f64 {
    samples.iter().zip(weights).map(|(sample, weight)| weight * term(sample)).sum()
}

/// Where most round trips equal the `usual` one, the least step by which others differ from it.
pub(crate) fn tick(trips: &[f64], usual: f64) -> f64 {
    let steps = || trips.iter().map(|trip| (trip - usual).abs()).filter(|&step| step > SAME);
    if 2 * steps().count() > trips.len() {
        return 0.0;
    }
    let least = steps().fold(f64::INFINITY, f64::min);
    // A step that occurs only once is more likely a wrong stamp.
    let recurs = steps().filter(|step| step - least <= SAME).count() > 1;
    if recurs { least } else { 0.0 }
}
