//! A log's readings, thinned for drawing once for each zoom.

use super::trail::{CURVES, extent};
use crate::analysis::sensors::colocation::Colocation;
use crate::analysis::sensors::methods::BATCH;
use crate::analysis::sensors::prepare::Preparation;
use crate::analysis::sensors::spread::{Output, calibrated, uncalibrated};
use crate::estimate::sensors::subsample;
use crate::lab::instrument::in_view;
use crate::numeric::order::Order;
use crate::numeric::stats::{median, quantiles};
use crate::observation::Timestamp;
use crate::observation::sensors::Readings;

/// The most sensors drawn, and about the most points in a panel.
const MAX_SENSORS: usize = 60;
const POINTS: usize = 7000;
const MAX_POINTS_A_LINE: usize = 600;

/// About the most dots in a panel, which cost more to paint than the points of a line.
const DOTS: usize = 2400;

/// The most marks for the readings that one sensor lost to one fault.
const MARKS: usize = 16;

/// A line is broken where more than this many of its points are missing.
const GAP: f64 = 4.0;

/// The share of the differences that may fall off each end of their axis.
const OFF_AXIS: f64 = 0.005;

pub(super) struct Overview {
    /// The stretch that it is of, if the time axes are zoomed.
    pub window: Option<[f64; 2]>,
    /// The distance between samples beyond which a line of differences is broken.
    pause: f64,
    /// The samples at which differences are drawn, each with its x.
    samples: Vec<(usize, f64)>,
    /// Per sensor drawn: the lowest and the highest reading of each stretch of time.
    pub raw: Vec<Vec<[f64; 2]>>,
    /// The same of the readings under the batch fit's curves, if it has any.
    pub corrected: Option<Vec<Vec<[f64; 2]>>>,
    pub pairs: Vec<Pairs>,
    pub left_out: Vec<[f64; 2]>,
    /// The lowest and the highest of the raw differences at each of the samples.
    pub raw_band: Vec<[f64; 3]>,
    /// The ranges of the axes.
    pub times: [f64; 2],
    pub values: [f64; 2],
    pub difference_range: [f64; 2],
}

/// Some of one sensor's samples, with [raw reading, signal] at each.
pub(super) struct Pairs {
    pub sensor: usize,
    pub samples: Vec<usize>,
    pub points: Vec<[f64; 2]>,
}

impl Overview {
    pub fn new(
        colocation: &Colocation,
        preparation: &Preparation,
        window: Option<[f64; 2]>,
    ) -> Self {
        let drawn = colocation.sensors().min(MAX_SENSORS);
        let points = (POINTS / drawn).min(MAX_POINTS_A_LINE);
        let x = |sample: usize| preparation.times[sample];
        let seen = in_view(&preparation.times, |&time| time, window);
        let length = x(seen.end - 1) - x(seen.start);
        let times = [x(0), x(preparation.times.len() - 1)];
        let width = (length / (points / 2) as f64).max(preparation.step);
        let curves = |table: &Readings| -> Vec<_> {
            let point = |at, sensor| Some([x(at), table.get(at, sensor)?]);
            let series = |sensor| seen.clone().filter_map(|at| point(at, sensor)).collect();
            (0..drawn).map(|sensor| thinned(series(sensor), width)).collect()
        };
        let raw = curves(&colocation.readings);
        let values = extent(raw.iter().flatten().map(|point| point[1]));

        let rejections = preparation.sensors.iter().flat_map(|sensor| &sensor.rejections);
        let marks = rejections.take(MAX_SENSORS).flat_map(|each| {
            let lost = &each.readings[in_view(&each.readings, |&(at, _)| x(at), window)];
            subsample(lost.len(), MARKS).map(|at| lost[at])
        });
        let samples = subsample(seen.len(), points).map(|at| seen.start + at);
        let samples: Vec<_> = samples.map(|at| (at, x(at))).collect();
        let mut overview = Self {
            window,
            pause: GAP * length / samples.len() as f64,
            samples,
            left_out: marks.map(|(at, raw)| [x(at), raw.max(values[0]).min(values[1])]).collect(),
            corrected: colocation.curves.as_ref().map(|fitted| curves(&fitted.corrected)),
            pairs: pairs(colocation),
            raw_band: Vec::new(),
            difference_range: [0.0; 2],
            raw,
            times,
            values,
        };

        let unchanged = Output::new(&colocation.readings, &uncalibrated(&colocation.batch), None);
        let before = overview.differences(colocation, &unchanged);
        let after = overview.differences(colocation, &colocation.output(&BATCH, &colocation.batch));
        let envelope = |at: usize| {
            let [low, high] = extent(before.iter().map(|line| line[at][1]));
            [before[0][at][0], low, high]
        };
        overview.raw_band = (0..before[0].len()).map(envelope).collect();
        let all = before.iter().chain(&after).flatten().map(|point| point[1]);
        let mut all: Vec<f64> = all.filter(|value| value.is_finite()).collect();
        overview.difference_range =
            quantiles(&mut all, [OFF_AXIS, 1.0 - OFF_AXIS]).unwrap_or_default();
        overview
    }

