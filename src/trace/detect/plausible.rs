//! A look at the sample that spares most guesses a trial.

use std::collections::HashSet;

use super::fit::Fit;
use super::guess::Guess;
use super::profile::{Behaviour, FEWEST_ROWS, Profile};
use super::view::View;
use crate::numeric::order::Order;
use crate::numeric::stats::{median, median_and_sd};
use crate::trace::check::correlation;
use crate::trace::value::Content;

/// The share of the rows that must look right.
const MOST: f64 = 0.8;
/// So many signals stand for all.
const MOST_SIGNALS: usize = 6;
/// A table this short may have one row for each distance of a sweep.
const MOST_POINTS: usize = 60;

pub fn is_plausible(fit: &Fit, guess: &Guess, view: &View) -> bool {
    Roles { fit, guess, view }.are_plausible()
}

/// A guess together with the roles that were settled before it.
struct Roles<'a> {
    fit: &'a Fit,
    guess: &'a Guess,
    view: &'a View,
}

impl Roles<'_> {
    fn guessed(&self, key: &str) -> Option<&Profile> {
        let (_, column) = self.guess.columns.iter().find(|(role, _)| role.key == key)?;
        Some(&self.view.profiles[(*column)?])
    }

    fn get(&self, key: &str) -> Option<&Profile> {
        self.guessed(key).or_else(|| Some(&self.view.profiles[*self.fit.playing(key).first()?]))
    }

    fn are_plausible(&self) -> bool {
        let plausible = match self.fit.format.id {
            "stamps" => self.could_be_exchanges(),
            "events" => self.could_be_events(),
            "ranges" | "rssi" | "pair" | "pair_rssi" if !self.are_allowed() || !self.are_ends() => {
                None
            }
            "ranges" | "pair" => self.could_be_ranges(),
            "rssi" | "pair_rssi" => self.could_be_levels(),
            "parameters" => self.needs_node(),
            "long" | "wide" => Some(self.could_be_sensors()),
            "offsets" => Some(self.could_be_offsets()),
            "pairs" => self.share_ids("i", "j"),
            "phase_errors" => self.share_ids("receiver", "sender"),
            _ => Some(true),
        };
        plausible.unwrap_or(false)
    }

    /// Any signal follows itself, so split by a column of noise it would pass for several sensors.
    /// And where there is a column for each sensor, numbering the rows changes nothing.
    fn could_be_sensors(&self) -> bool {
        let time = self.get("time").or(self.get("sample"));
        let Some(node) = self.guessed("node") else {
            let numbers_rows = |time: &Profile| {
                time.values().windows(2).take(FEWEST_ROWS).all(|pair| pair[1] - pair[0] == 1.0)
            };
            return self.get("node").is_some() || !self.guessed("time").is_some_and(numbers_rows);
        };
        if self.divides_days(node) {
            return false;
        }
        let signals =
            || {
                self.fit.leftovers().iter().map(|&column| &self.view.profiles[column]).filter(
                    |each| !std::ptr::eq(*each, node) && each.behaviour == Behaviour::Signal,
                )
            };
        let starts_again =
            node.is_in_blocks() && time.is_none_or(|time| !time.values().is_sorted());
        // A coarse thermometer or a status explains the other columns too, but it seldom changes.
        let changes = node.labels.windows(2).filter(|pair| pair[0] != pair[1]).count();
        let takes_turns =
            3 * changes > node.labels.len() && 10 * node.filled > 9 * node.labels.len();
        node.distinct == 1
            || self.guess.is_hinted
            || node.is_cyclic()
            || starts_again
            || time.is_some_and(|time| node.is_key_with(time))
            || takes_turns && signals().take(MOST_SIGNALS).any(|signal| node.explains(signal))
    }

    /// Whether a column of ids is the peer, only the offsets can show. Numbers of rows or of rounds
    /// say no more about the time than the order of the rows does.
    fn could_be_offsets(&self) -> bool {
        let is_time = |time: &Profile| {
            let values = time.values();
            let mut steps = values.windows(2).take(FEWEST_ROWS).map(|pair| pair[1] - pair[0]);
            self.guess.is_hinted && self.guessed("offset").is_none()
                || steps.any(|step| step != 0.0 && step != 1.0)
        };
        let peer = self.guessed("peer").zip(self.get("offset"));
        peer.is_none_or(|(peer, offset)| peer.explains(offset))
            && self.guessed("time").is_none_or(is_time)
    }

    /// Whether `labels` are the hours or half hours of days that another column gives. A signal
    /// then runs on in small steps from each label to the next.
    fn divides_days(&self, labels: &Profile) -> bool {
        let is_date = |column: usize| self.view.profiles[column].content == Content::Date;
        let is_daily = matches!(self.fit.playing("time"), [only] if is_date(*only));
        let is_slots =
            [24, 48, 96].iter().any(|slots| (slots - 2..=*slots).contains(&labels.distinct));
        let mut signals = self.fit.leftovers().iter().map(|&column| &self.view.profiles[column]);
        is_daily && is_slots && !self.guess.is_hinted && signals.any(Profile::wanders)
    }

    /// Both ends of a link are of one network, so their ids overlap, unless one end is a hub.
    fn share_ids(&self, first: &str, second: &str) -> Option<bool> {
        let texts = |key: &str| {
            let guessed =
                self.guess.columns.iter().find(|(role, _)| role.key == key).and_then(|each| each.1);
            let column = guessed.or(self.fit.playing(key).first().copied())?;
            Some(self.view.sample.column(column).map(|(_, cell)| cell).collect::<HashSet<_>>())
        };
        let (first, second) = (texts(first)?, texts(second)?);
        Some(
            !first.is_disjoint(&second)
                || first.len().min(second.len()) == 1
                || self.guess.is_hinted,
        )
    }

    /// A reply comes back after the request left, and later than the responder held it.
    fn could_be_exchanges(&self) -> Option<bool> {
        let [t1, t2, t3, t4] = [self.get("t1")?, self.get("t2")?, self.get("t3")?, self.get("t4")?];
        let stamps = |row: usize| {
            Some([t1.numbers[row]?, t2.numbers[row]?, t3.numbers[row]?, t4.numbers[row]?])
        };
        let rows: Vec<[f64; 4]> = (0..t1.numbers.len()).filter_map(stamps).collect();
        // The two clocks' rates differ a little, so the wait may seem slightly the shorter.
        let is_nested =
            |[t1, t2, t3, t4]: [f64; 4]| t2 <= t3 && t1 < t4 && 0.99 * (t3 - t2) <= t4 - t1;
        let is_brief =
            |&[t1, .., t4]: &[f64; 4]| t4 - t1 < (rows[rows.len() - 1][0] - rows[0][0]).abs();
        let is_sound = most(rows.iter().map(|row| is_nested(*row) && is_brief(row)));
        let explains = self.guessed("peer").is_none_or(|peer| {
            let is_a_count = peer.behaviour == Behaviour::Counter && peer.is_in_blocks();
            !is_a_count && explains_offsets(peer, t1, t2)
        });
        Some(is_sound && explains)
    }

    /// Each node stamps each event once, and its stamps advance.
    fn could_be_events(&self) -> Option<bool> {
        let (event, stamp, node) = (self.get("event")?, self.get("stamp")?, self.get("node"));
        let is_shared = node.map_or(!event.repeats(), |node| node.is_key_with(event));
        // One clock for all nodes, such as a gateway's, leaves nothing to compare.
        let is_own = 10 * stamp.distinct > 11 * event.distinct || node.is_none();
        Some(is_shared && is_own && stamp.advances(node) && event.advances(node))
    }

    /// No column of a ranging log is guessed into a role that its header or its values rule out.
    fn are_allowed(&self) -> bool {
        let allows = |(role, column): &(&crate::trace::Role, Option<usize>)| {
            column
                .is_none_or(|column| self.view.links().allows(&self.view.sample, role.key, column))
        };
        self.guess.columns.iter().all(allows)
    }

    /// Ends that no name points to must share their ids, come in an order, or account for the
    /// readings. A count of retries does none of these, and neither does a constant setting.
    fn are_ends(&self) -> bool {
        let reading = self.get("measured").or(self.get("rssi"));
        let is_end = |end: &Profile| {
            let is_ordered = end.distinct > 1 && (end.is_periodic() || end.is_in_blocks());
            // Classes such as "near" and "far" only sort the true distances.
            let is_class = self.get("true").is_some_and(|truth| {
                let pairs: HashSet<_> = truth.labels.iter().zip(&end.labels).collect();
                truth.repeats() && pairs.len() == truth.distinct && end.distinct < truth.distinct
            });
            !is_class && (is_ordered || reading.is_some_and(|reading| end.explains(reading)))
        };
        let ends = [self.get("tx"), self.get("rx")];
        let all_vary = ends.iter().all(|end| end.is_some_and(|end| end.distinct > 1));
        match [self.guessed("tx"), self.guessed("rx")] {
            _ if self.guess.is_hinted || all_vary && self.share_ids("tx", "rx") == Some(true) => {
                true
            }
            [None, None] => true,
            [Some(end), None] | [None, Some(end)] if end.distinct > 1 => is_end(end),
            _ => ends.into_iter().flatten().any(is_end),
        }
    }

    /// Distances are mostly positive, and a measured one is near the true one.
    fn could_be_ranges(&self) -> Option<bool> {
        let measured = self.get("measured")?;
        let is_length = most(measured.values().iter().map(|&length| length > 0.0));
        let is_told = self.guess.is_hinted || self.has_links();
        let Some(truth) = self.guessed("true") else {
            return Some(is_length && (is_told || self.get("true").is_some()));
        };
        if !is_length || !(self.guess.is_hinted || is_told && truth.distinct > 1) {
            return Some(false);
        }
        let pairs = measured.beside(truth);
        let ratio = median(&mut pairs.iter().map(|(own, truth)| own / truth).collect::<Vec<_>>())?;
        // Millimetres may stand beside metres.
        let is_near =
            [1.0, 100.0, 1e3, 0.01, 1e-3].iter().any(|unit| (0.6..1.6).contains(&(ratio * unit)));
        let follows = || truth.distinct == 1 || correlation(&pairs).is_some_and(|r| r >= MOST);
        let is_steadier = truth.distinct <= measured.distinct || !measured.repeats();
        Some(is_near && is_steadier && follows())
    }

    /// Received power in dBm, which falls with the true distance.
    fn could_be_levels(&self) -> Option<bool> {
        let level = self.get("rssi")?;
        let is_power = most(level.values().iter().map(|level| (-130.0..-5.0).contains(level)));
        // Indoors a level follows the distance only loosely, which will do if a name backs it.
        let bar = if self.guess.is_hinted { -0.2 } else { -0.5 };
        let falls = |truth: &Profile| {
            let is_short_table =
                truth.filled <= MOST_POINTS && truth.behaviour != Behaviour::Signal;
            let is_set = self.guess.is_hinted || truth.repeats() || is_short_table;
            is_set && correlation(&level.beside(truth)).is_some_and(|r| r < bar)
        };
        // Values in dBm that fall as a set distance grows need no header, or only one of the two.
        let is_half_named = self.guessed("rssi").is_none() || self.guessed("true").is_none();
        let is_sweep = self.get("true").is_some() && (is_half_named || !self.view.has_header());
        let is_told = self.guess.is_hinted || self.has_links() || is_sweep;
        Some(
            (is_power || self.guessed("rssi").is_none())
                && self.guessed("true").is_none_or(falls)
                && is_told,
        )
    }

    /// Only where one time has several readings of one parameter is there a sensor to name.
    fn needs_node(&self) -> Option<bool> {
        if self.guessed("node").is_none() {
            return Some(true);
        }
        let time = &self.view.profiles[*self.fit.playing("time").last()?];
        let keys: HashSet<_> = time.labels.iter().zip(&self.get("parameter")?.labels).collect();
        let is_dated_apart = self.fit.playing("time").len() > 1;
        Some(
            self.get("site").is_none() && !is_dated_apart && 3 * keys.len() < 2 * time.labels.len(),
        )
    }

    fn has_links(&self) -> bool {
        let ends = self.get("tx").zip(self.get("rx"));
        ends.is_some_and(|(tx, rx)| tx.distinct + rx.distinct > 2 || self.guess.is_hinted)
    }
}

/// Whether the offset jumps from row to row, but far less among the rows of one peer.
fn explains_offsets(peer: &Profile, t1: &Profile, t2: &Profile) -> bool {
    const FAR_LESS: f64 = 3.0;
    let offset = |row: usize| Some((peer.labels[row]?, t2.numbers[row]? - t1.numbers[row]?));
    let mut rows: Vec<(usize, f64)> = (0..peer.labels.len()).filter_map(offset).collect();
    rows.order_by_key(|&(peer, _)| peer);
    let level = |rows: &[(usize, f64)]| {
        median_and_sd(&mut rows.iter().map(|&(_, offset)| offset).collect::<Vec<_>>())
    };
    let levels: Vec<(f64, f64)> = rows.chunk_by(|a, b| a.0 == b.0).filter_map(level).collect();
    levels
        .windows(2)
        .any(|pair| (pair[0].0 - pair[1].0).abs() > FAR_LESS * pair[0].1.max(pair[1].1))
}

fn most(tests: impl Iterator<Item = bool>) -> bool {
    let (passed, all) =
        tests.fold((0.0, 0.0), |(passed, all), ok| (passed + f64::from(ok), all + 1.0));
    all > 0.0 && passed >= MOST * all
}
