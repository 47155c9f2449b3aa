//! A series of one clock's rates, or of what it counted in each period of a reference such as a
//! GPS receiver's pulse. Their running sum is its offset.

use super::collector::{Collector, Groups, MAX_PEERS};
use super::series::{self, Measurement};
use super::timed::{self, PEER, TEMPERATURE, TIME, headed};
use crate::Finding;
use crate::format::{self, quantity};
use crate::numeric::order::Order;
use crate::numeric::stats::median;
use crate::trace::detect::nominal;
use crate::trace::error::quoted;
use crate::trace::sequence::Entry;
use crate::trace::value::name;
use crate::trace::{
    Answer, Column, Confidence, Format, Import, ImportError, Kind, Role, Sample, Skip, Table,
};

pub const FORMAT: Format = Format {
    id: "rates",
    label: "Rate series",
    experiment: "one clock's rate, or its count between the pulses of a reference",
    roles: &[
        Role::new("rate", "Rate or count", Kind::Number, &[]).picked(rate_columns),
        TIME,
        PEER,
        TEMPERATURE,
    ],
    recognise: Some(recognise),
    ..Format::TABLE
};

/// No oscillator is further than this from its nominal rate. Such a count has missed a pulse.
const WIDEST_SKEW: f64 = 0.1;

/// Each unit of a rate, its size, and how a question puts it.
const UNITS: [(&str, f64, &str); 3] = [
    ("ppm", 1e-6, "Parts per million, or µs in each second"),
    ("ppb", 1e-9, "Parts per billion, or ns in each second"),
    ("fraction", 1.0, "A fractional frequency, or seconds in each second"),
];

/// The columns in ppm or ppb that are named as rates, or are negative as no concentration is.
fn rate_columns(sample: &Sample) -> Vec<usize> {
    let named = headed(sample, &["drift", "skew", "freq", "frequency", "rate", "clock"]);
    let is_rate = |column: &usize| {
        let is_bare = name::words(&sample.header()[*column]).len() == 1;
        named.contains(column) || is_bare && sample.numbers(*column).iter().any(|&it| it < 0.0)
    };
    headed(sample, &["ppm", "ppb"]).into_iter().filter(is_rate).collect()
}

/// "Rate" may be anything's, and beside offsets it is their servo's.
fn recognise(sample: &Sample) -> Confidence {
    match rate_columns(sample).is_empty() || !headed(sample, &["offset"]).is_empty() {
        true => Confidence::No,
        false => Confidence::Possible,
    }
}

/// A cell is `zero` where the clock keeps time, and each further 1 adds `size` to its rate.
struct Scale {
    zero: f64,
    size: f64,
}

impl Scale {
    fn of(table: &Table, column: Column) -> Result<Self, ImportError> {
        if let Some((_, size, _)) = UNITS.iter().find(|it| Some(it.0) == table.unit(column)) {
            return Ok(Self { zero: 0.0, size: *size });
        }
        if let Some(count) = table.tick_hz.filter(|&count| count > 0.0) {
            return Ok(Self { zero: count, size: 1.0 / count });
        }
        let usual = median(&mut table.sample().numbers(column.index())).unwrap_or(0.0);
        let answer = |meaning: &str, rate: f64, key: &str, value: &str| {
            let label = format!("{meaning}: about {}", quantity(rate * 1e6, "ppm"));
            (rate.abs() < WIDEST_SKEW).then(|| Answer::new(label).map(None, key, value))
        };
        let count = nominal(usual).and_then(|count| {
            let meaning = format!("What the clock counted in each period, in place of {count}");
            answer(&meaning, usual / count - 1.0, "tick_hz", &count.to_string())
        });
        let units = UNITS.iter();
        let rates = units.filter_map(|it| answer(it.2, usual * it.1, "unit.rate", it.0));
        let message = format!(
            "what do the numbers in {}, such as {}, say of the clock's rate?",
            quoted(table.header(column)),
            format::fixed(usual, if usual.fract() == 0.0 { 0 } else { 9 }).trim_end_matches('.')
        );
        let error = table.error(message).advising("Give the nominal count with --map tick_hz=N");
        Err(error.offering(count.into_iter().chain(rates).collect()))
    }
}

pub fn read(
    import: &mut Import,
    table: &Table,
    collector: &mut Collector,
) -> Result<(), ImportError> {
    let column = table.require("rate")?;
    let scale = Scale::of(table, column)?;
    let mut peers = Groups::<Vec<_>>::default();
    let counter = timed::each_row(import, table, |row, peer, count| {
        let rate = (row.number(column)? - scale.zero) * scale.size;
        if rate.abs() > WIDEST_SKEW {
            return Err(Skip::new("a rate that no clock has, as after a missed pulse"));
        }
        let digit = series::printed_digit(row.text(column)) * scale.size;
        let value = (rate, digit, timed::celsius(table, row));
        peers.of(peer.unwrap_or(table.stem())).push(Entry { count, value, origin: row.origin() });
        Ok(())
    })?;
    import.check_nodes(peers.ids.len(), MAX_PEERS)?;
    for (id, mut rows) in peers.into_named() {
        collector.stage.unwrap(&id, &mut rows, &counter);
        rows.order_by_key(|row| row.count);
        let (mut before, mut seconds) = (rows[0].count, 0.0);
        let summed = |Entry { count, value: (rate, digit, temperature), origin }| {
            let elapsed = counter.clock.seconds((count - before).to_f64());
            before = count;
            seconds += rate * elapsed;
            let nanos = f64::round(seconds * 1e9);
            let value = Measurement {
                offset: nanos as i128,
                sub_nanos: seconds - nanos / 1e9,
                digit: digit * elapsed,
                temperature,
                ..Measurement::default()
            };
            Entry { count, value, origin }
        };
        series::add(import, collector, &id, rows.into_iter().map(summed).collect(), &counter);
    }
    import.describe(format!("rates from {}", quoted(table.header(column))));
    let text = "The offsets are the running sum of the rates, from zero at the first row. They keep \
                the log's sign: a count above the nominal one makes them grow.";
    import.add(Finding::note("rates_summed", text));
    Ok(())
}
