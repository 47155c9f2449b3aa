//! The figures, and where each one stands.

mod axes;
mod errors;
mod estimates;
mod filter;
mod ladder;
mod stability;
mod tables;
mod wedge;

use super::run::{Moment, Recording, Simulation, Source};
use super::survey::Point;
use crate::lab::View;
use crate::scene::Panel;

/// The most exchanges that a panel draws as dots.
const MAX_DOTS: usize = 1500;

pub fn all(moment: &Moment, view: &View) -> Vec<Panel> {
    let estimates = estimates::panel(moment, view.settings.flag("detrend"));
    let spans = match &moment.record.source {
        Source::Simulated(it) => simulated(moment, it, estimates, view.settings.flag("priors")),
        Source::Recorded(it) => recorded(moment, it, estimates),
    };
    spans.into_iter().map(|(span, panel)| Panel { span, ..panel }).collect()
}

fn simulated(moment: &Moment, it: &Simulation, estimates: Panel, priors: bool) -> Vec<(u8, Panel)> {
    let bounds = errors::bounds(moment, &it.scenario);
    let (featured, other) = if priors { (bounds, estimates) } else { (estimates, bounds) };
    vec![
        (3, ladder::panel(moment)),
        (3, wedge::panel(moment)),
        (3, filter::noise(moment)),
        (3, filter::posterior(moment)),
        (6, featured),
        (6, errors::mse(moment, it)),
        (7, tables::estimators(moment)),
        (5, other),
    ]
}

fn recorded(moment: &Moment, it: &Recording, estimates: Panel) -> Vec<(u8, Panel)> {
    let (beside, last) = match it.log.peers.len() {
        1 => (tables::estimators(moment), None),
        _ => (tables::peers(moment, it), Some((12, tables::estimators(moment)))),
    };
    let main = [
        (7, estimates),
        (5, beside),
        (4, wedge::panel(moment)),
        (4, stability::skew(moment)),
        (4, stability::allan(moment)),
        (8, stability::round_trips(moment)),
        (4, tables::percentiles(moment)),
        (4, ladder::panel(moment)),
        (4, filter::noise(moment)),
        (4, filter::posterior(moment)),
    ];
    main.into_iter().chain(last).collect()
}

/// Every n-th exchange so far, with its index. The choice is the same at every step.
fn thinned<'a>(moment: &'a Moment) -> impl Iterator<Item = (usize, &'a Point)> + Clone {
    moment.points().iter().enumerate().step_by(stride(moment))
}

/// The same, over the whole record: what an axis must have room for.
fn overview<'a>(moment: &'a Moment) -> impl Iterator<Item = (usize, &'a Point)> + Clone {
    let all = moment.record.survey.points.iter().enumerate().step_by(stride(moment));
    all.filter(|(_, point)| !point.wrong)
}

fn stride(moment: &Moment) -> usize {
    moment.record.exchanges.len().div_ceil(MAX_DOTS).max(1)
}

/// The radius of a dot, smaller where there are many.
fn dot_size(moment: &Moment) -> f32 {
    if moment.record.exchanges.len() > 200 { 1.3 } else { 2.4 }
}
