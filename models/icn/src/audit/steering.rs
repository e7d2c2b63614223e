//! Audits a plan's steering, and sums it up for the simulation of its cases.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::purchases::Purchases;
use super::{Audit, Rule, within};
use crate::{ConsumerId, Node, ObjectId, ProducerId, RouterId, Steering};

/// What the shares of a demand leave of it is rounding error, up to this.
const DUST: f64 = 1e-9;

/// The rates that one consumer asks, by their producers and the cache that they are steered to.
pub(super) type Requests<'a> = BTreeMap<&'a [ProducerId], BTreeMap<Option<RouterId>, f64>>;

type Shares = FxHashMap<(ConsumerId, ObjectId), Vec<(RouterId, f64)>>;

impl Audit<'_> {
    /// Returns the cost of the traffic.
    pub(super) fn steering(&mut self, bought: &Purchases) -> f64 {
        let (instance, mut shares, mut listed) =
            (self.instance, Shares::default(), FxHashSet::default());
        let mut alike = vec![Vec::new(); instance.consumers.len()];
        for entry in &self.plan.steering {
            let (consumer, cache) = (self.consumer(&entry.consumer), self.router(&entry.cache));
            let Some((consumer, cache)) = consumer.zip(cache) else { continue };
            if !listed.insert((consumer, cache)) {
                let (who, to) = (&entry.consumer, &entry.cache);
                self.fault(Rule::Names, format_args!("{who:?} is steered to {to:?} twice"));
            }
            self.add_shares(entry, (consumer, cache), bought, &mut shares);
            let share = self.share(entry, cache, bought);
            alike[consumer.index()].extend((share > 0.0).then_some((cache, share)));
        }
        let mut all = Vec::new();
        for (id, consumer) in instance.consumer_ids().zip(&instance.consumers) {
            let (mut requests, alike) = (Requests::new(), &alike[id.index()][..]);
            let total = alike.iter().fold(0.0, |total, share| total + share.1);
            if !within(total, 1.0) {
                let who = &consumer.id;
                self.fault(Rule::Demand, format_args!("the shares of {who:?} add up to {total}"));
            }
            for &(object, rate) in &consumer.demand {
                let own = shares.get(&(id, object)).map(Vec::as_slice);
                let steered =
                    own.unwrap_or(if instance[object].is_cacheable { alike } else { &[] });
                let total = steered.iter().fold(0.0, |total, share| total + share.1);
                if own.is_some() && !within(total, 1.0) {
                    let (who, what) = (&consumer.id, &instance[object].id);
                    self.fault(
                        Rule::Demand,
                        format_args!("the shares of {who:?} for {what:?} add up to {total}"),
                    );
                }
                let rates = requests.entry(instance.origins(object)).or_default();
                let rest = (total < 1.0 - DUST).then_some((None, 1.0 - total));
                for (cache, share) in steered.iter().map(|it| (Some(it.0), it.1)).chain(rest) {
                    *rates.entry(cache).or_default() += share * rate;
                }
            }
            all.push(requests);
        }
        self.cases(&all, bought)
    }

    fn add_shares(
        &mut self,
        Steering { consumer: who, cache: to, objects, .. }: &Steering,
        (consumer, cache): (ConsumerId, RouterId),
        bought: &Purchases,
        shares: &mut Shares,
    ) {
        for &(ref name, share) in objects {
            let Some(object) = self.object(name) else { continue };
            let steered = format_args!("{who:?} is steered to {to:?} for {name:?}");
            let known = shares.entry((consumer, object)).or_default();
            if !(0.0..f64::INFINITY).contains(&share) {
                self.fault(Rule::Demand, format_args!("{steered} with a share of {share}"));
            } else if known.iter().any(|earlier| earlier.0 == cache) {
                self.fault(Rule::Names, format_args!("{steered} twice"));
            } else if share > 0.0 {
                known.push((cache, share));
                if !self.instance[object].is_cacheable {
                    self.fault(Rule::Source, format_args!("{steered}, which is uncacheable"));
                } else if !bought.copies.contains(&(cache, object)) {
                    self.fault(Rule::Source, format_args!("{steered}, which is not stored there"));
                }
            }
        }
    }

    fn consumer(&mut self, name: &str) -> Option<ConsumerId> {
        let Node::Consumer(consumer) = self.node(name)? else {
            self.fault(Rule::Names, format_args!("{name:?} is not a consumer"));
            return None;
        };
        Some(consumer)
    }
}
