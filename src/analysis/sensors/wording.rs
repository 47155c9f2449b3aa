//! Sensors and times, as a sentence or a setting names them.

use crate::format;
use crate::observation::Timestamp;
use crate::observation::log::sensors::Axis;

/// How many ids a sentence names before it counts the rest.
const NAMED: usize = 24;

/// "1, 2 and 5", cut short if long.
pub(crate) fn names(ids: &[impl AsRef<str>]) -> String {
    format::list(ids, NAMED)
}

/// "sensor 3" or "sensors 1, 2 and 5", or `None` of no sensor.
pub(super) fn sensors(ids: impl IntoIterator<Item = impl AsRef<str>>) -> Option<String> {
    let ids: Vec<_> = ids.into_iter().collect();
    let noun = if ids.len() == 1 { "sensor" } else { "sensors" };
    (!ids.is_empty()).then(|| format!("{noun} {}", names(&ids)))
}

/// "{1, 2, 5}", cut short if long.
pub(crate) fn set(ids: &[&str]) -> String {
    let (named, rest) = ids.split_at(ids.len().min(NAMED));
    format!("{{{}{}}}", named.join(", "), if rest.is_empty() { "" } else { ", …" })
}

/// "2020-04-03 18:05:14", with a fraction of a second if there is one.
pub(crate) fn date(instant: Timestamp) -> String {
    jiff::Timestamp::from_nanosecond(instant.nanos().into())
        .map_or_else(|_| String::new(), |time| time.to_string().replace('T', " ").replace('Z', ""))
}

/// An instant as a log on this axis would write it, to the minute if it is a date.
pub(super) fn moment(axis: Axis, instant: Timestamp) -> String {
    let seconds = instant.seconds_since(Timestamp::default());
    match axis {
        Axis::Calendar => date(instant).chars().take("2000-01-01 00:00".len()).collect(),
        Axis::Elapsed => format::seconds(seconds),
        Axis::Samples => format!("sample {}", format::fixed(seconds, 0)),
    }
}

/// A length of time on a log's axis.
pub(super) fn duration(axis: Axis, seconds: f64) -> String {
    if axis == Axis::Samples {
        return format::counted(seconds.round() as usize, "sample");
    }
    let (unit, length) =
        if seconds == 3600.0 { ("h", seconds) } else { format::time_unit(seconds) };
    format!("{} {unit}", (100.0 * seconds / length).round() / 100.0)
}
