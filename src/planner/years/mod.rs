//! Plans several years together, on the planner of one.
//!
//! A present value is a weighted sum of what is in place in each year, and of its traffic. Without the
//! rule that purchases stay the years fall apart, so their bounds add up to a bound. The last year weighs
//! most, and its plan would serve in the others too. From there each year is steered afresh in turn, at
//! what its needs add to the whole schedule.

mod in_turn;

use std::time::Duration;

use icnplan_backends::Limit;
use icnplan_icn::internal::proven_bound;
use icnplan_icn::{Design, Instance};

pub use self::in_turn::plan_in_turn;
use super::error::Error;
use super::options::{Method, Options};
use super::primal::{Annealer, Tariff};
use super::problem::Problem;
use super::run::Run;
use super::{handover, methods, phases};

/// One year as a problem of its own.
struct Year {
    /// Its traffic is priced by what it weighs beside its purchases.
    instance: Instance,
    /// What its cost counts for in the present value.
    weight: f64,
}

struct Scheduler<'a> {
    years: &'a [Year],
    /// By year: what it needs in the schedule that is being improved. It is empty until one fits.
    best: Vec<Design>,
    cost: f64,
    /// By year.
    bounds: Vec<f64>,
    /// The size of the whole model, if an engine is to get that.
    for_engine: Option<usize>,
}

pub(super) fn plan(run: &mut Run) -> Result<(), Error> {
    let (years, how) = (weighted_years(run), run.options.settings.years);
    let mut scheduler = Scheduler {
        years: &years,
        best: Vec::new(),
        cost: f64::INFINITY,
        bounds: vec![0.0; years.len()],
        for_engine: None,
    };
    let bare = |run: &Run| Design::links_alone_by_year(run.instance, run.options.variant);
    if phases::links_alone(run, |run| scheduler.offer(run, bare(run))) {
        return Ok(());
    }
    let problem = |year| Problem::unless(year, run.options, &run.poll());
    let Some(problems) = years.iter().map(|it| problem(&it.instance)).collect::<Option<Vec<_>>>()
    else {
        return Ok(());
    };
    let has_engine = run.options.method == Method::Auto && run.options.solver().is_ok();
    let size = problems.iter().map(Problem::igp_model_size).sum();
    scheduler.for_engine = (has_engine && size <= how.largest_model).then_some(size);
    let (time, last) = (run.clock.remaining(), years.len() - 1);
    let share = |share: f64| {
        time.map(|time| time.mul_f64(share / if last == 0 { how.time_shares[0] } else { 1.0 }))
    };
    let mut annealers: Vec<_> = problems.iter().map(Annealer::for_a_year).collect();

    let mut drafted = None;
    if scheduler.for_engine.is_none() {
        // There is a schedule to show while the last year has its long solve.
        let draft = scheduler.options(run, share(how.time_shares[1] / 4.0), true).for_a_draft(0.0);
        drafted = scheduler.solve(run, last, &draft)?;
        scheduler.steer_afresh(run, &mut annealers, 0);
    }
    let options = scheduler.options(run, share(how.time_shares[0]), false);
    let last_alone = scheduler.solve(run, last, &options)?.or(drafted);
    scheduler.start_again(run, &mut annealers, last_alone);
    for year in (0..last).rev() {
        let options = scheduler.options(run, share(how.time_shares[1] / last as f64), true);
        scheduler.solve(run, year, &options)?;
    }
    if last > 0 && !run.is_over() {
        run.stage(format_args!("planning each year in turn"));
        let options = scheduler.options(run, share(how.time_shares[2]), true);
        if let Some(designs) = in_turn::designs(run.instance, &options, &run.side_monitor())? {
            scheduler.offer(run, designs);
        }
    }
    let rounds = scheduler.for_engine.map_or(usize::MAX, |size| size / how.size_per_round);
    scheduler.improve(run, &mut annealers, rounds);
    if scheduler.for_engine.is_some() && !run.is_over() {
        run.stage(format_args!("solving the whole model, from the best schedule so far"));
        return handover::solve_whole(run);
    }
    run.limit.get_or_insert(Limit::Stalled);
    Ok(())
}

/// With no discount, what is in place counts in the last year alone. No year has more in place than that
/// one, so a bound stays true if each borrows a little of its weight.
fn weighted_years(run: &Run) -> Vec<Year> {
    let (mut borrowed, mut years, count) = (0.0, Vec::new(), run.instance.years().len());
    for (year, weights) in run.instance.years().iter().zip(run.instance.weights()) {
        let weight = match years.len() + 1 == count {
            true => weights.in_place - borrowed,
            false => weights.in_place.max(run.options.settings.years.least_weight * weights.paid),
        };
        borrowed += weight - weights.in_place;
        let instance = year.with_traffic_weighted(weights.paid / weight);
        years.push(Year { instance, weight });
    }
    years
}

