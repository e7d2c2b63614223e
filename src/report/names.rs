//! What a report calls nodes, arcs and objects.

use icnplan_icn::{ArcId, Instance, Node, ObjectId};

use crate::text::printable;

/// What to call a node where room is short.
pub(super) fn label(instance: &Instance, node: Node) -> String {
    let own =
        if let Node::Router(router) = node { instance[router].label.as_deref() } else { None };
    printable(own.unwrap_or(instance.name(node))).into_owned()
}

/// A node's label, with the id that files use for it where the two differ.
pub(super) fn node_name(instance: &Instance, node: impl Into<Node>) -> String {
    let node = node.into();
    let (id, label) = (printable(instance.name(node)), label(instance, node));
    let letters = |name: &str| name.replace(|c: char| !c.is_alphanumeric(), "");
    if letters(&id) == letters(&label) { id.into_owned() } else { format!("{label} ({id})") }
}

/// It looks at each in turn.
pub(super) fn node_named(instance: &Instance, name: &str) -> Option<Node> {
    instance.nodes().find(|&node| instance.name(node) == name)
}

/// The name of the node that has an id, if there is one.
pub(super) fn name_of(instance: &Instance, id: &str) -> String {
    node_named(instance, id)
        .map_or_else(|| printable(id).into_owned(), |it| node_name(instance, it))
}

/// The id of the one router that a consumer or a producer hangs from, or else its own.
pub(super) fn place_of<'a>(instance: &'a Instance, id: &'a str) -> &'a str {
    match node_named(instance, id).map(|node| (instance.arcs_into(node), instance.arcs_from(node)))
    {
        Some((&[arc], [])) => instance.name(instance[arc].from),
        Some(([], &[arc])) => instance.name(instance[arc].to),
        _ => id,
    }
}

/// `A -> B`, with this arrow.
pub(super) fn arc_name(instance: &Instance, arc: ArcId, arrow: &str) -> String {
    let [from, to] = [instance[arc].from, instance[arc].to].map(|end| node_name(instance, end));
    format!("{from} {arrow} {to}")
}

/// The objects' names, with a run such as `o1`, `o2`, `o3` as `o1 to o3`.
pub(super) fn object_names(instance: &Instance, objects: &[ObjectId]) -> Vec<String> {
    let names: Vec<_> = objects.iter().map(|&object| printable(&instance[object].id)).collect();
    let runs = names.chunk_by(|name, next| successor(name).as_deref() == Some(next));
    runs.flat_map(|run| match run {
        [first, _, .., last] => vec![format!("{first} to {last}")],
        _ => run.iter().map(|name| name.to_string()).collect(),
    })
    .collect()
}

fn successor(name: &str) -> Option<String> {
    let (stem, digits) = name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    Some(format!("{stem}{:01$}", digits.parse::<u64>().ok()?.checked_add(1)?, digits.len().min(20)))
}
