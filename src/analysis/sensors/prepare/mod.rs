//! From each sensor's own stamped readings to one table fit to calibrate from.

pub(crate) mod clocks;
pub(crate) mod covariates;
mod exclusion;
pub(crate) mod grid;
pub(crate) mod lag;
pub(crate) mod screen;
mod selection;
mod stamps;
mod track;
pub(crate) mod unfitted;
mod windows;

use std::cmp::Reverse;
use std::collections::BTreeMap;

use self::clocks::ClockLag;
use self::covariates::Covariate;
use self::grid::{Aligned, Slow};
use self::screen::{Fault, Rejection, screen};
use self::selection::Selection;
pub(crate) use self::selection::resolve;
use self::track::Track;
use super::{Options, Status, findings, wording};
use crate::Error;
use crate::numeric::order::Order;
use crate::observation::Timestamp;
use crate::observation::log::sensors::{Axis, SensorLog};
use crate::observation::sensors::Readings;

/// A sensor needs this many samples in common with others to stay in the table.
const MIN_SHARED: usize = 3;

/// What was done to a log on its way to the table.
pub(crate) struct Preparation {
    pub axis: Axis,
    /// The instant that times are counted from, and the time of each sample in seconds.
    pub origin: Timestamp,
    pub times: Vec<f64>,
    /// The step of the grid, and whether it was lengthened to bound the table's size.
    pub step: f64,
    pub is_coarsened: bool,
    /// The number of samples that fell in the stretches that the user excluded.
    pub excluded: usize,
    /// The sensors that were asked for, in the log's order.
    pub sensors: Vec<Sensor>,
    /// Whether the log, rather than the user, said which sensor is the reference.
    pub is_reference_assumed: bool,
    /// The clocks that disagree with the rest, and whether they were corrected.
    pub lags: Vec<ClockLag>,
    pub are_lags_corrected: bool,
    pub slow: Option<Slow>,
    pub covariates: Vec<Covariate>,
}

/// One sensor that was asked for, and what became of it.
pub(crate) struct Sensor {
    pub id: String,
    /// Its index in the log.
    pub series: usize,
    /// The number of the clock that stamped it.
    pub clock: usize,
    pub position: Option<[f64; 2]>,
    pub site: Option<String>,
    pub is_reference: bool,
    /// Its column in the table, or why it has none.
    pub column: Result<usize, Status>,
    /// The seconds added to its clock, and those with the move to the middles of its periods.
    pub shift: f64,
    pub offset: f64,
    /// The number of readings dropped for their date, and as codes, and those codes in order.
    pub strays: usize,
    pub sentinels: usize,
    pub codes: Vec<f64>,
    pub rejections: Vec<Rejection>,
}

/// The table of a log, with a column for each sensor that can be compared with another.
pub(super) fn prepare(
    log: &SensorLog,
    options: &Options,
) -> Result<(Readings, Preparation), Error> {
    let Selection { mut sensors, mut tracks, origin, is_reference_assumed } =
        Selection::new(log, options)?;
    let mut tracked: Vec<&mut Sensor> = sensors.iter_mut().filter(|s| s.column.is_ok()).collect();
    let lags = clocks::reconcile(log, options, &mut tracked, &mut tracks)?;

    let references: Vec<usize> =
        (0..tracked.len()).filter(|&at| tracked[at].is_reference).collect();
    let mut aligned = grid::align(&mut tracks, &references, options.interval, options.stamps);
    let excluded = aligned.exclude(&log.omitted.stretches, origin)?;
    let Aligned { mut readings, times, step, lengths, is_coarsened, mut slow } = aligned;
    tracked.iter_mut().zip(tracks).for_each(|(sensor, track)| sensor.offset = track.offset);
    for sensor in slow.iter_mut().flat_map(|slow| &mut slow.sensors) {
        *sensor = tracked[*sensor].series;
    }
    if options.screen {
        screen_each_site(&mut readings, &mut tracked);
    }
    let readings = without_isolated(readings, &mut tracked);

    let mut preparation = Preparation {
        axis: log.axis,
        origin,
        times,
        step,
        is_coarsened,
        excluded,
        sensors,
        is_reference_assumed,
        lags,
        are_lags_corrected: options.correct_lags,
        slow,
        covariates: Vec::new(),
    };
    preparation.check()?;
    preparation.covariates = covariates::align(log, &preparation, &lengths);
    Ok((readings, preparation))
}

/// The places in `sensors` of each site's, largest site first, if the log puts them at several.
fn sites<'a>(sensors: impl Iterator<Item = &'a Sensor>) -> Option<Vec<Vec<usize>>> {
    let mut sites = BTreeMap::<&str, Vec<usize>>::new();
    for (column, sensor) in sensors.enumerate() {
        sites.entry(sensor.site.as_ref()?).or_default().push(column);
    }
    let mut sites: Vec<_> = sites.into_values().collect();
    sites.order_by_key(|columns| (Reverse(columns.len()), columns[0]));
    (sites.len() > 1).then_some(sites)
}

