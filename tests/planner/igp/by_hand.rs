//! Loads that were worked out on paper, against the audit and the simulation.

use icnplan::analysis::{self, Failure};
use icnplan::backends::Monitor;
use icnplan::icn::{
    Appliance, Arc, Consumer, Design, Draft, Instance, MaxLoad, NetworkModel, Object, OtherTraffic,
    Peak,
};
use icnplan::icn::{
    Placement, Plan, Producer, Risk, Router, Routing, Rule, Steer, Survive, Variant, audit,
};
use icnplan::planner::Method;

use crate::support::{assert_same_cost, exactly, plan};

/// `P` at the first router sends 12 to `c` at the last. Each link goes both ways, has no capacity, and
/// costs 1 to carry on and to upgrade.
pub(super) fn network(links: &[(&str, &str, f64)], last: &str) -> Draft {
    let mut draft = Draft::default();
    for &(a, b, metric) in links {
        let [a, b] = [a, b]
            .map(|id| draft.router_named(id).unwrap_or_else(|| draft.add_router(Router::new(id))));
        for (from, to) in [(a, b), (b, a)] {
            let mut arc = Arc::new(from, to, 0.0, 1.0);
            (arc.metric, arc.upgrade_price) = (metric, Some(1.0));
            draft.add_arc(arc);
        }
    }
    let films = draft.add_object(Object::new("films"));
    let (p, c) = (
        draft.add_producer(Producer::new("P", [films])),
        draft.add_consumer(Consumer::new("c", [(films, 12.0)])),
    );
    let [first, last] = [links[0].0, last].map(|id| draft.router_named(id).unwrap());
    draft
        .arcs
        .extend([Arc::new(p, first, f64::INFINITY, 0.0), Arc::new(last, c, f64::INFINITY, 0.0)]);
    draft
}

/// Three paths of length 3 from `A` to `F`: by `B` and `D`, by `B` and `E`, and by `C`.
fn mesh() -> Draft {
    network(
        &[
            ("A", "B", 1.0),
            ("A", "C", 1.0),
            ("B", "D", 1.0),
            ("B", "E", 1.0),
            ("D", "F", 1.0),
            ("E", "F", 1.0),
            ("C", "F", 2.0),
        ],
        "F",
    )
}

/// The consumer is 13 links from the origin, and the budget buys one appliance of the three that would pay.
#[test]
fn a_budget_that_runs_out_still_gives_a_plan_with_a_cache() {
    let names: Vec<_> = (0..14).map(|it| format!("R{it}")).collect();
    let links: Vec<_> = names.windows(2).map(|it| (&*it[0], &*it[1], 1.0)).collect();
    let mut draft = network(&links, "R13");
    draft.appliances = vec![Appliance::new("box", 5.0, 1.0, 4.0)];
    draft.budget = 5.0;
    let found = plan(&Instance::new(draft).unwrap(), &exactly(Method::Search, variant(&[])));
    // The box serves 4 of the 12, and the rest is carried and bought on each link.
    let least = 5.0 + 13.0 * 2.0 * 8.0;
    assert!((least..1.01 * least).contains(&found.total_cost.unwrap()), "{:?}", found.total_cost);
}

pub(super) fn variant(survive: &[&str]) -> Variant {
    let mut variant = Variant::default();
    (variant.routing, variant.survive) =
        (Routing::Igp, Survive::of(survive.iter().copied()).unwrap());
    variant
}

/// The plan that steers this share of `c` to a cache.
fn steered(instance: &Instance, survive: &[&str], cache: Option<(&str, f64)>) -> Plan {
    let (films, c) =
        (instance.object_ids().next().unwrap(), instance.consumer_ids().next().unwrap());
    let (mut placement, variant) = (Placement::new(instance, NetworkModel::Icn), variant(survive));
    let steer = cache.map(|(cache, share)| {
        Steer::new(c, instance.router_named(cache).unwrap(), vec![(films, share)])
    });
    steer.iter().for_each(|steer| placement.store(steer.cache, films));
    Plan::new(
        instance,
        variant,
        &Design::steered(instance, variant.survive, placement, Vec::from_iter(steer)),
    )
}

/// The simulation buys just these amounts, and the audit passes them and no less of any.
#[track_caller]
fn assert_needs(
    draft: Draft,
    survive: &[&str],
    cache: Option<(&str, f64)>,
    expected: &str,
) -> Plan {
    let instance = Instance::new(draft).unwrap();
    let plan = steered(&instance, survive, cache);
    let bought: Vec<_> = plan
        .upgrades
        .iter()
        .map(|it| format!("{}{} {}", it.from, it.to, it.amount as f32))
        .collect();
    assert_eq!(bought.join(", "), expected);
    audit(&instance, &plan).unwrap();
    for at in 0..plan.upgrades.len() {
        let mut short = plan.clone();
        short.upgrades[at].amount *= 0.999;
        assert!(
            audit(&instance, &short).unwrap_err().faults.iter().any(|it| it.rule == Rule::Capacity)
        );
    }
    plan
}

#[test]
fn traffic_splits_at_each_hop_and_not_by_path() {
    let plan = assert_needs(mesh(), &[], None, "AB 6, AC 6, BD 3, BE 3, DF 3, EF 3, CF 6");
    assert_eq!(plan.traffic_cost, Some(30.0));
}

#[test]
fn lengths_that_differ_by_rounding_are_equal() {
    let triangle = |direct| network(&[("A", "B", 0.1), ("B", "C", 0.2), ("A", "C", direct)], "C");
    assert_needs(triangle(0.3), &[], None, "AB 6, BC 6, AC 6");
    assert_needs(triangle(0.300_001), &[], None, "AB 12, BC 12");
}

