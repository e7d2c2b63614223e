//! Decides what a given set of sites stores.
//!
//! Each object has a [`menu`] of ways to be stored, and a [`knapsack`] picks one from each within
//! the budget and the storage limits. With few sites the menus come complete from a table of all
//! [`subsets`]. Otherwise they are grown at the knapsack's prices, by [`local`] search and then,
//! for a proof, by [`exact`] enumeration.

mod ascent;
mod beam;
mod exact;
mod knapsack;
mod local;
mod menu;
mod subsets;

use icnplan_icn::Placement;

use self::beam::Goal;
use self::knapsack::{Knapsack, Packed};
use self::local::LocalSearch;
use self::menu::{Demand, Menu, Shop};
use super::lanes::WIDTH;
use super::problem::Problem;

/// The table of subsets is the quicker way up to this many sites.
const TABLE_SITES: usize = 10;

/// The most times that menus are grown and prices found again.
const GROWTH_ROUNDS: usize = 12;

/// The knapsack's beam for a good answer, and the widest for a proof, ordinary and persistent.
const NARROW_BEAM: usize = 32;
const WIDE_BEAM: usize = 1 << 11;
const WIDEST_BEAM: usize = 1 << 17;

pub(super) struct Order<'a> {
    pub(super) sites: &'a [usize],
    /// A guess at the budget's markup on prices.
    pub(super) markup: f64,
    /// Placements that cost this much or more are of no interest.
    pub(super) cutoff: f64,
    pub(super) gap: f64,
    /// Whether to work for a bound that closes the gap.
    pub(super) prove: bool,
    /// Whether that work may go to the widest beam.
    pub(super) persistent: bool,
    pub(super) stop: &'a (dyn Fn() -> bool + Sync),
}

pub(super) struct Stocked {
    /// A placement below the cutoff, with its cost.
    pub(super) best: Option<(Placement, f64)>,
    /// No placement that migrates just these sites costs less.
    pub(super) bound: f64,
}

pub(super) fn stock(problem: &Problem, order: &Order) -> Stocked {
    let Some(shop) = Shop::new(problem, order.sites) else {
        return Stocked { best: None, bound: f64::INFINITY };
    };
    let mut stocking =
        Stocking { problem, order, shop, menus: Vec::new(), best: None, cutoff: order.cutoff };
    let bound = if order.sites.len() <= TABLE_SITES && stocking.shop.limits.len() == 1 {
        stocking.by_table()
    } else {
        stocking.by_growing_menus()
    };
    Stocked { best: stocking.best, bound }
}

#[derive(Clone, Copy)]
enum Growth {
    /// A local optimum and its neighbours.
    Local,
    /// Every choice within this much of the best.
    Exact { slack: f64 },
}

struct Stocking<'a> {
    problem: &'a Problem,
    order: &'a Order<'a>,
    shop: Shop,
    /// By tile and lane.
    menus: Vec<Vec<Menu>>,
    best: Option<(Placement, f64)>,
    cutoff: f64,
}

