//! A deployment under one outage: what is left of its arcs and its sources.

use std::rc::Rc;

use icnplan_icn::{
    ArcId, Caching, ConsumerId, Draft, Flow, Instance, Migration, NetworkModel, Node,
};
use icnplan_icn::{ObjectId, PathTree, Placement};

use super::deployment::{Deployment, LARGEST, Outage};
use crate::planner::carriage::{Network, Tree};
use crate::planner::routing::{Client, Commodities, Holders, Routing, Share};

pub(super) struct Case<'a> {
    pub(super) deployment: &'a Deployment,
    pub(super) instance: &'a Instance,
    pub(super) network: &'a Network,
    outage: Outage,
    /// With a client for each consumer.
    pub(super) commodities: Commodities<'a>,
}

impl<'a> Case<'a> {
    /// Growth is taken off the capacities, which leaves the demand as it is.
    pub(super) fn new(deployment: &'a Deployment, outage: Outage, growth: f64) -> Self {
        let Deployment { instance, network, variant, .. } = deployment;
        let (mut capacities, failed) =
            (deployment.capacities.clone(), failed_arcs(instance, outage));
        capacities.amounts.iter_mut().for_each(|amount| *amount /= growth);
        failed.iter().for_each(|arc| capacities.amounts[arc.index()] = 0.0);
        let open = |(&price, &capacity)| if capacity > 0.0 { price } else { f64::INFINITY };
        let prices = network.prices.iter().zip(&capacities.amounts).map(open).collect();
        let mut may_split =
            vec![variant.routing == icnplan_icn::Routing::Splittable; network.nodes];
        let origins =
            |class| instance.origins(class).iter().map(|&id| instance.node_index(id)).collect();
        let mut holders: Vec<Vec<_>> = instance.object_ids().map(origins).collect();
        for router in deployment.placement.migrated().filter(|&it| outage != Outage::Cache(it)) {
            may_split[router.index()] = true;
            let cache = deployment.placement.cache(router);
            cache.iter().for_each(|class| holders[class.index()].push(router.index()));
        }
        let anywhere = Rc::new(Holders::new(holders.iter().map(|nodes| nodes.iter().copied())));
        let client = |consumer: ConsumerId| {
            let (tree, holders) = match variant.caching {
                Caching::OnPath => kept_paths(deployment, consumer, &failed, &holders),
                _ => (deployment.trees[consumer.index()].clone(), anywhere.clone()),
            };
            let demand =
                instance[consumer].demand.iter().map(|&(class, rate)| (class.index(), rate));
            Client { consumer, tree, demand: demand.collect(), holders }
        };
        let clients = instance.consumer_ids().map(client).collect();
        let commodities =
            Commodities { instance, network, capacities, prices, clients, may_split, edition: 0 };
        Self { deployment, instance, network, outage, commodities }
    }

    /// By arc and outlet.
    pub(super) fn capacities(&self) -> &[f64] {
        &self.commodities.capacities.amounts
    }

    /// A routing from before the outage, without the columns that it breaks.
    pub(super) fn without_failed(&self, mut routing: Routing) -> Routing {
        let failed: Vec<_> =
            failed_arcs(self.instance, self.outage).iter().map(|it| it.index()).collect();
        failed.iter().for_each(|&arc| routing.master.close(arc));
        routing.master.void(|column| match self.outage {
            Outage::Cache(router) => column.draws_on(router.index()),
            _ => failed.iter().any(|&arc| column.uses(arc)),
        });
        routing
    }

    pub(super) fn flows(&self, blend: &[Share]) -> Vec<Flow> {
        let classes = |client: usize| self.instance.consumers[client].demand.iter().zip(0..);
        self.commodities
            .flows(blend, |it| classes(it.client).map(|(&(id, rate), at)| (id, rate, at)).collect())
    }

    /// Prices at which the open arcs are free but for these duals.
    pub(super) fn only(&self, duals: &[(usize, f64)]) -> Vec<f64> {
        let free = |&price: &f64| if price.is_finite() { 0.0 } else { price };
        let mut prices: Vec<_> = self.commodities.prices.iter().map(free).collect();
        duals.iter().for_each(|&(arc, dual)| prices[arc] += dual);
        prices
    }

    /// What the capacities cost at these duals.
    pub(super) fn refund(&self, duals: &[(usize, f64)]) -> f64 {
        duals.iter().map(|&(arc, dual)| dual * self.capacities()[arc]).sum()
    }

    /// The case as a planning problem. A failed arc stays, so that ids do: it has no capacity, and
    /// is too dear to be on any cheapest path that can do without it.
    pub(super) fn draft(&self) -> Draft {
        let mut draft = self.instance.clone().into_draft();
        for (arc, &capacity) in draft.arcs.iter_mut().zip(self.capacities()) {
            arc.capacity = if capacity > LARGEST { f64::INFINITY } else { capacity };
        }
        for (node, router) in draft.routers.iter_mut().enumerate() {
            let limit = self.network.outlet(node).map(|outlet| self.capacities()[outlet]);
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
) -> (Tree, Rc<Holders>) {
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
    (tree, Rc::new(Holders::new(instance.object_ids().map(on_path))))
}
