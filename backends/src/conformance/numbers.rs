//! Numbers on which solvers' tolerances would decide the answer.

use icnplan_milp::{Domain, Model, sum};

use super::models::knapsack;
use super::{Checked, checks, ensure, exact, expect_optimum};
use crate::{Backend, Error, Monitor, solve};

checks! {
    a_nan_never_reaches_the_solver,
    a_tiny_coefficient_is_not_dropped,
    tiny_and_huge_costs_give_the_same_optimum,
    tiny_costs_count_beside_an_ordinary_one,
    a_big_coefficient_does_not_leak,
    a_bound_is_not_taken_for_infinity,
}

fn a_nan_never_reaches_the_solver(backend: &dyn Backend) -> Checked {
    let mut model = Model::new("nan");
    let x = model.add_column("x", Domain::BINARY)?;
    ensure!(model.add_row("bad", (f64::NAN * x).at_most(0.0)).is_err(), "a NaN was accepted");
    model.maximize(x)?;
    expect_optimum(backend, &model, 1.0)
}

fn a_tiny_coefficient_is_not_dropped(backend: &dyn Backend) -> Checked {
    let mut model = Model::new("tiny");
    let x = model.add_column("x", Domain::continuous(0.0, 1e12))?;
    let y = model.add_column("y", Domain::continuous(0.5, 1.0))?;
    model.add_row("limit", (1e-10 * x + y).at_most(1.0))?;
    model.maximize(x)?;
    expect_optimum(backend, &model, 5e9)?;
    model.add_row("need", (1e-10 * x).at_least(0.25))?;
    model.minimize(x)?;
    expect_optimum(backend, &model, 2.5e9)
}

fn tiny_and_huge_costs_give_the_same_optimum(backend: &dyn Backend) -> Checked {
    [1e-12, 1e20].into_iter().try_for_each(|unit| {
        let mut known = knapsack(15, 0.0)?;
        let objective = sum(known.model.columns().zip(known.model.costs().to_vec()));
        known.model.maximize(unit * objective)?;
        expect_optimum(backend, &known.model, unit * known.optimum)
    })
}

fn tiny_costs_count_beside_an_ordinary_one(backend: &dyn Backend) -> Checked {
    let mut known = knapsack(15, 0.0)?;
    let value = sum(known.model.columns().zip(known.model.costs().to_vec()));
    let penalty = known.model.add_column("penalty", Domain::NON_NEGATIVE)?;
    known.model.maximize(1e-11 * value - penalty)?;
    // A solver may give up on the proof, but not take the tiny costs for zero.
    let bound = solve(backend, &known.model, &exact(), &Monitor::default())?.bound;
    known.optimum *= 1e-11;
    ensure!(!bound.is_some_and(|bound| known.is_false_bound(bound)), "{bound:?} is a false bound");
    Ok(())
}

fn a_big_coefficient_does_not_leak(backend: &dyn Backend) -> Checked {
    let mut model = Model::new("leak");
    let open = model.add_column("open", Domain::BINARY)?;
    let made = model.add_column("made", Domain::NON_NEGATIVE)?;
    let bought = model.add_column("bought", Domain::NON_NEGATIVE)?;
    model.add_row("demand", (made + bought).at_least(1.0))?;
    model.add_row("only_if_open", made.at_most(1e8 * open))?;
    model.minimize(100.0 * open + made + 10.0 * bought)?;
    // A solver may fail to prove the optimum, but the leaked cost of 1 is never an answer.
    let outcome = solve(backend, &model, &exact(), &Monitor::default())?;
    let (objective, bound) = (outcome.objective(), outcome.bound);
    ensure!(objective >= Some(10.0 - 1e-5), "the optimum is 10, not {objective:?}");
    ensure!(bound <= Some(10.0 + 1e-5), "the optimum is 10, below the bound {bound:?}");
    Ok(())
}

fn a_bound_is_not_taken_for_infinity(backend: &dyn Backend) -> Checked {
    let mut model = Model::new("far");
    let x = model.add_column("x", Domain::continuous(1e21, f64::INFINITY))?;
    model.minimize(x)?;
    let result = solve(backend, &model, &exact(), &Monitor::default());
    ensure!(matches!(result, Err(Error::Range(_))), "expected a refusal, not {result:?}");
    Ok(())
}