impl Stocking<'_> {
    fn by_table(&mut self) -> f64 {
        self.menus = self.empty_menus();
        let shop = &self.shop;
        self.problem.tasks(&mut self.menus, |tiles, menus| {
            tiles
                .iter()
                .zip(menus)
                .for_each(|(tile, menus)| subsets::fill_menus(shop, tile, menus));
        });
        let prices = self.knapsack().best_prices(&[0.0], self.order.stop);
        self.pack(&prices, self.order.prove)
    }

    fn by_growing_menus(&mut self) -> f64 {
        self.menus = self.empty_menus();
        let mut prices = vec![0.0; self.shop.limits.len()];
        prices[0] = (self.order.markup - 1.0) * self.problem.storage_price;
        let small_change = self.cutoff * self.order.gap / 50.0;
        for round in 0..GROWTH_ROUNDS {
            let gained = self.grow(&prices, Growth::Local).unwrap_or(0.0);
            let best = self.knapsack().best_prices(&prices, self.order.stop);
            // Thin menus mislead, so the price of storage moves by steps.
            let (base, was) = (self.problem.storage_price, self.problem.storage_price + prices[0]);
            let moderate = (base + best[0]).clamp(was / 1.5, was * 1.5);
            let settled = round > 0 && gained <= small_change && moderate == base + best[0];
            prices = best;
            if settled || round + 1 == GROWTH_ROUNDS || (self.order.stop)() {
                break;
            }
            prices[0] = (moderate - base).max(0.0);
        }
        self.pack(&prices, false);
        if self.order.prove {
            self.prove(prices).unwrap_or(f64::NEG_INFINITY)
        } else {
            f64::NEG_INFINITY
        }
    }

    /// `None` if it was stopped, or an object has too many ways to be stored, before any bound.
    fn prove(&mut self, mut prices: Vec<f64>) -> Option<f64> {
        let mut bound = None;
        for round in 1.. {
            let Some(gained) = self.grow(&prices, Growth::Exact { slack: 0.0 }) else {
                return bound;
            };
            bound = Some(self.knapsack().bound(&prices));
            if gained == 0.0 || round == GROWTH_ROUNDS || bound >= Some(self.enough()) {
                break;
            }
            prices = self.knapsack().best_prices(&prices, self.order.stop);
        }
        // A plan that beats the cutoff uses only choices within this slack of each menu's best.
        self.pack(&prices, false);
        let slack = self.enough() - bound?;
        if slack <= 0.0 || self.grow(&prices, Growth::Exact { slack }).is_none() {
            return bound;
        }
        Some(self.pack(&prices, true).min(bound? + slack))
    }

    /// Extends each menu, and returns what the cheapest choices at these prices gained by it.
    /// `None` if it was stopped, or gave up on an object.
    fn grow(&mut self, prices: &[f64], growth: Growth) -> Option<f64> {
        let (shop, stop, site_prices) =
            (&self.shop, self.order.stop, self.shop.site_prices(prices));
        let gains = self.problem.tasks(&mut self.menus, |tiles, menus| {
            let (mut local, mut gained) = (LocalSearch::new(&site_prices), 0.0);
            for (tile, menus) in tiles.iter().zip(menus) {
                if stop() {
                    return None;
                }
                for (lane, menu) in menus.iter_mut().enumerate() {
                    let (demand, before) =
                        (Demand::new(shop, tile, lane), menu.cheapest(&site_prices).1);
                    match growth {
                        Growth::Local => local.improve(&demand, menu),
                        Growth::Exact { slack } => {
                            exact::enumerate(&demand, &site_prices, menu, slack, stop)?
                        }
                    }
                    gained += before - menu.cheapest(&site_prices).1;
                }
            }
            Some(gained)
        });
        gains.into_iter().sum()
    }

    /// Picks from the menus, keeps the result if it is the best, and returns a bound on the menus.
    fn pack(&mut self, prices: &[f64], prove: bool) -> f64 {
        let (mut width, widest) =
            (NARROW_BEAM, if self.order.persistent { WIDEST_BEAM } else { WIDE_BEAM });
        loop {
            let goal = Goal {
                cutoff: self.cutoff,
                gap: self.order.gap / 10.0,
                width,
                stop: self.order.stop,
            };
            let Packed { best, bound } = self.knapsack().pack(prices, &goal);
            if let Some((choices, cost)) = best {
                self.keep(&choices, cost);
            }
            if !prove || bound >= self.enough() || width >= widest || (self.order.stop)() {
                return bound;
            }
            width *= 8;
        }
    }

    fn keep(&mut self, choices: &[usize], cost: f64) {
        let (problem, sites) = (self.problem, self.order.sites);
        let mut caches = vec![Vec::new(); sites.len()];
        for ((menu, &choice), object) in
            self.menus.iter().flatten().zip(choices).zip(&problem.objects)
        {
            menu.sites(choice).for_each(|site| caches[site].push(object.id));
        }
        let mut placement = problem.unchanged.clone();
        for (mut cache, &site) in caches.into_iter().zip(sites) {
            cache.sort_unstable();

            cache
                .into_iter()
                .for_each(|object| placement.store(problem.sites[site].router, object));
        }
        (self.best, self.cutoff) = (Some((placement, cost)), cost);
    }

    fn enough(&self) -> f64 {
        self.cutoff * (1.0 - self.order.gap)
    }

    fn knapsack(&self) -> Knapsack<'_> {
        Knapsack::new(&self.shop, self.menus.iter().flatten().collect())
    }

    fn empty_menus(&self) -> Vec<Vec<Menu>> {
        let tiles = self.problem.tiles.iter().zip(self.problem.objects.chunks(WIDTH));
        tiles
            .map(|(tile, objects)| Menu::uncached(tile, objects.len(), self.order.sites.len()))
            .collect()
    }
}
