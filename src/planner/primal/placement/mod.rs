//! What given sites store: quickly by [`refill`], or with a proof by the [`subproblem`].

mod nearest;
mod packing;
mod refill;
pub(crate) mod subproblem;

pub(crate) use self::refill::Refill;

#[cfg(test)]
mod tests {
    use icnplan_backends::Monitor;

    use super::subproblem::{Aim, Request};
    use super::*;
    use crate::planner::options::Options;
    use crate::planner::run::Run;
    use crate::planner::samples::{assert_near, checked, problem, ring};

    #[test]
    fn refilling_keeps_every_limit_and_comes_near_the_proven_optimum() {
        for seed in 0..12 {
            let mut draft = ring(seed, 8, 10, f64::INFINITY);
            // For some seeds the budget binds, and for the others the storage limits do.
            draft.budget = if seed % 2 == 0 { 3.4 } else { 9.0 };
            let (instance, options, sites) = (checked(draft), Options::default(), [2, 4, 6]);
            let problem = problem(&instance);
            let mut refill = Refill::new(&problem, &sites, &[], &[], problem.sources(&sites));
            refill.improve(5, &|| false);
            let mut run = Run::start(&instance, &options, &Monitor::default());
            run.submit(run.route_freely(refill.placement()));
            assert_near(run.cost(), refill.cost(), 1e-9);

            let (cutoff, aim, stop) = (f64::INFINITY, Aim::ProofAtAnyCost, &|| false);
            let request =
                Request { sites: &sites, budget_multiplier: 0.0, cutoff, gap: 1e-6, aim, stop };
            let exact = subproblem::solve(&problem, &request);
            assert_near(exact.bound, exact.best.unwrap().1, 1e-5);
            // The subproblem pays for a site that stores nothing.
            let idle = (sites.len() - refill.placement().migrated().count()) as f64;
            let excess = (refill.cost() + idle) / exact.bound - 1.0;
            assert!((-1e-9..0.06).contains(&excess), "seed {seed}: {excess}");
        }
    }
}
