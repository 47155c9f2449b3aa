//! Everything that must pass, the quickest first.

use anyhow::Result;

use crate::node;
use crate::shell::{Execute, command, target};
use crate::site::{self, Profile};
use crate::toolchain::Toolchain;

/// Names the folder of recorded logs. Without it, the tests that need them are skipped.
const TRACES: &str = "MOTEWISE_TRACES";

pub fn test() -> Result<()> {
    node::install_packages()?;
    let mut playwright = node::with_browser(node::tool("playwright", "test"))?;
    // With overflow checks, which is where a 32-bit `usize` would show.
    site::module(Profile::Dev)?;
    lint()?;

    let recorded = std::env::var_os(TRACES).is_some();
    command("cargo", "test --").args(recorded.then_some("--include-ignored")).run()?;

    site::bundle(&target())?;
    playwright
        .env("MOTEWISE_SITE", target().join("site"))
        .env("MOTEWISE_BIN", target().join("debug/motewise"))
        .run()?;
    if !recorded {
        eprintln!("All passed. Tests on recorded logs were skipped: {TRACES} is not set.");
    }
    Ok(())
}

/// The module must have been built: the type check reads its bindings.
pub fn lint() -> Result<()> {
    command("cargo", "fmt --all --check").run()?;
    node::tool("biome", "ci --error-on-warnings").run()?;
    node::tool("tsc", "").run()?;
    command("cargo", "clippy --all-targets -- -D warnings").run()?;
    command("cargo", "clippy --package xtask -- -D warnings").run()?;
    Toolchain::obtain()?.clippy()
}