impl Scheduler<'_> {
    /// Plans one year by itself. That gives its part of the bound, and a steering for it and for the years
    /// before it.
    fn solve(
        &mut self,
        run: &mut Run,
        year: usize,
        options: &Options,
    ) -> Result<Option<Design>, Error> {
        if run.is_over() {
            return Ok(None);
        }
        run.stage(format_args!("planning year {} of {} by itself", year + 1, self.years.len()));
        let instance = &self.years[year].instance;
        let plan = methods::plan(instance, options, &run.side_monitor())?;
        self.bounds[year] = proven_bound(&plan).unwrap_or(0.0).max(self.bounds[year]);
        let design = Design::from_plan(instance, &plan);
        if let Some(design) = &design {
            let spans = [0..=year, year..=year, 0..=self.years.len() - 1];
            for (at, span) in spans.iter().enumerate() {
                if !spans[..at].contains(span) {
                    self.try_in(run, span.clone(), design);
                }
            }
        }
        run.prove(
            self.years.iter().zip(&self.bounds).map(|(year, bound)| year.weight * bound).sum(),
        );
        Ok(design)
    }

    fn options(&self, run: &Run, time: Option<Duration>, is_minor: bool) -> Options {
        let (how, time_limit) = (run.options.settings.years, time.min(run.clock.remaining()));
        let gap = run.options.gap * how.gap_share;
        let options = Options { time_limit, gap, formulation: None, ..run.options.clone() };
        match self.for_engine {
            Some(size) => options.search_briefly(size * how.work_per_size),
            None if is_minor && time.is_none() => options.for_a_draft(gap),
            None => options,
        }
    }

    /// A better plan for the last year may give a better schedule only once the other years are steered to
    /// suit it.
    fn start_again(
        &mut self,
        run: &mut Run,
        annealers: &mut [Option<Annealer>],
        last_alone: Option<Design>,
    ) {
        let (best, cost) = (self.best.clone(), self.cost);
        if let Some(design) = last_alone {
            self.cost = f64::INFINITY;
            self.try_in(run, 0..=self.years.len() - 1, &design);
        }
        self.steer_afresh(run, annealers, 0);
        if self.cost > cost * (1.0 + run.options.settings.years.head_start) {
            (self.best, self.cost) = (best, cost);
        }
    }

    /// Steers afresh until that stops paying, for at most so many rounds.
    fn improve(&mut self, run: &mut Run, annealers: &mut [Option<Annealer>], rounds: usize) {
        let (how, mut fruitless) = (run.options.settings.years, 0);
        let least_gain = if run.options.time_limit.is_some() { 0.0 } else { how.least_gain };
        for round in 1..=rounds {
            if fruitless == how.patience || run.is_over() {
                return;
            }
            let before = self.cost;
            self.steer_afresh(run, annealers, round);
            fruitless = if self.cost < before * (1.0 - least_gain) { 0 } else { fruitless + 1 };
        }
    }

    /// Anneals each year's steering, the last year first. Later rounds are longer.
    fn steer_afresh(&mut self, run: &mut Run, annealers: &mut [Option<Annealer>], round: usize) {
        run.stage(format_args!("steering each year afresh"));
        for (year, annealer) in annealers.iter_mut().enumerate().rev() {
            let Some(annealer) =
                annealer.as_mut().filter(|_| !self.best.is_empty() && !run.is_over())
            else {
                continue;
            };
            let tariff = Tariff::new(
                annealer.problem(),
                run.instance,
                &self.best,
                year,
                self.years[year].weight,
            );
            let design = annealer.steer_afresh(&self.best[year], tariff, round, &run.poll());
            self.try_in(run, year..=year, &design);
            if year > 0 {
                self.try_in(run, 0..=year, &design);
            }
        }
    }

    /// Offers the best schedule with this placement and steering in some of its years.
    fn try_in(&mut self, run: &mut Run, years: std::ops::RangeInclusive<usize>, design: &Design) {
        let survive = run.options.variant.survive;
        let steered = |(year, instance): (usize, &Instance)| match years.contains(&year) {
            true => Some(Design::steered(
                instance,
                survive,
                design.placement.clone(),
                design.steering().to_vec(),
            )),
            false => self.best.get(year).cloned(),
        };
        if let Some(designs) = run.instance.years().iter().enumerate().map(steered).collect() {
            self.offer(run, designs);
        }
    }

    /// Keeps a design for each year if their schedule is the best so far. Says whether no other years for
    /// its purchases would do better.
    fn offer(&mut self, run: &mut Run, designs: Vec<Design>) -> bool {
        let (schedule, is_best) =
            Design::timed(run.instance, run.options.variant.survive, designs.clone());
        let cost = schedule.costs(run.instance).total();
        if cost < self.cost && schedule.fits_its_years(run.instance) {
            (self.best, self.cost) = (designs, cost);
        }
        run.attempt(schedule);
        is_best
    }
}
