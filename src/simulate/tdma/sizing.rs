//! Finding the smallest guard time that keeps a network in sync, by trying.

use std::rc::Rc;

use super::{Network, Scenario, World};
use crate::estimate::tdma::Method;

/// Guard times up to this are tried one by one. Beyond it they double, and the gap is then halved.
const TRIED_IN_TURN: i64 = 8;

/// A search that can be carried on a little at a time.
///
/// Each trial is a whole simulation on the same crystals and losses, abandoned at its first
/// violation. The answer holds for the given number of frames, and one tick less does not.
#[derive(Debug)]
pub struct GuardSearch {
    scenario: Rc<Scenario>,
    method: Method,
    frames: usize,
    longest_failed: i64,
    shortest_held: Option<i64>,
    trial: Option<(World, Network)>,
}

impl GuardSearch {
    pub fn new(scenario: Rc<Scenario>, method: Method, frames: usize) -> Self {
        Self { scenario, method, frames, longest_failed: 0, shortest_held: None, trial: None }
    }

    pub fn method(&self) -> Method {
        self.method
    }

    pub fn is_finished(&self) -> bool {
        self.next_guard().is_none()
    }

    /// The answer of a finished search, or `None` if no guard time that fits the frame holds.
    pub fn guard(&self) -> Option<i64> {
        self.shortest_held
    }

    /// Simulates up to `frames` more frames of the present trial.
    pub fn advance(&mut self, frames: usize) {
        let Some(guard) = self.next_guard() else { return };
        let (mut world, mut network) = self.trial.take().unwrap_or_else(|| self.start(guard));
        for _ in 0..frames {
            world.advance();
            network.advance(&world);
            if network.violation.is_some() {
                self.longest_failed = guard;
                return;
            }
            if network.frame.number >= self.frames {
                self.shortest_held = Some(guard);
                return;
            }
        }
        self.trial = Some((world, network));
    }

    fn next_guard(&self) -> Option<i64> {
        let failed = self.longest_failed;
        let guard = match self.shortest_held {
            Some(held) => failed.midpoint(held),
            None if failed < TRIED_IN_TURN => failed + 1,
            None => 2 * failed,
        };
        Some(guard.min(self.scenario.schedule.longest_guard())).filter(|&guard| guard > failed)
    }

    fn start(&self, guard: i64) -> (World, Network) {
        let schedule = self.scenario.schedule.with_guard(guard);
        let world = World::new(Rc::new(Scenario { schedule, ..Scenario::clone(&self.scenario) }));
        let network = Network::new(self.method, &world);
        (world, network)
    }
}
