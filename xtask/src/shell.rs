//! Running other programs, and the folders that they work in.

use std::env;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

/// The checkout. Cargo names it when it starts this program.
pub fn root() -> PathBuf {
    let xtask = env::var_os("CARGO_MANIFEST_DIR").unwrap_or(env!("CARGO_MANIFEST_DIR").into());
    Path::new(&xtask).parent().expect("xtask lies in the checkout").into()
}

/// Where cargo builds.
pub fn target() -> PathBuf {
    root().join(env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

/// Where downloads are kept, for all checkouts.
pub fn cache() -> PathBuf {
    let home = || env::home_dir().map(|home| home.join(".cache"));
    env::var_os("XDG_CACHE_HOME")
        .map(PathBuf::from)
        .or_else(home)
        .unwrap_or_else(target)
        .join("motewise")
}

/// `program` with `arguments`, split at spaces, to run in the checkout.
pub fn command(program: impl AsRef<OsStr>, arguments: &str) -> Command {
    let program = program.as_ref();
    let mut command = Command::new(on_path(program).unwrap_or_else(|| program.into()));
    command.args(arguments.split_whitespace()).current_dir(root());
    // Cargo describes this package to us in variables that some build scripts watch. Passed on,
    // they would make cargo rebuild whenever it is next run by hand.
    let describes_us =
        |key: &str| key.starts_with("CARGO_PKG_") || key.starts_with("CARGO_MANIFEST_");
    for (key, _) in env::vars_os().filter(|(key, _)| key.to_str().is_some_and(describes_us)) {
        command.env_remove(key);
    }
    command
}

/// The file that running `program` would start.
pub fn on_path(program: impl AsRef<OsStr>) -> Option<PathBuf> {
    let endings: &[&str] = if cfg!(windows) { &[".exe", ".cmd"] } else { &[""] };
    env::split_paths(&env::var_os("PATH")?).find_map(|folder| {
        endings.iter().find_map(|ending| {
            let mut name = program.as_ref().to_owned();
            name.push(ending);
            Some(folder.join(name)).filter(|file| file.is_file())
        })
    })
}

pub trait Execute {
    /// Runs it with its output on show; an error unless it succeeds.
    fn run(&mut self) -> Result<()>;
    /// Runs it and returns what it printed; an error unless it succeeds.
    fn read(&mut self) -> Result<String>;
    /// Runs it unseen, and says whether it succeeded.
    fn succeeds(&mut self) -> bool;
}

impl Execute for Command {
    fn run(&mut self) -> Result<()> {
        eprintln!("$ {}", describe(self));
        let status = self.status().with_context(|| format!("cannot start `{}`", describe(self)))?;
        ensure!(status.success(), "`{}` failed", describe(self));
        Ok(())
    }

    fn read(&mut self) -> Result<String> {
        let output = self.output().with_context(|| format!("cannot start `{}`", describe(self)))?;
        let complaint = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success(), "`{}` failed:\n{complaint}", describe(self));
        Ok(String::from_utf8(output.stdout)?.trim().into())
    }

    fn succeeds(&mut self) -> bool {
        self.stdout(Stdio::null())
            .stderr(Stdio::null())
            .status()
            .is_ok_and(|status| status.success())
    }
}

fn describe(command: &Command) -> String {
    let program = Path::new(command.get_program()).file_name().unwrap_or_default();
    let words = std::iter::once(program).chain(command.get_args());
    words.map(OsStr::to_string_lossy).collect::<Vec<_>>().join(" ")
}
