//! A series of offsets, as a daemon logs them in place of its stamps.

use super::collector::{self, Collector, OUT_OF_RANGE};
use crate::numeric::order::Order;
use crate::numeric::stats;
use crate::observation::log::twoway::Summary;
use crate::trace::sequence::{self, Counter, Entry};
use crate::trace::{Import, Skip};

/// What one row says. Times are in nanoseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Measurement {
    pub offset: i128,
    /// In seconds: the last digit to which the offset was printed, and what rounding it lost.
    pub digit: f64,
    pub sub_nanos: f64,
    /// The one-way delay.
    pub delay: Option<i128>,
    /// In ppm and in °C.
    pub frequency: Option<f64>,
    pub temperature: Option<f64>,
    pub servo: Option<Servo>,
    /// For a row that sums up an interval, the largest offset. `offset` is then their rms.
    pub max: Option<i128>,
}

/// The state of a servo, which linuxptp prints as s0 to s3.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Servo {
    Unlocked,
    /// It steps the clock after this measurement.
    Stepping,
    Locked,
}

impl Servo {
    pub fn parse(state: &str) -> Option<Self> {
        match state.strip_prefix('s').unwrap_or(state) {
            "0" => Some(Self::Unlocked),
            "1" => Some(Self::Stepping),
            "2" | "3" => Some(Self::Locked),
            _ => None,
        }
    }
}

/// The value of the last digit of a number as it is printed: 0.001 for `1.500e+00`.
pub fn printed_digit(text: &str) -> f64 {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let decimals = mantissa.rsplit_once(['.', ',']).map_or("", |(_, decimals)| decimals);
    let decimals = decimals.bytes().take_while(u8::is_ascii_digit).count();
    libm::exp10(exponent.parse().unwrap_or(0.0) - decimals as f64)
}

/// Adds the rows that one file has of one peer, each as an exchange with that offset and delay.
pub fn add(
    import: &mut Import,
    collector: &mut Collector,
    id: &str,
    mut rows: Vec<Entry<Measurement>>,
    counter: &Counter,
) {
    collector.resolves(0.0);
    collector.stage.unwrap(id, &mut rows, counter);
    rows.retain(|row| {
        let is_in_range = counter.clock.timestamp(row.count).is_some();
        if !is_in_range {
            import.skip(row.origin, Skip::new(OUT_OF_RANGE));
        }
        is_in_range
    });
    rows.order_by_key(|row| row.count);
    let mut times: Vec<_> =
        rows.iter().filter_map(|row| counter.clock.timestamp(row.count)).collect();
    sequence::spread(&mut times, |a, b| rows[a].value == rows[b].value);

    let peer = collector.peer(id);
    let mut digits: Vec<f64> = rows.iter().map(|row| row.value.digit).collect();
    peer.details.resolution =
        peer.details.resolution.max(stats::median(&mut digits).unwrap_or(0.0));
    peer.details.offsets_only |= rows.iter().all(|row| row.value.delay.is_none());
    let mut was_stepped = false;
    for (Entry { value: row, origin, .. }, mut time) in rows.into_iter().zip(times) {
        let seconds = |nanos: i128| nanos as f64 / 1e9;
        if let Some(max) = row.max {
            let (rms, delay) = (seconds(row.offset), row.delay.map(seconds));
            peer.details.summaries.push(Summary { time, rms, max: seconds(max), delay });
        } else {
            let (sent, delay) = (i128::from(time.nanos()), row.delay.unwrap_or(0));
            let turned = sent + delay + row.offset;
            let Ok(exchange) = collector::exchange([sent, turned, turned, sent + 2 * delay]) else {
                import.skip(origin, OUT_OF_RANGE);
                continue;
            };
            time = exchange.time();
            peer.add_fine(exchange, row.sub_nanos, origin);
        }
        let details = &mut peer.details;
        details.frequency.extend(row.frequency.map(|ppm| (time, ppm)));
        details.temperature.extend(row.temperature.map(|celsius| (time, celsius)));
        details.steps.extend(was_stepped.then_some(time));
        was_stepped = row.servo == Some(Servo::Stepping);
        if row.servo == Some(Servo::Locked) && details.locked_at.is_none_or(|first| time < first) {
            details.locked_at = Some(time);
        }
    }
}
