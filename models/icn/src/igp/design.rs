//! A steering, with what it asks of the links.

use serde::{Deserialize, Serialize};

use super::cases::{Case, Failure, Outage};
use super::footprints::Footprints;
use super::simulation::{Outcome, Simulation};
use crate::units::Units;
use crate::years::Kept;
use crate::{
    ConsumerId, Design, Instance, ObjectId, Performance, Placement, RouterId, Survive, Variant,
};

/// The part of one consumer's demand that goes to one cache.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Steer {
    /// Whose demand it is.
    pub consumer: ConsumerId,
    /// Where it goes.
    pub cache: RouterId,
    /// The share of each object, in catalogue order.
    pub objects: Vec<(ObjectId, f64)>,
    /// In place of those, where the cache learns: the share of all cacheable objects alike.
    pub share: f64,
}

/// Traffic that a failure leaves with no path from a producer, whatever is bought.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CutOff {
    /// `None` for other traffic that never has a path.
    pub failed: Option<Failure>,
    /// The consumers that lose some or all of their demand.
    pub consumers: Vec<String>,
    /// The rate that they lose, of the demand as given.
    pub demand: f64,
    /// The rate of other traffic that is lost.
    pub traffic: f64,
}

/// What a steering comes to over all its cases.
#[derive(Debug, Clone, PartialEq)]
pub struct Steered {
    /// By consumer, and then by cache.
    pub steering: Vec<Steer>,
    /// By arc: its load as given with no failure, other traffic included.
    pub loads: Vec<f64>,
    /// By node: what starts there in that case.
    pub supplies: Vec<f64>,
    /// By node: the most that starts there in any case.
    pub most_supplies: Vec<f64>,
    /// What the demand as given costs to carry.
    pub traffic_cost: f64,
    /// By arc: the case that needs the most capacity there, and the load in that.
    pub worst: Vec<(Case, f64)>,
    /// In the order of the failures.
    pub cut_off: Vec<CutOff>,
    /// What it has in whole units.
    pub units: Units,
    pub(crate) kept: Kept,
}

impl Steer {
    /// These shares of a consumer's demand for each object.
    pub fn new(consumer: ConsumerId, cache: RouterId, mut objects: Vec<(ObjectId, f64)>) -> Self {
        objects.sort_by_key(|share| share.0);
        Self { consumer, cache, objects, share: 0.0 }
    }

    /// This share of all of a consumer's cacheable demand, for a cache that learns.
    pub fn of_all(consumer: ConsumerId, cache: RouterId, share: f64) -> Self {
        Self { consumer, cache, objects: Vec::new(), share }
    }

    /// The rate of each object, of the demand as given.
    pub fn rates(&self, instance: &Instance) -> impl Iterator<Item = (ObjectId, f64)> {
        let demand = &instance[self.consumer].demand;
        let listed = self.objects.iter().filter_map(|&(object, share)| {
            let at = demand.binary_search_by_key(&object, |asked| asked.0).ok()?;
            Some((object, share * demand[at].1))
        });
        let alike = demand.iter().take_while(|_| self.share > 0.0);
        let alike = alike.filter(|asked| instance[asked.0].is_cacheable);
        listed.chain(alike.map(|&(object, rate)| (object, self.share * rate)))
    }
}

impl Design {
    /// The design that follows the IGP with this steering, and buys what these failures need.
    pub fn steered(
        instance: &Instance,
        survive: Survive,
        placement: Placement,
        mut steering: Vec<Steer>,
    ) -> Self {
        steering.retain(|steer| !steer.objects.is_empty() || steer.share > 0.0);
        steering.sort_by_key(|steer| (steer.consumer, steer.cache));
        let simulation = Simulation::new(instance, &placement, &steering);
        let mut steered = Steered {
            steering,
            loads: Vec::new(),
            supplies: Vec::new(),
            most_supplies: vec![0.0; instance.node_count()],
            traffic_cost: 0.0,
            worst: vec![(Case::default(), 0.0); instance.arcs.len()],
            cut_off: Vec::new(),
            units: Units::default(),
            kept: Kept::default(),
        };
        let outages = Outage::all(instance, survive).into_iter().map(Some);
        for outcome in [None].into_iter().chain(outages).flat_map(|it| simulation.under(it)) {
            steered.add(instance, outcome);
        }
        steered.units =
            Units::cheapest(instance, &placement, &steered.needs(instance), &steered.most_supplies);
        Self { steered: Some(steered), ..Self::new(placement, Vec::new()) }
    }

