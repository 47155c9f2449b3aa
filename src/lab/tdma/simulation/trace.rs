//! A simulation saved as a log of phase errors.

use super::Plan;
use crate::simulate::tdma::{Network, World};
use crate::trace::tdma::PhaseWriter;

/// A trace stops at the frame that would take it past about this many rows, or 100 MB.
const MAX_ROWS: usize = 6_000_000;

/// The number of frames that the trace holds.
pub fn frames(plan: &Plan) -> usize {
    plan.frames.min(MAX_ROWS / plan.scenario.receptions())
}

/// The traced synchronizer's run, simulated once more and written down.
pub fn of(plan: &Plan) -> String {
    let mut world = World::new(plan.scenario.clone());
    let mut network = Network::new(plan.traced, &world);
    let mut writer = PhaseWriter::new(&plan.nodes);
    for frame in 1..=frames(plan) {
        world.advance();
        network.advance(&world);
        for (receiver, &correction) in network.corrections.iter().enumerate() {
            let messages = world.senders(receiver).filter_map(|(sender, lost)| {
                let arrival = network.frame.arrival(sender, receiver);
                match (arrival.in_slot, lost) {
                    (true, true) => None,
                    (true, false) => Some((sender, arrival.measured().into(), true)),
                    (false, _) => Some((sender, arrival.error(), false)),
                }
            });
            writer.listening(frame, receiver, messages, correction);
        }
    }
    writer.finish()
}
