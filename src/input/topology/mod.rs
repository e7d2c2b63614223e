//! Networks of routers and links, in the formats that people have them in.

mod attributes;
mod builder;
pub(super) mod builtin;
mod element;
mod gml;
mod graphml;
mod links_table;
mod minindn;
mod ndnsim;
mod node_link;
mod nodes;
mod rocketfuel;
mod sndlib;
mod xml;

use icnplan_icn::{Router, RouterId};
use icnplan_milp::file::Format;
use petgraph::algo::connected_components;
use petgraph::graph::UnGraph;
use petgraph::unionfind::UnionFind;

pub(super) use links_table::{LINKS, read as from_table};
pub(super) use node_link::read as from_json;
pub(super) use sndlib::demands::{Demand, read as demands};

use super::LinkData;
use super::error::{Error, Findings};
use crate::text::{option, quoted};

/// Routers with distinct names, and at most one link between two of them.
///
/// Links are ordered by their ends, so that a draw does not depend on the file's format.
#[derive(Debug, Clone)]
pub(crate) struct Topology {
    format: &'static str,
    /// A link's terms are those from its first end to its second, then those back, for each
    /// way that it carries traffic.
    graph: UnGraph<Site, [Option<Terms>; 2]>,
    default_link_data: LinkData,
    /// Speeds and costs that could not be read, which matters only if they are asked for.
    bad_speeds: Error,
    bad_costs: Error,
    /// For mistakes that only a scenario shows.
    file: Findings,
    /// For a table: the same with an arc for each row, and the notes on reading it so.
    by_row: Option<Box<(Topology, Vec<String>)>>,
}

#[derive(Debug, Clone)]
struct Site {
    router: Router,
    /// `[x, y]` in a drawing, with `y` downward.
    position: Option<[f64; 2]>,
}

/// What a file says about one direction of a link.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Terms {
    /// In Gbit/s.
    pub(super) capacity: Option<f64>,
    pub(super) price: Option<f64>,
    pub(super) upgrade_price: Option<f64>,
    /// These four are read only under an IGP.
    pub(super) metric: Option<f64>,
    pub(super) risks: Vec<String>,
    /// The capacity and the price of each.
    pub(super) modules: Vec<(f64, f64)>,
    pub(super) km: Option<f64>,
    /// Where the file says it.
    pub(super) line: usize,
}

/// Which of a file's own terms to use.
#[derive(Clone, Copy)]
pub(super) struct LinkChoice {
    pub(super) speeds: bool,
    pub(super) costs: bool,
    upgrade_prices: bool,
}

/// A format that is lines of text: how to tell it, and how to read it.
type LineFormat = (fn(&str) -> bool, fn(&str, &mut Findings) -> Result<Topology, Error>);

/// The surest signs come first.
const LINE_FORMATS: [LineFormat; 6] = [
    (sndlib::is_native, sndlib::read_native),
    (minindn::recognises, minindn::read),
    (ndnsim::recognises, ndnsim::read),
    (gml::recognises, gml::read),
    (links_table::recognises, links_table::read),
    (rocketfuel::recognises, rocketfuel::read),
];

/// Reads any format but JSON, telling which from the content.
pub(super) fn from_text(text: &str, found: &mut Findings) -> Result<Topology, Error> {
    if text.trim_start().starts_with('<') {
        let root = xml::parse(text, found)?;
        return match &*root.name {
            "graphml" => graphml::read(&root, found),
            "network" => sndlib::read_xml(&root, found),
            other => {
                let message = format!("XML of {} is neither GraphML nor SNDlib's", quoted(other));
                Err(found.stop(root.line, message))
            }
        };
    }
    match LINE_FORMATS.iter().find(|(recognises, _)| recognises(text)) {
        Some((_, read)) => read(text, found),
        None if text.trim().is_empty() => Err(found.stop(None, "the file is empty")),
        None if let Some(format) = Format::of_text(text) => {
            Err(found
                .stop(None, format!("this is a model ({format}); `icnplan solve` reads those")))
        }
        None if links_table::resembles(text) => links_table::read(text, found),
        None => Err(found.stop(
            None,
            "this is no instance or topology that icnplan knows. It reads instance JSON, GraphML, \
             GML, node-link JSON, SNDlib, Rocketfuel, ndnSIM, Mini-NDN, and a table of links whose \
             header has \"from\" and \"to\"",
        )),
    }
}

/// Each line that says something, with its number, and without padding or a `#` comment.
fn statements(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = text.lines().map(|line| {
        let begins_word =
            |&at: &usize| line[..at].chars().next_back().is_none_or(char::is_whitespace);
        let comment = line.match_indices('#').map(|(at, _)| at).find(begins_word);
        line[..comment.unwrap_or(line.len())].trim()
    });
    (1..).zip(lines).filter(|(_, line)| !line.is_empty())
}

