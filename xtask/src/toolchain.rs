//! A compiler for WebAssembly.
//!
//! Normally that is rustup's, with its wasm target. Where rustup cannot download the target,
//! Debian's `rustc-web` is unpacked into the cache and builds the standard library from source.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};

use crate::apt;
use crate::shell::{Execute, cache, command, target};

pub const TRIPLE: &str = "wasm32-unknown-unknown";

pub const CLIPPY: &str = "clippy-driver";

const DEBIAN_PACKAGES: &str = "rustc-web rust-web-src rust-web-clippy libstd-rust-web-dev";

/// Set to anything, this skips rustup, so that the fallback can be tried on any Debian machine.
const DEBIAN_SETTING: &str = "MOTEWISE_DEBIAN_RUST";

pub enum Toolchain {
    Installed,
    /// Debian's compiler, unpacked in this folder.
    Unpacked(PathBuf),
}

impl Toolchain {
    /// The toolchain at hand, fetching one if there is none.
    pub fn obtain() -> Result<Self> {
        let libraries =
            command("rustc", &format!("--print target-libdir --target {TRIPLE}")).read()?;
        let folder = cache().join("rust-web");
        let rustup = std::env::var_os(DEBIAN_SETTING).is_none();
        if rustup && Path::new(&libraries).is_dir() {
            Ok(Self::Installed)
        } else if folder.join("rustc").is_file() {
            Ok(Self::Unpacked(folder))
        } else if rustup && command("rustup", &format!("target add {TRIPLE}")).run().is_ok() {
            Ok(Self::Installed)
        } else if apt::available() {
            eprintln!(
                "No wasm target from rustup; unpacking Debian's compiler in {}",
                folder.display()
            );
            unpack(&folder).with_context(|| {
                format!("no wasm toolchain: run `rustup target add {TRIPLE}`, or on Debian 12 `apt-get update`")
            })?;
            Ok(Self::Unpacked(folder))
        } else {
            bail!("no wasm toolchain: install rustup and run `rustup target add {TRIPLE}`")
        }
    }

    /// `cargo SUBCOMMAND` for the library on the wasm target.
    pub fn cargo(&self, subcommand: &str) -> Result<Command> {
        let mut cargo =
            command("cargo", &format!("{subcommand} --package motewise --lib --target {TRIPLE}"));
        cargo.arg("--target-dir").arg(build_folder());
        if let Self::Unpacked(folder) = self {
            let host_libraries = PathBuf::from(command("rustc", "--print target-libdir").read()?);
            cargo
                .arg("-Zbuild-std=std,panic_abort")
                .env("RUSTC", folder.join("rustc"))
                .env("RUSTC_BOOTSTRAP", "1")
                .env(
                    "CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER",
                    host_libraries.with_file_name("bin/rust-lld"),
                );
        }
        Ok(cargo)
    }

    /// The clippy that matches its compiler.
    pub fn clippy(&self) -> PathBuf {
        match self {
            Self::Installed => CLIPPY.into(),
            Self::Unpacked(folder) => folder.join(CLIPPY),
        }
    }
}

/// Has `cargo` compile our own packages with this `clippy` in place of rustc, and refuse warnings.
/// A separate `cargo clippy` would go through them and all their dependencies a second time.
pub fn linted(mut cargo: Command, clippy: impl AsRef<OsStr>) -> Command {
    cargo.env("RUSTC_WORKSPACE_WRAPPER", clippy).env("CLIPPY_ARGS", "-Dwarnings");
    cargo
}

/// Apart from the native build, since two compilers would keep invalidating each other's work.
pub fn build_folder() -> PathBuf {
    target().join("wasm")
}

fn unpack(folder: &Path) -> Result<()> {
    apt::unpack(DEBIAN_PACKAGES, folder)?;
    // `rustc` comes last: it marks the folder as complete.
    for program in [CLIPPY, "rustc"] {
        let script = format!(
            "#!/bin/sh\nusr=\"$(dirname \"$0\")/usr\"\n\
             LD_LIBRARY_PATH=\"$usr/lib/$(uname -m)-linux-gnu:$usr/lib\" exec \"$usr/bin/{program}\" \"$@\"\n"
        );
        std::fs::write(folder.join(program), script)?;
        command("chmod", "+x").arg(folder.join(program)).run()?;
    }
    Ok(())
}
