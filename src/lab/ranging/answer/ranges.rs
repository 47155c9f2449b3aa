//! The answer for measured distances.

use std::collections::BTreeSet;

use super::{signed, table, with_margin};
use crate::analysis::Estimate;
use crate::analysis::ranging::dataset::Dataset;
use crate::analysis::ranging::evaluation::Evaluation;
use crate::analysis::ranging::findings::MAX_NAMED;
use crate::analysis::ranging::model::{Detail, Model};
use crate::analysis::ranging::recommend::delay_fit;
use crate::analysis::ranging::summary::estimate;
use crate::estimate::ranging::{Adjusted, DelayFit, DelayModel, Regression, SurveyFit};
use crate::format;
use crate::lab::Answer;
use crate::numeric::order::Order;

const LESS_DELAYS: &str = "true = measured − the two devices' delays";

/// The result in words, the formula, and the table.
pub fn answer(
    dataset: &Dataset,
    evaluations: &[&Evaluation],
    chosen: &Evaluation,
    model: &Model,
) -> (Option<String>, String, Answer) {
    let name = chosen.method.name;
    let own = match &model.detail {
        Detail::Delay(fit) if dataset.is_one_pair() => pair_delay(dataset, fit),
        Detail::Delay(fit) if !fit.sides.unsplit.is_empty() => Some(sums(dataset, fit)),
        Detail::Delay(_) => delays(dataset, model),
        Detail::Survey(fit) => survey(dataset, model, fit),
        Detail::Power(_, curve) => {
            let [weakest, strongest] = curve.span;
            Some(format!(
                "The ranges are off by {} at the median. From a received power of {} down to {}, \
                 that changes by {}.",
                signed(dataset.length(dataset.excess(|_| true))),
                format::significant(strongest, 3),
                format::significant(weakest, 3),
                signed(dataset.length(curve.at(weakest) - curve.at(strongest)))
            ))
        }
        _ if name == "none" => Some("No correction does better than the ranges as they are.".into()),
        _ if has_one_line(dataset, model) => one_line(dataset, model),
        _ => dataset.excess(|_| true).map(|excess| {
            let excess = signed(dataset.length(excess));
            format!("The ranges are off by {excess} at the median, and each device gets a line of its own.")
        }),
    };
    let line = dataset.line(|_| true).filter(|_| dataset.is_one_pair() && name != "uniform");
    let fit = delay_fit(evaluations).filter(|_| model.detail.delays().is_none());
    let as_delays = fit.and_then(|(_, fit)| delays_alone(dataset, fit));
    let sentences: Vec<String> =
        [own, line.map(|it| plain_line(dataset, it)), as_delays].into_iter().flatten().collect();
    let (formula, table) = match &model.detail {
        Detail::Power(..) => (
            format!("{LESS_DELAYS} − `power_curve` at the received power"),
            table::delays(dataset, model),
        ),
        Detail::Delay(_) if dataset.metres.is_some() => {
            let ticks =
                "on a DW1000 or DW3000, add the ticks to both the TX and the RX antenna delay";
            (format!("{LESS_DELAYS}; or {ticks}"), table::delays(dataset, model))
        }
        Detail::Delay(_) => (LESS_DELAYS.into(), table::delays(dataset, model)),
        Detail::Survey(fit) => {
            let formula = if fit.delay_model == DelayModel::None { "" } else { LESS_DELAYS };
            (formula.into(), table::positions(dataset, model))
        }
        _ if name == "none" => (String::new(), Answer::default()),
        _ if dataset.is_star() => {
            ("true = gain × measured + offset".into(), table::lines(dataset, model))
        }
        _ => (table::GAINS.into(), table::gains(dataset, model)),
    };
    (Some(sentences.join(" ")), formula, table)
}

pub fn plain_line(dataset: &Dataset, line: Regression) -> String {
    let gain = with_margin(estimate(line.slope()), "");
    let offset = with_margin(estimate(line.at(0.0)), &dataset.unit);
    format!("The least-squares line is true = ({gain}) × measured + ({offset}).")
}

