//! The best blend of each client's columns, by the primal simplex method with generalised upper
//! bounds (Dantzig and Van Slyke, 1967).
//!
//! Each client has a *key* column, which takes the weight that its *extra* ones leave. An arc's load
//! is below its capacity, and its dual is zero; or above it, at its upgrade price; or *tight*. There
//! are as many extras as tight arcs, so the working basis is small.

use std::sync::Arc;

use super::Commodities;
use super::inverse::Inverse;
use super::pricing::{Column, Value, sparse};
use crate::planner::capacity::Capacities;

/// A change this small, beside the terms that it is the sum of, is rounding error.
const NOISE: f64 = 1e-9;
/// How far the ratio test may overstep a limit, as a share of it, to find a larger pivot.
const OVERSTEP: f64 = 1e-11;

#[derive(Clone)]
pub(crate) struct Share {
    pub(crate) column: Arc<Column>,
    pub(crate) weight: f64,
}

/// Arcs that have a capacity, in order, each with a rate.
type Rates = Arc<[(usize, f64)]>;

#[derive(Clone)]
pub(crate) struct Master {
    capacities: Arc<Capacities>,
    /// What a unit of unserved rate costs.
    pub(crate) penalty: f64,
    /// By client.
    keys: Vec<Share>,
    /// Each with its loads less its key's, which on the tight arcs is its column of the basis.
    extras: Vec<(Share, Rates)>,
    tight: Vec<usize>,
    inverse: Inverse,
    pivots: usize,
    /// By arc, as are the next four.
    states: Vec<State>,
    pub(crate) loads: Vec<f64>,
    own_prices: Vec<f64>,
    duals: Vec<f64>,
    /// An arc's own price and its dual together.
    pub(crate) prices: Vec<f64>,
    /// Set if rounding has made the basis singular. The blend still fits, but cannot change.
    pub(crate) is_stuck: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Below,
    /// At this row of the basis.
    Tight(usize),
    Above,
}

enum Entering {
    Column(Arc<Column>),
    /// The tight arc at this row goes into this state.
    Slack(usize, State),
}

#[derive(Clone, Copy)]
enum Leaving {
    Key(usize),
    Extra(usize),
    /// The arc becomes tight.
    Slack(usize),
}

/// How weights and loads change with each unit of what enters.
struct Direction {
    /// By client.
    keys: Vec<f64>,
    extras: Vec<f64>,
    /// By arc: its change, and the size of the terms in that.
    loads: Vec<[f64; 2]>,
}

impl Master {
    /// With one column for each client.
    pub(super) fn new(
        commodities: &Commodities,
        columns: impl Iterator<Item = Column>,
        penalty: f64,
    ) -> Self {
        let keys: Vec<_> = columns.map(|it| Share { column: Arc::new(it), weight: 1.0 }).collect();
        let (capacities, own_prices) = (commodities.capacities.clone(), commodities.prices.clone());
        let mut loads = vec![0.0; own_prices.len()];
        keys.iter().flat_map(|key| &key.column.loads).for_each(|&(arc, rate)| loads[arc] += rate);
        let state = |(load, amount)| if load > amount { State::Above } else { State::Below };
        let states: Vec<_> = loads.iter().zip(&capacities.amounts).map(state).collect();
        let dual = |(&state, &price)| if state == State::Above { price } else { 0.0 };
        let duals: Vec<_> = states.iter().zip(&capacities.upgrade_prices).map(dual).collect();
        let prices = own_prices.iter().zip(&duals).map(|(own, dual)| own + dual).collect();
        let (capacities, (extras, tight, inverse, pivots, is_stuck)) =
            (Arc::new(capacities), Default::default());
        Self {
            capacities,
            penalty,
            keys,
            extras,
            tight,
            inverse,
            pivots,
            states,
            loads,
            own_prices,
            duals,
            prices,
            is_stuck,
        }
    }

    pub(crate) fn shares(&self) -> impl Iterator<Item = &Share> {
        self.keys.iter().chain(self.extras.iter().map(|extra| &extra.0))
    }

    pub(crate) fn value(&self) -> Value {
        Value::of(self.shares())
    }

    /// What a client pays for its present columns, which is the same for each.
    pub(super) fn paid(&self, client: usize) -> f64 {
        let Column { value, loads, .. } = &*self.keys[client].column;
        value.at(self.penalty) + loads.iter().map(|&(arc, rate)| self.dual(arc) * rate).sum::<f64>()
    }

