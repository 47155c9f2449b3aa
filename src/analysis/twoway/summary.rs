//! One peer's exchanges as a whole: their breaks, wrong stamps, delays and stability.
//!
//! A summary looks ahead, so it serves axes, tables and findings, and never an estimate in play.

use std::cell::OnceCell;
use std::ops::Range;

use super::methods::{ANSWER, AnyEstimator, Method, Motion};
pub use super::points::Point;
use super::{Deviation, Peer, Percentiles, doubts, points, servo, temperature};
use crate::Error;
use crate::analysis::{self, TimeError};
use crate::estimate::twoway::stability::Phases;
use crate::estimate::twoway::{Estimate, Estimator, Options, Tracking, Wander};
use crate::numeric::{as_float, stats};
use crate::observation::Timestamp;
use crate::observation::log::twoway::PeerDetails;
use crate::observation::twoway::{Exchange, TwowayLog};

/// A drift matters once it is this many times the jitter, and as many of its own deviations.
const NOTABLE_DRIFT: f64 = 5.0;

/// A skew corrects the round trips once it is this many of its own deviations.
const SIGNIFICANT_SKEW: f64 = 3.0;

/// An offset of more seconds than this is taken out of the stamps. Below it, a float resolves a
/// hundredth of a nanosecond.
const LARGE_OFFSET: f64 = 1e5;

const NANOS_PER_SECOND: i64 = 1_000_000_000;

#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// Its row of a report, but for the estimates and the curves of stability.
    pub row: Peer,
    /// The whole seconds that were taken off the peer's stamps. Every offset here but those of
    /// `row` is counted from it, and so are those of estimators that are fed from here.
    pub origin: i64,
    pub exchanges: Vec<Exchange>,
    pub options: Options,
    /// One for each exchange.
    pub points: Vec<Point>,
    /// The indices of the exchanges that follow a clock step.
    pub steps: Vec<usize>,
    /// Those among them that the log itself declares.
    declared_steps: Vec<usize>,
    /// The indices of the exchanges that follow a gap.
    pub gaps: Vec<usize>,
    /// The median time between exchanges.
    pub interval: f64,
    /// The final estimate of the [`ANSWER`].
    pub estimate: Option<Estimate>,
    pub wander: Option<Wander>,
    /// Whether the offset drifts too far to be taken as constant.
    pub drifts: bool,
    /// Whether the log has offsets and no single delays. Its time error is then what matters.
    pub is_series: bool,
    /// Why its exchanges give no offset and no skew, if they are no clock's.
    pub flaw: Option<String>,
    /// The spikes that make most of a series' variance, and its time error without them.
    pub spikes: Option<(usize, TimeError)>,
    /// Whether the log gives its offsets the opposite sign.
    pub sign_reversed: bool,
    /// The servo's `[time, frequency in ppm]`.
    pub frequency: Vec<[f64; 2]>,
    /// A daemon's summaries, as `[time, rms, max]`.
    pub summarised: Vec<[f64; 3]>,
    /// Whether the log has temperatures, whatever could be made of them.
    pub has_temperature: bool,
    phases: Phases,
    /// The curves take longer than all else together, and an answer does not need them.
    row_with_stability: OnceCell<Peer>,
}

impl Summary {
    pub fn of_peer(log: &TwowayLog, peer: usize, options: &Options) -> Result<Self, Error> {
        let plain = PeerDetails::default();
        let details = log.details.get(peer).unwrap_or(&plain);
        let resolution = log.resolution.max(details.resolution);
        let origin = origin_of(&log.exchanges[peer]);
        let exchanges = log.exchanges[peer].iter().map(|it| shifted(it, origin)).collect();
        let mut summary = Self::empty(log.peers.id(peer), exchanges, options);
        summary.options.resolution = resolution;
        summary.origin = origin;
        summary.is_series = details.offsets_only || log.filtered_delays;
        summary.sign_reversed = details.sign_reversed;
        let mut summary = summary.completed(details)?;
        if summary.is_series {
            summary.spikes = doubts::spikes(&summary);
        } else {
            summary.flaw = doubts::flaw(&summary);
        }
        Ok(summary)
    }

    pub fn of_stamps(id: &str, exchanges: Vec<Exchange>, options: &Options) -> Result<Self, Error> {
        Self::empty(id, exchanges, options).completed(&PeerDetails::default())
    }

    fn empty(id: &str, exchanges: Vec<Exchange>, options: &Options) -> Self {
        let row = Peer { id: id.into(), exchanges: exchanges.len(), ..Peer::default() };
        Self { row, exchanges, options: options.clone(), ..Self::default() }
    }

    fn completed(mut self, details: &PeerDetails) -> Result<Self, Error> {
        self.track(&details.steps)?;
        self.describe_exchanges(details);
        self.phases = self.phases(details);
        servo::describe(&mut self, details);
        self.has_temperature = !details.temperature.is_empty();
        self.row.temperature = temperature::curve(&self, details);
        Ok(self)
    }

