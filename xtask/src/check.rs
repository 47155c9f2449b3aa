//! Everything that must pass, the quickest first.

use std::process::Command;

use anyhow::Result;

use crate::node;
use crate::shell::{Execute, command, target};
use crate::site::{self, Profile};
use crate::stages::{Lane, Stage, run};
use crate::toolchain::{CLIPPY, linted};

/// Names the folder of recorded logs. Without it, the tests that need them are skipped.
const TRACES: &str = "MOTEWISE_TRACES";

const QUICK: Lane = &[
    ("rustfmt", || command("cargo", "fmt --all --check").run()),
    ("npm packages", node::install_packages),
    ("Biome", || node::tool("biome", "ci --error-on-warnings").run()),
];

const OWN_LINTS: Stage = ("clippy for xtask", || {
    command("cargo", "clippy --package xtask --profile xtask -- -D warnings").run()
});

const PAGE_LINTS: Lane = &[
    ("the wasm module, through clippy", || site::compile(Profile::Dev)),
    // The type check reads them.
    ("its bindings", || site::bind(Profile::Dev)),
    ("tsc", || node::tool("tsc", "").run()),
];

pub fn lint() -> Result<()> {
    let clippy: Stage =
        ("clippy", || command("cargo", "clippy --all-targets -- -D warnings").run());
    run(&[&[QUICK], &[&[OWN_LINTS, clippy], PAGE_LINTS]])
}

pub fn test() -> Result<()> {
    let native: Stage = ("the native build, through clippy", || cargo("build --all-targets").run());
    let bundles: Lane = &[("bundles", || site::bundle(&target()))];
    run(&[
        &[QUICK],
        &[&[OWN_LINTS, native], &[PAGE_LINTS, bundles].concat()],
        &[&[("Rust tests", || rust_tests(""))], &[("browser tests", browser_tests)]],
    ])?;
    if std::env::var_os(TRACES).is_none() {
        eprintln!("All passed. Tests on recorded logs were skipped: {TRACES} is not set.");
    }
    Ok(())
}

/// Runs the integration tests with `part` in their names, from the build that [`test`] made.
pub fn test_part(part: &str) -> Result<()> {
    rust_tests(&format!("--test integration {part}"))
}

fn rust_tests(choice: &str) -> Result<()> {
    let with_recordings = std::env::var_os(TRACES).map(|_| "--include-ignored");
    cargo(&format!("test {choice} --")).args(with_recordings).run()
}

fn cargo(arguments: &str) -> Command {
    linted(command("cargo", arguments), CLIPPY)
}

fn browser_tests() -> Result<()> {
    node::with_browser(node::tool("playwright", "test"))?
        .env("MOTEWISE_SITE", target().join("site"))
        .env("MOTEWISE_BIN", target().join("debug/motewise"))
        .run()
}
