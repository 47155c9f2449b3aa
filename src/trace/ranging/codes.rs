//! The values that a radio reports when it has no signal, or when its arithmetic overflows.

use std::collections::BTreeMap;

use super::{Draft, Reading};
use crate::numeric::missing;
use crate::numeric::order::Order;
use crate::numeric::stats::quantile;
use crate::trace::Import;
use crate::{Finding, format};

/// Whole numbers on the wrong side of zero are codes if they take at most this many values.
const MAX_SIGN_CODES: usize = 2;

/// Among real readings on both sides of zero, an exact zero is a code if it is this many times as
/// frequent as the values next to it.
const ZERO_EXCESS: usize = 10;

/// A value that is within this share of its rows' true distance is a reading, however it repeats.
const BORNE_OUT: f64 = 0.2;

/// A level above this many dBm can be real, and is a code only if it comes this often.
const WEAKEST: f64 = -150.0;
const FEWEST_REPEATS: usize = 3;

/// No echo makes a reading this many times as large as nine in ten of its link's.
const WILD: f64 = 20.0;

/// Drops the readings that are out of all proportion to the others of their link, and to its truth.
pub fn drop_wild(import: &mut Import, draft: &mut Draft) {
    let mut sizes: BTreeMap<[usize; 2], Vec<f64>> = BTreeMap::new();
    for Reading { range, .. } in &draft.log.readings {
        sizes.entry([range.tx, range.rx]).or_default().push(range.measured.abs());
    }
    let usual = |(link, mut sizes): (_, Vec<f64>)| Some((link, quantile(&mut sizes, 0.9)?));
    let usual: BTreeMap<[usize; 2], f64> = sizes.into_iter().filter_map(usual).collect();
    let is_wild = |Reading { range, .. }: &Reading| {
        let size = usual[&[range.tx, range.rx]].max(range.distance.unwrap_or(0.0));
        size > 0.0 && range.measured.abs() > WILD * size
    };
    let wild = draft.log.readings.iter().filter(|each| is_wild(each));
    let wild: Vec<f64> = wild.map(|each| each.range.measured).collect();
    let Some(example) = wild.first() else { return };
    let text = format!(
        "Left out {}, such as {}: over {WILD} times the usual size on the same link.",
        format::counted(wild.len(), "wild reading"),
        format::significant(*example, 3)
    );
    import.add(Finding::warning("wild_readings", text));
    draft.drop_readings(import, "a wild reading", is_wild);
}

/// Drops the readings that are codes, and forgets the received powers that are.
pub fn drop_codes(import: &mut Import, draft: &mut Draft) {
    let log = &mut draft.log;
    let powers: Vec<f64> = log.readings.iter().filter_map(|reading| reading.power).collect();
    let power_codes = codes(&powers, true);
    log.readings
        .iter_mut()
        .for_each(|each| each.power = each.power.filter(|own| !power_codes.contains(own)));

    let are_levels = log.level_unit.is_some();
    let values: Vec<f64> = log.readings.iter().map(|reading| reading.range.measured).collect();
    let mut codes = codes(&values, are_levels);
    codes.retain(|&code| {
        let with_code = || log.readings.iter().filter(|reading| reading.range.measured == code);
        let is_near =
            |each: &&Reading| each.range.distance.is_some_and(|d| (code - d).abs() < BORNE_OUT * d);
        match are_levels {
            // Loggers write −99 for no value, but a weak signal may read just that.
            true => !(WEAKEST..-1.0).contains(&code) || with_code().count() >= FEWEST_REPEATS,
            false => 2 * with_code().filter(is_near).count() <= with_code().count(),
        }
    });
    if codes.is_empty() {
        return;
    }
    let count = values.iter().filter(|value| codes.contains(value)).count();
    let names: Vec<String> = codes.iter().map(f64::to_string).collect();
    let text = format!(
        "{} of the {} are exactly {}, apart from all the others. They were taken to mean that \
         there was no signal, and left out.",
        format::count(count),
        format::counted(values.len(), "reading"),
        names.join(" or ")
    );
    import.add(Finding::warning("no_signal_code", text));
    draft
        .drop_readings(import, "a code for no signal", |each| codes.contains(&each.range.measured));
}

fn codes(values: &[f64], are_levels: bool) -> Vec<f64> {
    let mut codes = missing::codes(&[values]).concat();
    // Ranges are positive and dBm negative, but for noise. Raw levels may be anything.
    let negatives = values.iter().filter(|&&value| value < 0.0).count();
    let sign = match are_levels {
        false => 1.0,
        true if 2 * negatives > values.len() => -1.0,
        true => return codes,
    };
    let mut beyond: Vec<f64> = values.iter().copied().filter(|value| sign * value <= 0.0).collect();
    beyond.retain(|value| !codes.contains(value));
    beyond.order_by(|a, b| a.abs().total_cmp(&b.abs()));
    let runs: Vec<&[f64]> = beyond.chunk_by(|a, b| a == b).collect();
    let is_whole = runs.iter().all(|run| run[0].fract() == 0.0);
    match runs[..] {
        _ if runs.len() <= MAX_SIGN_CODES && is_whole && beyond.len() < values.len() => {
            codes.extend(runs.iter().map(|run| run[0]));
        }
        [zeros, next, ..] if zeros[0] == 0.0 && zeros.len() > ZERO_EXCESS * next.len() => {
            codes.push(0.0)
        }
        _ => {}
    }
    codes
}
