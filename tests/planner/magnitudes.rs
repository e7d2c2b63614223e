//! Amounts that lie far apart within one instance, as when a huge price stands for "never".

use std::time::Duration;

use icnplan::backends::{Monitor, find};
use icnplan::icn::{Caching, Draft, Formulation, Instance, NetworkModel, Plan, Routing, Variant};
use icnplan::planner::{self, Method, Options};
use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::brute_force;
use crate::random::{self, Shape, TINY, cases};
use crate::support::{assert_honest, assert_same_cost, exactly, variants};

/// The greatest amount that an input may have.
const LIMIT: f64 = 1e50;

#[derive(Debug, Clone, Copy)]
enum Kind {
    OriginPrices,
    Prices,
    MigrationCosts,
    StorageCost,
    Rates,
    Sizes,
    Capacities,
}

fn money() -> impl Strategy<Value = Kind> {
    use Kind::*;
    prop::sample::select(&[OriginPrices, Prices, MigrationCosts, StorageCost])
}

fn kinds() -> impl Strategy<Value = Kind> {
    prop_oneof![money(), prop::sample::select(&[Kind::Rates, Kind::Sizes, Kind::Capacities])]
}

/// Powers of ten, most often near where an engine's precision ends.
fn powers() -> impl Strategy<Value = i32> {
    prop_oneof![5..17, 17..=50, -16..-4, -50..-16]
}

/// Multiplies some amounts of one kind by a power of ten.
fn stretch(draft: &mut Draft, (kind, power): (Kind, i32), random: &mut ChaCha8Rng) {
    let scale = |amount: &mut f64| {
        if amount.is_finite() {
            *amount = (*amount * 10f64.powi(power)).min(LIMIT);
        }
    };
    let mut some = |amount: &mut f64| random.random_bool(0.4).then(|| scale(amount));
    match kind {
        Kind::OriginPrices => {
            let arcs = draft.arcs.iter_mut();
            let from_origins =
                arcs.filter(|arc| matches!(arc.from, icnplan::icn::Node::Producer(_)));
            from_origins.for_each(|arc| scale(&mut arc.price));
            draft.budget = draft.budget.max(1e3);
        }
        Kind::Prices => draft.arcs.iter_mut().for_each(|arc| _ = some(&mut arc.price)),
        Kind::Capacities => draft.arcs.iter_mut().for_each(|arc| _ = some(&mut arc.capacity)),
        Kind::Sizes => draft.objects.iter_mut().for_each(|object| _ = some(&mut object.size)),
        Kind::StorageCost => scale(&mut draft.storage_cost),
        Kind::MigrationCosts => {
            for router in &mut draft.routers {
                some(router.migration_cost.get_or_insert(draft.migration_cost));
            }
            some(&mut draft.budget);
        }
        Kind::Rates => {
            let demands = draft.consumers.iter_mut().flat_map(|consumer| &mut consumer.demand);
            demands.for_each(|(_, rate)| _ = some(rate));
        }
    }
}

fn stretched(shape: Shape, seed: u64, stretches: &[(Kind, i32)]) -> Instance {
    let mut draft = random::instance(shape, seed).into_draft();
    if !shape.tight {
        draft.arcs.iter_mut().for_each(|arc| arc.capacity = f64::INFINITY);
    }
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    stretches.iter().for_each(|&each| stretch(&mut draft, each, &mut random));
    Instance::new(draft).unwrap()
}

/// The answer of each method, engine and formulation, with `auto`'s first. A method that rests on an
/// engine may instead say that the amounts are beyond it, and no other error is passed over.
fn answers(instance: &Instance, variant: Variant) -> Vec<(Options, Plan)> {
    let mut ways =
        Vec::from([Method::Auto, Method::Search, Method::Rounding].map(|it| exactly(it, variant)));
    for backend in ["highs", "cbc", "scip"].into_iter().flat_map(find) {
        for &formulation in Formulation::ALL {
            if (formulation, variant.caching) == (Formulation::Paper, Caching::OnPath) {
                continue;
            }
            let mut options = exactly(Method::Milp, variant);
            (options.backend, options.formulation) = (Some(backend.clone()), Some(formulation));
            ways.push(options);
        }
    }
    let answer = |mut options: Options| {
        options.time_limit = Some(Duration::from_secs(10));
        match planner::plan(instance, &options, &Monitor::default()) {
            Ok(plan) => Some((options, plan)),
            Err(error) => {
                let needs_engine = matches!(options.method, Method::Milp | Method::Rounding);
                assert!(needs_engine && is_beyond_the_engine(&error), "{options:?}: {error:?}");
                None
            }
        }
    };
    ways.into_iter().filter_map(answer).collect()
}

fn is_beyond_the_engine(error: &planner::Error) -> bool {
    use icnplan::backends::Error::{Missing, Range, WrongAnswer};
    matches!(error, planner::Error::Solver(Range(_) | WrongAnswer { .. } | Missing { .. }))
}

#[track_caller]
fn assert_all_honest(answers: &[(Options, Plan)], optimum: f64) {
    for (options, plan) in answers {
        println!("{options:?}");
        assert_honest(plan, optimum, 0.0);
    }
}

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn with_no_capacities_every_claim_agrees_with_brute_force(
        seed: u64,
        variant in variants(),
        stretches in prop::collection::vec((kinds(), powers()), 1..4),
    ) {
        let variant = Variant::new(variant.model, variant.routing, Caching::OffPath);
        let instance = stretched(TINY, seed, &stretches);
        let expected = brute_force::optimum(&instance, variant.model);
        let answers = answers(&instance, variant);
        assert_all_honest(&answers, expected);
        assert_same_cost(answers[0].1.total_cost.unwrap(), expected);
    }

    #[test]
    fn with_tight_links_no_plan_refutes_another_methods_claim(
        seed: u64,
        variant in variants(),
        stretches in prop::collection::vec((kinds(), powers()), 1..4),
    ) {
        let answers = answers(&stretched(Shape { tight: true, ..TINY }, seed, &stretches), variant);
        let costs = answers.iter().filter_map(|(_, plan)| plan.total_cost);
        assert_all_honest(&answers, costs.fold(f64::INFINITY, f64::min));
    }

    #[test]
    #[cfg(feature = "highs")]
    fn huge_and_tiny_prices_leave_the_optimum_proven(
        seed: u64,
        variant in variants(),
        stretch in (money(), powers()),
    ) {
        let instance = stretched(Shape { tight: true, ..TINY }, seed, &[stretch]);
        let [auto, milp] =
            [Method::Auto, Method::Milp].map(|method| crate::support::optimum(&instance, &exactly(method, variant)));
        assert_same_cost(auto, milp);
    }
}

#[test]
fn an_engines_false_proof_is_not_passed_on() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/magnitudes");
    for (file, routing) in [
        ("faint-rates.json", Routing::Splittable),
        ("faint-rates-and-tight-links.json", Routing::Unsplittable),
    ] {
        let instance = icnplan::input::read_instance(folder.join(file)).unwrap();
        let answers =
            answers(&instance, Variant::new(NetworkModel::Icn, routing, Caching::OffPath));
        assert_all_honest(&answers, answers[0].1.total_cost.unwrap());
    }
}