impl Topology {
    pub(crate) fn format(&self) -> &'static str {
        self.format
    }

    pub(crate) fn routers(&self) -> impl Iterator<Item = &Router> {
        self.graph.node_weights().map(|site| &site.router)
    }

    /// Where each router is in the file's drawing, if it has one.
    pub(crate) fn positions(&self) -> impl Iterator<Item = Option<[f64; 2]>> {
        self.graph.node_weights().map(|site| site.position)
    }

    pub(crate) fn link_count(&self) -> usize {
        self.graph.edge_count()
    }

    pub(crate) fn links_with_speed(&self) -> usize {
        self.links_with(|terms| terms.capacity)
    }

    pub(crate) fn links_with_cost(&self) -> usize {
        self.links_with(|terms| terms.price)
    }

    fn links_with(&self, term: fn(&Terms) -> Option<f64>) -> usize {
        self.graph
            .edge_weights()
            .filter(|ways| ways.iter().flatten().find_map(term).is_some())
            .count()
    }

    /// This table with an arc for each row, and the notes on reading it so.
    pub(super) fn by_row(&self) -> Result<(&Self, &[String]), Error> {
        let refusal =
            || Error::in_options([format!("{} is for a table of links", option("link_rows"))]);
        self.by_row.as_deref().map(|(topology, notes)| (topology, &notes[..])).ok_or_else(refusal)
    }

    /// Whether it is a table of links, whose terms are to be used.
    pub(super) fn is_own_table(&self, asked: Option<LinkData>) -> bool {
        self.default_link_data == LinkData::File && asked != Some(LinkData::Paper)
    }

    /// A mistake in what the file says of a link.
    pub(super) fn locate(&self, terms: &Terms, message: String) -> Error {
        self.file.fresh().stop(terms.line, message)
    }

    pub(crate) fn components(&self) -> usize {
        connected_components(&self.graph)
    }

    /// The positions of each link's ends, and its terms in each direction.
    pub(super) fn links(&self) -> impl Iterator<Item = ([usize; 2], &[Option<Terms>; 2])> {
        let edges = self.graph.raw_edges().iter();
        edges.map(|edge| ([edge.source().index(), edge.target().index()], &edge.weight))
    }

    /// Whether each router is in the largest connected part that has one of `among`, or in the
    /// largest of all if that is empty. Of equal parts, the one listed first wins.
    pub(super) fn largest_part(&self, among: &[RouterId]) -> Vec<bool> {
        let mut parts = UnionFind::<usize>::new(self.graph.node_count());
        for ([a, b], _) in self.links() {
            parts.union(a, b);
        }
        let parts = parts.into_labeling();
        let mut sizes = vec![0_usize; parts.len()];
        parts.iter().for_each(|&part| sizes[part] += 1);
        let candidates: Vec<usize> = match among {
            [] => parts.clone(),
            _ => among.iter().map(|router| parts[router.index()]).collect(),
        };
        let largest = candidates.into_iter().rev().max_by_key(|&part| sizes[part]);
        parts.into_iter().map(|part| Some(part) == largest).collect()
    }

    /// Refuses a request for speeds or costs that the file lacks, or has garbled.
    pub(super) fn choose(&self, asked: Option<LinkData>) -> Result<LinkChoice, Error> {
        let data = asked.unwrap_or(self.default_link_data);
        let mut error = Error::default();
        let mut choice =
            LinkChoice { speeds: false, costs: false, upgrade_prices: data != LinkData::Paper };
        if matches!(data, LinkData::File | LinkData::Speeds) {
            error.absorb(self.bad_speeds.clone());
            choice.speeds = self.links_with_speed() > 0;
        }
        if matches!(data, LinkData::File | LinkData::Costs) {
            error.absorb(self.bad_costs.clone());
            choice.costs = self.links_with_cost() > 0;
        }
        error.into_result()?;
        let lacking = match asked {
            _ if choice.speeds || choice.costs => return Ok(choice),
            None | Some(LinkData::Paper) => return Ok(choice),
            Some(LinkData::File) => "speeds or costs",
            Some(LinkData::Speeds) => "speeds",
            Some(LinkData::Costs) => "costs",
        };
        let message =
            format!("{} cannot be used: this topology has no link {lacking}", option("link_data"));
        Err(Error::in_options([message]))
    }
}

impl LinkChoice {
    pub(super) fn apply(self, terms: &Terms) -> Terms {
        Terms {
            capacity: terms.capacity.filter(|_| self.speeds),
            price: terms.price.filter(|_| self.costs),
            upgrade_price: terms.upgrade_price.filter(|_| self.upgrade_prices),
            modules: terms.modules.iter().copied().filter(|_| self.upgrade_prices).collect(),
            ..terms.clone()
        }
    }
}
