//! What the theory says about the graph as it now stands.

use super::learner::Learner;
use super::study::Study;
use crate::estimate::sensors::Calibration;
use crate::simulate::sensors::theory;

/// Limits are worked out for at most this many sources.
const MAX_LIMITS: usize = 8;

pub(super) struct Forecast {
    /// The sets of nodes that hear nobody else.
    pub sources: Vec<Vec<usize>>,
    /// How many independent calibrations those settle on. The references all count as one.
    pub authorities: usize,
    /// In a simulation, the [gain, offset] of each authority.
    pub limits: Vec<[f64; 2]>,
    /// In a simulation of modest size, the eigenvalues of B̄, slowest first.
    pub spectrum: Option<Vec<[f64; 2]>>,
}

impl Forecast {
    pub fn new(study: &Study, learner: &Learner) -> Self {
        let sources = learner.network.sources();
        let referenced =
            |source: &&Vec<usize>| study.references().iter().any(|r| source.contains(r));
        let (pinned, free): (Vec<_>, Vec<_>) = sources.iter().partition(referenced);
        let authorities: Vec<_> = pinned.into_iter().take(1).chain(free).collect();
        let (mut limits, mut spectrum) = (Vec::new(), None);
        if let Some(truth) = study.truth().filter(|truth| truth.scenario.signal_sd > 0.0) {
            // The theorems are about (30), which is (5) where there is no noise.
            let lines = match learner.recursions.last() {
                Some(recursion) => recursion.consensus.calibrations().collect(),
                None => vec![Calibration::IDENTITY; study.sensors()],
            };
            let equivalents: Vec<_> = truth
                .sensors
                .iter()
                .zip(lines)
                .map(|(sensor, line)| sensor.equivalent(line))
                .collect();
            let limit = |source: &&Vec<usize>| {
                theory::limit(&learner.network, source, &truth.sensors, &equivalents)
            };
            limits.extend(authorities.iter().take(MAX_LIMITS).filter_map(limit));
            let (mean, sd) = (truth.scenario.signal_mean, truth.scenario.signal_sd);
            spectrum = theory::spectrum(&learner.network, &truth.sensors, mean, sd);
            // Outages scale Γ, and with it B̄, by the share of messages that arrive (section 3.2).
            spectrum
                .iter_mut()
                .flatten()
                .flatten()
                .for_each(|part| *part *= learner.radio.delivery());
        }
        Self { authorities: authorities.len(), sources, limits, spectrum }
    }

    /// The [gain, offset] that every node must reach, if there is one.
    pub fn limit(&self) -> Option<[f64; 2]> {
        self.limits.first().copied().filter(|_| self.authorities == 1)
    }

    /// The nodes that reach every other. There are none without a spanning tree.
    pub fn centre(&self) -> &[usize] {
        if let [only] = self.sources.as_slice() { only } else { &[] }
    }

    /// The decay of the slowest mode, per unit of step.
    pub fn rate(&self) -> Option<f64> {
        self.spectrum.as_ref()?.first().map(|[real, _]| -real).filter(|&rate| rate > 0.0)
    }

    /// The largest δ at which every |1 + δλ| is below 1, and so the mean recursion (11) is stable.
    pub fn stable_step(&self) -> Option<f64> {
        let bound =
            |[real, imaginary]: &[f64; 2]| -2.0 * real / (real * real + imaginary * imaginary);
        self.spectrum.as_ref()?.iter().map(bound).filter(|&step| step > 0.0).reduce(f64::min)
    }
}
