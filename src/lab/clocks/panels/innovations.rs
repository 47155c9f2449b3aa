//! Measured less predicted, with the stamps that the gate turned away.

use super::curves::along;
use crate::estimate::clocks::Verdict;
use crate::format::{self, seconds};
use crate::lab::clocks::bank::Method;
use crate::lab::clocks::record::{Flag, abscissa};
use crate::lab::clocks::run::ClockRun;
use crate::scene::{Axis, Chart, Colour, Layer, Mark, Panel, Scale, Shape};

/// The most flagged stamps of one kind that are drawn.
const MAX_MARKS: usize = 500;

/// Bad stamps often come at the very start, so the axis begins this share of the run before it.
const MARGIN: f64 = 0.025;

/// A node is singled out once it has most of the rejected stamps, and this many.
const CULPRIT: usize = 5;

pub fn panel(run: &ClockRun, method: Method) -> Panel {
    let (plan, linear) = (&run.plan, 5.0 * run.plan.model.noise_sd);
    let flags = if method == Method::Kalman { &run.record.flags[..] } else { &[] };
    let accepted = run.record.accepted_errors(method);
    let errors =
        accepted.iter().map(|point| point[1]).chain(flags.iter().map(|flag| flag.comparison.error));
    let end = 1.5 * errors.map(f64::abs).fold(linear, f64::max);
    let length = abscissa(plan, plan.log.events.len());
    let y = Axis::new("measured − predicted", "s").scale(Scale::SignedLog { linear });
    let mut chart = Chart::new(along(run).range(-MARGIN * length, length), y.range(-end, end));
    chart.placeholder = "No event has compared two linked nodes yet.".into();
    let size = if plan.log.events.len() > 100 { 1.6 } else { 3.0 };
    chart.add(Layer::dots(accepted, Colour::Muted).size(size).name("accepted"));

    let (rejected, jumps): (Vec<&Flag>, Vec<&Flag>) =
        flags.iter().partition(|flag| flag.comparison.verdict == Verdict::Rejected);
    let culprit =
        run.most_rejected().filter(|&(_, own)| own >= CULPRIT && 2 * own > rejected.len());
    let culprit = culprit.filter(|&(node, _)| run.fellow_suspect(node).is_none());
    let (own, others): (Vec<&Flag>, Vec<&Flag>) = rejected
        .iter()
        .partition(|flag| culprit.is_some_and(|(node, _)| node == flag.comparison.node));
    if !rejected.is_empty() {
        let name = if culprit.is_some() { "others" } else { "rejected" };
        chart.add(marks(run, &others, Shape::Cross, Colour::Bad).name(name));
    }
    if let Some((node, _)) = culprit.filter(|_| !own.is_empty()) {
        let name = format!("rejected at node {}", plan.id(node));
        chart.layers.insert(1, marks(run, &own, Shape::Cross, Colour::Node(node)).name(name));
    }
    if !jumps.is_empty() {
        chart.add(marks(run, &jumps, Shape::Diamond, Colour::Accent).size(4.0).name("jump"));
    }
    Panel::new("innovations", "Innovations", 4, chart).caption(format!(
        "Each difference less what {} predicted for it. In a long run the dots are the extremes of \
         each stretch.",
        method.name()
    ))
}

fn marks(run: &ClockRun, flags: &[&Flag], shape: Shape, colour: Colour) -> Layer {
    let plan = &run.plan;
    let drawn = || flags.iter().step_by(flags.len() / MAX_MARKS + 1);
    let point = |flag: &&Flag| [abscissa(plan, flag.event + 1), flag.comparison.error];
    let tip = |flag: &&Flag| {
        let (node, against) = (plan.id(flag.comparison.node), plan.id(flag.comparison.against));
        let (event, error) = (format::count(flag.event + 1), seconds(flag.comparison.error));
        format!("Event {event}: node {node} off by {error} against node {against}")
    };
    Layer::new(Mark::Points(drawn().map(point).collect(), shape), colour)
        .size(3.0)
        .tips(drawn().map(tip).collect())
        .nodes(drawn().map(|flag| [flag.comparison.node; 2]).collect())
}
