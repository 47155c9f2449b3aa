//! The results, and the warnings that go with them.

use serde_json::{Value, json};

use super::bank::{Estimates, Method};
use super::run::{Moment, Record, Recording, Simulation, Source};
use super::scenario::Scenario;
use super::survey::{PERCENTILES, Survey};
use super::trials;
use crate::estimate::twoway::Estimate as Belief;
use crate::format::{self, seconds};
use crate::lab::{Estimate, Fields, Outcome, fields};

/// The most peers that a warning names.
const NAMED: usize = 5;

/// Each peer's id and final estimates.
pub fn final_estimates<'a>(moment: &'a Moment) -> Vec<(&'a str, Estimates)> {
    let Source::Recorded(recording) = &moment.record.source else {
        return vec![(&moment.record.peer, moment.estimates)];
    };
    let mut all = recording.peers.borrow().estimates.clone();
    all[recording.watched] = moment.estimates;
    recording.log.peers.ids().iter().map(String::as_str).zip(all).collect()
}

pub fn of(moment: &Moment) -> Outcome {
    let (methods, peers) = (&moment.record.methods, final_estimates(moment));
    let estimate = |&method: &Method| {
        let own = |(id, all): &(&str, Estimates)| node(id, method, all[method.index()]);
        let (metrics, nodes) = (metrics(moment.record, method), peers.iter().map(own).collect());
        (method.name(), Estimate { metrics, nodes, ..Estimate::default() })
    };
    let mut outcome =
        Outcome { estimators: methods.iter().map(estimate).collect(), ..Outcome::default() };
    match &moment.record.source {
        Source::Simulated(simulation) => add_simulation(&mut outcome, moment, simulation),
        Source::Recorded(recording) => add_recording(&mut outcome, methods, recording),
    }
    explain_nulls(&mut outcome, methods);
    outcome
}

fn node(id: &str, method: Method, belief: Option<Belief>) -> Fields {
    let ppm = |skew: Option<f64>| skew.map(|skew| skew * 1e6);
    let mut node = fields(json!({
        "id": id,
        "offset": belief.map(|it| it.offset),
        "skew_ppm": ppm(belief.and_then(|it| it.skew)),
    }));
    if method.models_skew() {
        node.insert("skew_sd_ppm".into(), ppm(belief.and_then(|it| it.skew_sd)).into());
    }
    if method.has_interval() {
        let interval = belief.and_then(|it| it.interval);
        node.extend(fields(json!({
            "offset_sd": belief.and_then(|it| it.offset_sd),
            "offset_low": interval.map(|ends| ends[0]),
            "offset_high": interval.map(|ends| ends[1]),
        })));
    }
    node
}

fn metrics(record: &Record, method: Method) -> Fields {
    let Some(simulation) = record.simulation() else { return fields(json!({ "mse": null })) };
    let scores = simulation.trials.borrow().last;
    let score = scores[method.index()];
    let mut metrics = fields(json!({
        "mse": score.mse(),
        "mse_se": score.mse_se(),
        "mse_ratio": trials::ratio(&scores, method),
        "bias": score.bias(),
        "trials": score.count,
    }));
    metrics.extend(method.has_interval().then(|| ("coverage".into(), score.coverage().into())));
    metrics
}

fn add_simulation(outcome: &mut Outcome, moment: &Moment, simulation: &Simulation) {
    let scenario = &simulation.scenario;
    let bounds = scenario.last_bounds();
    outcome.extra = fields(json!({
        "truth": { "offset": moment.truth(), "skew_ppm": scenario.world.skew * 1e6 },
        "bounds": { "crlb": bounds.crlb, "pcrb": bounds.pcrb, "pcrb_sampled": bounds.sampled },
    }));
    let notes = [resampled(moment.record), informed(scenario), asymmetric(scenario)];
    outcome.warnings.extend(notes.into_iter().flatten());
    if outcome.estimators.iter().any(|(_, it)| it.metrics.values().any(Value::is_null)) {
        outcome.warnings.push(
            "Too few trials gave an estimate, an interval or an error above zero for every metric \
             to have a value."
                .into(),
        );
    }
}

pub fn resampled(record: &Record) -> Option<String> {
    record.log.as_ref().map(|_| {
        format!(
            "Simulated, not recorded: the clocks are made up, and each delay is drawn at random \
             from those of {} in the log.",
            record.peer
        )
    })
}

