//! Errors with a lane for each node, and the meetings drawn between the lanes.

use crate::format::{self, seconds};
use crate::lab::clocks::bank::Method;
use crate::lab::clocks::record::abscissa;
use crate::lab::clocks::run::ClockRun;
use crate::scene::{Axis, Chart, Colour, Layer, Mark};

/// The half height of a lane, which leaves a gap to the next.
const HALF_LANE: f64 = 0.46;

/// Meetings are drawn in runs of at most this many events.
const MAX_MEETINGS: usize = 120;

/// Each lane reaches `end` seconds either way.
pub fn chart(run: &ClockRun, method: Method, x: Axis, end: f64) -> Chart {
    let (plan, tracked) = (&run.plan, &run.record.tracked);
    // Linear within the noise and logarithmic beyond, so that a lane shows both.
    let squash = |error: f64| libm::asinh(error / plan.model.noise_sd);
    let height = |place: usize, error: f64| {
        place as f64 - HALF_LANE * (squash(error) / squash(end)).clamp(-1.0, 1.0)
    };
    let ids = tracked.iter().map(|&node| plan.id(node).to_owned()).collect();
    let label = format!("node (lanes ±{})", seconds(end));
    let mut chart = Chart::new(x, Axis::categories(label, ids).reversed());
    chart.add(Layer::new(Mark::Band(Vec::new()), Colour::Ink).name("±σ"));
    chart.add(Layer::line(Vec::new(), Colour::Ink).name("estimate − truth"));
    add_meetings(&mut chart, run);
    for (place, &node) in tracked.iter().enumerate() {
        let ((line, band), colour) = (run.record.offset(method, place), Colour::Node(node));
        let band = band.iter().map(|&[x, low, high]| [x, height(place, high), height(place, low)]);
        chart.add(Layer::new(Mark::Band(band.collect()), colour).opacity(0.28));
        let points: Vec<_> = line.iter().map(|&[x, error]| [x, height(place, error)]).collect();
        let tip = |point: &[f64; 2]| format!("Node {}: error {}", plan.id(node), seconds(point[1]));
        let head = Layer::dots(points.last().copied().into_iter().collect(), colour);
        chart.add(Layer::line(points, colour).size(1.6).tips(line.iter().map(tip).collect()));
        chart.add(head.tips(line.last().map(tip).into_iter().collect()));
    }
    chart
}

/// A link between the lanes of the nodes of each event, the latest picked out.
fn add_meetings(chart: &mut Chart, run: &ClockRun) {
    let (plan, tracked) = (&run.plan, &run.record.tracked);
    if plan.log.events.len() > MAX_MEETINGS {
        return;
    }
    let latest = run.events.saturating_sub(1);
    for (events, colour, name) in
        [(0..latest, Colour::Muted, "meeting"), (latest..run.events, Colour::Accent, "")]
    {
        let (mut links, mut ends, mut tips) = (Vec::new(), Vec::new(), Vec::new());
        for index in events {
            let (event, x) = (&plan.log.events[index], abscissa(plan, index + 1));
            let lanes =
                event.nodes().filter_map(|node| tracked.iter().position(|&own| own == node));
            let heard: Vec<[f64; 2]> = lanes.map(|place| [x, place as f64]).collect();
            links.extend(heard.windows(2).map(|pair| [x, pair[0][1], x, pair[1][1]]));
            let nodes = format::list(&plan.ids(event.nodes()), 6);
            tips.extend(heard.iter().map(|_| format!("Event {}: {nodes}", index + 1)));
            ends.extend(heard);
        }
        chart.add(Layer::new(Mark::Segments(links), colour).size(1.2).name(name));
        chart.add(Layer::dots(ends, colour).size(2.0).tips(tips));
    }
}
