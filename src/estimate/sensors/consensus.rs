//! The distributed recursion (5), and its noise-compensated form (30).

use std::sync::Arc;

use super::adapted::Hold;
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
    step: StepSize,
    absorbed: u64,
    pub(super) nodes: Vec<Node>,
    pub(super) hold: Option<Arc<Hold>>,
    /// This sample's yᵢ less the node's centre, and its ẑᵢ; NaN for a node without a reading.
    inputs: Vec<f64>,
    outputs: Vec<f64>,
}

/// One node's θ̂ = (a, b), with ẑ = a (y − centre) + b. As printed, the centre is 0 and both
/// paces are 1; a recursion adapted to a log standardises the readings through them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub a: f64,
    pub b: f64,
    pub centre: f64,
    /// Factors on δ(t), for a and for b.
    pub pace: [f64; 2],
    /// σᵢ² in (30); zero gives (5).
    noise: f64,
}

impl Node {
    /// (5): θ̂ᵢ ← θ̂ᵢ + δ Σⱼ γᵢⱼ εᵢⱼ [yᵢ 1]ᵀ, where `pull` is Σⱼ γᵢⱼ εᵢⱼ.
    ///
    /// (30) adds δ σᵢ² (Σⱼ γᵢⱼ) âᵢ to âᵢ. A node's own noise is in both εᵢⱼ and yᵢ, and their
    /// product takes that much off the slope at every step, on average.
    #[inline(always)]
    fn learn(&mut self, delta: f64, input: f64, pull: f64, heard: f64) {
        self.a += delta * self.pace[0] * (pull * input + self.noise * heard * self.a);
        self.b += delta * self.pace[1] * pull;
    }

    pub fn calibration(&self) -> Calibration {
        Calibration::through(self.centre, self.b, self.a)
    }
}

impl Consensus {
    /// Recursion (5), with every node starting from slope 1 and intercept 0.
    pub fn new(network: Network, step: StepSize) -> Self {
        let node = Node { a: 1.0, b: 0.0, centre: 0.0, pace: [1.0; 2], noise: 0.0 };
        let count = network.nodes();
        Self {
            network: Arc::new(network),
            step,
            absorbed: 0,
            nodes: vec![node; count],
            hold: None,
            inputs: vec![0.0; count],
            outputs: vec![0.0; count],
        }
    }

    /// Turns this into recursion (30), given the variance of each sensor's measurement noise.
    pub fn compensated(mut self, variances: &[f64]) -> Result<Self, SensorError> {
        SensorError::check_length(variances.len(), self.nodes.len())?;
        for (node, &variance) in self.nodes.iter_mut().zip(variances) {
            SensorError::check("noise variance", variance, variance >= 0.0)?;
            node.noise = variance;
        }
        Ok(self)
    }

    /// Takes one step on a reading from each node, with every message arriving intact. A node
    /// without a finite reading neither sends nor learns.
    pub fn absorb(
        &mut self,
        readings: impl IntoIterator<Item = Option<f64>>,
    ) -> Result<(), SensorError> {
        if self.read(readings)? { self.exchange_intact() } else { self.exchange(|_| Some(0.0)) }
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
        self.exchange(channel)
    }

    /// Each node's calibration so far.
    pub fn calibrations(&self) -> impl ExactSizeIterator<Item = Calibration> {
        self.nodes.iter().map(Node::calibration)
    }

    /// The graph that the nodes talk over.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// Carries on over another graph of the same nodes.
    pub fn rewire(&mut self, network: Network) -> Result<(), SensorError> {
        SensorError::check_length(network.nodes(), self.nodes.len())?;
        self.network = Arc::new(network);
        Ok(())
    }

    /// One node's calibration so far.
    pub(crate) fn calibration(&self, node: usize) -> Calibration {
        self.nodes[node].calibration()
    }

    /// The ẑ that a node sent in the latest step, if it had a reading.
    pub(crate) fn output(&self, node: usize) -> Option<f64> {
        Some(self.outputs[node]).filter(|output| !output.is_nan())
    }

    /// The σ² that a node compensates for.
    pub(crate) fn noise(&self, node: usize) -> f64 {
        self.nodes[node].noise
    }

    /// (2): ẑᵢ = âᵢ yᵢ + b̂ᵢ. Says whether every node had a reading.
    fn read(
        &mut self,
        readings: impl IntoIterator<Item = Option<f64>>,
    ) -> Result<bool, SensorError> {
        let mut readings = readings.into_iter();
        let (mut count, mut complete) = (0, true);
        let slots = self.inputs.iter_mut().zip(&mut self.outputs).zip(&self.nodes);
        for (((input, output), node), reading) in slots.zip(&mut readings) {
            let reading = reading.filter(|value| value.is_finite());
            complete &= reading.is_some();
            count += 1;
            *input = reading.unwrap_or(f64::NAN) - node.centre;
            *output = node.a * *input + node.b;
        }
        SensorError::check_length(count + readings.count(), self.nodes.len())?;
        Ok(complete)
    }

    /// The common case, kept free of branches: nobody is missing and no link fails.
    fn exchange_intact(&mut self) -> Result<(), SensorError> {
        let delta = self.step.at(self.absorbed + 1);
        let (network, outputs) = (&*self.network, self.outputs.as_slice());
        let own = self.nodes.iter_mut().zip(&self.inputs).zip(outputs);
        for (index, ((node, &input), &output)) in own.enumerate() {
            let (senders, weights) = network.inputs(index);
            let (mut pull, mut heard) = (0.0, 0.0);
            for (&sender, &weight) in senders.iter().zip(weights) {
                pull += weight * (outputs[sender] - output);
                heard += weight;
            }
            node.learn(delta, input, pull, heard);
        }
        self.conclude()
    }

    fn exchange(
        &mut self,
        mut channel: impl FnMut(usize) -> Option<f64>,
    ) -> Result<(), SensorError> {
        let delta = self.step.at(self.absorbed + 1);
        let (network, outputs) = (&*self.network, self.outputs.as_slice());
        let own = self.nodes.iter_mut().zip(&self.inputs).zip(outputs).enumerate();
        for (index, ((node, &input), &output)) in own.filter(|(_, (_, output))| !output.is_nan()) {
            let (senders, weights) = network.inputs(index);
            let (mut pull, mut heard) = (0.0, 0.0);
            for ((&sender, &weight), link) in senders.iter().zip(weights).zip(network.span(index)) {
                let error = outputs[sender] + channel(link).unwrap_or(f64::NAN) - output;
                let arrived = !error.is_nan();
                pull += if arrived { weight * error } else { 0.0 };
                heard += if arrived { weight } else { 0.0 };
            }
            node.learn(delta, input, pull, heard);
        }
        self.conclude()
    }

    fn conclude(&mut self) -> Result<(), SensorError> {
        self.absorbed += 1;
        if let Some(hold) = &self.hold {
            hold.restore(&mut self.nodes);
        }
        let sound = self.nodes.iter().all(|node| node.a.abs() < BLOWN_UP && node.b.is_finite());
        if sound { Ok(()) } else { Err(SensorError::Diverged { sample: self.absorbed }) }
    }
}
