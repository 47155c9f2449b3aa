//! The lab's part of the results document.

use std::rc::Rc;

use serde::Serialize;

use super::experiment::{Experiment, Source};
use super::findings;
use super::simulation::Bounds;
use super::state::Snapshot;
use crate::analysis::twoway::findings::unmodelled;
use crate::analysis::twoway::methods::{METHODS, Method};
use crate::analysis::twoway::summary::Summary;
use crate::analysis::twoway::{Peer, SummarisedError};
use crate::estimate::twoway::Estimate;
use crate::format;
use crate::lab::{EstimatorResults, Label, Outcome, fields};
use crate::numeric::order::Order;

/// One estimator's result for one peer. A part that the estimator never gives is left out.
#[derive(Serialize)]
struct Node {
    id: String,
    offset: Option<f64>,
    offset_exact: Option<String>,
    skew_ppm: Option<f64>,
    #[serde(flatten)]
    skew: Option<SkewError>,
    #[serde(flatten)]
    interval: Option<Interval>,
    /// The code of the finding that the exchanges contradict this estimator's model.
    #[serde(skip_serializing_if = "Option::is_none")]
    caveat: Option<&'static str>,
}

#[derive(Serialize)]
struct SkewError {
    skew_sd_ppm: Option<f64>,
}

#[derive(Clone, Copy, Serialize)]
struct Interval {
    offset_sd: Option<f64>,
    offset_low: Option<f64>,
    offset_high: Option<f64>,
}

/// A log has no truth, so its metrics are a null `mse` alone.
#[derive(Default, Serialize)]
struct Metrics {
    mse: Option<f64>,
    #[serde(flatten)]
    simulated: Option<TrialMetrics>,
}

#[derive(Serialize)]
struct TrialMetrics {
    mse_se: Option<f64>,
    mse_ratio: Option<f64>,
    bias: Option<f64>,
    trials: usize,
    /// The outer `None` is for an estimator that has no interval.
    #[serde(skip_serializing_if = "Option::is_none")]
    coverage: Option<Option<f64>>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Extra {
    Simulation { truth: Truth, bounds: Bounds },
    Log { peers: Vec<PeerRow> },
}

#[derive(Serialize)]
struct PeerRow {
    #[serde(flatten)]
    peer: Peer,
    /// Where a daemon logged only summaries, they are all that is known of the time error.
    #[serde(rename = "time_error", skip_serializing_if = "Option::is_none")]
    summarised: Option<SummarisedError>,
}

#[derive(Serialize)]
struct Truth {
    offset: Option<f64>,
    skew_ppm: f64,
}

pub fn outcome(now: &Snapshot) -> Outcome {
    Outcome { extra: fields(extra(now)), ..of_estimators(now) }
}

pub fn of_estimators(now: &Snapshot) -> Outcome {
    let mut outcome = Outcome::default();
    let peers = now.experiment.peers();
    let mut lacks_metrics = false;
    let mut incomplete = Vec::new();
    let Experiment { methods, spared, .. } = now.experiment;
    for &method in METHODS.iter().filter(|it| methods.contains(it) || spared.contains(it)) {
        let estimates = peers.iter().zip(final_estimates(now, method));
        let nodes: Vec<_> = estimates.map(|(peer, it)| Node::new(peer, method, it)).collect();
        // Summaries alone, a flaw and an estimator that was not run each have a finding of their own.
        let of_exchanges = nodes.iter().zip(&peers).filter(|(_, it)| {
            it.summarised.is_empty() && it.flaw.is_none() && !spared.contains(&method)
        });
        incomplete
            .extend(of_exchanges.filter(|(it, _)| it.is_incomplete()).map(|it| it.0.id.clone()));
        let results = EstimatorResults::new(metrics(now.experiment, method), &nodes);
        lacks_metrics |= results.metrics.values().any(serde_json::Value::is_null);
        outcome.estimators.push((method.name, results));
    }
    incomplete.order_by(Ord::cmp);
    incomplete.dedup();
    outcome.findings = findings::of(now.state);
    outcome.findings.extend(findings::explain_nulls(now.experiment, lacks_metrics, &incomplete));
    outcome
}

/// The final estimate of `method` for every peer, counted from that peer's origin.
pub fn final_estimates(now: &Snapshot, method: &Method) -> Vec<Option<Estimate>> {
    let watched = now.estimates.of(method);
    let Source::Log(replay) = &now.experiment.source else { return vec![watched] };
    let peers = replay.peers.borrow();
    let mut estimates: Vec<_> = peers.estimates.iter().map(|all| all.of(method)).collect();
    estimates[peers.watched] = watched;
    let sound = |(estimate, peer): (Option<Estimate>, &Rc<Summary>)| {
        estimate.filter(|_| peer.flaw.is_none())
    };
    estimates.into_iter().zip(&peers.summaries).map(sound).collect()
}

impl Node {
    fn new(peer: &Summary, method: &Method, estimate: Option<Estimate>) -> Self {
        let ends = estimate.and_then(|it| it.interval);
        Self {
            id: peer.row.id.clone(),
            offset: estimate.map(|it| peer.seconds(it.offset)),
            offset_exact: estimate.map(|it| format::exact_seconds(peer.nanos(it.offset))),
            skew_ppm: estimate.and_then(|it| Some(it.skew? * 1e6)),
            skew: method.models_skew().then(|| SkewError {
                skew_sd_ppm: estimate.and_then(|it| Some(it.skew_sd? * 1e6)),
            }),
            interval: method.has_interval.then(|| Interval {
                offset_sd: estimate.and_then(|it| it.offset_sd),
                offset_low: ends.map(|[low, _]| peer.seconds(low)),
                offset_high: ends.map(|[_, high]| peer.seconds(high)),
            }),
            caveat: estimate.and(peer.contradicts(method)).map(|motion| unmodelled(motion).0),
        }
    }

