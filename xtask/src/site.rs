//! Building the page: the wasm module, its bindings, and the bundle round them.

use std::path::{Path, PathBuf};

use anyhow::Result;
use wasm_bindgen_cli_support::Bindgen;

use crate::node;
use crate::shell::{Execute, root};
use crate::toolchain::{self, TRIPLE, Toolchain};

#[derive(Clone, Copy, PartialEq)]
pub enum Profile {
    /// Incremental, with overflow checks: for working on the code.
    Dev,
    /// Release with LTO and wasm-opt: what ships.
    Dist,
}

/// Compiles the module and writes it, with its bindings, to `www/wasm/`.
pub fn module(profile: Profile) -> Result<()> {
    node::install_packages()?;
    let (name, folder) = match profile {
        Profile::Dev => ("dev", "debug"),
        Profile::Dist => ("dist", "dist"),
    };
    Toolchain::obtain()?
        .cargo("rustc")?
        .args(["--crate-type", "cdylib", "--profile", name])
        .run()?;

    let compiled = toolchain::build_folder().join(TRIPLE).join(folder).join("motewise.wasm");
    let bindings = root().join("www/wasm");
    Bindgen::new()
        .input_path(compiled)
        .web(true)?
        .typescript(true)
        .omit_default_module_path(true)
        .remove_name_section(profile == Profile::Dist)
        .generate(&bindings)?;

    if profile == Profile::Dist {
        let module = bindings.join("motewise_bg.wasm");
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

/// Bundles the page, with the module last built, as the static site `folder/site/`.
pub fn bundle(folder: &Path) -> Result<PathBuf> {
    let site = folder.join("site");
    node::tool("vite", "build --outDir").arg(&site).run()?;
    Ok(site)
}
