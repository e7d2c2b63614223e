//! What the links cost, kept up to date as streams change. A change is tried before it is made.

use std::ops::Range;

use icnplan_icn::internal::Factors;
use icnplan_icn::{ArcId, MaxLoad};

use super::ladder::{Ladder, Softness};
use super::tariff::Tariff;
use crate::planner::carriage::Igp;
use crate::planner::demand::{Lanes, WIDTH, vectorised};
use crate::planner::problem::Problem;

pub(super) struct Links<'a> {
    problem: &'a Problem<'a>,
    igp: &'a Igp,
    /// By stream.
    columns: Vec<Column>,
    arcs: Vec<Arc>,
    /// By slot and demand. An arc has a slot for its load with no failure, and one for what each of
    /// its detours adds.
    loads: Vec<f64>,
    /// The same: what is being tried.
    changes: Vec<f64>,
    /// The arcs that it changes.
    touched: Vec<usize>,
    /// By offer: its ladder, and where its arcs are among those that can be full.
    ladders: Vec<(Ladder<'a>, [Option<usize>; 2])>,
    pub(super) softness: Softness,
    /// Within a schedule, it takes the place of the instance's prices.
    pub(super) tariff: Option<Tariff>,
    /// The price of capacity that cannot be had.
    pub(super) penalty: f64,
    pub(super) work: usize,
}

/// Each slot that a stream changes with its share, and the arcs of those.
type Column = (Box<[(u32, f32)]>, Box<[u32]>);

struct Arc {
    id: usize,
    offer: Option<usize>,
    slots: Range<usize>,
    /// The capacity that it needs, and what it would with the changes.
    need: f64,
    tried: Option<f64>,
}

impl<'a> Links<'a> {
    pub(super) fn new(problem: &'a Problem, igp: &'a Igp) -> Self {
        let mut columns = vec![(Vec::new(), Vec::new()); igp.footprints.prices.len()];
        let (mut arcs, mut first) = (Vec::new(), 0);
        for (position, loads) in (0..).zip(&igp.footprints.arcs) {
            let rows = [&loads.intact].into_iter().chain(loads.detours.iter().map(|it| &it.1));
            for (slot, terms) in (first as u32..).zip(rows) {
                for &(stream, share) in terms {
                    let (slots, arcs) = &mut columns[stream as usize];
                    slots.push((slot, share as f32));
                    arcs.extend((arcs.last() != Some(&position)).then_some(position));
                }
            }
            let padded = if igp.factors.len() == 1 {
                loads.detours.len().next_multiple_of(WIDTH)
            } else {
                loads.detours.len()
            };
            arcs.push(Arc {
                id: loads.arc.index(),
                offer: problem.instance.offer_of(loads.arc),
                slots: first..first + 1 + padded,
                need: 0.0,
                tried: None,
            });
            first += 1 + padded;
        }
        let columns =
            columns.into_iter().map(|(slots, arcs)| (slots.into(), arcs.into())).collect();
        let (loads, changes) = (Vec::new(), vec![0.0; first * igp.factors.len()]);
        let (instance, most_need) =
            (problem.instance, Factors::most_need(problem.instance, problem.variant.contents));
        let position =
            |arc: &ArcId| igp.footprints.arcs.binary_search_by_key(arc, |it| it.arc).ok();
        let ladder = |offer| {
            (
                Ladder::new(instance, offer, most_need),
                [0, 1].map(|way| position(offer.arcs.get(way)?)),
            )
        };
        Self {
            ladders: instance.offers().iter().map(ladder).collect(),
            softness: Softness::NONE,
            tariff: None,
            problem,
            igp,
            columns,
            arcs,
            loads,
            changes,
            touched: Vec::new(),
            penalty: 0.0,
            work: 0,
        }
    }

    pub(super) fn charge(&mut self, tariff: Tariff) {
        for ((ladder, _), rungs) in self.ladders.iter_mut().zip(&tariff.rungs) {
            ladder.reprice(self.problem.instance, rungs, tariff.dearest);
        }
        self.tariff = Some(tariff);
    }

    /// Starts again with all traffic unsteered.
    pub(super) fn reset(&mut self) {
        let (footprints, demands) = (&self.igp.footprints, self.igp.factors.len());
        self.loads = vec![f64::NEG_INFINITY; self.changes.len()];
        for (arc, loads) in self.arcs.iter_mut().zip(&footprints.arcs) {
            self.loads[arc.slots.start * demands..][..(1 + loads.detours.len()) * demands]
                .fill(0.0);
            arc.need = 0.0;
        }
        for (position, client) in footprints.clients.iter().enumerate() {
            self.add(footprints.stream(position, None), position, client.rate());
        }
        self.change();
        self.keep();
    }

    /// Tries a change in the rate of a stream, whose peaks are those of this client of the footprints.
    #[inline]
    pub(super) fn add(&mut self, stream: usize, client: usize, rate: f64) {
        let ((slots, arcs), factors) = (&self.columns[stream], &self.igp.factors);
        if let [only] = &factors[..] {
            let rate = rate * only[client];
            slots
                .iter()
                .for_each(|&(slot, share)| self.changes[slot as usize] += rate * f64::from(share));
        } else {
            let rates: Vec<_> = factors.iter().map(|factors| rate * factors[client]).collect();
            add_at_peaks(slots, &rates, &mut self.changes);
        }
        for arc in arcs.iter().map(|&arc| arc as usize) {
            if self.arcs[arc].tried.replace(0.0).is_none() {
                self.touched.push(arc);
            }
        }
        self.work += 20 + slots.len() * (1 + factors.len() / 4);
    }

