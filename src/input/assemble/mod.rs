//! Puts an instance together from what was given, and draws the rest.

mod content;
mod igp;
mod links;
mod logged;
mod rules;
mod units;
mod years;

use std::collections::BTreeMap;

use icnplan_icn::{Arc, Draft, Instance, RouterId};

pub(crate) use self::logged::OtherOrigins;
pub(super) use self::logged::consumer_at;
use super::draw::{self, Dice, Topic};
use super::names::Distinct;
use super::tables::Tables;
use super::topology::Topology;
use super::{Error, Loaded, Scenario};
use crate::text::{amount, counted, option};

const ROUTER_TERMS: &str = "router terms";

/// Applies a scenario's prices, budget and router terms to an instance.
pub(super) fn amend(
    instance: Instance,
    tables: &Tables,
    scenario: &Scenario,
) -> Result<Loaded, Error> {
    let mut given = vec!["the whole instance".to_owned()];
    given.extend(scenario.routers.as_ref().map(|_| ROUTER_TERMS.to_owned()));
    let (mut notes, mut other_origins) = (Vec::new(), None);
    given.extend(tables.is_logged.then(|| "demand from the logs".to_owned()));
    let refusal = instance
        .igp_key()
        .and_then(|key| scenario.refusal_of(&format!("the instance's \"{key}\"")));
    Error::in_options(refusal).into_result()?;
    let instance = if scenario.changes_nothing() {
        instance
    } else {
        let (mut draft, origin) = logged::with_logged_demand(instance, tables);
        other_origins = origin.map(OtherOrigins::At);
        draft.routers.clone_from(&tables.routers);
        draft.migration_cost = scenario.migration_cost.unwrap_or(draft.migration_cost);
        draft.storage_cost = scenario.storage_cost.unwrap_or(draft.storage_cost);
        draft.budget = scenario.budget.map_or(draft.budget, |it| it.money(draft.migration_cost));
        igp::add(&mut draft, tables, scenario, &mut given, &mut notes);
        // A table of modules takes the place of an instance's own.
        draft.modules.retain(|_| tables.modules.is_none());
        units::add(&mut draft, tables, &BTreeMap::new(), &mut given, &mut notes)?;
        adjust(&mut draft, scenario, &mut given, &mut notes);
        years::add(&mut draft, tables, scenario, &mut given, &mut notes)?;
        rules::add(&mut draft, scenario, &mut given)?;
        Instance::new(draft).map_err(|invalid| tables.locate(invalid))?
    };
    notes.extend(units::beaten_models(&instance));
    let positions = vec![None; instance.routers.len()];
    let (name, drawn, alpha, rate_unit, size_unit) = Default::default();
    Ok(Loaded {
        is_igp: scenario.is_igp() || instance.igp_key().is_some(),
        assumed: Vec::new(),
        currency: scenario.currency.clone(),
        is_built_in: false,
        logged: None,
        prefixes: None,
        seed: scenario.seed.unwrap_or(Scenario::DEFAULT_SEED),
        instance,
        name,
        notes,
        given,
        drawn,
        alpha,
        rate_unit,
        size_unit,
        positions,
        other_origins,
    })
}

/// Grows the demand, and prices the upgrades that have no price of their own.
fn adjust(
    draft: &mut Draft,
    scenario: &Scenario,
    given: &mut Vec<String>,
    notes: &mut Vec<String>,
) {
    if let Some(factor) = scenario.growth {
        draft.grow(factor);
        given.push(format!("demand grown {} times", amount(factor)));
    }
    let Some(price) = scenario.upgrade_price else { return };
    let unpriced = |arc: &&mut Arc| arc.capacity.is_finite() && arc.upgrade_price.is_none();
    let mut count = 0;
    for arc in draft.arcs.iter_mut().filter(unpriced) {
        (arc.upgrade_price, count) = (Some(price.money(arc.price)), count + 1);
    }
    match count {
        0 => notes.push(format!(
            "{} changes nothing: no arc has a capacity and lacks an upgrade price",
            option("upgrade_price")
        )),
        _ => given.push(format!("an upgrade price for {}", counted(count, "arc"))),
    }
}

