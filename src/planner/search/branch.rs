//! Splits a node that its bound has not closed.

use super::node::Node;
use super::relaxation::{Ascent, Relaxed};

/// The nodes that hold the rest of this one. A site is decided outright where `discard` takes the
/// bound on its other choice.
pub(super) fn children(
    node: &Node,
    ascent: &Ascent,
    mut discard: impl FnMut(f64) -> bool,
) -> Vec<Node> {
    let mut rest = Node { undecided: Vec::new(), ..node.clone() };
    let mut doubtful: Option<(f64, usize)> = None;
    for rank in node.open.len()..ascent.sites.len() {
        let position = ascent.best.ranking[rank];
        let site = ascent.sites[position];
        if !discard(bound_if_flipped(node, &ascent.best, rank)) {
            rest.undecided.push(site);
            let certainty = (ascent.openness[position] - 0.6).abs();
            doubtful = doubtful.filter(|most| most.0 <= certainty).or(Some((certainty, site)));
        } else if rank < ascent.best.opened {
            rest.open.push(site);
        }
    }
    // A node that has shrunk this much is cheap to bound again, and may then need no split.
    let shrunk = rest.undecided.len() <= node.undecided.len() / 2;
    let count: f64 = ascent.openness.iter().sum();
    // Under a budget that binds, the count decides how many copies there are, so it goes first.
    let count_in_doubt = node.fewest < node.most
        && ((count - count.round()).abs() > 0.1 || ascent.best.markup > 1.0);
    match doubtful.filter(|_| !shrunk) {
        None => vec![rest],
        Some(_) if count_in_doubt => {
            rest.split_on_count((count as usize).clamp(node.fewest, node.most - 1)).into()
        }
        Some((_, site)) => rest.split_on_site(site).into(),
    }
}

/// The bound if the undecided site at this rank were closed where the relaxation opens it, or
/// opened where it does not.
fn bound_if_flipped(node: &Node, relaxed: &Relaxed, rank: usize) -> f64 {
    let worth = |rank: usize| relaxed.ranking.get(rank).map(|&position| relaxed.worth[position]);
    let (own, opened) = (relaxed.worth[relaxed.ranking[rank]], relaxed.opened);
    if rank < opened {
        let stand_in = worth(opened).unwrap_or(f64::NEG_INFINITY);
        relaxed.bound + own - if opened > node.fewest { stand_in.max(0.0) } else { stand_in }
    } else {
        let displaced = if opened > node.open.len() { worth(opened - 1) } else { None };
        let displaced = displaced.unwrap_or(f64::INFINITY);
        relaxed.bound - own + if opened < node.most { displaced.min(0.0) } else { displaced }
    }
}
