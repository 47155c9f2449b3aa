//! The work that stands apart from the timeline: runs ahead, and searches for a safe guard time.

use super::Plan;
use crate::lab::{Goal, Progress};
use crate::simulate::tdma::{GuardSearch, Trial, Verdict};

/// These three are in units of [`Scenario::cost`](crate::simulate::tdma::Scenario::cost), of which
/// some tens of thousands take a millisecond. This is one call's share of the work.
const SLICE_COST: usize = 100_000;

/// The most that one trial for the smallest safe guard time may cost. Longer runs are cut short.
const SIZING_TRIAL_COST: usize = 25_000_000;

/// The same for the sweep, whose few hundred trials should take seconds in all.
const SWEEP_TRIAL_COST: usize = 500_000;

/// Each list holds one entry for each of the plan's methods, in order.
pub struct Studies {
    /// The run as it is, ahead of the timeline, so that a first violation can be jumped to.
    scouts: Vec<Trial>,
    pub sizing: Vec<GuardSearch>,
    pub sizing_frames: usize,
    /// A list for each of the plan's swept tolerances.
    pub sweep: Vec<Vec<GuardSearch>>,
    pub sweep_frames: usize,
    frames_per_slice: usize,
}

impl Studies {
    pub fn new(plan: &Plan) -> Self {
        let affordable = |budget: usize| (budget / plan.scenario.cost()).clamp(1, plan.frames);
        let (sizing_frames, sweep_frames) =
            (affordable(SIZING_TRIAL_COST), affordable(SWEEP_TRIAL_COST));
        let methods = || plan.methods.iter().copied();
        let searches = |scenario, frames| {
            methods()
                .map(|method| GuardSearch::new(Clone::clone(scenario), method, frames))
                .collect()
        };
        let scout = |method| Trial::new(plan.scenario.clone(), method, sizing_frames);
        Self {
            scouts: methods().map(scout).collect(),
            sizing: if plan.sizes_guard() {
                searches(&plan.scenario, sizing_frames)
            } else {
                vec![]
            },
            sweep: plan
                .sweep
                .iter()
                .map(|(_, scenario)| searches(scenario, sweep_frames))
                .collect(),
            frames_per_slice: affordable(SLICE_COST),
            sizing_frames,
            sweep_frames,
        }
    }

    pub fn work(&mut self, goal: Goal) -> Option<Progress> {
        let frames = self.frames_per_slice;
        match goal {
            Goal::Results => search("Sizing the guard time", self.sizing.iter_mut(), frames),
            Goal::Panels => self
                .scout()
                .or_else(|| self.work(Goal::Results))
                .or_else(|| search("Sweeping the drift", self.sweep.iter_mut().flatten(), frames)),
        }
    }

    /// How the run will end for the method at `index`, once that is known.
    pub fn foreseen(&self, index: usize) -> Option<Verdict> {
        self.scouts[index].verdict()
    }

    /// The smallest safe guard time of the method at `index`, once one is known.
    pub fn safe_guard(&self, index: usize) -> Option<i64> {
        self.sizing.get(index)?.guard()
    }

    fn scout(&mut self) -> Option<Progress> {
        let done = self.scouts.iter().position(|scout| scout.verdict().is_none())?;
        self.scouts[done].advance(self.frames_per_slice);
        Some(Progress { label: "Looking for violations", done, total: self.scouts.len() })
    }
}

/// Carries on the first of `searches` that is unfinished.
fn search<'a>(
    label: &'static str,
    searches: impl Iterator<Item = &'a mut GuardSearch>,
    frames: usize,
) -> Option<Progress> {
    let mut searches: Vec<_> = searches.collect();
    let done = searches.iter().position(|search| !search.is_finished())?;
    searches[done].advance(frames);
    Some(Progress { label, done, total: searches.len() })
}
