//! TinyOS `TestFtsp`: each node's idea of the global time when a beacon arrived.

use std::collections::BTreeMap;

use super::gather::{Stamp, Stamps};
use crate::observation::Nodes;
use crate::trace::{Confidence, Format, Import, ImportError, Kind, Role, Sample, Skip, Table};

pub const FORMAT: Format = Format {
    id: "ftsp",
    label: "TinyOS TestFtsp",
    roles: &[
        Role::new("java_time", "PC time", Kind::Time, &["pc time"]).unit("ms"),
        Role::new("node_id", "Node", Kind::Id, &["node"]),
        Role::new("seq_num", "Beacon counter", Kind::Id, &["counter"]),
        Role::new("glob_time", "Global time", Kind::Stamp, &["global time"]).unit("ticks").bits(32),
        Role::new("is_time_valid", "Flag (0 is valid)", Kind::Number, &[]),
    ],
    columns: &["java_time", "node_id", "seq_num", "glob_time", "is_time_valid"],
    recognise: Some(recognise),
    tick_hz: Some(1_024.0),
    ..Format::TABLE
};

/// Unix time in milliseconds from 2001 to 2286.
const UNIX_MILLIS: std::ops::Range<u64> = 1_000_000_000_000..10_000_000_000_000;

fn recognise(sample: &Sample) -> Confidence {
    let fits = |cells: &[String]| {
        matches!(super::five_integers(cells), Some([time, node, counter, global, 0 | 1])
            if UNIX_MILLIS.contains(&time) && node.max(counter) <= u16::MAX.into() && global <= u32::MAX.into())
    };
    if sample.share(fits) > 0.8 { Confidence::Sure } else { Confidence::No }
}

pub fn read(
    import: &mut Import,
    table: &Table,
    nodes: &mut Nodes,
    stamps: &mut Stamps,
) -> Result<(), ImportError> {
    let (time, node, counter) =
        (table.require("java_time")?, table.require("node_id")?, table.require("seq_num")?);
    let (global, flag) = (table.require("glob_time")?, table.require("is_time_valid")?);
    stamps.count_with(table.clock(global)?);
    // For each node, the time of its first valid row, and of its last invalid one.
    let (mut synchronized, mut adrift) = (BTreeMap::new(), BTreeMap::new());
    import.read(table, |row| {
        let (logged, counter, node) =
            (row.time(time)?, row.id(counter)?, nodes.intern(row.id(node)?));
        if row.integer(flag)? != 0 {
            adrift.entry(node).and_modify(|last| *last = logged.max(*last)).or_insert(logged);
            return Err(Skip::new("the node was not synchronized"));
        }
        let stamp = Stamp::read(row, global, stamps.keys.intern(counter), node)?;
        stamps.all.push(Stamp { logged: Some(logged), ..stamp });
        synchronized.entry(node).and_modify(|first| *first = logged.min(*first)).or_insert(logged);
        Ok(())
    })?;
    let lost =
        |&(node, last): &(&usize, _)| synchronized.get(node).is_some_and(|first| first < last);
    let lost: Vec<&str> = adrift.iter().filter(lost).map(|(&node, _)| nodes.id(node)).collect();
    if !lost.is_empty() {
        let nodes = super::named(&lost);
        import.warn(format!(
            "FTSP lost synchronization at {nodes}, as after a reboot. Those rows are left out."
        ));
    }
    Ok(())
}
