//! Building the page: the wasm module, its bindings, and the bundle round them.

use std::path::Path;

use anyhow::Result;
use wasm_bindgen_cli_support::Bindgen;

use crate::node;
use crate::shell::{Execute, root};
use crate::toolchain::{self, TRIPLE, Toolchain};

const BINDINGS: &str = "www/wasm";
const MODULE: &str = "motewise_bg.wasm";

#[derive(Clone, Copy, PartialEq)]
pub enum Profile {
    /// Incremental, with overflow checks: for working on the code.
    Dev,
    /// Optimised, and quick enough to build for `serve`.
    Release,
    /// Release with LTO and wasm-opt: what ships.
    Dist,
}

/// Compiles the module and writes it, with its bindings, to `www/wasm/`.
pub fn module(profile: Profile) -> Result<()> {
    node::install_packages()?;
    let (name, folder) = match profile {
        Profile::Dev => ("dev", "debug"),
        Profile::Release => ("release", "release"),
        Profile::Dist => ("dist", "dist"),
    };
    Toolchain::obtain()?
        .cargo("rustc")?
        .args(["--crate-type", "cdylib", "--profile", name])
        .run()?;

    let compiled = toolchain::build_folder().join(TRIPLE).join(folder).join("motewise.wasm");
    let bindings = root().join(BINDINGS);
    Bindgen::new()
        .input_path(compiled)
        .web(true)?
        .typescript(true)
        .omit_default_module_path(true)
        .remove_name_section(profile == Profile::Dist)
        .generate(&bindings)?;

    if profile == Profile::Dist {
        let module = bindings.join(MODULE);
        let features = "--enable-simd --enable-bulk-memory --enable-nontrapping-float-to-int \
                        --enable-sign-ext --enable-reference-types --enable-multivalue";
        node::tool("wasm-opt", &format!("-O2 {features}"))
            .arg(&module)
            .arg("-o")
            .arg(&module)
            .run()?;
    }
    Ok(())
}

/// Bundles the module last built as the static site `folder/site/`.
pub fn bundle_site(folder: &Path) -> Result<()> {
    node::tool("vite", "build --outDir").arg(folder.join("site")).run()
}

/// Bundles the module last built into `folder`, three ways: the static site in `site/`, the
/// offline file `motewise.html`, and the npm package's code in `npm/`.
pub fn bundle(folder: &Path) -> Result<()> {
    let package = folder.join("npm");
    bundle_site(folder)?;
    node::tool("vite", "build --mode offline --outDir").arg(folder).run()?;
    node::tool("vite", "build --config packaging/npm/vite.config.ts --outDir")
        .arg(&package)
        .run()?;
    node::tool("tsc", "--project packaging/npm --outDir").arg(&package).run()?;
    std::fs::copy(root().join(BINDINGS).join(MODULE), package.join("motewise.wasm"))?;
    Ok(())
}
