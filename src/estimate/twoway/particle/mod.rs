//! The paper's two particle filters: section 4.

mod em;
mod gmkpf;
mod igmkpf;

use self::gmkpf::Gmkpf;
use self::igmkpf::NoiseFit;
use super::sample::{NANOSECOND, WARM_UP, variance};
use super::window::Window;
use super::{Component, Error, Estimate, Estimator, Mixture, Options, Origin, Sample};
use crate::numeric::stats;
use crate::observation::twoway::Exchange;

/// The Gaussian mixture Kalman particle filter (GMKPF), plain or iterative (IGMKPF).
///
/// Both take the offset to be nearly constant, as in (1), so they lag behind a clock with skew.
/// Both start from the Gaussian MLE of the first eight exchanges, and fit their first noise density
/// to those. They use no exchange before it has been absorbed.
#[derive(Clone, Debug)]
pub struct ParticleFilter {
    options: Options,
    iterative: bool,
    origin: Option<Origin>,
    window: Window<Sample>,
    fit: NoiseFit,
    /// `None` while a single exchange is all that there is to tell the noise by.
    running: Option<(Gmkpf, Mixture)>,
}

impl ParticleFilter {
    /// A GMKPF. Its noise density never changes: it is [`Options::noise`] (the paper's "KN"), or
    /// else the fit to the first exchanges.
    ///
    /// # Errors
    /// If an option is out of its range.
    pub fn gmkpf(options: &Options) -> Result<Self, Error> {
        options.check()?;
        Ok(Self {
            options: options.clone(),
            iterative: false,
            origin: None,
            window: Window::new(options.window),
            fit: NoiseFit::default(),
            running: None,
        })
    }

    /// An IGMKPF, which estimates the noise density again after every exchange (the paper's "EN").
    /// It ignores [`Options::noise`]: told the density, it would be the GMKPF.
    ///
    /// # Errors
    /// If an option is out of its range.
    pub fn igmkpf(options: &Options) -> Result<Self, Error> {
        let options = Options { noise: None, ..options.clone() };
        Ok(Self { iterative: true, ..Self::gmkpf(&options)? })
    }

    /// The density of a one-way delay that the next exchange will be weighed with.
    pub fn noise(&self) -> Option<&Mixture> {
        self.running.as_ref().map(|(_, noise)| noise)
    }

    /// The posterior density of the offset.
    pub fn posterior(&self) -> Option<Mixture> {
        let (filter, _) = self.running.as_ref()?;
        let origin = self.origin?.offset();
        let moved = |part: &Component| Component { mean: origin + part.mean, ..*part };
        Some(Mixture(filter.posterior.0.iter().map(moved).collect()))
    }

    /// The latest particles, each as an offset and its weight. The weights sum to one.
    pub fn particles(&self) -> impl Iterator<Item = (f64, f64)> {
        let origin = self.origin.map_or(0.0, |origin| origin.offset());
        let filters = self.running.iter().map(|(filter, _)| filter);
        let pairs = filters.flat_map(|filter| filter.particles.iter().zip(&filter.weights));
        pairs.map(move |(particle, weight)| (origin + particle, *weight))
    }

    fn remember(&mut self, exchange: &Exchange) -> Sample {
        let sample = self.origin.get_or_insert_with(|| Origin::at(exchange)).sample(exchange);
        self.window.push(sample);
        sample
    }

    /// Step 1 starts from x̂ = x_ML. Steps 2 to 4 then follow for each exchange of the warm-up.
    fn restart(&mut self) -> Option<()> {
        let mle = stats::mean(self.window.iter().map(Sample::offset))?;
        let origin = self.origin?.offset();
        let start = self.options.start.map_or(mle, |start| start - origin);
        let delays = self.window.iter().flat_map(|sample| sample.delays(start));
        let (noise, delay_variance) = match &self.options.noise {
            Some(known) => (known.clone(), known.variance()),
            None if self.window.len() < 2 => return None,
            None => {
                let spread = variance(delays.clone())?.max(NANOSECOND * NANOSECOND);
                let offset_variance =
                    spread / (self.options.information + 2.0 * self.window.len() as f64);
                (self.fit.first(delays, offset_variance, self.options.components), spread)
            }
        };
        let variance = delay_variance / self.options.information;
        let prior = Component { weight: 1.0, mean: start, variance };
        let process_variance = delay_variance * self.options.process_noise;
        self.running = Some((Gmkpf::new(prior, process_variance, &self.options), noise));
        (0..self.window.len()).for_each(|index| self.advance(self.window[index]));
        Some(())
    }

    /// Step 2 is the GMKPF, and step 3 estimates the observation noise density again.
    fn advance(&mut self, sample: Sample) {
        let Some((filter, noise)) = &mut self.running else { return };
        filter.advance(&sample, noise);
        if self.iterative {
            let offset = filter.posterior.mean();
            let offset_variance = filter.posterior.variance();
            self.fit.again(
                noise,
                self.window.iter().flat_map(|past| past.delays(offset)),
                offset_variance,
            );
        }
    }
}

impl Estimator for ParticleFilter {
    fn absorb(&mut self, exchange: &Exchange) {
        self.absorb_all(std::slice::from_ref(exchange));
    }

    fn absorb_all(&mut self, exchanges: &[Exchange]) {
        let warming = WARM_UP.saturating_sub(self.window.len()).min(exchanges.len());
        let (early, later) = exchanges.split_at(warming);
        for exchange in early {
            self.remember(exchange);
        }
        if warming > 0 {
            self.restart();
        }
        for exchange in later {
            let sample = self.remember(exchange);
            self.advance(sample);
        }
    }

    fn estimate(&self) -> Option<Estimate> {
        let origin = self.origin?.offset();
        let Some((Gmkpf { posterior, .. }, _)) = &self.running else {
            let mle = origin + self.window.first()?.offset();
            return Some(Estimate::new(self.options.start.unwrap_or(mle), None));
        };
        // Step 5 reports the mean and the variance of the posterior.
        Some(Estimate {
            interval: Some(posterior.interval().map(|end| origin + end)),
            ..Estimate::new(origin + posterior.mean(), Some(posterior.variance()))
        })
    }
}
