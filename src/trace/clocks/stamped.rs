//! Any log that nodes stamped by their own clocks. It compares nothing, and is read only to have
//! its stamps corrected.

use std::rc::Rc;

use super::ClockLog;
use crate::numeric::order::Order;
use crate::observation::Nodes;
use crate::trace::registry::Reader;
use crate::trace::sequence::{Counter, Direction, Entry, Stage};
use crate::trace::transcript::{FoundStamp, Spot};
use crate::trace::value::{Content, name};
use crate::trace::{
    Decimal, Format, Import, ImportError, Kind, Records, Role, Sample, Table, limits,
};

pub(in crate::trace) static STAMPED: Reader = Reader {
    lab: "clocks",
    formats: &[FORMAT],
    read: |import| Ok(Records::Clocks(Rc::new(read(import)?))),
    borrows: None,
    counts_ticks: true,
    most_rows: limits::SENSORS_ROWS,
};

/// The key of a request's setting: the seconds after which the counters are known to wrap.
pub(crate) const WRAPS_AFTER: &str = "wraps_after";

const FORMAT: Format = Format {
    id: "stamped",
    label: "Stamped rows",
    roles: &[
        Role::new(
            "node",
            "Node",
            Kind::Id,
            &["node id", "mote", "mote id", "peer", "sensor", "sensor id", "device", "device id"],
        )
        .optional(),
        Role::new(
            "stamp",
            "The stamps to correct",
            Kind::Stamp,
            &[
                "local time",
                "local timestamp",
                "local",
                "node time",
                "device time",
                "local clock",
                "clock",
                "ticks",
                "timestamp",
                "ts",
                "time",
                "t",
            ],
        )
        .picked(only_clock),
    ],
    ..Format::TABLE
};

/// The one column that holds dates or is named as a time.
fn only_clock(sample: &Sample) -> Vec<usize> {
    let is_named = |header: &String| {
        name::words(header).iter().any(|word| super::columns::CLOCK_WORDS.contains(&word.as_str()))
    };
    let is_clock = |&column: &usize| {
        matches!(sample.contents[column], Content::DateTime | Content::Date)
            || sample.header().get(column).is_some_and(is_named)
    };
    let columns: Vec<usize> = (0..sample.width()).filter(is_clock).collect();
    if columns.len() == 1 { columns } else { Vec::new() }
}

fn read(import: &mut Import) -> Result<ClockLog, ImportError> {
    let (mut log, mut stage) = (ClockLog::default(), Stage::default());
    for table in import.tables() {
        read_table(import, &table, &mut log, &mut stage)?;
    }
    stage.report(import, "");
    Ok(log)
}

fn read_table(
    import: &mut Import,
    table: &Table,
    log: &mut ClockLog,
    stage: &mut Stage,
) -> Result<(), ImportError> {
    let (stamp, node) = (table.require("stamp")?, table.column("node"));
    let mut clock = table.clock(stamp)?;
    let known = import.setting(WRAPS_AFTER).and_then(|seconds| seconds.parse::<f64>().ok());
    let known = known.filter(|_| !clock.is_calendar).map(|seconds| seconds / clock.seconds(1.0));
    // The division leaves its rounding in the digits that no counter uses.
    let known = known.and_then(|counts| Decimal::parse(&format!("{counts:.13e}")));
    clock.modulus = clock.modulus.or(known);
    let (mut ids, mut tracks) = (Nodes::default(), Vec::new());
    import.read(table, |row| {
        let (count, origin) = (row.decimal(stamp)?, row.origin());
        row.instant(stamp, count)?;
        let place = ids.intern(node.map_or(Ok(table.stem()), |node| row.id(node))?);
        tracks.resize_with(ids.len(), Vec::new);
        // No two rows are alike, so none is dropped as a repeat.
        tracks[place].push(Entry { count, value: origin, origin });
        Ok(())
    })?;
    for (id, mut rows) in ids.ids().iter().zip(tracks) {
        log.nodes.intern(id);
        let course = stage.unwrap(id, &mut rows, &Counter::of(&clock, table));
        log.periods.extend(clock.period(course.modulus).map(|period| (id.clone(), period)));
        let Some(found) = import.found() else { continue };
        let node = found.nodes.intern(id);
        let carry = |place: usize| course.carried.get(place).copied().unwrap_or_default();
        if course.direction == Direction::Unordered {
            rows.order_by_key(|row| row.count);
        }
        for (place, row) in rows.iter().enumerate() {
            let Some(instant) = clock.timestamp(row.count - carry(place)) else { continue };
            found.stamps.push(FoundStamp {
                rank: Some(found.stamps.len()),
                rebooted: place > 0 && carry(place) != carry(place - 1),
                ..FoundStamp::raw(Spot { row: row.origin, column: Some(stamp) }, node, instant)
            });
        }
    }
    Ok(())
}
