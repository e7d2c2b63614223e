//! Node-link JSON, as NetworkX, D3 and TopoHub write it.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::Topology;
use super::attributes::Attributes;
use super::builder::{Builder, Direction};
use super::nodes::{Node, guess_degrees};
use crate::input::error::{Error, Findings};
use crate::input::json::{Members, Value, member};
use crate::input::limits::{self, Limit};

/// The topology, or `None` if this JSON is something else.
pub(in crate::input) fn read(
    root: Value<'_>,
    found: &mut Findings,
) -> Option<Result<Topology, Error>> {
    let members = root.members()?;
    let nodes = member(&members, "nodes").filter(|_| member(&members, "arcs").is_none())?;
    let directed = member(&members, "directed").is_some_and(|directed| directed.text() == "true");
    let Some(links) = member(&members, "links").or(member(&members, "edges")) else {
        return Some(Err(found.stop(None, "there are \"nodes\", but no \"links\" or \"edges\"")));
    };
    Some(build(
        member(&members, "graph"),
        nodes,
        links,
        Builder::new(found, Direction::of(directed)),
    ))
}

fn build(
    graph: Option<Value<'_>>,
    nodes: Value<'_>,
    links: Value<'_>,
    mut builder: Builder<'_>,
) -> Result<Topology, Error> {
    let listed = objects(nodes, "a node", limits::ROUTERS, builder.found)?;
    let links = objects(links, "a link", limits::LINKS_BOTH_WAYS, builder.found)?;
    let mut nodes: Vec<Node> = listed.iter().map(|(_, it)| attributes(it).node()).collect();
    guess_degrees(&mut nodes);
    let has_ids = listed.iter().any(|(_, members)| member(members, "id").is_some());
    let id = |(position, (_, members)): (usize, &(_, Members<'_>))| match has_ids {
        true => member(members, "id").map(Value::text).unwrap_or_default().into_owned(),
        false => position.to_string(),
    };
    let ids: Vec<String> = listed.iter().enumerate().map(id).collect();
    for (((line, _), id), node) in listed.iter().zip(&ids).zip(nodes) {
        builder.node(*line, id, node)?;
    }
    // The versions of NetworkX that list the graph's attributes in pairs give links by position.
    let pairs = graph.and_then(Value::items);
    let all_ends = links.iter().flat_map(|(_, members)| ends(members)).flatten();
    let by_position = is_by_position(all_ends.collect(), &ids, pairs.is_some(), builder.found);
    let units = match pairs {
        Some(pairs) => Attributes(pairs.into_iter().filter_map(pair).collect()),
        None => graph.and_then(Value::members).map(|it| attributes(&it)).unwrap_or_default(),
    };
    let units = units.units();
    for (line, members) in &links {
        let [source, target] = ends(members).map(|end| match end {
            Some(end) if by_position && let Some(at) = position(end, &ids) => Cow::from(&ids[at]),
            _ => end.map(Value::text).unwrap_or_default(),
        });
        let terms = attributes(members).terms(&units, *line, &mut builder);
        builder.link(*line, [&source, &target], terms)?;
    }
    builder.finish("node-link JSON")
}

/// Once D3 has laid a graph out, a link holds its ends whole.
fn ends<'a>(link: &Members<'a>) -> [Option<Value<'a>>; 2] {
    ["source", "target"].map(|key| {
        let end = member(link, key)?;
        end.members().map_or(Some(end), |node| member(&node, "id").or(member(&node, "index")))
    })
}

fn position(end: Value<'_>, ids: &[String]) -> Option<usize> {
    end.text().parse().ok().filter(|&at| at < ids.len() && end.string().is_none())
}

/// Whether links name their ends by position in the list of nodes. Notes it if it matters.
fn is_by_position(
    ends: Vec<Value<'_>>,
    ids: &[String],
    is_old: bool,
    found: &mut Findings,
) -> bool {
    let positions: Option<Vec<_>> = ends.iter().map(|&end| position(end, ids)).collect();
    let differs = |at: &usize| ids[*at] != at.to_string();
    if !positions.is_some_and(|positions| positions.iter().any(differs)) {
        return false;
    }
    let known: FxHashSet<&str> = ids.iter().map(String::as_str).collect();
    let ids_fit = ends.iter().all(|end| known.contains(&*end.text()));
    found.note(match (ids_fit, is_old) {
        (false, _) => "links are read as giving positions in the list of nodes, and not ids",
        (true, true) => {
            "links could give ids or positions; read as positions, as old NetworkX wrote"
        }
        (true, false) => "links could give ids or positions in the list of nodes; read as ids",
    });
    !ids_fit || is_old
}

fn pair<'a>(pair: Value<'a>) -> Option<(Cow<'a, str>, Cow<'a, str>)> {
    let [key, value] = pair.items()?.try_into().ok()?;
    Some((key.text(), value.text()))
}

/// The line and members of each object in a list.
fn objects<'a>(
    list: Value<'a>,
    what: &str,
    limit: Limit,
    found: &mut Findings,
) -> Result<Vec<(usize, Members<'a>)>, Error> {
    let items = list.items().unwrap_or_else(|| {
        list.refuse("this", "a list", found);
        Vec::new()
    });
    limit.check(items.len()).map_err(|over| found.stop(list.line(), over))?;
    let object = |item: Value<'a>| {
        let members = item.members();
        if members.is_none() {
            item.refuse(what, "an object", found);
        }
        Some((item.line(), members?))
    };
    Ok(items.into_iter().filter_map(object).collect())
}

fn attributes<'a>(members: &Members<'a>) -> Attributes<'a> {
    let given = members.iter().filter(|(_, value)| !value.is_null());
    Attributes(given.map(|(key, value)| (key.clone(), value.text())).collect())
}