/// Whether all the pairs' lines agree to the digits that are shown.
fn has_one_line(dataset: &Dataset, model: &Model) -> bool {
    let shown = |pair| model.line(pair).map(|own| format::significant(own, 3));
    dataset.directed_pairs().into_iter().map(shown).collect::<BTreeSet<_>>().len() == 1
}

/// The delays of a few radios, which are what can be written to them even where a line does better.
fn delays_alone(dataset: &Dataset, fit: &DelayFit) -> Option<String> {
    let describe = |(node, delay): (usize, &Option<Adjusted>)| {
        Some(format!("{} for {}", signed(dataset.length((*delay)?.value)), dataset.nodes.id(node)))
    };
    let all: Vec<String> = fit.delays.iter().enumerate().filter_map(describe).collect();
    (fit.sides.unsplit.is_empty() && all.len() <= MAX_NAMED)
        .then(|| format!("Antenna delays alone would be {}.", format::list(&all, MAX_NAMED)))
}

fn one_line(dataset: &Dataset, model: &Model) -> Option<String> {
    let [gain, offset] = model.line(*dataset.directed_pairs().first()?);
    let line = format!(
        "true = {} × measured {}",
        format::significant(gain, 5),
        signed(dataset.length(offset))
    );
    let whom = if dataset.is_one_pair() { "the pair" } else { "all the devices" };
    Some(format!("One line serves {whom}: {line}."))
}

fn pair_delay(dataset: &Dataset, fit: &DelayFit) -> Option<String> {
    let sum = fit.of_lone_pair(*dataset.directed_pairs().first()?)?;
    let way = if sum.value < 0.0 { "short" } else { "long" };
    let size = with_margin(Estimate::new(sum.value.abs(), sum.se), &dataset.unit);
    Some(format!("The pair reads {way} by {size}."))
}

fn delays(dataset: &Dataset, model: &Model) -> Option<String> {
    let all = model.detail.delays()?.iter().flatten().map(|delay| delay.value);
    let [least, most] =
        [f64::min, f64::max].map(|pick| signed(dataset.length(all.clone().reduce(pick))));
    Some(format!("Each device adds a delay of its own to a range, from {least} to {most}."))
}

/// What is known where delays cannot be split: their sum on each pair.
fn sums(dataset: &Dataset, fit: &DelayFit) -> String {
    let unordered = |&[tx, rx]: &[usize; 2]| [tx.min(rx), tx.max(rx)];
    let mut pairs: Vec<[usize; 2]> =
        dataset.fitted().iter().map(|range| [range.tx, range.rx]).collect();
    pairs.retain(|&[tx, rx]| fit.sides.determines_sum(tx, rx));
    pairs.order_by_key(unordered);
    pairs.dedup_by_key(|pair| unordered(pair));
    let describe = |&[tx, rx]: &[usize; 2]| {
        let sum = signed(dataset.length(fit.delays[tx]?.value + fit.delays[rx]?.value));
        Some(format!("{}–{} {sum}", dataset.nodes.id(tx), dataset.nodes.id(rx)))
    };
    let all: Vec<String> = pairs.iter().filter_map(describe).collect();
    format!("Only the sum of a pair's two delays can be known: {}.", format::list(&all, MAX_NAMED))
}

fn survey(dataset: &Dataset, model: &Model, survey: &SurveyFit) -> Option<String> {
    let placed = format::counted(survey.places.iter().flatten().count(), "node");
    let space = if survey.dimensions == 2 { "a plane" } else { "three dimensions" };
    let residual = match survey.residual_sd {
        Some(sd) => format!("and fit to {}", dataset.length(sd)),
        None => "with none to spare that could check it".into(),
    };
    let has_moving = dataset.links.iter().any(|link| link.moves);
    let ranges =
        if has_moving { "Without those of moving nodes, the ranges" } else { "The ranges" };
    let first = survey.delays.iter().flatten().next().map(|delay| delay.value);
    let delays = match survey.delay_model {
        DelayModel::Individual => delays(dataset, model)?,
        DelayModel::Common => {
            format!("The devices' mean delay is {}.", signed(dataset.length(first)))
        }
        DelayModel::None if first.is_some() => "They show no delay.".into(),
        DelayModel::None => "Any delay is hidden in the positions.".into(),
    };
    Some(format!("{ranges} place {placed} in {space}, {residual}. {delays}"))
}
