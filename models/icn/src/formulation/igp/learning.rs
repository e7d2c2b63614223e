//! The steering to caches that learn. A share's misses depend on the size of its cache, so there is
//! a share for each point of the curve, which keeps their product linear.

use icnplan_milp::{Col, Domain, Expr};

use super::{NOISE, Shares, whole};
use crate::formulation::Result;
use crate::formulation::builder::Builder;
use crate::formulation::siting::Siting;
use crate::igp::footprints::Footprints;
use crate::{ConsumerId, HitPoint, Placement, RouterId, Steer};

/// By consumer.
pub(super) struct Learning(Vec<Share>);

struct Share {
    x: Col,
    consumer: ConsumerId,
    cache: RouterId,
    point: HitPoint,
    /// All of the consumer's cacheable demand.
    rate: f64,
    /// That which the cache serves, and that which it misses.
    streams: [usize; 2],
}

impl Learning {
    pub(super) fn build(b: &mut Builder, footprints: &Footprints, siting: &Siting) -> Result<Self> {
        let mut shares = Vec::new();
        for (index, (client, &misses)) in
            footprints.clients.iter().zip(&footprints.misses).enumerate()
        {
            let Some((consumer, misses)) = client.consumer().zip(misses) else { continue };
            for (site, &cache) in footprints.sites.iter().enumerate() {
                let streams = [index, misses].map(|client| footprints.stream(client, Some(site)));
                let is_in_reach = footprints.prices[streams[0]].is_finite();
                for &(point, p) in siting.points(cache).iter().filter(|_| is_in_reach) {
                    let indices = (consumer, cache, b.label(&point.storage.to_string()));
                    let x = b.column("x", indices, Domain::continuous(0.0, 1.0))?;
                    b.row("share_needs_point", indices, x.at_most(p))?;
                    shares.push(Share { x, consumer, cache, point, rate: client.rate(), streams });
                }
            }
        }
        Ok(Self(shares))
    }
}

impl Shares for Learning {
    fn add_rates(&self, rate_unit: f64, streams: &mut [Expr]) {
        for &Share { x, point, rate, streams: [served, missed], .. } in &self.0 {
            streams[served] += (x, rate / rate_unit);
            if point.miss_ratio() > 0.0 {
                streams[missed] += (x, point.miss_ratio() * rate / rate_unit);
            }
        }
    }

    fn steering(&self, placement: &Placement, point: &[f64]) -> Vec<Steer> {
        let mut steering = Vec::new();
        for own in self.0.chunk_by(|one, other| one.consumer == other.consumer) {
            let taken = own.iter().filter(|it| placement.hit_point(it.cache) == Some(it.point));
            let shares = taken.map(|it| (it.cache, point[it.x.index()])).filter(|it| it.1 > NOISE);
            steering.extend(whole(shares).map(|it| Steer::of_all(own[0].consumer, it.0, it.1)));
        }
        steering
    }

    fn add_steer(&self, placement: &Placement, steer: &Steer, point: &mut [f64]) -> Option<()> {
        let own = &self.0[self.0.partition_point(|it| it.consumer < steer.consumer)..];
        let taken = (steer.consumer, steer.cache, placement.hit_point(steer.cache)?);
        point[own.iter().find(|it| (it.consumer, it.cache, it.point) == taken)?.x.index()] =
            steer.share;
        Some(())
    }
}
