//! Where an instance's amounts lie far apart, an engine's bound is put to the search before it
//! counts. The search works to relative tolerances, so it sees what the engine rounds away.

use icnplan_backends::{Limit, Monitor};
use icnplan_icn::Instance;

use crate::planner::options::Options;
use crate::planner::problem::Problem;
use crate::planner::run::Run;
use crate::planner::tolerance;
use crate::planner::tree::Search;

/// Proves an engine's bound on the whole problem, unless the search finds a plan below it.
pub(crate) fn prove(run: &mut Run, bound: f64) {
    if has_far_amounts(run.instance) && bound > 0.0 && run.instance.horizon.is_none() {
        let options = Options { time_limit: run.clock.remaining(), ..run.options.clone() };
        let mut other = search_briefly(run.instance, &options, &run.clock.monitor);
        other.design();
        if bound > other.cost().min(run.cost()) * (1.0 + tolerance::AUDIT) {
            other.design().cloned().into_iter().for_each(|design| run.submit(design));
            run.clock
                .monitor
                .warn("the engine's proof is set aside, as an audited plan refutes it");
            run.limit = Some(Limit::Precision);
            return run.prove(other.bound());
        }
    }
    run.prove(bound);
}

/// A run of its own, which shows no progress.
pub(crate) fn search_briefly<'a>(
    instance: &'a Instance,
    options: &'a Options,
    monitor: &Monitor,
) -> Run<'a> {
    let silent = Monitor::default().with_interrupt(monitor.interrupt().clone());
    let problem = Problem::new(instance, options);
    let mut run = Run::start(instance, options, &silent);
    let mut search = Search::new(&problem, &mut run, false);
    search.restart(options.gap.max(tolerance::AUDIT));
    while search.nodes < options.settings.brief_nodes && !run.is_over() && search.advance(&mut run)
    {
    }
    run
}

/// Whether some amount is below an engine's tolerance, beside the others in its rows.
pub(crate) fn has_far_amounts(instance: &Instance) -> bool {
    fn spans(amounts: impl Iterator<Item = f64>) -> bool {
        let amounts = amounts.filter(|amount| amount.is_normal());
        let (least, most) =
            amounts.fold((f64::INFINITY, 0.0), |(least, most), it| (it.min(least), it.max(most)));
        least < tolerance::AUDIT * most
    }
    let demand = instance.total_demand();
    let rates = instance.consumers.iter().flat_map(|consumer| &consumer.demand).map(|it| it.1);
    let capacities = instance.arcs.iter().map(|arc| arc.capacity);
    let limits = capacities.chain(instance.routers.iter().filter_map(|router| router.max_rate));
    let copies = instance.object_ids().map(|object| instance.copy_price(object));
    let migrations = instance.router_ids().map(|router| instance.migration_price(router));
    spans(rates.chain(limits.map(|limit| limit.min(demand))))
        || spans(instance.objects.iter().map(|object| object.size))
        || spans(copies.chain(migrations))
}
