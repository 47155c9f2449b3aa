//! Asking which sensor is the reference, where bringing all to their average would be wrong.

use super::draft::Basis;
use super::profile::Behaviour;
use super::survey::Proposal;
use super::{outsider, places};
use crate::format::{counted, list, list_item, significant};
use crate::trace::check::{self, correlation};
use crate::trace::error::quoted;
use crate::trace::sensors::{SensorLog, Series, quantity};
use crate::trace::{Answer, ImportError, Log, Records, Request};

const MOST_OFFERED: usize = 7;
/// A column may be the reference of another if their ranks correlate this well, and their levels
/// are within this factor.
const FOLLOWS: f64 = 0.7;
const ALIKE: f64 = 3.0;
/// Comparing every column with every other is kept to this many.
const MOST_COMPARED: usize = 30;

/// `leads_on` tries an answer.
pub fn question(
    proposal: &Proposal,
    log: &Log,
    request: &Request,
    leads_on: &dyn Fn(&Answer) -> bool,
) -> Option<ImportError> {
    let Records::Sensors(sensors) = &log.records else { return None };
    let is_said = ["reference", "only"].iter().any(|key| request.setting(key).is_some());
    if is_said {
        return None;
    }
    let is_deferred = request.setting(Request::REFERENCE_LATER).is_some();
    if request.asks_for("reference") {
        let ids = list(&sensors.sensors.iter().map(|it| quoted(&it.id)).collect::<Vec<_>>(), 3);
        return Some(asking(&format!("{ids} are to be compared."), sensors.sensors.iter()));
    }
    if sensors.sensors.iter().any(|series| series.is_reference) {
        return places::among_references(sensors).filter(|_| !is_deferred);
    }
    let is_open = request.setting("signal").is_none();
    (is_open.then(|| beside_another_signal(proposal, sensors, leads_on)).flatten())
        .or_else(|| unlike_levels(sensors))
        .or_else(|| truth_among(sensors))
        .or_else(|| {
            let (place, cause) = outsider::find(proposal, log).filter(|_| !is_deferred)?;
            let others = list(&sensors.signals[1..], MOST_OFFERED);
            let cause = match others.as_str() {
                "" => cause,
                _ => format!("{cause} The signal is {}; set signal for {others}.", sensors.signal),
            };
            let (before, after) = sensors.sensors.split_at(place);
            Some(asking(&cause, after[..1].iter().chain(before).chain(&after[1..])))
        })
        .or_else(|| places::far_apart(proposal).filter(|_| !is_deferred))
}

/// The question that offers `candidates` in their order.
fn asking<'a>(cause: &str, candidates: impl Iterator<Item = &'a Series>) -> ImportError {
    let answers =
        candidates.take(MOST_OFFERED).map(|series| choosing(quoted(&series.id), &series.id));
    let error = ImportError::new(format!("{cause} Which is the reference?"));
    error.offering(answers.chain([none()]).collect())
}

pub fn choosing(label: String, id: &str) -> Answer {
    Answer::new(label).set("reference", &list_item(id))
}

pub fn none() -> Answer {
    Answer::new("None: bring them all to their average").set("reference", "none")
}

/// Averaging counts with degrees gives a scale that means nothing, so one sensor must set it.
fn unlike_levels(log: &SensorLog) -> Option<ImportError> {
    let levels = check::unlike_levels(log)?;
    let id = |&(place, _): &(usize, f64)| log.sensors[place].id.as_str();
    let level = |sensor: &(usize, f64)| significant(sensor.1, 3);
    let choose = |sensor| {
        choosing(format!("{}, which reads about {}", quoted(id(sensor)), level(sensor)), id(sensor))
    };
    let answers = levels.iter().take(MOST_OFFERED).map(choose).chain([none()]).collect();
    let is_by_file = log.sensors.iter().all(|series| series.column == log.sensors[0].column);
    let (first, last) = (levels.first()?, levels.last()?);
    let text = format!(
        "The sensors move together on very different scales: {} reads about {}, and {} about {}. \
         Which {} is the reference?",
        quoted(id(first)),
        level(first),
        quoted(id(last)),
        level(last),
        if is_by_file { "sensor" } else { "column" },
    );
    Some(ImportError::new(text).offering(answers))
}

/// True values must not be corrected towards the readings. A name may point to them, and of
/// several files of distances one is usually the tape measure's.
fn truth_among(log: &SensorLog) -> Option<ImportError> {
    let (named, others): (Vec<_>, Vec<_>) = log.sensors.iter().partition(|series| {
        check::names_the_truth(&series.id) || check::names_the_truth(&series.column)
    });
    let are_ranges = log.sensors.iter().all(|series| check::is_range(&series.column))
        && log.sensors.iter().any(|series| series.files != log.sensors[0].files);
    let cause = match named.first() {
        Some(first) if !others.is_empty() => {
            format!("By its name, {} may hold the true values.", quoted(&first.id))
        }
        _ if are_ranges => "One of these files of distances may hold the true ones.".into(),
        _ => return None,
    };
    Some(asking(&cause, named.into_iter().chain(others)))
}

/// A table with a row for each unit may hold each one's reference under a name that says nothing.
/// The units then stand apart, and their thermometers are not to be compared with one another.
fn beside_another_signal(
    proposal: &Proposal,
    log: &SensorLog,
    leads_on: &dyn Fn(&Answer) -> bool,
) -> Option<ImportError> {
    let draft = proposal.logs().next().filter(|draft| draft.basis != Basis::Signature)?;
    let (view, names) = (&draft.view, &draft.fit.names);
    view.profiles
        .get(*draft.fit.playing("node").first()?)
        .filter(|node| node.behaviour != Behaviour::Constant || !view.sample.is_all)?;
    let is_signal = |column: &&usize| view.profiles[**column].behaviour == Behaviour::Signal;
    let columns: Vec<usize> =
        draft.fit.leftovers().iter().filter(is_signal).take(MOST_COMPARED).copied().collect();
    let follows = |a: usize, b: usize| {
        let (a, b) = (&view.profiles[a], &view.profiles[b]);
        let is_alike = a
            .level()
            .zip(b.level())
            .is_some_and(|(a, b)| (1.0 / ALIKE..ALIKE).contains(&(a.0 / b.0)));
        is_alike && correlation(&a.beside(b)).is_some_and(|r| r >= FOLLOWS)
    };
    let offer = |&unnamed: &usize| {
        let signal =
            |&column: &usize| quantity::of(&names[column]).filter(|_| follows(unnamed, column));
        let signals: Vec<&str> = columns.iter().filter_map(signal).collect();
        let signal = *signals.first().filter(|_| !signals.contains(&log.signal.as_str()))?;
        let label =
            format!("{signal}, each against the reference {} on its rows", view.show(unnamed));
        Some(choosing(label, &names[unnamed]).set("signal", signal))
    };
    let unnamed = columns.iter().filter(|&&column| quantity::of(&names[column]).is_none());
    let mut answers: Vec<Answer> =
        unnamed.filter_map(offer).take(MOST_OFFERED / 2).filter(leads_on).collect();
    if answers.is_empty() {
        return None;
    }
    let label = format!(
        "{}, of {} that stood side by side",
        log.signal,
        counted(log.sensors.len(), "sensor")
    );
    answers.push(Answer::new(label).set("reference", "none").set("signal", &log.signal));
    let text = "The rows hold several signals, and a column that may be the reference for one of them. What is to be calibrated?";
    Some(ImportError::new(text).offering(answers))
}
