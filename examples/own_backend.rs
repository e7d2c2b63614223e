//! Plugs in a solver of one's own: one that tries every point of a small binary program.

use icnplan::backends::{Backend, Claim, Error, Monitor, Settings, Termination, Verdict, solve};
use icnplan::milp::{Domain, Kind, Model, Sense};

struct Exhaustive;

impl Backend for Exhaustive {
    fn name(&self) -> &str {
        "exhaustive"
    }

    fn version(&self) -> String {
        "1.0".into()
    }

    fn run(&self, model: &Model, _: &Settings, _: &Monitor) -> Result<Claim, Error> {
        let count = model.column_count();
        if count > 20 || model.columns().any(|col| model.domain(col).kind() != Kind::Binary) {
            return Err(Error::failed(self.name(), "it takes up to 20 columns, all binary"));
        }
        let sign = if model.sense() == Sense::Minimize { 1.0 } else { -1.0 };
        let cost = |point: &Vec<f64>| sign * model.objective_value(point);
        let points = (0..1_u32 << count)
            .map(|bits| (0..count).map(|bit| f64::from(bits >> bit & 1)).collect());
        let feasible = points.filter(|point: &Vec<f64>| model.check(point, 1e-9).is_ok());
        let best = feasible.min_by(|one, other| cost(one).total_cmp(&cost(other)));
        Ok(best.map_or(Claim::new(Verdict::Infeasible), Claim::optimal))
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // The cheapest two of three sites.
    let mut model = Model::new("sites");
    let north = model.add_column("north", Domain::BINARY)?;
    let south = model.add_column("south", Domain::BINARY)?;
    let west = model.add_column("west", Domain::BINARY)?;
    model.add_row("redundancy", (north + south + west).at_least(2.0))?;
    model.minimize(4.0 * north + 7.0 * south + 5.0 * west)?;

    // `solve` checks the backend's point against the model, and refuses settings that it lacks.
    let outcome = solve(&Exhaustive, &model, &Settings::default(), &Monitor::default())?;
    println!("{:?} at {:?}", outcome.termination, outcome.objective());
    assert_eq!((outcome.termination, outcome.objective()), (Termination::Optimal, Some(9.0)));
    Ok(())
}
