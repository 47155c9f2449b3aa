//! Assigning links to folds for cross-validation.

use std::collections::{BTreeMap, BTreeSet};

use super::hash;
use crate::numeric::order::Order;
use crate::observation::ranging::Range;

/// The number of folds.
pub(crate) const FOLDS: usize = 5;

/// A node with fewer partners than this cannot spare a whole pair and still be fitted.
const MIN_PARTNERS: usize = 3;

/// The fold of each range, whatever their order.
///
/// All the links between two nodes share a fold. They share that pair's own error too, so a fit that
/// had seen some of them would look better on the others than it is. Only where a node has too
/// few partners for that are its links assigned distance by distance.
pub(crate) fn folds(ranges: &[Range]) -> Vec<usize> {
    let ends = |range: &Range| [range.tx.min(range.rx), range.tx.max(range.rx)];
    let mut partners = BTreeMap::new();
    for &node in ranges.iter().map(ends).collect::<BTreeSet<_>>().iter().flatten() {
        *partners.entry(node).or_insert(0) += 1;
    }
    // Links with the same key share a fold.
    let key = |range: &Range| {
        let [a, b] = ends(range);
        let can_spare_pair = partners[&a].min(partners[&b]) >= MIN_PARTNERS;
        let placing = (range.deployment, range.distance.map(f64::to_bits));
        (hash(&[a, b]), (!can_spare_pair).then_some(placing))
    };
    let keys: Vec<_> = ranges.iter().map(key).collect();
    let mut distinct = keys.clone();
    distinct.order_by(Ord::cmp);
    distinct.dedup();
    keys.iter().map(|key| distinct.partition_point(|other| other < key) % FOLDS).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pair_stays_together_unless_it_is_all_that_a_node_has() {
        let clique = (0..5).flat_map(|a| (0..5).map(move |b| (a, b))).filter(|(a, b)| a != b);
        let mut ranges: Vec<_> = clique.map(|(a, b)| Range::new(a, b, 1.0).known(1.0)).collect();
        ranges.extend((1..=5).map(|step| Range::new(0, 9, 1.0).known(step.into())));
        let folds = folds(&ranges);
        for (range, fold) in ranges.iter().zip(&folds).take(20) {
            let back = ranges.iter().position(|back| (back.rx, back.tx) == (range.tx, range.rx));
            assert_eq!(folds[back.unwrap()], *fold);
        }
        assert_eq!(folds[20..].iter().collect::<BTreeSet<_>>().len(), FOLDS);
    }
}
