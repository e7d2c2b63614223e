//! The `auto` and `search` methods: one search after another, each to a closer gap.
//!
//! The phases are the same whatever gap was asked for, which only says when to stop. So a closer
//! gap goes through all the plans of a wider one. `search` does without the hand-over to an engine.

use icnplan_backends::Limit;
use icnplan_icn::internal::Scope;
use icnplan_icn::{NetworkModel, Placement};

use super::error::Error;
use super::options::{Method, Options};
use super::problem::Problem;
use super::run::Run;
use super::tree::Search;
use super::{handover, tolerance};

pub(super) fn plan(run: &mut Run) -> Result<(), Error> {
    let route_alone = |run: &mut Run| {
        run.submit_routed_in_turn(&Placement::new(run.instance, run.options.variant.model));
        true
    };
    if run.options.variant.is_igp() && links_alone(run, route_alone) {
        return Ok(());
    }
    let Some(problem) = Problem::unless(run.instance, run.options, &run.poll()) else {
        return Ok(());
    };
    search(&problem, run)?;
    if run.was_misled() {
        run.stage(format_args!("searching again, as a plan that pruned the tree fails the audit"));
        search(&problem, run)?;
    }
    Ok(())
}

/// Under an IGP, lets `submit` give the run what the links need with no caches, and say if that is the
/// least. With no sites there is nothing to steer, so this says whether the run has its answer.
pub(super) fn links_alone(run: &mut Run, submit: impl FnOnce(&mut Run) -> bool) -> bool {
    let (instance, model, mut is_least) = (run.instance, run.options.variant.model, true);
    let is_site = |router| Scope::default().migrates(instance, model, router) != Some(false);
    if model == NetworkModel::Ip || instance.allows_no_migration() {
        let started = run.clock.elapsed();
        is_least = submit(run);
        // The last plan takes as long to simulate and audit as this one did.
        run.clock.keep_back(run.clock.elapsed() - started);
    }
    let is_answer = is_least && !instance.router_ids().any(is_site) && run.has_no_rejects();
    is_answer.then(|| run.prove(run.cost())).is_some()
}

fn search(problem: &Problem, run: &mut Run) -> Result<(), Error> {
    let igp_model = problem.carriage.binding_igp().map(|_| problem.igp_model_size());
    let [is_small, suits_engine] =
        problem.settings.igp_models.map(|most| igp_model.map(|size| size <= most));
    let has_engine = run.options.method == Method::Auto
        && run.options.solver().is_ok()
        && suits_engine != Some(false);
    // The whole model's size grows as this product does.
    let size = run.instance.routers.len() * run.instance.arcs.len() * run.instance.consumers.len();
    let mut phases = Phases {
        problem,
        search: Search::new(problem, run, !has_engine),
        has_engine,
        patience: problem.settings.engine_leaves + size / problem.settings.size_per_leaf,
        work_limit: None,
        is_brief: has_engine && is_small == Some(true),
        milestone: (0, f64::INFINITY),
    };
    phases.run(run)?;
    let verdict = if run.is_proven() { "proven" } else { "not proven" };
    run.stage(format_args!("{verdict} after {} nodes", phases.search.nodes));
    Ok(())
}

struct Phases<'a> {
    problem: &'a Problem<'a>,
    search: Search<'a>,
    has_engine: bool,
    /// How many more leaves the engine gets before the whole model is the better bet.
    patience: usize,
    /// Set once the default gap is proven.
    work_limit: Option<usize>,
    /// Whether the engine is soon to get the whole model.
    is_brief: bool,
    /// The work and the gap when the run's progress was last judged.
    milestone: (usize, f64),
}

impl Phases<'_> {
    fn run(&mut self, run: &mut Run) -> Result<(), Error> {
        let finest =
            if self.problem.is_capacitated() { tolerance::AUDIT } else { tolerance::FINEST_GAP };
        let asked = run.options.gap.max(finest);
        // Where the exact optimum comes soon after a close one, the default gap is not taken up.
        let aim = |is_near| if is_near && asked <= Options::default().gap { finest } else { asked };
        if self.search.is_light() {
            run.stop_at(aim(true));
            run.stage(format_args!("searching for the exact optimum"));
            self.search.restart(finest);
            while self.search.is_light() && !run.is_over() && self.search.advance(run) {}
        }
        run.stop_at(aim(self.problem.is_facility_location()));
        for gap in self.problem.settings.gaps.into_iter().chain([finest]) {
            if run.is_over() {
                return Ok(());
            }
            if run.bound() < run.cutoff(gap) && !self.phase(run, gap) {
                break;
            }
        }
        if run.is_proven() || run.is_stopped() {
            Ok(())
        } else if self.has_engine {
            run.stage(format_args!("solving the whole model, from the best plan so far"));
            handover::solve_whole(run)
        } else {
            if self.problem.variant.is_igp() && run.options.method == Method::Auto {
                run.limit.get_or_insert(Limit::Stalled);
            }
            run.stage(format_args!("a closer bound needs the auto method and an engine"));
            Ok(())
        }
    }

    /// Under an IGP the proof can take for ever, so a run with no time limit needs another end.
    fn has_stalled(&mut self, run: &Run) -> bool {
        let (settings, work) = (self.problem.settings, self.search.work());
        if self.problem.variant.is_igp() && work > settings.most_work {
            return true;
        } else if !self.problem.variant.is_igp()
            || run.options.time_limit.is_some()
            || work < 2 * self.milestone.0
        {
            return false;
        }
        let gap = run.cost() - run.bound();
        let (_, before) = std::mem::replace(&mut self.milestone, (work, gap));
        work > settings.patient_work && gap >= (1.0 - settings.least_progress) * before
    }

    /// Says whether a closer phase may follow, which it may not if this one was given up.
    fn phase(&mut self, run: &mut Run, gap: f64) -> bool {
        run.stage(format_args!("searching to a gap of {gap:e}"));
        self.search.restart(gap);
        let (settings, size) =
            (self.problem.settings, self.problem.demand.row_count * self.problem.sites.len());
        while !run.is_over() {
            if run.bound() >= run.cutoff(Options::default().gap) {
                let work = self.search.work();
                if work > *self.work_limit.get_or_insert(work + settings.extra_work)
                    && run.is_proven()
                {
                    return false;
                }
            }
            if self.is_brief && self.has_engine && self.search.work() > settings.brief_work {
                return false;
            } else if self.has_stalled(run) {
                (run.limit, self.has_engine) = (Some(Limit::Stalled), false);
                return false;
            } else if self.search.frontier.is_full() {
                run.limit = Some(Limit::Nodes);
                return false;
            }
            let is_small = size <= settings.small_model[usize::from(run.cost().is_infinite())];
            let is_due = is_small && self.search.frontier.leaves().len() >= settings.leaves_in_hand;
            if !(self.has_engine && is_due) && self.search.advance(run) {
                continue;
            }
            let Some(leaf) = self.search.frontier.leaves().last() else { break };
            if !self.has_engine || self.patience == 0 || run.is_proven() {
                return false;
            }
            self.patience -= 1;
            match handover::solve_leaf(run, self.problem, &leaf.sites, gap) {
                Ok(bound) => self.search.frontier.settle_lowest_leaf(bound),
                Err(error) => {
                    run.survive(error);
                    self.has_engine = false;
                }
            }
            run.prove(self.search.bound());
        }
        true
    }
}
