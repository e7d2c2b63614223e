//! The `paper` BC-ICN model of a drawn scenario, built with good_lp.

use good_lp::{Constraint, Expression, IntoAffineExpression, ProblemVariables};
use good_lp::{Variable, VariableDefinition, variable};
use icnplan::icn::{ArcId, Instance, Node, ObjectId};

pub(crate) struct Built<'a> {
    instance: &'a Instance,
    named: bool,
    variables: ProblemVariables,
    objective: Expression,
    rows: Vec<Constraint>,
}

/// Each family is dense, in the order of its indices.
#[derive(Default)]
struct Columns<'a> {
    /// Consumers and then routers.
    requesters: Vec<&'a str>,
    demand: Vec<f64>,
    m: Vec<Variable>,
    k: Vec<Variable>,
    y: Vec<Variable>,
    z: Vec<Variable>,
    /// For producers and then routers.
    w: Vec<Variable>,
    f: Vec<Variable>,
}

type Term = (Variable, f64);

/// With the names that the IR gives its columns and rows, or with none.
pub(crate) fn build(instance: &Instance, named: bool) -> Built<'_> {
    let (variables, objective, rows) = Default::default();
    let mut built = Built { instance, named, variables, objective, rows };
    let columns = built.columns();
    built.router_rows(&columns);
    built.endpoint_rows(&columns);
    built.arc_rows(&columns);
    built.one_egress_arc(&columns);
    built.money(&columns);
    built
}

/// The quickest way that good_lp offers: one expression, sized ahead and added to in place.
fn sum(terms: impl IntoIterator<Item = Term>) -> Expression {
    let terms = terms.into_iter();
    let mut total = Expression::with_capacity(terms.size_hint().0);
    terms.for_each(|(variable, factor)| total.add_mul(factor, variable));
    total
}

fn name(family: &str, indices: &[&str]) -> String {
    let mut name = String::with_capacity(64);
    name.push_str(family);
    for (position, index) in indices.iter().enumerate() {
        name.push(if position == 0 { '(' } else { ',' });
        name.push_str(index);
    }
    name + ")"
}

impl Columns<'_> {
    fn y(&self, arc: ArcId, o: ObjectId, q: usize) -> Variable {
        self.y[(arc.index() * self.demand.len() + o.index()) * self.requesters.len() + q]
    }

    fn w(&self, source: usize, o: ObjectId) -> Variable {
        self.w[source * self.demand.len() + o.index()]
    }

    fn flow(&self, arcs: &[ArcId], o: ObjectId, q: usize, sign: f64) -> impl Iterator<Item = Term> {
        arcs.iter().map(move |&arc| (self.y(arc, o, q), sign))
    }
}

impl<'a> Built<'a> {
    /// Columns, rows and nonzeros.
    pub(crate) fn counts(&self) -> (usize, usize, usize) {
        let terms = self.rows.iter().flat_map(|row| row.expression().linear_coefficients());
        (self.variables.len(), self.rows.len(), terms.filter(|term| term.1 != 0.0).count())
    }

    fn column(&mut self, family: &str, indices: &[&str], kind: VariableDefinition) -> Variable {
        self.variables.add(if self.named { kind.name(name(family, indices)) } else { kind })
    }

    fn row(&mut self, family: &str, indices: &[&str], row: Constraint) {
        self.rows.push(if self.named { row.set_name(name(family, indices)) } else { row });
    }

    fn ends(&self, arc: ArcId) -> [&'a str; 2] {
        [self.instance[arc].from, self.instance[arc].to].map(|node| self.instance.name(node))
    }

