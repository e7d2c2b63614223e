//! A node's Lagrangian bound, raised by the volume algorithm (Barahona and Anbil, 2000).
//!
//! "Each demand is served once" is relaxed with a distance that the demand offers to pay, and the
//! budget with a markup on every price. Each site then has a worth of its own, and opening the best
//! ones gives a lower bound, whatever the offers and the markup.

use super::lanes::{Lanes, vectorised};
use super::node::Node;
use super::problem::{Near, Problem, Tile, among};
use super::score::{Score, add_gains, scores};

/// The weight of the latest subgradient in the direction.
const BLEND: f64 = 0.08;

/// How much faster the markup moves than an offer does, each in proportion to its size.
const MARKUP_PACE: f64 = 2.5;

/// The share of the way to the target that the first step aims to go.
const FIRST_BOLDNESS: f64 = 0.1;

/// The multipliers, which a node hands to its children.
#[derive(Clone)]
pub(in crate::planner) struct Multipliers {
    /// By tile and row.
    offers: Vec<Vec<Lanes>>,
    /// What a unit of money spent on migration or storage counts as: 1 or more.
    pub(super) markup: f64,
}

impl Multipliers {
    /// Each demand offers the distance within which it could expect an open site.
    pub(super) fn guess(problem: &Problem, root: Option<&Node>) -> Self {
        let rank = problem.sites.len() / root.map_or(1, |root| root.most.max(1));
        let offers = |tile: &Tile| {
            let reach = |client: usize| {
                problem.near[client].get(rank).map_or(f64::INFINITY, |near| near.distance)
            };
            tile.rows.iter().map(|row| row.origin.min(Lanes::all(reach(row.client)))).collect()
        };
        Self { offers: problem.tiles.iter().map(offers).collect(), markup: 1.0 }
    }

    fn typical_offer(&self, problem: &Problem) -> f64 {
        let rows = problem
            .tiles
            .iter()
            .zip(&self.offers)
            .flat_map(|(tile, offers)| tile.rows.iter().zip(offers));
        let offered: f64 = rows.map(|(row, &offer)| (row.rate * offer).sum()).sum();
        offered.max(0.01 * problem.uncached_cost) / problem.total_demand
    }
}

/// The relaxation's optimum at one set of multipliers.
#[derive(Default)]
pub(super) struct Relaxed {
    pub(super) bound: f64,
    pub(super) markup: f64,
    /// For each of the node's sites: what opening it takes off the bound.
    pub(super) worth: Vec<f64>,
    /// The node's open sites and then its undecided ones, the best first, as positions.
    pub(super) ranking: Vec<usize>,
    /// How many of those are opened.
    pub(super) opened: usize,
}

pub(super) struct Ascent<'a> {
    problem: &'a Problem,
    node: &'a Node,
    pub(super) sites: Vec<usize>,
    near: Vec<Vec<Near>>,
    budget: f64,
    tiles: Vec<TileState>,
    pub(super) best: Relaxed,
    /// How often each site has been opened lately, which tends to its value in the LP relaxation.
    pub(super) openness: Vec<f64>,
    /// The mean of recent spending over the budget.
    overspend: f64,
    /// The means of recent spending on storage, and of its distance from the budget.
    pub(super) storage_spend: f64,
    misspend: f64,
    /// The squared length of the direction in the offers.
    length: f64,
    /// The share of the way to the target that a step aims to go.
    boldness: f64,
    /// A rare object's offer is many times a popular one's, so each moves at a pace of its own
    /// size plus this.
    least_pace: f64,
    failures: u32,
    steps: u32,
}

struct TileState {
    /// The offers that gave the best bound.
    best: Vec<Lanes>,
    trial: Vec<Lanes>,
    /// The mean of recent shortfalls: one, less the number of sites that serve a demand.
    direction: Vec<Lanes>,
    /// What all demands offer at `trial`.
    offered: f64,
}

