//! Section 7: one regression line for every pair of devices.

use super::line::Line;
use super::{Calibration, Device, Error, survey, surveyed};
use crate::observation::ranging::Range;

/// Fits one line from readings to distances, and gives half of it to each end of a link.
///
/// # Errors
/// If a range is unsound, or none has a distance.
pub fn uniform(ranges: &[Range]) -> Result<Calibration, Error> {
    let (_, length) = survey(ranges)?;
    // (2): r* = β₁ + β₂·r, solved for the change from r* = r.
    let mut line = Line::default();
    for (range, distance) in surveyed(ranges) {
        line.add(range.measured / length, (distance - range.measured) / length, 1.0);
    }
    let change = line.solve().ok_or(Error::NoKnownDistance)?;
    Ok(Calibration::common(Device::UNCALIBRATED.moved(change.map(|whole| whole / 2.0), length)))
}
