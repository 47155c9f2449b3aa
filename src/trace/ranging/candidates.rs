//! The columns that could play each role, by what their headers say and their values bear out.

use std::collections::{HashMap, HashSet};

use super::formats::{RX, TX};
use super::heading::{Form, Heading, Meaning};
use crate::numeric::order::Order;
use crate::numeric::stats::{median, median_and_sd, quantiles};
use crate::trace::Sample;
use crate::trace::value::{Content, Mark, name, unit};

/// What a receiver can report, in dBm.
const DBM: std::ops::Range<f64> = -150.0..-5.0;

/// Two readings of one link differ by noise if they are within this share of each other.
const NOISE: f64 = 0.1;

/// A surveyed distance turns back by so little in at most this share of the rows.
const MAX_NOISY_SHARE: f64 = 0.2;

/// A column could name devices if each of its values fills this many rows on average.
const ROWS_PER_DEVICE: usize = 2;

/// Over numbers these head the classes of a data set. Over text they may well name devices.
const CLASSES: [&str; 3] = ["label", "class", "flag"];

/// For each role the best choice comes first. A choice of several columns holds repeated readings.
#[derive(Default)]
pub struct Candidates {
    pub measured: Vec<Vec<usize>>,
    pub levels: Vec<Vec<usize>>,
    pub truths: Vec<Vec<usize>>,
    /// The transmitter and the receiver.
    pub ends: [Vec<Vec<usize>>; 2],
    pub headings: Vec<Heading>,
    /// The distances that were computed from a signal strength beside them.
    pub computed: Vec<usize>,
}

impl Candidates {
    pub fn of(sample: &Sample) -> Self {
        let heading =
            |(column, header): (usize, &String)| Heading::of(header, is_dbm(sample, column));
        let headings =
            sample.header().iter().take(sample.width()).enumerate().map(heading).collect();
        let mut all = Self { headings, ..Self::default() };
        let [mut levels, measured, truths, distances] =
            [Meaning::Level, Meaning::Measured, Meaning::True, Meaning::Distance]
                .map(|meaning| all.meaning(sample, meaning));
        let lengths: Vec<usize> = [&measured[..], &truths, &distances].concat();
        let has_length = lengths.iter().any(|&column| all.headings[column].is_of_length());
        all.ends = all.find_ends(sample, has_length, lengths.len() + levels.len() > 1);
        let is_computed = |column: &usize| {
            levels.first().is_some_and(|&level| all.is_function_of(sample, *column, level))
        };
        all.computed = measured.iter().chain(&distances).copied().filter(is_computed).collect();

        // "Distance" and "range" leave open who found them, so their values must settle it.
        let is_open = |&column: &usize| {
            let heading = &all.headings[column];
            let is_alone = lengths.len() == 1;
            match heading.meaning {
                Meaning::Distance => is_alone || !heading.is_marked(),
                _ if heading.may_be_by_hand() => is_alone && all.are_chosen(sample, column),
                _ => is_alone && heading.is_bare_range() && all.ends.iter().all(Vec::is_empty),
            }
        };
        let open = distances.iter().chain(&measured).copied().filter(is_open);
        let surveyed: Vec<usize> = open.filter(|&column| all.stands(sample, column)).collect();
        let needs_truth = truths.is_empty() && !surveyed.is_empty();
        let bar = if needs_truth { Form::Vague } else { Form::Summary };
        let (before, after): (Vec<usize>, Vec<usize>) =
            measured.iter().partition(|&&column| all.headings[column].form <= bar);
        let mut readings = [before, distances, after].concat();
        readings.retain(|column| !all.computed.contains(column));
        // A setting or a flag may have the name of a reading, but it has no noise.
        for columns in [&mut readings, &mut levels] {
            columns.order_by_cached_key(|&column| is_constant(sample, column));
        }

        all.measured = all.with_repeats(sample, &readings);
        all.levels = all.with_repeats(sample, &levels);
        all.truths = truths.into_iter().chain(surveyed).map(|column| vec![column]).collect();
        all
    }

    /// The columns of numbers whose headers have this meaning, the plainest first.
    fn meaning(&self, sample: &Sample, meaning: Meaning) -> Vec<usize> {
        let fits = |&column: &usize| {
            let (heading, content) = (&self.headings[column], sample.contents[column]);
            // "Measurement" and "reading" often number the rows.
            let counts = || {
                let numbers = sample.numbers(column);
                let steps = numbers.windows(2).filter(|pair| pair[1] - pair[0] == 1.0).count();
                meaning == Meaning::Measured && 2 * steps > numbers.len().clamp(8, 100)
            };
            heading.meaning == meaning
                && (content.is_numeric() || content == Content::Empty)
                && !(heading.form == Form::Vague && counts())
        };
        let mut columns: Vec<usize> = (0..self.headings.len()).filter(fits).collect();
        columns.order_by_key(|&at| (sample.contents[at] == Content::Empty, self.headings[at].form));
        columns
    }

