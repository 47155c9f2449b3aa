//! Where every node's slots lie in true time, for one frame.

use super::{NOMINAL_TICK, Schedule};
use crate::observation::tdma::{Slot, Transmission};

/// The furthest that a node's frame may start from node 0's: two thousand million ticks. A node
/// that drifts further has long been deaf, and is held there so that times cannot overflow.
const MAX_LEAD: i64 = i64::MAX / 4;

/// The timing of one frame. Time 0 is when node 0 starts it.
#[derive(Clone, Debug)]
pub struct Frame {
    /// Counted from 1; 0 before the first.
    pub number: usize,
    pub schedule: Schedule,
    clocks: Vec<Clock>,
}

#[derive(Clone, Copy, Debug)]
struct Clock {
    /// When the node starts the frame.
    start: i64,
    /// The length of its ticks throughout the frame.
    tick: i64,
}

impl Clock {
    fn time_of(self, tick: i64) -> i64 {
        self.start + tick * self.tick
    }
}

/// How one message falls in one receiver's schedule.
#[derive(Clone, Copy, Debug)]
pub struct Arrival {
    /// Whether the receiver is in the sender's slot from the message's start to its end.
    pub in_slot: bool,
    /// The time from when the receiver expects the message to when it starts.
    lateness: i64,
    /// The receiver's tick length.
    tick: i64,
}

impl Arrival {
    /// The true phase error in the receiver's ticks.
    pub fn error(self) -> f64 {
        self.lateness as f64 / self.tick as f64
    }

    /// The phase error as the receiver measures it, to the nearest tick. It is meaningful only for
    /// a message in its slot, which is never much more than a guard time out.
    pub fn measured(self) -> i32 {
        (self.lateness + self.tick / 2).div_euclid(self.tick) as i32
    }
}

impl Frame {
    /// All nodes about to start their first frame together.
    pub(super) fn aligned(schedule: Schedule, tick_lengths: &[i64]) -> Self {
        let clocks = tick_lengths.iter().map(|&tick| Clock { start: 0, tick }).collect();
        Self { number: 0, schedule, clocks }
    }

    /// Becomes the next frame, each node having slept longer by its correction.
    pub(super) fn advance(&mut self, corrections: &[i64], tick_lengths: &[i64]) {
        let length = if self.number == 0 { 0 } else { self.schedule.frame };
        let origin = self.clocks[0].time_of(length + corrections[0]);
        for ((clock, correction), &tick) in
            self.clocks.iter_mut().zip(corrections).zip(tick_lengths)
        {
            let start = clock.time_of(length + correction) - origin;
            *clock = Clock { start: start.clamp(-MAX_LEAD, MAX_LEAD), tick };
        }
        self.number += 1;
    }

    /// Becomes a copy of `other` without allocating.
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.number = other.number;
        self.clocks.copy_from_slice(&other.clocks);
    }

    /// When `sender`'s message starts and ends.
    fn on_air(&self, sender: usize) -> [i64; 2] {
        let (clock, first) = (self.clocks[sender], self.schedule.send_tick(sender));
        [clock.time_of(first), clock.time_of(first + self.schedule.message)]
    }

    #[inline]
    pub fn arrival(&self, sender: usize, receiver: usize) -> Arrival {
        let [start, end] = self.on_air(sender);
        let (clock, Schedule { guard, message, .. }) = (self.clocks[receiver], self.schedule);
        let expected = self.schedule.send_tick(sender);
        let (opens, closes) = (expected - guard, expected + message + guard);
        Arrival {
            in_slot: clock.time_of(opens) <= start && end <= clock.time_of(closes),
            lateness: start - clock.time_of(expected),
            tick: clock.tick,
        }
    }

    /// The row of a slot table for `sender`'s message. A neighbour that is in two slots while the
    /// message lasts is listed with the wrong one.
    pub fn transmission(&self, sender: usize, neighbours: &[usize]) -> Transmission {
        let [start, end] = self.on_air(sender);
        let slot_of = |node: usize| match self.slot_at(node, start) {
            slot if slot == Slot::Active(sender as u32) => self.slot_at(node, end - 1),
            slot => slot,
        };
        let slots = neighbours.iter().map(|&node| (node, slot_of(node))).collect();
        Transmission::new(sender, sender as u32, slots)
    }

    fn slot_at(&self, node: usize, time: i64) -> Slot {
        let (clock, schedule) = (self.clocks[node], self.schedule);
        match (time - clock.start).div_euclid(clock.tick) {
            tick if tick.rem_euclid(schedule.frame) >= schedule.awake() => Slot::Asleep,
            tick if (0..schedule.frame).contains(&tick) => {
                Slot::Active((tick / schedule.slot()) as u32)
            }
            _ => Slot::OtherFrame,
        }
    }

    /// When `node` reaches this tick of its frame, in perfect ticks.
    pub fn time_of(&self, node: usize, tick: i64) -> f64 {
        self.clocks[node].time_of(tick) as f64 / NOMINAL_TICK as f64
    }
}
