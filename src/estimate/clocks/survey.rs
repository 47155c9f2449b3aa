//! Choosing the noise, the drift and the prior from a log.

use std::collections::BTreeMap;

use super::{ClockError, Comparison, Direct, Kalman, Model, Sparse, Verdict};
use crate::estimate::stats;
use crate::observation::clocks::{ClockLog, Event};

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
const ENOUGH: usize = 8;

/// A trial run of the filter takes at most this many differences, and this many operations.
const TRIAL_DIFFERENCES: f64 = 8_000.0;
const TRIAL_OPERATIONS: f64 = 1.5e8;

/// A random walk is believed if it lowers −2 ln likelihood by this much: χ² at 1 %.
const EVIDENCE: f64 = 6.6;

/// The most nodes for which trials with a dense covariance are made.
const MAX_DENSE_NODES: usize = 1_000;

/// The parts of a model that the user has set.
#[derive(Clone, Debug, Default)]
pub(crate) struct Given {
    pub offset_sd: Option<f64>,
    pub noise_sd: Option<f64>,
    pub skew_sd: Option<f64>,
    pub wander: Option<f64>,
    pub diffusion: Option<f64>,
}

pub(crate) struct Survey {
    pub model: Model,
    /// False if the log gives no σ and has no event that another could check.
    pub noise_known: bool,
}

/// The time and the difference at each meeting of a pair of nodes.
type Series = Vec<[f64; 2]>;

/// A model for `log`, with what is not `given` taken from the data.
pub(crate) fn survey(log: &ClockLog, given: &Given) -> Result<Survey, ClockError> {
    let mut model = Model::new(log.nodes.len(), 1.0, 1.0);
    log.events.iter().try_for_each(|event| model.check_event(event))?;
    let (series, widest) = (pair_series(log), widest_difference(log));
    let least = log.tick.map_or(0.0, |tick| tick / 6_f64.sqrt()).max(LEAST_NOISE);
    let set_noise = |model: &mut Model, noise: f64| {
        let prior = (PRIOR_OVER_NOISE * noise).max(PRIOR_OVER_DIFFERENCE * widest);
        (model.noise_sd, model.accurate_sd) = (noise, noise);
        model.offset_sd = given.offset_sd.unwrap_or(prior);
    };

    let told = given.noise_sd.or_else(|| stated_noise(log));
    let repeated = told.or_else(|| noise_of_repeats(&series).map(|noise| noise.max(least)));
    set_noise(&mut model, repeated.unwrap_or((NOMINAL_NOISE * widest).max(least)));
    let looped = if repeated.is_none() { noise_of_loops(log, &model)? } else { None };
    if let Some(noise) = looped {
        set_noise(&mut model, noise.max(least));
    }
    model.skew_sd = given.skew_sd.unwrap_or_else(|| skew_prior(&series, model.noise_sd));
    model.wander = given.wander.unwrap_or(0.0);
    model.diffusion = given.diffusion.unwrap_or(0.0);

    match Trial::of(log) {
        Some(trial) => {
            // Loops took drift for noise. Each pass of the filter sheds more of it.
            for _ in 0..if looped.is_some() { 4 } else { 0 } {
                let noise = trial.noise_scale(&model)? * model.noise_sd;
                set_noise(&mut model, noise.max(least));
            }
            trial.choose_walks(&mut model, given)?;
        }
        None => model.wander = given.wander.unwrap_or(CRYSTAL_WANDER),
    }
    Ok(Survey { model, noise_known: repeated.or(looped).is_some() })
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
        readings.sort_by_key(|reading| reading.node);
        for pair in readings.windows(2) {
            let point = [event.time, pair[0].value - pair[1].value];
            series.entry((pair[0].node, pair[1].node)).or_default().push(point);
        }
    }
    series.into_values().collect()
}

/// The noise, from how far each difference lies off the line between the one before and the one
/// after it. Neither offset nor skew enters that.
fn noise_of_repeats(series: &[Series]) -> Option<f64> {
    let kink = |three: &[[f64; 2]]| {
        let ([t0, d0], [t1, d1], [t2, d2]) = (three[0], three[1], three[2]);
        let late = if t2 > t0 { (t1 - t0) / (t2 - t0) } else { 0.5 };
        let gain = 1.0 + late * late + (1.0 - late) * (1.0 - late);
        ((d1 - d0) - late * (d2 - d0)) / gain.sqrt()
    };
    let kinks: Vec<f64> = series.iter().flat_map(|pair| pair.windows(3).map(kink)).collect();
    (kinks.len() >= ENOUGH).then(|| robust_rms(&kinks))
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
        scores.extend(predicted(direct.absorb(event)?).map(Comparison::score));
        if scores.len() > model.nodes.max(ENOUGH * ENOUGH * ENOUGH) {
            break;
        }
    }
    Ok((!scores.is_empty()).then(|| robust_rms(&scores) * model.noise_sd))
}

