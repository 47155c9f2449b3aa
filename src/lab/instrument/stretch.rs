//! A stretch of a time axis as a setting writes it: `FROM..TO`.

use jiff::civil::DateTime;
use jiff::tz::TimeZone;

use crate::Error;
use crate::light::IS_LIGHT;
use crate::scene::TimeAxis;

/// The units that an end may have, and their lengths in seconds. "ms" must be tried before "s".
const UNITS: [(&str, f64); 5] =
    [("ms", 1e-3), ("s", 1.0), ("min", 60.0), ("h", 3_600.0), ("d", 86_400.0)];

/// Ends are rounded by at most this share of a stretch, which is less than a pixel or two.
const ROUNDING: f64 = 0.003;

/// The lengths in seconds that dates are rounded to, coarsest first, and how each is written.
const DATE_FORMS: [(f64, &str); 3] =
    [(60.0, "%Y-%m-%dT%H:%M"), (1.0, "%Y-%m-%dT%H:%M:%S"), (1e-3, "%Y-%m-%dT%H:%M:%S%.3f")];

/// The first and the last value. An end that is left open is infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stretch(pub [f64; 2]);

impl Stretch {
    /// The stretch of `axis` that the setting `key` gives as `text`.
    pub fn parse(key: &str, text: &str, axis: &TimeAxis) -> Result<Self, Error> {
        let refuse =
            |cause: &str| Error::Usage(format!("`{key}` cannot be \"{text:.80}\": {cause}."));
        let form = "it takes FROM..TO, such as 10..250, 90min..2h or 2024-03-01T10:00..2024-03-02";
        let end = |text: &str, open: f64| match (text.trim(), date(text.trim())) {
            ("", _) => Ok(open),
            (_, Some(date)) => {
                axis.value(date).ok_or_else(|| refuse("this run has no dates, so give numbers"))
            }
            (text, None) => number(text).ok_or_else(|| refuse(form)),
        };
        let (from, to) = text.split_once("..").ok_or_else(|| refuse(form))?;
        let [from, to] = [end(from, f64::NEG_INFINITY)?, end(to, f64::INFINITY)?];
        if from <= to { Ok(Self([from, to])) } else { Err(refuse("it ends before it begins")) }
    }

    /// As a setting, with its ends rounded outward to no more digits than the eye could choose.
    pub fn written(self, axis: &TimeAxis) -> String {
        let Self([from, to]) = self;
        let slack = (ROUNDING * (to - from)).max(1e-9);
        let outward = |base: f64, grain: f64| {
            // An end that is already round must not be moved by the error of its last bit.
            let [from, to] = [from, to].map(|end| (base + end) / grain);
            [(from + 1e-3).floor(), (to - 1e-3).ceil()].map(|end| end * grain - base)
        };
        let dates = || {
            let &(grain, form) = DATE_FORMS.iter().find(|(grain, _)| *grain <= slack)?;
            let [from, to] = outward(axis.epoch?, grain).map(|end| axis.date(end));
            Some(format!("{}..{}", from?.strftime(form), to?.strftime(form)))
        };
        dates().unwrap_or_else(|| {
            let power = slack.log10().floor();
            let [from, to] = outward(0.0, 10_f64.powf(power)).map(|end| end + 0.0);
            let places = (-power).max(0.0) as usize;
            format!("{from:.places$}..{to:.places$}")
        })
    }
}

/// A date with an offset is moved to UTC, as the log's own dates were.
fn date(text: &str) -> Option<DateTime> {
    if IS_LIGHT || text.parse::<f64>().is_ok() {
        return None;
    }
    let instant = text.parse::<jiff::Timestamp>().ok();
    instant.map(|instant| TimeZone::UTC.to_datetime(instant)).or_else(|| text.parse().ok())
}

fn number(text: &str) -> Option<f64> {
    let with_unit = |(unit, length): (&str, f64)| Some((text.strip_suffix(unit)?, length));
    let (number, length) = UNITS.into_iter().find_map(with_unit).unwrap_or((text, 1.0));
    Some(number.trim().parse::<f64>().ok()? * length).filter(|value| value.is_finite())
}
