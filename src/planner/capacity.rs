//! What capacity costs: how much each arc has, what a load beyond that costs, and so how high its
//! price can rise.

use icnplan_icn::Instance;

use super::tolerance;

/// By arc. Where a router has a serving limit, they go on with an *outlet* for each router: a free
/// arc from its copies to itself, whose capacity is that limit.
#[derive(Clone)]
pub(crate) struct Capacities {
    pub(crate) amounts: Vec<f64>,
    /// For each unit beyond the amount. Infinite where none can be bought.
    pub(crate) upgrade_prices: Vec<f64>,
}

/// A price that an upgrade would spare the paying of.
pub(crate) struct Claim {
    /// Its position among the prices.
    pub(crate) price: usize,
    /// How much of its limit a unit of the upgrade relieves.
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
        Self { upgrade_prices: upgrade_prices.collect(), amounts }
    }

    /// Whether an arc has room for a load, but for rounding.
    pub(crate) fn holds(&self, arc: usize, load: f64) -> bool {
        load <= self.amounts[arc] * (1.0 + tolerance::AUDIT / 2.0)
    }

    pub(crate) fn is_upgradable(&self, arc: usize) -> bool {
        self.upgrade_prices[arc].is_finite()
    }

    /// What has to be bought for a load. It is infinite if that cannot be had.
    pub(crate) fn cost(&self, arc: usize, load: f64) -> f64 {
        if self.holds(arc, load) {
            0.0
        } else {
            self.upgrade_prices[arc] * (load - self.amounts[arc])
        }
    }

    /// Moves prices toward where an upgrade of this arc spares just what it costs, each in
    /// proportion to its `mobility` (Hildreth, 1957). Returns the change in what is `bought`, which
    /// is that projection's multiplier.
    pub(crate) fn balance(
        &self,
        arc: usize,
        claims: &[Claim],
        prices: &mut [f64],
        mobility: &[f64],
        bought: f64,
    ) -> f64 {
        let paid = claims.iter().filter(|claim| prices[claim.price] > 0.0);
        let total: f64 = paid.map(|claim| claim.share.powi(2) * mobility[claim.price]).sum();
        let more = ((spared(claims, prices) - self.upgrade_prices[arc]) / total).max(-bought);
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

    /// Lowers prices until an upgrade of this arc would spare no more than it costs, or else the
    /// relaxed problem would buy without end.
    pub(crate) fn cap(&self, arc: usize, claims: &[Claim], prices: &mut [f64]) {
        let shrink = (self.upgrade_prices[arc] / spared(claims, prices)).min(1.0);
        claims.iter().for_each(|claim| prices[claim.price] *= shrink);
    }
}

fn spared(claims: &[Claim], prices: &[f64]) -> f64 {
    claims.iter().map(|claim| claim.share * prices[claim.price]).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn capped_prices_spare_just_what_an_upgrade_costs() {
        let capacities = Capacities { amounts: vec![1.0], upgrade_prices: vec![10.0] };
        let claims = [Claim { price: 0, share: 1.0 }, Claim { price: 1, share: 0.5 }];
        for (mut prices, mobility, expected) in [
            ([4.0, 8.0], [1.0, 1.0], [4.0, 8.0]),
            ([8.0, 8.0], [1.0, 4.0], [7.0, 6.0]),
            ([20.0, 1.0], [1.0, 4.0], [10.0, 0.0]),
        ] {
            capacities.balance(0, &claims, &mut prices, &mobility, 0.0);
            capacities.cap(0, &claims, &mut prices);
            assert!((0..2).all(|it| (prices[it] - expected[it]).abs() < 1e-12), "{prices:?}");
        }
    }
}
