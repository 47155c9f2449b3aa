//! Monte Carlo trials: the same scenario with fresh delays, again and again.

use super::bank::{Bank, ByMethod, Estimates, Method};
use super::scenario::Scenario;
use crate::estimate::twoway::Options;
use crate::lab::{Goal, LabError, Progress};
use crate::simulate::twoway::Attempt;

/// The most values of N at which errors are measured for the curves.
const MARKS: usize = 10;

/// The most attempts that one piece of work goes through.
const SLICE: usize = 64;

/// The errors of one estimator at one N.
#[derive(Clone, Copy, Debug, Default)]
pub struct Score {
    /// The trials in which it had an estimate.
    pub count: usize,
    errors: f64,
    squares: f64,
    fourth_powers: f64,
    intervals: usize,
    hits: usize,
}

impl Score {
    pub fn mse(&self) -> Option<f64> {
        self.mean(self.squares)
    }

    /// The standard error of the MSE.
    pub fn mse_se(&self) -> Option<f64> {
        let spread = (self.mean(self.fourth_powers)? - self.mse()?.powi(2)).max(0.0);
        (self.count > 1).then(|| (spread / (self.count - 1) as f64).sqrt())
    }

    pub fn bias(&self) -> Option<f64> {
        self.mean(self.errors)
    }

    /// The share of its 95 % intervals that held the truth.
    pub fn coverage(&self) -> Option<f64> {
        (self.intervals > 0).then(|| self.hits as f64 / self.intervals as f64)
    }

    fn mean(&self, sum: f64) -> Option<f64> {
        (self.count > 0).then(|| sum / self.count as f64)
    }
}

/// The MSE of `method` over that of the better MLE.
pub fn ratio(scores: &ByMethod<Score>, method: Method) -> Option<f64> {
    let mse = |method: Method| scores[method.index()].mse();
    let better = mse(Method::GaussianMle)?.min(mse(Method::ExponentialMle)?);
    Some(mse(method)? / better).filter(|ratio| ratio.is_finite())
}

fn tally(scores: &mut ByMethod<Score>, estimates: &Estimates, truth: f64) {
    for (score, estimate) in scores.iter_mut().zip(estimates) {
        let Some(estimate) = estimate else { continue };
        let error = estimate.offset - truth;
        score.count += 1;
        score.errors += error;
        score.squares += error.powi(2);
        score.fourth_powers += error.powi(2).powi(2);
        if let Some([low, high]) = estimate.interval {
            score.intervals += 1;
            score.hits += usize::from((low..=high).contains(&truth));
        }
    }
}

/// The trials so far. The results need the errors at the last N only, which is much less work
/// than the curves; either way the same trials are added in the same order.
pub struct Trials {
    methods: Vec<Method>,
    /// The scores at the last N, and the trials behind them.
    pub last: ByMethod<Score>,
    pub done: usize,
    /// Each marked N with its scores, and the trials behind them.
    pub curves: Vec<(usize, ByMethod<Score>)>,
    pub done_for_curves: usize,
    current: Option<Trial>,
}

struct Trial {
    index: usize,
    for_curves: bool,
    attempts: Vec<Attempt>,
    taken: usize,
    bank: Bank,
    /// The true offset at the latest exchange that arrived, which is what the estimates are of.
    truth: f64,
}

impl Trials {
    pub fn new(scenario: &Scenario, methods: &[Method]) -> Self {
        let last = scenario.exchanges as f64;
        let first = last.min(2.0);
        let mark = |n: usize| first * libm::pow(last / first, n as f64 / (MARKS - 1) as f64);
        let mut marks: Vec<usize> = (0..MARKS).map(|n| mark(n).round() as usize).collect();
        marks.dedup();
        // Every estimator is measured against the better MLE, so both always run.
        let methods = [methods, &[Method::GaussianMle, Method::ExponentialMle]].concat();
        let curves = marks.into_iter().map(|mark| (mark, Default::default())).collect();
        Self {
            methods,
            last: Default::default(),
            done: 0,
            curves,
            done_for_curves: 0,
            current: None,
        }
    }

    pub fn work(&mut self, scenario: &Scenario, goal: Goal) -> Result<Option<Progress>, LabError> {
        let for_curves = goal == Goal::Panels;
        let done = if for_curves { self.done_for_curves } else { self.done };
        if done == scenario.trials {
            return Ok(None);
        }
        let mut trial = match self.current.take() {
            Some(trial) => trial,
            None => self.begin(scenario, done, for_curves)?,
        };
        self.advance(&mut trial);
        self.current = (trial.taken < scenario.exchanges).then_some(trial);
        Ok(Some(Progress { label: "Monte Carlo trials", done, total: scenario.trials }))
    }

    fn begin(
        &self,
        scenario: &Scenario,
        index: usize,
        for_curves: bool,
    ) -> Result<Trial, LabError> {
        // An odd multiplier near 2⁶⁴/φ keeps the trials of neighbouring seeds far apart.
        let base = scenario.options.seed.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let seed = base.wrapping_add(index as u64 + 1);
        let bank = Bank::new(&self.methods, &Options { seed, ..scenario.options.clone() })?;
        let attempts = scenario.world.attempts(seed, scenario.exchanges);
        Ok(Trial { index, for_curves, attempts, taken: 0, bank, truth: 0.0 })
    }

    /// Takes the trial to its next mark, or a slice of the way there.
    fn advance(&mut self, trial: &mut Trial) {
        let end = trial.attempts.len();
        let ahead = |(mark, _): &&mut (usize, _)| trial.for_curves && *mark > trial.taken;
        let curve = self.curves.iter_mut().find(ahead);
        let mark = curve.as_ref().map_or(end, |(mark, _)| *mark);
        let until = mark.min(trial.taken + SLICE);

        let arrived = trial.attempts[trial.taken..until].iter().filter(|attempt| !attempt.lost);
        trial.truth = arrived.clone().next_back().map_or(trial.truth, |attempt| attempt.offset);
        trial.bank.absorb(&arrived.map(|attempt| attempt.exchange).collect::<Vec<_>>());
        trial.taken = until;
        if until < mark {
            return;
        }
        let estimates = trial.bank.estimates();
        if let Some((_, scores)) = curve {
            tally(scores, &estimates, trial.truth);
            self.done_for_curves += usize::from(until == end);
        }
        if until == end && trial.index == self.done {
            tally(&mut self.last, &estimates, trial.truth);
            self.done += 1;
        }
    }
}
