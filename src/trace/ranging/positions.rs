//! Files that say where the nodes stood: surveyed positions, and the tracks of moving nodes.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::formats::{AXES, LAYOUT, NODE, STAMP, TRACK};
use super::units::{PLAUSIBLE, coordinate_factor};
use super::{RangingLog, devices};
use crate::numeric::order::Order;
use crate::numeric::stats::median;
use crate::trace::value::{Content, unit};
use crate::trace::{Column, Import, ImportError, Row, Skip, Table};

/// A track is not interpolated across a gap this many times its usual step.
const MAX_GAP: f64 = 10.0;

/// Unix time in seconds lies within these bounds, from 2001 to 2286.
const UNIX_SECONDS: std::ops::Range<f64> = 1e9..1e10;

pub type Point = [f64; 3];

/// The columns of a point, each with what turns it into the log's unit.
#[derive(Clone, Copy)]
pub struct PointColumns([Option<(Column, f64)>; 3]);

impl PointColumns {
    /// `None` unless the table has both x and y.
    pub fn of(
        table: &Table,
        keys: [&str; 3],
        log: &RangingLog,
        companions: &[Rc<Table>],
    ) -> Option<Self> {
        let scaled = |column| (column, coordinate_factor(log, table, column, companions));
        let columns = keys.map(|key| table.column(key).map(scaled));
        columns[0].and(columns[1]).map(|_| Self(columns))
    }

    pub fn has_height(self) -> bool {
        self.0[2].is_some()
    }

    pub fn read(self, row: &Row) -> Result<Point, Skip> {
        let coordinate = |(column, factor)| row.number(column).map(|value| value * factor);
        let [x, y, z] = self.0.map(|column| column.map_or(Ok(0.0), coordinate));
        let is_plausible =
            |point: &Point| point.iter().all(|value| value.abs() <= *PLAUSIBLE.end());
        Some([x?, y?, z?]).filter(is_plausible).ok_or(Skip::new("the position is out of range"))
    }
}

/// A row's time in seconds. A number with no unit is Unix time in whichever unit fits, or taken as it is.
pub fn seconds(table: &Table, row: &Row, column: Column) -> Result<f64, Skip> {
    let count = match row.number(column) {
        Ok(count) => count,
        Err(skip) => return dated(row.text(column)).ok_or(skip),
    };
    let named =
        table.unit(column).and_then(unit::nanoseconds).map(|nanos| count * nanos as f64 * 1e-9);
    let unix = || {
        [1e-3, 1e-6, 1e-9].map(|unit| count * unit).into_iter().find(|at| UNIX_SECONDS.contains(at))
    };
    Ok(named.or_else(unix).unwrap_or(count))
}

/// A date or a time of day in seconds. One that states no zone stands as it is written.
fn dated(cell: &str) -> Option<f64> {
    let civil = Content::civil(cell)?;
    let midnight = 86_400 * civil.day.unwrap_or(0) - i64::from(civil.offset.unwrap_or(0));
    Some(midnight as f64 + civil.clock? as f64 * 1e-9)
}

/// Where a moving node was, in order of time.
#[derive(Default)]
struct Track {
    fixes: Vec<(f64, Point)>,
    max_gap: f64,
}

impl Track {
    fn at(&self, time: Option<f64>) -> Option<Point> {
        if let [(_, only)] = self.fixes[..] {
            return Some(only);
        }
        let time = time?;
        let next = self.fixes.partition_point(|&(at, _)| at < time);
        let &(after, to) = self.fixes.get(next)?;
        if after == time {
            return Some(to);
        }
        let (before, from) = self.fixes[next.checked_sub(1)?];
        let share = (time - before) / (after - before);
        let between = [0, 1, 2].map(|axis| from[axis] + share * (to[axis] - from[axis]));
        (after - before <= self.max_gap).then_some(between)
    }
}

/// All that the companion files say.
#[derive(Default)]
pub struct Surveyed {
    /// By deployment and node. The deployment `None` stands for all of them.
    fixed: BTreeMap<(Option<usize>, usize), Point>,
    tracks: BTreeMap<usize, Track>,
    /// For each file, whether it gives heights.
    pub has_heights: Vec<bool>,
}

