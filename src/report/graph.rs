//! Bundles a network's arcs into the lines of its picture.
//!
//! A producer or consumer that hangs from a single router is drawn as part of that router.

use std::collections::BTreeMap;

use icnplan_icn::{ArcId, Instance, Node};

pub(super) struct Graph {
    /// The nodes that get a place of their own. Routers come first, in the instance's order.
    pub(super) sites: Vec<Node>,
    pub(super) neighbours: Vec<Vec<usize>>,
    /// The arcs between two sites, both ways.
    pub(super) links: BTreeMap<(usize, usize), Vec<ArcId>>,
    /// For each site, the arcs of its producers and of its consumers.
    pub(super) groups: Vec<[Vec<ArcId>; 2]>,
}

impl Graph {
    pub(super) fn new(instance: &Instance) -> Self {
        let hangs = |node| match (node, instance.arcs_from(node), instance.arcs_into(node)) {
            (Node::Router(_), ..) => false,
            (_, &[arc], []) => matches!(instance[arc].to, Node::Router(_)),
            (_, [], &[arc]) => matches!(instance[arc].from, Node::Router(_)),
            _ => false,
        };
        let sites: Vec<_> = instance.nodes().filter(|&node| !hangs(node)).collect();
        let mut links = BTreeMap::<_, Vec<_>>::new();
        let mut groups = vec![[Vec::new(), Vec::new()]; sites.len()];
        for (id, arc) in instance.arc_ids().zip(&instance.arcs) {
            match [arc.from, arc.to].map(|node| sites.binary_search(&node)) {
                [Ok(a), Ok(b)] => links.entry((a.min(b), a.max(b))).or_default().push(id),
                [Err(_), Ok(router)] => groups[router][0].push(id),
                [Ok(router), Err(_)] => groups[router][1].push(id),
                [Err(_), Err(_)] => unreachable!("what hangs, hangs from a router"),
            }
        }
        let mut neighbours = vec![Vec::new(); sites.len()];
        for &(a, b) in links.keys() {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
        Self { sites, neighbours, links, groups }
    }

    /// The site that a node is, or that a consumer hangs from.
    pub(super) fn site_of(&self, instance: &Instance, node: Node) -> Option<usize> {
        let site = |node| self.sites.binary_search(&node).ok();
        site(node).or_else(|| site(instance[*instance.arcs_into(node).first()?].from))
    }
}
