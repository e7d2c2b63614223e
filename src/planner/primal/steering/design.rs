//! The design that a steering of slices stands for, and the way back.

use std::collections::BTreeMap;

use icnplan_icn::{Design, Steer};

use super::bands::{Slices, each};
use super::state::{Choices, State};

impl State<'_> {
    /// Only what somebody is steered to is stored.
    pub(super) fn design(&self) -> Design {
        let (problem, instance) = (self.problem, self.problem.instance);
        let open = (0..problem.sites.len()).filter(|&site| self.choices.is_open[site]);
        let (mut placement, mut steering) = (problem.unchanged(), Vec::new());
        for site in open.clone() {
            let (router, steers) = (problem.sites[site].router, self.steering_to(site));
            let mut copies: Vec<_> =
                steers.iter().flat_map(|it| &it.objects).map(|it| it.0).collect();
            copies.sort_unstable();
            copies.into_iter().for_each(|object| placement.store(router, object));
            let point = self.point(site).filter(|_| !steers.is_empty());
            point.into_iter().for_each(|point| placement.learn(router, point));
            steering.extend(steers);
        }
        placement.migrate_for_rules(instance, open.map(|site| problem.sites[site].router));
        Design::steered(instance, problem.variant.survive, placement, steering)
    }

    /// The nearest that slices come to a design. A site gets only the bands that it stores whole.
    pub(super) fn choices_of(&self, design: &Design) -> Choices {
        let (sites, placement, clients) =
            (&self.igp.footprints.sites, &design.placement, &self.bands.clients);
        let open: Vec<_> =
            (0..sites.len()).filter(|&site| placement.is_migrated(sites[site])).collect();
        let mut choices = self.idle(&open);
        for (site, curve) in self.curves.iter().enumerate() {
            let own =
                curve.iter().position(|&point| Some(point) == placement.hit_point(sites[site]));
            choices.points[site] = own.unwrap_or(choices.points[site]);
        }
        for (index, client) in clients.iter().enumerate() {
            let (consumer, mut left) =
                (self.igp.footprints.clients[client.position].consumer(), client.asked);
            for steer in design.steering().iter().filter(|steer| Some(steer.consumer) == consumer) {
                let Ok(site) = sites.binary_search(&steer.cache) else { continue };
                let bands = self.bands.kinds[client.kind].bands.iter();
                for band in bands
                    .filter(|band| band.objects.iter().all(|&it| placement.stores(steer.cache, it)))
                {
                    let share_of =
                        |object| steer.objects.binary_search_by_key(object, |it| it.0).ok();
                    let share = band
                        .objects
                        .iter()
                        .find_map(share_of)
                        .map_or(steer.share, |at| steer.objects[at].1);
                    let count = (share * f64::from(band.slices.count_ones())).round() as usize;
                    let taken =
                        each(band.slices & left).take(count).fold(0, |all, slice| all | 1 << slice);
                    choices.steered[site * clients.len() + index] |= taken;
                    left &= !taken;
                }
            }
        }
        choices
    }

    fn steering_to(&self, site: usize) -> Vec<Steer> {
        let (instance, router) = (self.problem.instance, self.problem.sites[site].router);
        let mut steers = BTreeMap::new();
        for (index, client) in self.bands.clients.iter().enumerate() {
            let steered = self.steered(index, site);
            let consumer = self.igp.footprints.clients[client.position].consumer();
            let Some(consumer) = consumer.filter(|_| steered != 0) else { continue };
            let share =
                |of: Slices| f64::from((steered & of).count_ones()) / f64::from(of.count_ones());
            let steer =
                steers.entry(consumer).or_insert_with(|| Steer::of_all(consumer, router, 0.0));
            if self.problem.variant.learns() {
                steer.share = share(Slices::MAX);
            }
            let is_asked = |object: &&_| {
                instance[consumer].demand.binary_search_by_key(*object, |it| it.0).is_ok()
            };
            for band in
                self.bands.kinds[client.kind].bands.iter().filter(|it| it.slices & steered != 0)
            {
                steer.objects.extend(
                    band.objects.iter().filter(is_asked).map(|&it| (it, share(band.slices))),
                );
            }
            steer.objects.sort_by_key(|share| share.0);
        }
        steers.into_values().collect()
    }
}
