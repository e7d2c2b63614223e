//! The `auto` and `search` methods: ever tighter bounds, until an audited plan meets one.
//!
//! `search` stops where the engine would start.

use icnplan_backends::Limit;
use icnplan_icn::internal::{Scope, fits, holds, route_freely};
use icnplan_icn::{Caching, FormulationError, PathTree};

use super::engine::Task;
use super::run::Run;
use super::search::{Problem, Request, Search};
use super::tolls::{Plans, Tolls};
use super::{Error, Method, Options, engine, sets};

pub(super) fn climb(run: &mut Run) -> Result<(), Error> {
    let has_engine = run.options.method == Method::Auto && engine::backend(run.options).is_ok();
    let mut tolls = without_capacities(run, has_engine);
    if let Some(tolls) = tolls.as_mut().filter(|_| !run.is_over()) {
        run.stage(format_args!("pricing capacities into the arcs, as tolls"));
        let bound = tolls.raise(run, Plans::AllBut(&[]));
        run.prove(bound);
    }
    if !run.is_over() && !has_engine {
        run.stage(format_args!("a closer bound needs the auto method and an engine"));
    } else if !run.is_over() {
        match with_an_engine(run, tolls) {
            Err(Error::Formulation(FormulationError::TooLarge(_))) => {
                run.stage(format_args!("a closer bound needs a model too large for memory"));
                run.limit = Some(Limit::Memory);
            }
            result => result?,
        }
    }
    run.stage(format_args!("{}", if run.is_proven() { "proven" } else { "not proven" }));
    Ok(())
}

/// Searches as if no arc had a capacity. Returns tolls to go on from, if they can be of use.
fn without_capacities(run: &mut Run, engine_follows: bool) -> Option<Tolls> {
    let (instance, variant) = (run.instance, run.options.variant);
    run.note(format_args!("searching with no capacities, which bounds every plan"));
    let trees = PathTree::all(instance);
    let problem = Problem::new(instance, variant, &trees, None).with_threads(run.options.threads);
    let gap = run.options.gap;
    // On an easy problem the exact optimum comes as soon as a close one.
    let exact_nodes = if problem.is_easy() && gap <= Options::default().gap { 100 } else { 0 };
    let request =
        Request { gap, exact_nodes, persistent: !engine_follows, excluded: &[], start: None };
    let mut search = Search::new(&problem, &run.clock, request);
    let demand = instance.total_demand();
    let roomy = instance.arcs.iter().all(|arc| holds(arc, demand));
    (search.shows_cost, search.shows_bound) = (roomy, true);
    let mut effort = if roomy { usize::MAX } else { problem.modest_effort() };
    let (design, fits) = loop {
        let unfinished = search.advance(effort);
        let design = route_freely(instance, variant.caching, &trees, search.placement.clone());
        let fits = fits(instance, &design);
        // A long search is wasted on a problem whose answers do not fit.
        if !unfinished || !fits {
            break (design, fits);
        }
        run.offer(design);
        (search.shows_cost, effort) = (true, effort.saturating_mul(8));
    };
    run.prove(search.bound());
    let verdict = if fits { "keeps to every capacity" } else { "overloads an arc" };
    run.note(format_args!("the search took {} nodes, and its answer {verdict}", search.nodes));
    // Tolls would move the paths that on-path caching has to keep.
    let tolls =
        (variant.caching == Caching::OffPath).then(|| Tolls::new(instance, &search, &design));
    if fits {
        run.offer(design);
        // Short of the clock, only the memory that it allows itself stops the search early.
        run.limit = Some(Limit::Memory);
    } else {
        run.offer_routed_in_turn(&design.placement);
    }
    tolls
}

fn with_an_engine(run: &mut Run, tolls: Option<Tolls>) -> Result<(), Error> {
    if let Some(tolls) = tolls {
        run.stage(format_args!("taking one set of migrated routers at a time"));
        sets::close_gap(run, tolls)?;
    }
    if !run.is_over() {
        run.stage(format_args!("solving the whole compact model, from the best plan so far"));
        let bound = Task::new(run, Scope::default()).improve(run)?;
        run.prove(bound);
    }
    Ok(())
}
