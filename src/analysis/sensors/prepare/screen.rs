//! Rejecting the readings of a sensor that has failed, by comparing it with the others.
//!
//! A reading is never dropped for being extreme alone: a cold night or a plume of smoke is extreme
//! on every sensor, and is what reveals their gains.

use crate::estimate::sensors::sampling::{any_of, subsample_each};
use crate::estimate::sensors::{Calibration, rough};
use crate::numeric::stats::{median, quantile, quantiles};
use crate::observation::sensors::Readings;

/// A reading is extreme beyond this many interquartile ranges outside its sensor's quartiles.
const FENCE: f64 = 3.0;

/// Another sensor bears an extreme reading out by being extreme too or moving this share as far,
/// and this share of the other sensors must do so.
const SUPPORT: f64 = 1.0 / 3.0;

/// This share of a sensor's readings at either end are the ends of its range.
const ENDS: f64 = 0.01;

/// A wild reading is this many of its sensor's usual residuals from the rest, and its episode
/// reaches back and on for as long as the sensor stays the smaller number away.
const WILD: f64 = 6.0;
const DEVIATING: f64 = 3.0;

/// A sensor has died if, from some reading on, this share and at least so many are wild.
const DEAD_SHARE: f64 = 0.8;
const DEAD_READINGS: usize = 8;

/// This many equal readings in a row may be a stuck sensor. It is one if the signal meanwhile
/// moved by so many of the sensor's own steps, and by this share of its interquartile range.
const LONG_RUN: usize = 12;
const STUCK_STEPS: f64 = 3.0;
const STUCK_RANGE: f64 = 0.5;

/// A coarse sensor repeats itself all the time. A run is unusual only if it is this many
/// times as long as the sensor's third longest.
const UNUSUAL_RUN: usize = 4;

/// A spike leaves both the other sensors and the readings this near to it, by so many usual
/// residuals and by this share of the signal's interquartile range.
const SPIKE_REACH: usize = 2;
const SPIKE: f64 = 8.0;
const SPIKE_RANGE: f64 = 0.1;

/// Why readings were left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    /// The sensor ran away from the others and never came back, as on a dying battery.
    Dying,
    /// It repeated one value while the others moved.
    Stuck,
    /// It leapt away from the others for a while.
    Wild,
}

/// The readings of one sensor that were left out for one reason.
#[derive(Clone, Debug)]
pub(crate) struct Rejection {
    pub sensor: usize,
    pub fault: Fault,
    /// As sample and reading, in order. There is at least one.
    pub readings: Vec<(usize, f64)>,
}

/// How one sensor behaves when it is working.
struct Baseline {
    /// Tukey's fences: the readings between them are not extreme.
    fences: std::ops::RangeInclusive<f64>,
    /// All but its highest and its lowest few readings.
    bulk: std::ops::Range<f64>,
    /// Its rough line to the common signal, and the scale of what that leaves.
    line: Calibration,
    scale: f64,
}

type Series = Vec<(usize, f64)>;

/// Turns the readings of failed sensors into gaps, and says which they were.
pub(crate) fn screen(readings: &mut Readings) -> Vec<Rejection> {
    let (baselines, common) = baselines(readings);
    let mut known: Vec<f64> = common.iter().copied().filter(|value| !value.is_nan()).collect();
    let Some([low, centre, high]) = quantiles(&mut known, [0.25, 0.5, 0.75]) else {
        return Vec::new();
    };
    let wild = wild_samples(readings, &baselines, &common, centre);
    let mut rejections = Vec::new();
    readings.each_series(|sensor, series| {
        let baseline = &baselines[sensor];
        let mut faults = vec![None; series.len()];
        mark_episodes(series, &wild[sensor], baseline, &common, &mut faults);
        let least = STUCK_STEPS * resolution(series) * baseline.line.slope.abs();
        mark_stuck(series, baseline, &common, least.max(STUCK_RANGE * (high - low)), &mut faults);
        mark_spikes(series, baseline, &common, least.max(SPIKE_RANGE * (high - low)), &mut faults);
        if faults.iter().all(Option::is_none) {
            return;
        }
        for fault in [Fault::Dying, Fault::Stuck, Fault::Wild] {
            let marked = series.iter().zip(&faults).filter(|(_, mark)| **mark == Some(fault));
            let marked: Series = marked.map(|(&reading, _)| reading).collect();
            rejections.extend((!marked.is_empty()).then_some(Rejection {
                sensor,
                fault,
                readings: marked,
            }));
        }
    });
    for Rejection { sensor, readings: marked, .. } in &rejections {
        marked.iter().for_each(|&(sample, _)| readings.set(sample, *sensor, None));
    }
    rejections
}

