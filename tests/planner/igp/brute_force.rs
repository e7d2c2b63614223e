//! The optimum of a tiny instance under an IGP: every placement, each with a small MILP that lists every case.
//! It shares no code with the product, and its solver is none of the engines.

use good_lp::{Expression, ProblemVariables, Solution, SolverModel, Variable, microlp, variable};
use icnplan::icn::{
    Appliance, Arc, ConsumerId, Instance, Node, ObjectId, Peak, RouterId, Survive, Variant,
};

use crate::brute_force::{ROUNDING, cheapest_migration};

/// More than any drawn instance has a use for.
const MOST_UNITS: i32 = 100;

/// The network with something broken, or nothing.
struct Broken<'a> {
    instance: &'a Instance,
    is_failure: bool,
    is_gone: Vec<bool>,
    cache: Option<RouterId>,
    /// By node and node.
    lengths: Vec<Vec<f64>>,
}

/// A demand, and its share at each cache that has its object.
type Shares = (ConsumerId, ObjectId, f64, Vec<(RouterId, Variable)>);

pub(super) fn optimum(instance: &Instance, variant: Variant) -> f64 {
    let (objects, states) = (instance.objects.len(), states(instance, variant.survive));
    let cost = |placement: u32, best: f64| {
        let stores = |router: RouterId, object: ObjectId| {
            placement >> (router.index() * objects + object.index()) & 1 == 1
        };
        let size = |router| {
            instance
                .object_ids()
                .filter(|&it| stores(router, it))
                .map(|it| instance[it].size)
                .sum::<f64>()
        };
        let fits = instance
            .router_ids()
            .all(|it| instance[it].max_storage.is_none_or(|most| size(it) <= most * ROUNDING));
        let spend = cheapest_migration(instance, |router| {
            instance.object_ids().any(|it| stores(router, it))
        }) + instance.storage_cost * instance.router_ids().map(size).sum::<f64>();
        (fits && spend < best && spend <= instance.budget * ROUNDING)
            .then(|| spend + steer(instance, &states, &stores, instance.budget * ROUNDING - spend))
    };
    (0..1 << (instance.routers.len() * objects)).fold(f64::INFINITY, |best, placement| {
        cost(placement, best).map_or(best, |cost| cost.min(best))
    })
}

/// What the best steering costs in traffic, capacity and appliances.
fn steer(
    instance: &Instance,
    states: &[Broken],
    stores: &dyn Fn(RouterId, ObjectId) -> bool,
    budget: f64,
) -> f64 {
    let (mut columns, mut rows, mut demands) =
        (ProblemVariables::new(), Vec::new(), Vec::<Shares>::new());
    for consumer in instance.consumer_ids() {
        for &(object, rate) in &instance[consumer].demand {
            let is_source = |&it: &RouterId| {
                stores(it, object)
                    && instance[object].is_cacheable
                    && states[0].length(it.into(), consumer.into()).is_finite()
            };
            let shares: Vec<_> = instance
                .router_ids()
                .filter(is_source)
                .map(|it| (it, columns.add(variable().min(0))))
                .collect();
            rows.push(shares.iter().map(|it| it.1).sum::<Expression>().leq(1));
            demands.push((consumer, object, rate, shares));
        }
    }
    let mut cost = Expression::from(0);
    let modules =
        columns.add_vector(variable().integer().min(0).max(MOST_UNITS), instance.modules.len());
    cost += instance
        .modules
        .iter()
        .zip(&modules)
        .map(|(it, &count)| it.price * count)
        .sum::<Expression>();
    let (mut spend, mut rates) = (Expression::from(0), Vec::new());
    for router in instance.router_ids().filter(|_| !instance.appliances.is_empty()) {
        let stored = instance.object_ids().filter(|&it| stores(router, it));
        let bought = columns
            .add_vector(variable().integer().min(0).max(MOST_UNITS), instance.appliances.len());
        let had = |model: &Appliance| {
            instance[router]
                .installed
                .iter()
                .find(|it| it.0 == model.id)
                .map_or(0.0, |it| it.1 as f64)
        };
        let total = |of: fn(&Appliance) -> f64| {
            instance
                .appliances
                .iter()
                .zip(&bought)
                .map(|(it, &count)| (count + had(it)) * of(it))
                .sum::<Expression>()
        };
        rows.push(total(|it| it.storage).geq(stored.map(|it| instance[it].size).sum::<f64>()));
        rows.extend(instance[router].rack_units.map(|room| total(|it| it.rack_units).leq(room)));
        rates.push(total(|it| it.rate));
        spend += instance
            .appliances
            .iter()
            .zip(&bought)
            .map(|(it, &count)| it.price * count)
            .sum::<Expression>();
    }
    cost += spend.clone();
    rows.extend((budget.is_finite() && !rates.is_empty()).then(|| spend.leq(budget)));
    let mut room = |arc: &Arc| {
        let own = instance
            .modules
            .iter()
            .zip(&modules)
            .filter(|it| it.0.link.contains(&arc.from) && it.0.link.contains(&arc.to));
        let in_modules: Expression = own.map(|(it, &count)| it.capacity * count).sum();
        let added = columns.add(variable().min(0).max(if arc.upgrade_price.is_some() {
            f64::INFINITY
        } else {
            0.0
        }));
        cost += arc.upgrade_price.unwrap_or(0.0) * added;
        arc.capacity.is_finite().then(|| in_modules + added + arc.capacity)
    };
    let rooms: Vec<_> = instance.arcs.iter().map(&mut room).collect();
    let as_given = Peak::new("", 1.0);
    cost += instance
        .arcs
        .iter()
        .zip(states[0].loads(&demands, &as_given).0)
        .map(|(arc, load)| load * arc.price)
        .sum::<Expression>();
    for (state, peak) in states
        .iter()
        .flat_map(|it| instance.peaks.iter().chain([&as_given]).map(move |peak| (it, peak)))
    {
        let (mut loads, served) = state.loads(&demands, peak);
        for it in &instance.traffic {
            state.send(it.from.into(), it.to.into(), &(it.rate * peak.factor).into(), &mut loads);
        }
        let share =
            if state.is_failure { instance.max_load.failed } else { instance.max_load.normal };
        rows.extend(
            loads
                .into_iter()
                .zip(&rooms)
                .filter_map(|(load, room)| Some(load.leq(room.clone()? * share))),
        );
        rows.extend(
            served.iter().zip(&rates).map(|(served, rate)| served.clone().leq(rate.clone())),
        );
        rows.extend(
            served
                .into_iter()
                .zip(&instance.routers)
                .filter_map(|(rate, router)| Some(rate.leq(router.max_rate?))),
        );
    }
    let solved = columns.minimise(cost.clone()).using(microlp).with_all(rows).solve();
    solved.map_or(f64::INFINITY, |solution| solution.eval(cost))
}

