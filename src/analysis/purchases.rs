//! What a saved plan has bought, found in an instance that may not be the plan's own.

use icnplan_icn::internal::spending_limit;
use icnplan_icn::{Instance, ModuleOrder, Node, Placement, Plan, Steer};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Error;
use crate::error::refuse;
use crate::text::{counted, hint, listed, quoted};

pub(super) struct Purchases {
    pub(super) placement: Placement,
    /// By arc, with the plan's upgrades and modules.
    pub(super) capacities: Vec<f64>,
    /// By router: the most that it can serve, with the plan's appliances.
    pub(super) rates: Vec<f64>,
    /// Under an IGP: as much of its steering as the instance has demand for.
    pub(super) steering: Vec<Steer>,
    pub(super) notes: Vec<String>,
}

impl Purchases {
    /// A router or an arc that the instance lacks is an error. An object that it lacks is a note,
    /// as another day's demand may well have no use for it.
    pub(super) fn of(instance: &Instance, plan: &Plan) -> Result<Self, Error> {
        if plan.total_cost.is_none() {
            refuse!("the plan's status is {}: it holds nothing to try", plan.status);
        }
        if let Some(key) = instance.igp_key().filter(|_| !plan.variant().is_igp()) {
            refuse!(
                "the instance's \"{key}\" needs igp routing, and the plan's is {}",
                plan.routing
            );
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

        for (name, size) in &plan.storage {
            let router = router(name)?;
            let point =
                plan.hit_point(instance, router).filter(|it| (0.0..=1.0).contains(&it.hit_ratio));
            match point
                .filter(|it| (0.0..1e50).contains(&it.storage) && plan.migrated.contains(name))
            {
                _ if !plan.variant().learns() => {}
                Some(point) => placement.learn(router, point),
                None => refuse!(
                    "the plan gives {} a storage of {size}, which it cannot have",
                    quoted(name)
                ),
            }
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

        for ModuleOrder { link: [one, other], capacity, count, .. } in &plan.modules {
            let ([a, b], names) =
                ([node(one)?, node(other)?], format!("{} and {}", quoted(one), quoted(other)));
            let arcs: Vec<_> = [instance.arc_between(a, b), instance.arc_between(b, a)]
                .into_iter()
                .flatten()
                .collect();
            if arcs.is_empty() || !(0.0..1e50).contains(&(capacity * *count as f64)) {
                refuse!(
                    "the plan has {count} modules of {capacity} between {names}, which no link there can take"
                );
            }
            arcs.into_iter().for_each(|arc| capacities[arc.index()] += capacity * *count as f64);
        }

        let mut rates: Vec<_> =
            instance.routers.iter().map(|it| it.max_rate.unwrap_or(f64::INFINITY)).collect();
        let mut missing = Vec::new();
        for (name, counts) in &plan.appliances {
            let mut rate = 0.0;
            for (model, count) in counts {
                let known = instance.appliances.iter().find(|it| it.id == *model);
                rate += known.map_or(f64::INFINITY, |it| it.rate * *count as f64);
                missing.extend(known.is_none().then_some(model));
            }
            let limit = &mut rates[router(name)?.index()];
            *limit = limit.min(rate);
        }

        let (mut steering, mut strangers) = (Vec::new(), Vec::new());
        for entry in &plan.steering {
            let cache = router(&entry.cache)?;
            let Some(&Node::Consumer(consumer)) = nodes.get(entry.consumer.as_str()) else {
                strangers.push(quoted(&entry.consumer).to_string());
                continue;
            };
            let shares = entry
                .objects
                .iter()
                .filter_map(|(name, share)| Some((*objects.get(name)?, *share)));
            let served =
                shares.filter(|it| instance[it.0].is_cacheable && placement.stores(cache, it.0));
            let mut steer = Steer::new(consumer, cache, served.collect());
            steer.share = placement.hit_point(cache).and(entry.share).unwrap_or(0.0);
            steering.push(steer);
        }
        check_shares(instance, &steering)?;
        strangers.dedup();

        let mut notes = Vec::from_iter(overfull(instance, &placement));
        if !unknown.is_empty() {
            notes.push(format!(
                "the plan stores {} that the input does not have",
                counted(unknown.len(), "object")
            ));
        }
        if let Some(model) = missing.first() {
            notes.push(format!(
                "the input has no appliance {}, so its rate is taken to have no limit",
                quoted(model)
            ));
        }
        if !strangers.is_empty() {
            notes.push(format!(
                "the plan steers {}, which the input does not have",
                listed(&strangers, 4)
            ));
        }
        Ok(Self { placement, capacities, rates, steering, notes })
    }
}

fn check_shares(instance: &Instance, steering: &[Steer]) -> Result<(), Error> {
    let mut totals = FxHashMap::<_, f64>::default();
    for steer in steering {
        let listed = steer.objects.iter().map(|&(object, share)| (Some(object), share));
        for (object, share) in listed.chain([(None, steer.share)]) {
            let total = totals.entry((steer.consumer, object)).or_default();
            *total += share;
            if !(share >= 0.0 && *total <= 1.0 + icnplan_icn::TOLERANCE) {
                let who = quoted(&instance[steer.consumer].id);
                let what = object
                    .map(|it| format!(" of {}", quoted(&instance[it].id)))
                    .unwrap_or_default();
                refuse!(
                    "the plan steers a share of {} of what {who} asks{what}",
                    if share < 0.0 { share } else { *total }
                );
            }
        }
    }
    Ok(())
}

fn overfull(instance: &Instance, placement: &Placement) -> Option<String> {
    let is_over = |&router: &_| {
        let size = placement.storage(instance, router);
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
