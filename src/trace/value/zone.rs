//! Time zones as users and files state them.

use jiff::fmt::strtime;
use jiff::tz::{Offset, TimeZone};

/// The abbreviations that mean one offset, in hours, wherever they are used.
const ABBREVIATIONS: [(&str, i32); 15] = [
    ("WET", 0),
    ("WEST", 1),
    ("CET", 1),
    ("CEST", 2),
    ("EET", 2),
    ("EEST", 3),
    ("JST", 9),
    ("EST", -5),
    ("EDT", -4),
    ("CDT", -5),
    ("MST", -7),
    ("MDT", -6),
    ("PST", -8),
    ("PDT", -7),
    ("HST", -10),
];

/// Seconds ahead of UTC, from `Z`, `UTC`, `+02:00`, `-0500`, `GMT+2` or `CEST`.
pub fn offset(text: &str) -> Option<i32> {
    // RFC 9557 adds the zone's name to the offset: +01:00[Europe/Paris].
    let text = text.split_once('[').map_or(text, |(offset, _)| offset).trim();
    let signed = ["UTC", "GMT", "Z", "z"].iter().find_map(|name| text.strip_prefix(name));
    let signed = match signed.map(str::trim_start) {
        Some("") => return Some(0),
        other => other.unwrap_or(text),
    };
    let Some(digits) = signed.strip_prefix(['+', '-']) else {
        return ABBREVIATIONS.iter().find(|(name, _)| *name == text).map(|(_, hours)| hours * 3600);
    };
    let parse =
        |pattern: &str, text: &str| Some(strtime::parse(pattern, text).ok()?.offset()?.seconds());
    match digits.len() {
        1 => parse("%z", &format!("{}0{digits}00", &signed[..1])),
        2 => parse("%z", &format!("{signed}00")),
        4 if digits.contains(':') => parse("%:z", &format!("{}0{digits}", &signed[..1])),
        4 => parse("%z", signed),
        _ => parse("%:z", signed),
    }
}

/// The zone with an IANA name such as `Europe/Berlin`, or with a fixed [`offset`].
pub fn named(text: &str) -> Option<TimeZone> {
    offset(text).and_then(fixed).or_else(|| TimeZone::get(text.trim()).ok())
}

pub fn fixed(seconds: i32) -> Option<TimeZone> {
    Offset::from_seconds(seconds).ok().map(TimeZone::fixed)
}

/// The offset that a header or a title mentions: "Time (UTC)", "Date Time, GMT-07:00".
pub fn mentioned(text: &str) -> Option<i32> {
    let upper = text.to_ascii_uppercase();
    let at = upper.find("UTC").or_else(|| upper.find("GMT"))?;
    let rest = upper[at + 3..].trim_start_matches(' ');
    let length =
        rest.bytes().take_while(|byte| byte.is_ascii_digit() || b"+-:".contains(byte)).count();
    let is_word = upper[..at].ends_with(char::is_alphabetic)
        || upper[at + 3..].starts_with(char::is_alphabetic);
    match rest.starts_with(['+', '-']) {
        _ if is_word => None,
        true => offset(&rest[..length]),
        false => Some(0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offsets_in_their_usual_spellings() {
        let minutes = ["Z", "+05:30", "-0500", "GMT+2", "-03", "CEST", "UTC+5:45"]
            .map(|text| offset(text).unwrap() / 60);
        assert_eq!(minutes, [0, 330, -300, 120, -180, 120, 345]);
        assert_eq!(mentioned("(UTC-05:00) Eastern Time"), Some(-18_000));
        assert_eq!([mentioned("time_utc"), mentioned("Dutch time")], [Some(0), None]);
    }
}
