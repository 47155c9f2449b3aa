//! Filling the roles that no header names outright, by how columns behave and by parts of names.

use std::cmp::Reverse;

use super::fit::Fit;
use super::plausible;
use super::profile::{Behaviour, FEWEST_ROWS, Profile};
use super::view::View;
use crate::numeric::order::Order;
use crate::trace::format::Span;
use crate::trace::mapping::FileMapping;
use crate::trace::sensors::quantity;
use crate::trace::value::{Content, name, unit};
use crate::trace::{Format, Kind, Role};

/// The formats that describe a kind of experiment. The others are one program's output.
const GENERAL: [&str; 12] = [
    "pairs",
    "events",
    "long",
    "wide",
    "parameters",
    "ranges",
    "rssi",
    "pair",
    "pair_rssi",
    "stamps",
    "offsets",
    "phase_errors",
];
/// The optional roles whose absence changes the result, and which are worth a guess.
const WEIGHTY: [&str; 6] = ["time", "node", "peer", "true", "tx", "rx"];
const DEVIATIONS: [&str; 9] =
    ["drift", "diff", "difference", "error", "err", "delta", "deviation", "lag", "skew"];
/// These bound the search, and keep a question short enough to read.
const MOST_CANDIDATES: usize = 6;
const MOST_GUESSES: usize = 4;
/// A kilometre in millimetres. Larger numbers with no name are stamps or counts.
const LONGEST_RANGE: f64 = 1e6;

/// A column, or none, for each role that was open.
#[derive(Clone, Default)]
pub struct Guess {
    pub columns: Vec<(&'static Role, Option<usize>)>,
    /// How strongly the columns' names point to their roles, in all.
    score: usize,
    /// Whether a name points to every role that it fills.
    pub is_hinted: bool,
    /// Whether a name points to every role that holds a measurement.
    pub names_measurement: bool,
    /// Whether it is hinted, and more strongly than any other guess.
    pub stands_out: bool,
}

pub fn is_general(format: &Format) -> bool {
    GENERAL.contains(&format.id)
}

/// The likeliest ways to fill the open roles of `fit`, best first. Each fills at least one.
/// `may_go_on` says that a column which is constant in the sample may change further down.
pub fn guesses(fit: &Fit, view: &View, said: &FileMapping, may_go_on: bool) -> Vec<Guess> {
    if !is_general(fit.format) || fit.mistake.is_some() {
        return Vec::new();
    }
    let is_open = |role: &&Role| {
        fit.playing(role.key).is_empty()
            && !said.columns.contains_key(role.key)
            && !matches!(role.span, Span::Rest(_))
            && (role.required || WEIGHTY.contains(&role.key))
            && (role.key != "time" || fit.playing("sample").is_empty())
    };
    let mut all = vec![Guess {
        is_hinted: true,
        names_measurement: fit.leftovers().is_empty(),
        ..Guess::default()
    }];
    for role in fit.format.roles.iter().filter(is_open) {
        let mut candidates = candidates(role, fit, view);
        // One end of every link may be the same device.
        let is_end = ["tx", "rx"].contains(&role.key);
        let may_be_constant = |column: usize, hint: usize| {
            let is_hub = role.required
                && (hint > 0
                    || view.profiles[column].content == Content::Text
                    || !view.has_header());
            role.kind != Kind::Id
                || if is_end { is_hub || may_go_on && role.required } else { may_go_on }
        };
        candidates.retain(|&(column, hint)| {
            may_be_constant(column, hint) || view.profiles[column].distinct > 1
        });
        candidates.truncate(MOST_CANDIDATES);
        if role.required || !candidates.is_empty() {
            all = all.iter().flat_map(|guess| guess.extended(role, &candidates)).collect();
        }
    }
    all.retain(|guess| guess.filled() > 0 && plausible::is_plausible(fit, guess, view));
    all.order_by_key(|guess| (Reverse(guess.score), Reverse(guess.filled()), guess.inversions()));
    // Leaving a role empty is no rival to filling it, where that is plausible.
    let fullest = all.first().map_or(0, Guess::filled);
    let runner_up = all.iter().skip(1).find(|guess| guess.filled() >= fullest);
    let bar = runner_up.map_or(0, |guess| guess.score);
    if let Some(best) = all.first_mut() {
        best.stands_out = best.is_hinted && best.score > bar;
    }
    all.truncate(MOST_GUESSES);
    all
}

impl Guess {
    fn extended(&self, role: &'static Role, candidates: &[(usize, usize)]) -> Vec<Self> {
        let is_free = |column: usize| self.columns.iter().all(|(_, own)| *own != Some(column));
        let free = candidates.iter().filter(|(column, _)| is_free(*column));
        let choices = free.map(|&(column, hint)| (Some(column), hint));
        let is_measurement = role.required && !matches!(role.kind, Kind::Id | Kind::Time);
        let with = |(column, hint): (Option<usize>, usize)| Self {
            columns: self.columns.iter().copied().chain([(role, column)]).collect(),
            score: self.score + hint,
            is_hinted: self.is_hinted && (column.is_none() || hint > 0),
            names_measurement: self.names_measurement
                && (!is_measurement || hint > 0 || role.key == "offset"),
            stands_out: false,
        };
        choices.chain((!role.required).then_some((None, 0))).map(with).collect()
    }

