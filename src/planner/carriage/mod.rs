//! How traffic is carried. At some prices of the arcs, it tells how far each client is from each of
//! its [`sources`]; for what those send, it tells the load on each arc that can be full.
//!
//! A client's paths are a tree of the cheapest in the [`network`], the one path that on-path
//! caching keeps, or those of an [`igp`].

pub(crate) mod igp;
mod network;
mod sources;

use icnplan_icn::{Instance, PathTree};

pub(crate) use self::igp::Igp;
pub(crate) use self::network::{Network, Tree};
pub(crate) use self::sources::{ArcPrices, Demands, Near, SiteList, Sources};
use super::capacity::Capacities;
use super::demand::Demand;

pub(crate) struct Carriage<'a> {
    instance: &'a Instance,
    pub(crate) network: Network,
    /// By client, at the arcs' own prices.
    pub(crate) trees: Vec<Tree>,
    /// The arcs, and then the outlets, whose capacities can bind. With none, every demand takes the
    /// cheapest path from its nearest source.
    pub(crate) narrow: Vec<usize>,
    /// By arc and outlet: its position in `narrow`.
    positions: Vec<Option<u32>>,
    /// In place of the trees and the narrow arcs.
    pub(crate) igp: Option<Igp>,
}

impl<'a> Carriage<'a> {
    /// `sites` are the nodes that may serve from copies.
    pub(crate) fn new(
        instance: &'a Instance,
        demand: &Demand,
        capacities: &Capacities,
        sites: impl Iterator<Item = usize>,
    ) -> Self {
        let (network, mut trees) =
            (Network::new(instance), Vec::with_capacity(demand.clients.len()));
        for clients in demand.clients.chunk_by(|one, other| one.consumer == other.consumer) {
            let paths = PathTree::toward(instance, clients[0].consumer);
            trees.extend(clients.iter().map(|client| {
                network.tree(instance, client.consumer, &paths, client.producer.map(Into::into))
            }));
        }
        let mut most = vec![0.0; instance.arcs.len()];
        for (client, tree) in demand.clients.iter().zip(&trees) {
            tree.arcs().for_each(|arc| most[arc] += client.demand);
        }
        // One full arc can send traffic onto any other, unless the paths are kept.
        if (0..most.len()).any(|arc| !capacities.holds(arc, most[arc])) && !trees[0].is_kept {
            most.fill(demand.total);
        }
        let arcs = (0..most.len()).filter(|&arc| !capacities.holds(arc, most[arc]));
        let outlets = sites.filter_map(|site| network.outlet(site));
        let narrow: Vec<_> =
            arcs.chain(outlets.filter(|&outlet| !capacities.holds(outlet, demand.total))).collect();
        let mut positions = vec![None; if narrow.is_empty() { 0 } else { network.prices.len() }];
        (0..).zip(&narrow).for_each(|(position, &arc)| positions[arc] = Some(position));
        Self { instance, network, trees, narrow, positions, igp: None }
    }

    /// The IGP, if one of its cases can bind.
    pub(crate) fn binding_igp(&self) -> Option<&Igp> {
        self.igp.as_ref().filter(|igp| igp.can_bind())
    }

    pub(crate) fn by_igp(instance: &'a Instance, igp: Igp) -> Self {
        let (igp, (trees, narrow, positions)) = (Some(igp), Default::default());
        Self { instance, network: Network::new(instance), trees, narrow, positions, igp }
    }

    /// Whether any capacity or serving limit can.
    pub(crate) fn can_bind(&self) -> bool {
        !self.narrow.is_empty() || self.igp.as_ref().is_some_and(Igp::can_bind)
    }

    /// Whether a link can be full, and not just a site.
    pub(crate) fn has_narrow_links(&self) -> bool {
        self.narrow.first().is_some_and(|&arc| !self.network.is_outlet(arc))
    }

    /// The position of an arc or an outlet among the narrow ones.
    #[inline]
    pub(crate) fn position(&self, arc: usize) -> Option<usize> {
        self.positions[arc].map(|position| position as usize)
    }

    /// Adds what a node sends to a client to the loads, which are by narrow arc.
    #[inline]
    pub(crate) fn load(
        &self,
        client: usize,
        sources: &Sources,
        node: usize,
        rate: f64,
        loads: &mut [f64],
    ) {
        let mut add = |arc: usize| self.position(arc).into_iter().for_each(|at| loads[at] += rate);
        self.network.outlet(node).into_iter().for_each(&mut add);
        if self.has_narrow_links() {
            sources.path(self, client, node).for_each(|(_, arc)| add(arc));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::planner::samples::{checked, detour, problem};

    #[test]
    fn an_arc_is_narrow_only_if_some_cheapest_path_can_overfill_one() {
        assert_eq!(problem(&checked(detour(4.0, 4.0))).carriage.narrow, [0; 0]);
        assert_eq!(problem(&checked(detour(3.0, 4.0))).carriage.narrow, [1]);
        assert_eq!(problem(&checked(detour(3.0, 3.0))).carriage.narrow, [1, 3, 4]);
    }
}
