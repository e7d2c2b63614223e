//! Limits, starts, threads, progress and the log.

use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use icnplan_milp::{Domain, Sense};

use super::models::{Known, endless, knapsack, slow_root};
use super::{Checked, checks, ensure, exact, expect_optimum, expect_optimum_with};
use crate::{
    Backend, Capability, Error, Interrupt, Limit, Monitor, Outcome, Settings, Termination, solve,
};

/// Ends a check on the endless model if the backend never gives what the check waits for.
pub(super) const BACKSTOP: Duration = Duration::from_secs(60);

checks! {
    a_loose_gap_is_optimal_with_a_true_bound,
    a_start_does_not_hide_the_maximum needs Start,
    an_infeasible_start_is_refused needs Start,
    a_stopped_solve_is_no_worse_than_its_start needs Start TimeLimit,
    a_fractional_time_limit_stops_an_endless_solve needs TimeLimit,
    a_solve_cut_short_claims_nothing_false needs TimeLimit,
    an_interrupt_is_not_a_time_limit needs Interrupt TimeLimit,
    progress_is_true_and_in_the_models_sense needs Progress Interrupt TimeLimit,
    the_log_goes_to_the_monitor needs Log,
    the_number_of_threads_can_change,
    a_seed_repeats_a_solve needs Seed,
    solves_run_side_by_side,
    what_is_not_declared_is_refused,
}

fn a_loose_gap_is_optimal_with_a_true_bound(backend: &dyn Backend) -> Checked {
    // The constant cancels most of the objective, so a gap that leaves it out is far too loose.
    let known = knapsack(30, -900.0)?;
    let outcome = solve_truthfully(backend, &known, &Settings { gap: 0.2, ..exact() })?;
    let (termination, gap) = (outcome.termination, outcome.gap());
    ensure!(termination == Termination::Optimal, "it ended {termination:?} at the gap {gap:?}");
    Ok(())
}

fn a_start_does_not_hide_the_maximum(backend: &dyn Backend) -> Checked {
    let Known { model, optimum, poor_point } = knapsack(20, 0.0)?;
    let settings = Settings { start: Some(poor_point), ..exact() };
    let solution = expect_optimum_with(backend, &model, &settings, optimum)?.solution;
    let settings = Settings { start: solution.map(|solution| solution.values), ..exact() };
    expect_optimum_with(backend, &model, &settings, optimum).map(drop)
}

fn an_infeasible_start_is_refused(backend: &dyn Backend) -> Checked {
    let settings = Settings { start: Some(vec![1.0; 10]), ..exact() };
    let result = solve(backend, &knapsack(10, 0.0)?.model, &settings, &Monitor::default());
    ensure!(matches!(result, Err(Error::Start(_))), "expected a refusal, not {result:?}");
    Ok(())
}

fn a_stopped_solve_is_no_worse_than_its_start(backend: &dyn Backend) -> Checked {
    let known = endless(Sense::Minimize)?;
    let settings = Settings { start: Some(known.poor_point.clone()), ..limited(0.05) };
    let objective = solve_truthfully(backend, &known, &settings)?.objective();
    let start = known.model.objective_value(&known.poor_point);
    ensure!(objective.is_some_and(|x| x <= start), "it went from {start} to {objective:?}");
    Ok(())
}

fn a_fractional_time_limit_stops_an_endless_solve(backend: &dyn Backend) -> Checked {
    let Outcome { limit, elapsed, .. } =
        solve_truthfully(backend, &endless(Sense::Maximize)?, &limited(0.4))?;
    ensure!(limit == Some(Limit::Time), "it stopped for {limit:?}");
    ensure!(elapsed.as_secs_f64() > 0.3, "it stopped after only {elapsed:?} of 0.4 s");
    Ok(())
}

fn a_solve_cut_short_claims_nothing_false(backend: &dyn Backend) -> Checked {
    let (milp, lp) = (slow_root(Domain::BINARY)?, slow_root(Domain::continuous(0.0, 1.0))?);
    [(&milp, 0.0), (&milp, 0.005), (&milp, 0.03), (&milp, 0.15), (&lp, 0.02)]
        .into_iter()
        .try_for_each(|(known, limit)| solve_truthfully(backend, known, &limited(limit)).map(drop))
}

fn an_interrupt_is_not_a_time_limit(backend: &dyn Backend) -> Checked {
    let (known, interrupt) = (endless(Sense::Minimize)?, Interrupt::new());
    let monitor = Monitor::default().with_interrupt(interrupt.child());
    let outcome = thread::scope(|scope| {
        scope.spawn(|| {
            thread::sleep(Duration::from_millis(100));
            interrupt.raise();
        });
        solve(backend, &known.model, &limited(BACKSTOP.as_secs_f64()), &monitor)
    })?;
    ensure!(outcome.limit == Some(Limit::Interrupt), "it stopped for {:?}", outcome.limit);
    ensure!(outcome.elapsed < BACKSTOP / 2, "it went on for {:?}", outcome.elapsed);
    expect_truth(&known, outcome.objective(), outcome.bound)
}