    /// Runs the answer's estimator, afresh after each declared step.
    fn track(&mut self, declared: &[Timestamp]) -> Result<(), Error> {
        let count = self.exchanges.len();
        self.declared_steps = declared.iter().map(|&time| self.index_at(time)).collect();
        self.declared_steps.retain(|at| (1..count).contains(at));
        self.declared_steps.dedup();
        let fresh = Tracking::new(&self.options).map_err(|it| Error::Usage(it.to_string()))?;
        for segment in points::segments(&self.declared_steps, count) {
            let mut tracking = fresh.clone();
            tracking.absorb_all(&self.exchanges[segment.clone()]);
            self.steps.extend((segment.start > 0).then_some(segment.start));
            self.steps.extend(tracking.clock_steps().iter().map(|at| segment.start + at));
            if segment.end == count {
                let (estimate, wander) = tracking.infer().unzip();
                self.estimate = estimate;
                self.wander = wander.flatten();
            }
        }
        Ok(())
    }

    fn describe_exchanges(&mut self, details: &PeerDetails) {
        let (skew, sd) = self.estimate.and_then(|it| it.skew.zip(it.skew_sd)).unwrap_or_default();
        let known_skew = if skew.abs() > SIGNIFICANT_SKEW * sd { skew } else { 0.0 };
        let (mut points, jitter) =
            points::detrend(&self.exchanges, &self.steps, known_skew, &self.options);
        points.iter_mut().zip(&details.sub_nanos).for_each(|(point, rest)| point.offset += rest);
        if details.offsets_only {
            // There are no stamps to be wrong, and a spike belongs to the time error.
            points.iter_mut().for_each(|point| point.has_wrong_stamp = false);
        }
        (self.gaps, self.interval) = points::gaps(&points);
        let offsets: Vec<f64> = points.iter().map(|point| point.offset).collect();
        let round_trips = usable(&points).map(|point| point.round_trip).collect();

        let row = &mut self.row;
        row.duration = points.last().map_or(0.0, |point| point.time);
        row.wrong_stamps = points.len() - usable(&points).count();
        row.gaps = self.gaps.len();
        row.clock_steps = self.steps.iter().map(|&at| points[at].time).collect();
        row.round_trip = percentiles(round_trips).filter(|_| !details.offsets_only);
        row.time_error = TimeError::of(&offsets, self.origin as f64);
        self.drifts =
            skew.abs() > NOTABLE_DRIFT * sd && skew.abs() * row.duration > NOTABLE_DRIFT * jitter;
        self.points = points;
    }

    fn phases(&self, details: &PeerDetails) -> Phases {
        // Before its servo locks a clock runs free, and is another clock.
        let locked = details.locked_at.map_or(0, |time| self.index_at(time));
        // Each segment is counted from its own start, exactly, since a step may span decades.
        let doubled = |at: usize| {
            let [up, down] = self.exchanges[at].nanos();
            up - down
        };
        let phases = |segment: Range<usize>| {
            let start = doubled(segment.start);
            let phase = |at: usize| {
                let whole = as_float(doubled(at) - start) / 2e9;
                [self.points[at].time, whole + details.sub_nanos.get(at).unwrap_or(&0.0)]
            };
            segment
                .filter(|&at| at >= locked && !self.points[at].has_wrong_stamp)
                .map(phase)
                .collect()
        };
        Phases::new(points::segments(&self.steps, self.points.len()).map(phases).collect())
    }

    /// The row with its curves of stability.
    pub fn with_stability(&self) -> &Peer {
        let curve = |points: Vec<[f64; 2]>| -> Vec<_> {
            points.into_iter().map(|[tau, deviation]| Deviation { tau, deviation }).collect()
        };
        let of_time =
            |it: &Deviation| Deviation { deviation: it.deviation * it.tau / 3.0_f64.sqrt(), ..*it };
        self.row_with_stability.get_or_init(|| {
            let mdev = curve(self.phases.modified_allan_deviation());
            Peer {
                allan: curve(self.phases.allan_deviation()),
                tdev: mdev.iter().map(of_time).collect(),
                mdev,
                mtie: curve(self.phases.mtie()),
                ..self.row.clone()
            }
        })
    }

    /// The overlapping Allan deviation, as `[tau, deviation]`.
    pub fn allan(&self) -> Vec<[f64; 2]> {
        self.phases.allan_deviation()
    }

    /// The index of the first exchange that is not before `time`.
    pub fn index_at(&self, time: Timestamp) -> usize {
        self.exchanges.partition_point(|exchange| exchange.time() < time)
    }

    /// Gives a range of the exchanges to the estimator of `method`. One that estimates the latest
    /// offset starts afresh where the log says that the clock was set.
    pub fn feed(
        &self,
        method: &Method,
        estimator: &mut Box<dyn AnyEstimator>,
        mut range: Range<usize>,
    ) -> Result<(), Error> {
        let step = self.declared_steps.iter().rfind(|at| range.contains(at));
        if let Some(&at) = step.filter(|_| method.models_skew()) {
            *estimator = method.start(&self.options)?;
            range.start = at;
        }
        estimator.absorb_all(&self.exchanges[range]);
        Ok(())
    }

