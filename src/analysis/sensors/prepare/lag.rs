//! How far one file's clock is from another's, by cross-correlation.

use super::Track;
use super::grid::Grid;
use crate::analysis::sensors::correlation::{correlation, winsorised};
use crate::numeric::order::Order;

const HOUR: f64 = 3600.0;

/// The widest that two time zones differ.
const MAX_LAG: f64 = 26.0 * HOUR;

/// At most this much of a log is compared, which keeps the first search finer than a day.
const WINDOW: f64 = 14.0 * 24.0 * HOUR;

/// The first search spans the log in this many cells; each later one is this much finer.
const COARSE_CELLS: f64 = 1024.0;
const ZOOM: i64 = 8;
const ZOOMS: usize = 2;

/// A lag must leave this share of the shorter series overlapping, and at least so many cells.
const MIN_OVERLAP: f64 = 0.4;
const MIN_CELLS: usize = 16;

/// A daily signal fits almost as well a day off, so a lag this long has to fit twice as well.
const AMBIGUOUS: f64 = 12.0 * HOUR;

/// A lag is reported if it gives this correlation and leaves at most this share of the variance
/// that is unexplained without it.
const CONVINCING: f64 = 0.8;
const IMPROVEMENT: f64 = 0.5;

/// Series that correlate this well as they are leave nothing that a lag could mend.
const ALIGNED: f64 = 0.9995;

/// Any two trends correlate at any lag, so their changes over this many cells must do so too.
const CHANGE_CELLS: usize = 16;
const CHANGES_AGREE: f64 = 0.5;

/// Clocks are wrong by zones, and a sensor's response time adds some minutes: a lag this near
/// to a multiple of half an hour is taken to be that.
const ZONE_STEP: f64 = 0.5 * HOUR;
const RESPONSE_TIME: f64 = 360.0;

/// A disagreement between two clocks.
#[derive(Clone, Debug)]
pub(crate) struct Lag {
    /// What to add to the second track's times.
    pub shift: f64,
    /// The correlation without the shift, if they then overlap, and with it.
    pub before: Option<f64>,
    pub after: f64,
    /// The correlation against the shift.
    pub curve: Vec<[f64; 2]>,
}

/// Of several sensors on one clock, a well-covered one of median range, which is unlikely to have
/// failed.
pub(super) fn representative<'a>(tracks: &[&'a Track]) -> &'a Track {
    let most = tracks.iter().map(|track| track.len()).max().unwrap_or(0);
    let range = |track: &Track| Some(track.quantile(0.99)? - track.quantile(0.01)?);
    let covered = tracks.iter().filter(|track| 2 * track.len() >= most);
    let mut ranked: Vec<_> = covered.map(|&track| (range(track).unwrap_or(0.0), track)).collect();
    ranked.order_by(|a, b| a.0.total_cmp(&b.0));
    ranked[ranked.len() / 2].1
}

/// The lag of `other` behind `base`, if there is convincingly one.
pub(super) fn between(base: &Track, other: &Track) -> Option<Lag> {
    let finest = base.interval()?.max(other.interval()?);
    let start = base.times[0].max(other.times[0]) - MAX_LAG;
    let end = base.times.last()?.min(*other.times.last()?).min(start + WINDOW) + MAX_LAG;
    let base = excerpt(base, start, end)?;
    let other = excerpt(other, start, end)?;
    let span = |track: &Track| track.times[track.len() - 1] - track.times[0];
    let mut cells = (span(&base).max(span(&other)) / COARSE_CELLS / finest).ceil().max(1.0) as i64;

    let coarse = Pair::new(&base, &other, cells as f64 * finest)?;
    let before = coarse.at(0).map(|(r, _)| r);
    if before.is_some_and(|r| r.abs() > ALIGNED) {
        return None;
    }
    let reach = (MAX_LAG / coarse.step) as i64;
    let offset = coarse.first[0] - coarse.first[1];
    let [ours, theirs] = coarse.values.each_ref().map(|values| values.len() as i64);
    let lags = (offset - theirs).max(-reach)..=(offset + ours).min(reach);
    let curve = lags.clone().filter_map(|lag| Some([lag as f64 * coarse.step, coarse.at(lag)?.0]));
    let (lag, mut after) = coarse.best(lags)?;
    if coarse.changes().at(lag)?.0 < CHANGES_AGREE {
        return None;
    }

    let mut shift = lag as f64 * coarse.step;
    for _ in 0..ZOOMS {
        if cells > 1 {
            cells = (cells + ZOOM - 1) / ZOOM;
            let fine = Pair::new(&base, &other, cells as f64 * finest)?;
            let near = (shift / fine.step).round() as i64;
            let (lag, r) = fine.best(near - ZOOM..=near + ZOOM)?;
            shift = lag as f64 * fine.step;
            after = after.max(r);
        }
    }
    let improves = 1.0 - after * after <= IMPROVEMENT * before.map_or(1.0, |r| 1.0 - r * r);
    let resolved = shift.abs() >= (1.5 * finest).min(ZONE_STEP);
    (after >= CONVINCING && improves && resolved).then(|| Lag {
        shift: rounded(shift),
        before,
        after,
        curve: curve.collect(),
    })
}