    /// An arc's price on top of its own.
    pub(crate) fn dual(&self, arc: usize) -> f64 {
        self.duals[arc].max(0.0).min(self.capacities.upgrade_prices[arc])
    }

    /// The tight arcs with their duals, if only the unserved rate counted.
    pub(crate) fn unserved_duals(&self) -> Vec<(usize, f64)> {
        let saving = |(it, _): &(Share, _)| {
            self.key_of(&it.column).value.unserved - it.column.value.unserved
        };
        let duals = self.inverse.combine(self.extras.iter().map(saving));
        self.tight.iter().copied().zip(duals).filter(|_| !self.is_stuck).collect()
    }

    pub(crate) fn set_penalty(&mut self, penalty: f64) {
        self.penalty = penalty;
        self.correct_duals();
        self.free_arcs();
    }

    /// Closes an arc to the columns that are still to come.
    pub(crate) fn close(&mut self, arc: usize) {
        (self.own_prices[arc], self.prices[arc]) = (f64::INFINITY, f64::INFINITY);
    }

    /// Makes the columns that are no longer allowed serve nothing, so that pivots drive them out.
    pub(crate) fn void(&mut self, is_banned: impl Fn(&Column) -> bool) {
        let shares = self.keys.iter_mut().chain(self.extras.iter_mut().map(|extra| &mut extra.0));
        shares
            .filter(|it| is_banned(&it.column))
            .for_each(|it| it.column = Arc::new(it.column.voided()));
        self.set_penalty(self.penalty);
    }

    /// Returns about how many nanoseconds it took.
    pub(super) fn add(&mut self, column: Column) -> usize {
        let before = self.pivots;
        self.pivot(Entering::Column(Arc::new(column)));
        self.free_arcs();
        (self.pivots - before)
            * (1000 + 2 * self.loads.len() + self.tight.len() * (50 + self.tight.len() / 2))
    }

    fn key_of(&self, column: &Column) -> &Column {
        &self.keys[column.client].column
    }

    /// A column's loads less its key's.
    fn difference(&self, column: &Column) -> Rates {
        let mut rates = vec![0.0; self.loads.len()];
        column.loads.iter().for_each(|&(arc, rate)| rates[arc] = rate);
        self.key_of(column).loads.iter().for_each(|&(arc, rate)| rates[arc] -= rate);
        let mut rates = sparse(&rates);
        rates.retain(|&(arc, _)| self.capacities.amounts[arc].is_finite());
        rates.into()
    }

    fn reduced_cost(&self, column: &Column, difference: &[(usize, f64)]) -> f64 {
        let (own, key) = (column.value, self.key_of(column).value);
        let value = Value { unserved: own.unserved - key.unserved, cost: own.cost - key.cost };
        value.at(self.penalty)
            + difference.iter().map(|&(arc, rate)| self.duals[arc] * rate).sum::<f64>()
    }

    /// By row of the basis.
    fn on_tight_arcs(&self, rates: &[(usize, f64)]) -> Vec<(usize, f64)> {
        let row = |&(arc, rate): &(usize, f64)| match self.states[arc] {
            State::Tight(row) => Some((row, rate)),
            _ => None,
        };
        rates.iter().filter_map(row).collect()
    }

    /// Makes the tight arcs' duals those at which every extra costs what its key does.
    fn correct_duals(&mut self) {
        self.tight.iter().for_each(|&arc| self.duals[arc] = 0.0);
        let errors =
            self.extras.iter().map(|(it, difference)| -self.reduced_cost(&it.column, difference));
        let duals = self.inverse.combine(errors);
        self.tight.iter().zip(duals).for_each(|(&arc, dual)| self.duals[arc] = dual);
    }

    /// Frees the arcs whose duals are negative or above their upgrade prices, and sets the prices.
    fn free_arcs(&mut self) {
        // Rounding could make it cycle.
        for _ in 0..4 * self.tight.len() {
            let excess = |row: usize| {
                let (dual, most) =
                    (self.duals[self.tight[row]], self.capacities.upgrade_prices[self.tight[row]]);
                if dual < 0.0 {
                    (-dual, row, State::Below)
                } else {
                    (dual - most, row, State::Above)
                }
            };
            let worst =
                (0..self.tight.len()).map(excess).max_by(|one, other| one.0.total_cmp(&other.0));
            match worst.filter(|it| it.0 > 1e-14 * self.penalty && !self.is_stuck) {
                Some((_, row, state)) => self.pivot(Entering::Slack(row, state)),
                None => break,
            }
        }
        for row in 0..self.tight.len() {
            let arc = self.tight[row];
            self.prices[arc] = self.own_prices[arc] + self.dual(arc);
        }
    }

