//! Takes out of a design what its traffic does not use.

use icnplan_icn::internal::spending_limit;
use icnplan_icn::{Design, Instance, NetworkModel, Node, Placement, Routing, Variant};
use rustc_hash::FxHashMap;

/// The same traffic, without the copies that serve nobody and the migrations that neither it nor
/// a rule needs.
/// An engine leaves those in when they are free or it stops early, and so does a negotiation.
pub(crate) fn trimmed(instance: &Instance, variant: Variant, mut design: Design) -> Design {
    if instance.horizon.is_some() {
        let years = instance.years().iter().zip(design.clone().into_years());
        let years = years.map(|(year, design)| trimmed(year, variant, design)).collect();
        let (leaner, cost) =
            (Design::timed(instance, variant.survive, years).0, design.costs(instance).total());
        let is_sound = leaner.fits_its_years(instance)
            && leaner.costs(instance).total() <= spending_limit(cost);
        return if is_sound { leaner } else { design };
    }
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
    for steer in design.steering() {
        steer.objects.iter().for_each(|&(object, _)| used.store(steer.cache, object));
        design
            .placement
            .hit_point(steer.cache)
            .into_iter()
            .for_each(|it| used.learn(steer.cache, it));
    }
    if variant.model == NetworkModel::Icn {
        used.migrate_for_rules(instance, design.placement.migrated());
    }
    design.placement = used;
    design.buy_no_spare_units(instance);
    design
}
