//! Adds the objects, their producers and their consumers, from tables or as in the paper.

use icnplan_icn::{Arc, Consumer, Object, Producer};

use super::{Assembly, OtherOrigins};
use crate::input::draw::{self, Topic};
use crate::input::tables::{Catalog, Demand};
use crate::input::{Error, Scenario, limits};
use crate::text::{amount, counted, measured, option, printable, quoted};

impl Assembly<'_> {
    pub(super) fn add_content(&mut self) -> Result<(), Error> {
        let (scenario, tables) = (self.scenario, self.tables);
        if self.is_own && self.draws_access() {
            let [demand, log, origin, catalog] = ["demand", "log", "origin", "catalog"].map(option);
            return Err(Error::in_options([match tables.demand {
                None => format!(
                    "there is no demand; give {demand} or {log}, or give the routers a column \"rate\""
                ),
                Some(_) => format!(
                    "it is not known where content enters the network; give {origin} or {catalog}"
                ),
            }]));
        }
        let objects =
            tables.objects().map(<[_]>::len).or(scenario.objects).unwrap_or(draw::OBJECTS);
        let producers = scenario.producers.unwrap_or(draw::PRODUCERS);
        let consumers = scenario.consumers.unwrap_or(draw::CONSUMERS);
        let drawn_demands =
            if tables.demand.is_some() { 0 } else { consumers.saturating_mul(objects) };
        let within = [
            limits::OBJECTS.check(objects),
            limits::PRODUCERS.check(producers),
            limits::CONSUMERS.check(consumers),
            limits::DEMANDS.check(drawn_demands),
        ];
        Error::in_options(within.into_iter().filter_map(Result::err)).into_result()?;

        let classes = || (1..=objects).map(|rank| Object::new(format!("o{rank}"))).collect();
        self.draft.objects = tables.objects().map_or_else(classes, <[_]>::to_vec);
        match &tables.catalog {
            Some(catalog) => self.add_producers(catalog),
            None => self.draw_producers(producers),
        }
        match &tables.demand {
            Some(demand) => self.add_consumers(demand),
            None => self.draw_consumers(consumers),
        }
        Ok(())
    }

    fn add_producers(&mut self, catalog: &Catalog) {
        let Self { draft, names, given, tables, other_origins, .. } = self;
        for (router, objects) in catalog.origins() {
            let name = names.claim(&format!("P-{}", draft[router].id));
            let producer = draft.add_producer(Producer::new(name, objects.iter().copied()));
            draft.add_arc(Arc::new(producer, router, f64::INFINITY, 0.0));
            if tables.origins == [router] {
                *other_origins = Some(OtherOrigins::At(producer));
            }
        }
        given.push(match tables.assumed.is_empty() {
            true => format!("catalog of {}", counted(draft.objects.len(), "object")),
            false => counted(draft.producers.len(), "origin"),
        });
        self.note_missing_sizes(catalog);
    }

    /// A log gives the size of every object that is in demand.
    fn note_missing_sizes(&mut self, catalog: &Catalog) {
        let mut lacking = catalog.without_size().filter(|_| !self.tables.is_logged);
        if let Some(first) = lacking.next() {
            let (name, size) = (printable(&first.id), first.size);
            let (count, all) = (amount((1 + lacking.count()) as f64), catalog.objects.len());
            self.notes.push(format!(
                "no size for {count} of {}, such as {}: taken as {}",
                counted(all, "object"),
                quoted(&name),
                measured(size, self.tables.has_sizes_in_bytes().then_some("GB")),
            ));
        }
    }

    fn add_consumers(&mut self, demand: &Demand) {
        let Self { draft, names, given, .. } = self;
        for (router, rates) in demand.consumers() {
            let name = names.claim(&format!("C-{}", draft[router].id));
            let consumer = draft.add_consumer(Consumer::new(name, rates));
            draft.add_arc(Arc::new(router, consumer, f64::INFINITY, 0.0));
        }
        given.push(format!("demand at {}", counted(draft.consumers.len(), "router")));
    }

    /// Each object has one of them for its origin.
    fn draw_producers(&mut self, count: usize) {
        let (mut origins, mut dice) = (self.dice(Topic::Origins), self.dice(Topic::Producers));
        let capacity = self.access_capacity();
        let seed = self.scenario.seed.unwrap_or(Scenario::DEFAULT_SEED);
        self.other_origins = self.tables.is_logged.then_some(OtherOrigins::Drawn { seed, count });
        let Self { draft, names, sites, drawn, other_origins, .. } = self;
        let mut published = vec![Vec::new(); count];
        for object in draft.object_ids() {
            let by_name = other_origins.map(|origins| origins.of(&draft[object].id).index());
            published[by_name.unwrap_or_else(|| origins.below(count))].push(object);
        }
        for (number, objects) in (1..).zip(published) {
            let name = names.claim(&format!("P{number}"));
            let producer = draft.add_producer(Producer::new(name, objects));
            let router = sites[dice.below(sites.len())];
            draft.add_arc(Arc::new(producer, router, capacity, dice.price()));
        }
        drawn.push(counted(count, "producer"));
    }

    /// Each asks for 1 Gbit/s in all, shared among the objects by popularity.
    fn draw_consumers(&mut self, count: usize) {
        let alpha = self.scenario.alpha.unwrap_or(draw::ALPHA);
        let (mut dice, capacity) = (self.dice(Topic::Consumers), self.access_capacity());
        let Self { draft, names, sites, drawn, .. } = self;
        let shares = draw::class_shares(draft.objects.len(), alpha);
        let rates: Vec<_> = draft.object_ids().zip(shares).collect();
        for number in 1..=count {
            let name = names.claim(&format!("C{number}"));
            let consumer = draft.add_consumer(Consumer::new(name, rates.iter().copied()));
            let router = sites[dice.below(sites.len())];
            draft.add_arc(Arc::new(router, consumer, capacity, dice.price()));
        }
        drawn.push(counted(count, "consumer"));
        drawn.push(format!("Zipf {alpha} demand for {}", counted(rates.len(), "object")));
    }
}
