//! The paper's equations (1)-(24), with (14) and (15) corrected.
//!
//! `y` is the flow of an object on an arc for a requester, `z` opens an arc to a requester, `w` is
//! what a source supplies, and `F` is a router's balance. (17) and (22) are in [`Siting`],
//! and (7) in [`Rates`].

mod columns;

use icnplan_milp::{Expr, sum};

pub(super) use self::columns::Columns;
use super::Result;
use super::builder::Builder;
use super::rates::Rates;
use super::siting::Siting;
use super::size::Size;
use crate::{ArcId, Formulation, NetworkModel, Node, ObjectId, RouterId, Routing};

pub(super) fn build(b: &mut Builder) -> Result<(Siting, Rates, Columns)> {
    let (instance, icn) = (b.instance, b.variant.model == NetworkModel::Icn);
    size(b).check(Formulation::Paper, b.scope)?;
    b.reserve(size(b));
    let has_sites = icn || b.scope.extensible;
    let siting =
        Siting::build(b, instance.router_ids().filter(|_| has_sites), |_| instance.object_ids())?;
    let columns = Columns::add(b)?;
    let mut demand = vec![0.0; instance.objects.len()];
    for &(object, rate) in instance.consumers.iter().flat_map(|consumer| &consumer.demand) {
        demand[object.index()] += rate / b.rate_unit;
    }

    let rows = Rows { siting: &siting, columns: &columns, demand };
    rows.flow_balance(b)?;
    rows.consumer_demand(b)?;
    rows.producer_supply(b)?;
    rows.published(b)?;
    rows.total_supply(b)?;
    let mut rates = Rates::new(b)?;
    for arc in instance.arc_ids() {
        rates.capacity(b, arc, sum(columns.on_arc(arc)))?;
    }
    if icn {
        rows.router_supply(b)?;
        rows.cached(b)?;
        rows.request_needs_migration(b)?;
        rows.no_self_service(b)?;
        let served = |r: RouterId| sum(instance.object_ids().map(|o| columns.w(r.into(), o)));
        rates.serving_limits(b, &siting, served)?;
    }
    if b.variant.routing == Routing::Unsplittable {
        rows.arc_is_open(b)?;
        rows.one_egress_arc(b)?;
    }
    Ok((siting, rates, columns))
}

fn size(b: &Builder) -> Size {
    let instance = b.instance;
    let [arcs, objects, routers, consumers] = [
        instance.arcs.len(),
        instance.objects.len(),
        instance.routers.len(),
        instance.consumers.len(),
    ]
    .map(|count| count as f64);
    let relays = if b.variant.model == NetworkModel::Icn { routers } else { 0.0 };
    let requesters = consumers + relays;
    let (y, z) = (arcs * objects * requesters, arcs * requesters);
    let (balances, requests) = (routers * objects * requesters, arcs * objects * relays);
    let f = if relays > 0.0 { balances } else { 0.0 };
    Size {
        columns: y + z + f,
        rows: balances + requests + z,
        nonzeros: 4.0 * y + 2.0 * (f + requests),
    }
}

struct Rows<'a> {
    siting: &'a Siting,
    columns: &'a Columns,
    /// All consumers' demand for each object.
    demand: Vec<f64>,
}

