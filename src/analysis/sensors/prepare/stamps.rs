//! What the times of a slower sensor mark, where its file does not say.

use super::Track;
use super::grid::Grid;
use crate::analysis::sensors::Stamps;
use crate::analysis::sensors::correlation::{correlation, winsorised};
use crate::numeric::order::Order;

/// Stamps are taken to begin or end their period only if that leaves at most this share of the
/// variance that is unexplained when they are taken as they are.
const CLEARLY_BETTER: f64 = 0.85;

/// The same for taking them as instants. Averaging does no harm unless that is far better. A
/// reading of the stamps is also ruled out only by one that is far better.
const FAR_BETTER: f64 = 0.5;

/// Periods are regular: most gaps between them are within this share of a period of a whole
/// number of periods. A fifth of random gaps are.
const ON_SCHEDULE: f64 = 0.1;
const MOST_GAPS: f64 = 0.6;

/// The reading under which a slow sensor best follows a fast one, and the next best if the data
/// does not rule that out.
pub(super) fn infer(slow: &Track, fast: &Track, period: f64) -> (Stamps, Option<Stamps>) {
    if !is_regular(slow, period) {
        return (Stamps::Instant, None);
    }
    let penalties = [
        (Stamps::Middle, CLEARLY_BETTER),
        (Stamps::Start, 1.0),
        (Stamps::End, 1.0),
        (Stamps::Instant, CLEARLY_BETTER / FAR_BETTER),
    ];
    let mut tried = penalties.map(|(stamps, penalty)| {
        let unexplained = unexplained(slow, fast, period, stamps);
        (stamps, unexplained, penalty * unexplained)
    });
    tried.order_by(|a, b| a.2.total_cmp(&b.2));
    let [(best, least, _), (second, unexplained, _), ..] = tried;
    (best, (least > FAR_BETTER * unexplained).then_some(second))
}

fn is_regular(track: &Track, period: f64) -> bool {
    let periods = track.times.windows(2).map(|pair| (pair[1] - pair[0]) / period);
    let on_schedule = periods.filter(|periods| (periods - periods.round()).abs() <= ON_SCHEDULE);
    on_schedule.count() as f64 >= MOST_GAPS * (track.len() - 1) as f64
}

/// The share of the slow sensor's variance that the fast one does not explain.
fn unexplained(slow: &Track, fast: &Track, period: f64, stamps: Stamps) -> f64 {
    let step = if stamps == Stamps::Instant { fast.interval().unwrap_or(period) } else { period };
    let grid = Grid { step, phase: slow.times[slow.len() / 2] };
    let own = grid.resample(slow);
    let means = Grid { phase: grid.phase + to_middle(stamps, period), ..grid }.resample(fast);
    let beside = |&(cell, _): &(i64, f64)| {
        means.binary_search_by_key(&cell, |mean| mean.0).map_or(f64::NAN, |at| means[at].1)
    };
    let a = winsorised(own.iter().map(|&(_, value)| value).collect());
    let b = winsorised(own.iter().map(beside).collect());
    correlation(&a, &b).map_or(1.0, |(r, _)| 1.0 - r * r)
}

/// The time from a stamp to the middle of its period.
pub(super) fn to_middle(stamps: Stamps, period: f64) -> f64 {
    match stamps {
        Stamps::Start => 0.5 * period,
        Stamps::End => -0.5 * period,
        Stamps::Auto | Stamps::Middle | Stamps::Instant => 0.0,
    }
}
