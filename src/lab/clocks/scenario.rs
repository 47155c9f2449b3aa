//! From the settings to what the simulator and the estimators take.

use std::f64::consts::PI;

use super::{MAX_DENSE_NODES, MEET, PPM};
use crate::estimate::clocks::{Given, Model};
use crate::format;
use crate::lab::{Intervention, LabError, Settings, Value};
use crate::observation::Nodes;
use crate::simulate::clocks::{Action, Fault, Layout, Scenario};

/// A simulation's σ_rand and σ in seconds: far enough apart to tell, close enough to draw together.
const OFFSET_SD: f64 = 1.0;
const NOISE_SD: f64 = 0.05;

/// An accurate clock is this many times better than one comparison.
const ACCURACY: f64 = 5.0;

/// The index of the node that a fault befalls: not the first, which is often the reference, and
/// not the last, which is accurate.
const FAULTY_NODE: usize = 1;

/// The most stamps that a simulation holds, and the most entries of Σ that it updates in all.
const MAX_STAMPS: usize = 2_000_000;
const MAX_WORK: f64 = 1e11;

/// The word for no node.
pub const NONE: &str = "none";

pub fn is_auto(settings: &Settings, key: &str) -> bool {
    settings.iter().any(|(row, value)| row.key == key && *value == Value::Auto)
}

/// The parts of the model that are not left to "auto".
pub fn given(settings: &Settings) -> Given {
    Given {
        offset_sd: settings.auto_number("offset_sd"),
        noise_sd: settings.auto_number("noise_sd"),
        skew_sd: settings.auto_number("skew_ppm").map(|ppm| ppm * PPM),
        wander: settings.auto_number("wander_ppm").map(|ppm| ppm * PPM),
        diffusion: settings.auto_number("diffusion"),
    }
}

/// Sets the parts of `model` that no data could give.
pub fn complete(model: &mut Model, settings: &Settings, nodes: &Nodes) -> Result<(), LabError> {
    let named =
        settings.list("accurate").iter().filter(|id| *id != NONE || nodes.index(id).is_some());
    model.accurate = named.map(|id| find_node(nodes, "accurate", id)).collect::<Result<_, _>>()?;
    model.accurate_sd = settings.auto_number("accurate_sd").unwrap_or(model.noise_sd / ACCURACY);
    model.bias_sd = settings.auto_number("bias_sd").unwrap_or(0.0);
    model.gate = settings.number("gate");
    Ok(())
}

pub fn find_node(nodes: &Nodes, key: &str, id: &str) -> Result<usize, LabError> {
    nodes.index(id).ok_or_else(|| {
        let known = format::list(nodes.ids(), 12);
        LabError::Usage(format!("`{key}` names node {id}, but the nodes are {known}."))
    })
}

pub fn scenario(settings: &Settings) -> Result<Scenario, LabError> {
    let model = simulated_model(settings)?;
    let (nodes, sweep) = (model.nodes, model.nodes > MAX_DENSE_NODES);
    let layout = layout(settings, nodes);
    let enough = match layout {
        Layout::Grid if sweep => {
            2 * nodes - grid_columns(nodes) - nodes.div_ceil(grid_columns(nodes))
        }
        _ if sweep => nodes - 1,
        _ => (nodes as f64 * (libm::log(nodes as f64) + 2.0)).ceil() as usize,
    };
    let outlier_size = settings.number("outlier_size") * model.noise_sd;
    let scenario = Scenario {
        layout,
        events: settings.auto_integer("events").unwrap_or(enough),
        interval: settings.number("interval"),
        listeners: settings.integer("listeners"),
        script: script(settings.list("meetings"), nodes)?,
        sweep,
        outliers: settings.number("outliers") / 100.0,
        outlier_size,
        fault: match settings.text("fault") {
            "step" => Some(Fault::Step { node: FAULTY_NODE, size: outlier_size }),
            "reboot" => Some(Fault::Reboot { node: FAULTY_NODE }),
            _ => None,
        },
        model,
    };
    check_size(&scenario)?;
    Ok(scenario)
}

