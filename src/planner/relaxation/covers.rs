//! Cut-set cover inequalities (after Bienstock and Günlük, 1996).
//!
//! If the arcs into a set of routers and consumers cannot carry what those ask, one of its sites has
//! to open, or the whole deficit be bought:
//!
//! ```text
//! sum of its sites  +  (sum of upgrades on those arcs) / deficit  >=  1
//! ```
//!
//! The relaxation would relieve the arcs with a fraction of a site. Such sets are grown from each
//! router, by the neighbour that breaks the inequality most.

use icnplan_icn::{ArcId, Node};

use crate::planner::problem::Problem;
use crate::planner::rules::SiteRow;
use crate::planner::tolerance;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Cover {
    pub(super) row: SiteRow,
    /// The arcs of the cut that can be upgraded.
    pub(super) arcs: Vec<usize>,
    pub(super) deficit: f64,
}

struct Region<'a> {
    problem: &'a Problem<'a>,
    /// By arc.
    upgrades: &'a [f64],
    /// By node: what a consumer asks, how open a router is, and whether either is a member.
    demands: Vec<f64>,
    openness: Vec<f64>,
    is_inside: Vec<bool>,
    members: Vec<Node>,
    totals: Totals,
}

#[derive(Clone, Copy, Default)]
struct Totals {
    deficit: f64,
    bought: f64,
    open: f64,
}

/// The covers that are broken if each site is open by so much, and each arc upgraded by so much. One
/// with no sites and no arcs proves that there is no plan.
pub(super) fn broken(problem: &Problem, sites: &[f64], upgrades: &[f64]) -> Vec<Cover> {
    let instance = problem.instance;
    let [mut demands, mut openness] = [(); 2].map(|()| vec![0.0; instance.node_count()]);
    for client in &problem.demand.clients {
        demands[instance.node_index(client.consumer)] += client.demand;
    }
    problem.sites.iter().zip(sites).for_each(|(site, &open)| openness[site.router.index()] = open);
    let (is_inside, (members, totals)) = (vec![false; demands.len()], Default::default());
    let mut region = Region { problem, upgrades, demands, openness, is_inside, members, totals };
    let seeds = instance.nodes().filter(|node| !matches!(node, Node::Producer(_)));
    seeds.filter_map(|seed| region.grow_from(seed)).collect()
}

impl Totals {
    /// As a rate.
    fn violation(self) -> f64 {
        self.deficit - self.deficit.max(0.0) * self.open - self.bought
    }
}