fn runs(series: &[(usize, f64)]) -> impl Iterator<Item = &[(usize, f64)]> {
    series.chunk_by(|a, b| a.1 == b.1)
}

/// Each sensor's baseline, and the common signal (NaN where unknown), both taken only from readings
/// that are neither extreme nor part of an unusually long run.
fn baselines(readings: &Readings) -> (Vec<Baseline>, Vec<f64>) {
    let mut plausible = readings.clone();
    let (mut baselines, mut values, mut lengths) = (Vec::new(), Vec::new(), Vec::new());
    readings.each_series(|sensor, series| {
        values.clear();
        lengths.clear();
        // A run counts once, so that a sensor dead for most of the log still has its own quartiles.
        for run in runs(series) {
            values.push(run[0].1);
            lengths.push(run.len());
        }
        let [lowest, low, high, highest] =
            quantiles(&mut values, [ENDS, 0.25, 0.75, 1.0 - ENDS]).unwrap_or_default();
        let fences = low - FENCE * (high - low)..=high + FENCE * (high - low);
        let third = lengths.len().checked_sub(3).map_or(0, |at| *lengths.select_nth_unstable(at).1);
        let long = LONG_RUN.max(UNUSUAL_RUN * third);
        let doubtful = runs(series).filter(|run| run.len() >= long || !fences.contains(&run[0].1));
        doubtful.flatten().for_each(|&(sample, _)| plausible.set(sample, sensor, None));
        let (bulk, line) = (lowest..highest, Calibration::IDENTITY);
        baselines.push(Baseline { fences, bulk, line, scale: 0.0 });
    });
    let sensors = Vec::from_iter(0..readings.sensors());
    let chosen = subsample_each(&plausible, &sensors, rough::ENOUGH_POINTS, |_, _| true);
    let is_chosen = any_of(&chosen, readings.samples());
    // The first median is of raw readings, and jumps whenever a sensor drops out.
    for _ in 0..2 {
        let common = median_signal(&plausible, &baselines, &|sample| is_chosen[sample]);
        for (sensor, baseline) in baselines.iter_mut().enumerate() {
            let pair = |&sample: &usize| Some([plausible.get(sample, sensor)?, common[sample]]);
            let pairs: Vec<_> = chosen[sensor].samples.iter().filter_map(pair).collect();
            (baseline.line, baseline.scale) = rough::line(&pairs).unwrap_or((baseline.line, 0.0));
        }
    }
    let common = median_signal(&plausible, &baselines, &|_| true);
    (baselines, common)
}

fn median_signal(
    readings: &Readings,
    baselines: &[Baseline],
    is_wanted: &dyn Fn(usize) -> bool,
) -> Vec<f64> {
    let lines: Vec<_> = baselines.iter().map(|baseline| baseline.line).enumerate().collect();
    rough::median_signal(readings, &lines, 1, is_wanted)
}

/// For each sensor, the samples at which it is extreme and the others do not bear it out.
///
/// A sensor that has gone wild is not counted among the peers until it returns, so sensors that die one after
/// another are all found, even once they are the majority.
fn wild_samples(
    readings: &Readings,
    baselines: &[Baseline],
    common: &[f64],
    centre: f64,
) -> Vec<Vec<usize>> {
    let mut found = vec![Vec::new(); baselines.len()];
    let mut wild = vec![false; baselines.len()];
    let mut peers = Vec::new();
    let mut suspects = Vec::new();
    for (sample, &signal) in common.iter().enumerate() {
        peers.clear();
        suspects.clear();
        for (sensor, raw) in readings.present(sample) {
            let Baseline { fences, bulk, line, scale } = &baselines[sensor];
            let near = (line.apply(raw) - signal).abs() <= WILD * scale;
            if fences.contains(&raw) || near {
                wild[sensor] = false;
            } else {
                suspects.push((sensor, line.apply(raw) - centre));
            }
            if !wild[sensor] {
                peers.push((
                    line.apply(raw) - centre,
                    !fences.contains(&raw),
                    !bulk.contains(&raw),
                ));
            }
        }
        for &(sensor, excursion) in &suspects {
            let itself = usize::from(!wild[sensor]);
            // On a curved response, one sensor goes much further than another at the range's end.
            let agrees = |&&(other, extreme, at_end): &&(f64, bool, bool)| {
                let share = other / excursion;
                extreme || share >= SUPPORT || at_end && share > 0.0 && !wild[sensor]
            };
            let agreeing = peers.iter().filter(agrees).count();
            if peers.len() > itself {
                let others = (peers.len() - itself) as f64;
                wild[sensor] = (agreeing.saturating_sub(itself) as f64) < SUPPORT * others;
            }
            if wild[sensor] {
                found[sensor].push(sample);
            }
        }
    }
    found
}