/// Adds content, demand and prices to a topology.
pub(super) fn populate(
    topology: &Topology,
    tables: &Tables,
    scenario: &Scenario,
) -> Result<Loaded, Error> {
    let (draft, names, sites, lengths, notes, given, drawn, other_origins) = Default::default();
    let is_own = scenario.is_igp() && topology.is_own_table(scenario.link_data);
    let mut assembly = Assembly {
        scenario,
        tables,
        is_own,
        draft,
        names,
        sites,
        lengths,
        notes,
        given,
        drawn,
        other_origins,
    };
    let kept = assembly.add_routers(topology);
    assembly.add_links(topology, &kept)?;
    assembly.add_content()?;
    assembly.set_prices()?;
    let Assembly { mut draft, mut notes, mut given, drawn, other_origins, lengths, .. } = assembly;
    igp::add(&mut draft, tables, scenario, &mut given, &mut notes);
    units::add(&mut draft, tables, &lengths, &mut given, &mut notes)?;
    notes.extend(units::beaten_models(&draft));
    adjust(&mut draft, scenario, &mut given, &mut notes);
    years::add(&mut draft, tables, scenario, &mut given, &mut notes)?;
    rules::add(&mut draft, scenario, &mut given)?;
    Ok(Loaded {
        currency: scenario.currency.clone(),
        is_built_in: false,
        is_igp: scenario.is_igp(),
        assumed: tables.assumed.clone(),
        logged: None,
        prefixes: None,
        seed: scenario.seed.unwrap_or(Scenario::DEFAULT_SEED),
        instance: Instance::new(draft).map_err(|invalid| tables.locate(invalid))?,
        name: String::new(),
        notes,
        given,
        drawn,
        alpha: tables.demand.is_none().then(|| scenario.alpha.unwrap_or(draw::ALPHA)),
        other_origins,
        rate_unit: Some("Gbit/s"),
        size_unit: tables.has_sizes_in_bytes().then_some("GB"),
        positions: topology.positions().zip(kept).filter_map(|(at, id)| id.map(|_| at)).collect(),
    })
}

struct Assembly<'a> {
    scenario: &'a Scenario,
    tables: &'a Tables,
    /// Whether it is an operator's own network under an IGP, which takes nothing from the paper.
    is_own: bool,
    draft: Draft,
    names: Distinct,
    /// The routers that a drawn producer or consumer may be attached to.
    sites: Vec<RouterId>,
    /// In km, where the links' table has them.
    lengths: BTreeMap<units::Link, f64>,
    notes: Vec<String>,
    given: Vec<String>,
    drawn: Vec<String>,
    other_origins: Option<OtherOrigins>,
}

