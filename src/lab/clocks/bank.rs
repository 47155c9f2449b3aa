//! The three estimators, fed the same events side by side.

use nalgebra::DMatrix;

use super::groups::Groups;
use super::plan::Plan;
use crate::estimate::clocks::{
    ClockError, Comparison, Confidence, Descent, Direct, Gaussian, Iterative, Kalman, Verdict,
};
use crate::observation::clocks::Event;

/// With `max_rounds` on auto, the operations that the rounds may take: after one event, in the
/// whole run, and after the last event, whose estimates are the results.
const EVENT_OPERATIONS: usize = 1_000_000;
const RUN_OPERATIONS: usize = 500_000_000;
const LAST_OPERATIONS: usize = 50_000_000;

/// Fewer rounds than this would not carry a correction across even a small network.
const LEAST_ROUNDS: usize = 8;

/// The nodes that the lab asks about are those of its own log.
const KNOWN: &str = "the node is in the network";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Direct,
    Iterative,
    Kalman,
}

impl Method {
    pub const ALL: [Self; 3] = [Self::Direct, Self::Iterative, Self::Kalman];

    pub fn name(self) -> &'static str {
        ["direct", "iterative", "kalman"][self as usize]
    }
}

#[derive(Clone, Debug)]
pub struct Bank {
    pub confidence: Confidence,
    pub groups: Groups,
    /// It runs whether or not it was asked for: it is the yardstick of `iterative`.
    direct: Direct,
    iterative: Option<Iterative>,
    pub kalman: Option<Kalman>,
    /// What each method made of the latest event. Of `iterative`, only the errors are its own.
    comparisons: [Vec<Comparison>; 3],
    pub descent: Descent,
}

impl Bank {
    pub fn new(plan: &Plan) -> Result<Self, ClockError> {
        let (model, settings) = (&plan.model, &plan.settings);
        let operations = EVENT_OPERATIONS.min(RUN_OPERATIONS / plan.log.events.len().max(1));
        let (rounds, tolerance) = (max_rounds(plan, operations), settings.number("tolerance"));
        let wanted = |method: Method| settings.includes("estimators", method.name());
        let iterative = || Iterative::new(model, plan.solver, rounds, tolerance);
        Ok(Self {
            confidence: Confidence::new(model)?,
            groups: Groups::new(model.nodes),
            direct: Direct::new(model)?,
            iterative: wanted(Method::Iterative).then(iterative).transpose()?,
            kalman: wanted(Method::Kalman).then(|| Kalman::new(model)).transpose()?,
            comparisons: Default::default(),
            descent: Descent::default(),
        })
    }

    /// Takes in the event with this index. `watch` sees the rounds of `iterative`.
    pub fn absorb(
        &mut self,
        plan: &Plan,
        index: usize,
        watch: &mut dyn FnMut(usize, &[f64]),
    ) -> Result<(), ClockError> {
        let event = &plan.log.events[index];
        let [direct, iterative, kalman] = &mut self.comparisons;
        self.confidence.absorb(event)?;
        self.groups.forget(event);
        self.groups.join(event);
        self.direct.absorb(event)?.clone_into(direct);
        if let Some(estimator) = &mut self.iterative {
            iterative.clone_from(direct);
            restate(iterative, event, estimator.offsets());
            if index + 1 == plan.log.events.len() {
                estimator.allow_rounds(max_rounds(plan, LAST_OPERATIONS));
            }
            self.descent = estimator.absorb_watched(event, watch)?;
        }
        if let Some(estimator) = &mut self.kalman {
            estimator.absorb(event)?.clone_into(kalman);
        }
        Ok(())
    }

    pub fn runs(&self, method: Method) -> bool {
        match method {
            Method::Direct => true,
            Method::Iterative => self.iterative.is_some(),
            Method::Kalman => self.kalman.is_some(),
        }
    }

    pub fn comparisons(&self, method: Method) -> &[Comparison] {
        &self.comparisons[method as usize]
    }

    /// The errors of the latest event that count toward `prediction_rms`.
    pub fn predicted(&self, method: Method) -> impl Iterator<Item = &Comparison> {
        self.comparisons(method).iter().filter(|each| each.verdict == Verdict::Accepted)
    }

    /// `iterative` has the variance of `direct`, whose estimates it descends to.
    pub fn offset(&self, method: Method, node: usize, reference: Option<usize>) -> Gaussian {
        if let Some(kalman) = self.filter(method) {
            return kalman.offset(node, reference).expect(KNOWN);
        }
        let direct = self.direct.offset(node, reference).expect(KNOWN);
        match self.iterative.as_ref().filter(|_| method == Method::Iterative) {
            Some(own) => Gaussian { mean: own.offset(node, reference).expect(KNOWN), ..direct },
            None => direct,
        }
    }

    pub fn skew(&self, node: usize, reference: Option<usize>) -> Option<Gaussian> {
        Some(self.kalman.as_ref()?.skew(node, reference).expect(KNOWN))
    }

    pub fn covariance(
        &self,
        method: Method,
        nodes: &[usize],
        reference: Option<usize>,
    ) -> DMatrix<f64> {
        match self.filter(method) {
            Some(kalman) => kalman.covariance(nodes, reference).expect(KNOWN),
            None => self.direct.covariance(nodes, reference).expect(KNOWN),
        }
    }

    pub fn bytes(&self) -> usize {
        let iterative = self.iterative.as_ref().map_or(0, Iterative::bytes);
        let kalman = self.kalman.as_ref().map_or(0, Kalman::bytes);
        self.confidence.bytes() + self.direct.bytes() + iterative + kalman
    }

    fn filter(&self, method: Method) -> Option<&Kalman> {
        self.kalman.as_ref().filter(|_| method == Method::Kalman)
    }
}

fn max_rounds(plan: &Plan, operations: usize) -> usize {
    let round = 4 * plan.model.nodes + 2 * plan.last.link_count();
    plan.settings.auto_integer("max_rounds").unwrap_or((operations / round).max(LEAST_ROUNDS))
}

/// Replaces the errors of `direct`, which are each reading against the first, with those that
/// `offsets` would have made.
fn restate(comparisons: &mut [Comparison], event: &Event, offsets: &[f64]) {
    let mut residuals = event.readings.iter().map(|reading| reading.value - offsets[reading.node]);
    let first = residuals.next().unwrap_or(0.0);
    comparisons
        .iter_mut()
        .zip(residuals)
        .for_each(|(each, residual)| each.error = residual - first);
}
