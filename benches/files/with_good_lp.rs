//! The `paper` BC-ICN model of a drawn scenario, built with good_lp.
//!
//! It is spared what the IR is not: it names nothing, and checks no number.

use good_lp::{Constraint, Expression, IntoAffineExpression, ProblemVariables, Variable, variable};
use icnplan::icn::{ArcId, Instance, Node, ObjectId};

pub(crate) struct Built {
    variables: ProblemVariables,
    _objective: Expression,
    rows: Vec<Constraint>,
}

impl Built {
    /// Columns, rows and nonzeros.
    pub(crate) fn counts(&self) -> (usize, usize, usize) {
        let terms = self.rows.iter().flat_map(|row| row.expression().linear_coefficients());
        (self.variables.len(), self.rows.len(), terms.filter(|term| term.1 != 0.0).count())
    }
}

/// Requesters are consumers and then routers; sources are producers and then routers.
struct Columns<'a> {
    instance: &'a Instance,
    requesters: usize,
    /// Each of these is dense in its indices, in the paper's order.
    m: Vec<Variable>,
    k: Vec<Variable>,
    y: Vec<Variable>,
    z: Vec<Variable>,
    w: Vec<Variable>,
    f: Vec<Variable>,
    demand: Vec<f64>,
}

pub(crate) fn build(instance: &Instance) -> Built {
    let mut variables = ProblemVariables::new();
    let columns = Columns::add(instance, &mut variables);
    let mut rows = Vec::new();
    columns.router_rows(&mut rows);
    columns.endpoint_rows(&mut rows);
    columns.arc_rows(&mut rows);
    columns.one_egress_arc(&mut rows);

    let migration = columns.m.iter().map(|&m| (m, instance.migration_cost));
    let spending = migration.chain(columns.k.iter().map(|&k| (k, instance.storage_cost)));
    rows.push(sum(spending.clone()).leq(instance.budget));
    let on_arcs = instance.arcs.iter().zip(columns.y.chunks(columns.y.len() / instance.arcs.len()));
    let traffic = on_arcs.flat_map(|(arc, flows)| flows.iter().map(|&y| (y, arc.price)));
    Built { variables, _objective: sum(spending.chain(traffic)), rows }
}

/// The quickest way that good_lp offers: one expression, sized ahead and added to in place.
fn sum(terms: impl IntoIterator<Item = (Variable, f64)>) -> Expression {
    let terms = terms.into_iter();
    let mut total = Expression::with_capacity(terms.size_hint().0);
    terms.for_each(|(variable, factor)| total.add_mul(factor, variable));
    total
}

impl<'a> Columns<'a> {
    fn add(instance: &'a Instance, variables: &mut ProblemVariables) -> Self {
        let (routers, objects, arcs) =
            (instance.routers.len(), instance.objects.len(), instance.arcs.len());
        let requesters = instance.consumers.len() + routers;
        let mut demand = vec![0.0; objects];
        for &(object, rate) in instance.consumers.iter().flat_map(|consumer| &consumer.demand) {
            demand[object.index()] += rate;
        }
        Self {
            instance,
            requesters,
            m: variables.add_vector(variable().binary(), routers),
            k: variables.add_vector(variable().binary(), routers * objects),
            y: variables.add_vector(variable().min(0), arcs * objects * requesters),
            z: variables.add_vector(variable().binary(), arcs * requesters),
            w: variables
                .add_vector(variable().min(0), (instance.producers.len() + routers) * objects),
            f: variables.add_vector(variable().max(0), routers * objects * (requesters - 1)),
            demand,
        }
    }

    fn y(&self, arc: ArcId, o: ObjectId, q: usize) -> Variable {
        self.y[(arc.index() * self.demand.len() + o.index()) * self.requesters + q]
    }

    fn w(&self, source: usize, o: ObjectId) -> Variable {
        self.w[source * self.demand.len() + o.index()]
    }

    fn flow(
        &self,
        arcs: &[ArcId],
        o: ObjectId,
        q: usize,
        sign: f64,
    ) -> impl Iterator<Item = (Variable, f64)> {
        arcs.iter().map(move |&arc| (self.y(arc, o, q), sign))
    }

