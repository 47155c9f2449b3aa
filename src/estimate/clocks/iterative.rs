//! The iterative solution: section 2.4, equations (7) to (9).

use super::model::within;
use super::symmetric::add_scaled;
use super::{ClockError, Confidence, Model, check_nodes};
use crate::observation::clocks::Event;

/// The pull is kept up to date by subtraction, so it is known only to this share of the largest
/// that it has been.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// How the nodes descend to the new estimates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// The paper's steepest descent, with α = 1 / trace Λ: always stable, and slow.
    Steepest,
    /// Conjugate gradients, with each node's pull divided by its own λ_ll. It needs far fewer
    /// rounds, but two sums over the whole network in each.
    Conjugate,
}

/// What the rounds after one event cost, and how far they came.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Descent {
    /// The number of rounds.
    pub rounds: usize,
    /// The numbers sent: one each way over each link in each round, and two for each node in each
    /// sum over the network.
    pub messages: u64,
    /// The largest pull left on any node, in units of the standard deviation that it would have
    /// if all others were known. A whole group may still be adrift when this is small.
    pub residual: f64,
    /// Whether the residual came within the tolerance, or as near as rounding allows.
    pub converged: bool,
}

/// The estimates of [`Direct`](super::Direct), reached by messages between nodes that have met.
///
/// Each node holds its own column of Σ⁻¹, and none learns its variance. The paper takes every
/// descent to be complete. Here a node keeps whatever pull is left when the rounds run out, so a
/// later event finishes the work; when a descent is complete the two are the same.
#[derive(Clone, Debug)]
pub struct Iterative {
    confidence: Confidence,
    solver: Solver,
    max_rounds: usize,
    tolerance: f64,
    biased: bool,
    /// The largest residual since a descent was last complete.
    peak: f64,
    /// 1 / λ_ll.
    softness: Vec<f64>,
    /// The values that the nodes exchange in a round, and Λ times them.
    direction: Vec<f64>,
    response: Vec<f64>,
}

impl Iterative {
    /// The prior of `model`. After each event the nodes go on until the
    /// [residual](Descent::residual) is within `tolerance`, for at most `max_rounds` rounds.
    pub fn new(
        model: &Model,
        solver: Solver,
        max_rounds: usize,
        tolerance: f64,
    ) -> Result<Self, ClockError> {
        within("tolerance", tolerance, f64::EPSILON, f64::MAX)?;
        let (confidence, zeros) = (Confidence::new(model)?, vec![0.0; model.nodes]);
        let (softness, direction, response) = (zeros.clone(), zeros.clone(), zeros);
        let biased = model.bias_sd > 0.0;
        Ok(Self {
            confidence,
            solver,
            max_rounds,
            tolerance,
            biased,
            peak: 0.0,
            softness,
            direction,
            response,
        })
    }

    /// Takes in an event and runs the rounds.
    pub fn absorb(&mut self, event: &Event) -> Result<Descent, ClockError> {
        self.absorb_watched(event, &mut |_, _| ())
    }

    /// As [`absorb`](Self::absorb), showing `watch` the number of rounds and every Δ before the
    /// first round and after each.
    pub fn absorb_watched(
        &mut self,
        event: &Event,
        watch: &mut dyn FnMut(usize, &[f64]),
    ) -> Result<Descent, ClockError> {
        self.confidence.absorb(event)?;
        let mut trace = 0.0;
        for (node, softness) in self.softness.iter_mut().enumerate() {
            let diagonal = self.confidence.entry(node, node);
            (trace, *softness) = (trace + diagonal, 1.0 / diagonal);
        }
        let (mut rounds, mut energy, mut residual) = (0, f64::INFINITY, self.residual());
        watch(rounds, &self.confidence.offsets);
        self.peak = self.peak.max(residual);
        let goal = self.tolerance.max(ROUNDING * self.peak);
        while residual > goal && rounds < self.max_rounds {
            match self.solver {
                Solver::Steepest => self.descend(1.0 / trace),
                Solver::Conjugate => energy = self.descend_conjugate(energy),
            }
            (rounds, residual) = (rounds + 1, self.residual());
            watch(rounds, &self.confidence.offsets);
        }
        let (messages, converged) = (self.messages(rounds), residual <= goal);
        if converged {
            self.settle();
        }
        Ok(Descent { rounds, messages, residual, converged })
    }

