//! `cargo xtask`: builds, serves, tests and ships Motewise, and fetches what that needs.

mod apt;
mod node;
mod shell;
mod site;
mod toolchain;

use anyhow::{Result, bail};

use crate::shell::{Execute, command, target};
use crate::site::Profile;
use crate::toolchain::Toolchain;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["build"] => site::module(Profile::Dev).and_then(|()| site::bundle(&target()).map(drop)),
        ["lint"] => lint(),
        _ => bail!("usage: cargo xtask build | lint"),
    }
}

/// Needs the bindings, for their types.
fn lint() -> Result<()> {
    command("cargo", "fmt --all --check").run()?;
    node::tool("biome", "ci").run()?;
    node::tool("tsc", "").run()?;
    command("cargo", "clippy --all-targets -- -D warnings").run()?;
    Toolchain::obtain()?.clippy()
}
