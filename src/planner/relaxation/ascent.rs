//! Raises the Lagrangian bound by subgradient steps with momentum (Polyak, 1964).
//!
//! The direction `m` is a running mean of subgradients. A multiplier `p` moves to
//!
//! ```text
//! p + step * acceleration * (p + floor) * m / r
//! ```
//!
//! as a rare object's multiplier is many times a popular one's. For a price, `r` is the root mean
//! square of its limit's excess (Kingma and Ba, 2015), and otherwise 1. The acceleration grows while
//! `m` keeps its sign (Riedmiller and Braun, 1993). The step shrinks with the gap, and whenever the
//! Lagrangian stops rising. No step is taken back: moving only from the best point, as the volume
//! algorithm does, stalls where the prices of a whole cut have to rise together.

use super::covers;
use super::cuts::{self, Point};
use super::estimate::Estimate;
use super::lagrangian::{Lagrangian, Multipliers, Relaxed, Subgradient};
use super::limits::{Charges, Limits, Scale, Typical};
use super::node::Node;
use crate::planner::carriage::{Igp, Sources};
use crate::planner::demand::{Client, Lanes, vectorised};
use crate::planner::problem::Problem;
use crate::planner::settings::Settings;

/// No step takes more off a multiplier and its floor than this share, or adds more.
const CHANGE: [f64; 2] = [-0.5, 1.0];

/// The relaxation of one node at a time. Its bound is true after every step.
pub(crate) struct Ascent<'a> {
    problem: &'a Problem<'a>,
    limits: Limits<'a>,
    lagrangian: Lagrangian<'a>,
    current: Multipliers,
    subgradient: Subgradient,
    /// By row: the direction and the acceleration.
    headings: Vec<[Lanes; 2]>,
    budget_heading: Heading,
    /// By limit.
    price_headings: Vec<Heading>,
    pace: Pace,
    /// The share of the longest step that suits a start from another node's multipliers.
    reach: f64,
    /// The highest value since it was last asked for, but for the first at a node.
    recent: f64,
    pub(crate) best: Relaxed,
    /// Those that gave it.
    pub(crate) multipliers: Multipliers,
    pub(crate) estimate: Estimate,
    least_distance: f64,
    /// The Lagrangian's work when broken cases were last looked for, and the work of all looking.
    looked_at: usize,
    looking: usize,
}

/// How one price is moving.
#[derive(Clone, Copy)]
struct Heading {
    direction: f64,
    square: f64,
    acceleration: f64,
}

/// The share of the longest step that is taken, and the values that it is judged by.
#[derive(Default)]
struct Pace {
    factor: f64,
    steps: i32,
    /// The steps that the directions are taken to have been at zero for, as they are at an optimum.
    head_start: i32,
    /// How many more steps than usual are judged together.
    longer_window: f64,
    /// The Lagrangian before the first step.
    first: f64,
    /// Of the Lagrangian since the last judgement, and its mean before that.
    sum: f64,
    count: f64,
    earlier_mean: f64,
}

/// What all multipliers of a kind share in one step.
#[derive(Clone, Copy)]
struct Step<'a> {
    settings: &'a Settings,
    length: f64,
    /// What makes up for the zero that a direction, and a mean square, starts from.
    correction: f64,
    square_correction: f64,
}

impl<'a> Ascent<'a> {
    /// It has no bound until it is [started](Self::start).
    pub(crate) fn new(problem: &'a Problem<'a>) -> Self {
        let (current, subgradient, headings, price_headings, pace, best, multipliers, estimate) =
            Default::default();
        Self {
            problem,
            limits: Limits::new(problem),
            lagrangian: Lagrangian::new(problem),
            current,
            subgradient,
            headings,
            budget_heading: Heading::STILL,
            price_headings,
            pace,
            reach: 1.0,
            recent: f64::MIN,
            best,
            multipliers,
            estimate,
            least_distance: problem.least_distance(),
            looked_at: 0,
            looking: 0,
        }
    }

    /// Goes to a node, from these multipliers.
    pub(crate) fn start(&mut self, node: Node, from: &Multipliers) {
        self.multipliers.copy_from(from);
        self.go_to(node);
    }

