//! Picks one choice from each menu, within the limits, at the least cost.
//!
//! With a price on each limit, every menu has a cheapest choice, and those give a bound. Any other
//! choice has a regret that adds to it. Dynamic programming then changes the menus with the least
//! regrets first, as in Pisinger's expanding core, and rarely has to look at more than a few.

use super::ascent;
use super::beam::{Beam, Change, Goal};
use super::menu::{Menu, Shop};
use crate::planner::bundle::Plane;

pub(super) struct Knapsack<'a> {
    shop: &'a Shop,
    menus: Vec<&'a Menu>,
}

pub(super) struct Packed {
    /// A choice from each menu that costs less than the cutoff, and that cost.
    pub(super) best: Option<(Vec<usize>, f64)>,
    pub(super) bound: f64,
}

impl<'a> Knapsack<'a> {
    pub(super) fn new(shop: &'a Shop, menus: Vec<&'a Menu>) -> Self {
        Self { shop, menus }
    }

    /// The prices on the limits that give the highest bound.
    pub(super) fn best_prices(&self, start: &[f64], stop: &dyn Fn() -> bool) -> Vec<f64> {
        let sized = self.menus.iter().filter(|menu| menu.size > 0.0);
        let ceiling = sized.map(|menu| menu.traffic_cost(0) / menu.size).fold(0.0, f64::max);
        ascent::maximise(|prices| self.tangent(prices), start, ceiling, stop)
    }

    pub(super) fn bound(&self, prices: &[f64]) -> f64 {
        self.tangent(prices).at(prices)
    }

    /// What the cheapest choices at these prices cost, and by how much they overrun each limit.
    fn tangent(&self, prices: &[f64]) -> Plane<()> {
        let site_prices = self.shop.site_prices(prices);
        let (mut constant, mut spare) = (self.shop.migration_cost, self.shop.limits.clone());
        for menu in &self.menus {
            let (choice, _) = menu.cheapest(&site_prices);
            constant += self.real_cost(menu, choice);
            self.take(menu, choice, 1.0, &mut spare);
        }
        Plane { constant, slope: spare.into_iter().map(|spare| -spare).collect(), tag: () }
    }

    /// Takes a choice's storage from what is spare, or with `sign` at -1 gives it back.
    #[inline]
    fn take(&self, menu: &Menu, choice: usize, sign: f64, spare: &mut [f64]) {
        spare[0] -= sign * menu.size * menu.sites(choice).len() as f64;
        if spare.len() > 1 {
            menu.sites(choice)
                .filter_map(|site| self.shop.own_limit[site])
                .for_each(|limit| spare[limit] -= sign * menu.size);
        }
    }

    pub(super) fn pack(&self, prices: &[f64], goal: &Goal) -> Packed {
        let tangent = self.tangent(prices);
        let floor = tangent.at(prices);
        if floor >= goal.cutoff {
            return Packed { best: None, bound: floor };
        }
        let site_prices = self.shop.site_prices(prices);
        let mut cheapest = Vec::new();
        let mut order = Vec::new();
        for (index, menu) in self.menus.iter().enumerate() {
            let (choice, cost) = menu.cheapest(&site_prices);
            let others = (0..menu.len()).filter(|&other| other != choice);
            let next =
                others.map(|other| menu.cost(other, &site_prices)).fold(f64::INFINITY, f64::min);
            cheapest.push(choice);
            order.push((next - cost, index));
        }
        order.sort_by(|one, other| one.0.total_cmp(&other.0));
        let first_fit = self.first_fit(order.iter().rev().map(|entry| entry.1), &site_prices);

        let spare = tangent.slope.iter().map(|overrun| -overrun).collect();
        let mut beam =
            Beam::new(prices, floor, spare, goal.cutoff.min(self.cost(&first_fit)), goal);
        for (least_regret, index) in order {
            if !beam.can_afford(least_regret) {
                break;
            }
            let (menu, from) = (self.menus[index], cheapest[index]);
            let change = |choice| {
                let mut spare = vec![0.0; prices.len()];
                self.take(menu, from, -1.0, &mut spare);
                self.take(menu, choice, 1.0, &mut spare);
                let regret = menu.cost(choice, &site_prices) - menu.cost(from, &site_prices);
                Change { menu: index, choice, regret, spare }
            };
            beam.branch((0..menu.len()).filter(|&choice| choice != from).map(change));
        }
        let choices = beam.best(cheapest).unwrap_or(first_fit);
        let cost = self.cost(&choices);
        Packed { best: (cost < goal.cutoff).then_some((choices, cost)), bound: beam.bound() }
    }

    /// Gives each menu in turn its cheapest choice that still fits.
    fn first_fit(&self, order: impl Iterator<Item = usize>, site_prices: &[f64]) -> Vec<usize> {
        let (mut choices, mut spare) = (vec![0; self.menus.len()], self.shop.limits.clone());
        for index in order {
            let menu = self.menus[index];
            let fitting = (0..menu.len()).filter(|&choice| {
                let own = |site: usize| {
                    self.shop.own_limit[site].is_none_or(|limit| menu.size <= spare[limit])
                };
                menu.size * menu.sites(choice).len() as f64 <= spare[0]
                    && menu.sites(choice).all(own)
            });
            let costs = fitting.map(|choice| (menu.cost(choice, site_prices), choice));
            choices[index] =
                costs.min_by(|one, other| one.0.total_cmp(&other.0)).map_or(0, |best| best.1);
            self.take(menu, choices[index], 1.0, &mut spare);
        }
        choices
    }

    fn cost(&self, choices: &[usize]) -> f64 {
        let costs =
            self.menus.iter().zip(choices).map(|(menu, &choice)| self.real_cost(menu, choice));
        self.shop.migration_cost + costs.sum::<f64>()
    }

    /// What a choice costs with no price on the limits.
    fn real_cost(&self, menu: &Menu, choice: usize) -> f64 {
        menu.traffic_cost(choice)
            + self.shop.storage_price * menu.size * menu.sites(choice).len() as f64
    }
}
