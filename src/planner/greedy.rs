//! The paper's greedy heuristic, Algorithms 2-4.

use icnplan_icn::internal::{fits, route_freely};
use icnplan_icn::{PathTree, Placement};

use super::run::Run;
use super::search::{Problem, Savings};

pub(super) fn plan(run: &mut Run) {
    let (instance, variant) = (run.instance, run.options.variant);
    let trees = PathTree::all(instance);
    let problem = Problem::new(instance, variant, &trees, None).with_threads(run.options.threads);
    let placement = migrate(run, &problem);
    // Algorithm 4 comes to the cheapest paths whenever they fit, and this finds them sooner.
    let by_cheapest_paths = route_freely(instance, variant.caching, &trees, placement.clone());
    if fits(instance, &by_cheapest_paths) {
        run.offer(by_cheapest_paths);
    } else {
        run.offer_routed_in_turn(&placement);
    }
}

/// Algorithm 2: migrates the router that saves most, for as long as one saves anything.
fn migrate(run: &Run, problem: &Problem) -> Placement {
    let mut placement = Placement::new(run.instance, run.options.variant.model);
    let mut candidates: Vec<_> = (0..problem.sites.len()).collect();
    let mut savings = Savings::new(problem);
    let (by_popularity, mut spare) = (problem.objects_by_popularity(), problem.budget);
    while !run.is_stopped() {
        candidates.retain(|&site| problem.sites[site].price <= spare);
        savings.update(&candidates);
        let offers =
            candidates.iter().map(|&site| offer(problem, &savings, &by_popularity, site, spare));
        let best = offers.reduce(|best, next| if next.saving > best.saving { next } else { best });
        let Some(best) = best.filter(|best| best.saving > 0.0) else { break };
        for &object in &best.objects {
            placement.store(problem.sites[best.site].router, problem.objects[object].id);
        }
        savings.store(best.site, &best.objects);
        candidates.retain(|&site| site != best.site);
        spare -= best.price;
        run.clock.report(None, None);
    }
    placement
}

/// What migrating one router would do.
struct Offer {
    site: usize,
    objects: Vec<usize>,
    price: f64,
    /// The traffic cost that it saves, less its price.
    saving: f64,
}

/// Algorithm 3, repaired to keep to the spare budget: stores each object that pays for its copy.
fn offer(
    problem: &Problem,
    savings: &Savings,
    by_popularity: &[usize],
    site: usize,
    spare: f64,
) -> Offer {
    let (price, mut room) = (problem.sites[site].price, problem.sites[site].limit);
    let mut offer = Offer { site, objects: Vec::new(), price, saving: -price };
    for &object in by_popularity {
        let (saved, size) = (savings.of(site, object), problem.objects[object].size);
        let price = problem.storage_price * size;
        if saved > price && offer.price + price <= spare && size <= room {
            offer.objects.push(object);
            offer.price += price;
            offer.saving += saved - price;
            room -= size;
        }
    }
    offer
}
