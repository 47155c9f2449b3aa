//! Colours, words and marks that the lab's panels share.

use std::ops::Range;

use crate::estimate::tdma::Method;
use crate::format;
use crate::observation::Nodes;
use crate::scene::{Axis, Chart, Colour, Edge, Layer, Mark, Offer, Pick, Stroke, Tool, ToolEffect};

/// A panel with a row or a line for each node shows no more than this many.
const MAX_SHOWN: usize = 10;

/// A large clique has thousands of links. No more than this many of each kind are drawn.
const MAX_EDGES: usize = 400;

pub fn colour(method: Method) -> Colour {
    match method {
        Method::None => Colour::Muted,
        Method::KalmanDrift => Colour::Series(0),
        Method::KalmanReset => Colour::Series(1),
        Method::Median => Colour::Series(2),
        Method::KalmanPersistent => Colour::Series(8),
    }
}

/// A method's line. `kalman_persistent` runs on top of `kalman_reset`, which must show through.
pub fn line(points: Vec<[f64; 2]>, method: Method) -> Layer {
    let line = Layer::line(points, colour(method)).name(method.name());
    if method == Method::KalmanPersistent { line.dotted() } else { line }
}

/// "under median". The name `none` would turn such a sentence into its opposite.
pub fn under(method: Method) -> String {
    match method {
        Method::None => "with no synchronizer".into(),
        _ => format!("under {}", method.name()),
    }
}

/// "2.35 ticks".
pub fn ticks(ticks: f64) -> String {
    format::quantity(ticks, "ticks")
}

/// "1 tick", "6 ticks", without the sign.
pub fn whole_ticks(ticks: i64) -> String {
    format::counted(ticks.unsigned_abs() as usize, "tick")
}

/// What a node does about a correction: "sleeps 2 ticks longer".
pub fn sleeps(correction: i64) -> String {
    match correction.signum() {
        0 => "makes no correction".into(),
        1 => format!("sleeps {} longer", whole_ticks(correction)),
        _ => format!("wakes {} earlier", whole_ticks(correction)),
    }
}

/// "node 2", "nodes 0 and 3".
pub fn named(nodes: &[usize], ids: &Nodes) -> String {
    let names: Vec<&str> = nodes.iter().map(|&node| ids.id(node)).collect();
    format!("node{} {}", if nodes.len() == 1 { "" } else { "s" }, format::list(&names, 4))
}

/// As many of `count` nodes as a panel can show, around `centre`.
pub fn around(centre: usize, count: usize) -> Range<usize> {
    let first = centre.saturating_sub(MAX_SHOWN / 2).min(count.saturating_sub(MAX_SHOWN));
    first..count.min(first + MAX_SHOWN)
}

/// An empty chart of signed phase errors up to ±`reach`, with the guard band shaded.
pub fn guard_band_chart(frames: Axis, guard: f64, reach: f64) -> Chart {
    let mut chart = Chart::new(frames, Axis::new("Phase error", "ticks").range(-reach, reach));
    add_guard_band(&mut chart, -guard, guard);
    chart
}

pub fn add_guard_band(chart: &mut Chart, low: f64, high: f64) {
    let band = Mark::Rects(vec![[f64::NEG_INFINITY, low, f64::INFINITY, high]]);
    chart.add(Layer::new(band, Colour::Good).opacity(0.1));
    for edge in [low, high].into_iter().filter(|&edge| edge != 0.0) {
        chart.add(Layer::new(Mark::Horizontal(edge), Colour::Ink).dashed().size(1.0));
    }
    let frames = chart.x.range.map(Option::unwrap_or_default);
    let texts = vec![([frames[1], high], "guard time".into())];
    chart.add(Layer::new(Mark::Labels { texts, nudge: [-34.0, 8.0] }, Colour::Ink));
}

/// The edges for the links that hold and for those that do not.
pub fn links(holding: Vec<(usize, usize)>, broken: Vec<(usize, usize)>) -> Vec<Edge> {
    let edges = |links: Vec<(usize, usize)>, name: &'static str, colour, stroke, width| {
        let stride = links.len().div_ceil(MAX_EDGES).max(1);
        let edge =
            move |(a, b)| Edge { name: name.into(), stroke, width, ..Edge::new(a, b, colour) };
        links.into_iter().step_by(stride).map(edge)
    };
    let holding = edges(holding, "in sync", Colour::Muted, Stroke::Solid, 1.0);
    holding.chain(edges(broken, "out of sync", Colour::Bad, Stroke::Dashed, 1.8)).collect()
}

/// The button that goes to a first violation at this step.
pub fn jump_to(step: usize) -> Offer {
    Offer::new("Jump to the first violation").seek(step)
}

/// Picks the node that the filter's panel and the equations follow.
pub fn follow_tool() -> Tool {
    Tool {
        label: "Follow".into(),
        hint: "Click a node to follow it in the other panels.".into(),
        pick: Pick::Node,
        effect: ToolEffect::Set("node".into()),
    }
}
