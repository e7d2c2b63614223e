//! The paper's greedy heuristic, Algorithms 2-4.

use icnplan_icn::Placement;
use icnplan_icn::internal::fits;

use super::savings::{Savings, Slot};
use crate::planner::problem::Problem;
use crate::planner::run::Run;

pub(crate) fn plan(run: &mut Run) {
    let (instance, problem) = (run.instance, Problem::new(run.instance, run.options));
    let Some(placement) = migrate(run, &problem) else { return };
    // Algorithm 4 comes to the cheapest paths whenever they fit, and this finds them sooner.
    let by_cheapest_paths = run.route_freely(placement.clone());
    if fits(instance, &by_cheapest_paths) {
        run.submit(by_cheapest_paths);
    } else {
        run.submit_routed_in_turn(&placement);
    }
}

/// Algorithm 2: migrates the router that saves most, for as long as one saves anything. It
/// starts from the sites that the rules need, and is `None` if it finds none that keep to them.
fn migrate(run: &Run, problem: &Problem) -> Option<Placement> {
    let mut candidates: Vec<_> = (0..problem.sites.len()).collect();
    let (mut savings, by_popularity) = (Savings::new(problem), by_popularity(problem));
    savings.update();
    let alone = |site: usize| {
        cache_at(problem, &savings, &by_popularity, site, problem.budget, problem.sites[site].price)
            .saving
    };
    let mut placement = super::needed(problem, alone)?;
    let mut spare = problem.budget - placement.costs(run.instance).total();
    while !run.is_stopped() {
        let router = |site: usize| problem.sites[site].router;
        let price = |site: usize| {
            if placement.is_migrated(router(site)) { 0.0 } else { problem.sites[site].price }
        };
        let is_allowed =
            |site: usize| run.instance.allows(|it| it == router(site) || placement.is_migrated(it));
        candidates.retain(|&site| price(site) <= spare);
        savings.update();
        let allowed = candidates.iter().filter(|&&site| is_allowed(site));
        let migrations = allowed
            .map(|&site| cache_at(problem, &savings, &by_popularity, site, spare, price(site)));
        let best =
            migrations.reduce(|best, next| if next.saving > best.saving { next } else { best });
        let Some(best) = best.filter(|best| best.saving > 0.0) else { break };
        for &(tile, lane) in &best.objects {
            placement
                .store(problem.sites[best.site].router, problem.demand.tiles[tile].objects[lane]);
        }
        savings.store(best.site, &best.objects);
        candidates.retain(|&site| site != best.site);
        spare -= best.price;
        run.clock.report(None, None);
    }
    Some(placement)
}

/// Every object that is asked for, the most asked for first.
fn by_popularity(problem: &Problem) -> Vec<Slot> {
    let lanes =
        |tile: usize| (0..problem.demand.tiles[tile].objects.len()).map(move |lane| (tile, lane));
    let mut slots: Vec<_> = (0..problem.demand.tiles.len()).flat_map(lanes).collect();
    slots.sort_by_key(|&(tile, lane)| {
        (
            std::cmp::Reverse(problem.demand.tiles[tile].rates.0[lane].to_bits()),
            problem.demand.tiles[tile].objects[lane],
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
    price: f64,
) -> Candidate {
    let mut room = problem.sites[site].storage;
    let mut candidate = Candidate { site, objects: Vec::new(), price, saving: -price };
    for &object @ (tile, lane) in by_popularity {
        let (saved, size) = (savings.of(site, object), problem.demand.tiles[tile].sizes.0[lane]);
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
