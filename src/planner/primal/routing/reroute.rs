//! Routes one client over the capacity that the others leave.
//!
//! Each demand takes its nearest source on a shortest-path tree, which keeps the one-arc rule.
//! Where the tree overfills an arc, the client either avoids the arc, or fills it with the demands
//! that have most to lose and sends the rest another way, whichever costs less. Filling pins the
//! paths taken, so that later trees keep the rule too. A full arc stays open at a penalty, so there
//! is always a routing, and its overloads say where prices have to rise. An upgrade is such a
//! penalty that is really paid, and a serving limit is the capacity of a router's outlet.

use icnplan_icn::{ArcId, Flow, ObjectId};

use super::holders::Holders;
use crate::planner::problem::{Client, Lanes, Problem, Tree, lanes_in};
use crate::planner::tolerance;

/// What one client is routed against.
pub(super) struct Reroute<'a> {
    problem: &'a Problem<'a>,
    holders: &'a Holders,
    client: &'a Client,
    tree: &'a mut Tree,
    /// By arc: the capacity that is left, and the price, with the penalty if that is none.
    room: Vec<f64>,
    prices: Vec<f64>,
    unpenalised: &'a [f64],
    penalties: &'a [f64],
    is_penalised: Vec<bool>,
    pending: Vec<Demand>,
    flows: Vec<Flow>,
    /// By arc: the rate that wanted it and went another way.
    displaced: &'a mut [f64],
    pub(super) work: usize,
}

#[derive(Clone, Copy)]
struct Demand {
    object: ObjectId,
    rate: f64,
    /// The nearest node that has the object.
    source: usize,
}

/// One way to deal with an arc that the tree overfills.
struct Relief {
    tree: Tree,
    prices: Vec<f64>,
    /// The demands that keep their paths, and those that change.
    kept: Vec<Demand>,
    moved: Vec<Demand>,
    cost: f64,
}

impl<'a> Reroute<'a> {
    pub(super) fn new(
        problem: &'a Problem,
        holders: &'a Holders,
        (client, tree): (&'a Client, &'a mut Tree),
        loads: &[f64],
        (prices, penalties): (&'a [f64], &'a [f64]),
        displaced: &'a mut [f64],
    ) -> Self {
        let mut reroute = Self {
            problem,
            holders,
            client,
            tree,
            room: vec![f64::INFINITY; prices.len()],
            prices: prices.to_vec(),
            unpenalised: prices,
            penalties,
            is_penalised: vec![false; prices.len()],
            pending: Vec::new(),
            flows: Vec::new(),
            displaced,
            work: 0,
        };
        for &arc in &problem.narrow_arcs {
            let capacity = problem.network.capacities[arc];
            reroute.room[arc] = capacity - loads[arc];
            if reroute.room[arc] <= capacity * tolerance::DUST {
                reroute.penalise(arc);
            }
        }
        reroute
    }

    pub(super) fn route(&mut self) -> Vec<Flow> {
        let problem = self.problem;
        problem.network.regrow(self.tree, &self.prices);
        for (row, rates) in self.client.rows.iter().zip(&self.client.rates) {
            for lane in lanes_in(rates.above(Lanes::ZERO)) {
                let object = problem.tiles[row.tile as usize].objects[lane];
                let source = self.nearest(object, self.tree, &self.prices).0;
                self.pending.push(Demand { object, rate: rates.0[lane], source });
            }
        }
        self.work += 30 * self.pending.len() + 8 * self.prices.len();
        while let Some(arc) = self.most_overfilled() {
            self.relieve(arc);
        }
        let pending = std::mem::take(&mut self.pending);
        self.send(&pending);
        std::mem::take(&mut self.flows)
    }

    /// The nearest source of an object, and its distance.
    #[inline]
    fn nearest(&self, object: ObjectId, tree: &Tree, prices: &[f64]) -> (usize, f64) {
        let distance = |node| self.problem.network.distance_from(node, tree, prices);
        let source = self.holders.nearest(object, distance);
        (source, distance(source))
    }

    fn penalise(&mut self, arc: usize) {
        self.prices[arc] += self.penalties[arc];
        self.is_penalised[arc] = true;
    }

    /// The rate that each node is to supply.
    fn supplies(&self, demands: &[Demand]) -> Vec<f64> {
        let mut supplies = vec![0.0; self.problem.network.nodes];
        demands.iter().for_each(|demand| supplies[demand.source] += demand.rate);
        supplies
    }

    fn most_overfilled(&self) -> Option<usize> {
        let network = &self.problem.network;
        let (mut loads, mut worst) = (vec![0.0; self.room.len()], (0.0, None));
        for (node, &rate) in
            self.supplies(&self.pending).iter().enumerate().filter(|(_, rate)| **rate > 0.0)
        {
            // A path that is kept cannot go round an arc, but may start from another source.
            let route = network.route(self.tree, node);
            for arc in route.filter(|&arc| !self.tree.is_kept || network.is_outlet(arc)) {
                loads[arc] += rate;
                let excess = loads[arc] - self.room[arc];
                if excess > worst.0 && !self.is_penalised[arc] && excess > self.slack(arc) {
                    worst = (excess, Some(arc));
                }
            }
        }
        worst.1
    }

    fn slack(&self, arc: usize) -> f64 {
        self.problem.network.capacities[arc] * tolerance::DUST
    }

