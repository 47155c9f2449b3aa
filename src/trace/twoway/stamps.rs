//! A table of T1 to T4, which is also the form of a saved simulation.

use super::collector::{Collector, Groups, MAX_PEERS, OUT_OF_RANGE};
use crate::observation::Timestamp;
use crate::observation::twoway::Exchange;
use crate::sheet::{Cell, Sheet};
use crate::trace::sequence::{Counter, Direction, Entry, Stage, binary_above, digit_with, nearest};
use crate::trace::{
    Clock, Column, Confidence, Decimal, Format, Import, ImportError, Kind, Role, Row, Sample, Skip,
    Table,
};

pub const FORMAT: Format = Format {
    id: "stamps",
    label: "Stamps T1 to T4",
    experiment: "requests and replies between two clocks",
    roles: &[
        Role::new(
            "t1",
            "T1, request sent",
            Kind::Stamp,
            &["ts1", "originate", "origin", "org", "client send", "client tx"],
        ),
        Role::new(
            "t2",
            "T2, request received",
            Kind::Stamp,
            &["ts2", "receive", "rec", "server receive", "server recv", "server rx"],
        ),
        Role::new(
            "t3",
            "T3, reply sent",
            Kind::Stamp,
            &["ts3", "transmit", "xmt", "server send", "server tx"],
        ),
        Role::new(
            "t4",
            "T4, reply received",
            Kind::Stamp,
            &["ts4", "destination", "dst", "client receive", "client recv", "client rx"],
        ),
        Role::new(
            "peer",
            "Peer",
            Kind::Id,
            &[
                "peer id",
                "responder",
                "server",
                "remote",
                "node",
                "node id",
                "mote",
                "mote id",
                "host",
                "address",
            ],
        )
        .optional(),
    ],
    columns: &["t1", "t2", "t3", "t4"],
    recognise: Some(recognise),
    ..Format::TABLE
};

/// The share of a headerless table's rows that must look like exchanges.
const NEARLY_ALL: f64 = 0.9;

/// No clock is taken to be coarser than this many of its units.
const COARSEST_DIGIT: Decimal = Decimal::whole(1_000_000);

/// With no header to go by: four columns in which each reply follows its request, and each
/// exchange ends before the next begins.
fn recognise(sample: &Sample) -> Confidence {
    let stamps = |cells: &Vec<String>| -> Option<[Decimal; 4]> {
        cells.iter().map(|cell| Decimal::parse(cell)).collect::<Option<Vec<_>>>()?.try_into().ok()
    };
    let rows: Vec<_> = sample.rows().iter().filter_map(stamps).collect();
    let follows = |pair: &&[[Decimal; 4]]| {
        let ([t1, t2, t3, t4], next) = (pair[0], pair[1]);
        t1 < t4 && t4 <= next[0] && t2 <= t3 && t3 < next[1]
    };
    let sound = rows.windows(2).filter(follows).count() + 1;
    match sound > 2 && sound as f64 >= NEARLY_ALL * sample.rows().len() as f64 {
        true if sample.header().is_empty() => Confidence::Likely,
        true => Confidence::Possible,
        false => Confidence::No,
    }
}

pub fn columns(table: &Table) -> Result<[Column; 4], ImportError> {
    Ok([table.require("t1")?, table.require("t2")?, table.require("t3")?, table.require("t4")?])
}

#[inline]
pub fn readings(row: &Row, [t1, t2, t3, t4]: [Column; 4]) -> Result<[Decimal; 4], Skip> {
    Ok([row.decimal(t1)?, row.decimal(t2)?, row.decimal(t3)?, row.decimal(t4)?])
}

pub fn read(
    import: &mut Import,
    table: &Table,
    collector: &mut Collector,
) -> Result<(), ImportError> {
    let (stamps, peer) = (columns(table)?, table.column("peer"));
    let clock = |stamp: usize| table.clock(stamps[stamp]);
    let clocks = [clock(0)?, clock(1)?, clock(2)?, clock(3)?];
    let mut peers = Groups::<Vec<_>>::default();
    let stem = table.stem();
    import.read(table, |row| {
        let id = peer.map_or(Ok(stem), |peer| row.id(peer))?;
        let readings = readings(row, stamps)?;
        exchange(&clocks, readings, 0).ok_or(Skip::new(OUT_OF_RANGE))?;
        peers.of(id).push(Entry { count: readings[0], value: readings, origin: row.origin() });
        Ok(())
    })?;
    import.check_nodes(peers.ids.len(), MAX_PEERS)?;

    for (id, mut rows) in peers.into_named() {
        super::void::skip(import, &mut rows, &clocks);
        if rows.is_empty() {
            continue;
        }
        let digits = rows.iter().fold([COARSEST_DIGIT; 4], |digits, row| {
            std::array::from_fn(|stamp| digit_with(digits[stamp], row.value[stamp]))
        });
        for (clock, digit) in clocks.iter().zip(digits) {
            collector.resolves(clock.seconds(digit.to_f64()));
        }
        let counter = Counter::of(&clocks[0], table);
        let (carried, periods) = unwrap(&mut collector.stage, &mut rows, &counter, &clocks[1]);
        let peer = collector.peer(&id);
        peer.reserve(rows.len());
        peer.details.periods = [0, 1].map(|end| periods[end].or(peer.details.periods[end]));
        for (index, row) in rows.into_iter().enumerate() {
            // After a reboot all four stamps move on together, so time rises and the offset is kept.
            let shift = carried.get(index).map_or(0.0, |carry| clocks[0].seconds(carry.to_f64()));
            let shift = (shift * 1e9) as i64;
            match exchange(&clocks, row.value, shift) {
                Some(exchange) => {
                    let has_rebooted = index > 0 && carried.get(index) != carried.get(index - 1);
                    peer.details
                        .reboots
                        .extend(has_rebooted.then_some((exchange.stamps()[0], shift)));
                    peer.add(exchange, row.origin);
                }
                None => import.skip(row.origin, OUT_OF_RANGE),
            }
        }
    }
    Ok(())
}

