//! A column for each clock: every row is an event. With two columns it may be a message, which a
//! device stamped as it left and a host as it arrived.

use std::collections::HashMap;

use super::{ClockLog, MAX_LISTENERS};
use crate::Finding;
use crate::format::seconds;
use crate::numeric::order::Order;
use crate::observation::clocks::{ClockReading, Event};
use crate::observation::{Nodes, Timestamp};
use crate::trace::detect::Profile;
use crate::trace::error::quoted;
use crate::trace::sequence::{Counter, Direction, Entry, Stage, centred};
use crate::trace::table::unix_unit;
use crate::trace::transcript::Spot;
use crate::trace::value::{Content, Mark, name, unit};
use crate::trace::{
    Clock, Column, Confidence, Decimal, Format, Import, ImportError, Kind, Role, Sample, Skip,
    Table,
};

const NODE: Role = Role::new(
    "node",
    "Device",
    Kind::Id,
    &["node id", "mote", "mote id", "device", "device id", "id"],
)
.optional();

pub const FORMAT: Format = Format {
    id: "columns",
    label: "A column for each clock",
    experiment: "clocks that were read at the same moments",
    roles: &[
        NODE,
        Role::new("stamp", "Each clock's stamp", Kind::Stamp, &[]).many().picked(clock_columns),
    ],
    recognise: Some(recognise),
    ..Format::TABLE
};

/// Words that mark a column as a clock's, and that are no part of the clock's name.
pub const CLOCK_WORDS: [&str; 11] = [
    "time",
    "timestamp",
    "stamp",
    "ts",
    "clock",
    "ticks",
    "millis",
    "micros",
    "uptime",
    "unixtime",
    "epoch",
];
/// Words for times that no clock showed at the row's event.
const OTHER_WORDS: [&str; 14] = [
    "offset", "error", "diff", "delta", "drift", "delay", "elapsed", "duration", "start", "end",
    "stop", "relative", "rel", "since",
];
/// Words for the clock that stamps a message as it arrives.
const RECEIVERS: [&str; 11] = [
    "host", "pc", "gateway", "server", "logged", "rx", "recv", "receive", "received", "receiver",
    "arrival",
];
/// Words for a clock that the others are compared with.
const STANDARDS: [&str; 7] = ["ntp", "utc", "gnss", "gps", "true", "ref", "reference"];
/// Words for the stamps of a two-way exchange, which are not of one instant.
const EXCHANGE_WORDS: [&str; 9] = ["tx", "rx", "send", "sent", "recv", "t1", "t2", "t3", "t4"];

fn has_word(header: &str, wanted: &[&str]) -> bool {
    name::words(header).iter().any(|word| wanted.contains(&word.as_str()))
}

/// The columns that are named as times and that run one way, among the rows of each device.
fn clock_columns(sample: &Sample) -> Vec<usize> {
    let node = sample.header().iter().position(|header| NODE.is_named(header));
    let is_clock = |&(column, header): &(usize, &String)| {
        match sample.contents[column] {
            Content::DateTime => return true,
            Content::Clock => return !sample.contents.contains(&Content::Date),
            _ => {}
        }
        let symbol = name::split_unit(header).1;
        let has_unit =
            symbol.is_some_and(|it| it == unit::TICKS || unit::nanoseconds(it).is_some());
        let mut latest = HashMap::new();
        let steps = sample.rows().iter().filter_map(|cells| {
            let stamp = Decimal::from_f64(Mark::either(cells.get(column)?)?)?;
            Some((latest.insert(node.and_then(|node| cells.get(node)), stamp)?, stamp))
        });
        (has_unit || has_word(header, &CLOCK_WORDS)) && {
            let steps: Vec<_> = steps.collect();
            let changes = steps.iter().filter(|(from, to)| from != to).count();
            2 * changes > steps.len() && Direction::of_steps(steps) != Direction::Unordered
        }
    };
    let headers = sample.header().iter().enumerate().take(sample.width());
    let headers = headers.filter(|(_, header)| !has_word(header, &OTHER_WORDS));
    let mut columns: Vec<usize> = headers.filter(is_clock).map(|(column, _)| column).collect();
    let all = columns.clone();
    columns.retain(|&column| !all.iter().any(|&other| spells_out(sample, column, other)));
    if columns.len() > 1 { columns } else { Vec::new() }
}

