//! What is said about an infeasible network is true.

use icnplan::backends::Monitor;
use icnplan::icn::{Caching, Instance, NetworkModel, Routing, Variant};
use icnplan::planner::{Diagnosis, Method, diagnose};
use proptest::prelude::*;

use crate::random::{self, TINY_AND_TIGHT, cases};
use crate::support::{detour, exactly, optimum, variants};

fn diagnosis(instance: &Instance, variant: Variant) -> Diagnosis {
    diagnose(instance, &exactly(Method::Auto, variant), &Monitor::default()).unwrap()
}

fn has_plan(instance: &Instance, variant: Variant) -> bool {
    optimum(instance, &exactly(Method::Milp, variant)).is_finite()
}

#[test]
fn it_names_the_link_the_consumers_the_shortfall_and_the_cures() {
    let mut draft = detour(3.5);
    draft.budget = 10.0;
    let said = diagnosis(&Instance::new(draft).unwrap(), Variant::default()).to_string();
    let expected = "The links cannot carry the demand. At best, these are the bottleneck:
  A -> B is short by 0.5: it needs 4 and has 3.5, for C
Splitting traffic (`routing = splittable`) would cure it.
Spending on migration would cure it: the least budget that does is 20.";
    assert_eq!(said, expected);
}

proptest! {
    #![proptest_config(cases(100))]

    #[test]
    fn each_cure_works_and_a_smaller_budget_does_not(seed: u64, variant in variants()) {
        let instance = random::instance(TINY_AND_TIGHT, seed);
        if has_plan(&instance, variant) {
            return Ok(());
        }
        let found = diagnosis(&instance, variant);

        let mut widened = instance.clone().into_draft();
        for bottleneck in &found.bottlenecks {
            let ends = |from, to| instance.name(from) == bottleneck.from && instance.name(to) == bottleneck.to;
            widened.arcs.iter_mut().find(|arc| ends(arc.from, arc.to)).unwrap().capacity = bottleneck.load;
        }
        assert!(has_plan(&Instance::new(widened).unwrap(), variant));

        if let Some(cures) = found.splitting_cures {
            assert_eq!(cures, has_plan(&instance, Variant::new(variant.model, Routing::Splittable, Caching::OffPath)));
        }

        let affords = |budget| {
            let mut draft = instance.clone().into_draft();
            draft.budget = budget;
            has_plan(&Instance::new(draft).unwrap(), Variant::new(NetworkModel::Icn, variant.routing, variant.caching))
        };
        assert_eq!(found.budget_cures, Some(affords(1e12)));
        if let Some(least) = found.least_budget {
            assert!(found.least_budget_proven && affords(least));
            assert!(least == 0.0 || !affords(least * 0.999));
        }
    }
}
