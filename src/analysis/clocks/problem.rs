//! A log with all that is settled before its first event: the model, and what to measure from.

use std::cell::OnceCell;
use std::rc::Rc;

use super::options::find_node;
use super::time_errors::TimeErrors;
use super::{Clock, Options, groups, origins};
use crate::analysis::Estimate;
use crate::estimate::clocks::{
    Confidence, Ensemble, Gaussian, Model, Solver, identify, identify_by_sample,
};
use crate::numeric::order::Order;
use crate::observation::clocks::ClockLog;
use crate::{Error, format};

/// Above this many nodes no dense Σ is kept, and the sparse solver takes over.
pub const MAX_DENSE_NODES: usize = 1_000;

/// What offsets are measured from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Frame {
    Node(usize),
    /// True time, as accurate clocks give it.
    TrueTime,
    /// True time, as the prior guesses it where no accurate clock does: the paper's Δ.
    Prior,
}

/// A node that has true time once `after` events are in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Anchor {
    node: usize,
    after: usize,
}

#[derive(Debug)]
pub struct Problem {
    /// The events, with each node's origin taken off its stamps.
    pub log: Rc<ClockLog>,
    /// In seconds. It is empty unless the offsets are too large to keep their nanoseconds.
    origins: Vec<i64>,
    pub options: Options,
    pub model: Model,
    pub frame: Frame,
    pub anchors: Vec<Anchor>,
    pub solver: Solver,
    /// False if the noise is a mere guess, so that no standard deviation can be reported.
    pub noise_known: bool,
    /// How many times the filter's variances are widened, since the wander is a guess.
    pub(super) variance_factor: f64,
    /// Whether each clock is followed against the ensemble of all, with no full covariance.
    pub uses_ensemble: bool,
    final_confidence: OnceCell<Confidence>,
    time_errors: OnceCell<TimeErrors>,
}

impl Problem {
    /// A recorded log, with the model that its events show.
    pub fn of_log(log: Rc<ClockLog>, options: Options) -> Result<Self, Error> {
        if log.events.is_empty() {
            return Err(Error::unusable("The log has no events, so there is nothing to compare."));
        }
        let options = options.or_saved(&log)?;
        let unit_model = Model::new(log.nodes.len(), 1.0, 1.0);
        log.events.iter().try_for_each(|it| unit_model.check_event(it)).map_err(Error::unusable)?;
        let accurate = options.accurate_nodes(&log.nodes)?;
        // A prior that counts is one about the offsets as they are, which neither shortcut keeps.
        let has_prior = options.offset_sd.is_some()
            || options.bias_sd.is_some_and(|sd| sd > 0.0)
            || options.reference.as_deref().is_some_and(|id| log.nodes.index(id).is_none());
        let origins = if has_prior { None } else { origins::of(&log, &accurate) };
        let log = origins.as_ref().map_or(log.clone(), |it| Rc::new(origins::subtracted(&log, it)));
        let has_true_time = !accurate.is_empty() || log.events.iter().any(|it| it.fix.is_some());
        let uses_ensemble =
            !(options.full_covariance || has_prior || has_true_time) && Ensemble::suits(&log);
        let identify = if uses_ensemble { identify_by_sample } else { identify };
        let mut identified = identify(&log, &options.known()).map_err(Error::unusable)?;
        options.complete(&mut identified.model, &log.nodes)?;
        Ok(Self {
            origins: origins.unwrap_or_default(),
            noise_known: identified.noise_known,
            variance_factor: identified.variance_factor,
            uses_ensemble,
            ..Self::with_model(log, options, identified.model)?
        })
    }

    /// A log whose model is known and whose events are valid, as a simulation's are.
    pub fn with_model(log: Rc<ClockLog>, options: Options, model: Model) -> Result<Self, Error> {
        model.check().map_err(Error::unusable)?;
        let anchors = anchors(&log, &model);
        let receiver = log.receiver.filter(|&node| node < model.nodes);
        let frame = match &options.reference {
            Some(id) => find_node(&log.nodes, "reference", id)?.map_or(Frame::Prior, Frame::Node),
            None if anchors.is_empty() => {
                let ids = log.nodes.ids();
                let standard = ids.iter().position(|id| Some(id) == log.standard.as_ref());
                Frame::Node(receiver.or(standard).unwrap_or_else(|| groups::first_of_largest(&log)))
            }
            None => Frame::TrueTime,
        };
        Ok(Self {
            solver: options.solver.unwrap_or(Solver::Conjugate),
            noise_known: true,
            origins: Vec::new(),
            variance_factor: 1.0,
            uses_ensemble: false,
            final_confidence: OnceCell::new(),
            time_errors: OnceCell::new(),
            log,
            options,
            model,
            frame,
            anchors,
        })
    }

    /// Whether the network is too large to follow event by event.
    pub fn needs_batch(&self) -> bool {
        self.model.nodes > MAX_DENSE_NODES
    }

