//! Pairwise differences: at some time, clock i minus clock j, and perhaps its σ.

use std::collections::BTreeMap;

use super::alignment::{Alignment, centred};
use super::skip_strays;
use crate::format;
use crate::observation::clocks::Event;
use crate::observation::{Nodes, Timestamp, natural_order};
use crate::trace::{
    Clock, Decimal, Format, Import, ImportError, Kind, Origin, Role, Skip, Table, counter,
};

pub const FORMAT: Format = Format {
    id: "pairs",
    label: "Pairwise differences",
    roles: &[
        Role::new("time", "Time", Kind::Time, &["t", "timestamp", "date", "datetime"]).optional(),
        Role::new(
            "i",
            "First node (i)",
            Kind::Id,
            &[
                "node i", "node a", "node 1", "mote i", "mote a", "sensor i", "id i", "a", "from",
                "src", "source", "node",
            ],
        ),
        Role::new(
            "j",
            "Second node (j)",
            Kind::Id,
            &[
                "node j",
                "node b",
                "node 2",
                "mote j",
                "mote b",
                "sensor j",
                "id j",
                "b",
                "to",
                "dst",
                "target",
                "peer",
                "neighbour",
                "neighbor",
            ],
        ),
        Role::new(
            "difference",
            "Clock i minus clock j",
            Kind::Duration,
            &[
                "diff",
                "time difference",
                "time diff",
                "clock difference",
                "offset difference",
                "t ij",
                "delta",
                "dt",
                "offset",
            ],
        ),
        Role::new(
            "sigma",
            "Standard deviation",
            Kind::Duration,
            &["σ", "sd", "std", "stddev", "stdev", "uncertainty"],
        )
        .optional(),
    ],
    ..Format::TABLE
};

/// A jump in a difference is a wrap if it is this close to a power of two of at least this many
/// bits. Crystals drift less than that while a counter goes round.
const WRAP_MATCH: f64 = 2e-4;
const FEWEST_BITS: f64 = 15.0;

/// The standard deviations that the estimators can square and divide by, in seconds.
const USABLE_SD: std::ops::RangeInclusive<f64> = 1e-15..=1e15;

/// No clock is further than this from another: 3,000 years.
const WIDEST: f64 = 1e11;

struct Pair {
    time: Option<Timestamp>,
    nodes: [usize; 2],
    difference: f64,
    sd: Option<f64>,
}

/// The events of all files, and the length of a tick if differences are whole ticks.
pub fn read(
    import: &mut Import,
    nodes: &mut Nodes,
) -> Result<(Vec<Event>, Option<f64>), ImportError> {
    let (tables, mut rows, mut whole) = (import.tables(), Vec::new(), true);
    let is_timed = tables[0].column("time").is_some();
    for table in &tables {
        if is_timed {
            table.require("time")?;
        }
        whole &= read_table(import, table, nodes, &mut rows)?;
    }
    if is_timed {
        skip_strays(import, &mut rows, |row| (row.0.time, row.1));
        let by_id = |a: usize, b: usize| natural_order(nodes.id(a), nodes.id(b));
        import.sort_unique(&mut rows, |a, b| {
            (a.time.cmp(&b.time))
                .then_with(|| {
                    by_id(a.nodes[0], b.nodes[0]).then_with(|| by_id(a.nodes[1], b.nodes[1]))
                })
                .then(a.difference.total_cmp(&b.difference))
        });
    } else {
        import.warn("The log has no column of times, so its rows are taken as simultaneous.");
        rows.iter_mut().for_each(|row| row.0.time = None);
    }
    let clock = tables[0].clock(tables[0].require("difference")?)?;
    let given = clock.modulus.map(|modulus| modulus.to_f64());
    if let Some(modulus) = given.or_else(|| wrap_in(&rows, &clock).filter(|_| whole))
        && unwrap(&mut rows, nodes.len(), clock.seconds(modulus))
    {
        import.warn(format!(
            "The differences wrap at {}, and were unwrapped.",
            format::fixed(modulus, 0)
        ));
    }
    let start = rows.first().and_then(|row| row.0.time).unwrap_or_default();
    let event = |(pair, origin): &(Pair, Origin)| {
        let time = pair.time.map_or(0.0, |time| time.seconds_since(start));
        let mut event = Event::pair(time, pair.nodes[0], pair.nodes[1], pair.difference);
        event.readings.iter_mut().for_each(|reading| reading.line = origin.line());
        event.sd = pair.sd;
        event
    };
    Ok((rows.iter().map(event).collect(), whole.then(|| clock.seconds(1.0))))
}