impl<'a> Ascent<'a> {
    pub(super) fn start(problem: &'a Problem, node: &'a Node, from: &Multipliers) -> Self {
        let state = |offers: &Vec<Lanes>| TileState {
            best: offers.clone(),
            trial: offers.clone(),
            direction: vec![Lanes::ZERO; offers.len()],
            offered: 0.0,
        };
        let sites = node.sites();
        let mut ascent = Self {
            problem,
            node,
            near: problem.near_among(&sites),
            budget: node.usable_budget(problem),
            tiles: from.offers.iter().map(state).collect(),
            best: Relaxed { bound: f64::NEG_INFINITY, markup: from.markup, ..Relaxed::default() },
            openness: vec![0.0; sites.len()],
            sites,
            overspend: 0.0,
            storage_spend: 0.0,
            misspend: 0.0,
            length: 0.0,
            boldness: FIRST_BOLDNESS,
            least_pace: 0.3 * from.typical_offer(problem),
            failures: 0,
            steps: 0,
        };
        ascent.try_at(0.0, from.markup);
        ascent
    }

    /// Takes one step, sized to reach `target` if the bound were linear.
    pub(super) fn step(&mut self, target: f64) {
        let Relaxed { bound, markup, .. } = self.best;
        let overspend = if markup > 1.0 { self.overspend } else { self.overspend.max(0.0) };
        // An overspend is measured against the money that the markup steers. Against the whole
        // budget it would look too small to act on when routers take nearly all of that.

        let stake = self.storage_spend + self.misspend;
        let pace = if stake > 0.0 { MARKUP_PACE * markup / stake } else { 0.0 };
        let stride =
            self.boldness * (target - bound) / (self.length + pace * overspend * overspend);
        if stride.is_finite() {
            self.try_at(
                stride,
                (markup + stride * pace * overspend).clamp((markup / 2.0).max(1.0), markup * 2.0),
            );
        }
    }

    /// The sites that the best bound opens.
    pub(super) fn opened(&self) -> Vec<usize> {
        self.best.ranking[..self.best.opened].iter().map(|&position| self.sites[position]).collect()
    }

    pub(super) fn into_multipliers(self) -> Multipliers {
        Multipliers {
            offers: self.tiles.into_iter().map(|tile| tile.best).collect(),
            markup: self.best.markup,
        }
    }

    fn try_at(&mut self, stride: f64, markup: f64) {
        let (problem, near) = (self.problem, &self.near);
        let (price, least_pace) = (markup * problem.storage_price, self.least_pace);
        let scores = scores(problem, &self.sites, near, price, &mut self.tiles, |tile, state| {
            move_offers(tile, state, near, stride, least_pace);
            &state.trial
        });
        let relaxed = self.choose(&scores, markup);
        let improved = relaxed.bound > self.best.bound;
        let agreement = self.turn(&relaxed, &scores, improved);
        if improved {
            self.best = relaxed;
            self.failures = 0;
            if agreement >= 0.0 {
                self.boldness = (self.boldness * 1.2).min(2.0);
            }
        } else {
            self.failures += 1;
            if self.failures.is_multiple_of(2) {
                self.boldness *= 0.66;
            }
        }
    }

    /// Opens the best sites that the node allows.
    fn choose(&self, scores: &[Score], markup: f64) -> Relaxed {
        let (node, price) = (self.node, |site: usize| self.problem.sites[site].price);
        let worth: Vec<_> = scores
            .iter()
            .zip(&self.sites)
            .map(|(score, &site)| score.saving - markup * price(site))
            .collect();
        let mut ranking: Vec<_> = (0..worth.len()).collect();
        let undecided = &mut ranking[node.open.len()..];
        let paying = undecided.iter().filter(|&&position| worth[position] > 0.0).count();
        let opened = (node.open.len() + paying).clamp(node.fewest, node.most);
        // Only the order at the margin matters.
        let better =
            |one: &usize, other: &usize| worth[*other].total_cmp(&worth[*one]).then(one.cmp(other));
        let margin = opened - node.open.len();
        if margin < undecided.len() {
            undecided.select_nth_unstable_by(margin, better);
        }
        undecided[..margin].sort_unstable_by(better);
        let offered: f64 = self.tiles.iter().map(|tile| tile.offered).sum();
        let earned: f64 = ranking[..opened].iter().map(|&position| worth[position]).sum();
        let lent = (markup - 1.0) * self.budget;
        // Large terms cancel here, so the bound gives up more than their rounding can have gained.
        let rounding = 1e-13 * (offered + earned.abs() + lent);
        Relaxed { bound: offered - earned - lent - rounding, markup, worth, ranking, opened }
    }

