//! The two maximum-likelihood estimators of a constant offset (Noh, Chaudhari, Serpedin and Suter,
//! 2007), in whole nanoseconds until the last division.

use super::{Estimate, Estimator};
use crate::observation::twoway::Exchange;

/// (mean U − mean V)/2: the best estimator for Gaussian delays, with an MSE of σ²/(2N).
#[derive(Clone, Debug, Default)]
pub struct GaussianMle {
    count: u64,
    difference: i128,
}

impl Estimator for GaussianMle {
    fn absorb(&mut self, exchange: &Exchange) {
        let [up, down] = exchange.nanos();
        self.count += 1;
        self.difference += up - down;
    }

    fn estimate(&self) -> Option<Estimate> {
        let offset = || self.difference as f64 / (2e9 * self.count as f64);
        (self.count > 0).then(|| Estimate::new(offset(), None))
    }
}

/// (min U − min V)/2: the best estimator for exponential delays of mean λ, with an MSE of
/// λ²/(2N²).
#[derive(Clone, Debug, Default)]
pub struct ExponentialMle {
    least: Option<[i128; 2]>,
}

impl Estimator for ExponentialMle {
    fn absorb(&mut self, exchange: &Exchange) {
        let [up, down] = exchange.nanos();
        let [least_up, least_down] = self.least.unwrap_or([up, down]);
        self.least = Some([up.min(least_up), down.min(least_down)]);
    }

    fn estimate(&self) -> Option<Estimate> {
        self.least.map(|[up, down]| Estimate::new((up - down) as f64 / 2e9, None))
    }
}
