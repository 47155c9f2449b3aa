//! The mean skew of a clock whose rate wanders.
//!
//! The filter follows the rate of the moment. What sizes a guard time, and what a line through the
//! log would give, is the mean rate: the slope of the filtered offsets against time.

use crate::estimate::clocks::Gaussian;

/// A weighted least-squares slope, with a new intercept after each jump of the clock.
#[derive(Clone, Copy, Debug, Default)]
pub struct Trend {
    /// The jumps before the present stretch, and its weight, mean time and mean offset.
    jumps: usize,
    weight: f64,
    time: f64,
    offset: f64,
    /// Over all stretches: the weighted squares of time, its products with offset, and the span.
    squares: f64,
    products: f64,
    span: f64,
}

impl Trend {
    /// Adds an offset that stands for the `span` seconds up to `time`.
    pub fn add(&mut self, time: f64, span: f64, offset: Gaussian, jumps: usize) {
        if jumps != self.jumps {
            (self.jumps, self.weight) = (jumps, 0.0);
        }
        if span <= 0.0 || offset.variance <= 0.0 {
            return;
        }
        let weight = span / offset.variance;
        let (later, higher) = (time - self.time, offset.mean - self.offset);
        let share = weight / (self.weight + weight);
        self.squares += self.weight * share * later * later;
        self.products += self.weight * share * later * higher;
        self.time += share * later;
        self.offset += share * higher;
        self.weight += weight;
        self.span += span;
    }

    /// The slope. Its variance is a bound that holds however the offsets' errors are correlated.
    pub fn slope(&self) -> Option<Gaussian> {
        let Self { squares, products, span, .. } = *self;
        (squares > 0.0).then(|| Gaussian { mean: products / squares, variance: span / squares })
    }
}
