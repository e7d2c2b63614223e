//! The paper's Algorithm 1: randomised rounding of the LP relaxation.

use icnplan_backends::Termination;
use icnplan_icn::internal::{Scope, fits, spending_limit};
use icnplan_icn::{Instance, ObjectId, Placement, RouterId};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::planner::error::Error;
use crate::planner::handover::{Task, second_opinion};
use crate::planner::problem::Problem;
use crate::planner::run::Run;
use crate::planner::tolerance;

pub(crate) fn plan(run: &mut Run) -> Result<(), Error> {
    let (instance, options) = (run.instance, run.options);
    let task = Task::new(run, Scope::default());
    let Some(formulated) = task.formulate(run)? else { return Ok(()) };
    let mut relaxation = formulated.model().clone();
    relaxation.relax();
    let clock = run.clock.clone();
    let monitor = run.clock.monitor.clone().on_progress(move |_| clock.report(None, None));
    let outcome = task.solve_model(run, &relaxation, None, &monitor)?;
    if outcome.termination == Termination::Infeasible {
        second_opinion::prove(run, f64::INFINITY);
    }
    let (Some(point), Some(bound)) = (outcome.solution, outcome.bound) else { return Ok(()) };
    second_opinion::prove(run, formulated.cost(bound));
    run.note(format_args!("the relaxation costs {}", run.bound()));

    let fraction = |router, object| formulated.stored(&point.values, router, object);
    let problem = Problem::new(instance, options);
    let copies = |site: usize| {
        instance.object_ids().map(|it| fraction(problem.sites[site].router, it)).sum()
    };
    let Some(needed) = super::needed(&problem, copies) else { return Ok(()) };
    let placement = round(instance, needed, fraction, options.seed);
    let by_cheapest_paths = run.route_freely(placement.clone());
    if fits(instance, &by_cheapest_paths) {
        run.submit(by_cheapest_paths);
    } else {
        match by_cheapest_paths.steered {
            Some(_) => run.attempt(by_cheapest_paths),
            None => run.submit_overloaded(&by_cheapest_paths.loads(instance)),
        }
        let routing = Scope { placement: Some(&placement), ..Scope::default() };
        Task::new(run, routing).improve(run)?;
    }
    Ok(())
}

/// Steps 2-7, repaired to test the price after each purchase and to skip routers with no copies.
/// It adds to a placement that keeps to the rules.
fn round(
    instance: &Instance,
    mut placement: Placement,
    fraction: impl Fn(RouterId, ObjectId) -> f64,
    seed: u64,
) -> Placement {
    let fractions = |router| instance.object_ids().map(|object| fraction(router, object)).collect();
    let mut routers: Vec<(_, Vec<_>)> =
        instance.router_ids().map(|id| (id, fractions(id))).collect();
    routers.sort_by(|one, other| other.1.iter().sum::<f64>().total_cmp(&one.1.iter().sum()));

    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut spare = spending_limit(instance.budget) - placement.costs(instance).total();
    for (router, fractions) in routers {
        let largest = fractions.iter().copied().fold(0.0, f64::max);
        if largest < tolerance::DUST
            || !instance.allows(|it| it == router || placement.is_migrated(it))
        {
            continue;
        }
        let mut room = instance[router].max_storage.map_or(f64::INFINITY, spending_limit);
        for (object, fraction) in instance.object_ids().zip(fractions) {
            let migration =
                if placement.is_migrated(router) { 0.0 } else { instance.migration_price(router) };
            let (price, size) = (migration + instance.copy_price(object), instance[object].size);
            if random.random::<f64>() < fraction / largest && price <= spare && size <= room {
                placement.store(router, object);
                (spare, room) = (spare - price, room - size);
            }
        }
    }
    placement
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::{self, Scenario};

    #[test]
    fn copies_are_drawn_from_the_seed_in_proportion_and_within_the_budget() {
        let instance = input::load("netrail", &Scenario::default()).unwrap().instance;
        // Each router's first object has the largest fraction, and the rest have half of it.
        let fraction = |router: RouterId, object: ObjectId| {
            router.index() as f64 / if object.index() == 0 { 10.0 } else { 20.0 }
        };
        let rounded = |seed| {
            round(
                &instance,
                Placement::new(&instance, icnplan_icn::NetworkModel::Icn),
                fraction,
                seed,
            )
        };
        assert_eq!(rounded(1), rounded(1));
        assert_ne!(rounded(1), rounded(2));
        for placement in (0..20).map(rounded) {
            let fullest = placement.cache(RouterId::new(6));
            assert!(fullest[0] == ObjectId::new(0) && (30..70).contains(&fullest.len()));
            assert!(!placement.is_migrated(RouterId::new(0)));
            assert!(placement.costs(&instance).total() <= instance.budget);
        }
    }
}
