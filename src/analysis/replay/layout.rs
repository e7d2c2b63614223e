//! Caches where a user says, to try in place of a plan.

use std::str::FromStr;

use icnplan_icn::internal::distances;
use icnplan_icn::{HitPoint, Instance, NetworkModel, Placement, Steer};

use crate::Error;
use crate::error::refuse;
use crate::input::size_from_text;
use crate::text::{folded, option, quoted, unknown};

/// The size of an LRU cache at each of some routers. It parses from `UK=2GB,DE=1GB`.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Layout {
    /// Each router's id, with a size in GB, or else in the instance's own unit.
    pub caches: Vec<(String, f64)>,
}

impl FromStr for Layout {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (mut caches, mut rest) = (Vec::new(), text);
        // A router's id may have commas of its own, so each entry ends after its size.
        while let Some((router, after)) = rest.split_once('=').filter(|it| !it.0.trim().is_empty())
        {
            let size;
            (size, rest) = after.split_once(',').unwrap_or((after, ""));
            match size_from_text(size) {
                Ok(amount) => caches.push((router.trim().to_owned(), amount)),
                Err(fault) => refuse!("the size {} {fault}", quoted(size)),
            }
        }
        if caches.is_empty() || !rest.trim().is_empty() {
            refuse!("expected ROUTER=SIZE, such as UK=2GB,DE=1GB, and found {}", quoted(rest));
        }
        Ok(Self { caches })
    }
}

impl Layout {
    pub(super) fn placement(&self, instance: &Instance) -> Result<Placement, Error> {
        let (mut placement, key) = (Placement::new(instance, NetworkModel::Ip), option("caches"));
        for (name, size) in &self.caches {
            let respelt =
                || instance.router_ids().find(|&it| folded(&instance[it].id).eq(folded(name)));
            let Some(router) = instance.router_named(name).or_else(respelt) else {
                refuse!(
                    "{key}: {}",
                    unknown("router", name, instance.routers.iter().map(|it| &*it.id))
                );
            };
            if placement.is_migrated(router) {
                refuse!("{key}: {} is given twice", quoted(name));
            } else if !(*size > 0.0 && size.is_finite()) {
                refuse!("{key}: the size at {} is {size}; it must be above 0", quoted(name));
            }
            placement.learn(router, HitPoint::new(*size, 0.0));
        }
        Ok(placement)
    }
}

/// Under an IGP: each consumer goes to its nearest cache by metric, unless a producer is nearer still.
pub(super) fn to_nearest(instance: &Instance, placement: &Placement) -> Vec<Steer> {
    let steer = |consumer| {
        let lengths =
            distances(instance, icnplan_icn::Node::Consumer(consumer), |arc| instance[arc].metric);
        let cache = placement
            .migrated()
            .min_by(|a, b| lengths[a.index()].total_cmp(&lengths[b.index()]))?;
        let is_nearer = |producer| lengths[instance.node_index(producer)] > lengths[cache.index()];
        instance.producer_ids().any(is_nearer).then(|| Steer::of_all(consumer, cache, 1.0))
    };
    instance.consumer_ids().filter_map(steer).collect()
}