    /// (14)-(17) and (23).
    fn router_rows(&self, rows: &mut Vec<Constraint>) {
        let instance = self.instance;
        let mut balances = self.f.chunks(self.requesters - 1).zip(&self.k);
        for r in instance.router_ids() {
            let (arcs_in, arcs_out) = (instance.arcs_into(r), instance.arcs_from(r));
            let own = instance.consumers.len() + r.index();
            for (o, (f, &k)) in instance.object_ids().zip(&mut balances) {
                for (q, &f) in (0..self.requesters).filter(|&q| q != own).zip(f) {
                    let net = self.flow(arcs_in, o, q, 1.0).chain(self.flow(arcs_out, o, q, -1.0));
                    rows.push(sum(net.chain([(f, -1.0)])).eq(0));
                }
                let w = self.w(instance.producers.len() + r.index(), o);
                let supplied = self.flow(arcs_in, o, own, 1.0).chain([(w, 1.0)]);
                rows.push(sum(f.iter().map(|&f| (f, 1.0)).chain(supplied)).eq(0));
                rows.push(sum([(w, 1.0), (k, -self.demand[o.index()])]).leq(0));
                rows.push(sum([(k, 1.0), (self.m[r.index()], -1.0)]).leq(0));
                rows.extend(self.flow(arcs_out, o, own, 1.0).map(|term| sum([term]).eq(0)));
            }
        }
    }

    /// (3)-(6) and (21).
    fn endpoint_rows(&self, rows: &mut Vec<Constraint>) {
        let instance = self.instance;
        for c in instance.consumer_ids() {
            for &(o, rate) in &instance[c].demand {
                rows.push(sum(self.flow(instance.arcs_into(c), o, c.index(), 1.0)).eq(rate));
            }
        }
        for o in instance.object_ids() {
            let demand = self.demand[o.index()];
            for p in instance.producer_ids() {
                let w = self.w(p.index(), o);
                let sent =
                    (0..self.requesters).flat_map(|q| self.flow(instance.arcs_from(p), o, q, 1.0));
                rows.push(sum(sent.chain([(w, -1.0)])).eq(0));
                rows.push(
                    sum([(w, 1.0)]).leq(f64::from(instance.origins(o).contains(&p)) * demand),
                );
            }
            let sources = 0..instance.producers.len() + instance.routers.len();
            rows.push(sum(sources.map(|source| (self.w(source, o), 1.0))).eq(demand));
        }
    }

    /// (7), (8) and (18).
    fn arc_rows(&self, rows: &mut Vec<Constraint>) {
        let instance = self.instance;
        let flows = self.y.chunks(self.demand.len() * self.requesters);
        for ((arc, flows), open) in
            instance.arc_ids().zip(flows).zip(self.z.chunks(self.requesters))
        {
            let capacity = instance[arc].capacity;
            rows.push(sum(flows.iter().map(|&y| (y, 1.0))).leq(capacity));
            for (q, &z) in open.iter().enumerate() {
                let carried = instance.object_ids().map(|o| (self.y(arc, o, q), 1.0));
                rows.push(sum(carried.chain([(z, -capacity)])).leq(0));
            }
            for o in instance.object_ids() {
                for (q, &m) in (instance.consumers.len()..).zip(&self.m) {
                    rows.push(sum([(self.y(arc, o, q), 1.0), (m, -capacity)]).leq(0));
                }
            }
        }
    }

    /// (9), (19) and (20).
    fn one_egress_arc(&self, rows: &mut Vec<Constraint>) {
        for node in self.instance.nodes() {
            let arcs = self.instance.arcs_from(node);
            let freed = match node {
                Node::Router(r) => Some((self.m[r.index()], 1.0 - arcs.len() as f64)),
                Node::Producer(_) => None,
                Node::Consumer(_) => continue,
            };
            for q in 0..self.requesters {
                let open = arcs.iter().map(|arc| (self.z[arc.index() * self.requesters + q], 1.0));
                rows.push(sum(open.chain(freed)).leq(1));
            }
        }
    }
}
