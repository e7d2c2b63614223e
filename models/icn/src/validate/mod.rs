//! The rules that make a draft an instance.

mod igp;
mod units;

use std::fmt;

use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::reach::Reach;
use crate::{Arc, ArcId, ConsumerId, Draft, Node, ObjectId, RouterId};

/// More mistakes than this are counted but not described.
const DESCRIBED: usize = 50;

/// The greatest amount allowed, so that products and sums of amounts stay finite.
const LARGEST: f64 = 1e50;

/// Where in a draft a mistake is, so that a reader can point to the line that it came from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Place {
    /// An object's name.
    Object(ObjectId),
    /// An object's size.
    Size(ObjectId),
    /// A router, producer or consumer.
    Node(Node),
    /// A consumer's demand for an object.
    Demand(ConsumerId, ObjectId),
    /// The way to a consumer: from any producer, or from those of one object.
    Path(ConsumerId, Option<ObjectId>),
    /// An arc.
    Arc(ArcId),
    /// The migration or storage price.
    Costs,
    /// The budget.
    Budget,
    /// The rule at this position.
    Rule(usize),
    /// The risk at this position.
    Risk(usize),
    /// The other traffic at this position.
    Traffic(usize),
    /// The peak at this position.
    Peak(usize),
    /// How full a link may be.
    MaxLoad,
    /// The module at this position.
    Module(usize),
    /// The appliance at this position.
    Appliance(usize),
    /// The point at this position of a router's hit curve, or else of the instance's.
    HitPoint(Option<RouterId>, usize),
    /// The years, and their rates.
    Horizon,
}

/// One thing that is wrong with a draft.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mistake {
    /// Where it is.
    pub place: Place,
    /// What is wrong, with the names and values involved.
    pub message: String,
}

/// Why a draft is not an instance.
#[derive(Debug, Clone, Default, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct InvalidInstance {
    /// The first mistakes found.
    pub mistakes: Vec<Mistake>,
    /// How many more there are.
    pub more: usize,
}

impl fmt::Display for InvalidInstance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let messages: Vec<_> =
            self.mistakes.iter().map(|mistake| mistake.message.as_str()).collect();
        f.write_str(&messages.join("\n"))?;
        match self.more {
            0 => Ok(()),
            more => write!(f, "\nand {more} more"),
        }
    }
}

impl InvalidInstance {
    fn add(&mut self, place: Place, message: fmt::Arguments<'_>) {
        if self.mistakes.len() < DESCRIBED {
            self.mistakes.push(Mistake { place, message: message.to_string() });
        } else {
            self.more += 1;
        }
    }

    fn amount(&mut self, place: Place, what: fmt::Arguments<'_>, value: f64) {
        if value < 0.0 {
            self.add(place, format_args!("{what} is {value}; it cannot be negative"));
        } else if !value.is_finite() {
            self.add(place, format_args!("{what} is {value}; it must be a finite number"));
        } else if value > LARGEST {
            self.add(place, format_args!("{what} is {value:e}; the limit is {LARGEST:e}"));
        }
    }

    fn name<'a>(&mut self, place: Place, name: &'a str, taken: &mut FxHashSet<&'a str>) {
        if name.trim().is_empty() {
            self.add(place, format_args!("a name is empty"));
        } else if !taken.insert(name) {
            self.add(place, format_args!("the name {name:?} is used twice"));
        }
    }

    fn into_result(self) -> Result<(), Self> {
        if self.mistakes.is_empty() { Ok(()) } else { Err(self) }
    }
}

impl Draft {
    fn has(&self, node: Node) -> bool {
        match node {
            Node::Router(router) => router.index() < self.routers.len(),
            Node::Producer(producer) => producer.index() < self.producers.len(),
            Node::Consumer(consumer) => consumer.index() < self.consumers.len(),
        }
    }
}

/// Checks each part on its own, and then that demand can be served.
pub(crate) fn draft(draft: &Draft) -> Result<(), InvalidInstance> {
    let mut found = InvalidInstance::default();
    let mut names = FxHashSet::with_capacity_and_hasher(draft.objects.len(), FxBuildHasher);
    for (id, object) in draft.object_ids().zip(&draft.objects) {
        found.name(Place::Object(id), &object.id, &mut names);
        found.amount(Place::Size(id), format_args!("the size of {:?}", object.id), object.size);
    }
    names.clear();
    for node in draft.nodes() {
        found.name(Place::Node(node), draft.name(node), &mut names);
    }
    routers(draft, &mut found);
    rules(draft, &mut found);
    object_lists(draft, &mut found);
    let sound_arcs = arcs(draft, &mut found);
    found.amount(Place::Costs, format_args!("the migration cost"), draft.migration_cost);
    found.amount(Place::Costs, format_args!("the storage cost"), draft.storage_cost);
    if draft.budget != f64::INFINITY {
        found.amount(Place::Budget, format_args!("the budget"), draft.budget);
    }
    igp::check(draft, &mut found);
    units::check(draft, &sound_arcs, &mut found);
    supply(draft, &sound_arcs, &mut found);
    found.into_result()
}

fn routers(draft: &Draft, found: &mut InvalidInstance) {
    for (id, router) in draft.router_ids().zip(&draft.routers) {
        let (place, name) = (Place::Node(id.into()), &router.id);
        for (key, value) in [
            ("migration_cost", router.migration_cost),
            ("max_storage", router.max_storage),
            ("max_rate", router.max_rate),
            ("rack_units", router.rack_units),
        ] {
            found.amount(place, format_args!("{key} of {name:?}"), value.unwrap_or(0.0));
        }
        for (key, value) in [("lat", router.lat), ("lon", router.lon)] {
            if let Some(value) = value.filter(|value| !value.is_finite()) {
                found.add(
                    place,
                    format_args!("{key} of {name:?} is {value}; it must be a finite number"),
                );
            }
        }
    }
}

