//! From single stamps to events.

use std::collections::{HashMap, HashSet};

use super::{ClockLog, MAX_LISTENERS};
use crate::format;
use crate::numeric::order::Order;
use crate::numeric::stats;
use crate::observation::clocks::{ClockReading, Event, Fix};
use crate::observation::{Nodes, Timestamp};
use crate::trace::sequence::{Network, Stage, Stamp, skip_strays};
use crate::trace::{Clock, Column, Decimal, Import, ImportError, Origin, Row, Skip, Table};

/// Event numbers are taken to be reused once this many have been stamped twice by one node, if the
/// rows of one event usually lie no further apart than this.
const REUSES: usize = 3;
const NEARBY_ROWS: f64 = 8.0;

/// The stamps of all files.
#[derive(Default)]
pub struct Stamps {
    pub all: Vec<Stamp>,
    pub nodes: Nodes,
    pub events: Nodes,
    /// Whether this is a saved simulation, whose times and reboots need no working out.
    pub is_settled: bool,
}

impl Stamps {
    /// The stamp in a `column`, which the `node` made of the `event`.
    pub fn stamp(
        &mut self,
        row: &Row,
        column: Column,
        event: &str,
        node: &str,
    ) -> Result<Stamp, Skip> {
        Ok(Stamp {
            count: row.decimal(column)?,
            instant: row.time(column)?,
            event: self.events.intern(event),
            node: self.nodes.intern(node),
            origin: row.origin(),
            ..Stamp::default()
        })
    }

    /// The log of these stamps, whose counts are those of `clock`.
    pub fn into_log(mut self, import: &mut Import, clock: Clock) -> Result<ClockLog, ImportError> {
        let tick = self.all.iter().all(|stamp| stamp.count.is_whole()).then(|| clock.seconds(1.0));
        skip_strays(import, &mut self.all, |stamp| (stamp.logged, stamp.origin));
        let all = if import.found().is_some() { self.all.clone() } else { Vec::new() };
        let mut period = None;
        let mut events = gather(import, self.all);
        if let Some(crowd) = events.iter().find(|stamps| stamps.len() > MAX_LISTENERS) {
            let (count, limit) = (format::count(crowd.len()), format::count(MAX_LISTENERS));
            let message = format!(
                "{count} nodes stamp this event, and the limit is {limit}. Check which column holds the event."
            );
            return Err(import.error_at(crowd[0].origin, message));
        }
        let times = if self.is_settled {
            let logged = events.iter().map(|stamps| stamps[0].logged.unwrap_or_default());
            logged.map(|time| time.seconds_since(Timestamp::default())).collect()
        } else {
            let mut stage = Stage::default();
            let network = Network { nodes: &self.nodes, events: &self.events, clock };
            let times = stage.unwrap_network(&mut events, &network);
            period = clock.period(stage.modulus());
            stage.report(import, "Offsets are those after the last.");
            // The order of the rows within an event is chance, and must not show in the results.
            let (_, ranks) = self.nodes.sorted();
            events.iter_mut().for_each(|stamps| stamps.order_by_key(|stamp| ranks[stamp.node]));
            times
        };
        let zero = zero(&times, &events);
        super::found::gathered(import, &self.nodes, &all, &events);
        let periods =
            self.nodes.ids().iter().filter_map(|id| Some((id.clone(), period?))).collect();
        let events = times.into_iter().zip(&events).map(|(time, stamps)| event(time, stamps));
        Ok(ClockLog {
            events: events.collect(),
            nodes: self.nodes,
            tick,
            zero,
            periods,
            ..ClockLog::default()
        })
    }
}

/// Reads every file with `read_table`, which adds its stamps and says how they count.
pub fn read(
    import: &mut Import,
    read_table: fn(&mut Import, &Table, &mut Stamps) -> Result<Clock, ImportError>,
) -> Result<ClockLog, ImportError> {
    let mut stamps = Stamps::default();
    let mut first_clock = None;
    for table in import.tables() {
        let start = stamps.all.len();
        let clock = read_table(import, &table, &mut stamps)?;
        // All counts are kept in the first file's unit.
        let scale = clock.seconds(1.0) / first_clock.get_or_insert(clock).seconds(1.0);
        for stamp in stamps.all[start..].iter_mut().filter(|_| scale != 1.0) {
            stamp.count = Decimal::from_f64(stamp.count.to_f64() * scale).unwrap_or(stamp.count);
        }
    }
    stamps.into_log(import, first_clock.unwrap_or(Clock::SECONDS))
}

