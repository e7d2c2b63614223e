//! `g(i,j,c,q)`: the flow on an arc that is bound for consumer `c`, under requester `q`.
//!
//! It needs no object index. The requester is the consumer itself or a relay, and `z(i,j,q)` opens
//! an arc to a requester, as in the paper.

use std::collections::BTreeMap;

use icnplan_milp::{Col, Domain, Expr, sum};
use rustc_hash::FxHashMap;

use super::shares::Shares;
use crate::formulation::builder::Builder;
use crate::formulation::decompose::Network;
use crate::formulation::siting::Siting;
use crate::formulation::{Goal, Result};
use crate::{ArcId, ConsumerId, Flow, Instance, Node, ObjectId, PathTree, RouterId, Routing};

pub(super) struct Flows {
    relays: Vec<RouterId>,
    /// By consumer, then by arc: each requester's column.
    g: Vec<Vec<Vec<(Node, Col)>>>,
    z: FxHashMap<(ArcId, Node), Col>,
    rate_unit: f64,
}

/// The routers that may request. Where traffic splits freely, a relay gains nothing.
fn relays(b: &Builder) -> Vec<RouterId> {
    let wanted = b.variant.routing == Routing::Unsplittable && !b.scope.no_relays;
    b.instance.router_ids().filter(|&r| wanted && b.migrates(r) != Some(false)).collect()
}

impl Flows {
    /// The number of `g` columns, or a little more.
    pub(super) fn count(b: &Builder) -> f64 {
        (b.instance.arcs.len() * b.instance.consumers.len()) as f64 * (1 + relays(b).len()) as f64
    }

    pub(super) fn build(
        b: &mut Builder,
        trees: &[PathTree],
        shares: &Shares,
        siting: &Siting,
    ) -> Result<Self> {
        let mut flows = Self {
            relays: relays(b),
            g: Vec::new(),
            z: FxHashMap::default(),
            rate_unit: b.rate_unit,
        };
        for (c, tree) in b.instance.consumer_ids().zip(trees) {
            let by_arc = b.instance.arc_ids().map(|arc| flows.add_columns(b, arc, c, tree));
            flows.g.push(by_arc.collect::<Result<_>>()?);
        }
        flows.flow_balance(b, shares)?;
        if !flows.relays.is_empty() {
            flows.requester_is_kept(b)?;
            flows.request_needs_migration(b, siting)?;
        }
        if b.variant.routing == Routing::Unsplittable {
            let choices = flows.add_egress_choices(b)?;
            arc_is_open(b, &choices)?;
            one_egress_arc(b, &choices, siting)?;
        }
        Ok(flows)
    }

    /// Adds `g` for each requester that could send this consumer's traffic over this arc.
    fn add_columns(
        &self,
        b: &mut Builder,
        arc: ArcId,
        c: ConsumerId,
        tree: &PathTree,
    ) -> Result<Vec<(Node, Col)>> {
        let link = b.instance[arc];
        if b.instance[c].demand.is_empty() || tree.distance(link.to).is_infinite() {
            return Ok(Vec::new());
        }
        // (23): a relay's own traffic does not leave it.
        let relays = self.relays.iter().map(|&r| Node::from(r));
        let relays = relays
            .filter(|&r| r != link.from && link.to != c.into() && tree.distance(r).is_finite());
        let column = |q: Node| {
            let g = b.column("g", (arc, c, q), Domain::NON_NEGATIVE)?;
            b.charge(&[Goal::Cost], g, link.price * b.rate_unit);
            Ok((q, g))
        };
        [c.into()].into_iter().chain(relays).map(column).collect()
    }

    /// The flow on these arcs for a consumer, by requester.
    fn on(&self, arcs: &[ArcId], c: ConsumerId) -> impl Iterator<Item = (Node, Col)> {
        arcs.iter().flat_map(move |arc| self.g[c.index()][arc.index()].iter().copied())
    }

    /// In place of (2), (4) and (15): a node sends a consumer what it receives plus what it serves.
    fn flow_balance(&self, b: &mut Builder, shares: &Shares) -> Result {
        let instance = b.instance;
        for c in instance.consumer_ids() {
            let mut supply = shares.supply(c, b.rate_unit);
            for node in instance.nodes().filter(|node| !matches!(node, Node::Consumer(_))) {
                let total = |arcs| sum(self.on(arcs, c).map(|g| g.1));
                let (sent, received) =
                    (total(instance.arcs_from(node)), total(instance.arcs_into(node)));
                if !sent.is_constant() {
                    b.row(
                        "flow_balance",
                        (node, c),
                        sent.equals(received + sum(supply.remove(&node))),
                    )?;
                }
            }
        }
        Ok(())
    }

    /// In place of (14): traffic keeps its requester, except at the relay that requested it.
    fn requester_is_kept(&self, b: &mut Builder) -> Result {
        let instance = b.instance;
        for c in instance.consumer_ids() {
            for r in instance.router_ids() {
                let mut lost = BTreeMap::<_, Expr>::new();
                for (q, g) in self.on(instance.arcs_into(r), c).filter(|g| g.0 != r.into()) {
                    *lost.entry(q).or_default() += g;
                }
                for (q, g) in self.on(instance.arcs_from(r), c) {
                    lost.entry(q).and_modify(|lost| *lost -= g);
                }
                for (q, lost) in lost {
                    b.row("requester_is_kept", (r, c, q), lost.at_most(0.0))?;
                }
            }
        }
        Ok(())
    }

