//! What a site can be equipped with, as a list of *kits* to choose one from: its appliances, and where
//! caches learn the point of its hit curve.

use icnplan_icn::internal::{mixes, spending_limit};
use icnplan_icn::{Instance, RouterId};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Kit {
    pub(crate) price: f64,
    /// Within its site's own limits. The storage is infinite if everything fits.
    pub(crate) storage: f64,
    pub(crate) rate: f64,
    /// Whether it stands for many mixes, and so for rates other than its own.
    pub(crate) is_blend: bool,
    /// Where caches learn, and unless it is idle: a position among its site's points. It has the
    /// storage of that, and its price includes it.
    pub(crate) point: Option<usize>,
}

/// A site's kits, the cheapest first, where `wanted` is all the storage and the rate that there is a use
/// for. The one with nothing new is left out unless it `may_be_idle`, or there is no other.
///
/// If there are over `most`, two stand for all the dearer ones: no mix of those is better than some
/// blend of the two.
pub(crate) fn kits(
    instance: &Instance,
    router: RouterId,
    wanted: [f64; 2],
    may_be_idle: bool,
    most: usize,
) -> Vec<Kit> {
    let limits = [instance[router].max_storage, instance[router].max_rate];
    let useful = [0, 1].map(|way| limits[way].unwrap_or(f64::INFINITY).min(wanted[way]));
    let kit = |price, storage: f64, rate: f64| {
        let storage = Some(spending_limit(storage.min(useful[0])))
            .filter(|&it| it < wanted[0])
            .unwrap_or(f64::INFINITY);
        Kit { price, storage, rate: rate.min(useful[1]), is_blend: false, point: None }
    };
    let (listed, rest) = mixes(instance, router, useful, most);
    let mut kits: Vec<_> = listed.iter().map(|mix| kit(mix.price, mix.storage, mix.rate)).collect();
    if let Some(price) = rest {
        let (installed, per_rate) = (listed[0].rate, rate_price(instance));
        let dearest = price.max((useful[1] - installed) * per_rate);
        for (price, rate) in [(price, installed + price / per_rate), (dearest, f64::INFINITY)] {
            kits.push(Kit { is_blend: true, ..kit(price, f64::INFINITY, rate) });
        }
    }
    if !may_be_idle && kits.len() > 1 {
        kits.remove(0);
    }
    kits
}

/// The same where caches learn: each mix with each point that it holds, unless another is as good for
/// no more. `most_rate` is all that there is a use for.
pub(crate) fn learning_kits(
    instance: &Instance,
    router: RouterId,
    most_rate: f64,
    may_be_idle: bool,
    most: usize,
) -> Vec<Kit> {
    let points = instance.hit_points(router);
    let idle = Kit { price: 0.0, storage: 0.0, rate: 0.0, is_blend: false, point: None };
    let mixes = match points.last() {
        Some(largest) if !instance.appliances.is_empty() => {
            kits(instance, router, [largest.storage, most_rate], true, most)
        }
        _ => {
            let rate = instance[router].max_rate.map_or(most_rate, |limit| limit.min(most_rate));
            vec![Kit { storage: f64::INFINITY, rate, ..idle }]
        }
    };
    let mut all = Vec::new();
    for mix in mixes {
        for (position, point) in points.iter().enumerate().filter(|it| it.1.storage <= mix.storage)
        {
            let price = mix.price + instance.storage_cost * point.storage;
            all.push(Kit { price, storage: point.storage, point: Some(position), ..mix });
        }
    }
    all.sort_by(|a, b| {
        a.price.total_cmp(&b.price).then(b.point.cmp(&a.point)).then(b.rate.total_cmp(&a.rate))
    });
    let mut kept = Vec::from_iter((may_be_idle || all.is_empty()).then_some(idle));
    for kit in all {
        if kit.is_blend || !kept.iter().any(|it| it.point >= kit.point && it.rate >= kit.rate) {
            kept.push(kit);
        }
    }
    kept
}

/// The least that appliances cost for each unit of rate.
pub(crate) fn rate_price(instance: &Instance) -> f64 {
    instance.appliances.iter().map(|it| it.price / it.rate).fold(f64::INFINITY, f64::min)
}

#[cfg(test)]
mod tests {
    use icnplan_icn::Appliance;

    use super::*;
    use crate::planner::samples::{checked, detour};

    #[test]
    fn only_mixes_that_fit_and_that_no_other_beats_are_kits() {
        let mut draft = detour(4.0, 4.0);
        draft.appliances =
            vec![Appliance::new("flash", 7.0, 1.0, 9.0), Appliance::new("disk", 9.0, 8.0, 4.0)];
        draft.routers[0].rack_units = Some(2.0);
        let (instance, all) = (checked(draft), [RouterId::new(0), RouterId::new(1)]);
        let listed = |router, most| {
            Vec::from_iter(
                kits(&instance, router, [100.0, 9.0], false, most)
                    .iter()
                    .map(|it| (it.price, it.rate)),
            )
        };
        assert_eq!(
            listed(all[0], 9),
            [(7.0, 9.0), (9.0, 4.0), (14.0, 9.0), (16.0, 9.0), (18.0, 8.0)]
        );
        assert_eq!(listed(all[1], 3), [(7.0, 9.0), (9.0, 4.0), (14.0, 9.0), (14.0, 9.0)]);
    }
}
