//! What a run remembers of its past: curves for the panels, and sums for the metrics.

use std::rc::Rc;

use super::PPM;
use super::bank::{Bank, Method};
use super::plan::Plan;
use super::trend::Trend;
use crate::estimate::clocks::{Comparison, Gaussian, Verdict};
use crate::lab::History;

/// More curves than this cannot be told apart.
const MAX_TRACKED: usize = 12;

/// The most rejected stamps and jumps that are listed. All are counted.
pub const MAX_FLAGS: usize = 10_000;

/// The offsets of all nodes are sampled about this many times for their trends.
const TREND_SAMPLES: usize = 512;

/// The running prediction error remembers about this share of the run.
const MEMORY: f64 = 0.03;

/// Curves of estimates leave out one part in this many at the start of a run, where a single bad
/// stamp would set their scale.
const WARM_UP: usize = 100;

/// For each tracked node: a curve and the two edges of its band.
const SERIES: usize = 3;

/// A stamp that `kalman` rejected, or took for a jump.
#[derive(Clone, Copy, Debug)]
pub struct Flag {
    /// The index of its event.
    pub event: usize,
    pub comparison: Comparison,
}

/// The prediction errors of one method.
#[derive(Clone, Copy, Debug, Default)]
pub struct Errors {
    /// These three leave out the first tenth of the events.
    count: usize,
    squares: f64,
    scores: f64,
    /// The mean square of the latest errors, and how many errors there have been.
    recent: f64,
    seen: usize,
}

impl Errors {
    pub fn rms(&self) -> Option<f64> {
        (self.count > 0).then(|| (self.squares / self.count as f64).sqrt())
    }

    /// How many times larger the errors were than the method expected, once that can be told.
    pub fn surprise(&self) -> Option<f64> {
        (self.count >= 10).then(|| (self.scores / self.count as f64).sqrt())
    }

    pub fn recent_rms(&self) -> Option<f64> {
        (self.seen > 0).then(|| self.recent.sqrt())
    }
}

#[derive(Clone, Debug)]
pub struct Record {
    /// The nodes that have curves.
    pub tracked: Rc<[usize]>,
    /// For each method. In a simulation the error and ±σ, in a replay the estimate ± σ.
    offsets: [History; 3],
    /// For each method and tracked node, the first estimate that events determined.
    pub first_offsets: [Vec<f64>; 3],
    /// In ppm: each estimate ± σ, and then each truth.
    skews: History,
    /// For each method its largest accepted error in an event, and then its running rms.
    predictions: History,
    /// The numbers sent so far by `direct`, and by `iterative`.
    pub cost: History,
    pub errors: [Errors; 3],
    pub messages: [u64; 2],
    pub rounds: u64,
    /// The events after which the rounds ran out.
    pub unfinished: usize,
    pub rejected: usize,
    pub flags: Rc<Vec<Flag>>,
    trends: Vec<Trend>,
    sampled_at: f64,
}

impl Record {
    pub fn new(plan: &Plan, bank: &Bank) -> Self {
        let (tracked, samples) = (tracked(plan), plan.log.events.len() + 1);
        let history = |series| History::new(series, samples);
        let mut record = Self {
            offsets: Method::ALL.map(|_| history(SERIES * tracked.len())),
            first_offsets: Method::ALL.map(|_| vec![f64::NAN; tracked.len()]),
            skews: history((SERIES + 1) * tracked.len()),
            predictions: history(2 * Method::ALL.len()),
            cost: history(2),
            errors: Default::default(),
            messages: [0; 2],
            rounds: 0,
            unfinished: 0,
            rejected: 0,
            flags: Rc::default(),
            trends: vec![Trend::default(); plan.model.nodes],
            sampled_at: plan.time_after(0),
            tracked,
        };
        record.trace_nodes(plan, bank, 0);
        record
    }

    /// Notes the state after this many events, at least one.
    pub fn note(&mut self, plan: &Plan, bank: &Bank, events: usize) {
        self.trace_nodes(plan, bank, events);
        self.score(plan, bank, events);
        self.count_cost(plan, bank, events);
        for &comparison in bank.comparisons(Method::Kalman) {
            self.rejected += usize::from(comparison.verdict == Verdict::Rejected);
            let flagged = matches!(comparison.verdict, Verdict::Rejected | Verdict::Stepped);
            if flagged && self.flags.len() < MAX_FLAGS {
                Rc::make_mut(&mut self.flags).push(Flag { event: events - 1, comparison });
            }
        }
        let left = plan.log.events.len() - events;
        if plan.model.wander > 0.0
            && left.is_multiple_of(plan.log.events.len().div_ceil(TREND_SAMPLES))
        {
            self.sample_trends(plan, bank, events);
        }
    }

    /// The curve and the band of the tracked node at `place`.
    pub fn offset(&self, method: Method, place: usize) -> (Vec<[f64; 2]>, Vec<[f64; 3]>) {
        curve(&self.offsets[method as usize], place)
    }

    pub fn skew(&self, place: usize) -> (Vec<[f64; 2]>, Vec<[f64; 3]>) {
        curve(&self.skews, place)
    }

    pub fn true_skew(&self, place: usize) -> Vec<[f64; 2]> {
        self.skews.line(SERIES * self.tracked.len() + place)
    }

    pub fn accepted_errors(&self, method: Method) -> Vec<[f64; 2]> {
        self.predictions.line(method as usize)
    }

