//! `x(c,l,o)`: the share of consumer `c`'s demand for object `o` that source `l` serves.

use std::collections::BTreeMap;

use icnplan_milp::{Col, Domain, Expr, sum};

use crate::formulation::builder::Builder;
use crate::formulation::siting::Siting;
use crate::formulation::{Goal, Result};
use crate::{Caching, ConsumerId, Flow, Instance, Node, ObjectId, PathTree, RouterId};

/// The sources that are worth a share of each demand.
pub(super) struct Sources<'a> {
    trees: &'a [PathTree<'a>],
    /// For each consumer, the routers that may migrate and can reach it, nearest first.
    routers: Vec<Vec<RouterId>>,
    /// Whether a full arc may make a farther source worth using.
    any_distance: bool,
}

impl<'a> Sources<'a> {
    pub(super) fn new(b: &Builder, trees: &'a [PathTree<'a>], any_distance: bool) -> Self {
        let nearest_first = |tree: &PathTree| {
            let usable =
                |&r: &RouterId| b.migrates(r) != Some(false) && tree.distance(r).is_finite();
            let mut routers: Vec<_> = b.instance.router_ids().filter(usable).collect();
            routers.sort_by(|&one, &other| tree.distance(one).total_cmp(&tree.distance(other)));
            routers
        };
        Self { trees, routers: trees.iter().map(nearest_first).collect(), any_distance }
    }

    /// The number of shares, or a little more.
    pub(super) fn count(&self, b: &Builder) -> f64 {
        let count = |(c, o, _)| match b.variant.caching {
            Caching::OnPath => self.of(b, c, o).len(),
            Caching::OffPath => self.off_path_routers(c, o).len() + b.instance.origins(o).len(),
        };
        demands(b.instance).map(count).sum::<usize>() as f64
    }

    /// The objects that each router has a reason to store, in catalogue order.
    pub(super) fn useful_copies(&self, b: &Builder) -> Result<Vec<Vec<ObjectId>>> {
        let instance = b.instance;
        if let Some(placement) = b.scope.placement {
            return Ok(instance
                .router_ids()
                .map(|router| placement.cache(router).to_vec())
                .collect());
        }
        let mut askers = vec![Vec::new(); instance.objects.len()];
        demands(instance).for_each(|(c, o, _)| askers[o.index()].push(c));
        let mut copies = vec![Vec::new(); instance.routers.len()];
        for (o, askers) in instance.object_ids().zip(askers) {
            b.poll()?;
            for source in askers.into_iter().flat_map(|c| self.of(b, c, o)) {
                if let Node::Router(r) = source
                    && copies[r.index()].last() != Some(&o)
                {
                    copies[r.index()].push(o);
                }
            }
        }
        Ok(copies)
    }

    fn of(&self, b: &Builder, c: ConsumerId, o: ObjectId) -> Vec<Node> {
        let (instance, tree) = (b.instance, &self.trees[c.index()]);
        let nearest = tree.nearest_origin(o);
        let mut sources: Vec<_> = if b.variant.caching == Caching::OnPath {
            nearest.into_iter().flat_map(|p| tree.path(p)).map(|arc| instance[arc].from).collect()
        } else {
            let worth =
                |&&p: &&_| Some(p) == nearest || self.any_distance && tree.distance(p).is_finite();
            let producers = instance.origins(o).iter().filter(worth).map(|&p| Node::from(p));
            producers.chain(self.off_path_routers(c, o).iter().map(|&r| r.into())).collect()
        };
        sources.retain(|&source| match source {
            Node::Router(r) => b.migrates(r) != Some(false) && b.scope.may_store(instance, r, o),
            _ => true,
        });
        sources
    }

    fn off_path_routers(&self, c: ConsumerId, o: ObjectId) -> &[RouterId] {
        let (tree, routers) = (&self.trees[c.index()], &self.routers[c.index()]);
        match tree.nearest_origin(o).filter(|_| !self.any_distance) {
            Some(p) => {
                &routers[..routers.partition_point(|&r| tree.distance(r) < tree.distance(p))]
            }
            None => routers,
        }
    }
}

fn demands(instance: &Instance) -> impl Iterator<Item = (ConsumerId, ObjectId, f64)> {
    instance
        .consumer_ids()
        .flat_map(|c| instance[c].demand.iter().map(move |&(o, rate)| (c, o, rate)))
}

/// For each consumer, its demands in catalogue order.
pub(super) struct Shares(Vec<Vec<Demand>>);

struct Demand {
    object: ObjectId,
    rate: f64,
    x: Vec<(Node, Col)>,
}

