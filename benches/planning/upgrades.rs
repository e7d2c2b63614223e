//! Backbones with an upgrade price, and all single failures of one.

use std::process::Command;
use std::time::Instant;

use anyhow::ensure;
use icnplan::icn::Status;
use serde_json::Value;

use crate::backbones::Row;
use crate::cases::{backbone, reference_data, table};
use crate::program::{Program, outcome};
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

pub(crate) fn failures() -> anyhow::Result<()> {
    println!("Every single failure within 1%, beside the plan within 1%");
    if reference_data("tools").is_none() {
        println!("skipped: no reference data");
        return Ok(());
    }
    for (topology, growth) in
        [("Geant2009", 2.0), ("Dfn", 1.5), ("Deltacom", 1.0), ("Cogentco", 1.0)]
    {
        let file = backbone(topology, &format!("--objects 1000 --growth {growth}"))?;
        let (plan, saved) =
            (Program::current().plan(&file, "--gap 0.01")?.plan, tempfile::NamedTempFile::new()?);
        serde_json::to_writer(std::io::BufWriter::new(&saved), &plan)?;
        let (started, mut command) = (Instant::now(), Command::new(env!("CARGO_BIN_EXE_icnplan")));
        command.arg("evaluate").args([&*file, saved.path()]);
        let output = command
            .args("--fail links,caches --gap 0.01 --threads 1 --json --quiet".split(' '))
            .output()?;
        let seconds = started.elapsed().as_secs_f64();
        ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let found: Value = serde_json::from_slice(&output.stdout)?;
        let cases = found["cases"].as_array().map_or(&[][..], Vec::as_slice);
        let (proven, plans) =
            (cases.iter().filter(|it| it["status"] == "optimal").count(), seconds / plan.seconds);
        println!(
            "{topology:<12} {proven} of {} proven in {seconds:.1} s, as long as {plans:.1} plans   all within five: {}",
            cases.len(),
            verdict(proven == cases.len() && plans <= 5.0)
        );
    }
    Ok(())
}
