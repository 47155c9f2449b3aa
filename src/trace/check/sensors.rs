//! Sensors measure one quantity and move together, and none is a counter, a flag or a time.

use super::kinship::{Kinship, LOOSE, TIGHT, UNRELATED, is_level, kinship, level, reads_the_same};
use super::{ENOUGH, FEWEST, MOST, Verdict, advance, names, thinned};
use crate::numeric::order::Order;
use crate::trace::error::{quoted, quoted_list};
use crate::trace::sensors::{SensorLog, Series, quantity};
use crate::trace::value::{name, unit};

/// So many sensors stand for all.
const MOST_SENSORS: usize = 24;
/// In a steady chamber, readings swing by less than this share of their level.
const STEADY: f64 = 0.01;
/// How the cause ends where the series are clocks or counters.
pub const ONLY_GOES_UP: &str = "a count or a time, which only ever goes up";

/// The sensors that stand for all, with the number that they stand for.
fn tested(log: &SensorLog) -> (Vec<&Series>, usize) {
    let longest = log.sensors.iter().map(|series| series.values.len()).max().unwrap_or(0);
    let is_long = |series: &&Series| series.values.len() >= longest.min(FEWEST) / 2;
    let all: Vec<&Series> = log.sensors.iter().filter(is_long).collect();
    let mut sensors: Vec<&Series> = all.iter().copied().take(MOST_SENSORS).collect();
    sensors.extend(all.iter().skip(MOST_SENSORS).find(|series| series.is_reference));
    (sensors, all.len())
}

pub fn verdict(log: &SensorLog) -> Verdict {
    let (sensors, all) = tested(log);
    match sensors[..] {
        [] => return Verdict::Alone("it has no readings".into()),
        [only] => return Verdict::Alone(format!("{} is its only sensor", quoted(&only.id))),
        _ if all >= FEWEST && log.sensors.iter().all(|series| series.values.len() <= 1) => {
            return Verdict::Alone("no sensor has a second reading".into());
        }
        _ => {}
    }
    let naming = Naming::of(log, &sensors);
    if let Some(cause) = naming.objection(&sensors) {
        return Verdict::Fails(cause);
    }
    let kinships: Vec<Kinship> =
        (0..sensors.len()).map(|place| kinship(place, &sensors, naming.has_quantity)).collect();
    match naming.judge(&sensors, &kinships) {
        Verdict::Holds | Verdict::Open if let Some(cause) = naming.doubt(&sensors) => {
            Verdict::Doubtful(cause)
        }
        verdict => verdict,
    }
}

/// Why sensors that pass the test may yet not have stood side by side: they follow one another no
/// better than thermometers across a town do, or than a few numbers do by chance.
pub fn looseness(log: &SensorLog) -> Option<String> {
    let (sensors, all) = tested(log);
    if sensors.len() < 2 || sensors.iter().any(|series| series.is_reference) {
        return None;
    }
    let has_quantity = Naming::of(log, &sensors).has_quantity;
    let mut kinships: Vec<Kinship> =
        (0..sensors.len()).map(|place| kinship(place, &sensors, has_quantity)).collect();
    kinships.retain(|kinship| kinship.count >= FEWEST);
    let tight = kinships.iter().filter(|kinship| kinship.readings >= TIGHT).count();
    let is_few = kinships.iter().all(|kinship| kinship.count < ENOUGH);
    let is_steady = |series: &&Series| {
        let (middle, sd) = level(series);
        sd <= STEADY * middle.abs()
    };
    let are_devices = sensors.iter().all(|series| names::names_a_device(&series.column));
    let is_excused = match has_quantity || are_devices {
        true => is_few || sensors.iter().all(is_steady),
        false => kinships.len() < 2 && all <= MOST_SENSORS,
    };
    let is_tight = tight >= 2 && 2 * tight >= kinships.len() || tight == 1 && sensors.len() == 2;
    let ids = quoted_list(sensors.iter().map(|series| &series.id), 4);
    (!is_tight && !is_excused).then(|| format!("{ids} move together only loosely, if at all"))
}

/// What the names say.
struct Naming<'a> {
    log: &'a SensorLog,
    /// Whether the signal is a known physical quantity.
    has_quantity: bool,
    /// Whether the sensors are the nodes of one column, or the same column of several files.
    has_one_column: bool,
    /// Whether the user has named both the columns and the reference among them.
    is_paired: bool,
}

impl<'a> Naming<'a> {
    fn of(log: &'a SensorLog, sensors: &[&Series]) -> Self {
        let is_physical = |symbol: &str| {
            symbol != "%"
                && unit::nanoseconds(symbol).is_none()
                && unit::metres(symbol).is_none()
                && !symbol.starts_with("dB")
        };
        let has_quantity = quantity::of(&log.signal).is_some()
            || sensors.iter().any(|series| quantity::of(&series.column).is_some())
            || unit::known(&log.unit).is_some_and(is_physical);
        let has_one_column = sensors.iter().all(|series| series.column == sensors[0].column);
        Self { log, has_quantity, has_one_column, is_paired: !log.aliases.is_empty() }
    }

