//! Frame counters: which way a log runs, and where its counter wraps or starts again.

use crate::trace::{Decimal, counter};

/// A log runs one way if no more than one change of frame in this many goes the other.
const STEPS_PER_EXCEPTION: usize = 5;

/// The order of one receiver's rows in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    OldestFirst,
    NewestFirst,
    Unordered,
}

pub fn direction(frames: &[i64]) -> Direction {
    let up = frames.windows(2).filter(|pair| pair[0] < pair[1]).count();
    let down = frames.windows(2).filter(|pair| pair[0] > pair[1]).count();
    if down * STEPS_PER_EXCEPTION <= up {
        Direction::OldestFirst
    } else if up * STEPS_PER_EXCEPTION <= down {
        Direction::NewestFirst
    } else {
        Direction::Unordered
    }
}

/// Makes frames that are given oldest first count on past every wrap and restart. Returns the
/// index of the first restart.
pub fn count_on(frames: &mut [i64], modulus: Option<Decimal>) -> Option<usize> {
    if frames.is_sorted() {
        return None;
    }
    let mut runs: Vec<&mut [i64]> = frames.chunk_by_mut(|a, b| a == b).collect();
    let readings: Vec<Decimal> = runs.iter().map(|run| Decimal::whole(run[0])).collect();
    let unwrapped = counter::unwrap(&readings, modulus, None);
    let (mut offset, mut previous) = (0, 0.0);
    for (index, (run, value)) in runs.iter_mut().zip(&unwrapped.values).enumerate() {
        let value = value.to_f64();
        if unwrapped.reboots.binary_search(&index).is_ok() {
            offset = (previous - value) as i64 + 1;
        }
        previous = value + offset as f64;
        run.fill(previous as i64);
    }
    let first = unwrapped.reboots.first()?;
    Some(runs[..*first].iter().map(|run| run.len()).sum())
}
