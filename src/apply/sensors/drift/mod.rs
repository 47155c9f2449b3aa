//! What two co-locations of the same sensors show of their drift, and the calibration in between.

mod wording;

use std::collections::HashMap;

use serde::Serialize;

use self::wording::{remarks, sentence};
use super::{Sensor, Sensors};
use crate::apply::columns::Flag;
use crate::apply::corrections::{Corrections, Model, Nanos};
use crate::apply::{Saved, names};
use crate::finding::{without_offers, worst_first};
use crate::format::{self, list, plus_minus};
use crate::numeric::order::Order;
use crate::numeric::stats::mean;
use crate::observation::Timestamp;
use crate::observation::log::sensors::{Axis, SensorLog};
use crate::scene::{Row, Table};
use crate::{Error, Finding};

/// A difference of two fits has up to twice the degrees of freedom of one, so this errs on the wide
/// side.
const T_95: f64 = crate::estimate::sensors::SensorFit::T_95;

const NANOS_PER_DAY: f64 = 86_400e9;

/// The document that `drift --json` prints.
#[derive(Clone, Debug, Serialize)]
pub struct Drift {
    schema: u32,
    pub text: String,
    unit: String,
    nodes: Vec<SensorDrift>,
    #[serde(serialize_with = "without_offers")]
    pub findings: Vec<Finding>,
    /// By its id in the results that were given first, a sensor's earlier and later calibration.
    #[serde(skip)]
    pairs: HashMap<String, [Sensor; 2]>,
    /// The sensors that only the other results calibrate.
    #[serde(skip)]
    newcomers: Vec<Sensor>,
    #[serde(skip)]
    is_dated: bool,
}

#[derive(Clone, Debug, Serialize)]
struct SensorDrift {
    id: String,
    /// The raw reading at which the two calibrations are compared.
    reading: f64,
    /// How much higher the sensor reads there than it did, in the calibrated unit.
    drift: f64,
    drift_se: Option<f64>,
    /// How much more its reading changes with the signal than it did.
    gain_change_pct: Option<f64>,
    gain_change_se: Option<f64>,
    /// From the middle of one co-location to that of the other.
    days: Option<f64>,
}

impl Drift {
    /// The two may come in either order, if they have dates.
    pub fn between(first: &Saved, second: &Saved) -> Result<Self, Error> {
        let (Model::Sensors(own), Model::Sensors(other)) =
            (&first.corrections.model, &second.corrections.model)
        else {
            return Err(Error::unusable(
                "Drift is found between two co-locations, so both results must be of the sensors lab.",
            ));
        };
        check_alike(own, other)?;
        let places = names::find(&first.corrections.names(), &second.corrections.names());
        let is_usable = |sensor: &&Sensor| sensor.is_calibrated() && !sensor.is_reference();
        let is_dated = own.is_dated && other.is_dated;
        let (mut pairs, mut nodes, mut lone) = (HashMap::new(), Vec::new(), Vec::new());
        let mut newcomers: Vec<Option<&Sensor>> = other.nodes.iter().map(Some).collect();
        for (sensor, place) in own.nodes.iter().zip(places).filter(|it| is_usable(&it.0)) {
            let partner = place.and_then(|place| newcomers[place].take()).filter(is_usable);
            let is_alike = |it: &&Sensor| {
                it.raw_unit == sensor.raw_unit && it.covariates.len() == sensor.covariates.len()
            };
            let Some(partner) = partner.filter(is_alike) else {
                lone.push(sensor.id.as_str());
                continue;
            };
            let mut pair = [sensor.clone(), partner.clone()];
            pair.order_by_key(|it| middle(it).filter(|_| is_dated));
            nodes.push(SensorDrift::new(&sensor.id, &pair, is_dated));
            pairs.insert(sensor.id.clone(), pair);
        }
        if nodes.is_empty() {
            return Err(Error::unusable("The two results have no calibrated sensor in common."));
        }
        let newcomers: Vec<&Sensor> = newcomers.into_iter().flatten().filter(is_usable).collect();
        lone.extend(newcomers.iter().map(|sensor| sensor.id.as_str()));
        let mut findings = remarks([own, other], &lone, &nodes);
        let is_apart = |id: &&str| {
            shared_range(&pairs[*id][0], &pairs[*id][1]).is_some_and(|it| it[0] > it[1])
        };
        let apart: Vec<&str> = nodes.iter().map(|node| node.id.as_str()).filter(is_apart).collect();
        let text = format!(
            "The two co-locations share no reading of {}, so a curved response would pass for drift.",
            list(&apart, 6)
        );
        findings.extend((!apart.is_empty()).then(|| Finding::warning("ranges_apart", text)));
        findings.extend(first.findings.iter().chain(&second.findings).cloned());
        let (text, unit) = (sentence(&nodes, &own.unit), own.unit.clone());
        let newcomers = newcomers.into_iter().cloned().collect();
        Ok(Self {
            schema: 1,
            text,
            unit,
            nodes,
            findings: worst_first(findings),
            pairs,
            newcomers,
            is_dated,
        })
    }

