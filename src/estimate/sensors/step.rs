//! The step size δ(t).

use super::SensorError;

/// How far each sample moves the estimates: δ(t), with t counted from 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StepSize {
    m1: f64,
    m2: f64,
    mu: f64,
}

impl StepSize {
    /// δ(t) = `delta`, which converges exponentially where there is no noise (assumption A1).
    pub fn constant(delta: f64) -> Result<Self, SensorError> {
        Self::decreasing(delta, 0.0, 0.0)
    }

    /// δ(t) = m₁ / (m₂ + t^μ). It averages noise away if ½ < μ ≤ 1 (assumption A8).
    pub fn decreasing(m1: f64, m2: f64, mu: f64) -> Result<Self, SensorError> {
        SensorError::check("step", m1, m1 > 0.0)?;
        SensorError::check("step's delay", m2, m2 >= 0.0)?;
        SensorError::check("step's power", mu, (0.0..=1.0).contains(&mu))?;
        Ok(Self { m1, m2, mu })
    }

    /// The step for the sample numbered `t`.
    pub fn at(self, t: u64) -> f64 {
        self.m1 / (self.m2 + libm::pow(t.max(1) as f64, self.mu))
    }
}
