//! Every kind of answer, and models of unusual shapes.

use icnplan_milp::{Domain, Expr, Model};

use super::models::knapsack;
use super::{Checked, checks, expect_no_solution, expect_optimum};
use crate::Backend;
use crate::Termination::{Infeasible, Unbounded};

const INFINITY: f64 = f64::INFINITY;
const WHOLE: Domain = Domain::integer(0.0, INFINITY);

checks! {
    an_lp_has_its_optimum_as_its_bound,
    a_maximised_milp_keeps_its_constant,
    every_kind_of_bound_and_row_holds,
    a_model_may_lack_columns_rows_or_objective,
    repeated_terms_add_up,
    an_infeasible_lp_has_no_solution,
    a_milp_with_only_fractional_points_is_infeasible,
    crossed_bounds_are_infeasible,
    an_unbounded_lp_or_milp_is_not_called_infeasible,
    an_unbounded_milp_is_not_called_optimal,
    an_infeasible_model_with_a_free_objective_is_not_called_unbounded,
}

fn an_lp_has_its_optimum_as_its_bound(backend: &dyn Backend) -> Checked {
    let mut model = Model::new("diet");
    let x = model.add_column("x", Domain::NON_NEGATIVE)?;
    let y = model.add_column("y", Domain::NON_NEGATIVE)?;
    model.add_row("first", (x + 2.0 * y).at_least(4.0))?;
    model.add_row("second", (3.0 * x + y).at_least(7.0))?;
    model.minimize(2.0 * x + 3.0 * y - 10.5)?;
    expect_optimum(backend, &model, -3.5)
}

fn a_maximised_milp_keeps_its_constant(backend: &dyn Backend) -> Checked {
    let known = knapsack(20, -1000.25)?;
    expect_optimum(backend, &known.model, known.optimum)
}

fn every_kind_of_bound_and_row_holds(backend: &dyn Backend) -> Checked {
    let mut model = Model::new("kinds");
    let free = model.add_column("free", Domain::integer(-INFINITY, INFINITY))?;
    let open = model.add_column("open", WHOLE)?;
    let negative = model.add_column("negative", Domain::continuous(-INFINITY, -2.0))?;
    let ragged = model.add_column("ragged", Domain::integer(-2.5, 3.5))?;
    let fixed = model.add_column("fixed", Domain::integer(1.0, 1.0))?;
    model.add_column("unused", Domain::FREE)?;
    model.add_row("range", (free + fixed).between(-6.5, 9.0))?;
    model.add_row("equal", (open + 2.0 * free).equals(3.0))?;
    model.add_row("unlimited", (open + negative).between(-INFINITY, INFINITY))?;
    model.add_row("empty", Expr::default().at_most(1.0))?;
    model.minimize(free - negative + ragged + fixed)?;
    expect_optimum(backend, &model, -7.0 + 2.0 - 2.0 + 1.0)
}

fn a_model_may_lack_columns_rows_or_objective(backend: &dyn Backend) -> Checked {
    let mut model = Model::new("bare");
    model.minimize(4.0)?;
    expect_optimum(backend, &model, 4.0)?;
    let x = model.add_column("x", Domain::continuous(1.0, 2.5))?;
    model.maximize(x)?;
    expect_optimum(backend, &model, 2.5)?;
    model.set_domain(x, Domain::integer(1.0, 2.5))?;
    expect_optimum(backend, &model, 2.0)?;
    model.minimize(0.0)?;
    expect_optimum(backend, &model, 0.0)
}

fn repeated_terms_add_up(backend: &dyn Backend) -> Checked {
    let mut model = Model::new("repeats");
    let x = model.add_column("x", WHOLE)?;
    let y = model.add_column("y", Domain::BINARY)?;
    model.add_row("twice", (x + y + x - y).at_most(7.0))?;
    model.maximize(x + x + y)?;
    expect_optimum(backend, &model, 7.0)
}

fn an_infeasible_lp_has_no_solution(backend: &dyn Backend) -> Checked {
    let mut model = Model::new("squeezed");
    let x = model.add_column("x", Domain::NON_NEGATIVE)?;
    let y = model.add_column("y", Domain::NON_NEGATIVE)?;
    model.add_row("little", (x + y).at_most(1.0))?;
    model.add_row("much", (x + 2.0 * y).at_least(3.0))?;
    model.minimize(x + y)?;
    expect_no_solution(backend, &model, Infeasible)
}

fn a_milp_with_only_fractional_points_is_infeasible(backend: &dyn Backend) -> Checked {
    let mut model = Model::new("parity");
    let x = model.add_column("x", Domain::integer(0.0, 9.0))?;
    let y = model.add_column("y", Domain::integer(0.0, 9.0))?;
    model.add_row("odd", (2.0 * x + 4.0 * y).equals(7.0))?;
    model.minimize(x)?;
    expect_no_solution(backend, &model, Infeasible)
}

fn crossed_bounds_are_infeasible(backend: &dyn Backend) -> Checked {
    [Domain::continuous(2.0, 1.0), Domain::integer(0.2, 0.8)].into_iter().try_for_each(|domain| {
        let mut model = Model::new("crossed");
        model.add_column("x", domain)?;
        expect_no_solution(backend, &model, Infeasible)
    })
}

fn an_unbounded_lp_or_milp_is_not_called_infeasible(backend: &dyn Backend) -> Checked {
    [Domain::NON_NEGATIVE, WHOLE].into_iter().try_for_each(|domain| {
        let mut model = Model::new("runaway");
        let (x, y) = (model.add_column("x", domain)?, model.add_column("y", domain)?);
        model.add_row("close", (x - y).at_most(1.0))?;
        model.maximize(x + y)?;
        expect_no_solution(backend, &model, Unbounded)
    })
}

/// CBC has stopped on this one at the artificial bounds that it gives free columns.
fn an_unbounded_milp_is_not_called_optimal(backend: &dyn Backend) -> Checked {
    let mut model = Model::new("far_away");
    let x = model.add_column("x", Domain::FREE)?;
    let y = model.add_column("y", Domain::FREE)?;
    let z = model.add_column("z", Domain::FREE)?;
    let n = model.add_column("n", Domain::integer(-2.0, 5.0))?;
    model.add_row("first", (z - 2.5 * n - 2.5 * y).at_most(-3.0))?;
    model.add_row("second", (0.5 * x - 4.0 * y - 2.0 * z).equals(-9.0))?;
    model.minimize(5.0 * z - 2.0 * n - 3.0 * y)?;
    expect_no_solution(backend, &model, Unbounded)
}

fn an_infeasible_model_with_a_free_objective_is_not_called_unbounded(
    backend: &dyn Backend,
) -> Checked {
    let mut model = Model::new("both");
    let x = model.add_column("x", Domain::integer(0.0, 9.0))?;
    let y = model.add_column("y", Domain::integer(0.0, 9.0))?;
    let free = model.add_column("free", Domain::FREE)?;
    model.add_row("odd", (2.0 * x + 4.0 * y).equals(7.0))?;
    model.minimize(free)?;
    expect_no_solution(backend, &model, Infeasible)
}
