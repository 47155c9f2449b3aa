//! Which of a log's sensors take part, and which are references.

use std::collections::BTreeSet;

use super::{Sensor, Track};
use crate::analysis::sensors::colocation::MAX_SENSORS;
use crate::analysis::sensors::wording::names;
use crate::analysis::sensors::{Options, Status};
use crate::format::list_item;
use crate::numeric::missing;
use crate::observation::Timestamp;
use crate::observation::log::sensors::SensorLog;
use crate::{Error, format};

/// An id with fewer readings than this, or than this share of the best-covered sensor's, is
/// usually a corrupted packet. In a very short log, half of the best-covered will do.
const MIN_READINGS: usize = 10;
const MIN_SHARE: f64 = 1e-4;

/// A track needs two readings to have an interval.
const MIN_TRACK: usize = 2;

pub(super) struct Selection {
    pub sensors: Vec<Sensor>,
    /// The readings of each sensor that has a column, in seconds from `origin`.
    pub tracks: Vec<Track>,
    pub origin: Timestamp,
    pub is_reference_assumed: bool,
}

impl Selection {
    pub fn new(log: &SensorLog, options: &Options) -> Result<Self, Error> {
        let only = resolve_all(log, "only", &options.only)?;
        let is_kept = |series: &usize| !log.omitted.sensors.contains(series);
        let is_asked =
            |series: &usize| is_kept(series) && (only.is_empty() || only.contains(series));
        let mut references = references(log, &options.reference, is_asked)?;
        references.retain(is_kept);
        let chosen = (0..log.sensors.len()).filter(|at| is_asked(at) || references.contains(at));

        let all_times = chosen.clone().map(|series| log.sensors[series].times.as_slice());
        let fullest = all_times.max_by_key(|times| times.len()).unwrap_or_default();
        let origin = fullest.get(fullest.len() / 2).copied().unwrap_or_default();
        let enough = MIN_READINGS.min(fullest.len() / 2).max(MIN_TRACK);
        let enough = enough.max((MIN_SHARE * fullest.len() as f64) as usize);

        let mut sensors = Vec::new();
        let mut tracks = Vec::new();
        let columns: Vec<_> = chosen.clone().map(|at| log.sensors[at].values.as_slice()).collect();
        for (index, proven) in chosen.zip(missing::codes(&columns)) {
            let series = &log.sensors[index];
            let mut track = Track::of(series, origin);
            let strays = track.drop_strays();
            let mut codes = if options.screen { track.drop_sentinels(&proven) } else { Vec::new() };
            let sentinels = codes.len();
            codes.sort_by(f64::total_cmp);
            codes.dedup();
            codes.shrink_to_fit();

            let is_reference = references.contains(&index);
            let column = if track.len() >= if is_reference { MIN_TRACK } else { enough } {
                tracks.push(track);
                Ok(tracks.len() - 1)
            } else if sentinels > track.len() {
                Err(Status::NoSoundReadings)
            } else {
                Err(Status::TooFewReadings)
            };
            sensors.push(Sensor {
                id: series.id.clone(),
                series: index,
                clock: series.source,
                position: series.position,
                site: series.site.clone(),
                is_reference,
                column,
                shift: 0.0,
                offset: 0.0,
                strays,
                sentinels,
                codes,
                rejections: Vec::new(),
            });
        }
        check_count(log, &sensors)?;
        let is_reference_assumed = options.reference.is_empty() && !references.is_empty();
        Ok(Self { sensors, tracks, origin, is_reference_assumed })
    }
}

/// The index in the log of the sensor that the option `key` calls `name`.
pub(crate) fn resolve(log: &SensorLog, key: &str, name: &str) -> Result<usize, Error> {
    let as_listed = || log.sensors.iter().position(|series| list_item(&series.id) == name);
    log.find(name).or_else(as_listed).ok_or_else(|| {
        let ids = names(&log.sensors.iter().map(|series| &series.id).collect::<Vec<_>>());
        Error::Unusable(format!("`{key}` names {name}, but the sensors in this log are {ids}."))
    })
}

/// A column's name may stand for several sensors, such as the reference of each site.
fn resolve_all(log: &SensorLog, key: &str, names: &[String]) -> Result<Vec<usize>, Error> {
    let mut found = Vec::new();
    for name in names {
        match log.find_all(name) {
            none if none.is_empty() => found.push(resolve(log, key, name)?),
            some => found.extend(some),
        }
    }
    Ok(found)
}

/// The references that were named, or else the log's one reference instrument, or one a site.
fn references(
    log: &SensorLog,
    named: &[String],
    is_asked: impl Fn(&usize) -> bool,
) -> Result<Vec<usize>, Error> {
    if !named.is_empty() {
        let mut named = named.to_vec();
        named.retain(|name| name != "none" || log.find(name).is_some());
        return resolve_all(log, "reference", &named);
    }
    let all = 0..log.sensors.len();
    let site = |series: usize| log.sensors[series].site.as_ref();
    let asked_sites: BTreeSet<_> = all.clone().filter(&is_asked).filter_map(site).collect();
    let is_wanted = |at: &usize| is_asked(at) || site(*at).is_some_and(|s| asked_sites.contains(s));
    let marked: Vec<_> = all.filter(|&at| log.sensors[at].is_reference).filter(is_wanted).collect();
    let is_clear = marked.len() == 1 || marked.iter().all(|&at| site(at).is_some());
    Ok(if is_clear { marked } else { Vec::new() })
}

fn check_count(log: &SensorLog, sensors: &[Sensor]) -> Result<(), Error> {
    let usable: Vec<&Sensor> = sensors.iter().filter(|sensor| sensor.column.is_ok()).collect();
    let problem = match usable[..] {
        [] => "No sensor has enough readings to calibrate. Choose another `signal`, or add files."
            .into(),
        [only] if log.sensors.len() == 1 && log.signals.len() > 1 => format!(
            "Only one sensor, {}, has readings under the name {}, and calibration compares two or \
             more. The log also has {}. Choose another `signal`, give one name to what is the same \
             quantity, or add the files of other sensors or of a reference.",
            only.id,
            log.signal,
            names(&log.signals.iter().filter(|other| **other != log.signal).collect::<Vec<_>>())
        ),
        [only] => format!(
            "Only one sensor, {}, has enough readings, and calibration compares two or more. Add \
             the files of other sensors or of a reference, or name more in `only`.",
            only.id
        ),
        _ if usable.len() > MAX_SENSORS => format!(
            "This log has {} sensors, and at most {} are calibrated at once. Check which column \
             holds the ids, or name some in `only`.",
            format::count(usable.len()),
            format::count(MAX_SENSORS)
        ),
        _ => return Ok(()),
    };
    Err(Error::Unusable(problem))
}
