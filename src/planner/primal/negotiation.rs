//! Fits a placement and its routing to the capacities, by negotiating over link prices (after
//! McMurchie and Ebeling, 1995).
//!
//! It starts from the relaxation's prices and copies at a leaf. Each round refills the sites at the
//! prices, routes that placement at the least cost, and moves the prices part of the way toward the
//! routing's duals. An overload is allowed at a high price, so there is always a routing.
//!
//! Prices cannot tell apart the placements that tie at them, of which few fit well. So the best round
//! is then *polished* by a local search, which routes each small change from the routing before it.

use std::rc::Rc;

use icnplan_icn::{Design, Placement};
use rand::seq::IteratorRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::classes::Classes;
use super::placement::Refill;
use super::trim::trimmed;
use crate::planner::carriage::ArcPrices;
use crate::planner::demand::Mask;
use crate::planner::problem::Problem;
use crate::planner::relaxation::{Ascent, Node};
use crate::planner::routing::{Column, Master, Pricer, Routing};
use crate::planner::run::Run;
use crate::planner::settings::Thoroughness;
use crate::planner::tolerance;

/// An overload costs this many times as much as all arcs together, and a demand that is dropped this
/// many times as much again.
const PROHIBITIVE: f64 = 30.0;

pub(super) struct Negotiation<'a> {
    problem: &'a Problem<'a>,
    leaf: Node,
    /// By arc and outlet, with its own.
    prices: Vec<f64>,
    /// A price aims for no more than a multiple of itself and this.
    floor: f64,
    overload_price: f64,
    /// A routing is solved to within this much money.
    accuracy: f64,
    editions: usize,
    pub(super) work: usize,
}

/// A placement and its routing.
#[derive(Clone)]
pub(super) struct Trial<'a> {
    /// By tile and site.
    copies: Vec<Mask>,
    placement: Rc<Placement>,
    /// The placement's classes last, after any earlier ones that the routing has columns for.
    classes: Vec<Rc<Classes<'a>>>,
    routing: Routing,
    /// Its cost, where what does not fit has its price. It is infinite if forks are left.
    pub(super) value: f64,
}

impl Trial<'_> {
    /// With the closed arcs of up to this many clients open again. `None` if none has any.
    fn reopened(&self, most: usize, random: &mut ChaCha8Rng) -> Option<Self> {
        let (mut trial, count) = (self.clone(), random.random_range(1..=most));
        let closed = trial.routing.closed.iter_mut().filter(|arcs| !arcs.is_empty());
        let cleared = closed.sample(random, count).into_iter().map(Vec::clear).count();
        (cleared > 0).then_some(trial)
    }
}

impl<'a> Negotiation<'a> {
    /// Its routings need be no better than proving this gap calls for.
    pub(super) fn new(problem: &'a Problem, ascent: &Ascent, gap: f64) -> Self {
        let (charged, arcs) = (ascent.charges().arcs, problem.instance.arcs.len());
        let mut prices = charged.arcs.unwrap_or_else(|| problem.carriage.network.prices.clone());
        prices[arcs..].iter_mut().zip(charged.outlets).for_each(|(price, outlet)| *price = outlet);
        let floor = (ascent.best.bound / problem.demand.total).max(problem.least_distance());
        Self {
            problem,
            leaf: ascent.node().clone(),
            overload_price: PROHIBITIVE * (prices.iter().sum::<f64>() + floor),
            prices,
            floor,
            accuracy: problem.settings.routing_accuracy * gap * ascent.best.bound.max(0.0),
            editions: 0,
            work: 0,
        }
    }