    /// The usual names count anywhere. Other words for devices count only beside a length, since
    /// any log has ids. One that names neither end is believed only where there is a truth too.
    fn find_ends(&self, sample: &Sample, has_length: bool, has_two: bool) -> [Vec<Vec<usize>>; 2] {
        let named =
            |role: &crate::trace::Role| sample.header().iter().position(|it| role.is_named(it));
        let mut ends = [&TX, &RX].map(named);
        let is_device = |&column: &usize| {
            has_length
                && self.headings[column].names_a_device()
                && !ends.contains(&Some(column))
                && match sample.contents[column] {
                    Content::Integer => !self.headings[column].is_bare_id(),
                    content => content == Content::Text,
                }
                && ROWS_PER_DEVICE * distinct(sample, &[column]) <= sample.rows().len() + 1
        };
        let devices: Vec<usize> = (0..self.headings.len()).filter(is_device).collect();
        let twins = devices.iter().find_map(|&first| {
            let is_twin =
                |&&second: &&usize| self.headings[first].is_twin_of(&self.headings[second]);
            Some([Some(first), Some(*devices.iter().find(is_twin)?)])
        });
        if ends == [None; 2] {
            ends = twins.unwrap_or(ends);
        }
        for takes_any in [false, has_two] {
            for end in 0..2 {
                // A name and an address of one device are not two ends.
                let is_new = |&column: &usize| {
                    ends[1 - end].is_none_or(|other| {
                        let both = distinct(sample, &[column, other]);
                        both == 1
                            || both > distinct(sample, &[column]).min(distinct(sample, &[other]))
                    })
                };
                let fits = |column: &usize| match self.headings[*column].end() {
                    _ if ends.contains(&Some(*column)) => false,
                    Some(own) => own == end,
                    None => takes_any && is_new(column),
                };
                ends[end] = ends[end].or(devices.iter().copied().find(fits));
            }
        }
        ends.map(|end| end.into_iter().map(|column| vec![column]).collect())
    }

    /// For each row, the ids of its ends.
    fn link<'a>(&self, cells: &'a [String]) -> [Option<&'a String>; 2] {
        [0, 1].map(|end| cells.get(self.ends[end].first()?[0]))
    }

    /// Whether `column` follows every move of `level` and makes none of its own, as a distance does
    /// that a phone computes from it. A sweep with no noise would too, but it never comes back.
    fn is_function_of(&self, sample: &Sample, column: usize, level: usize) -> bool {
        const FEWEST_RETURNS: usize = 3;
        let (mut known, mut latest) = (HashMap::new(), HashMap::new());
        let (mut returns, mut breaks) = (0, 0);
        for cells in sample.rows() {
            let (Some(level), Some(value)) = (cells.get(level), cells.get(column)) else {
                continue;
            };
            let link = self.link(cells);
            let has_moved = latest.insert(link, value).is_some_and(|before| before != value);
            match known.insert((link, level), value) {
                Some(before) if before != value => breaks += 1,
                Some(_) if has_moved => returns += 1,
                _ => {}
            }
        }
        let is_as_varied = 10 * distinct(sample, &[column]) >= 9 * distinct(sample, &[level]);
        is_as_varied && returns >= FEWEST_RETURNS + 20 * breaks
    }

    /// A surveyed distance stands still or moves in steps. A measured one flickers up and down.
    fn stands(&self, sample: &Sample, column: usize) -> bool {
        // For each link, its latest distance and the latest change in it.
        let mut latest = HashMap::new();
        let mut flickers = 0;
        for cells in sample.rows() {
            let number = |cell: &String| Mark::either(unit::split_attached(cell).0);
            let Some(value) = cells.get(column).and_then(number) else { continue };
            let link = latest.entry(self.link(cells)).or_insert([value, 0.0]);
            let change = value - link[0];
            if change != 0.0 {
                flickers +=
                    usize::from(change * link[1] < 0.0 && change.abs() < NOISE * value.abs());
                *link = [value, change];
            }
        }
        !self.computed.contains(&column)
            && flickers as f64 <= MAX_NOISY_SHARE * sample.rows().len() as f64
    }

    /// Whether somebody seems to have chosen a column's distances: they are round, or each is kept
    /// for a run of its link's rows.
    pub fn are_chosen(&self, sample: &Sample, column: usize) -> bool {
        const STEPS_PER_UNIT: f64 = 20.0;
        const MOST: f64 = 0.7;
        let is_round = |length: &&f64| {
            let steps = **length * STEPS_PER_UNIT;
            (steps - steps.round()).abs() < 1e-6
        };
        let numbers = sample.numbers(column);
        let round = numbers.iter().filter(is_round).count();
        let mut latest = HashMap::new();
        let kept = sample.rows().iter().filter_map(|cells| {
            let length = cells.get(column)?;
            Some(latest.insert(self.link(cells), length)? == length)
        });
        let kept: Vec<bool> = kept.collect();
        round as f64 >= MOST * numbers.len() as f64
            || kept.iter().filter(|&&is_kept| is_kept).count() as f64 > MOST * kept.len() as f64
    }

    /// Each column as a choice of its own, after the first with its numbered siblings if those
    /// repeat its reading. Where an end is not named, they could as well be one for each anchor.
    fn with_repeats(&self, sample: &Sample, columns: &[usize]) -> Vec<Vec<usize>> {
        let mut choices: Vec<Vec<usize>> = columns.iter().map(|&column| vec![column]).collect();
        let Some(&first) = columns.first() else { return choices };
        let is_sibling =
            |column: &usize| self.headings[*column].is_sibling_of(&self.headings[first]);
        let siblings: Vec<usize> = columns.iter().copied().filter(is_sibling).collect();
        let numbers = siblings.iter().filter_map(|&column| self.headings[column].number);
        let are_counted = numbers.max().is_some_and(|last| last <= siblings.len());
        let has_both_ends = self.ends.iter().all(|end| !end.is_empty());
        if are_counted && (has_both_ends || siblings.iter().all(|&it| agree(sample, first, it))) {
            choices.insert(0, siblings);
        }
        choices
    }

    /// Whether one column can be the truth while another is the reading.
    pub fn has_truth_beside_reading(&self) -> bool {
        let mut readings = self.measured.iter().chain(&self.levels);
        self.truths.first().is_some_and(|truth| readings.any(|reading| reading != truth))
    }

    /// Whether the best of these `choices` is only one of several columns, each for some device.
    pub fn has_rivals(&self, choices: &[Vec<usize>]) -> bool {
        let Some((best, others)) = choices.split_first() else { return false };
        let is_rival =
            |column: &usize| !best.contains(column) && self.headings[*column].is_marked();
        self.headings[best[0]].is_marked() && others.iter().flatten().any(is_rival)
    }

    /// Whether nothing speaks against a guess that `column` plays the role with this key.
    pub fn allows(&self, sample: &Sample, key: &str, column: usize) -> bool {
        let heading = self.headings.get(column);
        let meaning = heading.map_or(Meaning::Unknown, |it| it.meaning);
        let may_be = |own| [own, Meaning::Distance, Meaning::Unknown].contains(&meaning);
        match key {
            "true" if meaning == Meaning::True => true,
            "true" => {
                let is_length = sample.numbers(column).iter().all(|&length| length >= 0.0);
                may_be(Meaning::True) && is_length && self.stands(sample, column)
            }
            "measured" => may_be(Meaning::Measured) && !self.computed.contains(&column),
            "rssi" => [Meaning::Level, Meaning::Unknown].contains(&meaning),
            _ if heading.is_some_and(Heading::names_a_device) => true,
            _ if heading.is_some_and(Heading::is_of_a_reading) => false,
            _ => meaning == Meaning::Unknown && !holds_conditions(sample, column),
        }
    }
}

