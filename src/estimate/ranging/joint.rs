//! Sections 5.2 and 7.3: all devices at once.

use super::{Calibration, Device, Error, gauge, sparse, survey};
use crate::observation::ranging::Range;

/// The relative residual at which the fit is as good as a direct solver's.
const TOLERANCE: f64 = 1e-12;

/// Fits every transmitter and every receiver by one least-squares problem.
///
/// The time is proportional to the number of links. The links fix only sums of a transmitter's
/// and a receiver's parameters, so of the equally good solutions this is the one nearest B = 0
/// and G = ½, with B counted in units of the mean reading.
///
/// # Errors
/// If a range is unsound, none has a distance, or the solver does not converge.
pub fn joint(ranges: &[Range]) -> Result<Calibration, Error> {
    let (nodes, length) = survey(ranges)?;
    // (7): r* = B_T + B_R + G_T·r + G_R·r for each link, stacked as (8): Ax = b.
    let rows = gauge::rows(ranges, length);
    let mut changes = vec![[0.0; 2]; 2 * nodes];
    sparse::solve(&rows, 0.0, TOLERANCE, &mut changes)?;
    Ok(from_changes(gauge::shortest(&rows, changes), length))
}

/// The calibration whose devices differ from the uncalibrated ones by `changes`.
pub(super) fn from_changes(changes: Vec<Option<[f64; 2]>>, length: f64) -> Calibration {
    let moved = |change: Option<_>| Some(Device::UNCALIBRATED.moved(change?, length));
    Calibration::individual(changes.into_iter().map(moved).collect(), Device::UNCALIBRATED)
}
