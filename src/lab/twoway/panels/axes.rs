//! Axes that several panels share, and the breaks in a line over time.

use crate::analysis::twoway::summary::Summary;
use crate::format;
use crate::lab::twoway::estimators::Estimates;
use crate::lab::twoway::state::Snapshot;
use crate::numeric::stats;
use crate::scene::Axis;

/// An offset this many times the height of its axis is shown from a round number near it.
const FAR_FROM_ZERO: f64 = 300.0;

/// A gap shorter than this share of the record would not be seen, and breaks no line.
const VISIBLE_GAP: f64 = 0.004;

/// From the quantile `tail` of the finite `values` to the one as far from the top.
pub fn bulk(values: impl Iterator<Item = f64>, tail: f64) -> [f64; 2] {
    let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
    stats::quantiles(&mut values, [tail, 1.0 - tail]).unwrap_or_default()
}

/// A range with this share of its width added at each end, and never less than a nanosecond.
pub fn padded([low, high]: [f64; 2], share: f64) -> [f64; 2] {
    let least = (low.abs() * 1e-15).max(1e-9);
    let pad = ((high - low) * share).max(least);
    [low - pad, high + pad]
}

/// An axis over a range of offsets that are counted from `origin`, and the base to subtract from
/// whatever is drawn on it.
pub fn offsets(label: &str, origin: i64, [low, high]: [f64; 2]) -> (Axis, f64) {
    let label = if origin == 0 { label.into() } else { minus(label, origin as f64, 0) };
    if low.abs() < FAR_FROM_ZERO * (high - low) {
        return (Axis::new(label, "s").range(low, high), 0.0);
    }
    let power = (high - low).log10().ceil() + 1.0;
    let base = (low / 10_f64.powf(power)).round() * 10_f64.powf(power);
    let label = minus(&label, base, (-power).max(0.0) as usize);
    (Axis::new(label, "s").range(low - base, high - base), base)
}

fn minus(label: &str, seconds: f64, decimals: usize) -> String {
    let sign = if seconds < 0.0 { '+' } else { '−' };
    format!("{label} {sign} {} s", format::fixed(seconds.abs(), decimals))
}

/// The axis of the experiment's `places`.
pub fn places(now: &Snapshot) -> Axis {
    if now.experiment.simulation().is_some() {
        return Axis::count("Exchanges").range(0.0, now.experiment.steps() as f64 + 0.5).of_time();
    }
    Axis::new("Time", "s").range(0.0, now.peer.row.duration.max(1e-3)).of_time()
}

/// A `point` for each exchange's estimates up to the present. Where it gives none, and at each
/// break, there is a point of NaN, which breaks a line.
pub fn trail<const N: usize>(
    now: &Snapshot,
    point: impl Fn(usize, &Estimates) -> Option<[f64; N]>,
) -> Vec<[f64; N]> {
    let earlier = now.state.trail.iter().filter(|(index, _)| Some(*index) != now.latest());
    let present = now.latest().map(|index| (index, now.estimates.clone()));
    let breaks = breaks(now.peer);
    let mut points = Vec::new();
    let mut breaks_passed = 0;
    for (index, estimates) in earlier.chain(&present) {
        let breaks_behind = breaks.partition_point(|at| at <= index);
        points.extend((breaks_behind > breaks_passed).then_some([f64::NAN; N]));
        points.push(point(*index, estimates).unwrap_or([f64::NAN; N]));
        breaks_passed = breaks_behind;
    }
    points
}

/// The exchanges before which a line breaks, in order.
pub fn breaks(peer: &Summary) -> Vec<usize> {
    let pause = |at: usize| peer.points[at].time - peer.points[at - 1].time;
    let gaps = peer.gaps.iter().filter(|&&at| pause(at) > VISIBLE_GAP * peer.row.duration);
    let mut breaks: Vec<usize> = gaps.chain(&peer.steps).copied().collect();
    breaks.sort_unstable();
    breaks
}
