//! Order statistics and moments that several labs share.

use std::iter::{once, successors};

/// The factor that turns a median absolute deviation into the deviation of a normal law.
const MAD_TO_SD: f64 = 1.482_602_218_505_602;

/// The arithmetic mean, or `None` of nothing.
pub fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.into_iter().fold((0.0, 0_usize), |(s, n), v| (s + v, n + 1));
    (count > 0).then(|| sum / count as f64)
}

/// The quantile at `fraction`, interpolated linearly as NumPy does. Reorders `values`.
pub fn quantile(values: &mut [f64], fraction: f64) -> Option<f64> {
    quantiles(values, [fraction]).map(|[quantile]| quantile)
}

/// The quantiles at rising `fractions`, for little more than the work of two. Reorders `values`.
pub fn quantiles<const N: usize>(values: &mut [f64], fractions: [f64; N]) -> Option<[f64; N]> {
    let last = values.len().checked_sub(1)? as f64;
    let mut ranks = fractions.map(|fraction| fraction.clamp(0.0, 1.0) * last);
    select(values, 0, f64::INFINITY, &mut ranks);
    Some(ranks)
}

/// Replaces rising `ranks` by the values there. `values` start at rank `first`, and `next` is the
/// value that follows them.
fn select(values: &mut [f64], first: usize, next: f64, ranks: &mut [f64]) {
    let Some(place) = ranks.get(ranks.len() / 2).map(|&rank| rank as usize) else { return };
    let (lower, &mut value, higher) = values.select_nth_unstable_by(place - first, f64::total_cmp);
    let [start, end] = [place, place + 1].map(|to| ranks.partition_point(|&it| (it as usize) < to));
    for rank in &mut ranks[start..end] {
        let share = *rank - place as f64;
        let above = || higher.iter().copied().fold(next, f64::min);
        *rank = if share == 0.0 { value } else { value + (above() - value) * share };
    }
    select(lower, first, value, &mut ranks[..start]);
    select(higher, place + 1, next, &mut ranks[end..]);
}

/// Sorts each of `LANES` lists, which `rows` hold side by side, by Batcher's merge exchange (Knuth,
/// algorithm 5.2.2M). Its comparisons are fixed, so they need no branches and serve all lanes at
/// once. No value may be NaN.
pub fn sort_lanes<const LANES: usize>(rows: &mut [[f64; LANES]]) {
    let top = rows.len().next_power_of_two() / 2;
    let halving = |from: usize| successors(Some(from), |it| Some(it / 2)).take_while(|&it| it > 0);
    for p in halving(top) {
        let merges = halving(top).take_while(|&q| q > p).map(|q| (q - p, p));
        for (distance, bit) in once((p, 0)).chain(merges) {
            for low in (0..rows.len() - distance).filter(|low| low & p == bit) {
                let (before, after) = rows.split_at_mut(low + distance);
                for (a, b) in before[low].iter_mut().zip(&mut after[0]) {
                    (*a, *b) = (if *a < *b { *a } else { *b }, if *a > *b { *a } else { *b });
                }
            }
        }
    }
}

/// The median. Reorders `values`.
pub fn median(values: &mut [f64]) -> Option<f64> {
    quantile(values, 0.5)
}

/// The median, and a standard deviation that outliers cannot inflate. Overwrites `values`.
pub fn median_and_sd(values: &mut [f64]) -> Option<(f64, f64)> {
    let centre = median(values)?;
    for value in values.iter_mut() {
        *value = (*value - centre).abs();
    }
    Some((centre, MAD_TO_SD * median(values)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_interpolate() {
        assert_eq!(median(&mut [4.0, 1.0, 3.0, 2.0]), Some(2.5));
        assert_eq!(quantile(&mut [4.0, 1.0, 3.0, 2.0, 5.0], 0.875), Some(4.5));
        assert_eq!(median(&mut []), None);
        assert_eq!(mean([1.0, 2.0, 6.0]), Some(3.0));
    }

    #[test]
    fn every_way_to_a_quantile_agrees_with_sorting() {
        let fractions = [0.0, 0.01, 0.25, 0.3, 0.5, 0.5, 0.99, 1.0];
        for count in 1..40 {
            let values: Vec<f64> = (0..count).map(|at| f64::from(at * at * 7 % 23) - 9.0).collect();
            let mut sorted = values.clone();
            sorted.sort_by(f64::total_cmp);
            let expected = fractions.map(|fraction| {
                let rank = fraction * f64::from(count - 1);
                let [low, high] = [rank.floor(), rank.ceil()].map(|at| sorted[at as usize]);
                low + (high - low) * rank.fract()
            });
            assert_eq!(quantiles(&mut values.clone(), fractions), Some(expected));
            let mut lanes: Vec<_> = values.iter().map(|&value| [value, -value]).collect();
            sort_lanes(&mut lanes);
            assert!(lanes.iter().map(|lane| lane[0]).eq(sorted.iter().copied()));
            assert!(lanes.iter().rev().map(|lane| -lane[1]).eq(sorted));
        }
    }

    #[test]
    fn an_outlier_leaves_the_robust_deviation_alone() {
        assert_eq!(median_and_sd(&mut [1.0, 2.0, 3.0, 4.0, 1e9]), Some((3.0, MAD_TO_SD)));
    }
}
