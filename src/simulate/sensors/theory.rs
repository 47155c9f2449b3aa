//! What the paper's theorems predict. It takes the true gains and offsets, so no estimator can
//! work it out.

use nalgebra::{DMatrix, Matrix2, Schur, Vector2};

use super::Sensor;
use crate::estimate::sensors::Network;
use crate::numeric::order::Order;

/// The spectrum of B̄, a dense 2n × 2n problem, is computed for at most this many nodes.
pub const MAX_SPECTRUM_NODES: usize = 100;

/// The iteration for Γ's left null vector stops at this relative change, or after so many links.
const SETTLED: f64 = 1e-14;
const MAX_LINK_VISITS: usize = 50_000_000;

/// The equivalent [gain, offset] that the nodes of a [source](Network::sources) agree on, from
/// their present ones ρᵢ: Theorem 2's limit (18), in closed form.
///
/// With Dᵢ = [αᵢ 0; βᵢ 1], the first form of (9) is Φᵢ = Dᵢ Dᵢᵀ [x 1]ᵀ [x 1]. So if wᵀ Γ = 0 and
/// Wᵢ = wᵢ (Dᵢ Dᵢᵀ)⁻¹, recursion (8) leaves Σ Wᵢ ρᵢ unchanged whatever the signal and the step,
/// and the common value must be (Σ Wᵢ)⁻¹ Σ Wᵢ ρᵢ. Wᵢ grows as 1/αᵢ²: weak sensors dominate.
pub fn limit(
    network: &Network,
    source: &[usize],
    sensors: &[Sensor],
    equivalents: &[[f64; 2]],
) -> Option<[f64; 2]> {
    let influence = left_null_vector(network, source)?;
    let mut total = Matrix2::zeros();
    let mut sum = Vector2::zeros();
    for &node in source {
        let weight = influence[node] * gram(&sensors[node]).try_inverse()?;
        total += weight;
        sum += weight * Vector2::from(equivalents[node]);
    }
    Some((total.try_inverse()? * sum).into())
}

/// The eigenvalues of B̄ in (11) as [real, imaginary], slowest first, without the two at the
/// origin that each source contributes (Lemma 3).
pub fn spectrum(
    network: &Network,
    sensors: &[Sensor],
    signal_mean: f64,
    signal_sd: f64,
) -> Option<Vec<[f64; 2]>> {
    let size = 2 * sensors.len();
    if sensors.len() > MAX_SPECTRUM_NODES {
        return None;
    }
    let square = signal_mean * signal_mean + signal_sd * signal_sd;
    let moments = Matrix2::new(square, signal_mean, signal_mean, 1.0);
    let mut mean_b = DMatrix::<f64>::zeros(size, size);
    for link in network.links() {
        let block = link.weight * gram(&sensors[link.to]) * moments;
        for (row, column) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            mean_b[(2 * link.to + row, 2 * link.from + column)] += block[(row, column)];
            mean_b[(2 * link.to + row, 2 * link.to + column)] -= block[(row, column)];
        }
    }
    // Shifted off the origin, because the QR iteration's test of convergence is a relative one.
    let shift = mean_b.amax().max(1.0);
    (0..size).for_each(|index| mean_b[(index, index)] -= shift);
    let schur = Schur::try_new(mean_b, SETTLED, 100 * size)?;
    let mut values: Vec<_> =
        schur.complex_eigenvalues().iter().map(|z| [z.re + shift, z.im]).collect();
    values.order_by(|a, b| b[0].total_cmp(&a[0]));
    Some(values.split_off(2 * network.sources().len()))
}

/// Dᵢ Dᵢᵀ.
fn gram(&Sensor { gain, offset, .. }: &Sensor) -> Matrix2<f64> {
    Matrix2::new(gain * gain, gain * offset, gain * offset, 1.0 + offset * offset)
}

/// The w with wᵀ Γ = 0 that is zero outside `source`, as the steady state of a lazy random walk
/// against the links. The start is already exact where links are two-way.
fn left_null_vector(network: &Network, source: &[usize]) -> Option<Vec<f64>> {
    let mut visits = vec![0.0; network.nodes()];
    if let [alone] = *source {
        visits[alone] = 1.0;
        return Some(visits);
    }
    let degrees: Vec<f64> = (0..network.nodes()).map(|node| network.degree(node)).collect();
    for &node in source {
        visits[node] = network.inputs(node).1.iter().filter(|&&weight| weight > 0.0).count() as f64;
    }
    for _ in 0..MAX_LINK_VISITS / network.size() {
        let mut next: Vec<f64> = visits.iter().map(|share| 0.5 * share).collect();
        for &node in source {
            let (senders, weights) = network.inputs(node);
            let leaving = 0.5 * visits[node] / degrees[node];
            senders.iter().zip(weights).for_each(|(&to, weight)| next[to] += leaving * weight);
        }
        let change: f64 = next.iter().zip(&visits).map(|(new, old)| (new - old).abs()).sum();
        visits = next;
        if change <= SETTLED * visits.iter().sum::<f64>() {
            source.iter().for_each(|&node| visits[node] /= degrees[node]);
            return Some(visits);
        }
    }
    None
}
