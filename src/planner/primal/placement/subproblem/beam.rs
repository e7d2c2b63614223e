//! The knapsack's dynamic programme. A state is the cheapest columns with a few of them changed.

pub(super) struct Goal<'a> {
    pub(super) cutoff: f64,
    pub(super) gap: f64,
    /// The most states to keep. Those that are dropped lower the bound.
    pub(super) width: usize,
    pub(super) stop: &'a (dyn Fn() -> bool + Sync),
}

/// Taking another column from one pool.
pub(super) struct Change {
    pub(super) pool: usize,
    pub(super) column: usize,
    pub(super) reduced_cost: f64,
    /// What it adds to the spare amount of each limit.
    pub(super) spare: Vec<f64>,
}

pub(super) struct Beam<'a> {
    goal: &'a Goal<'a>,
    prices: &'a [f64],
    /// The bound at these prices. A state costs this, its reduced cost, and the worth of what it
    /// spares.
    floor: f64,
    states: Vec<State>,
    /// Each change that a state has made, as pool and column, with the one that it made before.
    trails: Vec<(usize, usize, Option<usize>)>,
    /// The cost to beat, and the trail of the state that set it, if one has.
    cutoff: f64,
    best: Option<Option<usize>>,
    /// The least reduced cost of all that has been dropped.
    dropped: f64,
}

struct State {
    spare: Vec<f64>,
    reduced_cost: f64,
    trail: Option<usize>,
    /// A change that is not in `trails` yet, as most new states are dropped at once.
    latest: Option<(usize, usize)>,
}

impl<'a> Beam<'a> {
    pub(super) fn new(
        prices: &'a [f64],
        floor: f64,
        spare: Vec<f64>,
        cutoff: f64,
        goal: &'a Goal<'a>,
    ) -> Self {
        let states = vec![State { spare, reduced_cost: 0.0, trail: None, latest: None }];
        let mut beam = Self {
            goal,
            prices,
            floor,
            states,
            trails: Vec::new(),
            cutoff,
            best: None,
            dropped: f64::INFINITY,
        };
        beam.keep_best();
        beam
    }

    /// Drops the states that could not win with this much more reduced cost, and says if any are
    /// left.
    pub(super) fn can_afford(&mut self, reduced_cost: f64) -> bool {
        let stopped = self.states.len() > 1000 && (self.goal.stop)();
        let allowed = if stopped { 0.0 } else { self.allowed_reduced_cost() };
        let hopeless =
            self.states.extract_if(.., |state| state.reduced_cost + reduced_cost >= allowed);
        self.dropped =
            hopeless.map(|state| state.reduced_cost + reduced_cost).fold(self.dropped, f64::min);
        !self.states.is_empty()
    }

    /// Adds to the states each of them with each of one pool's changes.
    pub(super) fn branch(&mut self, changes: impl Iterator<Item = Change>) {
        let (allowed, count) = (self.allowed_reduced_cost(), self.states.len());
        for change in changes {
            for index in 0..count {
                let (from, latest) = (&self.states[index], Some((change.pool, change.column)));
                let reduced_cost = from.reduced_cost + change.reduced_cost;
                if reduced_cost < allowed {
                    let spare = from
                        .spare
                        .iter()
                        .zip(&change.spare)
                        .map(|(had, more)| had + more)
                        .collect();
                    self.states.push(State { spare, reduced_cost, trail: from.trail, latest });
                } else {
                    self.dropped = self.dropped.min(reduced_cost);
                }
            }
            if self.states.len() > count + 4 * self.goal.width {
                self.thin(count);
            }
        }
        self.thin(0);
        for state in &mut self.states {
            if let Some((pool, column)) = state.latest.take() {
                self.trails.push((pool, column, state.trail.replace(self.trails.len())));
            }
        }
        self.keep_best();
    }

    /// The best state's columns, if one has beaten the first cutoff.
    pub(super) fn best(&self, mut cheapest: Vec<usize>) -> Option<Vec<usize>> {
        for step in std::iter::successors(self.best?, |&step| self.trails[step].2) {
            cheapest[self.trails[step].0] = self.trails[step].1;
        }
        Some(cheapest)
    }

    /// No columns cost less, once every pool has had its turn or no state is left.
    pub(super) fn bound(&self) -> f64 {
        self.cutoff.min(self.floor + self.dropped)
    }

    fn allowed_reduced_cost(&self) -> f64 {
        self.cutoff * (1.0 - self.goal.gap) - self.floor
    }

    fn keep_best(&mut self) {
        for state in
            self.states.iter().filter(|state| state.spare.iter().all(|&spare| spare >= 0.0))
        {
            let cost = self.floor + state.excess(self.prices);
            if cost < self.cutoff {
                (self.cutoff, self.best) = (cost, Some(state.trail));
            }
        }
    }

    /// From this position on, removes the states that another beats, and then the least promising
    /// ones beyond the width.
    fn thin(&mut self, from: usize) {
        let (mut states, prices, width) =
            (self.states.split_off(from), self.prices, self.goal.width);
        states.sort_by(|one, other| {
            let limits = other.spare.iter().zip(&one.spare).rev();
            let most_spare_first =
                limits.map(|(other, one)| other.total_cmp(one)).find(|order| order.is_ne());
            most_spare_first.unwrap_or_else(|| one.reduced_cost.total_cmp(&other.reduced_cost))
        });
        // A state is beaten by one that costs no more, with more budget left and the same storage.
        states.dedup_by(|later, kept| {
            later.spare[1..] == kept.spare[1..] && later.excess(prices) >= kept.excess(prices)
        });
        if states.len() > width {
            let mut ranked: Vec<_> =
                states.into_iter().map(|state| (state.outlook(prices), state)).collect();
            ranked.select_nth_unstable_by(width, |one, other| one.0.total_cmp(&other.0));
            self.dropped = ranked
                .drain(width..)
                .map(|(_, state)| state.reduced_cost)
                .fold(self.dropped, f64::min);
            states = ranked.into_iter().map(|(_, state)| state).collect();
        }
        self.states.append(&mut states);
    }
}

impl State {
    /// Its cost above the floor.
    fn excess(&self, prices: &[f64]) -> f64 {
        self.reduced_cost
            + prices.iter().zip(&self.spare).map(|(price, spare)| price * spare).sum::<f64>()
    }

    /// A guess at the excess that it will end with: its reduced cost, and a part of how badly it
    /// fits.
    fn outlook(&self, prices: &[f64]) -> f64 {
        let highest = prices.iter().copied().fold(0.0, f64::max);
        let misfit = |(price, &spare): (&f64, &f64)| {
            if spare < 0.0 { -spare * (price + highest) } else { spare * price }
        };
        self.reduced_cost + 0.25 * prices.iter().zip(&self.spare).map(misfit).sum::<f64>()
    }
}
