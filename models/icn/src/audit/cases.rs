//! Simulates every case of a plan that follows the IGP.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use super::purchases::Purchases;
use super::steering::Requests;
use super::{Audit, Rule, within};
use crate::{Arc, ArcId, Instance, Node, ProducerId, RouterId, Survive};

/// Lengths this close, relatively, are equal.
const TIE: f64 = 1e-9;

/// The network with one thing broken, or none.
struct State {
    /// What follows "when", unless nothing is broken.
    name: Option<String>,
    /// By arc.
    is_gone: Vec<bool>,
    cache_down: Option<RouterId>,
}

/// What reaches one node, at the demand as given.
#[derive(Clone, Default)]
struct Inflow {
    loads: Vec<(ArcId, f64)>,
    served: Vec<(RouterId, f64)>,
}

type Rates<At> = Vec<(At, f64)>;

/// Each node's length to one, and those that have a length, the nearest first.
type Lengths = (Vec<f64>, Vec<Node>);

/// The caches that learn, each with the share that it misses and the lengths to it.
type Learners = BTreeMap<RouterId, (f64, Lengths)>;

/// The greatest excess of one arc or cache so far, and its fault.
type Excess = Option<(f64, String)>;

impl Audit<'_> {
    /// Reports each arc and cache in its worst case, and returns the cost of the traffic.
    pub(super) fn cases(&mut self, requests: &[Requests], bought: &Purchases) -> f64 {
        let instance = self.instance;
        let mut peaks = vec![(String::new(), vec![1.0; instance.node_count()])];
        for peak in &instance.peaks {
            let mut factors = vec![peak.factor; instance.node_count()];
            peak.consumers
                .iter()
                .for_each(|&(id, factor)| factors[instance.node_index(id)] = factor);
            peaks.push((format!(" at the peak {:?}", peak.id), factors));
        }
        let added = |arc| {
            [&bought.upgrades, &bought.modules].iter().filter_map(|it| it.get(&arc)).sum::<f64>()
        };
        let capacities: Vec<_> =
            instance.arc_ids().map(|arc| instance[arc].capacity + added(arc)).collect();
        let (mut arcs, mut caches) =
            (vec![None; instance.arcs.len()], vec![None; instance.routers.len()]);
        let intact = State::new(instance, None, |_| false).inflows(
            instance,
            requests,
            bought,
            &BTreeMap::new(),
        );
        for state in states(instance, self.plan.survive) {
            let inflows = state.inflows(instance, requests, bought, &intact);
            let when =
                state.name.as_ref().map(|name| format!(" when {name} fails")).unwrap_or_default();
            let max_load = if state.name.is_some() {
                instance.max_load.failed
            } else {
                instance.max_load.normal
            };
            for (peak, factors) in &peaks {
                let (mut loads, mut served) = (vec![0.0; arcs.len()], vec![0.0; caches.len()]);
                for (&target, inflow) in &inflows {
                    let factor = factors[instance.node_index(target)];
                    inflow
                        .loads
                        .iter()
                        .for_each(|&(arc, rate)| loads[arc.index()] += factor * rate);
                    inflow
                        .served
                        .iter()
                        .for_each(|&(at, rate)| served[at.index()] += factor * rate);
                }
                for ((id, load), worst) in instance.arc_ids().zip(loads).zip(&mut arcs) {
                    let (arc, limit) = (&instance[id], max_load * capacities[id.index()]);
                    note_excess(worst, load, limit, || {
                        let (from, to) = (instance.name(arc.from), instance.name(arc.to));
                        format!(
                            "the arc from {from:?} to {to:?} carries {load}{peak}{when}, over its limit of {limit}"
                        )
                    });
                }
                for ((id, rate), worst) in instance.router_ids().zip(served).zip(&mut caches) {
                    let limits = instance[id]
                        .max_rate
                        .into_iter()
                        .chain(bought.appliances.get(&id).map(|it| it[1]));
                    let (name, limit) = (&instance[id].id, limits.fold(f64::INFINITY, f64::min));
                    note_excess(worst, rate, limit, || {
                        format!("{name:?} serves {rate}{peak}, over its limit of {limit}")
                    });
                }
            }
        }
        for (rule, excesses) in [(Rule::Capacity, arcs), (Rule::Terms, caches)] {
            excesses
                .into_iter()
                .flatten()
                .for_each(|(_, fault)| self.fault(rule, format_args!("{fault}")));
        }
        let paid = intact.iter().filter(|(target, _)| matches!(target, Node::Consumer(_)));
        paid.flat_map(|it| &it.1.loads)
            .fold(0.0, |cost, &(arc, rate)| cost + instance[arc].price * rate)
    }
}

