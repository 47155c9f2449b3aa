//! The distributed recursion (5), and its noise-compensated form (30).

use std::sync::Arc;

use super::adapted::Hold;
use super::layers::Layers;
use super::{Calibration, Network, SensorError, StepSize};

/// Slopes this large can only come from an unstable step.
const BLOWN_UP: f64 = 1e12;

/// Every node's calibration, learnt from the outputs of the nodes that it hears.
///
/// A step costs one pass over the links and allocates nothing. This is the recursion as printed,
/// which expects a signal of about zero mean and unit variance.
#[derive(Clone, Debug)]
pub struct Consensus {
    network: Arc<Network>,
    layers: Option<Arc<Layers>>,
    step: StepSize,
    absorbed: u64,
    pub(super) nodes: Nodes,
    pub(super) hold: Option<Arc<Hold>>,
    /// Each σᵢ² in (30); empty for (5).
    noise: Vec<f64>,
    /// This sample's yᵢ less the node's centre, and its ẑᵢ; not finite without a reading.
    inputs: Vec<f64>,
    outputs: Vec<f64>,
    /// This sample's Σⱼ γᵢⱼ εᵢⱼ and Σⱼ γᵢⱼ, over the messages that arrived.
    pulls: Vec<f64>,
    heard: Vec<f64>,
}

/// Each node's θ̂ = (a, b), with ẑ = a (y − centre) + b. As printed, the centre is 0 and both
/// paces are 1; a recursion adapted to a log standardises the readings through them.
///
/// A list for each quantity lets the compiler work on several nodes at once.
#[derive(Clone, Debug)]
pub(super) struct Nodes {
    pub a: Vec<f64>,
    pub b: Vec<f64>,
    pub centre: Vec<f64>,
    /// Factors on δ(t), for a and for b.
    pub pace: [Vec<f64>; 2],
}

impl Consensus {
    /// Recursion (5), with every node starting from slope 1 and intercept 0.
    pub fn new(network: Network, step: StepSize) -> Self {
        let all = |value: f64| vec![value; network.nodes()];
        Self {
            layers: Layers::of(&network).map(Arc::new),
            step,
            absorbed: 0,
            nodes: Nodes { a: all(1.0), b: all(0.0), centre: all(0.0), pace: [1.0; 2].map(all) },
            hold: None,
            noise: Vec::new(),
            inputs: all(0.0),
            outputs: vec![0.0; network.nodes().next_power_of_two()],
            pulls: all(0.0),
            heard: all(0.0),
            network: Arc::new(network),
        }
    }

    /// Turns this into recursion (30), given the variance of each sensor's measurement noise.
    pub fn compensated(mut self, variances: &[f64]) -> Result<Self, SensorError> {
        SensorError::check_length(variances.len(), self.network.nodes())?;
        for &variance in variances {
            SensorError::check("noise variance", variance, variance >= 0.0)?;
        }
        self.noise = variances.to_vec();
        Ok(self)
    }

    /// Takes one step on a reading from each node, with every message arriving intact. A node
    /// without a finite reading neither sends nor learns.
    pub fn absorb(
        &mut self,
        readings: impl IntoIterator<Item = Option<f64>>,
    ) -> Result<(), SensorError> {
        let complete = self.read(readings)?;
        match self.layers.as_deref().filter(|_| complete) {
            Some(layers) => {
                layers.gather(&self.outputs, &mut self.pulls);
                if !self.noise.is_empty() {
                    self.heard.copy_from_slice(&layers.heard);
                }
            }
            None => self.exchange(|_| Some(0.0)),
        }
        self.learn()
    }

    /// As [`absorb`](Self::absorb), over lossy links. Given the index of a
    /// [link](Network::links), `channel` returns `None` for an outage (assumption A5), or else the
    /// noise ξ that is added to the message (A6).
    pub fn absorb_over(
        &mut self,
        readings: impl IntoIterator<Item = Option<f64>>,
        channel: impl FnMut(usize) -> Option<f64>,
    ) -> Result<(), SensorError> {
        self.read(readings)?;
        self.exchange(channel);
        self.learn()
    }

    /// Each node's calibration so far.
    pub fn calibrations(&self) -> impl ExactSizeIterator<Item = Calibration> {
        (0..self.network.nodes()).map(|node| self.calibration(node))
    }

    /// The graph that the nodes talk over.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// Carries on over another graph of the same nodes.
    pub fn rewire(&mut self, network: Network) -> Result<(), SensorError> {
        SensorError::check_length(network.nodes(), self.network.nodes())?;
        self.layers = Layers::of(&network).map(Arc::new);
        self.network = Arc::new(network);
        Ok(())
    }

    /// One node's calibration so far.
    pub(crate) fn calibration(&self, node: usize) -> Calibration {
        Calibration::through(self.nodes.centre[node], self.nodes.b[node], self.nodes.a[node])
    }