    /// What the changes that are being tried would add to the cost.
    pub(super) fn change(&mut self) -> f64 {
        find_needs(self, self.problem.instance.max_load);
        let is_changed =
            |&at: &usize| self.arcs[at].tried.is_some_and(|tried| tried != self.arcs[at].need);
        let changed = self
            .touched
            .iter()
            .copied()
            .filter(is_changed)
            .filter(|&at| self.first_of_link(at, is_changed));
        changed
            .map(|at| {
                self.cost_of(at, |arc| arc.tried.unwrap_or(arc.need))
                    - self.cost_of(at, |arc| arc.need)
            })
            .sum()
    }

    /// Whether no earlier arc that counts shares its modules.
    #[inline]
    fn first_of_link(&self, at: usize, counts: impl Fn(&usize) -> bool) -> bool {
        self.arcs[at].offer.is_none_or(|offer| {
            self.ladders[offer].1.into_iter().flatten().find(counts) == Some(at)
        })
    }

    pub(super) fn keep(&mut self) {
        let demands = self.igp.factors.len();
        for &arc in &self.touched {
            let Arc { slots, need, tried, .. } = &mut self.arcs[arc];
            let slots = slots.start * demands..slots.end * demands;
            self.loads[slots.clone()]
                .iter_mut()
                .zip(&self.changes[slots])
                .for_each(|(load, by)| *load += by);
            *need = tried.unwrap_or(*need);
        }
        self.discard();
    }

    pub(super) fn discard(&mut self) {
        let demands = self.igp.factors.len();
        for arc in self.touched.drain(..) {
            let Arc { slots, tried, .. } = &mut self.arcs[arc];
            self.changes[slots.start * demands..slots.end * demands].fill(0.0);
            (*tried, self.work) = (None, self.work + 10 + slots.len() * demands / 3);
        }
    }

    pub(super) fn cost(&self) -> f64 {
        let links = (0..self.arcs.len()).filter(|&at| self.first_of_link(at, |_| true));
        links.map(|at| self.cost_of(at, |arc| arc.need)).sum()
    }

    /// Whether all that is needed can be had.
    pub(super) fn fit(&self) -> bool {
        let capacities = &self.problem.capacities;
        self.arcs.iter().all(|arc| {
            !capacities.purchases[arc.id].is_empty()
                || capacities.holds(arc.id, arc.need - self.dust())
        })
    }

    /// That of an arc, or of both that share its modules.
    #[inline]
    fn cost_of(&self, at: usize, need: impl Fn(&Arc) -> f64) -> f64 {
        let (arc, capacities, need) =
            (&self.arcs[at], &self.problem.capacities, |arc| need(arc) - self.dust());
        if let Some((ladder, arcs)) = arc.offer.map(|offer| &self.ladders[offer]) {
            return ladder.cost(
                self.problem.instance,
                arcs.map(|at| at.map_or(0.0, |at| need(&self.arcs[at]))),
                self.softness,
            );
        }
        let price = match self.tariff.as_ref().filter(|_| capacities.is_upgradable(arc.id)) {
            Some(tariff) => {
                capacities.upgrade_prices[arc.id] * tariff.arcs[arc.id].excess(need(arc))
            }
            None => capacities.cost(arc.id, need(arc)),
        };
        if price.is_finite() {
            price
        } else {
            self.penalty * (need(arc) - capacities.amounts[arc.id])
        }
    }

    /// The sums have gathered rounding, which an arc with no capacity must not be charged for.
    #[inline]
    fn dust(&self) -> f64 {
        crate::planner::tolerance::DUST * self.problem.demand.total
    }
}

vectorised! {
    fn add_at_peaks(slots: &[(u32, f32)], rates: &[f64], changes: &mut [f64]) {
        for &(slot, share) in slots {
            let changes = &mut changes[slot as usize * rates.len()..][..rates.len()];
            for (change, rate) in changes.iter_mut().zip(rates) {
                *change += rate * f64::from(share);
            }
        }
    }

    fn find_needs(links: &mut Links, max_load: MaxLoad) {
        let demands = links.igp.factors.len();
        let [normal, failed] = [max_load.normal, max_load.failed].map(f64::recip);
        let larger = |one: f64, other: f64| if one > other { one } else { other };
        let need = |intact: f64, detour: f64| larger(intact * normal, (intact + detour) * failed);
        let mut most = vec![0.0; if demands > 1 { demands } else { 0 }];
        for &arc in &links.touched {
            let Arc { slots, tried, .. } = &mut links.arcs[arc];
            let slots = slots.start * demands..slots.end * demands;
            let (intact, loads) = links.loads[slots.clone()].split_at(demands);
            let (change, changes) = links.changes[slots].split_at(demands);
            *tried = Some(if demands == 1 {
                let pairs = loads.as_chunks().0.iter().zip(changes.as_chunks().0);
                let sums = pairs.map(|(&load, &change)| Lanes(load) + Lanes(change));
                let most = sums.fold(Lanes::all(f64::NEG_INFINITY), Lanes::max);
                need(intact[0] + change[0], most.largest())
            } else {
                most.fill(f64::NEG_INFINITY);
                let failures = loads.chunks_exact(demands).zip(changes.chunks_exact(demands));
                for (loads, changes) in failures {
                    for (most, (load, change)) in most.iter_mut().zip(loads.iter().zip(changes)) {
                        *most = larger(*most, load + change);
                    }
                }
                (0..demands).map(|at| need(intact[at] + change[at], most[at])).fold(0.0, larger)
            });
        }
    }
}