    fn columns(&mut self) -> Columns<'a> {
        let (instance, mut c) = (self.instance, Columns::default());
        let routers = instance.routers.iter().map(|router| &*router.id);
        let objects = instance.objects.iter().map(|object| &*object.id);
        c.requesters = instance.consumers.iter().map(|it| &*it.id).chain(routers.clone()).collect();
        c.demand = vec![0.0; objects.len()];
        for &(object, rate) in instance.consumers.iter().flat_map(|consumer| &consumer.demand) {
            c.demand[object.index()] += rate;
        }
        for r in routers.clone() {
            c.m.push(self.column("m", &[r], variable().binary()));
            for o in objects.clone() {
                c.k.push(self.column("k", &[r, o], variable().binary()));
                let others = c.requesters.iter().filter(|q| !std::ptr::eq(**q, r));
                c.f.extend(others.map(|q| self.column("F", &[r, o, q], variable().max(0))));
            }
        }
        for arc in instance.arc_ids() {
            let ([i, j], requesters) = (self.ends(arc), c.requesters.iter());
            c.z.extend(
                requesters.clone().map(|q| self.column("z", &[i, j, q], variable().binary())),
            );
            for o in objects.clone() {
                let flow = |q| self.column("y", &[i, j, o, q], variable().min(0));
                c.y.extend(requesters.clone().copied().map(flow));
            }
        }
        for l in instance.producers.iter().map(|producer| &*producer.id).chain(routers) {
            c.w.extend(objects.clone().map(|o| self.column("w", &[l, o], variable().min(0))));
        }
        c
    }

    /// (14)-(17) and (23).
    fn router_rows(&mut self, c: &Columns<'_>) {
        let instance = self.instance;
        let mut balances = c.f.chunks(c.requesters.len() - 1).zip(&c.k);
        for r in instance.router_ids() {
            let (arcs_in, arcs_out) = (instance.arcs_into(r), instance.arcs_from(r));
            let own = instance.consumers.len() + r.index();
            for (o, (f, &k)) in instance.object_ids().zip(&mut balances) {
                let at = [&*instance[r].id, &instance[o].id];
                for (q, &f) in (0..c.requesters.len()).filter(|&q| q != own).zip(f) {
                    let net = c.flow(arcs_in, o, q, 1.0).chain(c.flow(arcs_out, o, q, -1.0));
                    let balance = sum(net.chain([(f, -1.0)])).eq(0);
                    self.row("flow_balance", &[at[0], at[1], c.requesters[q]], balance);
                }
                let w = c.w(instance.producers.len() + r.index(), o);
                let supplied = c.flow(arcs_in, o, own, 1.0).chain([(w, 1.0)]);
                self.row(
                    "router_supply",
                    &at,
                    sum(f.iter().map(|&f| (f, 1.0)).chain(supplied)).eq(0),
                );
                self.row("cached", &at, sum([(w, 1.0), (k, -c.demand[o.index()])]).leq(0));
                self.row(
                    "cache_needs_migration",
                    &at,
                    sum([(k, 1.0), (c.m[r.index()], -1.0)]).leq(0),
                );
                for &arc in arcs_out {
                    let [i, j] = self.ends(arc);
                    self.row(
                        "no_self_service",
                        &[i, j, at[1]],
                        sum([(c.y(arc, o, own), 1.0)]).eq(0),
                    );
                }
            }
        }
    }

    /// (3)-(6) and (21).
    fn endpoint_rows(&mut self, c: &Columns<'_>) {
        let instance = self.instance;
        for q in instance.consumer_ids() {
            for &(o, rate) in &instance[q].demand {
                let received = sum(c.flow(instance.arcs_into(q), o, q.index(), 1.0));
                self.row("consumer_demand", &[&instance[q].id, &instance[o].id], received.eq(rate));
            }
        }
        for o in instance.object_ids() {
            let demand = c.demand[o.index()];
            for p in instance.producer_ids() {
                let (at, w) = ([&*instance[p].id, &instance[o].id], c.w(p.index(), o));
                let sent =
                    (0..c.requesters.len()).flat_map(|q| c.flow(instance.arcs_from(p), o, q, 1.0));
                self.row("producer_supply", &at, sum(sent.chain([(w, -1.0)])).eq(0));
                let limit = f64::from(instance.origins(o).contains(&p)) * demand;
                self.row("published", &at, sum([(w, 1.0)]).leq(limit));
            }
            let sources = 0..instance.producers.len() + instance.routers.len();
            let supplied = sum(sources.map(|source| (c.w(source, o), 1.0)));
            self.row("total_supply", &[&instance[o].id], supplied.eq(demand));
        }
    }

    /// (7), (8) and (18).
    fn arc_rows(&mut self, c: &Columns<'_>) {
        let instance = self.instance;
        let flows = c.y.chunks(c.demand.len() * c.requesters.len());
        for ((arc, flows), open) in
            instance.arc_ids().zip(flows).zip(c.z.chunks(c.requesters.len()))
        {
            let ([i, j], capacity) = (self.ends(arc), instance[arc].capacity);
            self.row("capacity", &[i, j], sum(flows.iter().map(|&y| (y, 1.0))).leq(capacity));
            for (q, &z) in open.iter().enumerate() {
                let carried = instance.object_ids().map(|o| (c.y(arc, o, q), 1.0));
                let row = sum(carried.chain([(z, -capacity)])).leq(0);
                self.row("arc_is_open", &[i, j, c.requesters[q]], row);
            }
            for o in instance.object_ids() {
                for (q, &m) in (instance.consumers.len()..).zip(&c.m) {
                    let row = sum([(c.y(arc, o, q), 1.0), (m, -capacity)]).leq(0);
                    self.row(
                        "request_needs_migration",
                        &[i, j, &instance[o].id, c.requesters[q]],
                        row,
                    );
                }
            }
        }
    }

    /// (9), (19) and (20).
    fn one_egress_arc(&mut self, c: &Columns<'_>) {
        let instance = self.instance;
        for node in instance.nodes() {
            let arcs = instance.arcs_from(node);
            let freed = match node {
                Node::Router(r) => Some((c.m[r.index()], 1.0 - arcs.len() as f64)),
                Node::Producer(_) => None,
                Node::Consumer(_) => continue,
            };
            for (q, requester) in c.requesters.iter().enumerate() {
                let open = arcs.iter().map(|arc| (c.z[arc.index() * c.requesters.len() + q], 1.0));
                self.row(
                    "one_egress_arc",
                    &[instance.name(node), requester],
                    sum(open.chain(freed)).leq(1),
                );
            }
        }
    }

    /// (13) and (22).
    fn money(&mut self, c: &Columns<'_>) {
        let instance = self.instance;
        let migration = c.m.iter().map(|&m| (m, instance.migration_cost));
        let spending = migration.chain(c.k.iter().map(|&k| (k, instance.storage_cost)));
        self.row("budget", &[], sum(spending.clone()).leq(instance.budget));
        let on_arcs = instance.arcs.iter().zip(c.y.chunks(c.y.len() / instance.arcs.len()));
        let traffic = on_arcs.flat_map(|(arc, flows)| flows.iter().map(|&y| (y, arc.price)));
        self.objective = sum(spending.chain(traffic));
    }
}
