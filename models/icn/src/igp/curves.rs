//! Hit curves: what a cache that learns can be expected to serve from its storage, by its size.

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::cases::Factors;
use super::che::Popularity;
use crate::formulation::spending_limit;
use crate::units::mixes;
use crate::{Contents, Draft, Instance, RouterId};

/// The sizes that are tried in each power of ten, and how many of those below the largest.
const LADDER: [f64; 6] = [1.0, 1.5, 2.0, 3.0, 5.0, 7.0];
const DECADES: i32 = 7;

/// A size becomes a point if it raises the hit ratio by the first. One that fills appliances or a
/// site, or that doubles the last point, need only raise it by the second.
const GAINS: [f64; 2] = [0.04, 0.004];

/// The most mixes of appliances whose storage is tried.
const MIXES: usize = 40;

/// One size that a cache can have. It serialises as a pair.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(from = "[f64; 2]", into = "[f64; 2]")]
#[non_exhaustive]
pub struct HitPoint {
    /// In units of object size.
    pub storage: f64,
    /// The share of the bytes that it serves without fetching them.
    pub hit_ratio: f64,
}

/// Where a plan's hit curves came from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum CurveSource {
    /// The instance has them.
    Given,
    /// From logs, for the consumers that the plan steers to each cache.
    Measured,
    /// From the demand, by Che's approximation.
    Approximated,
}

/// By router, once they are asked for. They follow from the draft, so any two are equal.
#[derive(Debug, Clone, Default)]
pub(crate) struct Approximations {
    curves: OnceLock<Vec<Vec<HitPoint>>>,
    /// Every year has the curves of the first.
    pub(crate) of: Option<std::sync::Arc<Instance>>,
}

impl PartialEq for Approximations {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl HitPoint {
    /// A cache of this size has this byte hit ratio.
    pub fn new(storage: f64, hit_ratio: f64) -> Self {
        Self { storage, hit_ratio }
    }

    /// The share of what it serves that it has to fetch.
    #[inline]
    pub fn miss_ratio(self) -> f64 {
        1.0 - self.hit_ratio
    }
}

impl From<[f64; 2]> for HitPoint {
    fn from([storage, hit_ratio]: [f64; 2]) -> Self {
        Self { storage, hit_ratio }
    }
}

impl From<HitPoint> for [f64; 2] {
    fn from(point: HitPoint) -> Self {
        [point.storage, point.hit_ratio]
    }
}

impl Draft {
    /// Whether it has a hit curve, for all routers or for any one.
    #[doc(hidden)]
    pub fn has_hit_curves(&self) -> bool {
        !self.hit_curve.is_empty() || self.routers.iter().any(|it| !it.hit_curve.is_empty())
    }
}

impl Instance {
    /// A router's own hit curve, or else the instance's. With neither, it is approximated from all
    /// cacheable demand. The points are in order of size.
    pub fn hit_curve_at(&self, router: RouterId) -> &[HitPoint] {
        let approximate = || {
            let mut popularity = Popularity::of(self);
            let everything = popularity.size();
            let curve = |it| self.sample_curve(it, everything, None, |size| popularity.hits(size));
            self.router_ids().map(curve).collect()
        };
        match [&self[router].hit_curve, &self.hit_curve].into_iter().find(|it| !it.is_empty()) {
            Some(given) => given,
            None if let Some(first) = &self.approximations.of => first.hit_curve_at(router),
            None => &self.approximations.curves.get_or_init(approximate)[router.index()],
        }
    }

    /// The points of that curve which a cache there can take.
    #[doc(hidden)]
    pub fn hit_points(&self, router: RouterId) -> &[HitPoint] {
        let (curve, limit) = (self.hit_curve_at(router), self[router].max_storage);
        let limit = limit.map_or(f64::INFINITY, spending_limit);
        let [first, end] = [0.0, limit].map(|size| curve.partition_point(|it| it.storage <= size));
        &curve[first..end]
    }

    /// Makes a curve for one router of a function that rises until `everything` fits. It has the sizes
    /// that differ enough to choose between, and one that is `wanted`.
    #[doc(hidden)]
    pub fn sample_curve(
        &self,
        router: RouterId,
        everything: f64,
        wanted: Option<f64>,
        mut hit_ratio: impl FnMut(f64) -> f64,
    ) -> Vec<HitPoint> {
        let mut point = |size| HitPoint::new(size, (hit_ratio(size) * 1e6).floor() / 1e6);
        let mut curve = Vec::<HitPoint>::new();
        for (size, fills) in self.sizes_to_try(router, everything) {
            let (last, next) = (curve.last().copied(), point(size));
            let is_apart = fills || last.is_some_and(|last| size >= 2.0 * last.storage);
            let gain = next.hit_ratio - last.map_or(0.0, |last| last.hit_ratio);
            curve.extend((gain >= GAINS[usize::from(is_apart)]).then_some(next));
        }
        if let Some(size) = wanted.filter(|&size| curve.iter().all(|it| it.storage != size)) {
            curve.insert(curve.partition_point(|it| it.storage < size), point(size));
        }
        curve
    }

    /// In order, each with whether it fills appliances or the site.
    fn sizes_to_try(&self, router: RouterId, everything: f64) -> Vec<(f64, bool)> {
        let ladder =
            |power: i32| LADDER.map(|step| format!("{step}e{power}").parse().unwrap_or(0.0));
        let top = everything.max(f64::MIN_POSITIVE).log10().floor() as i32;
        let round: Vec<f64> = (top - DECADES..=top + 1).flat_map(ladder).collect();
        let enough = round.iter().copied().find(|&size| size >= everything).unwrap_or(everything);
        let largest = self[router].max_storage.map_or(enough, |limit| limit.min(enough));
        let mut sizes = vec![(largest, true)];
        if !self.appliances.is_empty() {
            let wanted = [largest, Factors::most_need(self, Contents::Planned)];
            sizes.extend(mixes(self, router, wanted, MIXES).0.iter().map(|it| (it.storage, true)));
        }
        // Where storage costs nothing beside its appliances, nobody would leave them part empty.
        if self.appliances.is_empty() || self.storage_cost > 0.0 {
            sizes.extend(round.into_iter().map(|size| (size, false)));
        }
        sizes.retain(|size| 0.0 < size.0 && size.0 <= largest);
        sizes.sort_by(|one, other| one.0.total_cmp(&other.0).then(other.1.cmp(&one.1)));
        sizes.dedup_by_key(|size| size.0);
        sizes
    }
}
