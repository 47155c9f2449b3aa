//! One sensor's readings in time, and what can be seen to be wrong without a second sensor.

use crate::estimate::sensors::subsample;
use crate::numeric::missing::LISTED;
use crate::numeric::stats::{median, quantile};
use crate::observation::Timestamp;
use crate::observation::log::sensors::{Series, Stamp};

/// Quantiles are taken from at most this many values.
const ENOUGH_VALUES: usize = 4096;

/// What an SHT11 reads on a dying battery. Readings creep up to it, whereas they jump to other codes.
const SATURATED: f64 = 122.153;

/// No sensor reads anything so large, and sums of squares of it would overflow.
const ABSURD: f64 = 1e30;

/// A date is stray if it lies this many times the span of the middle 80 % away from them.
const STRAY_SPANS: f64 = 30.0;

/// Readings at increasing times, in seconds.
#[derive(Clone, Debug, Default)]
pub(super) struct Track {
    pub times: Vec<f64>,
    pub values: Vec<f64>,
    /// What the file says that a time marks.
    pub stamp: Stamp,
    /// The length of each reading's period, if the file states them. Times are then their middles.
    pub lengths: Vec<f64>,
    /// The seconds that have been added to the times.
    pub offset: f64,
}

impl Track {
    pub(super) fn new(times: &[Timestamp], values: &[f64], origin: Timestamp) -> Self {
        let times = times.iter().map(|time| time.seconds_since(origin)).collect();
        Self { times, values: values.into(), ..Self::default() }
    }

    pub(super) fn of(series: &Series, origin: Timestamp) -> Self {
        let track =
            Self { stamp: series.stamp, ..Self::new(&series.times, &series.values, origin) };
        let length = |(end, &start): (&Timestamp, &Timestamp)| end.seconds_since(start);
        let lengths: Vec<f64> = series.ends.iter().zip(&series.times).map(length).collect();
        let middles = track.times.iter().zip(&lengths).map(|(start, length)| start + 0.5 * length);
        let times: Vec<f64> = middles.collect();
        // Periods that lie inside one another have no order, and are left as their starts.
        if times.is_empty() || !times.is_sorted_by(|a, b| a < b) {
            return track;
        }
        Self { times, lengths, stamp: Stamp::Instant, ..track }
    }

    /// Whether each value holds until the next, as in a log that records only changes.
    pub(super) fn is_held(&self) -> bool {
        self.stamp == Stamp::Held
    }

    pub(super) fn len(&self) -> usize {
        self.times.len()
    }

    pub(super) fn overlaps(&self, other: &Self) -> bool {
        self.times.first() < other.times.last() && other.times.first() < self.times.last()
    }

    /// The usual time from one reading to the next.
    pub(super) fn interval(&self) -> Option<f64> {
        let gap = |index: usize| self.times[index + 1] - self.times[index];
        let mut gaps: Vec<f64> =
            subsample(self.len().checked_sub(1)?, ENOUGH_VALUES).map(gap).collect();
        // Lost readings lengthen some gaps, which would drag the median of jittered ones upward.
        let rough = median(&mut gaps)?;
        gaps.retain(|&gap| gap < 1.5 * rough);
        median(&mut gaps).filter(|&gap| gap > 0.0)
    }

    pub(super) fn shift(&mut self, seconds: f64) {
        self.times.iter_mut().for_each(|time| *time += seconds);
        self.offset += seconds;
    }

    /// The value at a quantile.
    pub(super) fn quantile(&self, share: f64) -> Option<f64> {
        let some = subsample(self.len(), ENOUGH_VALUES).map(|index| self.values[index]);
        quantile(&mut some.collect::<Vec<_>>(), share)
    }

    /// Drops readings dated far from all the others, as by a clock not yet set, and counts them.
    pub(super) fn drop_strays(&mut self) -> usize {
        let Some(last) = self.len().checked_sub(1).filter(|&last| last > 2) else { return 0 };
        let tenth = self.len().div_ceil(10);
        let early = self.times[tenth];
        let late = self.times[last - tenth];
        let margin = STRAY_SPANS * (late - early);
        let is_near = |time| (early - margin..=late + margin).contains(time);
        if is_near(&self.times[0]) && is_near(&self.times[last]) {
            return 0;
        }
        let keep: Vec<bool> = self.times.iter().map(is_near).collect();
        self.retain(&keep)
    }

    /// Drops the codes that stand for no reading, and returns them: those `proven` to be codes,
    /// and the usual ones unless the signal passes through them, as humidity does 85.
    pub(super) fn drop_sentinels(&mut self, proven: &[f64]) -> Vec<f64> {
        let is_code =
            |value: f64| value.abs() > ABSURD || LISTED.contains(&value) || proven.contains(&value);
        if !self.values.iter().any(|&value| is_code(value)) {
            return Vec::new();
        }
        let mut plain: Vec<f64> = self.values.iter().copied().filter(|&v| !is_code(v)).collect();
        let bulk = quantile(&mut plain, 0.25).zip(quantile(&mut plain, 0.75));
        let mut keep = Vec::with_capacity(self.len());
        let mut dropped = Vec::new();
        let mut latest = self.values.iter().copied().find(|&value| !is_code(value));
        for &value in &self.values {
            let is_implausible = |((low, high), latest): ((f64, f64), f64)| {
                let margin = 1.5 * (high - low);
                let jumped = value == SATURATED || (value - latest).abs() > margin;
                jumped && !(low - margin..=high + margin).contains(&value)
            };
            let drop = proven.contains(&value)
                || is_code(value) && bulk.zip(latest).is_none_or(is_implausible);
            if drop {
                dropped.push(value);
            } else {
                latest = Some(value);
            }
            keep.push(!drop);
        }
        self.retain(&keep);
        dropped
    }

    /// Keeps the readings marked, and counts the others.
    fn retain(&mut self, keep: &[bool]) -> usize {
        for list in [&mut self.times, &mut self.values, &mut self.lengths] {
            let mut marks = keep.iter();
            list.retain(|_| marks.next() == Some(&true));
        }
        keep.len() - self.len()
    }
}
