//! Each formulation's whole constraint set on a tiny instance, as algebra, in `snapshots/`.
//!
//! After a deliberate change, `cargo insta review` shows the rows that differ.

use icnplan::icn::{
    Appliance, Arc, Caching, Consumer, Draft, Formulated, Formulation, Instance, Migration, Module,
};
use icnplan::icn::{Contents, HitPoint, Horizon, MaxLoad, OtherTraffic, Peak, Risk, Survive};
use icnplan::icn::{NetworkModel, Object, Producer, Router, Routing, SiteRule, Variant};

/// Those that choose the paths.
const ROUTED: [Formulation; 2] = [Formulation::Compact, Formulation::Paper];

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
    for formulation in ROUTED {
        for &model in NetworkModel::ALL {
            for routing in [Routing::Unsplittable, Routing::Splittable] {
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
    for formulation in ROUTED {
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
    for formulation in ROUTED {
        let mut draft = tiny(2.5);
        (draft.arcs[1].upgrade_price, draft.routers[1].max_rate) = (Some(21.0), Some(1.5));
        assert_snapshot("upgrades", draft, Variant::default(), formulation);
    }
}

#[test]
fn rules_on_sites() {
    for formulation in ROUTED {
        let (mut draft, mut rule) = (tiny(4.0), SiteRule::default());
        draft.routers[0].migration = Migration::Required;
        (rule.at_least, rule.at_most) = (Some(1), Some(1));
        draft.rules.push(rule);
        let variant = Variant::new(NetworkModel::Icn, Routing::Splittable, Caching::OffPath);
        assert_snapshot("rules", draft, variant, formulation);
    }
}

/// The paths by `A` alone and by `B` are equally long.
fn under_igp() -> (Draft, Variant) {
    let (mut draft, mut variant) = (tiny(2.5), Variant::default());
    (variant.routing, variant.survive) = (Routing::Igp, Survive::of(Survive::KINDS).unwrap());
    (draft.arcs[3].metric, draft.arcs[1].upgrade_price) = (2.0, Some(21.0));
    draft.risks = vec![Risk::new("duct", [(draft.arcs[3].from, draft.arcs[3].to)])];
    (draft, variant)
}

#[test]
fn an_igp_with_every_kind_of_failure() {
    let (draft, mut variant) = under_igp();
    assert_snapshot("failures", draft.clone(), variant, Formulation::Igp);
    variant.model = NetworkModel::Ip;
    assert_snapshot("failures", draft, variant, Formulation::Igp);
}

#[test]
fn an_igp_with_peaks_and_other_traffic() {
    let ((mut draft, variant), mut peak) = (under_igp(), Peak::new("match", 0.5));
    let [a, b] = ["A", "B"].map(|id| draft.router_named(id).unwrap());
    peak.consumers = draft.consumer_ids().map(|it| (it, 1.5)).collect();
    (draft.peaks, draft.traffic) = (vec![peak], vec![OtherTraffic::new(a, b, 1.0)]);
    (draft.max_load, draft.routers[1].max_rate) = (MaxLoad::new(0.5, 1.0), Some(1.5));
    draft.objects[1].is_cacheable = false;
    assert_snapshot("peaks", draft, variant, Formulation::Igp);
}

#[test]
fn an_igp_with_whole_units() {
    let (mut draft, variant) = under_igp();
    let [a, b] = ["A", "B"].map(|id| draft.router_named(id).unwrap());
    draft.modules = vec![Module::new(a, b, 1.0, 12.0), Module::new(a, b, 4.0, 30.0)];
    draft.appliances =
        vec![Appliance::new("flash", 7.0, 1.0, 3.0), Appliance::new("disk", 9.0, 2.0, 1.0)];
    (draft.routers[0].migration, draft.routers[0].installed) =
        (Migration::Done, vec![("disk".to_owned(), 1)]);
    draft.routers[1].rack_units = Some(2.0);
    assert_snapshot("units", draft, variant, Formulation::Igp);
}

#[test]
fn an_igp_with_caches_that_learn() {
    let (mut draft, mut variant) = under_igp();
    draft.hit_curve = vec![HitPoint::new(0.5, 0.25), HitPoint::new(1.0, 0.75)];
    (variant.contents, variant.survive) = (Contents::Lru, Survive::of(["caches"]).unwrap());
    assert_snapshot("lru", draft, variant, Formulation::Igp);
}

#[test]
fn an_igp_over_two_years() {
    let ((mut draft, mut variant), mut horizon) = (under_igp(), Horizon::new(2027..=2028));
    let [a, b] = ["A", "B"].map(|id| draft.router_named(id).unwrap());
    draft.modules = vec![Module::new(a, b, 1.0, 12.0)];
    draft.appliances = vec![Appliance::new("flash", 7.0, 1.0, 3.0)];
    (horizon.growth, horizon.discount, horizon.upkeep) = (0.5, 1.0, 0.25);
    (draft.horizon, variant.survive) = (Some(horizon), Survive::default());
    assert_snapshot("years", draft, variant, Formulation::Igp);
}