    fn relieve(&mut self, arc: usize) {
        let network = &self.problem.network;
        let crosses: Vec<_> = (self.supplies(&self.pending).iter().enumerate())
            .map(|(node, &rate)| {
                rate > 0.0 && network.route(self.tree, node).any(|step| step == arc)
            })
            .collect();
        let crossing: Vec<_> =
            self.pending.extract_if(.., |demand| crosses[demand.source]).collect();
        self.work += 200 * crossing.len() + 25 * self.prices.len() + 5 * self.pending.len();
        self.penalise(arc);

        let mut best = self.relief(Vec::new(), crossing.clone());
        let mut rankings = vec![self.ranked(&crossing, &best.tree, &best.prices)];
        if self.holders.pins_paths {
            let mut tree = self.tree.clone();
            network.regrow(&mut tree, &self.pinned(&crossing));
            rankings.push(self.ranked(&crossing, &tree, &self.prices));
        }
        for ranking in rankings {
            let (kept, moved) = self.split(ranking);
            let relief = self.relief(kept, moved);
            if relief.cost < best.cost {
                best = relief;
            }
        }
        self.displaced[arc] += best.moved.iter().map(|demand| demand.rate).sum::<f64>();
        self.send(&best.kept);
        (*self.tree, self.prices) = (best.tree, best.prices);
        self.pending.extend(best.moved);
    }

    /// The demands that would lose most by going over to another tree come first.
    fn ranked(&self, demands: &[Demand], other: &Tree, prices: &[f64]) -> Vec<Demand> {
        let mut ranked = demands.to_vec();
        ranked.sort_by_cached_key(|demand| {
            let detour =
                self.nearest(demand.object, other, prices).1 - self.tree.distance[demand.source];
            std::cmp::Reverse(detour.max(0.0).to_bits())
        });
        ranked
    }

    /// What fits on the tree's paths, taking the demands in order, and what does not.
    fn split(&self, demands: Vec<Demand>) -> (Vec<Demand>, Vec<Demand>) {
        let (mut room, mut kept, mut moved) = (self.room.clone(), Vec::new(), Vec::new());
        let mut is_blocked = vec![false; self.problem.network.nodes];
        for demand in demands {
            if is_blocked[demand.source] {
                moved.push(demand);
                continue;
            }
            let path = self.problem.network.route(self.tree, demand.source);
            // An arc that was full before is being paid for already.
            let limiting = path.filter(|&arc| self.room[arc] > self.slack(arc));
            let rate = limiting.clone().map(|arc| room[arc]).fold(demand.rate, f64::min);
            if rate > 0.0 {
                limiting.for_each(|arc| room[arc] -= rate);
                kept.push(Demand { rate, ..demand });
            }
            if rate < demand.rate {
                is_blocked[demand.source] = true;
                moved.push(Demand { rate: demand.rate - rate.max(0.0), ..demand });
            }
        }
        (kept, moved)
    }

    fn relief(&self, kept: Vec<Demand>, mut moved: Vec<Demand>) -> Relief {
        let (mut tree, prices) = (self.tree.clone(), self.pinned(&kept));
        self.problem.network.regrow(&mut tree, &prices);
        let (network, mut cost) = (&self.problem.network, 0.0);
        // The tree does not know of outlets, so what the kept demands pay there is added.
        for demand in &kept {
            let outlet = network.outlet(demand.source);
            cost += demand.rate * outlet.map_or(0.0, |outlet| self.unpenalised[outlet]);
        }
        for demand in &mut moved {
            let before = self.tree.distance[demand.source];
            let (source, distance) = self.nearest(demand.object, &tree, &prices);
            demand.source = source;
            cost += demand.rate * (distance - before);
        }
        Relief { tree, prices, kept, moved, cost }
    }

    /// The prices once these demands take their paths, which closes the other ways out of each node
    /// that cannot split.
    fn pinned(&self, demands: &[Demand]) -> Vec<f64> {
        let (network, mut prices) = (&self.problem.network, self.prices.clone());
        for (source, _) in
            self.supplies(demands).iter().enumerate().filter(|(_, rate)| **rate > 0.0)
        {
            for (node, arc) in
                network.path(self.tree, source).filter(|step| !self.holders.may_split[step.0])
            {
                let others =
                    network.outbound(self.problem.instance, node).filter(|&other| other != arc);
                others.for_each(|other| prices[other] = f64::INFINITY);
            }
        }
        prices
    }

    /// Sends demands along the tree's paths.
    fn send(&mut self, demands: &[Demand]) {
        let (network, mut flow_from) =
            (&self.problem.network, vec![usize::MAX; self.problem.network.nodes]);
        for (source, &rate) in
            self.supplies(demands).iter().enumerate().filter(|(_, rate)| **rate > 0.0)
        {
            let arcs: Vec<_> =
                network.path(self.tree, source).map(|step| ArcId::new(step.1)).collect();
            network.route(self.tree, source).for_each(|arc| self.room[arc] -= rate);
            flow_from[source] =
                self.flows.iter().position(|flow| flow.arcs == arcs).unwrap_or_else(|| {
                    self.flows.push(Flow::new(self.client.consumer, arcs));
                    self.flows.len() - 1
                });
        }
        for demand in demands {
            self.flows[flow_from[demand.source]].objects.push((demand.object, demand.rate));
        }
    }
}
