//! The `auto` and `search` methods.

use icnplan_icn::internal::{OVERFILL, Scope, route_freely, route_in_turn};
use icnplan_icn::{ArcId, Design, Instance, PathTree};

use super::run::Run;
use super::search::{self, Problem, Request};
use super::{Error, Method, engine};

pub(super) fn climb(run: &mut Run) -> Result<(), Error> {
    let (instance, variant) = (run.instance, run.options.variant);
    let trees = PathTree::all(instance);
    let problem = Problem::new(instance, variant, &trees, None).with_threads(run.options.threads);
    let found = search::search(
        &problem,
        run,
        Request { gap: run.options.gap, cutoff: f64::INFINITY, shown: true, effort: None },
    );
    run.prove(found.bound);
    run.note(format_args!(
        "search: {} nodes, cost {} bound {}",
        found.nodes, found.cost, found.bound
    ));
    let design = route_freely(instance, variant.caching, &trees, found.placement.clone());
    if fits(instance, &design) {
        run.offer(design);
    } else if let Some(design) =
        route_in_turn(instance, variant, &found.placement, instance.consumer_ids(), |arc: ArcId| {
            instance[arc].price
        })
    {
        run.offer(design);
    }
    if !run.is_over() && run.options.method == Method::Auto {
        let bound = engine::improve(run, variant, Scope::default(), run.options.gap)?;
        run.prove(bound);
    }
    Ok(())
}

/// Whether a design keeps to every capacity.
pub(super) fn fits(instance: &Instance, design: &Design) -> bool {
    instance
        .arcs
        .iter()
        .zip(design.loads(instance))
        .all(|(arc, load)| load <= arc.capacity * (1.0 + OVERFILL))
}
