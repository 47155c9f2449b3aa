//! The recursions over time: the paper's Figs. 1 to 3, and three other views of the same.

use super::{Frame, hull, spanning};
use crate::lab::sensors::trail::{self, CURVES, Snapshot};
use crate::scene::{Axis, Chart, Colour, Layer, Mark, Panel, Shape};

/// An axis follows its curves to at most this many times their first range beyond it.
const MAX_STRETCH: f64 = 1.5;

/// The disagreement axis ends here, where rounding error takes over.
const FLOOR: f64 = 1e-16;

const NO_RECURSION: &str = "Choose a recursion under Estimators";

/// Gains and offsets of one recursion, or the gains of both.
pub(super) fn pair(frame: &Frame, span: u8) -> Vec<Panel> {
    let wanted = if frame.both {
        [("gains", 0, 0), ("gains_compensated", 1, 0)]
    } else {
        [("gains", frame.shown, 0), ("offsets", frame.shown, 1)]
    };
    let mut panels =
        wanted.map(|(id, index, coordinate)| curves(frame, id, span, index, coordinate));
    panels[0].controls.push("curves".into());
    panels.into()
}

/// Where the curves are bound, as [gain, offset]: the limits in a simulation, and each sensor's
/// batch fit in a replay.
fn targets(frame: &Frame) -> Vec<[f64; 2]> {
    let study = frame.run.study();
    if study.truth().is_some() {
        return frame.run.forecast.limits.clone();
    }
    let target = |(node, line): (usize, Option<_>)| {
        line.map_or([f64::NAN; 2], |line| trail::point(study, node, line, 0))
    };
    study.fitted().into_iter().enumerate().map(target).collect()
}

fn axis(frame: &Frame, coordinate: usize) -> Axis {
    let (run, study) = (frame.run, frame.run.study());
    let axis = match (study.truth(), coordinate) {
        (Some(_), 0) => Axis::new("Equivalent gain g", ""),
        (Some(_), _) => Axis::new("Equivalent offset f", ""),
        (None, 0) => Axis::new("Slope", ""),
        (None, _) => Axis::new("Correction", study.unit()),
    };
    let may_collapse =
        study.truth().is_some_and(|t| t.scenario.noise > 0.0 || t.scenario.mishap.is_some());
    let zero = (may_collapse && coordinate == 0).then_some(0.0);
    let starts = run.trails.iter().flat_map(|trail| trail.start[coordinate]);
    let [low, high] =
        hull(starts.chain(targets(frame).iter().map(|at| at[coordinate])).chain(zero));
    let reach = if high > low { MAX_STRETCH * (high - low) } else { f64::INFINITY };
    let seen = run.trails.iter().flat_map(|trail| trail.extent[coordinate]);
    spanning(
        axis,
        hull(seen.map(|value| value.max(low - reach).min(high + reach)).chain([low, high])),
    )
}

/// A recorded curve carried on to the present.
fn to_now(
    frame: &Frame,
    mut curve: Vec<[f64; 2]>,
    index: usize,
    value: impl Fn(&Snapshot) -> f64,
) -> Vec<[f64; 2]> {
    curve.extend(
        frame.snapshots[index].as_ref().map(|now| [frame.run.learner.taken as f64, value(now)]),
    );
    curve
}

