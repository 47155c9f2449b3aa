//! One synchronizer's network, and the record of how it has fared.

use crate::estimate::tdma::{Method, Synchronizer};
use crate::lab::History;
use crate::lab::tdma::recent::{Moment, Recent};
use crate::observation::tdma::{PhaseError, Transmission};
use crate::simulate::tdma::{Network, World};

/// Groups are counted about this many times in a run, since a count costs as much as a frame.
const GROUP_COUNTS: usize = 256;

#[derive(Clone)]
pub struct Lane {
    pub network: Network,
    /// Each node's largest phase error so far, without its sign.
    pub max_errors: Vec<f64>,
    /// The sum of each node's corrections.
    pub corrected: Vec<i64>,
    /// The receptions so far that broke the invariant.
    pub missed: u64,
    /// The network's largest phase error in each frame.
    pub worst: History,
    pub groups: History,
    pub recent: Recent,
    frames_per_group_count: usize,
}

impl Lane {
    pub fn new(method: Method, world: &World, frames: usize) -> Self {
        let nodes = world.scenario().nodes();
        Self {
            network: Network::new(method, world),
            max_errors: vec![0.0; nodes],
            corrected: vec![0; nodes],
            missed: 0,
            worst: History::new(1, frames),
            groups: History::new(1, GROUP_COUNTS),
            recent: Recent::default(),
            frames_per_group_count: frames.div_ceil(GROUP_COUNTS),
        }
    }

    pub fn advance(&mut self, world: &World) {
        self.network.advance(world);
        let Network { frame, synchronizers, errors, corrections, missed, .. } = &self.network;
        for node in 0..errors.len() {
            self.max_errors[node] = self.max_errors[node].max(errors[node].abs());
            self.corrected[node] += corrections[node];
        }
        self.missed += *missed as u64;
        let number = frame.number as f64;
        self.worst.record(number, [self.network.worst_error()]);
        let moment =
            |node: usize| Moment::of(&synchronizers[node], errors[node], corrections[node]);
        self.recent.record(number, (0..errors.len()).map(moment));
        if frame.number.is_multiple_of(self.frames_per_group_count) {
            let groups = if *missed == 0 { 1 } else { self.network.groups(world).len() };
            self.groups.record(number, [groups as f64]);
        }
    }

    pub fn method(&self) -> Method {
        self.network.method
    }

    pub fn name(&self) -> &'static str {
        self.method().name()
    }

    /// The largest phase error so far.
    pub fn max_error(&self) -> f64 {
        self.max_errors.iter().copied().fold(0.0, f64::max)
    }

    /// The frame of the first violation so far, and its row of the slot table.
    pub fn first_violation(&self, world: &World) -> Option<(usize, Transmission)> {
        let violation = self.network.violation.as_ref()?;
        let neighbours = &world.scenario().neighbours[violation.sender];
        Some((violation.frame.number, violation.frame.transmission(violation.sender, neighbours)))
    }

    /// What `node` heard in the latest frame.
    pub fn heard_by(&self, node: usize, world: &World) -> Vec<PhaseError> {
        let frame = &self.network.frame;
        let heard = world.senders(node).filter_map(|(sender, lost)| {
            let arrival = frame.arrival(sender, node);
            let heard = frame.number > 0 && arrival.in_slot && !lost;
            heard.then(|| PhaseError::whole(sender, arrival.measured()))
        });
        heard.collect()
    }

    pub fn footprint(&self) -> usize {
        let nodes = self.max_errors.len();
        // Beside its synchronizer, a node has two clocks and four numbers.
        let per_node = size_of::<Synchronizer>() + size_of::<[i64; 8]>();
        nodes * per_node
            + Recent::footprint(nodes)
            + self.worst.footprint()
            + self.groups.footprint()
    }
}