impl Surveyed {
    pub fn read(
        import: &mut Import,
        tables: &[Rc<Table>],
        log: &RangingLog,
    ) -> Result<Self, ImportError> {
        let mut surveyed = Self::default();
        // A track that names no node belongs to the one that the positions leave out.
        let (tracks, positions): (Vec<_>, Vec<_>) =
            tables.iter().partition(|table| table.format.id == TRACK.id);
        for table in positions.into_iter().chain(tracks) {
            let columns = PointColumns::of(table, AXES.map(|role| role.key), log, tables);
            let columns = columns.ok_or_else(|| table.error("a column is missing for x or y."))?;
            surveyed.has_heights.push(columns.has_height());
            if table.format.id == TRACK.id {
                surveyed.read_track(import, table, columns, log)?;
            } else {
                surveyed.read_positions(import, table, columns, log)?;
            }
        }
        for track in surveyed.tracks.values_mut() {
            track.fixes.order_by(|a, b| a.0.total_cmp(&b.0));
            let mut steps: Vec<f64> =
                track.fixes.windows(2).map(|pair| pair[1].0 - pair[0].0).collect();
            steps.retain(|&step| step > 0.0);
            track.max_gap = MAX_GAP * median(&mut steps).unwrap_or(0.0);
        }
        match tables.first() {
            Some(first) if surveyed.fixed.is_empty() && surveyed.tracks.is_empty() => Err(first
                .error("none of its nodes is in the log. Check that the ids and layouts agree.")),
            _ => Ok(surveyed),
        }
    }

    pub fn place(&self, deployment: usize, node: usize, time: Option<f64>) -> Option<Point> {
        if let Some(track) = self.tracks.get(&node) {
            return track.at(time);
        }
        self.fixed.get(&(Some(deployment), node)).or(self.fixed.get(&(None, node))).copied()
    }

    pub fn is_tracked(&self, node: usize) -> bool {
        self.tracks.contains_key(&node)
    }

    fn read_positions(
        &mut self,
        import: &mut Import,
        table: &Table,
        columns: PointColumns,
        log: &RangingLog,
    ) -> Result<(), ImportError> {
        let ids = table.require(NODE.key)?;
        let layout = table.column(LAYOUT.key).filter(|_| log.deployments.ids() != [""]);
        let mut conflict = None;
        import.read(table, |row| {
            let place = columns.read(row)?;
            let node = named_node(log, table, row, ids)?;
            let named = |column| {
                log.deployments
                    .index(row.id(column)?)
                    .ok_or(Skip::new("the layout has no readings"))
            };
            if *self.fixed.entry((layout.map(named).transpose()?, node)).or_insert(place) != place {
                conflict.get_or_insert(row.origin());
            }
            Ok(())
        })?;
        let problem = "this node already has another position. If it moved, give both the positions and \
                       the readings a `layout` column, or a `time` column.";
        conflict.map_or(Ok(()), |row| Err(import.error_at(row, problem)))
    }

    fn read_track(
        &mut self,
        import: &mut Import,
        table: &Table,
        columns: PointColumns,
        log: &RangingLog,
    ) -> Result<(), ImportError> {
        let stamps = table.require(STAMP.key)?;
        let owner = match table.column(NODE.key) {
            Some(ids) => Err(ids),
            None => Ok(self.owner(table, log)?),
        };
        import.read(table, |row| {
            let fix = (seconds(table, row, stamps)?, columns.read(row)?);
            let node = owner.or_else(|ids| named_node(log, table, row, ids))?;
            self.tracks.entry(node).or_default().fixes.push(fix);
            Ok(())
        })
    }

    /// The node of a track that names none: the one that the file is named after, the only one
    /// that has no position, or the only one that takes part in every link.
    fn owner(&self, table: &Table, log: &RangingLog) -> Result<usize, ImportError> {
        let nodes = || 0..log.nodes.len();
        let only = |found: Vec<usize>| (found.len() == 1).then(|| found[0]);
        let unplaced: Vec<usize> =
            nodes().filter(|node| self.fixed.keys().all(|key| key.1 != *node)).collect();
        let is_hub = |node: &usize| {
            log.readings.iter().all(|each| [each.range.tx, each.range.rx].contains(node))
        };
        let named = devices::find(&log.nodes, table.stem(), "", true);
        let owner =
            named.or(only(unplaced.clone())).or_else(|| only(nodes().filter(is_hub).collect()));
        owner.ok_or_else(|| {
            let ids: Vec<_> =
                unplaced.iter().map(|&node| log.nodes.id(node)).map(|id| (id, id)).collect();
            table.error("whose track is this?").asking(&table.name, "value.node", &ids)
        })
    }
}

fn named_node(log: &RangingLog, table: &Table, row: &Row, ids: Column) -> Result<usize, Skip> {
    let node =
        devices::find(&log.nodes, row.id(ids)?, table.header(ids), table.format.id == TRACK.id);
    node.ok_or(Skip::new("the node has no readings"))
}