    /// The same where each demand goes to the cache that is cheapest to carry from, if that is cheaper
    /// than its producers.
    #[doc(hidden)]
    pub fn steered_freely(instance: &Instance, survive: Survive, placement: Placement) -> Self {
        let sites: Vec<_> =
            placement.migrated().filter(|&it| !placement.cache(it).is_empty()).collect();
        let footprints = (!sites.is_empty())
            .then(|| Footprints::new(instance, Variant::default(), sites, false, &|| false));
        let mut steering = Vec::new();
        for (footprints, consumer) in footprints
            .iter()
            .flatten()
            .flat_map(|it| instance.consumer_ids().map(move |id| (it, id)))
        {
            let mut steers: Vec<_> =
                footprints.sites.iter().map(|&it| Steer::new(consumer, it, Vec::new())).collect();
            for &(object, _) in &instance[consumer].demand {
                let Some(client) = footprints.client_with(instance, consumer, object) else {
                    continue;
                };
                let price = |site| footprints.prices[footprints.stream(client, site)];
                let holders =
                    (0..steers.len()).filter(|&site| placement.stores(steers[site].cache, object));
                let sources = [None].into_iter().chain(holders.map(Some));
                if let Some(Some(site)) =
                    sources.min_by(|&one, &other| price(one).total_cmp(&price(other)))
                {
                    steers[site].objects.push((object, 1.0));
                }
            }
            steering.append(&mut steers);
        }
        Self::steered(instance, survive, placement, steering)
    }

    /// Under an IGP: the shares that go to caches.
    pub fn steering(&self) -> &[Steer] {
        self.steered.as_ref().map_or(&[], |steered| &steered.steering)
    }
}

impl Performance {
    /// That of a steering, on the demand as given with no failure.
    #[doc(hidden)]
    pub fn of(instance: &Instance, placement: &Placement, steering: &[Steer]) -> Self {
        let [bare, steered] =
            [&[], steering].map(|it| Simulation::new(instance, placement, it).as_given());
        let from_producers =
            |outcome: &Outcome| outcome.supplies[instance.routers.len()..].iter().sum();
        let saved = |before: f64, after: f64| if before > 0.0 { 1.0 - after / before } else { 0.0 };
        Self {
            saving: saved(bare.traffic_cost, steered.traffic_cost),
            byte_hit_ratio: saved(from_producers(&bare), from_producers(&steered)),
        }
    }
}

impl Steered {
    pub(crate) fn needs(&self, instance: &Instance) -> Vec<f64> {
        self.worst.iter().map(|(case, load)| load / case.max_load(instance)).collect()
    }

    fn add(&mut self, instance: &Instance, outcome: Outcome) {
        let Outcome { case, loads, supplies, traffic_cost, losses, other_loss } = outcome;
        for (worst, &load) in self.worst.iter_mut().zip(&loads) {
            // Of cases that differ by their rounding alone, the first is the cause.
            if load / case.max_load(instance) > worst.1 / worst.0.max_load(instance) * (1.0 + 1e-12)
            {
                *worst = (case, load);
            }
        }
        self.most_supplies.iter_mut().zip(&supplies).for_each(|(most, &it)| *most = most.max(it));
        let is_new = |never: &CutOff| !losses.is_empty() || other_loss > never.traffic;
        let never = self.cut_off.first().filter(|first| first.failed.is_none());
        if case.peak.is_none() && never.map_or(!losses.is_empty() || other_loss > 0.0, is_new) {
            self.cut_off.push(CutOff {
                failed: case.named(instance).1,
                consumers: losses.iter().map(|loss| instance[loss.0].id.clone()).collect(),
                demand: losses.iter().fold(0.0, |total, loss| total + loss.1),
                traffic: other_loss,
            });
        }
        if case == Case::default() {
            (self.loads, self.supplies, self.traffic_cost) = (loads, supplies, traffic_cost);
        }
    }
}
