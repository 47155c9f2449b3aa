//! Findings about whether the sensors share a signal, and how well a line describes each.

use crate::analysis::sensors::colocation::Colocation;
use crate::analysis::sensors::grouping::Grouping;
use crate::analysis::sensors::wording::{sensors, set};
use crate::finding::Offer;
use crate::format::list_item;
use crate::numeric::order::Order;
use crate::numeric::stats::median;
use crate::{Finding, format};

/// Sensors may have stood apart if slow differences of this share of the signal's deviation remain,
/// and calibration leaves this share of the raw spread. Noise is not slow, and fixed errors go.
const APART_SHARE: f64 = 0.2;
const UNEXPLAINED_SHARE: f64 = 0.5;

/// Sensors of one quantity and unit do not differ in size by this factor.
const OTHER_SCALE: f64 = 8.0;

/// A sensor fits badly if its residual is this many times the usual one, and this share of the
/// signal's deviation.
const POOR_FIT: f64 = 6.0;
const POOR_SHARE: f64 = 0.15;

/// The most groups that a finding names and offers.
const OFFERED: usize = 6;

/// Most important first. The finer points are raised only about a log with nothing worse.
pub(super) fn all(colocation: &Colocation) -> Vec<Finding> {
    if colocation.grouping.is_flat() {
        return vec![flat_signal(colocation)];
    }
    let mut findings = Vec::from_iter(reference_not_followed(colocation));
    findings.extend(separate_signals(colocation));
    if colocation.preparation.is_none() {
        // The settings that the offers change apply to logs only.
        findings.iter_mut().for_each(|finding| finding.offers.clear());
        return findings;
    }
    let is_blind = colocation.references().is_empty();
    findings.extend(levels_differ(colocation).filter(|_| is_blind));
    if findings.is_empty() {
        if is_blind && !colocation.grouping.is_by_site {
            findings.extend(not_side_by_side(colocation));
            findings.extend(close_groups(colocation));
        }
        findings.extend(poor_fit(colocation).filter(|_| !colocation.grouping.is_by_site));
    }
    findings.extend(uncertain_slopes(colocation));
    findings
}

fn uncertain_slopes(colocation: &Colocation) -> Option<Finding> {
    let is_uncertain = |&sensor: &usize| {
        colocation.has_uncertain_slope(sensor)
            && !colocation.grouping.does_not_follow(sensor)
            && !colocation.follow_curve.contains(&sensor)
    };
    let uncertain = (0..colocation.sensors()).filter(is_uncertain);
    let text = format!(
        "The slope cannot be told from zero for {}: there are too few readings in common with the \
         others, or they follow them too loosely. Do not use those coefficients.",
        sensors(uncertain.map(|sensor| &colocation.ids[sensor]))?
    );
    Some(Finding::warning("slope_uncertain", text))
}

fn flat_signal(colocation: &Colocation) -> Finding {
    let cause = if colocation.references().is_empty() {
        "No two sensors move together"
    } else {
        "No sensor follows the reference or another sensor"
    };
    let text = format!(
        "{cause}: the signal is constant or lost in noise, or they do not share one, so gain \
         cannot be told from offset."
    );
    if !colocation.grouping.offsets_only {
        return Finding::error("flat_signal", format!("{text} The slopes mean little."));
    }
    let remedy = "The batch fit holds each slope at 1 and gives offsets, which are good near this level only.";
    Finding::warning("flat_signal", format!("{text} {remedy}"))
}

fn reference_not_followed(colocation: &Colocation) -> Option<Finding> {
    let described = |sensor| {
        let weak = colocation.grouping.weak_correlation(sensor);
        let correlation =
            format::fixed(weak.filter(|_| !colocation.follow_curve.contains(&sensor))?, 2);
        Some(format!("{} ({correlation})", colocation.ids[sensor]))
    };
    let weak: Vec<String> = (0..colocation.sensors()).filter_map(described).collect();
    let text = format!(
        "The correlation with the reference is too weak for {}. A sensor that does not follow the \
         reference cannot be calibrated by it: do not use those coefficients.",
        sensors(&weak)?
    );
    let none_follows = weak.len() + colocation.references().len() == colocation.sensors();
    Some(if none_follows {
        Finding::error("reference_not_followed", text)
    } else {
        Finding::warning("reference_not_followed", text)
    })
}

