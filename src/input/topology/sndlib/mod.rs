//! SNDlib's native and XML network files. Their [`demands`] are between nodes, not for content, and
//! are read only as other traffic.

pub(super) mod demands;

use super::builder::{Builder, Direction};
use super::element::Element;
use super::nodes::{Node, guess_degrees, point};
use super::{Terms, Topology, statements};
use crate::input::error::{Error, Findings};
use crate::input::limits::{self, Limit};
use crate::input::quantity::Unit;
use crate::text::quoted;

/// What SNDlib says of a link.
struct Offer<'a> {
    installed: Option<&'a str>,
    routing_cost: Option<&'a str>,
    /// The capacity and cost of each module that can be added.
    modules: Vec<[&'a str; 2]>,
}

impl Offer<'_> {
    /// What is installed, at its routing cost. The largest module stands in for either if it is 0.
    fn terms(&self, line: usize, unit: Option<Unit>, builder: &mut Builder<'_>) -> Terms {
        let Some(unit) = unit else { return Terms::default() };
        let positive = |value: &f64| *value > 0.0;
        let installed = self.installed.and_then(|text| builder.speed(line, text, unit));
        let routing = self.routing_cost.and_then(|text| builder.cost(line, text));
        let modules = self.modules.iter().filter_map(|[capacity, cost]| {
            builder.speed(line, capacity, unit).filter(positive).zip(builder.cost(line, cost))
        });
        let module = modules.max_by(|a, b| a.0.total_cmp(&b.0));
        let routing = routing.filter(positive).map(|cost| unit.price_of_own(cost));
        Terms {
            capacity: installed.filter(positive).or(module.map(|(capacity, _)| capacity)),
            price: routing.or(module.map(|(capacity, cost)| cost / capacity)),
            ..Terms::default()
        }
    }
}

/// The unit of capacities, and of the flow that a routing cost is for.
fn unit(stated: Option<(usize, &str)>, builder: &mut Builder<'_>) -> Option<Unit> {
    let Some((line, text)) = stated.filter(|(_, text)| !text.is_empty()) else {
        return Some(Unit::MBPS);
    };
    let unit = builder.unit(line, text);
    if unit.is_none() {
        builder
            .bad_cost(line, format_args!("costs are for each {}, which is unknown", quoted(text)));
    }
    unit
}

pub(super) fn is_native(text: &str) -> bool {
    let mut head = statements(text).take(100);
    head.any(|(_, line)| line.starts_with("?SNDlib") || section(line) == Some("NODES"))
}

pub(super) fn read_native(text: &str, found: &mut Findings) -> Result<Topology, Error> {
    let listed_nodes = body(text, "NODES", limits::ROUTERS, found)?;
    let links = body(text, "LINKS", limits::LINKS_BOTH_WAYS, found)?;
    // Some networks list each link once in each direction.
    let mut builder = Builder::new(found, Direction::Directed);
    let unit = unit(native_unit(text), &mut builder);
    let mut nodes = Vec::new();
    for (line, statement) in listed_nodes {
        let (id, position) = match words(statement)[..] {
            [id] | [id, "(", ")"] => (id, None),
            [id, "(", x, y, ")"] => (id, point(Some(x), Some(y))),
            _ => {
                builder.found.add(line, "expected a node, as in: Gdansk ( 18.60 54.20 )");
                continue;
            }
        };
        nodes.push((line, id, Node { position, ..Node::default() }));
    }
    guess_degrees(nodes.iter_mut().map(|(_, _, node)| node));
    nodes.into_iter().try_for_each(|(line, id, node)| builder.node(line, id, node))?;
    for (line, statement) in links {
        let Some((ends, offer)) = native_link(&words(statement)) else {
            builder.found.add(line, "expected a link, as in: L1 ( A B ) 0 0 0 0 ( 155 156 )");
            continue;
        };
        let terms = offer.terms(line, unit, &mut builder);
        builder.link(line, ends, terms)?;
    }
    builder.finish("SNDlib native")
}

