//! The nodes themselves: one of the step's pulses, and the map so far.

use super::{Frame, NOWHERE, map};
use crate::analysis::ranging::dataset::Link;
use crate::analysis::ranging::evaluation::Stage::Mapped;
use crate::lab::ranging::overlay::{Point, overlaid};
use crate::numeric::order::Order;
use crate::scene::Panel;
use crate::scene::stage::{Pulse, Ranging, Site, Stage, World};

pub fn panel(frame: &Frame) -> Option<Panel> {
    frame.experiment.true_devices()?;
    let deployment = map::deployment(frame)?;
    let truth = map::true_places(frame, deployment);
    let located =
        frame.evaluation(frame.shown, Mapped).and_then(|it| overlaid(&it.map, deployment, &truth));
    let plan = |at: Option<Point>| at.map_or(NOWHERE, |at| [at.x, at.y]);
    let site = |node: usize| Site {
        truth: plan(truth[node]),
        placed: plan(located.as_ref().and_then(|(places, _)| places[node])),
        is_anchor: frame.shown.is_blind && frame.dataset.anchors.contains(&node),
    };
    let ranging = Ranging {
        unit: frame.dataset.unit.clone(),
        sites: (0..truth.len()).map(site).collect(),
        pulse: pulse(frame, deployment),
    };
    let panel =
        Panel::new("stage", "The nodes", 12, Stage::new(frame.step, World::Ranging(ranging)));
    Some(Panel { tools: map::tools(frame), ..panel }.caption(
        "Each node sends in turn, and the others measure how far away it is. The map shows where \
         the calibrated ranges so far put every node.",
    ))
}

/// The link of middling length among those that this step brought, or that the first will bring.
fn pulse(frame: &Frame, deployment: usize) -> Option<Pulse> {
    let brought = frame.experiment.brought(frame.step.max(1).min(frame.experiment.steps()));
    let mut links: Vec<&Link> =
        brought.iter().filter(|it| it.range.deployment == deployment).collect();
    let distance = |link: &Link| link.range.distance.unwrap_or(f64::NAN);
    links.order_by(|a, b| distance(a).total_cmp(&distance(b)));
    let link = *links.get(links.len() / 2)?;
    let model = frame.model(frame.shown);
    let measured = match frame.dataset.level_unit {
        Some(_) => model.and_then(|model| Some(model.path_loss?.convert(&link.range).measured)),
        None => Some(link.range.measured),
    };
    let calibrated = model.filter(|_| frame.step > 0).map(|model| model.estimate(link.measured()));
    Some(Pulse {
        nodes: [link.range.tx, link.range.rx],
        distance: distance(link),
        measured: measured.unwrap_or(f64::NAN),
        calibrated: calibrated.unwrap_or(f64::NAN),
    })
}
