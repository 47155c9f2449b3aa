//! Serial captures: the prefix that a testbed or a terminal adds, and key=value fields.

use crate::trace::value::starts_like_number;

/// What stands before a node's own text on every line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefix {
    None,
    /// A time and a node, each followed by this separator, as FIT IoT-LAB and Cooja write.
    TimeAndNode(char),
    /// `[time] text`, or the Arduino monitor's `time -> text`.
    MarkedTime,
    /// A time and then a separator.
    BareTime,
}

impl Prefix {
    /// The names of the columns that it gives.
    pub fn names(self) -> &'static [&'static str] {
        match self {
            Self::None => &[],
            Self::TimeAndNode(_) => &["time", "node"],
            Self::MarkedTime | Self::BareTime => &["time"],
        }
    }

    /// Gives the prefix's cells to `cell` and returns the rest, if `line` has this prefix.
    #[inline]
    pub fn strip<'a>(self, line: &'a str, cell: &mut impl FnMut(&str)) -> Option<&'a str> {
        let (time, node, rest) = match self {
            Self::None => return Some(line),
            Self::TimeAndNode(separator) => {
                let (time, rest) = line.split_once(separator)?;
                let (node, rest) = rest.split_once(separator)?;
                (time, Some(node.trim().trim_start_matches("ID:")), rest)
            }
            Self::MarkedTime => {
                let bracketed = line.strip_prefix('[').and_then(|line| line.split_once(']'));
                let (time, rest) = bracketed.or_else(|| line.split_once(" -> "))?;
                (time, None, rest)
            }
            Self::BareTime => {
                let (time, rest) = line.split_at(value_length(line));
                (time.trim_end_matches(':'), None, rest)
            }
        };
        let is_field = |text: &str| text.contains(['=', '{']);
        if !starts_like_number(time.trim()) || is_field(time) || node.is_some_and(is_field) {
            return None;
        }
        cell(time);
        node.map(cell);
        Some(rest)
    }
}

/// Gives every `key=value` of `line` to `field`, and every `key: value` whose value is a number.
pub fn pairs(line: &str, field: &mut dyn FnMut(&str, &str)) {
    if let Some(node) = named_node(line) {
        field("node", node);
    }
    let mut rest = line;
    while let Some(at) = rest.find(['=', ':']) {
        let before = rest[..at].trim_end();
        let key = &before
            [before.trim_end_matches(|c: char| c.is_alphanumeric() || "_.-".contains(c)).len()..];
        let after = rest[at + 1..].trim_start();
        // In "a= b=2" the first value is missing.
        let is_detached =
            after.len() < rest.len() - at - 1 && after[..value_length(after)].contains('=');
        if !key.starts_with(char::is_alphabetic)
            || is_detached
            || rest[at..].starts_with(':') && !starts_like_number(after)
        {
            rest = after;
            continue;
        }
        let quoted = after.strip_prefix('"').and_then(|open| open.split_once('"'));
        let (value, remainder) = quoted.unwrap_or_else(|| after.split_at(value_length(after)));
        field(key, value);
        rest = remainder;
    }
}

/// The id in a line that begins "Node 3:" or "[mote 3]".
fn named_node(line: &str) -> Option<&str> {
    let (word, rest) = line.trim_start_matches([' ', '[']).split_once(' ')?;
    let (id, _) = rest.split_once([':', ']', ',', ' '])?;
    let is_node = ["node", "mote", "sensor"].iter().any(|known| word.eq_ignore_ascii_case(known));
    (is_node && starts_like_number(id)).then_some(id)
}

/// The length of the value that begins `text`. It may hold a decimal comma, and the space between
/// a date and its time.
fn value_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let is_digit = |at: usize| bytes.get(at).is_some_and(u8::is_ascii_digit);
    let ends = |&at: &usize| match bytes[at] {
        b',' => !is_digit(at + 1),
        b' ' => !(is_digit(at + 1) && is_digit(at + 2) && bytes.get(at + 3) == Some(&b':')),
        byte => b"\t;|&)]}".contains(&byte),
    };
    (0..bytes.len()).find(ends).unwrap_or(bytes.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_stand_among_words() {
        let mut found = Vec::new();
        let line = r#"INFO: at=2024-03-05 10:00:00, t = 21,5 gap= RH: 40% name="a b" state: up"#;
        pairs(line, &mut |key, value| found.push(format!("{key}>{value}")));
        assert_eq!(found[..2], ["at>2024-03-05 10:00:00", "t>21,5"]);
        assert_eq!(found.last().unwrap(), "name>a b");
    }
}
