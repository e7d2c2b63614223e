//! The best blend of each consumer's columns that keeps to the capacities, by the primal simplex
//! method with generalised upper bounds (Dantzig and Van Slyke, 1967).
//!
//! Each consumer has a *key* column, which takes the weight that its *extra* ones leave. There are
//! as many extras as there are *tight* arcs, so the working basis is small, and is factorised anew
//! after each pivot. An engine would take longer to be called than a case takes here.

use std::rc::Rc;

use super::case::Case;
use super::lu::Lu;
use super::pricing::Column;
use super::proof::Value;

/// A change this small, beside the terms that it is the sum of, is rounding error.
const NOISE: f64 = 1e-9;
/// How far the ratio test may overstep a limit, as a share of it, to find a larger pivot.
const OVERSTEP: f64 = 1e-11;

#[derive(Clone)]
pub(super) struct Share {
    pub(super) column: Rc<Column>,
    pub(super) weight: f64,
}

#[derive(Clone)]
pub(super) struct Master<'a> {
    case: &'a Case<'a>,
    /// What a unit of unserved rate costs.
    pub(super) penalty: f64,
    /// By consumer.
    keys: Vec<Share>,
    extras: Vec<Share>,
    tight: Vec<usize>,
    /// By arc: its position among the tight ones.
    rows: Vec<Option<usize>>,
    /// By arc.
    loads: Vec<f64>,
    /// A row for each tight arc and a column for each extra: its load less its key's.
    basis: Lu,
    /// By arc: its own price and its dual together.
    pub(super) prices: Vec<f64>,
    /// Set if rounding has made the basis singular. The blend still fits, but cannot change.
    pub(super) is_stuck: bool,
}

enum Entering {
    Column(Column),
    /// The slack of the tight arc at this position.
    Slack(usize),
}

#[derive(Clone, Copy)]
enum Leaving {
    Key(usize),
    Extra(usize),
    Slack(usize),
}

/// How weights and loads change with each unit of what enters.
struct Direction {
    keys: Vec<f64>,
    extras: Vec<f64>,
    /// By arc, each with the size of the terms in it.
    loads: Vec<(f64, f64)>,
}

impl<'a> Master<'a> {
    /// It starts with all demand dropped.
    pub(super) fn new(case: &'a Case<'a>) -> Self {
        let key =
            |consumer| Share { column: Rc::new(Column::dropping_all(case, consumer)), weight: 1.0 };
        Self {
            case,
            penalty: 0.0,
            keys: (0..case.instance.consumers.len()).map(key).collect(),
            extras: Vec::new(),
            tight: Vec::new(),
            rows: vec![None; case.prices.len()],
            loads: vec![0.0; case.prices.len()],
            basis: Lu::default(),
            prices: case.prices.clone(),
            is_stuck: false,
        }
    }

    pub(super) fn shares(&self) -> impl Iterator<Item = &Share> {
        self.keys.iter().chain(&self.extras)
    }

    pub(super) fn value(&self) -> Value {
        Value::of(self.shares())
    }

    /// What a consumer pays for its present columns, which is the same for each.
    pub(super) fn paid(&self, consumer: usize) -> f64 {
        let Column { value, loads, .. } = &*self.keys[consumer].column;
        let tolls = loads.iter().filter(|(arc, _)| self.rows[*arc].is_some());
        let tolls = tolls.map(|&(arc, rate)| (self.prices[arc] - self.case.prices[arc]) * rate);
        value.at(self.penalty) + tolls.sum::<f64>()
    }

    /// The tight arcs with their duals, for the objective that this function gives.
    pub(super) fn duals(&self, objective: impl Fn(Value) -> f64) -> Vec<(usize, f64)> {
        let saving = |extra: &Share| {
            objective(self.key_of(&extra.column).value) - objective(extra.column.value)
        };
        let duals = self.basis.solve_transposed(self.extras.iter().map(saving).collect());
        self.tight.iter().copied().zip(duals).collect()
    }

    pub(super) fn set_penalty(&mut self, penalty: f64) {
        self.penalty = penalty;
        self.reprice();
    }

    pub(super) fn add(&mut self, column: Column) {
        if self.pivot(Entering::Column(column)) {
            self.reprice();
        }
    }

    /// Makes the columns that are no longer allowed serve nothing, so that pivots drive them out.
    pub(super) fn void(&mut self, is_banned: impl Fn(&Column) -> bool) {
        for share in self.keys.iter_mut().chain(&mut self.extras).filter(|it| is_banned(&it.column))
        {
            share.column = Rc::new(share.column.voided(self.case));
        }
        self.reprice();
    }

    fn key_of(&self, column: &Column) -> &Column {
        &self.keys[column.consumer].column
    }

    /// Frees the arcs whose duals are negative, and takes the prices from the rest.
    fn reprice(&mut self) {
        // Rounding could make it cycle.
        for pivots_left in (0..=4 * self.tight.len()).rev() {
            if self.is_stuck {
                return;
            }
            let duals = self.duals(|value| value.at(self.penalty));
            let lowest =
                (0..duals.len()).min_by(|&one, &other| duals[one].1.total_cmp(&duals[other].1));
            match lowest.filter(|&row| duals[row].1 < -1e-12 * self.penalty && pivots_left > 0) {
                Some(row) => _ = self.pivot(Entering::Slack(row)),
                None => {
                    self.prices.clone_from(&self.case.prices);
                    return duals
                        .into_iter()
                        .for_each(|(arc, dual)| self.prices[arc] += dual.max(0.0));
                }
            }
        }
    }

