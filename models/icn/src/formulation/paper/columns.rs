//! The paper's columns `y`, `z`, `w` and `F`, and the way between them and flows.

use icnplan_milp::{Col, Domain};

use crate::formulation::builder::Builder;
use crate::formulation::decompose::Network;
use crate::formulation::{Goal, Result, Routes};
use crate::{ArcId, Flow, Instance, NetworkModel, Node, ObjectId, RouterId, Routing};

/// Each family is dense, in the order of its indices. One that the variant lacks is empty.
pub(in crate::formulation) struct Columns {
    /// Consumers, and then in an ICN routers.
    pub(super) requesters: Vec<Node>,
    /// Producers, and then in an ICN routers.
    pub(super) sources: Vec<Node>,
    consumers: usize,
    producers: usize,
    objects: usize,
    rate_unit: f64,
    y: Vec<Col>,
    z: Vec<Col>,
    w: Vec<Col>,
    balance: Vec<Option<Col>>,
}

impl Columns {
    /// Adds the columns with their signs, (10)-(12) and (24), and the traffic cost in (1) and (13).
    pub(super) fn add(b: &mut Builder) -> Result<Self> {
        let instance = b.instance;
        let relays = instance.router_ids().filter(|_| b.variant.model == NetworkModel::Icn);
        let relays: Vec<_> = relays.map(Node::from).collect();
        let requesters: Vec<_> =
            instance.consumer_ids().map(Node::from).chain(relays.clone()).collect();
        let sources: Vec<_> =
            instance.producer_ids().map(Node::from).chain(relays.clone()).collect();
        let (mut y, mut z, mut w, mut balance) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for arc in instance.arc_ids() {
            for o in instance.object_ids() {
                for &q in &requesters {
                    let flow = b.column("y", (arc, o, q), Domain::NON_NEGATIVE)?;
                    b.charge(&[Goal::Cost], flow, instance[arc].price * b.rate_unit);
                    y.push(flow);
                }
            }
        }
        if b.variant.routing == Routing::Unsplittable {
            for arc in instance.arc_ids() {
                for &q in &requesters {
                    z.push(b.column("z", (arc, q), Domain::BINARY)?);
                }
            }
        }
        for &l in &sources {
            for o in instance.object_ids() {
                w.push(b.column("w", (l, o), Domain::NON_NEGATIVE)?);
            }
        }
        let at_most_zero = Domain::continuous(f64::NEG_INFINITY, 0.0);
        for &r in &relays {
            for o in instance.object_ids() {
                for &q in &requesters {
                    balance.push(
                        (q != r).then(|| b.column("F", (r, o, q), at_most_zero)).transpose()?,
                    );
                }
            }
        }
        Ok(Self {
            requesters,
            sources,
            consumers: instance.consumers.len(),
            producers: instance.producers.len(),
            objects: instance.objects.len(),
            rate_unit: b.rate_unit,
            y,
            z,
            w,
            balance,
        })
    }

    #[inline]
    pub(super) fn y(&self, arc: ArcId, object: ObjectId, requester: Node) -> Col {
        self.y[self.position(arc.index() * self.objects + object.index(), requester)]
    }

    /// `y` for every object and requester.
    pub(super) fn on_arc(&self, arc: ArcId) -> &[Col] {
        let count = self.objects * self.requesters.len();
        &self.y[arc.index() * count..][..count]
    }

    pub(super) fn z(&self, arc: ArcId, requester: Node) -> Col {
        self.z[self.position(arc.index(), requester)]
    }

    pub(super) fn w(&self, source: Node, object: ObjectId) -> Col {
        self.w[rank(source, self.producers) * self.objects + object.index()]
    }

    #[inline]
    pub(super) fn balance(
        &self,
        router: RouterId,
        object: ObjectId,
        requester: Node,
    ) -> Option<Col> {
        *self
            .balance
            .get(self.position(router.index() * self.objects + object.index(), requester))?
    }

    #[inline]
    fn position(&self, leading: usize, requester: Node) -> usize {
        leading * self.requesters.len() + rank(requester, self.consumers)
    }
}

/// A node's position in a list where routers follow this many other nodes.
#[inline]
fn rank(node: Node, others: usize) -> usize {
    match node {
        Node::Router(router) => others + router.index(),
        Node::Producer(producer) => producer.index(),
        Node::Consumer(consumer) => consumer.index(),
    }
}

impl Routes for Columns {
    fn flows(&self, instance: &Instance, point: &[f64]) -> Vec<Flow> {
        let rate = |col: Col| point[col.index()] * self.rate_unit;
        let mut networks: Vec<_> = instance.object_ids().map(|_| Network::new(instance)).collect();
        for (object, network) in instance.object_ids().zip(&mut networks) {
            self.sources
                .iter()
                .for_each(|&source| network.supply(source, rate(self.w(source, object))));
            for arc in instance.arc_ids() {
                self.requesters
                    .iter()
                    .for_each(|&q| network.carry(arc, q, rate(self.y(arc, object, q))));
            }
        }
        let mut flows = Vec::new();
        for consumer in instance.consumer_ids() {
            for &(object, _) in &instance[consumer].demand {
                let paths = networks[object.index()].paths_to(consumer).into_iter();
                flows.extend(
                    paths.map(|(path, rate)| Flow { objects: vec![(object, rate)], ..path }),
                );
            }
        }
        flows
    }

    fn add_flow(&self, instance: &Instance, flow: &Flow, point: &mut [f64]) -> Option<()> {
        for &(object, rate) in &flow.objects {
            let amount = rate / self.rate_unit;
            point[self.w(flow.source(instance), object).index()] += amount;
            let mut previous = None;
            for (arc, requester) in flow.requesters(instance) {
                point[self.y(arc, object, requester).index()] += amount;
                if !self.z.is_empty() {
                    point[self.z(arc, requester).index()] = 1.0;
                }
                let emitted_here = previous.replace(requester) != Some(requester);
                if let (true, Node::Router(router)) = (emitted_here, instance[arc].from) {
                    point[self.balance(router, object, requester)?.index()] -= amount;
                }
            }
        }
        Some(())
    }
}