/// The instant at which `times` are zero, if the first event and the last agree on it.
fn zero(times: &[f64], events: &[Vec<Stamp>]) -> Option<Timestamp> {
    /// A host stamps its rows late by up to this many seconds, and crystals drift by this share.
    const LATENCY: f64 = 2.0;
    const DRIFT: f64 = 1e-3;
    let [first, last] = [0, times.len().checked_sub(1)?].map(|at| {
        let stamp = &events[at][0];
        stamp.logged.unwrap_or(stamp.instant).later(-times[at])
    });
    let length = (times[times.len() - 1] - times[0]).abs();
    (last.seconds_since(first).abs() <= LATENCY + DRIFT * length).then_some(first)
}

fn event(time: f64, stamps: &[Stamp]) -> Event {
    // Subtracting the middle stamp keeps every digit of all but a clock that is far from the rest.
    let mut instants: Vec<Timestamp> = stamps.iter().map(|stamp| stamp.instant).collect();
    let base = *instants.select_nth_unstable(stamps.len() / 2).1;
    let reading = |stamp: &Stamp| ClockReading {
        line: stamp.origin.line(),
        ..ClockReading::exact(
            stamp.node,
            i128::from(stamp.instant.nanos()) - i128::from(base.nanos()),
        )
    };
    let fix =
        |stamp: &Stamp| Some(Fix::new(stamp.node, stamp.instant.seconds_since(stamp.true_time?)));
    let restarted = stamps.iter().filter(|stamp| stamp.rebooted).map(|stamp| stamp.node).collect();
    Event {
        fix: stamps.iter().find_map(fix),
        restarted,
        base: Some(base),
        ..Event::heard(time, stamps.iter().map(reading))
    }
}

/// The events that compare something, in the order of their first rows. Rows that add to none of
/// them are skipped.
fn gather(import: &mut Import, mut stamps: Vec<Stamp>) -> Vec<Vec<Stamp>> {
    stamps.sort_by_key(|stamp| stamp.logged);
    let mut places: Vec<usize> = (0..stamps.len()).collect();
    places.sort_by_key(|&place| stamps[place].event);
    let reach = reach(&stamps, &places);
    let same_event = |&a: &usize, &b: &usize| stamps[a].event == stamps[b].event && b - a <= reach;

    let (mut events, mut idle) = (Vec::new(), Vec::new());
    for group in places.chunk_by(same_event) {
        let (mut event, mut seen) = (Vec::new(), HashMap::new());
        for stamp in group.iter().map(|&place| stamps[place]) {
            match seen.get(&stamp.node) {
                None => {
                    seen.insert(stamp.node, stamp.instant);
                    event.push(stamp);
                }
                Some(&first) if first == stamp.instant => {
                    idle.push((stamp, "a duplicate of another row"))
                }
                Some(_) => idle.push((stamp, "a second, different stamp of one event by one node")),
            }
        }
        match event[..] {
            [lone] if lone.true_time.is_none() => {
                idle.push((lone, "no other node stamped the event"))
            }
            _ => events.push((group[0], event)),
        }
    }
    let used: HashSet<Origin> =
        events.iter().flat_map(|event| &event.1).map(|stamp| stamp.origin).collect();
    idle.retain(|(stamp, _)| !stamp.is_relayed && !used.contains(&stamp.origin));
    idle.order_by_key(|(stamp, _)| stamp.origin);
    idle.into_iter().for_each(|(stamp, reason)| import.skip(stamp.origin, Skip::new(reason)));
    events.order_by_key(|event| event.0);
    events.into_iter().map(|event| event.1).collect()
}

/// How far apart two rows with one event number can be and still mean one event. There is a limit
/// only where the numbers come round again, as they do when a beacon's counter wraps or restarts.
fn reach(stamps: &[Stamp], by_event: &[usize]) -> usize {
    let (mut gaps, mut reuses, mut own) = (Vec::new(), Vec::new(), Vec::new());
    for group in by_event.chunk_by(|&a, &b| stamps[a].event == stamps[b].event) {
        gaps.extend(group.windows(2).map(|pair| (pair[1] - pair[0]) as f64));
        group.clone_into(&mut own);
        own.order_by_key(|&place| stamps[place].node);
        let differs = |pair: &&[usize]| {
            let (a, b) = (&stamps[pair[0]], &stamps[pair[1]]);
            a.node == b.node && a.instant != b.instant
        };
        reuses.extend(own.windows(2).filter(differs).map(|pair| (pair[1] - pair[0]) as f64));
    }
    let together = stats::quantile(&mut gaps, 0.25).is_some_and(|gap| gap <= NEARBY_ROWS);
    let cycle = stats::median(&mut reuses).filter(|&cycle| together && cycle > 2.0 * NEARBY_ROWS);
    cycle.filter(|_| reuses.len() >= REUSES).map_or(usize::MAX, |cycle| (cycle / 2.0) as usize)
}
