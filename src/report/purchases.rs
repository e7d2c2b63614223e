//! The bill of materials: each thing that a plan buys, and the case that needs it.

use icnplan_icn::internal::{Case, Simulation};
use icnplan_icn::{ArcId, Instance, Plan, RouterId};
use serde::Serialize;

use super::findings::Findings;
use super::links::{added, arcs_by_ends};
use super::survival::name_of_case;
use crate::text::{in_case, measured, percent};

/// In GB.
const TERABYTE: f64 = 1e3;

/// One line of it. All of them add up to what the plan spends.
#[derive(Clone, Serialize)]
pub(super) struct Purchase {
    pub(super) year: Option<u32>,
    /// `module`, `upgrade`, `site`, `appliance` or `storage`.
    pub(super) kind: &'static str,
    /// A router's id, or those of a link's ends.
    pub(super) place: String,
    pub(super) item: String,
    pub(super) count: f64,
    /// Of one.
    pub(super) price: f64,
    pub(super) cost: f64,
    #[serde(flatten)]
    pub(super) need: Need,
}

/// When a link or a cache is fullest.
#[derive(Clone, Serialize)]
pub(super) struct Need {
    pub(super) case: String,
    pub(super) load: f64,
    /// With all that is bought there. A cache with no serving limit has none.
    pub(super) capacity: Option<f64>,
    /// All that in a few words.
    pub(super) why: String,
}

