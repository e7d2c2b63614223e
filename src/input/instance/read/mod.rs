//! Reads an instance file, and reports each of its mistakes at its line.

mod igp;
mod units;

use std::borrow::Cow;
use std::fmt::Display;
use std::path::Path;

use icnplan_icn::{
    Arc, Consumer, Draft, Instance, Node, Object, ObjectId, Place, Producer, Router, RouterId,
    SiteRule,
};

use super::VERSION;
use crate::input::error::{Error, Findings};
use crate::input::json::{self, Document, Members, Shape, Value};
use crate::input::limits::{self, Limit};
use crate::input::names::Names;
use crate::input::risks::Risks;
use crate::input::{quantity, tables};
use crate::text::{quoted, shortened};

const INSTANCE: Shape<18> = Shape {
    what: "the instance",
    keys: [
        "version",
        "objects",
        "routers",
        "producers",
        "consumers",
        "arcs",
        "costs",
        "budget",
        "sizes",
        "rules",
        "modules",
        "appliances",
        "traffic",
        "peaks",
        "max_load",
        "uncacheable",
        "hit_curve",
        "horizon",
    ],
    required: 7,
};
const ROUTER: Shape<11> = Shape {
    what: "a router",
    keys: [
        "id",
        "label",
        "lat",
        "lon",
        "migration",
        "migration_cost",
        "max_storage",
        "max_rate",
        "rack_units",
        "installed",
        "hit_curve",
    ],
    required: 1,
};
const PRODUCER: Shape<2> = Shape { what: "a producer", keys: ["id", "publishes"], required: 2 };
const CONSUMER: Shape<3> =
    Shape { what: "a consumer", keys: ["id", "demand", "yearly_growth"], required: 2 };
const ARC: Shape<7> = Shape {
    what: "an arc",
    keys: ["from", "to", "price", "capacity", "upgrade_price", "metric", "risks"],
    required: 3,
};
const RULE: Shape<3> =
    Shape { what: "a rule", keys: ["routers", "at_least", "at_most"], required: 0 };
const COSTS: Shape<2> = Shape { what: "\"costs\"", keys: ["migration", "storage"], required: 2 };

/// Reads an instance file as it stands. [`load`](crate::input::load) also takes topologies.
pub fn read_instance(path: impl AsRef<Path>) -> Result<Instance, Error> {
    let mut found = Findings::new(path.as_ref());
    let text = found.read()?;
    let document = Document::parse(&text, &mut found)?;
    from_json(document.root(), &mut found)
}

pub(in crate::input) fn from_json(
    root: Value<'_>,
    found: &mut Findings,
) -> Result<Instance, Error> {
    let members = root.members().unwrap_or_default();
    if json::member(&members, "status").is_some() && json::member(&members, "arcs").is_none() {
        return Err(found.stop(None, "this is a plan, where an instance was expected"));
    }
    json::check_version(&members, VERSION, found)?;
    let mut reader = Reader {
        found,
        draft: Draft::default(),
        objects: Names::default(),
        nodes: Names::default(),
        risks: Risks::default(),
        written: Written::default(),
    };
    reader.instance(root)?;
    reader.finish()
}

/// Goes on past a mistake with a harmless stand-in, so as to find the others.
struct Reader<'a, 'f> {
    found: &'f mut Findings,
    draft: Draft,
    objects: Names<ObjectId>,
    nodes: Names<Node>,
    risks: Risks,
    written: Written<'a>,
}

/// Where each part of the draft stands in the file.
#[derive(Default)]
struct Written<'a> {
    objects: Vec<Value<'a>>,
    nodes: Vec<Value<'a>>,
    demands: Vec<Option<Value<'a>>>,
    arcs: Vec<Value<'a>>,
    rules: Vec<Value<'a>>,
    risks: Vec<Value<'a>>,
    traffic: Vec<Value<'a>>,
    peaks: Vec<Value<'a>>,
    max_load: Option<Value<'a>>,
    horizon: Option<Value<'a>>,
    modules: Vec<Value<'a>>,
    appliances: Vec<Value<'a>>,
    /// Each with its router and its position.
    hit_points: Vec<(Option<RouterId>, usize, Value<'a>)>,
    lost_an_arc: bool,
}

