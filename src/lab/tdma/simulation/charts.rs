//! Phase errors and groups against the frame.

use super::lane::Lane;
use super::{Plan, Simulation};
use crate::format;
use crate::lab::History;
use crate::lab::tdma::{recent, style};
use crate::scene::{Axis, Chart, Colour, Layer, Mark, Panel, Shape};

/// The error axes reach this many guard times. Beyond that a node is deaf, and its line leaves.
const REACH_IN_GUARDS: f64 = 2.0;

pub fn worst_error(run: &Simulation, watched: usize) -> Panel {
    let guard = run.plan.schedule().guard as f64;
    let y = Axis::new("Phase error", "ticks").range(0.0, REACH_IN_GUARDS * guard);
    let mut chart = Chart::new(whole_run(&run.plan), y);
    style::add_guard_band(&mut chart, 0.0, guard);
    for (index, lane) in run.lanes.iter().enumerate() {
        let line = style::line(peaks(&lane.worst), lane.method());
        chart.add(line.size(if index == watched { 1.8 } else { 1.2 }));
    }
    for lane in &run.lanes {
        let Some(frame) = lane.network.violation.as_ref().map(|first| first.frame.number) else {
            continue;
        };
        let cross = Mark::Points(vec![[frame as f64, guard]], Shape::Cross);
        let tip = format!(
            "Sync is lost {} in frame {}",
            style::under(lane.method()),
            format::count(frame)
        );
        chart.add(Layer::new(cross, style::colour(lane.method())).size(5.0).tips(vec![tip]));
    }
    Panel::new("errors", "Worst phase error", 4, chart).caption(
        "The largest phase error between neighbours under each synchronizer, on the same crystals. \
         A cross marks where it first leaves the guard band, and a message is missed.",
    )
}

pub fn node_errors(plan: &Plan, lane: &Lane, centre: usize) -> Panel {
    let guard = plan.schedule().guard as f64;
    let frames = lane.recent.axis(recent::KEPT.min(plan.frames));
    let mut chart = style::guard_band_chart(frames, guard, REACH_IN_GUARDS * guard);
    for node in style::around(centre, plan.nodes.len()) {
        let errors = lane.recent.line(node, |moment| moment.error);
        chart.add(Layer::dots(errors.clone(), Colour::Node(node)).size(2.0));
        let name = format!("node {}", plan.nodes.id(node));
        chart.add(Layer::line(errors, Colour::Node(node)).size(1.2).name(name));
    }
    Panel::new(
        "node_errors",
        format!("Each node's phase error {}", style::under(lane.method())),
        8,
        chart,
    )
    .caption(
        "How far each node is ahead of its furthest neighbour, frame by frame. A zigzag is a \
             pair of nodes that jump to each other's place where they should meet halfway.",
    )
}

pub fn groups(run: &Simulation) -> Panel {
    let y = Axis::count("Groups").range(0.5, run.plan.nodes.len() as f64 + 0.5);
    let mut chart = Chart::new(whole_run(&run.plan), y);
    for lane in &run.lanes {
        chart.add(style::line(peaks(&lane.groups), lane.method()));
    }
    Panel::new("groups", "Groups that hear each other", 4, chart)
        .caption("The number of pieces that the network is in. One means that it holds together.")
}

fn whole_run(plan: &Plan) -> Axis {
    Axis::count("Frame").range(0.0, plan.frames as f64)
}

/// The highest value of each stretch of a history. The lows say nothing about a guard time.
fn peaks(history: &History) -> Vec<[f64; 2]> {
    history.band(0, 0).into_iter().map(|[frame, _, high]| [frame, high]).collect()
}