fn states(instance: &Instance, survive: Survive) -> Vec<Broken<'_>> {
    let mut states = vec![Broken { is_failure: false, ..Broken::new(instance, None, |_| false) }];
    for router in instance.router_ids() {
        let touches = |arc: &Arc, router: RouterId| [arc.from, arc.to].contains(&router.into());
        for other in instance.router_ids().filter(|&it| it < router && survive.links) {
            let state =
                Broken::new(instance, None, |arc| touches(arc, router) && touches(arc, other));
            states.extend(state.is_gone.contains(&true).then_some(state));
        }
        states.extend(survive.caches.then(|| Broken::new(instance, Some(router), |_| false)));
        states.extend(
            survive.routers.then(|| Broken::new(instance, None, |arc| touches(arc, router))),
        );
    }
    let risks = instance.risks.iter().filter(|_| survive.risks);
    states
        .extend(risks.map(|risk| {
            Broken::new(instance, None, |arc| risk.arcs.contains(&(arc.from, arc.to)))
        }));
    states
}

impl<'a> Broken<'a> {
    fn new(
        instance: &'a Instance,
        cache: Option<RouterId>,
        is_gone: impl Fn(&Arc) -> bool,
    ) -> Self {
        let metric = |arc: &Arc| if is_gone(arc) { f64::INFINITY } else { arc.metric };
        let mut lengths = crate::brute_force::floyd_warshall(instance, metric);
        (0..lengths.len()).for_each(|node| lengths[node][node] = 0.0);
        Self {
            instance,
            is_failure: true,
            is_gone: instance.arcs.iter().map(&is_gone).collect(),
            cache,
            lengths,
        }
    }

    fn length(&self, from: Node, to: Node) -> f64 {
        self.lengths[self.instance.node_index(from)][self.instance.node_index(to)]
    }

    /// By arc, and what each router serves.
    fn loads(&self, demands: &[Shares], peak: &Peak) -> (Vec<Expression>, Vec<Expression>) {
        let instance = self.instance;
        let [mut loads, mut served] = [instance.arcs.len(), instance.routers.len()]
            .map(|count| vec![Expression::from(0); count]);
        for &(consumer, object, rate, ref shares) in demands {
            let rate = rate
                * peak.consumers.iter().find(|it| it.0 == consumer).map_or(peak.factor, |it| it.1);
            let (nearest, mut rest) =
                (self.nearest(object, consumer.into()), Expression::from(rate));
            for &(cache, share) in shares.iter().filter(|_| !nearest.is_empty()) {
                if Some(cache) != self.cache
                    && self.length(cache.into(), consumer.into()).is_finite()
                {
                    self.send(cache.into(), consumer.into(), &(rate * share), &mut loads);
                    served[cache.index()] += rate * share;
                    rest -= rate * share;
                }
            }
            nearest.iter().for_each(|&it| {
                self.send(it, consumer.into(), &(rest.clone() / nearest.len() as f64), &mut loads)
            });
        }
        (loads, served)
    }

    fn nearest(&self, object: ObjectId, to: Node) -> Vec<Node> {
        let all = self.instance.origins(object).iter().map(|&it| Node::from(it));
        let least = all.clone().map(|it| self.length(it, to)).fold(f64::INFINITY, f64::min);
        all.filter(|&it| least.is_finite() && self.length(it, to) == least).collect()
    }

    /// Hop by hop. The metrics are whole, so ties are exact.
    fn send(&self, from: Node, to: Node, rate: &Expression, loads: &mut [Expression]) {
        let (instance, length) = (self.instance, self.length(from, to));
        let is_next = |arc: &&icnplan::icn::ArcId| {
            !self.is_gone[arc.index()]
                && instance[**arc].metric + self.length(instance[**arc].to, to) == length
        };
        let next: Vec<_> = instance
            .arcs_from(from)
            .iter()
            .filter(is_next)
            .filter(|_| length.is_finite())
            .collect();
        for &arc in &next {
            let part = rate.clone() / next.len() as f64;
            self.send(instance[*arc].to, to, &part, loads);
            loads[arc.index()] += part;
        }
    }
}