    /// Goes to a node, from the best multipliers of the last one.
    pub(crate) fn go_to(&mut self, node: Node) {
        let problem = self.problem;
        self.adapt_reach();
        self.lagrangian.restrict_to(node);
        self.current.copy_from(&self.multipliers);
        self.current.prices.resize(self.limits.len(), 0.0);
        self.keep_to_ranges();
        self.headings.clear();
        self.headings.resize(problem.demand.row_count, [Lanes::ZERO, Lanes::ONE]);
        (self.budget_heading, self.price_headings) =
            (Heading::STILL, vec![Heading::STILL; self.limits.len()]);
        let head_start = if self.pace.steps > 0 { problem.settings.warm_steps } else { 0 };
        self.pace =
            Pace { factor: 1.0, head_start, earlier_mean: f64::NEG_INFINITY, ..Pace::default() };
        self.best.bound = f64::NEG_INFINITY;
        self.estimate.reset(problem);
        self.evaluate();
        (self.recent, self.pace.first) = (f64::MIN, self.best.bound);
    }

    /// Under an IGP the gap is too wide to say how near a start is. Steps that are too long leave it, and
    /// do not find their way back.
    fn adapt_reach(&mut self) {
        let [shorter, longer, least] = self.problem.settings.reach;
        if self.problem.variant.is_igp() && self.pace.steps > self.problem.settings.warm_steps {
            let has_risen = self.best.bound > self.pace.first;
            self.reach = (self.reach * if has_risen { longer } else { shorter }).clamp(least, 1.0);
        }
    }

    /// Starts its node again from the best multipliers, with steps that shrink more slowly.
    pub(crate) fn start_patiently(&mut self) {
        self.go_to(self.node().clone());
        self.pace.longer_window = self.problem.settings.patient_window;
    }

    /// Another node's multipliers may have relied on its own ranges for what is bought.
    fn keep_to_ranges(&mut self) {
        let (capacities, Multipliers { prices, upgrades, .. }) =
            (&self.problem.capacities, &mut self.current);
        let ranges = &self.lagrangian.purchase_ranges;
        upgrades.resize(ranges.len(), 0.0);
        capacities
            .modules()
            .for_each(|it| upgrades[it] = upgrades[it].clamp(ranges[it][0], ranges[it][1]));
        let endless = self.limits.claims().filter(|it| ranges[it.0][1].is_infinite());
        endless.for_each(|(purchase, claims)| capacities.cap(purchase, claims, prices));
    }

    /// Takes one step toward the best plan's `cost`, which is infinite while there is none.
    pub(crate) fn step(&mut self, cost: f64) {
        let (problem, settings) = (self.problem, self.problem.settings);
        let gap = (1.0 + settings.past_cost - self.best.bound / cost).max(0.0);
        let longest =
            settings.longest_step.min(settings.step_per_gap * gap.powf(settings.gap_power));
        let distance = (self.subgradient.paid / problem.demand.total).max(self.least_distance);
        let typical = Typical {
            distance,
            site_cost: distance * problem.demand.total / self.node().most.max(1) as f64,
            dearest_link: 10.0 * cost.min(problem.ceiling) / problem.demand.total,
        };
        let step = |momentum: f64| Step {
            settings,
            length: self.pace.factor * self.reach * longest,
            correction: (1.0 - momentum.powi(self.pace.steps + self.pace.head_start)).recip(),
            square_correction: (1.0 - settings.square_momentum.powi(self.pace.steps)).recip(),
        };
        let (of_shares, of_prices) =
            (step(settings.assignment_momentum), step(settings.price_momentum));
        self.move_shares(of_shares, settings.assignment_floor * distance);
        self.move_prices(of_prices, typical);
        self.add_cases();
        self.evaluate();
    }

