//! Networks shaped like an operator's: the time to a proven 1%, and the plan after a tenth of it.

use serde::Deserialize;

use crate::cases::{backbone, table};
use crate::program::{Program, beside_release, ensure_agreement, outcome};
use crate::support::verdict;
use icnplan::icn::Status;

/// The seeds that each row is also drawn with.
const OTHER_SEEDS: [u32; 3] = [2, 3, 4];

#[derive(Deserialize)]
pub(crate) struct Row {
    pub(crate) topology: String,
    pub(crate) options: String,
    pub(crate) seconds: f64,
    best_known: f64,
}

pub(crate) fn report() -> anyhow::Result<()> {
    println!(
        "Backbones: the time to a proven 1%, and the cost over the best known after a tenth of the limit"
    );
    println!("{:<40} {:>12} {:>12} {:>12} {:>8}", "", "auto", "released", "HiGHS", "early");
    for row in table::<Row>("cases/backbones.tsv")? {
        let (name, file) =
            (format!("{} {}", row.topology, row.options), backbone(&row.topology, &row.options)?);
        let flags = format!("--gap 0.01 --time-limit {}", row.seconds);
        let ours = Program::current().plan(&file, &flags)?.plan;
        let early =
            Program::current().plan(&file, &format!("--time-limit {}", row.seconds / 10.0))?.plan;
        let released = Program::released()?.plan(&file, &flags)?.plan;
        // The model of a large one is refused, as it would not fit in memory.
        let highs = Program::current()
            .plan(&file, &format!("{flags} --method milp"))
            .ok()
            .map(|run| run.plan);
        ensure_agreement(&name, &[&ours, &early, &released, highs.as_ref().unwrap_or(&ours)])?;
        let excess = early.total_cost.map_or(f64::INFINITY, |cost| cost / row.best_known - 1.0);
        println!(
            "{name:<40} {:>12} {:>12} {:>12} {:>+7.2}%   within {} s and 5%: {}",
            outcome(&ours),
            outcome(&released),
            highs.as_ref().map_or("no answer".to_owned(), outcome),
            100.0 * excess,
            row.seconds,
            verdict(ours.status == Status::Optimal && excess <= 0.05)
        );
    }
    Ok(())
}

pub(crate) fn other_seeds() -> anyhow::Result<()> {
    println!("The same backbones with seeds {OTHER_SEEDS:?}: the time to a proven 1%");
    for row in table::<Row>("cases/backbones.tsv")? {
        print!("{:<40}", format!("{} {}", row.topology, row.options));
        let mut are_proven = true;
        for seed in OTHER_SEEDS {
            let file = backbone(&row.topology, &format!("{} --seed {seed}", row.options))?;
            let plan = Program::current()
                .plan(&file, &format!("--gap 0.01 --time-limit {}", row.seconds))?
                .plan;
            are_proven &= matches!(plan.status, Status::Optimal | Status::Infeasible);
            print!(" {:>19}", outcome(&plan));
        }
        println!("   within {} s: {}", row.seconds, verdict(are_proven));
    }
    Ok(())
}

pub(crate) fn closely() -> anyhow::Result<()> {
    println!("The same backbones with a fresh seed: the time to a proven 0.3%");
    for row in table::<Row>("cases/backbones.tsv")? {
        let options = format!("{} --seed 5", row.options);
        let (name, file) =
            (format!("{} {options}", row.topology), backbone(&row.topology, &options)?);
        let ours =
            beside_release(&name, &file, &format!("--gap 0.003 --time-limit {}", row.seconds))?;
        println!("   {}", verdict(matches!(ours.status, Status::Optimal | Status::Infeasible)));
    }
    Ok(())
}

pub(crate) fn rules() -> anyhow::Result<()> {
    println!("At most four sites, and two of those kept apart: the time to a proven 1%");
    for row in table::<Row>("cases/backbones.tsv")? {
        let (name, file) =
            (format!("{} {}", row.topology, row.options), backbone(&row.topology, &row.options)?);
        let plan = |rules: &str| {
            let flags = format!("--gap 0.01 --time-limit {} {rules}", row.seconds);
            Program::current().plan(&file, &flags).map(|run| run.plan)
        };
        let (free, four) = (plan("")?, plan("--at-most 4")?);
        let ruled = match &four.migrated[..] {
            [one, other, ..] => plan(&format!("--at-most 4 --at-most 1:{one},{other}"))?,
            _ => four,
        };
        let is_met = matches!(ruled.status, Status::Optimal | Status::Infeasible)
            && ruled.seconds <= 5.0 * free.seconds;
        println!(
            "{name:<40} {:>19}   no rules {:>12}   within five times: {}",
            outcome(&ruled),
            outcome(&free),
            verdict(is_met)
        );
    }
    Ok(())
}
