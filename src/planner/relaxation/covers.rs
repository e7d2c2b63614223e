//! Cut-set cover inequalities.
//!
//! If the arcs into a set of nodes cannot carry what its consumers ask, and it holds no producer,
//! one of its sites has to open. The relaxation would relieve those arcs with a fraction of a site.
//! Such sets are the sink sides of minimum cuts, when producers and open sites supply without
//! limit.

use std::collections::VecDeque;

use icnplan_icn::Node;

use super::volume::Ascent;
use crate::planner::problem::Problem;
use crate::planner::tolerance;

/// Sites whose estimates are above each of these in turn are taken to supply.
const THRESHOLDS: [f64; 4] = [0.8, 0.4, 0.15, 0.01];

/// A cover is broken if its sites' estimates sum to less than this.
const BROKEN: f64 = 0.9;

/// Adds the covers that the primal estimate breaks, and says whether there were any.
pub(crate) fn separate(problem: &Problem, ascent: &mut Ascent) -> bool {
    let (estimate, mut found) = (&ascent.estimate.sites, false);
    for threshold in THRESHOLDS.into_iter().filter(|_| problem.is_capacitated()) {
        let supplying: Vec<_> =
            (0..estimate.len()).filter(|&site| estimate[site] > threshold).collect();
        let covers = find(problem, &supplying);
        if covers.is_empty() {
            break;
        }
        for cover in covers {
            if cover.iter().map(|&site| estimate[site]).sum::<f64>() < BROKEN {
                found |= ascent.limits.add_cover(cover);
            }
        }
    }
    found
}

/// Covers that avoid the `supplying` sites. An empty one proves that there is no plan.
fn find(problem: &Problem, supplying: &[usize]) -> Vec<Vec<usize>> {
    let mut flow = MaximumFlow::new(problem, supplying);
    let mut site_at = vec![None; problem.instance.node_count()];
    (0..).zip(&problem.sites).for_each(|(site, terms)| site_at[terms.router.index()] = Some(site));
    let mut covers = Vec::new();
    for client in &problem.clients {
        if let Some(cut_off) = flow.serve(client.consumer.into(), client.demand) {
            let mut sites: Vec<_> = cut_off.into_iter().filter_map(|node| site_at[node]).collect();
            sites.sort_unstable();
            covers.push(sites);
        }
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
}

impl<'a> MaximumFlow<'a> {
    fn new(problem: &'a Problem, supplying: &[usize]) -> Self {
        let instance = problem.instance;
        let mut supplies: Vec<_> =
            instance.nodes().map(|node| matches!(node, Node::Producer(_))).collect();
        supplying.iter().for_each(|&site| supplies[problem.sites[site].router.index()] = true);
        Self { problem, supplies, flows: vec![0.0; instance.arcs.len()] }
    }

    /// Sends a consumer its demand on top of all earlier ones. If that fails, returns the nodes
    /// that could still reach it, whose arcs from outside are all full.
    fn serve(&mut self, consumer: Node, mut demand: f64) -> Option<Vec<usize>> {
        let (instance, dust) = (self.problem.instance, demand * tolerance::DUST);
        let capacity = |arc: usize| instance.arcs[arc].limit() * (1.0 + tolerance::CUT_VIOLATION);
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
        let covers = |draft, supplying: &[usize]| find(&problem(&checked(draft)), supplying);
        assert_eq!(covers(detour(2.0, 1.0), &[]), [[1]]);
        assert_eq!(covers(detour(2.0, 1.0), &[0, 2]), [[1]]);
        assert!(covers(detour(2.0, 1.0), &[1]).is_empty());
        assert!(covers(detour(2.0, 2.0), &[]).is_empty());
        let mut narrow_first = detour(2.0, 1.0);
        narrow_first.arcs[4].capacity = 9.0;
        assert_eq!(covers(narrow_first, &[]), [[1, 2]]);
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
