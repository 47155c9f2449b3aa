//! Rows of T1 to T4 that record no exchange, although each cell holds a number.

use crate::numeric::stats::median;
use crate::trace::sequence::Entry;
use crate::trace::{Clock, Decimal, Import};

type Stamps = Entry<[Decimal; 4]>;

/// A counter that really reads zero is within this many of its usual steps of it a row away.
const NEAR_ZERO: f64 = 10.0;
/// Fewer rows than this say too little of how long a reply takes.
const SHORTEST_RUN: usize = 5;

/// Skips such rows among those of one peer, which are in the file's order.
pub fn skip(import: &mut Import, rows: &mut Vec<Stamps>, clocks: &[Clock; 4]) {
    let mut remove = |rows: &mut Vec<Stamps>, places: Vec<usize>, reason: &'static str| {
        if places.is_empty() {
            return;
        }
        let mut is_void = vec![false; rows.len()];
        places.into_iter().for_each(|place| is_void[place] = true);
        let mut is_void = is_void.into_iter();
        rows.retain(|row| {
            let is_void = is_void.next() == Some(true);
            if is_void {
                import.skip(row.origin, reason);
            }
            !is_void
        });
    };
    if rows.iter().any(|row| row.value.contains(&Decimal(0))) {
        let unset = (0..4).flat_map(|stamp| unset(rows, stamp)).collect();
        remove(rows, unset, "a stamp of zero, which was never set");
    }
    let parted = parted(rows, clocks);
    remove(rows, parted, "T1 restarted and T4 did not, so they are no longer of one clock");
}

/// The rows in which this stamp is zero, and its clock was nowhere near zero.
fn unset(rows: &[Stamps], stamp: usize) -> Vec<usize> {
    let is_zero = |place: &usize| rows[*place].value[stamp].0 == 0;
    if !(0..rows.len()).any(|place| is_zero(&place)) {
        return Vec::new();
    }
    let (mut zeros, set): (Vec<usize>, Vec<usize>) = (0..rows.len()).partition(is_zero);
    let reading = |place: usize| rows[place].value[stamp].to_f64();
    let steps = set.windows(2).map(|pair| (reading(pair[1]) - reading(pair[0])).abs());
    let step = median(&mut steps.filter(|&step| step > 0.0).collect::<Vec<_>>());
    let is_near = |place: &usize| step.is_none_or(|it| reading(*place).abs() <= NEAR_ZERO * it);
    zeros.retain(|&place| {
        let next = set.partition_point(|&other| other < place);
        let neighbours = &set[next.saturating_sub(1)..set.len().min(next + 1)];
        // Many logs count their time from the first request.
        (place, stamp) != (0, 0) && !neighbours.iter().any(is_near)
    });
    zeros
}

/// The rows after a fall of T1 that T4 has not shared. A reboot restarts both, and otherwise the
/// fall would pass for a delay of that length.
fn parted(rows: &[Stamps], clocks: &[Clock; 4]) -> Vec<usize> {
    let seconds = |row: &Stamps, stamp: usize| clocks[stamp].seconds(row.value[stamp].to_f64());
    let mut places = Vec::new();
    // The last T1 and the usual wait for a reply, of the latest sound run.
    let mut sound: Option<(f64, f64)> = None;
    let mut end = 0;
    for run in rows.chunk_by(|a, b| a.count <= b.count) {
        end += run.len();
        if !(SHORTEST_RUN..rows.len()).contains(&run.len()) {
            continue;
        }
        let mut waits: Vec<f64> = run.iter().map(|row| seconds(row, 3) - seconds(row, 0)).collect();
        let wait = median(&mut waits).unwrap_or(0.0);
        let has_parted = sound.is_some_and(|(last, usual)| {
            let fall = last - seconds(&run[0], 0);
            fall > usual.abs() && wait - usual > fall
        });
        if has_parted {
            places.extend(end - run.len()..end);
        } else {
            sound = Some((seconds(&run[run.len() - 1], 0), wait));
        }
    }
    places
}