/// The unit that a file states, with its line.
fn native_unit(text: &str) -> Option<(usize, &str)> {
    let meta = statements(text).take_while(|&(_, line)| section(line) != Some("NODES"));
    let mut settings = meta.filter_map(|(line, it)| Some((line, it.split_once('=')?)));
    let stated = settings.find(|(_, (key, _))| key.trim().eq_ignore_ascii_case("unit"));
    stated.map(|(line, (_, value))| (line, value.trim()))
}

fn xml_unit<'a>(root: &'a Element<'_>) -> Option<(usize, &'a str)> {
    root.child("meta")?.child("unit").map(|unit| (unit.line, unit.text.trim()))
}

fn native_link<'a>(words: &[&'a str]) -> Option<([&'a str; 2], Offer<'a>)> {
    let &[_, "(", from, to, ")", installed, _, cost, _, "(", ref modules @ .., ")"] = words else {
        return None;
    };
    let (modules, []) = modules.as_chunks() else { return None };
    let (installed, routing_cost) = (Some(installed), Some(cost));
    Some(([from, to], Offer { installed, routing_cost, modules: modules.to_vec() }))
}

/// The statements of a section.
fn body<'a>(
    text: &'a str,
    name: &str,
    limit: Limit,
    found: &mut Findings,
) -> Result<Vec<(usize, &'a str)>, Error> {
    let (mut statements, mut body) = (statements(text), Vec::new());
    let opening = statements.find(|&(_, line)| section(line) == Some(name));
    let (start, _) =
        opening.ok_or_else(|| found.stop(None, format!("there is no {name} section")))?;
    for (line, statement) in statements {
        if statement == ")" {
            return Ok(body);
        }
        body.push((line, statement));
        limit.check(body.len()).map_err(|over| found.stop(line, over))?;
    }
    Err(found.stop(start, format!("{name} has no end; is it cut short?")))
}

fn section(line: &str) -> Option<&str> {
    line.strip_suffix('(').map(str::trim_end)
}

/// Words and parentheses, which need no space around them.
fn words(statement: &str) -> Vec<&str> {
    let pieces = statement.split_whitespace().flat_map(|word| word.split_inclusive(['(', ')']));
    let split = pieces.flat_map(|piece| {
        <[&str; 2]>::from(piece.split_at(piece.trim_end_matches(['(', ')']).len()))
    });
    split.filter(|word| !word.is_empty()).collect()
}

pub(super) fn read_xml(root: &Element<'_>, found: &mut Findings) -> Result<Topology, Error> {
    let structure = root.child("networkStructure");
    let Some((nodes, links)) = structure.and_then(|it| it.child("nodes").zip(it.child("links")))
    else {
        return Err(found.stop(root.line, "there is no <networkStructure> of nodes and links"));
    };
    let in_degrees = nodes.value("coordinatesType") == Some("geographical");
    let mut builder = Builder::new(found, Direction::Directed);
    let unit = unit(xml_unit(root), &mut builder);
    for element in nodes.all("node") {
        let at = element.child("coordinates").and_then(|it| point(it.value("x"), it.value("y")));
        let (degrees, position) = if in_degrees { (at, None) } else { (None, at) };
        let id = element.value("id").unwrap_or_default();
        builder.node(element.line, id, Node { label: None, degrees, position })?;
    }
    for link in links.all("link") {
        let modules = link.all("additionalModules").flat_map(|modules| modules.all("addModule"));
        let offer = Offer {
            installed: link.child("preInstalledModule").and_then(|it| it.value("capacity")),
            routing_cost: link.value("routingCost"),
            modules: modules
                .filter_map(|it| Some([it.value("capacity")?, it.value("cost")?]))
                .collect(),
        };
        let terms = offer.terms(link.line, unit, &mut builder);
        builder.link(link.line, link.ends(), terms)?;
    }
    builder.finish("SNDlib XML")
}
