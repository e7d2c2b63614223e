//! What a few sites with no storage limits store, when traffic takes its cheapest paths: exactly.
//!
//! Each object has its best [`subsets`] of the sites, and one is chosen for each within the budget:
//! a multiple-choice knapsack. At the best price of storage each object has a cheapest choice, and
//! those give a bound, to which any other adds its reduced cost. Dynamic programming then changes the
//! objects with the least reduced costs first (Pisinger, 1995), and rarely looks at more than a few.

use icnplan_icn::Placement;

use super::subsets::{self, Choice};
use crate::planner::problem::Problem;
use crate::planner::tolerance;

pub(crate) struct Answer {
    /// A placement below the cutoff, with its cost.
    pub(crate) best: Option<(Placement, f64)>,
    /// No placement that migrates just these sites costs less.
    pub(crate) bound: f64,
}

pub(crate) fn suits(problem: &Problem, sites: &[usize]) -> bool {
    sites.len() <= problem.settings.table_sites
        && !problem.has_storage_limits(sites)
        && !problem.is_capacitated()
}

/// Placements from `cutoff` up are of no interest. With a `gap`, it works on until that is proven or
/// is too hard to prove.
pub(crate) fn solve(
    problem: &Problem,
    sites: &[usize],
    mut cutoff: f64,
    gap: Option<f64>,
) -> Answer {
    let migration_cost = problem.migration_cost(sites);
    if migration_cost > problem.budget {
        return Answer { best: None, bound: f64::INFINITY };
    }
    let (tiles, sources) = (&problem.demand.tiles, problem.sources(sites));
    let mut by_tile = vec![Vec::new(); tiles.len()];
    problem.workers.each(&mut by_tile, |tile, it| {
        *it = subsets::choices(problem, &tiles[tile], &sources, sites.len())
    });
    let pools: Vec<_> =
        by_tile.iter().flat_map(|it| it.chunk_by(|_, next| next.sites != 0)).collect();
    let everything =
        2.0 * tiles.iter().map(|tile| tile.sizes.sum()).sum::<f64>() * sites.len() as f64;
    let room = ((problem.budget - migration_cost) / problem.storage_price).min(everything);
    // With objects of one size, only whole copies fit.
    let room =
        problem.common_size.map_or(room, |unit| ((room / unit).floor() + tolerance::DUST) * unit);
    let knapsack = Knapsack { pools, room, migration_cost };

    let (price, [mut width, widest], mut best) =
        (knapsack.best_price(), problem.settings.beam_widths, None);
    loop {
        let (chosen, bound) = knapsack.pack(price, cutoff, gap.unwrap_or(0.0) / 10.0, width);
        if let Some(chosen) = chosen {
            cutoff = knapsack.totals(chosen.iter().copied()).0;
            let copies = |site: usize| {
                let objects = problem.demand.objects().zip(&chosen);
                objects.filter(|(_, choice)| choice.sites >> site & 1 == 1).map(|it| it.0).collect()
            };
            best = Some((problem.placement(sites, (0..sites.len()).map(copies)), cutoff));
        }
        if gap.is_none_or(|gap| bound >= cutoff * (1.0 - gap)) || width >= widest {
            return Answer { best, bound };
        }
        width *= 8;
    }
}

struct Knapsack<'a> {
    /// By object. The first choice stores it nowhere.
    pools: Vec<&'a [Choice]>,
    /// The total size that the budget buys.
    room: f64,
    migration_cost: f64,
}

/// The cheapest choices with a few of them changed.
#[derive(Clone, Copy)]
struct State {
    spare: f64,
    reduced_cost: f64,
    /// Its last change, as a position in the trail.
    trail: Option<usize>,
}

fn cheapest(choices: impl Iterator<Item = Choice>, price: f64) -> Option<Choice> {
    choices.reduce(|best, next| if next.at(price) < best.at(price) { next } else { best })
}

