//! Fits a placement and its routing to the capacities, by negotiated congestion (McMurchie and
//! Ebeling, 1995).
//!
//! It starts from the relaxation's link prices, copies and trees at a leaf. Each round refills the
//! sites and reroutes the clients at those prices. It then raises the price of an overloaded arc
//! fast, and moves the others slowly toward where they are just full. A routing that fits is
//! polished, by rerouting at prices that fall to the arcs' own.

use icnplan_icn::{Arc, Design, Placement};

use super::placement::Refill;
use super::routing::Routing;
use super::trim::trimmed;
use crate::planner::problem::Problem;
use crate::planner::relaxation::{Ascent, Node, split};
use crate::planner::run::Run;
use crate::planner::tolerance;

/// The shares of the link prices at which a routing that fits is polished.
const POLISH: [f64; 4] = [0.85, 0.6, 0.0, 0.0];

/// Where upgrades make every round fit, one is polished only if it is this close to the best.
const NEAR_BEST: f64 = 1.003;
/// A price changes by a share of itself plus a floor. The share is the arc's relative excess plus
/// `RISE` if it is overloaded, and otherwise `DRIFT` times the relative excess of what wanted it.
const RISE: f64 = 0.15;
const DRIFT: f64 = 0.3;

/// As a share of a typical distance.
const PRICE_FLOOR: f64 = 0.1;

/// The most rounds in search of a first plan.
const FIRST_PLAN_ROUNDS: usize = 6;

/// The passes that may follow the first of a round, to clear its overloads.
const CLEARING_PASSES: usize = 2;

pub(super) struct Settlement {
    /// If no round fitted: by node, how much a cache there would relieve the overloaded arcs.
    pub(super) relief: Option<Vec<f64>>,
    pub(super) work: usize,
}

pub(super) struct Negotiation<'a> {
    problem: &'a Problem<'a>,
    leaf: &'a Node,
    /// By arc, on top of its own price.
    link_prices: Vec<f64>,
    /// By client: the arcs that the leaf closes, and those that are off the relaxation's main ways.
    closed: Vec<Vec<usize>>,
    lesser_ways: Vec<Vec<usize>>,
    /// By arc: whether it has been overloaded since the last round that fitted.
    is_contested: Vec<bool>,
    refill: Refill<'a>,
    best: Option<(Design, f64)>,
}

impl<'a> Negotiation<'a> {
    pub(super) fn new(problem: &'a Problem, ascent: &'a Ascent) -> Self {
        let (leaf, own) = (&ascent.node, &problem.network.prices);
        let prices = ascent.limits.charges().arcs.unwrap_or_else(|| own.clone());
        let closed = leaf.closed_arcs(problem);
        let sources = problem.sources_at(&leaf.open, Some(&prices), &closed);
        Self {
            problem,
            leaf,
            link_prices: prices.iter().zip(own).map(|(price, own)| price - own).collect(),
            closed,
            is_contested: vec![false; own.len()],
            lesser_ways: if leaf.allows_relays {
                Vec::new()
            } else {
                split::lesser_ways(problem, ascent)
            },
            refill: Refill::new(
                problem,
                &leaf.open,
                &ascent.estimate.usual_copies(),
                &leaf.copies,
                sources,
            ),
            best: None,
        }
    }

    /// Submits the best plan of this many rounds, or else the first.
    pub(super) fn settle(mut self, run: &mut Run, rounds: Option<usize>) -> Settlement {
        let problem = self.problem;
        self.refill.improve(3, &run.poll());
        let mut routing = Routing::new(problem, self.placement());
        let mut relief = Some(vec![0.0; problem.network.nodes]);
        for round in 0..rounds.unwrap_or(FIRST_PLAN_ROUNDS) {
            if round > 0 {
                let prices = self.prices(1.0);
                self.refill.measure(problem.sources_at(
                    &self.leaf.open,
                    Some(&prices),
                    &self.closed,
                ));
                self.refill.improve(1, &run.poll());
                routing.change_placement(self.placement());
            }
            let prices = self.prices(1.0);
            routing.pass(&prices, &self.lesser_ways);
            let displaced = routing.displaced.clone();
            for _ in 0..CLEARING_PASSES {
                if !routing.fits() && !run.poll()() {
                    routing.pass(&prices, &[]);
                }
            }
            let (loads, fits) = (routing.loads.clone(), routing.fits());
            if fits {
                self.polish(&mut routing, run);
                relief = None;
                self.is_contested.fill(false);
            } else {
                run.submit_overloaded(&loads);
                relief.iter_mut().for_each(|relief| routing.add_relief(relief));
            }
            if fits && rounds.is_none() || run.poll()() {
                break;
            }
            // Until some round has fitted, prices rise faster and faster.
            let failures = if relief.is_some() { round + 1 } else { 0 };
            self.reprice(&loads, &displaced, RISE + 0.1 * failures as f64);
        }
        if let Some((design, _)) = self.best {
            run.submit(trimmed(problem.instance, problem.variant, design));
        }
        Settlement { relief, work: self.refill.work + routing.work }
    }

    fn polish(&mut self, routing: &mut Routing, run: &Run) {
        let to_beat = self.best.as_ref().map_or(run.cost(), |best| best.1);
        if self.problem.instance.arcs.iter().any(Arc::is_upgradable)
            && routing.cost() > NEAR_BEST * to_beat
        {
            return;
        }
        let mut shares = POLISH.into_iter();
        loop {
            let cost = routing.cost();
            if cost < self.best.as_ref().map_or(run.cost(), |best| best.1) && routing.fits() {
                self.best = Some((routing.design(), cost));
            }
            let Some(share) = shares.next().filter(|_| !run.poll()()) else { break };
            routing.pass(&self.prices(share), &[]);
        }
    }

    fn reprice(&mut self, loads: &[f64], displaced: &[f64], rise: f64) {
        let problem = self.problem;
        let floor = PRICE_FLOOR * problem.typical_distance();
        for &arc in &problem.narrow_arcs {
            let (network, price) = (&problem.network, &mut self.link_prices[arc]);
            let upgrade_price = network.upgrade_prices[arc];
            let excess =
                |load: f64| (load / network.capacities[arc].max(f64::MIN_POSITIVE) - 1.0).min(1.0);
            // An overload moves between the arcs of a full cut, whose prices have to rise together.
            self.is_contested[arc] |= !network.holds(arc, loads[arc]);
            let change = if self.is_contested[arc] && excess(loads[arc]) > -tolerance::AUDIT {
                rise + excess(loads[arc])
            } else {
                DRIFT * excess(loads[arc] + displaced[arc])
            };
            *price = (*price + change * (*price + floor)).max(0.0).min(upgrade_price);
        }
    }

    fn prices(&self, share: f64) -> Vec<f64> {
        self.problem
            .network
            .prices
            .iter()
            .zip(&self.link_prices)
            .map(|(own, link)| own + share * link)
            .collect()
    }

    /// A site that stores nothing may still be needed to split traffic.
    fn placement(&self) -> Placement {
        let mut placement = self.refill.placement();
        self.leaf.open.iter().for_each(|&site| placement.migrate(self.problem.sites[site].router));
        placement
    }
}
