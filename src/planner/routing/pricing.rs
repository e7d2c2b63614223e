//! The best routing of one client's demand at some prices, whatever the capacities.

use icnplan_icn::{ArcId, Flow, ObjectId};

use super::master::Share;
use super::{Client, Commodities};
use crate::planner::carriage::Tree;

/// The source of a demand that is not served.
const DROPPED: u32 = u32::MAX;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Value {
    pub(crate) unserved: f64,
    /// Of the traffic, at the arcs' own prices.
    pub(crate) cost: f64,
}

impl Value {
    pub(crate) fn of<'a>(blend: impl Iterator<Item = &'a Share>) -> Self {
        blend.fold(Self::default(), |sum, Share { column, weight }| Self {
            unserved: sum.unserved + weight * column.value.unserved,
            cost: sum.cost + weight * column.value.cost,
        })
    }

    /// Both as one, where each unit that is not served costs this much.
    pub(crate) fn at(self, penalty: f64) -> f64 {
        self.cost + penalty * self.unserved
    }
}

/// One way to serve a client. It follows a tree, so it keeps the one-arc rule.
pub(crate) struct Column {
    pub(crate) client: usize,
    /// That of the commodities that it was priced for.
    pub(crate) edition: usize,
    pub(super) value: Value,
    /// The arcs and outlets that it uses, in order, each with its rate.
    pub(crate) loads: Vec<(usize, f64)>,
    /// The source of each demand. With none, it serves nothing.
    sources: Vec<u32>,
    rate: f64,
}

impl Column {
    pub(super) fn dropping_all((client, Client { demand, .. }): (usize, &Client)) -> Self {
        let rate = demand.iter().map(|demand| demand.1).sum();
        let value = Value { unserved: rate, cost: 0.0 };
        Self { client, edition: 0, value, loads: Vec::new(), sources: Vec::new(), rate }
    }

    /// One that serves nothing and takes the same capacity, so that a blend still fits with it.
    pub(super) fn voided(&self) -> Self {
        let value = Value { unserved: self.rate, cost: 0.0 };
        Self { value, loads: self.loads.clone(), sources: Vec::new(), ..*self }
    }

    pub(super) fn is_void(&self) -> bool {
        self.sources.is_empty()
    }

    pub(crate) fn uses(&self, arc: usize) -> bool {
        self.loads.binary_search_by_key(&arc, |load| load.0).is_ok()
    }

    pub(crate) fn draws_on(&self, node: usize) -> bool {
        self.sources.contains(&(node as u32))
    }
}

/// The entries that are not zero, each with its position.
pub(super) fn sparse(dense: &[f64]) -> Vec<(usize, f64)> {
    let mut entries = Vec::with_capacity(dense.iter().filter(|&&entry| entry != 0.0).count());
    entries.extend(dense.iter().copied().enumerate().filter(|entry| entry.1 != 0.0));
    entries
}

pub(crate) struct Pricer<'a> {
    pub(crate) commodities: &'a Commodities<'a>,
    trees: Vec<Tree>,
    /// By node, for the client that was priced last: its distance, and the rate that it sends.
    distances: Vec<f64>,
    supplies: Vec<f64>,
    /// By demand of that client.
    sources: Vec<u32>,
    avoiding: Vec<f64>,
    /// About how many nanoseconds all pricing and pivoting have taken.
    pub(crate) work: usize,
}

impl<'a> Pricer<'a> {
    pub(crate) fn new(commodities: &'a Commodities<'a>) -> Self {
        let trees = commodities.clients.iter().map(|client| client.tree.clone()).collect();
        let (distances, supplies, sources, avoiding, work) = Default::default();
        Self { commodities, trees, distances, supplies, sources, avoiding, work }
    }

    /// What all clients pay together.
    pub(crate) fn price_all(&mut self, prices: &[f64], penalty: f64) -> f64 {
        (0..self.trees.len()).map(|client| self.price_avoiding(client, prices, &[], penalty)).sum()
    }

