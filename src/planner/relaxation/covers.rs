//! Cut-set cover inequalities.
//!
//! If the arcs into a set of nodes cannot carry what its consumers ask, and it holds no producer,
//! one of its sites has to open. The relaxation would relieve those arcs with a fraction of a site.
//! Such sets are the sink sides of minimum cuts, when producers and open sites supply without
//! limit.
//!
//! Where those arcs can be upgraded, the inequality is *mixed*: a site opens, or the whole deficit
//! is bought.

use std::collections::VecDeque;

use icnplan_icn::{Arc, Node};

use super::volume::Ascent;
use crate::planner::problem::Problem;
use crate::planner::tolerance;

/// Sites whose estimates are above each of these in turn are taken to supply.
const THRESHOLDS: [f64; 4] = [0.8, 0.4, 0.15, 0.01];

/// A cover is broken if its sites' estimates sum to less than this.
const BROKEN: f64 = 0.9;
/// A deficit is cheap to buy at this share of a site's price.
const CHEAP: f64 = 0.1;

/// `sum of open sites + (sum of upgrades on the arcs) / deficit >= 1`.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Cover {
    pub(super) sites: Vec<usize>,
    /// The arcs of the cut that can be upgraded.
    pub(super) arcs: Vec<usize>,
    pub(super) deficit: f64,
}

/// Adds the covers that the primal estimate breaks, and says whether there were any.
pub(crate) fn separate(problem: &Problem, ascent: &mut Ascent) -> bool {
    let (estimate, mut found) = (&ascent.estimate.sites, false);
    let is_upgradable = |&arc: &usize| problem.network.upgrade_prices[arc].is_finite();
    let mut capacities: Vec<fn(&Arc) -> f64> = vec![Arc::limit];
    capacities.extend(
        problem
            .narrow_arcs
            .iter()
            .any(is_upgradable)
            .then_some((|arc| arc.capacity) as fn(&Arc) -> f64),
    );
    for capacity in capacities.into_iter().filter(|_| problem.is_capacitated()) {
        for threshold in THRESHOLDS {
            let supplying: Vec<_> =
                (0..estimate.len()).filter(|&site| estimate[site] > threshold).collect();
            let covers = find(problem, &supplying, capacity);
            if covers.is_empty() {
                break;
            }
            for cover in covers.into_iter().filter(|cover| cover.can_bind(problem)) {
                if cover.sites.iter().map(|&site| estimate[site]).sum::<f64>() < BROKEN {
                    found |= ascent.limits.add_cover(cover);
                }
            }
        }
    }
    found
}

impl Cover {
    /// A deficit that is cheap to buy asks nothing of the sites.
    fn can_bind(&self, problem: &Problem) -> bool {
        let least = |prices: &mut dyn Iterator<Item = f64>| prices.fold(f64::INFINITY, f64::min);
        let upgrade = least(&mut self.arcs.iter().map(|&arc| problem.network.upgrade_prices[arc]));
        let site = least(&mut self.sites.iter().map(|&site| problem.sites[site].price));
        self.arcs.is_empty() || self.deficit > 0.0 && upgrade * self.deficit > CHEAP * site
    }
}

/// Covers that avoid the `supplying` sites. One with no sites and no arcs proves that there is no
/// plan.
fn find(problem: &Problem, supplying: &[usize], capacity: fn(&Arc) -> f64) -> Vec<Cover> {
    let (instance, mut flow) = (problem.instance, MaximumFlow::new(problem, supplying, capacity));
    let mut site_at = vec![None; instance.node_count()];
    (0..).zip(&problem.sites).for_each(|(site, terms)| site_at[terms.router.index()] = Some(site));
    let mut covers = Vec::new();
    for client in &problem.clients {
        let Some(cut_off) = flow.serve(client.consumer.into(), client.demand) else { continue };
        let mut is_inside = vec![false; site_at.len()];
        cut_off.iter().for_each(|&node| is_inside[node] = true);
        let is_inside = |node: Node| is_inside[instance.node_index(node)];
        let inside = problem.clients.iter().filter(|client| is_inside(client.consumer.into()));
        let mut cover = Cover {
            sites: cut_off.into_iter().filter_map(|node| site_at[node]).collect(),
            arcs: Vec::new(),
            deficit: inside.map(|client| client.demand).sum(),
        };
        cover.sites.sort_unstable();
        for (id, arc) in instance
            .arcs
            .iter()
            .enumerate()
            .filter(|(_, it)| is_inside(it.to) && !is_inside(it.from))
        {
            cover.deficit -= arc.capacity * (1.0 + tolerance::CUT_VIOLATION);
            cover.arcs.extend(arc.is_upgradable().then_some(id));
        }
        covers.push(cover);
    }
    covers
}

/// Augmenting paths, one consumer at a time, so that a shortage shows the smallest set behind it.
struct MaximumFlow<'a> {
    problem: &'a Problem<'a>,
    /// By node.
    supplies: Vec<bool>,
    /// By arc.
    flows: Vec<f64>,
    capacity: fn(&Arc) -> f64,
}

