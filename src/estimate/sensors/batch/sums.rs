//! The weighted sums behind one sensor's line, kept by stretch of time for the jackknife.

use super::weights::OUTLIER;
use crate::estimate::sensors::Moments;

/// The jackknife's blocks are few and long, so that a slow error stays within one.
const BLOCKS: usize = 10;

/// At most this share of a sensor's variance is put down to noise: beyond it, taking the noise
/// out would leave a slope that is little but sampling error.
const MAX_NOISE_SHARE: f64 = 0.8;

/// A variance this small beside the mean square is rounding error.
const CONSTANT: f64 = 1e-12;

/// Sums over centred readings y and the centred signal x.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sums {
    weight: f64,
    y: f64,
    x: f64,
    yy: f64,
    xy: f64,
    /// Σ weight × the sensor's own share in x.
    own: f64,
}

/// How a line is drawn through the sums.
#[derive(Clone, Copy, Debug)]
pub(super) enum Model {
    /// The slope is 1.
    Offset,
    /// y holds white noise of this variance, which entered x through the slope so far.
    Line { noise: f64, slope: f64 },
}

/// What one reading adds to the sums.
pub(super) struct Term {
    pub weight: f64,
    pub y: f64,
    pub x: f64,
    pub own_share: f64,
    pub residual: f64,
}

/// What one pass over the samples found for one sensor.
#[derive(Default)]
pub(super) struct Tally {
    pub blocks: [Sums; BLOCKS],
    /// The block that is being filled.
    block: usize,
    pub samples: usize,
    pub outliers: usize,
    pub weight: f64,
    pub squares: f64,
}

impl Tally {
    /// Adds the next few of a sensor's readings, of which there are `total`.
    #[inline]
    pub fn add(&mut self, terms: impl Iterator<Item = Term>, total: usize) {
        let mut sums = self.blocks[self.block];
        let Self { mut samples, mut outliers, mut weight, mut squares, .. } = *self;
        for term in terms {
            while (self.block + 1) * total <= samples * BLOCKS && self.block + 1 < BLOCKS {
                self.blocks[self.block] = std::mem::take(&mut sums);
                self.block += 1;
            }
            sums.add(&term);
            samples += 1;
            outliers += usize::from(term.weight < OUTLIER);
            weight += term.weight;
            squares += term.weight * term.residual * term.residual;
        }
        self.blocks[self.block] = sums;
        (self.samples, self.outliers, self.weight, self.squares) =
            (samples, outliers, weight, squares);
    }
}

impl Sums {
    #[inline]
    fn add(&mut self, &Term { weight, y, x, own_share, .. }: &Term) {
        self.weight += weight;
        self.y += weight * y;
        self.x += weight * x;
        self.yy += weight * y * y;
        self.xy += weight * x * y;
        self.own += weight * own_share;
    }

    fn plus(self, other: &Self) -> Self {
        Self {
            weight: self.weight + other.weight,
            y: self.y + other.y,
            x: self.x + other.x,
            yy: self.yy + other.yy,
            xy: self.xy + other.xy,
            own: self.own + other.own,
        }
    }

    /// The slope, and the value of x where y is zero.
    fn line(&self, model: Model) -> Option<[f64; 2]> {
        let mean_y = self.y / self.weight;
        let mean_x = self.x / self.weight;
        let slope = match model {
            Model::Offset => 1.0,
            Model::Line { noise, slope } => {
                let yy = self.yy - self.y * mean_y;
                let xy = self.xy - self.y * mean_x;
                if yy <= CONSTANT * self.yy {
                    return None;
                }
                let noise = noise.min(MAX_NOISE_SHARE * yy / self.weight);
                (xy - slope * noise * self.own) / (yy - noise * self.weight)
            }
        };
        Some([slope, mean_x - slope * mean_y]).filter(|[slope, level]| (slope + level).is_finite())
    }
}

/// The line through all blocks but the one `without`, as [slope, level].
pub(super) fn line(blocks: &[Sums], without: Option<usize>, model: Model) -> Option<[f64; 2]> {
    let kept = blocks.iter().enumerate().filter(|&(block, _)| Some(block) != without);
    kept.fold(Sums::default(), |total, (_, sums)| total.plus(sums)).line(model)
}

/// The jackknife's standard errors of the slope, and of the line's value where y is `at`.
pub(super) fn standard_errors(blocks: &[Sums], model: Model, at: f64) -> Option<[f64; 2]> {
    let used = (0..blocks.len()).filter(|&block| blocks[block].weight > 0.0);
    let lines: Vec<_> =
        used.map(|block| line(blocks, Some(block), model)).collect::<Option<_>>()?;
    let error = |value: &dyn Fn(&[f64; 2]) -> f64| {
        let Moments { sd, .. } = Moments::of(&lines.iter().map(value).collect::<Vec<_>>());
        sd * (lines.len() as f64 - 1.0).sqrt()
    };
    (lines.len() > 1).then(|| [error(&|line| line[0]), error(&|line| line[0] * at + line[1])])
}
