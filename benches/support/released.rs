//! The last release, to compare with.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use anyhow::ensure;

/// The program that `ICNPLAN_RELEASED` names, or else the one that `scripts/build-released` makes.
pub(crate) fn program() -> anyhow::Result<PathBuf> {
    static BUILT: OnceLock<PathBuf> = OnceLock::new();
    if let Some(path) = env::var_os("ICNPLAN_RELEASED").map(PathBuf::from).or(BUILT.get().cloned())
    {
        return Ok(path);
    }
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("scripts/build-released");
    let built = Command::new(script).stderr(std::io::stderr()).output()?;
    ensure!(built.status.success(), "cannot build the last release; set ICNPLAN_RELEASED");
    let path = String::from_utf8(built.stdout)?;
    Ok(BUILT.get_or_init(|| path.trim_end().into()).clone())
}