    /// Refuses two co-locations between which nothing can be interpolated.
    pub(in crate::apply) fn check_times(&self) -> Result<(), Error> {
        let follows = |[early, late]: &[Sensor; 2]| Some(early.period?[1] <= late.period?[0]);
        let cause = match self.pairs.values().map(follows).min().flatten() {
            Some(true) => return Ok(()),
            Some(false) => {
                "The two co-locations overlap in time. One must end before the other begins."
            }
            None => {
                "Both results must say when their co-location was. Replay logs that have times, and save the results again."
            }
        };
        Err(Error::Unusable(format!("Cannot interpolate between the calibrations. {cause}")))
    }

    pub(super) fn check_log(&self, log: &SensorLog) -> Result<(), Error> {
        let (axis, kind) = if self.is_dated {
            (Axis::Calendar, "dates")
        } else {
            (Axis::Elapsed, "times without dates")
        };
        let text =
            format!("To interpolate between the calibrations, the log needs {kind}, as they have.");
        if log.axis == axis { Ok(()) } else { Err(Error::Unusable(text)) }
    }

    /// Gives the first results the calibrations that only the other has.
    pub(in crate::apply) fn add_newcomers(&self, corrections: &mut Corrections) {
        let Model::Sensors(model) = &mut corrections.model else { return };
        model.nodes.retain(|own| self.newcomers.iter().all(|sensor| sensor.id != own.id));
        model.nodes.extend(self.newcomers.iter().cloned());
    }

    /// The value that moves evenly from one calibration to the other, between the middles of their
    /// co-locations. Beyond those it is the nearer one's, since drift need not go on as it went.
    pub(super) fn interpolate(
        &self,
        sensor: &Sensor,
        time: Timestamp,
        by: impl Fn(&Sensor) -> (f64, Flag),
    ) -> (f64, Flag) {
        let timed = |[early, late]: &[Sensor; 2]| {
            Some((middle(early)?, middle(late)?, early.period?[0]..=late.period?[1]))
        };
        let Some((pair, (start, end, period))) =
            self.pairs.get(&sensor.id).and_then(|it| Some((it, timed(it)?)))
        else {
            let (value, flag) = by(sensor);
            return (value, flag.max(Flag::OneCalibration));
        };
        let time = Nanos::from(time);
        let share = ((time.0 - start) as f64 / (end - start).max(1) as f64).clamp(0.0, 1.0);
        let [(early, early_flag), (late, late_flag)] = [by(&pair[0]), by(&pair[1])];
        // A calibration that has no weight cannot put the value out of range.
        let flags = [
            (share < 1.0, early_flag),
            (share > 0.0, late_flag),
            (!period.contains(&time), Flag::OutsidePeriod),
        ];
        let flag = flags.into_iter().filter(|it| it.0).map(|it| it.1).max().unwrap_or(Flag::Ok);
        (early + share * (late - early), flag)
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("every key is a string") + "\n"
    }

