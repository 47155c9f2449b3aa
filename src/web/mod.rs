//! The boundary with JavaScript.
//!
//! The page runs two instances of one module. Its own reads links and paints scenes; the worker's
//! reads logs and drives an [`engine::Engine`]. Only the painter needs a DOM, so the rest also
//! runs under Node.
//!
//! Until a log is opened, the site runs a light build of the module, with the same exports.

mod apply;
mod engine;
mod import;
mod link;
mod log;
mod painter;
mod pointing;
mod summary;
mod workload;

use std::collections::BTreeMap;

use serde::Serialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::prelude::*;

use crate::lab::{self, LABS};
use crate::light::IS_LIGHT;

/// Fresh seeds stay below this, so that a class can copy one from the board.
const FRESH_SEEDS: u32 = 1_000_000;

/// Makes a panic throw an error named `Panic` that says what went wrong. Refusals are plain
/// `Error`s. After any other kind the instance must not be used again.
#[wasm_bindgen(start)]
fn report_panics() {
    std::panic::set_hook(Box::new(|panic| {
        let error = js_sys::Error::new(&panic.to_string());
        error.set_name("Panic");
        wasm_bindgen::throw_val(error.into());
    }));
}

/// Every lab, with its settings, presets, tour and sample.
#[wasm_bindgen]
pub fn catalogue() -> JsValue {
    to_js(&LABS)
}

/// A seed from the system's source of randomness.
#[wasm_bindgen(js_name = freshSeed)]
pub fn fresh_seed() -> Result<u32, JsError> {
    let random = getrandom::u32().map_err(|error| JsError::new(&error.to_string()))?;
    Ok(random % FRESH_SEEDS)
}

/// A tour's text with its facts put in, or nothing while one of them is missing.
#[wasm_bindgen(js_name = fillIn)]
pub fn fill_in(template: &str, facts: JsValue) -> Result<Option<String>, JsError> {
    let facts: BTreeMap<String, String> = from_js(facts)?;
    Ok(lab::fill_in(template, &facts).ok())
}

/// `text` in pieces, each with its meaning if it is a term of the glossary, or else `null`.
#[wasm_bindgen]
pub fn gloss(text: &str) -> JsValue {
    to_js(&lab::gloss(text))
}

/// Plain objects and arrays, with `null` for `None`.
fn to_js(value: &impl Serialize) -> JsValue {
    let serializer = serde_wasm_bindgen::Serializer::json_compatible();
    value.serialize(&serializer).expect("every key is a string and every integer is safe")
}

fn from_js<T: DeserializeOwned>(value: JsValue) -> Result<T, JsError> {
    serde_wasm_bindgen::from_value(value).map_err(|error| JsError::new(&error.to_string()))
}

/// Begins each export that serves only logs, and so keeps its code out of the light module.
#[inline]
fn require_whole_module() {
    if IS_LIGHT {
        wasm_bindgen::throw_str("The light module only simulates.");
    }
}

/// A sentence for the user, to be thrown.
fn refusal(sentence: String) -> JsError {
    JsError::new(&sentence)
}
