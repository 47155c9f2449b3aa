//! Finding the vertex or edge under the pointer, and putting it into words.

use super::Map;
use crate::draw::geometry::{Point, between, distance, foot};
use crate::draw::hit::{Hit, REACH, Spot};
use crate::scene::{Graph, NodeInfo, Pick};

/// The first half of a graph's [`Spot`] is one of these, and the second half an index.
const VERTEX: usize = 0;
const EDGE: usize = 1;

pub fn nearest(graph: &Graph, map: &Map, pointer: Point, pick: Option<Pick>) -> Option<Spot> {
    let closest = |kind: usize, reach: f64, gaps: &mut dyn Iterator<Item = Option<f64>>| {
        let near =
            gaps.enumerate().filter_map(|(n, gap)| Some((n, gap.filter(|&gap| gap <= reach)?)));
        near.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(n, _)| Spot(kind, n))
    };
    let vertex = |margin: f64| {
        let mut gaps = map.places.iter().map(|at| Some(distance(pointer, (*at)?)));
        closest(VERTEX, map.radius + margin, &mut gaps)
    };
    let edge = |reach: f64| {
        let ends = graph.edges.iter().map(|edge| map.ends(edge));
        closest(EDGE, reach, &mut ends.map(|ends| Some(distance(pointer, foot(pointer, ends?)))))
    };
    match pick {
        Some(Pick::Link) => vertex(0.0).or_else(|| edge(REACH)),
        Some(Pick::Node | Pick::TwoNodes) => vertex(REACH).or_else(|| edge(3.0)),
        None => vertex(4.0).or_else(|| edge(4.0)).or_else(|| vertex(REACH)),
    }
}

/// What the keyboard visits: the edges for a tool that picks links, and otherwise the vertices.
pub fn stops(graph: &Graph, pick: Option<Pick>) -> Vec<Spot> {
    let (kind, count) = match pick {
        Some(Pick::Link) => (EDGE, graph.edges.len()),
        _ => (VERTEX, graph.vertices.len()),
    };
    (0..count).map(|index| Spot(kind, index)).collect()
}

pub fn describe(graph: &Graph, map: &Map, nodes: &[NodeInfo], spot: Spot) -> Option<Hit> {
    let Spot(kind, index) = spot;
    if kind == VERTEX {
        let vertex = graph.vertices.get(index)?;
        let mut hit = Hit::new(map.place(index)?, Some([vertex.node; 2]), nodes);
        for (applies, role) in [(vertex.starred, &graph.starred), (vertex.faded, &graph.faded)] {
            if applies && !role.is_empty() {
                hit.title += &format!(", {role}");
            }
        }
        return Some(hit);
    }
    let edge = graph.edges.get(index)?;
    let [from, to] = map.ends(edge)?;
    let [a, b] = [graph.vertices.get(edge.ends[0])?.node, graph.vertices.get(edge.ends[1])?.node];
    let mut hit = Hit::new(between(from, to, 0.5), Some([a, b]), nodes);
    let joint = if edge.directed { "→" } else { "–" };
    hit.title = format!("Link {} {joint} {}", nodes.get(a)?.id, nodes.get(b)?.id);
    hit.colour = Some(edge.colour);
    hit.lines.extend((!edge.name.is_empty()).then(|| edge.name.clone()));
    Some(hit)
}
