//! Curves against events or time: errors, estimates, skews and predictions.

use super::lanes;
use crate::format;
use crate::lab::Settings;
use crate::lab::clocks::PPM;
use crate::lab::clocks::bank::Method;
use crate::lab::clocks::record::{abscissa, is_timed};
use crate::lab::clocks::run::ClockRun;
use crate::scene::{Axis, Chart, Colour, Layer, Mark, Panel, Scale};

/// A legend names the nodes only if there are no more than this.
const MAX_NAMED: usize = 6;

/// Offsets further than this many σ from zero would hide their own changes.
const FAR_APART: f64 = 1_000.0;

/// All the bands together are about this opaque where they overlap.
const BAND_INK: f32 = 0.2;

/// A signed log axis reaches this many σ at most. The first errors may then be off the scale.
const LOG_REACH: f64 = 1_000.0;

const WAITING: &str = "Waiting for the first estimates.";

/// The paper's Figs. 2 and 4.
pub fn errors(run: &ClockRun, method: Method, settings: &Settings) -> Panel {
    let (plan, model) = (&run.plan, &run.plan.model);
    let first = |&node: &usize| plan.true_offset(node, 0).map(f64::abs);
    let widest = run
        .record
        .tracked
        .iter()
        .filter_map(first)
        .fold(model.offset_sd.hypot(model.bias_sd), f64::max);
    let layout = settings.text("error_view");
    let reach = if layout == "linear" { f64::INFINITY } else { LOG_REACH * model.noise_sd };
    let drifted =
        if method == Method::Kalman { 0.0 } else { 3.0 * model.skew_sd * plan.log.duration() };
    let end = round_up(widest.clamp(model.noise_sd, reach).max(drifted));
    let (chart, axis) = match layout {
        "lanes" => (
            lanes::chart(run, method, along(run), end),
            " Each lane is linear within the noise and logarithmic beyond.",
        ),
        "log" => (overlaid(run, method, Scale::SignedLog { linear: model.noise_sd }, end), ""),
        _ => (overlaid(run, method, Scale::Linear, end), ""),
    };
    Panel::new("errors", format!("Errors and ±σ: {}", method.name()), 8, chart)
        .controls(&["show", "error_view"])
        .caption(format!(
            "Each line is the error of one node's offset from {}, and its band is the ±σ that Σ \
             claims. An honest line stays in its band two times in three.{axis}{}",
            plan.frame_name(),
            selection(run)
        ))
}

fn overlaid(run: &ClockRun, method: Method, scale: Scale, end: f64) -> Chart {
    let y = Axis::new("estimate − truth", "s").scale(scale).range(-end, end);
    let mut chart = Chart::new(along(run), y);
    add_nodes(&mut chart, run, |place| run.record.offset(method, place));
    if run.record.tracked.len() > MAX_NAMED {
        chart.add(Layer::line(Vec::new(), Colour::Ink).name("error of a node"));
        chart.add(Layer::new(Mark::Band(Vec::new()), Colour::Ink).name("its ±σ"));
    }
    chart
}

/// Half the power of ten below `span`: a step that an axis of this span can end on.
fn notch(span: f64) -> f64 {
    libm::exp10(libm::log10(span).floor()) / 2.0
}

fn round_up(value: f64) -> f64 {
    ((value / notch(value)).floor() + 1.0) * notch(value)
}

/// A replay has no truth, so it shows the estimates themselves.
pub fn estimates(run: &ClockRun, method: Method) -> Panel {
    let firsts = &run.record.first_offsets[method as usize];
    let apart = firsts.iter().any(|first| first.abs() > FAR_APART * run.plan.model.noise_sd);
    let label = if apart { "change in offset" } else { "offset" };
    let mut chart = Chart::new(along(run), Axis::new(label, "s"));
    chart.placeholder = WAITING.into();
    add_nodes(&mut chart, run, |place| {
        let (mut line, mut band) = run.record.offset(method, place);
        let base = if apart { firsts[place] } else { 0.0 };
        line.iter_mut().for_each(|point| point[1] -= base);
        band.iter_mut().for_each(|point| *point = [point[0], point[1] - base, point[2] - base]);
        (line, band)
    });
    let shift =
        if apart { ", less its first estimate; the table has the whole offsets" } else { "" };
    Panel::new("offsets", format!("Offsets: {}", method.name()), 8, chart)
        .controls(&["show"])
        .caption(format!(
            "Each clock minus {} with its ±σ band{shift}.{}",
            run.plan.frame_name(),
            selection(run)
        ))
}

