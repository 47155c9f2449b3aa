//! A [`Session`] for JavaScript.

use std::collections::BTreeMap;

use serde::Serialize;
use wasm_bindgen::prelude::*;

use super::import::Files;
use super::log::Log;
use super::summary::Summary;
use super::{refusal, require_whole_module, to_js};
use crate::lab::{Download, Effect, Goal, Kind, Route, Session};
use crate::trace::Report;
use crate::{Finding, export};

/// No setting is offered more values than this; any other can be typed.
const MAX_OPTIONS: usize = 300;

/// One open run.
///
/// A method that takes `milliseconds` returns after about that long, done or not, and carries on
/// when it is called again.
#[wasm_bindgen]
pub struct Engine(Session);

/// What stays the same throughout a run.
#[derive(Serialize)]
struct About<'a> {
    steps: usize,
    pace: f64,
    /// The values on offer for each text or list setting.
    options: BTreeMap<&'static str, Vec<String>>,
    idle: &'static [&'static str],
    downloads: Vec<Download>,
    /// Whether its results may correct other logs.
    corrects: bool,
    report: Option<&'a Report>,
}

#[wasm_bindgen]
impl Engine {
    /// The simulation that `link` names, at step 0.
    pub fn simulate(link: &str) -> Result<Engine, JsError> {
        Ok(Self(Session::open(checked(link)?, None)?))
    }

    /// A replay of `log` with the settings of `link`, at step 0.
    pub fn replay(link: &str, log: &Log) -> Result<Engine, JsError> {
        require_whole_module();
        let (route, log) = (checked(link)?, log.shared());
        if route.lab.name != log.lab {
            return Err(refusal(format!("This is a log for the {} lab.", log.lab)));
        }
        Ok(Self(Session::open(route, Some(log))?))
    }

    /// Goes to another link in the same lab, with the same log. On an error nothing changes.
    pub fn reroute(&mut self, link: &str) -> Result<(), JsError> {
        Ok(self.0.reroute(checked(link)?)?)
    }

    /// Whether going to `link` would keep the run as it is, and change only the view.
    pub fn keeps(&self, link: &str) -> bool {
        self.0.effect_of(&Route::parse(link).0) == Effect::View
    }

    pub fn about(&self) -> JsValue {
        let run = self.0.run();
        let rows = self.0.route().lab.settings.iter();
        let texts = rows.filter(|row| matches!(row.kind, Kind::Text | Kind::List));
        let options = |key| self.0.options(key).into_iter().take(MAX_OPTIONS).collect();
        to_js(&About {
            steps: run.steps(),
            pace: run.pace(),
            options: texts.map(|row| (row.key, options(row.key))).collect(),
            idle: run.idle_settings(),
            downloads: self.0.downloads(),
            corrects: self.0.log().is_some_and(|log| crate::apply::serves(log.lab)),
            report: self.0.log().map(|log| &log.report),
        })
    }

    /// The number of steps taken.
    #[wasm_bindgen(getter)]
    pub fn step(&self) -> usize {
        self.0.step()
    }

    /// The number of steps in the whole run.
    #[wasm_bindgen(getter)]
    pub fn steps(&self) -> usize {
        self.0.run().steps()
    }

    /// Moves toward step `target`, and says whether it arrived.
    pub fn seek(&mut self, target: usize, milliseconds: f64) -> Result<bool, JsError> {
        Ok(self.0.seek(target, &mut timer(milliseconds))?)
    }

    /// The scene as it is now, encoded for the painter. While the tour is `asking` the question
    /// of this index, the scene lacks what would give the answer away.
    pub fn scene(&self, resolution: usize, maths: bool, asking: Option<usize>) -> Vec<u8> {
        let mut scene = self.0.scene(resolution, maths);
        if let Some(stop) = asking.and_then(|index| self.0.route().lab.tour.get(index)) {
            stop.sight.withhold(&mut scene);
        }
        scene.findings = scene.findings.into_iter().map(Finding::for_page).collect();
        postcard::to_allocvec(&scene).expect("a scene is plain data")
    }

    /// Does the work that the panels wait for. Returns its progress, or `null` once it is done.
    pub fn work(&self, milliseconds: f64) -> Result<JsValue, JsError> {
        Ok(to_js(&self.0.work(Goal::Panels, &mut timer(milliseconds))?))
    }

    /// Does the work that the results wait for. Returns its progress, or `null` once it is done.
    pub fn finish(&mut self, milliseconds: f64) -> Result<JsValue, JsError> {
        Ok(to_js(&self.0.finish(&mut timer(milliseconds))?))
    }

    /// The results document, as `--json` prints it.
    pub fn results(&mut self) -> Result<String, JsError> {
        Ok(self.0.results()?.to_json())
    }

    /// The results as tables of formatted text.
    pub fn summary(&mut self) -> Result<JsValue, JsError> {
        Ok(to_js(&Summary::of(&mut self.0)?))
    }

    /// One of the run's CSV files.
    pub fn download(&mut self, id: &str) -> Result<String, JsError> {
        Ok(self.0.download(id)?)
    }

    /// The run as one self-contained HTML page, with the checksums of the `files` of its log.
    pub fn report(&mut self, files: &Files) -> Result<String, JsError> {
        // A simulation may run in the light module, which refuses even an empty list of files.
        let sources = if self.0.log().is_some() { files.sources() } else { Vec::new() };
        Ok(export::report(&mut self.0, &sources)?)
    }

    /// The run's corrections as a C header.
    pub fn header(&mut self) -> Result<String, JsError> {
        require_whole_module();
        Ok(export::header(&mut self.0)?)
    }
}

/// The route of a link that has nothing wrong with it.
fn checked(link: &str) -> Result<Route, JsError> {
    let (route, problems) = Route::parse(link);
    problems.into_iter().next().map_or(Ok(route), |problem| Err(refusal(problem)))
}

/// Says whether there is time left.
fn timer(milliseconds: f64) -> impl FnMut() -> bool {
    let deadline = js_sys::Date::now() + milliseconds;
    move || js_sys::Date::now() < deadline
}
