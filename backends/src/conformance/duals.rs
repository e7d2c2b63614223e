//! One sign convention for duals and reduced costs.

use icnplan_milp::{Domain, Model, Sense};

use super::{Checked, checks, ensure, exact, expect_optimum_with, is_close};
use crate::{Backend, Settings};

checks! {
    duals_are_rates_of_change_when_minimising needs Duals,
    duals_are_rates_of_change_when_maximising needs Duals,
}

fn duals_are_rates_of_change_when_minimising(backend: &dyn Backend) -> Checked {
    expect_duals(backend, Sense::Minimize, 1.0)
}

fn duals_are_rates_of_change_when_maximising(backend: &dyn Backend) -> Checked {
    expect_duals(backend, Sense::Maximize, -1.0)
}

/// An LP with one optimal basis, and a binding row of each kind.
fn expect_duals(backend: &dyn Backend, sense: Sense, sign: f64) -> Checked {
    let mut model = Model::new("prices");
    let [a, b, c, d, idle] =
        ["a", "b", "c", "d", "idle"].map(|name| model.add_column(name, Domain::NON_NEGATIVE));
    let (a, b, c, d, idle) = (a?, b?, c?, d?, idle?);
    let full = model.add_column("full", Domain::continuous(0.0, 1.0))?;
    model.add_row("at_least", (a + b + idle + full).at_least(10.0))?;
    model.add_row("unlimited", (a + c).between(f64::NEG_INFINITY, f64::INFINITY))?;
    model.add_row("one_term", (2.0 * a).at_most(8.0))?;
    model.add_row("slack", (a + b).at_most(50.0))?;
    model.add_row("equal_and_tiny", (1e-8 * (c - b)).equals(1e-8))?;
    model.add_row("range", (d + c).between(7.0, 9.0))?;
    let cost = 2.0 * a + 3.0 * b + c - d + 9.0 * idle + full;
    model.set_objective(sense, sign * cost)?;

    let settings = Settings { duals: true, ..exact() };
    let outcome = expect_optimum_with(backend, &model, &settings, sign * 27.0)?;
    let duals = outcome.duals.ok_or("there are no duals")?;
    for (actual, expected) in [
        (duals.rows, [5.0, 0.0, -1.5, 0.0, 2e8, -1.0].map(|dual| sign * dual)),
        (duals.columns, [0.0, 0.0, 0.0, 0.0, 4.0, -4.0].map(|cost| sign * cost)),
    ] {
        let agree =
            actual.iter().zip(expected).all(|(&actual, expected)| is_close(actual, expected));
        ensure!(agree, "expected {expected:?}, not {actual:?}");
    }
    Ok(())
}
