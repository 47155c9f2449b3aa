//! The mean skew over a whole record, in bounded memory.

use super::Line;
use super::one_sided::Quiet;
use crate::estimate::twoway::Sample;

/// The most samples kept of a stretch between two clock steps.
const CAPACITY: usize = 2048;

/// An evenly thinned record since the last clock step, and the slopes of the stretches before it.
#[derive(Clone, Debug, Default)]
pub(super) struct Baseline {
    kept: Vec<Sample>,
    seen: usize,
    /// One sample in two to this power is kept.
    halvings: u32,
    /// Over the stretches that a clock step has ended: Σ 1/variance and Σ slope/variance.
    closed: [f64; 2],
    resolution: f64,
}

impl Baseline {
    pub fn new(resolution: f64) -> Self {
        Self { resolution, ..Self::default() }
    }

    pub fn push(&mut self, sample: Sample) {
        if self.kept.len() == CAPACITY {
            self.kept = self.kept.iter().copied().step_by(2).collect();
            self.halvings += 1;
        }
        if self.seen.is_multiple_of(1 << self.halvings) {
            self.kept.push(sample);
        }
        self.seen += 1;
    }

    pub fn kept(&self) -> &[Sample] {
        &self.kept
    }

    /// Ends a stretch at a clock step that came at this time.
    pub fn close(&mut self, step: f64) {
        self.kept.retain(|sample| sample.time < step);
        *self = Self { closed: self.totals(), ..Self::new(self.resolution) };
    }

    /// The skew and its deviation, from the samples alone.
    pub fn skew(&self) -> Option<(f64, f64)> {
        let [precision, weighted] = self.totals();
        (precision > 0.0).then(|| (weighted / precision, 1.0 / precision.sqrt()))
    }

    fn totals(&self) -> [f64; 2] {
        let [precision, weighted] = self.closed;
        let or_quiet =
            |both: Line| Quiet::of(&self.kept, both.resolution()).map_or(both, |it| it.line);
        match Line::fit_rounded(&self.kept, self.resolution).map(or_quiet) {
            Some(Line { slope, slope_sd: Some(sd), .. }) => {
                [precision + 1.0 / (sd * sd), weighted + slope / (sd * sd)]
            }
            _ => self.closed,
        }
    }
}
