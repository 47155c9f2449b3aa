//! Estimators that run side by side on one table of readings, the recursions a sample a step.

use std::cell::LazyCell;
use std::rc::Rc;

use super::methods::{Method, Solver};
use crate::Error;
use crate::estimate::sensors::adapted::Adaptation;
use crate::estimate::sensors::sampling::scattering_stride;
use crate::estimate::sensors::{Consensus, Lines, Network, Roles, SensorError, StepSize, noise};
use crate::observation::sensors::Readings;

/// The paper's δ, and the most that the automatic step times a node's degree may come to.
const PAPER_STEP: f64 = 0.01;
const MAX_LOAD: f64 = 0.08;

/// A short log is repeated until the recursion has taken this many steps.
const ENOUGH_STEPS: usize = 20_000;

/// The most links × steps in a run, which is about a minute of work.
const MAX_MESSAGES: f64 = 2e10;

/// What an estimator is given.
pub(crate) struct Problem<'a> {
    pub readings: &'a Readings,
    pub roles: &'a Roles,
    pub offsets_only: bool,
    /// The batch fit of these readings. A sensor that it cannot determine gets no line at all.
    pub batch: &'a Lines,
}

/// How the recursions are run. The default is what a log needs.
#[derive(Clone, Default)]
pub(crate) struct Tuning {
    /// Whether they run as printed, without standardised readings or a held scale.
    pub as_printed: bool,
    /// Whether an adapted recursion takes the samples in their recorded order.
    pub in_order: bool,
    pub passes: Option<usize>,
    /// A constant δ, or m₁ if the step decreases.
    pub step: Option<f64>,
    /// The [m₂, μ] of a decreasing step.
    pub decrease: Option<[f64; 2]>,
    /// Sensors with the factor on their influence.
    pub trusted: Vec<(usize, f64)>,
    /// Each sensor's noise variance, where it is not to be estimated.
    pub variances: Option<Vec<f64>>,
}

#[derive(Clone)]
pub(crate) struct Recursion {
    pub method: &'static Method,
    pub consensus: Consensus,
    /// The step at which it blew up, if it did.
    pub diverged_at: Option<usize>,
}

