//! What a link's modules cost for any need, from a list of the totals that are worth buying.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use icnplan_icn::Instance;
use icnplan_icn::internal::Offer;

use crate::planner::tolerance;

/// Beyond these, a need is priced as if the best module came in any amount.
const MOST_RUNGS: usize = 256;

/// Gives the steps between whole units a slope, so that a move which helps to spare one is seen to.
#[derive(Clone, Copy)]
pub(super) struct Softness {
    /// The share of a unit's price that is charged by how much of it is used.
    pub(super) share: f64,
    /// At 1 that charge is in proportion. Toward 0 more of it falls on the first use, so that a unit
    /// which is hardly used is emptied, and any other is filled.
    pub(super) straightness: f64,
}

impl Softness {
    pub(super) const NONE: Self = Self { share: 0.0, straightness: 1.0 };
}

pub(super) struct Ladder<'a> {
    offer: &'a Offer,
    /// Each capacity that can be added, with its price. Both rise.
    rungs: Vec<(f64, f64)>,
    unit_price: f64,
    /// Whether an arc can be upgraded by any amount too.
    is_mixed: bool,
}

impl<'a> Ladder<'a> {
    pub(super) fn new(instance: &Instance, offer: &'a Offer, most_need: f64) -> Self {
        let (modules, mut rungs) =
            (offer.modules.iter().map(|&it| instance.modules[it]), Vec::<(f64, f64)>::new());
        // The cheapest, and of those the largest.
        let mut queue = BinaryHeap::from([(Reverse(0), 0)]);
        while let Some((Reverse(price), added)) = queue.pop().filter(|_| rungs.len() < MOST_RUNGS) {
            let [added, price] = [added, price].map(f64::from_bits);
            if rungs.last().is_none_or(|last| added > last.0 && last.0 < most_need) {
                rungs.push((added, price));
                queue.extend(modules.clone().map(|it| {
                    (Reverse((price + it.price).to_bits()), (added + it.capacity).to_bits())
                }));
            }
        }
        let unit_price = modules.map(|it| it.price / it.capacity).fold(f64::INFINITY, f64::min);
        Self {
            offer,
            rungs,
            unit_price,
            is_mixed: offer.arcs.iter().any(|&arc| instance[arc].is_upgradable()),
        }
    }

    /// Takes a tariff's rungs, and its price for what lies beyond them.
    pub(super) fn reprice(&mut self, instance: &Instance, rungs: &[(f64, f64)], dearest: f64) {
        let best = instance.modules[self.offer.modules[0]];
        (self.rungs, self.is_mixed) = (rungs.to_vec(), false);
        self.unit_price = dearest * best.price / best.capacity;
    }

    /// For what its arcs need.
    #[inline]
    pub(super) fn cost(&self, instance: &Instance, needs: [f64; 2], softness: Softness) -> f64 {
        let lacks = self
            .offer
            .arcs
            .iter()
            .zip(needs)
            .map(|(&arc, need)| need * (1.0 - tolerance::AUDIT / 8.0) - instance[arc].capacity);
        let lack = lacks.fold(0.0, f64::max);
        let enough =
            self.rungs.iter().position(|rung| rung.0 >= lack).unwrap_or(self.rungs.len() - 1);
        let mut whole =
            self.rungs[enough].1 + self.unit_price * (lack - self.rungs[enough].0).max(0.0);
        for &(added, price) in self.rungs[..enough].iter().filter(|_| self.is_mixed) {
            whole = whole.min(price + self.offer.rest(instance, needs, added));
        }
        let Some(&(added, price)) =
            self.rungs[..enough].last().filter(|_| lack <= self.rungs[enough].0)
        else {
            return whole;
        };
        let used = (lack - added) / (self.rungs[enough].0 - added);
        let soft = price
            + (self.rungs[enough].1 - price) * used / (used + softness.straightness * (1.0 - used));
        whole + softness.share * (soft - whole).min(0.0)
    }
}
