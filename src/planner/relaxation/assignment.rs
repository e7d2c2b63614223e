//! One client's assignment multipliers, and their subgradient.
//!
//! A multiplier is kept as a share of the distance from the demand's origin. Above that distance it
//! is of no use, and as a share it follows the link prices that change the distance. So a demand's
//! shortfall, times that share, counts as flow from its origin.

use super::momentum;
use crate::planner::problem::{Client, Lanes, Mask, Near, Problem, Sources, vectorised};

pub(super) struct Assignment {
    pub(super) sources: Sources,
    /// The arcs that the node closes to it.
    pub(super) closed: Vec<usize>,
    /// By row: the shares that gave the best bound, and the latest.
    pub(super) best: Vec<Lanes>,
    pub(super) trial: Vec<Lanes>,
    headings: Vec<Heading>,
    /// Under the one-arc rule, by arc: a weighted sum of the rates that it has requested.
    pub(super) flows: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Heading {
    /// The mean of recent shortfalls: one, less the number of sites that serve a demand.
    direction: Lanes,
    momentum: Lanes,
}

/// The sites that a relaxed solution opens, and what they store.
pub(super) struct Opened {
    pub(super) sites: Vec<usize>,
    /// For each of the node's sites, its rank in `sites`.
    pub(super) ranks: Vec<Option<usize>>,
    /// By tile and rank: the objects that are stored whole, and in part.
    pub(super) stored: Vec<[Mask; 2]>,
    /// By rank: how large that part is.
    pub(super) shares: Vec<f64>,
    /// Of all copies together.
    pub(super) size: f64,
}

/// Blends the subgradient at a relaxed solution into the direction.
pub(super) struct Turn<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) opened: &'a Opened,
    pub(super) blend: f64,
    pub(super) flow_weight: f64,
    pub(super) allows_relays: bool,
    pub(super) floor: f64,
    /// Whether the trial gave the best bound so far.
    pub(super) improved: bool,
}

pub(super) struct Sums {
    /// The direction's squared length, and its product with the subgradient.
    pub(super) length: f64,
    pub(super) agreement: f64,
    /// By arc. It is empty if no capacity can bind.
    pub(super) loads: Vec<f64>,
}

/// Who serves one client.
struct Service {
    /// The opened sites within its reach, by rank.
    near: Vec<Near>,
    /// The rate from each origin, and then from each of those sites.
    rates: Vec<Lanes>,
}

impl Heading {
    const STILL: Self = Self { direction: Lanes::ZERO, momentum: Lanes::ONE };
}

impl Assignment {
    pub(super) fn new(client: &Client) -> Self {
        let (rows, (sources, closed, flows)) = (client.rows.len(), Default::default());
        let (best, trial) = (vec![Lanes::ZERO; rows], vec![Lanes::ZERO; rows]);
        Self { sources, closed, best, trial, headings: vec![Heading::STILL; rows], flows }
    }

    pub(super) fn reset(&mut self, problem: &Problem, closed: Vec<usize>) {
        self.closed = closed;
        self.headings.fill(Heading::STILL);
        self.flows.clear();
        self.flows
            .resize(if problem.has_one_arc_rule() { problem.instance.arcs.len() } else { 0 }, 0.0);
    }
}

impl Turn<'_> {
    pub(super) fn all(&self, clients: &mut [Assignment]) -> Sums {
        let (problem, sites) = (self.problem, &self.opened.sites);
        let arcs = if problem.is_capacitated() { problem.network.prices.len() } else { 0 };
        let mut is_relay = vec![false; if arcs > 0 { problem.network.nodes } else { 0 }];
        if arcs > 0 && self.allows_relays {
            sites.iter().for_each(|&site| is_relay[problem.sites[site].router.index()] = true);
        }
        let parts = problem.workers.pieces(clients, |first, states| {
            let mut sums = Sums { length: 0.0, agreement: 0.0, loads: vec![0.0; arcs] };
            let mut service = Service {
                near: Vec::with_capacity(sites.len()),
                rates: Vec::with_capacity(sites.len() + 8),
            };
            for (client, state) in problem.clients[first..].iter().zip(states) {
                turn(self, client, state, &mut service, &mut sums);
                if arcs > 0 {
                    self.load(client, state, &service, &is_relay, &mut sums.loads);
                }
            }
            sums
        });
        let add = |mut sum: Sums, part: Sums| {
            sum.loads.iter_mut().zip(part.loads).for_each(|(sum, part)| *sum += part);
            Sums {
                length: sum.length + part.length,
                agreement: sum.agreement + part.agreement,
                ..sum
            }
        };
        parts.into_iter().fold(Sums { length: 0.0, agreement: 0.0, loads: vec![0.0; arcs] }, add)
    }

    fn load(
        &self,
        client: &Client,
        state: &mut Assignment,
        service: &Service,
        is_relay: &[bool],
        loads: &mut [f64],
    ) {
        let (problem, sources) = (self.problem, &state.sources);
        let sites = service
            .near
            .iter()
            .map(|near| problem.sites[self.opened.sites[near.site]].router.index());
        for (source, rates) in
            sources.origins.iter().map(|origin| origin.node).chain(sites).zip(&service.rates)
        {
            let rate = rates.sum();
            if rate == 0.0 {
                continue;
            }
            if let Some(outlet) = problem.network.outlet(source) {
                loads[outlet] += rate;
            }
            // The client itself requests the traffic only from the last relay on.
            let mut last_relay = source;
            sources.path(problem, client, source).for_each(|(tail, arc)| {
                loads[arc] += rate;
                last_relay = if is_relay[tail] { tail } else { last_relay };
            });
            if !state.flows.is_empty() {
                let requested = sources.path(problem, client, last_relay);
                requested.for_each(|(_, arc)| state.flows[arc] += self.flow_weight * rate);
            }
        }
    }
}

