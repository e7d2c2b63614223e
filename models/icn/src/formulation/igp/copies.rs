//! The steering to caches whose contents are planned: a share for each demand and site.

use icnplan_milp::{Col, Domain, Expr, sum};
use rustc_hash::FxHashMap;

use super::{NOISE, Shares, whole};
use crate::formulation::Result;
use crate::formulation::builder::Builder;
use crate::formulation::siting::Siting;
use crate::igp::footprints::Footprints;
use crate::{ConsumerId, ObjectId, Placement, RouterId, Steer};

/// Each demand that may be steered.
pub(super) struct Copies(Vec<Demand>);

struct Demand {
    consumer: ConsumerId,
    object: ObjectId,
    rate: f64,
    /// Each with its router and its stream.
    x: Vec<(Col, RouterId, usize)>,
}

impl Copies {
    pub(super) fn build(b: &mut Builder, footprints: &Footprints, siting: &Siting) -> Result<Self> {
        let (instance, mut copies) = (b.instance, Self(Vec::new()));
        for consumer in instance.consumer_ids() {
            for &(object, rate) in &instance[consumer].demand {
                let Some(client) = footprints.client_with(instance, consumer, object) else {
                    continue;
                };
                let mut x = Vec::new();
                for (stream, &site) in (footprints.stream(client, Some(0))..).zip(&footprints.sites)
                {
                    if footprints.prices[stream].is_finite()
                        && b.scope.may_store(instance, site, object)
                    {
                        let share = Domain::continuous(0.0, 1.0);
                        x.push((b.column("x", (consumer, site, object), share)?, site, stream));
                    }
                }
                copies.0.push(Demand { consumer, object, rate, x });
            }
        }
        copies.steering_limit(b)?;
        if b.scope.placement.is_none() {
            copies.share_needs_copy(b, siting)?;
        }
        Ok(copies)
    }

    /// No more than all of a demand is steered.
    fn steering_limit(&self, b: &mut Builder) -> Result {
        for it in self.0.iter().filter(|demand| demand.x.len() > 1) {
            let steered = sum(it.x.iter().map(|x| x.0));
            b.row("steering_limit", (it.consumer, it.object), steered.at_most(1.0))?;
        }
        Ok(())
    }

    /// A cache serves only what it stores.
    fn share_needs_copy(&self, b: &mut Builder, siting: &Siting) -> Result {
        for &Demand { consumer, object, ref x, .. } in &self.0 {
            for &(x, site, _) in x {
                let stored = sum(siting.stored(site, object));
                b.row("share_needs_copy", (consumer, site, object), x.at_most(stored))?;
            }
        }
        Ok(())
    }
}

impl Shares for Copies {
    fn add_rates(&self, rate_unit: f64, streams: &mut [Expr]) {
        for demand in &self.0 {
            demand
                .x
                .iter()
                .for_each(|&(x, _, stream)| streams[stream] += (x, demand.rate / rate_unit));
        }
    }

    fn steering(&self, placement: &Placement, point: &[f64]) -> Vec<Steer> {
        let mut steered = FxHashMap::<_, Vec<_>>::default();
        for &Demand { consumer, object, ref x, .. } in &self.0 {
            let shares = x.iter().map(|&(x, site, _)| (site, point[x.index()]));
            let shares =
                shares.filter(|&(site, share)| share > NOISE && placement.stores(site, object));
            for (site, share) in whole(shares) {
                steered.entry((consumer, site)).or_default().push((object, share));
            }
        }
        steered.into_iter().map(|((consumer, site), it)| Steer::new(consumer, site, it)).collect()
    }

    fn add_steer(&self, _: &Placement, steer: &Steer, point: &mut [f64]) -> Option<()> {
        for &(object, share) in &steer.objects {
            let at = self
                .0
                .binary_search_by_key(&(steer.consumer, object), |it| (it.consumer, it.object));
            let Ok(demand) = at.map(|at| &self.0[at]) else { continue };
            point[demand.x.iter().find(|x| x.1 == steer.cache)?.0.index()] = share;
        }
        Some(())
    }
}
