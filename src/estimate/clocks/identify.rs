//! System identification: the noise, the drift and the prior that a log shows.

use std::collections::BTreeMap;

use super::likelihood::Subsample;
use super::{ClockError, Comparison, Direct, Model, Sparse, Verdict};
use crate::numeric::order::Order;
use crate::numeric::stats;
use crate::observation::clocks::{ClockLog, ClockReading, Event};

/// Crystals are sold to within 20 to 100 ppm.
const CRYSTAL_SKEW: f64 = 100.0 * 1e-6;

/// The wander of a crystal indoors, for a log too large to measure it in: 0.06 ppm in an hour.
const CRYSTAL_WANDER: f64 = 1e-9;

/// Even an uncalibrated RC oscillator is within this of its rate.
const LARGEST_SKEW: f64 = 0.1;

/// The least noise assumed: the rounding of two stamps to a nanosecond.
const LEAST_NOISE: f64 = 4e-10;

/// The noise assumed, as a share of the largest difference, when no two events can be checked
/// against each other. The offsets do not depend on it then.
const NOMINAL_NOISE: f64 = 1e-6;

/// The prior is at least this many times as wide as the noise, and as the largest difference, so
/// that it shrinks an offset by less than a part in 10⁸.
const PRIOR_OVER_NOISE: f64 = 1e4;
const PRIOR_OVER_DIFFERENCE: f64 = 10.0;

/// The fewest errors from which a scale is worth estimating.
const MIN_ERRORS: usize = 8;

/// This many errors give a scale to 5 %.
const AMPLE_ERRORS: usize = 200;

/// The most nodes whose loops are followed with a dense covariance.
const MAX_DENSE_NODES: usize = 1_000;

/// This many nodes of a large testbed show the drift of them all.
const SAMPLED_NODES: usize = 12;

/// The parts of a model that are known already, because the user has set them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Known {
    pub offset_sd: Option<f64>,
    pub noise_sd: Option<f64>,
    pub skew_sd: Option<f64>,
    pub wander: Option<f64>,
    pub diffusion: Option<f64>,
}

pub(crate) struct Identified {
    pub model: Model,
    /// False if the log gives no σ and has no event that another could check.
    pub noise_known: bool,
    /// How many times larger the filter's variances of offsets are, since the wander is a guess.
    pub variance_factor: f64,
}

/// The time and the difference at each meeting of a pair of nodes.
type Series = Vec<[f64; 2]>;

/// A model for `log`, with what is not `known` taken from the data.
pub(crate) fn identify(log: &ClockLog, known: &Known) -> Result<Identified, ClockError> {
    let mut model = Model::new(log.nodes.len(), 1.0, 1.0);
    log.events.iter().try_for_each(|event| model.check_event(event))?;
    let (series, widest) = (pair_series(log), widest_difference(log));
    let least = log.tick.map_or(0.0, |tick| tick / 6_f64.sqrt()).max(LEAST_NOISE);
    let set_noise = |model: &mut Model, noise: f64| {
        let prior = (PRIOR_OVER_NOISE * noise).max(PRIOR_OVER_DIFFERENCE * widest);
        (model.noise_sd, model.accurate_sd) = (noise, noise);
        model.offset_sd = known.offset_sd.unwrap_or(prior);
    };

    let stated = known.noise_sd.or_else(|| stated_noise(log));
    let second_differences = second_differences(&series);
    let from_pairs = stated.or_else(|| {
        (second_differences.len() >= MIN_ERRORS).then(|| robust_rms(&second_differences).max(least))
    });
    set_noise(&mut model, from_pairs.unwrap_or((NOMINAL_NOISE * widest).max(least)));
    let from_loops = if from_pairs.is_none() { noise_of_loops(log, &model)? } else { None };
    if let Some(noise) = from_loops {
        set_noise(&mut model, noise.max(least));
    }
    model.skew_sd = known.skew_sd.unwrap_or_else(|| skew_prior(&series, model.noise_sd));
    model.wander = known.wander.unwrap_or(0.0);
    model.diffusion = known.diffusion.unwrap_or(0.0);

    let mut variance_factor = 1.0;
    match Subsample::of(log) {
        Some(subsample) => {
            let is_rough = stated.is_none()
                && second_differences.len() < AMPLE_ERRORS
                && from_pairs.or(from_loops).is_some();
            subsample.fit(&mut model, known, is_rough.then_some(least))?;
            let noise = model.noise_sd;
            set_noise(&mut model, noise);
            if known.wander.is_none() {
                variance_factor = subsample.variance_factor(&model)?;
            }
        }
        None => model.wander = known.wander.unwrap_or(CRYSTAL_WANDER),
    }
    Ok(Identified { model, noise_known: from_pairs.or(from_loops).is_some(), variance_factor })
}

/// The same for a log whose nodes all hear the same events, with the drift taken from a few of them.
pub(crate) fn identify_by_sample(log: &ClockLog, known: &Known) -> Result<Identified, ClockError> {
    let stride = log.nodes.len().div_ceil(SAMPLED_NODES);
    let sampled = |node: usize| node.is_multiple_of(stride).then_some(node / stride);
    let thinned = |event: &Event| {
        let own = |it: &ClockReading| Some(ClockReading { node: sampled(it.node)?, ..*it });
        Event {
            restarted: event.restarted.iter().copied().filter_map(sampled).collect(),
            sd: event.sd,
            ..Event::heard(event.time, event.readings.iter().filter_map(own))
        }
    };
    let nodes = log.nodes.ids().iter().step_by(stride).collect();
    let sample = ClockLog {
        tick: log.tick,
        ..ClockLog::new(nodes, log.events.iter().map(thinned).collect())
    };
    let Identified { model, variance_factor, .. } = identify(&sample, known)?;
    let known =
        Known { wander: Some(model.wander), diffusion: Some(model.diffusion), ..known.clone() };
    Ok(Identified { variance_factor, ..identify(log, &known)? })
}

