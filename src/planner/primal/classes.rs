//! A placement's demand as commodities to route: its objects, merged by who holds them.

use std::rc::Rc;

use icnplan_icn::ObjectId;
use rustc_hash::FxHashMap;

use super::placement::Refill;
use crate::planner::demand::{Lanes, WIDTH, lanes_in};
use crate::planner::problem::Problem;
use crate::planner::routing::{Client, Commodities, Holders};

pub(super) struct Classes<'a> {
    problem: &'a Problem<'a>,
    /// By tile and lane.
    classes: Vec<[usize; WIDTH]>,
    pub(super) commodities: Commodities<'a>,
}

impl<'a> Classes<'a> {
    /// A load beyond a capacity that cannot be upgraded is let through, at `overload_price`.
    pub(super) fn new(
        problem: &'a Problem,
        sites: &[usize],
        refill: &Refill,
        overload_price: f64,
        edition: usize,
    ) -> Self {
        let (instance, network) = (problem.instance, &problem.carriage.network);
        let nodes: Vec<_> = sites.iter().map(|&site| problem.sites[site].router.index()).collect();
        let (mut numbers, mut holders) = (FxHashMap::<Vec<usize>, usize>::default(), Vec::new());
        let mut classes = vec![[0; WIDTH]; problem.demand.tiles.len()];
        for (index, tile) in problem.demand.tiles.iter().enumerate() {
            for (lane, &object) in tile.objects.iter().enumerate() {
                let copies =
                    nodes.iter().zip(refill.stored(index)).filter(|it| it.1 >> lane & 1 == 1);
                holders.clear();
                holders.extend(instance.origins(object).iter().map(|&id| instance.node_index(id)));
                holders.extend(copies.map(|copy| copy.0));
                classes[index][lane] = numbers.get(&holders).copied().unwrap_or_else(|| {
                    numbers.insert(holders.clone(), numbers.len());
                    numbers.len() - 1
                });
            }
        }
        let mut by_class: Vec<_> = numbers.into_iter().collect();
        by_class.sort_unstable_by_key(|class| class.1);
        let mut rates = vec![0.0; by_class.len()];
        let holders = Rc::new(Holders::new(by_class.into_iter().map(|class| class.0)));
        let clients =
            problem.demand.clients.iter().zip(&problem.carriage.trees).map(|(client, tree)| {
                for (row, asked) in client.rows.iter().zip(&client.rates) {
                    classes[row.tile as usize]
                        .iter()
                        .zip(asked.0)
                        .for_each(|(&class, rate)| rates[class] += rate);
                }
                let demand = rates
                    .iter_mut()
                    .map(std::mem::take)
                    .enumerate()
                    .filter(|it| it.1 > 0.0)
                    .collect();
                Client {
                    consumer: client.consumer,
                    tree: tree.clone(),
                    demand,
                    holders: holders.clone(),
                }
            });
        let clients = clients.collect();
        let mut capacities = problem.capacities.clone();
        capacities.upgrade_prices.iter_mut().for_each(|price| *price = price.min(overload_price));
        let mut may_split = vec![!problem.has_one_arc_rule(); network.nodes];
        nodes.iter().for_each(|&node| may_split[node] = true);
        let prices = network.prices.clone();
        let commodities =
            Commodities { instance, network, capacities, prices, clients, may_split, edition };
        Self { problem, classes, commodities }
    }

    /// A client's objects, each with its rate and the position of its class in the client's demand.
    pub(super) fn objects(&self, client: usize) -> Vec<(ObjectId, f64, usize)> {
        let demand = &self.problem.demand;
        let (client, asked) = (&demand.clients[client], &self.commodities.clients[client].demand);
        let mut objects = Vec::new();
        for (row, rates) in client.rows.iter().zip(&client.rates) {
            let (tile, classes) =
                (&demand.tiles[row.tile as usize], &self.classes[row.tile as usize]);
            let position = |lane: usize| asked.partition_point(|it| it.0 < classes[lane]);
            let lanes = lanes_in(rates.above(Lanes::ZERO));
            objects.extend(lanes.map(|lane| (tile.objects[lane], rates.0[lane], position(lane))));
        }
        objects
    }
}