fn progress_is_true_and_in_the_models_sense(backend: &dyn Backend) -> Checked {
    let (known, interrupt) = (endless(Sense::Maximize)?, Interrupt::new());
    let reports = Arc::new(Mutex::new(Vec::new()));
    let heard = reports.clone();
    let monitor = Monitor::default().with_interrupt(interrupt.clone()).on_progress(move |report| {
        heard.lock().unwrap_or_else(PoisonError::into_inner).push(report);
        report.gap().inspect(|_| interrupt.raise());
    });
    let outcome = solve(backend, &known.model, &limited(BACKSTOP.as_secs_f64()), &monitor)?;
    ensure!(outcome.limit == Some(Limit::Interrupt), "it never reported a point and a bound");
    let reports = reports.lock().unwrap_or_else(PoisonError::into_inner);
    reports.iter().try_for_each(|report| expect_truth(&known, report.objective, report.bound))
}

fn the_log_goes_to_the_monitor(backend: &dyn Backend) -> Checked {
    let log = Arc::new(Mutex::new(Vec::new()));
    let heard = log.clone();
    let monitor = Monitor::default().on_log(move |line| {
        heard.lock().unwrap_or_else(PoisonError::into_inner).push(line.to_owned());
    });
    solve(backend, &knapsack(10, 0.0)?.model, &exact(), &monitor)?;
    let log = log.lock().unwrap_or_else(PoisonError::into_inner);
    ensure!(log.iter().any(|line| !line.is_empty()), "the log is empty");
    Ok(())
}

fn the_number_of_threads_can_change(backend: &dyn Backend) -> Checked {
    let known = knapsack(10, 0.0)?;
    [1, 2, 1].into_iter().try_for_each(|threads| {
        let settings = Settings { threads: Some(threads), ..exact() };
        expect_optimum_with(backend, &known.model, &settings, known.optimum).map(drop)
    })
}

fn a_seed_repeats_a_solve(backend: &dyn Backend) -> Checked {
    let known = knapsack(25, 0.0)?;
    let settings = Settings { seed: Some(u64::MAX), threads: Some(1), gap: 0.1, ..exact() };
    let first = solve_truthfully(backend, &known, &settings)?.solution;
    ensure!(first == solve_truthfully(backend, &known, &settings)?.solution, "the points differ");
    Ok(())
}

fn solves_run_side_by_side(backend: &dyn Backend) -> Checked {
    let solve = |items| {
        let known = knapsack(items, 0.0)?;
        expect_optimum(backend, &known.model, known.optimum)
    };
    thread::scope(|scope| {
        let solves = [12, 14, 16].map(|items| scope.spawn(move || solve(items)));
        solves.into_iter().try_for_each(|solve| solve.join().map_err(|_| "a solve panicked")?)
    })
}

fn what_is_not_declared_is_refused(backend: &dyn Backend) -> Checked {
    let Known { mut model, poor_point, .. } = knapsack(5, 0.0)?;
    model.relax();
    for (capability, settings) in [
        (Capability::TimeLimit, limited(1.0)),
        (Capability::Seed, Settings { seed: Some(1), ..exact() }),
        (Capability::Start, Settings { start: Some(poor_point), ..exact() }),
        (Capability::Duals, Settings { duals: true, ..exact() }),
    ] {
        if !backend.capabilities().has(capability) {
            let result = solve(backend, &model, &settings, &Monitor::default());
            ensure!(matches!(result, Err(Error::Unsupported { .. })), "it took {capability:?}");
        }
    }
    Ok(())
}

fn limited(seconds: f64) -> Settings {
    Settings { time_limit: Some(Duration::from_secs_f64(seconds)), ..exact() }
}

/// Solves, and fails if anything in the outcome contradicts the known optimum.
pub(super) fn solve_truthfully(
    backend: &dyn Backend,
    known: &Known,
    settings: &Settings,
) -> Checked<Outcome> {
    let outcome = solve(backend, &known.model, settings, &Monitor::default())?;
    let termination = outcome.termination;
    let plausible = matches!(termination, Termination::Optimal | Termination::Stopped);
    ensure!(plausible, "the model has an optimum, but it ended {termination:?}");
    expect_truth(known, outcome.objective(), outcome.bound)?;
    Ok(outcome)
}

fn expect_truth(known: &Known, objective: Option<f64>, bound: Option<f64>) -> Checked {
    let optimum = known.optimum;
    let impossible = objective.is_some_and(|objective| known.beats_optimum(objective));
    ensure!(!impossible, "the objective {objective:?} beats the optimum {optimum}");
    let false_bound = bound.is_some_and(|bound| known.is_false_bound(bound));
    ensure!(!false_bound, "the bound {bound:?} rules out the optimum {optimum}");
    Ok(())
}
