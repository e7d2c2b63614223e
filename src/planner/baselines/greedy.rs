//! The paper's greedy heuristic, Algorithms 2-4.

use icnplan_icn::Placement;
use icnplan_icn::internal::fits;

use super::savings::{Savings, Slot};
use crate::planner::problem::Problem;
use crate::planner::run::Run;

pub(crate) fn plan(run: &mut Run) {
    let (instance, variant) = (run.instance, run.options.variant);
    let problem = Problem::new(instance, variant, run.options.threads);
    let placement = migrate(run, &problem);
    // Algorithm 4 comes to the cheapest paths whenever they fit, and this finds them sooner.
    let by_cheapest_paths = run.route_freely(placement.clone());
    if fits(instance, &by_cheapest_paths) {
        run.submit(by_cheapest_paths);
    } else {
        run.submit_routed_in_turn(&placement);
    }
}

/// Algorithm 2: migrates the router that saves most, for as long as one saves anything.
fn migrate(run: &Run, problem: &Problem) -> Placement {
    let mut placement = Placement::new(run.instance, run.options.variant.model);
    let mut candidates: Vec<_> = (0..problem.sites.len()).collect();
    let mut savings = Savings::new(problem);
    let (by_popularity, mut spare) = (by_popularity(problem), problem.budget);
    while !run.is_stopped() {
        candidates.retain(|&site| problem.sites[site].price <= spare);
        savings.update();
        let migrations =
            candidates.iter().map(|&site| cache_at(problem, &savings, &by_popularity, site, spare));
        let best =
            migrations.reduce(|best, next| if next.saving > best.saving { next } else { best });
        let Some(best) = best.filter(|best| best.saving > 0.0) else { break };
        for &(tile, lane) in &best.objects {
            placement.store(problem.sites[best.site].router, problem.tiles[tile].objects[lane]);
        }
        savings.store(best.site, &best.objects);
        candidates.retain(|&site| site != best.site);
        spare -= best.price;
        run.clock.report(None, None);
    }
    placement
}

/// Every object that is asked for, the most asked for first.
fn by_popularity(problem: &Problem) -> Vec<Slot> {
    let lanes = |tile: usize| (0..problem.tiles[tile].objects.len()).map(move |lane| (tile, lane));
    let mut slots: Vec<_> = (0..problem.tiles.len()).flat_map(lanes).collect();
    slots.sort_by_key(|&(tile, lane)| {
        (
            std::cmp::Reverse(problem.tiles[tile].rates.0[lane].to_bits()),
            problem.tiles[tile].objects[lane],
        )
    });
    slots
}

/// What migrating one router would do.
struct Candidate {
    site: usize,
    objects: Vec<Slot>,
    price: f64,
    /// The traffic cost that it saves, less its price.
    saving: f64,
}

/// Algorithm 3, repaired to keep to the spare budget: stores each object that pays for its copy.
fn cache_at(
    problem: &Problem,
    savings: &Savings,
    by_popularity: &[Slot],
    site: usize,
    spare: f64,
) -> Candidate {
    let (price, mut room) = (problem.sites[site].price, problem.sites[site].storage);
    let mut candidate = Candidate { site, objects: Vec::new(), price, saving: -price };
    for &object @ (tile, lane) in by_popularity {
        let (saved, size) = (savings.of(site, object), problem.tiles[tile].sizes.0[lane]);
        let price = problem.storage_price * size;
        if saved > price && candidate.price + price <= spare && size <= room {
            candidate.objects.push(object);
            candidate.price += price;
            candidate.saving += saved - price;
            room -= size;
        }
    }
    candidate
}
