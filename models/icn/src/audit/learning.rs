//! Audits the sizes of caches that learn, and the shares that are steered to them.

use super::purchases::Purchases;
use super::{Audit, Rule, agree, within};
use crate::{Contents, CurveSource, HitPoint, RouterId, Steering};

impl Audit<'_> {
    pub(super) fn sizes(&mut self, bought: &mut Purchases) {
        let plan = self.plan;
        if plan.contents != Contents::Lru {
            return self.spare_storage(bought);
        } else if let Some((name, _)) = plan.caches.iter().find(|it| !it.1.is_empty()) {
            self.fault(
                Rule::Terms,
                format_args!("{name:?} has copies, but the plan's caches learn"),
            );
        }
        for &(ref name, size) in &plan.storage {
            let Some(router) = self.router(name) else { continue };
            if !bought.migrated.contains(&router) && size != 0.0 {
                self.fault(Rule::Terms, format_args!("{name:?} has a cache but is not migrated"));
            }
            match self.curve(router).iter().find(|it| agree(it.storage, size)) {
                _ if size == 0.0 => {}
                None => self.fault(
                    Rule::Terms,
                    format_args!(
                        "{name:?} has a storage of {size}, which is no point of its hit curve"
                    ),
                ),
                Some(&HitPoint { hit_ratio, .. }) if !(0.0..=1.0).contains(&hit_ratio) => {
                    self.fault(
                        Rule::Terms,
                        format_args!("{name:?} has a hit ratio of {hit_ratio}"),
                    );
                }
                Some(&HitPoint { hit_ratio, .. }) => {
                    if bought.miss_ratios.insert(router, 1.0 - hit_ratio).is_some() {
                        self.fault(Rule::Names, format_args!("{name:?} has two caches"));
                    }
                }
            }
            self.storage(router, size, bought);
        }
    }

    /// Where contents are planned, a router may have paid for more than its copies take.
    fn spare_storage(&mut self, bought: &mut Purchases) {
        for &(ref name, size) in &self.plan.storage {
            let Some(router) = self.router(name) else { continue };
            let stored = bought.storage.get(&router).copied().unwrap_or(0.0);
            if !within(stored, size) {
                let message = format_args!("{name:?} stores {stored}, and has a storage of {size}");
                self.fault(Rule::Terms, message);
            } else if size > 0.0 && !bought.migrated.contains(&router) {
                self.fault(Rule::Terms, format_args!("{name:?} has a storage but is not migrated"));
            } else if size > stored {
                self.storage(router, size, bought);
            }
        }
    }

    /// The share of all of a consumer's cacheable demand that an entry steers.
    pub(super) fn share(&mut self, entry: &Steering, cache: RouterId, bought: &Purchases) -> f64 {
        let (who, to, share) = (&entry.consumer, &entry.cache, entry.share.unwrap_or(0.0));
        let steered = format_args!("{who:?} is steered to {to:?} with a share of {share}");
        if !(0.0..f64::INFINITY).contains(&share) {
            self.fault(Rule::Demand, steered);
        } else if share > 0.0 && !bought.miss_ratios.contains_key(&cache) {
            self.fault(Rule::Source, format_args!("{steered}, but no cache learns there"));
        } else {
            return share;
        }
        0.0
    }
}

impl<'a> Audit<'a> {
    /// What was measured from logs is in the plan alone, unless the instance has it too.
    fn curve(&self, router: RouterId) -> &'a [HitPoint] {
        let (instance, plan) = (self.instance, self.plan);
        if plan.curve_source != Some(CurveSource::Measured) || instance.has_hit_curves() {
            return instance.hit_curve_at(router);
        }
        plan.hit_curves.iter().find(|it| it.0 == instance[router].id).map_or(&[], |it| &it.1)
    }
}