    /// Says whether the working basis has changed.
    fn pivot(&mut self, entering: Entering) -> bool {
        let direction = self.direction(&entering);
        let Some((leaving, step)) = self.ratio_test(&direction) else {
            self.is_stuck = true;
            return false;
        };
        let shares = self.keys.iter_mut().chain(&mut self.extras);
        for (share, change) in shares.zip(direction.keys.iter().chain(&direction.extras)) {
            share.weight += step * change;
        }
        self.loads.iter_mut().zip(direction.loads).for_each(|(load, it)| *load += step * it.0);
        let is_column = matches!(entering, Entering::Column(_));
        match entering {
            Entering::Column(column) => {
                self.extras.push(Share { column: Rc::new(column), weight: step })
            }
            Entering::Slack(row) => self.rows[self.tight.swap_remove(row)] = None,
        }
        match leaving {
            Leaving::Extra(position) => _ = self.extras.swap_remove(position),
            Leaving::Slack(arc) => self.tight.push(arc),
            Leaving::Key(consumer) => {
                let own = |&position: &usize| self.extras[position].column.consumer == consumer;
                let heir = (0..self.extras.len()).find(own).expect("only its extras move a key");
                let is_plain_swap = is_column && heir == self.extras.len() - 1;
                self.keys[consumer] = self.extras.swap_remove(heir);
                if is_plain_swap {
                    return false;
                }
            }
        }
        self.factorise();
        true
    }

    fn factorise(&mut self) {
        (0..).zip(&self.tight).for_each(|(row, &arc)| self.rows[arc] = Some(row));
        let size = self.tight.len();
        let mut matrix = vec![0.0; size * size];
        for (position, extra) in self.extras.iter().enumerate() {
            self.each_tight_change(&extra.column, |row, change| {
                matrix[row * size + position] += change
            });
        }
        match Lu::new(matrix, size) {
            Some(basis) => self.basis = basis,
            None => self.is_stuck = true,
        }
    }

    /// Visits what a column puts on the tight arcs, and what its key would take off them.
    fn each_tight_change(&self, column: &Column, mut visit: impl FnMut(usize, f64)) {
        for (column, sign) in [(column, 1.0), (self.key_of(column), -1.0)] {
            for &(arc, rate) in &column.loads {
                self.rows[arc].into_iter().for_each(|row| visit(row, sign * rate));
            }
        }
    }

    fn direction(&self, entering: &Entering) -> Direction {
        let mut room = vec![0.0; self.tight.len()];
        let new = match entering {
            Entering::Column(column) => {
                self.each_tight_change(column, |row, change| room[row] -= change);
                Some((column, 1.0))
            }
            &Entering::Slack(row) => {
                room[row] = -self.case.capacities[self.tight[row]];
                None
            }
        };
        let extras = self.basis.solve(&room);
        let (mut keys, mut loads) =
            (vec![0.0; self.keys.len()], vec![(0.0, 0.0); self.loads.len()]);
        let changes = self.extras.iter().map(|extra| &*extra.column).zip(extras.iter().copied());
        for (column, change) in changes.chain(new).filter(|&(_, change)| change != 0.0) {
            keys[column.consumer] -= change;
            for (column, change) in [(column, change), (self.key_of(column), -change)] {
                for &(arc, rate) in &column.loads {
                    loads[arc] = (loads[arc].0 + change * rate, loads[arc].1 + change.abs() * rate);
                }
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
        let mut blocks = Vec::new();
        let mut block = |leaving, room: f64, limit: f64, speed: f64, size: f64| {
            if speed > NOISE * size {
                let [step, longest_step] =
                    [room, room + OVERSTEP * limit].map(|it| it.max(0.0) / speed);
                blocks.push(Block { leaving, step, longest_step, pivot: speed / size });
            }
        };
        let size =
            direction.keys.iter().chain(&direction.extras).fold(0.0, |most, it| it.abs().max(most));
        for (consumer, (key, change)) in self.keys.iter().zip(&direction.keys).enumerate() {
            block(Leaving::Key(consumer), key.weight, 1.0, -change, size);
        }
        for (position, (extra, change)) in self.extras.iter().zip(&direction.extras).enumerate() {
            block(Leaving::Extra(position), extra.weight, 1.0, -change, size);
        }
        for (arc, &(change, terms)) in direction.loads.iter().enumerate() {
            let capacity = self.case.capacities[arc];
            if self.rows[arc].is_none() && capacity.is_finite() {
                // Changes of weight that are only noise must not make an arc tight.
                let size = terms.max(1e-3 * size * self.loads[arc]);
                block(Leaving::Slack(arc), capacity - self.loads[arc], capacity, change, size);
            }
        }
        let longest = blocks.iter().map(|it| it.longest_step).fold(f64::INFINITY, f64::min);
        let first = blocks.iter().filter(|it| it.step <= longest);
        first.max_by(|one, other| one.pivot.total_cmp(&other.pivot)).map(|it| (it.leaving, it.step))
    }
}