    /// Why these are no measurements, however they move.
    fn objection(&self, sensors: &[&Series]) -> Option<String> {
        let having = |test: &dyn Fn(&Series) -> bool| {
            let found: Vec<&Series> =
                sensors.iter().copied().filter(|series| test(series)).collect();
            let mut names: Vec<&str> = found.iter().map(|series| series.column.as_str()).collect();
            names.dedup();
            let verb = if names.len() == 1 { "holds" } else { "hold" };
            (3 * found.len() >= sensors.len()).then(|| format!("{} {verb}", quoted_list(names, 4)))
        };
        let is_flag = |series: &Series| {
            series.values.len() >= FEWEST
                && thinned(&series.values, MOST).all(|&value| value == 0.0 || value == 1.0)
        };
        let is_foreign = |series: &Series| {
            names::is_foreign(&series.column)
                || self.has_one_column && names::is_foreign(&series.id)
        };
        let is_time = |series: &Series| {
            name::split_unit(&series.column)
                .1
                .is_some_and(|symbol| symbol == unit::TICKS || unit::nanoseconds(symbol).is_some())
        };
        if self.is_paired {
            return None;
        }
        if self.has_quantity {
            return having(&is_time).map(|which| format!("{which} times"));
        }
        let may_be_swept = !self.has_one_column
            || names::names_a_device(&sensors[0].column)
            || sensors.iter().any(|series| series.is_reference);
        (having(&is_flag).map(|which| format!("{which} only 0 and 1")))
            .or_else(|| {
                having(&|series| advance::is_count(series, may_be_swept))
                    .map(|which| format!("{which} {ONLY_GOES_UP}"))
            })
            .or_else(|| having(&is_time).map(|which| format!("{which} times")))
            .or_else(|| {
                having(&is_foreign)
                    .map(|which| format!("{which} no quantity that sensors are calibrated for"))
            })
    }

    /// Whether its name says that it is a sensor like the others.
    fn vouches_for(&self, series: &Series, sensors: &[&Series]) -> bool {
        let family = names::family(&series.column);
        let is_kin =
            |other: &&Series| other.id != series.id && names::family(&other.column) == family;
        series.is_reference
            || self.is_paired
            || quantity::of(&series.column).is_some()
            || names::names_a_device(&series.column)
            || sensors.iter().any(is_kin)
    }

    fn judge(&self, sensors: &[&Series], kinships: &[Kinship]) -> Verdict {
        let compared: Vec<(&Series, &Kinship)> = sensors
            .iter()
            .copied()
            .zip(kinships)
            .filter(|(_, kinship)| kinship.count >= FEWEST)
            .collect();
        if compared.len() < 2 {
            let is_vouched = |series: &&Series| self.vouches_for(series, sensors);
            return match self.has_quantity || sensors.iter().all(is_vouched) {
                true => Verdict::Open,
                false => {
                    Verdict::Weak("it has too few readings to show that they move together".into())
                }
            };
        }
        let share = |test: &dyn Fn(&Kinship) -> bool| {
            compared.iter().filter(|(_, kinship)| test(kinship)).count() as f64
                / compared.len() as f64
        };
        let ids = |test: &dyn Fn(&Series, &Kinship) -> bool| {
            let found = compared.iter().filter(|(series, kinship)| test(series, kinship));
            found.map(|(series, _)| series.id.as_str()).collect::<Vec<_>>()
        };
        let follows = |kinship: &Kinship| match self.has_quantity || self.is_paired {
            true => kinship.readings >= LOOSE,
            false => kinship.readings.min(kinship.changes) >= LOOSE,
        };
        // A column whose name says nothing must earn its place by its readings alone.
        let is_stranger = |series: &Series, kinship: &Kinship| {
            let is_tight = kinship.readings.min(kinship.changes) >= TIGHT;
            // Prices and demands may move together too, but they hardly ever read the same.
            let agrees = sensors.iter().all(|other| reads_the_same(series, other));
            let has_anchor = self.has_quantity || sensors.iter().any(|other| other.is_reference);
            !self.vouches_for(series, sensors) && !(is_tight && (has_anchor || agrees))
        };
        let (strangers, all) = (ids(&is_stranger), quoted_list(ids(&|_, _| true), 4));
        if share(&follows) >= 0.5 {
            // Among many sensors a few may be broken.
            return match strangers.len() {
                few if few <= compared.len() / 8 => Verdict::Holds,
                _ => Verdict::Doubtful(format!(
                    "nothing but a likeness shows that {} measure{} the same thing as the rest",
                    quoted_list(&strangers, 4),
                    if strangers.len() == 1 { "s" } else { "" }
                )),
            };
        }
        let is_few = compared.iter().all(|(_, kinship)| kinship.count < ENOUGH);
        let has_reference = sensors.iter().any(|series| series.is_reference);
        let is_told = self.has_quantity
            && (self.has_one_column
                || has_reference
                || sensors.iter().any(|series| series.source != sensors[0].source));
        let apart = format!("{all} do not move together");
        match (share(&|kinship| kinship.is_level) >= 0.5, strangers.is_empty()) {
            // In a steady chamber there is no signal to follow, and yet offsets can be found.
            (true, true) if is_few || self.has_quantity => Verdict::Open,
            _ if is_told && (is_few || share(&|kinship| kinship.readings >= UNRELATED) > 0.0) => {
                Verdict::Open
            }
            _ if is_told => Verdict::Suspect(apart),
            (true, true) => Verdict::Weak(apart),
            _ if is_few || share(&follows) > 0.0 => Verdict::Weak(format!("most of {apart}")),
            _ if share(&|kinship| kinship.readings >= TIGHT && kinship.changes >= UNRELATED)
                >= 0.5 =>
            {
                Verdict::Weak(format!("{all} share only a trend"))
            }
            _ => Verdict::Fails(apart),
        }
    }

