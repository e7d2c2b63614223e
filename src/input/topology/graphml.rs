//! GraphML, as the Topology Zoo, NetworkX and yEd write it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Topology;
use super::attributes::Attributes;
use super::builder::{Builder, Direction};
use super::element::Element;
use super::nodes::{Node, point};
use crate::input::error::{Error, Findings};

pub(super) fn read(root: &Element<'_>, found: &mut Findings) -> Result<Topology, Error> {
    let mut graphs = root.all("graph");
    let graph = graphs.next().ok_or_else(|| found.stop(root.line, "there is no <graph>"))?;
    if let Some(second) = graphs.next() {
        found.add(second.line, "this is a second <graph>; a file may hold only one");
    }
    let (mut nodes, mut edges) = (Vec::new(), Vec::new());
    gather(graph, &mut nodes, &mut edges, found);
    let linked: FxHashSet<&str> = edges.iter().flat_map(|(edge, _)| edge.ends()).collect();
    let (node_keys, edge_keys) = (Keys::of(root, "node"), Keys::of(root, "edge"));
    let mut builder = Builder::new(found, Direction::Undirected);
    let graph_keys = Keys::of(root, "graph");
    let units = graph_keys.data(graph).units();
    for node in nodes {
        let id = node.value("id").unwrap_or_default();
        // A group is only a box around its nodes, unless links end at it.
        if node.child("graph").is_none() || linked.contains(id) {
            builder.node(node.line, id, with_yed_graphics(node, node_keys.data(node).node()))?;
        }
    }
    for (edge, direction) in edges {
        let terms = edge_keys.data(edge).terms(&units, edge.line, &mut builder);
        builder.direction = direction;
        builder.link(edge.line, edge.ends(), terms)?;
    }
    builder.finish("GraphML")
}

/// Collects the nodes and edges of a graph, and of the graphs inside its nodes.
fn gather<'e, 'a>(
    graph: &'e Element<'a>,
    nodes: &mut Vec<&'e Element<'a>>,
    edges: &mut Vec<(&'e Element<'a>, Direction)>,
    found: &mut Findings,
) {
    for node in graph.all("node") {
        nodes.push(node);
        node.all("graph").for_each(|inner| gather(inner, nodes, edges, found));
    }
    let usual = graph.value("edgedefault") == Some("directed");
    for edge in graph.all("edge") {
        let own = edge.value("directed").map(|it| it == "1" || it.eq_ignore_ascii_case("true"));
        edges.push((edge, Direction::of(own.unwrap_or(usual))));
    }
    for hyperedge in graph.all("hyperedge") {
        found.add(hyperedge.line, "a <hyperedge> cannot be read; a link has two ends");
    }
}

/// The `<key>` declarations for the graph, for nodes or for edges.
struct Keys<'e> {
    names: FxHashMap<&'e str, &'e str>,
    defaults: FxHashMap<String, &'e str>,
}

impl<'e> Keys<'e> {
    fn of(root: &'e Element<'_>, kind: &str) -> Self {
        let mut keys = Self { names: FxHashMap::default(), defaults: FxHashMap::default() };
        for key in
            root.all("key").filter(|key| [kind, "all"].contains(&key.value("for").unwrap_or(kind)))
        {
            let id = key.value("id").unwrap_or_default();
            let name = key.value("attr.name").unwrap_or(id);
            keys.names.insert(id, name);
            if let Some(default) = key.value("default").filter(|_| Attributes::is_used(name)) {
                keys.defaults.insert(name.to_lowercase(), default);
            }
        }
        keys
    }

    /// An element's `<data>` by name, then the defaults.
    fn data<'s>(&'s self, element: &'s Element<'_>) -> Attributes<'s> {
        let own = element.all("data").filter_map(|data| {
            let key = data.value("key")?;
            Some((self.names.get(key).copied().unwrap_or(key), &*data.text))
        });
        let defaults = self.defaults.iter().map(|(name, &value)| (name.as_str(), value));
        Attributes(own.chain(defaults).map(|(name, value)| (name.into(), value.into())).collect())
    }
}

/// yEd keeps a node's label and place in its graphics.
fn with_yed_graphics(element: &Element<'_>, node: Node) -> Node {
    let find = |name, wanted| element.all("data").find_map(|data| data.descendant(name, wanted));
    let label = find("NodeLabel", |label| !label.text.trim().is_empty());
    let centre = find("Geometry", |_| true).and_then(|shape| {
        let [x, y] = point(shape.value("x"), shape.value("y"))?;
        let [width, height] =
            point(shape.value("width"), shape.value("height")).unwrap_or_default();
        Some([x + width / 2.0, y + height / 2.0])
    });
    Node {
        label: label.map(|label| label.text.to_string()).or(node.label),
        position: centre.or(node.position),
        ..node
    }
}
