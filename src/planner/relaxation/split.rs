//! What is fractional in the primal estimate, and the disjunctions that make it whole.

use super::ascent::Ascent;
use super::node::{Closure, Node};
use crate::planner::demand::{Lanes, lanes_in};
use crate::planner::problem::Problem;
use crate::planner::siting::FixedCopy;

#[derive(Debug, Clone)]
pub(crate) enum Split {
    /// At most this many sites open, or more.
    Count(usize),
    /// The site is closed, or open.
    Site(usize),
    /// The copy is stored, or not. Its own value is the likelier.
    Copy(FixedCopy),
    Fork(Fork),
    /// The site has none of the kits from this one on, or it opens with one of them.
    Kit(usize, usize),
    /// At most this many of a module are bought, or more.
    Module(usize, f64),
}

/// A node that is not migrated, and that a client's traffic leaves by several arcs.
#[derive(Debug, Clone)]
pub(crate) struct Fork {
    pub(crate) client: usize,
    pub(crate) node: usize,
    /// The arc that carries most.
    pub(crate) arc: usize,
    /// The undecided sites from here to the client, any of which would allow the fork.
    relays: Vec<usize>,
}

impl Split {
    /// Nodes that together hold every plan of `node`.
    pub(crate) fn children(&self, problem: &Problem, node: &Node) -> Vec<Node> {
        let mut rest = node.clone();
        match *self {
            Self::Count(most) => {
                vec![Node { most, ..node.clone() }, Node { fewest: most + 1, ..rest }]
            }
            Self::Site(site) => {
                vec![node.clone().deciding(site, false), rest.deciding(site, true)]
            }
            Self::Kit(site, first) => {
                let (range, mut cheaper) =
                    (node.kit_ranges(problem).swap_remove(site), node.clone());
                cheaper.kits.push((site, range.start..first));
                rest.kits.push((site, first..range.end));
                vec![
                    cheaper,
                    if rest.open.contains(&site) { rest } else { rest.deciding(site, true) },
                ]
            }
            Self::Module(purchase, count) => {
                let ([least, most], mut fewer) =
                    (node.purchase_ranges(problem)[purchase], node.clone());
                fewer.modules.push((purchase, [least, count]));
                rest.modules.push((purchase, [count + 1.0, most]));
                vec![fewer, rest]
            }
            Self::Copy(copy) => {
                let mut likelier = node.clone();
                likelier.copies.push(copy);
                rest.copies.push(FixedCopy { is_stored: !copy.is_stored, ..copy });
                vec![likelier, rest]
            }
            Self::Fork(Fork { client, node: tail, arc, ref relays }) => {
                let mut children = Vec::new();
                for &site in relays.iter().filter(|site| node.undecided.contains(site)) {
                    children.push(rest.clone().deciding(site, true));
                    rest = rest.deciding(site, false);
                }
                let mut likelier = rest.clone();
                let others = problem
                    .carriage
                    .network
                    .outbound(problem.instance, tail)
                    .filter(|&other| other != arc);
                likelier.closures.extend(others.map(|arc| Closure { client, arc }));
                rest.closures.push(Closure { client, arc });
                children.extend([likelier, rest]);
                children
            }
        }
    }
}

/// The kits and modules that are bought in part, each with that part and the price of the whole. `node`
/// is what is left of the ascent's.
pub(crate) fn fractional_units(
    problem: &Problem,
    ascent: &Ascent,
    node: &Node,
) -> Vec<(f64, f64, Split)> {
    let (estimate, capacities, mut found) = (&ascent.estimate, &problem.capacities, Vec::new());
    let (kit_ranges, ranges) = (node.kit_ranges(problem), node.purchase_ranges(problem));
    for site in node.sites().into_iter().filter(|_| !kit_ranges.is_empty()) {
        let (kits, range) = (&problem.sites[site].kits, &kit_ranges[site]);
        let mean = |range: std::ops::Range<usize>| {
            let weighted =
                range.map(|kit| [1.0, kits[kit].price].map(|it| it * estimate.kits[site][kit]));
            weighted.fold([0.0; 2], |sum, it| [sum[0] + it[0], sum[1] + it[1]])
        };
        let split = |first: usize| {
            let [[below, cheap], [above, dear]] =
                [mean(range.start..first), mean(first..range.end)];
            (below.min(above) > problem.settings.decided)
                .then(|| (above, dear / above - cheap / below, Split::Kit(site, first)))
        };
        let stake = |it: &(f64, f64, Split)| it.1 * it.0.min(estimate.sites[site] - it.0);
        found.extend(
            (range.start + 1..range.end)
                .filter_map(split)
                .max_by(|a, b| stake(a).total_cmp(&stake(b))),
        );
    }
    for purchase in capacities.modules() {
        let ([least, most], bought) =
            (ranges[purchase], estimate.purchases.get(purchase).copied().unwrap_or(0.0));
        if least < bought && bought < most {
            found.push((
                bought.fract(),
                capacities.upgrade_prices[purchase],
                Split::Module(purchase, bought.floor()),
            ));
        }
    }
    found
}

