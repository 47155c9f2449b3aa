//! The tables: estimators, peers and percentiles.

use super::axes;
use crate::estimate::twoway::Estimate;
use crate::format::{self, UNKNOWN, seconds};
use crate::lab::twoway::bank::Method;
use crate::lab::twoway::run::{Moment, Recording};
use crate::lab::twoway::survey::{PERCENTILES, Survey};
use crate::lab::twoway::{trials, words};
use crate::scene::{Offer, Panel, Row, Table};

pub fn estimators(moment: &Moment) -> Panel {
    let margins = moment.estimates.iter().flatten().filter_map(words::margin);
    let detail = margins.fold(f64::INFINITY, f64::min);
    let row = |&method: &Method| {
        let estimate = moment.estimate(method);
        let offset = estimate.map_or(UNKNOWN.into(), |it| words::offset(it.offset, detail));
        let mut cells = vec![method.label().into(), offset, words::plus_minus(estimate)];
        cells.extend(scores(moment, method).unwrap_or_else(|| vec![skew(estimate)]));
        Row { colour: Some(method.colour()), ..Row::new(cells) }
    };
    let (columns, caption): (&[&str], _) = match moment.record.simulation() {
        Some(_) => (
            &["Estimator", "Offset", "95 % interval", "MSE", "÷ better MLE", "Coverage"],
            "The offset and its interval are this run's, now. The rest is over all trials at the \
             last N; coverage is how often the interval held the truth.",
        ),
        None => (
            &["Estimator", "Offset", "95 % interval", "Skew (ppm)"],
            "What each estimator believes now. An interval rests on that estimator's own model, \
             and none allows for an asymmetric path.",
        ),
    };
    let table = Table::new(columns, moment.record.methods.iter().map(row).collect());
    Panel::new("estimators", "Estimators", 6, table).caption(caption)
}

fn scores(moment: &Moment, method: Method) -> Option<Vec<String>> {
    let simulation = moment.record.simulation()?;
    let all = simulation.trials.borrow().last;
    let score = all[method.index()];
    Some(vec![
        words::squared(score.mse(), simulation.scenario.world.scale),
        words::ratio(trials::ratio(&all, method)),
        words::percent(score.coverage()),
    ])
}

fn skew(estimate: Option<Estimate>) -> String {
    format::fixed(estimate.and_then(|it| it.skew).map_or(f64::NAN, |skew| skew * 1e6), 3)
}

pub fn peers(moment: &Moment, recording: &Recording) -> Panel {
    let (log, surveys) = (&recording.log, &recording.peers.borrow().surveys);
    let row = |(peer, id): (usize, &String)| {
        let survey = surveys.get(peer).map(AsRef::as_ref);
        let survey = survey.or((peer == recording.watched).then_some(&moment.record.survey));
        let estimate = survey.and_then(|survey| survey.estimate);
        let cells = vec![
            id.clone(),
            format::count(log.exchanges[peer].len()),
            seconds(survey.map_or(f64::NAN, Survey::median_trip)),
            words::estimated(estimate),
            skew(estimate),
        ];
        Row {
            selected: peer == recording.watched,
            flagged: survey.filter(|it| !it.steps.is_empty()).map_or_else(Vec::new, |_| vec![3]),
            offer: Some(Offer::new(format!("Watch {id}")).set("peer", id)),
            ..Row::new(cells)
        }
    };
    let rows = log.peers.ids().iter().enumerate().map(row).collect();
    let table = Table::new(&["Peer", "Rows", "Round trip", "Offset", "Skew (ppm)"], rows);
    Panel::new("peers", format::counted(log.peers.len(), "peer"), 6, table).caption(
        "Click a peer to watch it. Each row is for the whole log: the median round trip, and \
         Adaptive's last offset and mean skew. A flagged offset has had a clock step.",
    )
}

pub fn percentiles(moment: &Moment) -> Panel {
    let survey = &moment.record.survey;
    let [least, most] = axes::bulk(survey.round_trips[2..5].iter().copied(), 0.0);
    let row = |((_, share), trip): (&(&str, f64), f64)| {
        Row::new(vec![words::percent(Some(*share)), words::offset(trip, most - least)])
    };
    let rows = PERCENTILES.iter().zip(survey.round_trips).map(row).collect();
    Panel::new(
        "percentiles",
        "Delay percentiles",
        4,
        Table::new(&["Percentile", "Round trip"], rows),
    )
    .caption("The round trips of the whole log for this peer, with wrong stamps left out.")
}
