//! The optimum of a tiny instance under an IGP: every placement, each with a small MILP that lists every case.
//! It shares no code with the product, and its solver is none of the engines.

use good_lp::{
    Constraint, Expression, ProblemVariables, Solution, SolverModel, Variable, microlp, variable,
};
use icnplan::icn::{
    Appliance, Arc, ConsumerId, Instance, Migration, Node, ObjectId, Peak, RouterId, Survive,
    Variant,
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

/// A demand, and its share at each cache that has its object, with how much of that the cache misses.
type Shares = (ConsumerId, ObjectId, f64, Vec<(RouterId, Variable, Option<f64>)>);

/// What one router has in one year: a set of objects, or a point of its curve.
#[derive(Clone, Copy, Default)]
struct Cache {
    objects: u32,
    size: f64,
    miss_ratio: Option<f64>,
}

/// One year of a placement.
struct Year<'a> {
    /// By router.
    caches: &'a [Cache],
    /// What the budget leaves for appliances.
    budget: f64,
    /// From 0.
    number: i32,
}

#[derive(Default)]
struct Milp {
    columns: ProblemVariables,
    rows: Vec<Constraint>,
    /// Each purchase of the year, with its price.
    bought: Vec<(Variable, f64)>,
}

pub(super) fn optimum(instance: &Instance, variant: Variant) -> f64 {
    let (states, routers) = (states(instance, variant.survive), instance.routers.len());
    let count = instance.horizon.map_or(1, |it| it.years().count());
    let choices: Vec<_> = instance.router_ids().map(|it| choices(instance, variant, it)).collect();
    let cost = |mut code: usize, best: f64| {
        let mut pick = |own: &Vec<Cache>| {
            let cache = own[code % own.len()];
            code /= own.len();
            cache
        };
        let caches: Vec<_> = choices.iter().cycle().take(count * routers).map(&mut pick).collect();
        let (mut years, mut value, mut before) = (Vec::new(), 0.0, 0.0);
        for (number, own) in (0..).zip(caches.chunks(routers)) {
            let so_far =
                |it: RouterId| caches[it.index()..].iter().step_by(routers).take(years.len() + 1);
            let most = |it| so_far(it).map(|cache| cache.size).fold(0.0, f64::max);
            let spend =
                cheapest_migration(instance, |it| so_far(it).any(|cache| cache.objects != 0))
                    + instance.storage_cost * instance.router_ids().map(most).sum::<f64>();
            (spend < f64::INFINITY && spend <= instance.budget * ROUNDING).then_some(())?;
            value += worth(instance, number) * (spend - before + upkeep(instance) * spend);
            years.push(Year { caches: own, budget: instance.budget * ROUNDING - spend, number });
            before = spend;
        }
        (value < best).then(|| value + steer(instance, &states, &years))
    };
    let placements = choices.iter().map(Vec::len).product::<usize>().pow(count as u32);
    (0..placements)
        .fold(f64::INFINITY, |best, code| cost(code, best).map_or(best, |it| it.min(best)))
}

fn choices(instance: &Instance, variant: Variant, router: RouterId) -> Vec<Cache> {
    let copies = (1..1 << instance.objects.len()).filter(|_| !variant.learns()).map(|objects| {
        let stored = instance.object_ids().filter(|it| objects >> it.index() & 1 == 1);
        Cache { objects, size: stored.map(|it| instance[it].size).sum(), miss_ratio: None }
    });
    let points = instance.hit_curve.iter().filter(|_| variant.learns()).map(|point| Cache {
        objects: u32::MAX,
        size: point.storage,
        miss_ratio: Some(1.0 - point.hit_ratio),
    });
    let fits =
        |it: &Cache| instance[router].max_storage.is_none_or(|most| it.size <= most * ROUNDING);
    let is_allowed = |_: &Cache| instance[router].migration != Migration::Forbidden;
    [Cache::default()]
        .into_iter()
        .chain(copies.chain(points).filter(fits).filter(is_allowed))
        .collect()
}

fn worth(instance: &Instance, year: i32) -> f64 {
    instance.horizon.map_or(1.0, |it| (1.0 + it.discount).powi(-year))
}

fn upkeep(instance: &Instance) -> f64 {
    instance.horizon.map_or(0.0, |it| it.upkeep)
}

/// What the best steerings cost in traffic, capacity and appliances.
fn steer(instance: &Instance, states: &[Broken], years: &[Year]) -> f64 {
    let (mut milp, mut value) = (Milp::default(), Expression::from(0));
    for year in years {
        let had = std::mem::take(&mut milp.bought);
        let traffic = milp.add_year(instance, states, year);
        milp.rows.extend(milp.bought.iter().zip(&had).map(|(now, had)| (now.0 - had.0).geq(0)));
        let [now, had] =
            [&milp.bought, &had].map(|all| all.iter().map(|it| it.1 * it.0).sum::<Expression>());
        value += worth(instance, year.number) * (traffic + (1.0 + upkeep(instance)) * now - had);
    }
    let solved = milp.columns.minimise(value.clone()).using(microlp).with_all(milp.rows).solve();
    solved.map_or(f64::INFINITY, |solution| solution.eval(value))
}

