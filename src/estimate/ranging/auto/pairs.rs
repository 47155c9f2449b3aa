//! The links, gathered by the two nodes that they join.

use std::collections::BTreeSet;

use super::quadratic::Affine;
use crate::estimate::ranging::calibration::slots;
use crate::estimate::ranging::links;
use crate::estimate::ranging::system::{Row, one_distance};
use crate::numeric::order::Order;
use crate::numeric::stats;
use crate::observation::ranging::Range;

/// Two nodes in one deployment. Lengths are in units of the mean reading.
pub(super) struct Pair {
    /// As [`Range::pair`].
    pub key: [usize; 3],
    /// Its links: one or two, or more if it is known at several distances. Where the distance is
    /// known, a row's target is the change that takes its reading there.
    pub rows: Vec<Row>,
    pub distance: Option<f64>,
}

impl Pair {
    /// Whether it says anything about its devices.
    pub fn is_informative(&self) -> bool {
        self.distance.is_some() || self.rows.len() == 2
    }
}

/// The pairs of `ranges`, in order of their keys.
pub(super) fn pairs(ranges: &[Range], length: f64) -> Vec<Pair> {
    let mut links = links(ranges);
    links.order_by_key(Range::pair);
    // Where some pair's distance is not known, its readings tell the gains apart from the biases.
    let is_all_known = links.iter().all(|link| link.distance.is_some());
    let gains_are_held = is_all_known && one_distance(&links).is_some();
    let pair = |links: &[Range]| {
        let mut known: Vec<f64> = links.iter().filter_map(|link| link.distance).collect();
        let distance = stats::median(&mut known);
        let row = |link: &Range| Row {
            slots: slots(link),
            reading: if gains_are_held { 0.0 } else { link.measured / length },
            target: link.distance.or(distance).map_or(0.0, |to| (to - link.measured) / length),
            weight: 1.0,
        };
        let rows = links.iter().map(row).collect();
        Pair { key: links[0].pair(), rows, distance: distance.map(|known| known / length) }
    };
    links.chunk_by(|a, b| a.pair() == b.pair()).map(pair).collect()
}

/// The number of pairs, counting two nodes once however many deployments they met in.
pub(super) fn distinct(pairs: &[Pair]) -> usize {
    pairs.iter().map(|pair| &pair.key[1..]).collect::<BTreeSet<_>>().len()
}

/// d*ᵢⱼ = B_Ti + B_Rj + G_Ti·dᵢⱼ + G_Rj·dᵢⱼ, as a form in the changes from B = 0 and G = ½.
pub(super) fn estimate(row: &Row) -> Affine {
    let terms = row.slots.iter().flat_map(|slot| [(2 * slot, 1.0), (2 * slot + 1, row.reading)]);
    Affine { terms: terms.collect(), constant: row.reading }
}
