//! One sensor in a fit, and its say in the signal.

use super::sums::{Tally, Term};
use super::weights;
use crate::estimate::sensors::{Calibration, Moments};

#[derive(Default)]
pub(super) struct Member {
    pub sensor: usize,
    /// Whether its readings go into the signal.
    pub defines: bool,
    pub line: Option<Calibration>,
    pub raw: Moments,
    /// The scale of its residuals, and the variance of its white noise.
    pub scale: f64,
    pub noise: f64,
    /// The number of samples at which it can be compared, and some of them.
    pub samples: usize,
    pub some_samples: Vec<usize>,
    pub tally: Tally,
}

/// The weighted mean that renews the signal at one sample.
#[derive(Default)]
pub(super) struct Vote {
    signal: f64,
    /// What is added to the scale of every residual here.
    leeway: f64,
    weight: f64,
    sum: f64,
    voters: usize,
    /// The share of the new signal that a weight of 1 has; 0 if too few voted to renew it.
    share: f64,
}

impl Vote {
    pub fn new(signal: f64, leeway: f64) -> Self {
        Self { signal, leeway, ..Self::default() }
    }

    pub fn has_signal(&self) -> bool {
        !self.signal.is_nan()
    }

    /// The weight of a calibrated reading, which is counted if its sensor defines the signal.
    #[inline]
    pub fn weigh(&mut self, value: f64, member: &Member, blind: bool) -> f64 {
        let weight = match member.defines && !blind {
            true => 1.0,
            false => weights::of(value - self.signal, member.scale + self.leeway),
        };
        if member.defines && weight > 0.0 {
            self.weight += weight;
            self.sum += weight * value;
            self.voters += 1;
        }
        weight
    }

    /// The new signal, which is the old one unless a `quorum` of sensors have voted.
    pub fn settle(&mut self, quorum: usize) -> f64 {
        if self.voters >= quorum {
            self.signal = self.sum / self.weight;
            self.share = 1.0 / self.weight;
        }
        self.signal
    }
}

impl Member {
    /// Tallies its readings and weights in one chunk. `centre` is the mean of the signal.
    pub fn add(&mut self, line: Calibration, cells: &[[f64; 2]], votes: &[Vote], centre: f64) {
        let present = cells.iter().zip(votes).filter(|([raw, _], _)| !raw.is_nan());
        let terms = present.map(|(&[raw, weight], vote)| Term {
            weight: if vote.share > 0.0 { weight } else { 0.0 },
            y: raw - self.raw.mean,
            x: vote.signal - centre,
            own_share: if self.defines { weight * vote.share } else { 0.0 },
            residual: line.apply(raw) - vote.signal,
        });
        self.tally.add(terms, self.samples);
    }
}
