//! The placement subproblem: what given sites store, when traffic takes its cheapest paths.
//!
//! It is solved by Dantzig-Wolfe decomposition. Each object has a pool of [`columns`], the ways to
//! store it, and the [`master`] picks one from each within the budget and the storage limits. With
//! few sites the pools come complete from a table of all [`subsets`]. Otherwise columns are priced
//! in, by [`local`] search and then, for a proof, by [`exact`] enumeration.

mod beam;
mod bundle;
mod columns;
mod exact;
mod local;
mod master;
mod prices;
mod subsets;

use icnplan_icn::Placement;

use self::beam::Goal;
use self::columns::{Demand, OpenSites, Pool};
use self::local::LocalSearch;
use self::master::{Master, Packed};
use crate::planner::problem::Problem;

/// The table of subsets is the quicker way up to this many sites.
const TABLE_SITES: usize = 10;

/// The most times that pools are grown and prices found again.
const GROWTH_ROUNDS: usize = 12;

/// The master's beam for a good answer, and the widest for a proof, at a modest cost and at any.
const NARROW_BEAM: usize = 32;
const WIDE_BEAM: usize = 1 << 11;
const WIDEST_BEAM: usize = 1 << 17;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Aim {
    /// A good placement.
    Plan,
    /// Also a bound that closes the gap, if that is not too hard.
    Proof,
    /// The same, with the widest beam.
    ProofAtAnyCost,
}

pub(crate) struct Request<'a> {
    pub(crate) sites: &'a [usize],
    /// Where the price of storage starts.
    pub(crate) budget_multiplier: f64,
    /// Placements that cost this much or more are of no interest.
    pub(crate) cutoff: f64,
    pub(crate) gap: f64,
    pub(crate) aim: Aim,
    pub(crate) stop: &'a (dyn Fn() -> bool + Sync),
}

pub(crate) struct Answer {
    /// A placement below the cutoff, with its cost.
    pub(crate) best: Option<(Placement, f64)>,
    /// No placement that migrates just these sites costs less.
    pub(crate) bound: f64,
}

/// Whether these sites are solved by the table, which is exact and quick.
pub(crate) fn has_table(problem: &Problem, sites: &[usize]) -> bool {
    sites.len() <= TABLE_SITES && !problem.has_storage_limits(sites)
}

pub(crate) fn solve(problem: &Problem, request: &Request) -> Answer {
    let Some(open) = OpenSites::new(problem, request.sites) else {
        return Answer { best: None, bound: f64::INFINITY };
    };
    let mut subproblem = Subproblem {
        problem,
        request,
        open,
        pools: Vec::new(),
        best: None,
        cutoff: request.cutoff,
    };
    let bound = if has_table(problem, request.sites) {
        subproblem.by_table()
    } else {
        subproblem.by_growing_pools()
    };
    Answer { best: subproblem.best, bound }
}

#[derive(Clone, Copy)]
enum Growth {
    /// A local optimum and its neighbours.
    Local,
    /// Every column within this much of the best.
    Exact { slack: f64 },
}

struct Subproblem<'a> {
    problem: &'a Problem<'a>,
    request: &'a Request<'a>,
    open: OpenSites<'a>,
    /// By tile and lane.
    pools: Vec<Vec<Pool>>,
    best: Option<(Placement, f64)>,
    cutoff: f64,
}

