//! Making the two counters of an exchange continuous.

use std::collections::HashSet;

use crate::trace::counter::{self, nearest};
use crate::trace::{Clock, Decimal, Origin};

/// Rows are in order, one way or the other, if this share of their steps go that way.
const ORDERED: f64 = 0.8;

/// What had to be mended.
#[derive(Default)]
pub struct Mended {
    wrapped: bool,
    /// The rows with which the initiator's clock starts again.
    pub reboots: Vec<usize>,
}

impl Mended {
    pub fn warnings(&self) -> impl Iterator<Item = &'static str> {
        let wrapped = "counters wrap, and were unwrapped. An offset is then known only up to a \
                       whole turn of the counter; the smallest is given.";
        let rebooted = "the initiator's clock starts again. The runs were put end to end.";
        [(self.wrapped, wrapped), (!self.reboots.is_empty(), rebooted)]
            .into_iter()
            .filter_map(|(happened, warning)| happened.then_some(warning))
    }
}

/// Unwraps the T1 to T4 of one peer's rows, and puts the oldest first. Rows in no order are left
/// alone, since nothing then tells a wrap from a shuffle.
pub fn mend(rows: &mut [([Decimal; 4], Origin)], clocks: &[Clock; 4]) -> Mended {
    let forward = forward_share(rows, clocks[0].modulus);
    if forward < 1.0 - ORDERED {
        rows.reverse();
    } else if forward < ORDERED && clocks[0].modulus.is_none() {
        return Mended::default();
    }
    let column = |stamp: usize| rows.iter().map(|(stamps, _)| stamps[stamp]).collect::<Vec<_>>();
    let (sent, received) = (column(0), column(1));
    let initiator = counter::unwrap(&sent, clocks[0].modulus, None);
    let guide: Vec<f64> = initiator.values.iter().map(|value| value.to_f64()).collect();
    let guide = initiator.reboots.is_empty().then_some(guide.as_slice());
    let responder = counter::unwrap(&received, clocks[1].modulus, guide);

    // Two counters that fit one modulus are taken to have it, and to be as close as it allows.
    let fits = |modulus: &Decimal| sent.iter().chain(&received).all(|reading| reading < modulus);
    let shared = initiator.modulus.or(responder.modulus).filter(fits);
    let lead = received[0] - sent[0];
    let turns = shared.map_or(Decimal(0), |modulus| nearest(lead, Decimal(0), modulus) - lead);

    let mut wrapped = false;
    for (index, (stamps, _)) in rows.iter_mut().enumerate() {
        let [t1, t2, t3, t4] = *stamps;
        let (start, arrival) = (initiator.values[index], responder.values[index] + turns);
        let reply = arrival + elapsed(t2, t3, responder.modulus);
        *stamps = [start, arrival, reply, start + elapsed(t1, t4, initiator.modulus)];
        wrapped |= *stamps != [t1, t2, t3, t4];
    }
    // A clock of dates does not reboot: rows that go back are out of order.
    let reboots = if clocks[0].is_calendar { Vec::new() } else { initiator.reboots };
    Mended { wrapped, reboots: without_repeats(reboots, rows) }
}

/// A row that repeats an earlier one is a duplicate, though its time goes back as at a reboot.
fn without_repeats(mut reboots: Vec<usize>, rows: &[([Decimal; 4], Origin)]) -> Vec<usize> {
    let (mut earlier, mut seen) = (HashSet::<[Decimal; 4]>::new(), 0);
    reboots.retain(|&at| {
        earlier.extend(rows[seen..at].iter().map(|(stamps, _)| stamps));
        seen = at;
        !earlier.contains(&rows[at].0)
    });
    reboots
}

/// The share of T1's steps that go forward, taking each the short way round the counter.
fn forward_share(rows: &[([Decimal; 4], Origin)], modulus: Option<Decimal>) -> f64 {
    let sent = || rows.iter().map(|(stamps, _)| stamps[0]);
    let span = sent().max().unwrap_or_default() - sent().min().unwrap_or_default().min(Decimal(0));
    let modulus = modulus.unwrap_or_else(|| counter::modulus_above(span));
    let steps = sent().zip(sent().skip(1)).filter(|(from, to)| from != to);
    let is_forward = |&(from, to): &(Decimal, Decimal)| nearest(to, from, modulus) > from;
    let (forward, all) = (steps.clone().filter(is_forward).count(), steps.count());
    if all == 0 { 1.0 } else { forward as f64 / all as f64 }
}

/// From one stamp to the same clock's next within an exchange. A fall from the top eighth of a
/// power of two to its bottom eighth is a wrap, even if it is the log's only one.
fn elapsed(from: Decimal, to: Decimal, modulus: Option<Decimal>) -> Decimal {
    let evident = || {
        let modulus = counter::modulus_above(from);
        let is_wrap = from.0 > modulus.0 / 8 * 7 && (0..modulus.0 / 8).contains(&to.0);
        (is_wrap && from.is_whole() && to.is_whole()).then_some(modulus)
    };
    modulus.or_else(evident).map_or(to, |modulus| nearest(to, from, modulus)) - from
}
