//! Logs of several places, whose sensors must not be brought to one average.

use super::reference::{choosing, none};
use super::survey::Proposal;
use crate::format::{counted, list_item, significant};
use crate::trace::ImportError;
use crate::trace::error::{quoted, quoted_list};
use crate::trace::sensors::{SensorLog, Series};
use crate::trace::value::name;

const MOST_OFFERED: usize = 12;
/// Sensors this many kilometres apart are not side by side, whatever a receiver's error.
const APART_KM: f64 = 0.5;
const KM_PER_DEGREE: f64 = 111.0;

/// Asks which of several references is meant, where the log does not give each its site.
pub fn among_references(log: &SensorLog) -> Option<ImportError> {
    let (references, sensors): (Vec<&Series>, Vec<&Series>) =
        log.sensors.iter().partition(|series| series.is_reference);
    if references.len() < 2 || sensors.is_empty() || references.iter().all(|it| it.site.is_some()) {
        return None;
    }
    let homes: Vec<Option<usize>> = sensors.iter().map(|it| named_after(it, &references)).collect();
    let has_sites = homes.iter().flatten().any(|home| Some(home) != homes.iter().flatten().next());
    let offer = |(place, reference): (usize, &&Series)| {
        // Sensors whose names point nowhere go with the references that no name points to.
        let home = Some(place).filter(|_| homes.contains(&Some(place)));
        let beside = sensors.iter().zip(&homes).filter(|(_, own)| !has_sites || **own == home);
        let ids: Vec<&String> = beside.map(|(series, _)| &series.id).collect();
        let label = format!("{} against {}", quoted_list(&ids, 3), quoted(&reference.id));
        let answer = choosing(label, &reference.id).set("signal", &log.signal);
        let only: Vec<String> = ids.iter().map(|id| list_item(id)).collect();
        (!ids.is_empty())
            .then(|| if has_sites { answer.set("only", &only.join(",")) } else { answer })
    };
    let answers = references.iter().enumerate().filter_map(offer).take(MOST_OFFERED);
    let text = format!(
        "The log has {} of {}, and a sensor is calibrated to the one that it stood beside. Which is to be calibrated?",
        counted(references.len(), "reference"),
        log.signal
    );
    Some(ImportError::new(text).offering(answers.chain([none()]).collect()))
}

/// The reference that shares the most telling words with `sensor`, which may shorten them.
fn named_after(sensor: &Series, references: &[&Series]) -> Option<usize> {
    const SHORTEST: usize = 3;
    let own = name::words(&sensor.id);
    let all: Vec<Vec<String>> = references.iter().map(|series| name::words(&series.id)).collect();
    let weight = |word: &String| {
        let is_meant = |it: &String| it == word || it.len() >= SHORTEST && word.starts_with(it);
        let holders = all.iter().filter(|words| words.contains(word)).count();
        if own.iter().any(is_meant) { all.len() - holders } else { 0 }
    };
    let scores: Vec<usize> = all.iter().map(|words| words.iter().map(weight).sum()).collect();
    let best = scores.iter().max()?;
    let mut places = (0..scores.len()).filter(|&place| scores[place] == *best);
    places.next().filter(|_| places.next().is_none())
}

/// Asks before it compares nodes whose rows give them coordinates far apart.
pub fn far_apart(proposal: &Proposal) -> Option<ImportError> {
    let draft = proposal.logs().next()?;
    let node = &draft.view.profiles[*draft.fit.playing("node").first()?];
    let is_latitude = |names: &[String; 3]| ["lat", "latitude"].contains(&names[2].as_str());
    let latitudes =
        &draft.view.profiles[draft.view.names.spellings.iter().position(is_latitude)?];
    // Each node's first fix is enough. A receiver with none writes zero.
    let first = |label: usize| {
        let own =
            node.labels.iter().zip(&latitudes.numbers).filter(|(own, _)| **own == Some(label));
        own.filter_map(|(_, latitude)| *latitude).find(|&latitude| latitude != 0.0)
    };
    let firsts = || (0..node.distinct).filter_map(first);
    let span = KM_PER_DEGREE * (firsts().reduce(f64::max)? - firsts().reduce(f64::min)?);
    let text = format!(
        "By their latitudes the sensors stood {} km or more apart, so calibrating them would erase \
         real differences. Name some that stood together in the setting only. Or are all to be compared?",
        significant(span, 2)
    );
    (span >= APART_KM).then(|| ImportError::new(text).offering(vec![none()]))
}
