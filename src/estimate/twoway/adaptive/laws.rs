//! The offset averaged over a catalogue of delay laws, each weighted by how well it fits.
//!
//! Every law has the same priors: flat in each direction's location and in the logarithm of the
//! scale. Their evidences can therefore be compared, and the result depends on neither the unit
//! of time nor the fixed path delay.

use super::centred::{Tails, gaussian, uniform};
use super::floored::{Floors, Shape};
use super::hypothesis::Hypothesis;
use crate::numeric::order::Order;
use crate::numeric::stats;

/// A delay this many deviations earlier than its direction's median is a wrong stamp.
const TOO_EARLY: f64 = 7.0;

/// One this much later is a wrong stamp too, or else says nothing about the offset.
const TOO_LATE: f64 = 60.0;

/// With fewer delays than this, their deviation is too unsure to reject any by.
const MIN_TO_SCREEN: usize = 6;

/// The probability above which the delays are taken to have a sharp floor.
const SHARP: f64 = 0.3;

#[derive(Clone, Copy, Debug)]
enum Law {
    Gaussian,
    Uniform,
    Tailed(Tails),
    Floored(Shape),
}

impl Law {
    fn has_sharp_floor(self) -> bool {
        matches!(self, Self::Floored(Shape::Gamma(..=1.0) | Shape::Lognormal(1.0..)))
    }
}

/// Each law with its name and its prior probability. The two laws that have a textbook estimator
/// get the most, since those are the cases in which there is most to lose.
const CATALOGUE: [(Law, &str, f64); 12] = [
    (Law::Gaussian, "Gaussian", 0.20),
    (Law::Uniform, "uniform", 0.02),
    (Law::Tailed(Tails::Heavy), "heavy-tailed", 0.04),
    (Law::Tailed(Tails::Bursts), "bursty", 0.06),
    (Law::Floored(Shape::Gamma(1.0)), "exponential", 0.32),
    (Law::Floored(Shape::Gamma(2.0)), "gamma", 0.13),
    (Law::Floored(Shape::Gamma(4.0)), "gamma", 0.03),
    (Law::Floored(Shape::Rayleigh), "Rayleigh", 0.06),
    (Law::Floored(Shape::Lognormal(0.6)), "lognormal", 0.02),
    (Law::Floored(Shape::Lognormal(1.0)), "lognormal", 0.07),
    (Law::Floored(Shape::Lognormal(1.6)), "lognormal", 0.03),
    (Law::Floored(Shape::Lognormal(2.4)), "lognormal", 0.02),
];

/// The posterior of the offset, averaged over the catalogue.
pub(super) struct LawAverage {
    pub offset: f64,
    pub variance: f64,
    /// The probability of each family of laws, the likeliest first.
    pub families: Vec<(&'static str, f64)>,
    /// Whether laws whose density leaps up from a floor are likely.
    pub has_sharp_floor: bool,
    /// For each value of U and of V, whether it was used.
    pub inliers: [Vec<bool>; 2],
}

/// Weighs the values of U and of V, which share one offset. They are known to `resolution`.
pub(super) fn weigh(mut up: Vec<f64>, mut down: Vec<f64>, resolution: f64) -> Option<LawAverage> {
    let (up_centre, up_spread) = stats::median_and_sd(&mut up.clone())?;
    let (down_centre, down_spread) = stats::median_and_sd(&mut down.clone())?;
    let unit = up_spread.midpoint(down_spread).max(resolution);
    let inliers = [
        standardise(&mut up, up_centre, up_spread, unit),
        standardise(&mut down, down_centre, down_spread, unit),
    ];

    // Rounding to a step leaves a deviation of that step over √12.
    let least_spread = resolution / unit / 12.0_f64.sqrt();
    let floors = [&up, &down].map(|delays| Floors::below(delays, least_spread));
    let hypotheses = CATALOGUE.map(|(law, _, prior)| {
        let hypothesis = match law {
            Law::Gaussian => gaussian([&up, &down], least_spread),
            Law::Uniform => uniform([&up, &down], least_spread),
            Law::Tailed(tails) => tails.hypothesis([&up, &down], least_spread),
            Law::Floored(shape) => shape.hypothesis(&floors[0], &floors[1]),
        };
        hypothesis.scaled(libm::log(prior))
    });
    let whole = Hypothesis::average(&hypotheses);
    let shares = hypotheses.map(|hypothesis| hypothesis.probability_within(&whole));
    let sharp = CATALOGUE.iter().zip(shares).filter(|((law, ..), _)| law.has_sharp_floor());
    Some(LawAverage {
        offset: (up_centre - down_centre) / 2.0 + unit * whole.mean,
        variance: unit * unit * whole.variance,
        families: families(shares),
        has_sharp_floor: sharp.map(|(_, share)| share).sum::<f64>() > SHARP,
        inliers,
    })
}

/// Measures `delays` from their centre in `unit`, and drops the outliers. Returns which stayed.
fn standardise(delays: &mut Vec<f64>, centre: f64, spread: f64, unit: f64) -> Vec<bool> {
    let reach = (spread / unit).max(1.0);
    let is_few = delays.len() < MIN_TO_SCREEN;
    let is_inlier = |delay: &f64| is_few || (-TOO_EARLY * reach..TOO_LATE * reach).contains(delay);
    delays.iter_mut().for_each(|delay| *delay = (*delay - centre) / unit);
    let inliers = delays.iter().map(is_inlier).collect();
    delays.retain(is_inlier);
    inliers
}

fn families(shares: [f64; CATALOGUE.len()]) -> Vec<(&'static str, f64)> {
    let mut families: Vec<(&str, f64)> = Vec::new();
    for ((_, name, _), share) in CATALOGUE.into_iter().zip(shares) {
        match families.last_mut() {
            Some((family, total)) if *family == name => *total += share,
            _ => families.push((name, share)),
        }
    }
    families.order_by(|a, b| b.1.total_cmp(&a.1));
    families
}
