//! Plans under an IGP, by simulated annealing on the steering alone (Kirkpatrick, Gelatt and Vecchi,
//! 1983).
//!
//! The demand is cut into [`bands`] and slices. A [`state`] steers each slice, and keeps the cost of the
//! sites and the [`links`] up to date through the [`moves`]. The best become a [`design`]. Within a
//! schedule they are priced by a [`tariff`].

mod bands;
mod design;
mod ladder;
mod links;
mod moves;
mod state;
mod tariff;

use icnplan_icn::Design;
use rand::RngExt;

use self::ladder::Softness;
use self::moves::Mover;
use self::state::{Choices, State};
pub(crate) use self::tariff::Tariff;
use crate::planner::carriage::Igp;
use crate::planner::problem::Problem;
use crate::planner::relaxation::Ascent;
use crate::planner::run::Run;

/// The steps between two looks at the clock, and at the temperature.
const STRIDE: usize = 256;

/// What a turn counts for, even if there is nothing to steer.
const LEAST_WORK: usize = 1_000_000;

pub(crate) struct Annealer<'a> {
    mover: Mover<'a>,
    /// The best so far, which need not fit, with its cost.
    best: Option<(Choices, f64)>,
    /// About what capacity costs where it is dearest.
    dearest: f64,
    turns: usize,
}

impl<'a> Annealer<'a> {
    /// `bound` is one on the cost.
    pub(super) fn new(problem: &'a Problem, igp: &'a Igp, bound: f64) -> Self {
        let unit_prices =
            (0..problem.instance.arcs.len()).map(|arc| problem.capacities.unit_price(arc));
        let typical = bound.min(problem.ceiling).max(problem.uncached_cost) / problem.demand.total;
        let dearest = unit_prices
            .filter(|it| it.is_finite())
            .fold(typical.max(problem.least_distance()), f64::max);
        Self { mover: Mover::new(State::new(problem, igp)), best: None, dearest, turns: 0 }
    }

    /// For one year of a schedule, unless no case can bind in it. With no ascent to price the streams,
    /// each pays for the capacity that it takes with no failure.
    pub(crate) fn for_a_year(problem: &'a Problem) -> Option<Self> {
        let igp = problem.carriage.binding_igp()?;
        let (mut annealer, mut prices) =
            (Self::new(problem, igp, 0.0), igp.footprints.prices.clone());
        for loads in &igp.footprints.arcs {
            let price = problem.capacities.unit_price(loads.arc.index()).min(annealer.dearest);
            loads
                .intact
                .iter()
                .for_each(|&(stream, share)| prices[stream as usize] += share * price);
        }
        annealer.mover.prices = prices;
        Some(annealer)
    }

    pub(crate) fn problem(&self) -> &'a Problem<'a> {
        self.mover.state.problem
    }

    /// Anneals from a design at a tariff's prices. What comes of it need not be cheaper, or fit.
    pub(crate) fn steer_afresh(
        &mut self,
        start: &Design,
        tariff: Tariff,
        round: usize,
        stop: &dyn Fn() -> bool,
    ) -> Design {
        let (problem, dearest) = (self.problem(), self.dearest);
        let (sweeps, choices) =
            (problem.settings.annealing.sweeps_in(round), self.mover.state.choices_of(start));
        let [least, most] = problem.settings.years.restarts;
        let skipped = self.mover.random.random_range(least..most);
        self.dearest *= tariff.dearest.max(1.0);
        self.mover.state.links.charge(tariff);
        self.anneal(&choices, skipped, sweeps, f64::INFINITY, stop);
        self.dearest = dearest;
        self.mover.state.design()
    }

    /// Anneals from these sites at the ascent's prices, and then from the best so far. Returns its work.
    pub(super) fn plan(
        &mut self,
        ascent: &Ascent,
        sites: Option<Vec<usize>>,
        run: &mut Run,
    ) -> usize {
        let how = self.mover.state.problem.settings.annealing;
        let (sweeps, has_best) = (how.sweeps_in(self.turns), self.best.is_some());
        (self.mover.prices, self.turns) =
            (ascent.charges().arcs.streams.unwrap_or_default(), self.turns + 1);
        if let Some(sites) = sites {
            self.anneal(&self.mover.state.idle(&sites), 0.0, sweeps, run.cost(), &run.poll());
            self.submit(run);
        }
        if let Some((best, _)) = self.best.clone().filter(|_| has_best && !run.is_over()) {
            self.anneal(&best, how.restart, sweeps, run.cost(), &run.poll());
            self.submit(run);
        }
        LEAST_WORK + std::mem::take(&mut self.mover.state.links.work)
    }

    /// Goes through the schedule, but for the share at its start that is `skipped`. The temperature goes by the
    /// cost, or by the `best` that is known if that is less.
    fn anneal(
        &mut self,
        start: &Choices,
        skipped: f64,
        sweeps: usize,
        best: f64,
        stop: &dyn Fn() -> bool,
    ) {
        let problem = self.mover.state.problem;
        let (how, clients) = (problem.settings.annealing, self.mover.state.bands.clients.len());
        let (mover, penalty) = (&mut self.mover, how.penalties[0] * self.dearest);
        mover.state.links.penalty = penalty;
        mover.state.set(start);
        mover.rank();
        let has_units =
            !(problem.instance.modules.is_empty() && problem.instance.appliances.is_empty());
        let strides = (sweeps * clients).div_ceil(STRIDE);
        // No one schedule suits every network.
        let last_softness = between(how.softness, mover.random.random());
        for stride in (0..strides).take_while(|_| !stop()) {
            let progress = skipped + (1.0 - skipped) * stride as f64 / strides as f64;
            if has_units {
                let (share, straightness) =
                    (between([1.0, last_softness], progress), between(how.straightness, progress));
                mover.state.reprice(Softness { share, straightness }, penalty);
            }
            let temperature =
                between(how.temperatures, progress) * mover.state.cost.min(best) / clients as f64;
            for _ in 0..STRIDE {
                let allowed = -temperature * libm::log(1.0 - mover.random.random::<f64>());
                mover.step(allowed);
            }
        }
        // This also makes a plan of a run that was cut short.
        mover.state.reprice(Softness::NONE, how.penalties[1] * self.dearest);
        (0..how.last_sweeps * clients).for_each(|_| mover.step(0.0));
        mover.tidy();
    }

    fn submit(&mut self, run: &mut Run) {
        let (state, started) = (&self.mover.state, run.clock.elapsed());
        run.note(format_args!("annealed a steering to a cost of {:.2}", state.cost));
        if self.best.as_ref().is_some_and(|best| best.1 <= state.cost) {
            return;
        }
        if state.cost < run.cost() || !state.fits() && run.cost().is_infinite() {
            run.attempt(state.design());
        }
        // The last plan's audit must fit in the time limit, and will take as long as the first.
        if self.best.replace((state.choices.clone(), state.cost)).is_none() {
            run.clock.keep_back(run.clock.elapsed() - started);
        }
    }
}

/// A share of the way from one number to another, by equal ratios.
fn between([first, last]: [f64; 2], share: f64) -> f64 {
    first * libm::pow(last / first, share)
}
