//! Adds the modules and the appliances that tables offer.

use std::collections::BTreeMap;

use icnplan_icn::{Draft, Module, Node, Router};

use crate::input::Error;
use crate::input::tables::{ModuleRow, Modules, Tables};
use crate::text::{counted, quoted};

const EARTH_RADIUS_KM: f64 = 6371.0;

/// A link's ends, the lesser first.
pub(super) type Link = [Node; 2];

pub(super) fn link(one: impl Into<Node>, other: impl Into<Node>) -> Link {
    let (one, other) = (one.into(), other.into());
    [one.min(other), one.max(other)]
}

/// `lengths` are those that a table of links gives.
pub(super) fn add(
    draft: &mut Draft,
    tables: &Tables,
    lengths: &BTreeMap<Link, f64>,
    given: &mut Vec<String>,
    notes: &mut Vec<String>,
) -> Result<(), Error> {
    if let Some(table) = &tables.modules {
        let modules = offered(draft, table, lengths, notes)?;
        draft.modules.extend(modules);
        given.push(format!("{} of module", counted(table.rows.len(), "kind")));
    }
    if let Some(models) = &tables.appliances {
        draft.appliances.clone_from(models);
        given.push(format!("{} of appliance", counted(models.len(), "model")));
    }
    Ok(())
}

/// A note for each model that there is no reason to buy.
pub(super) fn beaten_models(draft: &Draft) -> impl Iterator<Item = String> {
    draft.appliances.iter().filter_map(|model| {
        let better = draft.appliances.iter().find(|it| it.matches(model) && !model.matches(it))?;
        let [model, better] = [model, better].map(|it| quoted(&it.id));
        Some(format!("the appliance {model} is not worth buying: {better} is no worse in price, storage, rate or rack space"))
    })
}

fn offered(
    draft: &Draft,
    table: &Modules,
    lengths: &BTreeMap<Link, f64>,
    notes: &mut Vec<String>,
) -> Result<Vec<Module>, Error> {
    let mut has_capacity = BTreeMap::<_, bool>::new();
    for arc in &draft.arcs {
        *has_capacity.entry(link(arc.from, arc.to)).or_default() |= arc.capacity.is_finite();
    }
    let (mut modules, mut found, mut estimated) =
        (Vec::new(), table.file.fresh(), std::collections::BTreeSet::new());
    for &ModuleRow { capacity, price, price_per_km, link: ends, line } in &table.rows {
        let between = |ends: Link| {
            format!("between {} and {}", quoted(draft.name(ends[0])), quoted(draft.name(ends[1])))
        };
        let links = match ends.map(|[from, to]| link(from, to)) {
            Some(ends) if !has_capacity.contains_key(&ends) => {
                found.add(line, format_args!("there is no link {}", between(ends)));
                continue;
            }
            Some(ends) => vec![ends],
            None => has_capacity.iter().filter(|it| *it.1).map(|it| *it.0).collect(),
        };
        for ends in links {
            let km = match (lengths.get(&ends), ends) {
                (Some(&km), _) => Some(km),
                (None, [Node::Router(one), Node::Router(other)]) if price_per_km > 0.0 => {
                    estimated.insert(ends);
                    great_circle(&draft[one], &draft[other])
                }
                _ => Some(0.0),
            };
            let Some(km) = km else {
                found.add(line, format_args!("there is a price per km, but the link {} has no length; give the links a km, or the routers a lat and a lon", between(ends)));
                break;
            };
            modules.push(Module::new(ends[0], ends[1], capacity, price + price_per_km * km));
        }
    }
    if !estimated.is_empty() {
        notes.push(format!(
            "no km for {}: taken as the great circle between its ends",
            counted(estimated.len(), "link")
        ));
    }
    found.finish().map(|_| modules)
}

/// In whole km.
fn great_circle(one: &Router, other: &Router) -> Option<f64> {
    let [lat, other_lat, turn] = [one.lat?, other.lat?, one.lon? - other.lon?].map(f64::to_radians);
    let haversine = |angle: f64| libm::sin(angle / 2.0).powi(2);
    let central =
        haversine(lat - other_lat) + libm::cos(lat) * libm::cos(other_lat) * haversine(turn);
    Some((2.0 * EARTH_RADIUS_KM * libm::asin(central.clamp(0.0, 1.0).sqrt())).round())
}
