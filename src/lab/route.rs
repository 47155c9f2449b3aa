//! A run as a link: `#/LAB?preset=NAME&seed=N&KEY=VALUE&do=STEP:VERB:NODE&at=STEP`.

use std::fmt;

use super::{LABS, Lab, Preset, Settings, Setup, find};
use crate::Error;
use crate::format;
use crate::numeric::order::Order;

/// The seed of a route that names none.
const DEFAULT_SEED: u64 = 1;

/// The largest seed that JavaScript, and so every reader of the results, holds exactly.
const MAX_SEED: u64 = (1 << 53) - 1;

/// A route with more interventions than this is refused.
const MAX_INTERVENTIONS: usize = 1000;

/// Keys that say how the page shows a run. The route carries them along unread.
const PAGE_KEYS: &[&str] =
    &["embed", "figures", "log", "maths", "panel", "pin", "present", "sample", "tour"];

/// Something that the user did to a run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Intervention {
    /// The number of steps taken before it. It shows from the next step on.
    pub step: usize,
    /// One of the lab's [`verbs`](Lab::verbs).
    pub verb: &'static str,
    /// Node indices. A link counts them from 1, as simulated nodes are numbered.
    pub nodes: Vec<usize>,
}

/// A lab, the setup of a run in it, and a place in that run. Every part has been checked.
#[derive(Clone, Debug)]
pub struct Route {
    pub lab: &'static Lab,
    pub preset: Option<&'static Preset>,
    pub setup: Setup,
    /// The step to pause at, or `None` to play from the start. `usize::MAX` is the end.
    pub at: Option<usize>,
    /// The values of [`PAGE_KEYS`].
    pub page: Vec<(String, String)>,
}

impl Route {
    /// The place beyond a replay's end, where the page shows the answer in place of the panels.
    pub const ANSWER: usize = usize::MAX - 1;

    /// The lab with its defaults.
    pub fn new(lab: &'static Lab) -> Self {
        let settings = Settings::defaults(lab.settings);
        let setup = Setup { settings, seed: DEFAULT_SEED, interventions: Vec::new() };
        Self { lab, preset: None, setup, at: None, page: Vec::new() }
    }

    /// The first screen: the first preset of the first lab.
    pub fn home() -> Self {
        let lab = LABS[0];
        Self::lenient(lab, lab.presets.first().map(|preset| ("preset", preset.name))).0
    }

    /// The route with these keys and values, or the first thing wrong with them.
    pub fn strict<K: AsRef<str>, V: AsRef<str>>(
        lab: &'static Lab,
        pairs: impl IntoIterator<Item = (K, V)>,
    ) -> Result<Self, Error> {
        let (route, problems) = Self::lenient(lab, pairs);
        problems.into_iter().next().map_or(Ok(route), |problem| Err(Error::Usage(problem)))
    }

    /// The route with those pairs that are valid, and a sentence on each that is not.
    pub fn lenient<K: AsRef<str>, V: AsRef<str>>(
        lab: &'static Lab,
        pairs: impl IntoIterator<Item = (K, V)>,
    ) -> (Self, Vec<String>) {
        let mut pairs: Vec<_> = pairs.into_iter().collect();
        // The preset goes first wherever it stands, so that the other keys override it.
        pairs.order_by_key(|(key, _)| key.as_ref() != "preset");
        let mut route = Self::new(lab);
        let set = |(key, value): &(K, V)| route.set(key.as_ref(), value.as_ref()).err();
        let problems = pairs.iter().filter_map(set).collect();
        (route, problems)
    }

    /// Reads the fragment of a link. What is wrong falls back to its default, with a sentence.
    pub fn parse(link: &str) -> (Self, Vec<String>) {
        let link = link.trim_start_matches(['#', '/']);
        let (name, query) = link.split_once('?').unwrap_or((link, ""));
        match find(name.trim_end_matches('/')) {
            Ok(lab) => Self::lenient(lab, form_urlencoded::parse(query.as_bytes())),
            Err(_) if link.is_empty() => (Self::home(), Vec::new()),
            Err(error) => (Self::home(), vec![error.to_string()]),
        }
    }

