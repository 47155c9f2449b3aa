//! The physical quantity that a column's name stands for.

use crate::trace::value::name;

pub const TEMPERATURE: &str = "temperature";

/// Each quantity with the words for it. The first that fits is taken, so the narrower come first.
const WORDS: &[(&str, &[&str])] = &[
    ("dew point", &["dew", "dewpoint", "dp", "td", "dewpt"]),
    ("soil", &["soil"]),
    ("vapour pressure", &["vapour", "vapor", "vap", "vpd"]),
    (
        "humidity",
        &["humidity", "hum", "humid", "rh", "rhum", "relhum", "feuchte", "luftfeuchtigkeit"],
    ),
    (TEMPERATURE, &["temp", "tmp", "ta", "tair", "tempc", "tempf", "degc", "celsius"]),
    ("pressure", &["pressure", "press", "pres", "baro", "p"]),
    ("light", &["light", "lux", "illuminance", "luminosity"]),
    ("voltage", &["voltage", "volt", "volts", "battery", "batt", "vbat", "vcc"]),
    ("O3", &["o3", "ozone"]),
    ("NO2", &["no2"]),
    ("SO2", &["so2"]),
    ("CO2", &["co2"]),
    ("CO", &["co"]),
    ("PM2.5", &["pm25", "pm2"]),
    ("PM10", &["pm10"]),
];

/// Words that make a temperature that of the logger itself.
const INTERNAL: [&str; 6] = ["internal", "cpu", "chip", "board", "panel", "ptemp"];

pub fn of(header: &str) -> Option<&'static str> {
    let (bare, unit) = name::split_unit(header);
    let words = name::words(bare);
    // temp3 and AM2320RH carry a sensor's number.
    let is_word = |known: &str| {
        words.iter().any(|word| {
            word == known
                || known.len() > 1
                    && !known.ends_with(['o', '2'])
                    && word.split(|c: char| c.is_ascii_digit()).any(|part| part == known)
        })
    };
    let named = WORDS
        .iter()
        .find(|(_, known)| known.iter().any(|known| is_word(known)))
        .map(|(quantity, _)| *quantity);
    let is_temperature =
        words.iter().any(|word| spells_temperature(word)) || matches!(unit, Some("°C" | "°F"));
    match named.or(is_temperature.then_some(TEMPERATURE)) {
        Some(TEMPERATURE) if INTERNAL.iter().any(|word| is_word(word)) => {
            Some("internal temperature")
        }
        other => other,
    }
}

/// Whether motes log it as a signal, and not only beside their other work.
pub fn is_environmental(quantity: &str) -> bool {
    !matches!(quantity, "voltage" | "internal temperature")
}

/// "temperature" in many languages, and with letters dropped or swapped.
fn spells_temperature(word: &str) -> bool {
    let word = word.trim_end_matches(|c: char| c.is_ascii_digit());
    word.contains("temperat")
        || word.contains("températ")
        || word.starts_with("te") && word.ends_with("ture") && word.contains('p') && word.len() >= 9
}

/// Which statistic of an interval a column holds, the best to calibrate first: the plain reading,
/// the mean, and then the extremes and the spread.
pub fn statistic(header: &str) -> u8 {
    let words = name::words(header);
    let has = |known: &[&str]| words.iter().any(|word| known.contains(&word.as_str()));
    if has(&["max", "min", "maximum", "minimum", "std", "stdev", "stddev", "sd"]) {
        2
    } else {
        u8::from(has(&["avg", "mean", "average"]) && words.len() > 1)
    }
}

pub fn names_reference(text: &str) -> bool {
    name::words(text).iter().any(|word| matches!(word.as_str(), "ref" | "reference"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headers_name_their_quantity() {
        for header in [
            "Temp",
            "T_probe (°C)",
            "AirTemperature_degC_Avg",
            "Temperatur",
            "Tempreature",
            "dht_Ta",
            "temp12",
        ] {
            assert_eq!(of(header), Some(TEMPERATURE), "{header}");
        }
        let others = ["DewPoint (°C)", "SHT31RH", "PM2.5 (µg/m³)", "co2_ppm", "CPU temp"]
            .map(|header| of(header).unwrap());
        assert_eq!(others, ["dew point", "humidity", "PM2.5", "CO2", "internal temperature"]);
        assert_eq!(["kitchen", "p1", "template", "co1"].map(of), [None; 4]);
    }
}
