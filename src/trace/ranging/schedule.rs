//! A file that says how far apart one pair was over time.

use std::rc::Rc;

use super::formats::{STAMP, TRUE};
use super::positions::seconds;
use super::truth::RowPlaces;
use super::units::{PLAUSIBLE, factor};
use super::{RangingLog, Reading};
use crate::numeric::order::Order;
use crate::trace::{Import, ImportError, Table};
use crate::{Finding, format};

/// The entries mark the start and the end of stops if one step in this many keeps its distance.
const STEPS_PER_STOP: usize = 3;

/// Gives each reading the distance of its time. Where the entries mark stops, the readings between
/// two stops get none, since nobody knows how the walk went. Other entries are interpolated.
pub fn fill_in(
    import: &mut Import,
    tables: &[Rc<Table>],
    rows: &[RowPlaces],
    log: &mut RangingLog,
) -> Result<(), ImportError> {
    let Some(first) = tables.first() else { return Ok(()) };
    if log.nodes.len() > 2 {
        return Err(
            first.error("it gives the distances of one pair, and the log has more devices.")
        );
    }
    let mut entries: Vec<[f64; 2]> = Vec::new();
    for table in tables {
        let (stamps, truth) = (table.require(STAMP.key)?, table.require(TRUE.key)?);
        let factor = factor(log, table, truth);
        import.read(table, |row| {
            entries.push([seconds(table, row, stamps)?, row.number(truth)? * factor]);
            Ok(())
        })?;
    }
    entries.order_by(|a, b| a[0].total_cmp(&b[0]));
    let stops = entries.windows(2).filter(|pair| pair[0][1] == pair[1][1]).count();
    let has_stops = STEPS_PER_STOP * stops >= entries.len();
    let at = |time: f64| {
        let next = entries.partition_point(|[own, _]| *own < time);
        let &[end, to] = entries.get(next)?;
        let [start, from] =
            if end == time { return Some(to) } else { entries[next.checked_sub(1)?] };
        (from == to || !has_stops).then(|| from + (to - from) * (time - start) / (end - start))
    };
    for Reading { range, row, .. } in &mut log.readings {
        let scheduled = rows.get(*row).and_then(|row| at(row.time?));
        range.distance = range.distance.or(scheduled.filter(|length| PLAUSIBLE.contains(length)));
    }
    let covered = log.readings.iter().filter(|each| each.range.distance.is_some()).count();
    if covered == 0 {
        return Err(first.error("its times cover no reading. Both files need times on one clock."));
    }
    let text = format!(
        "{} gives the true distance of {} of the {}, {}.",
        first.name,
        format::count(covered),
        format::counted(log.readings.len(), "reading"),
        if has_stops { "those taken during its stops" } else { "by interpolation in time" }
    );
    import.add(Finding::note("truth_from_schedule", text));
    Ok(())
}
