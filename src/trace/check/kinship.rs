//! How closely sensors follow one another, and whether they read on one scale.

use super::{FEWEST, MOST, correlation, rank_correlation, thinned};
use crate::numeric::order::Order;
use crate::numeric::stats::{median, median_and_sd};
use crate::observation::Timestamp;
use crate::trace::sensors::{SensorLog, Series};

/// Each sensor is compared with so many of the others.
const MOST_PARTNERS: usize = 8;
/// Rank correlations: of a bench calibration, of sensors that plainly follow one signal, of those that do so loosely, as
/// cheap gas sensors do, and of columns with nothing in common.
const EXACT: f64 = 0.99;
pub const TIGHT: f64 = 0.8;
pub const LOOSE: f64 = 0.5;
pub const UNRELATED: f64 = 0.3;
/// Readings this many times another's are in other units.
const UNLIKE: f64 = 5.0;

/// How a sensor compares with the one that it follows best.
#[derive(Clone, Copy, Default)]
pub struct Kinship {
    /// The correlation of their readings, and of the changes in them. Two trends correlate by
    /// chance, but their changes do not.
    pub readings: f64,
    pub changes: f64,
    /// Whether they read about the same.
    pub is_level: bool,
    /// The number of times that they were compared at.
    pub count: usize,
}

/// `allows_lag` also tries the other file's clock some hours off, which the lab can find and mend.
pub fn kinship(place: usize, sensors: &[&Series], allows_lag: bool) -> Kinship {
    const LAGS_HOURS: [i64; 9] = [0, 2, -2, 4, -4, 6, -6, 9, -9];
    let (own, mut best) = (sensors[place], Kinship::default());
    let others = (1..sensors.len()).map(|step| sensors[(place + step) % sensors.len()]);
    let reference = sensors.iter().copied().find(|other| other.is_reference && other.id != own.id);
    for other in reference.into_iter().chain(others).take(MOST_PARTNERS) {
        best.is_level |= is_level(own, other);
        let lags = if allows_lag && own.source != other.source { LAGS_HOURS.len() } else { 1 };
        for lag in &LAGS_HOURS[..lags] {
            let pairs = paired(own, other, lag * 3_600_000_000_000);
            // A thermistor's reading falls as the temperature rises.
            let readings = correlation(&pairs).map_or(0.0, f64::abs);
            let changes = correlation(&changes(&pairs)).map_or(readings, f64::abs);
            best.count = best.count.max(pairs.len());
            if readings + changes > best.readings + best.changes {
                (best.readings, best.changes) = (readings, changes);
            }
            if readings.min(changes) >= TIGHT {
                break;
            }
        }
        if best.readings.min(best.changes) >= TIGHT && best.is_level {
            break;
        }
    }
    best
}

/// The changes in both readings over a tenth of the pairs.
fn changes(pairs: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let later = pairs.iter().skip((pairs.len() / 10).max(1));
    pairs.iter().zip(later).map(|(a, b)| (b.0 - a.0, b.1 - a.1)).collect()
}

/// How closely one reading follows the other, from 0 to 1, in either direction and along any curve.
/// The few points of a calibration may be in rising order, but a long log must share more than a trend.
pub fn association(pairs: &[(f64, f64)]) -> f64 {
    const MOST_POINTS: usize = 60;
    const FEWEST_POINTS: usize = 3;
    let readings = rank_correlation(pairs).map_or(0.0, f64::abs);
    match pairs.len() {
        ..FEWEST_POINTS => 0.0,
        count if count < FEWEST && readings < 1.0 - f64::EPSILON => 0.0,
        count if count <= MOST_POINTS || readings >= EXACT => readings,
        _ => correlation(&changes(pairs)).map_or(0.0, |r| (r.abs() + UNRELATED).min(readings)),
    }
}

pub fn level(series: &Series) -> (f64, f64) {
    median_and_sd(&mut thinned(&series.values, MOST).copied().collect::<Vec<_>>())
        .unwrap_or_default()
}