/// Unwraps the T1 to T4 of one peer's rows, with the initiator's counter as the guide to the
/// responder's. Returns the time that each row is to be moved on by, if the initiator rebooted,
/// and the periods of the two counters.
fn unwrap(
    stage: &mut Stage,
    rows: &mut Vec<Entry<[Decimal; 4]>>,
    counter: &Counter,
    responder: &Clock,
) -> (Vec<Decimal>, [Option<i64>; 2]) {
    let may_go_round = counter.clock.modulus.or(responder.modulus).is_some();
    if !may_go_round && counter.direction.is_none() && only_rise(rows) {
        return (Vec::new(), [None; 2]);
    }
    let sent = stage.unwrap("", rows, counter);
    if sent.direction == Direction::Unordered {
        return (Vec::new(), [counter.clock.period(None), responder.period(None)]);
    }
    let scale = counter.clock.seconds(1.0) / responder.seconds(1.0);
    let guide = rows.iter().map(|row| (row.count - rows[0].count).to_f64() * scale).collect();
    let received = rows.iter().map(|row| row.value[1]).collect();
    let (received, modulus) = stage.unwrap_beside(received, guide, responder);

    // Two counters that fit one modulus are taken to have it, and to be as close as it allows.
    let fits = |modulus: &Decimal| rows.iter().all(|row| row.value[0].max(row.value[1]) < *modulus);
    let shared = sent.modulus.or(modulus).filter(fits);
    let lead = rows[0].value[1] - rows[0].value[0];
    let turns = shared.map_or(Decimal(0), |shared| nearest(lead, Decimal(0), shared) - lead);
    for (index, (row, received)) in rows.iter_mut().zip(received.counts).enumerate() {
        let [t1, t2, t3, t4] = row.value;
        let start = row.count - sent.carried.get(index).copied().unwrap_or_default();
        let arrival = received + turns;
        let reply = arrival + elapsed(t2, t3, modulus);
        row.value = [start, arrival, reply, start + elapsed(t1, t4, sent.modulus)];
    }
    (
        sent.carried,
        [counter.clock.period(sent.modulus.or(shared)), responder.period(modulus.or(shared))],
    )
}

/// Whether neither clock ever goes back, within an exchange or from one request to the next.
fn only_rise(rows: &[Entry<[Decimal; 4]>]) -> bool {
    let mut before = rows[0].value;
    rows.iter().all(|row| {
        let [t1, t2, t3, t4] = row.value;
        let [last_t1, last_t2, ..] = std::mem::replace(&mut before, row.value);
        last_t1 <= t1 && last_t2 <= t2 && t2 <= t3 && t1 <= t4
    })
}

/// From one stamp to the same clock's next within an exchange. A fall from the top eighth of a
/// power of two to its bottom eighth is a wrap, even if it is the log's only one.
fn elapsed(from: Decimal, to: Decimal, modulus: Option<Decimal>) -> Decimal {
    let evident = || {
        let modulus = (to < from).then(|| binary_above(from))?;
        let is_wrap = from.0 > modulus.0 / 8 * 7 && (0..modulus.0 / 8).contains(&to.0);
        (is_wrap && from.is_whole() && to.is_whole()).then_some(modulus)
    };
    modulus.or_else(evident).map_or(to, |modulus| nearest(to, from, modulus)) - from
}

#[inline]
fn exchange(clocks: &[Clock; 4], readings: [Decimal; 4], shift: i64) -> Option<Exchange> {
    let stamp = |index: usize| {
        clocks[index]
            .timestamp(readings[index])?
            .nanos()
            .checked_add(shift)
            .map(Timestamp::from_nanos)
    };
    Some(Exchange::new([stamp(0)?, stamp(1)?, stamp(2)?, stamp(3)?]))
}

/// One peer's exchanges as a table that reads back to the nanosecond.
pub fn write_trace(peer: &str, exchanges: &[Exchange]) -> String {
    let seconds = |stamp: Timestamp| {
        let (sign, nanos) =
            (if stamp.nanos() < 0 { "-" } else { "" }, stamp.nanos().unsigned_abs());
        format!("{sign}{}.{:09}", nanos / 1_000_000_000, nanos % 1_000_000_000)
    };
    let mut sheet = Sheet::new(&["peer", "t1_s", "t2_s", "t3_s", "t4_s"]);
    for exchange in exchanges {
        let stamps = exchange.stamps().map(seconds);
        sheet.row([peer].into_iter().chain(stamps.iter().map(String::as_str)).map(Cell::Text));
    }
    sheet.finish()
}
