//! A robust central fit of every sensor to the references, or to the signal that they all share.
//!
//! Two steps alternate: the signal is the weighted mean of the calibrated readings, and each
//! sensor's line is the weighted regression of that signal on its readings. Weights are 1 for all
//! but outliers, so on clean data this is least squares, less the bias that a sensor's white
//! noise would put into its slope. That is the correction that (30) makes to (5).

mod chain;
mod member;
mod solver;
mod sums;
pub(super) mod weights;

use self::solver::Solver;
use super::{Calibration, Roles, SensorError};
use crate::observation::sensors::Readings;

/// The set-up of a central fit.
#[derive(Clone, Debug)]
pub struct Batch {
    references: Vec<usize>,
    offsets_only: bool,
}

/// One sensor's calibration, and how far it can be trusted.
///
/// Standard errors come from a jackknife that leaves out each tenth of the sensor's record in
/// turn, so they allow for errors that persist from sample to sample. They have nine degrees of
/// freedom, and cannot reveal an error that lasts as long as the record.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SensorFit {
    /// The fitted line.
    pub calibration: Calibration,
    /// The standard error of its slope: zero where that was held, and `None` where one tenth of
    /// the record alone determines it.
    pub slope_se: Option<f64>,
    /// The standard error of its intercept.
    pub intercept_se: Option<f64>,
    /// The root mean square of the calibrated readings less the signal, outliers apart.
    pub residual_rms: f64,
    /// The number of samples at which the sensor could be compared.
    pub samples: usize,
    /// How many of those were outliers, and given less than half weight.
    pub outliers: usize,
}

impl SensorFit {
    /// A 95 % margin in standard errors: Student's t for the jackknife's nine degrees of freedom.
    pub(crate) const T_95: f64 = 2.262;
}

impl Batch {
    /// A fit to the sensors' common signal. Its scale and zero are those of the average sensor:
    /// the mean slope is 1, and the mean correction at each sensor's mean reading is 0.
    pub fn blind() -> Self {
        Self::against(&[])
    }

    /// A fit to the mean of the sensors with these indices, which are left as they are. A sensor
    /// that never meets them is fitted to those that do, and inherits their errors.
    pub fn against(references: &[usize]) -> Self {
        Self { references: references.into(), offsets_only: false }
    }

    /// Holds every slope at 1, for a signal that varies too little to reveal gains.
    pub fn offsets_only(self) -> Self {
        Self { offsets_only: true, ..self }
    }

    /// The fit of each sensor, or `None` for one that never varies or cannot be compared.
    pub fn fit(&self, readings: &Readings) -> Result<Vec<Option<SensorFit>>, SensorError> {
        for &reference in &self.references {
            SensorError::check_index(reference, readings.sensors())?;
        }
        let roles = Roles::together(readings.sensors(), &self.references);
        Ok(Self::fit_roles(readings, &roles, self.offsets_only))
    }

    /// As [`fit`](Self::fit), for sensors that may measure several signals.
    pub(crate) fn fit_roles(
        readings: &Readings,
        roles: &Roles,
        offsets_only: bool,
    ) -> Vec<Option<SensorFit>> {
        let mut fits = vec![None; readings.sensors()];
        for signal in 0..roles.signals() {
            for (sensor, fit) in Solver::start(readings, roles, signal, offsets_only).solve() {
                fits[sensor] = fit;
            }
            if !roles.references.is_empty() {
                chain::extend(readings, roles, signal, offsets_only, &mut fits);
            }
        }
        fits
    }
}
