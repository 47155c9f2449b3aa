//! Antenna delays: the paper's joint calibration with one additive bias for each node.
//!
//! measured = true + bᵢ + bⱼ
//!
//! A radio that times a two-way exchange has no gain to speak of, and its transmit and receive
//! delays enter every range as one sum. So (7) keeps G = ½ and takes B_T = B_R = −b.

use nalgebra::DMatrix;

use super::adjustment::{Adjusted, Adjustment, Equation, MAX_UNKNOWNS, among};
use super::baseline::{Baseline, baselines};
use super::{Error, Measured};
use crate::numeric::components;
use crate::numeric::order::Order;

/// In the picture of Σ, a delay that no link determines has this many times a link's variance.
const VAGUE_PRIOR: f64 = 25.0;

/// What [`delay`] found.
#[derive(Clone, Debug)]
pub(crate) struct DelayFit {
    /// b for each node; `None` for a node with no surveyed link.
    pub delays: Vec<Option<Adjusted>>,
    pub sides: Sides,
    /// The deviation of the baselines about the fit, if any is redundant.
    pub residual_sd: Option<f64>,
    /// The two nodes of each baseline that was rejected.
    pub outliers: Vec<[usize; 2]>,
    /// The two nodes of each baseline that was kept.
    fitted: Vec<[usize; 2]>,
    variance: Option<f64>,
}

/// Fits a delay to each of `nodes` from the links that have a distance.
pub(crate) fn delay(links: &[Measured], nodes: usize) -> Result<DelayFit, Error> {
    let links = surveyed_links(links, nodes, MAX_UNKNOWNS)?;
    let (baselines, noise) = baselines(&links);
    let equation = |&Baseline { nodes: [i, j], measured, distance, .. }: &Baseline| {
        Some(Equation { terms: vec![(i, 1.0), (j, 1.0)], target: measured - distance? })
    };
    let equations: Vec<Equation> = baselines.iter().filter_map(equation).collect();
    let pairs: Vec<[usize; 2]> = baselines.iter().map(|baseline| baseline.nodes).collect();
    let sides = Sides::of(&pairs, nodes);
    let adjustment = Adjustment::linear(nodes, &equations, &sides.conventions(), noise)?;
    Ok(DelayFit::new(&adjustment, &pairs, sides))
}

/// The links that have a distance, if there are any and the network has at most `limit` nodes.
pub(super) fn surveyed_links<'a>(
    links: &[Measured<'a>],
    nodes: usize,
    limit: usize,
) -> Result<Vec<Measured<'a>>, Error> {
    let surveyed: Vec<_> = links.iter().filter(|link| link.range.distance.is_some()).collect();
    if surveyed.is_empty() {
        return Err(Error::NoKnownDistance);
    } else if nodes > limit {
        return Err(Error::TooManyNodes { nodes, limit });
    }
    Ok(surveyed.into_iter().copied().collect())
}

impl DelayFit {
    /// From an adjustment whose first unknowns are the delays, and the nodes of each equation.
    pub(super) fn new(adjustment: &Adjustment, pairs: &[[usize; 2]], sides: Sides) -> Self {
        Self {
            delays: (0..sides.nodes()).map(|node| adjustment.unknown(node)).collect(),
            sides,
            residual_sd: adjustment.residual_sd(),
            outliers: adjustment.outliers().map(|index| pairs[index]).collect(),
            fitted: among(pairs, &adjustment.kept).copied().collect(),
            variance: adjustment.variance,
        }
    }

    /// The sum of the delays of two nodes that have no other partner, and so get half of it each.
    pub fn of_lone_pair(&self, [node, _]: [usize; 2]) -> Option<Adjusted> {
        let half = self.delays[node]?;
        Some(Adjusted { value: 2.0 * half.value, se: half.se.map(|se| 2.0 * se) })
    }

    /// Σ⁻¹ = AᵀA / σ², in which each baseline marks its two nodes. `None` while σ is unknown.
    pub fn information(&self) -> Option<DMatrix<f64>> {
        let mut normal = DMatrix::zeros(self.delays.len(), self.delays.len());
        for &[i, j] in &self.fitted {
            [(i, i), (i, j), (j, i), (j, j)].into_iter().for_each(|cell| normal[cell] += 1.0);
        }
        Some(normal / self.variance?)
    }

    /// Σ under a vague prior and no convention, so that what the links leave open stands out.
    pub fn covariance(&self) -> Option<DMatrix<f64>> {
        let nodes = self.delays.len();
        let prior = DMatrix::identity(nodes, nodes) / (VAGUE_PRIOR * self.variance?);
        Some((self.information()? + prior).cholesky()?.inverse())
    }
}

/// Which delays the links can separate.
///
/// A loop of an odd number of links, such as a triangle, fixes every delay that is connected to it.
/// Without one, the nodes fall into two sides, as tags and anchors do, and any amount can pass from
/// all of one side to all of the other.
#[derive(Clone, Debug)]
pub(crate) struct Sides {
    /// Node n stands twice, as +b at 2n and as −b at 2n + 1. A link ties +bᵢ to −bⱼ, and this is
    /// the connected component of each.
    components: Vec<usize>,
    /// The two sides of each group that has no odd loop, the smaller first.
    pub unsplit: Vec<[Vec<usize>; 2]>,
}

impl Sides {
    pub(super) fn of(pairs: &[[usize; 2]], nodes: usize) -> Self {
        let ties = || pairs.iter().flat_map(|&[i, j]| [[2 * i, 2 * j + 1], [2 * i + 1, 2 * j]]);
        let components = components::firsts(2 * nodes, ties());
        // A group with two sides makes two components that mirror each other. One is enough.
        let is_first_of_two = |members: &Vec<usize>| {
            members.len() > 1 && members[0].is_multiple_of(2) && members[1] != members[0] + 1
        };
        let sides = |members: Vec<usize>| {
            let with_sign = |sign| members.iter().filter(move |&member| member % 2 == sign);
            let mut sides = [0, 1].map(|sign| Vec::from_iter(with_sign(sign).map(|at| at / 2)));
            sides.order_by_key(Vec::len);
            sides
        };
        let groups = components::members(2 * nodes, ties()).into_iter();
        Self { components, unsplit: groups.filter(is_first_of_two).map(sides).collect() }
    }

    fn nodes(&self) -> usize {
        self.components.len() / 2
    }

    /// Whether the links fix this node's own delay.
    pub fn separates(&self, node: usize) -> bool {
        self.components[2 * node] == self.components[2 * node + 1]
    }

    /// Whether the links fix bᵢ + bⱼ.
    pub fn determines_sum(&self, i: usize, j: usize) -> bool {
        self.components[2 * i] == self.components[2 * j + 1]
            || self.separates(i) && self.separates(j)
    }

    /// What settles each group with two sides. The smaller side gets a mean delay of zero, so that
    /// anchors are given relative to their tag. Sides of one size share equally.
    pub(super) fn conventions(&self) -> Vec<Equation> {
        let convention = |[smaller, larger]: &[Vec<usize>; 2]| {
            let other = if smaller.len() == larger.len() { &larger[..] } else { &[] };
            let terms = Equation::mean_of(smaller, 1.0).chain(Equation::mean_of(other, -1.0));
            Equation { terms: terms.collect(), target: 0.0 }
        };
        self.unsplit.iter().map(convention).collect()
    }
}
