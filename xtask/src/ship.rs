//! What users install.

use anyhow::Result;

use crate::shell::{Execute, command, root};
use crate::site::{self, Profile};
use crate::{licences, node};

/// Set while `dist` packs, since some versions of npm run `prepare` even when told not to.
const PACKING: &str = "MOTEWISE_PACKING";

/// Writes `dist/site/`, `dist/motewise.html` and the npm tarball.
pub fn dist() -> Result<()> {
    let dist = root().join("dist");
    if dist.exists() {
        std::fs::remove_dir_all(&dist)?;
    }
    prepare()?;
    command("npm", "pack --ignore-scripts --loglevel warn --pack-destination dist")
        .env(PACKING, "1")
        .run()?;
    eprintln!("The site, the offline file and the npm package are in {}", dist.display());
    Ok(())
}

/// Builds the files of the npm package. npm calls this when it installs from a git URL.
pub fn prepare() -> Result<()> {
    if std::env::var_os(PACKING).is_some() {
        return Ok(());
    }
    site::module(Profile::Dist)?;
    site::bundle(&root().join("dist"))?;
    licences::write(&root().join("dist"))
}

/// Installs each package outside the checkout, from its archive and from git, and uses it.
pub fn trial() -> Result<()> {
    dist()?;
    command("cargo", "package --no-verify --package motewise --target-dir dist").run()?;
    node::with_browser(node::tool("playwright", "test --config packaging/trial.config.ts"))?.run()
}