/// Whether the column `dates` only writes out the Unix times in `numbers`, in some time zone.
fn spells_out(sample: &Sample, dates: usize, numbers: usize) -> bool {
    /// Zones are whole quarters of an hour apart, and a float keeps Unix time to under 1 µs.
    const ZONE_STEP: f64 = 900.0;
    const ROUNDING: f64 = 1e-6;
    if sample.contents[dates] != Content::DateTime || !sample.contents[numbers].is_numeric() {
        return false;
    }
    let unit = unix_unit(&sample.numbers(numbers)).and_then(unit::nanoseconds);
    let rows = Profile::of(sample, dates).beside(&Profile::of(sample, numbers));
    unit.is_some_and(|nanos| {
        let lead = |(date, number): &(f64, f64)| date - number * (nanos as f64 / 1e9);
        rows.iter().all(|row| centred(lead(row), Some(ZONE_STEP)).abs() < ROUNDING)
    })
}

/// Many logs have two times beside what they are really about. It is sure only of a table that has
/// nothing else but a count of its rows or the device's id.
fn recognise(sample: &Sample) -> Confidence {
    let (header, clocks) = (sample.header(), clock_columns(sample));
    let has_node = header.iter().any(|name| NODE.is_named(name));
    let is_incidental = |column: usize| {
        let numbers = sample.numbers(column);
        let counts_rows =
            !has_node && numbers.is_sorted() && sample.contents[column] == Content::Integer;
        counts_rows
            || numbers.is_empty()
            || header.get(column).is_some_and(|name| NODE.is_named(name))
    };
    let is_exchange = clocks.len() > 2
        && (clocks.len() == 4
            || clocks.iter().any(|&column| has_word(&header[column], &EXCHANGE_WORDS)));
    if !is_exchange
        && (0..sample.width()).all(|column| clocks.contains(&column) || is_incidental(column))
    {
        Confidence::Sure
    } else {
        Confidence::Possible
    }
}

/// One row: the stamp in each column, and the device if a column names it.
#[derive(PartialEq)]
struct Stamps {
    counts: Vec<Option<Decimal>>,
    device: Option<usize>,
}

#[derive(Default)]
struct Reader {
    log: ClockLog,
    stage: Stage,
    devices: Nodes,
    /// The instant from which events are timed.
    start: Option<Timestamp>,
}

pub fn read(import: &mut Import) -> Result<ClockLog, ImportError> {
    let mut reader = Reader::default();
    for table in import.tables() {
        reader.read_table(import, &table)?;
    }
    reader.stage.report(import, "Offsets are those after the last.");
    Ok(ClockLog { zero: reader.start, ..reader.log })
}

