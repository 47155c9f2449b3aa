//! Files whose clocks disagree: the shifts that the user gave, and those that the data suggests.

use std::collections::BTreeMap;

use super::lag::{self, Lag};
use super::{Sensor, Track, resolve};
use crate::Error;
use crate::analysis::sensors::Options;
use crate::analysis::sensors::options::MAX_SHIFT;
use crate::format::list_item;
use crate::observation::log::sensors::SensorLog;

/// The units of a shift, and their lengths in seconds.
const UNITS: [(&str, f64); 4] = [("d", 86_400.0), ("h", 3_600.0), ("min", 60.0), ("s", 1.0)];

/// A clock that disagrees with the reference's, or with the majority.
pub(crate) struct ClockLag {
    /// The clock's number, and the ids of the sensors that it stamped.
    pub clock: usize,
    pub ids: Vec<String>,
    pub lag: Lag,
}

impl ClockLag {
    /// Whether leaving it would move a slope by more than about a per cent, which is the share that
    /// it takes from the correlation.
    pub fn spoils_fit(&self) -> bool {
        const HARMLESS: f64 = 0.01;
        self.lag.before.is_none_or(|before| self.lag.after - before > HARMLESS)
    }
}

/// The tracks that each clock stamped.
type Clocks = BTreeMap<usize, Vec<usize>>;

/// Applies the user's shifts to the sensors' tracks, and finds the lags that remain.
pub(super) fn reconcile(
    log: &SensorLog,
    options: &Options,
    sensors: &mut [&mut Sensor],
    tracks: &mut [Track],
) -> Result<Vec<ClockLag>, Error> {
    for (name, seconds) in &options.shifts {
        shift(sensors, tracks, log.sensors[resolve(log, "shift", name)?].source, *seconds);
    }
    if sensors.iter().all(|sensor| sensor.site.is_some()) {
        // Each site has a signal of its own, so a lag between two of them means nothing.
        return Ok(Vec::new());
    }
    let mut clocks = Clocks::new();
    for (track, sensor) in sensors.iter().enumerate() {
        clocks.entry(sensor.clock).or_default().push(track);
    }
    let reference = sensors.iter().find(|sensor| sensor.is_reference).map(|sensor| sensor.clock);
    let mut found = Vec::new();
    for (clock, lag) in lags(&clocks, reference, tracks) {
        if options.correct_lags {
            shift(sensors, tracks, clock, lag.shift);
        }
        let ids = clocks[&clock].iter().map(|&track| sensors[track].id.clone()).collect();
        found.push(ClockLag { clock, ids, lag });
    }
    Ok(found)
}

fn shift(sensors: &mut [&mut Sensor], tracks: &mut [Track], clock: usize, seconds: f64) {
    for (sensor, track) in sensors.iter_mut().zip(tracks).filter(|(each, _)| each.clock == clock) {
        track.shift(seconds);
        sensor.shift += seconds;
    }
}

/// The clocks that disagree with the reference's, or else with the majority.
fn lags(clocks: &Clocks, reference: Option<usize>, tracks: &[Track]) -> Vec<(usize, Lag)> {
    let representative = |clock: usize| {
        lag::representative(&clocks[&clock].iter().map(|&at| &tracks[at]).collect::<Vec<_>>())
    };
    let against = |base: usize| -> Vec<(usize, Lag)> {
        let ours = representative(base);
        let others = clocks.keys().filter(|&&clock| clock != base);
        let lag = |&clock: &usize| Some((clock, lag::between(ours, representative(clock))?));
        let mut found: Vec<_> = others.filter_map(lag).collect();
        // A file that never meets the base may be linked to it by a chain of files that agree.
        let sound = clocks.keys().filter(|&&clock| found.iter().all(|(other, _)| *other != clock));
        let links: Vec<&Track> =
            sound.filter(|&&at| at != base).map(|&at| representative(at)).collect();
        found.retain(|(clock, lag)| {
            let own = representative(*clock);
            let agrees = |link: &&Track| link.overlaps(own) && lag::between(link, own).is_none();
            lag.before.is_some() || !links.iter().any(agrees)
        });
        found
    };
    let largest = clocks.keys().rev().copied().max_by_key(|clock| clocks[clock].len());
    let found = reference.or(largest).map_or_else(Vec::new, against);
    let lagging: usize = found.iter().map(|(clock, _)| clocks[clock].len()).sum();
    let is_base_outvoted = reference.is_none() && 2 * lagging > tracks.len();
    if is_base_outvoted { against(found[0].0) } else { found }
}

/// An item of the `shift` setting, such as "ID:-2h", as the id and seconds.
pub(crate) fn parse_shift(item: &str) -> Result<(String, f64), Error> {
    let parsed = item.rsplit_once(':').and_then(|(name, amount)| {
        let with_unit = |(unit, length): (&str, f64)| Some((amount.strip_suffix(unit)?, length));
        let (number, length) = UNITS.into_iter().find_map(with_unit).unwrap_or((amount, 1.0));
        let seconds = number.trim().parse::<f64>().ok()? * length;
        (seconds.abs() <= MAX_SHIFT).then(|| (name.trim().into(), seconds))
    });
    parsed.ok_or_else(|| {
        Error::Usage(format!(
            "`shift` cannot be \"{item}\": it takes a sensor and a time, such as ID:-2h, ID:30min \
             or ID:90s, or auto."
        ))
    })
}

/// The `shift` setting that keeps the shifts made so far and also corrects these lags.
pub(crate) fn correcting_setting(sensors: &[Sensor], lags: &[ClockLag]) -> String {
    let mut shifts = BTreeMap::new();
    for sensor in sensors.iter().filter(|sensor| sensor.shift != 0.0) {
        shifts.entry(sensor.clock).or_insert((&sensor.id, sensor.shift));
    }
    for ClockLag { clock, ids, lag } in lags {
        shifts.entry(*clock).or_insert((&ids[0], 0.0)).1 += lag.shift;
    }
    let item = |(id, seconds): (&String, f64)| {
        let divides = |(_, length): &(&str, f64)| seconds % length == 0.0;
        let (unit, length) = UNITS.into_iter().find(divides).unwrap_or(("s", 1.0));
        format!("{}:{}{unit}", list_item(id), (1e6 * seconds / length).round() / 1e6)
    };
    shifts.into_values().filter(|shift| shift.1 != 0.0).map(item).collect::<Vec<_>>().join(",")
}
