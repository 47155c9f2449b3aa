//! Numbers and lists as people read them.

pub mod labels;

pub use labels::shortened;

/// Shown in place of a number that the data does not determine.
pub const UNKNOWN: &str = "–";

/// `value` to `digits` significant digits, with a real minus sign, and with a power of ten only
/// where it is very large or very small.
pub fn significant(value: f64, digits: usize) -> String {
    if !value.is_finite() {
        return UNKNOWN.into();
    }
    let (mantissa, exponent) = scientific(value, digits);
    if value == 0.0 {
        "0".into()
    } else if (-4..6).contains(&exponent) {
        fixed(value, usize::try_from(digits as i32 - 1 - exponent).unwrap_or(0))
    } else {
        format!("{}×10{}", mantissa.replace('-', "−"), superscript(exponent))
    }
}

/// `value` with this many decimals, a real minus sign and grouped thousands.
pub fn fixed(value: f64, decimals: usize) -> String {
    if !value.is_finite() {
        return UNKNOWN.into();
    }
    let digits = format!("{:.decimals$}", value.abs());
    let (whole, fraction) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
    let negative = value < 0.0 && digits.bytes().any(|digit| matches!(digit, b'1'..=b'9'));
    format!("{}{}{fraction}", if negative { "−" } else { "" }, grouped(whole))
}

/// An id as an item of a setting's comma list.
pub(crate) fn list_item(id: &str) -> String {
    id.replace(',', ";")
}

/// The decimals that show `margin` to two digits.
pub(crate) fn decimals(margin: f64) -> usize {
    (1.0 - margin.log10().floor()).clamp(0.0, 12.0) as usize
}

/// "1.0462 ± 0.0020": a margin to two digits and the value to the same place, or else to five digits.
pub fn plus_minus(value: f64, margin: Option<f64>) -> String {
    let Some(margin) = margin.filter(|&margin| margin > 0.0 && margin.is_finite()) else {
        return significant(value, 5);
    };
    let places = decimals(margin);
    format!("{} ± {}", fixed(value, places), fixed(margin, places))
}

/// The unit of time that suits a magnitude in seconds, and its length in seconds.
pub fn time_unit(seconds: f64) -> (&'static str, f64) {
    match seconds.abs() {
        s if s >= 259_200.0 => ("d", 86_400.0),
        s if s >= 7_200.0 => ("h", 3_600.0),
        s if s >= 300.0 => ("min", 60.0),
        s if s >= 0.999_5 || s == 0.0 => ("s", 1.0),
        s if s >= 0.999_5e-3 => ("ms", 1e-3),
        s if s >= 0.999_5e-6 => ("µs", 1e-6),
        _ => ("ns", 1e-9),
    }
}

/// A time to three digits in the unit that suits it: "12.3 ms".
pub fn seconds(seconds: f64) -> String {
    let (unit, length) = time_unit(seconds);
    quantity(seconds / length, unit)
}

/// Nanoseconds as seconds with all nine decimals, in plain ASCII: "-1712345678.003737623".
pub fn exact_seconds(nanos: i128) -> String {
    let sign = if nanos < 0 { "-" } else { "" };
    let size = nanos.unsigned_abs();
    format!("{sign}{}.{:09}", size / 1_000_000_000, size % 1_000_000_000)
}

/// A number to three digits with its unit: "0.237 °C".
pub fn quantity(value: f64, unit: &str) -> String {
    match significant(value, 3) {
        number if unit.is_empty() || !value.is_finite() => number,
        number => format!("{number}\u{a0}{unit}"),
    }
}

/// "77,308".
pub fn count(count: usize) -> String {
    grouped(&count.to_string())
}

/// "1 row", "77,308 rows". For nouns whose plural adds an s.
pub fn counted(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", count(number), if number == 1 { "" } else { "s" })
}

/// "1, 3 and 7", or "1, 3 and 12 more" where there are more than `limit`.
pub fn list(items: &[impl AsRef<str>], limit: usize) -> String {
    let mut words: Vec<String> = items.iter().take(limit).map(|s| s.as_ref().into()).collect();
    if items.len() > limit {
        words.push(format!("{} more", count(items.len() - limit)));
    }
    match words.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => words.concat(),
    }
}

/// "node 3", or "nodes 3, 4 and 9".
pub fn nodes(ids: &[&str]) -> String {
    format!("node{} {}", if ids.len() == 1 { "" } else { "s" }, list(ids, 6))
}

/// "⁻¹²".
pub fn superscript(exponent: i32) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |c: char| c.to_digit(10).map_or('⁻', |digit| DIGITS[digit as usize]);
    exponent.to_string().chars().map(raise).collect()
}

/// `value` to four digits in TeX.
pub fn tex_number(value: f64) -> String {
    if !value.is_finite() {
        return tex_text(UNKNOWN);
    }
    match scientific(value, 4) {
        (_, -3..5) => significant(value, 4).replace('−', "-").replace(',', r"\,"),
        (mantissa, exponent) => format!(r"{mantissa}\times 10^{{{exponent}}}"),
    }
}

/// As [`tex_number`], in brackets if negative, to follow an operator.
pub fn tex_term(value: f64) -> String {
    if value < 0.0 { format!("({})", tex_number(value)) } else { tex_number(value) }
}

/// Any text, a node's id for one, as TeX that shows it and does nothing else.
pub fn tex_text(text: &str) -> String {
    let escape = |c: char| match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!(r"\{c}"),
        '\\' => r"\textbackslash{}".into(),
        '^' => r"\textasciicircum{}".into(),
        '~' => r"\textasciitilde{}".into(),
        _ => c.into(),
    };
    format!(r"\text{{{}}}", text.chars().map(escape).collect::<String>())
}

/// The rounded mantissa and its power of ten.
fn scientific(value: f64, digits: usize) -> (String, i32) {
    let text = format!("{value:.*e}", digits.saturating_sub(1));
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (mantissa.into(), exponent.parse().unwrap_or(0))
}

fn grouped(digits: &str) -> String {
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_people_write_them() {
        assert_eq!(significant(-0.012_345, 3), "−0.0123");
        assert_eq!(significant(9.996, 3), "10.0");
        assert_eq!(significant(12_345.6, 3), "12,346");
        assert_eq!(significant(2.5e-7, 2), "2.5×10⁻⁷");
        assert_eq!(significant(f64::NAN, 3), UNKNOWN);
        assert_eq!(fixed(-0.001, 2), "0.00");
        assert_eq!(seconds(0.000_999_9), "1.00\u{a0}ms");
        assert_eq!(exact_seconds(-3_737_623), "-0.003737623");
        assert_eq!(counted(77_308, "row"), "77,308 rows");
    }

    #[test]
    fn long_lists_are_cut_short() {
        assert_eq!(list(&["a"], 3), "a");
        assert_eq!(list(&["a", "b", "c"], 3), "a, b and c");
        assert_eq!(list(&["a", "b", "c", "d"], 2), "a, b and 2 more");
    }

    #[test]
    fn tex_keeps_text_as_text() {
        assert_eq!(tex_text(r"a_}\b"), r"\text{a\_\}\textbackslash{}b}");
        assert_eq!(tex_term(-1.5e-6), r"(-1.500\times 10^{-6})");
    }
}
