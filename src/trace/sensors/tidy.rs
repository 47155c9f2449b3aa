//! Putting each sensor's readings in order, with one for each time.

use std::collections::BTreeSet;

use super::gather::{Piece, Reading};
use super::join::Sensor;
use super::{Axis, Series};
use crate::Finding;
use crate::format::counted;
use crate::numeric::order::Order;
use crate::numeric::stats::median;
use crate::observation::{Timestamp, natural_order};
use crate::trace::sequence::{Counter, Entry, Stage};
use crate::trace::transcript::{FoundReading, Spot};
use crate::trace::{Clock, Decimal, Import, Origin, Table};

/// What happened to the rows of all the sensors.
#[derive(Default)]
struct Notes {
    stage: Stage,
    /// Times with several different readings, and the first row that shares one.
    clashes: usize,
    first_clash: Option<Origin>,
}

pub fn series(import: &mut Import, mut sensors: Vec<Sensor>, axis: Axis) -> Vec<Series> {
    sensors.order_by(|a, b| natural_order(&a.id, &b.id));
    let sources: BTreeSet<usize> = sensors.iter().map(|sensor| sensor.source).collect();
    let (tables, mut notes, mut all) = (import.tables(), Notes::default(), Vec::new());
    for Sensor { id, source, mut pieces } in sensors {
        for piece in pieces.iter_mut().filter(|_| axis != Axis::Calendar) {
            unwrap(&mut notes.stage, &id, piece, &tables[piece.file]);
        }
        note_spots(import, &id, &pieces);
        let mut readings = std::mem::take(&mut pieces[0].readings);
        pieces[1..].iter_mut().for_each(|piece| readings.append(&mut piece.readings));
        let (times, values) = in_order(readings, &mut notes);
        all.push(Series {
            id,
            times,
            values,
            files: pieces.iter().map(|piece| tables[piece.file].name.clone()).collect(),
            column: pieces[0].column.clone(),
            source: sources.range(..source).count(),
            is_reference: pieces[0].is_reference,
            stamp: pieces[0].stamp,
            ..Series::default()
        });
    }
    notes
        .stage
        .report(import, "The runs were put end to end, so later readings may be out of step.");
    if let Some(row) = notes.first_clash {
        let message = format!(
            "a sensor has different readings for one time. Their median was taken, at {}.",
            counted(notes.clashes, "time")
        );
        import.add(Finding::warning("shared_time", import.error_at(row, message).message()));
    }
    all
}

fn note_spots(import: &mut Import, id: &str, pieces: &[Piece]) {
    let Some(found) = import.found() else { return };
    let node = found.nodes.intern(id);
    for piece in pieces {
        found.readings.extend(piece.readings.iter().map(|&Reading { time, value, row }| {
            FoundReading { spot: Spot { row, column: Some(piece.cells) }, node, time, value }
        }));
    }
}

fn in_order(mut readings: Vec<Reading>, notes: &mut Notes) -> (Vec<Timestamp>, Vec<f64>) {
    let order =
        |a: &Reading, b: &Reading| a.time.cmp(&b.time).then_with(|| a.value.total_cmp(&b.value));
    notes.stage.sort_unique(&mut readings, order, |reading| reading.row);
    let (mut times, mut values) =
        (Vec::with_capacity(readings.len()), Vec::with_capacity(readings.len()));
    for moment in readings.chunk_by(|a, b| a.time == b.time) {
        times.push(moment[0].time);
        if let [only] = moment {
            values.push(only.value);
            continue;
        }
        let middle = median(&mut moment.iter().map(|reading| reading.value).collect::<Vec<_>>());
        values.push(middle.filter(|middle| middle.is_finite()).unwrap_or(moment[0].value));
        notes.clashes += 1;
        let later = moment.iter().map(|reading| reading.row).max();
        notes.first_clash = notes.first_clash.into_iter().chain(later).min();
    }
    (times, values)
}

/// Makes a count of time run on through its wraps and reboots.
fn unwrap(stage: &mut Stage, id: &str, piece: &mut Piece, table: &Table) {
    if piece.readings.is_sorted_by_key(|reading| reading.time) {
        return;
    }
    let mut clock = Clock::SECONDS;
    clock.modulus = piece.period;
    let entry = |reading: Reading| Entry {
        count: Decimal(reading.time.nanos().into()),
        value: reading.value,
        origin: reading.row,
    };
    let mut rows = piece.readings.drain(..).map(entry).collect();
    stage.unwrap(id, &mut rows, &Counter::of(&clock, table));
    piece.readings.extend(rows.into_iter().map(|Entry { count, value, origin }| {
        let time = Timestamp::from_nanos(count.0.clamp(i64::MIN.into(), i64::MAX.into()) as i64);
        Reading { time, value, row: origin }
    }));
}