fn separate_signals(colocation: &Colocation) -> Option<Finding> {
    let grouping = &colocation.grouping;
    let is_as_logged = grouping.is_by_site && grouping.roles.signals() == grouping.groups.len();
    if grouping.groups.len() == 1 || is_as_logged {
        return None;
    }
    let (shared, alone): (Vec<_>, Vec<_>) = grouping.groups.iter().partition(|each| each.len() > 1);
    let mut text = String::from("The sensors do not share one signal.");
    if shared.len() > 1 {
        text += &format!(" They form {} groups: {}.", shared.len(), sets(colocation, &shared));
        text += if grouping.is_forced {
            " Forced together, their coefficients mean little."
        } else if colocation.references().is_empty() {
            " Each group is calibrated within itself, not to the others."
        } else if grouping.roles.signals() >= shared.len() {
            " Each group is calibrated to its own reference."
        } else {
            " Only a group with a reference in it can be calibrated to that."
        };
    }
    if let Some(named) = sensors(alone.iter().map(|members| &colocation.ids[members[0]])) {
        text += &format!(" No other sensor moves with {named}.");
    }
    let force = Offer::new("Force them together").set("groups", "together");
    let finding = Finding::warning("separate_signals", text).offering(offers(colocation, &shared));
    Some(if grouping.is_forced { finding } else { finding.offer(force) })
}

/// The standard deviation of a sensor's calibrated readings.
fn variation(colocation: &Colocation, sensor: usize) -> Option<f64> {
    Some(colocation.batch[sensor]?.slope.abs() * colocation.moments[sensor].sd)
}

/// A blind calibration averages the sensors, which is meaningless for counts and degrees.
fn levels_differ(colocation: &Colocation) -> Option<Finding> {
    let size = |&sensor: &usize| {
        libm::hypot(colocation.moments[sensor].mean, colocation.moments[sensor].sd)
    };
    let roles = &colocation.grouping.roles;
    let extremes = |signal: usize| {
        let mut leaders = roles.leaders(signal);
        leaders.retain(|&sensor| colocation.batch[sensor].is_some());
        leaders.order_by(|a, b| size(a).total_cmp(&size(b)));
        Some([*leaders.first()?, *leaders.last()?])
    };
    let is_wide = |[low, high]: &[usize; 2]| size(high) > OTHER_SCALE * size(low);
    let pair = (0..roles.signals()).filter_map(extremes).find(is_wide)?;
    let [low, high] = pair.map(|sensor| &colocation.ids[sensor]);
    let text = format!(
        "The readings of {high} are about {} times those of {low}, so the average that both are \
         fitted to is in no unit. Name the one that is right in `reference`.",
        format::significant(size(&pair[1]) / size(&pair[0]), 2)
    );
    let offer = |id: &String| Offer::new(format!("{id} is right")).set("reference", list_item(id));
    Some(Finding::error("levels_differ", text).offering([low, high].map(offer)))
}

/// Sensors that follow one broad signal, such as the day, but each in a place of its own.
fn not_side_by_side(colocation: &Colocation) -> Option<Finding> {
    let variations = (0..colocation.sensors()).filter_map(|sensor| variation(colocation, sensor));
    let slow = colocation.comparisons.iter().flatten().map(|each| each.slow_variance.sqrt());
    let share =
        median(&mut slow.collect::<Vec<_>>())? / median(&mut variations.collect::<Vec<_>>())?;
    let left = colocation.fitted.overall? / colocation.raw.overall?;
    let [share_text, left_text] = [share, left].map(|part| format::fixed(100.0 * part, 0));
    let text = format!(
        "Calibration leaves {left_text} % of the spread, with slow differences of {share_text} % of \
         the signal's variation. Either the sensors did not stand side by side, and the corrections \
         erase real differences, or the signal varied too little beside their drift."
    );
    let stood_apart = share > APART_SHARE && left > UNEXPLAINED_SHARE;
    stood_apart.then(|| Finding::warning("not_side_by_side", text))
}

