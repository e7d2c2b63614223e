//! Node-link JSON, as NetworkX and TopoHub write it.

use super::Topology;
use super::attributes::Attributes;
use super::builder::Builder;
use super::nodes::{Node, guess_degrees, point};
use crate::input::error::{Error, Findings};
use crate::input::json::{Members, Value, member};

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
    Some(build(nodes, links, Builder::new(found, directed)))
}

fn build(nodes: Value<'_>, links: Value<'_>, mut builder: Builder<'_>) -> Result<Topology, Error> {
    let listed = objects(nodes, "a node", builder.found);
    let mut nodes: Vec<Node> = listed.iter().map(|(_, members)| node(members)).collect();
    guess_degrees(&mut nodes);
    // Without ids, as in D3's files, links refer to nodes by their positions in the list.
    let has_ids = listed.iter().any(|(_, members)| member(members, "id").is_some());
    for (position, ((line, members), node)) in listed.iter().zip(nodes).enumerate() {
        let id = member(members, "id").map(Value::text).unwrap_or_default();
        builder.node(*line, &if has_ids { id } else { position.to_string().into() }, node)?;
    }
    for (line, members) in objects(links, "a link", builder.found) {
        let end = |key| member(&members, key).map(Value::text).unwrap_or_default();
        let terms = attributes(&members).terms(line, &mut builder);
        builder.link(line, [&end("source"), &end("target")], terms)?;
    }
    builder.finish("node-link JSON")
}

/// The line and members of each object in a list.
fn objects<'a>(list: Value<'a>, what: &str, found: &mut Findings) -> Vec<(usize, Members<'a>)> {
    let items = list.items().unwrap_or_else(|| {
        list.refuse("this", "a list", found);
        Vec::new()
    });
    let object = |item: Value<'a>| {
        let members = item.members();
        if members.is_none() {
            item.refuse(what, "an object", found);
        }
        Some((item.line(), members?))
    };
    items.into_iter().filter_map(object).collect()
}

fn node(members: &Members<'_>) -> Node {
    let node = attributes(members).node();
    let position = match member(members, "pos").and_then(Value::items).as_deref() {
        Some([x, y, ..]) => point(Some(&x.text()), Some(&y.text())),
        _ => None,
    };
    Node { position: position.or(node.position), ..node }
}

fn attributes<'a>(members: &Members<'a>) -> Attributes<'a> {
    let given = members.iter().filter(|(_, value)| !value.is_null());
    Attributes(given.map(|(key, value)| (key.clone(), value.text())).collect())
}
