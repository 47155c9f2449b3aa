//! What it means to be in sync.

use crate::observation::tdma::{Slot, Transmission};

/// The neighbours that break the invariant: whenever a node sends, each of its neighbours is in the
/// same slot. The network is in sync while this is empty for every transmission.
///
/// ```
/// use motewise::estimate::tdma::out_of_slot;
/// use motewise::observation::tdma::{Slot::Active, Transmission};
///
/// // The last row of Heidarian's Table 4.
/// let row = Transmission::new(1, 1, vec![(0, Active(1)), (2, Active(0)), (3, Active(1))]);
/// assert_eq!(out_of_slot(&row).collect::<Vec<_>>(), [2]);
/// ```
pub fn out_of_slot(transmission: &Transmission) -> impl Iterator<Item = usize> {
    let expected = Slot::Active(transmission.slot());
    let neighbours = transmission.neighbours().iter();
    neighbours.filter(move |(_, slot)| *slot != expected).map(|&(node, _)| node)
}