    /// Applies one key of a link. A preset replaces all settings and interventions.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        match key {
            "preset" => {
                self.preset = Some(self.find_preset(value)?);
                self.setup.settings = self.baseline();
                self.setup.interventions.clear();
            }
            "seed" => {
                let seed = value.trim().parse().ok().filter(|&seed| seed <= MAX_SEED);
                self.setup.seed = seed.ok_or_else(|| {
                    format!("`seed` cannot be \"{value}\": it takes a whole number from 0 to {MAX_SEED}.")
                })?;
            }
            "at" if value == "end" => self.at = Some(usize::MAX),
            "at" if value == "answer" => self.at = Some(Self::ANSWER),
            "at" => {
                let wrong =
                    |_| format!("`at` cannot be \"{value}\": it takes a step, end or answer.");
                self.at = Some(value.parse().map_err(wrong)?);
            }
            "do" => {
                let intervention = self.parse_intervention(value)?;
                let all = &mut self.setup.interventions;
                if all.len() == MAX_INTERVENTIONS {
                    return Err(format!("A run takes at most {MAX_INTERVENTIONS} interventions."));
                }
                all.insert(
                    all.partition_point(|other| other.step <= intervention.step),
                    intervention,
                );
            }
            _ if PAGE_KEYS.contains(&key) => {
                self.page.retain(|(other, _)| other != key);
                self.page.push((key.into(), value.into()));
            }
            _ => self.setup.settings.set(key, value)?,
        }
        Ok(())
    }

    /// Adds an intervention and drops those at later steps: acting in the past forks the run.
    pub fn intervene(&mut self, step: usize, verb: &str, nodes: &[usize]) -> Result<(), String> {
        let numbers: String = nodes.iter().map(|node| format!(":{}", node + 1)).collect();
        self.setup.interventions.retain(|earlier| earlier.step <= step);
        self.set("do", &format!("{step}:{verb}{numbers}"))
    }

    /// The settings of the preset, or the defaults where there is none.
    pub fn baseline(&self) -> Settings {
        let mut settings = Settings::defaults(self.lab.settings);
        for (key, value) in self.preset.map_or(&[][..], |preset| preset.settings) {
            settings.set(key, value).expect("presets are valid");
        }
        settings
    }

    /// This route with only the estimator that gives a log's answer, unless the user chose others.
    pub fn for_answer(&self) -> Option<Self> {
        let baseline = self.baseline();
        if self.setup.settings.changes(&baseline).any(|(row, _)| row.key == "estimators") {
            return None;
        }
        let mut alone = self.clone();
        alone.set("estimators", self.lab.answer_by?).ok()?;
        Some(alone)
    }

    fn find_preset(&self, name: &str) -> Result<&'static Preset, String> {
        let presets = self.lab.presets;
        presets.iter().find(|preset| preset.name == name).ok_or_else(|| {
            let names: Vec<_> = presets.iter().map(|preset| preset.name).collect();
            let names = format::list(&names, names.len());
            format!("There is no preset `{name}`. This lab has {names}.")
        })
    }

    fn parse_intervention(&self, text: &str) -> Result<Intervention, String> {
        let parse = || {
            let mut parts = text.split(':');
            let (step, verb) = (parts.next()?.parse().ok()?, parts.next()?);
            let &(verb, count) = self.lab.verbs.iter().find(|known| known.0 == verb)?;
            let nodes: Vec<usize> = parts
                .map(|number| number.parse::<usize>().ok()?.checked_sub(1))
                .collect::<Option<_>>()?;
            (nodes.len() == count).then_some(Intervention { step, verb, nodes })
        };
        parse().ok_or_else(|| {
            let form =
                |&(verb, count): &(&str, usize)| format!("STEP:{verb}{}", ":NODE".repeat(count));
            match self.lab.verbs.iter().map(form).collect::<Vec<_>>().join(" or ") {
                forms if forms.is_empty() => "This lab takes no `do`.".into(),
                forms => format!("`do` cannot be \"{text}\": it takes {forms}."),
            }
        })
    }
}

/// The shortest link that gives this route back.
impl fmt::Display for Route {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut query = form_urlencoded::Serializer::new(String::new());
        query.extend_pairs(self.preset.map(|preset| ("preset", preset.name)));
        if self.setup.seed != DEFAULT_SEED {
            query.append_pair("seed", &self.setup.seed.to_string());
        }
        for (setting, value) in self.setup.settings.changes(&self.baseline()) {
            query.append_pair(setting.key, &value.to_string());
        }
        query.extend_pairs(self.setup.interventions.iter().map(|each| ("do", each.to_string())));
        let place = |at: usize| match at {
            usize::MAX => "end".into(),
            Self::ANSWER => "answer".into(),
            step => step.to_string(),
        };
        query.extend_pairs(self.at.map(|at| ("at", place(at))));
        query.extend_pairs(&self.page);
        // Colons and commas are safe in a fragment, and a link is easier to read with them.
        let query = query.finish().replace("%3A", ":").replace("%2C", ",");
        write!(out, "#/{}{}{query}", self.lab.name, if query.is_empty() { "" } else { "?" })
    }
}

impl fmt::Display for Intervention {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}:{}", self.step, self.verb)?;
        self.nodes.iter().try_for_each(|node| write!(out, ":{}", node + 1))
    }
}
