//! The order of events that have no time but the counters that stamped them.
//!
//! The stamps would give it, but for wraps and reboots. The event numbers or the order of the rows
//! would give it, but for files that were sorted or shuffled. Each is used where the other fails.

use std::collections::HashMap;

use super::schedule::{self, Schedule, counts_up};
use super::{Direction, Network, Stamp, binary_above, centred, modulus};
use crate::numeric::order::Order;
use crate::numeric::stats;
use crate::observation::{Timestamp, natural_order};
use crate::trace::Decimal;

/// In a random order half of a clock's stamps fall below the one before. A counter that wraps at
/// more than this share of its stamps cannot be told from that.
const SHUFFLED: f64 = 0.35;

/// Clocks that never jump agree to within this share of the log's length, however they drift.
const AGREEMENT: f64 = 0.02;

/// Clocks may disagree on this share of the events through wild stamps, and not through wraps.
const WILD_SHARE: f64 = 0.01;

/// Of two orders, one is clearly wrong if the clocks' differences move this many times as far in it.
const ROUGHER: f64 = 2.0;

/// The leading digits of a power of ten, and of the seconds in a minute, an hour and a day.
const CALENDAR_DIGITS: [i128; 4] = [1, 6, 36, 864];

/// Puts `events` in order. They come in that of their first rows, or of their times of logging.
/// Returns whether the stamps overruled the event numbers.
pub fn sort(events: &mut Vec<Vec<Stamp>>, network: &Network) -> bool {
    if events.iter().all(|stamps| stamps[0].logged.is_some()) {
        return false;
    }
    let (falls, is_numbered) = sort_as_logged(events, network);
    if falls == 0.0 {
        return false;
    }
    let period = network.period(network.clock.modulus);
    let (times, discord) = times_by_stamps(events, network, period);
    let mut by_stamps: Vec<usize> = (0..events.len()).collect();
    by_stamps.order_by(|&a, &b| times[a].total_cmp(&times[b]));
    let is_shuffled = falls > SHUFFLED;
    let stamps_win = if !is_numbered {
        let is_brief = period.is_some_and(|period| times.iter().all(|&time| time < period / 2.0));
        is_shuffled || discord == 0.0 && (is_brief || !has_usual_modulus(events, network))
    } else if discord == 0.0 || is_shuffled && discord <= WILD_SHARE {
        // After a restart, or a wrap in a long silence, the stamps cover the same values again. To
        // sort by them would interleave two runs whose clocks have drifted apart.
        let numbered = roughness(events.iter(), period);
        let stamped = roughness(by_stamps.iter().map(|&place| &events[place]), period);
        let is_steady = Schedule::of(events, network).is_some_and(|schedule| schedule.is_steady);
        match is_shuffled && !is_steady {
            true => stamped <= ROUGHER * numbered,
            false => ROUGHER * stamped < numbered,
        }
    } else {
        false
    };
    if stamps_win {
        rearrange(events, &by_stamps);
    }
    stamps_win && is_numbered && !by_stamps.is_sorted()
}

/// Puts `events` in the order of their names or of their rows, whichever the stamps bear out.
/// Returns the share of stamps that then fall, and whether the event numbers count up.
fn sort_as_logged(events: &mut Vec<Vec<Stamp>>, network: &Network) -> (f64, bool) {
    let steps = |order: &[usize]| clock_steps(events, order, network.nodes.len());
    let falls = |order: &[usize]| {
        stats::mean(steps(order).into_iter().map(|(from, to)| f64::from(to < from))).unwrap_or(0.0)
    };
    let numbers = schedule::numbers(events, network).unwrap_or_default();
    let is_numbered = |order: &[usize]| counts_up(order.iter().filter_map(|&at| numbers.get(at)));

    let mut by_rows: Vec<usize> = (0..events.len()).collect();
    let mut by_name = by_rows.clone();
    let name = |place: usize| network.events.id(events[place][0].event);
    by_name.order_by(|&a, &b| natural_order(name(a), name(b)));
    // The numbers are asked first, since a counter that wraps often seems to run backwards.
    let direction = match Direction::of_steps(numbers.iter().zip(numbers.iter().skip(1))) {
        direction if direction != Direction::Unordered && !numbers.is_empty() => direction,
        _ => Direction::of_steps(steps(&by_rows)),
    };
    if direction == Direction::NewestFirst {
        by_rows.reverse();
    }
    let (name_falls, row_falls) = (falls(&by_name), falls(&by_rows));
    let names_win = match is_numbered(&by_name) {
        true => name_falls <= row_falls || row_falls > SHUFFLED,
        false => name_falls <= row_falls && !is_numbered(&by_rows),
    };
    let (order, falls) = if names_win { (by_name, name_falls) } else { (by_rows, row_falls) };
    let is_numbered = is_numbered(&order);
    rearrange(events, &order);
    (falls, is_numbered)
}