impl Reader {
    fn read_table(&mut self, import: &mut Import, table: &Table) -> Result<(), ImportError> {
        table.require("stamp")?;
        let mut columns = table.columns("stamp").to_vec();
        import.check_nodes(columns.len(), MAX_LISTENERS)?;
        // The first column orders the rows and guides the others. A host's clock does that best,
        // or else a standard.
        let is_calendar =
            |column: &Column| table.clock(*column).is_ok_and(|clock| clock.is_calendar);
        let is_dated = |column: &Column| {
            is_calendar(column) || table.sample().contents[column.index()].is_temporal()
        };
        // The one date beside a device's counter is the logger's, unless its name says whose it is.
        let dated = table.columns("stamp").iter().filter(|column| is_dated(column)).count();
        let is_receiver = |column: &Column| {
            let words = name::words(name::split_unit(table.header(*column)).0);
            let is_unowned = words.iter().all(|word| {
                ["time", "timestamp", "ts", "unixtime", "unix", "epoch"].contains(&&**word)
            });
            has_word(table.header(*column), &RECEIVERS)
                || dated == 1 && is_unowned && is_dated(column)
        };
        let is_standard = |column: &Column| has_word(table.header(*column), &STANDARDS);
        columns.order_by_key(|it| (!is_receiver(it), !is_standard(it), !is_calendar(it)));
        let clocks: Vec<Clock> =
            columns.iter().map(|&it| table.clock(it)).collect::<Result<_, _>>()?;
        let node = table.column("node");
        let mut rows = Vec::new();
        import.read(table, |row| {
            let stamp = |(&column, clock): (&Column, &Clock)| {
                row.decimal(column).ok().filter(|&count| clock.timestamp(count).is_some())
            };
            let count = row.decimal(columns[0])?;
            let counts: Vec<_> = columns.iter().zip(&clocks).map(stamp).collect();
            if counts[0].is_none() || counts[1..].iter().all(Option::is_none) {
                return Err(Skip::new("no two clocks stamped the event"));
            }
            let device =
                node.map(|node| row.id(node)).transpose()?.map(|id| self.devices.intern(id));
            rows.push(Entry { count, value: Stamps { counts, device }, origin: row.origin() });
            Ok(())
        })?;

        let names = clock_names(table, &columns);
        let guide = self.log.nodes.intern(&names[0]);
        if columns.len() == 2 && is_receiver(&columns[0]) && !is_receiver(&columns[1]) {
            self.log.receiver = Some(guide);
        }
        if is_standard(&columns[0]) {
            self.log.standard = Some(names[0].clone());
        }
        let course = self.stage.unwrap(&names[0], &mut rows, &Counter::of(&clocks[0], table));
        let carried = course.carried;
        self.log.periods.extend(clocks[0].period(course.modulus).map(|it| (names[0].clone(), it)));
        // From here on a row's count is the time of its event, and its first stamp the guide's own.
        for (place, row) in rows.iter_mut().enumerate() {
            row.value.counts[0] = Some(row.count - carried.get(place).copied().unwrap_or_default());
        }
        let key = |row: &Entry<Stamps>| (row.count, row.value.device);
        self.stage.sort_unique(
            &mut rows,
            |a, b| key(a).cmp(&key(b)).then_with(|| a.value.counts.cmp(&b.value.counts)),
            |row| row.origin,
        );
        let first = self.log.events.len();
        self.add_events(&rows, &clocks, &names, guide);
        let spots = rows.iter().flat_map(|row| {
            let filled = columns.iter().zip(&row.value.counts).filter(|(_, count)| count.is_some());
            filled.map(|(&column, _)| Spot { row: row.origin, column: Some(column) })
        });
        let events = &self.log.events[first..];
        super::found::of_events(import, &self.log.nodes, events, spots);
        super::found::lone_cells(import, table)?;
        for (place, clock) in clocks.iter().enumerate() {
            let mut counts = rows.iter().filter_map(|row| row.value.counts[place]);
            let tick = clock.seconds(1.0);
            if !counts.all(Decimal::is_whole) {
                continue;
            }
            match drift_between_ticks(&self.log.events[first..], tick) {
                None => self.log.tick = Some(self.log.tick.map_or(tick, |other| other.max(tick))),
                Some(drift) if drift < tick => {
                    import.add(ticks_as_edges(table, columns[place], tick))
                }
                Some(_) => {}
            }
        }
        Ok(())
    }

