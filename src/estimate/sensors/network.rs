//! Who hears whom: the weighted digraph behind the paper's Γ.

use std::ops::Range;

use super::SensorError;
use crate::numeric::components;
use crate::numeric::order::Order;

/// A one-way link, over which node `to` hears the output of node `from`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// The sender, the paper's j.
    pub from: usize,
    /// The receiver, the paper's i.
    pub to: usize,
    /// γᵢⱼ. A link of weight zero carries nothing.
    pub weight: f64,
}

impl Link {
    /// A link of weight 1.
    pub fn new(from: usize, to: usize) -> Self {
        Self { from, to, weight: 1.0 }
    }

    /// The same link with another weight.
    pub fn weighted(self, weight: f64) -> Self {
        Self { weight, ..self }
    }

    /// A link each way between two nodes.
    pub(crate) fn both_ways((a, b): (usize, usize)) -> [Self; 2] {
        [Self::new(a, b), Self::new(b, a)]
    }
}

/// A directed, weighted graph, stored by receiver so that a step costs one pass over the links.
#[derive(Clone, Debug, PartialEq)]
pub struct Network {
    /// Node i hears over the links from `starts[i]` up to `starts[i + 1]`.
    starts: Vec<usize>,
    senders: Vec<usize>,
    weights: Vec<f64>,
}

impl Network {
    /// A network of `nodes` nodes. Weights must be finite and not negative.
    pub fn new(nodes: usize, links: impl IntoIterator<Item = Link>) -> Result<Self, SensorError> {
        let mut links: Vec<Link> = links.into_iter().collect();
        for link in &links {
            SensorError::check_index(link.from.max(link.to), nodes)?;
            SensorError::check("weight of a link", link.weight, link.weight >= 0.0)?;
        }
        links.order_by_key(|link| (link.to, link.from));
        Ok(Self {
            starts: (0..=nodes).map(|node| links.partition_point(|link| link.to < node)).collect(),
            senders: links.iter().map(|link| link.from).collect(),
            weights: links.iter().map(|link| link.weight).collect(),
        })
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.starts.len() - 1
    }

    /// Every link, by receiver and then by sender. A link's index is its place in this order.
    pub fn links(&self) -> impl Iterator<Item = Link> {
        (0..self.nodes()).flat_map(move |to| {
            let link =
                move |index| Link::new(self.senders[index], to).weighted(self.weights[index]);
            self.span(to).map(link)
        })
    }

    /// Makes `node` a reference that keeps its calibration: (40), by setting its γₖⱼ to zero.
    pub fn pin(&mut self, node: usize) -> Result<(), SensorError> {
        self.scale_inputs(node, 0.0)
    }

    /// Gives `node` `factor` times its influence on the outcome, by dividing the weights of what it
    /// hears (section 2).
    pub fn trust(&mut self, node: usize, factor: f64) -> Result<(), SensorError> {
        SensorError::check("trust", factor, factor >= 1.0)?;
        self.scale_inputs(node, 1.0 / factor)
    }

    /// Gives weight zero to the links between two nodes, in both directions.
    pub fn cut(&mut self, a: usize, b: usize) -> Result<(), SensorError> {
        SensorError::check_index(a.max(b), self.nodes())?;
        for (from, to) in [(a, b), (b, a)] {
            for index in self.span(to).filter(|&index| self.senders[index] == from) {
                self.weights[index] = 0.0;
            }
        }
        Ok(())
    }

    /// The sets of nodes that all reach each other and hear nobody outside the set.
    ///
    /// Each settles on a calibration of its own. The graph has a spanning tree (assumption A3) if
    /// there is exactly one, and its members are then the centre nodes.
    pub fn sources(&self) -> Vec<Vec<usize>> {
        let mut senders = vec![vec![]; self.nodes()];
        let mut receivers = vec![vec![]; self.nodes()];
        for link in self.links().filter(|link| link.weight > 0.0) {
            senders[link.to].push(link.from);
            receivers[link.from].push(link.to);
        }
        // Nothing leads into a source, so searching from each node not yet reached starts at least
        // once in every source. A start that no later start reaches lies in one, and the nodes
        // that it can hear are that source.
        let mut seen = vec![false; self.nodes()];
        let starts: Vec<usize> = (0..self.nodes())
            .filter(|&node| !flood(&receivers, node, &mut seen).is_empty())
            .collect();
        let mut reached = vec![false; self.nodes()];
        let mut taken = vec![false; self.nodes()];
        let roots =
            starts.iter().rev().filter(|&&n| !flood(&receivers, n, &mut reached).is_empty());
        let mut sources: Vec<_> = roots.map(|&root| flood(&senders, root, &mut taken)).collect();
        sources.reverse();
        sources
    }

    /// The number of links, those of weight zero included.
    pub(crate) fn size(&self) -> usize {
        self.senders.len()
    }

    /// The link with this index.
    pub(crate) fn link(&self, index: usize) -> Link {
        let to = self.starts.partition_point(|&start| start <= index) - 1;
        Link::new(self.senders[index], to).weighted(self.weights[index])
    }

    /// The indices of the links over which `node` hears.
    #[inline]
    pub(crate) fn span(&self, node: usize) -> Range<usize> {
        self.starts[node]..self.starts[node + 1]
    }

    /// The senders that `node` hears, and their weights.
    #[inline]
    pub(crate) fn inputs(&self, node: usize) -> (&[usize], &[f64]) {
        (&self.senders[self.span(node)], &self.weights[self.span(node)])
    }

    /// Σⱼ γᵢⱼ.
    pub(crate) fn degree(&self, node: usize) -> f64 {
        self.inputs(node).1.iter().sum()
    }

    /// The sets of nodes that links join, whichever way they point.
    pub(crate) fn components(&self) -> Vec<Vec<usize>> {
        let live = self.links().filter(|link| link.weight > 0.0);
        components::members(self.nodes(), live.map(|link| [link.from, link.to]))
    }

    fn scale_inputs(&mut self, node: usize, factor: f64) -> Result<(), SensorError> {
        SensorError::check_index(node, self.nodes())?;
        self.span(node).for_each(|index| self.weights[index] *= factor);
        Ok(())
    }
}

/// Marks the nodes not yet `seen` that `start` leads to, and returns them in order.
fn flood(next: &[Vec<usize>], start: usize, seen: &mut [bool]) -> Vec<usize> {
    let mut found = Vec::new();
    let mut pending = vec![start];
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut seen[node], true) {
            found.push(node);
            pending.extend(next[node].iter().filter(|&&other| !seen[other]));
        }
    }
    found.sort_unstable();
    found
}
