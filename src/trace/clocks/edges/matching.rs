//! Matching unnumbered edges across nodes, through missed and extra edges, offsets and drift.
//!
//! Every node is matched against the one with the most edges. A seed supposes that two of their
//! edges belong together, and the offset is followed from there. The right seed leaves the least
//! jitter and the fewest edges without a partner. Of seeds that do equally well, as all do on a
//! regular pulse train, the one with the smallest offset is taken. Where each node logged its own
//! edges and no offset is small, they are paired in order.

use crate::numeric::order::Order;
use crate::numeric::stats::{mean, median, quantile};
use crate::observation::Timestamp;
use crate::trace::Decimal;
use crate::trace::sequence::last_digit;

/// Seeds pair each of a few edges with those up to this many places from the likeliest.
const ANCHORS: usize = 3;
const REACH: usize = 40;
/// A seed is judged on this many edges.
const WINDOW: usize = 130;

/// An edge's partner lies within this share of the short intervals from where it is expected.
const GATE: f64 = 0.25;
/// The offset is predicted from the median of this many pairs, which one stray edge cannot move.
const MEMORY: usize = 5;

/// Unrelated edges that happen to fall within the gate miss its middle by about 0.4 of it.
const LOOSEST_JITTER: f64 = 0.15;
const FEWEST_PAIRS: usize = 4;
/// Jitter is the mean of this share of the prediction errors, leaving out the largest.
const TRIMMED: f64 = 0.8;

/// A seed is clearly worse than another with this many times its jitter. The ratio doubles at so
/// many pairs, since the jitter of a few is small by chance.
const JITTER_RATIO: f64 = 3.0;
const FEW_PAIRS: f64 = 30.0;

/// A seed stands out if its lone edges are this many standard deviations fewer than is usual. Among
/// a hundred seeds, some will line up a few missed edges by chance.
const DEVIATIONS: f64 = 5.0;

/// Edges within this share of an interval of each other are seldom so by chance.
const COINCIDENT: f64 = 0.02;

/// How one node's edges were matched.
#[derive(Clone, Copy, Default)]
pub struct Match {
    /// Its offset, in usual intervals between edges.
    pub intervals: f64,
    /// Whether another offset fits as well.
    pub is_ambiguous: bool,
}

/// How a seed fared. It pairs a node's edge `own` with the reference's edge `partner`.
#[derive(Clone, Copy)]
struct Trial {
    own: usize,
    partner: usize,
    offset: f64,
    pairs: usize,
    jitter: f64,
    /// The share of both nodes' edges that have no partner, where the two overlap.
    lone: f64,
}

/// The edges of one event, each as its node and its place among that node's.
type Edges = Vec<(usize, usize)>;

/// An event, and its time by the reference.
type Common = (f64, Edges);

pub struct Matcher {
    /// The reference's edges, in seconds from its first.
    reference: Vec<f64>,
    interval: f64,
    gate: f64,
    /// The last digit of the times, below which jitter means nothing.
    resolution: f64,
}

impl Matcher {
    /// The events that two or more nodes share, in order, and how each node
    /// was matched. Each node's `edges` are in order. They `are_apart` if each node logged its own.
    pub fn common_events(
        edges: &[Vec<Timestamp>],
        are_apart: bool,
    ) -> (Vec<Edges>, Vec<Option<Match>>) {
        let mut matches = vec![None; edges.len()];
        let fullest = (0..edges.len()).rev().max_by_key(|&node| edges[node].len());
        let Some((fullest, matcher)) =
            fullest.and_then(|node| Some((node, Self::of(&edges[node])?)))
        else {
            return (Vec::new(), matches);
        };
        matches[fullest] = Some(Match::default());
        let times = matcher.reference.iter().enumerate();
        let mut events: Vec<Common> =
            times.map(|(place, &time)| (time, vec![(fullest, place)])).collect();
        for node in (0..edges.len()).filter(|&node| node != fullest && !edges[node].is_empty()) {
            let own = seconds(&edges[node]);
            let lead = edges[node][0].seconds_since(edges[fullest][0]);
            let Some((seed, is_ambiguous)) = matcher.best_seed(&own, lead, are_apart) else {
                continue;
            };
            matches[node] = Some(Match { intervals: seed.offset / matcher.interval, is_ambiguous });
            matcher.merge(&mut events, node, &own, seed);
        }
        let shared = events.into_iter().map(|event| event.1).filter(|edges| edges.len() > 1);
        let sorted = |mut edges: Vec<_>| {
            edges.sort_unstable();
            edges
        };
        (shared.map(sorted).collect(), matches)
    }