impl Subproblem<'_> {
    fn by_table(&mut self) -> f64 {
        self.pools = self.empty_pools();
        let open = &self.open;
        self.problem.workers.each(&mut self.pools, |tile, pools| {
            subsets::fill_pools(open, &self.problem.tiles[tile], pools);
        });
        let prices = self.master().best_prices(&[0.0], self.request.stop);
        self.pack(&prices, self.request.aim != Aim::Plan)
    }

    fn by_growing_pools(&mut self) -> f64 {
        self.pools = self.empty_pools();
        let mut prices = vec![0.0; self.open.limits.len()];
        prices[0] = self.request.budget_multiplier * self.problem.storage_price;
        let small_change = self.cutoff * self.request.gap / 50.0;
        for round in 0..GROWTH_ROUNDS {
            let gained = self.grow(&prices, Growth::Local).unwrap_or(0.0);
            let best = self.master().best_prices(&prices, self.request.stop);
            // Thin pools mislead, so the price of storage moves by steps.
            let (base, was) = (self.problem.storage_price, self.problem.storage_price + prices[0]);
            let moderate = (base + best[0]).clamp(was / 1.5, was * 1.5);
            let settled = round > 0 && gained <= small_change && moderate == base + best[0];
            prices = best;
            if settled || round + 1 == GROWTH_ROUNDS || (self.request.stop)() {
                break;
            }
            prices[0] = (moderate - base).max(0.0);
        }
        self.pack(&prices, false);
        if self.request.aim != Aim::Plan {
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
            bound = Some(self.master().bound(&prices));
            if gained == 0.0 || round == GROWTH_ROUNDS || bound >= Some(self.sufficient_bound()) {
                break;
            }
            prices = self.master().best_prices(&prices, self.request.stop);
        }
        // A plan that beats the cutoff uses only columns within this slack of each pool's best.
        self.pack(&prices, false);
        let slack = self.sufficient_bound() - bound?;
        if slack <= 0.0 || self.grow(&prices, Growth::Exact { slack }).is_none() {
            return bound;
        }
        Some(self.pack(&prices, true).min(bound? + slack))
    }

    /// Extends each pool, and returns what the cheapest columns at these prices gained by it.
    /// `None` if it was stopped, or gave up on an object.
    fn grow(&mut self, prices: &[f64], growth: Growth) -> Option<f64> {
        let (open, stop, site_prices) =
            (&self.open, self.request.stop, self.open.site_prices(prices));
        let gains = self.problem.workers.pieces(&mut self.pools, |first, pools| {
            let (mut local, mut gained) = (LocalSearch::new(&site_prices), 0.0);
            for (tile, pools) in self.problem.tiles[first..].iter().zip(pools) {
                if stop() {
                    return None;
                }
                for (lane, pool) in pools.iter_mut().enumerate() {
                    let (demand, before) =
                        (Demand::new(open, tile, lane), pool.cheapest(&site_prices).1);
                    match growth {
                        Growth::Local => local.improve(&demand, pool),
                        Growth::Exact { slack } => {
                            exact::enumerate(&demand, &site_prices, pool, slack, stop)?
                        }
                    }
                    gained += before - pool.cheapest(&site_prices).1;
                }
            }
            Some(gained)
        });
        gains.into_iter().sum()
    }

    /// Picks from the pools, keeps the result if it is the best, and returns a bound on the pools.
    fn pack(&mut self, prices: &[f64], prove: bool) -> f64 {
        let (mut width, widest) = (
            NARROW_BEAM,
            if self.request.aim == Aim::ProofAtAnyCost { WIDEST_BEAM } else { WIDE_BEAM },
        );
        loop {
            let goal = Goal {
                cutoff: self.cutoff,
                gap: self.request.gap / 10.0,
                width,
                stop: self.request.stop,
            };
            let Packed { best, bound } = self.master().pack(prices, &goal);
            if let Some((columns, cost)) = best {
                self.keep(&columns, cost);
            }
            if !prove
                || bound >= self.sufficient_bound()
                || width >= widest
                || (self.request.stop)()
            {
                return bound;
            }
            width *= 8;
        }
    }

    fn keep(&mut self, columns: &[usize], cost: f64) {
        let (problem, sites) = (self.problem, self.request.sites);
        let mut caches = vec![Vec::new(); sites.len()];
        for ((pool, &column), object) in
            self.pools.iter().flatten().zip(columns).zip(problem.objects())
        {
            pool.sites(column).for_each(|site| caches[site].push(object));
        }
        (self.best, self.cutoff) = (Some((problem.placement(sites, caches), cost)), cost);
    }

    fn sufficient_bound(&self) -> f64 {
        self.cutoff * (1.0 - self.request.gap)
    }

    fn master(&self) -> Master<'_> {
        Master::new(&self.open, self.pools.iter().flatten().collect())
    }

    fn empty_pools(&self) -> Vec<Vec<Pool>> {
        self.problem.tiles.iter().map(|tile| Pool::uncached(&self.open, tile)).collect()
    }
}