/// At a leaf: the copies that are stored in part, each with the rate at stake, the largest first.
/// A stake below `noise` times a mean client's demand does not count.
pub(crate) fn fractional_copies(
    problem: &Problem,
    ascent: &Ascent,
    noise: f64,
) -> Vec<(f64, Split)> {
    let (sites, least) = (ascent.node().open.len(), Lanes::all(noise * mean_rate(problem)));
    let mut found = Vec::new();
    for slot in 0..problem.demand.tiles.len() * sites {
        let (tile, position) = (slot / sites, slot % sites);
        let copies = ascent.estimate.copies(tile, position);
        let rates = problem.demand.tiles[tile].rates * (sites as f64).recip();
        let stakes = copies.min(Lanes::ONE - copies) * rates;
        for lane in lanes_in(stakes.above(least)) {
            let is_fixed =
                |copy: &FixedCopy| (copy.position, copy.tile, copy.lane) == (position, tile, lane);
            if !ascent.node().copies.iter().any(is_fixed) {
                let copy = FixedCopy { position, tile, lane, is_stored: copies.0[lane] > 0.5 };
                found.push((stakes.0[lane], Split::Copy(copy)));
            }
        }
    }
    found.sort_by(|one, other| other.0.total_cmp(&one.0));
    found
}

/// The forks, each with the rate on its lesser ways, the largest first. `node` is what is left of
/// the ascent's.
pub(crate) fn forks(problem: &Problem, ascent: &Ascent, node: &Node) -> Vec<(f64, Split)> {
    let mut undecided = vec![None; problem.carriage.network.nodes];
    node.undecided
        .iter()
        .for_each(|&site| undecided[problem.sites[site].router.index()] = Some(site));
    let (mut found, least) = (Vec::new(), problem.settings.noise * mean_rate(problem));
    each_exit(problem, ascent, node, |client, tail, arc, lesser| {
        if lesser > least {
            let flow = |arc| ascent.estimate.flow(client, arc);
            let (mut downstream, mut visited) = (vec![tail], 0);
            while let Some(&node) = downstream.get(visited) {
                visited += 1;
                let used = problem
                    .carriage
                    .network
                    .outbound(problem.instance, node)
                    .filter(|&arc| flow(arc) > least);
                for head in used.filter_map(|arc| problem.carriage.network.head(arc)) {
                    if !downstream.contains(&head) {
                        downstream.push(head);
                    }
                }
            }
            let relays: Vec<_> =
                downstream.into_iter().filter_map(|node| undecided[node]).collect();
            // A split has to take something from each child, or it could be made for ever.
            let is_open = |arc: usize| !node.closures.contains(&Closure { client, arc });
            let mut others = problem
                .carriage
                .network
                .outbound(problem.instance, tail)
                .filter(|&other| other != arc);
            if !relays.is_empty() || is_open(arc) && others.any(is_open) {
                found.push((lesser, Split::Fork(Fork { client, node: tail, arc, relays })));
            }
        }
    });
    found.sort_by(|one, other| other.0.total_cmp(&one.0));
    found
}

/// Visits each client and each node that carries its traffic and is not open, with the arc that
/// carries most and the rate on the others.
fn each_exit(
    problem: &Problem,
    ascent: &Ascent,
    node: &Node,
    mut visit: impl FnMut(usize, usize, usize, f64),
) {
    if !problem.has_one_arc_rule() {
        return;
    }
    let mut is_open = vec![false; problem.carriage.network.nodes];
    node.open.iter().for_each(|&site| is_open[problem.sites[site].router.index()] = true);
    for client in 0..problem.demand.clients.len() {
        let flow = |arc| ascent.estimate.flow(client, arc);
        for tail in (0..problem.carriage.network.nodes).filter(|&tail| !is_open[tail]) {
            let used = problem
                .carriage
                .network
                .outbound(problem.instance, tail)
                .filter(|&arc| flow(arc) > 0.0);
            if let Some(main) =
                used.clone().max_by(|&one, &other| flow(one).total_cmp(&flow(other)))
            {
                visit(client, tail, main, used.filter(|&arc| arc != main).map(&flow).sum());
            }
        }
    }
}

fn mean_rate(problem: &Problem) -> f64 {
    problem.demand.total / problem.demand.clients.len() as f64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planner::samples::{assert_near, checked, detour, leaf, problem, settled};

    #[test]
    fn splitting_a_fork_brings_the_one_arc_rule_into_the_bound() {
        let instance = checked(detour(3.0, 4.0));
        let problem = problem(&instance);
        let ascent = settled(&problem, leaf(&problem, &[]), 56.0);
        let [(rate, fork)] = &forks(&problem, &ascent, ascent.node())[..] else {
            panic!("not one fork")
        };
        assert_near(*rate, 1.0, 0.2);
        let bound = |child| settled(&problem, child, 56.0).best.bound;
        let bounds: Vec<_> =
            fork.children(&problem, ascent.node()).into_iter().map(bound).collect();
        // The direct arc alone is too narrow, so all four units take the detour.
        assert!(bounds[0] > 56.0, "{bounds:?}");
        assert_near(bounds[1], 56.0, 1e-6);
    }

    #[test]
    fn above_a_leaf_each_site_that_would_allow_a_fork_is_a_child() {
        let instance = checked(detour(3.0, 4.0));
        let problem = problem(&instance);
        let fork = Split::Fork(Fork { client: 0, node: 0, arc: 1, relays: vec![0, 1] });
        let children = fork.children(&problem, &Node::root(&problem));
        let shapes: Vec<_> = children
            .iter()
            .map(|child| (&child.open[..], child.undecided.len(), child.closures.len()))
            .collect();
        assert_eq!(shapes, [(&[0][..], 2, 0), (&[1], 1, 0), (&[], 1, 1), (&[], 1, 1)]);
    }
}
