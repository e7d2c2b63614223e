//! The best kit for one site. Each has a knapsack of its own, but a threshold that is tried for one
//! bounds them all, so that few are filled.

use std::ops::Range;

use super::Offer;
use super::fractional::{Filling, Gains, above, fill};
use crate::planner::kit::Kit;
use crate::planner::problem::Problem;

/// What kits are worth beside their storage. The lists are by site, or empty with no kits.
#[derive(Clone, Copy)]
pub(crate) struct KitTerms<'a> {
    /// Those that it may have.
    pub(crate) ranges: &'a [Range<usize>],
    /// For each unit of its rate.
    pub(crate) refunds: &'a [f64],
    /// On their prices.
    pub(crate) markup: f64,
}

impl KitTerms<'_> {
    pub(super) fn worth(&self, site: usize, kit: &Kit) -> f64 {
        self.refunds[site] * kit.rate - self.markup * kit.price
    }
}

/// The filling and the kit that save most, with that kit's worth in the saving. `last` is likely.
pub(super) fn choose(
    problem: &Problem,
    offer: Offer,
    site: usize,
    gains: &[&Gains],
    last: (Filling, usize),
) -> (Filling, usize) {
    let (terms, tiles, price) = (offer.kits, &problem.demand.tiles, offer.storage_price);
    let (range, kits) = (terms.ranges[site].clone(), &problem.sites[site].kits);
    let worth = |kit: usize| terms.worth(site, &kits[kit]);
    // The kits that may still be the best, each with the most that its storage can save.
    let mut open: Vec<_> = range.clone().map(|kit| (kit, f64::INFINITY)).collect();
    let (mut next, mut best) = (last.1.clamp(range.start, range.end - 1), None::<(Filling, usize)>);
    loop {
        let filling = fill(tiles, gains, price, kits[next].storage, last.0.threshold);
        let holds_it = |kit: usize| {
            kits[kit].storage == kits[next].storage
                || filling.share == 0.0
                    && filling.threshold == price
                    && kits[kit].storage >= filling.size
        };
        for (kit, _) in open.extract_if(.., |it| holds_it(it.0)) {
            let saving = filling.saving + worth(kit);
            if best.is_none_or(|best| (saving, best.1) > (best.0.saving, kit)) {
                best = Some((Filling { saving, ..filling }, kit));
            }
        }
        let (found, tangent) = (best.unwrap_or(last), above(tiles, gains, filling.threshold));
        for (kit, most) in &mut open {
            let room = if filling.threshold > price {
                (filling.threshold - price) * kits[*kit].storage
            } else {
                0.0
            };
            *most = most.min(tangent.surplus() + room);
        }
        open.retain(|&(kit, most)| most + worth(kit) > found.0.saving);
        match open.iter().max_by(|a, b| (a.1 + worth(a.0)).total_cmp(&(b.1 + worth(b.0)))) {
            Some(&(kit, _)) => next = kit,
            None => return found,
        }
    }
}
