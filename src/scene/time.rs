//! What a time axis knows beyond its numbers.

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};

use crate::light::IS_LIGHT;

/// A lab only marks an axis as one of time. The session fills this in, and gives all such axes of
/// a scene one origin and one zoom.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct TimeAxis {
    /// The range that the axis has when it is not zoomed.
    pub whole: [f64; 2],
    pub is_zoomed: bool,
    /// Whether it runs along a log, so that stretches of it can be excluded.
    pub is_of_log: bool,
    /// The Unix time of the value 0, where the log has dates.
    pub epoch: Option<f64>,
}

impl TimeAxis {
    /// The date at a value of the axis, to the millisecond.
    pub fn date(&self, value: f64) -> Option<DateTime> {
        let millis = ((self.epoch()? + value) * 1e3).round();
        let instant = Timestamp::from_millisecond(millis as i64).ok();
        instant.filter(|_| millis.is_finite()).map(|instant| TimeZone::UTC.to_datetime(instant))
    }

    /// The value of the axis at a date.
    pub fn value(&self, date: DateTime) -> Option<f64> {
        let epoch = self.epoch()?;
        Some(TimeZone::UTC.to_timestamp(date).ok()?.as_millisecond() as f64 / 1e3 - epoch)
    }

    /// Only a log has dates, so the light module needs no calendar.
    #[inline]
    fn epoch(&self) -> Option<f64> {
        self.epoch.filter(|_| !IS_LIGHT)
    }
}
