//! The loads that one steering puts on the network, case by case.

use std::collections::BTreeMap;

use super::cases::{Case, Factors, Outage};
use super::design::Steer;
use super::ecmp::{Ecmp, Routes, price};
use crate::{ArcId, ConsumerId, Instance, Node, ObjectId, Placement, RouterId};

/// What the shares of a demand leave of it is rounding error, up to this.
const DUST: f64 = 1e-12;

/// A steering, ready to be tried in any case.
pub struct Simulation<'a> {
    instance: &'a Instance,
    demands: Vec<Factors>,
    /// By router: the share that its cache misses, if that learns.
    misses: Vec<Option<f64>>,
    /// Each with what it gets while nothing has failed.
    sinks: Vec<(Sink, Delivery)>,
}

/// What one case comes to.
pub struct Outcome {
    /// Which it is.
    pub case: Case,
    /// By arc.
    pub loads: Vec<f64>,
    /// By node: the rate of demand that starts there. What a cache misses starts at a producer too.
    pub supplies: Vec<f64>,
    /// What the demand costs to carry. Other traffic costs nothing.
    pub traffic_cost: f64,
    /// The consumers that are cut off from some producer, with the rates that they lose.
    pub losses: Vec<(ConsumerId, f64)>,
    /// The rate of other traffic that has no path.
    pub other_loss: f64,
}

enum Sink {
    Consumer(ConsumerId, Vec<Class>),
    /// The other traffic to a router.
    Router(RouterId, Vec<(RouterId, f64)>),
}

/// What a consumer asks of the objects that have the same producers as this one.
struct Class {
    object: ObjectId,
    unsteered: f64,
    steered: BTreeMap<RouterId, f64>,
}

#[derive(Default)]
struct Delivery {
    loads: Vec<(ArcId, f64)>,
    supplies: Vec<(Node, f64)>,
    cost: f64,
    lost: f64,
    /// The paths from the producers, which matter even while nothing takes them.
    fallback: Vec<(ArcId, f64)>,
}

impl<'a> Simulation<'a> {
    /// A share of an object that its consumer does not ask for counts for nothing.
    pub fn new(instance: &'a Instance, placement: &Placement, steering: &[Steer]) -> Self {
        let mut steers = vec![Vec::new(); instance.consumers.len()];
        steering.iter().for_each(|steer| steers[steer.consumer.index()].push(steer));
        let mut senders = BTreeMap::<_, Vec<_>>::new();
        instance
            .traffic
            .iter()
            .for_each(|it| senders.entry(it.to).or_default().push((it.from, it.rate)));
        let consumers = instance.consumer_ids().zip(steers);
        let sinks = (consumers
            .map(|(id, steers)| Sink::Consumer(id, classes(instance, id, &steers))))
        .chain(senders.into_iter().map(|(router, rates)| Sink::Router(router, rates)));
        let misses = instance.router_ids().map(|it| Some(placement.hit_point(it)?.miss_ratio()));
        let (demands, routes) = (Factors::all(instance), Routes::new(instance, Vec::new()));
        let mut simulation =
            Self { instance, demands, misses: misses.collect(), sinks: Vec::new() };
        for sink in sinks {
            let intact = simulation.deliver(&sink, None, &routes);
            simulation.sinks.push((sink, intact));
        }
        simulation
    }

    /// The demand as given, with no failure.
    pub fn as_given(&self) -> Outcome {
        self.under(None).next().expect("there is a demand")
    }

    /// The case of each demand with this failure: as given, and then each peak.
    pub fn under(&self, outage: Option<Outage>) -> impl Iterator<Item = Outcome> {
        let instance = self.instance;
        let routes = Routes::new(instance, outage.map(|it| it.arcs(instance)).unwrap_or_default());
        let changed = |(sink, intact): &(Sink, Delivery)| {
            let is_cut =
                intact.loads.iter().chain(&intact.fallback).any(|it| routes.gone.contains(&it.0));
            let is_down = |it: &(Node, f64)| matches!(it.0, Node::Router(at) if outage == Some(Outage::Cache(at)));
            (is_cut || intact.supplies.iter().any(is_down))
                .then(|| self.deliver(sink, outage, &routes))
        };
        let changed: Vec<_> = self.sinks.iter().map(changed).collect();
        self.demands.iter().map(move |factors| {
            let mut outcome = Outcome {
                case: Case { peak: factors.peak, outage },
                loads: vec![0.0; instance.arcs.len()],
                supplies: vec![0.0; instance.node_count()],
                traffic_cost: 0.0,
                losses: Vec::new(),
                other_loss: 0.0,
            };
            for ((sink, intact), changed) in self.sinks.iter().zip(&changed) {
                let consumer = if let Sink::Consumer(id, _) = *sink { Some(id) } else { None };
                outcome.add(
                    instance,
                    consumer,
                    changed.as_ref().unwrap_or(intact),
                    factors.of(consumer),
                );
            }
            outcome
        })
    }
}

