//! The design that a steering of slices stands for.

use std::collections::BTreeMap;

use icnplan_icn::{Design, Steer};

use super::bands::Slices;
use super::state::State;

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
