//! Hands an engine what the search cannot settle: the one-arc rule, relays, and whole copies behind
//! a full link.
//!
//! An engine is slow to choose routers, as its relaxation buys fractions of them, but quick once
//! they are given. So it gets one leaf of the search at a time, and the whole model only if there
//! are many.

mod engine;
pub(crate) mod second_opinion;

use icnplan_backends::Limit;
use icnplan_icn::internal::Scope;

pub(crate) use self::engine::{Solved, Task};
use super::error::Error;
use super::problem::Problem;
use super::run::Run;
use super::tolerance;

/// Submits the best plan that migrates just these sites, and returns a bound on all such plans.
pub(crate) fn solve_leaf(
    run: &mut Run,
    problem: &Problem,
    sites: &[usize],
    gap: f64,
) -> Result<f64, Error> {
    let instance = run.instance;
    let mut migrations = vec![Some(false); instance.routers.len()];
    let routers = sites.iter().map(|&site| problem.sites[site].router);
    routers.clone().for_each(|router| migrations[router.index()] = Some(true));
    let names: Vec<_> = routers.map(|router| &instance[router].id).collect();
    let scope = Scope { migrations: Some(&migrations), ..Scope::default() };
    let leaf = Task { gap, cutoff_gap: gap, ..Task::new(run, scope) };
    let mut bound = f64::NEG_INFINITY;
    // The last digits come sooner from the model that has no one-arc rule, where that costs
    // nothing.
    if gap <= tolerance::AUDIT && problem.has_one_arc_rule() && !sites.is_empty() {
        run.stage(format_args!("solving with splittable flows for {names:?}"));
        let start = run.design().cloned();
        let solved = leaf.splittable().closer(0.5).solve(run, start)?;
        bound = solved.bound;
        if let Some(design) = solved.design {
            run.stage(format_args!("routing its placement"));
            let scope =
                Scope { placement: Some(&design.placement), no_relays: true, ..Scope::default() };
            Task { scope, ..leaf }.closer(0.25).improve(run)?;
        }
    }
    if bound < run.cutoff(gap) && !run.is_stopped() {
        run.stage(format_args!("solving the model for {names:?}"));
        bound = bound.max(leaf.improve(run)?);
    }
    Ok(bound)
}

/// Submits the best plan of the whole model, and proves its bound.
pub(crate) fn solve_whole(run: &mut Run) -> Result<(), Error> {
    let bound = Task::new(run, Scope::default()).improve(run)?;
    second_opinion::prove(run, bound);
    // An engine that met no limit has called its point optimal, but clearing out its noise cost
    // more than the gap.
    run.limit = run.limit.or(Some(Limit::Precision));
    Ok(())
}

#[cfg(all(test, feature = "highs"))]
mod tests {
    use icnplan_backends::Monitor;

    use super::*;
    use crate::planner::options::Options;
    use crate::planner::samples::{assert_near, checked, detour, problem};

    #[test]
    fn a_leaf_is_solved_with_just_its_own_sites() {
        let (instance, options) = (checked(detour(3.0, 4.0)), Options::default());
        let problem = problem(&instance);
        for gap in [1e-4, tolerance::AUDIT] {
            for (sites, optimum) in [(&[][..], 56.0), (&[0], 144.0), (&[1], 110.0)] {
                let mut run = Run::start(&instance, &options, &Monitor::default());
                assert_near(solve_leaf(&mut run, &problem, sites, gap).unwrap(), optimum, 1e-4);
            }
        }
    }
}
