//! Plans Géant's migration at three budgets.

use std::error::Error;

use icnplan::backends::Monitor;
use icnplan::icn::{Status, audit};
use icnplan::input::{self, Budget, Scenario};
use icnplan::planner::{self, Options};

fn main() -> Result<(), Box<dyn Error>> {
    let mut scenario = Scenario::default();
    for migrations in [0.0, 3.5, 7.0] {
        scenario.budget = Some(Budget::Migrations(migrations));
        let instance = input::load("geant", &scenario)?.instance;
        let plan = planner::plan(&instance, &Options::default(), &Monitor::default())?;
        assert_eq!(plan.status, Status::Optimal);
        // The planner has audited it already. A plan from a file would need this.
        audit(&instance, &plan)?;

        let cost = plan.total_cost.ok_or("no plan")?;
        println!(
            "a budget of {migrations} migrations: cost {cost:.0}, migrate {:?}",
            plan.migrated
        );
    }
    Ok(())
}