fn curves(frame: &Frame, id: &str, span: u8, index: usize, coordinate: usize) -> Panel {
    let (run, study) = (frame.run, frame.run.study());
    let mut chart = Chart::new(frame.convergence_axis(), axis(frame, coordinate));
    let simulated = study.truth().is_some();
    let mut title = String::from(
        [["Slopes", "Corrections"], ["Gains", "Offsets"]][usize::from(simulated)][coordinate],
    );
    if let Some(trail) = run.trails.get(index) {
        title += &format!(" under {}", run.learner.recursions[index].estimator.label());
        if study.sensors() > CURVES {
            chart.add(
                Layer::new(Mark::Band(trail.band(coordinate)), Colour::Muted)
                    .opacity(0.3)
                    .name("all sensors"),
            );
        }
        for node in 0..study.sensors().min(CURVES) {
            let curve = to_now(frame, trail.curve(coordinate, node), index, |now| {
                now.points[node][coordinate]
            });
            let head = curve.last().copied();
            chart.add(Layer::line(curve, Colour::Node(node)).size(1.3));
            chart.add(Layer::dots(head.into_iter().collect(), Colour::Node(node)).size(2.2));
        }
        add_targets(&mut chart, frame, coordinate);
    }
    chart.placeholder = NO_RECURSION.into();
    let caption = match (simulated, coordinate) {
        (true, 0) => {
            "Each sensor's slope times its true gain. The dashed line is the closed-form limit, \
             which is 1 only if a reference makes it so."
        }
        (true, _) => {
            "What each sensor would put out for a signal of zero. The dashed line is the \
             closed-form limit."
        }
        (false, 0) => {
            "Each sensor's slope as the recursion learns it from its neighbours. The diamonds at \
             the right are the batch fit."
        }
        (false, _) => {
            "What the recursion adds to each sensor's mean reading. The diamonds at the right \
             are the batch fit."
        }
    };
    Panel::new(id, title, span, chart).caption(caption)
}

fn add_targets(chart: &mut Chart, frame: &Frame, coordinate: usize) {
    let values = targets(frame).into_iter().map(|target| target[coordinate]);
    if frame.run.study().truth().is_some() {
        values.for_each(|limit| {
            chart.add(
                Layer::new(Mark::Horizontal(limit), Colour::Ink).dashed().name("predicted limit"),
            )
        });
        return;
    }
    let end = frame.run.learner.steps() as f64;
    let diamonds = |points| Mark::Points(points, Shape::Diamond);
    chart.add(Layer::new(diamonds(Vec::new()), Colour::Ink).size(3.2).name("batch fit"));
    for (node, value) in values.take(CURVES).enumerate() {
        chart.add(Layer::new(diamonds(vec![[end, value]]), Colour::Node(node)).size(3.2));
    }
    chart.x = chart.x.clone().range(0.0, 1.03 * end);
}

pub(super) fn plane(frame: &Frame) -> Panel {
    let mut chart = Chart::new(axis(frame, 0), axis(frame, 1));
    let simulated = frame.run.study().truth().is_some();
    if let (Some(trail), Some(Some(now))) =
        (frame.run.trails.get(frame.shown), frame.snapshots.get(frame.shown))
    {
        chart.add(
            Layer::dots(now.points.iter().skip(CURVES).copied().collect(), Colour::Muted).size(1.5),
        );
        for (node, &point) in now.points.iter().take(CURVES).enumerate() {
            let both = trail.curve(0, node).into_iter().zip(trail.curve(1, node));
            let path = both.map(|(gain, offset)| [gain[1], offset[1]]).chain([point]).collect();
            chart.add(Layer::line(path, Colour::Node(node)).size(1.1).opacity(0.7));
            chart.add(Layer::dots(vec![point], Colour::Node(node)).size(3.0));
        }
        let name = if simulated { "predicted limit" } else { "batch fit" };
        chart.add(
            Layer::new(Mark::Points(targets(frame), Shape::Ring), Colour::Ink).size(5.0).name(name),
        );
        if simulated {
            chart.add(
                Layer::new(Mark::Points(vec![[1.0, 0.0]], Shape::Cross), Colour::Ink)
                    .size(4.0)
                    .name("perfect sensor"),
            );
        }
    }
    chart.placeholder = "No recursion is running".into();
    let title =
        if simulated { "Paths in gain and offset" } else { "Paths in slope and correction" };
    Panel::new("plane", title, 4, chart)
        .caption("Each sensor's path from where it started. A ring marks where it should end.")
}

