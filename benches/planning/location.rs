//! Facility-location and p-median instances from OR-Library and UflLib, whose optima are published.

use icnplan::icn::{Plan, Status};
use serde::Deserialize;

use crate::cases::{location, table};
use crate::program::{Program, beside_release, ensure_agreement, outcome};
use crate::support::verdict;

const FLAGS: &str = "--time-limit 15";

#[derive(Deserialize)]
struct Row {
    file: String,
    #[serde(default)]
    capacity: String,
    total_cost: f64,
}

pub(crate) fn report() -> anyhow::Result<()> {
    println!(
        "Facility location: the time to a proof, and the cost over the published value after 15 s"
    );
    println!("{:<14} {:>21} {:>21} {:>21}", "", "auto", "released", "HiGHS");
    for row in table::<Row>("data/location/expected.tsv")? {
        let (name, file) = (row.file.trim_end_matches(".txt.gz"), location(&row.file, "")?);
        let ours = Program::current().plan(&file, FLAGS)?.plan;
        let released = Program::released()?.plan(&file, FLAGS)?.plan;
        let highs = Program::current().plan(&file, &format!("{FLAGS} --method milp"))?.plan;
        ensure_agreement(name, &[&ours, &released, &highs])?;
        let excess =
            |plan: &Plan| plan.total_cost.map_or(f64::INFINITY, |cost| cost / row.total_cost - 1.0);
        let cells = [&ours, &released, &highs]
            .map(|plan| format!("{:>11} {:>+8.2}%", outcome(plan), 100.0 * excess(plan)));
        // These two families were built to have weak relaxations.
        let resists_proof =
            name.contains("Gap") || name.starts_with("gs") || name.starts_with("ga");
        let is_met = excess(&ours) < 1e-8 && (resists_proof || ours.status == Status::Optimal);
        println!("{name:<14} {}   {}", cells.join(" "), verdict(is_met));
    }
    Ok(())
}

pub(crate) fn serving_limits() -> anyhow::Result<()> {
    println!("Serving limits: the time to a proof, and the cost over the published optimum");
    for row in table::<Row>("data/location/capacitated.tsv")? {
        let name = format!("{} {}", row.file.trim_end_matches(".txt.gz"), row.capacity);
        let ours = beside_release(&name, &location(&row.file, &row.capacity)?, FLAGS)?;
        let excess = ours.total_cost.map_or(f64::INFINITY, |cost| cost / row.total_cost - 1.0);
        let is_met = excess < 1e-8 && ours.gap().is_some_and(|gap| gap <= 0.005);
        println!("   {:+.4}%   {}", 100.0 * excess, verdict(is_met));
    }
    Ok(())
}
