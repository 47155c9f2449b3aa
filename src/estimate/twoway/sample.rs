//! Exchanges as small floating-point numbers.

use crate::numeric::as_float;
use crate::observation::Timestamp;
use crate::observation::twoway::Exchange;

/// No stamp is finer than this many seconds, so no spread of delays is taken to be smaller.
pub(super) const NANOSECOND: f64 = 1e-9;

/// The exchanges from which a filter takes the scale of the delays. Until it has them all, it
/// starts afresh with each one.
pub(super) const WARM_UP: usize = 8;

/// No working clock is off by this share of its rate, so such a slope corrects nothing.
const MAX_SKEW: f64 = 0.5;

const NANOS_PER_SECOND: i128 = 1_000_000_000;

/// An origin for time and for the offset, subtracted before anything is rounded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin {
    time: Timestamp,
    whole_seconds: i128,
}

/// U and V of (2) and the time of their exchange, in seconds from an [`Origin`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    pub time: f64,
    pub up: f64,
    pub down: f64,
}

impl Origin {
    pub fn at(exchange: &Exchange) -> Self {
        let [up, down] = exchange.nanos();
        Self { time: exchange.time(), whole_seconds: (up - down) / (2 * NANOS_PER_SECOND) }
    }

    pub fn sample(&self, exchange: &Exchange) -> Sample {
        let [up, down] = exchange.nanos();
        let shift = self.whole_seconds * NANOS_PER_SECOND;
        let time = exchange.time().seconds_since(self.time);
        Sample { time, up: as_float(up - shift) / 1e9, down: as_float(down + shift) / 1e9 }
    }

    /// The same, with the round trip of [`round_trip_at_skew`].
    pub fn sample_at_skew(&self, exchange: &Exchange, skew: f64) -> Sample {
        let sample = self.sample(exchange);
        let half = turnaround_excess(exchange, skew) / 2.0;
        Sample { up: sample.up + half, down: sample.down + half, ..sample }
    }

    /// The seconds to add to the offset of a sample.
    pub fn offset(&self) -> f64 {
        self.whole_seconds as f64
    }
}

impl Sample {
    pub fn offset(&self) -> f64 {
        (self.up - self.down) / 2.0
    }

    pub fn round_trip(&self) -> f64 {
        self.up + self.down
    }

    /// The delays d + L and d + M that (2) gives for this `offset`.
    pub fn delays(&self, offset: f64) -> [f64; 2] {
        [self.up - offset, self.down + offset]
    }
}

/// The round trip in seconds of the initiator's clock, if the responder's runs fast by `skew`.
pub(crate) fn round_trip_at_skew(exchange: &Exchange, skew: f64) -> f64 {
    exchange.round_trip() + turnaround_excess(exchange, skew)
}

/// How much too long the responder's clock makes T3 − T2, which U + V has subtracted. In UWB
/// ranging this exceeds the time of flight.
fn turnaround_excess(exchange: &Exchange, skew: f64) -> f64 {
    let [_, t2, t3, _] = exchange.stamps();
    if skew.abs() < MAX_SKEW { t3.seconds_since(t2) * skew / (1.0 + skew) } else { 0.0 }
}

/// The unbiased variance, or `None` of fewer than two values.
pub(super) fn variance(values: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    let centre = crate::numeric::stats::mean(values.clone())?;
    let (squares, count) =
        values.fold((0.0, 0.0), |(sum, n), value| (sum + (value - centre).powi(2), n + 1.0));
    (count > 1.0).then(|| squares / (count - 1.0))
}
