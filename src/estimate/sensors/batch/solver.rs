//! The iteration that fits the sensors of one signal.

use super::SensorFit;
use super::member::{Member, Vote};
use super::sums::{self, Model, Tally};
use super::weights::{self, LEEWAY, OUTLIER};
use crate::estimate::sensors::sampling::{any_of, subsample_each};
use crate::estimate::sensors::{Calibration, Lines, Moments, Roles, noise, rough};
use crate::numeric::stats::mean;
use crate::observation::sensors::Readings;

/// Sensors that all overlap converge in a few rounds.
const MAX_ROUNDS: usize = 40;

/// Where no sample has more than this share of the sensors, they overlap in a chain, along which a
/// correction spreads slowly. The rounds then go on until this many readings have been visited.
const CHAIN_SHARE: f64 = 0.7;
const CHAIN_VISITS: usize = 200_000_000;
const MAX_CHAIN_ROUNDS: usize = 4000;

/// Scales and noise are estimated in this many rounds and then kept, so that the rest converges.
const TUNING_ROUNDS: usize = 4;

/// The rounds stop when no line moves by more than this share of the signal's deviation.
const SETTLED: f64 = 1e-7;

/// Residuals this small beside the readings are rounding error, even where nothing else varies.
const ROUNDING: f64 = 1e-12;

/// A sensor must be compared at this many samples to be given a line.
const MIN_SAMPLES: usize = 3;

/// The samples that are worked on together.
const CHUNK: usize = 64;

pub(super) struct Solver<'a> {
    readings: &'a Readings,
    roles: &'a Roles,
    offsets_only: bool,
    members: Vec<Member>,
    /// The signal at each sample; NaN where there is nothing to compare with.
    signal: Vec<f64>,
    moments: Moments,
}

impl<'a> Solver<'a> {
    /// Starts from rough lines to the median of the sensors.
    pub fn start(
        readings: &'a Readings,
        roles: &'a Roles,
        signal: usize,
        offsets_only: bool,
    ) -> Self {
        let member = |(&sensor, raw): (&usize, Moments)| Member {
            sensor,
            defines: roles.defines_signal(sensor),
            line: (offsets_only || raw.sd > 0.0).then_some(Calibration::IDENTITY),
            raw,
            ..Member::default()
        };
        let sensors: Vec<usize> =
            (0..readings.sensors()).filter(|&sensor| roles.signal[sensor] == signal).collect();
        let members =
            sensors.iter().zip(Moments::of_some(readings, &sensors)).map(member).collect();
        let moments = Moments::default();
        let mut solver = Self { readings, roles, offsets_only, members, signal: vec![], moments };
        // The first median is of raw readings, and jumps whenever a sensor drops out. It serves
        // only the first rough lines, and so is needed only at their samples.
        let is_chosen = solver.choose_samples(&sensors);
        solver.take_median(&|sample| is_chosen[sample]);
        solver.draw_rough_lines();
        solver.choose_samples(&sensors);
        solver.take_median(&|_| true);
        solver.draw_rough_lines();
        solver
    }

    pub fn solve(mut self) -> Vec<(usize, Option<SensorFit>)> {
        for round in 0..self.max_rounds() {
            if (1..TUNING_ROUNDS).contains(&round) {
                self.estimate_scales();
            }
            self.accumulate();
            if self.refit() <= SETTLED * self.moments.sd && round >= TUNING_ROUNDS - 1 {
                break;
            }
        }
        self.members.iter().map(|member| (member.sensor, self.report(member))).collect()
    }

    fn max_rounds(&self) -> usize {
        let fitted = || self.members.iter().filter(|member| member.line.is_some());
        let quorum = CHAIN_SHARE * fitted().count() as f64;
        let is_full = |sample| {
            let present = fitted().filter_map(|member| self.readings.get(sample, member.sensor));
            present.count() as f64 > quorum
        };
        if !self.blind() || (0..self.readings.samples()).any(is_full) {
            return MAX_ROUNDS;
        }
        let cells = self.readings.samples() * self.members.len();
        (CHAIN_VISITS / cells.max(1)).clamp(MAX_ROUNDS, MAX_CHAIN_ROUNDS)
    }

    fn blind(&self) -> bool {
        self.roles.references.is_empty()
    }

    fn is_reference(&self, member: &Member) -> bool {
        member.defines && !self.blind()
    }

    /// How many sensors must define the signal at a sample. In a blind fit, one alone would only
    /// be compared with itself.
    fn quorum(&self) -> usize {
        if self.blind() { 2 } else { 1 }
    }

