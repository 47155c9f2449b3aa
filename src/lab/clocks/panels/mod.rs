//! The panels of a run with a dense Σ, and their places on the page.

mod cost;
mod curves;
mod innovations;
mod lanes;
pub mod maps;
mod network;
mod table;

use super::bank::Method;
use super::run::ClockRun;
use crate::lab::View;
use crate::scene::Panel;

/// Σ⁻¹, Σ and the network make the first row. What the run is about makes the second.
pub fn all(run: &ClockRun, method: Method, view: &View) -> Vec<Panel> {
    let plan = &run.plan;
    let [confidence, covariance] = maps::both(run, method, view);
    let offsets = match plan.simulated {
        Some(_) => curves::errors(run, method, view.settings),
        None => curves::estimates(run, method),
    };
    let iterative = run.bank.runs(Method::Iterative);
    let skews =
        (plan.model.has_skew() && run.bank.runs(Method::Kalman)).then(|| curves::skews(run));
    let innovations = Some(innovations::panel(run, method));
    let prediction = Some(curves::prediction(run));
    let (rounds, cost) =
        (iterative.then(|| cost::rounds(run)), iterative.then(|| cost::messages(run)));

    let (beside, below) = if plan.steps_per_event > 1 {
        (vec![rounds, cost], vec![skews, innovations, prediction])
    } else if plan.is_troubled() {
        (vec![skews, innovations], vec![prediction, cost, rounds])
    } else {
        (vec![cost], vec![rounds, innovations, prediction])
    };
    let beside: Vec<Panel> = beside.into_iter().flatten().collect();
    let below: Vec<Panel> = below.into_iter().flatten().collect();
    let offsets = Panel { span: 12 - beside.iter().map(|panel| panel.span).sum::<u8>(), ..offsets };
    let span = 12 / below.len() as u8;

    let mut panels = vec![confidence, covariance, network::panel(run), offsets];
    panels.extend(beside);
    panels.extend(below.into_iter().map(|panel| Panel { span, ..panel }));
    panels.push(table::panel(run, method));
    panels
}
