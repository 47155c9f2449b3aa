//! Noticing that a clock has been set.
//!
//! A queue or a wrong stamp moves the offset by at most half of what it adds to the round trip. A
//! step moves the offset and leaves the round trip alone, and it stays.

use super::Line;
use crate::estimate::twoway::Sample;

/// This many inexplicable offsets in a row, all on one side, are a step.
pub(super) const RUN: usize = 5;

/// An offset is inexplicable this many deviations beyond its leeway.
const THRESHOLD: f64 = 6.0;

/// The fewest samples that a line is trusted from.
const MIN_SAMPLES: usize = 10;

/// The line is fitted again when this part of the window is new.
const REFIT_DIVISOR: usize = 8;

/// An offset that has moved by this many seconds, over a day, needs no line to show it.
const LEAP: f64 = 1e5;

#[derive(Clone, Debug, Default)]
pub(super) struct StepWatch {
    line: Option<Line>,
    since_fit: usize,
    run: usize,
    above: bool,
}

impl StepWatch {
    /// Looks at the newest sample of `window`, and says whether the last [`RUN`] follow a step.
    pub fn confirms(&mut self, window: &[Sample]) -> bool {
        let surprise = self.line.zip(window.last()).and_then(|(line, new)| surprise(&line, new));
        self.run = surprise.map_or(0, |above| if above == self.above { self.run + 1 } else { 1 });
        self.above = surprise.unwrap_or(false);
        if self.run == RUN || has_leapt(window) {
            return true;
        }
        self.since_fit += 1;
        let due = self.since_fit >= (window.len() / REFIT_DIVISOR).max(RUN);
        if due && self.run == 0 && window.len() >= MIN_SAMPLES {
            (self.line, self.since_fit) = (Line::fit(window), 0);
        }
        false
    }
}

/// If nothing but a step explains `sample`, whether it lies above the line.
fn surprise(line: &Line, sample: &Sample) -> Option<bool> {
    let reach = line.slope_sd? * (sample.time - line.time);
    let doubt = (line.jitter * line.jitter + reach * reach).sqrt();
    let residual = line.residual(sample);
    (residual.abs() > line.leeway(sample) + THRESHOLD * doubt).then_some(residual > 0.0)
}

/// Whether the last [`RUN`] offsets are all a leap from their frame's origin.
fn has_leapt(window: &[Sample]) -> bool {
    window.len() > RUN && window.iter().rev().take(RUN).all(|sample| sample.offset().abs() > LEAP)
}