/// The same from the residuals of one sparse solution.
fn noise_of_residuals(log: &ClockLog, model: &Model) -> Result<Option<f64>, ClockError> {
    let offsets = Sparse::new(model, &log.events)?.offsets(None)?;
    let pairs = log.events.iter().flat_map(|event| event.readings.windows(2));
    let misfits: Vec<f64> = pairs
        .map(|pair| pair[0].value - pair[1].value - (offsets[pair[0].node] - offsets[pair[1].node]))
        .collect();
    let spare = (misfits.len() + 1).saturating_sub(model.nodes);
    let squares: f64 = misfits.iter().map(|misfit| misfit * misfit).sum();
    Ok((spare > 0).then(|| (squares / spare as f64).sqrt()))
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
        let stride = pair.len() / ENOUGH + 1;
        let spans = pair.iter().zip(&pair[stride..]).filter(|(early, late)| late[0] > early[0]);
        let proven = |([t0, d0], [t1, d1]): (&[f64; 2], &[f64; 2])| {
            ((d1 - d0).abs() - 3.0 * noise) / (t1 - t0)
        };
        let mut slopes: Vec<f64> = spans.map(proven).collect();
        stats::median(&mut slopes).filter(|_| slopes.len() > 2)
    };
    series.iter().filter_map(drift).fold(CRYSTAL_SKEW, f64::max).min(LARGEST_SKEW)
}

fn predicted(comparisons: &[Comparison]) -> impl Iterator<Item = &Comparison> {
    comparisons.iter().filter(|comparison| comparison.verdict != Verdict::Joined)
}

/// Events from all through a log, few enough to run the filter on them many times.
struct Trial<'a> {
    events: Vec<&'a Event>,
    duration: f64,
    /// The differences that each node takes part in.
    per_node: f64,
}

impl<'a> Trial<'a> {
    /// `None` if what can be afforded would not even determine the skews.
    fn of(log: &'a ClockLog) -> Option<Self> {
        let nodes = log.nodes.len() as f64;
        let all = log.events.iter().map(|event| event.readings.len().saturating_sub(1) as f64);
        let all: f64 = all.sum();
        let affordable = (TRIAL_OPERATIONS / (2.0 * nodes * nodes)).min(TRIAL_DIFFERENCES);
        if affordable < 3.0 * nodes {
            return None;
        }
        // Multiples of the golden ratio pick evenly without falling in step with a schedule.
        let golden = (5_f64.sqrt() - 1.0) / 2.0;
        let picked = log.events.iter().enumerate().filter(|(place, event)| {
            (*place as f64 * golden).fract() * all < affordable || !event.restarted.is_empty()
        });
        let events = picked.map(|(_, event)| event).collect();
        Some(Self { events, duration: log.duration(), per_node: 2.0 * all.min(affordable) / nodes })
    }

    fn run(&self, model: &Model) -> Result<Vec<Comparison>, ClockError> {
        let (mut kalman, mut comparisons) = (Kalman::new(model)?, Vec::new());
        for event in &self.events {
            comparisons.extend(predicted(kalman.absorb(event)?));
        }
        Ok(comparisons)
    }

    /// The factor by which the noise of `model` is too small.
    fn noise_scale(&self, model: &Model) -> Result<f64, ClockError> {
        // A difference that the skew's prior dominates says nothing about the noise.
        let telling = |each: &&Comparison| each.innovation.sd() < 3.0 * model.noise_sd;
        let scores: Vec<f64> =
            self.run(model)?.iter().filter(telling).map(Comparison::score).collect();
        Ok(if scores.len() < ENOUGH { 1.0 } else { robust_rms(&scores) })
    }

    /// −2 ln likelihood of the innovations, with an outlier costing what one at the gate does.
    fn misfit(&self, model: &Model) -> Result<f64, ClockError> {
        let cost = |each: &Comparison| {
            libm::log(each.innovation.variance) + each.score().abs().min(model.gate).powi(2)
        };
        Ok(self.run(model)?.iter().map(cost).sum())
    }

    /// Sets the wander, and then the diffusion, to the likeliest of a ladder of values: those that
    /// would equal the noise of the averaged stamps after the whole log, a third of it, and so on.
    fn choose_walks(&self, model: &mut Model, given: &Given) -> Result<(), ClockError> {
        if self.duration <= 0.0 || given.wander.and(given.diffusion).is_some() {
            return Ok(());
        }
        let shares = std::iter::successors(Some(1.0), |share| Some(share / 3.0));
        let rungs = shares.take_while(|share| share * self.per_node >= 1.0).map(|share: f64| {
            let (span, noise) =
                (share * self.duration, model.noise_sd / (share * self.per_node).sqrt());
            (noise / (span * span * span).sqrt(), noise / span.sqrt())
        });
        let (wanders, diffusions): (Vec<f64>, Vec<f64>) = rungs.unzip();
        let mut least = self.misfit(model)?;
        if given.wander.is_none() {
            self.climb(model, &mut least, &wanders, |model| &mut model.wander)?;
        }
        if given.diffusion.is_none() {
            self.climb(model, &mut least, &diffusions, |model| &mut model.diffusion)?;
        }
        Ok(())
    }

    /// Tries `ladder` from the bottom in one field of `model`, until the fit is plainly worse.
    fn climb(
        &self,
        model: &mut Model,
        least: &mut f64,
        ladder: &[f64],
        field: fn(&mut Model) -> &mut f64,
    ) -> Result<(), ClockError> {
        let (mut candidate, mut to_beat) = (model.clone(), *least - EVIDENCE);
        for &value in ladder {
            *field(&mut candidate) = value;
            let misfit = self.misfit(&candidate)?;
            if misfit < to_beat {
                (*field(model), *least, to_beat) = (value, misfit, misfit);
            } else if misfit > *least + self.events.len() as f64 / 10.0 {
                break;
            }
        }
        Ok(())
    }
}