#[derive(Clone)]
pub(crate) struct Estimators {
    pub recursions: Vec<Recursion>,
    central: Rc<[(&'static Method, Lines)]>,
    /// Whether the data determines each sensor's line.
    determined: Rc<[bool]>,
    pub network: Rc<Network>,
    pub step_size: StepSize,
    pub passes: usize,
    pub taken: usize,
    samples: usize,
    /// How far the next sample lies from the last.
    stride: usize,
}

impl Estimators {
    /// Makes the central fits, and readies the recursions to talk over `links`.
    pub fn start(
        methods: &[&'static Method],
        problem: &Problem,
        links: &Network,
        tuning: &Tuning,
    ) -> Result<Self, Error> {
        let samples = problem.readings.samples();
        let passes = tuning.passes_over(samples, links)?;
        let (plain, step_size) =
            tuning.recursion(problem, links, passes * samples).map_err(Error::unusable)?;
        let estimated =
            || noise::variances(problem.readings, problem.batch, problem.roles, &|_, _| true);
        let variances = LazyCell::new(|| tuning.variances.clone().unwrap_or_else(estimated));
        let mut central = Vec::new();
        let mut recursions = Vec::new();
        for &method in methods {
            match method.solver {
                Solver::Central(fit) => central.push((method, fit(problem))),
                Solver::Recursive(start) => {
                    let consensus = start(plain.clone(), &variances).map_err(Error::unusable)?;
                    recursions.push(Recursion { method, consensus, diverged_at: None });
                }
            }
        }
        let in_order = tuning.as_printed || tuning.in_order;
        Ok(Self {
            recursions,
            central: central.into(),
            determined: problem.batch.iter().map(Option::is_some).collect(),
            network: Rc::new(plain.network().clone()),
            step_size,
            passes,
            taken: 0,
            samples,
            stride: if in_order { 1 } else { scattering_stride(samples) },
        })
    }

    pub fn steps(&self) -> usize {
        self.passes * self.samples
    }

    /// The sample of the latest step, or the first.
    pub fn sample(&self) -> usize {
        (self.taken.saturating_sub(1) as u64 * self.stride as u64 % self.samples as u64) as usize
    }

    /// The δ of the latest step, or of the first.
    pub fn delta(&self) -> f64 {
        self.step_size.at(self.taken as u64)
    }

    /// Takes a step, in which `absorb` gives each recursion that has not blown up the next sample.
    pub fn step(&mut self, absorb: impl Fn(&mut Consensus, usize) -> Result<(), SensorError>) {
        self.taken += 1;
        let sample = self.sample();
        for recursion in self.recursions.iter_mut().filter(|each| each.diverged_at.is_none()) {
            recursion.diverged_at =
                absorb(&mut recursion.consensus, sample).err().map(|_| self.taken);
        }
    }

    /// Takes all the remaining steps, with every message arriving intact.
    pub(super) fn finish(&mut self, readings: &Readings) {
        while self.taken < self.steps() {
            self.step(|consensus, sample| consensus.absorb(readings.sample(sample)));
        }
    }

    /// Carries on over another graph of the same nodes.
    pub fn rewire(&mut self, network: Network) -> Result<(), SensorError> {
        for recursion in &mut self.recursions {
            recursion.consensus.rewire(network.clone())?;
        }
        self.network = Rc::new(network);
        Ok(())
    }

    pub fn recursion(&self, method: &Method) -> Option<&Recursion> {
        self.recursions.iter().find(|recursion| recursion.method == method)
    }

    /// An estimator's lines as they are now. It has none if it has blown up or is not running.
    pub fn lines(&self, method: &Method) -> Lines {
        let central = self.central.iter().find(|(each, _)| *each == method);
        let recursion = self.recursion(method).filter(|each| each.diverged_at.is_none());
        let line = |node: usize| match central {
            Some((_, lines)) => lines[node],
            None => Some(recursion?.consensus.calibration(node)),
        };
        self.determined.iter().enumerate().map(|(node, &is)| line(node).filter(|_| is)).collect()
    }
}

impl Tuning {
    fn passes_over(&self, samples: usize, links: &Network) -> Result<usize, Error> {
        let automatic = if self.as_printed { 1 } else { ENOUGH_STEPS.div_ceil(samples) };
        let passes = self.passes.unwrap_or(automatic);
        if passes as f64 * samples as f64 * links.size().max(links.nodes()) as f64 > MAX_MESSAGES {
            return Err(Error::unusable(
                "So many passes over so many links would take too long: lower `passes`, or choose \
                 a sparser `topology`.",
            ));
        }
        Ok(passes)
    }

    /// Recursion (5), ready to take `steps` steps, and its step size.
    fn recursion(
        &self,
        problem: &Problem,
        links: &Network,
        steps: usize,
    ) -> Result<(Consensus, StepSize), SensorError> {
        let Problem { readings, roles, offsets_only, batch } = *problem;
        let mut network = links.clone();
        if self.as_printed {
            self.trusted.iter().try_for_each(|&(node, trust)| network.trust(node, trust))?;
            roles.references.iter().try_for_each(|&reference| network.pin(reference))?;
            let step_size = self.scheduled_step(links)?;
            return Ok((Consensus::new(network, step_size), step_size));
        }

        // A pinned reference cannot keep several noisy sensors from shrinking each other's gains.
        // So it is pinned only if it has one sensor, and otherwise it sets the scale that is held.
        for &reference in &roles.references {
            if roles.leaders(roles.signal[reference]).len() == 2 {
                network.pin(reference)?;
            }
        }
        let counts = |(&leads, line): (&bool, &Option<_>)| f64::from(leads && line.is_some());
        let mut influence: Vec<f64> = roles.leads.iter().zip(batch).map(counts).collect();
        self.trusted.iter().for_each(|&(node, trust)| influence[node] *= trust);

        let adaptation = Adaptation::to(readings);
        let step_size = match self.step {
            None => adaptation.step(&network, steps)?,
            Some(_) => self.scheduled_step(links)?,
        };
        let mut consensus = Consensus::new(network, step_size);
        adaptation.apply(&mut consensus, &roles.references, &influence, offsets_only);
        Ok((consensus, step_size))
    }

    /// The automatic step starts at the paper's δ, or below it where nodes have many neighbours.
    fn scheduled_step(&self, links: &Network) -> Result<StepSize, SensorError> {
        let largest_degree = (0..links.nodes()).map(|node| links.degree(node)).fold(0.0, f64::max);
        let first = PAPER_STEP.min(MAX_LOAD / largest_degree);
        let [delay, power] = self.decrease.unwrap_or([0.0, 0.0]);
        StepSize::decreasing(self.step.unwrap_or(first * (delay + 1.0)), delay, power)
    }
}
