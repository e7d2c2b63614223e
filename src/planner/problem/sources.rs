//! How far each client is from its sources, at some prices of the arcs.

use super::Problem;
use super::demand::{Client, Tile};
use super::lanes::Lanes;
use super::network::Tree;

/// A site, as seen by one client.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Near {
    pub(crate) distance: f64,
    /// A position among the sites that were listed.
    pub(crate) site: usize,
}

/// The nearest of some objects' producers.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Origin {
    pub(crate) distance: f64,
    pub(crate) node: usize,
}

/// One client's view of the network.
#[derive(Clone, Default)]
pub(crate) struct Sources {
    /// `None` while the arcs have their own prices.
    repriced: Option<Tree>,
    /// The paths up to a relay, where they need not keep off the arcs that are closed.
    relayed: Option<Tree>,
    /// The sites that are nearer than its farthest origin, nearest first.
    pub(crate) near: Vec<Near>,
    /// In the order of the client's own.
    pub(crate) origins: Vec<Origin>,
}

/// The sites in question, with each node's position among them.
#[derive(Clone, Default)]
pub(crate) struct SiteList {
    pub(crate) sites: Vec<usize>,
    positions: Vec<Option<u32>>,
    are_relays: bool,
}

impl SiteList {
    pub(crate) fn new(problem: &Problem, sites: Vec<usize>, are_relays: bool) -> Self {
        let mut positions = vec![None; problem.network.nodes];
        for (position, &site) in (0..).zip(&sites) {
            positions[problem.sites[site].router.index()] = Some(position);
        }
        Self { sites, positions, are_relays }
    }
}

impl Sources {
    /// Finds the distances to the listed sites at these prices, or at the arcs' own, for a client
    /// that may not request traffic over the `closed` arcs.
    pub(crate) fn measure(
        &mut self,
        problem: &Problem,
        client: &Client,
        list: &SiteList,
        prices: Option<&[f64]>,
        closed: &[usize],
    ) {
        let avoiding = (!closed.is_empty())
            .then(|| problem.avoiding(prices.unwrap_or(&problem.network.prices), closed));
        match avoiding.as_deref().or(prices) {
            Some(prices) => {
                let tree = self.repriced.get_or_insert_with(|| client.tree.clone());
                problem.network.regrow(tree, prices);
                tree.sort();
            }
            None => self.repriced = None,
        }
        let last = self.repriced.as_ref().unwrap_or(&client.tree);
        self.relayed = (list.are_relays && !closed.is_empty()).then(|| {
            let prices = prices.unwrap_or(&problem.network.prices);
            problem.network.relayed(last, prices, |node| list.positions[node].is_some())
        });
        let (instance, tree) = (problem.instance, self.relayed.as_ref().unwrap_or(last));
        self.origins.clear();
        self.origins.extend(client.origins.iter().map(|&object| {
            let nodes = instance.origins(object).iter().map(|&id| instance.node_index(id));
            let origins = nodes.map(|node| Origin { distance: tree.distance[node], node });
            origins
                .reduce(|best, next| if next.distance < best.distance { next } else { best })
                .expect("an instance's demand has a producer")
        }));
        let farthest = self.origins.iter().map(|origin| origin.distance).fold(0.0, f64::max);
        self.near.clear();
        for node in tree.nodes().take_while(|&node| tree.distance[node] < farthest) {
            if let Some(site) = list.positions[node] {
                self.near.push(Near { distance: tree.distance[node], site: site as usize });
            }
        }
        if let Some(prices) = prices.filter(|_| problem.network.outlet(0).is_some()) {
            for near in &mut self.near {
                let node = problem.sites[list.sites[near.site]].router.index();
                near.distance = problem.network.distance_from(node, tree, prices);
            }
            self.near.retain(|near| near.distance < farthest);
            self.near.sort_by_key(|near| near.distance.to_bits());
        }
    }

    /// The arcs from a source, each with the node that it leaves.
    #[inline]
    pub(crate) fn path<'a>(
        &'a self,
        problem: &'a Problem,
        client: &'a Client,
        source: usize,
    ) -> impl Iterator<Item = (usize, usize)> + 'a {
        let (network, last) = (&problem.network, self.repriced.as_ref().unwrap_or(&client.tree));
        let to_relay = self.relayed.iter().flat_map(move |tree| network.path(tree, source));
        let relay = to_relay.clone().last().and_then(|(_, arc)| network.head(arc));
        to_relay.chain(network.path(last, relay.unwrap_or(source)))
    }
}

/// A row of a tile, with what its client sees.
#[derive(Clone, Copy)]
pub(crate) struct Demands<'a> {
    pub(crate) rates: &'a Lanes,
    /// The distance from the nearest producer.
    pub(crate) origin: f64,
    pub(crate) near: &'a [Near],
}

impl Demands<'_> {
    /// Adds to `gains` what a copy at each site would save, if the demands travel this far without.
    #[inline(always)]
    pub(crate) fn add_gains(self, distances: Lanes, gains: &mut [Lanes]) {
        let (reach, rates) = (distances.largest(), *self.rates);
        for near in self.near {
            if near.distance >= reach {
                break;
            }
            gains[near.site] += rates * distances.excess(Lanes::all(near.distance));
        }
    }
}

impl Problem<'_> {
    /// Prices at which no path takes a closed arc, unless every path does.
    pub(crate) fn avoiding(&self, prices: &[f64], closed: &[usize]) -> Vec<f64> {
        let (mut prices, dear) =
            (prices.to_vec(), prices.iter().sum::<f64>() + self.typical_distance());
        closed.iter().for_each(|&arc| prices[arc] += dear);
        prices
    }

    /// Every client's sources among these sites, at the arcs' own prices.
    pub(crate) fn sources(&self, sites: &[usize]) -> Vec<Sources> {
        self.sources_at(sites, None, &[])
    }

    /// The same at other prices, and where some arcs are `closed`, by client.
    pub(crate) fn sources_at(
        &self,
        sites: &[usize],
        prices: Option<&[f64]>,
        closed: &[Vec<usize>],
    ) -> Vec<Sources> {
        let list = SiteList::new(self, sites.to_vec(), false);
        let mut all = vec![Sources::default(); self.clients.len()];
        self.workers.each(&mut all, |client, sources| {
            sources.measure(
                self,
                &self.clients[client],
                &list,
                prices,
                closed.get(client).map_or(&[], |arcs| arcs),
            );
        });
        all
    }

    #[inline(always)]
    pub(crate) fn demands<'a>(
        &'a self,
        tile: &'a Tile,
        sources: &'a [Sources],
    ) -> impl Iterator<Item = Demands<'a>> + Clone {
        tile.rows.iter().map(|id| {
            let sources = &sources[id.client as usize];
            Demands {
                rates: &self.clients[id.client as usize].rates[id.row as usize],
                origin: sources.origins[id.origin as usize].distance,
                near: &sources.near,
            }
        })
    }
}