impl Rows<'_> {
    fn flow(&self, arcs: &[ArcId], object: ObjectId, requester: Node) -> Expr {
        sum(arcs.iter().map(|&arc| self.columns.y(arc, object, requester)))
    }

    fn requesters(&self) -> impl Iterator<Item = Node> + Clone {
        self.columns.requesters.iter().copied()
    }

    /// (2), (14) What enters a router less what leaves is its balance, which in IP is zero.
    /// Corrected: a router's own requests are left out.
    fn flow_balance(&self, b: &mut Builder) -> Result {
        let instance = b.instance;
        for r in instance.router_ids() {
            let (arcs_in, arcs_out) = (instance.arcs_into(r), instance.arcs_from(r));
            for o in instance.object_ids() {
                for q in self.requesters().filter(|&q| q != r.into()) {
                    let entering = arcs_in.iter().map(|&arc| (self.columns.y(arc, o, q), 1.0));
                    let leaving = arcs_out.iter().map(|&arc| (self.columns.y(arc, o, q), -1.0));
                    let balance = self.columns.balance(r, o, q).map(|f| (f, -1.0));
                    b.row(
                        "flow_balance",
                        (r, o, q),
                        sum(entering.chain(leaving).chain(balance)).equals(0.0),
                    )?;
                }
            }
        }
        Ok(())
    }

    /// (3) A consumer receives its demand.
    fn consumer_demand(&self, b: &mut Builder) -> Result {
        let instance = b.instance;
        for c in instance.consumer_ids() {
            let mut asked = instance[c].demand.iter().peekable();
            for o in instance.object_ids() {
                let rate = asked.next_if(|asked| asked.0 == o).map_or(0.0, |asked| asked.1);
                let received = self.flow(instance.arcs_into(c), o, c.into());
                b.row("consumer_demand", (c, o), received.equals(rate / b.rate_unit))?;
            }
        }
        Ok(())
    }

    /// (4) What leaves a producer is its supply.
    fn producer_supply(&self, b: &mut Builder) -> Result {
        let instance = b.instance;
        for p in instance.producer_ids() {
            for o in instance.object_ids() {
                let sent = sum(self.requesters().map(|q| self.flow(instance.arcs_from(p), o, q)));
                b.row("producer_supply", (p, o), sent.equals(self.columns.w(p.into(), o)))?;
            }
        }
        Ok(())
    }

    /// (5) A producer supplies only what it publishes.
    fn published(&self, b: &mut Builder) -> Result {
        let instance = b.instance;
        for p in instance.producer_ids() {
            for o in instance.object_ids() {
                let limit = f64::from(instance.origins(o).contains(&p)) * self.demand[o.index()];
                b.row("published", (p, o), self.columns.w(p.into(), o).at_most(limit))?;
            }
        }
        Ok(())
    }

    /// (6), (21) Supply equals demand.
    fn total_supply(&self, b: &mut Builder) -> Result {
        for o in b.instance.object_ids() {
            let supplied = sum(self.columns.sources.iter().map(|&l| self.columns.w(l, o)));
            b.row("total_supply", o, supplied.equals(self.demand[o.index()]))?;
        }
        Ok(())
    }

    /// (8) A requester's traffic uses only the arcs that are open to it.
    fn arc_is_open(&self, b: &mut Builder) -> Result {
        for arc in b.instance.arc_ids() {
            for q in self.requesters() {
                let carried = sum(b.instance.object_ids().map(|o| self.columns.y(arc, o, q)));
                b.row(
                    "arc_is_open",
                    (arc, q),
                    carried.at_most(big_m(b, arc) * self.columns.z(arc, q)),
                )?;
            }
        }
        Ok(())
    }

    /// (9), (19), (20) One arc out of a node is open to a requester, or all of them once it migrates.
    fn one_egress_arc(&self, b: &mut Builder) -> Result {
        let instance = b.instance;
        for node in instance.nodes().filter(|&node| !instance.arcs_from(node).is_empty()) {
            let arcs = instance.arcs_from(node);
            let m = if let Node::Router(r) = node { self.siting.migrated(r) } else { None };
            for q in self.requesters() {
                let open = sum(arcs.iter().map(|&arc| self.columns.z(arc, q)));
                b.row(
                    "one_egress_arc",
                    (node, q),
                    open.at_most(1.0 + sum(m) * (arcs.len() - 1) as f64),
                )?;
            }
        }
        Ok(())
    }

    /// (15) A router emits what it caches plus what it requested.
    /// Corrected: the sum leaves out the router's own requests, and `F` is at most zero.
    fn router_supply(&self, b: &mut Builder) -> Result {
        self.for_each_router_and_object(b, |b, r, o| {
            let emitted = -sum(self.requesters().filter_map(|q| self.columns.balance(r, o, q)));
            let requested = self.flow(b.instance.arcs_into(r), o, r.into());
            b.row("router_supply", (r, o), emitted.equals(self.columns.w(r.into(), o) + requested))
        })
    }

    /// (16) A router supplies only what it stores.
    fn cached(&self, b: &mut Builder) -> Result {
        self.for_each_router_and_object(b, |b, r, o| {
            let limit = self.demand[o.index()] * sum(self.siting.stored(r, o));
            b.row("cached", (r, o), self.columns.w(r.into(), o).at_most(limit))
        })
    }

    /// (18) Only a migrated router requests.
    fn request_needs_migration(&self, b: &mut Builder) -> Result {
        let instance = b.instance;
        let relays: Vec<_> =
            instance.router_ids().filter_map(|r| Some((r, self.siting.migrated(r)?))).collect();
        for arc in instance.arc_ids() {
            let limit = big_m(b, arc);
            for o in instance.object_ids() {
                for &(r, m) in &relays {
                    let y = self.columns.y(arc, o, r.into());
                    b.row("request_needs_migration", (arc, o, r), y.at_most((m, limit)))?;
                }
            }
        }
        Ok(())
    }

    /// (23) What a router requests does not leave it under its own name.
    fn no_self_service(&self, b: &mut Builder) -> Result {
        self.for_each_router_and_object(b, |b, r, o| {
            for &arc in b.instance.arcs_from(r) {
                b.row("no_self_service", (arc, o), self.columns.y(arc, o, r.into()).equals(0.0))?;
            }
            Ok(())
        })
    }

    fn for_each_router_and_object(
        &self,
        b: &mut Builder,
        rows: impl Fn(&mut Builder, RouterId, ObjectId) -> Result,
    ) -> Result {
        let instance = b.instance;
        instance
            .router_ids()
            .try_for_each(|r| instance.object_ids().try_for_each(|o| rows(b, r, o)))
    }
}

/// The paper's `b`, or all demand where that is less: no requester needs more of one arc.
fn big_m(b: &Builder, arc: ArcId) -> f64 {
    b.limit(arc).min(b.total_demand)
}
