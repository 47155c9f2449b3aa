//! Choosing who hears whom.

use std::collections::BTreeSet;

use super::study::Study;
use crate::estimate::sensors::groups::Roles;
use crate::estimate::sensors::{Link, spread_out};
use crate::lab::{LabError, Settings, Setup};
use crate::simulate::sensors::{Layout, Shape};
use crate::simulate::topology::circle;

/// The automatic number of neighbours in a random digraph, and among nearest ones. With few near
/// neighbours, the gain that is held overall drains from one end of the network to the other.
const RANDOM_DEGREE: usize = 3;
const NEAREST_DEGREE: usize = 12;

/// Sensors that share a signal each hear at most this many others, spread over the group.
const MAX_DEGREE: usize = 64;

/// The family of graphs that `topology` names, if it is one that needs no data.
pub(super) fn shape(settings: &Settings) -> Option<Shape> {
    Some(match settings.text("topology") {
        "random" => random(settings),
        "ring" => Shape::Ring,
        "line" => Shape::Line,
        "grid" => Shape::Grid,
        "geometric" => Shape::Geometric,
        "complete" => Shape::Complete,
        "split" => Shape::Split,
        _ => return None,
    })
}

fn random(settings: &Settings) -> Shape {
    Shape::Random { degree: settings.auto_integer("degree").unwrap_or(RANDOM_DEGREE) }
}

pub(super) fn layout(
    study: &Study,
    Setup { settings, seed, .. }: &Setup,
) -> Result<Layout, LabError> {
    let topology = settings.text("topology");
    let simulated = study.truth().is_some();
    if let Some(shape) =
        shape(settings).or((simulated && topology == "auto").then(|| random(settings)))
    {
        return Ok(Layout::of(shape, study.sensors(), *seed));
    }
    let positions = match study.recording() {
        Some(recording) => recording.positions(),
        None => Some(Layout::of(Shape::Geometric, study.sensors(), *seed).positions),
    };
    let roles = &study.diagnosis.roles;
    let degree = settings.auto_integer("degree").unwrap_or(NEAREST_DEGREE);
    let links = match (topology, &positions) {
        ("correlation", _) => {
            let correlation = |a, b| study.diagnosis.correlations.between(a, b).unwrap_or(0.0);
            links(roles, &|members| nearest(members, degree, &|a, b| -correlation(a, b)))
        }
        (_, Some(at)) => {
            let distance =
                |a: usize, b: usize| libm::hypot(at[a][0] - at[b][0], at[a][1] - at[b][1]);
            links(roles, &|members| nearest(members, degree, &distance))
        }
        ("positions", None) => {
            return Err(LabError::unusable(
                "A graph by position needs a place for every sensor: add a file of id, x and y.",
            ));
        }
        (_, None) => links(roles, &well_mixed),
    };
    Ok(Layout::new(positions.unwrap_or_else(|| circle(study.sensors())), links))
}

type Pairs = BTreeSet<(usize, usize)>;

/// Two-way links among the leaders of each signal, and one-way links to those that only follow.
fn links(roles: &Roles, pairs_among: &dyn Fn(&[usize]) -> Pairs) -> Vec<Link> {
    let pairs = (0..roles.signals()).flat_map(|signal| pairs_among(&roles.leaders(signal)));
    let mut links: Vec<Link> = pairs.flat_map(Layout::both_ways).collect();
    for follower in (0..roles.leads.len()).filter(|&sensor| !roles.leads[sensor]) {
        let leaders = roles.leaders(roles.signal[follower]);
        let is_heard =
            |leader: &usize| roles.references.is_empty() || roles.references.contains(leader);
        let heard: Vec<usize> = leaders.iter().copied().filter(is_heard).collect();
        // However few it hears, it is to learn as quickly as a leader.
        let weight = (leaders.len().min(MAX_DEGREE) / heard.len().min(MAX_DEGREE)) as f64;
        let link = |index: usize| Link::new(heard[index], follower).weighted(weight);
        links.extend(spread_out(heard.len(), MAX_DEGREE).map(link));
    }
    links
}

fn pair(a: usize, b: usize) -> (usize, usize) {
    (a.min(b), a.max(b))
}

/// Every pair, or in a large group those a fixed set of places apart.
fn well_mixed(members: &[usize]) -> Pairs {
    let count = members.len();
    let apart = spread_out(count / 2, MAX_DEGREE / 2).map(|offset| offset + 1);
    let around = |apart| (0..count).map(move |at| pair(members[at], members[(at + apart) % count]));
    apart.flat_map(around).collect()
}

/// Each member with its nearest, and the shortest spanning tree so that none is cut off.
fn nearest(members: &[usize], degree: usize, distance: &dyn Fn(usize, usize) -> f64) -> Pairs {
    let from = |a: usize| {
        let others = members.iter().filter(|&&b| b != a);
        others.map(|&b| (distance(a, b), a, b)).collect::<Vec<_>>()
    };
    let mut pairs = Pairs::new();
    for &member in members {
        let mut others = from(member);
        others.sort_by(|a, b| a.0.total_cmp(&b.0));
        pairs.extend(others.iter().take(degree).map(|&(_, a, b)| pair(a, b)));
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
