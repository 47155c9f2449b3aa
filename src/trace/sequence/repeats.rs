//! Rows that add nothing: duplicates, and strays that lie decades from the rest.

use std::cmp::Ordering;
use std::collections::HashMap;

use super::{Entry, Stage};
use crate::numeric::stats;
use crate::observation::Timestamp;
use crate::trace::{Import, Origin};

/// A time is a stray if it is this many times the length of the log away from it, and a year.
const STRAY_LENGTHS: f64 = 100.0;
const YEAR: f64 = 365.0 * 86_400.0;

impl Stage {
    /// Sorts `rows`, and keeps only the first in the files of those that compare equal.
    pub fn sort_unique<T>(
        &mut self,
        rows: &mut Vec<T>,
        order: impl Fn(&T, &T) -> Ordering,
        origin: impl Fn(&T) -> Origin,
    ) {
        rows.sort_unstable_by(|a, b| order(a, b).then_with(|| origin(a).cmp(&origin(b))));
        rows.dedup_by(|later, kept| {
            let is_duplicate = order(kept, later).is_eq();
            self.duplicates.extend(is_duplicate.then(|| origin(later)));
            is_duplicate
        });
        rows.iter().for_each(|row| self.kept.insert(origin(row)));
    }
}

/// Removes the blocks of rows that a logger wrote a second time, and returns their origins.
///
/// The count falls at such a block as it does at a reboot, but the rows then match earlier ones
/// until the log ends or goes on. Rows that are all alike would match anyway, and prove nothing.
pub(super) fn remove_repeated_blocks<T: PartialEq>(rows: &mut Vec<Entry<T>>) -> Vec<Origin> {
    let mut first_with = HashMap::new();
    let mut is_copy = vec![false; rows.len()];
    let mut start = 0;
    while start < rows.len() {
        let original = *first_with.entry(rows[start].count).or_insert(start);
        if original == start || rows[start].count >= rows[start - 1].count {
            start += 1;
            continue;
        }
        let pairs = rows[original..start].iter().zip(&rows[start..]);
        let length = pairs.take_while(|(a, b)| a.count == b.count && a.value == b.value).count();
        let block = &rows[start..start + length];
        let is_whole = original + length == start
            || rows.get(start + length).is_none_or(|next| next.count > rows[start - 1].count);
        let mut readings = block.chunk_by(|a, b| a.count == b.count);
        if is_whole && (length == 1 || readings.any(|same| same[0].value != block[0].value)) {
            is_copy[start..start + length].fill(true);
        }
        start += length.max(1);
    }
    let mut is_copy = is_copy.into_iter();
    rows.extract_if(.., |_| is_copy.next() == Some(true)).map(|row| row.origin).collect()
}

/// Skips the rows whose time lies decades from the rest, as a logger writes before it has the date.
pub fn skip_strays<T>(
    import: &mut Import,
    rows: &mut Vec<T>,
    of: fn(&T) -> (Option<Timestamp>, Origin),
) {
    let seconds = |row: &T| Some(of(row).0?.seconds_since(Timestamp::default()));
    let mut times: Vec<f64> = rows.iter().filter_map(seconds).collect();
    let Some([early, late]) = stats::quantiles(&mut times, [0.25, 0.75]) else {
        return;
    };
    let reach = (STRAY_LENGTHS * (late - early)).max(YEAR);
    rows.retain(|row| {
        let is_stray = seconds(row).is_some_and(|time| time < early - reach || time > late + reach);
        if is_stray {
            import.skip(of(row).1, "a time far from all the others");
        }
        !is_stray
    });
}
