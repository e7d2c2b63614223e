//! Makes a tidy topology of the nodes and links that a file lists, and notes what it mended.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::fmt::Display;

use petgraph::graph::{NodeIndex, UnGraph};
use rustc_hash::FxHashSet;

use super::nodes::{Node, sites};
use super::{Terms, Topology};
use crate::input::error::{Error, Findings};
use crate::input::names::{Names, Respellings, tidied};
use crate::input::quantity::{Measure, Unit};
use crate::input::{LinkData, limits};
use crate::text::{counted, quoted};

/// What a link from B to A is, beside one from A to B.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    /// Parallel to it.
    Undirected,
    /// Its way back. A link that has none still carries traffic both ways.
    Directed,
    /// Its way back, and the only one.
    OneWay,
}

impl Direction {
    pub(super) fn of(is_directed: bool) -> Self {
        if is_directed { Self::Directed } else { Self::Undirected }
    }
}

pub(super) struct Builder<'f> {
    pub(super) found: &'f mut Findings,
    /// That of the links to come.
    pub(super) direction: Direction,
    keys: Names<usize>,
    /// Where a key that differs only by case or width is the same key.
    respellings: Option<Respellings>,
    nodes: Vec<Node>,
    /// The terms from a pair's first node to its second, then those back.
    links: BTreeMap<[usize; 2], [Option<Terms>; 2]>,
    /// The ends of each link, in the order in which they were given.
    listed: FxHashSet<[usize; 2]>,
    /// What counts towards the limits: repeats and mistakes too, but not a link's way back.
    node_count: usize,
    link_count: usize,
    loops: usize,
    parallels: usize,
    /// The times that one of those had a longer metric than another.
    longer: usize,
    bad_speeds: Findings,
    bad_costs: Findings,
}

impl<'f> Builder<'f> {
    pub(super) fn new(found: &'f mut Findings, direction: Direction) -> Self {
        let (bad_speeds, bad_costs) = (found.fresh(), found.fresh());
        let (keys, respellings, nodes, links, listed) = Default::default();
        let (node_count, link_count, loops, parallels, longer) = Default::default();
        Self {
            found,
            direction,
            keys,
            respellings,
            nodes,
            links,
            listed,
            node_count,
            link_count,
            loops,
            parallels,
            longer,
            bad_speeds,
            bad_costs,
        }
    }

    pub(super) fn ignoring_case(self) -> Self {
        Self { respellings: Some(Respellings::default()), ..self }
    }

    /// The position of the node with this key.
    pub(super) fn find(&mut self, key: &str) -> Option<usize> {
        let key = tidied(key);
        match &mut self.respellings {
            Some(respellings) => respellings.find(&self.keys, &key),
            None => self.keys.get(&key),
        }
    }

    /// Adds a node under the key by which links refer to it.
    pub(super) fn node(&mut self, line: usize, key: &str, node: Node) -> Result<(), Error> {
        let key = tidied(key);
        if key.is_empty() {
            self.found.add(line, "a node has no id");
        } else if self.find(&key).is_some() {
            self.found.add(line, format_args!("the node {} is listed twice", quoted(&key)));
        } else {
            self.keys.insert(&key, self.nodes.len());
            self.nodes.push(node);
        }
        self.node_count += 1;
        limits::ROUTERS.check(self.node_count).map_err(|over| self.found.stop(line, over))
    }

    /// Adds a link, and those of its ends that are new: for formats that list no nodes.
    pub(super) fn link_and_ends(
        &mut self,
        line: usize,
        ends: [&str; 2],
        terms: Terms,
    ) -> Result<(), Error> {
        for end in ends {
            if self.find(end).is_none() {
                self.node(line, end, Node::default())?;
            }
        }
        self.link(line, ends, terms)
    }

    pub(super) fn link(&mut self, line: usize, ends: [&str; 2], terms: Terms) -> Result<(), Error> {
        let terms = Terms { line, ..terms };
        let ends = ends.map(|end| {
            let end = tidied(end);
            let position = self.find(&end);
            if end.is_empty() {
                self.found.add(line, "a link lacks an end");
            } else if position.is_none() {
                self.found.add(line, self.keys.unknown("node", &end));
            }
            position
        });
        let mut is_way_back = false;
        match ends {
            [Some(a), Some(b)] if a == b => self.loops += 1,
            [Some(a), Some(b)] => {
                is_way_back = self.listed.insert([a, b]) && self.listed.contains(&[b, a]);
                let both = self.links.entry([a.min(b), a.max(b)]).or_default();
                let ways = match self.direction {
                    Direction::Undirected => &mut both[..],
                    _ => std::slice::from_mut(&mut both[usize::from(a > b)]),
                };
                self.parallels += usize::from(ways.iter().any(Option::is_some));
                for way in ways {
                    self.longer += usize::from(
                        way.as_ref().is_some_and(|earlier| order(earlier, &terms).is_ne()),
                    );
                    *way =
                        Some(way.take().map_or_else(
                            || terms.clone(),
                            |earlier| merged(earlier, terms.clone()),
                        ));
                }
            }
            _ => {}
        }
        if is_way_back { Ok(()) } else { self.count_link(line) }
    }

    /// Counts a link towards the limit, whatever becomes of it.
    fn count_link(&mut self, line: usize) -> Result<(), Error> {
        self.link_count += 1;
        limits::LINKS.check(self.link_count).map_err(|over| self.found.stop(line, over))
    }

    /// Whether a link from the first of these ends to the second has been added.
    pub(super) fn has_link(&mut self, ends: [&str; 2]) -> bool {
        let [Some(a), Some(b)] = ends.map(|end| self.find(end)) else { return false };
        self.listed.contains(&[a, b])
    }

