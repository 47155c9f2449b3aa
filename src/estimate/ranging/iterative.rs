//! Section 7.1: every receiver against one transmitter, then every transmitter against one
//! receiver.

use super::line::Line;
use super::mean::fit_receivers;
use super::{Calibration, Device, Error, survey, surveyed};
use crate::observation::ranging::Range;

/// The two devices that iterative calibration trusts. By default each is the one with the most
/// surveyed links.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct References {
    transmitter: Option<usize>,
    receiver: Option<usize>,
}

impl References {
    /// The nodes of the paper's transmitter A and receiver B; `None` leaves one to the default.
    pub fn new(transmitter: Option<usize>, receiver: Option<usize>) -> Self {
        Self { transmitter, receiver }
    }

    /// The reference transmitter and receiver for these ranges.
    pub(crate) fn resolve(self, ranges: &[Range]) -> Result<[usize; 2], Error> {
        let (nodes, _) = survey(ranges)?;
        let (mut sent, mut heard) = (vec![0; nodes], vec![0; nodes]);
        for (range, _) in surveyed(ranges) {
            sent[range.tx] += 1;
            heard[range.rx] += 1;
        }
        let pick = |chosen: Option<usize>, counts: &[usize], role| {
            let busiest = || (0..nodes).rev().max_by_key(|&node| counts[node]);
            let active = |&node: &usize| counts.get(node).is_some_and(|&count| count > 0);
            chosen.or_else(busiest).filter(active).ok_or(Error::IdleReference(role))
        };
        let a = pick(self.transmitter, &sent, "transmitter")?;
        // The second pass builds on B's calibration, so B should be one of those that heard A.
        let mut candidates = vec![0; nodes];
        for (range, _) in surveyed(ranges).filter(|(range, _)| range.tx == a) {
            candidates[range.rx] = heard[range.rx];
        }
        let counts = if self.receiver.is_some() { &heard } else { &candidates };
        Ok([a, pick(self.receiver, counts, "receiver")?])
    }
}

/// Calibrates the receivers against one transmitter, and then the transmitters against one
/// receiver.
///
/// In a single deployment a device meets its reference at one distance, which cannot separate
/// bias from gain. It then gets the pair nearest B = 0 and G = ½, with B counted in units of the
/// mean reading. A device that never met its reference stays uncalibrated.
///
/// # Errors
/// If a range is unsound, none has a distance, or a chosen reference has no surveyed link.
pub fn iterative(ranges: &[Range], references: References) -> Result<Calibration, Error> {
    let (nodes, length) = survey(ranges)?;
    let [a, b] = references.resolve(ranges)?;
    let receivers =
        fit_receivers(surveyed(ranges).filter(|(range, _)| range.tx == a), nodes, length);

    let reference = receivers[b].unwrap_or(Device::UNCALIBRATED);
    let mut lines = vec![Line::default(); nodes];
    for (range, distance) in surveyed(ranges).filter(|(range, _)| range.rx == b) {
        let so_far = reference.share(range.measured) + Device::UNCALIBRATED.share(range.measured);
        lines[range.tx].add(range.measured / length, (distance - so_far) / length, 1.0);
    }
    let transmitter = |node: usize| {
        let change = if node == a { [0.0; 2] } else { lines[node].solve()? };
        Some(Device::UNCALIBRATED.moved(change, length))
    };
    let devices = (0..nodes).flat_map(|node| [transmitter(node), receivers[node]]);
    Ok(Calibration::individual(devices.collect(), Device::UNCALIBRATED))
}