    /// The clock of `node` minus that of `reference`, or minus true time, in seconds.
    pub fn offset(&self, node: usize, reference: Option<usize>) -> Result<f64, ClockError> {
        let offsets = &self.confidence.offsets;
        check_nodes(offsets.len(), &[node], reference)?;
        Ok(offsets[node] - reference.map_or(0.0, |reference| offsets[reference]))
    }

    pub(crate) fn allow_rounds(&mut self, max_rounds: usize) {
        self.max_rounds = max_rounds;
    }

    pub(crate) fn offsets(&self) -> &[f64] {
        &self.confidence.offsets
    }

    pub(crate) fn bytes(&self) -> usize {
        self.confidence.bytes() + 3 * size_of_val(&self.softness[..])
    }

    /// Ends a complete descent, and drops a pull that is mere rounding. Such a pull does not sum
    /// to zero over a group, and with only a weak prior against it, it would carry the group so far
    /// off that the differences lost their digits.
    fn settle(&mut self) {
        if ROUNDING * std::mem::take(&mut self.peak) > self.tolerance {
            self.confidence.pull.fill(0.0);
        }
    }

    /// One round of (7), (8) and (9): Δ_l ← Δ_l + α pull_l, where the pull is the negative of
    /// Σ_m λ_lm (Δ_m⁽ⁱ⁾ − Δ_mᵏ) ∓ λ (t_ij − Δ_iᵏ + Δ_jᵏ), kept up to date from the neighbours' moves.
    fn descend(&mut self, alpha: f64) {
        self.confidence.times(&self.confidence.pull, &mut self.response);
        let Confidence { offsets, pull, .. } = &mut self.confidence;
        for ((offset, pull), response) in offsets.iter_mut().zip(pull).zip(&self.response) {
            *offset += alpha * *pull;
            *pull -= alpha * response;
        }
    }

    /// One round of conjugate gradients. Takes and returns Σ_l pull_l² / λ_ll.
    fn descend_conjugate(&mut self, last_energy: f64) -> f64 {
        let pulls = || self.confidence.pull.iter().zip(&self.softness);
        let energy: f64 = pulls().map(|(pull, softness)| pull * pull * softness).sum();
        let kept = energy / last_energy;
        for (direction, (pull, softness)) in self.direction.iter_mut().zip(pulls()) {
            *direction = pull * softness + kept * *direction;
        }
        self.confidence.times(&self.direction, &mut self.response);
        let curvature: f64 = self.direction.iter().zip(&self.response).map(|(a, b)| a * b).sum();
        if curvature > 0.0 {
            add_scaled(&mut self.confidence.offsets, energy / curvature, &self.direction);
            add_scaled(&mut self.confidence.pull, -energy / curvature, &self.response);
        }
        energy
    }

    fn residual(&self) -> f64 {
        let pulls = self.confidence.pull.iter().zip(&self.softness);
        let larger = |most: f64, square: f64| if square > most { square } else { most };
        pulls.map(|(pull, softness)| pull * pull * softness).fold(0.0, larger).sqrt()
    }

    fn messages(&self, rounds: usize) -> u64 {
        let rounds = rounds as u64;
        let sums = match self.solver {
            // The trace, for α.
            Solver::Steepest => 1,
            Solver::Conjugate => 2 * rounds,
        } + u64::from(self.biased) * rounds;
        2 * (rounds * self.confidence.link_count() as u64 + sums * self.softness.len() as u64)
    }
}
