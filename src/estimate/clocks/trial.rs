//! Choosing a model's drift by the likelihood of trial runs of the filter.

use super::{ClockError, Given, Kalman, Model};
use crate::observation::clocks::{ClockLog, Event};

/// A trial run takes at most this many differences, and this many operations.
const DIFFERENCES: f64 = 8_000.0;
const OPERATIONS: f64 = 1e8;

/// A random walk is believed if it lowers −2 ln likelihood by this much: χ² at 1 %.
const EVIDENCE: f64 = 6.6;

/// A search gives up after this many values in a row that are each plainly worse than the best.
const SETBACKS: usize = 3;

/// Drift can make loops look this many times noisier than the stamps are.
const NOISE_RANGE: f64 = 1e5;

/// The factors by which a noise level is refined, downwards and upwards.
const FINE_STEPS: [[f64; 3]; 2] = [[0.85, 0.72, 0.6], [1.2, 1.45, 1.8]];

type Field = fn(&mut Model) -> &mut f64;

/// Events from all through a log, few enough to run the filter on them many times.
pub(super) struct Trial<'a> {
    events: Vec<&'a Event>,
    duration: f64,
    /// The differences that each node takes part in.
    per_node: f64,
}

impl<'a> Trial<'a> {
    /// `None` if what can be afforded would not even determine the skews.
    pub fn of(log: &'a ClockLog) -> Option<Self> {
        let nodes = log.nodes.len() as f64;
        let all = log.events.iter().map(|event| event.readings.len().saturating_sub(1) as f64);
        let all: f64 = all.sum();
        let affordable = (OPERATIONS / (2.0 * nodes * nodes)).min(DIFFERENCES);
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

    /// Sets the random walks of `model` that are not `given`. With a `least_noise`, its noise is
    /// only a guess, as a few errors or loops that took drift for noise give, and is searched for too.
    pub fn fit(
        &self,
        model: &mut Model,
        given: &Given,
        least_noise: Option<f64>,
    ) -> Result<(), ClockError> {
        if self.duration <= 0.0 {
            return Ok(());
        }
        let Some(least) = least_noise else { return self.fit_walks(model, given) };
        let floor = least.max(model.noise_sd / NOISE_RANGE);
        let halves = |from: f64| std::iter::successors(Some(from / 2.0), |noise| Some(noise / 2.0));
        for _ in 0..2 {
            let coarse: Vec<f64> =
                halves(model.noise_sd).take_while(|&noise| noise >= floor).collect();
            self.search(model, |model| &mut model.noise_sd, &coarse, EVIDENCE)?;
            self.fit_walks(model, given)?;
        }
        for steps in FINE_STEPS {
            let fine = steps.map(|step| (step * model.noise_sd).max(least));
            self.search(model, |model| &mut model.noise_sd, &fine, 0.0)?;
        }
        Ok(())
    }

    /// Tries the wander, and then the diffusion, that would equal the noise of the averaged stamps
    /// after the whole log, after a third of it, and so on.
    fn fit_walks(&self, model: &mut Model, given: &Given) -> Result<(), ClockError> {
        let shares = std::iter::successors(Some(1.0), |share| Some(share / 3.0));
        let rungs = shares.take_while(|share| share * self.per_node >= 0.3).map(|share: f64| {
            let (span, noise) =
                (share * self.duration, model.noise_sd / (share * self.per_node).sqrt());
            (noise / (span * span * span).sqrt(), noise / span.sqrt())
        });
        let (wanders, diffusions): (Vec<f64>, Vec<f64>) = rungs.unzip();
        if given.wander.is_none() {
            self.search(model, |model| &mut model.wander, &wanders, EVIDENCE)?;
        }
        if given.diffusion.is_none() {
            self.search(model, |model| &mut model.diffusion, &diffusions, EVIDENCE)?;
        }
        Ok(())
    }

    /// Gives one field the likeliest of `values`, if that beats the present one by `margin`.
    fn search(
        &self,
        model: &mut Model,
        field: Field,
        values: &[f64],
        margin: f64,
    ) -> Result<(), ClockError> {
        let (mut candidate, mut setbacks) = (model.clone(), 0);
        let mut least = self.misfit(model)? - margin;
        for &value in values {
            *field(&mut candidate) = value;
            let misfit = self.misfit(&candidate)?;
            if misfit < least {
                (*field(model), least) = (value, misfit);
            }
            let is_worse = misfit > least + margin + self.events.len() as f64 / 20.0;
            setbacks = if is_worse { setbacks + 1 } else { 0 };
            if setbacks == SETBACKS {
                break;
            }
        }
        Ok(())
    }

    /// −2 ln likelihood of the innovations, with an outlier costing what one at the gate does.
    fn misfit(&self, model: &Model) -> Result<f64, ClockError> {
        let (mut kalman, mut misfit) = (Kalman::new(model)?, 0.0);
        for event in &self.events {
            for each in kalman.absorb(event)? {
                misfit += libm::log(each.innovation.variance)
                    + each.score().abs().min(model.gate).powi(2);
            }
        }
        Ok(misfit)
    }
}
