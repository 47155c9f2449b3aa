//! The units that headers and cells name.

/// The unit of a counter whose rate must be known from elsewhere.
pub const TICKS: &str = "ticks";
/// The unit of a spreadsheet's dates: days from 30 December 1899.
pub const SERIAL: &str = "serial";

/// The symbol of each unit, then its other spellings in lower case.
const SPELLINGS: &[&[&str]] = &[
    &["ns", "nsec", "nanos", "nanoseconds"],
    &["µs", "μs", "us", "usec", "micros", "microseconds"],
    &["ms", "msec", "millis", "milliseconds"],
    &["s", "sec", "secs", "second", "seconds"],
    &["min", "mins", "minutes"],
    &["h", "hr", "hrs", "hours"],
    &["d", "days"],
    &[TICKS, "tick", "jiffies"],
    &[SERIAL],
    &["mm", "millimetres", "millimeters"],
    &["cm", "centimetres", "centimeters"],
    &["m", "metre", "metres", "meter", "meters"],
    &["km"],
    &["in", "inch", "inches"],
    &["ft", "feet"],
    &["°C", "°c", "ºc", "c", "degc", "deg c", "celsius", "℃", "*c"],
    &["°F", "°f", "ºf", "f", "degf", "deg f", "fahrenheit", "℉", "*f"],
    &["K", "k", "kelvin"],
    &["%", "percent", "pct", "%rh"],
    &["hPa", "hpa", "mbar"],
    &["kPa", "kpa"],
    &["Pa", "pa"],
    &["V", "v", "volts"],
    &["mV", "mv"],
    &["lx", "lux"],
    &["ppm"],
    &["ppb"],
    &["µg/m³", "μg/m³", "ug/m3", "µg/m3", "ugm3"],
    &["dBm", "dbm"],
    &["dB", "db"],
];

/// The symbol of a unit that is known under this spelling.
pub fn known(text: &str) -> Option<&'static str> {
    let lower = (text.len() <= 16).then(|| text.trim().to_lowercase())?;
    SPELLINGS
        .iter()
        .find(|spellings| spellings.contains(&lower.as_str()))
        .map(|spellings| spellings[0])
}

/// The symbol of a unit if it is known, and otherwise the text itself.
pub fn symbol(text: &str) -> &str {
    known(text).unwrap_or(text.trim())
}

/// The length of a unit of time.
pub fn nanoseconds(symbol: &str) -> Option<i64> {
    Some(match symbol {
        "ns" => 1,
        "µs" => 1_000,
        "ms" => 1_000_000,
        "s" => 1_000_000_000,
        "min" => 60_000_000_000,
        "h" => 3_600_000_000_000,
        "d" | SERIAL => super::NANOS_PER_DAY,
        _ => return None,
    })
}

/// The size of a unit of length.
pub fn metres(symbol: &str) -> Option<f64> {
    Some(match symbol {
        "mm" => 1e-3,
        "cm" => 1e-2,
        "m" => 1.0,
        "km" => 1e3,
        "in" => 0.0254,
        "ft" => 0.3048,
        _ => return None,
    })
}

/// Parts a cell such as `23.5 °C` into its number and its unit.
pub fn split_attached(text: &str) -> (&str, Option<&'static str>) {
    let number = text.trim_end_matches(|c: char| !c.is_ascii_digit());
    let suffix = &text[number.len()..];
    // Ids such as 1c and 0x2f end in a letter too.
    let is_id = suffix.len() == 1 && !number.contains(['.', ',']) && suffix != "%"
        || text.starts_with("0x");
    match if suffix.is_empty() || is_id { None } else { known(suffix) } {
        Some(unit) => (number, Some(unit)),
        None => (text, None),
    }
}
