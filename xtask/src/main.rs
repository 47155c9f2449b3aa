//! `cargo xtask`: builds, serves, tests and ships Motewise, and fetches what that needs.

mod apt;
mod bench;
mod check;
mod compat;
mod licences;
mod node;
mod shell;
mod ship;
mod site;
mod stages;
mod toolchain;

use std::process::ExitCode;

use anyhow::Result;

use crate::shell::{Execute, command, root, target};
use crate::site::Profile;

const USAGE: &str = "Usage: cargo xtask TASK

  serve [--port N]   build the page and serve it on this machine
  test               run every check: formats, linters, types, Rust and browser tests
  test PART          run only the integration tests with PART in their names
  dist               write the site, the offline file and the npm package to dist/
  bench [NAME]...    measure the distributed build beside its peers, or time cold-serve or cold-test
  trial              install the packages outside the checkout and replay a log with each
  build              rebuild the page quickly, with lints and overflow checks, in target/site/
  lint               run the format checks, linters and type check alone
  animation          redraw the README's moving picture, docs/clocks.svg
  compat             check the Rust API against every release, with cargo-semver-checks";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["serve", options @ ..] => serve(options),
        ["test"] => check::test(),
        ["test", part] => check::test_part(part),
        ["dist"] => ship::dist(),
        ["prepare"] => ship::prepare(),
        ["bench", names @ ..] => bench::bench(names),
        ["trial"] => ship::trial(),
        ["build"] => site::module(Profile::Dev).and_then(|()| site::bundle_site(&target())),
        ["lint"] => check::lint(),
        ["animation"] => animation(),
        ["compat"] => compat::check(),
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    outcome.map_or_else(
        |error| {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn serve(options: &[&str]) -> Result<()> {
    stages::run(&[
        &[&[("Node.js", node::check_version)]],
        &[
            &[("the wasm module", || site::compile(Profile::Serve))],
            &[("npm packages", node::install_packages), ("wasm-bindgen", site::build_bindgen)],
        ],
        &[&[("the bindings", || site::bind(Profile::Serve))]],
        &[
            &[("the site", || site::bundle_site(&target()))],
            &[("the server", || site::bundle_package(&target()))],
        ],
    ])?;
    command("node", "").arg(target().join("npm/serve.js")).args(options).run()
}

fn animation() -> Result<()> {
    let image = command("cargo", "run --quiet --example animation").read()?;
    Ok(std::fs::write(root().join("docs/clocks.svg"), image + "\n")?)
}
