//! Gives the nodes of a file distinct names, and places that can be drawn.

use icnplan_icn::Router;
use rustc_hash::FxHashMap;

use super::Site;
use crate::input::error::Findings;
use crate::input::names::{Distinct, tidied};
use crate::input::quantity::Measure;
use crate::text::{counted, listed, quoted};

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

/// The routers for these nodes, which links refer to by `keys`.
pub(super) fn sites(mut nodes: Vec<Node>, keys: &[&str], found: &mut Findings) -> Vec<Site> {
    let names = names(&nodes, keys, found);
    settle_places(&mut nodes, found);
    let site = |(node, name): (Node, String)| {
        let mut router = Router::new(name);
        (router.lon, router.lat) = node.degrees.map(|[lon, lat]| (lon, lat)).unzip();
        Site { router, position: node.position }
    };
    nodes.into_iter().zip(names).map(site).collect()
}

/// A node goes by its label. A repeated or missing one is made up for with the node's key.
fn names(nodes: &[Node], keys: &[&str], found: &mut Findings) -> Vec<String> {
    let labels = nodes.iter().map(|node| node.label.as_deref().map(tidied));
    let labels: Vec<_> = labels.map(|it| it.filter(|it| !it.is_empty() && it != "None")).collect();
    let mut uses = FxHashMap::<&str, usize>::default();
    labels.iter().flatten().for_each(|label| *uses.entry(label).or_default() += 1);
    if uses.is_empty() {
        return keys.iter().map(|&key| key.to_owned()).collect();
    }
    let mut distinct = Distinct::default();
    for (label, _) in uses.iter().filter(|&(_, &uses)| uses == 1) {
        distinct.claim(label);
    }
    let mut renamed = Vec::new();
    let names = labels.iter().zip(keys).map(|(label, &key)| {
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
        found.note(format_args!("named {nodes} whose label is repeated or missing: {some}"));
    }
    names
}

/// Takes impossible degrees for a drawing, and keeps a drawing only if it places more nodes than
/// degrees do, since the two cannot share a picture.
fn settle_places(nodes: &mut [Node], found: &mut Findings) {
    let mut off_the_globe = 0;
    for node in &mut *nodes {
        if let Some([lon, lat]) = node.degrees.take_if(|&mut point| !is_on_the_globe(point)) {
            off_the_globe += 1;
            node.position = node.position.or(Some([lon, -lat]));
        }
        node.position.take_if(|point| !point.iter().all(|axis| axis.is_finite()));
    }
    if off_the_globe > 0 {
        let nodes = counted(off_the_globe, "node");
        found.note(format_args!("the latitude or longitude of {nodes} is not in degrees"));
    }
    let count = |has: fn(&Node) -> bool| nodes.iter().filter(|node| has(node)).count();
    if count(|node| node.position.is_some()) <= count(|node| node.degrees.is_some()) {
        nodes.iter_mut().for_each(|node| node.position = None);
    }
}

fn is_on_the_globe([lon, lat]: [f64; 2]) -> bool {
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