    /// The row with what `method` makes of all the exchanges.
    pub fn row_by(&self, method: &Method) -> Result<Peer, Error> {
        let mut estimate = self.estimate;
        if method != ANSWER {
            let mut estimator = method.start(&self.options)?;
            self.feed(method, &mut estimator, 0..self.exchanges.len())?;
            estimate = estimator.estimate();
        }
        let estimate = estimate.filter(|_| self.flaw.is_none());
        let skew = |it: Estimate| {
            Some(analysis::Estimate::new(it.skew? * 1e6, it.skew_sd.map(|sd| sd * 1e6)))
        };
        Ok(Peer {
            offset: estimate
                .map(|it| analysis::Estimate::new(self.seconds(it.offset), it.offset_sd)),
            offset_nanos: estimate.map(|it| self.nanos(it.offset)),
            skew_ppm: estimate.and_then(skew),
            ..self.with_stability().clone()
        })
    }

    /// An offset that is counted from the origin, in full.
    pub fn seconds(&self, offset: f64) -> f64 {
        self.origin as f64 + offset
    }

    /// The same in nanoseconds.
    pub fn nanos(&self, offset: f64) -> i128 {
        i128::from(self.origin) * i128::from(NANOS_PER_SECOND) + (offset * 1e9).round() as i128
    }

    /// What this offset does that the model of `method` has no room for.
    pub fn contradicts(&self, method: &Method) -> Option<Motion> {
        let restarted = if method.models_skew() { self.declared_steps.last() } else { None };
        let has_window = method.follows == Motion::Steps;
        let seen = [
            (Motion::Steps, self.steps.last() != restarted),
            (Motion::Skew, self.drifts),
            (Motion::Wander, self.wander.is_some_and(|it| it.bends_window || !has_window)),
        ];
        seen.into_iter()
            .filter(|_| self.flaw.is_none())
            .find(|&(motion, is_seen)| is_seen && motion > method.follows)
            .map(|it| it.0)
    }

    /// NaN if there is none.
    pub fn median_round_trip(&self) -> f64 {
        self.row.round_trip.map_or(f64::NAN, |percentiles| percentiles.p50)
    }

    /// Whether no one offset describes all the exchanges.
    pub fn offset_moves(&self) -> bool {
        self.drifts || self.wander.is_some() || !self.steps.is_empty()
    }

    /// The one-way delays of both directions, with the local offset taken out.
    pub fn delays(&self) -> Vec<f64> {
        usable(&self.points).flat_map(|point| point.delays(point.trend())).collect()
    }
}

fn usable(points: &[Point]) -> impl Iterator<Item = &Point> {
    points.iter().filter(|point| !point.has_wrong_stamp)
}

/// The median. Where rounding the stamps to nanoseconds makes nearly all of the spread, as in UWB,
/// it is the mean of the values that rounding alone parts from it, which keeps the fraction.
fn fine_median(values: &mut [f64]) -> Option<f64> {
    const ROUNDING: f64 = 2.5e-9;
    let median = stats::median(values)?;
    let near = || values.iter().copied().filter(|value| (value - median).abs() < ROUNDING);
    let is_rounding = 10 * near().count() >= 9 * values.len();
    Some(median + stats::mean(near().map(|it| it - median)).filter(|_| is_rounding).unwrap_or(0.0))
}

fn percentiles(mut values: Vec<f64>) -> Option<Percentiles> {
    let mean = stats::mean(values.iter().copied())?;
    let p50 = fine_median(&mut values)?;
    let [min, p1, p5, p95, p99, max] =
        stats::quantiles(&mut values, [0.0, 0.01, 0.05, 0.95, 0.99, 1.0])?;
    Some(Percentiles { min, p1, p5, p50, p95, p99, max, mean })
}

/// The whole seconds of the last offsets, if they are large. A median passes over a wrong stamp.
fn origin_of(exchanges: &[Exchange]) -> i64 {
    let mut last: Vec<f64> = exchanges.iter().rev().take(5).map(Exchange::offset).collect();
    last.sort_by(f64::total_cmp);
    last.get(last.len() / 2).filter(|offset| offset.abs() > LARGE_OFFSET).map_or(0, |&it| it as i64)
}

fn shifted(exchange: &Exchange, seconds: i64) -> Exchange {
    let [t1, t2, t3, t4] = exchange.stamps();
    let [t2, t3] = [t2, t3].map(|stamp| {
        let nanos = i128::from(stamp.nanos()) - i128::from(seconds) * i128::from(NANOS_PER_SECOND);
        Timestamp::from_nanos(nanos.clamp(i64::MIN.into(), i64::MAX.into()) as i64)
    });
    Exchange::new([t1, t2, t3, t4])
}
