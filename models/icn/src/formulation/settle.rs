//! Clears a solver's noise out of its flows.
//!
//! A binary column at 1e-7 lets a trickle through an arc or a cache that the plan does not have,
//! and a demand smaller than the solver's tolerance may get nothing at all.

use rustc_hash::FxHashMap;

use super::{FormulationError, Result};
use crate::routing::Traffic;
use crate::{Design, Flow, Instance, Node, Placement, Variant};

/// A route with less than this share of a demand is noise.
const TRICKLE: f64 = 1e-8;

/// Keeps the flows that the placement allows, largest first, and makes up what each demand lacks.
pub(super) fn settle(
    instance: &Instance,
    variant: Variant,
    placement: &Placement,
    mut flows: Vec<Flow>,
) -> Result<Design> {
    let mut traffic = Traffic::new(instance, variant, placement);
    // What each demand still lacks, and the flows that serve it.
    let mut served = FxHashMap::default();
    for consumer in instance.consumer_ids() {
        let demand = instance[consumer].demand.iter();
        served.extend(demand.map(|&(object, rate)| ((consumer, object), (rate, rate, Vec::new()))));
    }
    flows.sort_by_cached_key(|flow| std::cmp::Reverse(flow.rate().to_bits()));
    for flow in &flows {
        let mut opened = None;
        for &(object, rate) in &flow.objects {
            let Some((asked, lacking, carriers)) = served.get_mut(&(flow.consumer, object)) else {
                continue;
            };
            let held = match flow.source(instance) {
                Node::Router(router) => placement.stores(router, object),
                Node::Producer(producer) => instance.origins(object).contains(&producer),
                Node::Consumer(_) => false,
            };
            if held
                && rate.min(*lacking) > *asked * TRICKLE
                && let Some(carrier) = *opened.get_or_insert_with(|| traffic.open(flow))
            {
                let rate = if rate > *lacking - *asked * TRICKLE { *lacking } else { rate };
                traffic.send(carrier, object, rate);
                *lacking -= rate;
                carriers.push(carrier);
            }
        }
    }
    for consumer in instance.consumer_ids() {
        for &(object, _) in &instance[consumer].demand {
            let (_, lacking, carriers) = &served[&(consumer, object)];
            let left = carriers
                .iter()
                .fold(*lacking, |left, &carrier| traffic.send_what_fits(carrier, object, left));
            if left > 0.0
                && traffic.serve(consumer, [(object, left)], |arc| instance[arc].price).is_none()
            {
                // Nothing has room. The audit says whether the excess is only rounding.
                let Some(&carrier) = carriers.first() else {
                    let (who, what) = (&instance[consumer].id, &instance[object].id);
                    return Err(FormulationError::NotASolution(format!(
                        "{who:?} gets none of {what:?}"
                    )));
                };
                traffic.send(carrier, object, left);
            }
        }
    }
    Ok(traffic.into_design())
}
