//! The five rules behind one interface.

use super::Crystal;
use super::drift::DriftFilter;
use super::listing::ListingFilter;
use super::median::half_median;
use crate::observation::tdma::PhaseError;

/// A rule for turning a frame's phase errors into a correction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Never corrects.
    None,
    /// Half the median phase error (of one or two, half the first), rounded toward zero.
    Median,
    /// The note's Listing 1, which starts from x = 0 and P = 1 in every frame.
    KalmanReset,
    /// Listing 1 with x and P kept from frame to frame.
    KalmanPersistent,
    /// A filter of phase and drift, with noise values from the rounding and the [`Crystal`].
    KalmanDrift,
}

impl Method {
    /// Every method, from the simplest to ours.
    pub const ALL: &[Self] =
        &[Self::None, Self::Median, Self::KalmanReset, Self::KalmanPersistent, Self::KalmanDrift];

    /// Its name in settings and results, such as `kalman_reset`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Median => "median",
            Self::KalmanReset => "kalman_reset",
            Self::KalmanPersistent => "kalman_persistent",
            Self::KalmanDrift => "kalman_drift",
        }
    }
}

/// One measurement update of a Kalman filter's phase, equations (5) to (7), in ticks and ticks².
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Update {
    /// The estimate beforehand, x⁻.
    pub prior: f64,
    /// Its variance, P⁻.
    pub prior_variance: f64,
    /// What was measured, z.
    pub measurement: f64,
    /// The variance that the filter assumes for it, R.
    pub noise_variance: f64,
    /// The weight given to it, K.
    pub gain: f64,
    /// The estimate afterwards, x.
    pub estimate: f64,
    /// Its variance, P.
    pub variance: f64,
}

/// The synchronizer of one node.
///
/// Call [`correct`](Self::correct) once a frame. Where the node does not do as it is told, as in a
/// recording of other firmware, call [`propose`](Self::propose) and then [`apply`](Self::apply).
#[derive(Clone, Debug)]
pub struct Synchronizer {
    state: State,
    wanted: f64,
    update: Option<Update>,
}

#[derive(Clone, Debug)]
enum State {
    None,
    Median { scratch: Vec<f64> },
    KalmanReset(ListingFilter),
    KalmanPersistent(ListingFilter),
    KalmanDrift(DriftFilter),
}

impl Synchronizer {
    /// A node that has heard nothing yet. Only [`Method::KalmanDrift`] makes use of `crystal`.
    pub fn new(method: Method, crystal: Crystal) -> Self {
        let state = match method {
            Method::None => State::None,
            Method::Median => State::Median { scratch: Vec::new() },
            Method::KalmanReset => State::KalmanReset(ListingFilter::INITIAL),
            Method::KalmanPersistent => State::KalmanPersistent(ListingFilter::INITIAL),
            Method::KalmanDrift => State::KalmanDrift(DriftFilter::new(crystal)),
        };
        Self { state, wanted: 0.0, update: None }
    }

    /// Takes one frame's phase errors, in order of arrival, and returns how many ticks longer the
    /// node is to sleep.
    pub fn correct(&mut self, heard: &[PhaseError]) -> i64 {
        let ticks = self.propose(heard);
        self.apply(ticks);
        ticks
    }

    /// The first half of [`correct`](Self::correct): absorbs the errors and names a correction.
    pub fn propose(&mut self, heard: &[PhaseError]) -> i64 {
        (self.update, self.wanted) = match &mut self.state {
            State::None => (None, 0.0),
            State::Median { scratch } => (None, half_median(heard, scratch)),
            State::KalmanReset(filter) | State::KalmanPersistent(filter) => {
                (filter.absorb(heard), filter.offset())
            }
            State::KalmanDrift(filter) => (filter.absorb(heard), filter.forecast()),
        };
        match self.state {
            // As integer division does. Two nodes a tick apart would otherwise swap places.
            State::Median { .. } => self.wanted as i64,
            _ => self.wanted.round() as i64,
        }
    }

    /// The second half of [`correct`](Self::correct): ends the frame, in which the node slept
    /// `ticks` longer.
    pub fn apply(&mut self, ticks: i64) {
        match &mut self.state {
            State::None | State::Median { .. } => {}
            State::KalmanReset(filter) => *filter = ListingFilter::INITIAL,
            State::KalmanPersistent(filter) => filter.shift(ticks as f64),
            State::KalmanDrift(filter) => filter.predict(ticks as f64),
        }
    }

    /// The latest correction before it was rounded to a whole tick.
    pub fn unrounded(&self) -> f64 {
        self.wanted
    }

    /// The last Kalman update of the latest frame, if it had one.
    pub fn last_update(&self) -> Option<Update> {
        self.update
    }

    /// A Kalman filter's present variance P of the phase, in ticks².
    pub fn variance(&self) -> Option<f64> {
        match &self.state {
            State::None | State::Median { .. } => None,
            State::KalmanReset(filter) | State::KalmanPersistent(filter) => Some(filter.variance()),
            State::KalmanDrift(filter) => Some(filter.variance()),
        }
    }

    /// How much faster than the network's frames the node's crystal runs, where the method
    /// estimates that.
    pub fn drift_ppm(&self) -> Option<f64> {
        match &self.state {
            State::KalmanDrift(filter) => Some(filter.drift_ppm()),
            _ => None,
        }
    }
}