impl<'a> MaximumFlow<'a> {
    fn new(problem: &'a Problem, supplying: &[usize], capacity: fn(&Arc) -> f64) -> Self {
        let instance = problem.instance;
        let mut supplies: Vec<_> =
            instance.nodes().map(|node| matches!(node, Node::Producer(_))).collect();
        supplying.iter().for_each(|&site| supplies[problem.sites[site].router.index()] = true);
        Self { problem, supplies, flows: vec![0.0; instance.arcs.len()], capacity }
    }

    /// Sends a consumer its demand on top of all earlier ones. If that fails, returns the nodes
    /// that could still reach it, whose arcs from outside are all full.
    fn serve(&mut self, consumer: Node, mut demand: f64) -> Option<Vec<usize>> {
        let (instance, dust) = (self.problem.instance, demand * tolerance::DUST);
        let stated = self.capacity;
        let capacity = |arc: usize| stated(&instance.arcs[arc]) * (1.0 + tolerance::CUT_VIOLATION);
        while demand > dust {
            // Toward the consumer: the next node, the arc, and whether it is taken forward.
            let mut onward = vec![None; self.supplies.len()];
            let (mut queue, mut reached) =
                (VecDeque::from([consumer]), vec![instance.node_index(consumer)]);
            let supplier = loop {
                let Some(node) = queue.pop_front() else { return Some(reached) };
                let index = instance.node_index(node);
                if self.supplies[index] {
                    break index;
                }
                let with_room = instance
                    .arcs_into(node)
                    .iter()
                    .map(|&arc| (instance[arc].from, arc.index(), true));
                let with_flow = instance
                    .arcs_from(node)
                    .iter()
                    .map(|&arc| (instance[arc].to, arc.index(), false));
                for (other, arc, forward) in with_room.chain(with_flow) {
                    let room =
                        if forward { capacity(arc) - self.flows[arc] } else { self.flows[arc] };
                    let other_index = instance.node_index(other);
                    if room > 0.0 && other != consumer && onward[other_index].is_none() {
                        onward[other_index] = Some((index, arc, forward, room));
                        reached.push(other_index);
                        queue.push_back(other);
                    }
                }
            };
            let path = std::iter::successors(onward[supplier], |step| onward[step.0]);
            let sent = path.clone().map(|step| step.3).fold(demand, f64::min);
            for (_, arc, forward, room) in path {
                // Exactly full or empty, lest rounding leave a sliver to augment along for ever.
                self.flows[arc] = match (forward, sent == room) {
                    (true, true) => capacity(arc),
                    (true, false) => self.flows[arc] + sent,
                    (false, _) => self.flows[arc] - sent,
                };
            }
            demand -= sent;
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planner::relaxation::Node;
    use crate::planner::samples::{checked, detour, problem, settled};

    #[test]
    fn a_cut_that_is_too_narrow_asks_for_a_site_behind_it() {
        let covers = |draft, supplying: &[usize]| {
            let found = find(&problem(&checked(draft)), supplying, Arc::limit);
            found.into_iter().map(|cover| cover.sites).collect::<Vec<_>>()
        };
        assert_eq!(covers(detour(2.0, 1.0), &[]), [[1]]);
        assert_eq!(covers(detour(2.0, 1.0), &[0, 2]), [[1]]);
        assert!(covers(detour(2.0, 1.0), &[1]).is_empty());
        assert!(covers(detour(2.0, 2.0), &[]).is_empty());
        let mut narrow_first = detour(2.0, 1.0);
        narrow_first.arcs[4].capacity = 9.0;
        assert_eq!(covers(narrow_first, &[]), [[1, 2]]);
    }

    #[test]
    fn a_mixed_cover_charges_the_whole_deficit_where_no_site_opens() {
        let mut draft = detour(2.0, 1.0);
        draft.arcs[1].upgrade_price = Some(50.0);
        let instance = checked(draft);
        let problem = problem(&instance);
        // The optimum buys one unit. Without the cover, a quarter of a site would do.
        let mut ascent = settled(&problem, Node::root(&problem), 94.0);
        assert!(ascent.best.bound < 65.0 && separate(&problem, &mut ascent));
        assert!(ascent.tightened(Node::root(&problem)).unwrap().open.is_empty());
        ascent.turn_to(Node::root(&problem));
        (0..2000).for_each(|step| {
            if step % 50 == 0 {
                ascent.revive()
            }
            ascent.step(94.0)
        });
        assert!((85.0..=94.0).contains(&ascent.best.bound), "{}", ascent.best.bound);
    }

    #[test]
    fn a_cover_turns_a_fraction_of_a_site_into_a_whole_one() {
        let instance = checked(detour(2.0, 1.0));
        let problem = problem(&instance);
        let mut ascent = settled(&problem, Node::root(&problem), 110.0);
        assert!(ascent.best.bound < 65.0);
        assert!(separate(&problem, &mut ascent) && !separate(&problem, &mut ascent));
        assert_eq!(ascent.tightened(Node::root(&problem)).unwrap().open, [1]);
    }
}
