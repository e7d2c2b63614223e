//! Builds a small MILP, writes it as an LP file, and solves it with the default engine.

use std::error::Error;

use icnplan::backends::{Monitor, Settings, default_backend, solve};
use icnplan::milp::file::{self, Format};
use icnplan::milp::{Domain, Model, sum};

/// Each item's name, weight and value.
const ITEMS: [(&str, f64, f64); 4] =
    [("tent", 5.0, 9.0), ("stove", 3.0, 6.0), ("lamp", 3.0, 6.0), ("book", 1.0, 2.0)];

fn main() -> Result<(), Box<dyn Error>> {
    let mut model = Model::new("knapsack");
    let mut take = Vec::new();
    for (name, ..) in ITEMS {
        let item = model.label(name);
        take.push(model.add_column(("take", [item]), Domain::BINARY)?);
    }
    let weight = sum(ITEMS.iter().zip(&take).map(|(&(_, weight, _), &take)| weight * take));
    let value = sum(ITEMS.iter().zip(&take).map(|(&(_, _, value), &take)| value * take));
    model.add_row("weight", weight.at_most(6.0))?;
    model.maximize(value)?;
    file::write(&model, Format::Lp, std::io::stdout())?;

    let backend = default_backend().ok_or("this build has no engine")?;
    let outcome = solve(&*backend, &model, &Settings::default(), &Monitor::default())?;
    let solution = outcome.solution.ok_or("no solution")?;
    for take in take.into_iter().filter(|take| solution.values[take.index()] == 1.0) {
        println!("{}", model.column_name(take));
    }
    assert_eq!(solution.objective, 12.0);
    Ok(())
}
