//! Reduced-cost fixing: decides the sites whose other choice is ruled out by the bound in hand.

use crate::planner::relaxation::{Ascent, Node, Relaxed};

/// The rest of the ascent's node, once every site is decided for which `discard` takes the bound on
/// the other choice.
pub(super) fn fix_sites(ascent: &Ascent, mut discard: impl FnMut(f64) -> bool) -> Node {
    let node = ascent.node();
    let mut rest = Node { undecided: Vec::new(), ..node.clone() };
    for rank in node.open.len()..ascent.sites().len() {
        let site = ascent.sites()[ascent.best.ranking[rank]];
        if !discard(bound_if_flipped(node, &ascent.best, rank)) {
            rest.undecided.push(site);
        } else if rank < ascent.best.opened {
            rest.open.push(site);
        }
    }
    rest
}

/// The bound if the undecided site at this rank were closed where the relaxation opens it, or
/// opened where it does not.
fn bound_if_flipped(node: &Node, relaxed: &Relaxed, rank: usize) -> f64 {
    let cost =
        |rank: usize| relaxed.ranking.get(rank).map(|&position| relaxed.reduced_costs[position]);
    let (own, opened) = (relaxed.reduced_costs[relaxed.ranking[rank]], relaxed.opened);
    if rank < opened {
        let stand_in = cost(opened).unwrap_or(f64::INFINITY);
        relaxed.bound - own + if opened > node.fewest { stand_in.min(0.0) } else { stand_in }
    } else {
        let displaced = if opened > node.open.len() { cost(opened - 1) } else { None };
        let displaced = displaced.unwrap_or(f64::NEG_INFINITY);
        relaxed.bound + own - if opened < node.most { displaced.max(0.0) } else { displaced }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flipped_site_brings_in_its_stand_in_only_where_the_count_is_held() {
        let relaxed = Relaxed {
            bound: 100.0,
            reduced_costs: vec![-5.0, -2.0, 1.0, 4.0],
            ranking: vec![0, 1, 2, 3],
            opened: 2,
        };
        let bounds = |fewest, most| {
            let (open, closures, copies, kits, modules) = Default::default();
            let node = Node {
                open,
                undecided: vec![0, 1, 2, 3],
                fewest,
                most,
                closures,

                copies,
                kits,
                modules,
            };
            [0, 1, 2, 3].map(|rank| bound_if_flipped(&node, &relaxed, rank))
        };
        assert_eq!(bounds(0, 4), [105.0, 102.0, 101.0, 104.0]);
        assert_eq!(bounds(2, 2), [106.0, 103.0, 103.0, 106.0]);
    }
}