    /// (18) Only a migrated router requests.
    fn request_needs_migration(&self, b: &mut Builder, siting: &Siting) -> Result {
        let instance = b.instance;
        for c in instance.consumer_ids() {
            let demand = instance[c].total_demand() / b.rate_unit;
            for &r in &self.relays {
                let requested =
                    sum(self.on(instance.arcs_into(r), c).filter(|g| g.0 == r.into()).map(|g| g.1));
                if b.migrates(r).is_none() && !requested.is_constant() {
                    b.row(
                        "request_needs_migration",
                        (r, c),
                        requested.at_most(demand * sum(siting.migrated(r))),
                    )?;
                }
            }
        }
        Ok(())
    }

    /// Adds `z` wherever a node that may stay unmigrated has several arcs for a requester.
    fn add_egress_choices(&mut self, b: &mut Builder) -> Result<Vec<Choice>> {
        let instance = b.instance;
        let demand: Vec<_> =
            instance.consumers.iter().map(|c| c.total_demand() / b.rate_unit).collect();
        let mut choices = Vec::new();
        for node in instance.nodes() {
            if matches!(node, Node::Router(r) if b.migrates(r) == Some(true)) {
                continue;
            }
            // By requester and arc: the flow, and the demand that it could come to.
            let mut exits = BTreeMap::<Node, BTreeMap<ArcId, (Expr, f64)>>::new();
            for &arc in instance.arcs_from(node) {
                for (by_arc, demand) in self.g.iter().zip(&demand) {
                    for &(q, g) in &by_arc[arc.index()] {
                        let (flow, most) = exits.entry(q).or_default().entry(arc).or_default();
                        *flow += g;
                        *most += demand;
                    }
                }
            }
            for (requester, arcs) in exits.into_iter().filter(|(_, arcs)| arcs.len() > 1) {
                let mut choice = Choice { node, requester, exits: Vec::new() };
                for (arc, (flow, most)) in arcs {
                    let z = b.column("z", (arc, requester), Domain::BINARY)?;
                    self.z.insert((arc, requester), z);
                    choice.exits.push(Exit { arc, z, flow, most });
                }
                choices.push(choice);
            }
        }
        Ok(choices)
    }

    pub(super) fn loads(&self, instance: &Instance) -> Vec<Expr> {
        let load =
            |arc: ArcId| sum(self.g.iter().flat_map(|by_arc| &by_arc[arc.index()]).map(|g| g.1));
        instance.arc_ids().map(load).collect()
    }

    /// The paths to a consumer at a point, each filled from what its source supplies.
    pub(super) fn carrying(
        &self,
        instance: &Instance,
        c: ConsumerId,
        mut supplies: BTreeMap<Node, Vec<(ObjectId, f64)>>,
        point: &[f64],
    ) -> Vec<Flow> {
        let mut network = Network::new(instance);
        for (&source, objects) in &supplies {
            objects.iter().for_each(|&(_, rate)| network.supply(source, rate));
        }
        for (arc, columns) in instance.arc_ids().zip(&self.g[c.index()]) {
            columns
                .iter()
                .for_each(|&(q, g)| network.carry(arc, q, point[g.index()] * self.rate_unit));
        }
        let fill = |(mut flow, mut room): (Flow, f64)| {
            let waiting = supplies.entry(flow.source(instance)).or_default();
            while let Some((object, rate)) = waiting.pop_if(|_| room > 0.0) {
                flow.objects.push((object, rate.min(room)));
                waiting.extend((rate > room).then_some((object, rate - room)));
                room -= rate;
            }
            flow
        };
        network.paths_to(c).into_iter().map(fill).collect()
    }

    pub(super) fn add_flow(
        &self,
        instance: &Instance,
        flow: &Flow,
        point: &mut [f64],
    ) -> Option<()> {
        let amount = flow.rate() / self.rate_unit;
        for (arc, requester) in flow.requesters(instance) {
            point[self.on(&[arc], flow.consumer).find(|g| g.0 == requester)?.1.index()] += amount;
            if let Some(z) = self.z.get(&(arc, requester)) {
                point[z.index()] = 1.0;
            }
        }
        Some(())
    }
}

/// The arcs between which a node chooses for a requester.
struct Choice {
    node: Node,
    requester: Node,
    exits: Vec<Exit>,
}

struct Exit {
    arc: ArcId,
    z: Col,
    flow: Expr,
    /// The demand of the consumers that the flow may be bound for.
    most: f64,
}

/// (8), with the smallest valid big-M: a requester's traffic uses only the arcs that are open to it.
fn arc_is_open(b: &mut Builder, choices: &[Choice]) -> Result {
    let capacities_hold = matches!(b.scope.goal, Goal::Cost | Goal::Spending);
    for choice in choices {
        for &Exit { arc, z, ref flow, most } in &choice.exits {
            let limit = if capacities_hold { most.min(b.limit(arc)) } else { most };
            b.row("arc_is_open", (arc, choice.requester), flow.clone().at_most(limit * z))?;
        }
    }
    Ok(())
}

/// (9), (19), (20) One arc out of a node is open to a requester, or all of them once it migrates.
fn one_egress_arc(b: &mut Builder, choices: &[Choice], siting: &Siting) -> Result {
    for &Choice { node, requester, ref exits } in choices {
        let m = if let Node::Router(r) = node { siting.migrated(r) } else { None };
        let open = sum(exits.iter().map(|exit| exit.z));
        b.row(
            "one_egress_arc",
            (node, requester),
            open.at_most(1.0 + sum(m) * (exits.len() - 1) as f64),
        )?;
    }
    Ok(())
}