    /// The unit that a file states for its speeds.
    pub(super) fn unit(&mut self, line: usize, text: &str) -> Option<Unit> {
        let unit = Unit::of_speeds(text);
        if unit.is_none() {
            let advice = Measure::Capacity.unit_examples();
            self.bad_speeds.add(line, format_args!("unknown unit {}; {advice}", quoted(text)));
        }
        unit
    }

    /// For a speed that has no usual unit, so that it must carry its own.
    pub(super) fn unitless(&mut self, line: usize, name: &str, text: &str) -> Option<Unit> {
        let is_bare = Measure::Plain.parse(text).is_ok();
        if is_bare {
            self.bad_speeds.add(line, format_args!("the {name} {} has no unit", quoted(text)));
        }
        (!is_bare).then_some(Unit::OWN)
    }

    /// Records what is wrong with a cost, which matters only if costs are asked for.
    pub(super) fn bad_cost(&mut self, line: usize, message: impl Display) {
        self.bad_costs.add(line, message);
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

    /// A link's length to an IGP.
    pub(super) fn metric(&mut self, line: usize, text: &str) -> Option<f64> {
        let metric = Measure::Plain.parse(text).and_then(|metric| match metric {
            0.0 => Err("must be above 0".to_owned()),
            _ => Ok(metric),
        });
        metric
            .map_err(|it| self.found.add(line, format_args!("the metric {} {it}", quoted(text))))
            .ok()
    }

    /// A routing weight, which is the metric under an IGP, and else stands in for the price.
    pub(super) fn weight(&mut self, line: usize, text: &str) -> Terms {
        match self.found.is_igp {
            true => Terms { metric: self.metric(line, text), ..Terms::default() },
            false => Terms { price: self.cost(line, text), ..Terms::default() },
        }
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
        let mut one_way = 0;
        for (&[a, b], [out, back]) in &self.links {
            let both = if self.direction == Direction::OneWay {
                one_way += usize::from(out.is_none() || back.is_none());
                [out.clone(), back.clone()]
            } else {
                [Some(completed(out, back)), Some(completed(back, out))]
            };
            graph.add_edge(NodeIndex::new(a), NodeIndex::new(b), both);
        }
        self.respellings.iter().for_each(|it| it.note(&self.keys, self.found));
        if one_way > 0 {
            self.found.note(format_args!("{} with no way back", counted(one_way, "link")));
        }
        if self.parallels > 0 {
            let has_speeds =
                self.links.values().flatten().flatten().any(|it| it.capacity.is_some());
            let how = if has_speeds { ", adding up their speeds" } else { "" };
            let links = counted(self.parallels, "parallel link");
            let but = if self.longer > 0 { "; only those with the least metric count" } else { "" };
            self.found.note(format_args!("merged {links}{how}{but}"));
        }
        if self.loops > 0 {
            self.found.note(format_args!("dropped {}", counted(self.loops, "loop")));
        }
        let (bad_speeds, bad_costs) = (self.bad_speeds.take_error(), self.bad_costs.take_error());
        let default_link_data = LinkData::Paper;
        Ok(Topology {
            format,
            graph,
            default_link_data,
            bad_speeds,
            bad_costs,
            file: self.found.fresh(),
            by_row: None,
        })
    }
}

/// Parallel links as one: capacities add up, and traffic is spread in proportion to them. An IGP
/// uses only the shortest.
fn merged(a: Terms, b: Terms) -> Terms {
    match order(&a, &b) {
        Ordering::Less => return a,
        Ordering::Greater => return b,
        Ordering::Equal => {}
    }
    let capacity = a.capacity.into_iter().chain(b.capacity).reduce(|a, b| a + b);
    let total = capacity.filter(|total| total.is_normal() && a.capacity.is_some());
    let share = b.capacity.zip(total).map(|(part, total)| part / total);
    let prices = a.price.into_iter().chain(b.price);
    let price = prices.reduce(|a, b| share.map_or(a.min(b), |share| a + share * (b - a)));
    let upgrade_price = a.upgrade_price.into_iter().chain(b.upgrade_price).reduce(f64::min);
    let (metric, mut risks) = (a.metric.or(b.metric), a.risks);
    risks.extend(b.risks);
    risks.sort_unstable();
    risks.dedup();
    let (modules, km) = ([a.modules, b.modules].concat(), a.km.or(b.km));
    Terms { capacity, price, upgrade_price, metric, risks, modules, km, line: a.line }
}

/// By their metrics.
fn order(a: &Terms, b: &Terms) -> Ordering {
    let [a, b] = [a, b].map(|terms| terms.metric.unwrap_or(1.0));
    if (a - b).abs() <= 1e-9 * a.max(b) { Ordering::Equal } else { a.total_cmp(&b) }
}

/// The risks in one cell or attribute.
pub(super) fn risks(text: &str) -> Vec<String> {
    let names = text
        .split([',', ';', '|', '\n'])
        .map(|name| tidied(name.trim_matches(['[', ']', '"', '\'', ' ', '\t'])));
    let is_none = |name: &str| {
        ["", "-", "–", "—", "none", "n/a"].iter().any(|it| it.eq_ignore_ascii_case(name))
    };
    names.filter(|name| !is_none(name)).map(|name| name.into_owned()).collect()
}

/// One direction's terms, with the other's where it has none.
fn completed(own: &Option<Terms>, other: &Option<Terms>) -> Terms {
    let (own, other) = (own.clone().unwrap_or_default(), other.clone().unwrap_or_default());
    Terms {
        capacity: own.capacity.or(other.capacity),
        price: own.price.or(other.price),
        upgrade_price: own.upgrade_price.or(other.upgrade_price),
        metric: own.metric.or(other.metric),
        risks: if own.risks.is_empty() { other.risks } else { own.risks },
        line: own.line.max(other.line),
        ..own
    }
}
