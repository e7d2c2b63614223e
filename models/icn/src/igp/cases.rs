//! The cases that a plan must hold in: each demand, with each failure or none.

use std::collections::BTreeSet;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{ArcId, ConsumerId, Contents, Instance, Node, RouterId, Survive};

/// What has failed, by name.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Failure {
    /// The link between these routers.
    Link([String; 2]),
    /// All the arcs that have this risk.
    Risk(String),
    /// The cache of this router.
    Cache(String),
    /// This router, with all its arcs.
    Router(String),
}

/// What has failed, in an instance's own indices.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Outage {
    /// The link between these routers.
    Link([RouterId; 2]),
    /// The risk at this position.
    Risk(usize),
    /// The cache of this router.
    Cache(RouterId),
    /// This router.
    Router(RouterId),
}

/// A demand, with one failure or none.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Case {
    /// A position among the instance's peaks, or `None` for the demand as given.
    pub peak: Option<usize>,
    /// What has failed.
    pub outage: Option<Outage>,
}

/// What one demand multiplies the given one by.
#[derive(Debug, Clone)]
pub struct Factors {
    /// As in a [`Case`].
    pub peak: Option<usize>,
    consumers: Vec<f64>,
    other: f64,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Link([one, other]) => write!(f, "link {one} - {other}"),
            Self::Risk(name) => write!(f, "risk {name}"),
            Self::Cache(name) => write!(f, "cache {name}"),
            Self::Router(name) => write!(f, "router {name}"),
        }
    }
}

impl Outage {
    /// Those of some kinds: links, then risks, caches and routers.
    pub fn all(instance: &Instance, kinds: Survive) -> Vec<Self> {
        let (mut outages, mut seen) = (Vec::new(), BTreeSet::new());
        for arc in instance.arcs.iter().filter(|_| kinds.links) {
            if let (Node::Router(a), Node::Router(b)) = (arc.from, arc.to)
                && seen.insert((a.min(b), a.max(b)))
            {
                outages.push(Self::Link([a, b]));
            }
        }
        outages.extend((0..instance.risks.len()).filter(|_| kinds.risks).map(Self::Risk));
        outages.extend(instance.router_ids().filter(|_| kinds.caches).map(Self::Cache));
        outages.extend(instance.router_ids().filter(|_| kinds.routers).map(Self::Router));
        outages
    }

    /// The arcs that are gone.
    pub fn arcs(self, instance: &Instance) -> Vec<ArcId> {
        let between = |(from, to): (Node, Node)| instance.arc_between(from, to);
        match self {
            Self::Link([a, b]) => [(a.into(), b.into()), (b.into(), a.into())]
                .into_iter()
                .filter_map(between)
                .collect(),
            Self::Risk(risk) => {
                instance.risks[risk].arcs.iter().copied().filter_map(between).collect()
            }
            Self::Cache(_) => Vec::new(),
            Self::Router(router) => {
                [instance.arcs_into(router), instance.arcs_from(router)].concat()
            }
        }
    }

    /// The same by name.
    pub fn named(self, instance: &Instance) -> Failure {
        let name = |router: RouterId| instance[router].id.clone();
        match self {
            Self::Link(ends) => Failure::Link(ends.map(name)),
            Self::Risk(risk) => Failure::Risk(instance.risks[risk].id.clone()),
            Self::Cache(router) => Failure::Cache(name(router)),
            Self::Router(router) => Failure::Router(name(router)),
        }
    }
}

impl Case {
    /// The share of its capacity that an arc may carry.
    pub fn max_load(self, instance: &Instance) -> f64 {
        if self.outage.is_some() { instance.max_load.failed } else { instance.max_load.normal }
    }

    /// Its peak and its failure, by name.
    pub fn named(self, instance: &Instance) -> (Option<String>, Option<Failure>) {
        let peak = self.peak.map(|peak| instance.peaks[peak].id.clone());
        (peak, self.outage.map(|outage| outage.named(instance)))
    }
}

impl Factors {
    /// The demand as given, and then each peak.
    pub fn all(instance: &Instance) -> Vec<Self> {
        let uniform =
            |peak, other| Self { peak, consumers: vec![other; instance.consumers.len()], other };
        let peaks = instance.peaks.iter().enumerate().map(|(position, peak)| {
            let mut factors = uniform(Some(position), peak.factor);
            peak.consumers.iter().for_each(|&(id, factor)| factors.consumers[id.index()] = factor);
            factors
        });
        [uniform(None, 1.0)].into_iter().chain(peaks).collect()
    }

    /// Those that no other reaches everywhere, as only they can bind.
    pub fn highest(instance: &Instance) -> Vec<Self> {
        let asking = instance.consumer_ids().filter(|&id| !instance[id].demand.is_empty());
        let other = (!instance.traffic.is_empty()).then_some(None);
        let sinks: Vec<_> = asking.map(Some).chain(other).collect();
        let covers = |one: &Self, other: &Self| sinks.iter().all(|&it| one.of(it) >= other.of(it));
        let mut highest = Vec::new();
        for factors in Self::all(instance) {
            if !highest.iter().any(|kept| covers(kept, &factors)) {
                highest.retain(|kept| !covers(&factors, kept));
                highest.push(factors);
            }
        }
        highest
    }

    /// The capacity that all traffic together needs, in its worst case. What a cache misses can cross
    /// an arc on its way there, and again on its way out.
    pub fn most_need(instance: &Instance, contents: Contents) -> f64 {
        let crossings = if contents == Contents::Lru { 2.0 } else { 1.0 };
        let other: f64 = instance.traffic.iter().map(|traffic| traffic.rate).sum();
        let asked: Vec<_> =
            instance.consumers.iter().map(|it| crossings * it.total_demand()).collect();
        let total = |it: Self| {
            it.consumers
                .iter()
                .zip(&asked)
                .fold(it.other * other, |total, (by, rate)| total + by * rate)
        };
        Self::all(instance).into_iter().map(total).fold(0.0, f64::max)
            / instance.max_load.normal.min(instance.max_load.failed)
    }

    /// That of a consumer, or else of other traffic.
    #[inline]
    pub fn of(&self, consumer: Option<ConsumerId>) -> f64 {
        consumer.map_or(self.other, |id| self.consumers[id.index()])
    }
}
