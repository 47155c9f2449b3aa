//! A log that has been read, held for the runs that replay it.

use std::rc::Rc;

use js_sys::Function;
use serde::Deserialize;
use wasm_bindgen::prelude::*;

use super::from_js;
use super::import::Files;
use super::require_whole_module;
use crate::trace::{self, ImportError, Mapping, Request};

#[wasm_bindgen]
pub struct Log(Rc<trace::Log>);

/// A [`Request`] as JavaScript writes it, with the mapping as JSON text.
#[derive(Default, Deserialize)]
#[serde(default)]
struct RequestFields {
    lab: Option<String>,
    mapping: Option<String>,
    settings: Vec<(String, String)>,
}

#[wasm_bindgen]
impl Log {
    /// Reads `files`, telling `progress` the fraction done.
    ///
    /// `request` is `{ lab?, mapping?, settings? }`. An error named `Question` is one that the
    /// import dialog can put right.
    pub fn read(
        files: &Files,
        request: JsValue,
        progress: Option<Function>,
    ) -> Result<Log, JsValue> {
        require_whole_module();
        let RequestFields { lab, mapping, settings } = from_js(request)?;
        let mapping = mapping.as_deref().map(Mapping::from_json).transpose().map_err(thrown)?;
        let mut report = |fraction: f64| {
            if let Some(listener) = &progress {
                // A listener that throws is no reason to give up the import.
                listener.call1(&JsValue::NULL, &fraction.into()).ok();
            }
        };
        let log = trace::import(&files.sources(), &Request { lab, mapping, settings }, &mut report);
        Ok(Self(Rc::new(log.map_err(thrown)?)))
    }

    /// The lab that it was read for.
    #[wasm_bindgen(getter)]
    pub fn lab(&self) -> String {
        self.0.lab.into()
    }
}

impl Log {
    pub(super) fn shared(&self) -> Rc<trace::Log> {
        Rc::clone(&self.0)
    }
}

fn thrown(error: ImportError) -> JsValue {
    let thrown = js_sys::Error::new(&error.to_string());
    if error.needs_dialog() {
        thrown.set_name("Question");
    }
    thrown.into()
}