    /// Most cases never bind, so their rows are priced only once the primal estimate breaks them.
    /// Looking for those gets a fixed share of the work.
    fn add_cases(&mut self) {
        let Some(igp) = self.problem.carriage.binding_igp() else {
            return;
        };
        let (settings, work) =
            (self.problem.settings, igp.footprints.size()[1] * igp.factors.len());
        let share = if self.pace.steps < settings.early_steps {
            settings.case_shares[0]
        } else {
            settings.case_shares[1]
        };
        if self.limits.cases.is_empty()
            || (work as f64) < share * (self.lagrangian.work() - self.looked_at) as f64
        {
            self.limits.add_cases(igp, &self.estimate.streams);
            self.current.prices.resize(self.limits.len(), 0.0);
            self.price_headings.resize(self.limits.len(), Heading::STILL);
            (self.looked_at, self.looking) = (self.lagrangian.work(), self.looking + work);
        }
    }

    /// Adds the covers that the primal estimate breaks, and says whether there were any.
    pub(crate) fn add_covers(&mut self) -> bool {
        let Problem { carriage, capacities, .. } = self.problem;
        if let Some(igp) = carriage.binding_igp() {
            return self.add_cuts(igp);
        } else if !carriage.has_narrow_links() {
            return false;
        }
        let mut upgrades = self.current.upgrades.clone();
        for (&arc, &excess) in carriage.narrow.iter().zip(&self.estimate.excesses) {
            if capacities.is_upgradable(arc) {
                upgrades[arc] = upgrades[arc].max(excess);
            }
        }
        let broken = covers::broken(self.problem, &self.estimate.sites, &upgrades);
        broken.into_iter().filter(|cover| self.limits.add_cover(cover.clone())).count() > 0
    }

    /// Only the rows that have a price are looked at.
    fn add_cuts(&mut self, igp: &Igp) -> bool {
        let (prices, Estimate { streams, sites, purchases, .. }) =
            (&self.current.prices, &self.estimate);
        let rows: Vec<_> =
            self.limits.cases.iter().filter(|it| prices[it.1] > 0.0).map(|it| it.0).collect();
        let broken = cuts::broken(self.problem, igp, &rows, Point { streams, sites, purchases });
        self.looking += 8 * (rows.len() + igp.footprints.arcs.len()) * streams.len()
            + 3 * igp.footprints.size()[1] * igp.factors.len();
        let added = broken.into_iter().filter(|cut| self.limits.add_cut(cut.clone())).count();
        self.current.prices.resize(self.limits.len(), 0.0);
        self.price_headings.resize(self.limits.len(), Heading::STILL);
        self.subgradient.excesses.resize(self.limits.len(), 0.0);
        if added > 0 {
            self.pace.factor = self.pace.factor.max(self.problem.settings.step_factor_after_cuts);
        }
        added > 0
    }

    /// Draws the conclusions of the budget, the rules and the covers. `None` if no sites are left.
    pub(crate) fn tightened(&self, node: Node) -> Option<Node> {
        node.tightened(self.problem, self.limits.site_rows())
    }

    pub(crate) fn node(&self) -> &Node {
        &self.lagrangian.node
    }

    /// The node's open sites, and then its undecided ones.
    pub(crate) fn sites(&self) -> &[usize] {
        &self.lagrangian.list.sites
    }

    /// What things cost at the best multipliers.
    pub(crate) fn charges(&self) -> Charges {
        self.limits.charges(self.multipliers.budget, &self.multipliers.prices)
    }

    /// How unsettled the bound is: what the steps since the last call have added to what it was
    /// `before`, or else how far they have stayed below it.
    pub(crate) fn movement_since(&mut self, before: f64) -> f64 {
        (std::mem::replace(&mut self.recent, f64::MIN) - before).abs()
    }

    /// Whether its steps have shrunk enough for the bound's progress to say anything.
    pub(crate) fn has_slowed(&self) -> bool {
        self.pace.factor <= self.problem.settings.settled_step_factor
    }

    /// About how many nanoseconds all steps so far take, counted the same on every machine.
    pub(crate) fn work(&self) -> usize {
        self.lagrangian.work() + self.looking
    }

