//! Sensors that were read at the same instants, with their groups and their batch fit.

use super::accuracy::{Comparison, Signals};
use super::curves::{Choice, Curves, Data};
use super::estimators::Problem;
use super::grouping::Grouping;
use super::methods::Method;
use super::prepare::covariates::Covariate;
use super::prepare::screen::{Fault, screen};
use super::prepare::{Preparation, Sensor, prepare};
use super::spread::{Output, Spreads, uncalibrated};
use super::{Model, Node, Options, Status, findings};
use crate::estimate::sensors::curve::Curve;
use crate::estimate::sensors::{Batch, Lines, Moments, SensorFit};
use crate::observation::log::sensors::SensorLog;
use crate::observation::sensors::Readings;
use crate::{Error, Finding, format};

/// The most sensors that are calibrated at once.
pub(crate) const MAX_SENSORS: usize = 1000;

/// All that is known before a recursion runs. Lists go by the columns of `readings`.
pub(crate) struct Colocation {
    pub ids: Vec<String>,
    pub unit: String,
    pub readings: Readings,
    pub moments: Vec<Moments>,
    /// How a log became `readings`. A simulation has none.
    pub preparation: Option<Preparation>,
    pub grouping: Grouping,
    /// The batch fit, and its lines alone.
    pub fits: Vec<Option<SensorFit>>,
    pub batch: Lines,
    /// Its curves, if the model is more than a line, and the model that cross-validation prefers.
    pub curves: Option<Curves>,
    pub choice: Option<Choice>,
    /// The sensors that follow their signal closely along a curve, though hardly along a line.
    pub follow_curve: Vec<usize>,
    /// In a log, the signals that the sensors are fitted to, and each sensor's errors.
    pub signals: Option<Signals>,
    pub comparisons: Vec<Option<Comparison>>,
    /// The spreads before calibration, and after the batch fit.
    pub raw: Spreads,
    pub fitted: Spreads,
    /// Every sensor that was asked for, whether or not it has a column.
    pub members: Vec<Member>,
    /// Most important first.
    pub findings: Vec<Finding>,
}

/// A row of the results.
pub(crate) struct Member {
    pub id: String,
    pub column: Option<usize>,
    pub status: Status,
}

impl Colocation {
    pub fn of_log(log: &SensorLog, options: &Options) -> Result<Self, Error> {
        let mut colocation = Self::with_lines(log, options)?;
        colocation.fit_model(options.model);
        colocation.findings = findings::of_colocation(&colocation, options);
        let slow = colocation.preparation.as_ref().and_then(|each| each.slow.as_ref());
        if let Some(stamps) = slow.and_then(|slow| slow.alternative)
            && let Ok(other) = Self::with_lines(log, &Options { stamps, ..options.clone() })
        {
            colocation.findings.extend(findings::stamps_matter(&colocation, stamps, &other));
        }
        Ok(colocation)
    }

    fn with_lines(log: &SensorLog, options: &Options) -> Result<Self, Error> {
        let (readings, preparation) = prepare(log, options)?;
        let references = preparation.columns_where(|sensor| sensor.is_reference);
        let mut grouping = Grouping::of(&readings, &references, preparation.sites(), options);
        grouping.roles.demote(&preparation.columns_where(|sensor| sensor.had(Fault::Dying)));
        let ids = preparation.in_table().map(|sensor| sensor.id.clone()).collect();
        let fits = fit(&readings, &grouping);
        Ok(Self::new(ids, log.unit.clone(), readings, Some(preparation), grouping, fits))
    }

    /// Readings that are aligned already. The recursions get them all, as motes would, but the
    /// batch fit screens them as it does a log.
    pub fn of_table(ids: Vec<String>, readings: Readings, references: &[usize]) -> Self {
        let mut screened = readings.clone();
        screen(&mut screened);
        let grouping = Grouping::of(&screened, references, None, &Options::default());
        let fits = fit(&screened, &grouping);
        let mut colocation = Self::new(ids, String::new(), readings, None, grouping, fits);
        colocation.findings = findings::of_colocation(&colocation, &Options::default());
        colocation
    }

    fn new(
        ids: Vec<String>,
        unit: String,
        readings: Readings,
        preparation: Option<Preparation>,
        grouping: Grouping,
        fits: Vec<Option<SensorFit>>,
    ) -> Self {
        let batch = lines_of(&fits);
        let mut colocation = Self {
            moments: Moments::of_each(&readings),
            raw: Spreads::of(&readings, &grouping.roles, &uncalibrated(&batch)),
            fitted: Spreads::of(&readings, &grouping.roles, &batch),
            curves: None,
            choice: None,
            follow_curve: Vec::new(),
            signals: None,
            comparisons: vec![None; ids.len()],
            members: Vec::new(),
            findings: Vec::new(),
            ids,
            unit,
            readings,
            preparation,
            grouping,
            fits,
            batch,
        };
        colocation.members = colocation.list_members();
        colocation
    }

