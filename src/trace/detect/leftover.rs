//! Which of the columns without a role may be readings, and which of those move together.

use super::profile::Behaviour;
use super::view::{Names, View};
use crate::numeric::order::Order;
use crate::trace::Role;
use crate::trace::check::{correlation, family};
use crate::trace::format::Span;
use crate::trace::sensors::quantity;
use crate::trace::value::{Content, name};

/// Columns whose ranks correlate this well may be sensors of one signal.
const TOGETHER: f64 = 0.8;
const CLOSELY: f64 = 0.95;
const EXACTLY: f64 = 0.99;
/// A table this short may list the points of a calibration, in rising order of the reference.
const MOST_POINTS: usize = 50;
/// The last words of headers over whole numbers that name or count, and measure nothing.
const IDENTIFIERS: [&str; 7] = ["id", "addr", "address", "seq", "index", "idx", "counter"];
/// Objects whose fields describe a radio message, and not what it carried.
const ENVELOPES: [&str; 5] = ["metadata", "settings", "networkids", "rxinfo", "txinfo"];
/// Comparing every column with every other is kept to this many.
const MOST_COMPARED: usize = 40;

/// The `free` columns that a role takes if it takes all that are left.
pub fn of(role: &Role, free: &[usize], names: &Names, view: &View) -> Vec<usize> {
    let Span::Rest(except) = role.span else { return Vec::new() };
    let except: Vec<String> = except.iter().map(|name| name::folded(name)).collect();
    let sample = &view.sample;
    // A network server wraps each reading in nested fields about its delivery.
    let is_envelope = |column: usize| {
        let Some((path, _)) = names.written[column].rsplit_once('.') else { return false };
        let is_of_radio = ENVELOPES.iter().any(|word| name::folded(path).contains(word));
        is_of_radio || except.contains(&names.spellings[column][2])
    };
    let is_left = |&column: &usize| {
        // A column may be empty at first, if its sensor was switched on late.
        let content = sample.contents[column];
        let may_fill = content == Content::Empty && !sample.is_all && view.has_header();
        let is_index = |name: &String| name.is_empty() || name.starts_with("Unnamed:");
        (content.is_numeric() || may_fill)
            && !sample.header().get(column).is_some_and(is_index)
            && !except.contains(&names.spellings[column][1])
            && !is_envelope(column)
    };
    let left: Vec<usize> = free.iter().copied().filter(is_left).collect();
    if role.key == "value" { measurements(left, names, view) } else { left }
}

/// `columns` without the counters, times, ids, flags and constants that stand beside real signals.
fn measurements(columns: Vec<usize>, names: &Names, view: &View) -> Vec<usize> {
    let behaviour = |column: usize| view.profiles[column].behaviour;
    let of_kind = |wanted| columns.iter().copied().filter(move |&each| behaviour(each) == wanted);
    let mut signals: Vec<usize> = of_kind(Behaviour::Signal).take(MOST_COMPARED).collect();
    if signals.is_empty() {
        // In a bath that only warms, every sensor advances as a time does.
        signals = of_kind(Behaviour::Time).take(MOST_COMPARED).collect();
    }
    let is_kin = |column: usize, signal: usize| {
        view.has_header() && family(&names.written[column]) == family(&names.written[signal])
    };
    let reads_like = |column: usize, signal: usize| {
        let levels = view.profiles[column].level().zip(view.profiles[signal].level());
        levels.is_some_and(|((own, _), (middle, sd))| {
            (own - middle).abs() <= (3.0 * sd).max(middle.abs() / 4.0)
        })
    };
    // A reference that is set in steps has few values, and yet the sensors follow it closely.
    let is_followed = |column: usize, signal: usize| {
        let profile = &view.profiles[column];
        let numbers_rows = profile.values().windows(2).any(|pair| pair[1] - pair[0] == 1.0);
        let r = correlation(&profile.beside(&view.profiles[signal])).unwrap_or(0.0);
        let is_coarse_copy = r >= TOGETHER && reads_like(column, signal) && !profile.is_cyclic();
        let is_staircase = r.abs() >= CLOSELY
            && profile.distinct > 4
            && profile.repeats()
            && (!numbers_rows || r.abs() >= EXACTLY);
        let is_point = r.abs() >= CLOSELY
            && profile.content == Content::Number
            && profile.filled <= MOST_POINTS;
        is_staircase || is_point || is_coarse_copy && behaviour(column) != Behaviour::Counter
    };
    let is_identifier = |column: usize| {
        let words = name::words(&names.written[column]);
        view.profiles[column].content == Content::Integer
            && words.last().is_some_and(|word| IDENTIFIERS.contains(&word.as_str()))
    };
    let any_signal = |test: &dyn Fn(usize) -> bool| signals.iter().any(|&signal| test(signal));
    let is_measurement = |&column: &usize| match behaviour(column) {
        _ if is_identifier(column) => false,
        Behaviour::Signal | Behaviour::Empty => true,
        _ if signals.is_empty() || signals.contains(&column) => true,
        _ if quantity::of(&names.written[column]).is_some() => true,
        Behaviour::Flag => false,
        Behaviour::Counter => any_signal(&|signal| is_followed(column, signal)),
        // A sensor may be stuck, or so coarse that it shows only a few values.
        Behaviour::Id => {
            any_signal(&|signal| is_kin(column, signal) || is_followed(column, signal))
        }
        _ => any_signal(&|signal| {
            is_kin(column, signal) || reads_like(column, signal) || is_followed(column, signal)
        }),
    };
    columns.iter().copied().filter(is_measurement).collect()
}

/// The groups of two or more `columns` that move together, where no names say that they measure
/// different things. The largest comes first.
pub fn groups(columns: &[usize], view: &View) -> Vec<Vec<usize>> {
    let quantity = |column: usize| quantity::of(&view.names.written[column]);
    let agree = |a: usize, b: usize| {
        let pairs = view.profiles[a].beside(&view.profiles[b]);
        quantity(a).zip(quantity(b)).is_none_or(|(a, b)| a == b)
            && correlation(&pairs).is_some_and(|r| r >= TOGETHER)
    };
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for &column in columns.iter().filter(|_| columns.len() <= MOST_COMPARED) {
        match groups.iter_mut().find(|group| group.iter().all(|&other| agree(column, other))) {
            Some(group) => group.push(column),
            None => groups.push(vec![column]),
        }
    }
    groups.retain(|group| group.len() > 1);
    groups.order_by_key(|group| std::cmp::Reverse(group.len()));
    groups
}
