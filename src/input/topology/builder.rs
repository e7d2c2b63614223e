//! Makes a tidy topology of the nodes and links that a file lists, and notes what it mended.

use std::collections::BTreeMap;

use icnplan_icn::Router;
use petgraph::graph::{NodeIndex, UnGraph};
use rustc_hash::FxHashMap;

use super::{Site, Terms, Topology};
use crate::input::error::{Error, Findings, quoted};
use crate::input::names::{Distinct, Names, tidied};
use crate::input::quantity::{Measure, Unit};
use crate::input::{LinkData, limits};
use crate::text::{counted, listed};

/// A node as a file lists it.
#[derive(Default)]
pub(super) struct Node {
    /// A name for people, where links refer to the node by another.
    pub(super) label: Option<String>,
    /// `[lon, lat]`.
    pub(super) degrees: Option<[f64; 2]>,
    /// `[x, y]` in a drawing, with `y` downward.
    pub(super) position: Option<[f64; 2]>,
}

pub(super) struct Builder<'f> {
    pub(super) found: &'f mut Findings,
    /// Whether a link from B to A is the way back of one from A to B, and not parallel to it.
    pub(super) directed: bool,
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
        for site in self.sites() {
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
            self.found
                .note(format_args!("merged {}{how}", counted(self.parallels, "parallel link")));
        }
        if self.loops > 0 {
            self.found.note(format_args!("dropped {}", counted(self.loops, "loop")));
        }
        let (bad_speeds, bad_costs) = (self.bad_speeds.take_error(), self.bad_costs.take_error());
        Ok(Topology { format, graph, default_link_data: LinkData::Paper, bad_speeds, bad_costs })
    }

    fn sites(&mut self) -> Vec<Site> {
        let names = self.names();
        let mut off_the_globe = 0;
        for node in &mut self.nodes {
            if let Some([lon, lat]) = node.degrees.take_if(|&mut point| !is_on_the_globe(point)) {
                off_the_globe += 1;
                node.position = node.position.or(Some([lon, -lat]));
            }
            node.position.take_if(|point| !point.iter().all(|axis| axis.is_finite()));
        }
        if off_the_globe > 0 {
            let nodes = counted(off_the_globe, "node");
            self.found.note(format_args!("the latitude or longitude of {nodes} is not in degrees"));
        }
        // The two cannot share a picture, so the one that places more routers is kept.
        let placed = |has: fn(&Node) -> bool| self.nodes.iter().filter(|node| has(node)).count();
        let drawing =
            placed(|node| node.position.is_some()) > placed(|node| node.degrees.is_some());
        let site = |(node, name): (&Node, String)| {
            let mut router = Router::new(name);
            (router.lon, router.lat) = node.degrees.map(|[lon, lat]| (lon, lat)).unzip();
            Site { router, position: node.position.filter(|_| drawing) }
        };
        self.nodes.iter().zip(names).map(site).collect()
    }

    /// A node goes by its label. A repeated or missing one is made up for with the node's key.
    fn names(&mut self) -> Vec<String> {
        let labels = self.nodes.iter().map(|node| node.label.as_deref().map(tidied));
        let labels: Vec<_> =
            labels.map(|it| it.filter(|it| !it.is_empty() && it != "None")).collect();
        let mut uses = FxHashMap::<&str, usize>::default();
        labels.iter().flatten().for_each(|label| *uses.entry(label).or_default() += 1);
        if uses.is_empty() {
            return self.keys.iter().map(str::to_owned).collect();
        }
        let mut distinct = Distinct::default();
        for (label, _) in uses.iter().filter(|&(_, &uses)| uses == 1) {
            distinct.claim(label);
        }
        let mut renamed = Vec::new();
        let names = labels.iter().zip(self.keys.iter()).map(|(label, key)| {
            let name = distinct.claim(&match label {
                Some(label) if uses[&**label] == 1 => return label.to_string(),
                Some(label) => format!("{label} #{key}"),
                None if key.contains(char::is_alphabetic) => key.to_owned(),
                None => format!("node #{key}"),
            });
            renamed.push(quoted(&name).to_string());
            name
        });
        let names = names.collect();
        if !renamed.is_empty() {
            let (nodes, some) = (counted(renamed.len(), "node"), listed(&renamed, 2));
            self.found
                .note(format_args!("named {nodes} whose label is repeated or missing: {some}"));
        }
        names
    }
}

pub(super) fn is_on_the_globe([lon, lat]: [f64; 2]) -> bool {
    lon.abs() <= 180.0 && lat.abs() <= 90.0
}

/// Two numbers, if both are there.
pub(super) fn point(x: Option<&str>, y: Option<&str>) -> Option<[f64; 2]> {
    Some([Measure::Degrees.parse(x?).ok()?, Measure::Degrees.parse(y?).ok()?])
}

/// Reads as degrees the positions of a format that does not say what they are, if all of them can
/// be. Those within 1 of the origin are a layout program's.
pub(super) fn guess_degrees<'a>(nodes: impl IntoIterator<Item = &'a mut Node>) {
    let mut unsure: Vec<_> = nodes.into_iter().filter(|node| node.degrees.is_none()).collect();
    let points = || unsure.iter().filter_map(|node| node.position);
    if points().all(is_on_the_globe) && points().flatten().any(|axis| axis.abs() > 1.0) {
        unsure.iter_mut().for_each(|node| node.degrees = node.position.take());
    }
}

/// Parallel links as one: capacities add up, and traffic is spread in proportion to them.
fn merged(a: Terms, b: Terms) -> Terms {
    let capacity = a.capacity.into_iter().chain(b.capacity).reduce(|a, b| a + b);
    let share = b.capacity.zip(a.capacity).map(|(b, a)| b / (a + b)).filter(|it| it.is_finite());
    let prices = a.price.into_iter().chain(b.price);
    let price = prices.reduce(|a, b| share.map_or(a.min(b), |share| a + share * (b - a)));
    Terms { capacity, price }
}

/// One direction's terms, with the other's where it has none.
fn completed(own: Terms, other: Terms) -> Terms {
    Terms { capacity: own.capacity.or(other.capacity), price: own.price.or(other.price) }
}
