//! Mixtures of Gaussians on a line: the form of every density in the particle filters.

use std::f64::consts::{SQRT_2, TAU};

use super::Error;
use super::options::require;
use crate::numeric::order::Order;

/// Halvings of the bracket around a quantile; each gains a bit.
const BISECTIONS: usize = 48;

/// One Gaussian of a [`Mixture`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Component {
    /// Its share of the whole.
    pub weight: f64,
    /// Its mean.
    pub mean: f64,
    /// Its variance.
    pub variance: f64,
}

/// A probability density that is a weighted sum of Gaussians.
#[derive(Clone, Debug, PartialEq)]
pub struct Mixture(pub(super) Vec<Component>);

impl Component {
    /// Its weight times its density at `x`.
    pub(crate) fn density(&self, x: f64) -> f64 {
        let exponent = -(x - self.mean).powi(2) / (2.0 * self.variance);
        self.weight * libm::exp(exponent) / (TAU * self.variance).sqrt()
    }

    /// The one Gaussian with the weight, mean and variance of the two together.
    fn merged(self, other: Self) -> Self {
        let weight = self.weight + other.weight;
        let share = other.weight / weight;
        let gap = other.mean - self.mean;
        let within = self.variance + share * (other.variance - self.variance);
        let variance = within + share * (1.0 - share) * gap * gap;
        Self { weight, mean: self.mean + share * gap, variance }
    }

    /// A measure of how much the two differ in mean and in variance.
    fn distance(&self, other: &Self) -> f64 {
        let widths = self.variance + other.variance;
        let unlike = (self.variance - other.variance).powi(2) / widths;
        ((self.mean - other.mean).powi(2) + unlike) / widths
    }
}

impl Mixture {
    /// The mixture of these components, their weights scaled to sum to one.
    ///
    /// # Errors
    /// Unless there are 1 to 16, all finite, with weights and variances above zero.
    pub fn new(components: Vec<Component>) -> Result<Self, Error> {
        require((1..=16).contains(&components.len()), "components", "1 to 16 in number")?;
        for Component { weight, mean, variance } in &components {
            require((1e-100..1e100).contains(weight), "weight", "positive and finite")?;
            require(mean.abs() < 1e100, "mean", "finite")?;
            require((1e-100..1e100).contains(variance), "variance", "positive and finite")?;
        }
        let mut mixture = Self(components);
        mixture.normalise();
        Ok(mixture)
    }

    /// A single Gaussian.
    ///
    /// # Errors
    /// Unless both are finite and the variance is above zero.
    pub fn gaussian(mean: f64, variance: f64) -> Result<Self, Error> {
        Self::new(vec![Component { weight: 1.0, mean, variance }])
    }

    /// Its Gaussians, whose weights sum to one.
    pub fn components(&self) -> &[Component] {
        &self.0
    }

    /// The mean of the whole.
    pub fn mean(&self) -> f64 {
        self.0.iter().map(|part| part.weight * part.mean).sum()
    }

    /// The variance of the whole.
    pub fn variance(&self) -> f64 {
        let mean = self.mean();
        self.0.iter().map(|part| part.weight * (part.variance + (part.mean - mean).powi(2))).sum()
    }

    /// The density at `x`.
    pub fn density(&self, x: f64) -> f64 {
        self.0.iter().map(|part| part.density(x)).sum()
    }

    /// The range that leaves out 2.5 % on either side.
    pub(super) fn interval(&self) -> [f64; 2] {
        let below = |x: f64| -> f64 {
            let tail = |part: &Component| (part.mean - x) / (SQRT_2 * part.variance.sqrt());
            self.0.iter().map(|part| part.weight * libm::erfc(tail(part)) / 2.0).sum()
        };
        // By Chebyshev's inequality both ends lie within seven deviations of the mean.
        let mean = self.mean();
        let reach = 7.0 * self.variance().sqrt();
        [0.025, 0.975].map(|fraction| {
            let (mut low, mut high) = (mean - reach, mean + reach);
            for _ in 0..BISECTIONS {
                let middle = low.midpoint(high);
                if below(middle) < fraction { low = middle } else { high = middle }
            }
            low.midpoint(high)
        })
    }

    pub(super) fn normalise(&mut self) {
        let total: f64 = self.0.iter().map(|part| part.weight).sum();
        self.0.iter_mut().for_each(|part| part.weight /= total);
    }

    /// Merges the lightest component into its nearest neighbour until `count` remain (West, 1993).
    /// The mean and the variance of the whole do not change.
    pub(super) fn reduce(&mut self, count: usize) {
        self.0.order_by(|a, b| b.weight.total_cmp(&a.weight));
        while self.0.len() > count.max(1) {
            let lightest = self.0.remove(self.0.len() - 1);
            let distances = self.0.iter().map(|part| part.distance(&lightest)).enumerate();
            let mut at = distances.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(at, _)| at);
            self.0[at] = self.0[at].merged(lightest);
            while at > 0 && self.0[at].weight > self.0[at - 1].weight {
                self.0.swap(at, at - 1);
                at -= 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::estimate::twoway::Z_95;

    #[test]
    fn reducing_keeps_the_moments() {
        let part = |n| Component { weight: 1.0 + n, mean: n * n, variance: 0.5 + n };
        let whole = Mixture::new((0..9).map(f64::from).map(part).collect()).unwrap();
        let mut reduced = whole.clone();
        reduced.reduce(2);
        assert_eq!(reduced.components().len(), 2);
        assert!((reduced.mean() - whole.mean()).abs() < 1e-12);
        assert!((reduced.variance() - whole.variance()).abs() < 1e-10);
    }

    #[test]
    fn a_gaussian_has_its_textbook_interval() {
        let [low, high] = Mixture::gaussian(1.0, 4.0).unwrap().interval();
        assert!((low - (1.0 - 2.0 * Z_95)).abs() < 1e-9 && (low + high - 2.0).abs() < 1e-9);
    }
}
