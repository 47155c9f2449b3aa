//! Least squares for (8), Ax = b, without forming A.
//!
//! A row of A has four entries that are not zero, so one pass over the links multiplies by AᵀA.
//! Conjugate gradients, preconditioned by each device's own 2 × 2 block, need about ten such
//! passes when every node hears every other, however many nodes there are.

use super::Error;
use super::line::{Block, Line};

/// A solve that has run out of passes is still accepted at this relative residual.
const ACCEPTABLE: f64 = 1e-5;

/// In exact arithmetic one pass per unknown would do. Rounding asks for more on thin networks.
const PASSES_PER_DEVICE: usize = 100;

/// Two unknowns for each device, by slot.
pub(super) type Unknowns = Vec<[f64; 2]>;

/// One link's equation: (x[tx] + x[rx]) · [1, z] = target.
#[derive(Clone, Copy, Debug)]
pub(super) struct Row {
    pub slots: [usize; 2],
    pub z: f64,
    pub target: f64,
    pub weight: f64,
}

impl Row {
    pub fn predict(&self, x: &[[f64; 2]]) -> f64 {
        let (tx, rx) = (x[self.slots[0]], x[self.slots[1]]);
        tx[0] + rx[0] + (tx[1] + rx[1]) * self.z
    }
}

/// Each device's own part of the normal equations.
pub(super) fn device_lines(rows: &[Row], devices: usize) -> Vec<Line> {
    let mut lines = vec![Line::default(); devices];
    for row in rows {
        for slot in row.slots {
            lines[slot].add(row.z, row.target, row.weight);
        }
    }
    lines
}

/// Moves `x` to a minimum of Σ weight · (prediction − target)² + ridge · |x|², to within the
/// relative residual `tolerance`.
pub(super) fn solve(
    rows: &[Row],
    ridge: f64,
    tolerance: f64,
    x: &mut Unknowns,
) -> Result<(), Error> {
    let lines = device_lines(rows, x.len());
    let ridged = |Block([a, b, c])| Block([a + ridge, b, c + ridge]).inverse();
    let inverses: Vec<Block> = lines.iter().map(|line| ridged(line.normal)).collect();
    let precondition = |residual: &Unknowns, out: &mut Unknowns| {
        for ((out, inverse), residual) in out.iter_mut().zip(&inverses).zip(residual) {
            *out = inverse.times(*residual);
        }
        dot(residual, out)
    };

    let mut residual: Unknowns = lines.iter().map(|line| line.right).collect();
    let (mut scaled, mut product) = (residual.clone(), residual.clone());
    let start = precondition(&residual, &mut scaled);
    multiply(rows, ridge, x, &mut product);
    add_scaled(&mut residual, -1.0, &product);
    let mut size = precondition(&residual, &mut scaled);
    let start = start.max(size);
    let mut direction = scaled.clone();

    for _ in 0..PASSES_PER_DEVICE * x.len() {
        if size <= tolerance * tolerance * start {
            break;
        }
        multiply(rows, ridge, &direction, &mut product);
        let step = size / dot(&direction, &product);
        if !step.is_finite() || step <= 0.0 {
            break;
        }
        add_scaled(x, step, &direction);
        add_scaled(&mut residual, -step, &product);
        let previous = std::mem::replace(&mut size, precondition(&residual, &mut scaled));
        add_scaled(&mut scaled, size / previous, &direction);
        std::mem::swap(&mut scaled, &mut direction);
    }
    let limit = tolerance.max(ACCEPTABLE);
    if size <= limit * limit * start {
        return Ok(());
    }
    Err(Error::NotConverged("the links tie the devices together too weakly".into()))
}

/// out = (AᵀWA + ridge · I) x
fn multiply(rows: &[Row], ridge: f64, x: &Unknowns, out: &mut Unknowns) {
    for (out, x) in out.iter_mut().zip(x) {
        *out = [ridge * x[0], ridge * x[1]];
    }
    for row in rows {
        let pull = row.weight * row.predict(x);
        let (tx, rx) = (row.slots[0], row.slots[1]);
        out[tx] = [out[tx][0] + pull, out[tx][1] + pull * row.z];
        out[rx] = [out[rx][0] + pull, out[rx][1] + pull * row.z];
    }
}

fn dot(a: &Unknowns, b: &Unknowns) -> f64 {
    a.as_flattened().iter().zip(b.as_flattened()).map(|(a, b)| a * b).sum()
}

fn add_scaled(sum: &mut Unknowns, factor: f64, term: &Unknowns) {
    for (sum, term) in sum.as_flattened_mut().iter_mut().zip(term.as_flattened()) {
        *sum += factor * term;
    }
}
