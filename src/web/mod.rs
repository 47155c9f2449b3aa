//! The boundary to JavaScript, and the only user of `web-sys` and `js-sys`.

use wasm_bindgen::prelude::*;

/// The crate's version.
#[wasm_bindgen]
pub fn version() -> String {
    env!("CARGO_PKG_VERSION").into()
}