    fn filled(&self) -> usize {
        self.columns.iter().filter(|(_, column)| column.is_some()).count()
    }

    /// How far the columns are from the order of their roles, in which people tend to print them.
    fn inversions(&self) -> usize {
        let columns: Vec<usize> = self.columns.iter().filter_map(|(_, column)| *column).collect();
        let later = |at: usize| columns[at..].iter().filter(|&&other| other < columns[at]).count();
        (0..columns.len()).map(later).sum()
    }
}

/// The free columns that behave as `role` needs, each with the strength of its name's hint.
fn candidates(role: &Role, fit: &Fit, view: &View) -> Vec<(usize, usize)> {
    // A role that must be filled may take the column of one that need not be.
    let is_held = |column: &usize| {
        let mut holders = fit.filled().filter(|(_, columns)| columns.contains(column));
        holders.any(|(holder, _)| {
            holder.required
                || !role.required
                || holder.kind == Kind::Id
                || ["time", "true"].contains(&holder.key)
        })
    };
    let is_free = |column: &usize| fit.leftovers().contains(column) || !is_held(column);
    // Whole distances that come in blocks behave as ids do, but their names give them away.
    let is_measured = |column: &usize| {
        let header = &view.names.written[*column];
        let mut measures =
            fit.format.roles.iter().filter(|other| other.kind == Kind::Number && !other.whole);
        let has_unit = name::split_unit(header).1.and_then(unit::known).is_some();
        hint(role, fit.format.roles, header) < 2
            && (has_unit || measures.any(|other| hint(other, &[], header) > 0))
    };
    let is_free =
        |column: &usize| is_free(column) && !(role.kind == Kind::Id && is_measured(column));
    let free = (0..view.profiles.len()).filter(is_free);
    let suited = free.filter(|&column| behaves_as(role, column, view));
    let mut found: Vec<(usize, usize)> = suited
        .map(|column| (column, hint(role, fit.format.roles, &view.names.written[column])))
        .collect();
    found.order_by_key(|&(_, hint)| Reverse(hint));
    found
}

fn behaves_as(role: &Role, column: usize, view: &View) -> bool {
    let (profile, header) = (&view.profiles[column], &view.names.written[column]);
    let is_reading = view.has_header() && quantity::of(header).is_some();
    match (role.key, role.kind) {
        ("value", _) => profile.behaviour == Behaviour::Signal,
        _ if is_reading => false,
        ("event" | "frame", _) => {
            profile.content == Content::Integer && profile.distinct > 2 && !profile.hovers()
        }
        ("parameter", _) => {
            let names_quantity = |(_, cell): (usize, &str)| quantity::of(cell).is_some();
            profile.behaviour == Behaviour::Id && view.sample.column(column).any(names_quantity)
        }
        ("tx" | "rx", _) => {
            profile.could_name()
                && !(profile.behaviour == Behaviour::Counter && profile.is_in_blocks())
        }
        (_, Kind::Id) => profile.could_name(),
        ("measured" | "true", _)
            if profile.level().is_some_and(|(level, _)| level > LONGEST_RANGE) =>
        {
            false
        }
        (_, Kind::Time) => profile.content.is_numeric() && is_clock(profile, view),
        (_, Kind::Stamp) if !has_many_digits(column, view) => false,
        // The stamps of nodes that take turns need not advance from row to row.
        (_, Kind::Stamp) => {
            is_clock(profile, view)
                || !profile.repeats() && profile.content.is_numeric() && !profile.hovers()
        }
        // A true distance may stand still, or go up in steps.
        ("true", _) => profile.content.is_numeric() && profile.behaviour != Behaviour::Flag,
        // Any signal would pass for an offset, so its name must speak of a deviation in time.
        ("offset", _) => {
            let (bare, symbol) = name::split_unit(header);
            let is_time =
                symbol.is_some_and(|it| it == unit::TICKS || unit::nanoseconds(it).is_some());
            is_time && name::words(bare).iter().any(|word| DEVIATIONS.contains(&word.as_str()))
        }
        (_, Kind::Number | Kind::Duration) => {
            let is_coarse = profile.behaviour == Behaviour::Id
                && (!profile.could_name() || hint(role, &[], header) > 0);
            let is_measured = profile.behaviour == Behaviour::Signal || is_coarse;
            profile.content.is_numeric() && is_measured
        }
        (_, Kind::Text) => false,
    }
}

/// A clock that is worth comparing counts far more finely than a thermometer reads.
fn has_many_digits(column: usize, view: &View) -> bool {
    const FEWEST_DIGITS: usize = 5;
    let is_long = |cell: &String| cell.bytes().filter(u8::is_ascii_digit).count() >= FEWEST_DIGITS;
    view.sample.share(|cells| cells.get(column).is_some_and(is_long)) > 0.5
}

/// Whether a column advances, as a whole or for each of the nodes that some other column names.
fn is_clock(profile: &Profile, view: &View) -> bool {
    let mut ids = view.profiles.iter().filter(|each| each.could_name()).take(MOST_CANDIDATES);
    profile.distinct >= FEWEST_ROWS / 2
        && profile.behaviour != Behaviour::Id
        && (profile.advances(None) || ids.any(|ids| profile.advances(Some(ids))))
}

/// 2 if a header has the words of a name that only this role has, 1 if another role shares that
/// name or the header has only a fitting unit, and otherwise 0.
fn hint(role: &Role, roles: &[Role], header: &str) -> usize {
    let (bare, symbol) = name::split_unit(header);
    let numberless = |word: &String| word.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
    let mut words = name::words(bare);
    words.extend(words.iter().map(numberless).collect::<Vec<_>>());
    let is_within = |alias: &&str| {
        alias.len() > 1 && name::words(alias).iter().all(|word| words.contains(word))
    };
    let is_shared = |alias: &str| {
        let mut others = roles.iter().filter(|other| other.key != role.key);
        ["id", "name"].contains(&alias) || others.any(|other| other.aliases.contains(&alias))
    };
    let names = role.aliases.iter().copied().chain([role.key]).filter(is_within);
    let has_unit = symbol.is_some_and(|symbol| match role.key {
        "measured" => unit::metres(symbol).is_some(),
        // Beside a range, another length may be a filtered copy. Beside a level it is the truth.
        "true" if role.required && roles.iter().all(|other| other.key != "measured") => {
            unit::metres(symbol).is_some()
        }
        "rssi" => symbol == "dBm",
        _ => false,
    });
    names.map(|alias| if is_shared(alias) { 1 } else { 2 }).max().unwrap_or(usize::from(has_unit))
}
