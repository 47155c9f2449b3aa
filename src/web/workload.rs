//! The benchmark's way into the module.

use wasm_bindgen::prelude::*;

use super::import::Files;
use super::{refusal, to_js};
use crate::workload;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = performance)]
    fn now() -> f64;
}

/// Runs a workload once, and returns `{ milliseconds, answer }`.
#[wasm_bindgen(js_name = timeSolving)]
pub fn time_solving(name: &str, input: &[f64]) -> Result<JsValue, JsError> {
    Ok(to_js(&workload::solve(name, input, &now).map_err(|error| refusal(error.to_string()))?))
}

/// Reads a sensor log once, and returns `{ milliseconds, answer }`.
#[wasm_bindgen(js_name = timeReading)]
pub fn time_reading(files: &Files) -> Result<JsValue, JsError> {
    Ok(to_js(&workload::read(&files.sources(), &now).map_err(|error| refusal(error.to_string()))?))
}