fn rearrange(events: &mut Vec<Vec<Stamp>>, order: &[usize]) {
    *events = order.iter().map(|&place| std::mem::take(&mut events[place])).collect();
}

/// Each stamp with its node's next, when the events are taken in this `order`.
fn clock_steps(
    events: &[Vec<Stamp>],
    order: &[usize],
    nodes: usize,
) -> Vec<(Timestamp, Timestamp)> {
    let mut latest = vec![None; nodes];
    let step = |stamp: &Stamp| Some((latest[stamp.node].replace(stamp.instant)?, stamp.instant));
    order.iter().flat_map(|&place| &events[place]).filter_map(step).collect()
}

/// How far the differences between clocks move in all, from event to event.
fn roughness<'a>(events: impl Iterator<Item = &'a Vec<Stamp>>, period: Option<f64>) -> f64 {
    let mut latest = HashMap::new();
    let moves = events.flat_map(|stamps| stamps.windows(2)).filter_map(|pair| {
        let (a, b) = if pair[0].node < pair[1].node { (0, 1) } else { (1, 0) };
        let difference = pair[a].instant.seconds_since(pair[b].instant);
        let before = latest.insert((pair[a].node, pair[b].node), difference)?;
        Some(centred(difference - before, period).abs())
    });
    moves.sum()
}

/// The time of each event by its stamps, and the share of events on which the clocks disagree.
fn times_by_stamps(
    events: &[Vec<Stamp>],
    network: &Network,
    period: Option<f64>,
) -> (Vec<f64>, f64) {
    let leads = network.align(events).leads;
    let aligned = |stamp: &Stamp| stamp.seconds() - leads[stamp.node];
    let (mut times, mut widths) = (Vec::new(), Vec::new());
    for stamps in events {
        let first = aligned(&stamps[0]);
        let mut gaps: Vec<f64> =
            stamps.iter().map(|it| centred(aligned(it) - first, period)).collect();
        widths.push(gaps.iter().fold(0.0, |widest: f64, gap| widest.max(gap.abs())));
        times.push(first + stats::median(&mut gaps).unwrap_or(0.0));
    }
    if let Some(period) = period {
        // On the counter's circle, the log starts after the longest silence.
        let mut round: Vec<f64> = times.iter().map(|time| time.rem_euclid(period)).collect();
        round.sort_by(f64::total_cmp);
        round.extend(round.first().map(|first| first + period));
        let silence = round.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
        let start =
            silence.map_or(0.0, |silence| silence[1] - AGREEMENT * (silence[1] - silence[0]));
        times.iter_mut().for_each(|time| *time = (*time - start).rem_euclid(period));
    }
    let first = times.iter().copied().fold(f64::INFINITY, f64::min);
    let length = times.iter().fold(0.0, |length: f64, time| length.max(time - first));
    let disagree = widths.iter().map(|&width| f64::from(width > AGREEMENT * length));
    (times, stats::mean(disagree).unwrap_or(0.0))
}

/// Whether the counters wrap at a modulus that hardware or a calendar would have. Clocks that wrap
/// together look otherwise just like rows that were sorted by sender.
fn has_usual_modulus(events: &[Vec<Stamp>], network: &Network) -> bool {
    modulus::infer(&network.tracks(events, None)).is_some_and(|modulus| {
        let zeros = modulus::digit_with(Decimal(10_i128.pow(30)), modulus);
        modulus == binary_above(modulus - Decimal::ONE)
            || CALENDAR_DIGITS.contains(&(modulus.0 / zeros.0))
            || Some(modulus) == network.clock.modulus
    })
}
