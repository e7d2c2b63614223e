//! Backbones shaped like an ISP's capacity plan, which must survive every link, duct and cache.

use std::fs::File;
use std::path::Path;
use std::time::Duration;

use icnplan::icn::{Horizon, Instance, Peak, Status, Survive};
use icnplan::input::{read_instance, write_instance};
use icnplan::planner::{self, Method};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::Deserialize;

use crate::cases::{has_reference_data, isp, table};
use crate::program::{Program, ensure_agreement, outcome};
use crate::support::verdict;

const SURVIVE: &str = "--survive links,risks,caches";

#[derive(Deserialize)]
struct Row {
    topology: String,
    options: String,
    contents: String,
    seconds: f64,
    best_known: f64,
}

pub(crate) fn by_any_amount() -> anyhow::Result<()> {
    report("planned", true, 0.03)
}

pub(crate) fn in_whole_units() -> anyhow::Result<()> {
    report("planned", false, 0.05)
}

pub(crate) fn learning() -> anyhow::Result<()> {
    report("lru", false, 0.05)
}

fn report(contents: &str, is_any_amount: bool, early_excess: f64) -> anyhow::Result<()> {
    println!(
        "An ISP's backbones: the cost over the best known after a tenth of the limit and at it, and the proof"
    );
    for row in table::<Row>("cases/isp.tsv")?.into_iter().filter(|it| {
        it.contents == contents && it.options.contains("--any-amount") == is_any_amount
    }) {
        let (name, file) =
            (format!("{} {}", row.topology, row.options), isp(&row.topology, &row.options)?);
        let run = |seconds: f64| {
            Program::current().plan(
                &file,
                &format!("{SURVIVE} --contents {contents} --gap 0.01 --time-limit {seconds}"),
            )
        };
        let (early, late) = (run(row.seconds / 10.0)?, run(row.seconds)?);
        ensure_agreement(&name, &[&early.plan, &late.plan])?;
        let [soon, last] = [&early, &late]
            .map(|it| it.plan.total_cost.map_or(f64::INFINITY, |cost| cost / row.best_known - 1.0));
        println!(
            "{name:<48} {:>+6.1}% {:>+6.1}% {:>12} {:>6.0} MB   close and then no dearer: {}",
            100.0 * soon,
            100.0 * last,
            outcome(&late.plan),
            late.bytes / 1e6,
            verdict(soon <= early_excess && last <= 0.0)
        );
    }
    Ok(())
}

pub(crate) fn beside_highs() -> anyhow::Result<()> {
    println!(
        "An ISP's backbone with 20 objects, proven within 1%: auto, and the igp model on HiGHS"
    );
    for (topology, seed) in [("Abilene", 21), ("Abilene", 22), ("Claranet", 24)]
        .into_iter()
        .filter(|_| has_reference_data())
    {
        let file = isp(topology, &format!("--objects 20 --any-amount --seed {seed}"))?;
        let run = |method| {
            Program::current()
                .plan(&file, &format!("{SURVIVE} --gap 0.01 --time-limit 120 --method {method}"))
        };
        let (ours, theirs) = (run("auto")?.plan, run("milp")?.plan);
        ensure_agreement(topology, &[&ours, &theirs])?;
        let over = if theirs.status == Status::Optimal { "" } else { "over " };
        println!(
            "{topology:<10} seed {seed} {:>12} {:>12}   {over}{:.1}x",
            outcome(&ours),
            outcome(&theirs),
            theirs.seconds / ours.seconds
        );
    }
    Ok(())
}

pub(crate) fn bound_beside_highs() -> anyhow::Result<()> {
    println!(
        "Whole units and 20 objects, in 30 s: the cost and the bound of auto, and of the igp model on HiGHS"
    );
    for topology in ["Abilene", "Geant2009"].into_iter().filter(|_| has_reference_data()) {
        let file = isp(topology, "--objects 20 --seed 21")?;
        let run = |method| {
            Program::current().plan(&file, &format!("{SURVIVE} --time-limit 30 --method {method}"))
        };
        let (ours, theirs) = (run("auto")?.plan, run("milp")?.plan);
        ensure_agreement(topology, &[&ours, &theirs])?;
        let [cost, bound, their_cost, their_bound] =
            [ours.total_cost, ours.lower_bound, theirs.total_cost, theirs.lower_bound]
                .map(|it| it.unwrap_or(f64::NAN));
        let met = verdict(ours.lower_bound >= theirs.lower_bound || ours.status == Status::Optimal);
        println!(
            "{topology:<10} {cost:>9.0} {bound:>9.0} {their_cost:>9.0} {their_bound:>9.0}   no weaker: {met}"
        );
    }
    Ok(())
}

pub(crate) fn years() -> anyhow::Result<()> {
    println!(
        "Five years of whole units in 300 s: the proof, and the saving on planning each year in turn"
    );
    let draws = [("Geant2009", 31, true), ("AttMpls", 32, false)];
    for (topology, seed, has_budget) in draws.into_iter().filter(|_| has_reference_data()) {
        let mut draft =
            read_instance(isp(topology, &format!("--objects 100 --seed {seed}"))?)?.into_draft();
        let mut horizon = Horizon::new(2027..=2031);
        (horizon.growth, horizon.discount) = (0.3, 0.08);
        draft.horizon = Some(horizon);
        // A budget that the early years use up is what planning in turn suffers from most.
        draft.budget = if has_budget { draft.budget } else { f64::INFINITY };
        let (instance, mut options) = (Instance::new(draft)?, crate::options(Method::Auto, 0.01));
        options.variant.survive =
            Survive::of(["links", "risks", "caches"]).map_err(anyhow::Error::msg)?;
        options.time_limit = Some(Duration::from_secs(300));
        let (together, in_turn) =
            (crate::plan(&instance, &options)?, planner::plan_in_turn(&instance, &options)?);
        let saving = together
            .total_cost
            .zip(in_turn.and_then(|it| it.total_cost))
            .map_or(f64::NAN, |it| 1.0 - it.0 / it.1);
        let met = verdict(together.gap().is_some_and(|gap| gap <= 0.15) && saving >= 0.0);
        println!(
            "{topology:<12} seed {seed} {:>12} {:>6.1}%   within 15%, and no dearer: {met}",
            outcome(&together),
            100.0 * saving
        );
    }
    Ok(())
}

pub(crate) fn peaks() -> anyhow::Result<()> {
    println!(
        "Peaks of which none is above another everywhere: the time and the memory to a proven 25%"
    );
    for topology in ["Geant2009", "Deltacom"].into_iter().filter(|_| has_reference_data()) {
        for count in [1, 10, 100] {
            let file = isp(topology, "--objects 1000 --any-amount --seed 21")?;
            add_peaks(&file, count)?;
            let run = Program::current()
                .plan(&file, &format!("{SURVIVE} --gap 0.25 --time-limit 120"))?;
            println!(
                "{topology:<10} {count:>4} peaks {:>12} {:>6.0} MB",
                outcome(&run.plan),
                run.bytes / 1e6
            );
        }
    }
    Ok(())
}

fn add_peaks(file: &Path, count: usize) -> anyhow::Result<()> {
    let (mut draft, mut random) = (read_instance(file)?.into_draft(), ChaCha8Rng::seed_from_u64(1));
    for number in 0..count {
        let mut peak = Peak::new(number.to_string(), 1.0);
        peak.consumers =
            draft.consumer_ids().map(|it| (it, random.random_range(0.8..1.3))).collect();
        draft.peaks.push(peak);
    }
    Ok(write_instance(&Instance::new(draft)?, File::create(file)?)?)
}
