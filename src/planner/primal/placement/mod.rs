//! What given sites store: quickly by [`refill`], or for a few sites exactly, by a [`table`].

mod nearest;
mod refill;
mod subsets;
pub(crate) mod table;

pub(crate) use self::refill::Refill;

#[cfg(test)]
mod tests {
    use icnplan_backends::Monitor;

    use super::*;
    use crate::planner::options::Options;
    use crate::planner::run::Run;
    use crate::planner::samples::{assert_near, checked, problem, ring};

    #[test]
    fn refilling_keeps_to_the_budget_and_comes_near_the_proven_optimum() {
        for seed in 0..12 {
            let mut draft = ring(seed, 8, 10, f64::INFINITY);
            draft.routers.iter_mut().for_each(|router| router.max_storage = None);
            draft.budget = if seed % 2 == 0 { 3.4 } else { 9.0 };
            let (instance, options, sites) = (checked(draft), Options::default(), [2, 4, 6]);
            let problem = problem(&instance);
            let mut refill = Refill::new(&problem, &sites, &[], &[], problem.sources(&sites));
            refill.improve(5, &|| false);
            let (placement, cost) = refill.result();
            // The table pays for a site that stores nothing.
            let idle = (sites.len() - placement.migrated().count()) as f64;
            let mut run = Run::start(&instance, &options, &Monitor::default());
            run.submit(run.route_freely(placement));
            assert_near(run.cost(), cost, 1e-9);

            let exact = table::solve(&problem, &sites, f64::INFINITY, Some(1e-6));
            assert_near(exact.bound, exact.best.unwrap().1, 1e-5);
            let excess = (cost + idle) / exact.bound - 1.0;
            assert!((-1e-9..0.06).contains(&excess), "seed {seed}: {excess}");
        }
    }
}
