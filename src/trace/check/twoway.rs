//! Round trips are positive and short, and the two clocks run at nearly the same rate.

use super::{FEWEST, MOST, Verdict};
use crate::format::{seconds, significant};
use crate::numeric::order::Order;
use crate::numeric::stats::{median, median_and_sd};
use crate::observation::twoway::Exchange;
use crate::trace::twoway::TwowayLog;

/// Sound under water takes seconds. Nothing that synchronizes clocks takes a minute.
const LONGEST_TRIP: f64 = 60.0;
/// The ratio of the two clocks' rates lies within this of 1, even for RC oscillators.
const WIDEST_SKEW: f64 = 0.1;

/// The verdict on the peer that most exchanges agree with, so that one bad server stops nothing.
pub fn verdict(log: &TwowayLog) -> Verdict {
    let mut verdicts: Vec<(Verdict, usize)> = log
        .exchanges
        .iter()
        .map(|exchanges| (of_peer(exchanges, log.resolution), exchanges.len()))
        .collect();
    verdicts.order_by_key(|(verdict, _)| std::cmp::Reverse(verdict.merit()));
    let mut left = verdicts.iter().map(|(_, count)| count).sum::<usize>().div_ceil(2);
    let is_middle = |(_, count): &(Verdict, usize)| {
        left = left.saturating_sub(*count);
        left == 0
    };
    verdicts.into_iter().find(is_middle).map_or(Verdict::Open, |(verdict, _)| verdict)
}

fn of_peer(all: &[Exchange], resolution: f64) -> Verdict {
    let exchanges = &all[..all.len().min(MOST)];
    let of = |measure: fn(&Exchange) -> f64| exchanges.iter().map(measure).collect::<Vec<f64>>();
    let Some((trip, sd)) = median_and_sd(&mut of(Exchange::round_trip)) else {
        return Verdict::Open;
    };
    let wait = median(&mut of(|each| each.stamps()[3].seconds_since(each.stamps()[0]).abs()))
        .unwrap_or(0.0);
    // Coarse stamps, noise and a skew over a long turnaround all make a short trip seem negative.
    if trip < -(2.0 * resolution + 3.0 * sd + WIDEST_SKEW * wait) {
        return Verdict::Impossible(format!("the round trips would be {}", seconds(trip)));
    }
    let rate = |span: usize| {
        let advance = |a: &Exchange, b: &Exchange, stamp: usize| {
            b.stamps()[stamp].seconds_since(a.stamps()[stamp])
        };
        let rates = exchanges
            .iter()
            .zip(exchanges.iter().skip(span))
            .map(|(a, b)| advance(a, b, 1) / advance(a, b, 0));
        median(&mut rates.filter(|rate| rate.is_finite()).collect::<Vec<_>>())
    };
    let rates = [1, (exchanges.len() / 4).max(1)].into_iter().filter_map(rate);
    let rate = rates.min_by(|a, b| (a - 1.0).abs().total_cmp(&(b - 1.0).abs()));
    let odd_rate = rate.filter(|rate| (rate - 1.0).abs() > WIDEST_SKEW && all.len() >= FEWEST);
    // An offset series has no delays to bear it out, and its time may be in another unit.
    if exchanges.iter().all(|each| each.round_trip() == 0.0) {
        return odd_rate.map_or(Verdict::Open, |rate| {
            let change = seconds((rate - 1.0).abs());
            Verdict::Doubtful(format!("the offset would change by {change} in every second"))
        });
    }
    match rate {
        Some(rate) if odd_rate.is_some() => Verdict::Impossible(format!(
            "one clock would run {} times as fast as the other",
            significant(rate, 3)
        )),
        _ if trip > LONGEST_TRIP => {
            Verdict::Fails(format!("a round trip would take {}", seconds(trip)))
        }
        Some(_) if exchanges.len() >= FEWEST / 2 => Verdict::Holds,
        _ => Verdict::Open,
    }
}
