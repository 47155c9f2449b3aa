//! Patterns for what firmware prints, found from the lines or from the fields that a user points at.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use super::tokens::{Class, Field, Token, tokens};
use crate::numeric::order::Order;
use crate::trace::error::quoted;
use crate::trace::sensors::quantity;
use crate::trace::table::unix_unit;
use crate::trace::value::{name, unit};
use crate::trace::{ImportError, registry};

/// The fewest lines, and the least share of them, that show a kind of line to repeat.
const FEWEST_LINES: usize = 3;
const LEAST_SHARE: f64 = 0.05;
/// The kinds of line that are offered, commonest first.
const MOST_KINDS: usize = 3;
/// Longer lines are tables or dumps, and not messages.
const LONGEST_LINE: usize = 1_000;
/// Keeps a pattern from taking the first digits of a longer, garbled number.
const END_OF_VALUE: &str = r"(?:$|[^\w.])";

/// Lines that one `printf` could have written.
pub(super) struct Message {
    pub pattern: String,
    /// The place of each of its lines among those given.
    pub lines: Vec<usize>,
    pub fields: usize,
    /// How many of its fields differ between lines, and how many of those are numbers.
    pub varying: usize,
    pub varying_numbers: usize,
    /// How many of its fields have a word before them that names them.
    pub labelled: usize,
    /// Whether words stand before its first named field, other than that field's name.
    pub has_leading_words: bool,
}

/// The commonest kinds of line that have numbers in them.
pub(super) fn messages(lines: &[&str]) -> Vec<Message> {
    let short = lines.iter().map(|line| if line.len() <= LONGEST_LINE { *line } else { "" });
    let all: Vec<Vec<Token>> = short.map(tokens).collect();
    let mut by_outline: BTreeMap<Vec<Option<&str>>, Vec<usize>> = BTreeMap::new();
    for (index, tokens) in all.iter().enumerate().filter(|(_, it)| it.iter().any(Token::is_value)) {
        let outline = tokens.iter().map(|token| (!token.is_value()).then_some(token.text));
        by_outline.entry(outline.collect()).or_default().push(index);
    }
    let mut groups: Vec<_> = by_outline.into_iter().collect();
    groups.order_by_key(|(_, members)| (std::cmp::Reverse(members.len()), members[0]));
    let fewest = FEWEST_LINES.max((LEAST_SHARE * lines.len() as f64) as usize);
    let mut messages = Vec::new();
    while !groups.is_empty() {
        let (mut outline, mut members) = groups.remove(0);
        let mut open = None;
        groups.retain(|(other, others)| {
            let place = only_difference(&outline, other, &all[members[0]], &all[others[0]], open);
            if let Some(place) = place {
                // One word may vary, as a node's name does. With two, it is another message.
                if outline[place].take().is_some() {
                    open = Some(place);
                }
                members.extend(others);
            }
            place.is_none()
        });
        if members.len() >= fewest {
            members.sort_unstable();
            let rows: Vec<&[Token]> = members.iter().map(|&index| all[index].as_slice()).collect();
            messages.push(message(lines[members[0]], &rows, members.clone()));
        }
    }
    messages.retain(|message| message.varying_numbers > 0);
    messages.order_by_key(|message| std::cmp::Reverse(message.lines.len()));
    messages.truncate(MOST_KINDS);
    messages
}

/// The one word in which two outlines differ. If a word has been found to vary, it is `open`, and
/// no other word may.
fn only_difference(
    outline: &[Option<&str>],
    other: &[Option<&str>],
    tokens: &[Token],
    other_tokens: &[Token],
    open: Option<usize>,
) -> Option<usize> {
    let mut places = (0..outline.len().min(other.len())).filter(|&at| outline[at] != other[at]);
    let place =
        places.next().filter(|_| outline.len() == other.len() && places.next().is_none())?;
    let are_words = [tokens, other_tokens].iter().all(|line| line[place].class != Class::Sign);
    (are_words && (open.is_none() || outline[place].is_none())).then_some(place)
}

