//! Writes a module's bindings for the page.
//!
//! It stands apart from xtask so that it can be built while the module is.

use anyhow::{Result, bail};
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let (module, folder, strip) = match &arguments[..] {
        [module, folder] => (module, folder, false),
        [module, folder, option] if option == "--strip" => (module, folder, true),
        _ => bail!("Usage: xtask-bindgen MODULE FOLDER [--strip]"),
    };
    Bindgen::new()
        .input_path(module)
        .web(true)?
        .typescript(true)
        .omit_default_module_path(true)
        .remove_name_section(strip)
        .generate(folder)
}