    /// The ẑ that a node sent in the latest step, if it had a reading.
    pub(crate) fn output(&self, node: usize) -> Option<f64> {
        Some(self.outputs[node]).filter(|output| output.is_finite())
    }

    /// The σ² that a node compensates for.
    pub(crate) fn noise(&self, node: usize) -> f64 {
        self.noise.get(node).copied().unwrap_or(0.0)
    }

    /// Says whether every node had a reading.
    fn read(
        &mut self,
        readings: impl IntoIterator<Item = Option<f64>>,
    ) -> Result<bool, SensorError> {
        self.inputs.clear();
        self.inputs.extend(readings.into_iter().map(|reading| reading.unwrap_or(f64::NAN)));
        SensorError::check_length(self.inputs.len(), self.network.nodes())?;
        let Nodes { a, b, centre, .. } = &self.nodes;
        Ok(put_out(a, b, centre, &mut self.inputs, &mut self.outputs))
    }

    /// Finds the pulls link by link, where some may fail.
    fn exchange(&mut self, mut channel: impl FnMut(usize) -> Option<f64>) {
        let (network, outputs) = (&*self.network, self.outputs.as_slice());
        for (node, input) in self.inputs.iter_mut().enumerate() {
            let (mut pull, mut heard) = (0.0, 0.0);
            if outputs[node].is_finite() {
                let (senders, weights) = network.inputs(node);
                let links = senders.iter().zip(weights).zip(network.span(node));
                for ((&sender, &weight), link) in links {
                    let error = outputs[sender] + channel(link).unwrap_or(f64::NAN) - outputs[node];
                    let arrived = error.is_finite();
                    pull += if arrived { weight * error } else { 0.0 };
                    heard += if arrived { weight } else { 0.0 };
                }
            } else {
                *input = 0.0;
            }
            (self.pulls[node], self.heard[node]) = (pull, heard);
        }
    }

    fn learn(&mut self) -> Result<(), SensorError> {
        self.absorbed += 1;
        let delta = self.step.at(self.absorbed);
        let Nodes { a, b, pace, .. } = &mut self.nodes;
        // (30) adds δ σᵢ² (Σⱼ γᵢⱼ) âᵢ to âᵢ. A node's own noise is in both εᵢⱼ and yᵢ, and their
        // product takes that much off the slope at every step, on average.
        let noisy = a.iter_mut().zip(&pace[0]).zip(&self.noise).zip(&self.heard);
        noisy.for_each(|(((a, pace), noise), heard)| *a += delta * pace * noise * heard * *a);
        let mut sound = descend(delta, a, b, pace, &self.inputs, &self.pulls);
        if let Some(hold) = &self.hold {
            hold.restore(&mut self.nodes);
            sound = self.nodes.a.iter().zip(&self.nodes.b).all(|(&a, &b)| is_sound(a, b));
        }
        if sound { Ok(()) } else { Err(SensorError::Diverged { sample: self.absorbed }) }
    }
}

/// (2): ẑᵢ = âᵢ yᵢ + b̂ᵢ. Says whether every output is finite.
#[inline(never)]
fn put_out(a: &[f64], b: &[f64], centre: &[f64], inputs: &mut [f64], outputs: &mut [f64]) -> bool {
    // Slices of one known length let the compiler drop the bounds checks and vectorise.
    let nodes = inputs.len();
    let (a, b, centre, outputs) =
        (&a[..nodes], &b[..nodes], &centre[..nodes], &mut outputs[..nodes]);
    let mut finite = 0_u64;
    for i in 0..nodes {
        inputs[i] -= centre[i];
        outputs[i] = a[i] * inputs[i] + b[i];
        finite += u64::from(outputs[i].abs() < f64::MAX);
    }
    finite == nodes as u64
}

/// (5): θ̂ᵢ ← θ̂ᵢ + δ Σⱼ γᵢⱼ εᵢⱼ [yᵢ 1]ᵀ. Says whether every node is still sound.
#[inline(never)]
fn descend(
    delta: f64,
    a: &mut [f64],
    b: &mut [f64],
    pace: &[Vec<f64>; 2],
    inputs: &[f64],
    pulls: &[f64],
) -> bool {
    let nodes = a.len();
    let (b, inputs, pulls) = (&mut b[..nodes], &inputs[..nodes], &pulls[..nodes]);
    let (pace_a, pace_b) = (&pace[0][..nodes], &pace[1][..nodes]);
    let mut sound = 0_u64;
    for i in 0..nodes {
        let change = delta * pulls[i];
        a[i] += pace_a[i] * change * inputs[i];
        b[i] += pace_b[i] * change;
        sound += u64::from(is_sound(a[i], b[i]));
    }
    sound == nodes as u64
}

fn is_sound(a: f64, b: f64) -> bool {
    (a.abs() < BLOWN_UP) & (b.abs() < f64::MAX)
}