impl Shares {
    pub(super) fn build(b: &mut Builder, sources: &Sources, siting: &Siting) -> Result<Self> {
        let mut shares = Self(b.instance.consumer_ids().map(|_| Vec::new()).collect());
        for (c, object, rate) in demands(b.instance) {
            let sources = sources.of(b, c, object).into_iter();
            let x = sources
                .map(|l| Ok((l, b.column("x", (c, l, object), Domain::continuous(0.0, 1.0))?)));
            shares.0[c.index()].push(Demand { object, rate, x: x.collect::<Result<_>>()? });
        }
        shares.demand_is_met(b)?;
        if b.scope.placement.is_none() {
            shares.share_needs_copy(b, siting)?;
        }
        Ok(shares)
    }

    /// In place of (3): a demand's shares sum to one.
    fn demand_is_met(&self, b: &mut Builder) -> Result {
        for (c, demand) in self.demands() {
            b.row(
                "demand_is_met",
                (c, demand.object),
                sum(demand.x.iter().map(|x| x.1)).equals(1.0),
            )?;
        }
        Ok(())
    }

    /// In place of (16), with no big-M: a router serves only what it stores.
    fn share_needs_copy(&self, b: &mut Builder, siting: &Siting) -> Result {
        for (c, &Demand { object, ref x, .. }) in self.demands() {
            for &(source, x) in x {
                if let Node::Router(r) = source {
                    b.row(
                        "share_needs_copy",
                        (c, r, object),
                        x.at_most(sum(siting.stored(r, object))),
                    )?;
                }
            }
        }
        Ok(())
    }

    /// The traffic cost, where each share takes its cheapest path.
    pub(super) fn charge_by_distance(&self, b: &mut Builder, trees: &[PathTree]) {
        for (c, demand) in self.demands() {
            for &(source, x) in &demand.x {
                b.charge(&[Goal::Cost], x, demand.rate * trees[c.index()].distance(source));
            }
        }
    }

    /// Each arc's load, where each share takes its cheapest path.
    pub(super) fn loads(&self, b: &Builder, trees: &[PathTree]) -> Vec<Expr> {
        let mut loads = vec![Expr::default(); b.instance.arcs.len()];
        for (c, tree) in b.instance.consumer_ids().zip(trees) {
            for (source, supply) in self.supply(c, b.rate_unit) {
                tree.path(source).for_each(|arc| loads[arc.index()] += &supply);
            }
        }
        loads
    }

    /// What each router that has a limit serves, in units of flow.
    pub(super) fn served(&self, b: &Builder) -> Vec<Expr> {
        let mut served = vec![Expr::default(); b.instance.routers.len()];
        for (_, demand) in self.demands() {
            for &(source, x) in &demand.x {
                if let Node::Router(r) = source
                    && b.instance[r].max_rate.is_some()
                {
                    served[r.index()] += (x, demand.rate / b.rate_unit);
                }
            }
        }
        served
    }

    /// What each source sends to a consumer, in units of flow.
    pub(super) fn supply(&self, c: ConsumerId, rate_unit: f64) -> BTreeMap<Node, Expr> {
        let mut supply = BTreeMap::<_, Expr>::new();
        for demand in &self.0[c.index()] {
            for &(source, x) in &demand.x {
                *supply.entry(source).or_default() += (x, demand.rate / rate_unit);
            }
        }
        supply
    }

    /// The rate of each object that each source sends to a consumer, at a point.
    pub(super) fn supplies(
        &self,
        c: ConsumerId,
        point: &[f64],
    ) -> BTreeMap<Node, Vec<(ObjectId, f64)>> {
        let mut supplies = BTreeMap::<_, Vec<_>>::new();
        for demand in &self.0[c.index()] {
            for &(source, x) in demand.x.iter().filter(|x| point[x.1.index()] > 0.0) {
                supplies
                    .entry(source)
                    .or_default()
                    .push((demand.object, demand.rate * point[x.index()]));
            }
        }
        supplies
    }

    pub(super) fn add_flow(
        &self,
        instance: &Instance,
        flow: &Flow,
        point: &mut [f64],
    ) -> Option<()> {
        let (demands, source) = (&self.0[flow.consumer.index()], flow.source(instance));
        for &(object, rate) in &flow.objects {
            let demand =
                &demands[demands.binary_search_by_key(&object, |demand| demand.object).ok()?];
            point[demand.x.iter().find(|x| x.0 == source)?.1.index()] += rate / demand.rate;
        }
        Some(())
    }

    fn demands(&self) -> impl Iterator<Item = (ConsumerId, &Demand)> {
        let by_consumer = self.0.iter().enumerate();
        by_consumer
            .flat_map(|(c, demands)| demands.iter().map(move |demand| (ConsumerId::new(c), demand)))
    }
}