    /// Fits the curves that the model asks for, and compares each sensor with its signal.
    fn fit_model(&mut self, asked: Model) {
        let signals = Signals::new(&self.readings, &self.grouping.roles, &self.batch);
        let data = self.curve_data(&signals, self.readings.samples());
        let follows_curve = |&sensor: &usize| {
            self.status_of_fit(sensor) == Status::DoesNotFollow
                && data.choose(&[sensor]).is_some_and(|choice| !choice.curved.is_empty())
        };
        self.follow_curve = (0..self.sensors()).filter(follows_curve).collect();
        let roles = &self.grouping.roles;
        if !self.grouping.offsets_only {
            let data = self.curve_data(&signals, self.readings.samples());
            let is_open = matches!(asked, Model::Line | Model::Auto);
            let choice = is_open.then(|| data.choose(&self.calibrated())).flatten();
            let chosen = choice.as_ref().map_or(Model::Line, |choice| choice.model);
            let model = if asked == Model::Auto { chosen } else { asked };
            let is_line = model == Model::Line && data.covariates.is_empty();
            self.curves = (!is_line).then(|| data.fit(model, &self.batch, &roles.references));
            self.choice = choice;
        }
        let output = Output::new(&self.readings, &self.batch, self.curves.as_ref());
        if self.curves.is_some() {
            self.fitted = Spreads::of(output.table, roles, &output.lines);
        }
        let all = 0..self.readings.samples();
        self.comparisons = signals.compare(&self.readings, &output, all);
        self.signals = Some(signals);
        self.members = self.list_members();
    }

    /// What curves are fitted from, if they may see this many samples.
    pub(super) fn curve_data<'a>(&'a self, signals: &'a Signals, samples: usize) -> Data<'a> {
        let covariates = self.covariates().iter().map(|covariate| &covariate.values).collect();
        Data { readings: &self.readings, covariates, signals, samples }
    }

    pub fn covariates(&self) -> &[Covariate] {
        self.preparation.as_ref().map_or(&[], |preparation| &preparation.covariates)
    }

    pub fn model(&self) -> Model {
        self.curves.as_ref().map_or(Model::Line, |curves| curves.model)
    }

    pub fn curve(&self, sensor: usize) -> Option<&Curve> {
        self.curves.as_ref()?.of_sensor[sensor].as_ref()
    }

    /// The names of the model's terms or parameters, if it is more than a line.
    pub fn terms(&self) -> Option<Vec<String>> {
        if self.model() == Model::Power {
            return Some(vec!["factor".into(), "exponent".into()]);
        }
        let powers = ["1", "raw", "raw²", "raw³"][..=self.curves.as_ref()?.model.degree()].iter();
        let covariates = self.covariates().iter().map(|covariate| covariate.name.clone());
        Some(powers.map(|&power| power.into()).chain(covariates).collect())
    }

    /// A node's coefficient for each of the [`terms`](Self::terms), if it has a calibration.
    pub fn coefficients(&self, node: &Node) -> Vec<Option<f64>> {
        if self.model() == Model::Power {
            return [0, 1].map(|at| node.power.map(|power| power[at])).into();
        }
        let powers = (0..=self.model().degree()).map(|at| node.polynomial.get(at).copied());
        let covariates = (0..self.covariates().len()).map(|at| Some(node.covariates.get(at)?.1));
        powers.chain(covariates).map(|value| node.slope.map(|_| value.unwrap_or(0.0))).collect()
    }

    /// The sensors, references apart, whose calibration can be used.
    pub fn calibrated(&self) -> Vec<usize> {
        let is_usable =
            |&sensor: &usize| matches!(self.status_of_fit(sensor), Status::Ok | Status::OffsetOnly);
        (0..self.sensors()).filter(is_usable).collect()
    }

    /// The sensors that have been given a line which plainly does not fit them.
    pub fn curved(&self) -> &[usize] {
        let choice = self.choice.as_ref().filter(|_| self.model() == Model::Line);
        choice.map_or(&[], |choice| &choice.curved)
    }

