//! The network, with its groups.

use crate::estimate::clocks::{Comparison, Verdict};
use crate::lab::clocks::bank::Method;
use crate::lab::clocks::run::ClockRun;
use crate::lab::clocks::{ACCURATE, MEET};
use crate::scene::{Colour, Edge, Graph, Panel, Pick, Stroke, Tool, ToolEffect, Vertex};
use crate::simulate::clocks::Layout;
use crate::simulate::topology::circle;

/// With more links than this, or with moving nodes, only recent meetings are drawn.
const MAX_EDGES: usize = 2_000;

/// Links that could be used but have not been are drawn if there are no more than this.
const MAX_IDLE_EDGES: usize = 400;

/// A panel is wider than it is high.
const RING_ASPECT: f64 = 1.5;

pub fn panel(run: &ClockRun) -> Panel {
    let plan = &run.plan;
    let moves = plan.simulated.as_ref().is_some_and(|world| world.field.moves());
    let mut edges = idle(run);
    edges.extend(if moves || run.bank.confidence.link_count() > MAX_EDGES {
        recent(run)
    } else {
        met(run)
    });
    edges.extend(run.watched_round().map(|round| messages(run, round)).unwrap_or_default());
    edges.extend(latest(run));
    let graph = Graph {
        vertices: vertices(run),
        edges,
        bounds: moves.then_some([0.0, 0.0, 1.0, 1.0]),
        starred: if plan.anchors.is_empty() { "reference" } else { "accurate clock" }.into(),
        ..Graph::default()
    };
    let panel = Panel::new("network", "Network", 4, graph).caption(
        "Nodes that a chain of meetings links form a group, and share a colour behind them.",
    );
    let tool = |label: &str, hint: &str, pick, effect| Tool {
        label: label.into(),
        hint: hint.into(),
        pick,
        effect,
    };
    if plan.simulated.is_none() {
        let set = ToolEffect::Set("reference".into());
        return panel.tool(tool("Reference", "Click a node to measure from it.", Pick::Node, set));
    }
    let (meet, accurate) =
        (ToolEffect::Intervene(MEET.into()), ToolEffect::Intervene(ACCURATE.into()));
    panel.tool(tool("Meet", "Click two nodes to make them meet.", Pick::TwoNodes, meet)).tool(tool(
        "Accurate",
        "Click a node to make it an accurate clock.",
        Pick::Node,
        accurate,
    ))
}

fn vertices(run: &ClockRun) -> Vec<Vertex> {
    let (plan, time) = (&run.plan, run.plan.time_after(run.events));
    let places = match plan.simulated.as_ref().filter(|world| world.layout != Layout::Random) {
        Some(world) => (0..plan.model.nodes).map(|node| world.field.position(node, time)).collect(),
        None => ring(run.bank.groups.seats()),
    };
    let vertex = |(node, at)| Vertex {
        node,
        at,
        group: run.bank.groups.label(node).map(Colour::Series),
        ..Vertex::default()
    };
    let mut vertices: Vec<Vertex> = places.into_iter().enumerate().map(vertex).collect();
    let reference = plan.reference().filter(|_| plan.anchors.is_empty());
    plan.anchors_after(run.events).chain(reference).for_each(|node| vertices[node].starred = true);
    run.latest()
        .iter()
        .flat_map(|event| event.nodes())
        .for_each(|node| vertices[node].active = true);
    vertices
}

/// Places for nodes that have none of their own, so that groups draw together as they form.
fn ring(seats: &[usize]) -> Vec<[f64; 2]> {
    let mut places = vec![[0.0; 2]; seats.len()];
    seats
        .iter()
        .zip(circle(seats.len()))
        .for_each(|(&node, [x, y])| places[node] = [RING_ASPECT * x, y]);
    places
}

fn idle(run: &ClockRun) -> Vec<Edge> {
    let links = run.plan.simulated.as_ref().map_or(&[][..], |world| &world.field.topology.links);
    let unused =
        |&&(a, b): &&(usize, usize)| run.bank.confidence.links(a).iter().all(|link| link.0 != b);
    let edge = |&(a, b): &(usize, usize)| Edge {
        stroke: Stroke::Dotted,
        width: 0.6,
        ..Edge::new(a, b, Colour::Muted)
    };
    links.iter().filter(|_| links.len() <= MAX_IDLE_EDGES).filter(unused).map(edge).collect()
}

/// Every pair that has met, the thicker the more often.
fn met(run: &ClockRun) -> Vec<Edge> {
    let confidence = &run.bank.confidence;
    let links = || {
        (0..confidence.nodes())
            .flat_map(|a| confidence.links(a).iter().map(move |&(b, weight)| (a, b, weight)))
    };
    let heaviest =
        links().map(|link| link.2).fold(4.0 * run.plan.model.noise_sd.powi(-2), f64::max);
    let edge = |(a, b, weight): (usize, usize, f64)| Edge {
        width: 0.6 + 2.0 * (weight / heaviest) as f32,
        ..Edge::new(a, b, Colour::Muted)
    };
    links().filter(|link| link.0 < link.1).map(edge).collect()
}

/// About one meeting for every second node.
fn recent(run: &ClockRun) -> Vec<Edge> {
    let events = run.plan.log.events[..run.events].iter().rev();
    let pairs = events.flat_map(|event| event.readings.windows(2)).take(run.plan.model.nodes / 2);
    pairs.map(|pair| Edge::new(pair[0].node, pair[1].node, Colour::Muted)).collect()
}

/// The links that the latest event's correction has crossed by this round, one hop in each.
fn messages(run: &ClockRun, round: usize) -> Vec<Edge> {
    let confidence = &run.bank.confidence;
    let mut front: Vec<usize> = run.latest().iter().flat_map(|event| event.nodes()).collect();
    let mut reached = vec![false; confidence.nodes()];
    front.iter().for_each(|&node| reached[node] = true);
    let mut edges = Vec::new();
    for _ in 1..round.min(confidence.nodes()) {
        for from in std::mem::take(&mut front) {
            for &(to, _) in confidence.links(from) {
                if !std::mem::replace(&mut reached[to], true) {
                    let name = "correction".into();
                    edges.push(Edge {
                        directed: true,
                        width: 1.6,
                        name,
                        ..Edge::new(from, to, Colour::Good)
                    });
                    front.push(to);
                }
            }
        }
    }
    edges
}

fn latest(run: &ClockRun) -> Vec<Edge> {
    let method = if run.bank.runs(Method::Kalman) { Method::Kalman } else { Method::Direct };
    let edge = |each: &Comparison| {
        let colour = if each.verdict == Verdict::Rejected { Colour::Bad } else { Colour::Accent };
        Edge { width: 3.0, ..Edge::new(each.against, each.node, colour) }
    };
    run.bank.comparisons(method).iter().map(edge).collect()
}
