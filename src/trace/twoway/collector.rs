//! Gathering the exchanges of every file, peer by peer.

use super::TwowayLog;
use crate::numeric::order::Order;
use crate::observation::log::twoway::PeerDetails;
use crate::observation::twoway::Exchange;
use crate::observation::{Nodes, Timestamp};
use crate::trace::sequence::Stage;
use crate::trace::transcript::FoundExchange;
use crate::trace::{Import, Origin, Skip};

/// More responders than this are a wrong column, not a network.
pub const MAX_PEERS: usize = 1000;

pub const OUT_OF_RANGE: &str = "a time out of range";

/// Something for each id, in order of appearance. It stops growing once there are too many ids.
pub struct Groups<T> {
    pub ids: Nodes,
    groups: Vec<T>,
}

impl<T> Default for Groups<T> {
    fn default() -> Self {
        Self { ids: Nodes::default(), groups: Vec::new() }
    }
}

impl<T: Default> Groups<T> {
    /// The group of `id`. Past the limit, which the caller checks, all ids share the last group.
    pub fn of(&mut self, id: &str) -> &mut T {
        let group = if self.ids.len() <= MAX_PEERS { self.ids.intern(id) } else { MAX_PEERS };
        self.groups.resize_with(self.ids.len(), T::default);
        &mut self.groups[group]
    }

    pub fn into_named(self) -> impl Iterator<Item = (String, T)> {
        self.ids.ids().to_vec().into_iter().zip(self.groups)
    }
}

/// What the files have of one peer.
#[derive(Default)]
pub struct Peer {
    /// Each exchange, with the seconds that rounding its offset lost.
    rows: Vec<(Exchange, f32, Origin)>,
    pub details: PeerDetails,
}

impl Peer {
    pub fn reserve(&mut self, rows: usize) {
        self.rows.reserve(rows);
    }

    pub fn add(&mut self, exchange: Exchange, origin: Origin) {
        self.add_fine(exchange, 0.0, origin);
    }

    pub fn add_fine(&mut self, exchange: Exchange, sub_nanos: f64, origin: Origin) {
        self.rows.push((exchange, sub_nanos as f32, origin));
    }
}

#[derive(Default)]
pub struct Collector {
    peers: Groups<Peer>,
    pub stage: Stage,
    pub filtered_delays: bool,
    resolution: Option<f64>,
}

impl Collector {
    pub fn peer(&mut self, id: &str) -> &mut Peer {
        self.peers.of(id)
    }

    /// Notes that some stamps are as fine as this many seconds. The finest stand for all.
    pub fn resolves(&mut self, seconds: f64) {
        self.resolution = Some(self.resolution.map_or(seconds, |finest| finest.min(seconds)));
    }

    pub fn peers(&self) -> usize {
        self.peers.ids.len()
    }

    pub fn finish(mut self, import: &mut Import) -> TwowayLog {
        let mut log = TwowayLog {
            filtered_delays: self.filtered_delays,
            resolution: self.resolution.unwrap_or(0.0),
            ..TwowayLog::default()
        };
        let mut peers: Vec<(String, Peer)> = self.peers.into_named().collect();
        peers.retain(|(_, peer)| !peer.rows.is_empty() || !peer.details.summaries.is_empty());
        peers.order_by(|a, b| crate::observation::natural_order(&a.0, &b.0));
        for (id, Peer { mut rows, mut details }) in peers {
            if let Some(found) = import.found() {
                let peer = found.nodes.intern(&id);
                let each =
                    rows.iter().map(|&(exchange, _, row)| FoundExchange { row, peer, exchange });
                found.exchanges.extend(each);
            }
            self.stage.sort_unique(&mut rows, |a, b| a.0.cmp(&b.0), |row| row.2);
            // Rows that share a coarse time stay in the file's order, not in that of their values.
            rows.order_by_key(|(exchange, _, origin)| (exchange.stamps()[0], *origin));
            if rows.iter().any(|row| row.1 != 0.0) {
                details.sub_nanos = rows.iter().map(|row| row.1.into()).collect();
            }
            for series in [&mut details.frequency, &mut details.temperature] {
                series.order_by_key(|&(time, _)| time);
                series.dedup();
            }
            details.steps.sort_unstable();
            details.steps.dedup();
            details.summaries.order_by_key(|summary| summary.time);
            log.peers.intern(&id);
            log.exchanges.push(rows.into_iter().map(|row| row.0).collect());
            log.details.push(details);
        }
        self.stage.report(import, "The runs were put end to end.");
        log
    }
}

/// The exchange with these stamps, in nanoseconds.
pub fn exchange(nanos: [i128; 4]) -> Result<Exchange, Skip> {
    let stamp = |index: usize| {
        i64::try_from(nanos[index]).map(Timestamp::from_nanos).map_err(|_| Skip::new(OUT_OF_RANGE))
    };
    Ok(Exchange::new([stamp(0)?, stamp(1)?, stamp(2)?, stamp(3)?]))
}