    fn add_events(
        &mut self,
        rows: &[Entry<Stamps>],
        clocks: &[Clock],
        names: &[String],
        guide: usize,
    ) {
        let instant = |column: usize, count| clocks[column].timestamp(count).unwrap_or_default();
        let own = |row: &Entry<Stamps>| instant(0, row.value.counts[0].unwrap_or_default());
        let reading = |node: usize, row: &Entry<Stamps>, instant: Timestamp| {
            let nanos = i128::from(instant.nanos()) - i128::from(own(row).nanos());
            ClockReading { line: row.origin.line(), ..ClockReading::exact(node, nanos) }
        };
        let first = self.log.events.len();
        for (place, row) in rows.iter().enumerate() {
            let time = instant(0, row.count);
            let time = time.seconds_since(*self.start.get_or_insert(time));
            let mut event = Event::heard(time, [reading(guide, row, own(row))]);
            event.base = Some(own(row));
            let has_rebooted = place > 0 && own(row) < own(&rows[place - 1]);
            event.restarted.extend(has_rebooted.then_some(guide));
            self.log.events.push(event);
        }
        for (column, clock) in clocks.iter().enumerate().skip(1) {
            let mut places: Vec<usize> = (0..rows.len()).collect();
            places.retain(|&place| rows[place].value.counts[column].is_some());
            places.order_by_key(|&place| rows[place].value.device);
            for places in places.chunk_by(|&a, &b| rows[a].value.device == rows[b].value.device) {
                let id = match rows[places[0]].value.device.map(|device| self.devices.id(device)) {
                    Some(device) if clocks.len() == 2 && device != names[0] => device.into(),
                    Some(device) => format!("{device} {}", names[column]),
                    None => names[column].clone(),
                };
                let node = self.log.nodes.intern(&id);
                let events = &mut self.log.events[first..];
                let counts = places.iter().filter_map(|&place| rows[place].value.counts[column]);
                let times = places.iter().map(|&place| events[place].time / clock.seconds(1.0));
                let (course, modulus) =
                    self.stage.unwrap_beside(counts.collect(), times.collect(), clock);
                self.log.periods.extend(clock.period(modulus).map(|it| (id.clone(), it)));
                for (&place, count) in places.iter().zip(course.counts) {
                    events[place].readings.push(reading(
                        node,
                        &rows[place],
                        instant(column, count),
                    ));
                }
                for place in course.reboots.into_iter().map(|reboot| places[reboot]) {
                    events[place].restarted.push(node);
                    self.stage.note_reboot(&id, rows[place].origin);
                }
            }
        }
    }
}

/// How far two clocks part in all, if their difference moves so smoothly that the rows must have
/// been stamped as a coarse clock ticked. Read at any other moments, it would jump by whole ticks.
fn drift_between_ticks(events: &[Event], tick: f64) -> Option<f64> {
    /// Rounding moves most steps by more than this share of a tick, or else some by a whole one.
    const SMOOTH: f64 = 0.25;
    const FEWEST_EVENTS: usize = 20;
    let difference = |event: &Event| match &event.readings[..] {
        [a, b] if b.node == events[0].readings.last()?.node => Some(b.value - a.value),
        _ => None,
    };
    let differences: Vec<f64> = events.iter().map(difference).collect::<Option<_>>()?;
    let steps = || differences.windows(2).map(|pair| (pair[1] - pair[0]).abs());
    let is_fine = 2 * steps().filter(|&step| step > 1e-6 * tick).count() > differences.len();
    let is_smooth = steps().all(|step| step < SMOOTH * tick);
    (differences.len() >= FEWEST_EVENTS && is_fine && is_smooth)
        .then(|| (differences[differences.len() - 1] - differences[0]).abs())
}

fn ticks_as_edges(table: &Table, column: Column, tick: f64) -> Finding {
    let text = format!(
        "{} counts in steps of {}, and each row was taken to be stamped just as it stepped. If it \
         was read on a timer instead, the skew is that timer's, and the log is too short to show its own.",
        quoted(table.header(column)),
        seconds(tick)
    );
    Finding::warning("ticks_as_edges", text)
}

/// "device" for `device_time_us`, or the whole headers where that would not tell the clocks apart.
fn clock_names(table: &Table, columns: &[Column]) -> Vec<String> {
    let short = |&column: &Column| {
        let bare = name::split_unit(table.header(column)).0;
        let mut words = name::words(bare);
        words.retain(|word| !CLOCK_WORDS.contains(&word.as_str()));
        if words.is_empty() { bare.into() } else { words.join("_") }
    };
    let names: Vec<String> = columns.iter().map(short).collect();
    let are_distinct = (1..names.len()).all(|place| !names[..place].contains(&names[place]));
    if are_distinct { names } else { columns.iter().map(|&it| table.header(it).into()).collect() }
}
