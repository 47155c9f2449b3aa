//! The stage that settles order, wraps, reboots, duplicates and a cut last line for every format.
//!
//! A [`Track`] follows one counter through its wraps and reboots, and `modulus` finds where
//! counters wrap. A lone counter has only its own pace to go by: see [`Stage::unwrap`]. Counters
//! that stamp the same events check one another: see [`Stage::unwrap_network`].

mod alignment;
mod direction;
mod findings;
mod last_line;
mod modulus;
mod network;
mod order;
mod repeats;
mod schedule;
mod spread;
mod timeline;
mod track;

pub(super) use alignment::{Alignment, centred};
pub(super) use direction::Direction;
pub(super) use last_line::LastLine;
pub(super) use modulus::{binary_above, digit_with, last_digit, nearest};
pub(super) use network::{Network, Stamp};
pub(super) use repeats::skip_strays;
pub(super) use schedule::counts_up;
pub(super) use spread::spread;

use self::track::{Course, Track};
use super::report::RowSet;
use super::{Clock, Decimal, Origin, Table};
use crate::Finding;

/// A row with the reading of the counter that orders it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry<T> {
    pub count: Decimal,
    pub value: T,
    pub origin: Origin,
}

/// What is known of a counter before its readings are looked at.
#[derive(Clone, Copy, Debug)]
pub(super) struct Counter {
    pub clock: Clock,
    /// Which way the rows run, if the file says so.
    pub direction: Option<Direction>,
}

impl Counter {
    pub fn of(clock: &Clock, table: &Table) -> Self {
        Self { clock: *clock, direction: Direction::stated(table) }
    }

    /// Counts that are dates, in seconds.
    pub fn dates() -> Self {
        let mut clock = Clock::SECONDS;
        clock.is_calendar = true;
        Self { clock, direction: None }
    }
}

/// What [`Stage::unwrap`] found out about a counter.
pub(super) struct Unwrapped {
    pub direction: Direction,
    pub modulus: Option<Decimal>,
    /// For each row, how much of its count stands for the runs before the last reboot. It is empty
    /// if there was no reboot.
    pub carried: Vec<Decimal>,
}

/// The account of one import's mending, which [`report`](Self::report) hands over at the end.
#[derive(Default)]
pub(super) struct Stage {
    wraps: Vec<Decimal>,
    /// The node and the first row of each run after a reboot.
    reboots: Vec<(String, Origin)>,
    /// Findings about rows that could be read in another way.
    doubts: Vec<(Origin, Finding)>,
    /// A row may hold readings of several nodes. It is a duplicate only if none of them was kept.
    duplicates: Vec<Origin>,
    kept: RowSet,
}

impl Stage {
    /// Puts the rows that one file has of one node oldest first, drops blocks that were written
    /// twice, and makes the count run on through wraps and reboots. Rows in no order are left as
    /// they are, because a wrap cannot then be told from a shuffle.
    pub fn unwrap<T: PartialEq>(
        &mut self,
        node: &str,
        rows: &mut Vec<Entry<T>>,
        counter: &Counter,
    ) -> Unwrapped {
        let counts: Vec<Decimal> = rows.iter().map(|row| row.count).collect();
        let (direction, is_guess) = Direction::of_counter(&counts, counter);
        let mut found =
            Unwrapped { direction, modulus: counter.clock.modulus, carried: Vec::new() };
        if direction == Direction::NewestFirst {
            rows.reverse();
        }
        if direction == Direction::Unordered || rows.is_sorted_by_key(|row| row.count) {
            return found;
        }
        self.duplicates.extend(repeats::remove_repeated_blocks(rows));
        // Dates neither wrap nor restart, so rows whose dates go back only need sorting.
        if counter.clock.is_calendar {
            return found;
        }

        // Rows that share a count are one reading of the counter.
        let mut groups: Vec<_> = rows.chunk_by_mut(|a, b| a.count == b.count).collect();
        let readings = groups.iter().map(|group| group[0].count).collect();
        let track = Track::new(readings, (0..groups.len()).map(|row| row as f64).collect(), false);
        found.modulus = found.modulus.or_else(|| modulus::infer(std::slice::from_ref(&track)));
        let course = track.follow(found.modulus);
        if !course.wraps.is_empty() {
            self.wraps.extend(found.modulus);
            let origin = groups[0][0].origin;
            self.doubts.extend(is_guess.then(|| (origin, findings::order_guessed(direction))));
        }
        let mut carry = Decimal(0);
        for (index, group) in groups.iter_mut().enumerate() {
            if course.reboots.binary_search(&index).is_ok() {
                carry = carry + track.downtime(index) + course.counts[index - 1];
                carry = carry - course.counts[index];
                self.note_reboot(node, group[0].origin);
            }
            group.iter_mut().for_each(|row| row.count = course.counts[index] + carry);
            if !course.reboots.is_empty() {
                found.carried.extend(std::iter::repeat_n(carry, group.len()));
            }
        }
        found
    }

    /// Follows a second counter through rows that are already in order. The `guide` is the first
    /// counter's reading at each row, in the unit of the second's `clock`. A reboot stays in the
    /// counts as a step. Returns the counter's course and its modulus.
    pub fn unwrap_beside(
        &mut self,
        readings: Vec<Decimal>,
        guide: Vec<f64>,
        clock: &Clock,
    ) -> (Course, Option<Decimal>) {
        if clock.modulus.is_none() && (clock.is_calendar || readings.is_sorted()) {
            return (Course { counts: readings, ..Course::default() }, None);
        }
        let track = Track::new(readings, guide, true);
        let modulus = clock.modulus.or_else(|| modulus::infer(std::slice::from_ref(&track)));
        let course = track.follow(modulus);
        self.wraps.extend(modulus.filter(|_| !course.wraps.is_empty()));
        (course, modulus)
    }

    /// Where the last counter that was seen to wrap does so.
    pub fn modulus(&self) -> Option<Decimal> {
        self.wraps.last().copied()
    }

    /// Notes the first row after a reboot of `node`.
    pub fn note_reboot(&mut self, node: &str, row: Origin) {
        self.reboots.push((node.into(), row));
    }
}
