//! Adds rows of one's own to a formulation: at most one cache in each region of Abilene.

use std::error::Error;

use icnplan::backends::Monitor;
use icnplan::icn::{Formulation, RouterId, Status, Variant};
use icnplan::input::{self, Budget, Scenario};
use icnplan::milp::sum;
use icnplan::planner::{self, Options};

/// Each region's name, and its range of longitudes.
const REGIONS: [(&str, std::ops::Range<f64>); 2] =
    [("west", -180.0..-100.0), ("east", -100.0..0.0)];

fn main() -> Result<(), Box<dyn Error>> {
    let mut scenario = Scenario::default();
    (scenario.objects, scenario.budget) = (Some(10), Some(Budget::Migrations(7.0)));
    let instance = input::load("abilene", &scenario)?.instance;
    let (options, monitor) = (Options::default(), Monitor::default());
    let free = planner::plan(&instance, &options, &monitor)?;

    let mut model = planner::formulate(instance.clone(), Variant::default(), Formulation::Compact)?;
    for (region, longitudes) in REGIONS {
        let lies_there =
            |&router: &RouterId| instance[router].lon.is_some_and(|it| longitudes.contains(&it));
        let caches = sum(instance.router_ids().filter(lies_there).map(|it| model.migrates(it)));
        model.add_row(&format!("one_cache_{region}"), caches.at_most(1.0))?;
    }
    let spread = planner::plan_model(&model, &options, &monitor)?;

    println!("with no rule:   {:?} for {:.0}", free.migrated, free.total_cost.ok_or("no plan")?);
    println!(
        "one per region: {:?} for {:.0}",
        spread.migrated,
        spread.total_cost.ok_or("no plan")?
    );
    assert_eq!(spread.status, Status::Optimal);
    assert!(spread.migrated.len() <= REGIONS.len() && spread.total_cost > free.total_cost);
    Ok(())
}
