//! The results document: what `--json` prints and the page downloads.

use serde::Serialize;
use serde_json::Value;

use super::{Effect, Route};
use crate::trace::{Log, Report};

/// The version of the document's layout. Fields may be added without changing it.
const SCHEMA: u32 = 1;

/// Named values, in the order in which they were given.
pub type Fields = serde_json::Map<String, Value>;

/// The fields of an object written with `serde_json::json!`, which turns `None` and numbers that
/// are not finite into `null`.
pub fn fields(object: Value) -> Fields {
    match object {
        Value::Object(fields) => fields,
        other => panic!("{other} is not an object"),
    }
}

/// What a lab contributes to the results.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// Whole sentences. Whatever is `null` needs one that says why.
    pub warnings: Vec<String>,
    pub estimators: Vec<(&'static str, Estimate)>,
    /// Further top-level fields, such as bounds that belong to no one estimator.
    pub extra: Fields,
}

/// What one estimator found.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Estimate {
    pub metrics: Fields,
    /// Each starts with `id`, a string.
    pub nodes: Vec<Fields>,
    /// Further fields beside `metrics` and `nodes`.
    #[serde(flatten)]
    pub extra: Fields,
}

/// The whole document.
#[derive(Clone, Debug, Serialize)]
pub struct Results {
    pub schema: u32,
    pub lab: &'static str,
    /// "simulation" or "log".
    pub source: &'static str,
    pub settings: Fields,
    pub warnings: Vec<String>,
    /// `null` for a simulation.
    pub import: Option<Report>,
    #[serde(serialize_with = "as_object")]
    pub estimators: Vec<(&'static str, Estimate)>,
    #[serde(flatten)]
    pub extra: Fields,
}

impl Results {
    pub(super) fn new(route: &Route, log: Option<&Log>, outcome: Outcome) -> Self {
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
        let mut warnings: Vec<String> =
            idle.map(|(row, _)| format!("`{}` has no effect on a {kind}.", row.key)).collect();
        warnings.extend(log.into_iter().flat_map(|log| log.warnings.iter().cloned()));
        warnings.extend(outcome.warnings);

        Self {
            schema: SCHEMA,
            lab: route.lab.name,
            source: if log.is_some() { "log" } else { "simulation" },
            settings,
            warnings,
            import: log.map(|log| log.report.clone()),
            estimators: outcome.estimators,
            extra: outcome.extra,
        }
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("every key is a string") + "\n"
    }
}

fn as_object<S: serde::Serializer>(pairs: &[(&str, Estimate)], out: S) -> Result<S::Ok, S::Error> {
    out.collect_map(pairs.iter().map(|(name, estimate)| (name, estimate)))
}