vectorised! {
    /// Moves each multiplier in proportion to its size plus `floor`, and returns what all demands
    /// pay at the new ones.
    pub(super) fn advance(client: &Client, state: &mut Assignment, step: f64, floor: f64) -> f64 {
        let nearest = state.sources.near.first().map_or(f64::INFINITY, |near| near.distance);
        let mut paid = Lanes::ZERO;
        for (index, (row, &rates)) in client.rows.iter().zip(&client.rates).enumerate() {
            let origin = state.sources.origins[row.origin as usize].distance;
            let per_distance = if origin > 0.0 { origin.recip() } else { 0.0 };
            let (from, heading) = (state.best[index], state.headings[index]);
            let scaling = (from + Lanes::all(floor * per_distance)) * heading.momentum;
            let moved = from + heading.direction * scaling * step;
            // A multiplier is of no use below the nearest site, and none is kept for no demand.
            let least = if nearest < origin { nearest * per_distance } else { 1.0 };
            let most = rates.if_above(Lanes::ZERO, Lanes::ONE, Lanes::ZERO);
            let share = moved.max(Lanes::all(least)).min(most);
            state.trial[index] = share;
            paid += rates * (share * origin);
        }
        paid.total()
    }

    fn turn(
        turn: &Turn,
        client: &Client,
        state: &mut Assignment,
        service: &mut Service,
        sums: &mut Sums,
    ) {
        let (opened, origins) = (turn.opened, &state.sources.origins);
        let (count, mut unseen) = (opened.sites.len(), state.sources.near.iter().peekable());
        let (mut length, mut agreement) = (Lanes::ZERO, Lanes::ZERO);
        service.near.clear();
        service.rates.clear();
        service.rates.resize(origins.len(), Lanes::ZERO);
        for (index, (row, &rates)) in client.rows.iter().zip(&client.rates).enumerate() {
            let (share, origin) = (state.trial[index], origins[row.origin as usize].distance);
            let multiplier = share * origin;
            let reach = std::hint::black_box(multiplier).largest();
            while let Some(near) = unseen.next_if(|near| near.distance < reach) {
                if let Some(rank) = opened.ranks[near.site] {
                    service.near.push(Near { site: rank, ..*near });
                    service.rates.push(Lanes::ZERO);
                }
            }
            let stored = &opened.stored[row.tile as usize * count..][..count];
            let mut shortfall = Lanes::ONE;
            for (near, served) in service.near.iter().zip(&mut service.rates[origins.len()..]) {
                if near.distance >= reach {
                    break;
                }
                let [whole, part] = stored[near.site];
                let copies =
                    Lanes::indicator(whole) + Lanes::indicator(part) * opened.shares[near.site];
                let serving = multiplier.if_above(Lanes::all(near.distance), copies, Lanes::ZERO);
                shortfall = shortfall - serving;
                *served += rates * serving;
            }
            service.rates[row.origin as usize] += rates * share * shortfall;

            let Heading { direction: old, momentum } = state.headings[index];
            let direction = old + (shortfall - old) * turn.blend;
            let momentum = momentum::next_lanes(momentum, old, direction);
            state.headings[index] = Heading { direction, momentum };
            // At the origin's distance the origin makes up any shortfall, so the multiplier stays.
            let from = if turn.improved { share } else { state.best[index] };
            let movable = Lanes::ONE.if_above(from, direction, direction.min(Lanes::ZERO));
            let velocity = movable * momentum * (from * origin + Lanes::all(turn.floor));
            length += rates * velocity * movable;
            agreement += rates * velocity * shortfall;
        }
        sums.length += length.total();
        sums.agreement += agreement.total();
        if turn.improved {
            std::mem::swap(&mut state.best, &mut state.trial);
        }
    }
}