impl Knapsack<'_> {
    fn cheapest(&self, price: f64) -> impl Iterator<Item = Choice> {
        self.pools.iter().filter_map(move |pool| cheapest(pool.iter().copied(), price))
    }

    /// What some choices cost, and the room that they leave.
    fn totals(&self, choices: impl Iterator<Item = Choice>) -> (f64, f64) {
        choices.fold((self.migration_cost, self.room), |(cost, spare), it| {
            (cost + it.cost, spare - it.size)
        })
    }

    /// The price of room that gives the highest bound. It tries where the tangents from both sides
    /// meet, until the bound is found there.
    fn best_price(&self) -> f64 {
        let tangent = |price: f64| (price, self.totals(self.cheapest(price)));
        let mut rising = tangent(0.0);
        if rising.1.1 >= 0.0 {
            return 0.0;
        }
        let sized = self.pools.iter().filter_map(|pool| Some((pool[0].cost, pool.get(1)?.size)));
        let mut falling =
            tangent(sized.filter(|it| it.1 > 0.0).map(|it| it.0 / it.1).fold(0.0, f64::max));
        loop {
            let meeting = (falling.1.0 - rising.1.0) / (falling.1.1 - rising.1.1);
            if !(rising.0 < meeting && meeting < falling.0) {
                return if meeting <= rising.0 { rising.0 } else { falling.0 };
            }
            let (next, bound) =
                (tangent(meeting), |(cost, spare): (f64, f64)| cost - meeting * spare);
            if bound(next.1) >= bound(rising.1) - tolerance::CANCELLATION * bound(rising.1).abs() {
                return meeting;
            }
            *(if next.1.1 < 0.0 { &mut rising } else { &mut falling }) = next;
        }
    }

    /// Choices that cost less than the cutoff, and a bound. It keeps up to `width` states.
    fn pack(&self, price: f64, cutoff: f64, gap: f64, width: usize) -> (Option<Vec<Choice>>, f64) {
        let mut chosen: Vec<_> = self.cheapest(price).collect();
        let (cost, spare) = self.totals(chosen.iter().copied());
        let floor = cost - price * spare;
        if floor >= cutoff {
            return (None, floor);
        }
        let others = |pool: usize| {
            let own = chosen[pool];
            self.pools[pool].iter().copied().filter(move |it| it.sites != own.sites)
        };
        let change = |pool| {
            cheapest(others(pool), price)
                .map_or(f64::INFINITY, |it| it.at(price) - chosen[pool].at(price))
        };
        let mut order: Vec<_> = (0..chosen.len()).map(|pool| (change(pool), pool)).collect();
        order.sort_by(|one, other| one.0.total_cmp(&other.0));
        let first_fit = self.first_fit(order.iter().rev().map(|it| it.1), price);
        let fitted = self.totals(first_fit.iter().copied()).0;

        let excess = |state: &State| state.reduced_cost + price * state.spare;
        let (mut states, mut trail) =
            (vec![State { spare, reduced_cost: 0.0, trail: None }], Vec::new());
        let (mut least, mut best, mut dropped) = (cutoff.min(fitted), None, f64::INFINITY);
        for (change, pool) in order.into_iter().chain([(f64::INFINITY, 0)]) {
            for state in states.iter().filter(|state| state.spare >= 0.0) {
                if floor + excess(state) < least {
                    (least, best) = (floor + excess(state), Some(state.trail));
                }
            }
            let allowed = least * (1.0 - gap) - floor;
            let hopeless = states.extract_if(.., |state| state.reduced_cost + change >= allowed);
            dropped = hopeless.map(|state| state.reduced_cost + change).fold(dropped, f64::min);
            let count = states.len();
            if count == 0 {
                break;
            }
            for (choice, from) in others(pool).flat_map(|it| (0..count).map(move |from| (it, from)))
            {
                let from = states[from];
                let reduced_cost = from.reduced_cost + choice.at(price) - chosen[pool].at(price);
                if reduced_cost < allowed {
                    let spare = from.spare + chosen[pool].size - choice.size;
                    states.push(State { spare, reduced_cost, trail: Some(trail.len()) });
                    trail.push((pool, choice, from.trail));
                } else {
                    dropped = dropped.min(reduced_cost);
                }
            }
            // A state is beaten by one that costs no more, and has more room left.
            states.sort_by(|a, b| {
                b.spare.total_cmp(&a.spare).then(a.reduced_cost.total_cmp(&b.reduced_cost))
            });
            states.dedup_by(|later, kept| excess(later) >= excess(kept));
            if states.len() > width {
                let outlook = |state: &State| state.reduced_cost + price * state.spare.abs() / 4.0;
                states.select_nth_unstable_by(width, |one, other| {
                    outlook(one).total_cmp(&outlook(other))
                });
                dropped =
                    states.drain(width..).map(|state| state.reduced_cost).fold(dropped, f64::min);
            }
        }
        let bound = least.min(floor + dropped);
        let Some(last) = best else { return ((fitted < cutoff).then_some(first_fit), bound) };
        for step in std::iter::successors(last, |&step| trail[step].2) {
            chosen[trail[step].0] = trail[step].1;
        }
        (Some(chosen), bound)
    }

    /// Gives each object in turn its cheapest choice that still fits.
    fn first_fit(&self, order: impl Iterator<Item = usize>, price: f64) -> Vec<Choice> {
        let (mut chosen, mut spare) =
            (Vec::from_iter(self.pools.iter().map(|pool| pool[0])), self.room);
        for pool in order {
            let fitting = self.pools[pool].iter().copied().filter(|choice| choice.size <= spare);
            chosen[pool] = cheapest(fitting, price).unwrap_or(chosen[pool]);
            spare -= chosen[pool].size;
        }
        chosen
    }
}