#[test]
fn each_arc_is_sized_for_its_own_worst_failure() {
    assert_needs(mesh(), &["links"], None, "AB 12, AC 12, BD 6, BE 6, DF 6, EF 6, CF 12");
}

#[test]
fn a_risk_takes_its_arcs_together() {
    let mut draft = mesh();
    draft.risks =
        vec![Risk::new("duct", [2, 4].map(|arc| (draft.arcs[arc].from, draft.arcs[arc].to)))];
    assert_needs(draft, &["risks"], None, "AB 12, AC 6, BD 3, BE 12, DF 3, EF 12, CF 6");
}

#[test]
fn a_failed_cache_falls_back_to_the_producer() {
    assert_needs(mesh(), &[], Some(("B", 0.5)), "AB 3, AC 3, BD 4.5, BE 4.5, DF 4.5, EF 4.5, CF 3");
    assert_needs(
        mesh(),
        &["caches"],
        Some(("B", 0.5)),
        "AB 6, AC 6, BD 4.5, BE 4.5, DF 4.5, EF 4.5, CF 6",
    );
}

#[test]
fn demand_that_no_producer_reaches_is_left_out_and_named() {
    // With A - B down, the cache could still serve.
    let plan = assert_needs(
        network(&[("A", "B", 1.0), ("B", "C", 1.0)], "C"),
        &["links"],
        Some(("B", 1.0)),
        "BC 12",
    );
    let named: Vec<_> = plan
        .cut_off
        .iter()
        .map(|it| format!("{}: {:?}", it.failed.as_ref().unwrap(), it.consumers))
        .collect();
    assert_eq!(named, [r#"link A - B: ["c"]"#, r#"link B - C: ["c"]"#]);
}

#[test]
fn producers_that_are_equally_near_share() {
    let mut draft = network(&[("A", "B", 1.0), ("C", "B", 1.0)], "B");
    let other = draft.add_producer(Producer::new("Q", draft.object_ids()));
    draft.add_arc(Arc::new(other, draft.router_named("C").unwrap(), f64::INFINITY, 0.0));
    assert_needs(draft.clone(), &[], None, "AB 6, CB 6");
    assert_needs(draft, &["routers"], None, "AB 12, CB 12");
}

#[test]
fn peaks_and_other_traffic_take_capacity_and_add_no_cost() {
    let mut draft = network(&[("A", "B", 1.0)], "B");
    let ([a, b], mut peak) =
        (["A", "B"].map(|id| draft.router_named(id).unwrap()), Peak::new("match", 3.0));
    peak.consumers = draft.consumer_ids().map(|it| (it, 1.5)).collect();
    (draft.traffic, draft.peaks) =
        (vec![OtherTraffic::new(a, b, 2.0), OtherTraffic::new(b, a, 1.0)], vec![peak]);
    draft.max_load = MaxLoad::new(0.5, 1.0);
    assert_eq!(assert_needs(draft, &[], None, "AB 48, BA 6").traffic_cost, Some(12.0));
}

#[test]
fn the_audit_refuses_a_steering_that_cannot_be() {
    let instance = Instance::new(mesh()).unwrap();
    type Spoil = fn(&mut Plan);
    let spoilt: [(Spoil, &str); 5] = [
        (|plan| plan.steering[0].objects[0].1 = 1.5, "add up to 1.5"),
        (|plan| plan.steering[0].objects[0].1 = -0.5, "a share of -0.5"),
        (|plan| plan.steering[0].cache = "C".into(), "not stored there"),
        (|plan| plan.steering.push(plan.steering[0].clone()), "twice"),
        (|plan| plan.survive.links = true, "when the link between"),
    ];
    for (spoil, cause) in spoilt {
        let mut plan = steered(&instance, &[], Some(("B", 0.5)));
        spoil(&mut plan);
        let faults = audit(&instance, &plan).unwrap_err().to_string();
        assert!(faults.contains(cause), "{faults}");
    }
}

#[test]
fn evaluate_keeps_the_steering_and_drops_nothing() {
    let instance = Instance::new(mesh()).unwrap();
    let (plan, failures) =
        (steered(&instance, &[], Some(("B", 0.5))), "caches,routers".parse().unwrap());
    let found =
        analysis::evaluate(&instance, &plan, failures, &Default::default(), &Monitor::default())
            .unwrap();
    let (cache, router) = (&found.cases[1], found.cases.last().unwrap());
    assert_eq!((found.headroom, found.cases.len()), (Some(1.0), 8));
    assert_eq!(
        (&cache.failed, cache.overload, cache.unserved),
        (&Some(Failure::Cache("B".into())), Some(9.0), Some(0.0))
    );
    assert_eq!(
        cache.fullest.as_ref().map(|it| (&*it.to, it.load, it.capacity)),
        Some(("B", 6.0, 3.0))
    );
    assert_eq!((&router.failed, router.unserved), (&Some(Failure::Router("F".into())), Some(12.0)));
}

#[test]
fn with_no_plan_the_link_and_its_case_are_named() {
    let mut draft = mesh();
    (draft.arcs[0].capacity, draft.arcs[0].upgrade_price) = (10.0, None);
    let (instance, mut variant) = (Instance::new(draft).unwrap(), variant(&["links"]));
    variant.model = NetworkModel::Ip;
    let [overload] = &plan(&instance, &exactly(Method::Search, variant)).overloads[..] else {
        panic!("not one")
    };
    assert_eq!(overload.failed.as_ref().unwrap().to_string(), "link A - C");
    assert_same_cost(overload.load - overload.capacity, 2.0);
}