    /// Λ once this many events are in.
    pub fn confidence_after(&self, events: usize) -> Confidence {
        let mut confidence = Confidence::new(&self.model).expect("the model has been checked");
        for event in &self.log.events[..events] {
            confidence.absorb(event).expect("the events have been checked");
        }
        confidence
    }

    /// Λ after the last event, which holds every link of the network.
    pub fn final_confidence(&self) -> &Confidence {
        self.final_confidence.get_or_init(|| self.confidence_after(self.log.events.len()))
    }

    pub fn time_errors(&self) -> &TimeErrors {
        self.time_errors.get_or_init(|| TimeErrors::of(self))
    }

    /// The whole seconds that an estimate of `node` against `reference` leaves out.
    pub fn origin(&self, node: usize, reference: Option<usize>) -> i64 {
        let of = |node: usize| self.origins.get(node).copied().unwrap_or(0);
        of(node) - reference.map_or(0, of)
    }

    /// The whole offset of `node` in seconds, given an estimate of it in the frame.
    pub fn whole_offset(&self, node: usize, estimate: f64) -> f64 {
        self.origin(node, self.reference()) as f64 + estimate
    }

    /// The node whose stamps are those of arrival: the one that the log names, or else the
    /// reference. It must have stamped every event.
    pub fn receiver(&self) -> Option<usize> {
        let reference = self.reference()?;
        let receiver = self.log.receiver.unwrap_or(reference);
        self.log
            .events
            .iter()
            .all(|event| event.nodes().any(|node| node == receiver))
            .then_some(receiver)
    }

    pub fn reference(&self) -> Option<usize> {
        match self.frame {
            Frame::Node(node) => Some(node),
            Frame::TrueTime | Frame::Prior => None,
        }
    }

    /// "node 3" or "true time".
    pub fn frame_name(&self) -> String {
        self.reference().map_or("true time".into(), |node| self.named([node]))
    }

    pub fn id(&self, node: usize) -> &str {
        self.log.nodes.id(node)
    }

    pub fn ids(&self, nodes: impl IntoIterator<Item = usize>) -> Vec<&str> {
        nodes.into_iter().map(|node| self.id(node)).collect()
    }

    /// "node 3", or "nodes 3, 4 and 9".
    pub fn named(&self, nodes: impl IntoIterator<Item = usize>) -> String {
        format::nodes(&self.ids(nodes))
    }

    /// The nodes that have true time after this many events.
    pub fn anchors_after(&self, events: usize) -> impl Iterator<Item = usize> {
        self.anchors.iter().filter(move |anchor| anchor.after <= events).map(|anchor| anchor.node)
    }

    /// Whether this many events link `node` to the frame.
    pub fn is_linked(
        &self,
        node: usize,
        events: usize,
        connected: impl Fn(usize, usize) -> bool,
    ) -> bool {
        match self.frame {
            Frame::Node(reference) => connected(node, reference),
            Frame::TrueTime => self.anchors_after(events).any(|anchor| connected(node, anchor)),
            Frame::Prior => true,
        }
    }

    /// The time of the last of this many events.
    pub fn time_after(&self, events: usize) -> f64 {
        self.log.events.get(events.saturating_sub(1)).map_or(0.0, |event| event.time)
    }

    /// The seconds from the first event to the last of this many.
    pub fn elapsed(&self, events: usize) -> f64 {
        self.time_after(events) - self.time_after(0)
    }

    /// A quantity as it is reported, in multiples of `unit`.
    pub(super) fn estimate(&self, quantity: Gaussian, unit: f64) -> Estimate {
        Estimate::new(quantity.mean / unit, self.noise_known.then(|| quantity.sd() / unit))
    }

    /// The row of `node`, with what every estimator gives. `first` is the first node of its group,
    /// and `from_first` the estimate against that one.
    pub(super) fn clock(
        &self,
        node: usize,
        offset: Option<Gaussian>,
        group: usize,
        (first, from_first): (usize, f64),
    ) -> Clock {
        let origin_nanos = i128::from(self.origin(node, self.reference())) * 1_000_000_000;
        let whole =
            |offset: Gaussian| Gaussian { mean: self.whole_offset(node, offset.mean), ..offset };
        let group_offset = self.origin(node, Some(first)) as f64 + from_first;
        Clock {
            id: self.id(node).to_owned(),
            offset: offset.map(|offset| self.estimate(whole(offset), 1.0)),
            offset_nanos: offset.map(|offset| origin_nanos + (offset.mean * 1e9).round() as i128),
            time_error: None,
            skew_ppm: None,
            last_skew_ppm: None,
            group,
            group_offset,
            rejected: 0,
            steps: 0,
        }
    }
}

fn anchors(log: &ClockLog, model: &Model) -> Vec<Anchor> {
    let accurate = model.accurate.iter().map(|&node| Anchor { node, after: 0 });
    let numbered = log.events.iter().zip(1..);
    let fixed = numbered.filter_map(|(event, after)| Some(Anchor { node: event.fix?.node, after }));
    let mut anchors: Vec<_> = accurate.chain(fixed).collect();
    anchors.order_by(Ord::cmp);
    anchors.dedup_by_key(|anchor| anchor.node);
    anchors
}