impl Outcome {
    fn add(&mut self, instance: &Instance, to: Option<ConsumerId>, what: &Delivery, factor: f64) {
        what.loads.iter().for_each(|&(arc, rate)| self.loads[arc.index()] += factor * rate);
        let Some(consumer) = to else { return self.other_loss += factor * what.lost };
        for &(node, rate) in &what.supplies {
            self.supplies[instance.node_index(node)] += factor * rate;
        }
        self.traffic_cost += factor * what.cost;
        self.losses.extend(Some((consumer, factor * what.lost)).filter(|loss| loss.1 > 0.0));
    }
}

fn classes(instance: &Instance, consumer: ConsumerId, steers: &[&Steer]) -> Vec<Class> {
    let demand = &instance[consumer].demand;
    let (mut classes, mut left) = (BTreeMap::new(), vec![1.0; demand.len()]);
    let empty = |object| Class { object, unsteered: 0.0, steered: BTreeMap::new() };
    let alike: Vec<_> = steers.iter().filter(|steer| steer.share > 0.0).collect();
    for steer in steers {
        for &(object, share) in &steer.objects {
            if let Ok(at) = demand.binary_search_by_key(&object, |asked| asked.0) {
                let class =
                    classes.entry(instance.origins(object)).or_insert_with(|| empty(object));
                *class.steered.entry(steer.cache).or_default() += share * demand[at].1;
                left[at] -= share;
            }
        }
    }
    for (&(object, rate), mut left) in demand.iter().zip(left).filter(|it| it.1 > DUST) {
        let class = classes.entry(instance.origins(object)).or_insert_with(|| empty(object));
        for steer in alike.iter().filter(|_| instance[object].is_cacheable) {
            *class.steered.entry(steer.cache).or_default() += steer.share * rate;
            left -= steer.share;
        }
        class.unsteered += if left > DUST { left * rate } else { 0.0 };
    }
    classes.into_values().collect()
}

impl Simulation<'_> {
    fn deliver(&self, sink: &Sink, outage: Option<Outage>, routes: &Routes) -> Delivery {
        match sink {
            Sink::Consumer(consumer, classes) => self.serve(*consumer, classes, outage, routes),
            Sink::Router(router, senders) => {
                let paths = routes.toward(*router);
                let (sent, lost): (Vec<_>, Vec<_>) =
                    senders.iter().partition(|it| paths.leads_from(it.0));
                Delivery {
                    loads: paths.spread(sent.into_iter().map(|&(from, rate)| (from.into(), rate))),
                    lost: lost.into_iter().fold(0.0, |total, it| total + it.1),
                    ..Delivery::default()
                }
            }
        }
    }

    fn serve(
        &self,
        consumer: ConsumerId,
        classes: &[Class],
        outage: Option<Outage>,
        routes: &Routes,
    ) -> Delivery {
        let (mut delivery, paths) = (Delivery::default(), routes.toward(consumer));
        let (mut sources, mut origins) = (Vec::new(), Vec::new());
        for class in classes {
            let (nearest, mut rest) = (paths.origins(class.object), class.unsteered);
            for (&cache, &rate) in &class.steered {
                let is_up = paths.leads_from(cache) && outage != Some(Outage::Cache(cache));
                let mut is_filled = || {
                    self.misses[cache.index()].is_none_or(|missed| {
                        delivery.fill(routes.toward(cache), class.object, missed * rate)
                    })
                };
                match is_up && !nearest.is_empty() && is_filled() {
                    true => sources.push((cache.into(), rate)),
                    false => rest += rate,
                }
            }
            delivery.lost += if nearest.is_empty() { rest } else { 0.0 };
            sources.extend(nearest.iter().map(|&(node, part)| (node, part * rest)));
            origins.extend(nearest);
        }
        delivery.loads.extend(paths.spread(sources.iter().copied()));
        delivery.supplies.extend(sources);
        delivery.cost = price(self.instance, &delivery.loads);
        delivery.fallback.extend(paths.spread(origins));
        delivery
    }
}

impl Delivery {
    /// Brings a cache this rate of an object by its own paths. Says whether any producer reaches it.
    fn fill(&mut self, paths: &Ecmp, object: ObjectId, rate: f64) -> bool {
        let origins = paths.origins(object);
        let footprint = paths.spread(origins.iter().copied());
        self.loads.extend(footprint.iter().map(|&(arc, share)| (arc, share * rate)));
        self.supplies.extend(origins.iter().map(|&(node, part)| (node, part * rate)));
        self.fallback.extend(footprint);
        !origins.is_empty()
    }
}
