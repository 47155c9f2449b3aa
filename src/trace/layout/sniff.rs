//! Finding a file's layout: the one under which most of its text reads as numbers and times.

use std::collections::HashMap;

use super::{Cells, Layout, Outcome, Prefix, Splitter, Syntax, capture, json};
use crate::numeric::order::Order;
use crate::trace::limits;
use crate::trace::value::Content;

/// The lines that each layout is tried on.
const TRIAL_LINES: usize = 60;
/// Spaces also part a date from its time and "Room 1" from its name, so they must win clearly.
const SPACES_HANDICAP: f64 = 0.8;
/// A key that is this much rarer than the commonest belongs to debug output.
const RARE_KEY: usize = 20;
/// A layout must explain one line in this many to count in full.
const RARE_RECORD: usize = 30;

/// In order of preference.
const POSITIONAL: [Syntax; 5] = [
    Syntax::Delimited(b'\t'),
    Syntax::Delimited(b';'),
    Syntax::Delimited(b','),
    Syntax::Delimited(b'|'),
    Syntax::Spaces,
];

/// The best layout, behind the `given` prefix if the mapping has one.
pub fn layout(lines: &[&str], given: Option<Prefix>) -> Layout {
    let has_digit =
        |line: &&str| line.bytes().any(|byte| byte.is_ascii_digit()) && !line.starts_with('#');
    let is_headed = given.is_none() && is_headed_table(lines);
    let lines: Vec<&str> = lines.iter().copied().filter(has_digit).collect();
    // An odd stride does not fall into step with alternating kinds of line.
    let trial: Vec<&str> = lines.iter().copied().step_by((lines.len() / TRIAL_LINES) | 1).collect();
    let commas = Layout::behind(given.clone().unwrap_or(Prefix::None), Syntax::Delimited(b','));
    let mut best = (0.0, commas);
    for mut layout in candidates(&trial, given) {
        layout.keys = keys(&layout, &trial);
        let score = score(&layout, &trial);
        // Under a header, "mote:7" is a cell and not a field.
        let is_cell = is_headed && layout.keys.len() == 1;
        if score > best.0 && !is_cell {
            best = (score, layout);
        }
    }
    Layout { keys: keys(&best.1, &lines), ..best.1 }
}

/// Whether a line of words heads rows that have as many separators, and no sign of named fields.
fn is_headed_table(lines: &[&str]) -> bool {
    let [header, rows @ ..] = lines else { return false };
    let heads = |separator: char| {
        let count = |line: &str| line.matches(separator).count();
        let is_row =
            |row: &&str| count(row) == count(header) && !row.contains('=') && !row.contains(": ");
        count(header) > 1 && rows.iter().take(TRIAL_LINES).all(is_row)
    };
    !header.contains(':') && [',', ';', '\t'].into_iter().any(heads)
}

fn candidates(lines: &[&str], given: Option<Prefix>) -> Vec<Layout> {
    use Prefix::{BareTime, MarkedTime, Spelt, TimeAndNode};
    let usual =
        [Prefix::None, TimeAndNode(';'), TimeAndNode('\t'), TimeAndNode(','), MarkedTime, BareTime];
    let mut layouts = Vec::new();
    for prefix in given.map_or_else(|| usual.to_vec(), |prefix| vec![prefix]) {
        let rests: Vec<&str> =
            lines.iter().filter_map(|line| prefix.strip(line, &mut |_| ())).collect();
        if 2 * rests.len() < lines.len() && !matches!(prefix, Spelt(_)) {
            continue;
        }
        let positional: &[Syntax] = match prefix {
            Spelt(_) if !rests.iter().any(|rest| rest.contains('\t')) => &POSITIONAL[1..],
            Prefix::None | MarkedTime | Spelt(_) => &POSITIONAL,
            TimeAndNode(';') => &POSITIONAL[2..],
            TimeAndNode('\t') if lines.iter().any(|line| line.contains("\tID:")) => {
                &POSITIONAL[1..]
            }
            _ => &[],
        };
        let named = if rests.iter().any(|rest| rest.contains("{\"") || rest.contains("{ \"")) {
            &[Syntax::Json, Syntax::KeyValue][..]
        } else {
            &[Syntax::KeyValue]
        };
        layouts.extend(
            positional.iter().chain(named).map(|&syntax| Layout::behind(prefix.clone(), syntax)),
        );
    }
    layouts
}

/// The keys of the lines' fields, in order of first appearance.
pub fn keys(layout: &Layout, lines: &[&str]) -> Vec<String> {
    if layout.syntax.is_positional() {
        return Vec::new();
    }
    let mut seen: HashMap<String, (usize, usize)> = HashMap::new();
    for rest in lines.iter().filter_map(|line| layout.prefix.strip(line, &mut |_| ())) {
        let mut note = |key: &str, _: &str| {
            let order = seen.len();
            seen.entry(key.into()).or_insert((order, 0)).1 += 1;
        };
        match layout.syntax {
            Syntax::Json => _ = json::fields(rest, &mut note),
            _ => capture::pairs(rest, &mut note),
        }
    }
    let commonest = seen.values().map(|(_, count)| *count).max().unwrap_or(0);
    let is_json = matches!(layout.syntax, Syntax::Json);
    let mut keys: Vec<_> = seen
        .into_iter()
        .filter(|(_, (_, count))| is_json || count * RARE_KEY > commonest)
        .collect();
    keys.order_by_key(|(_, (order, _))| *order);
    keys.into_iter().take(limits::COLUMNS + 1).map(|(key, _)| key).collect()
}

/// How many bytes the layout explains.
fn score(layout: &Layout, lines: &[&str]) -> f64 {
    let (mut splitter, mut cells) = (Splitter::new(layout), Cells::default());
    let lead = layout.prefix.names().len();
    let is_positional = layout.syntax.is_positional();
    let (mut total, mut records) = (0, 0);
    for line in lines {
        let has_tabs = !matches!(layout.syntax, Syntax::Delimited(b'\t')) || line.contains('\t');
        let is_record = splitter.split(line, &mut cells) == Outcome::Cells && has_tabs;
        let typed: Vec<usize> =
            (0..cells.len()).filter(|&index| Content::of(cells.get(index)).is_typed()).collect();
        let own = typed.iter().filter(|&&index| index >= lead).count();
        let counts = match (is_record, is_positional, lead) {
            (false, ..) => false,
            (_, true, 0) => cells.len() > 1,
            (_, true, _) => own > 1,
            (_, false, _) => own > 0,
        };
        records += usize::from(counts);
        // A node's name before named fields is explained too, though it is no number.
        if counts && !is_positional && lead == 2 && !typed.contains(&1) {
            total += cells.get(1).len();
        }
        for index in typed.into_iter().filter(|&index| counts || index < lead) {
            let key = index.checked_sub(lead).and_then(|index| layout.keys.get(index));
            total += cells.get(index).len() + key.map_or(0, |key| key.len() + 1);
        }
    }
    // Prefixes alone, with nothing behind them, are the first columns of a plain table.
    if records * RARE_RECORD < lines.len() {
        total = total.min(records);
    }
    let is_spaces = matches!((layout.syntax, &layout.prefix), (Syntax::Spaces, Prefix::None));
    total as f64 * if is_spaces { SPACES_HANDICAP } else { 1.0 }
}
