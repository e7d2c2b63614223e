//! The real program on Kdl's 754 routers, on two cores: its time and its peak memory.

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use icnplan::icn::Status;

use crate::cases::reference_data;
use crate::support::{peak_bytes, verdict};

pub(crate) fn report() -> anyhow::Result<()> {
    println!("Kdl with a budget of 60 migrations, proven within 1%, on two threads");
    let Some(kdl) = reference_data("data/topologies/zoo/Kdl.graphml") else {
        println!("skipped: no reference data");
        return Ok(());
    };
    let (seconds, bytes) = measure(&kdl, 200, 10_000)?;
    println!("target 60 s and 2 GB: {}", verdict(seconds <= 60.0 && bytes <= 2e9));
    for (consumers, objects) in [(200, 1_000), (20, 10_000)] {
        let smaller = measure(&kdl, consumers, objects)?;
        println!(
            "  a tenth of the demands takes 1/{:.1} of the time and 1/{:.1} of the memory",
            seconds / smaller.0,
            bytes / smaller.1
        );
    }
    Ok(())
}

/// The whole command's seconds and bytes, from drawing the scenario to writing the plan.
fn measure(topology: &Path, consumers: usize, objects: usize) -> anyhow::Result<(f64, f64)> {
    let folder = tempfile::tempdir()?;
    let (file, started) = (folder.path().join("plan.json"), Instant::now());
    let flags = format!(
        "--consumers {consumers} --producers 20 --objects {objects} --capacity inf --budget 60x --gap 0.01 --threads 2 --quiet --json"
    );
    let mut program = Command::new(env!("CARGO_BIN_EXE_icnplan"));
    let mut child = program
        .arg("plan")
        .arg(topology)
        .args(flags.split(' '))
        .stdout(std::fs::File::create(&file)?)
        .spawn()?;
    let mut peak = None;
    while child.try_wait()?.is_none() {
        peak = peak_bytes(child.id()).or(peak);
        std::thread::sleep(Duration::from_millis(5));
    }
    let (seconds, bytes) =
        (started.elapsed().as_secs_f64(), peak.context("this system does not report peak memory")?);
    let plan = icnplan::input::read_plan(&file)?;
    ensure!(plan.status == Status::Optimal, "the plan is only {}", plan.status);
    let gap = plan.gap().context("no bound")? * 100.0;
    println!(
        "{consumers:>4} consumers, {objects:>6} objects {seconds:>6.1} s {:>5.0} MB   gap {gap:.2}%",
        bytes / 1e6
    );
    Ok((seconds, bytes))
}
