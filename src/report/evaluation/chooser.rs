//! The map on which a reader chooses a failure.

use icnplan_icn::{Node, Plan};
use serde_json::{Value, json};

use super::Account;
use crate::analysis::{Evaluation, Failure};
use crate::input::Loaded;
use crate::report::map::{Map, Scene, State};
use crate::report::names::node_named;
use crate::report::words::Words;

/// The map with no failure, the table's columns, and each row with what its case changes on the map.
pub(in crate::report) fn chooser(
    loaded: &Loaded,
    plan: &Plan,
    found: &Evaluation,
    account: &Account,
) -> Value {
    let (instance, idle) = (&loaded.instance, vec![0.0; loaded.instance.arcs.len()]);
    let loads: Vec<_> = account
        .rows
        .iter()
        .map(|row| if row.case.loads.is_empty() { &idle[..] } else { &row.case.loads })
        .collect();
    let added =
        instance.arcs.iter().zip(&found.capacities).map(|(arc, it)| (it - arc.capacity).max(0.0));
    let after = State { loads: loads[0].to_vec(), added: added.collect() };
    let (placement, words) = (&found.placement, Words::of(loaded, plan));
    let map = Map::new(&Scene {
        loaded,
        words,
        placement,
        before: None,
        after,
        others: loads,
        worst: Vec::new(),
    });

    let site = |name: &String| map.graph.site_of(instance, node_named(instance, name)?);
    let link = |ends: [Option<usize>; 2]| {
        let (a, b) = (ends[0]?, ends[1]?);
        map.graph.links.keys().position(|&it| it == (a.min(b), a.max(b)))
    };
    let cases = account.rows.iter().zip(&map.others).map(|(row, strokes)| {
        let (links, crossed): (Vec<_>, _) = match &row.case.failed {
            Some(Failure::Link(ends)) => (Vec::from_iter(link(ends.each_ref().map(site))), None),
            Some(Failure::Cache(router) | Failure::Router(router)) => (Vec::new(), site(router)),
            Some(Failure::Risk(name)) => {
                let arcs = instance.risks.iter().filter(|risk| risk.id == *name).flat_map(|risk| &risk.arcs);
                let of = |node: Node| map.graph.site_of(instance, node);
                (arcs.filter_map(|&(from, to)| link([of(from), of(to)])).collect(), None)
            }
            None => (Vec::new(), None),
        };
        let widths: Vec<_> = strokes.iter().map(|it| (10.0 * it.width).round() as u8).collect();
        let full: Vec<_> = (0..strokes.len()).filter(|&link| strokes[link].full).collect();
        let losers: Vec<_> = row.case.losses.iter().filter_map(|loss| site(&loss.consumer)).collect();
        let view = json!({"links": links, "site": crossed, "widths": widths, "full": full, "losers": losers, "outcome": row.outcome});
        json!({"row": row, "view": view.to_string()})
    });
    json!({"routers": instance.routers.len(), "columns": account.columns, "cases": cases.collect::<Vec<_>>(), "map": map})
}
