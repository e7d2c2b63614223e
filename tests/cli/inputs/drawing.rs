//! The paper's scenario, and the options that shape it.

use icnplan::icn::Node;
use icnplan::input::{self, Scenario, Source};

use super::{assert_refused, assert_says, fixture, generate, terms};
use crate::support::{Scratch, assert_close, reference_data};

#[test]
fn the_default_is_the_papers_scenario() {
    let (geant, account) = generate(&Scratch::new(), "geant");
    let sizes = [geant.routers.len(), geant.producers.len(), geant.consumers.len()];
    assert_eq!((sizes, geant.objects.len(), geant.arcs.len()), ([27, 5, 10], 100, 2 * 38 + 15));
    assert_eq!(
        (geant.migration_cost, geant.storage_cost, geant.budget),
        (197e3, 1970.0, 689_500.0)
    );
    assert!(geant.object_ids().all(|object| geant.origins(object).len() == 1));
    for consumer in &geant.consumers {
        assert_close(consumer.total_demand(), 1.0, 1e-12);
        assert_close(consumer.demand[0].1, 0.384, 1e-3);
    }
    for arc in &geant.arcs {
        assert!(arc.capacity == 10.0 && (79e3..=197e3).contains(&arc.price));
        if let (Node::Router(_), Node::Router(_)) = (arc.from, arc.to) {
            assert_eq!(terms(&geant, geant.name(arc.to), geant.name(arc.from)).1, arc.price);
        }
    }
    assert_says(&account, &["drawn from seed 1", "10 consumers", "5 producers", "link prices"]);
}

/// Saved studies name only a seed, so these numbers may never change.
#[test]
fn a_seed_gives_the_same_bits_everywhere() {
    let (netrail, _) = generate(&Scratch::new(), "netrail --objects 3 --consumers 2 --producers 1");
    let rates: Vec<f64> = netrail.consumers[1].demand.iter().map(|&(_, rate)| rate).collect();
    assert_eq!(rates, [0.798243772853445, 0.1220880805095445, 0.07966814663701051]);
    assert_eq!(terms(&netrail, "Palo Alto", "Washington, DC"), (10.0, 124_016.0));
    assert_eq!(terms(&netrail, "Miami", "Atlanta"), (10.0, 133_199.0));
    assert_eq!(terms(&netrail, "P1", "Palo Alto"), (10.0, 175_523.0));
    assert_eq!(terms(&netrail, "New York", "C2"), (10.0, 109_898.0));
    let (abilene, _) = generate(&Scratch::new(), "abilene --seed 7 --objects 12");
    let origins: Vec<_> = abilene.object_ids().map(|it| abilene.origins(it)[0].index()).collect();
    assert_eq!(origins, [3, 2, 3, 0, 0, 3, 2, 0, 2, 1, 2, 4]);
}

#[test]
fn only_the_seed_changes_the_network() {
    let scratch = Scratch::new();
    let (plain, _) = generate(&scratch, "abilene --seed 4");
    let (other, _) =
        generate(&scratch, "abilene --seed 4 --alpha 1.2 --budget 7x --migration-cost 50k");
    assert_eq!((&plain.arcs, &plain.producers), (&other.arcs, &other.producers));
    assert_eq!((other.budget, other.storage_cost), (350_000.0, 500.0));
    let (crowded, _) = generate(&scratch, "abilene --seed 4 --consumers 30");
    assert!(crowded.arcs.starts_with(&plain.arcs));
    assert_ne!(generate(&scratch, "abilene --seed 5").0.arcs, plain.arcs);
}

#[test]
fn access_links_can_have_a_capacity_of_their_own() {
    let (netrail, _) =
        generate(&Scratch::new(), "netrail --capacity 500Mbps --access-capacity inf");
    for arc in &netrail.arcs {
        let is_core = matches!((arc.from, arc.to), (Node::Router(_), Node::Router(_)));
        assert_eq!(arc.capacity, if is_core { 0.5 } else { f64::INFINITY });
    }
}

#[test]
fn draws_are_uniform() {
    let mut scenario = Scenario::default();
    (scenario.consumers, scenario.objects) = (Some(7000), Some(1));
    let netrail = Source::open("netrail").unwrap().load(&scenario).unwrap().instance;
    let access: Vec<_> =
        netrail.consumer_ids().map(|it| netrail[netrail.arcs_into(it)[0]]).collect();
    for router in netrail.router_ids() {
        let attached = access.iter().filter(|arc| arc.from == router.into()).count();
        assert_close(attached as f64, 1000.0, 0.12);
    }
    assert_close(access.iter().map(|arc| arc.price).sum::<f64>() / 7000.0, 138e3, 0.012);
}

#[test]
fn built_in_topologies_draw_as_the_zoos_files_do() {
    let Some(zoo) = reference_data("data/topologies/zoo") else { return };
    for (name, file) in [
        ("abilene", "Abilene"),
        ("netrail", "Netrail"),
        ("claranet", "Claranet"),
        ("geant", "Geant2001"),
    ] {
        let built_in = input::load(name, &Scenario::default()).unwrap().instance;
        let read = input::load(zoo.join(format!("{file}.gml")), &Scenario::default()).unwrap();
        assert_eq!(built_in.arcs, read.instance.arcs, "{name}");
    }
}

#[test]
fn an_option_with_no_use_or_no_meaning_is_refused() {
    let scratch = Scratch::new();
    scratch.write("instance.json", std::fs::read(fixture("instance-v1.json")).unwrap());
    scratch.write("demand.csv", "router,object,rate\nDenver,news,1\n");
    let cases: [(&str, &[&str]); 9] = [
        ("instance.json --alpha 1 --capacity 5", &["--alpha cannot", "--capacity cannot"]),
        (
            "abilene --demand demand.csv --objects 5",
            &["--objects cannot be used with a demand table"],
        ),
        ("abilene --link-data file", &["no link speeds or costs"]),
        ("abilene --consumers 0", &["--consumers must be at least 1"]),
        ("abilene --budget -1x", &["cannot be negative"]),
        ("abilene --budget 1,500", &["ambiguous"]),
        ("abilene --alpha nan", &["finite"]),
        ("abilene --capacity 5GB", &["unknown unit"]),
        ("abilen", &["did you mean \"abilene\"?"]),
    ];
    for (arguments, complaints) in cases {
        assert_refused(&scratch, arguments, complaints);
    }
}