    /// Columns that are merely numbered may hold several quantities, each on its own level.
    fn unlike_strangers(&self, sensors: &[&Series]) -> Option<String> {
        let is_anonymous = |series: &&Series| names::is_anonymous(&series.column);
        if self.has_quantity || self.has_one_column || !sensors.iter().all(is_anonymous) {
            return None;
        }
        let mut by_level = sensors.to_vec();
        by_level.order_by_cached_key(|series| (level(series).0 * 1e3) as i64);
        let middle = by_level[by_level.len() / 2];
        let unlike: Vec<&&Series> =
            sensors.iter().filter(|series| !is_level(series, middle)).collect();
        let odd = unlike.first().filter(|_| unlike.len() > sensors.len() / 8)?;
        Some(format!(
            "{} and {} read on different levels, and may measure different things",
            quoted(&odd.id),
            quoted(&middle.id)
        ))
    }

    /// Why sensors that move together may yet measure different things.
    fn doubt(&self, sensors: &[&Series]) -> Option<String> {
        let label = |series: &'_ Series| {
            if self.has_one_column { series.id.clone() } else { series.column.clone() }
        };
        let labels: Vec<String> = sensors.iter().map(|series| label(series)).collect();
        let differ = |of: fn(&str) -> Option<&'static str>, must_both: bool| {
            let first = labels.iter().find(|label| of(label).is_some())?;
            let other = labels
                .iter()
                .find(|label| of(label) != of(first) && (!must_both || of(label).is_some()))?;
            Some(format!(
                "by their names, {} and {} measure different things",
                quoted(first),
                quoted(other)
            ))
        };
        let is_one_table =
            !self.has_one_column && sensors.iter().all(|series| series.source == sensors[0].source);
        let has_reference = sensors.iter().any(|series| series.is_reference);
        let is_length = !self.has_quantity
            && (unit::metres(&self.log.unit).is_some() || names::is_range(&sensors[0].column))
            && !has_reference;
        if self.is_paired {
            return None;
        }
        differ(quantity::of, true)
            .filter(|_| !has_reference)
            .or_else(|| differ(names::qualifier, false).filter(|_| is_one_table && !has_reference))
            .or_else(|| is_length.then(|| "its lengths may be ranges to different places".into()))
            .or_else(|| {
                names::is_bare_load(&labels[0])
                    .then(|| "a load with no unit may be a computer's".into())
            })
            .or_else(|| self.unlike_strangers(sensors))
            .or_else(|| envelope(sensors).filter(|_| is_one_table))
    }
}

/// The highest and the lowest of one signal enclose its other columns in every row, and often touch
/// them. Sensors with noise either cross one another or keep their distance.
fn envelope(sensors: &[&Series]) -> Option<String> {
    let rows = sensors[0].values.len();
    if !(3..=6).contains(&sensors.len())
        || rows < 2 * ENOUGH
        || sensors.iter().any(|each| each.values.len() != rows)
    {
        return None;
    }
    let encloses = |place: usize, sign: f64| {
        let gap = |row: usize| {
            let others = sensors.iter().enumerate().filter(|(other, _)| *other != place);
            let gaps =
                others.map(|(_, other)| sign * (sensors[place].values[row] - other.values[row]));
            gaps.fold(f64::INFINITY, f64::min)
        };
        let mut gaps: Vec<f64> = (0..rows.min(MOST)).map(gap).collect();
        gaps.sort_by(f64::total_cmp);
        gaps[0] >= 0.0 && gaps[gaps.len() / 20] < 0.25 * gaps[gaps.len() / 2]
    };
    let [top, bottom] =
        [1.0, -1.0].map(|sign| (0..sensors.len()).find(|&place| encloses(place, sign)));
    let (top, bottom) = (quoted(&sensors[top?].id), quoted(&sensors[bottom?].id));
    Some(format!("{top} and {bottom} look like the highest and the lowest of one signal"))
}
