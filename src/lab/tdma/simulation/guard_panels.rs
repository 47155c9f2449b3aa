//! The smallest safe guard time: for these crystals, and against their drift.

use super::studies::Studies;
use super::{Plan, Simulation, notices};
use crate::format;
use crate::lab::tdma::style;
use crate::scene::{Axis, Chart, Colour, Layer, Mark, Offer, Panel, Row, Shape, Table};

/// The guard times at which the sweep is labelled with the radio's share of the time.
const COSTED_GUARDS: [i64; 5] = [1, 10, 100, 1000, 10_000];

/// The sweep's axes: room for the labels on the left, and for a guard time of one tick below.
const SWEEP_PPM_RANGE: [f64; 2] = [0.25, 250.0];
const LABEL_PPM: f64 = 0.5;
const LOWEST_GUARD_SHOWN: f64 = 0.7;

pub fn panels(run: &Simulation, watched: usize) -> Vec<Panel> {
    if run.plan.sizes_guard() { vec![sweep(run), table(run, watched)] } else { Vec::new() }
}

/// The smallest safe guard time of the method at `index`, in words.
pub fn safe_guard(run: &Simulation, index: usize) -> String {
    let search = &run.studies.borrow().sizing[index];
    match search.guard() {
        Some(guard) => style::whole_ticks(guard),
        None if search.is_finished() => {
            format!("over {}", style::whole_ticks(run.plan.schedule().longest_guard()))
        }
        None => "…".into(),
    }
}

fn table(run: &Simulation, watched: usize) -> Panel {
    let (plan, studies) = (&run.plan, run.studies.borrow());
    let row = |index: usize| {
        let method = plan.methods[index];
        let guard = studies.safe_guard(index);
        let known = |text: Option<String>| text.unwrap_or(format::UNKNOWN.into());
        let cells = vec![
            method.name().into(),
            safe_guard(run, index),
            known(guard.map(|guard| plan.duration(guard as f64))),
            known(guard.map(|guard| radio_on(plan, guard))),
        ];
        let watch = Offer::new(method.name()).set("watch", method.name());
        Row {
            colour: Some(style::colour(method)),
            selected: index == watched,
            offer: notices::jump(run, index).or(Some(watch)),
            ..Row::new(cells)
        }
    };
    let rows = (0..plan.methods.len()).map(row).collect();
    let table = Table::new(&["Synchronizer", "Guard time", "As a time", "Radio on"], rows);
    Panel::new("guard", "Smallest safe guard time", 5, table).caption(format!(
        "The guard time with which these crystals hold for {}, when one tick less does not. Other \
         seeds and longer runs may need more. Click a row to watch it.",
        format::counted(studies.sizing_frames, "frame"),
    ))
}

fn sweep(run: &Simulation) -> Panel {
    let (plan, studies) = (&run.plan, run.studies.borrow());
    let (schedule, [low, high]) = (plan.schedule(), SWEEP_PPM_RANGE);
    let x = Axis::new("Crystal tolerance", "± ppm").log().range(low, high);
    let y = Axis::new("Guard time", "ticks").log();
    let top = 1.5 * schedule.longest_guard() as f64;
    let mut chart = Chart::new(x, y.range(LOWEST_GUARD_SHOWN, top));

    let costed = COSTED_GUARDS.into_iter().filter(|&guard| guard <= schedule.longest_guard());
    let label = |guard| ([LABEL_PPM, guard as f64], format!("radio on {}", radio_on(plan, guard)));
    let labels = Mark::Labels { texts: costed.map(label).collect(), nudge: [0.0, 8.0] };
    chart.add(Layer::new(labels, Colour::Ink));
    for index in 0..plan.methods.len() {
        chart.layers.extend(boundary(plan, &studies, index));
    }
    let here = Mark::Points(vec![[plan.spread_ppm, schedule.guard as f64]], Shape::Diamond);
    chart.add(Layer::new(here, Colour::Ink).size(5.0).name("this run"));

    Panel::new("sweep", "Guard time against drift", 7, chart).caption(format!(
        "A synchronizer holds for {} on its curve and above, with this run's skews scaled to each \
         tolerance. A curve ends where no guard time fits the frame. The labels give what a guard \
         time costs in radio time.",
        format::counted(studies.sweep_frames, "frame"),
    ))
}

/// The edge of the region in which the method at `index` holds, as far as it has been found.
fn boundary(plan: &Plan, studies: &Studies, index: usize) -> [Layer; 2] {
    let method = plan.methods[index];
    let guards = plan.sweep.iter().zip(&studies.sweep);
    let found: Vec<(f64, i64)> =
        guards.filter_map(|((ppm, _), searches)| Some((*ppm, searches[index].guard()?))).collect();
    let points: Vec<[f64; 2]> = found.iter().map(|&(ppm, guard)| [ppm, guard as f64]).collect();
    let tip = |&(ppm, guard): &(f64, i64)| {
        let (name, cost) = (method.name(), radio_on(plan, guard));
        format!("{name} at ±{ppm} ppm: {}, radio on {cost}", style::whole_ticks(guard))
    };
    [
        style::line(points.clone(), method),
        Layer::dots(points, style::colour(method)).tips(found.iter().map(tip).collect()),
    ]
}

fn radio_on(plan: &Plan, guard: i64) -> String {
    format::quantity(plan.schedule().with_guard(guard).radio_on_pct(), "%")
}
