//! Common events: a row for each node's stamp of each event.

use super::gather::{Stamp, Stamps};
use crate::observation::Nodes;
use crate::trace::{Column, Confidence, Format, Import, ImportError, Kind, Role, Sample, Table};

pub const FORMAT: Format = Format {
    id: "events",
    label: "Common events",
    roles: &[
        Role::new(
            "event",
            "Event",
            Kind::Id,
            &[
                "event id",
                "event no",
                "beacon",
                "beacon id",
                "beacon seq",
                "pulse",
                "broadcast",
                "packet",
                "packet id",
                "message",
                "msg id",
                "seq",
                "seq num",
                "seqno",
                "sequence",
            ],
        ),
        Role::new(
            "node",
            "Node",
            Kind::Id,
            &["node id", "mote", "mote id", "receiver", "sensor", "device", "id"],
        ),
        Role::new(
            "stamp",
            "The node's stamp",
            Kind::Stamp,
            &[
                "local time",
                "local timestamp",
                "local",
                "rx time",
                "node time",
                "local clock",
                "clock",
                "ticks",
                "timestamp",
                "ts",
                "time",
                "t",
            ],
        ),
        Role::new(
            "logged",
            "Time of logging",
            Kind::Time,
            &["time", "timestamp", "pc time", "host time", "wall time", "date"],
        )
        .optional(),
        Role::new("true_time", "True time", Kind::Stamp, &["gps time"]).optional(),
        Role::new("rebooted", "Rebooted (1 or 0)", Kind::Number, &[]).optional(),
    ],
    recognise: Some(recognise),
    ..Format::TABLE
};

/// A sensor's log may have a sequence number, a node and a time too, but it has readings as well.
fn recognise(sample: &Sample) -> Confidence {
    let names_events = |name: &String| {
        ["event", "beacon", "pulse", "broadcast"]
            .iter()
            .any(|word| name.to_lowercase().contains(word))
    };
    if sample.width() == 3 || sample.header().iter().any(names_events) {
        Confidence::Sure
    } else {
        Confidence::Possible
    }
}

pub fn read(
    import: &mut Import,
    table: &Table,
    nodes: &mut Nodes,
    stamps: &mut Stamps,
) -> Result<(), ImportError> {
    let (event, node, stamp) =
        (table.require("event")?, table.require("node")?, table.require("stamp")?);
    let [logged, true_time, rebooted] =
        ["logged", "true_time", "rebooted"].map(|role| table.column(role));
    stamps.count_with(table.clock(stamp)?);
    stamps.is_settled = logged.is_some() && rebooted.is_some() && table.note("nodes").is_some();
    import.read(table, |row| {
        let filled = |column: Option<Column>| column.filter(|&column| !row.is_missing(column));
        let (event, node) = (row.id(event)?, row.id(node)?);
        stamps.all.push(Stamp {
            logged: logged.map(|column| row.time(column)).transpose()?,
            true_time: filled(true_time).map(|column| row.time(column)).transpose()?,
            rebooted: filled(rebooted)
                .map(|column| row.number(column))
                .transpose()?
                .is_some_and(|flag| flag != 0.0),
            ..Stamp::read(row, stamp, stamps.keys.intern(event), nodes.intern(node))?
        });
        Ok(())
    })
}
