//! How closely sensors move together.

use crate::estimate::sensors::subsample;
use crate::numeric::components;
use crate::numeric::order::Order;
use crate::numeric::stats::quantiles;
use crate::observation::sensors::Readings;

/// Correlations are taken over at most this many samples, and fewer in a large network.
const MAX_SAMPLES: usize = 8192;
const MIN_SAMPLES: usize = 128;
const MAX_PRODUCTS: usize = 1 << 26;

/// Readings are clipped to this quantile at each end, so that a few events cannot decide.
const CLIPPED_SHARE: f64 = 0.01;

/// Two sensors less correlated than this say nothing about each other's gain.
const RELATED: f64 = 0.5;

/// Two sensors share a signal if their correlation is this share of the best that each has.
/// Noise lowers all of a sensor's correlations alike, and so does not part it from the rest.
const SHARE_OF_BEST: f64 = 0.85;

/// Within one signal, a set stands apart if it is this many times closer to itself than to the
/// rest, in 1 − correlation, unless it follows the rest as well as [`INSEPARABLE`].
const CLOSER: f64 = 10.0;
const INSEPARABLE: f64 = 0.98;

/// The correlation of every pair of sensors, over the samples that both have.
#[derive(Clone, Debug)]
pub(crate) struct Correlations {
    sensors: usize,
    cells: Vec<Option<f32>>,
}

impl Correlations {
    pub(crate) fn of(readings: &Readings) -> Self {
        let sensors = readings.sensors();
        let limit = (MAX_PRODUCTS / (sensors * sensors).max(1)).clamp(MIN_SAMPLES, MAX_SAMPLES);
        let column = |sensor| {
            let samples = subsample(readings.samples(), limit);
            winsorised(
                samples.map(|sample| readings.get(sample, sensor).unwrap_or(f64::NAN)).collect(),
            )
        };
        let columns: Vec<Vec<f64>> = (0..sensors).map(column).collect();
        let mut cells = vec![None; sensors * sensors];
        for a in 0..sensors {
            for b in a..sensors {
                let value = correlation(&columns[a], &columns[b]).map(|(value, _)| value as f32);
                cells[a * sensors + b] = value;
                cells[b * sensors + a] = value;
            }
        }
        Self { sensors, cells }
    }

    /// `None` if they hardly overlap or one of them does not vary.
    pub(crate) fn between(&self, a: usize, b: usize) -> Option<f64> {
        self.cells[a * self.sensors + b].map(f64::from)
    }

    /// The sets that share a signal, largest first. A sensor that follows no other is a set of
    /// its own. If `either_sign`, one that falls as another rises follows it too.
    pub(crate) fn groups(&self, either_sign: bool) -> Vec<Vec<usize>> {
        self.linked(either_sign, |pair, [a, b]| {
            pair >= RELATED && (pair >= SHARE_OF_BEST * (a * b).sqrt() || pair >= a.min(b))
        })
    }

    /// Finer sets, such as two rooms that both follow the day.
    pub(crate) fn close_groups(&self) -> Vec<Vec<usize>> {
        self.linked(false, |pair, [a, b]| {
            pair >= INSEPARABLE || 1.0 - pair <= CLOSER * (1.0 - a.min(b))
        })
    }

    /// The components when pairs are joined by `rule(their correlation, the best of each)`.
    fn linked(&self, either_sign: bool, rule: fn(f64, [f64; 2]) -> bool) -> Vec<Vec<usize>> {
        let all = 0..self.sensors;
        let value =
            |a, b| self.between(a, b).map_or(0.0, |r| if either_sign { r.abs() } else { r });
        let best = |a| all.clone().filter(|&b| b != a).map(|b| value(a, b)).fold(0.0, f64::max);
        let best: Vec<f64> = all.clone().map(best).collect();
        let pairs = all.flat_map(|a| (0..a).map(move |b| [a, b]));
        let joined = pairs.filter(|&[a, b]| rule(value(a, b), [best[a], best[b]]));
        let mut groups = components::members(self.sensors, joined);
        groups.order_by_key(|members| std::cmp::Reverse(members.len()));
        groups
    }
}

/// `values` clipped at both ends and centred. NaN, which marks a gap, stays.
pub(super) fn winsorised(mut values: Vec<f64>) -> Vec<f64> {
    let mut known: Vec<f64> = values.iter().copied().filter(|value| !value.is_nan()).collect();
    let cuts = quantiles(&mut known, [CLIPPED_SHARE, 0.5, 1.0 - CLIPPED_SHARE]);
    if let Some([low, middle, high]) = cuts
        && low < high
    {
        values.iter_mut().for_each(|value| *value = value.clamp(low, high) - middle);
    }
    values
}

/// Pearson's correlation of two roughly centred series in which NaN marks a gap, and the number
/// of places where both have a value.
pub(super) fn correlation(a: &[f64], b: &[f64]) -> Option<(f64, usize)> {
    /// A variance this small beside the mean square is rounding error.
    const CONSTANT: f64 = 1e-12;
    let mut count = 0;
    let [mut sa, mut sb, mut saa, mut sbb, mut sab] = [0.0; 5];
    for (&a, &b) in a.iter().zip(b) {
        if !(a + b).is_nan() {
            count += 1;
            sa += a;
            sb += b;
            saa += a * a;
            sbb += b * b;
            sab += a * b;
        }
    }
    let n = count as f64;
    let va = saa - sa * sa / n;
    let vb = sbb - sb * sb / n;
    let varies = count > 2 && va > CONSTANT * saa && vb > CONSTANT * sbb;
    varies.then(|| (((sab - sa * sb / n) / (va.sqrt() * vb.sqrt())).clamp(-1.0, 1.0), count))
}