pub fn skews(run: &ClockRun) -> Panel {
    let (plan, tracked) = (&run.plan, &run.record.tracked);
    // The first estimates are wild, so the axis is laid out for the truth, or else the latest.
    let settled = |&node: &usize| {
        let ends = [0, plan.log.events.len()].map(|events| plan.true_skew(node, events));
        ends.map(|truth| truth.or_else(|| run.skew(node).map(|skew| skew.mean)))
    };
    let settled = tracked.iter().flat_map(settled).flatten().map(|skew| skew / PPM);
    let (low, high) =
        settled.fold((0.0, 0.0), |(low, high): (f64, f64), skew| (low.min(skew), high.max(skew)));
    let span = if high > low { high - low } else { (plan.model.skew_sd / PPM).max(1.0) };
    let notch = notch(span);
    let (low, high) = (((low - 0.2 * span) / notch).floor(), ((high + 0.2 * span) / notch).ceil());
    let mut chart =
        Chart::new(along(run), Axis::new("skew", "ppm").range(low * notch, high * notch));
    chart.placeholder = WAITING.into();
    add_nodes(&mut chart, run, |place| run.record.skew(place));
    if plan.simulated.is_some() {
        chart.layers.iter_mut().for_each(|layer| layer.name.clear());
        let truths =
            (0..tracked.len()).map(|place| Layer::line(run.record.true_skew(place), Colour::Ink));
        chart.layers.extend(truths.map(|layer| layer.dotted().size(1.0).name("truth")));
    }
    Panel::new("skews", "Skews", 4, chart).caption(format!(
        "How fast each clock runs against {}, as the filter has it, with its ±σ band.{}",
        plan.frame_name(),
        selection(run)
    ))
}

pub fn prediction(run: &ClockRun) -> Panel {
    let noise = run.plan.model.noise_sd;
    let mut chart =
        Chart::new(along(run), Axis::new("running rms", "s").log().starting_at(noise / 4.0));
    let chosen = |method: &Method| run.plan.settings.includes("estimators", method.name());
    for method in Method::ALL.into_iter().filter(chosen) {
        let line = Layer::line(run.record.running_rms(method), Colour::Series(method as usize));
        chart.add(
            if method == Method::Iterative { line.dashed() } else { line }.name(method.name()),
        );
    }
    chart.add(Layer::new(Mark::Horizontal(noise), Colour::Ink).dotted().name("noise σ"));
    Panel::new("prediction", "Prediction error", 4, chart).caption(
        "How well each estimator foresees a difference before it sees it. This needs no truth, and \
         the noise is about the best that can be done.",
    )
}

/// The x axis for the whole run.
pub fn along(run: &ClockRun) -> Axis {
    let end = abscissa(&run.plan, run.plan.log.events.len());
    if is_timed(&run.plan) { Axis::new("time", "s") } else { Axis::count("event") }.range(0.0, end)
}

/// A band and a line for each tracked node, and a dot where the line has got to.
fn add_nodes(
    chart: &mut Chart,
    run: &ClockRun,
    curve: impl Fn(usize) -> (Vec<[f64; 2]>, Vec<[f64; 3]>),
) {
    let tracked = &run.record.tracked;
    let opacity = (BAND_INK / tracked.len() as f32).min(0.16);
    let mut lines = Vec::new();
    for (place, &node) in tracked.iter().enumerate() {
        let ((line, band), colour) = (curve(place), Colour::Node(node));
        let head =
            Layer::dots(line.last().copied().into_iter().collect(), colour).nodes(vec![[node; 2]]);
        let name = if tracked.len() <= MAX_NAMED {
            format!("node {}", run.plan.id(node))
        } else {
            String::new()
        };
        // Bands in many colours mix to grey, so each has its edges drawn in its own.
        for edge in [1, 2] {
            let points = band.iter().map(|point| [point[0], point[edge]]).collect();
            chart.add(Layer::line(points, colour).size(0.7).opacity(0.45));
        }
        chart.add(Layer::new(Mark::Band(band), colour).opacity(opacity));
        lines.extend([Layer::line(line, colour).size(1.7).name(name), head]);
    }
    chart.layers.extend(lines);
}

fn selection(run: &ClockRun) -> String {
    let (shown, nodes) = (run.record.tracked.len(), run.plan.model.nodes);
    if shown + 1 < nodes {
        format!(" {shown} of the {} nodes are shown.", format::count(nodes))
    } else {
        String::new()
    }
}
