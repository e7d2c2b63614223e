//! `search` and `auto` find what brute force and the MILP find, and never claim more.

use icnplan::icn::{Caching, Variant};
use icnplan::planner::Method;
use proptest::prelude::*;

use crate::brute_force;
use crate::random::{self, TINY, cases};
use crate::support::{assert_same_cost, exactly, optimum, variants};

proptest! {
    #![proptest_config(cases(600))]

    #[test]
    fn search_matches_brute_force(seed: u64, variant in variants()) {
        let variant = Variant::new(variant.model, variant.routing, Caching::OffPath);
        let instance = random::instance(TINY, seed);
        let expected = brute_force::optimum(&instance, variant.model);
        assert_same_cost(optimum(&instance, &exactly(Method::Search, variant)), expected);
    }
}

#[cfg(feature = "highs")]
mod against_the_milp {
    use icnplan::icn::Instance;

    use super::*;
    use crate::backbone::backbone;
    use crate::random::Shape;
    use crate::support::{assert_honest, plan};

    const TIGHT: Shape = Shape { routers: 5, consumers: 3, objects: 4, tight: true };

    #[test]
    fn where_presolve_improves_the_start_that_highs_is_given() {
        compare(
            random::instance(TIGHT, 14_540_126_224_606_944_646),
            Variant::default(),
            &[Method::Auto],
        );
    }

    /// Checks each method at the exact optimum, and at a gap that lets it stop early.
    fn compare(instance: Instance, variant: Variant, exact: &[Method]) {
        let expected = optimum(&instance, &exactly(Method::Milp, variant));
        for method in [Method::Search, Method::Auto] {
            let mut options = exactly(method, variant);
            if exact.contains(&method) {
                assert_same_cost(optimum(&instance, &options), expected);
            }
            for gap in [1e-4, 0.05] {
                options.gap = gap;
                assert_honest(&plan(&instance, &options), expected, gap);
            }
        }
    }

    proptest! {
        #![proptest_config(cases(100))]

        #[test]
        fn with_roomy_links(seed: u64, variant in variants()) {
            let shape = Shape { routers: 9, consumers: 6, objects: 8, tight: false };
            compare(random::instance(shape, seed), variant, &[Method::Search, Method::Auto]);
        }

        #[test]
        fn with_sizes_storage_limits_and_full_links(
            seed: u64,
            growth in 1.0..1.8,
            variant in variants(),
        ) {
            compare(backbone(seed, 6, 5, growth), variant, &[Method::Auto]);
        }

        #[test]
        fn with_tight_links(seed: u64, variant in variants()) {
            compare(random::instance(TIGHT, seed), variant, &[Method::Auto]);
        }
    }

    proptest! {
        #![proptest_config(cases(12))]

        #[test]
        fn with_more_open_routers_than_a_table_holds(seed: u64) {
            let mut draft = backbone(seed, 14, 4, 1.0).into_draft();
            draft.arcs.iter_mut().for_each(|arc| arc.capacity = f64::INFINITY);
            draft.routers.iter_mut().for_each(|router| router.max_storage = None);
            (draft.migration_cost, draft.storage_cost) =
                (draft.migration_cost / 1e3, draft.storage_cost / 10.0);
            let instance = Instance::new(draft).unwrap();
            let best = plan(&instance, &exactly(Method::Auto, Variant::default()));
            prop_assert!(best.migrated.len() > 10, "{:?}", best.migrated);
            compare(instance, Variant::default(), &[Method::Search, Method::Auto]);
        }
    }
}
