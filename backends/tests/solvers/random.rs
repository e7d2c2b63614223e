//! The engines against enumeration, each other and duality, on random small models.

use icnplan_backends::{Backend, Monitor, Outcome, Settings, Termination, solve};
use icnplan_milp::{Domain, Model, Sense, sum};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::linked;

const COLUMNS: usize = 5;
const INFINITY: f64 = f64::INFINITY;

pub(crate) fn config(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

/// Bounds that are equal or apart, and open on either side if `open`.
fn bounds(open: bool) -> impl Strategy<Value = (f64, f64)> {
    (-4..3, 0..7, 0..4).prop_map(move |(lower, width, kind)| {
        let (lower, upper) = (f64::from(lower), f64::from(lower + width));
        match kind {
            0 if open => (-INFINITY, upper),
            1 if open => (lower, INFINITY),
            _ => (lower, upper),
        }
    })
}

/// Whole columns are bounded, so that every search ends.
pub(crate) fn models(share_of_integers: f64) -> impl Strategy<Value = Model> {
    let domain = prop::bool::weighted(share_of_integers).prop_flat_map(|integer| {
        let domain = if integer { Domain::integer } else { Domain::continuous };
        bounds(!integer).prop_map(move |(lower, upper)| domain(lower, upper))
    });
    let terms = || vec((-6..7).prop_map(|halves| f64::from(halves) / 2.0), COLUMNS);
    let sense = prop_oneof![Just(Sense::Minimize), Just(Sense::Maximize)];
    (vec(domain, COLUMNS), vec((terms(), bounds(true)), 0..5), terms(), -9..9, sense).prop_map(
        |(domains, rows, costs, constant, sense)| {
            let mut model = Model::new("random");
            for (i, domain) in domains.into_iter().enumerate() {
                model.add_column(format!("x{i}"), domain).unwrap();
            }
            for (i, (terms, (lower, upper))) in rows.into_iter().enumerate() {
                let row = sum(model.columns().zip(terms)).between(lower, upper);
                model.add_row(format!("r{i}"), row).unwrap();
            }
            let objective = sum(model.columns().zip(costs)) + f64::from(constant);
            model.set_objective(sense, objective).unwrap();
            model
        },
    )
}

pub(crate) fn solved(backend: &dyn Backend, model: &Model, duals: bool) -> Outcome {
    let mut settings = Settings::default();
    (settings.gap, settings.duals) = (0.0, duals);
    solve(backend, model, &settings, &Monitor::default()).unwrap_or_else(|e| panic!("{e}\n{model}"))
}

fn in_units(model: &Model, cost_unit: f64, row_units: &[f64]) -> Model {
    let mut rescaled = Model::new("rescaled");
    for col in model.columns() {
        rescaled.add_column(model.column_name(col).to_string(), model.domain(col)).unwrap();
    }
    for (row, &unit) in model.rows().zip(row_units) {
        let (lower, upper) = model.row_bounds(row);
        let scaled = (unit * sum(model.terms(row))).between(unit * lower, unit * upper);
        rescaled.add_row(model.row_name(row).to_string(), scaled).unwrap();
    }
    let objective = sum(model.columns().zip(model.costs().to_vec())) + model.objective_constant();
    rescaled.set_objective(model.sense(), cost_unit * objective).unwrap();
    rescaled
}

fn enumerated_optimum(model: &Model) -> Option<f64> {
    let points = model.columns().fold(vec![Vec::new()], |points, col| {
        let values = model.domain(col).lower as i32..=model.domain(col).upper as i32;
        let extended = |value| points.iter().map(move |point| [&point[..], &[value]].concat());
        values.map(f64::from).flat_map(extended).collect()
    });
    let feasible = points.iter().filter(|point| model.check(point, 0.0).is_ok());
    let best = if model.sense() == Sense::Minimize { f64::min } else { f64::max };
    feasible.map(|point| model.objective_value(point)).reduce(best)
}

/// The bound that the duals prove: each price times the side that it presses on.
fn dual_objective(model: &Model, outcome: &Outcome) -> f64 {
    let duals = outcome.duals.as_ref().unwrap();
    let rows = model.rows().map(|row| model.row_bounds(row)).zip(&duals.rows);
    let columns = model.columns().map(|col| (model.domain(col).lower, model.domain(col).upper));
    let prices = rows.chain(columns.zip(&duals.columns)).filter(|(_, price)| price.abs() > 1e-7);
    let on_lower = |price: f64| (price > 0.0) == (model.sense() == Sense::Minimize);
    let terms =
        prices.map(|((lower, upper), &price)| price * if on_lower(price) { lower } else { upper });
    terms.sum::<f64>() + model.objective_constant()
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn integer_models_match_enumeration(model in models(1.0)) {
        let optimum = enumerated_optimum(&model);
        for backend in linked() {
            let outcome = solved(&*backend, &model, false);
            prop_assert_eq!((outcome.objective(), outcome.limit), (optimum, None), "{:?}\n{}", backend, model);
        }
    }

    #[test]
    fn the_units_of_rows_and_costs_do_not_matter(model in models(0.7), powers in vec(-12..13, 6)) {
        let units: Vec<_> = powers.into_iter().map(|power| 10f64.powi(power)).collect();
        let rescaled = in_units(&model, units[0], &units[1..]);
        for backend in linked() {
            let [plain, scaled] = [&model, &rescaled].map(|model| solved(&*backend, model, false));
            prop_assert_eq!(plain.termination, scaled.termination, "{:?}\n{}", backend, rescaled);
            let difference = plain.objective().zip(scaled.objective()).map(|(a, b)| a - b / units[0]);
            prop_assert!(difference.unwrap_or(0.0).abs() < 1e-4, "{:?}\n{}", backend, rescaled);
        }
    }

    #[test]
    fn an_optimal_start_is_proven_optimal(model in models(0.7)) {
        for backend in linked() {
            let Some(best) = solved(&*backend, &model, false).solution else { continue };
            let mut settings = Settings::default();
            settings.start = Some(best.values);
            let outcome = solve(&*backend, &model, &settings, &Monitor::default()).unwrap();
            prop_assert_eq!(outcome.termination, Termination::Optimal, "{:?}\n{}", backend, model);
        }
    }

    #[test]
    fn engines_agree_on_mixed_models(model in models(0.5)) {
        let outcomes: Vec<_> = linked().map(|backend| solved(&*backend, &model, false)).collect();
        for pair in outcomes.windows(2) {
            let [first, second] = [&pair[0], &pair[1]].map(|o| o.objective().unwrap_or(0.0));
            prop_assert_eq!(pair[0].termination, pair[1].termination, "{:?}\n{}", outcomes, model);
            prop_assert!((first - second).abs() < 1e-4, "{:?}\n{}", outcomes, model);
        }
    }

    #[test]
    fn duals_prove_the_optimum_of_an_lp(model in models(0.0)) {
        for backend in linked() {
            let outcome = solved(&*backend, &model, true);
            prop_assert_ne!(outcome.termination, Termination::Stopped);
            if let Some(objective) = outcome.objective() {
                let proven = dual_objective(&model, &outcome);
                prop_assert!((proven - objective).abs() < 1e-5, "{:?} {:?}\n{}", backend, outcome, model);
            }
        }
    }
}