/// Adds the rows of `table`, and says whether all its differences were whole numbers.
fn read_table(
    import: &mut Import,
    table: &Table,
    nodes: &mut Nodes,
    rows: &mut Vec<(Pair, Origin)>,
) -> Result<bool, ImportError> {
    let (i, j, difference) =
        (table.require("i")?, table.require("j")?, table.require("difference")?);
    let (time, sigma) = (table.column("time"), table.column("sigma"));
    let (first, mut whole, mut times) = (rows.len(), true, Vec::new());
    import.read(table, |row| {
        let (i, j, seconds) = (row.id(i)?, row.id(j)?, row.seconds(difference)?);
        let sd = sigma
            .filter(|&sigma| !row.is_missing(sigma))
            .map(|sigma| row.seconds(sigma))
            .transpose()?;
        if i == j {
            return Err(Skip::new("a node compared with itself"));
        } else if sd.is_some_and(|sd| !USABLE_SD.contains(&sd)) {
            return Err(Skip::new("a standard deviation that is zero, negative or absurd"));
        } else if seconds.abs() > WIDEST {
            return Err(Skip::new("a difference of thousands of years"));
        }
        let when =
            time.map(|time| Ok::<_, Skip>((row.time(time)?, row.decimal(time)?))).transpose()?;
        whole &= row.number(difference)?.fract() == 0.0;
        times.extend(when.map(|when| when.1));
        let nodes = [nodes.intern(i), nodes.intern(j)];
        rows.push((
            Pair { time: when.map(|when| when.0), nodes, difference: seconds, sd },
            row.origin(),
        ));
        Ok(())
    })?;
    if let Some(time) = time {
        unwrap_times(&table.clock(time)?, &times, &mut rows[first..]);
    }
    Ok(whole)
}

/// Unwraps a time column that is a counter. Rows sorted by pair also fall back at intervals, so a
/// modulus that the user has not given is believed only if it is a power of two.
fn unwrap_times(clock: &Clock, times: &[Decimal], rows: &mut [(Pair, Origin)]) {
    let falls = times.windows(2).filter(|pair| pair[1] < pair[0]).count();
    if clock.is_calendar || falls == 0 || 4 * falls > times.len() {
        return;
    }
    let is_binary = |modulus: &Decimal| {
        times.iter().all(|time| time.is_whole())
            && *modulus == counter::modulus_above(*modulus - Decimal::ONE)
    };
    let Some(modulus) =
        clock.modulus.or_else(|| counter::infer_modulus(times, None).filter(is_binary))
    else {
        return;
    };
    for (row, time) in rows.iter_mut().zip(counter::unwrap(times, Some(modulus), None).values) {
        row.0.time = clock.timestamp(time).or(row.0.time);
    }
}

/// The modulus of the counters, if the difference of some pair jumps by a power of two.
fn wrap_in(rows: &[(Pair, Origin)], clock: &Clock) -> Option<f64> {
    let mut latest = BTreeMap::new();
    rows.iter().find_map(|(pair, _)| {
        let jump = (pair.difference - latest.insert(pair.nodes, pair.difference)?).abs()
            / clock.seconds(1.0);
        let bits = libm::log2(jump).round();
        let modulus = libm::exp2(bits);
        (bits >= FEWEST_BITS && (jump - modulus).abs() <= WRAP_MATCH * modulus).then_some(modulus)
    })
}

/// Moves each difference by whole periods to where the earlier ones put it. Says if any moved.
fn unwrap(rows: &mut [(Pair, Origin)], nodes: usize, period: f64) -> bool {
    let (mut alignment, mut moved) = (Alignment::new(nodes), false);
    for (Pair { nodes: [i, j], difference, .. }, _) in rows {
        alignment.link(*i, *j, *difference);
        let expected = alignment.leads[*i] - alignment.leads[*j];
        let turns = ((*difference - expected) / period).round();
        // Follow the drift, but slowly enough that one bad row does no harm.
        alignment.leads[*i] += centred(*difference - expected, Some(period)) / 4.0;
        *difference -= turns * period;
        moved |= turns != 0.0;
    }
    moved
}