/// A rate in equal parts from the nearest of some producers. None if no path leads from any.
fn from_nearest(
    instance: &Instance,
    producers: &[ProducerId],
    lengths: &[f64],
    rate: f64,
) -> Rates<Node> {
    let length = |&producer: &ProducerId| lengths[instance.node_index(producer)];
    let least = producers.iter().map(length).fold(f64::INFINITY, f64::min);
    let nearest =
        producers.iter().filter(|it| least.is_finite() && length(it) <= least * (1.0 + TIE));
    nearest.clone().map(|&it| (it.into(), rate / nearest.clone().count() as f64)).collect()
}

fn note_excess(worst: &mut Excess, amount: f64, limit: f64, fault: impl Fn() -> String) {
    if !within(amount, limit) && worst.as_ref().is_none_or(|worst| amount - limit > worst.0) {
        *worst = Some((amount - limit, fault()));
    }
}

fn states(instance: &Instance, survive: Survive) -> impl Iterator<Item = State> {
    let ends = |arc: &Arc| match (arc.from, arc.to) {
        (Node::Router(a), Node::Router(b)) => Some((a.min(b), a.max(b))),
        _ => None,
    };
    let links: BTreeSet<_> =
        instance.arcs.iter().filter(|_| survive.links).filter_map(ends).collect();
    let links = links.into_iter().map(move |(a, b)| {
        let name = format!("the link between {:?} and {:?}", instance[a].id, instance[b].id);
        State::new(instance, Some(name), |arc| ends(arc) == Some((a, b)))
    });
    let risks = instance.risks.iter().filter(move |_| survive.risks).map(|risk| {
        let name = format!("the risk {:?}", risk.id);
        State::new(instance, Some(name), |arc| risk.arcs.contains(&(arc.from, arc.to)))
    });
    let caches = instance.router_ids().filter(move |_| survive.caches).map(|router| {
        let name = format!("the cache at {:?}", instance[router].id);
        State { cache_down: Some(router), ..State::new(instance, Some(name), |_| false) }
    });
    let routers = instance.router_ids().filter(move |_| survive.routers).map(|router| {
        let name = format!("the router {:?}", instance[router].id);
        State::new(instance, Some(name), |arc| [arc.from, arc.to].contains(&router.into()))
    });
    [State::new(instance, None, |_| false)]
        .into_iter()
        .chain(links)
        .chain(risks)
        .chain(caches)
        .chain(routers)
}

impl State {
    fn new(instance: &Instance, name: Option<String>, is_gone: impl Fn(&Arc) -> bool) -> Self {
        Self { name, is_gone: instance.arcs.iter().map(is_gone).collect(), cache_down: None }
    }