/// Whether their levels and their swings differ by little beside the swings themselves.
pub fn reads_the_same(a: &Series, b: &Series) -> bool {
    let ((a, a_sd), (b, b_sd)) = (level(a), level(b));
    (a - b).abs() <= 0.5 * a_sd.min(b_sd) && a_sd.max(b_sd) <= 1.25 * a_sd.min(b_sd)
}

pub fn is_level(a: &Series, b: &Series) -> bool {
    let ((a, a_sd), (b, b_sd)) = (level(a), level(b));
    (a - b).abs() <= (2.0 * a_sd.min(b_sd)).max(0.5 * a.abs().min(b.abs()))
}

/// Readings of the sparser sensor, each with the other's nearest in time, `lag` nanoseconds later.
pub fn paired(a: &Series, b: &Series, lag: i64) -> Vec<(f64, f64)> {
    let (sparse, dense) = if a.times.len() <= b.times.len() { (a, b) } else { (b, a) };
    let step = |series: &Series| {
        let first = &series.times[..series.times.len().min(MOST)];
        median(&mut first.windows(2).map(|pair| pair[1].seconds_since(pair[0])).collect::<Vec<_>>())
    };
    let reach = step(dense).unwrap_or(0.0).max(step(sparse).unwrap_or(0.0) / 2.0);
    let moved = |time: &Timestamp| Timestamp::from_nanos(time.nanos().saturating_add(lag));
    let start =
        sparse.times.partition_point(|time| moved(time).seconds_since(dense.times[0]) < -reach);
    let end = sparse.times.partition_point(|time| {
        moved(time).seconds_since(dense.times[dense.times.len() - 1]) <= reach
    });
    let pair = |at: usize| {
        let time = moved(&sparse.times[at]);
        let after = dense.times.partition_point(|other| *other < time).min(dense.times.len() - 1);
        let distance = |place: usize| dense.times[place].seconds_since(time).abs();
        let nearest =
            if after > 0 && distance(after - 1) < distance(after) { after - 1 } else { after };
        (distance(nearest) <= reach).then(|| (sparse.values[at], dense.values[nearest]))
    };
    (start..end).step_by(end.saturating_sub(start).div_ceil(MOST).max(1)).filter_map(pair).collect()
}

/// The sensors and their levels, if none is a reference and they follow one signal on scales many
/// times apart. Those on the rarer scale come first, since a reference is seldom in the majority.
pub fn unlike_levels(log: &SensorLog) -> Option<Vec<(usize, f64)>> {
    let sensors = &log.sensors;
    if sensors.iter().any(|series| series.is_reference) {
        return None;
    }
    let long = (0..sensors.len()).filter(|&place| sensors[place].values.len() >= FEWEST / 2);
    let size = |place: usize| {
        let (middle, sd) = level(&sensors[place]);
        (place, middle, middle.abs() + sd)
    };
    let mut sizes: Vec<(usize, f64, f64)> = long.map(size).filter(|size| size.2 > 0.0).collect();
    sizes.order_by(|a, b| a.2.total_cmp(&b.2));
    let leap = |at: usize| sizes[at].2 / sizes[at - 1].2;
    let split = (1..sizes.len())
        .max_by(|&a, &b| leap(a).total_cmp(&leap(b)))
        .filter(|&at| leap(at) >= UNLIKE)?;
    let pairs = paired(&sensors[sizes[split - 1].0], &sensors[sizes[split].0], 0);
    // One that does not follow the others is broken, and the lab leaves it out.
    if correlation(&pairs)
        .map_or(sizes.len() > 2, |r| r.abs() < if sizes.len() > 2 { TIGHT } else { LOOSE })
    {
        return None;
    }
    if 2 * split > sizes.len() {
        sizes.reverse();
    }
    Some(sizes.into_iter().map(|(place, middle, _)| (place, middle)).collect())
}