    /// The readings as an estimator with these lines calibrates them.
    pub fn output(&self, method: &Method, lines: &Lines) -> Output<'_> {
        Output::new(&self.readings, lines, self.curves.as_ref().filter(|_| method.is_batch()))
    }

    pub fn sensors(&self) -> usize {
        self.ids.len()
    }

    pub fn references(&self) -> &[usize] {
        &self.grouping.roles.references
    }

    pub fn fit_of(&self, member: &Member) -> Option<SensorFit> {
        self.fits[member.column?]
    }

    /// The calibration from all the samples.
    pub fn problem(&self) -> Problem<'_> {
        Problem {
            readings: &self.readings,
            roles: &self.grouping.roles,
            offsets_only: self.grouping.offsets_only,
            batch: &self.batch,
        }
    }

    /// The spreads that an estimator with these lines leaves over all the samples.
    pub fn spreads(&self, method: &Method, lines: &Lines) -> Spreads {
        if method.is_batch() {
            return self.fitted;
        }
        Spreads::of(&self.readings, &self.grouping.roles, lines)
    }

    /// A value in the signal's unit, or a dash.
    pub fn quantity(&self, value: impl Into<Option<f64>>) -> String {
        format::quantity(value.into().unwrap_or(f64::NAN), &self.unit)
    }

    pub fn ids_of(&self, columns: &[usize]) -> Vec<&str> {
        columns.iter().map(|&column| self.ids[column].as_str()).collect()
    }

    fn list_members(&self) -> Vec<Member> {
        let Some(preparation) = &self.preparation else {
            let member = |(column, id): (usize, &String)| Member {
                id: id.clone(),
                column: Some(column),
                status: self.status_of_fit(column),
            };
            return self.ids.iter().enumerate().map(member).collect();
        };
        let member = |sensor: &Sensor| Member {
            id: sensor.id.clone(),
            column: sensor.column.ok(),
            status: self.status(sensor),
        };
        preparation.sensors.iter().map(member).collect()
    }

    /// Whether the 95 % interval of a sensor's slope holds zero, so that even its sign is open.
    pub(super) fn has_uncertain_slope(&self, column: usize) -> bool {
        let holds_zero = |fit: SensorFit| {
            fit.slope_se.is_some_and(|se| fit.calibration.slope.abs() < SensorFit::T_95 * se)
        };
        !self.grouping.is_flat() && self.fits[column].is_some_and(holds_zero)
    }

    fn does_not_follow(&self, column: usize) -> bool {
        let is_loose = self.grouping.does_not_follow(column) || self.has_uncertain_slope(column);
        is_loose && !self.follow_curve.contains(&column)
    }

    fn status_of_fit(&self, column: usize) -> Status {
        if self.fits[column].is_none() {
            Status::Undetermined
        } else if self.references().contains(&column) {
            Status::Reference
        } else if self.does_not_follow(column) {
            Status::DoesNotFollow
        } else if self.grouping.offsets_only {
            Status::OffsetOnly
        } else {
            Status::Ok
        }
    }

    fn status(&self, sensor: &Sensor) -> Status {
        let mut lags = self.preparation.iter().flat_map(Preparation::harmful_lags);
        let is_lagging = lags.any(|lag| lag.clock == sensor.clock);
        let is_curved = sensor.column.is_ok_and(|column| self.curved().contains(&column));
        match sensor.column.map_or_else(|reason| reason, |column| self.status_of_fit(column)) {
            Status::Ok | Status::DoesNotFollow | Status::OffsetOnly if is_lagging => {
                Status::ClockLag
            }
            Status::Ok if is_curved => Status::Curved,
            Status::Ok | Status::DoesNotFollow | Status::OffsetOnly if sensor.had(Fault::Dying) => {
                Status::Dying
            }
            Status::Ok if sensor.had(Fault::Stuck) => Status::Stuck,
            Status::Ok if sensor.sentinels > 0 => Status::Sentinels,
            status => status,
        }
    }
}

/// The batch fit of some readings of the grouped sensors.
pub(super) fn fit(readings: &Readings, grouping: &Grouping) -> Vec<Option<SensorFit>> {
    let mut fits = Batch::fit_roles(readings, &grouping.roles, grouping.offsets_only);
    if grouping.is_flat() && grouping.offsets_only {
        // The slope of 1 is then an assumption, so an error of zero would mislead.
        fits.iter_mut().flatten().for_each(|fit| fit.slope_se = None);
    }
    fits
}

pub(super) fn lines_of(fits: &[Option<SensorFit>]) -> Lines {
    fits.iter().map(|fit| fit.map(|fit| fit.calibration)).collect()
}