    /// Submits each round's plan that is the best so far, and returns the best round.
    pub(super) fn settle(
        &mut self,
        copies: &[Mask],
        run: &mut Run,
        how: Thoroughness,
    ) -> Trial<'a> {
        let (problem, closed) = (self.problem, self.leaf.closed_arcs(self.problem));
        let sources = problem.sources_at(&self.leaf.open, &self.arc_prices(&self.prices), &closed);
        let fixed = self.leaf.copies.clone();
        let mut refill = Refill::new(problem, &self.leaf.open, copies, &fixed, sources);
        refill.improve(problem.settings.refill_sweeps, &run.poll());
        let mut best = None::<Trial>;
        for round in 1.. {
            let classes = self.classes(&refill);
            let mut pricer = Pricer::new(&classes.commodities);
            let penalty = PROHIBITIVE * self.overload_price;
            let routing = Routing::at_prices(&mut pricer, &self.prices, closed.clone(), penalty);
            let mut trial = self.trial(&refill, vec![classes.clone()], routing);
            self.route(&mut trial, best.as_ref().map_or(f64::INFINITY, |it| it.value), run);
            self.submit(&trial, run);
            let is_over = how.is_hasty && self.fits(&trial) || round == how.rounds || run.is_over();
            let goes_on = !is_over
                && (0..3).any(|_| {
                    self.prices = self.toward(&trial.routing, problem.settings.negotiation_pace);
                    let prices = self.arc_prices(&self.prices);
                    refill.measure(problem.sources_at(&self.leaf.open, &prices, &closed));
                    refill.improve(1, &run.poll());
                    refill.copies() != trial.copies
                });
            best = best.filter(|best| best.value <= trial.value).or(Some(trial));
            if !goes_on {
                break;
            }
        }
        self.work += refill.work;
        best.expect("there is a first round")
    }

    /// Searches on until it has long gained nothing, which is judged by the `work` of the whole search.
    pub(super) fn polish(&mut self, mut best: Trial<'a>, run: &mut Run, work: usize) -> Trial<'a> {
        let polish = self.problem.settings.polish;
        let patience =
            (polish.share * work as f64).max(polish.negotiations * self.work as f64) as usize;
        let (mut random, mut current) = (ChaCha8Rng::seed_from_u64(work as u64), best.clone());
        let mut deadline = self.work + patience;
        while self.work < deadline && !run.is_over() && !current.routing.master.is_stuck {
            self.work += 20_000;
            let reopened =
                random.random_bool(0.5).then(|| current.reopened(polish.reopened, &mut random));
            let changed = reopened.flatten().or_else(|| self.refilled(&current, &mut random));
            let Some(mut trial) = changed else { continue };
            let slack =
                -polish.temperature * random.random::<f64>().ln() * best.value.min(run.cost());
            self.route(&mut trial, current.value + slack, run);
            if trial.value < best.value - self.accuracy.max(tolerance::AUDIT * best.value) {
                self.submit(&trial, run);
                (best, deadline) = (trial.clone(), self.work + patience);
            }
            if trial.value < current.value + slack {
                current = trial;
            }
        }
        best
    }

    /// With one site refilled, at prices that are drawn near the routing's. `None` if none changes.
    fn refilled(&mut self, from: &Trial<'a>, random: &mut ChaCha8Rng) -> Option<Trial<'a>> {
        let (problem, sites) = (self.problem, &self.leaf.open);
        let mut prices =
            self.toward(&from.routing, problem.settings.negotiation_pace * random.random::<f64>());
        let mut noise = || (problem.settings.polish.noise * random.random_range(-1.0..1.0)).exp();
        prices.iter_mut().for_each(|price| *price *= noise());
        let sources = problem.sources_at(sites, &self.arc_prices(&prices), &from.routing.closed);
        let mut refill = Refill::new(problem, sites, &from.copies, &[], sources);
        let first = random.random_range(0..sites.len().max(1));
        let changed = (first..sites.len()).chain(0..first).find(|&site| refill.improve_site(site));
        self.work += refill.work;
        let (node, mut routing) =
            (problem.sites[sites[changed?]].router.index(), from.routing.clone());
        routing.master.void(|column| column.draws_on(node));
        let editions: Vec<_> = routing.master.shares().map(|share| share.column.edition).collect();
        let mut classes = from.classes.clone();
        classes.retain(|it| editions.contains(&it.commodities.edition));
        classes.push(self.classes(&refill));
        Some(self.trial(&refill, classes, routing))
    }

    fn classes(&mut self, refill: &Refill) -> Rc<Classes<'a>> {
        (self.editions, self.work) =
            (self.editions + 1, self.work + 40 * self.problem.demand.row_count);
        Rc::new(Classes::new(
            self.problem,
            &self.leaf.open,
            refill,
            self.overload_price,
            self.editions,
        ))
    }

    fn trial(&self, refill: &Refill, classes: Vec<Rc<Classes<'a>>>, routing: Routing) -> Trial<'a> {
        let mut placement = refill.placement();
        // A site that stores nothing may still be needed to split traffic.
        self.leaf.open.iter().for_each(|&site| placement.migrate(self.problem.sites[site].router));
        Trial {
            copies: refill.copies(),
            placement: placement.into(),
            classes,
            routing,
            value: f64::INFINITY,
        }
    }

    /// Solves a trial's routing, and closes its forks for as long as its value is below the cutoff.
    fn route(&mut self, trial: &mut Trial, cutoff: f64, run: &Run) {
        let (settings, classes) =
            (self.problem.settings, trial.classes[trial.classes.len() - 1].clone());
        let (commodities, mut pricer) = (&classes.commodities, Pricer::new(&classes.commodities));
        let spent = trial.placement.costs(self.problem.instance).total();
        let value = |master: &Master| {
            let bought = |&arc: &usize| commodities.capacities.cost(arc, master.loads[arc]);
            let bought = self.problem.carriage.narrow.iter().map(bought);
            spent + master.value().at(master.penalty) + bought.sum::<f64>()
        };
        // Twice what a pass has gained is about the most that is left to gain.
        let is_enough =
            |master: &Master, gains| gains <= self.accuracy.max((value(master) - cutoff) / 2.0);
        let mut solved = |mut routing: Routing| {
            routing.optimise(&mut pricer, settings.pricing_sweeps, is_enough, &run.poll());
            (value(&routing.master), routing)
        };
        let (mut least, mut routing) = solved(trial.routing.clone());
        trial.value = loop {
            let forks = routing.forks(commodities);
            if forks.is_empty() {
                break least;
            } else if least >= cutoff || routing.master.is_stuck || run.is_stopped() {
                break f64::INFINITY;
            }
            // Where closing many does harm it tries one, and then that one's other way.
            let batch = 1 + (settings.fork_batch * forks.len() as f64) as usize;
            let is_harmful = |next: &(f64, Routing), count: usize| {
                next.0 - least
                    > (self.accuracy * count as f64)
                        .max(settings.harmful_fork * (cutoff.min(run.cost()) - least).min(least))
            };
            let mut next = solved(routing.following(commodities, &forks[..batch.min(forks.len())]));
            if batch > 1 && is_harmful(&next, batch) {
                next = solved(routing.following(commodities, &forks[..1]));
            }
            if is_harmful(&next, 1) {
                let other = solved(routing.avoiding(&forks[0]));
                next = if other.0 < next.0 { other } else { next };
            }
            (least, routing) = next;
        };
        trial.routing = routing;
        self.work += pricer.work;
    }

    pub(super) fn fits(
        &self,
        Trial { routing: Routing { master, .. }, value, .. }: &Trial,
    ) -> bool {
        // Loads that have been taken off again leave a trace.
        let (problem, trace) = (self.problem, self.problem.demand.total * tolerance::CANCELLATION);
        let has_room =
            |&arc: &usize| problem.capacities.cost(arc, master.loads[arc] - trace).is_finite();
        value.is_finite()
            && master.value().unserved <= trace
            && problem.carriage.narrow.iter().all(has_room)
    }

    fn submit(&mut self, trial: &Trial, run: &mut Run) {
        let (problem, Trial { classes, routing, .. }) = (self.problem, trial);
        if !self.fits(trial) {
            if trial.value.is_finite() {
                run.submit_overloaded(&routing.master.loads);
            }
        } else if trial.value < run.cost() {
            let objects = |column: &Column| {
                let own = classes.iter().find(|it| it.commodities.edition == column.edition);
                own.map_or_else(Vec::new, |own| own.objects(column.client))
            };
            let flows = classes[0].commodities.flows(&routing.blend(&[]), objects);
            let design = Design::new((*trial.placement).clone(), flows);
            run.submit(trimmed(problem.instance, problem.variant, design));
            self.work += 1000 * problem.demand.row_count;
        }
    }

    /// By node: the rate that reaches it over an overloaded arc, which a cache there could save.
    pub(super) fn relief(&self, Trial { routing: Routing { master, .. }, .. }: &Trial) -> Vec<f64> {
        let Problem { instance, carriage, capacities, .. } = self.problem;
        let (network, mut relief) = (&carriage.network, vec![0.0; carriage.network.nodes]);
        let is_overloaded = |arc: usize| capacities.cost(arc, master.loads[arc]).is_infinite();
        for share in master.shares() {
            let column = &share.column;
            let overloaded =
                column.loads.iter().filter(|it| is_overloaded(it.0) && !network.is_outlet(it.0));
            for &(arc, rate) in overloaded {
                let exit = |&node: &usize| {
                    network.head(network.outbound(instance, node).find(|&arc| column.uses(arc))?)
                };
                std::iter::successors(network.head(arc), exit)
                    .for_each(|node| relief[node] += share.weight * rate);
            }
        }
        relief
    }

    /// The prices, moved this share of the way toward a routing's.
    fn toward(&self, routing: &Routing, pace: f64) -> Vec<f64> {
        let (carriage, mut prices) = (&self.problem.carriage, self.prices.clone());
        for &arc in &carriage.narrow {
            let link_price = prices[arc] - carriage.network.prices[arc];
            let reach = self.problem.settings.negotiation_reach * (link_price + self.floor);
            prices[arc] += pace * (routing.master.dual(arc).min(reach) - link_price);
        }
        prices
    }

    fn arc_prices(&self, prices: &[f64]) -> ArcPrices {
        ArcPrices {
            arcs: self.problem.carriage.has_narrow_links().then(|| prices.to_vec()),
            streams: None,
            outlets: prices[self.problem.instance.arcs.len()..].to_vec(),
        }
    }
}
