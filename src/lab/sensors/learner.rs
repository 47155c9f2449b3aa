//! Taking the recursions through a table of readings, one sample a step.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::study::{Estimator, Lines, Study};
use crate::estimate::sensors::adapted::{Adaptation, scattering_stride};
use crate::estimate::sensors::{Consensus, Network, SensorError, StepSize, noise};
use crate::lab::{Intervention, LabError, Settings, Setup};
use crate::observation::sensors::Readings;
use crate::simulate::sensors::Radio;

/// The verbs of the lab's interventions.
pub(super) const PIN: &str = "pin";
pub(super) const CUT: &str = "cut";

/// The paper's δ, and the most that the automatic step times a node's degree may come to.
const PAPER_STEP: f64 = 0.01;
const MAX_LOAD: f64 = 0.08;

/// A short log is repeated until the recursion has taken this many steps.
const ENOUGH_STEPS: usize = 20_000;

/// The most links × steps in a replay, which is about a minute of work.
const MAX_MESSAGES: f64 = 2e10;

#[derive(Clone)]
pub(super) struct Recursion {
    pub estimator: Estimator,
    pub consensus: Consensus,
    /// Why it stopped, if it did.
    pub failure: Option<SensorError>,
}

#[derive(Clone)]
pub(super) struct Learner {
    pub recursions: Vec<Recursion>,
    pub network: Rc<Network>,
    pub radio: Radio,
    pub step_size: StepSize,
    /// The references, and the nodes pinned since.
    pub pinned: Vec<usize>,
    /// Whether the recursions are adapted to a log, or as printed.
    pub adapted: bool,
    pub passes: usize,
    pub taken: usize,
    samples: usize,
    /// How far the next sample lies from the last.
    stride: usize,
    interventions: Rc<[Intervention]>,
}

impl Learner {
    /// The recursions that the setup asks for, about to start on `readings`: the study's own, or
    /// the first of them. `fitted` is the batch fit of those, which the noise is measured against.
    pub fn new(
        study: &Study,
        readings: &Readings,
        fitted: &Lines,
        network: &Network,
        setup: &Setup,
    ) -> Result<Self, LabError> {
        let settings = &setup.settings;
        let adapted = study.recording().is_some() && settings.text("recursion") == "adapted";
        let (samples, references) = (readings.samples(), study.references());
        let passes = passes(study, samples, network, adapted, settings)?;
        let adaptation = adapted.then(|| Adaptation::to(readings));
        let (links, (network, say)) = (network, weighted(study, network, adapted, settings)?);
        let step_size = match (&adaptation, settings.auto_number("step")) {
            (Some(adaptation), None) => adaptation.step(&network, passes * samples),
            (_, step) => scheduled(step, links, settings),
        };
        let step_size = step_size.map_err(LabError::unusable)?;

        let mut plain = Consensus::new(network.clone(), step_size);
        if let Some(adaptation) = adaptation {
            plain = adaptation.apply(plain, references, &say, study.diagnosis.offsets_only);
        }
        let variances = match study.truth().filter(|_| settings.text("variances") == "known") {
            Some(truth) => truth.sensors.iter().map(|sensor| sensor.noise).collect(),
            None => noise::variances(readings, fitted, &study.diagnosis.roles, &|_, _| true),
        };
        let compensated = plain.clone().compensated(&variances).map_err(LabError::unusable)?;
        let recursions = [(Estimator::Consensus, plain), (Estimator::Compensated, compensated)]
            .into_iter()
            .filter(|(estimator, _)| settings.includes("estimators", estimator.name()))
            .map(|(estimator, consensus)| Recursion { estimator, consensus, failure: None });

        let (outage, link_noise) = (settings.number("outage"), settings.number("link_noise"));
        Ok(Self {
            recursions: recursions.collect(),
            radio: Radio::new(network.size(), outage, link_noise, setup.seed),
            network: Rc::new(network),
            step_size,
            pinned: references.to_vec(),
            adapted,
            passes,
            taken: 0,
            samples,
            stride: if adapted && settings.flag("scatter") {
                scattering_stride(samples)
            } else {
                1
            },
            interventions: checked(&setup.interventions, study.sensors())?,
        })
    }

    pub fn steps(&self) -> usize {
        self.passes * self.samples
    }

    /// The sample of the latest step, or the first.
    pub fn sample(&self) -> usize {
        (self.taken.saturating_sub(1) as u64 * self.stride as u64 % self.samples as u64) as usize
    }

    /// The interventions made after this many steps.
    pub fn interventions_at(&self, step: usize) -> &[Intervention] {
        let after = |step| self.interventions.partition_point(|each| each.step < step);
        &self.interventions[after(step)..after(step + 1)]
    }

    /// Makes the interventions that are due, and says whether there were any.
    pub fn intervene(&mut self) -> Result<bool, SensorError> {
        let due = self.interventions_at(self.taken).to_vec();
        for Intervention { nodes, .. } in &due {
            let network = Rc::make_mut(&mut self.network);
            if let [a, b] = nodes[..] {
                network.cut(a, b)?;
            } else {
                network.pin(nodes[0])?;
                self.pinned.push(nodes[0]);
            }
        }
        for recursion in self.recursions.iter_mut().filter(|_| !due.is_empty()) {
            recursion.consensus.rewire(Network::clone(&self.network))?;
        }
        Ok(!due.is_empty())
    }

