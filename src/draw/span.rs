//! The stretch of values that an axis or a colour bar shows.

use super::geometry::lerp;
use crate::scene::Scale;

/// Values are held within this and its reciprocal, so that no difference overflows or vanishes.
const LARGEST: f64 = 1e150;
/// A span narrower than this share of its ends has too few distinct values to label.
const NARROWEST: f64 = 1e-13;
/// How many spans away a value may land. Far enough that a line toward it keeps its slope.
const FARTHEST: f64 = 1e6;

/// The lowest and highest of some values.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    scale: Scale,
    low: f64,
    high: f64,
}

impl Extent {
    pub fn new(scale: Scale) -> Self {
        Self { scale, low: f64::INFINITY, high: f64::NEG_INFINITY }
    }

    /// Takes in a value, if the scale has a place for it.
    pub fn include(&mut self, value: f64) {
        if admits(self.scale, value) {
            (self.low, self.high) = (self.low.min(value), self.high.max(value));
        }
    }

    pub fn ends(self) -> Option<[f64; 2]> {
        (self.low <= self.high).then_some([self.low, self.high])
    }
}

/// A finite stretch of a scale, with `low` below `high`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub scale: Scale,
    pub low: f64,
    pub high: f64,
    start: f64,
    length: f64,
}

impl Span {
    /// The span between two values, mended if they are equal, reversed or off the scale.
    pub fn new(scale: Scale, [a, b]: [f64; 2]) -> Self {
        let scale = match scale {
            Scale::SignedLog { linear } if !(1.0 / LARGEST..LARGEST).contains(&linear) => {
                Scale::Linear
            }
            scale => scale,
        };
        let least = if scale == Scale::Log { 1.0 / LARGEST } else { -LARGEST };
        let [a, b] = [a, b].map(|end| if end.is_nan() { 1.0 } else { end.clamp(least, LARGEST) });
        let (mut low, mut high) = (a.min(b), a.max(b));
        let size = low.abs().max(high.abs());
        if scale == Scale::Log && high - low <= size * NARROWEST {
            (low, high) = (low / 2.0, high * 2.0);
        } else if scale != Scale::Log && size < 1.0 / LARGEST {
            (low, high) = (-1.0, 1.0);
        } else if high - low <= size * NARROWEST {
            (low, high) = (low - size / 10.0, high + size / 10.0);
        }
        let start = warp(scale, low);
        Self { scale, low, high, start, length: (warp(scale, high) - start).max(f64::MIN_POSITIVE) }
    }

    /// The span with the `fixed` ends, and round numbers just outside the data for the others.
    pub fn fitted(fixed: [Option<f64>; 2], data: Extent) -> Self {
        let scale = data.scale;
        let fixed = fixed.map(|end| end.filter(|&end| admits(scale, end)));
        let idle = if scale == Scale::Log { [1.0, 10.0] } else { [0.0, 1.0] };
        let [least, most] = data.ends().unwrap_or(idle);
        let apart = |end: f64, sign: f64| match scale {
            Scale::Log => end * 10_f64.powf(sign),
            _ => end + sign * if end == 0.0 { 1.0 } else { end.abs() },
        };
        let tight = match fixed {
            [Some(low), Some(high)] => return Self::new(scale, [low, high]),
            [Some(low), None] => [low, if most > low { most } else { apart(low, 1.0) }],
            [None, Some(high)] => [if least < high { least } else { apart(high, -1.0) }, high],
            [None, None] => [least, most],
        };
        let [low, high] = Self::new(scale, tight).rounded();
        Self::new(scale, [fixed[0].unwrap_or(low), fixed[1].unwrap_or(high)])
    }

    /// Where a value lies: 0 at the low end and 1 at the high end.
    pub fn share(&self, value: f64) -> f64 {
        ((warp(self.scale, value) - self.start) / self.length).clamp(-FARTHEST, FARTHEST)
    }

    /// Whether a value is within the span, give or take rounding.
    pub fn holds(&self, value: f64) -> bool {
        (-1e-4..=1.0 + 1e-4).contains(&self.share(value))
    }

    /// The value that lies at `share`.
    pub fn value(&self, share: f64) -> f64 {
        unwarp(self.scale, self.start + share * self.length)
    }

