//! Puts an instance together from what was given, and draws the rest.

use icnplan_icn::{Arc, Consumer, Draft, Instance, Object, ObjectId, Producer, RouterId};

use super::draw::{self, Dice, Topic};
use super::names::Distinct;
use super::tables::{Catalog, Demand, Tables};
use super::topology::{LinkChoice, Topology};
use super::{Error, Loaded, Scenario, limits};
use crate::text::{amount, counted};

/// Applies a scenario's prices, budget and router terms to an instance.
pub(super) fn amend(
    instance: Instance,
    tables: &Tables,
    scenario: &Scenario,
) -> Result<Loaded, Error> {
    let mut given = vec!["the whole instance".to_owned()];
    given.extend(scenario.routers.as_ref().map(|_| "router terms".to_owned()));
    let unchanged = Scenario { seed: scenario.seed, ..Scenario::default() } == *scenario;
    let instance = if unchanged {
        instance
    } else {
        let mut draft = instance.into_draft();
        draft.routers.clone_from(&tables.routers);
        draft.migration_cost = scenario.migration_cost.unwrap_or(draft.migration_cost);
        draft.storage_cost = scenario.storage_cost.unwrap_or(draft.storage_cost);
        draft.budget = scenario.budget.map_or(draft.budget, |it| it.money(draft.migration_cost));
        Instance::new(draft).map_err(|invalid| tables.locate(invalid))?
    };
    let positions = vec![None; instance.routers.len()];
    let (name, notes, drawn) = Default::default();
    Ok(Loaded { instance, name, notes, given, drawn, alpha: None, positions })
}

/// Adds content, demand and prices to a topology.
pub(super) fn populate(
    topology: &Topology,
    tables: &Tables,
    scenario: &Scenario,
) -> Result<Loaded, Error> {
    check_size(tables, scenario).map_err(|message| Error::in_options([message]))?;
    let mut assembly = Assembly { scenario, parts: Parts::default() };
    let kept = assembly.routers(topology, tables);
    assembly.links(topology, &kept, tables)?;
    assembly.objects(tables);
    match &tables.catalog {
        Some(catalog) => assembly.given_producers(catalog),
        None => assembly.drawn_producers(),
    }
    match &tables.demand {
        Some(demand) => assembly.given_consumers(demand),
        None => assembly.drawn_consumers(),
    }
    assembly.money();
    let positions = topology.positions().zip(kept).filter_map(|(at, id)| id.map(|_| at)).collect();
    let Parts { draft, notes, given, drawn, alpha, .. } = assembly.parts;
    let instance = Instance::new(draft).map_err(|invalid| tables.locate(invalid))?;
    Ok(Loaded { instance, name: String::new(), notes, given, drawn, alpha, positions })
}

fn check_size(tables: &Tables, scenario: &Scenario) -> Result<(), String> {
    let objects = tables.objects().map_or(scenario.objects.unwrap_or(draw::OBJECTS), <[_]>::len);
    let consumers = scenario.consumers.unwrap_or(draw::CONSUMERS);
    limits::OBJECTS.check(objects)?;
    limits::CONSUMERS.check(consumers)?;
    limits::PRODUCERS.check(scenario.producers.unwrap_or(draw::PRODUCERS))?;
    limits::DEMANDS.check(if tables.demand.is_some() {
        0
    } else {
        consumers.saturating_mul(objects)
    })
}

struct Assembly<'a> {
    scenario: &'a Scenario,
    parts: Parts,
}

#[derive(Default)]
struct Parts {
    draft: Draft,
    names: Distinct,
    /// The routers that a drawn producer or consumer may be attached to.
    sites: Vec<RouterId>,
    notes: Vec<String>,
    given: Vec<String>,
    drawn: Vec<String>,
    alpha: Option<f64>,
}

