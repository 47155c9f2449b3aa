//! Which rows or links are scored and not fitted.

use super::dataset::Link;
use crate::estimate::ranging::hash;
use crate::numeric::order::Order;
use crate::observation::Nodes;
use crate::observation::log::ranging::{RangingLog, Reading};
use crate::{Error, format};

/// A column is offered in the page only if it has at most this many values.
const MAX_OFFERED: usize = 12;

const FORMS: &str = "`holdout` takes COLUMN:VALUE such as layout:4, second-half, a share such \
                     as last:25%, or auto for cross-validation";

/// For each reading of `log`, whether `rule` holds it out.
pub fn select(log: &RangingLog, rule: &str) -> Result<Vec<bool>, Error> {
    let rule = if plain(rule) == "secondhalf" { "last:50%" } else { rule };
    let malformed = || Error::Usage(format!("{FORMS}, and not \"{rule}\"."));
    let (name, values) = rule.split_once([':', '=']).ok_or_else(malformed)?;
    let mark = |held: &dyn Fn(&Reading) -> bool| log.readings.iter().map(held).collect::<Vec<_>>();

    let column = log.labels.iter().find(|column| plain(&column.name) == plain(name));
    let held = if let Some(column) = column {
        let chosen = choose(&column.values, name, values)?;
        mark(&|reading| chosen[usize::from(column.of_row[reading.row])])
    } else if matches!(plain(name).as_str(), "tx" | "rx") {
        let chosen = choose(&log.nodes, name, values)?;
        let sent = plain(name) == "tx";
        mark(&|reading| chosen[if sent { reading.range.tx } else { reading.range.rx }])
    } else if plain(name) == "last" {
        let percent = values.trim().strip_suffix('%').and_then(|n| n.trim().parse::<f64>().ok());
        let percent = percent.filter(|n| (0.0..=100.0).contains(n)).ok_or_else(malformed)?;
        let first = (log.rows() as f64 * (1.0 - percent / 100.0)) as usize;
        mark(&|reading| reading.row >= first)
    } else {
        let names: Vec<&str> =
            log.labels.iter().map(|c| c.name.as_str()).chain(["tx", "rx"]).collect();
        return Err(Error::Usage(format!(
            "`holdout` names the column `{name}`, but rows can be held out only by {}.",
            format::list(&names, MAX_OFFERED)
        )));
    };

    match held.iter().filter(|&&held| held).count() {
        0 => Err(Error::Unusable(format!("`holdout={rule}` holds out no row."))),
        all if all == held.len() => {
            Err(Error::Unusable(format!("`holdout={rule}` leaves no row to fit.")))
        }
        _ => Ok(held),
    }
}

/// Section 5.2: orders the links so that `newcomer` is surveyed against one partner after another,
/// and holds its other links out. Returns the number of links before the first partner, and after
/// each.
pub fn introduce(
    links: &mut [Link],
    newcomer: usize,
    partners: usize,
) -> Result<Vec<usize>, Error> {
    let partner = |link: &Link| match (link.range.tx, link.range.rx) {
        (tx, other) | (other, tx) if tx == newcomer => Some(other),
        _ => None,
    };
    let mut all: Vec<usize> = links.iter().filter_map(partner).collect();
    all.order_by_key(|&node| hash(&[node]));
    all.dedup();
    if all.len() < 2 {
        return Err(Error::unusable("The `newcomer` needs links with at least two other nodes."));
    }
    let surveyed = &all[..partners.min(all.len() / 2)];
    let round = |link: &Link| {
        surveyed.iter().position(|&node| Some(node) == partner(link)).map_or(0, |at| at + 1)
    };
    links.order_by_key(round);
    for link in links.iter_mut() {
        link.held_out = round(link) == 0 && partner(link).is_some();
    }
    Ok((0..=surveyed.len()).map(|now| links.partition_point(|link| round(link) <= now)).collect())
}

/// The rules worth offering for `log`.
pub fn offers(log: &RangingLog) -> Vec<String> {
    let columns =
        log.labels.iter().filter(|column| (2..=MAX_OFFERED).contains(&column.values.len()));
    let rules = columns.flat_map(|column| {
        let values = column.values.sorted().0.ids().to_vec();
        values.into_iter().map(|value| format!("{}:{value}", column.name))
    });
    std::iter::once("second-half".into()).chain(rules).collect()
}

/// For each of a column's values, whether the comma list `wanted` names it.
fn choose(values: &Nodes, column: &str, wanted: &str) -> Result<Vec<bool>, Error> {
    let same = |value: &str, wanted: &str| {
        value.eq_ignore_ascii_case(wanted)
            || matches!((value.parse::<f64>(), wanted.parse::<f64>()), (Ok(a), Ok(b)) if a == b)
    };
    let wanted = || wanted.split(',').map(str::trim);
    if let Some(absent) = wanted().find(|w| !values.ids().iter().any(|value| same(value, w))) {
        return Err(Error::Usage(format!(
            "`holdout` asks for {column} \"{absent}\", but that column holds only {}.",
            format::list(values.sorted().0.ids(), MAX_OFFERED)
        )));
    }
    Ok(values.ids().iter().map(|value| wanted().any(|wanted| same(value, wanted))).collect())
}

/// A name without its letter case, spaces and punctuation.
fn plain(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
