//! The order in which events happened, where nothing but the log's own habits says.
//!
//! The stamps would tell, were it not for wraps and reboots; the event numbers or the order of the
//! rows would, were files never sorted or shuffled. Each is used where the other fails.

use super::alignment::centred;
use super::counters::Counter;
use super::gather::Heard;
use crate::estimate::stats;
use crate::observation::{Nodes, natural_order};
use crate::trace::{Decimal, counter};

/// In a random order half of a clock's stamps fall below the one before. A counter that wraps
/// more often than this cannot be told from that.
const SHUFFLED: f64 = 0.35;

/// Clocks that never jump agree to within this share of the log's length, however they drift.
const AGREEMENT: f64 = 0.02;

/// Puts `events` in order. They come in that of their first rows, or of their times of logging.
pub fn sort(events: &mut Vec<Heard>, keys: &Nodes, counter: &Counter) {
    if events.iter().all(|heard| heard[0].logged.is_some()) {
        return;
    }
    let as_written: Vec<usize> = (0..events.len()).collect();
    let mut by_name = as_written.clone();
    by_name.sort_by(|&a, &b| natural_order(keys.id(events[a][0].key), keys.id(events[b][0].key)));
    let reversed = as_written.iter().rev().copied().collect();
    let scored =
        [by_name, as_written, reversed].map(|order| (falls(events, &order, counter), order));
    let (falls, order) = scored.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
    rearrange(events, &order);
    if falls > 0.0 {
        let (times, agree) = stamp_times(events, counter);
        let period = counter.period(counter.clock.modulus);
        let is_brief = period.is_some_and(|period| times.iter().all(|&time| time < period / 2.0));
        if falls > SHUFFLED || agree && (is_brief || !wraps_plainly(events, counter)) {
            let mut order: Vec<usize> = (0..events.len()).collect();
            order.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
            rearrange(events, &order);
        }
    }
}

fn rearrange(events: &mut Vec<Heard>, order: &[usize]) {
    *events = order.iter().map(|&place| std::mem::take(&mut events[place])).collect();
}

/// The share of stamps that fall below their node's last.
fn falls(events: &[Heard], order: &[usize], counter: &Counter) -> f64 {
    let mut latest = vec![None; counter.nodes];
    let stamps = order.iter().flat_map(|&place| &events[place]);
    let fell =
        stamps.filter_map(|stamp| Some(stamp.instant < latest[stamp.node].replace(stamp.instant)?));
    stats::mean(fell.map(f64::from)).unwrap_or(0.0)
}

/// The time of each event by its stamps, and whether all the clocks agree on those times.
fn stamp_times(events: &[Heard], counter: &Counter) -> (Vec<f64>, bool) {
    let (leads, period) = (counter.align(events).leads, counter.period(counter.clock.modulus));
    let mut widest: f64 = 0.0;
    let time = |heard: &Heard| {
        let first = heard[0].seconds() - leads[heard[0].node];
        let others =
            heard.iter().map(|stamp| centred(stamp.seconds() - leads[stamp.node] - first, period));
        let mut others: Vec<f64> = others.collect();
        widest = others.iter().fold(widest, |widest, other| widest.max(other.abs()));
        first + stats::median(&mut others).unwrap_or(0.0)
    };
    let mut times: Vec<f64> = events.iter().map(time).collect();
    if let Some(period) = period {
        // On the counter's circle, the log starts after the longest silence.
        let mut round: Vec<f64> = times.iter().map(|time| time.rem_euclid(period)).collect();
        round.sort_by(f64::total_cmp);
        let gap = |at: usize| {
            (round[at] - round[(at + round.len() - 1) % round.len()]).rem_euclid(period)
        };
        let start =
            (0..round.len()).max_by(|&a, &b| gap(a).total_cmp(&gap(b))).map_or(0.0, |at| round[at]);
        times
            .iter_mut()
            .for_each(|time| *time = (time.rem_euclid(period) - start).rem_euclid(period));
    }
    let [first, last] =
        [0.0, 1.0].map(|end| stats::quantile(&mut times.clone(), end).unwrap_or(0.0));
    (times, widest <= AGREEMENT * (last - first))
}

/// Whether the counters wrap at a modulus that hardware or a calendar would have. Clocks that wrap
/// together look otherwise just like rows that were sorted by sender.
fn wraps_plainly(events: &[Heard], counter: &Counter) -> bool {
    counter.infer(events, None).is_some_and(|modulus| {
        let mut digits = modulus.0;
        while digits % 10 == 0 && digits > 0 {
            digits /= 10;
        }
        let is_binary = modulus == counter::modulus_above(modulus - Decimal::ONE);
        is_binary || [1, 6, 36, 864].contains(&digits) || Some(modulus) == counter.clock.modulus
    })
}
