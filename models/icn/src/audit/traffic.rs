//! Audits a plan's routes, one by one and then together.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::on_path::KeptPaths;
use super::purchases::Purchases;
use super::{Audit, Rule, agree, within};
use crate::{ArcId, Caching, ConsumerId, Node, ObjectId, Route, Routing};

/// What the routes add up to.
struct Ledger {
    arcs: FxHashMap<(Node, Node), ArcId>,
    loads: Vec<f64>,
    /// By node: the rate that starts there.
    served: Vec<f64>,
    /// The rates received, in the order of each consumer's demand.
    received: Vec<Vec<f64>>,
    /// The rate on each arc out of a node that must not split, by that node and the requester.
    egress: BTreeMap<(Node, Node), Vec<(ArcId, f64)>>,
    kept_paths: FxHashMap<ConsumerId, KeptPaths>,
}

/// A route whose names are known and whose arcs exist.
struct Walk {
    /// Its place in the plan, from 1.
    number: usize,
    consumer: ConsumerId,
    source: Node,
    arcs: Vec<ArcId>,
}

impl Audit<'_> {
    /// Returns the cost of the traffic.
    pub(super) fn traffic(&mut self, bought: &Purchases) -> f64 {
        let (instance, plan) = (self.instance, self.plan);
        let ends = |arc: ArcId| (instance[arc].from, instance[arc].to);
        let mut ledger = Ledger {
            arcs: instance.arc_ids().map(|arc| (ends(arc), arc)).collect(),
            loads: vec![0.0; instance.arcs.len()],
            served: vec![0.0; instance.node_count()],
            received: instance.consumers.iter().map(|c| vec![0.0; c.demand.len()]).collect(),
            egress: BTreeMap::new(),
            kept_paths: FxHashMap::default(),
        };
        for (number, route) in (1..).zip(&plan.routes) {
            if let Some(walk) = self.walk(number, route, &ledger) {
                let rate = self.deliver(route, &walk, bought, &mut ledger);
                ledger.served[instance.node_index(walk.source)] += rate;
                self.carry(route, &walk, rate, bought, &mut ledger);
            }
        }
        self.demand(&ledger);
        self.capacity(&ledger, bought);
        self.serving_limits(&ledger);
        self.one_arc(&ledger);
        instance
            .arcs
            .iter()
            .zip(&ledger.loads)
            .fold(0.0, |cost, (arc, load)| cost + arc.price * load)
    }

    fn walk(&mut self, number: usize, route: &Route, ledger: &Ledger) -> Option<Walk> {
        let name = &route.consumer;
        let Node::Consumer(consumer) = self.node(name)? else {
            self.fault(Rule::Names, format_args!("route {number}: {name:?} is not a consumer"));
            return None;
        };
        if route.path.len() < 2 || route.path.last() != Some(name) {
            self.fault(Rule::Path, format_args!("route {number} does not lead to {name:?}"));
            return None;
        }
        let source = self.node(&route.path[0])?;
        let (mut tail, mut arcs) = (source, Vec::with_capacity(route.path.len()));
        for [from, to] in route.path.array_windows() {
            let head = self.node(to)?;
            let Some(&arc) = ledger.arcs.get(&(tail, head)) else {
                self.fault(
                    Rule::Path,
                    format_args!("route {number}: there is no arc from {from:?} to {to:?}"),
                );
                return None;
            };
            arcs.push(arc);
            tail = head;
        }
        Some(Walk { number, consumer, source, arcs })
    }

    /// Credits a route's objects to its consumer, and returns their rate together.
    fn deliver(
        &mut self,
        route: &Route,
        walk: &Walk,
        bought: &Purchases,
        ledger: &mut Ledger,
    ) -> f64 {
        let instance = self.instance;
        let &Walk { number, consumer, source, .. } = walk;
        let mut total = 0.0;
        // In a loop of their own, lookups among millions of names wait on memory together.
        let known = route.objects.iter().map(|(name, _)| self.objects.get(&**name).copied());
        for ((name, rate), known) in route.objects.iter().zip(known.collect::<Vec<_>>()) {
            let Some(object) = known.or_else(|| self.object(name)) else { continue };
            if !(0.0..f64::INFINITY).contains(rate) {
                self.fault(Rule::Demand, format_args!("route {number} carries {rate} of {name:?}"));
            } else if *rate > 0.0 {
                total += rate;
                if !self.holds(source, object, bought) {
                    let source = instance.name(source);
                    self.fault(
                        Rule::Source,
                        format_args!("route {number} starts at {source:?}, which lacks {name:?}"),
                    );
                }
                match instance[consumer].demand.binary_search_by_key(&object, |asked| asked.0) {
                    Ok(position) => ledger.received[consumer.index()][position] += rate,
                    Err(_) => self.fault(
                        Rule::Demand,
                        format_args!("route {number} carries {name:?}, which is not asked for"),
                    ),
                }
                if self.plan.caching == Caching::OnPath {
                    self.on_path(walk, object, ledger);
                }
            }
        }
        total
    }

    fn holds(&self, source: Node, object: ObjectId, bought: &Purchases) -> bool {
        match source {
            Node::Producer(producer) => self.instance.origins(object).contains(&producer),
            Node::Router(router) => bought.copies.contains(&(router, object)),
            Node::Consumer(_) => false,
        }
    }

    fn on_path(&mut self, walk: &Walk, object: ObjectId, ledger: &mut Ledger) {
        let (instance, number) = (self.instance, walk.number);
        let paths = ledger.kept_paths.entry(walk.consumer);
        let paths = paths.or_insert_with(|| KeptPaths::to(instance, walk.consumer));
        if !paths.of(instance, object).ends_with(&walk.arcs) {
            let name = &instance[object].id;
            self.fault(
                Rule::OnPath,
                format_args!("route {number} leaves the cheapest path from the origin of {name:?}"),
            );
        }
    }

    /// Loads a route's arcs, each under its requester.
    fn carry(
        &mut self,
        route: &Route,
        walk: &Walk,
        rate: f64,
        bought: &Purchases,
        ledger: &mut Ledger,
    ) {
        let (instance, number) = (self.instance, walk.number);
        let migrated = |node| matches!(node, Node::Router(r) if bought.migrated.contains(&r));
        let mut relays = Vec::new();
        for name in route.relays.iter().rev() {
            let Some(relay) = self.router(name) else { continue };
            if !migrated(relay.into()) {
                self.fault(
                    Rule::Terms,
                    format_args!("route {number}: the relay {name:?} is not migrated"),
                );
            }
            relays.push(Node::from(relay));
        }
        for &arc in &walk.arcs {
            ledger.loads[arc.index()] += rate;
            let (tail, requester) =
                (instance[arc].from, relays.last().copied().unwrap_or(walk.consumer.into()));
            if self.plan.routing == Routing::Unsplittable && !migrated(tail) {
                let exits = ledger.egress.entry((tail, requester)).or_default();
                match exits.iter_mut().find(|exit| exit.0 == arc) {
                    Some(exit) => exit.1 += rate,
                    None => exits.push((arc, rate)),
                }
            }
            relays.pop_if(|relay| *relay == instance[arc].to);
        }
        if let Some(&missed) = relays.last() {
            let name = instance.name(missed);
            self.fault(
                Rule::Path,
                format_args!("route {number} does not reach its relay {name:?} in turn"),
            );
        }
    }

    fn demand(&mut self, ledger: &Ledger) {
        let instance = self.instance;
        for (consumer, received) in instance.consumers.iter().zip(&ledger.received) {
            for (&(object, asked), &received) in consumer.demand.iter().zip(received) {
                if !agree(asked, received) {
                    let (who, what) = (&consumer.id, &instance[object].id);
                    self.fault(
                        Rule::Demand,
                        format_args!(
                            "{who:?} gets {received} of {what:?}, but its demand is {asked}"
                        ),
                    );
                }
            }
        }
    }

    fn capacity(&mut self, ledger: &Ledger, bought: &Purchases) {
        let instance = self.instance;
        for (id, &load) in instance.arc_ids().zip(&ledger.loads) {
            let arc = &instance[id];
            let limit = arc.capacity + bought.upgrades.get(&id).unwrap_or(&0.0);
            if !within(load, limit) {
                let (from, to) = (instance.name(arc.from), instance.name(arc.to));
                self.fault(
                    Rule::Capacity,
                    format_args!(
                        "the arc from {from:?} to {to:?} carries {load}, over its capacity of {limit}"
                    ),
                );
            }
        }
    }

    fn serving_limits(&mut self, ledger: &Ledger) {
        for (router, &rate) in self.instance.routers.iter().zip(&ledger.served) {
            if let Some(limit) = router.max_rate.filter(|&limit| !within(rate, limit)) {
                let name = &router.id;
                self.fault(
                    Rule::Terms,
                    format_args!("{name:?} serves {rate}, over its max_rate of {limit}"),
                );
            }
        }
    }

    fn one_arc(&mut self, ledger: &Ledger) {
        let instance = self.instance;
        for (&(node, requester), exits) in &ledger.egress {
            let rates = exits.iter().map(|exit| exit.1);
            if !within(rates.clone().sum(), rates.fold(0.0, f64::max)) {
                let (node, requester) = (instance.name(node), instance.name(requester));
                let heads: Vec<_> =
                    exits.iter().map(|exit| instance.name(instance[exit.0].to)).collect();
                self.fault(
                    Rule::OneArc,
                    format_args!(
                        "{node:?} splits the traffic for {requester:?} between {heads:?}, but \
                         unsplittable routing allows it one arc"
                    ),
                );
            }
        }
    }
}
