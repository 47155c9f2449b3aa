//! An estimator that needs no knowledge of the delay law. It is ours, not the paper's.

mod centred;
mod floored;
mod hypothesis;
mod laws;
mod local_skew;
mod mean_skew;
mod one_sided;
mod steps;

use self::laws::LawAverage;
use self::local_skew::Slope;
use self::mean_skew::MeanSkew;
use self::one_sided::QuietDirection;
use self::steps::{Change, RUN, StepDetector};
use super::window::Window;
use super::{Component, Error, Estimate, Estimator, Mixture, OffsetLine, Options, Origin, Sample};
use crate::numeric::stats;
use crate::observation::twoway::Exchange;

/// The posterior has heavier tails than the Gaussian that stands for it, the more so the fewer
/// the exchanges N. The interval allows for that with a variance larger by the factor 1 + this/N.
const TAIL_ALLOWANCE: f64 = 3.0;

/// Offset, skew and an interval under any delay law, with wrong stamps and clock steps.
///
/// The offset is the posterior mean over a catalogue of delay laws, some with a floor and some
/// without, given the latest [`Options::window`] exchanges since the last clock step. Where only one
/// direction has queues, it is taken from the other. The skew is the slope of a robust line through
/// the whole record, steps left out.
///
/// [`absorb`](Estimator::absorb) costs little, and memory grows only with the clock steps. The
/// work is done by [`estimate`](Estimator::estimate), so call that only when it is wanted.
#[derive(Clone, Debug)]
pub struct Adaptive {
    resolution: f64,
    origin: Option<Origin>,
    window: Window<Sample>,
    /// The last few exchanges are kept exactly, because a step moves the origin.
    latest: Window<Exchange>,
    detector: StepDetector,
    mean_skew: MeanSkew,
    absorbed: usize,
    steps: Vec<usize>,
}

/// An estimate with the reasons for it.
#[derive(Clone, Debug)]
pub(crate) struct Inference {
    pub estimate: Estimate,
    /// The probability of each family of delay laws, the likeliest first; empty where the path
    /// has queues in one direction only.
    pub families: Vec<(&'static str, f64)>,
    /// The slope of the window alone, and its deviation.
    pub recent_skew: Option<(f64, f64)>,
}

impl Adaptive {
    /// An estimator that has seen nothing. Of the options it reads only the window and the resolution.
    ///
    /// # Errors
    /// If an option is out of its range.
    pub fn new(options: &Options) -> Result<Self, Error> {
        options.check()?;

        Ok(Self {
            resolution: options.resolution,
            origin: None,
            window: Window::new(options.window),
            latest: Window::new(RUN),
            detector: StepDetector::default(),
            mean_skew: MeanSkew::new(options.resolution),
            absorbed: 0,
            steps: Vec::new(),
        })
    }

    /// For each clock step found so far, the number of exchanges that came before it.
    pub fn clock_steps(&self) -> &[usize] {
        &self.steps
    }

    /// The skew over the whole record, and its deviation.
    pub(super) fn mean_skew(&self) -> Option<(f64, f64)> {
        self.mean_skew.estimate()
    }

    /// Whether the window has queues in one direction only.
    pub(super) fn is_one_sided(&self) -> bool {
        let both = OffsetLine::fit(&self.window, self.resolution);
        both.and_then(|both| QuietDirection::of(&self.window, both.resolution())).is_some()
    }

    pub(crate) fn infer(&self) -> Option<Inference> {
        let origin = self.origin?.offset();
        let both = OffsetLine::fit(&self.window, self.resolution)?;
        let quiet = QuietDirection::of(&self.window, both.resolution());
        let one_sided =
            quiet.as_ref().and_then(|it| it.offset(&self.window, self.mean_skew.kept()));
        let ((offset, interval), families) = match one_sided {
            Some(found) => (found, Vec::new()),
            None => {
                let (average, posterior) = self.posterior(&both)?;
                ((posterior.mean(), posterior.interval()), average.families)
            }
        };
        let interval = (self.window.len() > 1).then_some(interval);
        let (skew, skew_sd) = self.mean_skew.estimate().unzip();
        let estimate = Estimate { skew, skew_sd, ..Estimate::within(origin, offset, interval) };
        let line = quiet.map_or(both, |quiet| quiet.line);
        Some(Inference {
            estimate,
            families,
            recent_skew: line.slope_sd.map(|sd| (line.slope, sd)),
        })
    }

    /// The average over the laws for the window, and the posterior of the offset at its latest exchange.
    fn posterior(&self, line: &OffsetLine) -> Option<(LawAverage, Mixture)> {
        let window = &self.window;
        let resolution = line.resolution();
        // With the drift taken out, the window's exchanges share the offset at its middle.
        let middle = stats::mean(window.iter().map(|sample| sample.time))?;
        let weigh = |rate: f64| {
            let level = |sample: &Sample| {
                let [up, down] = sample.delays(rate * (sample.time - middle));
                (up, down)
            };
            let (up, down) = window.iter().map(level).collect();
            laws::weigh(up, down, resolution)
        };
        let mut skew = local_skew::posterior(Slope::of_line(line, window.len()));
        let mut average = weigh(skew.mean())?;
        if average.has_sharp_floor
            && let Some(slope) = Slope::of_floors(window, line, &average.inliers)
        {
            skew = local_skew::posterior(Some(slope));
            average = weigh(skew.mean())?;
        }

        // Rounding errors need not average out, so their variance is added whole.
        let rounding = resolution * resolution / 24.0;
        let allowance = 1.0 + TAIL_ALLOWANCE / window.len() as f64;
        let ahead = window.last()?.time - middle;
        let carry = |part: &Component| Component {
            weight: part.weight,
            mean: average.offset + part.mean * ahead,
            variance: allowance * (average.variance + part.variance * ahead * ahead) + rounding,
        };
        let posterior = Mixture(skew.0.iter().map(carry).collect());
        Some((average, posterior))
    }

    /// Forgets all but the last [`RUN`] exchanges, which follow a clock step. The origin moves with
    /// them, since a clock that is first set to the date leaps by decades.
    fn restart(&mut self) {
        self.mean_skew.end_segment(self.window[self.window.len() - RUN].time);
        let origin = self.origin.insert(Origin::at(&self.latest[RUN - 1]));
        self.window.replace(self.latest.iter().map(|exchange| origin.sample(exchange)).collect());
        self.window.iter().for_each(|&sample| self.mean_skew.push(sample));
        self.steps.push(self.absorbed - RUN);
    }
}

impl Estimator for Adaptive {
    fn absorb(&mut self, exchange: &Exchange) {
        let sample = self.origin.get_or_insert_with(|| Origin::at(exchange)).sample(exchange);
        self.window.push(sample);
        self.latest.push(*exchange);
        self.mean_skew.push(sample);
        self.absorbed += 1;
        match self.detector.check(&self.window, self.resolution) {
            Some(Change::Step) => self.restart(),
            Some(Change::Bend) => self.window.keep_latest(2 * RUN),
            None => {}
        }
    }

    fn estimate(&self) -> Option<Estimate> {
        self.infer().map(|inference| inference.estimate)
    }
}
