//! Section 7.2: each receiver against the average transmitter.

use super::line::Line;
use super::{Calibration, Device, Error, survey, surveyed};
use crate::observation::ranging::Range;

/// Fits each receiver to all that it heard, and leaves every transmitter uncalibrated.
///
/// # Errors
/// If a range is unsound, or none has a distance.
pub fn mean(ranges: &[Range]) -> Result<Calibration, Error> {
    let (nodes, length) = survey(ranges)?;
    let receivers = fit_receivers(surveyed(ranges), nodes, length);
    let devices = receivers.into_iter().flat_map(|rx| [Some(Device::UNCALIBRATED), rx]);
    Ok(Calibration::individual(devices.collect(), Device::UNCALIBRATED))
}

/// Each node's receiver, from links whose transmitters are taken to have B = 0 and G = ½.
pub(super) fn fit_receivers<'a>(
    links: impl Iterator<Item = (&'a Range, f64)>,
    nodes: usize,
    length: f64,
) -> Vec<Option<Device>> {
    let mut lines = vec![Line::default(); nodes];
    for (range, distance) in links {
        lines[range.rx].add(range.measured / length, (distance - range.measured) / length, 1.0);
    }
    lines.iter().map(|line| Some(Device::UNCALIBRATED.moved(line.solve()?, length))).collect()
}
