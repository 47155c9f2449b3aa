//! Measuring the distributed build beside its peers.

use std::path::Path;

use anyhow::{Context, Result};

use crate::shell::{Execute, command, root, target};
use crate::{node, ship};

/// Runs the benchmarks whose names match one of `names`, or all.
pub fn bench(names: &[&str]) -> Result<()> {
    let folder = target().join("bench");
    install_peers(&folder.join("python"))?;
    ship::prepare()?;

    // The first call shows its progress; the second only names the program.
    let mut build = command("cargo", "bench --bench native --no-run");
    build.run()?;
    let messages = build.arg("--message-format=json").read()?;
    let executable = |line: &str| {
        let message: serde_json::Value = serde_json::from_str(line).ok()?;
        let path = message["executable"].as_str()?;
        (message["target"]["name"] == "native").then(|| path.to_owned())
    };
    let native = messages.lines().find_map(executable).context("cargo built no benchmark")?;

    node::with_browser(node::tool("playwright", "test --config benches/playwright.config.ts"))?
        .arg(format!("--grep={}", if names.is_empty() { ".".into() } else { names.join("|") }))
        .env("MOTEWISE_SITE", root().join("dist/site"))
        .env("MOTEWISE_BENCH", folder)
        .env("MOTEWISE_NATIVE_BENCH", native)
        // These would hold OpenBLAS to an older processor's kernels, and flatter us.
        .env_remove("OPENBLAS_CORETYPE")
        .env_remove("OPENBLAS_L2_SIZE")
        .run()
}

fn install_peers(environment: &Path) -> Result<()> {
    let pip = environment.join(if cfg!(windows) { "Scripts/pip.exe" } else { "bin/pip" });
    if !pip.is_file() {
        let advice = "the peers need Python 3.10 or later, with its venv module";
        command("python3", "-m venv").arg(environment).run().context(advice)?;
    }
    command(pip, "install --quiet --requirement benches/requirements.txt").run()
}
