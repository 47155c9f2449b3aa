//! Events that several clocks stamped.

use std::collections::BTreeMap;

use super::{Nodes, Timestamp};
use crate::numeric::order::Order;

/// What one clock showed at an event.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ClockReading {
    /// The index of the node.
    pub node: usize,
    /// Its stamp in seconds, less any instant that all readings of the event share. Only the
    /// differences within an event count, so subtract while the stamps are still integers.
    pub value: f64,
    /// The line of the log that holds the stamp, or zero.
    pub line: usize,
    /// What `value` lost to rounding, in seconds: up to 120 ns at the size of the Unix epoch.
    pub(crate) remainder: f64,
}

impl ClockReading {
    /// A reading that comes from no file.
    pub fn new(node: usize, value: f64) -> Self {
        Self { node, value, line: 0, remainder: 0.0 }
    }

    /// A reading of a whole number of nanoseconds, which keeps them all however large it is.
    pub fn exact(node: usize, nanos: i128) -> Self {
        let value = nanos as f64 / 1e9;
        let whole_seconds = value.trunc();
        let fraction = (nanos - whole_seconds as i128 * 1_000_000_000) as f64 / 1e9;
        Self { remainder: fraction - (value - whole_seconds), ..Self::new(node, value) }
    }
}

/// The earlier name of [`ClockReading`].
#[deprecated(note = "it is now called `ClockReading`")]
pub type Reading = ClockReading;

/// A comparison of one clock with true time, as a GPS receiver gives.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fix {
    /// The index of the node.
    pub node: usize,
    /// Its clock minus true time, in seconds.
    pub offset: f64,
}

impl Fix {
    /// The clock of `node` was `offset` seconds ahead of true time.
    pub fn new(node: usize, offset: f64) -> Self {
        Self { node, offset }
    }
}

/// Something that several nodes noticed at one instant. With m readings it holds m − 1
/// independent differences.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// Seconds from the start of the run. It need only be good enough to tell how far the clocks
    /// have drifted since earlier events.
    pub time: f64,
    /// At most one for each node.
    pub readings: Vec<ClockReading>,
    /// The standard deviation of the difference of two readings in seconds, if it is known.
    pub sd: Option<f64>,
    /// A comparison with true time, made at the same instant.
    pub fix: Option<Fix>,
    /// The nodes whose clocks have started afresh since their last reading.
    pub restarted: Vec<usize>,
    /// The instant that was taken off its readings, where they are a log's stamps.
    pub(crate) base: Option<Timestamp>,
}

impl Event {
    /// An event with these readings.
    pub fn heard(time: f64, readings: impl IntoIterator<Item = ClockReading>) -> Self {
        Self { time, readings: readings.into_iter().collect(), ..Self::default() }
    }

    /// A meeting at which clock `i` was `difference` seconds ahead of clock `j`.
    pub fn pair(time: f64, i: usize, j: usize, difference: f64) -> Self {
        Self::heard(time, [ClockReading::new(i, difference), ClockReading::new(j, 0.0)])
    }

    /// The stamp that one of its readings was made from, in nanoseconds.
    pub(crate) fn stamp_of(&self, reading: &ClockReading) -> Option<i128> {
        let fraction = ((reading.value.fract() + reading.remainder) * 1e9).round() as i128;
        Some(i128::from(self.base?.nanos()) + reading.value as i128 * 1_000_000_000 + fraction)
    }

    /// The nodes that stamped it.
    pub fn nodes(&self) -> impl Iterator<Item = usize> + '_ {
        self.readings.iter().map(|reading| reading.node)
    }
}

/// A network and its events.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ClockLog {
    /// The nodes that events refer to by index.
    pub nodes: Nodes,
    /// In order of time.
    pub events: Vec<Event>,
    /// The length of a tick in seconds, where stamps are whole ticks.
    pub tick: Option<f64>,
    /// In a log of one-way messages, the node that stamps their arrival. Its stamps are late by a
    /// delay that is never negative.
    pub receiver: Option<usize>,
    /// Whether the events are edges that one instrument saw on the nodes' pins. A reading is then
    /// when a node acted, so a node whose clock is ahead has the lower one.
    pub is_edges: bool,
    /// The id of a clock whose column is named as a standard, such as GPS or NTP.
    pub(crate) standard: Option<String>,
    /// The instant at which the events' times are zero, on the clock that logged them.
    pub(crate) zero: Option<Timestamp>,
    /// By id, the nanoseconds in which a node's counter goes round, where that is known.
    pub(crate) periods: BTreeMap<String, i64>,
    /// The lab settings that a saved simulation was made with, as key and value.
    pub(crate) settings: Vec<(String, String)>,
}

impl ClockLog {
    /// A log of `events`, which are put in order of time.
    pub fn new(nodes: Nodes, mut events: Vec<Event>) -> Self {
        events.order_by(|a, b| a.time.total_cmp(&b.time));
        Self { nodes, events, ..Self::default() }
    }

    /// Seconds from the first event to the last.
    pub fn duration(&self) -> f64 {
        self.events.last().map_or(0.0, |last| last.time - self.events[0].time)
    }
}