pub(super) fn disagreement(frame: &Frame) -> Panel {
    let (run, study) = (frame.run, frame.run.study());
    let label = if study.truth().is_some() { "Disagreement" } else { "Spread" };
    let mut chart = Chart::new(frame.step_axis(), Axis::new(label, study.unit()).log());
    // Without noise (30) is (5), and a second curve would only hide the first.
    let alike = study.truth().is_some_and(|truth| truth.scenario.noise == 0.0);
    let mut values = vec![expected_end(frame)];
    for (index, trail) in
        run.trails.iter().enumerate().filter(|&(index, _)| !alike || index == frame.shown)
    {
        let curve = to_now(frame, trail.disagreement(), index, |now| now.disagreement);
        values.extend(curve.iter().map(|point| point[1]));
        let estimator = run.learner.recursions[index].estimator;
        chart.add(Layer::line(curve, estimator.colour()).name(estimator.label()));
    }
    if run.forecast.rate().is_some() && run.forecast.authorities == 1 {
        chart.add(
            Layer::line(run.prediction.line(0), Colour::Ink)
                .dashed()
                .size(1.2)
                .name("slowest mode"),
        );
    }
    if let Some(spread) = study.spread_fitted.filter(|_| study.recording().is_some()) {
        chart.add(Layer::new(Mark::Horizontal(spread), Colour::Ink).dashed().name("batch fit"));
    }
    let [low, high] = hull(values.into_iter().filter(|&value| value > 0.0));
    if low <= high {
        let decade = |value: f64| libm::pow(10.0, libm::log10(value).floor());
        let low = if study.truth().is_some() { decade(low) } else { low / 1.5 };
        chart.y = chart.y.range(low.max(FLOOR).min(high), 1.5 * high);
    }
    chart.placeholder = NO_RECURSION.into();
    Panel::new("disagreement", label, 4, chart).caption(match study.truth() {
        Some(_) => {
            "The standard deviation of the calibrated outputs across sensors. On this \
             logarithmic axis a straight line is exponential decay; the dashed one has the rate \
             of the slowest eigenvalue."
        }
        None => {
            "The standard deviation of the calibrated readings across sensors, averaged over a \
             sample of the log, as the recursion learns."
        }
    })
}

/// Roughly where the disagreement will end, so that its axis need not move on the way.
fn expected_end(frame: &Frame) -> f64 {
    let (run, study) = (frame.run, frame.run.study());
    let (Some(truth), Some(trail)) = (study.truth(), run.trails.first()) else {
        return study.spread_fitted.unwrap_or(f64::NAN);
    };
    let quiet =
        truth.scenario.noise == 0.0 && run.shared.setup.settings.number("link_noise") == 0.0;
    let steps = run.learner.steps();
    let travel = steps as f64 * run.learner.step_size.at(steps as u64);
    let decay = run.forecast.rate().filter(|_| quiet && run.forecast.authorities == 1);
    trail.first_disagreement * decay.map_or(0.1, |rate| libm::exp(-rate * travel).max(FLOOR))
}

pub(super) fn mean_gain(frame: &Frame) -> Panel {
    let run = frame.run;
    let mut chart =
        Chart::new(frame.convergence_axis(), Axis { label: "Mean gain".into(), ..axis(frame, 0) });
    for (index, trail) in run.trails.iter().enumerate() {
        let estimator = run.learner.recursions[index].estimator;
        let layer = Layer::line(
            to_now(frame, trail.mean_gain(), index, |now| now.means[0]),
            estimator.colour(),
        );
        chart.add(layer.size(if index == 0 { 2.6 } else { 1.4 }).name(estimator.label()));
    }
    add_targets(&mut chart, frame, 0);
    Panel::new("mean_gain", "Is the signal kept?", 4, chart).caption(
        "The mean equivalent gain under both recursions, which coincide without noise. If it \
         falls to zero, the sensors agree only by ignoring the signal.",
    )
}
