//! The Kalman filter of (1) and (2), with skew as a second state.

use super::sample::{RESOLUTION, WARM_UP, variance};
use super::{Error, Estimate, Estimator, Frame, Options, Sample};
use crate::observation::twoway::Exchange;

/// The most that the prior lets the offset drift during the warm-up, in deviations of a delay.
/// Any more is no less vague, and would cost the covariance its precision.
const MAX_PRIOR_DRIFT: f64 = 1e4;

/// The best linear estimator of offset and skew. It sees only the variance of the delays, so one
/// wrong stamp moves it as far as it moves a mean.
///
/// With [`Options::skew_sd`] zero and the noise known, its variance is the
/// [posterior Cramér–Rao bound](super::bounds::pcrb).
#[derive(Clone, Debug)]
pub struct Kalman {
    options: Options,
    first: Vec<Sample>,
    running: Option<(Frame, State)>,
}

/// Variances are in units of σₙ², so the gains do not depend on how well σₙ² is known.
#[derive(Clone, Copy, Debug)]
struct State {
    time: f64,
    offset: f64,
    skew: f64,
    offset_variance: f64,
    covariance: f64,
    skew_variance: f64,
    count: u64,
    /// The sum of squared innovations, each over its variance.
    surprise: f64,
}

impl Kalman {
    /// A filter that has seen nothing.
    ///
    /// # Errors
    /// If an option is out of its range.
    pub fn new(options: &Options) -> Result<Self, Error> {
        options.check()?;
        Ok(Self { options: options.clone(), first: Vec::new(), running: None })
    }

    fn known_variance(&self) -> Option<f64> {
        self.options.noise.as_ref().map(super::Mixture::variance)
    }

    /// The state after the exchanges of the warm-up so far.
    fn restart(&self, frame: &Frame) -> State {
        let (first, last) = (self.first[0], self.first[self.first.len() - 1]);
        // Round trips show the spread of the delays whatever the offset and the skew are.
        let seen = || variance(self.first.iter().map(Sample::round_trip)).map(|both| both / 2.0);
        let drift = self.options.skew_sd * (last.time - first.time).abs();
        let delay_sd = self.known_variance().or_else(seen).unwrap_or(0.0).sqrt();
        let delay_sd = delay_sd.max(drift / MAX_PRIOR_DRIFT).max(RESOLUTION);
        let mut state = State {
            time: first.time,
            offset: self.options.start.map_or(first.offset(), |start| start - frame.offset()),
            skew: 0.0,
            offset_variance: 1.0 / self.options.information,
            covariance: 0.0,
            skew_variance: (self.options.skew_sd / delay_sd).powi(2),
            count: 0,
            surprise: 0.0,
        };
        self.first.iter().for_each(|sample| state.advance(sample, self.options.process_noise));
        state
    }
}

impl State {
    fn advance(&mut self, sample: &Sample, process_noise: f64) {
        // (1): the offset drifts at its skew, and wanders by σᵥ².
        let elapsed = sample.time - self.time;
        self.time = sample.time;
        self.offset += self.skew * elapsed;
        self.offset_variance +=
            elapsed * (2.0 * self.covariance + elapsed * self.skew_variance) + process_noise;
        self.covariance += elapsed * self.skew_variance;

        // (2): all that U and V say of the offset is in (U − V)/2, whose variance is σₙ²/2.
        let innovation = sample.offset() - self.offset;
        let spread = self.offset_variance.max(0.0) + 0.5;
        self.offset += self.offset_variance / spread * innovation;
        self.skew += self.covariance / spread * innovation;
        self.skew_variance = (self.skew_variance - self.covariance.powi(2) / spread).max(0.0);
        self.offset_variance = self.offset_variance.max(0.0) * 0.5 / spread;
        self.covariance *= 0.5 / spread;
        self.surprise += innovation * innovation / spread;
        self.count += 1;
    }
}

impl Estimator for Kalman {
    fn absorb(&mut self, exchange: &Exchange) {
        match &mut self.running {
            Some((frame, state)) if self.first.len() == WARM_UP => {
                state.advance(&frame.sample(exchange), self.options.process_noise);
            }
            warming => {
                let frame = warming.map_or_else(|| Frame::at(exchange), |(frame, _)| frame);
                self.first.push(frame.sample(exchange));
                self.running = Some((frame, self.restart(&frame)));
            }
        }
    }

    fn estimate(&self) -> Option<Estimate> {
        let (frame, state) = self.running?;
        let seen = (state.count > 2).then(|| state.surprise / (state.count - 1) as f64);
        let unit = self.known_variance().or(seen);
        let has_skew = self.options.skew_sd > 0.0 && state.time != self.first[0].time;
        let variance = unit.map(|unit| unit * state.offset_variance);
        Some(Estimate {
            skew: has_skew.then_some(state.skew),
            skew_sd: unit.filter(|_| has_skew).map(|unit| (unit * state.skew_variance).sqrt()),
            ..Estimate::new(frame.offset() + state.offset, variance)
        })
    }
}