    /// Whether it lacks something that its estimator gives when there are enough exchanges.
    fn is_incomplete(&self) -> bool {
        self.offset.is_none()
            || self.skew.as_ref().is_some_and(|skew| skew.skew_sd_ppm.is_none())
            || self.interval.is_some_and(|interval| interval.offset_sd.is_none())
    }
}

fn metrics(experiment: &Experiment, method: &Method) -> Metrics {
    let Source::Simulation(_, trials) = &experiment.source else { return Metrics::default() };
    let scores = &trials.borrow().last;
    let score = scores.of(method);
    let simulated = TrialMetrics {
        mse_se: score.mse_se(),
        mse_ratio: scores.ratio(method),
        bias: score.bias(),
        trials: score.count,
        coverage: method.has_interval.then(|| score.coverage()),
    };
    Metrics { mse: score.mse(), simulated: Some(simulated) }
}

fn extra(now: &Snapshot) -> Extra {
    match &now.experiment.source {
        Source::Simulation(simulation, _) => Extra::Simulation {
            truth: Truth { offset: now.truth(), skew_ppm: simulation.world.skew * 1e6 },
            bounds: simulation.last_bounds(),
        },
        Source::Log(_) => {
            let row = |peer: &Peer| PeerRow {
                summarised: peer.summarised.filter(|_| peer.time_error.is_none()),
                peer: peer.clone(),
            };
            Extra::Log {
                peers: now.experiment.peers().iter().map(|it| row(it.with_stability())).collect(),
            }
        }
    }
}

pub const LABELS: &[Label] = &[
    ("id", "Peer", ""),
    ("mse", "Mean square error", "s²"),
    ("mse_se", "Its s.e.", "s²"),
    ("mse_ratio", "Ratio to the better MLE", ""),
    ("bias", "Bias", "s"),
    ("trials", "Trials", ""),
    ("coverage", "Coverage of the 95 % interval", ""),
    ("offset", "Offset", "s"),
    ("offset_exact", "Exact offset", "s"),
    ("skew_ppm", "Skew", "ppm"),
    ("skew_sd_ppm", "Skew σ", "ppm"),
    ("offset_sd", "Offset σ", "s"),
    ("offset_low", "95 % interval from", "s"),
    ("offset_high", "95 % interval to", "s"),
    ("caveat", "Caveat", ""),
];
