//! Makes a tidy topology of the nodes and links that a file lists, and notes what it mended.

use std::collections::BTreeMap;

use petgraph::graph::{NodeIndex, UnGraph};

use super::nodes::{Node, sites};
use super::{Terms, Topology};
use crate::input::error::{Error, Findings, quoted};
use crate::input::names::{Names, tidied};
use crate::input::quantity::{Measure, Unit};
use crate::input::{LinkData, limits};
use crate::text::counted;

pub(super) struct Builder<'f> {
    pub(super) found: &'f mut Findings,
    /// Whether a link from B to A is the way back of one from A to B, and not parallel to it.
    directed: bool,
    keys: Names<usize>,
    nodes: Vec<Node>,
    arcs: BTreeMap<[usize; 2], Terms>,
    loops: usize,
    parallels: usize,
    bad_speeds: Findings,
    bad_costs: Findings,
}

impl<'f> Builder<'f> {
    pub(super) fn new(found: &'f mut Findings, directed: bool) -> Self {
        let (bad_speeds, bad_costs) = (Findings::new(found.file()), Findings::new(found.file()));
        let (keys, nodes, arcs, loops, parallels) = Default::default();
        Self { found, directed, keys, nodes, arcs, loops, parallels, bad_speeds, bad_costs }
    }

    /// Adds a node under the key by which links refer to it.
    pub(super) fn node(&mut self, line: usize, key: &str, node: Node) -> Result<(), Error> {
        let key = tidied(key);
        if key.is_empty() {
            self.found.add(line, "a node has no id");
        } else if self.keys.get(&key).is_some() {
            self.found.add(line, format_args!("the node {} is listed twice", quoted(&key)));
        } else {
            self.keys.insert(&key, self.nodes.len());
            self.nodes.push(node);
        }
        limits::ROUTERS.check(self.nodes.len()).map_err(|over| self.found.stop(line, over))
    }

    /// Adds a link, and those of its ends that are new: for formats that list no nodes.
    pub(super) fn link_and_ends(
        &mut self,
        line: usize,
        ends: [&str; 2],
        terms: Terms,
    ) -> Result<(), Error> {
        for end in ends {
            if self.keys.get(&tidied(end)).is_none() {
                self.node(line, end, Node::default())?;
            }
        }
        self.link(line, ends, terms)
    }

    pub(super) fn link(&mut self, line: usize, ends: [&str; 2], terms: Terms) -> Result<(), Error> {
        let ends = ends.map(|end| {
            let end = tidied(end);
            let position = self.keys.get(&end);
            if end.is_empty() {
                self.found.add(line, "a link lacks an end");
            } else if position.is_none() {
                self.found.add(line, self.keys.unknown("node", &end));
            }
            position
        });
        match ends {
            [Some(a), Some(b)] if a == b => self.loops += 1,
            [Some(a), Some(b)] => {
                let pair = if self.directed { [a, b] } else { [a.min(b), a.max(b)] };
                let earlier = self.arcs.get(&pair).copied();
                self.parallels += usize::from(earlier.is_some());
                self.arcs.insert(pair, earlier.map_or(terms, |earlier| merged(earlier, terms)));
            }
            _ => {}
        }
        limits::LINKS.check(self.arcs.len()).map_err(|over| self.found.stop(line, over))
    }

    /// A link's speed in Gbit/s, where a bare number is in this unit.
    pub(super) fn speed(&mut self, line: usize, text: &str, bare: Unit) -> Option<f64> {
        let speed = Measure::Capacity.parse_in(bare, text);
        let complain =
            |it| self.bad_speeds.add(line, format_args!("the speed {} {it}", quoted(text)));
        speed.map_err(complain).ok()
    }

    pub(super) fn cost(&mut self, line: usize, text: &str) -> Option<f64> {
        let complain =
            |it| self.bad_costs.add(line, format_args!("the cost {} {it}", quoted(text)));
        Measure::Money.parse(text).map_err(complain).ok()
    }

    /// For formats that list no nodes, where a slip of the pen makes a new one.
    pub(super) fn note_lookalikes(&mut self) {
        self.keys.note_lookalikes("routers", self.found);
    }

    pub(super) fn finish(mut self, format: &'static str) -> Result<Topology, Error> {
        if self.nodes.is_empty() && !self.found.has_mistakes() {
            self.found.add(None, format_args!("read as {format}, the file has no nodes"));
        }
        self.found.take_error().into_result()?;
        let mut graph = UnGraph::default();
        let keys: Vec<&str> = self.keys.iter().collect();
        for site in sites(self.nodes, &keys, self.found) {
            graph.add_node(site);
        }
        let mut links = BTreeMap::new();
        for (&[a, b], &terms) in &self.arcs {
            let back = self.arcs.get(&[b, a]).copied().unwrap_or(terms);
            let both = [completed(terms, back), completed(back, terms)];
            links.entry([a.min(b), a.max(b)]).or_insert(both);
        }
        for ([a, b], terms) in links {
            graph.add_edge(NodeIndex::new(a), NodeIndex::new(b), terms);
        }
        if self.parallels > 0 {
            let has_speeds = self.arcs.values().any(|terms| terms.capacity.is_some());
            let how = if has_speeds { ", adding up their speeds" } else { "" };
            let links = counted(self.parallels, "parallel link");
            self.found.note(format_args!("merged {links}{how}"));
        }
        if self.loops > 0 {
            self.found.note(format_args!("dropped {}", counted(self.loops, "loop")));
        }
        let (bad_speeds, bad_costs) = (self.bad_speeds.take_error(), self.bad_costs.take_error());
        Ok(Topology { format, graph, default_link_data: LinkData::Paper, bad_speeds, bad_costs })
    }
}

/// Parallel links as one: capacities add up, and traffic is spread in proportion to them.
fn merged(a: Terms, b: Terms) -> Terms {
    let capacity = a.capacity.into_iter().chain(b.capacity).reduce(|a, b| a + b);
    let total = capacity.filter(|total| total.is_normal() && a.capacity.is_some());
    let share = b.capacity.zip(total).map(|(part, total)| part / total);
    let prices = a.price.into_iter().chain(b.price);
    let price = prices.reduce(|a, b| share.map_or(a.min(b), |share| a + share * (b - a)));
    Terms { capacity, price }
}

/// One direction's terms, with the other's where it has none.
fn completed(own: Terms, other: Terms) -> Terms {
    Terms { capacity: own.capacity.or(other.capacity), price: own.price.or(other.price) }
}