fn close_groups(colocation: &Colocation) -> Option<Finding> {
    let close = colocation.grouping.correlations.close_groups();
    let close: Vec<_> = close.iter().filter(|members| members.len() > 1).collect();
    let text = format!(
        "These groups keep closer together than to the rest, as sensors of one model or in one \
         room do: {}. If they stood apart, calibrate each alone.",
        sets(colocation, &close)
    );
    let finding = Finding::note("close_groups", text).offering(offers(colocation, &close));
    (close.len() > 1).then_some(finding)
}

/// Sensors that were never read together with what they are calibrated to.
pub(super) fn chained(colocation: &Colocation) -> Option<Finding> {
    let Grouping { roles, correlations, .. } = &colocation.grouping;
    let calibrated = colocation.calibrated();
    if !roles.references.is_empty() {
        let unmet = calibrated.iter().filter(|&&sensor| colocation.comparisons[sensor].is_none());
        let text = format!(
            "No reference was read together with {}. The calibration passes through the sensors \
             between, and its standard errors include theirs.",
            sensors(unmet.map(|&sensor| &colocation.ids[sensor]))?
        );
        return Some(Finding::note("chained", text));
    }
    let never_meet = |&a: &usize, &b: &usize| {
        roles.signal[a] == roles.signal[b] && correlations.between(a, b).is_none()
    };
    let is_chain = calibrated.iter().any(|a| calibrated.iter().any(|b| never_meet(a, b)));
    let text = "Some sensors were never read together, and agree only through those between them. \
                Errors add up along such a chain, beyond the standard errors given.";
    (is_chain && !colocation.grouping.is_flat()).then(|| Finding::note("chained", text))
}

/// Sensors that no one line describes, as when one was moved or its offset jumped.
fn poor_fit(colocation: &Colocation) -> Option<Finding> {
    let fitted = (0..colocation.sensors()).filter(|at| !colocation.references().contains(at));
    let residual = |sensor: usize| Some(colocation.fits[sensor]?.residual_rms);
    let usual = median(&mut fitted.clone().filter_map(residual).collect::<Vec<_>>())?;
    let described = |sensor: usize| {
        let limit = (POOR_FIT * usual).max(POOR_SHARE * variation(colocation, sensor)?);
        let residual = residual(sensor).filter(|&residual| residual > limit)?;
        Some(format!("{} ({})", colocation.ids[sensor], colocation.quantity(residual)))
    };
    let text = format!(
        "The residual of {} is far above the usual {}. Such a sensor is noisy, or was moved, or \
         its error changed during the log.",
        sensors(fitted.filter_map(described))?,
        colocation.quantity(usual)
    );
    Some(Finding::warning("poor_fit", text))
}

pub(super) fn undetermined(colocation: &Colocation) -> Option<Finding> {
    let lacking = colocation.ids.iter().zip(&colocation.fits).filter(|(_, fit)| fit.is_none());
    let text = format!(
        "There is no calibration for {}: the readings never vary, or never meet those that they \
         would be fitted to.",
        sensors(lacking.map(|(id, _)| id))?
    );
    Some(Finding::warning("undetermined", text))
}

fn sets(colocation: &Colocation, groups: &[&Vec<usize>]) -> String {
    let sets: Vec<_> = groups.iter().map(|members| set(&colocation.ids_of(members))).collect();
    format::list(&sets, OFFERED)
}

/// An offer to calibrate each group alone.
fn offers(colocation: &Colocation, groups: &[&Vec<usize>]) -> Vec<Offer> {
    let offer = |members: &&Vec<usize>| {
        let ids: Vec<_> = colocation.ids_of(members).into_iter().map(list_item).collect();
        let offer =
            Offer::new(format!("Only {}", format::list(&ids, 3))).set("only", ids.join(","));
        let keeps_reference = colocation.references().iter().all(|each| members.contains(each));
        if keeps_reference { offer } else { offer.set("reference", "none") }
    };
    groups.iter().take(OFFERED).map(offer).collect()
}
