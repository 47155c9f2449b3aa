//! The course that one recursion has taken, thinned for drawing.

use super::learner::Recursion;
use super::study::Study;
use crate::estimate::sensors::calibration::mean_and_sd;
use crate::estimate::sensors::{Calibration, spread_out};
use crate::lab::History;

/// A run is recorded at about this many steps, few enough for a history to keep each whole.
pub(super) const RECORDS: usize = 180;

/// This many nodes get curves of their own; a band stands for the rest.
pub(super) const CURVES: usize = 24;

/// In a replay, the spread in passing is taken from about this many readings.
const SPREAD_CELLS: usize = 16_384;

/// A recursion at one moment.
pub(super) struct Snapshot {
    /// Per node. In a simulation, the equivalent gain and offset; in a replay, the slope and the
    /// correction at the sensor's mean reading.
    pub points: Vec<[f64; 2]>,
    /// The mean of each coordinate, and its standard deviation across the nodes.
    pub means: [f64; 2],
    pub deviations: [f64; 2],
    /// How far the calibrated outputs are apart.
    pub disagreement: f64,
}

impl Snapshot {
    /// `None` once the recursion has blown up.
    pub fn of(study: &Study, recursion: &Recursion, sample: usize) -> Option<Self> {
        if recursion.failure.is_some() {
            return None;
        }
        let lines = recursion.consensus.calibrations().enumerate();
        let points: Vec<_> = lines.map(|(node, line)| point(study, node, line, sample)).collect();
        let across = |value: &dyn Fn(&[f64; 2]) -> f64| {
            mean_and_sd(&points.iter().map(value).collect::<Vec<_>>())
        };
        let (gains, offsets) = (across(&|point| point[0]), across(&|point| point[1]));
        let disagreement = match study.truth().map(|truth| &truth.scenario) {
            // The root of the mean, over the signal's law, of the variance of g x + f across nodes.
            Some(scenario) => {
                let (_, at_mean) = across(&|[gain, offset]| gain * scenario.signal_mean + offset);
                libm::hypot(gains.1 * scenario.signal_sd, at_mean)
            }
            None => {
                let samples = spread_out(study.readings.samples(), SPREAD_CELLS / study.sensors());
                study.spread(&recursion.lines(&study.fits), samples).unwrap_or(f64::NAN)
            }
        };
        Some(Self {
            points,
            means: [gains.0, offsets.0],
            deviations: [gains.1, offsets.1],
            disagreement,
        })
    }
}

/// One node's entry in [`Snapshot::points`].
pub(super) fn point(study: &Study, node: usize, line: Calibration, sample: usize) -> [f64; 2] {
    let (mean, _) = study.moments[node];
    match study.truth() {
        Some(truth) => truth.sensor_at(node, sample).equivalent(line),
        None => [line.slope, line.apply(mean) - mean],
    }
}

#[derive(Clone)]
pub(super) struct Trail {
    /// For each coordinate of the points: the lowest, the highest, and then a series per curve.
    coordinates: [History; 2],
    /// The disagreement and the mean gain.
    summary: History,
    /// For each coordinate, the lowest and the highest value at the start, and so far.
    pub start: [[f64; 2]; 2],
    pub extent: [[f64; 2]; 2],
    /// The disagreement at the start.
    pub first_disagreement: f64,
}

impl Trail {
    pub fn new(first: &Snapshot) -> Self {
        let series = 2 + first.points.len().min(CURVES);
        let start = [0, 1].map(|coordinate| extremes(first, coordinate));
        let mut trail = Self {
            coordinates: [(); 2].map(|()| History::new(series, RECORDS)),
            summary: History::new(2, RECORDS),
            start,
            extent: start,
            first_disagreement: first.disagreement,
        };
        trail.record(0, first);
        trail
    }

    pub fn record(&mut self, step: usize, now: &Snapshot) {
        for (coordinate, history) in self.coordinates.iter_mut().enumerate() {
            let ([low, high], extent) = (extremes(now, coordinate), &mut self.extent[coordinate]);
            *extent = [extent[0].min(low), extent[1].max(high)];
            let curves = now.points.iter().map(|point| point[coordinate]);
            history.record(step as f64, [low, high].into_iter().chain(curves));
        }
        self.summary.record(step as f64, [now.disagreement, now.means[0]]);
    }

    pub fn curve(&self, coordinate: usize, node: usize) -> Vec<[f64; 2]> {
        self.coordinates[coordinate].line(2 + node)
    }

    /// The range over all nodes.
    pub fn band(&self, coordinate: usize) -> Vec<[f64; 3]> {
        self.coordinates[coordinate].band(0, 1)
    }

    pub fn disagreement(&self) -> Vec<[f64; 2]> {
        self.summary.line(0)
    }

    pub fn mean_gain(&self) -> Vec<[f64; 2]> {
        self.summary.line(1)
    }

    pub fn footprint(&self) -> usize {
        2 * self.coordinates[0].footprint() + self.summary.footprint()
    }
}

fn extremes(snapshot: &Snapshot, coordinate: usize) -> [f64; 2] {
    super::panels::hull(snapshot.points.iter().map(|point| point[coordinate]))
}
