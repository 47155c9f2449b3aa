//! Bringing the sensors' readings to one unit.

use super::SensorLog;
use super::gather::Piece;
use super::join::Sensor;
use super::offer::listed;
use crate::Finding;
use crate::format::list;
use crate::numeric::missing;
use crate::numeric::order::Order;
use crate::numeric::stats::median;
use crate::trace::value::unit::Conversion;
use crate::trace::{Import, stem};

/// So many readings show a sensor's level, and levels this many times apart are in unlike units.
const LEVEL_READINGS: usize = 1000;
const OTHER_SCALE: f64 = 5.0;

/// Converts what a known rule can to the reference's unit, or else to the commonest, and returns
/// that unit. It is empty if no file states it.
pub fn unify(import: &mut Import, sensors: &mut [Sensor]) -> String {
    let (named, tables) = (listed(import, "reference"), import.tables());
    let is_reference = |sensor: &&Sensor| {
        let (piece, file) = (&sensor.pieces[0], &tables[sensor.pieces[0].file].name);
        let names = [sensor.id.as_str(), &piece.column, file, stem(file)];
        if named.is_empty() {
            piece.is_reference
        } else {
            piece.has_alias || names.iter().any(|name| named.contains(name))
        }
    };
    let reference = sensors.iter().find(is_reference).map(|sensor| sensor.pieces[0].unit.clone());
    let has_reference = reference.is_some();
    // Beside a reference, a voltage is the raw output of a sensor and not the signal's unit.
    let is_signal_unit = |unit: &&str| !has_reference || !["V", "mV"].contains(unit);
    let stated = sensors.iter().flat_map(|sensor| &sensor.pieces);
    let commonest = || {
        commonest(stated.filter(|piece| piece.unit.as_deref().as_ref().is_some_and(is_signal_unit)))
    };
    let level = |piece: &Piece| {
        let first = piece.readings.iter().take(LEVEL_READINGS);
        median(&mut first.map(|reading| reading.value.abs()).collect::<Vec<_>>())
    };
    // A reference that states no unit is not in that of sensors which read on another scale.
    let is_on_scale = |unit: &String| {
        let mut pieces = sensors.iter().flat_map(|sensor| &sensor.pieces);
        let stated = pieces.find(|piece| piece.unit.as_ref() == Some(unit)).and_then(level);
        let own = sensors.iter().find(is_reference).and_then(|sensor| level(&sensor.pieces[0]));
        stated.zip(own).is_none_or(|(a, b)| a.max(b) <= OTHER_SCALE * a.min(b))
    };
    let Some(target) = reference.flatten().or_else(|| commonest().filter(is_on_scale)) else {
        return String::new();
    };

    let (mut converted, mut unconverted) = (Vec::new(), Vec::new());
    for sensor in sensors {
        for piece in &mut sensor.pieces {
            let Some(unit) = piece.unit.clone().filter(|unit| *unit != target) else { continue };
            let label = format!("{} ({unit})", sensor.id);
            let Some(conversion) = Conversion::between(&unit, &target) else {
                unconverted.push(label);
                continue;
            };
            convert(conversion, piece.readings.iter_mut().map(|reading| &mut reading.value));
            piece.unit = Some(target.clone());
            converted.push(label);
        }
    }
    converted.dedup();
    unconverted.dedup();
    if !converted.is_empty() {
        let text = format!(
            "The readings of {} were converted to {target}. The coefficients apply to the \
             converted readings.",
            list(&converted, 4)
        );
        import.add(Finding::warning("units_converted", text));
    }
    if !unconverted.is_empty() {
        let others = list(&unconverted, 4);
        let text = format!("No known rule takes {others} to {target}, so they were not converted.");
        import.add(match has_reference {
            true => Finding::note("units_differ", text + " The slope does that."),
            false => Finding::warning("units_differ", text + " Name a reference."),
        });
    }
    target
}

/// Converts every sensor that a known rule can to `unit`, as saved coefficients in that unit need.
pub fn convert_to(log: &mut SensorLog, unit: &str) {
    for series in &mut log.sensors {
        if let Some(conversion) =
            Conversion::between(&series.unit, unit).filter(|_| series.unit != unit)
        {
            convert(conversion, series.values.iter_mut());
            series.unit = unit.into();
        }
    }
    if Conversion::between(&log.unit, unit).is_some() {
        log.unit = unit.into();
    }
}

/// The unit of most pieces, and of equals that of the first file.
fn commonest<'a>(pieces: impl Iterator<Item = &'a Piece>) -> Option<String> {
    let mut pieces: Vec<&Piece> = pieces.collect();
    pieces.order_by_key(|piece| (&piece.unit, piece.file));
    let runs = pieces.chunk_by(|a, b| a.unit == b.unit);
    runs.max_by_key(|run| (run.len(), std::cmp::Reverse(run[0].file)))?[0].unit.clone()
}

/// Converts readings, but not the codes among them: −9999 must stay known as one.
fn convert<'a>(conversion: Conversion, readings: impl Iterator<Item = &'a mut f64>) {
    let readings: Vec<&mut f64> = readings.collect();
    let values: Vec<f64> = readings.iter().map(|value| **value).collect();
    let codes = missing::codes(&[&values]).remove(0);
    for value in readings.into_iter().filter(|value| !codes.contains(value)) {
        *value = conversion.apply(*value);
    }
}