fn rounded(shift: f64) -> f64 {
    let zones = (shift / ZONE_STEP).round() * ZONE_STEP;
    if zones != 0.0 && (shift - zones).abs() <= RESPONSE_TIME { zones } else { shift }
}

fn excerpt(track: &Track, start: f64, end: f64) -> Option<Track> {
    let [from, to] = [start, end].map(|limit| track.times.partition_point(|&time| time < limit));
    let part = |list: &[f64]| list[from..to].to_vec();
    (to >= from + MIN_CELLS).then(|| Track {
        times: part(&track.times),
        values: part(&track.values),
        stamp: track.stamp,
        ..Track::default()
    })
}

/// Two tracks on one grid, with NaN in their gaps.
struct Pair {
    step: f64,
    /// The cell of each one's first value.
    first: [i64; 2],
    values: [Vec<f64>; 2],
    /// The number of values in the sparser.
    count: usize,
}

impl Pair {
    fn new(base: &Track, other: &Track, step: f64) -> Option<Self> {
        let grid = Grid { step, phase: base.times[0] };
        let dense = |track| {
            let cells = grid.resample(track);
            let (first, last) = (cells.first()?.0, cells.last()?.0);
            let mut values = vec![f64::NAN; (last - first + 1) as usize];
            cells.iter().for_each(|&(cell, value)| values[(cell - first) as usize] = value);
            Some((first, winsorised(values), cells.len()))
        };
        let (a, b) = (dense(base)?, dense(other)?);
        Some(Self { step, first: [a.0, b.0], values: [a.1, b.1], count: a.2.min(b.2) })
    }

    /// The correlation with the second moved `lag` cells later, and the share that overlaps.
    fn at(&self, lag: i64) -> Option<(f64, f64)> {
        let ahead = self.first[1] + lag - self.first[0];
        let from =
            |side: usize, skip: i64| self.values[side].get(usize::try_from(skip.max(0)).ok()?..);
        let (r, shared) = correlation(from(0, ahead)?, from(1, -ahead)?)?;
        let overlap = shared as f64 / self.count as f64;
        (shared >= MIN_CELLS && overlap >= MIN_OVERLAP).then_some((r, overlap))
    }

    /// The likeliest of these lags, and its correlation.
    fn best(&self, lags: impl Iterator<Item = i64>) -> Option<(i64, f64)> {
        let scored = lags.filter_map(|lag| {
            let (r, overlap) = self.at(lag)?;
            let penalty = 1.0 + (lag as f64 * self.step).abs() / AMBIGUOUS;
            Some((lag, r, (1.0 - r) * penalty / overlap))
        });
        scored.min_by(|a, b| a.2.total_cmp(&b.2)).map(|(lag, r, _)| (lag, r))
    }

    /// The same pair with each value replaced by the change that follows it.
    fn changes(&self) -> Self {
        let stride = (self.count / CHANGE_CELLS).clamp(1, CHANGE_CELLS);
        let change = |values: &Vec<f64>| {
            values.iter().zip(values.iter().skip(stride)).map(|(now, later)| later - now).collect()
        };
        Self { values: self.values.each_ref().map(change), count: self.count / 2, ..*self }
    }
}