    fn evaluate(&mut self) {
        let (relaxed, contents) =
            self.lagrangian.evaluate(&self.limits, &self.current, &mut self.subgradient);
        self.estimate.add(
            self.problem,
            &self.lagrangian,
            (&self.subgradient, &self.current.upgrades),
            contents,
        );
        self.pace.judge(relaxed.bound, self.problem.settings);
        self.recent = self.recent.max(relaxed.bound);
        if relaxed.bound > self.best.bound || self.pace.steps == 1 {
            self.multipliers.copy_from(&self.current);
            self.best = Relaxed { bound: relaxed.bound.max(f64::MIN), ..relaxed };
        }
    }

    fn move_shares(&mut self, step: Step, floor: f64) {
        let Problem { demand, workers, .. } = self.problem;
        let shares = demand.by_client(&mut self.current.shares);
        let mut clients: Vec<_> = shares.zip(demand.by_client(&mut self.headings)).collect();
        workers.pieces(&mut clients, |first, piece| {
            let (clients, sources) = (&demand.clients[first..], &self.lagrangian.sources[first..]);
            move_shares(step, floor, clients, sources, &self.subgradient.shortfalls, piece);
        });
    }

    fn move_prices(&mut self, step: Step, typical: Typical) {
        let (settings, Multipliers { budget, prices, upgrades, .. }) =
            (step.settings, &mut self.current);
        let small_excess = settings.small_overspend * self.lagrangian.budget;
        let scale = Scale { floor: 1.0, small_excess, highest_price: f64::INFINITY };
        let of_budget = Step { length: settings.budget_pace * step.length, ..step };
        self.budget_heading.advance(budget, self.subgradient.overspend, &scale, of_budget);

        let step = Step { length: settings.price_pace * step.length, ..step };
        let (capacities, excesses) = (&self.problem.capacities, &mut self.subgradient.excesses);
        // Prices that share a cap compete by their excesses net of the upgrade, which are far smaller.
        for (purchase, claims) in self.limits.claims() {
            claims.iter().for_each(|it| excesses[it.price] -= it.share * upgrades[purchase]);
        }
        let limits = self.limits.scales(typical).zip(&*excesses);
        let moving = self.price_headings.iter_mut().zip(&mut *prices).zip(limits);
        let mobility: Vec<_> = moving
            .map(|((it, price), (scale, &excess))| it.advance(price, excess, &scale, step))
            .collect();
        for (purchase, claims) in self.limits.claims() {
            let bought = (upgrades[purchase], self.lagrangian.purchase_ranges[purchase]);
            let more = capacities.balance(purchase, claims, prices, &mobility, bought);
            upgrades[purchase] += more;
            for claim in claims {
                self.price_headings[claim.price].direction -= claim.share * more / step.correction;
            }
        }
        self.keep_to_ranges();
    }
}

impl Heading {
    const STILL: Self = Self { direction: 0.0, square: 0.0, acceleration: 1.0 };

    /// Moves a price, and returns how far a unit of excess moves it.
    fn advance(&mut self, price: &mut f64, excess: f64, scale: &Scale, step: Step) -> f64 {
        let (settings, old) = (step.settings, self.direction);
        self.direction = excess + settings.price_momentum * (old - excess);
        self.square = excess * excess + settings.square_momentum * (self.square - excess * excess);
        self.acceleration = match old * self.direction > 0.0 {
            true => {
                (self.acceleration * settings.price_acceleration).min(settings.most_acceleration)
            }
            false => (self.acceleration / 2.0).max(1.0),
        };
        let spread = (self.square * step.square_correction).sqrt() + scale.small_excess;
        if !spread.is_normal() {
            return 0.0;
        }
        let (size, speed) = (*price + scale.floor, step.length * self.acceleration / spread);
        let push = self.direction * step.correction + settings.anticipation * excess;
        *price = (*price + size * (speed * push).clamp(CHANGE[0], CHANGE[1]))
            .max(0.0)
            .min(scale.highest_price);
        size * speed
    }
}

