//! A long record over time: skew, round trips and stability.

use super::{axes, colour, dot_size, sampled};
use crate::analysis::twoway::Deviation;
use crate::analysis::twoway::methods::{ADAPTIVE, KALMAN};
use crate::estimate::twoway::Z_95;
use crate::lab::instrument::in_view;
use crate::lab::twoway::estimators::Estimates;
use crate::lab::twoway::state::Snapshot;
use crate::numeric::stats;
use crate::scene::{Axis, Chart, Colour, Layer, Mark, Panel};

/// Percentiles of the round trip are taken over about this many stretches of the record, each of
/// at least `MIN_STRETCH` exchanges.
const STRETCHES: usize = 60;
const MIN_STRETCH: usize = 20;

/// The most round trips of one stretch that its percentiles are taken from.
const MAX_PER_STRETCH: usize = 400;

pub fn skew(now: &Snapshot) -> Panel {
    let places = &now.experiment.places;
    let recent_skew = |estimates: &Estimates| estimates.inference.as_ref()?.recent_skew;
    let band = axes::trail(now, |index, estimates| {
        let (skew, sd) = recent_skew(estimates)?;
        Some([places[index], (skew - Z_95 * sd) * 1e6, (skew + Z_95 * sd) * 1e6])
    });
    let recent = axes::trail(now, |index, all| Some([places[index], recent_skew(all)?.0 * 1e6]));
    let kalman = axes::trail(now, |index, all| Some([places[index], all.of(KALMAN)?.skew? * 1e6]));

    // The first estimates are wild, and would flatten all the others.
    let has_recent = now.experiment.methods.contains(&ADAPTIVE);
    let shown = if has_recent { &recent } else { &kalman };
    let [low, high] = axes::padded(axes::bulk(shown.iter().map(|point| point[1]), 0.07), 0.7);
    let y = Axis::new("Skew", "ppm");
    let y = if high - low > 1e-8 { y.range(low, high) } else { y };
    let mut chart = Chart::new(axes::places(now), y);
    chart.placeholder = "Needs three exchanges, and Kalman or Adaptive".into();
    chart.add(Layer::new(Mark::Band(band), colour(ADAPTIVE)));
    for (method, line) in [(KALMAN, kalman), (ADAPTIVE, recent)] {
        if now.experiment.methods.contains(&method) {
            chart.add(Layer::line(line, colour(method)).name(method.label));
        }
    }
    Panel::new("skew", "Skew over time", 4, chart).caption(
        "How fast the offset grows: by Adaptive over its latest window, with a 95 % band, and by \
         Kalman over everything so far. Positive means that the responder's clock runs fast.",
    )
}

pub fn allan(now: &Snapshot) -> Panel {
    let curve = points(&now.peer.with_stability().allan);
    let mut chart =
        Chart::new(Axis::new("Averaging time τ", "s").log(), Axis::new("σ(τ)", "").log());
    chart.placeholder = "Too few evenly spaced exchanges".into();
    let white = curve
        .first()
        .zip(curve.last())
        .map(|(&[tau, sigma], &[longest, _])| vec![[tau, sigma], [longest, sigma * tau / longest]]);
    chart.add(Layer::line(white.unwrap_or_default(), Colour::Muted).name("1/τ").dashed());
    chart.add(Layer::line(curve.clone(), Colour::Ink).name("Allan"));
    chart.add(
        Layer::line(points(&now.peer.with_stability().mdev), Colour::Series(9)).name("Modified"),
    );
    chart.add(Layer::dots(curve, Colour::Ink));
    Panel::new("allan", "Stability of the rate (Allan deviation)", 4, chart).caption(
        "The overlapping and the modified Allan deviation of the whole log's offsets, never across a \
         gap or a clock step. While it falls as 1/τ, delay noise dominates and averaging helps; where it \
         levels off, the clocks themselves wander.",
    )
}

pub fn time_deviation(now: &Snapshot) -> Panel {
    let mut chart =
        Chart::new(Axis::new("Observation time τ", "s").log(), Axis::new("Time error", "s").log());
    chart.placeholder = "Too few evenly spaced exchanges".into();
    let peer = now.peer.with_stability();
    for (name, curve, colour) in
        [("MTIE", &peer.mtie, Colour::Ink), ("TDEV", &peer.tdev, Colour::Series(9))]
    {
        chart.add(Layer::line(points(curve), colour).name(name));
        chart.add(Layer::dots(points(curve), colour));
    }
    Panel::new("tdev", "Wander of the time error (TDEV, MTIE)", 4, chart).caption(
"MTIE is the widest swing of the offset within any span of τ, drift included. TDEV is the \
         noise that is left after averaging for τ, so its lowest point is the best time to average.",
)
}

fn points(curve: &[Deviation]) -> Vec<[f64; 2]> {
    curve.iter().map(|it| [it.tau, it.deviation]).collect()
}

pub fn round_trips(now: &Snapshot) -> Panel {
    let seen = sampled(now, now.window);
    let usable = seen.clone().filter(|(_, point)| !point.has_wrong_stamp);
    let trips = axes::bulk(usable.map(|(_, point)| point.round_trip), 0.01);
    let [low, high] = axes::padded(trips, 0.1);
    let mut chart = Chart::new(axes::places(now), Axis::new("Round trip", "s").range(low, high));
    chart.placeholder = "No exchange yet".into();
    let arrived = seen.take_while(|(index, _)| *index < now.state.arrived);
    let dots = arrived.map(|(_, point)| [point.time, point.round_trip]).collect();
    chart.add(Layer::dots(dots, Colour::Muted).size(dot_size(now)).opacity(0.7));

    let rows = percentiles(now);
    let band = rows.iter().map(|&[time, low, _, high]| [time, low, high]).collect();
    chart.add(Layer::new(Mark::Band(band), Colour::Series(9)).name("5 to 95 %").opacity(0.25));
    let median = rows.iter().map(|&[time, _, median, _]| [time, median]).collect();
    chart.add(Layer::line(median, Colour::Series(9)).name("Median"));
    Panel::new("delays", "Round trips over time", 8, chart).caption(
        "U + V for each exchange, with percentiles over short stretches. A rising top is \
         congestion; a floor that moves is a change of route.",
    )
}

/// The time, and the 5th, 50th and 95th percentile, of each stretch so far; NaN at a break.
fn percentiles(now: &Snapshot) -> Vec<[f64; 4]> {
    let seen = in_view(&now.experiment.places, |&place| place, now.window);
    let length = (seen.len() / STRETCHES).max(MIN_STRETCH);
    let last = seen.end.min(now.state.arrived);
    let ends = axes::breaks(now.peer).into_iter().filter(|&at| seen.start < at && at < last);
    let mut rows = Vec::new();
    let mut start = seen.start.min(last);
    for end in ends.chain([last]) {
        for stretch in now.points()[start..end].chunks(length) {
            let some = stretch.iter().step_by(length.div_ceil(MAX_PER_STRETCH));
            let mut trips: Vec<f64> =
                some.filter(|it| !it.has_wrong_stamp).map(|it| it.round_trip).collect();
            let [low, median, high] =
                stats::quantiles(&mut trips, [0.05, 0.5, 0.95]).unwrap_or([f64::NAN; 3]);
            rows.push([stretch[stretch.len() / 2].time, low, median, high]);
        }
        rows.push([f64::NAN; 4]);
        start = end;
    }
    rows
}