    pub fn table(&self) -> Table {
        let ids: Vec<&str> = self.nodes.iter().map(|node| node.id.as_str()).collect();
        let interval = |value: Option<f64>, se: Option<f64>| {
            plus_minus(value.unwrap_or(f64::NAN), se.map(|se| T_95 * se))
        };
        let row = |(label, node): (&str, &SensorDrift)| {
            let monthly =
                |value: Option<f64>| Some(value? * 30.0 / node.days.filter(|&days| days > 0.0)?);
            Row::new(vec![
                label.into(),
                format::significant(node.reading, 4),
                interval(Some(node.drift), node.drift_se),
                interval(monthly(Some(node.drift)), monthly(node.drift_se)),
                interval(node.gain_change_pct, node.gain_change_se),
            ])
        };
        let unit = if self.unit.is_empty() { String::new() } else { format!(" ({})", self.unit) };
        let [drift, rate] = ["Drift", "In 30 days"].map(|label| format!("{label}{unit}"));
        let rows = format::shortened(&ids).into_iter().zip(&self.nodes).map(row).collect();
        Table::new(&["Sensor", "At a reading of", &drift, &rate, "Gain change (%)"], rows)
    }
}

fn middle(sensor: &Sensor) -> Option<i128> {
    sensor.period.map(|[start, end]| start.0.midpoint(end.0))
}

/// The ends of the readings that both calibrations cover. They cross if there are none.
fn shared_range(early: &Sensor, late: &Sensor) -> Option<[f64; 2]> {
    early.range.zip(late.range).map(|(a, b)| [a[0].max(b[0]), a[1].min(b[1])])
}

fn check_alike(own: &Sensors, other: &Sensors) -> Result<(), Error> {
    let described = |model: &Sensors| {
        let unit =
            if model.unit.is_empty() { String::new() } else { format!(" in {}", model.unit) };
        let terms = if model.covariates.is_empty() {
            String::new()
        } else {
            format!(" with {}", model.covariates.join(" and "))
        };
        format!("{}{unit}{terms}", model.signal)
    };
    match [own, other].map(described) {
        [own, other] if own == other => Ok(()),
        [own, other] => Err(Error::Unusable(format!(
            "One of the results calibrates {own}, and the other {other}. Replay both with the same settings."
        ))),
    }
}

impl SensorDrift {
    fn new(id: &str, [early, late]: &[Sensor; 2], is_dated: bool) -> Self {
        let centres = [early, late].into_iter().filter_map(|it| Some(it.precision?.centre));
        let middles = [early, late].into_iter().filter_map(|it| mean(it.range?));
        let usual = mean(centres).or_else(|| mean(middles)).unwrap_or(0.0);
        let shared = shared_range(early, late).filter(|[low, high]| low <= high);
        let reading = shared.map_or(usual, |[low, high]| usual.clamp(low, high));
        let terms = early.covariates.iter().zip(&late.covariates);
        let covariates: Vec<f64> = terms
            .map(|(a, b)| mean(a.range.into_iter().chain(b.range).flatten()).unwrap_or(0.0))
            .collect();
        let precisions = early.precision.zip(late.precision);
        let slopes = [early, late].map(|it| it.slope_at(reading));
        // A slope that was held at 1 says nothing of the gain.
        let has_slopes = [early, late].iter().all(|it| it.status != "offset only");
        let ratio = Some(slopes[0] / slopes[1]).filter(|ratio| ratio.is_finite() && has_slopes);
        let relative = precisions.map(|(a, b)| {
            (a.slope_variance / slopes[0].powi(2) + b.slope_variance / slopes[1].powi(2)).sqrt()
        });
        Self {
            id: id.into(),
            reading,
            drift: early.at(reading, &covariates) - late.at(reading, &covariates),
            drift_se: precisions
                .map(|(a, b)| (a.variance_at(reading) + b.variance_at(reading)).sqrt()),
            gain_change_pct: ratio.map(|ratio| 100.0 * (ratio - 1.0)),
            gain_change_se: ratio
                .zip(relative)
                .map(|(ratio, relative)| 100.0 * ratio.abs() * relative),
            days: middle(early)
                .zip(middle(late))
                .filter(|_| is_dated)
                .map(|(a, b)| (b - a) as f64 / NANOS_PER_DAY),
        }
    }
}