impl Findings<'_> {
    /// Sites first, and then links. It is empty unless traffic follows an IGP.
    pub(super) fn purchases(&self) -> Vec<Purchase> {
        let mut lines = if self.words.is_igp {
            [self.for_sites(), self.for_links()]
        } else {
            Default::default()
        };
        lines.iter_mut().for_each(|lines| {
            lines.retain(|line| line.cost > 0.0 || matches!(line.kind, "module" | "appliance"))
        });
        lines.into_iter().flatten().map(|line| Purchase { year: self.plan.year, ..line }).collect()
    }

    /// Whether its catalogue has any whole units.
    pub(super) fn has_units(&self) -> bool {
        !self.instance().modules.is_empty() || !self.instance().appliances.is_empty()
    }

    fn for_sites(&self) -> Vec<Purchase> {
        let (instance, placement, mut lines) =
            (self.instance(), &self.design.placement, Vec::new());
        let (Some(units), busiest) = (self.design.units(), self.busiest_demands()) else {
            return lines;
        };
        let (storage, unit) = self.storage_item();
        for router in placement.migrated() {
            let stored = placement.storage(instance, router);
            let need = self.need_of_site(
                router,
                &units.appliances[router.index()],
                stored,
                busiest[router.index()],
            );
            let mut buy = |kind, item: &str, count, price| {
                lines.push(Purchase::new(
                    kind,
                    instance[router].id.clone(),
                    item,
                    [count, price],
                    &need,
                ))
            };
            buy("site", "site", 1.0, instance.migration_price(router));
            for (model, count) in instance
                .appliances
                .iter()
                .zip(units.bought_at(instance, router))
                .filter(|it| it.1 > 0)
            {
                buy("appliance", &model.id, count as f64, model.price);
            }
            let paid = self.design.paid_storage(instance, router);
            buy("storage", &storage, paid / unit, instance.storage_cost * unit);
        }
        lines
    }

    /// What storage is bought as, and the size of one. The library decides, which is the same each year.
    fn storage_item(&self) -> (String, f64) {
        let library: f64 = self.instance().objects.iter().map(|object| object.size).sum();
        match self.loaded.size_unit {
            Some(_) if library >= TERABYTE => ("storage, per TB".to_owned(), TERABYTE),
            Some(unit) => (format!("storage, per {unit}"), 1.0),
            None => ("storage".to_owned(), 1.0),
        }
    }

    /// By router: the case in which it serves most, and that rate. A failure adds to no cache's load.
    fn busiest_demands(&self) -> Vec<(Case, f64)> {
        let mut busiest = vec![(Case::default(), 0.0); self.instance().routers.len()];
        for outcome in
            Simulation::new(self.instance(), &self.design.placement, self.design.steering())
                .under(None)
        {
            for (most, &served) in
                busiest.iter_mut().zip(&outcome.supplies).filter(|(most, served)| **served > most.1)
            {
                *most = (outcome.case, served);
            }
        }
        busiest
    }

    fn need_of_site(
        &self,
        router: RouterId,
        counts: &[u64],
        stored: f64,
        (case, load): (Case, f64),
    ) -> Need {
        let instance = self.instance();
        let [room, rate] =
            [instance.total_of(counts, |it| it.storage), instance.total_of(counts, |it| it.rate)]
                .map(|it| Some(it).filter(|&it| it > 0.0));
        let capacity = rate.into_iter().chain(instance[router].max_rate).reduce(f64::min);
        let serves = measured(load, self.loaded.rate_unit)
            + &capacity
                .filter(|&it| it > 0.0)
                .map(|it| format!(" ({} full)", percent(load / it)))
                .unwrap_or_default();
        let stores = self.words.size(stored)
            + &room.map(|it| format!(" ({} full)", percent(stored / it))).unwrap_or_default();
        let peak = when(instance, case);
        Need {
            case: name_of_case(instance, case),
            load,
            capacity,
            why: format!("serves {serves}{peak}, and stores {stores}"),
        }
    }

    fn for_links(&self) -> Vec<Purchase> {
        let (instance, added) = (self.instance(), added(self.instance(), Some(self.plan)));
        let arcs = arcs_by_ends(instance);
        let need = |arc: ArcId| {
            let ((case, load), capacity) =
                (self.worst_cases()[arc.index()], instance[arc].capacity + added[arc.index()]);
            let [rate, had] =
                [load, instance[arc].capacity].map(|it| measured(it, self.loaded.rate_unit));
            let why = format!(
                "carries {rate} ({} full){}; it has {had} today",
                percent(load / capacity),
                when(instance, case)
            );
            Need { case: name_of_case(instance, case), load, capacity: Some(capacity), why }
        };
        let Plan { modules, upgrades, .. } = self.plan;
        let modules = modules.iter().filter_map(|order| {
            let [one, other] = order.link.each_ref().map(String::as_str);
            let needs = [(one, other), (other, one)]
                .into_iter()
                .filter_map(|ends| arcs.get(&ends))
                .map(|&arc| need(arc));
            let fullness = |it: &Need| it.load / it.capacity.unwrap_or(f64::INFINITY);
            let need = needs.max_by(|one, other| fullness(one).total_cmp(&fullness(other)))?;
            let item = format!("module of {}", measured(order.capacity, self.loaded.rate_unit));
            Some(Purchase::new(
                "module",
                format!("{one} - {other}"),
                &item,
                [order.count as f64, order.price],
                &need,
            ))
        });
        let upgrades = upgrades.iter().filter_map(|it| {
            let (arc, place) =
                (*arcs.get(&(&*it.from, &*it.to))?, format!("{} -> {}", it.from, it.to));
            let item = self
                .loaded
                .rate_unit
                .map_or("capacity".to_owned(), |unit| format!("capacity, per {unit}"));
            Some(Purchase::new(
                "upgrade",
                place,
                &item,
                [it.amount, instance[arc].upgrade_price?],
                &need(arc),
            ))
        });
        modules.chain(upgrades).collect()
    }
}

impl Purchase {
    fn new(
        kind: &'static str,
        place: String,
        item: &str,
        [count, price]: [f64; 2],
        need: &Need,
    ) -> Self {
        Self {
            year: None,
            kind,
            place,
            item: item.to_owned(),
            count,
            price,
            cost: count * price,
            need: need.clone(),
        }
    }
}

pub(super) fn when(instance: &Instance, case: Case) -> String {
    let (peak, failed) = case.named(instance);
    in_case(peak.as_deref(), failed.as_ref())
}
