//! A file that says where each sensor stands.

use std::collections::{HashMap, HashSet};

use super::Series;
use crate::trace::value::Content;
use crate::trace::{Confidence, Format, Import, ImportError, Kind, Role, Sample, Skip, Table};

pub const FORMAT: Format = Format {
    id: "positions",
    label: "Positions",
    roles: &[
        Role::new(
            "node",
            "Sensor",
            Kind::Id,
            &["id", "node id", "sensor", "sensor id", "mote", "mote id", "name"],
        ),
        Role::new("x", "x", Kind::Number, &["east", "easting", "pos x"]),
        Role::new("y", "y", Kind::Number, &["north", "northing", "pos y"]),
    ],
    columns: &["node", "x", "y"],
    recognise: Some(recognise),
    companion: true,
    ..Format::TABLE
};

/// A short list of distinct ids, each with two numbers that jump about as no signal does.
fn recognise(sample: &Sample) -> Confidence {
    let is_shaped = matches!(sample.contents[..], [Content::Integer | Content::Text, x, y] if x.is_numeric() && y.is_numeric());
    let ids: HashSet<&str> = sample.column(0).map(|(_, id)| id).collect();
    if !is_shaped || !sample.header().is_empty() || ids.len() < sample.rows().len() {
        return Confidence::No;
    }
    let (x, y) = (sample.numbers(1), sample.numbers(2));
    let together =
        x.windows(2).zip(y.windows(2)).filter(|(x, y)| (x[1] - x[0]) * (y[1] - y[0]) > 0.0).count();
    if 3 * together < 2 * x.len() && sample.lines.last() < Some(&1_000) {
        Confidence::Likely
    } else {
        Confidence::Possible
    }
}

pub fn read(import: &mut Import, table: &Table, sensors: &mut [Series]) -> Result<(), ImportError> {
    let (node, x, y) = (table.require("node")?, table.require("x")?, table.require("y")?);
    let places: HashMap<String, usize> =
        sensors.iter().map(|sensor| sensor.id.clone()).zip(0..).collect();
    let (mut rows, mut placed) = (0, 0);
    import.read(table, |row| {
        let metres =
            |column| row.number(column).map(|length| length * table.metres(column).unwrap_or(1.0));
        let position = [metres(x)?, metres(y)?];
        rows += 1;
        let &place = places
            .get(row.id(node)?)
            .ok_or(Skip::new("the position of a sensor with no readings"))?;
        if sensors[place].position.is_some() {
            return Err(Skip::new("a second position for one sensor"));
        }
        sensors[place].position = Some(position);
        placed += 1;
        Ok(())
    })?;
    // Columns without a header are numbered from 1, which need not be how the positions are.
    let is_numbered =
        import.tables().iter().any(|other| other.format.id == super::formats::MATRIX.id);
    if is_numbered && rows != sensors.len() {
        let (name, columns) = (&table.name, sensors.len());
        import.warn(format!("{name} has {rows} positions, but the matrix has {columns} columns, numbered from 1. If it leaves out sensors, the positions do not match: add a header with their ids."));
    } else if placed < sensors.len() {
        import.warn(format!(
            "{} gives positions for {placed} of the {} sensors.",
            table.name,
            sensors.len()
        ));
    }
    Ok(())
}