    /// Per sensor drawn: its calibrated readings less the references, or its group's median.
    pub fn differences(&self, colocation: &Colocation, output: &Output) -> Vec<Vec<[f64; 2]>> {
        let roles = &colocation.grouping.roles;
        let mut curves = vec![Vec::new(); self.raw.len()];
        let mut last = f64::INFINITY;
        for &(sample, x) in &self.samples {
            let mut groups = vec![Vec::new(); roles.signals()];
            for (sensor, value) in calibrated(output.table, &output.lines, sample) {
                groups[roles.signal[sensor]].extend(roles.defines_signal(sensor).then_some(value));
            }
            let signals: Vec<_> = groups.iter_mut().map(|values| median(values)).collect();
            let difference = |at: usize| Some(output.get(sample, at)? - signals[roles.signal[at]]?);
            for (sensor, curve) in curves.iter_mut().enumerate() {
                curve.extend((x - last > self.pause).then_some([x, f64::NAN]));
                curve.push([x, difference(sensor).unwrap_or(f64::NAN)]);
            }
            last = x;
        }
        curves
    }
}

/// The time on the log's own clock from which the samples' times are counted.
pub(super) fn zero(preparation: &Preparation) -> f64 {
    preparation.origin.seconds_since(Timestamp::default())
}

fn pairs(colocation: &Colocation) -> Vec<Pairs> {
    let is_fitted =
        |at: &usize| colocation.batch[*at].is_some() && !colocation.references().contains(at);
    let drawn: Vec<usize> = (0..colocation.sensors()).filter(is_fitted).take(CURVES).collect();
    let of_sensor = |&sensor: &usize| {
        let pair = |(at, raw)| Some((at, [raw, colocation.signals.as_ref()?.at(at, sensor)?]));
        let all: Vec<_> = colocation.readings.series(sensor).filter_map(pair).collect();
        let some = subsample(all.len(), (DOTS / drawn.len()).min(MAX_POINTS_A_LINE));
        let (samples, points) = some.map(|at| all[at]).unzip();
        (!all.is_empty()).then_some(Pairs { sensor, samples, points })
    };
    drawn.iter().filter_map(of_sensor).collect()
}

/// The lowest and the highest point of each stretch of this width, with breaks at long gaps.
fn thinned(points: Vec<[f64; 2]>, width: f64) -> Vec<[f64; 2]> {
    let mut line: Vec<[f64; 2]> = Vec::new();
    let stretch = |point: &[f64; 2]| (point[0] / width).floor();
    for run in points.chunk_by(|a, b| stretch(a) == stretch(b)) {
        if line.last().is_some_and(|last| run[0][0] - last[0] > GAP * width) {
            line.push([run[0][0], f64::NAN]);
        }
        let [low, high] = extent(run.iter().map(|point| point[1]));
        let mut extremes =
            [low, high].map(|value| *run.iter().find(|at| at[1] == value).unwrap_or(&run[0]));
        extremes.order_by(|a, b| a[0].total_cmp(&b[0]));
        line.extend(extremes.iter().take(run.len()));
    }
    line
}
