//! Closes the gap one set of migrated routers at a time, the lowest bound first.
//!
//! An engine is slow to choose routers, as its relaxation buys fractions of them, but quick once
//! they are given. Tolls rule out all but a few sets, and each of those goes to the engine.

use icnplan_icn::internal::Scope;
use icnplan_icn::{NetworkModel, Routing};

use super::Error;
use super::engine::Task;
use super::run::Run;
use super::tolls::{Plans, Set, Tolls};

/// The next way to raise a set's bound, each dearer than the last.
#[derive(Clone, Copy, PartialEq)]
enum Step {
    Splittable,
    Whole,
    None,
}

struct Candidate {
    bound: f64,
    next: Step,
}

/// Returns when the run is over, or when the whole model has become the better bet.
pub(super) fn close_gap(run: &mut Run, mut tolls: Tolls) -> Result<(), Error> {
    let (instance, variant) = (run.instance, run.options.variant);
    let splits = variant.model == NetworkModel::Icn && variant.routing == Routing::Unsplittable;
    let (mut sets, mut candidates) = (Vec::<Set>::new(), Vec::<Candidate>::new());
    // The bound on the plans that migrate none of `sets`.
    let (mut rest, mut has_solved) = (run.bound(), false);
    // The whole model's size grows as this product does.
    let mut patience =
        200 + instance.routers.len() * instance.arcs.len() * instance.consumers.len() / 20;
    while !run.is_over() && patience > 0 {
        let workable = (0..sets.len()).filter(|&index| {
            candidates[index].next != Step::None && candidates[index].bound < run.enough()
        });
        let lowest = workable
            .min_by(|&one, &other| candidates[one].bound.total_cmp(&candidates[other].bound));
        // While there is no plan at all, one set goes to the engine out of turn.
        let urgent = run.design().is_none() && !has_solved;
        match lowest.filter(|&index| candidates[index].bound <= rest || urgent) {
            Some(index) => {
                solve(run, &sets[index], &mut candidates[index])?;
                (has_solved, patience) = (true, patience.saturating_sub(10));
            }
            None => {
                let Some(set) = tolls
                    .weakest_set()
                    .filter(|set| rest < run.enough() && !sets.contains(set))
                    .cloned()
                else {
                    break;
                };
                let bound = tolls.clone().raise(run, Plans::Migrating(&set)).max(rest);
                candidates.push(Candidate {
                    bound,
                    next: if splits { Step::Splittable } else { Step::Whole },
                });
                sets.push(set);
                rest = rest.max(tolls.raise(run, Plans::AllBut(&sets)));
                run.note(format_args!(
                    "set {} is bounded by {bound:.2}, and all later ones by {rest:.2}",
                    sets.len()
                ));
                patience -= 1;
            }
        }
        run.prove(candidates.iter().map(|candidate| candidate.bound).fold(rest, f64::min));
    }
    Ok(())
}

/// Takes a set's next step on the engine.
fn solve(run: &mut Run, set: &Set, candidate: &mut Candidate) -> Result<(), Error> {
    let instance = run.instance;
    let migrations = Plans::Migrating(set).migrations(instance);
    let task = Task::new(run, Scope { migrations: migrations.as_deref(), ..Scope::default() });
    let names: Vec<_> = set.iter().map(|&router| &instance[router].id).collect();
    if candidate.next == Step::Whole {
        run.stage(format_args!("solving the compact model for {names:?}"));
        candidate.bound = candidate.bound.max(task.improve(run)?);
        candidate.next = Step::None;
        return Ok(());
    }
    run.stage(format_args!("solving with splittable flows for {names:?}"));
    let solved = task.splittable().closer(0.5).solve(run, run.design().cloned())?;
    (candidate.bound, candidate.next) = (candidate.bound.max(solved.bound), Step::Whole);
    let Some(design) = solved.design else { return Ok(()) };
    for no_relays in [true, false] {
        if candidate.bound < run.enough() && !run.is_stopped() {
            run.stage(format_args!(
                "routing its placement {} relays",
                if no_relays { "without" } else { "with" }
            ));
            let routing =
                Scope { placement: Some(&design.placement), no_relays, ..Scope::default() };
            Task::new(run, routing).closer(0.25).improve(run)?;
        }
    }
    Ok(())
}