fn rules(draft: &Draft, found: &mut InvalidInstance) {
    for (position, rule) in draft.rules.iter().enumerate() {
        let mut refuse = |fault: fmt::Arguments<'_>| found.add(Place::Rule(position), fault);
        let mut counted = FxHashSet::default();
        for &router in rule.routers.iter().flatten() {
            if router.index() >= draft.routers.len() {
                refuse(format_args!("a rule counts a router that is not in the network"));
            } else if !counted.insert(router) {
                refuse(format_args!("a rule counts {:?} twice", draft[router].id));
            }
        }
        let count = rule.routers.as_ref().map_or(draft.routers.len(), Vec::len);
        match (rule.at_least, rule.at_most) {
            (None, None) => refuse(format_args!("a rule has neither at_least nor at_most")),
            (Some(least), Some(most)) if least > most => {
                refuse(format_args!(
                    "a rule asks for at least {least} routers, and at most {most}"
                ));
            }
            (Some(least), _) if least > count => {
                refuse(format_args!("a rule asks for at least {least} of its {count} routers"));
            }
            _ => {}
        }
    }
}

/// Checks what producers publish and what consumers ask for.
fn object_lists(draft: &Draft, found: &mut InvalidInstance) {
    let mut last_listed_by = vec![None; draft.objects.len()];
    let mut listed = |found: &mut InvalidInstance, place, node: Node, object: ObjectId| {
        let name = draft.name(node);
        let Some(last) = last_listed_by.get_mut(object.index()) else {
            found.add(place, format_args!("{name:?} lists an object that is not in the catalogue"));
            return false;
        };
        if last.replace(node) == Some(node) {
            found.add(place, format_args!("{name:?} lists {:?} twice", draft[object].id));
        }
        true
    };
    for (id, producer) in draft.producer_ids().zip(&draft.producers) {
        for &object in &producer.publishes {
            listed(found, Place::Node(id.into()), id.into(), object);
        }
    }
    for (id, consumer) in draft.consumer_ids().zip(&draft.consumers) {
        for &(object, rate) in &consumer.demand {
            let place = Place::Demand(id, object);
            if listed(found, place, id.into(), object) {
                found.amount(
                    place,
                    format_args!("the demand of {:?} for {:?}", consumer.id, draft[object].id),
                    rate,
                );
            }
        }
    }
}

/// Returns those that join two nodes in a way that is allowed.
fn arcs(draft: &Draft, found: &mut InvalidInstance) -> Vec<Arc> {
    let (mut pairs, mut sound) = (FxHashSet::default(), Vec::new());
    for (id, arc) in draft.arc_ids().zip(&draft.arcs) {
        let place = Place::Arc(id);
        if !draft.has(arc.from) || !draft.has(arc.to) {
            found.add(
                place,
                format_args!("arc number {} has an end that is not in the network", id.index() + 1),
            );
            continue;
        }
        let name =
            format_args!("the arc from {:?} to {:?}", draft.name(arc.from), draft.name(arc.to));
        let fault = match (arc.from, arc.to) {
            (Node::Consumer(_), _) => Some("leaves a consumer; consumers only receive"),
            (_, Node::Producer(_)) => Some("enters a producer; producers only send"),
            (from, to) if from == to => Some("is a loop"),
            pair => (!pairs.insert(pair)).then_some("is given twice"),
        };
        match fault {
            Some(fault) => found.add(place, format_args!("{name} {fault}")),
            None => sound.push(*arc),
        }
        found.amount(place, format_args!("the price of {name}"), arc.price);
        let upgrade_price = arc.upgrade_price.unwrap_or(0.0);
        found.amount(place, format_args!("the upgrade price of {name}"), upgrade_price);
        if arc.capacity != f64::INFINITY {
            found.amount(place, format_args!("the capacity of {name}"), arc.capacity);
        }
    }
    sound
}

/// Checks that each demand has an origin, and a path from it.
fn supply(draft: &Draft, arcs: &[Arc], found: &mut InvalidInstance) {
    let listed = |object: &ObjectId| object.index() < draft.objects.len();
    let mut origins = vec![Vec::new(); draft.objects.len()];
    for (id, producer) in draft.producer_ids().zip(&draft.producers) {
        producer
            .publishes
            .iter()
            .copied()
            .filter(listed)
            .for_each(|it| origins[it.index()].push(id));
    }
    let mut reach = Reach::new(draft, arcs);
    let mut reported = vec![false; draft.objects.len()];
    for (id, consumer) in draft.consumer_ids().zip(&draft.consumers) {
        let asked = consumer.demand.iter().filter(|(object, rate)| listed(object) && *rate > 0.0);
        let (to, reached) = (&consumer.id, reach.turn_to(id));
        if !reached && asked.clone().next().is_some() {
            let message = format_args!("no path leads from any producer to {to:?}");
            found.add(Place::Path(id, None), message);
        }
        for &(object, _) in asked {
            let (name, origins) = (&draft[object].id, &origins[object.index()]);
            if origins.is_empty() {
                if !std::mem::replace(&mut reported[object.index()], true) {
                    let message = format_args!(
                        "{name:?} is in demand but has no origin: no producer publishes it"
                    );
                    found.add(Place::Demand(id, object), message);
                }
            } else if reached && !origins.iter().any(|&origin| reach.is_open_to(origin)) {
                let message = format_args!("no path leads from a producer of {name:?} to {to:?}");
                found.add(Place::Path(id, Some(object)), message);
            }
        }
    }
}