impl<'a> Reader<'a, '_> {
    fn instance(&mut self, root: Value<'a>) -> Result<(), Error> {
        let [
            _,
            objects,
            routers,
            producers,
            consumers,
            arcs,
            costs,
            budget,
            sizes,
            rules,
            modules,
            appliances,
            igp @ ..,
        ] = INSTANCE.read(root, self.found);
        // Without one of its lists, every name that refers to it would seem a mistake of its own.
        let lists = [objects, routers, producers, consumers, arcs];
        if lists.iter().any(Option::is_none) {
            return Err(self.found.take_error());
        }
        self.each(objects, "\"objects\"", limits::OBJECTS, Self::object)?;
        self.sizes(sizes);
        self.each(routers, "\"routers\"", limits::ROUTERS, Self::router)?;
        self.each(producers, "\"producers\"", limits::PRODUCERS, Self::producer)?;
        self.each(consumers, "\"consumers\"", limits::CONSUMERS, Self::consumer)?;
        self.each(arcs, "\"arcs\"", limits::ARCS, Self::arc)?;
        for rule in self.items(rules, "\"rules\"") {
            self.rule(rule);
        }
        self.igp_terms(igp);
        self.units(modules, appliances);
        let [migration, storage] = costs.map_or([None; 2], |costs| COSTS.read(costs, self.found));
        self.draft.migration_cost = self.amount(migration, "the migration cost").unwrap_or(0.0);
        self.draft.storage_cost = self.amount(storage, "the storage cost").unwrap_or(0.0);
        self.draft.budget = self.amount(budget, "the budget").unwrap_or(f64::INFINITY);
        let demands = self.draft.demand_count();
        limits::DEMANDS.check(demands).map_err(|message| self.found.stop(None, message))
    }

    fn each(
        &mut self,
        list: Option<Value<'a>>,
        what: &str,
        limit: Limit,
        read: impl Fn(&mut Self, Value<'a>) -> Option<()>,
    ) -> Result<(), Error> {
        let Some(items) = self.expect(list, what, "a list", Value::items) else {
            return Err(self.found.take_error());
        };
        limit.check(items.len()).map_err(|over| self.found.stop(list.map(Value::line), over))?;
        for item in items {
            read(self, item);
        }
        Ok(())
    }

    fn object(&mut self, value: Value<'a>) -> Option<()> {
        let name = self.string(Some(value), "an object's name")?;
        self.objects.insert(&name, self.draft.add_object(Object::new(&*name)));
        self.written.objects.push(value);
        Some(())
    }

    fn sizes(&mut self, sizes: Option<Value<'a>>) {
        let mut sized = vec![false; self.draft.objects.len()];
        for (name, value) in self.members(sizes, "\"sizes\"") {
            let size = self.amount(Some(value), format_args!("the size of {}", quoted(&name)));
            let Some(object) = self.object_named(&name, value) else { continue };
            self.draft.objects[object.index()].size = size.unwrap_or(1.0);
            if std::mem::replace(&mut sized[object.index()], true) {
                let message = format_args!("the size of {} is given twice", quoted(&name));
                self.found.add(value.line(), message);
            }
        }
    }

    fn router(&mut self, value: Value<'a>) -> Option<()> {
        let [id, label, lat, lon, migration, cost, storage, rate, rack_units, installed, curve] =
            ROUTER.read(value, self.found);
        let id = self.string(id, "a router's id");
        let mut router = Router::new(id.as_deref().unwrap_or_default());
        router.label = self.string(label, "a router's label").map(Cow::into_owned);
        router.lat = self.number(lat, "lat", quantity::finite);
        router.lon = self.number(lon, "lon", quantity::finite);
        router.migration_cost = self.amount(cost, "migration_cost");
        router.max_storage = self.amount(storage, "max_storage");
        router.max_rate = self.amount(rate, "max_rate");
        router.rack_units = self.amount(rack_units, "rack_units");
        router.installed = self.installed(installed);
        if let Some(value) = migration {
            match tables::migration(&value.text()) {
                Ok(migration) => router.migration = migration,
                Err(message) => self.found.add(value.line(), message),
            }
        }
        let id = id?;
        router.hit_curve = self.hit_curve(curve, Some(RouterId::new(self.draft.routers.len())));
        self.nodes.insert(&id, self.draft.add_router(router).into());
        self.written.nodes.push(value);
        Some(())
    }

    fn producer(&mut self, value: Value<'a>) -> Option<()> {
        let [id, publishes] = PRODUCER.read(value, self.found);
        let listed = self.expect(publishes, "\"publishes\"", "a list", Value::items);
        let objects = listed.unwrap_or_default().into_iter().filter_map(|item| {
            let name = self.string(Some(item), "an object's name")?;
            self.object_named(&name, item)
        });
        let objects: Vec<_> = objects.collect();
        let id = self.string(id, "a producer's id")?;
        self.nodes.insert(&id, self.draft.add_producer(Producer::new(&*id, objects)).into());
        self.written.nodes.push(value);
        Some(())
    }

    fn consumer(&mut self, value: Value<'a>) -> Option<()> {
        let [id, demand, growth] = CONSUMER.read(value, self.found);
        let rates = self.members(demand, "\"demand\"").into_iter().filter_map(|(name, rate)| {
            let amount = self.amount(Some(rate), format_args!("the demand for {}", quoted(&name)));
            Some((self.object_named(&name, rate)?, amount.unwrap_or(0.0)))
        });
        let rates: Vec<_> = rates.collect();
        let id = self.string(id, "a consumer's id")?;
        let mut consumer = Consumer::new(&*id, rates);
        consumer.yearly_growth = self.number(growth, "the yearly growth", quantity::finite);
        self.nodes.insert(&id, self.draft.add_consumer(consumer).into());
        self.written.nodes.push(value);
        self.written.demands.push(demand);
        Some(())
    }

    fn arc(&mut self, value: Value<'a>) -> Option<()> {
        let [from, to, price, capacity, upgrade_price, metric, risks] = ARC.read(value, self.found);
        let [from, to] = [from, to].map(|end| self.node(end));
        let price = self.amount(price, "the price").unwrap_or(0.0);
        let capacity = self.number(capacity, "the capacity", |capacity| match capacity {
            f64::INFINITY => Err("must be a finite number; leave it out for no limit"),
            _ => quantity::amount(capacity),
        });
        let upgrade_price = self.amount(upgrade_price, "upgrade_price");
        self.written.lost_an_arc |= from.is_none() || to.is_none();
        let mut arc = Arc::new(from?, to?, capacity.unwrap_or(f64::INFINITY), price);
        (arc.upgrade_price, arc.metric) =
            (upgrade_price, self.amount(metric, "the metric").unwrap_or(arc.metric));
        self.risks(risks, &arc);
        self.draft.add_arc(arc);
        self.written.arcs.push(value);
        Some(())
    }

    fn rule(&mut self, value: Value<'a>) -> Option<()> {
        let [routers, at_least, at_most] = RULE.read(value, self.found);
        let listed = self.expect(routers, "a rule's routers", "a list", Value::items);
        let ids = listed.map(|it| it.into_iter().map(|it| self.router_named(it)).collect());
        let mut count = |value: Option<Value<'a>>, what| match value {
            Some(_) => self.number(value, what, quantity::count).map(|it| Some(it as usize)),
            None => Some(None),
        };
        let (at_least, at_most) = (count(at_least, "at_least"), count(at_most, "at_most"));
        let mut rule = SiteRule::default();
        (rule.at_least, rule.at_most) = (at_least?, at_most?);
        if routers.is_some() {
            rule.routers = Some(Vec::into_iter(ids?).collect::<Option<_>>()?);
        }
        self.draft.rules.push(rule);
        self.written.rules.push(value);
        Some(())
    }

    fn router_named(&mut self, value: Value<'a>) -> Option<RouterId> {
        let name = self.string(Some(value), "a router's id")?;
        let message = match self.nodes.get(&name) {
            Some(Node::Router(router)) => return Some(router),
            Some(_) => format!("{} is not a router", quoted(&name)),
            None => self.nodes.unknown("router", &name).to_string(),
        };
        self.found.add(value.line(), message);
        None
    }

    fn node(&mut self, value: Option<Value<'a>>) -> Option<Node> {
        let name = self.string(value, "the end of an arc")?;
        let node = self.nodes.get(&name);
        if node.is_none() {
            let message = self.nodes.unknown("router, producer or consumer", &name);
            self.found.add(value.map(Value::line), message);
        }
        node
    }

    fn object_named(&mut self, name: &str, at: Value<'a>) -> Option<ObjectId> {
        let object = self.objects.get(name);
        if object.is_none() {
            self.found.add(at.line(), self.objects.unknown("object", name));
        }
        object
    }

    fn amount(&mut self, value: Option<Value<'a>>, what: impl Display) -> Option<f64> {
        self.number(value, what, quantity::amount)
    }

    fn number(
        &mut self,
        value: Option<Value<'a>>,
        what: impl Display,
        check: impl Fn(f64) -> Result<f64, &'static str>,
    ) -> Option<f64> {
        let number = self.expect(value, &what, "a number", Value::number)?;
        let value = value?;
        let complain = |fault| {
            let message = format!("{what} is {}; it {fault}", shortened(&value.text()));
            self.found.add(value.line(), message);
        };
        check(number).map_err(complain).ok()
    }

    fn string(&mut self, value: Option<Value<'a>>, what: &str) -> Option<Cow<'a, str>> {
        self.expect(value, what, "a string", Value::string)
    }

    fn items(&mut self, value: Option<Value<'a>>, what: &str) -> Vec<Value<'a>> {
        self.expect(value, what, "a list", Value::items).unwrap_or_default()
    }

    fn members(&mut self, value: Option<Value<'a>>, what: &str) -> Members<'a> {
        self.expect(value, what, "an object of names and numbers", Value::members)
            .unwrap_or_default()
    }

    /// The value, if there is one, as the kind that it must be.
    fn expect<T>(
        &mut self,
        value: Option<Value<'a>>,
        what: impl Display,
        kind: &str,
        convert: impl Fn(Value<'a>) -> Option<T>,
    ) -> Option<T> {
        let value = value?;
        let converted = convert(value);
        if converted.is_none() {
            value.refuse(what, kind, self.found);
        }
        converted
    }

    /// Adds the mistakes that only the whole network shows.
    fn finish(self) -> Result<Instance, Error> {
        let Self { found, draft, objects, written, .. } = self;
        let (routers, producers) = (draft.routers.len(), draft.producers.len());
        let invalid = match Instance::new(draft) {
            Ok(_) if found.has_mistakes() => return Err(found.take_error()),
            Ok(instance) => return Ok(instance),
            Err(invalid) => invalid,
        };
        for mistake in invalid.mistakes {
            let value = match mistake.place {
                // An arc that could not be read may be the very one that is missing.
                Place::Path(..) | Place::Module(_) if written.lost_an_arc => continue,
                Place::Object(object) => Some(written.objects[object.index()]),
                Place::Arc(arc) => Some(written.arcs[arc.index()]),
                Place::Rule(position) => Some(written.rules[position]),
                Place::Risk(position) => Some(written.risks[position]),
                Place::Traffic(position) => Some(written.traffic[position]),
                Place::Peak(position) => Some(written.peaks[position]),
                Place::Module(position) => Some(written.modules[position]),
                Place::Appliance(position) => Some(written.appliances[position]),
                Place::MaxLoad => written.max_load,
                Place::Horizon => written.horizon,
                Place::HitPoint(owner, position) => written
                    .hit_points
                    .iter()
                    .find(|it| (it.0, it.1) == (owner, position))
                    .map(|it| it.2),
                Place::Node(Node::Router(id)) => Some(written.nodes[id.index()]),
                Place::Node(Node::Producer(id)) => Some(written.nodes[routers + id.index()]),
                Place::Node(Node::Consumer(id)) | Place::Path(id, None) => {
                    Some(written.nodes[routers + producers + id.index()])
                }
                Place::Demand(consumer, object) | Place::Path(consumer, Some(object)) => {
                    let rates = written.demands[consumer.index()].and_then(Value::members);
                    let mut rates = rates.unwrap_or_default().into_iter();
                    rates.rfind(|(name, _)| objects.get(name) == Some(object)).map(|(_, rate)| rate)
                }
                _ => None,
            };
            found.add(value.map(Value::line), mistake.message);
        }
        found.add_undescribed(invalid.more);
        Err(found.take_error())
    }
}