impl Pace {
    fn judge(&mut self, value: f64, settings: &Settings) {
        (self.sum, self.count) = (self.sum + value, self.count + 1.0);
        if self.count
            >= settings.window + self.longer_window + settings.window_growth * f64::from(self.steps)
        {
            let mean = self.sum / self.count;
            let change =
                if mean > self.earlier_mean { settings.step_growth } else { settings.step_decay };
            self.factor = (self.factor * change).clamp(settings.least_step_factor, 1.0);
            (self.sum, self.count, self.earlier_mean) = (0.0, 0.0, mean);
        }
        self.steps += 1;
    }
}

vectorised! {
    fn move_shares(
        step: Step,
        floor: f64,
        clients: &[Client],
        sources: &[Sources],
        shortfalls: &[Lanes],
        moving: &mut [(&mut [Lanes], &mut [[Lanes; 2]])],
    ) {
        let Settings { assignment_momentum, assignment_acceleration, most_acceleration, anticipation, .. } = *step.settings;
        for ((client, sources), (shares, headings)) in clients.iter().zip(sources).zip(moving) {
            let (nearest, rows) = (sources.nearest(), client.rows.iter().zip(&client.rates));
            let states = shares.iter_mut().zip(&mut **headings).zip(&shortfalls[client.first_row..]);
            for ((row, &rates), ((share, heading), &shortfall)) in rows.zip(states) {
                let [old, acceleration] = *heading;
                let direction = shortfall + (old - shortfall) * assignment_momentum;
                let faster = (acceleration * assignment_acceleration).min(Lanes::all(most_acceleration));
                let acceleration = (old * direction).if_above(Lanes::ZERO, faster, (acceleration * 0.5).max(Lanes::ONE));
                *heading = [direction, acceleration];

                let origin = sources.origins[row.origin as usize].distance;
                let per_distance = if origin > 0.0 { origin.recip() } else { 0.0 };
                // A multiplier is of no use below the nearest site, and none is kept for no demand.
                let least = Lanes::all(if nearest < origin { nearest * per_distance } else { 1.0 });
                let most = rates.if_above(Lanes::ZERO, Lanes::ONE, Lanes::ZERO);
                let push = (direction * step.correction + shortfall * anticipation) * acceleration * step.length;
                let (from, change) = (share.max(least), push.max(Lanes::all(CHANGE[0])).min(Lanes::all(CHANGE[1])));
                *share = (from + change * (from + Lanes::all(floor * per_distance))).max(least).min(most);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planner::samples::{assert_near, checked, detour, leaf, problem, settled};
    use crate::planner::siting::FixedCopy;

    #[test]
    fn a_full_link_is_priced_at_the_cost_of_going_round_it() {
        let instance = checked(detour(3.0, 4.0));
        let problem = problem(&instance);
        let ascent = settled(&problem, leaf(&problem, &[]), 56.0);
        assert!((43.99..=44.0).contains(&ascent.best.bound), "{}", ascent.best.bound);
        assert_near(ascent.charges().arcs.arcs.unwrap()[1], 14.0, 1e-2);
    }

    #[test]
    fn demand_that_cannot_be_carried_takes_the_bound_past_every_plan() {
        let instance = checked(detour(2.0, 1.0));
        let problem = problem(&instance);
        let ascent = settled(&problem, leaf(&problem, &[]), f64::INFINITY);
        assert_eq!(problem.round_up(ascent.best.bound), f64::INFINITY);
    }

    #[test]
    fn the_budget_and_a_fixed_copy_each_bind() {
        let mut draft = detour(4.0, 4.0);
        draft.budget = 105.0;
        let instance = checked(draft);
        let problem = problem(&instance);
        let at_b = leaf(&problem, &[1]);
        // The budget buys one copy. That of `news` leaves 10 of traffic, and that of `films` 30.
        assert_near(settled(&problem, at_b.clone(), 115.0).best.bound, 115.0, 1e-4);
        for (lane, is_stored) in [(0, false), (1, true)] {
            let copies = vec![FixedCopy { position: 0, tile: 0, lane, is_stored }];
            assert_near(
                settled(&problem, Node { copies, ..at_b.clone() }, 135.0).best.bound,
                135.0,
                1e-4,
            );
        }
    }
}