/// The message that `rows` are lines of, the first of which is `line`.
fn message(line: &str, rows: &[&[Token]], lines: Vec<usize>) -> Message {
    // A lone sign at the end, such as a *, is often a mark that only some lines have.
    let first = match rows[0] {
        [kept @ .., last]
            if last.class == Class::Sign && line[..last.span.start].ends_with(' ') =>
        {
            kept
        }
        whole => whole,
    };
    let column = |place: usize| rows.iter().map(|row| &row[place]).collect::<Vec<_>>();
    let varies = |place: usize| rows.iter().any(|row| row[place].text != first[place].text);
    let is_assigned = |place: usize| place > 0 && ["=", ":"].contains(&first[place - 1].text);
    let is_key = |place: usize| first.get(place + 1).is_some_and(|next| next.text == "=");
    // In "Sensor 1: 20.5" the 1 belongs to the label, unless it differs from line to line.
    let numbers_label = |place: usize| {
        let is_word = place > 0 && first[place - 1].class == Class::Word;
        let has_value = first.get(place + 2).is_some_and(|next| next.class == Class::Number);
        is_word && has_value && is_assigned(place + 2) && !varies(place)
    };
    // A name that never varies, such as t1, is a label unless it stands where a value does.
    let is_field = |place: usize| match first[place].class {
        Class::Number if numbers_label(place) => false,
        Class::Time | Class::Number => true,
        Class::Name => varies(place) || is_assigned(place) && !is_key(place),
        Class::Word | Class::Sign => varies(place),
    };
    let mut message = Message {
        pattern: r"^\s*".into(),
        lines,
        fields: 0,
        varying: 0,
        varying_numbers: 0,
        labelled: 0,
        has_leading_words: false,
    };
    let (mut names, mut unclaimed) = (HashSet::new(), 0);
    for (place, token) in first.iter().enumerate() {
        if place > 0 {
            let gaps = rows.iter().filter(|row| row[place - 1].span.end < row[place].span.start);
            let is_padded = token.class == Class::Number || gaps.clone().next().is_some();
            let is_parted = gaps.count() == rows.len()
                && [token, &first[place - 1]].iter().all(|token| token.class != Class::Sign);
            message.pattern += gap(is_parted, is_padded);
        }
        if !is_field(place) {
            message.pattern += &regex_lite::escape(token.text);
            continue;
        }
        let field = Field::of(&column(place));
        let before = &first[unclaimed.min(place)..place];
        let (unit, unit_end) = unit_after(line, token, &field);
        let numbers: Vec<f64> =
            column(place).iter().filter_map(|it| it.text.parse().ok()).collect();
        let is_time = field.class == Class::Time || unix_unit(&numbers).is_some();
        // In "temperature 21.5" and "humidity 40" the word that varies is no node's name.
        let is_quantity =
            |token: &&Token| token.class == Class::Word && quantity::of(token.text).is_some();
        let mut choices = match labels(before) {
            _ if column(place).iter().any(is_quantity) => vec!["parameter".into()],
            none if none.is_empty() && names.contains("parameter") && !is_time => {
                vec!["value".into()]
            }
            labels => labels,
        };
        let is_labelled = !choices.is_empty();
        if message.labelled == 0 {
            let words = before.iter().filter(|token| token.class != Class::Sign).count();
            message.has_leading_words |= words > 1;
        }
        if !is_labelled {
            choices.push(if is_time {
                "time".into()
            } else {
                format!("field_{}", names.len() + 1)
            });
        }
        let name = distinct(choices, &mut names);
        let name = unit.map_or_else(|| name.clone(), |unit| format!("{name}_{}", spelling(unit)));
        message.pattern += &format!("(?<{name}>{}){}", field.expression, field.attached);
        message.fields += 1;
        message.labelled += usize::from(is_labelled);
        message.varying += usize::from(varies(place));
        message.varying_numbers += usize::from(varies(place) && field.class == Class::Number);
        unclaimed = first.partition_point(|token| token.span.start < unit_end);
    }
    if first.last().is_some_and(Token::is_value) {
        message.pattern += END_OF_VALUE;
    }
    message
}

/// The expression for what stands between two tokens.
fn gap(is_parted: bool, is_padded: bool) -> &'static str {
    match (is_parted, is_padded) {
        (true, _) => r"\s+",
        (false, true) => r"\s*",
        (false, false) => "",
    }
}

/// Names for the field that follows these tokens, best first.
fn labels(before: &[Token]) -> Vec<String> {
    let is_link = |token: &&Token| ["=", ":", "[", "(", "#", "\"", "'"].contains(&token.text);
    let links = before.iter().rev().take_while(is_link).count();
    let phrase = before.iter().rev().skip(links).take_while(|token| token.class != Class::Sign);
    let words: Vec<String> = phrase.map(|token| group_name(token.text)).collect();
    match words.as_slice() {
        [] => Vec::new(),
        // ESP-IDF begins each line with its level and the milliseconds since the start.
        [level] if links == 1 && before[before.len() - 1].text == "(" && level == "I" => {
            vec!["uptime_ms".into()]
        }
        [only] => vec![only.clone()],
        [number, word, ..] if number.starts_with('_') => vec![format!("{word}{number}")],
        // In "RX power: -69", unlike "got a packet from 3", the whole phrase is the name.
        [last, first] if links > 0 => vec![format!("{first}_{last}")],
        [last, first, ..] if is_role_name(&format!("{first}{last}")) => {
            vec![format!("{first}_{last}")]
        }
        [last, first, ..] => vec![last.clone(), format!("{first}_{last}")],
    }
}

/// Whether some lab knows a column by this name, as it does "local time".
fn is_role_name(phrase: &str) -> bool {
    let formats = registry::READERS.iter().flat_map(|reader| reader.formats);
    let mut aliases = formats.flat_map(|format| format.roles).flat_map(|role| role.aliases);
    let phrase = name::folded(phrase);
    aliases.any(|alias| name::folded(alias) == phrase)
}