    /// Blends a trial's subgradient into the direction, and returns how far the two agreed.
    fn turn(&mut self, relaxed: &Relaxed, scores: &[Score], improved: bool) -> f64 {
        let (problem, opened) = (self.problem, &relaxed.ranking[..relaxed.opened]);
        self.steps += 1;
        let blend = f64::from(self.steps).recip().max(BLEND);
        let least_pace = self.least_pace;
        let near = among(&self.near, self.sites.len(), opened);
        let scores: Vec<_> = opened.iter().map(|&position| scores[position]).collect();
        let parts = problem.tasks(&mut self.tiles, |tiles, states| {
            let mut turn = Turn {
                near: &near,
                scores: &scores,
                blend,
                least_pace,
                improved,
                stored: vec![Lanes::ZERO; scores.len()],
                sums: [Lanes::ZERO; 3],
            };
            tiles.iter().zip(states).for_each(|(tile, state)| turn_tile(&mut turn, tile, state));
            turn.sums.map(Lanes::sum)
        });
        let [size, length, agreement] =
            [0, 1, 2].map(|index| parts.iter().map(|part| part[index]).sum::<f64>());
        let migration: f64 =
            opened.iter().map(|&position| problem.sites[self.sites[position]].price).sum();
        let overspend = migration + size * problem.storage_price - self.budget;
        self.overspend += blend * (overspend - self.overspend);
        self.misspend += blend * (overspend.abs() - self.misspend);
        self.storage_spend += blend * (size * problem.storage_price - self.storage_spend);
        self.length = length;

        self.openness.iter_mut().for_each(|openness| *openness *= 1.0 - blend);
        opened.iter().for_each(|&position| self.openness[position] += blend);
        agreement
    }
}

/// One task's share of [`Ascent::turn`].
struct Turn<'a> {
    /// The lists and the scores of the opened sites.
    near: &'a [Vec<Near>],
    scores: &'a [Score],
    blend: f64,
    least_pace: f64,
    improved: bool,
    stored: Vec<Lanes>,
    /// The size stored, the direction's squared length, and its product with the subgradient.
    sums: [Lanes; 3],
}

/// An offer is of no use below the nearest site or above the origin.
#[inline(always)]
fn useful_offers(origin: Lanes, near: &[Near]) -> (Lanes, Lanes) {
    (origin.min(Lanes::all(near.first().map_or(f64::INFINITY, |near| near.distance))), origin)
}

vectorised! {
    fn move_offers(tile: &Tile, state: &mut TileState, near: &[Vec<Near>], stride: f64, least_pace: f64) {
        let mut offered = Lanes::ZERO;
        for (index, row) in tile.rows.iter().enumerate() {
            let ((least, most), from) = (useful_offers(row.origin, &near[row.client]), state.best[index]);
            let pace = (from + Lanes::all(least_pace)) * Lanes::all(stride);
let offer = (from + state.direction[index] * pace).max(least).min(most);
            state.trial[index] = offer;
            offered += row.rate * offer;
        }
        state.offered = offered.sum();
    }

    fn turn_tile(turn: &mut Turn, tile: &Tile, state: &mut TileState) {
        let [mut size, mut length, mut agreement] = turn.sums;
        turn.stored.fill(Lanes::ZERO);
        add_gains(tile, &state.trial, turn.near, &mut turn.stored);
        for (gain, score) in turn.stored.iter_mut().zip(turn.scores) {
            *gain = score.stored(*gain, tile.sizes);
            size += *gain * tile.sizes;
        }
        for (index, row) in tile.rows.iter().enumerate() {
            let (offer, mut shortfall) = (state.trial[index], Lanes::ONE);
            let reach = offer.largest();
            for near in turn.near[row.client].iter().take_while(|near| near.distance < reach) {
                shortfall = offer.if_above(Lanes::all(near.distance), shortfall - turn.stored[near.site], shortfall);
            }
            let old = state.direction[index];
            let new = old + (shortfall - old) * Lanes::all(turn.blend);
            state.direction[index] = new;
            // At the origin's distance the origin makes up any shortfall, so the offer stays.
            let from = if turn.improved { offer } else { state.best[index] };
            let movable = row.origin.if_above(from, new, new.min(Lanes::ZERO));
            let weighted = row.rate * movable * (from + Lanes::all(turn.least_pace));
length += weighted * movable;
agreement += weighted * shortfall;
        }
        if turn.improved {
            std::mem::swap(&mut state.best, &mut state.trial);
        }
        turn.sums = [size, length, agreement];
    }
}