/// The width of the simulator's grid.
pub fn grid_columns(nodes: usize) -> usize {
    (nodes as f64).sqrt().ceil() as usize
}

/// The user's interventions, each with the number of events before it.
pub fn actions(
    interventions: &[Intervention],
    nodes: usize,
    steps_per_event: usize,
) -> Result<Vec<(usize, Action)>, LabError> {
    let action = |each: &Intervention| {
        let action = match each.nodes[..] {
            _ if each.nodes.iter().any(|&node| node >= nodes) => {
                Err(format!("there are only {nodes} nodes"))
            }
            [i, j] if each.verb == MEET && i == j => Err("a node cannot meet itself".into()),
            [i, j] if each.verb == MEET => Ok(Action::Meet(i, j)),
            _ => Ok(Action::MakeAccurate(each.nodes[0])),
        };
        let refuse = |why| LabError::Usage(format!("`do={each}` cannot be done: {why}."));
        Ok((each.step.div_ceil(steps_per_event), action.map_err(refuse)?))
    };
    interventions.iter().map(action).collect()
}

fn simulated_model(settings: &Settings) -> Result<Model, LabError> {
    let (nodes, given) = (settings.integer("nodes"), given(settings));
    let (offset_sd, noise_sd) =
        (given.offset_sd.unwrap_or(OFFSET_SD), given.noise_sd.unwrap_or(NOISE_SD));
    let mut model = Model::new(nodes, offset_sd, noise_sd);
    model.skew_sd = given.skew_sd.unwrap_or(0.0);
    model.wander = given.wander.unwrap_or(0.0);
    model.diffusion = given.diffusion.unwrap_or(0.0);
    complete(&mut model, settings, &Nodes::numbered(nodes))?;
    if is_auto(settings, "accurate") {
        model.accurate.push(nodes - 1);
    }
    Ok(model)
}

fn layout(settings: &Settings, nodes: usize) -> Layout {
    // Scattered nodes become connected near a range of √(ln n / π n).
    let connecting = 1.6 * (libm::log(nodes as f64 + 2.0) / (PI * nodes as f64)).sqrt();
    match settings.text("topology") {
        "line" => Layout::Line,
        "grid" => Layout::Grid,
        _ if nodes > MAX_DENSE_NODES => Layout::Grid,
        "range" => Layout::Range(settings.auto_number("range").unwrap_or(connecting)),
        "clusters" => Layout::Clusters,
        "mobile" => Layout::Mobile(settings.number("speed")),
        _ => Layout::Random,
    }
}

fn script(meetings: &[String], nodes: usize) -> Result<Vec<Vec<usize>>, LabError> {
    let mut script = Vec::new();
    for meeting in meetings {
        let index = |number: &str| number.trim().parse::<usize>().ok()?.checked_sub(1);
        let distinct = |heard: &Vec<usize>| {
            heard.len() > 1 && (1..heard.len()).all(|at| !heard[..at].contains(&heard[at]))
        };
        let heard = meeting.split('-').map(index).collect::<Option<_>>().filter(distinct);
        script.push(heard.ok_or_else(|| {
            LabError::Usage(format!(
                "`meetings` cannot hold \"{meeting}\": each is two or more different node \
                 numbers, such as 3-7."
            ))
        })?);
    }
    script.retain(|heard| heard.iter().all(|&node| node < nodes));
    Ok(script)
}

fn check_size(scenario: &Scenario) -> Result<(), LabError> {
    let Scenario { model, events, .. } = scenario;
    let listeners = scenario.listeners.min(model.nodes);
    let slots = model.nodes as f64 * if model.has_skew() { 2.0 } else { 1.0 };
    let work = if scenario.sweep { 1.0 } else { (listeners - 1) as f64 * slots * slots / 2.0 };
    let most = (MAX_STAMPS / listeners).min((MAX_WORK / work) as usize);
    if *events <= most {
        return Ok(());
    }
    Err(LabError::Usage(format!(
        "With {} and {listeners} listeners a run can have {}, not {}. Lower one of the three.",
        format::counted(model.nodes, "node"),
        format::counted(most, "event"),
        format::count(*events),
    )))
}