    /// What a client pays if each demand takes its nearest source, or is dropped at `penalty`.
    pub(super) fn price_avoiding(
        &mut self,
        client: usize,
        prices: &[f64],
        closed: &[usize],
        penalty: f64,
    ) -> f64 {
        let (network, tree) = (self.commodities.network, &mut self.trees[client]);
        if closed.is_empty() {
            network.regrow(tree, prices);
        } else {
            prices.clone_into(&mut self.avoiding);
            closed.iter().for_each(|&arc| self.avoiding[arc] = f64::INFINITY);
            network.regrow(tree, &self.avoiding);
        }
        self.distances.clear();
        self.distances
            .extend((0..network.nodes).map(|node| network.distance_from(node, tree, prices)));
        self.sources.clear();
        let (Client { demand, holders, .. }, mut paid) = (&self.commodities.clients[client], 0.0);
        for &(class, rate) in demand {
            let mut best = (penalty, DROPPED);
            for &node in holders.of(class) {
                let distance = self.distances[node as usize];
                best = if distance < best.0 { (distance, node) } else { best };
            }
            paid += rate * best.0;
            self.sources.push(best.1);
        }
        self.work += 20 * network.nodes + 8 * demand.len();
        paid
    }

    /// The routing of the client that was priced last.
    pub(super) fn column(&mut self, client: usize) -> Column {
        let Commodities { network, prices, clients, .. } = self.commodities;
        let (mut unserved, mut rate) = (0.0, 0.0);
        self.supplies.clear();
        self.supplies.resize(network.nodes, 0.0);
        for (&source, demand) in self.sources.iter().zip(&clients[client].demand) {
            *self.supplies.get_mut(source as usize).unwrap_or(&mut unserved) += demand.1;
            rate += demand.1;
        }
        let mut loads = vec![0.0; prices.len()];
        for (source, &rate) in self.supplies.iter().enumerate().filter(|(_, rate)| **rate > 0.0) {
            network.route(&self.trees[client], source).for_each(|arc| loads[arc] += rate);
        }
        let loads = sparse(&loads);
        let cost = loads.iter().map(|&(arc, rate)| prices[arc] * rate).sum();
        Column {
            client,
            edition: self.commodities.edition,
            value: Value { unserved, cost },
            loads,
            sources: self.sources.clone(),
            rate,
        }
    }
}

impl Commodities<'_> {
    /// The flows of a blend. `objects` gives those of a column's client, each with its rate and
    /// the position of its class in the client's demand.
    pub(crate) fn flows(
        &self,
        blend: &[Share],
        objects: impl Fn(&Column) -> Vec<(ObjectId, f64, usize)>,
    ) -> Vec<Flow> {
        let mut blend: Vec<_> = blend.iter().filter(|share| !share.column.is_void()).collect();
        blend.sort_by_key(|share| share.column.client);
        let mut flows = Vec::<Flow>::new();
        for shares in blend.chunk_by(|one, other| one.column.client == other.column.client) {
            let (client, first) = (shares[0].column.client, flows.len());
            for Share { column, weight } in shares {
                let mut flow_from = vec![None; self.network.nodes];
                for &(object, rate, position) in &objects(column) {
                    let source = column.sources[position] as usize;
                    let Some(flow) = flow_from.get_mut(source) else { continue };
                    let flow = *flow.get_or_insert_with(|| {
                        let new =
                            Flow::new(self.clients[client].consumer, self.path(column, source));
                        let known = (first..flows.len()).find(|&it| flows[it].arcs == new.arcs);
                        flows.extend(known.is_none().then_some(new));
                        known.unwrap_or(flows.len() - 1)
                    });
                    flows[flow].objects.push((object, weight * rate));
                }
            }
        }
        flows.iter_mut().for_each(Flow::merge_objects);
        flows
    }

    fn path(&self, column: &Column, source: usize) -> impl Iterator<Item = ArcId> {
        let exit = |node| self.network.outbound(self.instance, node).find(|&arc| column.uses(arc));
        std::iter::successors(exit(source), move |&arc| exit(self.network.head(arc)?))
            .map(ArcId::new)
    }
}