/// Whether a column's values are the classes of a data set, or conditions such as "NLOS".
fn holds_conditions(sample: &Sample, column: usize) -> bool {
    let is_class = |header: &String| CLASSES.contains(&name::folded(header).as_str());
    let is_condition = |(_, cell): (usize, &str)| Heading::of(cell, false).names_a_condition();
    sample.header().get(column).is_some_and(is_class) && sample.contents[column].is_numeric()
        || sample.column(column).next().is_some_and(is_condition)
}

/// Whether a column's first values look like received powers. Zeros stand for no signal.
pub fn is_dbm(sample: &Sample, column: usize) -> bool {
    const GLANCE: usize = 15;
    let cells = sample.column(column).take(GLANCE).map(|(_, cell)| unit::split_attached(cell).0);
    let mut values: Vec<f64> = cells.filter_map(Mark::either).filter(|&it| it != 0.0).collect();
    median(&mut values).is_some_and(|level| DBM.contains(&level))
}

/// Whether a column has one number throughout, but for a stray line such as a footer.
fn is_constant(sample: &Sample, column: usize) -> bool {
    quantiles(&mut sample.numbers(column), [0.02, 0.98]).is_none_or(|[low, high]| low == high)
}

/// The number of different texts that the rows have in these columns.
pub fn distinct(sample: &Sample, columns: &[usize]) -> usize {
    let texts =
        sample.rows().iter().map(|cells| Vec::from_iter(columns.iter().map(|&it| cells.get(it))));
    texts.collect::<HashSet<_>>().len()
}

/// Whether two columns differ by no more than their noise, and that is small beside their size.
fn agree(sample: &Sample, first: usize, second: usize) -> bool {
    const MAX_SHARE: f64 = 0.25;
    let difference = |cells: &Vec<String>| {
        Some(Mark::either(cells.get(first)?)? - Mark::either(cells.get(second)?)?)
    };
    let mut differences: Vec<f64> = sample.rows().iter().filter_map(difference).collect();
    let size = median(&mut sample.numbers(first)).unwrap_or(0.0).abs();
    // The median of a few differences is itself uncertain.
    let chance = 1.0 + 4.0 / (differences.len() as f64).sqrt();
    median_and_sd(&mut differences).is_none_or(|(middle, sd)| {
        middle.abs() <= (chance * sd).max(NOISE * NOISE * size) && sd <= MAX_SHARE * size
    })
}
