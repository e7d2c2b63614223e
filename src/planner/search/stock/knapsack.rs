//! Picks one choice from each menu, within the limits, at the least cost.
//!
//! With a price on each limit, every menu has a cheapest choice, and those give a bound. Any other
//! choice has a regret that adds to it. Dynamic programming then changes the menus with the least
//! regrets first, as in Pisinger's expanding core, and rarely has to look at more than a few.

use super::ascent;
use super::menu::{Menu, Shop};
use crate::planner::bundle::Plane;

pub(super) struct Knapsack<'a> {
    shop: &'a Shop,
    menus: Vec<&'a Menu>,
}

pub(super) struct Goal<'a> {
    pub(super) cutoff: f64,
    pub(super) gap: f64,
    /// The most states to keep. Those that are dropped lower the bound.
    pub(super) beam: usize,
    pub(super) stop: &'a (dyn Fn() -> bool + Sync),
}

pub(super) struct Packed {
    /// A choice from each menu that costs less than the cutoff, and that cost.
    pub(super) best: Option<(Vec<usize>, f64)>,
    pub(super) bound: f64,
}

/// The cheapest choices, with some changed.
#[derive(Clone)]
struct State {
    /// How much of each limit is left.
    spare: Vec<f64>,
    regret: f64,
    /// The last of its changes.
    trail: Option<usize>,
}

struct Change {
    menu: usize,
    choice: usize,
    previous: Option<usize>,
}

impl<'a> Knapsack<'a> {
    pub(super) fn new(shop: &'a Shop, menus: Vec<&'a Menu>) -> Self {
        Self { shop, menus }
    }

    /// The prices on the limits that give the highest bound.
    pub(super) fn best_prices(&self, start: &[f64]) -> Vec<f64> {
        let sized = self.menus.iter().filter(|menu| menu.size > 0.0);
        let ceiling = sized.map(|menu| menu.traffic_cost(0) / menu.size).fold(0.0, f64::max);
        ascent::maximise(|prices| self.tangent(prices), start, ceiling)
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
        let (floor, overuse) = (tangent.at(prices), tangent.slope);
        if floor >= goal.cutoff {
            return Packed { best: None, bound: floor };
        }
        let site_prices = self.shop.site_prices(prices);
        let cheapest: Vec<_> = self.menus.iter().map(|menu| menu.cheapest(&site_prices)).collect();
        let regret = |menu: usize, choice: usize| {
            self.menus[menu].cost(choice, &site_prices) - cheapest[menu].1
        };
        let others = |menu: usize| {
            let base = cheapest[menu].0;
            (0..self.menus[menu].len()).filter(move |&choice| choice != base)
        };
        let least_regret =
            |menu| others(menu).map(|choice| regret(menu, choice)).fold(f64::INFINITY, f64::min);
        let mut order: Vec<_> =
            (0..self.menus.len()).map(|menu| (least_regret(menu), menu)).collect();
        order.sort_by(|one, other| one.0.total_cmp(&other.0));

        let first_fit = self.first_fit(order.iter().rev().map(|entry| entry.1), &site_prices);
        let mut cutoff = goal.cutoff.min(self.cost(&first_fit));
        let (mut best, mut changes, mut dropped) = (None, Vec::new(), f64::INFINITY);
        let mut states = vec![State {
            spare: overuse.iter().map(|overuse| -overuse).collect(),
            regret: 0.0,
            trail: None,
        }];
        // The last turn has no menu. It looks at the states that the one before it made.
        for (least, menu) in order.into_iter().chain([(f64::INFINITY, 0)]) {
            for state in states.iter().filter(|state| fits(&state.spare)) {
                let cost = floor + state.regret + worth(prices, &state.spare);
                if cost < cutoff {
                    (cutoff, best) = (cost, Some(state.trail));
                }
            }
            let allowed = if states.len() > 1000 && (goal.stop)() {
                0.0
            } else {
                cutoff * (1.0 - goal.gap) - floor
            };
            let mut hopeful = |regret: f64| {
                dropped = if regret < allowed { dropped } else { dropped.min(floor + regret) };
                regret < allowed
            };
            states.retain(|state| hopeful(state.regret + least));
            if states.is_empty() {
                break;
            }
            let mut next: Vec<_> = states.iter().map(|state| (state.clone(), None)).collect();
            for (choice, regret) in others(menu).map(|choice| (choice, regret(menu, choice))) {
                for state in states.iter().filter(|state| hopeful(state.regret + regret)) {
                    let mut changed = State { regret: state.regret + regret, ..state.clone() };
                    self.take(self.menus[menu], cheapest[menu].0, -1.0, &mut changed.spare);
                    self.take(self.menus[menu], choice, 1.0, &mut changed.spare);
                    next.push((changed, Some(choice)));
                }
            }
            dropped = dropped.min(floor + thin(&mut next, prices, goal.beam));
            states.clear();
            for (mut state, choice) in next {
                if let Some(choice) = choice {
                    changes.push(Change {
                        menu,
                        choice,
                        previous: state.trail.replace(changes.len()),
                    });
                }
                states.push(state);
            }
        }

        let choices = best.map_or(first_fit, |trail| {
            let mut choices: Vec<_> = cheapest.iter().map(|cheapest| cheapest.0).collect();
            let trail = std::iter::successors(trail, |&change: &usize| changes[change].previous);
            trail.for_each(|change| choices[changes[change].menu] = changes[change].choice);
            choices
        });
        let cost = self.cost(&choices);
        Packed { best: (cost < goal.cutoff).then_some((choices, cost)), bound: dropped.min(cutoff) }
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

fn fits(spare: &[f64]) -> bool {
    spare.iter().all(|&spare| spare >= 0.0)
}

fn worth(prices: &[f64], amounts: &[f64]) -> f64 {
    prices.iter().zip(amounts).map(|(price, amount)| price * amount).sum()
}

/// Removes the states that another beats, and then the least promising ones beyond the beam.
/// Returns the least regret among the latter.
fn thin<T>(states: &mut Vec<(State, T)>, prices: &[f64], beam: usize) -> f64 {
    let cost = |state: &State| state.regret + worth(prices, &state.spare);
    let by_spare = |one: &State, other: &State| {
        let limits = other.spare.iter().zip(&one.spare).rev();
        limits.map(|(other, one)| other.total_cmp(one)).find(|order| order.is_ne())
    };
    states.sort_by(|(one, _), (other, _)| {
        by_spare(one, other).unwrap_or_else(|| one.regret.total_cmp(&other.regret))
    });
    // A state is beaten by one that costs no more, with more budget left and the same storage.
    states.dedup_by(|(later, _), (kept, _)| {
        later.spare[1..] == kept.spare[1..] && cost(later) >= cost(kept)
    });
    if states.len() <= beam {
        return f64::INFINITY;
    }
    let typical = prices.iter().copied().fold(0.0, f64::max);
    let promise = |state: &State| {
        let misfit = |(price, &spare): (&f64, &f64)| {
            if spare < 0.0 { -spare * (price + typical) } else { spare * price }
        };
        state.regret + 0.25 * prices.iter().zip(&state.spare).map(misfit).sum::<f64>()
    };
    states.select_nth_unstable_by(beam, |(one, _), (other, _)| {
        promise(one).total_cmp(&promise(other))
    });
    states.drain(beam..).map(|(state, _)| state.regret).fold(f64::INFINITY, f64::min)
}