/// Marks the wild readings with their run-up and their tail, and the rest of a dead sensor's log.
fn mark_episodes(
    series: &[(usize, f64)],
    wild: &[usize],
    baseline: &Baseline,
    common: &[f64],
    faults: &mut [Option<Fault>],
) {
    if wild.is_empty() {
        return;
    }
    let mut marked: Vec<bool> = series.iter().map(|at| wild.binary_search(&at.0).is_ok()).collect();
    let deviates = |(sample, raw): (usize, f64)| {
        (baseline.line.apply(raw) - common[sample]).abs() > DEVIATING * baseline.scale
    };
    for index in 1..series.len() {
        marked[index] |= marked[index - 1] && deviates(series[index]);
    }
    for index in (1..series.len()).rev() {
        marked[index - 1] |= marked[index] && deviates(series[index - 1]);
    }
    let mut count = 0;
    let mut death = series.len();
    for index in (0..series.len()).rev().filter(|&index| marked[index]) {
        count += 1;
        faults[index] = Some(Fault::Wild);
        if count >= DEAD_READINGS && count as f64 >= DEAD_SHARE * (series.len() - index) as f64 {
            death = index;
        }
    }
    faults[death..].fill(Some(Fault::Dying));
}

/// Marks the readings that leap by more than `least` and come straight back, alone.
fn mark_spikes(
    series: &[(usize, f64)],
    baseline: &Baseline,
    common: &[f64],
    least: f64,
    faults: &mut [Option<Fault>],
) {
    let limit = least.max(SPIKE * baseline.scale);
    let value = |&(_, raw): &(usize, f64)| baseline.line.apply(raw);
    let residual = |reading: &(usize, f64)| value(reading) - common[reading.0];
    for (window, fault) in
        series.windows(2 * SPIKE_REACH + 1).zip(faults.iter_mut().skip(SPIKE_REACH))
    {
        let middle = &window[SPIKE_REACH];
        let stands_out = |of: &dyn Fn(&(usize, f64)) -> f64| {
            let around = median(&mut window.iter().map(of).collect::<Vec<_>>());
            around.is_some_and(|around| (of(middle) - around).abs() > limit)
        };
        if residual(middle).abs() > limit && stands_out(&residual) && stands_out(&value) {
            *fault = fault.or(Some(Fault::Wild));
        }
    }
}

/// Marks the long runs of one value during which the signal moved by more than `least`.
fn mark_stuck(
    series: &[(usize, f64)],
    baseline: &Baseline,
    common: &[f64],
    least: f64,
    faults: &mut [Option<Fault>],
) {
    let limit = least.max(DEVIATING * baseline.scale);
    let mut start = 0;
    for run in runs(series) {
        if run.len() >= LONG_RUN {
            let signal = run.iter().map(|&(sample, _)| common[sample]);
            let mut signal: Vec<f64> = signal.filter(|value| !value.is_nan()).collect();
            let ends = quantile(&mut signal, 0.05).zip(quantile(&mut signal, 0.95));
            if 2 * signal.len() >= run.len() && ends.is_some_and(|(low, high)| high - low > limit) {
                faults[start..][..run.len()].iter_mut().for_each(|f| *f = f.or(Some(Fault::Stuck)));
            }
        }
        start += run.len();
    }
}

/// The smallest step between a sensor's levels. Interpolation puts values between the levels of
/// a coarse sensor, so those that it dwells on are used if there are several.
fn resolution(series: &[(usize, f64)]) -> f64 {
    let levels = |shortest: usize| {
        let dwelt = runs(series).filter(|run| run.len() >= shortest);
        let mut levels: Vec<f64> = dwelt.map(|run| run[0].1).collect();
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        levels
    };
    if runs(series).all(|run| run.len() < LONG_RUN) {
        return 0.0;
    }
    let levels = Some(levels(3)).filter(|dwelt| dwelt.len() > 2).unwrap_or_else(|| levels(1));
    levels.windows(2).map(|pair| pair[1] - pair[0]).reduce(f64::min).unwrap_or(0.0)
}