impl Assembly<'_> {
    /// Adds the routers, and returns what became of each of the topology's.
    ///
    /// Drawing needs a connected network: the largest part, or the largest that the tables use.
    /// The rest is dropped unless a table is there to refer to it, in which case routers keep
    /// their positions.
    fn routers(&mut self, topology: &Topology, tables: &Tables) -> Vec<Option<RouterId>> {
        let in_use = tables.routers_in_use();
        let connected = topology.largest_part(&in_use);
        let parts = &mut self.parts;
        let kept = tables.routers.iter().zip(&connected).map(|(router, &connected)| {
            let id =
                (connected || !in_use.is_empty()).then(|| parts.draft.add_router(router.clone()));
            parts.names.claim(&router.id);
            parts.sites.extend(id.filter(|_| connected));
            id
        });
        let kept: Vec<_> = kept.collect();
        if parts.sites.len() < kept.len() && (tables.demand.is_none() || tables.catalog.is_none()) {
            let (count, sites, all) = (topology.components(), parts.sites.len(), kept.len());
            let outcome = match in_use.as_slice() {
                [] => "planning the largest",
                _ => "drawing on the largest that the table uses",
            };
            parts.notes.push(format!(
                "the network is in {count} disconnected parts; {outcome}, with {sites} of {all} routers"
            ));
        }
        parts.given.push("topology".to_owned());
        parts.given.extend(self.scenario.routers.as_ref().map(|_| "router terms".to_owned()));
        kept
    }

    fn links(
        &mut self,
        topology: &Topology,
        kept: &[Option<RouterId>],
        tables: &Tables,
    ) -> Result<(), Error> {
        let choice = topology.choose(self.scenario.link_data)?;
        let (mut dice, capacity) = (self.dice(Topic::LinkPrices), self.capacity());
        let (mut links, mut speeds, mut costs) = (0, 0, Vec::new());
        for (ends, link) in topology.links() {
            let drawn_price = dice.price();
            let [Some(a), Some(b)] = ends.map(|end| kept[end]) else { continue };
            let [forward, backward] = link.map(|terms| choice.apply(terms));
            for (from, to, terms) in [(a, b, forward), (b, a, backward)] {
                let price = terms.price.unwrap_or(drawn_price);
                self.parts.draft.add_arc(Arc::new(
                    from,
                    to,
                    terms.capacity.unwrap_or(capacity),
                    price,
                ));
            }
            links += 1;
            speeds += usize::from(forward.capacity.is_some());
            costs.extend(forward.price);
        }
        let access_is_drawn = tables.demand.is_none() || tables.catalog.is_none();
        if self.scenario.capacity.is_some() && speeds == links && !access_is_drawn {
            let message = "--capacity cannot be used here: every link has a capacity of its own";
            return Err(Error::in_options([message.to_owned()]));
        }
        self.credit_links(choice, links, speeds, costs.len());
        self.warn_of_scale(&costs);
        Ok(())
    }

    fn credit_links(&mut self, choice: LinkChoice, links: usize, speeds: usize, costs: usize) {
        let capacity = match self.capacity() {
            f64::INFINITY => "no limit".to_owned(),
            capacity => format!("{} Gbit/s", amount(capacity)),
        };
        let Parts { given, drawn, notes, .. } = &mut self.parts;
        let of_all = |count| format!("{} of {}", amount(count as f64), counted(links, "link"));
        match speeds {
            0 if self.scenario.capacity.is_some() => given.push(format!("capacity ({capacity})")),
            0 => drawn.push(format!("capacity ({capacity})")),
            _ if speeds == links => given.push("link capacities".to_owned()),
            _ => given.push(format!("capacities of {}", of_all(speeds))),
        }
        match costs {
            0 => drawn.push("link prices".to_owned()),
            _ if costs == links => given.push("link prices".to_owned()),
            _ => {
                given.push(format!("prices of {}", of_all(costs)));
                drawn.push("the other link prices".to_owned());
            }
        }
        if choice.speeds && speeds < links {
            notes.push(format!("no capacity for {}: taken as {capacity}", of_all(links - speeds)));
        }
        if choice.costs && costs < links {
            notes.push(format!("no price for {}: drawn as in the paper", of_all(links - costs)));
        }
    }

    /// A routing metric beside the paper's migration cost makes a plan in which nothing migrates.
    fn warn_of_scale(&mut self, costs: &[f64]) {
        let mean = costs.iter().sum::<f64>() / costs.len() as f64;
        let comparable = draw::PRICES.start / 100.0..draw::PRICES.end * 100.0;
        if !costs.is_empty()
            && !comparable.contains(&mean)
            && self.scenario.migration_cost.is_none()
        {
            self.parts.notes.push(format!(
                "link prices average {}, but a migration costs the paper's {}; set --migration-cost",
                amount(mean),
                amount(draw::MIGRATION_COST),
            ));
        }
    }

    fn objects(&mut self, tables: &Tables) {
        let count = self.scenario.objects.unwrap_or(draw::OBJECTS);
        let classes = || (1..=count).map(|rank| Object::new(format!("o{rank}"))).collect();
        self.parts.draft.objects = tables.objects().map_or_else(classes, <[_]>::to_vec);
    }

    fn given_producers(&mut self, catalog: &Catalog) {
        let Parts { draft, names, given, .. } = &mut self.parts;
        for (router, objects) in catalog.origins() {
            let name = names.claim(&format!("P-{}", draft[router].id));
            let producer = draft.add_producer(Producer::new(name, objects.iter().copied()));
            draft.add_arc(Arc::new(producer, router, f64::INFINITY, 0.0));
        }
        given.push(format!("catalog of {}", counted(draft.objects.len(), "object")));
    }

    fn drawn_producers(&mut self) {
        let count = self.scenario.producers.unwrap_or(draw::PRODUCERS);
        let (mut origins, mut dice) = (self.dice(Topic::Origins), self.dice(Topic::Producers));
        let capacity = self.capacity();
        let Parts { draft, names, sites, drawn, .. } = &mut self.parts;
        let mut published = vec![Vec::new(); count];
        draft.object_ids().for_each(|object| published[origins.below(count)].push(object));
        for (number, objects) in (1..).zip(published) {
            let name = names.claim(&format!("P{number}"));
            let producer = draft.add_producer(Producer::new(name, objects));
            draft.add_arc(Arc::new(
                producer,
                sites[dice.below(sites.len())],
                capacity,
                dice.price(),
            ));
        }
        drawn.push(counted(count, "producer"));
    }

    fn given_consumers(&mut self, demand: &Demand) {
        let Parts { draft, names, given, .. } = &mut self.parts;
        for (router, rates) in demand.consumers() {
            let name = names.claim(&format!("C-{}", draft[router].id));
            let consumer = draft.add_consumer(Consumer::new(name, rates));
            draft.add_arc(Arc::new(router, consumer, f64::INFINITY, 0.0));
        }
        given.push(format!("demand at {}", counted(draft.consumers.len(), "router")));
    }

    /// Each asks for 1 Gbit/s in all, shared among the objects by popularity.
    fn drawn_consumers(&mut self) {
        let count = self.scenario.consumers.unwrap_or(draw::CONSUMERS);
        let exponent = self.scenario.alpha.unwrap_or(draw::ALPHA);
        let (mut dice, capacity) = (self.dice(Topic::Consumers), self.capacity());
        let Parts { draft, names, sites, drawn, alpha, .. } = &mut self.parts;
        let shares = draw::class_shares(draft.objects.len(), exponent);
        let rates: Vec<(ObjectId, f64)> = draft.object_ids().zip(shares).collect();
        for number in 1..=count {
            let name = names.claim(&format!("C{number}"));
            let consumer = draft.add_consumer(Consumer::new(name, rates.iter().copied()));
            draft.add_arc(Arc::new(
                sites[dice.below(sites.len())],
                consumer,
                capacity,
                dice.price(),
            ));
        }
        *alpha = Some(exponent);
        drawn.push(counted(count, "consumer"));
        drawn.push(format!("Zipf {exponent} demand for {}", counted(rates.len(), "object")));
    }

    fn money(&mut self) {
        let (draft, scenario) = (&mut self.parts.draft, self.scenario);
        draft.migration_cost = scenario.migration_cost.unwrap_or(draw::MIGRATION_COST);
        let spread = draft.migration_cost / draft.objects.len() as f64;
        draft.storage_cost = scenario.storage_cost.unwrap_or(spread);
        draft.budget = scenario.budget.unwrap_or(draw::BUDGET).money(draft.migration_cost);
    }

    fn capacity(&self) -> f64 {
        self.scenario.capacity.unwrap_or(draw::CAPACITY)
    }

    fn dice(&self, topic: Topic) -> Dice {
        Dice::new(self.scenario.seed.unwrap_or(Scenario::DEFAULT_SEED), topic)
    }
}
