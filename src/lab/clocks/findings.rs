//! What the user should know about a run. The page and the results show the same list.

use std::ops::RangeInclusive;

use super::experiment::{Experiment, Source};
use super::state::State;
use crate::analysis::Z_95;
use crate::analysis::clocks::{PPM, findings};
use crate::finding::{Offer, Severity};
use crate::{Finding, format};

/// Skews are offered for sizing a guard time if there are this many and none is beyond this many
/// ppm: a network that one schedule could serve, of clocks that can pass for crystals.
const CRYSTAL_COUNT: RangeInclusive<usize> = 2..=200;
const MAX_CRYSTAL_PPM: f64 = 2_000.0;

pub fn of(state: &State) -> Vec<Finding> {
    let mut all = findings::of(&state.estimators);
    let first_flag = state.estimators.filter().and_then(|filter| filter.track.flags.first());
    if let Some(finding) = all.iter_mut().find(|finding| finding.code == findings::BAD_STAMPS) {
        let step = first_flag.map(|flag| (flag.event + 1) * state.experiment.steps_per_event);
        finding.offers.extend(step.map(|step| Offer::new("Go to the first").seek(step)));
    }
    all.extend(idle_interventions(&state.experiment));
    all.extend(crystal_spread(state));
    all
}

/// The findings that bear on the method on show, which may converge to another.
pub fn on_page(mut findings: Vec<Finding>, shown: &str, limit: &str) -> Vec<Finding> {
    findings.retain(|finding| {
        let is_shown =
            |name| finding.severity != Severity::Note && (name == shown || name == limit);
        finding.estimator.as_deref().is_none_or(is_shown)
    });
    // The page has room for one finding and its first button, so the way to another lab goes there.
    let onward = findings.iter().skip(1).flat_map(|it| &it.offers).find(|it| it.lab.is_some());
    if let Some(offer) = onward.cloned() {
        findings[0].offers.insert(0, offer);
    }
    findings
}

pub fn idle_interventions(experiment: &Experiment) -> Option<Finding> {
    let text = "`do` has no effect on a replay: a recording cannot be changed.";
    let are_idle =
        matches!(&experiment.source, Source::Log { has_interventions } if **has_interventions);
    are_idle.then(|| Finding::warning("idle_setting", text))
}

/// Once a whole log is in, says how far its crystals differ and offers to size their guard time.
fn crystal_spread(state: &State) -> Option<Finding> {
    let model = &state.problem().model;
    if state.experiment.is_simulated() || !state.estimators.is_finished() || !model.has_skew() {
        return None;
    }
    let best = state.estimators.best();
    let skews = (0..model.nodes).filter_map(|node| Some(best.skew(node)?.mean / PPM));
    let skews: Vec<f64> = skews.collect();
    let slowest = skews.iter().copied().reduce(f64::min)?;
    let fastest = skews.iter().copied().reduce(f64::max)?;
    if !CRYSTAL_COUNT.contains(&skews.len()) || fastest.max(-slowest) > MAX_CRYSTAL_PPM {
        return None;
    }
    let is_told = |node: usize| best.skew(node).is_some_and(|it| it.mean.abs() > Z_95 * it.sd());
    if !(0..model.nodes).any(is_told) {
        return None;
    }
    let list: Vec<String> = skews.iter().map(|skew| format!("{skew:.3}")).collect();
    let offer = Offer::new("What guard time do my motes need?").in_lab("tdma");
    let offer = offer.set("skews_ppm", list.join(",")).set("nodes", skews.len());
    let text = format!(
        "The estimated skews of these crystals span {}.",
        format::quantity(fastest - slowest, "ppm")
    );
    Some(Finding::note("crystal_spread", text).offer(offer))
}
