//! Node.js, the npm packages, and a browser to test in.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::apt;
use crate::shell::{Execute, command, on_path, root};

/// The oldest Node.js that Vite runs on.
const OLDEST_NODE: (u32, u32) = (20, 19);

const BROWSER_SETTING: &str = "MOTEWISE_CHROMIUM";
const BROWSER_NAMES: [&str; 4] = ["chromium", "chromium-browser", "google-chrome", "chrome"];

pub fn check_version() -> Result<()> {
    let (major, minor) = OLDEST_NODE;
    let advice =
        format!("install Node.js {major}.{minor} or later, with npm, from https://nodejs.org");
    let version = command("node", "--version").read().context(advice.clone())?;
    let mut numbers =
        version.trim_start_matches('v').split('.').map(|part| part.parse().unwrap_or(0));
    let found = (numbers.next().unwrap_or(0), numbers.next().unwrap_or(0));
    ensure!(found >= OLDEST_NODE, "Node.js {version} is too old: {advice}");
    Ok(())
}

/// Installs the packages of the lock file, unless they are there already.
pub fn install_packages() -> Result<()> {
    check_version()?;
    let lock = std::fs::read(root().join("package-lock.json"))?;
    let stamp = root().join("node_modules/.installed-lock.json");
    if std::fs::read(&stamp).ok().as_ref() != Some(&lock) {
        command("npm", "ci --ignore-scripts").run()?;
        std::fs::write(stamp, lock)?;
    }
    Ok(())
}

/// One of the packages' programs.
pub fn tool(name: &str, arguments: &str) -> Command {
    let name = if cfg!(windows) { format!("{name}.cmd") } else { name.into() };
    command(root().join("node_modules/.bin").join(name), arguments)
}

/// `program`, told which browser to drive. If the machine has none, one is installed.
pub fn with_browser(mut program: Command) -> Result<Command> {
    program.envs(chromium()?.map(|path| (BROWSER_SETTING, path)));
    Ok(program)
}

/// `None` stands for Playwright's own build.
fn chromium() -> Result<Option<PathBuf>> {
    if let Some(path) = std::env::var_os(BROWSER_SETTING) {
        ensure!(Path::new(&path).is_file(), "{BROWSER_SETTING} names no file: {}", path.display());
        return Ok(Some(path.into()));
    }
    let installed = || {
        BROWSER_NAMES
            .into_iter()
            .filter_map(on_path)
            .find(|path| command(path, "--version").succeeds())
    };
    if installed().is_none() && apt::may_install() {
        // Where this fails, Playwright's download below is the next thing to try.
        apt::install("chromium fonts-dejavu-core").unwrap_or_else(|error| eprintln!("{error}"));
    }
    let found = installed();
    if found.is_none() {
        tool("playwright", "install chromium").run().with_context(|| {
            format!(
                "no browser: install Chromium, and put it on PATH or name it in {BROWSER_SETTING}"
            )
        })?;
    }
    Ok(found)
}