    pub fn running_rms(&self, method: Method) -> Vec<[f64; 2]> {
        self.predictions.line(Method::ALL.len() + method as usize)
    }

    /// The mean of a wandering skew.
    pub fn mean_skew(&self, node: usize) -> Option<Gaussian> {
        self.trends[node].slope()
    }

    pub fn bytes(&self) -> usize {
        let histories = self.offsets.iter().chain([&self.skews, &self.predictions, &self.cost]);
        let lists = size_of_val(&self.flags[..]) + size_of_val(&self.trends[..]);
        histories.map(History::footprint).sum::<usize>() + lists
    }

    fn trace_nodes(&mut self, plan: &Plan, bank: &Bank, events: usize) {
        let (x, reference) = (abscissa(plan, events), plan.reference());
        let begun = events > plan.log.events.len() / WARM_UP;
        let tied = |node| begun && plan.is_tied(node, events, |a, b| bank.groups.connected(a, b));
        for method in Method::ALL.into_iter().filter(|&method| bank.runs(method)) {
            let firsts = &mut self.first_offsets[method as usize];
            let values = self.tracked.iter().zip(firsts).flat_map(|(&node, first)| {
                let estimate = bank.offset(method, node, reference);
                let (mean, sd) = (estimate.mean, estimate.sd());
                match plan.true_offset(node, events) {
                    Some(truth) => [mean - truth, -sd, sd],
                    None if tied(node) => {
                        *first = if first.is_nan() { mean } else { *first };
                        [mean, mean - sd, mean + sd]
                    }
                    None => [f64::NAN; SERIES],
                }
            });
            self.offsets[method as usize].record(x, values);
        }
        if plan.model.has_skew() {
            let estimates = self.tracked.iter().flat_map(|&node| {
                let skew = bank.skew(node, reference).filter(|_| tied(node));
                skew.map_or([f64::NAN; SERIES], |s| [s.mean, s.mean - s.sd(), s.mean + s.sd()])
            });
            let truths = self.tracked.iter().filter_map(|&node| plan.true_skew(node, events));
            self.skews.record(x, estimates.chain(truths).map(|skew| skew / PPM));
        }
    }

    fn score(&mut self, plan: &Plan, bank: &Bank, events: usize) {
        let total = plan.log.events.len();
        let fresh = (1.0 / (MEMORY * total as f64)).min(0.1);
        let mut largest = [f64::NAN; 3];
        for ((method, errors), largest) in
            Method::ALL.into_iter().zip(&mut self.errors).zip(&mut largest)
        {
            for comparison in bank.predicted(method) {
                let square = comparison.error * comparison.error;
                if 10 * (events - 1) >= total {
                    errors.count += 1;
                    errors.squares += square;
                    errors.scores += comparison.score() * comparison.score();
                }
                errors.seen += 1;
                errors.recent += fresh.max(1.0 / errors.seen as f64) * (square - errors.recent);
                if largest.is_nan() || comparison.error.abs() > largest.abs() {
                    *largest = comparison.error;
                }
            }
        }
        let running = self.errors.map(|errors| errors.recent_rms().unwrap_or(f64::NAN));
        self.predictions.record(abscissa(plan, events), largest.into_iter().chain(running));
    }

    /// The paper's centre gathers all of Σ⁻¹ and hands all of Σ back.
    fn count_cost(&mut self, plan: &Plan, bank: &Bank, events: usize) {
        self.messages[0] += 2 * (plan.model.nodes as u64).pow(2);
        self.messages[1] += bank.descent.messages;
        self.rounds += bank.descent.rounds as u64;
        self.unfinished += usize::from(!bank.descent.converged);
        self.cost.record(events as f64, self.messages.map(|sent| sent as f64));
    }

    fn sample_trends(&mut self, plan: &Plan, bank: &Bank, events: usize) {
        let Some(kalman) = &bank.kalman else { return };
        let (time, reference) = (plan.time_after(events), plan.reference());
        let span = time - std::mem::replace(&mut self.sampled_at, time);
        for (node, trend) in self.trends.iter_mut().enumerate() {
            if plan.is_tied(node, events, |a, b| kalman.connected(a, b)) {
                let jumps =
                    reference.into_iter().chain([node]).map(|each| kalman.moves(each)).sum();
                trend.add(time, span, bank.offset(Method::Kalman, node, reference), jumps);
            }
        }
    }
}

/// Whether curves run against time. Constant offsets know only the count of events.
pub fn is_timed(plan: &Plan) -> bool {
    plan.drifts() && plan.log.duration() > 0.0
}

/// Where curves stand after this many events.
pub fn abscissa(plan: &Plan, events: usize) -> f64 {
    if is_timed(plan) { plan.time_after(events) - plan.time_after(0) } else { events as f64 }
}

fn curve(history: &History, place: usize) -> (Vec<[f64; 2]>, Vec<[f64; 3]>) {
    (history.line(SERIES * place), history.band(SERIES * place + 1, SERIES * place + 2))
}

/// All nodes but the reference, or as many as can be drawn, evenly spread.
fn tracked(plan: &Plan) -> Rc<[usize]> {
    let nodes: Vec<_> =
        (0..plan.model.nodes).filter(|&node| Some(node) != plan.reference()).collect();
    let count = nodes.len().min(MAX_TRACKED);
    (0..count).map(|place| nodes[place * nodes.len() / count]).collect()
}