impl Region<'_> {
    /// The best cover among the sets that it goes through.
    fn grow_from(&mut self, seed: Node) -> Option<Cover> {
        let settings = self.problem.settings;
        let (mut best, mut to_beat) = (None, 0.0);
        self.go_back((0, Totals::default()));
        self.add_with_consumers(seed);
        for size in 1.. {
            let (deficit, violation) = (self.totals.deficit, self.totals.violation());
            // A large deficit is worth more, and a small one is broken by more of itself.
            let score = violation / deficit.sqrt();
            if violation > settings.broken_cover * deficit
                && score > to_beat
                && let Some(cover) = self.cover()
            {
                (best, to_beat) = (Some(cover), score);
            }
            let may_grow = size < settings.cover_routers && matches!(seed, Node::Router(_));
            let Some(next) = may_grow.then(|| self.best_neighbour()).flatten() else { break };
            self.add_with_consumers(next);
        }
        best
    }

    fn best_neighbour(&mut self) -> Option<Node> {
        let (instance, before) = (self.problem.instance, (self.members.len(), self.totals));
        let arcs = self.members.iter().flat_map(|&node| instance.arcs_into(node));
        let tails = arcs.map(|&arc| instance[arc].from).filter(|it| matches!(it, Node::Router(_)));
        let has_room = |it: &Node| self.totals.open + self.openness[instance.node_index(*it)] < 1.0;
        let outside: Vec<_> = tails.filter(|&it| !self.has(it)).filter(has_room).collect();
        let tried = outside.into_iter().map(|router| {
            self.add_with_consumers(router);
            let violation = self.totals.violation();
            self.go_back(before);
            (violation, router)
        });
        tried.max_by(|one, other| one.0.total_cmp(&other.0)).map(|best| best.1)
    }

    /// Only those consumers that add to the deficit.
    fn add_with_consumers(&mut self, node: Node) {
        let instance = self.problem.instance;
        self.add(node);
        for head in instance.arcs_from(node).iter().map(|&arc| instance[arc].to) {
            if matches!(head, Node::Consumer(_)) && !self.has(head) {
                let before = (self.members.len(), self.totals);
                self.add(head);
                if self.totals.deficit < before.1.deficit {
                    self.go_back(before);
                }
            }
        }
    }

    fn add(&mut self, node: Node) {
        let (instance, index) = (self.problem.instance, self.problem.instance.node_index(node));
        let entering = instance.arcs_into(node).iter().map(|&it| (it, instance[it].from, 1.0));
        let leaving = instance.arcs_from(node).iter().map(|&it| (it, instance[it].to, -1.0));
        // An arc from outside joins the cut, and one to a member leaves it.
        for (arc, other, sign) in entering.chain(leaving) {
            if self.has(other) == (sign < 0.0) {
                self.totals.deficit -= sign * self.capacity(arc);
                self.totals.bought += sign * self.upgrades[arc.index()];
            }
        }
        self.totals.deficit += self.demands[index];
        self.totals.open += self.openness[index];
        self.is_inside[index] = true;
        self.members.push(node);
    }

    fn go_back(&mut self, (count, totals): (usize, Totals)) {
        for node in self.members.drain(count..) {
            self.is_inside[self.problem.instance.node_index(node)] = false;
        }
        self.totals = totals;
    }

    fn has(&self, node: Node) -> bool {
        self.is_inside[self.problem.instance.node_index(node)]
    }

    fn capacity(&self, arc: ArcId) -> f64 {
        let capacity = self.problem.instance[arc].capacity.min(self.problem.demand.total);
        capacity * (1.0 + tolerance::CUT_VIOLATION)
    }

    /// Summed afresh, as the totals have gathered rounding. `None` if the deficit is cheap to buy.
    fn cover(&self) -> Option<Cover> {
        let Problem { instance, sites, capacities, settings, .. } = self.problem;
        let cut = self.members.iter().flat_map(|&node| instance.arcs_into(node)).copied();
        let mut cut: Vec<_> = cut.filter(|&arc| !self.has(instance[arc].from)).collect();
        cut.sort_unstable();
        let demand: f64 =
            self.members.iter().map(|&it| self.demands[instance.node_index(it)]).sum();
        let deficit = demand - cut.iter().map(|&arc| self.capacity(arc)).sum::<f64>();
        let arcs: Vec<_> =
            cut.iter().map(|arc| arc.index()).filter(|&it| capacities.is_upgradable(it)).collect();
        let row = SiteRow::cover((0..sites.len()).filter(|&it| self.has(sites[it].router.into())));

        let upgrade = arcs.iter().map(|&arc| capacities.upgrade_prices[arc]).reduce(f64::min);
        let site = row.terms.iter().map(|term| sites[term.0].price).fold(f64::INFINITY, f64::min);
        let is_dear = upgrade.is_none_or(|price| price * deficit > settings.cheap_deficit * site);
        (deficit > tolerance::DUST * demand && is_dear).then_some(Cover { row, arcs, deficit })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planner::relaxation::Node;
    use crate::planner::samples::{checked, detour, problem, settled};

    #[test]
    fn a_cut_that_is_too_narrow_asks_for_a_site_behind_it() {
        let covers = |draft, open: [f64; 3]| {
            let found = broken(&problem(&checked(draft)), &open, &[0.0; 5]);
            let sites = |cover: Cover| Vec::from_iter(cover.row.terms.iter().map(|term| term.0));
            found.into_iter().map(sites).collect::<Vec<_>>()
        };
        assert_eq!(covers(detour(2.0, 1.0), [1.0, 0.25, 1.0]), [[1]]);
        assert!(covers(detour(2.0, 1.0), [0.0, 1.0, 0.0]).is_empty());
        assert!(covers(detour(2.0, 2.0), [0.0; 3]).is_empty());
        let mut narrow_first = detour(2.0, 1.0);
        narrow_first.arcs[4].capacity = 9.0;
        assert_eq!(covers(narrow_first, [0.0; 3]), [[1, 2]]);
    }

    #[test]
    fn a_mixed_cover_charges_the_whole_deficit_where_no_site_opens() {
        let mut draft = detour(2.0, 1.0);
        draft.arcs[1].upgrade_price = Some(50.0);
        let instance = checked(draft);
        let problem = problem(&instance);
        // The optimum buys one unit. Without the cover, a quarter of a site would do.
        let mut ascent = settled(&problem, Node::root(&problem), 94.0);
        assert!(ascent.best.bound < 65.0 && ascent.add_covers());
        assert!(ascent.tightened(Node::root(&problem)).unwrap().open.is_empty());
        ascent.go_to(Node::root(&problem));
        (0..2000).for_each(|_| ascent.step(94.0));
        assert!((85.0..=94.0).contains(&ascent.best.bound), "{}", ascent.best.bound);
    }

    #[test]
    fn a_cover_turns_a_fraction_of_a_site_into_a_whole_one() {
        let instance = checked(detour(2.0, 1.0));
        let problem = problem(&instance);
        let mut ascent = settled(&problem, Node::root(&problem), 110.0);
        assert!(ascent.best.bound < 65.0);
        assert!(ascent.add_covers() && !ascent.add_covers());
        assert_eq!(ascent.tightened(Node::root(&problem)).unwrap().open, [1]);
    }
}
