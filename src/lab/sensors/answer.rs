//! The one answer for a log: each sensor's correction, and how well it holds.

use super::state::State;
use crate::analysis::Estimate;
use crate::analysis::sensors::accuracy::pooled_rmse;
use crate::analysis::sensors::colocation::Colocation;
use crate::analysis::sensors::prepare::clocks::correcting_setting;
use crate::analysis::sensors::spread::Score;
use crate::analysis::sensors::wording::names;
use crate::analysis::sensors::{Model, Node};
use crate::estimate::sensors::SensorFit;
use crate::format;
use crate::lab::{Answer, Column, Entry};
use crate::observation::log::sensors::SensorLog;

/// Rounding to the digits of a margin of this many RMSEs moves a value by at most a quarter of one.
const ROUNDING_MARGIN: f64 = 5.0;

/// The most other signals that are named.
const OTHER_SIGNALS: usize = 6;

pub(super) fn of(state: &State) -> Option<Answer> {
    let (log, _) = state.experiment.log()?;
    let colocation = &state.experiment.colocation;
    let method = state.experiment.best_first()[0];
    let terms = colocation.terms().filter(|_| method.is_batch());
    let (formula, mut columns) = match &terms {
        Some(_) if colocation.model() == Model::Power => (
            "corrected = factor × reading^exponent".into(),
            vec![Column::new("Factor", ""), Column::new("Exponent", "")],
        ),
        Some(terms) => (
            format!("corrected = the sum of each coefficient times its term: {}", names(terms)),
            terms.iter().map(|term| Column::new(format!("× {term}"), "")).collect(),
        ),
        None => (
            "corrected = slope × reading + intercept".into(),
            vec![Column::new("Slope", ""), Column::new("Intercept", &log.unit)],
        ),
    };
    let figures = [Column::new("RMSE", &log.unit), Column::new("R²", "")];
    columns.extend(figures.into_iter().filter(|_| method.is_batch()));
    columns.push(Column::new("State", ""));

    let row = |node: Node| {
        let mut entries: Vec<Entry> = match &terms {
            Some(_) => {
                let coefficients = colocation.coefficients(&node).into_iter();
                coefficients.map(|each| each.map(Entry::Coefficient).into()).collect()
            }
            None => line(&node).into(),
        };
        if method.is_batch() {
            entries.push(node.calibrated.map(|accuracy| accuracy.rmse).into());
            let r2 = node.calibrated.and_then(|accuracy| accuracy.r2);
            entries.push(r2.map(|value| Entry::Estimate { value, margin: None }).into());
        }
        entries.push(Entry::Text(node.status.to_string()));
        (node.id, entries)
    };
    let reason = if method.is_batch() {
        "The batch fit sees all the readings at once, resists outliers and has standard errors."
    } else {
        "The batch fit, which has standard errors, was not among the estimators."
    };
    Some(Answer {
        estimator: method.name,
        text: text(log, colocation, method.is_batch(), &state.score(method)?),
        reason: reason.into(),
        formula,
        subject: "Sensor",
        columns,
        rows: state.nodes(method).into_iter().map(row).collect(),
    })
}

/// The slope and the intercept, with digits enough that rounding them adds little to the RMSE.
fn line(node: &Node) -> [Entry; 2] {
    let margin = |estimate: Estimate| Some(SensorFit::T_95 * estimate.sd?);
    let share = node.calibrated.zip(node.intercept.and_then(margin));
    let share = share.map(|(accuracy, margin)| ROUNDING_MARGIN * accuracy.rmse / margin);
    let entry = |estimate: Estimate| match (estimate.value, margin(estimate), share) {
        (value, Some(margin), Some(share)) if share > 0.0 && share < 1.0 => {
            Entry::Correlated { value, margin, applied: share * margin }
        }
        (value, margin, _) => Entry::Estimate { value, margin },
    };
    [node.slope, node.intercept].map(|each| each.map(entry).into())
}

fn text(log: &SensorLog, colocation: &Colocation, is_batch: bool, score: &Score) -> String {
    let calibrated = colocation.calibrated();
    let target = match colocation.references() {
        [] if colocation.grouping.roles.signals() > 1 => "the average of each group".into(),
        [] => "their average".into(),
        _ if colocation.grouping.is_by_site => "the reference of each site".into(),
        references => names(&colocation.ids_of(references)),
    };
    let others: Vec<_> = log.signals.iter().filter(|&signal| *signal != log.signal).collect();
    let others = match others[..] {
        [] => String::new(),
        _ => format!(" Set `signal` for {}.", format::list(&others, OTHER_SIGNALS)),
    };
    if let Some(preparation) = &colocation.preparation
        && preparation.harmful_lags().next().is_some()
    {
        let setting = correcting_setting(&preparation.sensors, &preparation.lags);
        return format!(
            "The files' clocks disagree, so these coefficients for {} are wrong. Set shift={setting} \
             to line the files up and calibrate to {target}.",
            log.signal
        );
    }
    if calibrated.is_empty() {
        return format!("No sensor's {} can be calibrated to {target}.{others}", log.signal);
    }

    let pair = |raw: Option<f64>, calibrated: Option<f64>| Some([raw?, calibrated?]);
    let is_grouped = colocation.raw.within_groups.is_some();
    let (measure, whole, held_out) = if is_batch
        && (is_grouped || !colocation.references().is_empty())
    {
        ("RMSE", pooled_rmse(&colocation.comparisons, &calibrated), score.held_out_rmse)
    } else if is_grouped {
        ("spread in groups", pair(colocation.raw.within_groups, score.spreads.within_groups), None)
    } else {
        let held_out = score.held_out.and_then(|held| pair(held.raw, held.calibrated));
        ("spread", pair(colocation.raw.overall, score.spreads.overall), held_out)
    };
    let change = |pair: [f64; 2]| {
        let [before, after] = pair.map(|value| colocation.quantity(value));
        format!("from {before} to {after}")
    };
    let shape = match colocation.model() {
        model if is_batch && model != Model::Line => format!(" by a {}", model.noun()),
        _ => String::new(),
    };
    let mut figures = String::new();
    figures.extend(whole.map(|pair| format!(": the {measure} goes {}", change(pair))));
    figures.extend(held_out.map(|pair| format!(", and {} on held-out data", change(pair))));
    if let (curved @ [_, ..], Some(choice)) = (colocation.curved(), &colocation.choice) {
        return format!(
            "A line does not fit the {} of {} against {target}, and a {} does: set model={}. These \
             coefficients are the line's{figures}.{others}",
            log.signal,
            names(&colocation.ids_of(curved)),
            choice.model.noun(),
            choice.model.name(),
        );
    }
    let sensors = format::counted(calibrated.len(), "sensor");
    format!("Calibrated the {} of {sensors} to {target}{shape}{figures}.{others}", log.signal)
}
