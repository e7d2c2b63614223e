//! What a saved plan has bought, found in an instance that may not be the plan's own.

use icnplan_icn::internal::spending_limit;
use icnplan_icn::{Instance, Node, Placement, Plan};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Error;
use crate::error::refuse;
use crate::text::{counted, hint, listed, quoted};

pub(super) struct Purchases {
    pub(super) placement: Placement,
    /// By arc, with the plan's upgrades.
    pub(super) capacities: Vec<f64>,
    pub(super) notes: Vec<String>,
}

impl Purchases {
    /// A router or an arc that the instance lacks is an error. An object that it lacks is a note,
    /// as another day's demand may well have no use for it.
    pub(super) fn of(instance: &Instance, plan: &Plan) -> Result<Self, Error> {
        if plan.total_cost.is_none() {
            refuse!("the plan's status is {}: it holds nothing to try", plan.status);
        }
        let nodes: FxHashMap<_, _> = instance.nodes().map(|id| (instance.name(id), id)).collect();
        let node = |name: &str| match nodes.get(name) {
            Some(&node) => Ok(node),
            None => {
                let hint = hint(name, instance.nodes().map(|node| instance.name(node)));
                refuse!("the plan names {}, which is not in the network{hint}", quoted(name))
            }
        };
        let router = |name: &str| match node(name)? {
            Node::Router(router) => Ok(router),
            _ => refuse!("the plan migrates {}, which is not a router", quoted(name)),
        };

        let stored: FxHashSet<_> = plan.caches.iter().flat_map(|(_, cache)| cache).collect();
        let objects = instance.object_ids().map(|id| (&instance[id].id, id));
        let objects: FxHashMap<_, _> = objects.filter(|(name, _)| stored.contains(name)).collect();
        let (mut placement, mut unknown) =
            (Placement::new(instance, plan.model), FxHashSet::default());
        for name in &plan.migrated {
            placement.migrate(router(name)?);
        }
        for (name, cache) in &plan.caches {
            let router = router(name)?;
            if !cache.is_empty() && !plan.migrated.contains(name) {
                refuse!("the plan gives {} a cache, but does not migrate it", quoted(name));
            }
            unknown.extend(cache.iter().filter(|copy| !objects.contains_key(copy)));
            let mut known: Vec<_> = cache.iter().filter_map(|copy| objects.get(copy)).collect();
            known.sort_unstable();
            known.into_iter().for_each(|&object| placement.store(router, object));
        }

        let mut capacities: Vec<_> = instance.arcs.iter().map(|arc| arc.capacity).collect();
        for upgrade in &plan.upgrades {
            let (from, to, amount) = (quoted(&upgrade.from), quoted(&upgrade.to), upgrade.amount);
            let Some(arc) = instance.arc_between(node(&upgrade.from)?, node(&upgrade.to)?) else {
                refuse!(
                    "the plan upgrades the arc from {from} to {to}, which is not in the network"
                );
            };
            if amount < 0.0
                || capacities[arc.index()].is_finite() && capacities[arc.index()] + amount > 1e50
                || amount.is_nan()
            {
                refuse!("the plan upgrades the arc from {from} to {to} by {amount}");
            }
            capacities[arc.index()] += amount;
        }

        let mut notes = Vec::from_iter(overfull(instance, &placement));
        if !unknown.is_empty() {
            notes.push(format!(
                "the plan stores {} that the input does not have",
                counted(unknown.len(), "object")
            ));
        }
        Ok(Self { placement, capacities, notes })
    }
}

fn overfull(instance: &Instance, placement: &Placement) -> Option<String> {
    let is_over = |&router: &_| {
        let size: f64 = placement.cache(router).iter().map(|&object| instance[object].size).sum();
        instance[router]
            .max_storage
            .is_some_and(|limit| size > spending_limit(limit) * (1.0 + icnplan_icn::TOLERANCE))
    };
    let names: Vec<_> = placement
        .migrated()
        .filter(is_over)
        .map(|it| quoted(&instance[it].id).to_string())
        .collect();
    (!names.is_empty()).then(|| {
        format!(
            "the plan's copies are kept at {}, though they exceed max_storage",
            listed(&names, 4)
        )
    })
}