/// A plume of smoke at one site is no fault, though the other sites do not bear it out.
fn screen_each_site(readings: &mut Readings, sensors: &mut [&mut Sensor]) {
    let Some(sites) = sites(sensors.iter().map(|sensor| &**sensor)) else {
        return screen(readings).into_iter().for_each(|at| sensors[at.sensor].rejections.push(at));
    };
    for columns in sites {
        for rejection in screen(&mut part(readings, &columns)) {
            let column = columns[rejection.sensor];
            rejection.readings.iter().for_each(|&(sample, _)| readings.set(sample, column, None));
            sensors[column].rejections.push(Rejection { sensor: column, ..rejection });
        }
    }
}

fn part(readings: &Readings, columns: &[usize]) -> Readings {
    Readings::from_fn(readings.samples(), columns.len(), |sample, at| {
        readings.get(sample, columns[at])
    })
}

/// The table without the sensors that have nothing to be compared with. Renumbers the columns.
fn without_isolated(readings: Readings, sensors: &mut [&mut Sensor]) -> Readings {
    let mut shared = vec![0; sensors.len()];
    for sample in (0..readings.samples()).filter(|&at| readings.present(at).nth(1).is_some()) {
        readings.present(sample).for_each(|(column, _)| shared[column] += 1);
    }
    let kept: Vec<usize> = (0..sensors.len()).filter(|&at| shared[at] >= MIN_SHARED).collect();
    for (column, sensor) in sensors.iter_mut().enumerate() {
        let has_failed = !sensor.rejections.is_empty();
        let reason = if has_failed { Status::NoSoundReadings } else { Status::NoOverlap };
        sensor.column = kept.binary_search(&column).or(Err(reason));
    }
    if kept.len() == sensors.len() { readings } else { part(&readings, &kept) }
}

impl Preparation {
    /// The sensor of each column.
    pub fn in_table(&self) -> impl Iterator<Item = &Sensor> {
        self.sensors.iter().filter(|sensor| sensor.column.is_ok())
    }

    /// The lags that have not been corrected, and that spoil the fit.
    pub fn harmful_lags(&self) -> impl Iterator<Item = &ClockLag> {
        self.lags.iter().filter(|lag| !self.are_lags_corrected && lag.spoils_fit())
    }

    pub fn columns_where(&self, test: impl Fn(&Sensor) -> bool) -> Vec<usize> {
        self.sensors.iter().filter(|sensor| test(sensor)).flat_map(|sensor| sensor.column).collect()
    }

    pub(super) fn sites(&self) -> Option<Vec<Vec<usize>>> {
        sites(self.in_table())
    }

    /// The place of every sensor in the table, if all have one.
    pub fn positions(&self) -> Option<Vec<[f64; 2]>> {
        self.in_table().map(|sensor| sensor.position).collect()
    }

    /// Why a sensor's reading at this corrected time was left out of the table, if it was.
    pub fn fault_at(&self, sensor: &Sensor, time: Timestamp) -> Option<Fault> {
        let time = time.seconds_since(self.origin);
        let sample = self.times.partition_point(|&centre| centre + 0.5 * self.step <= time);
        let covered = self.times.get(sample).is_some_and(|centre| centre - 0.5 * self.step <= time);
        let holds = |rejection: &&Rejection| match rejection.fault {
            Fault::Dying => sample >= rejection.readings[0].0,
            _ => covered && rejection.readings.binary_search_by_key(&sample, |at| at.0).is_ok(),
        };
        sensor.rejections.iter().find(holds).map(|rejection| rejection.fault)
    }

    /// The time of a sample, as the log would write it.
    pub fn moment(&self, sample: usize) -> String {
        wording::moment(self.axis, self.origin.later(self.times[sample]))
    }

    /// Refuses a table with nothing to compare, or without its reference.
    fn check(&self) -> Result<(), Error> {
        let left_out = || self.sensors.iter().filter_map(|each| Some((each, each.column.err()?)));
        let problem = if self.in_table().count() < 2 {
            let reasons: Vec<_> =
                left_out().map(|(sensor, reason)| format!("{} ({reason})", sensor.id)).collect();
            let reasons = wording::names(&reasons);
            format!("No two sensors have sound readings at the same times: {reasons}.")
        } else if let Some((sensor, reason)) = left_out().find(|(sensor, _)| sensor.is_reference) {
            format!("The reference, {}, cannot be used: {reason}.", sensor.id)
        } else {
            return Ok(());
        };
        let lag = findings::clock_lags(self).into_iter().next();
        let advice = lag.as_ref().map_or(
            "Check the files' dates and time zones; `shift` moves a file's clock, and `interval` \
             averages over longer steps.",
            |finding| &finding.text,
        );
        Err(Error::Unusable(format!("{problem} {advice}")))
    }
}

impl Sensor {
    pub fn rejection(&self, fault: Fault) -> Option<&Rejection> {
        self.rejections.iter().find(|rejection| rejection.fault == fault)
    }

    pub fn had(&self, fault: Fault) -> bool {
        self.rejection(fault).is_some()
    }
}