impl Assembly<'_> {
    /// Returns what became of each of the topology's routers.
    ///
    /// Drawing needs a connected network, so the other parts are dropped. Where a table places
    /// demand or origins all routers stay, with the positions by which the table knows them.
    fn add_routers(&mut self, topology: &Topology) -> Vec<Option<RouterId>> {
        let in_use = self.tables.routers_in_use();
        let mut kept = Vec::new();
        for (router, in_largest) in self.tables.routers.iter().zip(topology.largest_part(&in_use)) {
            let id =
                (in_largest || !in_use.is_empty()).then(|| self.draft.add_router(router.clone()));
            self.names.claim(&router.id);
            self.sites.extend(id.filter(|_| in_largest));
            kept.push(id);
        }
        if self.sites.len() < kept.len() && self.draws_access() {
            let (parts, sites, all) = (topology.components(), self.sites.len(), kept.len());
            let outcome = match in_use.as_slice() {
                [] => "planning the largest",
                _ => "drawing on the largest that the table uses",
            };
            let size = format!("with {sites} of {all} routers");
            self.notes
                .push(format!("the network is in {parts} disconnected parts; {outcome}, {size}"));
        }
        self.given.push("topology".to_owned());
        self.given.extend(self.scenario.routers.as_ref().map(|_| ROUTER_TERMS.to_owned()));
        kept
    }

    fn set_prices(&mut self) -> Result<(), Error> {
        if self.is_own {
            return self.set_own_prices();
        }
        let Self { draft, scenario, .. } = self;
        draft.migration_cost = scenario.migration_cost.unwrap_or(draw::MIGRATION_COST);
        let per_object = draft.migration_cost / draft.objects.len() as f64;
        draft.storage_cost = scenario.storage_cost.unwrap_or(per_object);
        draft.budget = scenario.budget.unwrap_or(draw::BUDGET).money(draft.migration_cost);
        let is_any_priced = draft.routers.iter().any(|router| router.migration_cost.is_some());
        if is_any_priced && scenario.migration_cost.is_none() {
            self.note_paper_prices();
        }
        Ok(())
    }

    fn set_own_prices(&mut self) -> Result<(), Error> {
        let (unpriced, Self { draft, scenario, notes, tables, .. }) =
            (self.unpriced_routers(), self);
        (draft.migration_cost, draft.storage_cost) =
            (scenario.migration_cost.unwrap_or(0.0), scenario.storage_cost.unwrap_or(0.0));
        draft.budget = scenario.budget.map_or(f64::INFINITY, |it| it.money(draft.migration_cost));
        if unpriced > 0
            && scenario.migration_cost.or(scenario.storage_cost).is_none()
            && tables.appliances.is_none()
        {
            let [site, storage] = ["migration_cost", "storage_cost"].map(option);
            notes.push(format!("caches have no price, so they are free; set {site} and {storage}"));
        }
        let is_multiple = scenario.budget.is_some_and(|it| it.money(1.0) != it.money(0.0));
        let complaint = || {
            format!(
                "{} is a multiple of the migration cost, but there is no {}",
                option("budget"),
                option("migration_cost")
            )
        };
        Error::in_options((is_multiple && scenario.migration_cost.is_none()).then(complaint))
            .into_result()
    }

    /// Beside an operator's own prices, names each that still follows from the paper's.
    fn note_paper_prices(&mut self) {
        let (unpriced, Self { draft, scenario, notes, .. }) = (self.unpriced_routers(), self);
        let mut note = |lacking: &str, taken: String, key| {
            notes.push(format!("no {lacking}: taken as {taken}; set {}", option(key)));
        };
        if unpriced > 0 {
            let lacking = format!("migration cost for {}", counted(unpriced, "router"));
            let taken = format!("the paper's {}", amount(draft.migration_cost));
            note(&lacking, taken, "migration_cost");
        }
        if scenario.storage_cost.is_none() {
            note("storage cost", amount(draft.storage_cost), "storage_cost");
        }
        // Only a budget in money is the same whatever a migration costs.
        if scenario.budget.is_none_or(|it| it.money(0.0) != draft.budget) {
            note("budget in money", amount(draft.budget), "budget");
        }
    }

    /// How many routers may migrate, and have no price of their own.
    fn unpriced_routers(&self) -> usize {
        let open = self.draft.routers.iter().filter(|it| it.migration.is_paid_for());
        open.filter(|router| router.migration_cost.is_none()).count()
    }

    /// Whether any producer or consumer is drawn, and with it an access link.
    fn draws_access(&self) -> bool {
        self.tables.demand.is_none() || self.tables.catalog.is_none()
    }

    fn capacity(&self) -> f64 {
        self.scenario.capacity.unwrap_or(draw::CAPACITY)
    }

    fn access_capacity(&self) -> f64 {
        self.scenario.access_capacity.unwrap_or(self.capacity())
    }

    fn dice(&self, topic: Topic) -> Dice {
        Dice::new(self.scenario.seed.unwrap_or(Scenario::DEFAULT_SEED), topic)
    }
}