/// The first of `choices` that is not taken, which it then is.
fn distinct(choices: Vec<String>, taken: &mut HashSet<String>) -> String {
    let numbered = (2..).map(|copy| format!("{}_{copy}", choices[0]));
    let mut names = choices.iter().cloned().chain(numbered);
    let name = names.find(|name| !taken.contains(name)).unwrap_or_default();
    taken.insert(name.clone());
    name
}

/// The unit that follows a number, and where the two end.
fn unit_after(line: &str, token: &Token, field: &Field) -> (Option<&'static str>, usize) {
    let end = token.span.end;
    if field.class != Class::Number || !field.attached.is_empty() {
        return (unit::known(field.attached), end);
    }
    let rest = line[end..].trim_start_matches(' ');
    let length =
        rest.find([' ', '\t', ',', ';', ')', ']', '}', '|', '"', '\'', '!']).unwrap_or(rest.len());
    let word = rest[..length].trim_end_matches('.');
    // In "x 1 m 2" the letter names the next number, and "in" is seldom inches.
    let next = rest[length..].trim_start_matches(' ');
    let is_label = next.starts_with(|c: char| c.is_ascii_digit() || "=:".contains(c));
    match unit::known(word).filter(|&unit| unit != "in" && !(is_label && word.len() == 1)) {
        Some(unit) => (Some(unit), line.len() - rest.len() + length),
        None => (None, end),
    }
}

/// A unit as the end of a group's name, which may hold only plain letters and digits.
fn spelling(symbol: &str) -> &str {
    match symbol {
        "µs" => "us",
        "°C" => "degC",
        "°F" => "degF",
        "K" => "kelvin",
        "%" => "percent",
        "µg/m³" => "ugm3",
        "V" => "volts",
        "d" => "days",
        plain => plain,
    }
}

fn group_name(text: &str) -> String {
    let plain = text.trim().replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    if plain.starts_with(|c: char| !c.is_ascii_digit()) { plain } else { format!("_{plain}") }
}

/// The bytes of each number, time and id in a line, which a user may point at.
pub fn line_fields(line: &str) -> Vec<Range<usize>> {
    let tokens = tokens(line);
    let is_field = |(place, token): &(usize, &Token)| {
        let is_key = tokens.get(place + 1).is_some_and(|next| next.text == "=");
        let is_assigned = *place > 0 && ["=", ":"].contains(&tokens[place - 1].text);
        match token.class {
            Class::Time | Class::Number => true,
            Class::Name => !is_key,
            Class::Word => is_assigned && !is_key,
            Class::Sign => false,
        }
    };
    tokens.iter().enumerate().filter(is_field).map(|(_, token)| token.span.clone()).collect()
}

/// The `pattern` that reads lines like `line`, with a column for each span under its name. A unit
/// that follows a number goes into the name of its column.
pub fn pattern_for(line: &str, fields: &[(Range<usize>, &str)]) -> Result<String, ImportError> {
    let tokens = tokens(line);
    let mut names: BTreeMap<usize, String> = BTreeMap::new();
    for (span, name) in fields {
        let place =
            tokens.iter().position(|it| it.span.start < span.end && span.start < it.span.end);
        let Some(place) = place.filter(|&place| tokens[place].class != Class::Sign) else {
            return Err(ImportError::new(format!(
                "Point at a number or a name for {}.",
                quoted(name)
            )));
        };
        let name = group_name(name);
        if names.values().any(|taken| *taken == name) || names.insert(place, name).is_some() {
            return Err(ImportError::new("Give each field one name, and each name one field."));
        }
    }
    let Some(&last) = names.keys().next_back() else {
        return Err(ImportError::new("Point at a number in the line, and say what it is."));
    };
    let open = line_fields(line);
    let mut pattern = String::from(r"^\s*");
    for (place, token) in tokens[..=last].iter().enumerate() {
        if let Some(previous) = place.checked_sub(1).map(|place| &tokens[place]) {
            let has_gap = previous.span.end < token.span.start;
            let is_parted = has_gap && previous.class != Class::Sign && token.class != Class::Sign;
            pattern += gap(is_parted, has_gap || token.class == Class::Number);
        }
        let field = Field::of(&[token]);
        // One line cannot show whether 1151 is a number or an id that has letters on other lines.
        let is_whole = token.text.bytes().all(|byte| byte.is_ascii_digit());
        let expression = if is_whole { r"[-+]?[\w.]+" } else { &field.expression };
        match names.get(&place) {
            Some(name) => {
                let has_unit = name::split_unit(name).1.is_some();
                let unit = unit_after(line, token, &field).0.filter(|_| !has_unit);
                let unit = unit.map_or(String::new(), |unit| format!("_{}", spelling(unit)));
                pattern += &format!("(?<{name}{unit}>{expression}){}", field.attached);
            }
            None if open.contains(&token.span) => pattern.extend([expression, field.attached]),
            None => pattern += &regex_lite::escape(token.text),
        }
    }
    Ok(pattern + END_OF_VALUE)
}
