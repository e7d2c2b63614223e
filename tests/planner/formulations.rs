//! `paper` and `compact` are one problem.

use icnplan::icn::{
    Caching, Design, Formulated, Formulation, FormulationError, Instance, Plan, Variant, audit,
};
use icnplan::planner::Method;
use proptest::prelude::*;

use crate::brute_force;
use crate::random::{self, TINY, TINY_AND_TIGHT, cases};
use crate::support::{assert_same_cost, detour, exactly, optimum, plan, variants};

fn off_path() -> impl Strategy<Value = Variant> {
    variants().prop_map(|variant| Variant::new(variant.model, variant.routing, Caching::OffPath))
}

fn optimum_of(formulation: Formulation, instance: &Instance, variant: Variant) -> f64 {
    let mut options = exactly(Method::Milp, variant);
    options.formulation = Some(formulation);
    optimum(instance, &options)
}

proptest! {
    #![proptest_config(cases(120))]

    #[test]
    fn they_agree_where_capacities_bind(seed: u64, variant in off_path()) {
        let instance = random::instance(TINY_AND_TIGHT, seed);
        let [paper, compact] = [Formulation::Paper, Formulation::Compact].map(|formulation| optimum_of(formulation, &instance, variant));
        assert_same_cost(paper, compact);
    }

    #[test]
    fn both_match_brute_force_where_they_do_not(seed: u64, variant in off_path()) {
        let instance = random::instance(TINY, seed);
        let expected = brute_force::optimum(&instance, variant.model);
        for &formulation in Formulation::ALL {
            assert_same_cost(optimum_of(formulation, &instance, variant), expected);
        }
    }

    #[test]
    fn a_plan_is_a_point_of_the_paper_model_and_reads_back_from_it(seed: u64, variant in off_path()) {
        let instance = random::instance(TINY_AND_TIGHT, seed);
        let found = plan(&instance, &exactly(Method::Milp, variant));
        let Some(design) = Design::from_plan(&instance, &found) else { return Ok(()) };
        let formulated = Formulated::new(&instance, variant, Formulation::Paper).unwrap();
        let point = formulated.point(&design).unwrap();
        assert_same_cost(formulated.model().objective_value(&point), found.total_cost.unwrap());
        let again = Plan::new(&instance, variant, &formulated.design(&point).unwrap());
        audit(&instance, &again).unwrap();
        assert_same_cost(again.total_cost.unwrap(), found.total_cost.unwrap());
    }
}

#[test]
fn a_solvers_noise_does_not_reach_the_plan() {
    let instance = Instance::new(detour(2.0)).unwrap();
    let variant = Variant::default();
    let best =
        Design::from_plan(&instance, &plan(&instance, &exactly(Method::Auto, variant))).unwrap();
    for &formulation in Formulation::ALL {
        let formulated = Formulated::new(&instance, variant, formulation).unwrap();
        let noisy: Vec<_> = formulated
            .point(&best)
            .unwrap()
            .iter()
            .map(|value| value * (1.0 - 1e-7) + 1e-9)
            .collect();
        assert_eq!(formulated.design(&noisy).unwrap(), best);
    }
}

#[test]
fn a_model_too_large_for_memory_is_refused_with_its_size() {
    let mut scenario = icnplan::input::Scenario::default();
    (scenario.consumers, scenario.objects) = (Some(1), Some(1));
    let mut draft = icnplan::input::load("geant", &scenario).unwrap().instance.into_draft();
    draft
        .objects
        .extend((0..1_000_000).map(|index| icnplan::icn::Object::new(format!("spare{index}"))));
    let instance = Instance::new(draft).unwrap();
    let Err(FormulationError::TooLarge(message)) =
        Formulated::new(&instance, Variant::default(), Formulation::Paper)
    else {
        panic!("the model was not refused");
    };
    assert!(message.contains("million columns") && message.contains("compact"), "{message}");
}
