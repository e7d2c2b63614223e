//! How far each client is from its sources, at some prices of the arcs.

use super::network::Tree;
use super::{Carriage, Igp};
use crate::planner::demand::{Client, Lanes};

/// What arcs and outlets cost. The default is their own prices.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct ArcPrices {
    pub(crate) arcs: Option<Vec<f64>>,
    /// By router, or empty.
    pub(crate) outlets: Vec<f64>,
    /// Under an IGP, in place of both: by stream.
    pub(crate) streams: Option<Vec<f64>>,
}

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
    /// By position.
    pub(crate) nodes: Vec<usize>,
    positions: Vec<Option<u32>>,
    are_relays: bool,
}

impl SiteList {
    pub(crate) fn new(
        carriage: &Carriage,
        sites: Vec<usize>,
        nodes: Vec<usize>,
        are_relays: bool,
    ) -> Self {
        let mut positions = vec![None; carriage.network.nodes];
        (0..).zip(&nodes).for_each(|(position, &node)| positions[node] = Some(position));
        Self { sites, nodes, positions, are_relays }
    }
}

impl Sources {
    /// Finds the distances to the listed sites, for a client that may not request traffic over the
    /// `closed` arcs.
    pub(crate) fn measure(
        &mut self,
        carriage: &Carriage,
        (index, client): (usize, &Client),
        list: &SiteList,
        prices: &ArcPrices,
        closed: &[usize],
    ) {
        if let Some(igp) = &carriage.igp {
            return self.look_up(
                igp,
                index,
                list,
                prices.streams.as_ref().unwrap_or(&igp.footprints.prices),
            );
        }
        let (network, own) = (&carriage.network, &carriage.trees[index]);
        let open = prices.arcs.as_deref().unwrap_or(&network.prices);
        let avoiding = (!closed.is_empty()).then(|| avoiding(open, closed));
        match avoiding.as_deref().or(prices.arcs.as_deref()) {
            Some(prices) => {
                let tree = self.repriced.get_or_insert_with(|| own.clone());
                network.regrow(tree, prices);
                tree.sort();
            }
            None => self.repriced = None,
        }
        let last = self.repriced.as_ref().unwrap_or(own);
        self.relayed = (list.are_relays && !closed.is_empty())
            .then(|| network.relayed(last, open, |node| list.positions[node].is_some()));
        let (instance, tree) = (carriage.instance, self.relayed.as_ref().unwrap_or(last));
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
        self.price_outlets(carriage, index, list, prices);
    }

    /// The same under an IGP, where a client has one set of producers.
    fn look_up(&mut self, igp: &Igp, client: usize, list: &SiteList, prices: &[f64]) {
        // The last node is a producer, and any stands for them all.
        let (distance, node) =
            (|node| igp.distance(prices, client, node), list.positions.len() - 1);
        let (origin, sites) = (distance(node), list.nodes.iter().enumerate());
        self.origins.clear();
        self.origins.push(Origin { distance: origin, node });
        self.near.clear();
        self.near.extend(
            sites
                .map(|(site, &node)| Near { distance: distance(node), site })
                .filter(|it| it.distance < origin),
        );
        self.near.sort_unstable_by_key(|near| (near.distance.to_bits(), near.site));
    }

    /// The same where only the outlets' prices have changed. It sorts by insertion, as the order
    /// changes little.
    pub(crate) fn price_outlets(
        &mut self,
        carriage: &Carriage,
        client: usize,
        list: &SiteList,
        prices: &ArcPrices,
    ) {
        let tree =
            self.relayed.as_ref().or(self.repriced.as_ref()).unwrap_or(&carriage.trees[client]);
        for sorted in (0..self.near.len()).take_while(|_| !prices.outlets.is_empty()) {
            let (site, mut slot) = (self.near[sorted].site, sorted);
            let distance = tree.distance[list.nodes[site]] + prices.outlets[list.nodes[site]];
            while slot > 0 && self.near[slot - 1].distance > distance {
                self.near[slot] = self.near[slot - 1];
                slot -= 1;
            }
            self.near[slot] = Near { distance, site };
        }
    }

    /// The distance from the nearest site.
    #[inline]
    pub(crate) fn nearest(&self) -> f64 {
        self.near.first().map_or(f64::INFINITY, |near| near.distance)
    }

    /// The arcs from a source, each with the node that it leaves.
    #[inline]
    pub(crate) fn path<'a>(
        &'a self,
        carriage: &'a Carriage,
        client: usize,
        source: usize,
    ) -> impl Iterator<Item = (usize, usize)> + 'a {
        let (network, last) =
            (&carriage.network, self.repriced.as_ref().unwrap_or(&carriage.trees[client]));
        let to_relay = self.relayed.iter().flat_map(move |tree| network.path(tree, source));
        let relay = to_relay.clone().last().and_then(|(_, arc)| network.head(arc));
        to_relay.chain(network.path(last, relay.unwrap_or(source)))
    }
}

/// Prices at which no path takes a closed arc, unless every path does.
pub(super) fn avoiding(prices: &[f64], closed: &[usize]) -> Vec<f64> {
    let (mut prices, dear) = (prices.to_vec(), 2.0 * prices.iter().sum::<f64>());
    closed.iter().for_each(|&arc| prices[arc] += dear);
    prices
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
