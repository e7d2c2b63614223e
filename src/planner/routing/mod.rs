//! Routes demand from fixed sources at the least cost: a multi-commodity flow, by column generation.
//!
//! A column is one client's whole routing, on a tree, which [`pricing`] finds at the link prices.
//! The [`master`] blends each client's columns within the capacities. Where a blend leaves an
//! unmigrated router by several arcs, closing those [`forks`] brings it to keep the one-arc rule.

mod forks;
mod inverse;
mod master;
mod pricing;

use std::rc::Rc;

use icnplan_icn::{ConsumerId, Instance};

pub(crate) use self::forks::Fork;
pub(crate) use self::master::{Master, Share};
pub(crate) use self::pricing::{Column, Pricer, Value};
use super::capacity::Capacities;
use super::carriage::{Network, Tree};
use super::tolerance;

/// What is to be routed. Objects that have the same sources are one *class*.
pub(crate) struct Commodities<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) network: &'a Network,
    pub(crate) capacities: Capacities,
    /// By arc and outlet. It is infinite where nothing can pass.
    pub(crate) prices: Vec<f64>,
    pub(crate) clients: Vec<Client>,
    /// By node: whether one consumer's traffic may leave it by several arcs.
    pub(crate) may_split: Vec<bool>,
    /// Tells it from others with other classes, whose columns may be in the same blend.
    pub(crate) edition: usize,
}

pub(crate) struct Client {
    pub(crate) consumer: ConsumerId,
    /// At the arcs' own prices.
    pub(crate) tree: Tree,
    /// Classes, each with its rate.
    pub(crate) demand: Vec<(usize, f64)>,
    pub(crate) holders: Rc<Holders>,
}

/// The nodes that can serve each class, end to end.
pub(crate) struct Holders {
    nodes: Vec<u32>,
    starts: Vec<usize>,
}

impl Holders {
    pub(crate) fn new<Nodes: IntoIterator<Item = usize>>(
        by_class: impl Iterator<Item = Nodes>,
    ) -> Self {
        let (mut nodes, mut starts) = (Vec::new(), vec![0]);
        for class in by_class {
            nodes.extend(class.into_iter().map(|node| node as u32));
            starts.push(nodes.len());
        }
        Self { nodes, starts }
    }

    #[inline]
    fn of(&self, class: usize) -> &[u32] {
        &self.nodes[self.starts[class]..self.starts[class + 1]]
    }
}

/// A blend, and the arcs that each client may not use.
#[derive(Clone)]
pub(crate) struct Routing {
    pub(crate) master: Master,
    pub(crate) closed: Vec<Vec<usize>>,
}

impl Routing {
    /// It starts with all demand dropped, at `penalty` for each unit.
    pub(crate) fn unserved(commodities: &Commodities, penalty: f64) -> Self {
        let clients = commodities.clients.iter().enumerate();
        let master = Master::new(commodities, clients.map(Column::dropping_all), penalty);
        Self { master, closed: vec![Vec::new(); commodities.clients.len()] }
    }

    /// It starts with each client on its cheapest paths at these prices, so every arc must have an
    /// upgrade price.
    pub(crate) fn at_prices(
        pricer: &mut Pricer,
        prices: &[f64],
        closed: Vec<Vec<usize>>,
        penalty: f64,
    ) -> Self {
        let commodities = pricer.commodities;
        let columns = closed.iter().enumerate().map(|(client, closed)| {
            pricer.price_avoiding(client, prices, closed, penalty);
            pricer.column(client)
        });
        Self { master: Master::new(commodities, columns, penalty), closed }
    }

    /// Prices each client in turn, until `is_enough` takes what a whole pass has gained.
    pub(crate) fn optimise(
        &mut self,
        pricer: &mut Pricer,
        sweeps: usize,
        is_enough: impl Fn(&Master, f64) -> bool,
        stop: &dyn Fn() -> bool,
    ) {
        let Self { master, closed } = self;
        for sweep in 0..sweeps {
            let mut gains = 0.0;
            for (client, closed) in closed.iter().enumerate() {
                if master.is_stuck || sweep > 0 && client % 16 == 0 && stop() {
                    return;
                }
                let paid = master.paid(client);
                let gain =
                    paid - pricer.price_avoiding(client, &master.prices, closed, master.penalty);
                if gain > tolerance::IMPROVEMENT * paid {
                    gains += gain;
                    pricer.work += master.add(pricer.column(client));
                }
            }
            if gains == 0.0 || is_enough(master, gains) {
                return;
            }
        }
    }
}
