//! What capacity costs: how much each arc has, what a load beyond that costs, and so how high its
//! price can rise.

use icnplan_icn::Instance;

use super::tolerance;

/// Up to this many of a module are compared with the best of its link.
const MOST_COMPARED: u32 = 100;

/// By arc. Where a router has a serving limit, they go on with an *outlet* for each router: a free
/// arc from its copies to itself, whose capacity is that limit.
///
/// A *purchase* is the upgrade of one of those by any amount, or after them a module.
#[derive(Clone)]
pub(crate) struct Capacities {
    pub(crate) amounts: Vec<f64>,
    /// By purchase: for each unit. Infinite where none can be bought.
    pub(crate) upgrade_prices: Vec<f64>,
    /// The same: some best plan buys no more.
    pub(crate) most: Vec<f64>,
    /// By arc: its purchases, each with the capacity that a unit of it adds.
    pub(crate) purchases: Vec<Vec<(usize, f64)>>,
}

/// A price that an upgrade would spare the paying of.
pub(crate) struct Claim {
    /// Its position among the prices.
    pub(crate) price: usize,
    /// How much of its limit a unit of the purchase relieves.
    pub(crate) share: f64,
}

impl Capacities {
    pub(crate) fn new(instance: &Instance) -> Self {
        let mut amounts: Vec<_> = instance.arcs.iter().map(|arc| arc.capacity).collect();
        let limits = instance.routers.iter().map(|router| router.max_rate);
        if limits.clone().any(|limit| limit.is_some()) {
            amounts.extend(limits.map(|limit| limit.unwrap_or(f64::INFINITY)));
        }
        let price = |arc| instance.arcs.get(arc).and_then(|it: &icnplan_icn::Arc| it.upgrade_price);
        let upgrade_prices = (0..amounts.len()).map(|arc| price(arc).unwrap_or(f64::INFINITY));
        let upgrade_prices: Vec<_> =
            upgrade_prices.chain(instance.modules.iter().map(|it| it.price)).collect();
        let own =
            |arc: usize| Vec::from_iter(upgrade_prices[arc].is_finite().then_some((arc, 1.0)));
        let (mut purchases, mut most): (Vec<_>, _) =
            ((0..amounts.len()).map(own).collect(), vec![f64::INFINITY; upgrade_prices.len()]);
        for offer in instance.offers() {
            let best = instance.modules[offer.modules[0]];
            for (rank, &position) in offer.modules.iter().enumerate() {
                let (module, purchase) = (instance.modules[position], amounts.len() + position);
                offer
                    .arcs
                    .iter()
                    .for_each(|arc| purchases[arc.index()].push((purchase, module.capacity)));
                let is_replaced = |count: &f64| {
                    (count * module.capacity / best.capacity).ceil() * best.price
                        <= count * module.price
                };
                let replaced =
                    (1..MOST_COMPARED).map(f64::from).find(is_replaced).filter(|_| rank > 0);
                most[purchase] = replaced.map_or(f64::INFINITY, |count| count - 1.0);
            }
        }
        Self { amounts, upgrade_prices, most, purchases }
    }

    pub(crate) fn modules(&self) -> std::ops::Range<usize> {
        self.amounts.len()..self.upgrade_prices.len()
    }

    /// The least that a unit of capacity costs on an arc.
    pub(crate) fn unit_price(&self, arc: usize) -> f64 {
        self.purchases[arc]
            .iter()
            .map(|&(it, adds)| self.upgrade_prices[it] / adds)
            .fold(f64::INFINITY, f64::min)
    }

    /// Whether an arc has room for a load, but for rounding.
    pub(crate) fn holds(&self, arc: usize, load: f64) -> bool {
        load <= self.amounts[arc] * (1.0 + tolerance::AUDIT / 2.0)
    }

    pub(crate) fn is_upgradable(&self, arc: usize) -> bool {
        self.upgrade_prices[arc].is_finite()
    }

    /// What these amounts of each purchase add to an arc.
    #[inline]
    pub(crate) fn added(&self, arc: usize, bought: &[f64]) -> f64 {
        self.purchases[arc].iter().map(|&(it, adds)| adds * bought[it]).sum()
    }

    /// What has to be bought by any amount for a load. It is infinite if that cannot be had.
    pub(crate) fn cost(&self, arc: usize, load: f64) -> f64 {
        if self.holds(arc, load) {
            0.0
        } else {
            self.upgrade_prices[arc] * (load - self.amounts[arc])
        }
    }

    /// Moves prices toward where a purchase spares just what it costs, each in
    /// proportion to its `mobility` (Hildreth, 1957). Returns the change in what is `bought`, which
    /// is that projection's multiplier, and keeps to its `range`.
    pub(crate) fn balance(
        &self,
        purchase: usize,
        claims: &[Claim],
        prices: &mut [f64],
        mobility: &[f64],
        (bought, range): (f64, [f64; 2]),
    ) -> f64 {
        let paid = claims.iter().filter(|claim| prices[claim.price] > 0.0);
        let total: f64 = paid.map(|claim| claim.share.powi(2) * mobility[claim.price]).sum();
        let more = ((spared(claims, prices) - self.upgrade_prices[purchase]) / total)
            .max(range[0] - bought)
            .min(range[1] - bought);
        if !more.is_finite() {
            return 0.0;
        }
        for &Claim { price, share } in claims {
            if prices[price] > 0.0 {
                prices[price] = (prices[price] - more * share * mobility[price]).max(0.0);
            }
        }
        more
    }

    /// Lowers prices until a purchase would spare no more than it costs, or else the relaxed problem
    /// would buy without end.
    pub(crate) fn cap(&self, purchase: usize, claims: &[Claim], prices: &mut [f64]) {
        let shrink = (self.upgrade_prices[purchase] / spared(claims, prices)).min(1.0);
        claims.iter().for_each(|claim| prices[claim.price] *= shrink);
    }
}

/// What a unit of a purchase spares.
pub(crate) fn spared(claims: &[Claim], prices: &[f64]) -> f64 {
    claims.iter().map(|claim| claim.share * prices[claim.price]).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn capped_prices_spare_just_what_an_upgrade_costs() {
        let capacities = Capacities {
            amounts: vec![1.0],
            upgrade_prices: vec![10.0],
            most: Vec::new(),
            purchases: Vec::new(),
        };
        let claims = [Claim { price: 0, share: 1.0 }, Claim { price: 1, share: 0.5 }];
        for (mut prices, mobility, expected) in [
            ([4.0, 8.0], [1.0, 1.0], [4.0, 8.0]),
            ([8.0, 8.0], [1.0, 4.0], [7.0, 6.0]),
            ([20.0, 1.0], [1.0, 4.0], [10.0, 0.0]),
        ] {
            capacities.balance(0, &claims, &mut prices, &mobility, (0.0, [0.0, f64::INFINITY]));
            capacities.cap(0, &claims, &mut prices);
            assert!((0..2).all(|it| (prices[it] - expected[it]).abs() < 1e-12), "{prices:?}");
        }
    }
}
