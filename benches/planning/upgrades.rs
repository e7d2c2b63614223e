//! Backbones with an upgrade price, and all single failures of one.

use std::path::Path;
use std::time::Instant;

use anyhow::Context;
use icnplan::icn::Status;
use serde_json::Value;

use crate::backbones::Row;
use crate::cases::{backbone, has_reference_data, reference_data, table, upgrades_dominate};
use crate::program::{Program, beside_release, outcome};
use crate::support::verdict;

pub(crate) fn report() -> anyhow::Result<()> {
    println!("Backbones: the time to a proven 1% without upgrades, and with --upgrade-price 3x");
    for row in table::<Row>("cases/backbones.tsv")? {
        let (name, file) =
            (format!("{} {}", row.topology, row.options), backbone(&row.topology, &row.options)?);
        let flags = format!("--gap 0.01 --time-limit {}", row.seconds);
        let without = Program::current().typical(&file, &flags, 3)?.plan;
        let with =
            Program::current().typical(&file, &format!("{flags} --upgrade-price 3x"), 3)?.plan;
        let ratio = with.seconds / without.seconds;
        let met = verdict(with.status == Status::Optimal && ratio <= 1.0);
        println!(
            "{name:<40} {:>12} {:>12} {ratio:>6.2}x   no slower: {met}",
            outcome(&without),
            outcome(&with)
        );
    }
    Ok(())
}

pub(crate) fn dominant(routing: &str, gap: f64, seconds: u32) -> anyhow::Result<()> {
    println!("Upgrades dominate, {routing}: the time to a proven {}%", 100.0 * gap);
    let Some(workbook) = reference_data("faults/commands/upgrades-dominate.xlsx") else {
        println!("skipped: no reference data");
        return Ok(());
    };
    let race = |name: &str, file: &Path, options: &str| {
        let flags = format!("--routing {routing} --gap {gap} --time-limit {seconds} {options}");
        let is_met = beside_release(name, file, &flags)?.status == Status::Optimal;
        println!("   within {seconds} s: {}", verdict(is_met));
        anyhow::Ok(())
    };
    race("An ISP's workbook", &workbook, "--storage-cost 0 --budget 2M")?;
    let seeds = if routing == "splittable" { &[1, 4, 5][..] } else { &[4] };
    for topology in ["AttMpls", "Geant2009", "Bellcanada"] {
        for &seed in seeds {
            race(&format!("{topology}, seed {seed}"), &upgrades_dominate(topology, seed)?, "")?;
        }
    }
    Ok(())
}

pub(crate) fn failures() -> anyhow::Result<()> {
    println!("Every single failure within 1%, beside the plan within 1%");
    if !has_reference_data() {
        return Ok(());
    }
    for (topology, growth) in
        [("Geant2009", 2.0), ("Dfn", 1.5), ("Deltacom", 1.0), ("Cogentco", 1.0)]
    {
        let file = backbone(topology, &format!("--objects 1000 --growth {growth}"))?;
        let (plan, saved) =
            (Program::current().plan(&file, "--gap 0.01")?.plan, tempfile::NamedTempFile::new()?);
        serde_json::to_writer(std::io::BufWriter::new(&saved), &plan)?;
        let (proven, cases, seconds) = evaluate(&Program::current(), &file, saved.path(), "")?;
        let plans = seconds / plan.seconds;
        println!(
            "{topology:<12} {proven} of {cases} proven in {seconds:.1} s, as long as {plans:.1} plans   all within five: {}",
            verdict(proven == cases && plans <= 5.0)
        );
    }
    let saved = |name| reference_data(&format!("faults/commands/slow-evaluate{name}.json.gz"));
    let (file, plan) = saved("").zip(saved(".plan")).context("the reference data lacks a file")?;
    for (name, program) in
        [("this program", Program::current()), ("released", Program::released()?)]
    {
        let (proven, cases, seconds) = evaluate(&program, &file, &plan, "--time-limit 60")?;
        println!("Many full links, {name}: {proven} of {cases} proven in {seconds:.1} s");
    }
    Ok(())
}

/// How many cases are proven, how many there are, and the time taken.
fn evaluate(
    program: &Program,
    input: &Path,
    plan: &Path,
    flags: &str,
) -> anyhow::Result<(usize, usize, f64)> {
    let (started, mut command) = (Instant::now(), program.command());
    let flags = format!("--fail links,caches --gap 0.01 --threads 1 --json --quiet {flags}");
    let output =
        command.arg("evaluate").args([input, plan]).args(flags.split_whitespace()).output()?;
    let seconds = started.elapsed().as_secs_f64();
    let found: Value = serde_json::from_slice(&output.stdout)
        .with_context(|| String::from_utf8_lossy(&output.stderr).into_owned())?;
    let cases = found["cases"].as_array().map_or(&[][..], Vec::as_slice);
    Ok((cases.iter().filter(|it| it["status"] == "optimal").count(), cases.len(), seconds))
}
