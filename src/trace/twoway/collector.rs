//! Gathering the exchanges of every file, peer by peer.

use super::TwowayLog;
use crate::observation::twoway::Exchange;
use crate::observation::{Nodes, Timestamp};
use crate::trace::{Import, Origin, Skip};

/// More responders than this are a wrong column, not a network.
pub const MAX_PEERS: usize = 1000;

pub const OUT_OF_RANGE: &str = "a time out of range";

/// Rows sorted into a list for each id. It stops growing once there are too many ids.
pub struct Groups<T> {
    pub ids: Nodes,
    pub rows: Vec<Vec<(T, Origin)>>,
}

impl<T> Default for Groups<T> {
    fn default() -> Self {
        Self { ids: Nodes::default(), rows: Vec::new() }
    }
}

impl<T> Groups<T> {
    pub fn add(&mut self, id: &str, row: T, origin: Origin) {
        if self.ids.len() <= MAX_PEERS {
            let group = self.ids.intern(id);
            self.rows.resize_with(self.ids.len(), Vec::new);
            self.rows[group].push((row, origin));
        }
    }
}

#[derive(Default)]
pub struct Collector {
    groups: Groups<Exchange>,
    pub filtered_delays: bool,
    resolution: Option<f64>,
}

impl Collector {
    pub fn add(&mut self, peer: &str, exchange: Exchange, origin: Origin) {
        self.groups.add(peer, exchange, origin);
    }

    /// Notes that some stamps are as fine as this many seconds. The finest stand for all.
    pub fn resolves(&mut self, seconds: f64) {
        self.resolution = Some(self.resolution.map_or(seconds, |finest| finest.min(seconds)));
    }

    pub fn peers(&self) -> usize {
        self.groups.ids.len()
    }

    pub fn finish(self, import: &mut Import) -> TwowayLog {
        let (peers, moved) = self.groups.ids.sorted();
        let mut exchanges = vec![Vec::new(); peers.len()];
        for (mut rows, place) in self.groups.rows.into_iter().zip(moved) {
            import.sort_unique(&mut rows, Exchange::cmp);
            // Rows that share a coarse time stay in the file's order, not in that of their values.
            rows.sort_by_key(|(exchange, origin)| (exchange.stamps()[0], *origin));
            exchanges[place] = rows.into_iter().map(|(exchange, _)| exchange).collect();
        }
        let resolution = self.resolution.unwrap_or(0.0);
        TwowayLog { peers, exchanges, filtered_delays: self.filtered_delays, resolution }
    }
}

/// The exchange with these stamps, in nanoseconds.
pub fn exchange(nanos: [i128; 4]) -> Result<Exchange, Skip> {
    let stamp = |index: usize| {
        i64::try_from(nanos[index]).map(Timestamp::from_nanos).map_err(|_| Skip::new(OUT_OF_RANGE))
    };
    Ok(Exchange::new([stamp(0)?, stamp(1)?, stamp(2)?, stamp(3)?]))
}

/// An exchange with this offset and one-way delay, for a daemon that logs those and not its
/// stamps. All are in nanoseconds.
pub fn rebuilt(time: i128, offset: i128, one_way: i128) -> Result<Exchange, Skip> {
    let turned = time + one_way + offset;
    exchange([time, turned, turned, time + 2 * one_way])
}