    /// What reaches each consumer, and each router that other traffic goes to. That is as in the
    /// `intact` network, if known, where no arc is gone and no cache of its own is down.
    fn inflows(
        &self,
        instance: &Instance,
        requests: &[Requests],
        bought: &Purchases,
        intact: &BTreeMap<Node, Inflow>,
    ) -> BTreeMap<Node, Inflow> {
        let mut senders = BTreeMap::<Node, Vec<_>>::new();
        instance.traffic.iter().for_each(|it| {
            senders.entry(it.to.into()).or_default().push((it.from.into(), it.rate))
        });
        let is_whole = !self.is_gone.contains(&true);
        let learner = |(&cache, &missed): (&RouterId, &f64)| {
            (cache, (missed, self.lengths(instance, cache.into())))
        };
        let learners: Learners = bought.miss_ratios.iter().map(learner).collect();
        let inflow = |target: Node| {
            let is_same =
                |it: &&Inflow| is_whole && it.served.iter().all(|it| Some(it.0) != self.cache_down);
            if let Some(same) = intact.get(&target).filter(is_same) {
                return (target, same.clone());
            }
            let (lengths, mut inflow) = (self.lengths(instance, target), Inflow::default());
            let mut supplies = match target {
                Node::Consumer(id) => self.sources(
                    instance,
                    &requests[id.index()],
                    &lengths.0,
                    &learners,
                    &mut inflow,
                ),
                _ => senders[&target].clone(),
            };
            supplies.extend(inflow.served.iter().map(|&(cache, rate)| (cache.into(), rate)));
            inflow.loads.extend(self.carry(instance, &supplies, &lengths));
            (target, inflow)
        };
        senders.keys().copied().chain(instance.consumer_ids().map(Node::from)).map(inflow).collect()
    }

    /// What the producers send to a consumer. The inflow gains what the caches do, and their misses.
    fn sources(
        &self,
        instance: &Instance,
        requests: &Requests,
        lengths: &[f64],
        learners: &Learners,
        inflow: &mut Inflow,
    ) -> Rates<Node> {
        let mut sent = Vec::new();
        for (producers, rates) in requests {
            for (&cache, &rate) in rates {
                let direct = from_nearest(instance, producers, lengths, rate);
                let is_up =
                    |it: &RouterId| Some(*it) != self.cache_down && lengths[it.index()].is_finite();
                let Some(cache) = cache.filter(is_up).filter(|_| !direct.is_empty()) else {
                    sent.extend(direct);
                    continue;
                };
                if let Some((missed, toward)) = learners.get(&cache) {
                    let fetched = from_nearest(instance, producers, &toward.0, missed * rate);
                    if fetched.is_empty() {
                        sent.extend(direct);
                        continue;
                    }
                    inflow.loads.extend(self.carry(instance, &fetched, toward));
                }
                inflow.served.push((cache, rate));
            }
        }
        sent
    }

    fn lengths(&self, instance: &Instance, target: Node) -> Lengths {
        let (mut lengths, mut order) = (vec![f64::INFINITY; instance.node_count()], Vec::new());
        let mut queue = BinaryHeap::from([Reverse((0_f64.to_bits(), target))]);
        while let Some(Reverse((bits, node))) = queue.pop() {
            if lengths[instance.node_index(node)].is_finite() {
                continue;
            }
            lengths[instance.node_index(node)] = f64::from_bits(bits);
            order.push(node);
            for &id in instance.arcs_into(node).iter().filter(|arc| !self.is_gone[arc.index()]) {
                let arc = &instance[id];
                if lengths[instance.node_index(arc.from)].is_infinite() {
                    queue.push(Reverse(((f64::from_bits(bits) + arc.metric).to_bits(), arc.from)));
                }
            }
        }
        (lengths, order)
    }

    fn carry(
        &self,
        instance: &Instance,
        supplies: &[(Node, f64)],
        (lengths, order): &Lengths,
    ) -> Vec<(ArcId, f64)> {
        let (mut held, mut loads) = (vec![0.0; lengths.len()], Vec::new());
        supplies.iter().for_each(|&(node, rate)| held[instance.node_index(node)] += rate);
        for &node in order.iter().rev() {
            let (rate, length) =
                (held[instance.node_index(node)], lengths[instance.node_index(node)]);
            let next = instance.arcs_from(node).iter().copied().filter(|&id| {
                let rest = lengths[instance.node_index(instance[id].to)];
                !self.is_gone[id.index()]
                    && rest < length
                    && rest + instance[id].metric <= length * (1.0 + TIE)
            });
            if rate > 0.0 {
                let part = rate / next.clone().count() as f64;
                for arc in next {
                    held[instance.node_index(instance[arc].to)] += part;
                    loads.push((arc, part));
                }
            }
        }
        loads
    }
}