    /// The sensors whose readings go into the signal, with their lines.
    fn defining(&self) -> Vec<(usize, Calibration)> {
        let defining = self.members.iter().filter(|member| member.defines);
        defining.filter_map(|member| Some((member.sensor, member.line?))).collect()
    }

    fn take_median(&mut self, is_wanted: &dyn Fn(usize) -> bool) {
        self.signal =
            rough::median_signal(self.readings, &self.defining(), self.quorum(), is_wanted);
        let known: Vec<f64> = self.signal.iter().copied().filter(|value| !value.is_nan()).collect();
        self.moments = Moments::of(&known);
    }

    /// Gives each member some of the samples that have a signal, and says which any was given.
    fn choose_samples(&mut self, sensors: &[usize]) -> Vec<bool> {
        let (readings, defining) = (self.readings, self.defining());
        let has_quorum = |sample| {
            let mut present =
                defining.iter().filter_map(|&(sensor, _)| readings.get(sample, sensor));
            present.nth(self.quorum() - 1).is_some()
        };
        let has_signal: Vec<bool> = (0..readings.samples()).map(has_quorum).collect();
        let chosen =
            subsample_each(readings, sensors, rough::ENOUGH_POINTS, |sample, _| has_signal[sample]);
        let is_chosen = any_of(&chosen, readings.samples());
        for (member, chosen) in self.members.iter_mut().zip(chosen) {
            member.samples = chosen.total;
            member.some_samples = chosen.samples;
        }
        is_chosen
    }

    /// Some of a member's readings, each with the signal at the time.
    fn pairs(&self, member: &Member) -> Vec<[f64; 2]> {
        let pair = |&at: &usize| Some([self.readings.get(at, member.sensor)?, self.signal[at]]);
        member.some_samples.iter().filter_map(pair).collect()
    }

    fn draw_rough_lines(&mut self) {
        for index in 0..self.members.len() {
            let pairs = self.pairs(&self.members[index]);
            let is_reference = self.is_reference(&self.members[index]);
            let member = &mut self.members[index];
            let usable = member.line.is_some() && member.samples >= MIN_SAMPLES;
            let found = rough::line_with_most_inliers(&pairs, self.offsets_only || is_reference)
                .filter(|_| usable);
            member.line =
                found.map(|(line, _)| if is_reference { Calibration::IDENTITY } else { line });
            member.scale = found.map_or(0.0, |(_, scale)| scale);
        }
    }

    /// Estimates each sensor's residual scale and white noise from the lines so far.
    fn estimate_scales(&mut self) {
        let mut lines: Lines = vec![None; self.readings.sensors()];
        self.members.iter().for_each(|member| lines[member.sensor] = member.line);
        let mut scales = vec![0.0; self.readings.sensors()];
        self.members.iter().for_each(|member| scales[member.sensor] = member.scale);
        let is_inlier = |sample: usize, sensor: usize| {
            let value = lines[sensor].zip(self.readings.get(sample, sensor));
            let residual = value.map_or(0.0, |(line, raw)| line.apply(raw) - self.signal[sample]);
            weights::of(residual, scales[sensor] + LEEWAY * self.moments.sd) > OUTLIER
                || scales[sensor] == 0.0
        };
        let noise = noise::variances(self.readings, &lines, self.roles, &is_inlier);
        // Between one sensor and one reference, nothing tells whose the noise is.
        let leaders = self.members.iter().filter(|member| self.roles.leads[member.sensor]);
        let attributable = self.blind() || leaders.count() > 2;
        for index in 0..self.members.len() {
            let Member { sensor, line: Some(line), .. } = self.members[index] else { continue };
            let pairs = self.pairs(&self.members[index]);
            let mut residuals: Vec<f64> = pairs.iter().map(|&[y, x]| line.apply(y) - x).collect();
            let scale = rough::scale(&mut residuals).unwrap_or(0.0);
            self.members[index].scale = scale.max(rough::least_scale(&pairs, line));
            self.members[index].noise = if attributable { noise[sensor] } else { 0.0 };
        }
    }