    fn of(edges: &[Timestamp]) -> Option<Self> {
        let reference = seconds(edges);
        let mut intervals: Vec<f64> = reference.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let gate = GATE * quantile(&mut intervals, 0.25).filter(|&short| short > 0.0)?;
        let digit = last_digit(edges.iter().map(|edge| Decimal(edge.nanos().into())), Decimal::ONE);
        Some(Self {
            reference,
            interval: median(&mut intervals)?,
            gate,
            resolution: digit.to_f64(),
        })
    }

    /// The seed to follow, and whether another would do as well. The node's first edge has a `lead`
    /// over the reference's, which means something if one instrument stamped both.
    fn best_seed(&self, own: &[f64], lead: f64, are_apart: bool) -> Option<(Trial, bool)> {
        let mut seeds = Vec::new();
        let overlap = own.partition_point(|time| time + lead < 0.0);
        for anchor in 0..ANCHORS {
            // Either log may have started earlier, or the two may share their time.
            seeds.extend((0..REACH).flat_map(|place| [(anchor, place), (place, anchor)]));
            let Some(time) = own.get(overlap + anchor) else { continue };
            let nearest = self.reference.partition_point(|&partner| partner < time + lead);
            let around = nearest.saturating_sub(REACH)..nearest + REACH;
            seeds.extend(around.map(|partner| (overlap + anchor, partner)));
        }
        seeds.sort_unstable();
        seeds.dedup();
        let tried = seeds
            .into_iter()
            .filter_map(|(place, partner)| self.try_seed(own, lead, place, partner));
        let mut trials: Vec<Trial> = tried.collect();

        // A short overlap fits by chance. It counts only if it is what the times themselves say.
        let most = trials.iter().map(|trial| trial.pairs).max()?;
        trials.retain(|trial| 2 * trial.pairs >= most || trial.offset.abs() <= self.gate);
        let is_nearer = |a: &&Trial, b: &&Trial| a.offset.abs().total_cmp(&b.offset.abs());
        let nearest = trials.iter().min_by(is_nearer).copied();
        let long = trials.iter().filter(|trial| 2 * trial.pairs >= most);
        let least = long.map(|trial| trial.jitter).fold(f64::INFINITY, f64::min);
        let jitter = JITTER_RATIO * (1.0 + FEW_PAIRS / most as f64) * least + self.resolution;
        trials.retain(|trial| trial.jitter <= jitter);
        let usual = median(&mut trials.iter().map(|trial| trial.lone).collect::<Vec<_>>())?;
        // The square root of a Poisson count has a standard deviation of a half.
        let stands_out = |trial: &Trial| {
            let edges = 2.0 * trial.pairs as f64;
            (usual * edges).sqrt() - (trial.lone * edges).sqrt() >= DEVIATIONS / 2.0
        };
        if trials.iter().any(stands_out) {
            trials.retain(stands_out);
        }
        let best = *trials.iter().min_by(is_nearer)?;
        if trials.iter().all(|trial| (trial.offset - best.offset).abs() <= 2.0 * self.gate) {
            return Some((best, false));
        }
        // The pattern says nothing, so less jitter is only a calmer stretch of the log.
        let coincident = nearest.filter(|it| it.offset.abs() <= COINCIDENT * self.interval);
        let in_order = trials.iter().find(|it| are_apart && it.own == it.partner).copied();
        Some((coincident.or(in_order).unwrap_or(best), true))
    }