impl Milp {
    /// Returns what its traffic costs.
    fn add_year(&mut self, instance: &Instance, states: &[Broken], year: &Year) -> Expression {
        let grown = |own: Option<f64>| {
            instance.horizon.map_or(1.0, |it| (1.0 + own.unwrap_or(it.growth)).powi(year.number))
        };
        let mut demands = Vec::<Shares>::new();
        for consumer in instance.consumer_ids() {
            let mut share = || self.columns.add(variable().min(0));
            let alike: Vec<_> =
                year.caches.iter().map(|it| it.miss_ratio.map(|_| share())).collect();
            for &(object, rate) in &instance[consumer].demand {
                let is_source = |&it: &RouterId| {
                    year.caches[it.index()].objects >> object.index() & 1 == 1
                        && instance[object].is_cacheable
                        && states[0].length(it.into(), consumer.into()).is_finite()
                };
                let shares = instance.router_ids().filter(is_source).map(|it| {
                    (
                        it,
                        alike[it.index()].unwrap_or_else(&mut share),
                        year.caches[it.index()].miss_ratio,
                    )
                });
                let shares: Vec<_> = shares.collect();
                self.rows.push(shares.iter().map(|it| it.1).sum::<Expression>().leq(1));
                demands.push((
                    consumer,
                    object,
                    rate * grown(instance[consumer].yearly_growth),
                    shares,
                ));
            }
        }
        let (rates, rooms, as_given) =
            (self.appliances(instance, year), self.rooms(instance), Peak::new("", 1.0));
        let peaks = || instance.peaks.iter().chain([&as_given]);
        for (state, peak) in states.iter().flat_map(|it| peaks().map(move |peak| (it, peak))) {
            let (mut loads, served) = state.loads(&demands, peak);
            for it in &instance.traffic {
                let rate = it.rate * peak.factor * grown(None);
                state.send(it.from.into(), it.to.into(), &rate.into(), &mut loads);
            }
            let share =
                if state.is_failure { instance.max_load.failed } else { instance.max_load.normal };
            let loads = loads.into_iter().zip(&rooms);
            self.rows
                .extend(loads.filter_map(|(load, room)| Some(load.leq(room.clone()? * share))));
            self.rows
                .extend(served.iter().zip(&rates).map(|(it, rate)| it.clone().leq(rate.clone())));
            let served = served.into_iter().zip(&instance.routers);
            self.rows.extend(served.filter_map(|(rate, router)| Some(rate.leq(router.max_rate?))));
        }
        let loads = instance.arcs.iter().zip(states[0].loads(&demands, &as_given).0);
        loads.map(|(arc, load)| load * arc.price).sum()
    }

    fn units(&mut self, prices: impl Iterator<Item = f64>) -> Vec<Variable> {
        let mut buy = |price| {
            let count = self.columns.add(variable().integer().min(0).max(MOST_UNITS));
            self.bought.push((count, price));
            count
        };
        prices.map(&mut buy).collect()
    }

    /// By router, if there are any: the rate of its appliances.
    fn appliances(&mut self, instance: &Instance, year: &Year) -> Vec<Expression> {
        let mut rates = Vec::new();
        for (router, cache) in
            instance.routers.iter().zip(year.caches).filter(|_| !instance.appliances.is_empty())
        {
            let bought = self.units(instance.appliances.iter().map(|it| it.price));
            let had = |model: &Appliance| {
                router.installed.iter().find(|it| it.0 == model.id).map_or(0.0, |it| it.1 as f64)
            };
            let total = |of: fn(&Appliance) -> f64| {
                let counts = instance.appliances.iter().zip(&bought);
                counts.map(|(it, &count)| (count + had(it)) * of(it)).sum::<Expression>()
            };
            self.rows.push(total(|it| it.storage).geq(cache.size));
            self.rows.extend(router.rack_units.map(|room| total(|it| it.rack_units).leq(room)));
            rates.push(total(|it| it.rate));
        }
        let spend: Expression = self.bought.iter().map(|it| it.1 * it.0).sum();
        self.rows
            .extend((year.budget.is_finite() && !rates.is_empty()).then(|| spend.leq(year.budget)));
        rates
    }

    /// By arc, unless it has no limit: its capacity with all that is bought.
    fn rooms(&mut self, instance: &Instance) -> Vec<Option<Expression>> {
        let modules = self.units(instance.modules.iter().map(|it| it.price));
        let room = |arc: &Arc| {
            let own = instance.modules.iter().zip(&modules);
            let own = own.filter(|it| it.0.link.contains(&arc.from) && it.0.link.contains(&arc.to));
            let in_modules: Expression = own.map(|(it, &count)| it.capacity * count).sum();
            let added = self
                .columns
                .add(variable().min(0).max(arc.upgrade_price.map_or(0.0, |_| f64::INFINITY)));
            self.bought.push((added, arc.upgrade_price.unwrap_or(0.0)));
            arc.capacity.is_finite().then(|| in_modules + added + arc.capacity)
        };
        instance.arcs.iter().map(room).collect()
    }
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
            for &(cache, share, miss_ratio) in shares.iter().filter(|_| !nearest.is_empty()) {
                let feeders = self.nearest(object, cache.into());
                if Some(cache) != self.cache
                    && (miss_ratio.is_none() || !feeders.is_empty())
                    && self.length(cache.into(), consumer.into()).is_finite()
                {
                    self.send(cache.into(), consumer.into(), &(rate * share), &mut loads);
                    let missed = rate * miss_ratio.unwrap_or(0.0) / feeders.len() as f64;
                    feeders
                        .iter()
                        .for_each(|&it| self.send(it, cache.into(), &(missed * share), &mut loads));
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
