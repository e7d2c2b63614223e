//! A good set of sites at once, by adding them and then moving them one at a time (Kuehn and
//! Hamburger, 1963), at the relaxation's prices.
//!
//! Neighbours share out one opening in the primal estimate, so the most open sites come in clumps.
//! Here the estimate only says how many sites to open, and which are worth a look.

use super::dive;
use super::placement::Refill;
use crate::planner::problem::Problem;
use crate::planner::relaxation::Ascent;

/// The sites, in order, and the work that it took to find them.
pub(super) fn choose(
    problem: &Problem,
    ascent: &Ascent,
    stop: &(dyn Fn() -> bool + Sync),
) -> (Option<Vec<usize>>, usize) {
    let (count, fixed) = (dive::count(problem, ascent), ascent.node().open.len());
    let mut sites = [ascent.node().open.clone(), dive::most_open_first(ascent)].concat();
    sites.truncate(problem.settings.relocation_candidates.max(1) * count);
    let likely = sites[fixed..count]
        .partition_point(|&site| ascent.estimate.sites[site] > problem.settings.likely);
    let charges = ascent.charges();
    let sources = problem.sources_at(&sites, &charges.arcs, &[]);
    let mut refill = Refill::new(problem, &sites, &[], &[], sources);

    // Positions in `sites`.
    let mut open: Vec<_> = (0..fixed + likely).collect();
    let add_best = |open: &mut Vec<usize>, refill: &mut Refill| {
        let price = |position: usize| problem.sites[sites[position]].price;
        let spare = problem.budget - open.iter().copied().map(price).sum::<f64>();
        let savings = refill.savings_if_added(charges.storage);
        let reduced_cost = |position: &usize| charges.sites[sites[*position]] - savings[*position];
        let closed = (0..sites.len())
            .filter(|position| !open.contains(position) && price(*position) <= spare);
        if let Some(best) =
            closed.min_by(|one, other| reduced_cost(one).total_cmp(&reduced_cost(other)))
        {
            refill.fill(best, charges.storage);
            open.push(best);
        }
    };
    open.iter().for_each(|&position| refill.fill(position, charges.storage));
    (open.len()..count).take_while(|_| !stop()).for_each(|_| add_best(&mut open, &mut refill));
    for _ in (fixed..open.len()).take_while(|_| !stop()) {
        refill.empty(open.remove(fixed));
        add_best(&mut open, &mut refill);
    }
    let chosen = open.into_iter().map(|position| sites[position]).collect();
    (dive::within_rules(problem, ascent, chosen), refill.work)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planner::relaxation::Node;
    use crate::planner::samples::{checked, leaf, problem, ring, settled};

    #[test]
    fn it_mends_an_estimate_that_comes_in_a_clump() {
        let instance = checked(ring(1, 10, 8, f64::INFINITY));
        let problem = problem(&instance);
        let mut ascent = settled(&problem, Node::root(&problem), f64::INFINITY);
        ascent.estimate.sites =
            (0..10).map(|site| if (4..7).contains(&site) { 0.5 } else { 0.2 }).collect();
        let (clump, chosen) = (
            dive::round(&problem, &ascent).unwrap(),
            choose(&problem, &ascent, &|| false).0.unwrap(),
        );
        let bound =
            |sites: &[usize]| settled(&problem, leaf(&problem, sites), f64::INFINITY).best.bound;
        assert_eq!((&clump[..], chosen.len()), (&[4, 5, 6][..], 3));
        assert!(bound(&chosen) < 0.97 * bound(&clump), "{chosen:?}");
    }
}
