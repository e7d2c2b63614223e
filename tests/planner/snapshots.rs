//! Each formulation's whole constraint set on a tiny instance, as algebra, in `snapshots/`.
//!
//! After a deliberate change, `cargo insta review` shows the rows that differ.

use icnplan::icn::{Arc, Caching, Consumer, Draft, Formulated, Formulation, Instance, Migration};
use icnplan::icn::{NetworkModel, Object, Producer, Router, Routing, SiteRule, Variant};

/// `P` reaches `C` through `A` and `B`, which are linked both ways, or straight from `A`.
fn tiny(capacity: f64) -> Draft {
    let mut draft = Draft::default();
    let [news, films] = ["news", "films"].map(|id| draft.add_object(Object::new(id)));
    let [a, b] = ["A", "B"].map(|id| draft.add_router(Router::new(id)));
    let p = draft.add_producer(Producer::new("P", [news, films]));
    let c = draft.add_consumer(Consumer::new("C", [(news, 3.0), (films, 1.0)]));
    draft.arcs = vec![
        Arc::new(p, a, 10.0, 10.0),
        Arc::new(a, b, capacity, 7.0),
        Arc::new(b, a, capacity, 7.0),
        Arc::new(a, c, capacity, 9.0),
        Arc::new(b, c, f64::INFINITY, 1.0),
    ];
    (draft.migration_cost, draft.storage_cost, draft.budget) = (20.0, 5.0, 50.0);
    draft
}

fn assert_snapshot(name: &str, draft: Draft, variant: Variant, formulation: Formulation) {
    let instance = Instance::new(draft).unwrap();
    let formulated = Formulated::new(&instance, variant, formulation).unwrap();
    insta::with_settings!({snapshot_path => "../../snapshots", prepend_module_to_snapshot => false, omit_expression => true}, {
        insta::assert_snapshot!(format!("{formulation}-{}-{name}", variant.model), formulated.model());
    });
}

#[test]
fn off_path() {
    for &formulation in Formulation::ALL {
        for &model in NetworkModel::ALL {
            for &routing in Routing::ALL {
                assert_snapshot(
                    routing.name(),
                    tiny(2.5),
                    Variant::new(model, routing, Caching::OffPath),
                    formulation,
                );
            }
        }
    }
}

#[test]
fn on_path() {
    let variant = Variant::new(NetworkModel::Icn, Routing::Unsplittable, Caching::OnPath);
    assert_snapshot("on-path", tiny(2.5), variant, Formulation::Compact);
}

#[test]
fn no_capacity_binds() {
    assert_snapshot("roomy", tiny(4.0), Variant::default(), Formulation::Compact);
}

#[test]
fn the_operators_terms() {
    for &formulation in Formulation::ALL {
        let mut draft = tiny(4.0);
        draft.objects[1].size = 2.0;
        draft.routers[0].migration = Migration::Done;
        (draft.routers[1].migration_cost, draft.routers[1].max_storage) = (Some(30.0), Some(2.5));
        let variant = Variant::new(NetworkModel::Icn, Routing::Splittable, Caching::OffPath);
        assert_snapshot("operator", draft, variant, formulation);
    }
}

#[test]
fn upgrades_and_serving_limits() {
    for &formulation in Formulation::ALL {
        let mut draft = tiny(2.5);
        (draft.arcs[1].upgrade_price, draft.routers[1].max_rate) = (Some(21.0), Some(1.5));
        assert_snapshot("upgrades", draft, Variant::default(), formulation);
    }
}

#[test]
fn rules_on_sites() {
    for &formulation in Formulation::ALL {
        let (mut draft, mut rule) = (tiny(4.0), SiteRule::default());
        draft.routers[0].migration = Migration::Required;
        (rule.at_least, rule.at_most) = (Some(1), Some(1));
        draft.rules.push(rule);
        let variant = Variant::new(NetworkModel::Icn, Routing::Splittable, Caching::OffPath);
        assert_snapshot("rules", draft, variant, formulation);
    }
}