    /// One pass over the samples: weighs each reading, renews the signal, and sums for the lines.
    /// It takes a sensor at a time through each chunk of samples, so that its sums stay in registers.
    #[inline(never)]
    fn accumulate(&mut self) {
        self.members.iter_mut().for_each(|member| member.tally = Tally::default());
        let (blind, quorum, Moments { mean, sd }) = (self.blind(), self.quorum(), self.moments);
        let rounding =
            ROUNDING * self.members.iter().map(|member| member.raw.mean.abs()).fold(0.0, f64::max);
        let mut fitted: Vec<_> =
            self.members.iter_mut().filter_map(|member| Some((member.line?, member))).collect();
        // For each of those and each sample of the chunk, the reading or NaN, and its weight.
        let mut weighed = vec![[[0.0; 2]; CHUNK]; fitted.len()];
        let mut votes = Vec::with_capacity(CHUNK);
        for (chunk, signals) in self.signal.chunks_mut(CHUNK).enumerate() {
            votes.clear();
            let leeway = |signal: f64| rounding + LEEWAY * (sd + (signal - mean).abs());
            votes.extend(signals.iter().map(|&signal| Vote::new(signal, leeway(signal))));
            for ((line, member), cells) in fitted.iter().zip(&mut weighed) {
                let raws = self.readings.column(member.sensor, chunk * CHUNK);
                for ((vote, cell), raw) in votes.iter_mut().zip(cells).zip(raws) {
                    *cell = match raw.filter(|_| vote.has_signal()) {
                        Some(raw) => [raw, vote.weigh(line.apply(raw), member, blind)],
                        None => [f64::NAN, 0.0],
                    };
                }
            }
            for (vote, signal) in votes.iter_mut().zip(signals) {
                *signal = vote.settle(quorum);
            }
            for ((line, member), cells) in fitted.iter_mut().zip(&weighed) {
                member.add(*line, cells, &votes, mean);
            }
        }
    }

    fn model(&self, member: &Member) -> Option<Model> {
        let line = Model::Line { noise: member.noise, slope: member.line?.slope };
        Some(if self.offsets_only { Model::Offset } else { line })
    }

    /// Draws new lines from the sums, and returns the furthest that one moved.
    fn refit(&mut self) -> f64 {
        let refitted = |member: &Member| {
            if self.is_reference(member) {
                return member.line;
            }
            let [slope, level] = sums::line(&member.tally.blocks, None, self.model(member)?)?;
            Some(Calibration::through(member.raw.mean, level + self.moments.mean, slope))
        };
        let mut lines: Vec<_> = self.members.iter().map(refitted).collect();
        if self.blind() {
            self.normalise(&mut lines);
        }
        let mut moved = 0.0_f64;
        for (member, new) in self.members.iter_mut().zip(lines) {
            if let (Some(old), Some(new)) = (std::mem::replace(&mut member.line, new), new) {
                let shift = new.apply(member.raw.mean) - old.apply(member.raw.mean);
                moved = moved.max(shift.abs() + (new.slope - old.slope).abs() * member.raw.sd);
            }
        }
        moved
    }

    /// Rescales lines and signal alike, so that the mean slope is 1 and the mean correction 0.
    fn normalise(&mut self, lines: &mut [Option<Calibration>]) {
        let average = |value: fn(Calibration, f64) -> f64| {
            let leaders = self.members.iter().zip(&*lines).filter(|(member, _)| member.defines);
            mean(leaders.filter_map(|(member, line)| Some(value((*line)?, member.raw.mean))))
        };
        let slope = average(|line, _| line.slope).filter(|slope| slope.is_normal());
        let (Some(slope), Some(level), Some(centre)) =
            (slope, average(Calibration::apply), average(|_, centre| centre))
        else {
            return lines.fill(None);
        };
        let rescale = Calibration::through(level, centre, 1.0 / slope);
        for line in lines.iter_mut().flatten() {
            *line =
                Calibration { slope: line.slope / slope, intercept: rescale.apply(line.intercept) };
        }
        self.signal.iter_mut().for_each(|signal| *signal = rescale.apply(*signal));
        self.members.iter_mut().for_each(|member| member.scale /= slope.abs());
        self.moments.mean = rescale.apply(self.moments.mean);
        self.moments.sd /= slope.abs();
    }

    fn report(&self, member: &Member) -> Option<SensorFit> {
        let Tally { blocks, samples, outliers, weight, squares, .. } = &member.tally;
        let errors = if self.is_reference(member) {
            Some([0.0; 2])
        } else {
            sums::standard_errors(blocks, self.model(member)?, -member.raw.mean)
        };
        Some(SensorFit {
            calibration: member.line?,
            slope_se: errors.map(|[slope, _]| slope),
            intercept_se: errors.map(|[_, intercept]| intercept),
            residual_rms: (squares / weight).sqrt(),
            samples: *samples,
            outliers: *outliers,
        })
    }
}