    fn pivot(&mut self, entering: Entering) {
        let (rates, reduced_cost, client) = match &entering {
            Entering::Column(column) => {
                let difference = self.difference(column);
                let reduced_cost = self.reduced_cost(column, &difference);
                (difference, reduced_cost, Some(column.client))
            }
            &Entering::Slack(row, state) => {
                let (arc, sign) = (self.tight[row], if state == State::Below { 1.0 } else { -1.0 });
                let bound =
                    if state == State::Below { 0.0 } else { self.capacities.upgrade_prices[arc] };
                (Rates::from([(arc, sign)]), sign * (self.duals[arc] - bound), None)
            }
        };
        let direction = self.direction(&rates, client);
        let Some((leaving, step)) = self.ratio_test(&direction) else {
            self.is_stuck = true;
            return;
        };
        self.pivots += 1;
        self.keys
            .iter_mut()
            .zip(&direction.keys)
            .for_each(|(it, change)| it.weight += step * change);
        self.extras
            .iter_mut()
            .zip(&direction.extras)
            .for_each(|(it, change)| it.0.weight += step * change);
        self.loads
            .iter_mut()
            .zip(&direction.loads)
            .for_each(|(it, change)| *it += step * change[0]);

        let mut weights: Vec<_> = direction.extras.iter().map(|change| -change).collect();
        let position = match leaving {
            Leaving::Extra(position) => position,
            Leaving::Slack(arc) => {
                weights.push(direction.loads[arc][0]);
                self.tighten(arc)
            }
            Leaving::Key(client) => match (self.hand_on_key(client), &entering) {
                (Some(position), _) => {
                    weights[position] = -direction.keys[client];
                    position
                }
                (None, Entering::Column(column)) => {
                    return self.keys[client] = Share { column: column.clone(), weight: step };
                }
                (None, Entering::Slack(..)) => unreachable!("only its extras move a key"),
            },
        };
        self.inverse.replace(position, &weights);
        let changes = self.tight.iter().zip(self.inverse.row(position));
        changes.for_each(|(&arc, entry)| self.duals[arc] -= reduced_cost * entry);
        self.enter(entering, position, step);
        if self.pivots.is_multiple_of(64 << self.tight.len().div_ceil(64).min(4)) {
            self.invert();
        }
    }

    /// Gives an arc a row of the basis, and returns the position of its slack.
    fn tighten(&mut self, arc: usize) -> usize {
        let entry = |rates: &Rates| {
            rates.binary_search_by_key(&arc, |it| it.0).map_or(0.0, |at| rates[at].1)
        };
        self.inverse.grow(self.extras.iter().map(|extra| entry(&extra.1)));
        self.states[arc] = State::Tight(self.tight.len());
        self.tight.push(arc);
        self.tight.len() - 1
    }

    /// Swaps a client's key with one of its extras, if it has any, and returns where the key went.
    fn hand_on_key(&mut self, client: usize) -> Option<usize> {
        let family: Vec<_> =
            self.extras.iter().map(|extra| extra.0.column.client == client).collect();
        let heir = family.iter().position(|&is_in| is_in)?;
        std::mem::swap(&mut self.keys[client], &mut self.extras[heir].0);
        self.inverse.rebase(heir, family.iter().copied());
        for position in (0..family.len()).filter(|&position| family[position]) {
            self.extras[position].1 = self.difference(&self.extras[position].0.column);
        }
        Some(heir)
    }

    /// Puts what enters at a position of the basis, which may be one past the extras.
    fn enter(&mut self, entering: Entering, position: usize, weight: f64) {
        match entering {
            Entering::Column(column) => {
                let difference = self.difference(&column);
                self.extras.push((Share { column, weight }, difference));
                if position + 1 < self.extras.len() {
                    self.extras.swap_remove(position);
                }
            }
            Entering::Slack(row, state) => {
                self.inverse.shrink(row, position);
                if position < self.extras.len() {
                    self.extras.swap_remove(position);
                }
                let arc = self.tight.swap_remove(row);
                self.tight
                    .get(row)
                    .into_iter()
                    .for_each(|&moved| self.states[moved] = State::Tight(row));
                self.states[arc] = state;
                self.duals[arc] =
                    if state == State::Above { self.capacities.upgrade_prices[arc] } else { 0.0 };
                self.prices[arc] = self.own_prices[arc] + self.duals[arc];
            }
        }
    }

