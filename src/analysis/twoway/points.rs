//! Each exchange beside a line through its neighbours, which shows up the wrong stamps.

use std::ops::Range;

use crate::estimate::twoway::{OffsetLine, Options, Origin, Sample, round_trip_at_skew, tick};
use crate::numeric::stats;
use crate::observation::twoway::Exchange;

/// A pause this many times as long as the intervals on both sides of it is a gap.
const GAP_FACTOR: f64 = 5.0;

/// The intervals on each side that a pause is compared with.
const GAP_NEIGHBOURS: usize = 5;

/// A negative round trip this many deviations below the usual ones comes from a wrong stamp.
const IMPOSSIBLE_TRIP: f64 = 8.0;

/// So does an offset this many deviations beyond what its round trip can explain.
const IMPOSSIBLE_OFFSET: f64 = 50.0;

/// An exchange in seconds, with its time counted from the first one.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub time: f64,
    pub offset: f64,
    pub round_trip: f64,
    /// Its offset minus a robust line through the exchanges around it.
    pub residual: f64,
    pub has_wrong_stamp: bool,
}

impl Point {
    /// The offset of the line through the exchanges around it.
    pub fn trend(&self) -> f64 {
        self.offset - self.residual
    }

    /// The request's delay and the reply's, if the true offset is this.
    pub fn delays(&self, offset: f64) -> [f64; 2] {
        [1.0, -1.0].map(|way| self.round_trip / 2.0 + way * (self.offset - offset))
    }
}

/// Fits a line to each block of about a window of exchanges between the clock steps. Returns the
/// points, with round trips corrected for `skew`, and the median jitter about those lines.
pub fn detrend(
    exchanges: &[Exchange],
    steps: &[usize],
    skew: f64,
    options: &Options,
) -> (Vec<Point>, f64) {
    let Some(first) = exchanges.first() else { return Default::default() };
    let least_round_trip = least_possible_round_trip(exchanges, skew);
    let mut points = Vec::with_capacity(exchanges.len());
    let mut jitters = Vec::new();
    for block in blocks(steps, exchanges.len(), options.window) {
        let samples = samples(&exchanges[block.clone()], skew);
        let line = OffsetLine::fit(&samples, options.resolution).expect("a block is never empty");
        jitters.push(line.jitter);
        let sparseness = sparseness(&samples);
        points.extend(exchanges[block].iter().zip(&samples).zip(sparseness).map(
            |((exchange, sample), sparseness)| {
                let round_trip = round_trip_at_skew(exchange, skew);
                let residual = line.residual(sample);
                let unexplained = residual.abs() - line.error_bound(sample);
                Point {
                    time: exchange.time().seconds_since(first.time()),
                    offset: exchange.offset(),
                    round_trip,
                    residual,
                    has_wrong_stamp: round_trip < least_round_trip
                        || unexplained
                            > IMPOSSIBLE_OFFSET * line.jitter * sparseness * sparseness.sqrt(),
                }
            },
        ));
    }
    (points, stats::median(&mut jitters).unwrap_or(0.0))
}

/// For each sample, how many of the block's shorter intervals it lies from its nearest neighbour,
/// and at least 1. Where a daemon polls less often, a clock wanders further, as this to the power 3/2.
fn sparseness(samples: &[Sample]) -> Vec<f64> {
    let pauses: Vec<f64> = samples.windows(2).map(|pair| pair[1].time - pair[0].time).collect();
    let short = stats::quantile(&mut pauses.clone(), 0.25).filter(|&pause| pause > 0.0);
    let nearest = |at: usize| {
        pauses[at.saturating_sub(1)..pauses.len().min(at + 1)].iter().copied().reduce(f64::min)
    };
    (0..samples.len())
        .map(|at| nearest(at).zip(short).map_or(1.0, |(own, short)| (own / short).max(1.0)))
        .collect()
}

pub fn samples(exchanges: &[Exchange], skew: f64) -> Vec<Sample> {
    let origin = Origin::at(&exchanges[exchanges.len() / 2]);
    exchanges.iter().map(|exchange| origin.sample_at_skew(exchange, skew)).collect()
}

/// The runs of exchanges between clock steps.
pub fn segments(steps: &[usize], count: usize) -> impl Iterator<Item = Range<usize>> {
    let starts = std::iter::once(0).chain(steps.iter().copied());
    let ranges = starts.zip(steps.iter().copied().chain([count])).map(|(start, end)| start..end);
    ranges.filter(|range| !range.is_empty())
}

/// Those runs, each cut into nearly equal blocks of at most `longest` exchanges.
pub fn blocks(steps: &[usize], count: usize, longest: usize) -> impl Iterator<Item = Range<usize>> {
    segments(steps, count).flat_map(move |segment| {
        let length = segment.len().div_ceil(segment.len().div_ceil(longest));
        let end = segment.end;
        segment.step_by(length).map(move |start| start..end.min(start + length))
    })
}

/// Coarse clocks make slightly negative round trips ordinary, so zero is not the limit.
fn least_possible_round_trip(exchanges: &[Exchange], skew: f64) -> f64 {
    let corrected = |exchange| round_trip_at_skew(exchange, skew);
    // The limit is never above zero, so it matters only if some round trip is below.
    if exchanges.iter().all(|exchange| corrected(exchange) >= 0.0) {
        return 0.0;
    }
    let mut round_trips: Vec<f64> = exchanges.iter().map(Exchange::round_trip).collect();
    let tick = stats::median(&mut round_trips).map_or(0.0, |usual| tick(&round_trips, usual));
    round_trips.clear();
    round_trips.extend(exchanges.iter().map(corrected));
    let (median, spread) = stats::median_and_sd(&mut round_trips).unwrap_or_default();
    (median - IMPOSSIBLE_TRIP * spread.max(tick)).min(0.0)
}

/// The indices of the points that follow a gap, and the median time between points.
pub fn gaps(points: &[Point]) -> (Vec<usize>, f64) {
    let mut pauses: Vec<f64> = points.windows(2).map(|it| it[1].time - it[0].time).collect();
    let gaps = (0..pauses.len()).filter(|&at| is_gap(&pauses, at)).map(|at| at + 1).collect();
    (gaps, stats::median(&mut pauses).unwrap_or(0.0))
}

/// Each side is judged apart, because a daemon changes its polling interval as it settles.
fn is_gap(pauses: &[f64], at: usize) -> bool {
    let before = &pauses[at.saturating_sub(GAP_NEIGHBOURS)..at];
    let after = &pauses[at + 1..pauses.len().min(at + 1 + GAP_NEIGHBOURS)];
    let dwarfs = |side: &[f64]| {
        let shorter = side.iter().filter(|&&pause| GAP_FACTOR * pause < pauses[at]).count();
        side.is_empty() || 2 * shorter > side.len()
    };
    pauses.len() > 1 && dwarfs(before) && dwarfs(after)
}
