//! The peak memory of the real program while it exports a very large model. Linux only.

use std::fs;
use std::io::{self, Read};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, ensure};

use crate::support::{peak_bytes, verdict};

const TARGET_BYTES: f64 = 3e9;
const COGENT_ROUTERS: usize = 197;
const COGENT_LINKS: usize = 243;

pub(crate) fn report(topology: Option<String>) -> anyhow::Result<()> {
    let folder = tempfile::tempdir()?;
    let generated = folder.path().join("cogent-sized.csv");
    fs::write(&generated, ring_with_chords())?;

    let started = Instant::now();
    let mut export = Command::new(env!("CARGO_BIN_EXE_icnplan"))
        .args(["export", "--formulation", "paper", "--format", "mps", "-o", "-"])
        .arg(topology.map_or(generated, Into::into))
        .stdout(Stdio::piped())
        .spawn()?;
    let mut output = export.stdout.take().context("no pipe")?;
    // The peak is gone once the process is, so it is read as the output arrives.
    let (mut peak, mut written) = (None, 0);
    while let bytes @ 1.. = io::copy(&mut output.by_ref().take(1 << 20), &mut io::sink())? {
        (peak, written) = (peak_bytes(export.id()).or(peak), written + bytes);
    }
    ensure!(export.wait()?.success(), "the export failed");

    let peak = peak.context("this system does not report peak memory")?;
    println!(
        "export {:.1} GB of MPS in {:.0} s with a peak of {:.2} GB   target {} GB: {}",
        written as f64 / 1e9,
        started.elapsed().as_secs_f64(),
        peak / 1e9,
        TARGET_BYTES / 1e9,
        verdict(peak <= TARGET_BYTES)
    );
    Ok(())
}

/// The size of a `paper` model depends on the numbers of routers and links, not on their layout.
fn ring_with_chords() -> String {
    let ring = (0..COGENT_ROUTERS).map(|router| (router, router + 1));
    let chords = (0..COGENT_LINKS - COGENT_ROUTERS).map(|chord| (4 * chord, 4 * chord + 31));
    let links = ring.chain(chords).map(|(from, to)| format!("R{from},R{}\n", to % COGENT_ROUTERS));
    format!("from,to\n{}", links.collect::<String>())
}