    /// Feeds the next sample to each recursion that has not blown up.
    pub fn absorb(&mut self, readings: &Readings) {
        self.taken += 1;
        self.radio.advance();
        let (sample, radio) = (self.sample(), &self.radio);
        for recursion in self.recursions.iter_mut().filter(|each| each.failure.is_none()) {
            let (consensus, readings) = (&mut recursion.consensus, readings.sample(sample));
            recursion.failure = if radio.is_perfect() {
                consensus.absorb(readings).err()
            } else {
                consensus.absorb_over(readings, |link| radio.fate(link)).err()
            };
        }
    }

    pub fn recursion(&self, estimator: Estimator) -> Option<&Recursion> {
        self.recursions.iter().find(|recursion| recursion.estimator == estimator)
    }

    /// The bytes that a clone costs. Graphs are shared between clones until one is changed.
    pub fn footprint(&self) -> usize {
        const NODE_BYTES: usize = 64;
        const LINK_BYTES: usize = 16;
        let graph =
            if self.interventions.is_empty() { 0 } else { LINK_BYTES * self.network.size() };
        let each = NODE_BYTES * self.network.nodes() + graph;
        (self.recursions.len() + 1) * each + self.radio.footprint()
    }
}

impl Recursion {
    /// Its lines, for the sensors that the batch fit shows the data to determine.
    pub fn lines<T>(&self, fitted: &[Option<T>]) -> Lines {
        let lines = self.consensus.calibrations().zip(fitted);
        lines.map(|(line, fit)| (fit.is_some() && self.failure.is_none()).then_some(line)).collect()
    }
}

fn passes(
    study: &Study,
    samples: usize,
    network: &Network,
    adapted: bool,
    settings: &Settings,
) -> Result<usize, LabError> {
    let automatic = if adapted { ENOUGH_STEPS.div_ceil(samples) } else { 1 };
    let asked = settings.auto_integer("passes").filter(|_| study.recording().is_some());
    let passes = asked.unwrap_or(automatic);
    if passes as f64 * samples as f64 * network.size().max(study.sensors()) as f64 > MAX_MESSAGES {
        return Err(LabError::unusable(
            "So many passes over so many links would take too long: lower `passes`, or choose a \
             sparser `topology`.",
        ));
    }
    Ok(passes)
}

/// The step that the settings describe. The automatic one starts at the paper's δ, or below it
/// where nodes have many neighbours.
fn scheduled(
    step: Option<f64>,
    network: &Network,
    settings: &Settings,
) -> Result<StepSize, SensorError> {
    let busiest = (0..network.nodes()).map(|node| network.degree(node)).fold(0.0, f64::max);
    let first = PAPER_STEP.min(MAX_LOAD / busiest);
    if settings.text("schedule") == "constant" {
        return StepSize::constant(step.unwrap_or(first));
    }
    let delay = settings.number("step_delay");
    StepSize::decreasing(
        step.unwrap_or(first * (delay + 1.0)),
        delay,
        settings.number("step_power"),
    )
}

/// The network with its references pinned and its trusted nodes weighted, and each node's say in
/// a held scale. Where the scale is held, that alone does the trusting, and the pinning too if
/// several sensors share a reference: pinned, it could not keep them from shrinking each other.
fn weighted(
    study: &Study,
    network: &Network,
    adapted: bool,
    settings: &Settings,
) -> Result<(Network, Vec<f64>), LabError> {
    let mut network = network.clone();
    let leads = study.diagnosis.roles.leads.iter().zip(&study.fits);
    let mut say: Vec<f64> = leads.map(|(&leads, fit)| f64::from(leads && fit.is_some())).collect();
    let trusted = settings.list("trusted").iter().map(|name| study.resolve("trusted", name));
    let trusted = trusted.collect::<Result<BTreeSet<_>, _>>()?;
    for node in trusted.into_iter().flatten() {
        if adapted {
            say[node] *= settings.number("trust");
        } else {
            network.trust(node, settings.number("trust")).map_err(LabError::unusable)?;
        }
    }
    let roles = &study.diagnosis.roles;
    let is_paired = |reference: usize| roles.leaders(roles.signal[reference]).len() == 2;
    for &reference in study.references().iter().filter(|&&each| !adapted || is_paired(each)) {
        network.pin(reference).map_err(LabError::unusable)?;
    }
    Ok((network, say))
}

fn checked(interventions: &[Intervention], sensors: usize) -> Result<Rc<[Intervention]>, LabError> {
    match interventions.iter().find(|each| each.nodes.iter().any(|&node| node >= sensors)) {
        Some(wrong) => Err(LabError::Usage(format!(
            "`do={wrong}` names a sensor that does not exist: there are {sensors}."
        ))),
        None => Ok(interventions.into()),
    }
}