    /// Finds the inverse afresh, which clears the rounding that the updates have gathered.
    fn invert(&mut self) {
        let (mut inverse, mut placed) =
            (Inverse::identity(self.tight.len()), vec![None; self.tight.len()]);
        for extra in &self.extras {
            let weights = inverse.solve(&self.on_tight_arcs(&extra.1));
            let free =
                (0..weights.len()).filter(|&at| placed[at].is_none() && weights[at].is_normal());
            let Some(position) =
                free.max_by(|&a, &b| weights[a].abs().total_cmp(&weights[b].abs()))
            else {
                self.is_stuck = true;
                return;
            };
            inverse.replace(position, &weights);
            placed[position] = Some(extra.clone());
        }
        (self.inverse, self.extras) = (inverse, placed.into_iter().flatten().collect());
        self.correct_duals();
    }

    /// `rates` are what enters: the difference of a client's column, or else a slack.
    fn direction(&self, rates: &[(usize, f64)], client: Option<usize>) -> Direction {
        let mut extras = self.inverse.solve(&self.on_tight_arcs(rates));
        let largest = extras.iter().fold(0.0, |most, change| change.abs().max(most));
        extras.iter_mut().for_each(|it| *it = if it.abs() > 1e-14 * largest { -*it } else { 0.0 });
        let moving = self.extras.iter().zip(&extras).filter(|(_, change)| **change != 0.0);
        let moving =
            moving.map(|((share, rates), &change)| (share.column.client, &rates[..], change));
        let (mut keys, mut loads) = (vec![0.0; self.keys.len()], vec![[0.0; 2]; self.loads.len()]);
        for (client, rates, change) in moving.chain(client.map(|client| (client, rates, 1.0))) {
            keys[client] -= change;
            for &(arc, rate) in rates {
                let [sum, size] = loads[arc];
                loads[arc] = [sum + change * rate, size + (change * rate).abs()];
            }
        }
        Direction { keys, extras, loads }
    }

    /// What leaves the basis, and after how long a step. Of those that block at about the same
    /// step, it is the one with the largest pivot (Harris, 1973).
    fn ratio_test(&self, direction: &Direction) -> Option<(Leaving, f64)> {
        struct Block {
            leaving: Leaving,
            step: f64,
            longest_step: f64,
            pivot: f64,
        }
        let mut blocks = Vec::with_capacity(32);
        let mut block = |leaving, room: f64, limit: f64, speed: f64, size: f64| {
            if speed > NOISE * size {
                let [step, longest_step] =
                    [room, room + OVERSTEP * limit].map(|it| it.max(0.0) / speed);
                blocks.push(Block { leaving, step, longest_step, pivot: speed / size });
            }
        };
        let changes = direction.keys.iter().chain(&direction.extras);
        let size = changes.fold(0.0, |most, change| change.abs().max(most));
        for (client, (key, change)) in self.keys.iter().zip(&direction.keys).enumerate() {
            block(Leaving::Key(client), key.weight, 1.0, -change, size);
        }
        for (position, (extra, change)) in self.extras.iter().zip(&direction.extras).enumerate() {
            block(Leaving::Extra(position), extra.0.weight, 1.0, -change, size);
        }
        for (arc, &[change, terms]) in direction.loads.iter().enumerate().filter(|it| it.1[1] > 0.0)
        {
            let (capacity, load) = (self.capacities.amounts[arc], self.loads[arc]);
            // Changes of weight that are only noise must not make an arc tight.
            let size = terms.max(1e-3 * size * load);
            match self.states[arc] {
                State::Below => block(Leaving::Slack(arc), capacity - load, capacity, change, size),
                State::Above => {
                    block(Leaving::Slack(arc), load - capacity, capacity, -change, size)
                }
                State::Tight(_) => {}
            }
        }
        let longest = blocks.iter().map(|it| it.longest_step).fold(f64::INFINITY, f64::min);
        let first = blocks.iter().filter(|it| it.step <= longest);
        first.max_by(|one, other| one.pivot.total_cmp(&other.pivot)).map(|it| (it.leaving, it.step))
    }
}
