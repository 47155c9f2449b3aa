//! Debian's packages, for machines that cannot download a toolchain or a browser.

use std::path::Path;

use anyhow::Result;

use crate::shell::{Execute, command, on_path};

pub fn available() -> bool {
    on_path("apt-get").is_some()
}

pub fn may_install() -> bool {
    available() && command("id", "-u").read().is_ok_and(|user| user == "0")
}

pub fn install(packages: &str) -> Result<()> {
    refresh()?;
    command("apt-get", &format!("install -y -qq --no-install-recommends {packages}"))
        .env("DEBIAN_FRONTEND", "noninteractive")
        .run()
}

/// Unpacks `packages`, and those of their dependencies that the machine lacks, into `folder`.
/// Nothing is installed, so it needs no privileges.
pub fn unpack(packages: &str, folder: &Path) -> Result<()> {
    refresh()?;
    let plan =
        command("apt-get", &format!("install -s --no-install-recommends {packages}")).read()?;
    let missing = plan.lines().filter_map(|line| line.strip_prefix("Inst ")?.split(' ').next());
    let mut names: Vec<&str> = packages.split(' ').chain(missing).collect();
    names.sort_unstable();
    names.dedup();

    let downloads = folder.join("downloads");
    std::fs::create_dir_all(&downloads)?;
    command("apt-get", "download").args(names).current_dir(&downloads).run()?;
    for archive in std::fs::read_dir(&downloads)? {
        command("dpkg", "-x").arg(archive?.path()).arg(folder).run()?;
    }
    Ok(std::fs::remove_dir_all(downloads)?)
}

/// A fresh machine has no package lists.
fn refresh() -> Result<()> {
    if may_install() { command("apt-get", "update -qq").run() } else { Ok(()) }
}
