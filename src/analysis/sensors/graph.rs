//! Who hears whom, where that is chosen from the data.

use std::collections::BTreeSet;

use super::colocation::Colocation;
use super::prepare::Preparation;
use crate::estimate::sensors::{Link, Roles, subsample};
use crate::numeric::order::Order;

/// The automatic number of nearest neighbours. With fewer, the gain that is held overall drains
/// from one end of the network to the other.
const NEAREST_DEGREE: usize = 12;

/// Sensors that share a signal each hear at most this many others, spread over the group.
const MAX_DEGREE: usize = 64;

type Pairs = BTreeSet<(usize, usize)>;

/// Links by position if every sensor has one, and otherwise among all that share a signal.
pub(crate) fn automatic(colocation: &Colocation, degree: Option<usize>) -> Vec<Link> {
    match colocation.preparation.as_ref().and_then(Preparation::positions) {
        Some(positions) => by_position(colocation, &positions, degree),
        None => links(&colocation.grouping.roles, &well_mixed),
    }
}

pub(crate) fn by_position(
    colocation: &Colocation,
    at: &[[f64; 2]],
    degree: Option<usize>,
) -> Vec<Link> {
    let distance = |a: usize, b: usize| libm::hypot(at[a][0] - at[b][0], at[a][1] - at[b][1]);
    links(&colocation.grouping.roles, &|members| nearest(members, degree, &distance))
}

pub(crate) fn by_correlation(colocation: &Colocation, degree: Option<usize>) -> Vec<Link> {
    let distance = |a, b| -colocation.grouping.correlations.between(a, b).unwrap_or(0.0);
    links(&colocation.grouping.roles, &|members| nearest(members, degree, &distance))
}

/// Two-way links among the leaders of each signal, and one-way links to those that only follow.
fn links(roles: &Roles, pairs_among: &dyn Fn(&[usize]) -> Pairs) -> Vec<Link> {
    let pairs = (0..roles.signals()).flat_map(|signal| pairs_among(&roles.leaders(signal)));
    let mut links: Vec<Link> = pairs.flat_map(Link::both_ways).collect();
    for follower in (0..roles.leads.len()).filter(|&sensor| !roles.leads[sensor]) {
        let leaders = roles.leaders(roles.signal[follower]);
        let heard: Vec<_> =
            leaders.iter().copied().filter(|&at| roles.defines_signal(at)).collect();
        // The weight lets it learn as quickly as a leader, however few it hears.
        let weight = (leaders.len().min(MAX_DEGREE) / heard.len().min(MAX_DEGREE)) as f64;
        let link = |index: usize| Link::new(heard[index], follower).weighted(weight);
        links.extend(subsample(heard.len(), MAX_DEGREE).map(link));
    }
    links
}

fn pair(a: usize, b: usize) -> (usize, usize) {
    (a.min(b), a.max(b))
}

/// Every pair, or in a large group those a fixed set of places apart.
fn well_mixed(members: &[usize]) -> Pairs {
    let count = members.len();
    let apart = subsample(count / 2, MAX_DEGREE / 2).map(|offset| offset + 1);
    let around = |apart| (0..count).map(move |at| pair(members[at], members[(at + apart) % count]));
    apart.flat_map(around).collect()
}

/// Each member with its nearest, and the shortest spanning tree so that none is cut off.
fn nearest(
    members: &[usize],
    degree: Option<usize>,
    distance: &dyn Fn(usize, usize) -> f64,
) -> Pairs {
    let from = |a: usize| {
        let others = members.iter().filter(|&&b| b != a);
        others.map(|&b| (distance(a, b), a, b)).collect::<Vec<_>>()
    };
    let mut pairs = Pairs::new();
    for &member in members {
        let mut others = from(member);
        others.order_by(|a, b| a.0.total_cmp(&b.0));
        pairs.extend(
            others.iter().take(degree.unwrap_or(NEAREST_DEGREE)).map(|&(_, a, b)| pair(a, b)),
        );
    }
    // Prim's algorithm: for each member outside the tree, its shortest way in.
    let mut outside = members.first().map_or_else(Vec::new, |&first| from(first));
    while let Some(at) = (0..outside.len()).min_by(|&a, &b| outside[a].0.total_cmp(&outside[b].0)) {
        let (_, inside, joined) = outside.swap_remove(at);
        pairs.insert(pair(inside, joined));
        for way in outside.iter_mut().filter(|way| distance(joined, way.2) < way.0) {
            *way = (distance(joined, way.2), joined, way.2);
        }
    }
    pairs
}