    fn try_seed(&self, own: &[f64], lead: f64, place: usize, partner: usize) -> Option<Trial> {
        let start = (*own.get(place)?, *self.reference.get(partner)?);
        let mut predictor = Predictor::from(start);
        let (mut errors, mut last) = (Vec::new(), (place, partner));
        let mut next = partner + 1;
        let mut seen = 0;
        for (index, &time) in own.iter().enumerate().skip(place + 1).take(WINDOW) {
            let expected = predictor.predict(time);
            while self
                .reference
                .get(next + 1)
                .is_some_and(|later| later - expected < expected - self.reference[next])
            {
                next += 1;
            }
            let Some(&found) = self.reference.get(next) else { break };
            if expected > self.reference[self.reference.len() - 1] + self.gate {
                break;
            }
            seen += 1;
            if (found - expected).abs() <= self.gate {
                errors.push((found - expected).abs());
                predictor.add(time, found);
                last = (index, next);
                next += 1;
            }
        }
        let pairs = errors.len() + 1;
        let edges = (last.0 - place + 1) + (last.1 - partner + 1);
        errors.sort_by(f64::total_cmp);
        let jitter =
            mean(errors.iter().copied().take((TRIMMED * errors.len() as f64).ceil() as usize))?;
        let is_sound =
            pairs >= FEWEST_PAIRS && 2 * pairs > seen && jitter <= LOOSEST_JITTER * self.gate;
        let lone = (edges - 2 * pairs) as f64 / edges as f64;
        is_sound.then_some(Trial {
            own: place,
            partner,
            offset: lead + start.0 - start.1,
            pairs,
            jitter,
            lone,
        })
    }

    /// Adds a node's edges to the `events`, following the offset both ways from the `seed`. An edge
    /// with no event becomes one, since the reference may have missed it.
    fn merge(&self, events: &mut Vec<Common>, node: usize, own: &[f64], seed: Trial) {
        let start = (own[seed.own], self.reference[seed.partner]);
        let mut added = Vec::new();
        for places in [(seed.own..own.len()).collect::<Vec<_>>(), (0..seed.own).rev().collect()] {
            let mut predictor = Predictor::from(start);
            for (step, &place) in places.iter().enumerate() {
                let expected = predictor.predict(own[place]);
                let after = events.partition_point(|event| event.0 < expected);
                let miss = |event: usize, time: f64| (events[event].0 - time).abs();
                let near = (after.saturating_sub(1)..events.len().min(after + 1))
                    .min_by(|&a, &b| miss(a, expected).total_cmp(&miss(b, expected)));
                let is_free = |&event: &usize| {
                    // A glitch just before the true edge must not take its place.
                    let rival =
                        places.get(step + 1).map(|&next| miss(event, predictor.predict(own[next])));
                    miss(event, expected) <= rival.map_or(self.gate, |rival| rival.min(self.gate))
                        && events[event].1.last().is_none_or(|edge| edge.0 != node)
                };
                match near.filter(is_free) {
                    Some(event) => {
                        predictor.add(own[place], events[event].0);
                        events[event].1.push((node, place));
                    }
                    None => added.push((expected, vec![(node, place)])),
                }
            }
        }
        events.append(&mut added);
        events.order_by(|a, b| a.0.total_cmp(&b.0));
    }
}

fn seconds(edges: &[Timestamp]) -> Vec<f64> {
    edges.iter().map(|edge| edge.seconds_since(edges[0])).collect()
}

/// Predicts the reference's time of an edge from the pairs so far. A pair is the node's time and the
/// reference's.
struct Predictor {
    first: (f64, f64),
    recent: [(f64, f64); MEMORY],
    count: usize,
}

impl Predictor {
    fn from(first: (f64, f64)) -> Self {
        Self { first, recent: [first; MEMORY], count: 1 }
    }

    fn add(&mut self, own: f64, reference: f64) {
        self.recent[self.count % MEMORY] = (own, reference);
        self.count += 1;
    }

    fn predict(&self, time: f64) -> f64 {
        let latest = self.recent[(self.count - 1) % MEMORY];
        let baseline = latest.0 - self.first.0;
        // A rate from a short burst would only magnify its jitter over a long silence.
        let is_known = baseline != 0.0 && 4.0 * baseline.abs() >= (time - latest.0).abs();
        let rate = if is_known { (latest.1 - self.first.1) / baseline } else { 1.0 };
        let mut predictions = self.recent.map(|(own, reference)| reference + rate * (time - own));
        let predictions = &mut predictions[..self.count.min(MEMORY)];
        predictions.sort_unstable_by(f64::total_cmp);
        predictions[predictions.len() / 2]
    }
}
