//! Takes out of a design what its flows do not use.

use icnplan_icn::{Design, Instance, NetworkModel, Node, Placement, Routing, Variant};
use rustc_hash::FxHashMap;

/// The same flows, without the copies that serve nobody and the migrations that neither they nor
/// a rule needs.
/// An engine leaves those in when they are free or it stops early, and so does a negotiation.
pub(crate) fn trimmed(instance: &Instance, variant: Variant, design: Design) -> Design {
    let mut used = Placement::new(instance, variant.model);
    let mut first_egress = FxHashMap::default();
    for flow in &design.flows {
        if let Node::Router(router) = flow.source(instance) {
            flow.objects.iter().for_each(|&(object, _)| used.store(router, object));
        }
        flow.relays.iter().for_each(|&relay| used.migrate(relay));
        for (arc, requester) in flow.requesters(instance) {
            if let Node::Router(router) = instance[arc].from
                && variant.routing == Routing::Unsplittable
                && design.placement.is_migrated(router)
                && *first_egress.entry((router, requester)).or_insert(arc) != arc
            {
                used.migrate(router);
            }
        }
    }
    if variant.model == NetworkModel::Icn {
        used.migrate_for_rules(instance, design.placement.migrated());
    }
    Design::new(used, design.flows)
}