    /// The length after the scale has been applied: in decades, if it is logarithmic.
    pub fn length(&self) -> f64 {
        self.length
    }

    pub fn union(&self, other: &Self) -> Self {
        Self::new(self.scale, [self.low.min(other.low), self.high.max(other.high)])
    }

    /// This span made longer about its middle.
    pub fn stretched(&self, factor: f64) -> Self {
        Self::new(self.scale, [self.value(0.5 - factor / 2.0), self.value(0.5 + factor / 2.0)])
    }

    /// The value that looks a `share` of the way from one value to another.
    pub fn between(&self, from: f64, to: f64, share: f64) -> f64 {
        if from == to || !admits(self.scale, from) || !admits(self.scale, to) {
            return to;
        }
        unwarp(self.scale, lerp(warp(self.scale, from), warp(self.scale, to), share))
    }

    /// Round ends a little further out, which also keeps an axis still while its data creeps.
    fn rounded(&self) -> [f64; 2] {
        const MARGIN: f64 = 0.02;
        let (low, high) = (self.value(-MARGIN), self.value(1.0 + MARGIN));
        let [low, high] = match self.scale {
            Scale::Log if self.length > 0.5 => [1.0 / round_up(1.0 / low), round_up(high)],
            Scale::SignedLog { .. } => {
                let outward = |end: f64| if end > 0.0 { round_up(end) } else { end };
                [-outward(-low), outward(high)]
            }
            _ => {
                let step = round_up((high - low) / 16.0);
                [(low / step).floor() * step, (high / step).ceil() * step]
            }
        };
        // A margin must not carry a count or a length across zero.
        let low = if self.low >= 0.0 { low.max(0.0) } else { low };
        [low, if self.high <= 0.0 { high.min(0.0) } else { high }]
    }
}

/// The least of 1, 2, 5, 10, 20 and so on, or their tenths, that is at least `size`.
pub fn round_up(size: f64) -> f64 {
    let decade = 10_f64.powf(size.log10().floor());
    let enough = |step: &f64| *step >= size * (1.0 - 1e-9);
    [decade, 2.0 * decade, 5.0 * decade].into_iter().find(enough).unwrap_or(10.0 * decade)
}

fn admits(scale: Scale, value: f64) -> bool {
    value.is_finite() && (scale != Scale::Log || value > 0.0)
}

fn warp(scale: Scale, value: f64) -> f64 {
    match scale {
        Scale::Linear => value,
        Scale::Log if value <= 0.0 => f64::NEG_INFINITY,
        Scale::Log => value.log10(),
        Scale::SignedLog { linear } if value.abs() <= linear => value / linear,
        Scale::SignedLog { linear } => (1.0 + (value.abs() / linear).log10()).copysign(value),
    }
}

fn unwarp(scale: Scale, warped: f64) -> f64 {
    match scale {
        Scale::Linear => warped,
        Scale::Log => 10_f64.powf(warped),
        Scale::SignedLog { linear } if warped.abs() <= 1.0 => warped * linear,
        Scale::SignedLog { linear } => (linear * 10_f64.powf(warped.abs() - 1.0)).copysign(warped),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fitted(scale: Scale, fixed: [Option<f64>; 2], values: &[f64]) -> [f64; 2] {
        let mut data = Extent::new(scale);
        values.iter().for_each(|&value| data.include(value));
        let span = Span::fitted(fixed, data);
        [span.low, span.high]
    }

    #[test]
    fn open_ends_are_round_and_clear_of_the_data() {
        assert_eq!(fitted(Scale::Linear, [None; 2], &[0.0, 93.0, f64::NAN]), [0.0, 100.0]);
        assert_eq!(fitted(Scale::Linear, [Some(3.0), None], &[-8.0, 12.0]), [3.0, 13.0]);
        assert_eq!(fitted(Scale::Log, [None; 2], &[-1.0, 0.0, 3.0, 700.0]), [2.0, 1000.0]);
    }

    #[test]
    fn a_signed_log_is_linear_near_zero() {
        let span = Span::new(Scale::SignedLog { linear: 1.0 }, [-10.0, 10.0]);
        assert_eq!([-10.0, -1.0, 0.0, 0.5].map(|value| span.share(value)), [0.0, 0.25, 0.5, 0.625]);
        assert_eq!(span.value(0.0), -10.0);
    }
}
