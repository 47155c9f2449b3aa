//! The results document: what `--json` prints and the page downloads.

use serde::Serialize;
use serde_json::Value;

use super::{Answer, Effect, Route};
use crate::apply::Corrections;
use crate::finding::{Finding, Severity, without_offers, worst_first};
use crate::trace::{Log, Report};

/// The version of the document's layout. Fields may be added without changing it.
const SCHEMA: u32 = 1;

/// Named values, in the order in which they were given.
pub type Fields = serde_json::Map<String, Value>;

/// The fields of a struct. `None` and numbers that are not finite become `null`.
pub fn fields(object: impl Serialize) -> Fields {
    match serde_json::to_value(object) {
        Ok(Value::Object(fields)) => fields,
        other => panic!("{other:?} is not an object"),
    }
}

/// What a lab contributes to the results.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// Whatever is `null` needs one that says why.
    pub findings: Vec<Finding>,
    pub estimators: Vec<(&'static str, EstimatorResults)>,
    /// Further top-level fields, such as bounds that belong to no one estimator.
    pub extra: Fields,
}

/// What one estimator found.
#[derive(Clone, Debug, Default, Serialize)]
pub struct EstimatorResults {
    pub metrics: Fields,
    /// Each starts with `id`, a string.
    pub nodes: Vec<Fields>,
    /// Further fields beside `metrics` and `nodes`.
    #[serde(flatten)]
    pub extra: Fields,
}

impl EstimatorResults {
    pub fn new(metrics: impl Serialize, nodes: impl IntoIterator<Item = impl Serialize>) -> Self {
        let nodes = nodes.into_iter().map(fields).collect();
        Self { metrics: fields(metrics), nodes, extra: Fields::new() }
    }
}

/// The whole document.
#[derive(Clone, Debug, Serialize)]
pub struct Results {
    pub schema: u32,
    pub lab: &'static str,
    /// "simulation" or "log".
    pub source: &'static str,
    pub settings: Fields,
    /// `null` for a simulation.
    pub answer: Option<Answer>,
    /// Worst first.
    #[serde(serialize_with = "without_offers")]
    pub findings: Vec<Finding>,
    /// The texts of the findings.
    pub warnings: Vec<String>,
    /// `null` for a simulation.
    pub import: Option<Report>,
    #[serde(serialize_with = "as_object")]
    pub estimators: Vec<(&'static str, EstimatorResults)>,
    /// What `apply` needs of the answer, where that corrects anything.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(light_module, serde(skip))]
    pub corrections: Option<Corrections>,
    #[serde(flatten)]
    pub extra: Fields,
}

impl Results {
    pub(super) fn new(
        route: &Route,
        log: Option<&Log>,
        outcome: Outcome,
        mut answer: Option<Answer>,
    ) -> Self {
        let setup = &route.setup;
        let mut settings = Fields::new();
        settings.extend(route.preset.map(|preset| ("preset".into(), preset.name.into())));
        settings.insert("seed".into(), setup.seed.into());
        for (setting, value) in setup.settings.iter() {
            if setting.effect != Effect::View && setting.applies(log.is_some()) {
                settings.insert(setting.key.into(), value.into());
            }
        }
        if !setup.interventions.is_empty() {
            let interventions = setup.interventions.iter().map(ToString::to_string);
            settings.insert("do".into(), interventions.collect());
        }

        let kind = if log.is_some() { "replay" } else { "simulation" };
        let baseline = route.baseline();
        let idle = setup.settings.changes(&baseline).filter(|(row, _)| !row.applies(log.is_some()));
        let idle = idle.map(|(row, _)| {
            Finding::warning("idle_setting", format!("`{}` has no effect on a {kind}.", row.key))
        });
        let of_reading = log.into_iter().flat_map(|log| log.findings.iter().cloned());
        let findings = worst_first(of_reading.chain(idle).chain(outcome.findings));
        // Numbers that are probably meaningless come with no instruction to apply them.
        let mut errors = findings.iter().filter(|finding| finding.severity == Severity::Error);
        if let Some(answer) = &mut answer
            && errors.any(|error| answer.is_concerned_by(error))
        {
            answer.formula.clear();
        }

        Self {
            schema: SCHEMA,
            lab: route.lab.name,
            source: if log.is_some() { "log" } else { "simulation" },
            settings,
            answer,
            warnings: findings.iter().map(|finding| finding.text.clone()).collect(),
            findings,
            import: log.map(|log| log.report.clone()),
            estimators: outcome.estimators,
            corrections: None,
            extra: outcome.extra,
        }
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("every key is a string") + "\n"
    }
}

fn as_object<S: serde::Serializer>(
    pairs: &[(&str, EstimatorResults)],
    out: S,
) -> Result<S::Ok, S::Error> {
    out.collect_map(pairs.iter().map(|(name, estimate)| (name, estimate)))
}
