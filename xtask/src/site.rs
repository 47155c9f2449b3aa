//! Building the page: the wasm module, its bindings, and the bundle round them.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::node;
use crate::shell::{Execute, command, on_path, root};
use crate::toolchain::{self, CLIPPY, TRIPLE, Toolchain, linted};

const BINDINGS: &str = "www/wasm";
const MODULE: &str = "motewise_bg.wasm";
const SCRIPT: &str = "motewise.js";
const LIGHT_MODULE: &str = "light.wasm";

/// The light module, which `src/light.rs` describes, is built for size. LLVM would still copy every
/// function that is marked `#[inline]` into its callers, up to five times this threshold.
const LIGHT: &str = "--config profile.dist.package.motewise.opt-level='s' -- --cfg light_module \
                     -Cllvm-args=-inlinehint-threshold=60";

const BINDGEN: &str = "--package xtask-bindgen --profile xtask";

#[derive(Clone, Copy, PartialEq)]
pub enum Profile {
    /// Incremental and linted, with overflow checks, where a 32-bit `usize` would show.
    Dev,
    /// Optimised as far as a short build allows.
    Serve,
    /// With LTO and wasm-opt: what ships.
    Dist,
}

impl Profile {
    /// Its name for cargo, and the folder that cargo builds it in.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Dev => ("dev", "debug"),
            Self::Serve => ("serve", "serve"),
            Self::Dist => ("dist", "dist"),
        }
    }
}

/// Compiles the module and writes it, with its bindings, to `www/wasm/`. For `dist`, its light
/// build goes beside it.
pub fn module(profile: Profile) -> Result<()> {
    node::install_packages()?;
    compile(profile)?;
    bind(profile)?;
    if profile == Profile::Dist { light_module() } else { Ok(()) }
}

pub fn compile(profile: Profile) -> Result<()> {
    cargo(profile)?.run()
}

/// Writes the module last compiled, with its bindings, to `www/wasm/`.
pub fn bind(profile: Profile) -> Result<()> {
    let bindings = root().join(BINDINGS);
    if bindings.join(LIGHT_MODULE).exists() {
        fs::remove_file(bindings.join(LIGHT_MODULE))?;
    }
    bind_into(profile, &bindings)
}

/// Builds the program that writes bindings. Where it can, it takes only the time that other work
/// leaves, such as the core that is idle while rustc checks the crate.
pub fn build_bindgen() -> Result<()> {
    match on_path("nice") {
        Some(nice) => command(nice, &format!("-n 19 cargo build --quiet {BINDGEN}")).run(),
        None => command("cargo", &format!("build --quiet {BINDGEN}")).run(),
    }
}

/// The module without what reads and replays logs. It runs on the bindings of the whole one.
fn light_module() -> Result<()> {
    let (own, bindings) = (toolchain::build_folder().join("light"), root().join(BINDINGS));
    cargo(Profile::Dist)?.args(LIGHT.split(' ')).run()?;
    bind_into(Profile::Dist, &own)?;

    let [light, whole] = [&own, &bindings].map(|folder| fs::read_to_string(folder.join(SCRIPT)));
    let (light, whole) = (light?, whole?);
    // Each import is a function of this object, and some are only numbered.
    let imports = light.split_once("const import0 = {").and_then(|it| it.1.split_once("\n    };"));
    for import in imports.context("the bindings list no imports")?.0.split("\n        },") {
        ensure!(whole.contains(import), "only the light module has this import:{import}");
    }
    fs::copy(own.join(MODULE), bindings.join(LIGHT_MODULE))?;
    command("node", "--test tests/light.mjs").run()
}

fn cargo(profile: Profile) -> Result<Command> {
    let toolchain = Toolchain::obtain()?;
    let mut cargo = toolchain.cargo("rustc")?;
    cargo.args(["--crate-type", "cdylib", "--profile", profile.names().0]);
    Ok(if profile == Profile::Dev { linted(cargo, toolchain.clippy()) } else { cargo })
}

fn bind_into(profile: Profile, bindings: &Path) -> Result<()> {
    let folder = toolchain::build_folder().join(TRIPLE).join(profile.names().1);
    let cargo = command("cargo", &format!("run --quiet {BINDGEN} --"));
    let mut bindgen = if profile == Profile::Dev { linted(cargo, CLIPPY) } else { cargo };
    bindgen
        .args([&folder.join("motewise.wasm"), bindings])
        .args((profile == Profile::Dist).then_some("--strip"))
        .run()?;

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

/// Bundles the npm package's code, which includes the server, in `folder/npm/`.
pub fn bundle_package(folder: &Path) -> Result<()> {
    let mut vite = node::tool("vite", "build --config packaging/npm/vite.config.ts --outDir");
    vite.arg(folder.join("npm")).run()
}

/// Bundles the module last built into `folder`, three ways: the static site in `site/`, the
/// offline file `motewise.html`, and the npm package's code in `npm/`.
pub fn bundle(folder: &Path) -> Result<()> {
    let package = folder.join("npm");
    bundle_site(folder)?;
    node::tool("vite", "build --mode offline --outDir").arg(folder).run()?;
    bundle_package(folder)?;
    node::tool("tsc", "--project packaging/npm --outDir").arg(&package).run()?;
    fs::copy(root().join(BINDINGS).join(MODULE), package.join("motewise.wasm"))?;
    Ok(())
}
