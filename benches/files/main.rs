//! Building, writing and reading the `paper` model, each beside another tool in the same run.
//!
//! `cargo bench --bench files [-- TOPOLOGY]`. The topology is for the memory target; the default
//! is a generated one with as many routers and links as Cogent.

mod memory;
#[path = "../support/mod.rs"]
mod support;
mod with_good_lp;

use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::ensure;
use icnplan::icn::{Formulated, Formulation, Instance, Variant};
use icnplan::input::{self, Scenario};
use icnplan::milp::Model;

const ROUNDS: usize = 5;

fn main() -> anyhow::Result<()> {
    let instance = input::load("geant", &Scenario::default())?.instance;
    let formulated = paper(&instance)?;
    let model = formulated.model();
    let (columns, rows, nonzeros) = counts(model);
    println!(
        "Géant, paper: {columns} columns, {rows} rows, {nonzeros} nonzeros; best of {ROUNDS}\n"
    );

    ensure!(
        with_good_lp::build(&instance, true).counts() == counts(model),
        "good_lp's model differs"
    );
    // The IR cannot be built without names, so the second race gives good_lp less to do.
    for (rival, named) in [("good_lp", true), ("good_lp, with no names", false)] {
        let times = race(|| paper(&instance), || Ok(with_good_lp::build(&instance, named)))?;
        report("build the IR", rival, times, 3.0);
    }
    #[cfg(feature = "highs")]
    against_highs(model)?;

    // Cargo passes flags of its own.
    memory::report(std::env::args().skip(1).find(|argument| !argument.starts_with('-')))
}

fn paper(instance: &Instance) -> anyhow::Result<Formulated<'_>> {
    Ok(Formulated::new(instance, Variant::default(), Formulation::Paper)?)
}

fn counts(model: &Model) -> (usize, usize, usize) {
    (model.column_count(), model.row_count(), model.nonzero_count())
}

/// Both sides read the same file, and write the same names, to and from the page cache.
#[cfg(feature = "highs")]
fn against_highs(model: &Model) -> anyhow::Result<()> {
    use std::fs::{self, File};

    use icnplan::backends::highs_files::Loaded;
    use icnplan::milp::file::{self, Format};

    let folder = tempfile::tempdir()?;
    let [ours, theirs] = ["ours.mps", "theirs.mps"].map(|name| folder.path().join(name));
    let write = || Ok(file::write(model, Format::Mps, File::create(&ours)?)?);
    let read = || anyhow::Ok(file::read(&fs::read_to_string(&ours)?, Format::Mps)?.model);
    write()?;
    let mut loaded = Loaded::read(&ours)?;
    ensure!(loaded.counts() == counts(model) && counts(&read()?) == counts(model), "misread");

    report("write MPS", "HiGHS", race(write, || Ok(loaded.write(&theirs)?))?, 2.0);
    report("read MPS", "HiGHS", race(read, || Ok(Loaded::read(&ours)?))?, 2.0);
    Ok(())
}

/// The best time of each. They take turns, so that a busy moment cannot favour either.
fn race<A, B>(
    mut ours: impl FnMut() -> anyhow::Result<A>,
    mut theirs: impl FnMut() -> anyhow::Result<B>,
) -> anyhow::Result<[Duration; 2]> {
    let mut best = [Duration::MAX; 2];
    for _ in 0..ROUNDS {
        best = [best[0].min(time(&mut ours)?), best[1].min(time(&mut theirs)?)];
    }
    Ok(best)
}

/// Dropping the result is not timed.
fn time<T>(work: impl FnOnce() -> anyhow::Result<T>) -> anyhow::Result<Duration> {
    let started = Instant::now();
    let _result = black_box(work()?);
    Ok(started.elapsed())
}

fn report(work: &str, rival: &str, [ours, theirs]: [Duration; 2], target: f64) {
    let ratio = theirs.div_duration_f64(ours);
    let (ours, theirs) = (ours.as_millis(), theirs.as_millis());
    println!(
        "{work:<13} {ours:>5} ms   {rival:<22} {theirs:>5} ms   {ratio:>5.1}x   target {target}x: {}",
        support::verdict(ratio >= target)
    );
}
