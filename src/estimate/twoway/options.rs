//! What the estimators may be told.

use super::Mixture;

/// Why an estimator or a mixture cannot be made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument is out of its range.
    #[error("`{name}` must be {allowed}.")]
    OutOfRange {
        /// The argument or field.
        name: &'static str,
        /// The values that it takes, in words.
        allowed: &'static str,
    },
}

pub(super) fn require(holds: bool, name: &'static str, allowed: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::OutOfRange { name, allowed }) }
}

/// The settings of the filters and of [`Adaptive`](super::Adaptive). The defaults are the paper's.
///
/// The paper's delays have the variance σₙ² = 1. Here σᵥ² and J₀ are given in units of σₙ², so that
/// its numbers mean the same for delays of seconds and of nanoseconds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// σᵥ²/σₙ² in (1): the variance that the offset gains from one exchange to the next.
    pub process_noise: f64,
    /// J₀σₙ² in (8): how firmly a filter holds its starting value. One exchange brings 2.
    pub information: f64,
    /// The offset that the filters start from, in seconds; `None` for the MLE.
    pub start: Option<f64>,
    /// The law of a one-way delay in seconds, fixed part included, where it is known.
    pub noise: Option<Mixture>,
    /// The skew that the Kalman filter expects, as a standard deviation; 0 fixes it at zero.
    pub skew_sd: f64,
    /// The particles drawn for each exchange.
    pub particles: usize,
    /// The most Gaussians in a particle filter's posterior, and in a noise density that it learns.
    pub components: usize,
    /// The number of recent exchanges from which a delay law is learnt.
    pub window: usize,
    /// The step in seconds to which the stamps were rounded, where it is known; otherwise 0.
    pub resolution: f64,
    /// The seed of the particles.
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            process_noise: 1e-6,
            information: 1.0,
            start: None,
            noise: None,
            skew_sd: 100e-6,
            particles: 500,
            components: 3,
            window: 100,
            resolution: 0.0,
            seed: 0,
        }
    }
}

impl Options {
    pub(super) fn check(&self) -> Result<(), Error> {
        require((0.0..=1e6).contains(&self.process_noise), "process_noise", "from 0 to 1e6")?;
        require((1e-9..=1e12).contains(&self.information), "information", "from 1e-9 to 1e12")?;
        require(self.start.is_none_or(|start| start.abs() < 1e11), "start", "within ±1e11 s")?;
        require((0.0..=1.0).contains(&self.skew_sd), "skew_sd", "from 0 to 1")?;
        require((20..=1_000_000).contains(&self.particles), "particles", "from 20 to a million")?;
        require((1..=8).contains(&self.components), "components", "from 1 to 8")?;
        require((0.0..f64::INFINITY).contains(&self.resolution), "resolution", "0 or more")?;
        require((16..=100_000).contains(&self.window), "window", "from 16 to 100,000")
    }
}
