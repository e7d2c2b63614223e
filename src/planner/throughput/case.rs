//! A deployment under one outage: what is left of its arcs and its sources.

use icnplan_icn::{ArcId, Caching, ConsumerId, Draft, Instance, Migration, NetworkModel, Node};
use icnplan_icn::{ObjectId, PathTree, Placement, Routing};

use super::deployment::{Deployment, LARGEST, Outage};
use crate::planner::problem::{Network, Tree};

pub(super) struct Case<'a> {
    pub(super) deployment: &'a Deployment,
    pub(super) instance: &'a Instance,
    pub(super) network: &'a Network,
    outage: Outage,
    /// By arc and outlet.
    pub(super) capacities: Vec<f64>,
    /// The same. It is infinite where nothing can pass.
    pub(super) prices: Vec<f64>,
    /// By consumer.
    pub(super) trees: Vec<Tree>,
    /// For all consumers, or with on-path caching for each.
    sources: Vec<Sources>,
    /// By node: whether one consumer's traffic may leave it by several arcs.
    pub(super) may_split: Vec<bool>,
}

/// The nodes that can serve each class, end to end.
pub(super) struct Sources {
    nodes: Vec<u32>,
    starts: Vec<usize>,
}

impl Sources {
    fn new<Nodes: IntoIterator<Item = usize>>(by_class: impl Iterator<Item = Nodes>) -> Self {
        let (mut nodes, mut starts) = (Vec::new(), vec![0]);
        for class in by_class {
            nodes.extend(class.into_iter().map(|node| node as u32));
            starts.push(nodes.len());
        }
        Self { nodes, starts }
    }

    #[inline]
    pub(super) fn of(&self, class: ObjectId) -> &[u32] {
        &self.nodes[self.starts[class.index()]..self.starts[class.index() + 1]]
    }
}

impl<'a> Case<'a> {
    /// Growth is taken off the capacities, which leaves the demand as it is.
    pub(super) fn new(deployment: &'a Deployment, outage: Outage, growth: f64) -> Self {
        let Deployment { instance, network, variant, .. } = deployment;
        let mut capacities: Vec<_> = network.capacities.iter().map(|it| it / growth).collect();
        let failed = failed_arcs(instance, outage);
        failed.iter().for_each(|arc| capacities[arc.index()] = 0.0);
        let open = |(&price, &capacity)| if capacity > 0.0 { price } else { f64::INFINITY };
        let prices = network.prices.iter().zip(&capacities).map(open).collect();
        let mut may_split = vec![variant.routing == Routing::Splittable; network.nodes];
        let mut holders: Vec<Vec<_>> = instance
            .object_ids()
            .map(|class| {
                instance.origins(class).iter().map(|&id| instance.node_index(id)).collect()
            })
            .collect();
        for router in deployment.placement.migrated().filter(|&it| outage != Outage::Cache(it)) {
            may_split[router.index()] = true;
            let cache = deployment.placement.cache(router);
            cache.iter().for_each(|class| holders[class.index()].push(router.index()));
        }
        let (trees, sources) = match variant.caching {
            Caching::OnPath => instance
                .consumer_ids()
                .map(|id| kept_paths(deployment, id, &failed, &holders))
                .unzip(),
            _ => (deployment.trees.clone(), vec![Sources::new(holders.into_iter())]),
        };
        Self {
            deployment,
            instance,
            network,
            outage,
            capacities,
            prices,
            trees,
            sources,
            may_split,
        }
    }

    pub(super) fn sources(&self, consumer: usize) -> &Sources {
        self.sources.get(consumer).unwrap_or(&self.sources[0])
    }

    /// Prices at which the open arcs are free but for these tolls.
    pub(super) fn only(&self, tolls: &[(usize, f64)]) -> Vec<f64> {
        let mut prices: Vec<_> =
            self.prices.iter().map(|&it| if it.is_finite() { 0.0 } else { it }).collect();
        tolls.iter().for_each(|&(arc, toll)| prices[arc] += toll);
        prices
    }

    /// What the capacities are worth at these tolls.
    pub(super) fn worth(&self, tolls: &[(usize, f64)]) -> f64 {
        tolls.iter().map(|&(arc, toll)| toll * self.capacities[arc]).sum()
    }

    /// The case as a planning problem. A failed arc stays, so that ids do: it has no capacity, and
    /// is too dear to be on any cheapest path that can do without it.
    pub(super) fn draft(&self) -> Draft {
        let mut draft = self.instance.clone().into_draft();
        for (arc, &capacity) in draft.arcs.iter_mut().zip(&self.capacities) {
            arc.capacity = if capacity > LARGEST { f64::INFINITY } else { capacity };
        }
        for (node, router) in draft.routers.iter_mut().enumerate() {
            let limit = self.network.outlet(node).map(|outlet| self.capacities[outlet]);
            router.max_rate = limit.filter(|&limit| limit <= LARGEST);
        }
        let dear = (2.0 * self.network.prices.iter().sum::<f64>() + 1.0).min(LARGEST);
        for arc in failed_arcs(self.instance, self.outage) {
            draft.arcs[arc.index()].price = dear;
        }
        if let Outage::Cache(router) = self.outage {
            draft.routers[router.index()].migration = Migration::Forbidden;
        }
        draft
    }

    /// The copies that are left, for an instance that was made of [`draft`](Self::draft).
    pub(super) fn placement(&self, instance: &Instance) -> Placement {
        let (planned, mut left) =
            (&self.deployment.placement, Placement::new(instance, NetworkModel::Icn));
        for router in planned.migrated().filter(|&it| self.outage != Outage::Cache(it)) {
            planned.cache(router).iter().for_each(|&class| left.store(router, class));
        }
        left
    }
}

fn failed_arcs(instance: &Instance, outage: Outage) -> Vec<ArcId> {
    let Outage::Link([a, b]) = outage else { return Vec::new() };
    instance.arc_between(a, b).into_iter().chain(instance.arc_between(b, a)).collect()
}

/// With on-path caching: the cheapest paths that are left, and the holders on each.
fn kept_paths(
    deployment: &Deployment,
    consumer: ConsumerId,
    failed: &[ArcId],
    holders: &[Vec<usize>],
) -> (Tree, Sources) {
    let instance = &deployment.instance;
    let price = |arc| if failed.contains(&arc) { f64::INFINITY } else { instance[arc].price };
    let paths = PathTree::priced(instance, consumer, price);
    let mut tree = deployment.network.tree(instance, consumer, &paths, None);
    tree.is_kept = true;
    let on_path = |class: ObjectId| {
        let path =
            paths.nearest_origin(class).into_iter().flat_map(|it| paths.path(Node::from(it)));
        let tails = path.map(|arc| instance.node_index(instance[arc].from));
        tails.filter(move |node| holders[class.index()].contains(node))
    };
    (tree, Sources::new(instance.object_ids().map(on_path)))
}
