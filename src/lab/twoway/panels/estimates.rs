//! Every estimate against the exchanges, or against time.

use super::{axes, dot_size, overview, stride, thinned};
use crate::lab::twoway::bank::Method;
use crate::lab::twoway::run::{Footprint, Moment};
use crate::scene::{Chart, Colour, Layer, Mark, Panel, Shape};

pub fn panel(moment: &Moment, detrend: bool) -> Panel {
    let (record, survey) = (moment.record, &moment.record.survey);
    let simulation = record.simulation();
    let found = survey.estimate.and_then(|estimate| estimate.skew).unwrap_or(0.0);
    let skew = if detrend { simulation.map_or(found, |it| it.scenario.world.skew) } else { 0.0 };
    let drift = |exchange: usize| skew * survey.points[exchange].time;

    let truths =
        simulation.map_or(&[][..], |it| &it.truths).iter().enumerate().step_by(stride(moment));
    let truths: Vec<_> = truths.map(|(at, truth)| [record.places[at], truth - drift(at)]).collect();
    let measured = overview(moment).map(|(index, point)| point.offset - drift(index));
    let label = if detrend { "Offset − drift" } else { "Offset" };
    let (y, base) = axes::offsets(label, heights(measured, &truths));
    let mut chart = Chart::new(axes::places(moment), y);
    let plot =
        |exchange: usize, offset: f64| [record.places[exchange], offset - drift(exchange) - base];

    let dots = thinned(moment).map(|(index, point)| plot(index, point.offset)).collect();
    chart.add(Layer::dots(dots, Colour::Muted).size(dot_size(moment)).opacity(0.7));
    let trail = axes::trail(moment);
    let band = axes::along(&trail, |&Footprint { exchange, interval: [low, high], .. }| {
        [record.places[exchange], plot(exchange, low)[1], plot(exchange, high)[1]]
    });
    chart.add(Layer::new(Mark::Band(band), Method::Adaptive.colour()));
    for &method in &record.methods {
        let line = axes::along(&trail, |it| plot(it.exchange, it.offsets[method.index()]));
        let width = if method == record.lead() { 2.2 } else { 1.4 };
        chart.add(Layer::line(line, method.colour()).name(method.short_label()).size(width));
    }
    if simulation.is_some() {
        let line = truths.iter().map(|&[place, truth]| [place, truth - base]).collect();
        chart.add(Layer::line(line, Colour::Ink).name("Truth").dashed().size(1.2));
    }
    mark_faults(&mut chart, moment);

    let title = match simulation {
        Some(_) => "Estimates".into(),
        None => format!("Offset of {}", record.peer),
    };
    let can_drift = simulation.is_none_or(|it| it.scenario.world.skew != 0.0);
    let controls: &[&str] = if can_drift { &["detrend"] } else { &[] };
    Panel::new("estimates", title, 6, chart).controls(controls).caption(
        "Grey dots are single exchanges, and lines are the estimates from the exchanges up to \
         there. The band is the 95 % interval of Adaptive. Lines break at gaps and at clock steps, \
         which are dotted; crosses along the foot mark wrong stamps.",
    )
}

/// A simulation's axis closes in on the estimates; a log's shows nearly all that was measured.
fn heights(measured: impl Iterator<Item = f64>, truths: &[[f64; 2]]) -> [f64; 2] {
    let bulk = axes::bulk(measured, if truths.is_empty() { 0.02 } else { 0.1 });
    let widen = |[low, high]: [f64; 2], &[_, truth]: &[f64; 2]| [low.min(truth), high.max(truth)];
    axes::padded(truths.iter().fold(bulk, widen), 0.15)
}

fn mark_faults(chart: &mut Chart, moment: &Moment) {
    let (places, [low, high]) =
        (&moment.record.places, chart.y.range.map(Option::unwrap_or_default));
    let steps = moment.record.survey.steps.iter().filter(|&&at| at < moment.run.arrived);
    let steps = steps.map(|&at| [places[at], low, places[at], high]).collect();
    chart.add(Layer::new(Mark::Segments(steps), Colour::Bad).dotted());

    let wrong = moment.points().iter().zip(places).filter(|(point, _)| point.wrong);
    let crosses = wrong.take(super::MAX_DOTS).map(|(_, &place)| [place, low + 0.03 * (high - low)]);
    chart.add(Layer::new(Mark::Points(crosses.collect(), Shape::Cross), Colour::Bad));
}