pub fn informed(scenario: &Scenario) -> Option<String> {
    scenario.is_informed().then(|| {
        format!(
            "The filters were handed the true offset, in a prior worth {} exchanges. That is how \
             they can pass the CRLB, which is for estimators that have only the data.",
            format::significant(scenario.options.information / 2.0, 3)
        )
    })
}

pub fn asymmetric(scenario: &Scenario) -> Option<String> {
    let asymmetry = scenario.world.asymmetry;
    (asymmetry != 0.0).then(|| {
        format!(
            "An asymmetry of {} gives exactly the same stamps as {} more offset, so no estimator \
             and no interval can see it.",
            seconds(asymmetry),
            seconds(asymmetry / 2.0)
        )
    })
}

fn add_recording(outcome: &mut Outcome, methods: &[Method], recording: &Recording) {
    let (ids, surveys) = (recording.log.peers.ids(), &recording.peers.borrow().surveys);
    let peers = ids.iter().zip(surveys).map(|(id, survey)| peer(id, survey));
    outcome.extra.insert("peers".into(), peers.collect());

    let idle = |key| format!("`{key}` has no effect on a replay unless `resample` is on.");
    outcome.warnings.extend(recording.idle.iter().map(idle));

    let mut warn = |holds: &dyn Fn(&Survey) -> bool, sentence: &dyn Fn(String) -> String| {
        let named = ids.iter().zip(surveys).filter(|(_, survey)| holds(survey));
        let named: Vec<_> = named.map(|(id, _)| id).collect();
        outcome.warnings.extend((!named.is_empty()).then(|| sentence(format::list(&named, NAMED))));
    };
    if methods.iter().any(|method| !method.models_skew()) {
        warn(&|survey| survey.drifts, &|peers| {
            format!(
                "The offset of {peers} drifts, but the MLEs and the particle filters take it to be \
                 constant. Use `adaptive` or `kalman`, whose offset is that at the last exchange."
            )
        });
    }
    let total = |count: fn(&Survey) -> usize| surveys.iter().map(|it| count(it)).sum::<usize>();
    warn(&|survey| !survey.steps.is_empty(), &|peers| {
        let steps = format::counted(total(|survey| survey.steps.len()), "clock step");
        format!(
            "Found {steps}, in the exchanges with {peers}. Only `adaptive` starts afresh after a step."
        )
    });
    warn(&|survey| survey.wrong_count() > 0, &|peers| {
        let exchanges = format::counted(total(Survey::wrong_count), "exchange");
        format!(
            "Found {exchanges} that no delay can explain, among those with {peers}. The \
             percentiles and the Allan deviation leave them out, and `adaptive` resists them; the \
             other estimators do not."
        )
    });
    outcome.warnings.push(
        "A log holds no true offset, so `mse` is null. Set `resample` to measure it on this log's \
         delays."
            .into(),
    );
}

fn peer(id: &str, survey: &Survey) -> Value {
    let trips = PERCENTILES.iter().zip(survey.round_trips);
    let trips: Fields = trips.map(|((name, _), trip)| ((*name).into(), trip.into())).collect();
    let allan = survey.allan.iter().map(|[tau, sigma]| json!({ "tau": tau, "deviation": sigma }));
    json!({
        "id": id,
        "exchanges": survey.points.len(),
        "duration": survey.span(),
        "wrong_stamps": survey.wrong_count(),
        "gaps": survey.gaps.len(),
        "clock_steps": survey.steps.iter().map(|&at| survey.points[at].time).collect::<Value>(),
        "round_trip": trips,
        "allan": allan.collect::<Value>(),
    })
}

fn explain_nulls(outcome: &mut Outcome, methods: &[Method]) {
    let mut short: Vec<&str> = Vec::new();
    for (method, (_, estimate)) in methods.iter().zip(&outcome.estimators) {
        let is_open = |(key, value): (&String, &Value)| {
            value.is_null() && (method.models_skew() || key != "skew_ppm")
        };
        let open = estimate.nodes.iter().filter(|node| node.iter().any(is_open));
        short.extend(open.filter_map(|node| node["id"].as_str()));
    }
    short.sort_unstable();
    short.dedup();
    if !short.is_empty() {
        outcome.warnings.push(format!(
            "Some values for {} are null: an interval or a skew needs at least three exchanges at \
             different times, and `kalman` has no skew while `skew_sd` is 0.",
            format::list(&short, NAMED)
        ));
    }
    if methods.iter().any(|method| !method.models_skew()) {
        let text =
            "The MLEs and the particle filters do not model skew, so their `skew_ppm` is null.";
        outcome.warnings.push(text.into());
    }
}