fn widest_difference(log: &ClockLog) -> f64 {
    let pairs = log.events.iter().flat_map(|event| event.readings.windows(2));
    let fixes = log.events.iter().filter_map(|event| event.fix).map(|fix| fix.offset);
    pairs.map(|pair| pair[0].value - pair[1].value).chain(fixes).map(f64::abs).fold(0.0, f64::max)
}

/// The median σ, if most events state one.
fn stated_noise(log: &ClockLog) -> Option<f64> {
    let mut stated: Vec<f64> = log.events.iter().filter_map(|event| event.sd).collect();
    stats::median(&mut stated).filter(|_| 2 * stated.len() >= log.events.len())
}

/// The series of each pair that stand next to each other in an event, in order of index.
fn pair_series(log: &ClockLog) -> Vec<Series> {
    let (mut series, mut readings) = (BTreeMap::<_, Series>::new(), Vec::new());
    for event in &log.events {
        readings.clone_from(&event.readings);
        readings.order_by_key(|reading| reading.node);
        for pair in readings.windows(2) {
            let point = [event.time, pair[0].value - pair[1].value];
            series.entry((pair[0].node, pair[1].node)).or_default().push(point);
        }
    }
    series.into_values().collect()
}

/// Samples of the noise: how far each difference lies off the line between the one before and the
/// one after it. Neither offset nor skew enters that.
fn second_differences(series: &[Series]) -> Vec<f64> {
    let second_difference = |three: &[[f64; 2]]| {
        let ([t0, d0], [t1, d1], [t2, d2]) = (three[0], three[1], three[2]);
        let late = if t2 > t0 { (t1 - t0) / (t2 - t0) } else { 0.5 };
        let gain = 1.0 + late * late + (1.0 - late) * (1.0 - late);
        ((d1 - d0) - late * (d2 - d0)) / gain.sqrt()
    };
    series.iter().flat_map(|pair| pair.windows(3).map(second_difference)).collect()
}

/// The noise, from how far loops of meetings fail to close, if offsets are constant.
fn noise_of_loops(log: &ClockLog, model: &Model) -> Result<Option<f64>, ClockError> {
    // Whatever the noise turns out to be, this prior leaves the loops alone.
    let model = Model { offset_sd: PRIOR_OVER_NOISE * model.offset_sd, ..model.clone() };
    if model.nodes > MAX_DENSE_NODES {
        return noise_of_residuals(log, &model);
    }
    let (mut direct, mut scores) = (Direct::new(&model)?, Vec::new());
    for event in &log.events {
        let closing = direct.absorb(event)?.iter().filter(|each| each.verdict != Verdict::Joined);
        scores.extend(closing.map(Comparison::score));
        if scores.len() > model.nodes.max(AMPLE_ERRORS) {
            break;
        }
    }
    Ok((!scores.is_empty()).then(|| robust_rms(&scores) * model.noise_sd))
}

/// The same from the residuals of one sparse solution.
fn noise_of_residuals(log: &ClockLog, model: &Model) -> Result<Option<f64>, ClockError> {
    let offsets = Sparse::new(model, &log.events)?.offsets(None)?;
    let pairs = log.events.iter().flat_map(|event| event.readings.windows(2));
    let residuals: Vec<f64> = pairs
        .map(|pair| pair[0].value - pair[1].value - (offsets[pair[0].node] - offsets[pair[1].node]))
        .collect();
    let freedom = (residuals.len() + 1).saturating_sub(model.nodes);
    let squares: f64 = residuals.iter().map(|residual| residual * residual).sum();
    Ok((freedom > 0).then(|| (squares / freedom as f64).sqrt()))
}

/// The root mean square of `errors` without their outliers. A median alone would not do: of stamps
/// in whole ticks, most errors can be exactly zero.
fn robust_rms(errors: &[f64]) -> f64 {
    // Three quarters of normal errors lie within 1.15 σ, so this cuts at 4.6 σ.
    let mut sizes: Vec<f64> = errors.iter().map(|error| error.abs()).collect();
    let limit = 4.0 * stats::quantile(&mut sizes, 0.75).unwrap_or(0.0);
    let kept = sizes.iter().filter(|&&size| size <= limit);
    stats::mean(kept.map(|size| size * size)).unwrap_or(0.0).sqrt()
}

/// That of a crystal, unless some pair plainly drifts faster.
fn skew_prior(series: &[Series], noise: f64) -> f64 {
    let drift = |pair: &Series| {
        // A short stride keeps most slopes clear of a jump.
        let stride = pair.len() / MIN_ERRORS + 1;
        let spans = pair.iter().zip(&pair[stride..]).filter(|(early, late)| late[0] > early[0]);
        let least_slope = |([t0, d0], [t1, d1]): (&[f64; 2], &[f64; 2])| {
            ((d1 - d0).abs() - 3.0 * noise) / (t1 - t0)
        };
        let mut slopes: Vec<f64> = spans.map(least_slope).collect();
        stats::median(&mut slopes).filter(|_| slopes.len() > 2)
    };
    series.iter().filter_map(drift).fold(CRYSTAL_SKEW, f64::max).min(LARGEST_SKEW)
}
