//! Routes all demand from a placement, by ripping up and rerouting one client at a time.

mod holders;
mod reroute;

use icnplan_icn::internal::upgrade;
use icnplan_icn::{Design, Flow, Placement};

use self::holders::Holders;
use self::reroute::Reroute;
use crate::planner::problem::{Problem, Tree};
use crate::planner::tolerance;

/// A routing of all demand, which may overload arcs.
pub(crate) struct Routing<'a> {
    problem: &'a Problem<'a>,
    placement: Placement,
    holders: Holders,
    /// By client.
    trees: Vec<Tree>,
    flows: Vec<Vec<Flow>>,
    /// By arc.
    pub(crate) loads: Vec<f64>,
    /// By arc: the rate that wanted it in the last pass, and found it full.
    pub(crate) displaced: Vec<f64>,
    passes: usize,
    pub(crate) work: usize,
}

impl<'a> Routing<'a> {
    /// Nothing is routed until the first pass.
    pub(crate) fn new(problem: &'a Problem, placement: Placement) -> Self {
        Self {
            problem,
            holders: Holders::new(problem, &placement),
            placement,
            trees: problem.clients.iter().map(|client| client.tree.clone()).collect(),
            flows: vec![Vec::new(); problem.clients.len()],
            loads: vec![0.0; problem.network.prices.len()],
            displaced: vec![0.0; problem.network.prices.len()],
            passes: 0,
            work: 0,
        }
    }

    /// The old flows hold their capacity until their client's turn in the next pass.
    pub(crate) fn change_placement(&mut self, placement: Placement) {
        (self.holders, self.placement, self.passes) =
            (Holders::new(self.problem, &placement), placement, 0);
    }

    /// Reroutes every client at these prices. One keeps its flows unless it finds better ones.
    pub(crate) fn pass(&mut self, prices: &[f64], closed: &[Vec<usize>]) {
        let problem = self.problem;
        let penalties = &penalties(problem, prices);
        self.displaced.fill(0.0);
        for (index, client) in problem.clients.iter().enumerate() {
            let old = std::mem::take(&mut self.flows[index]);
            let old_cost = -self.load(&old, -1.0, prices, penalties);
            let avoiding = closed.get(index).map(|closed| problem.avoiding(prices, closed));
            let mut reroute = Reroute::new(
                problem,
                &self.holders,
                (client, &mut self.trees[index]),
                &self.loads,
                (avoiding.as_deref().unwrap_or(prices), penalties),
                &mut self.displaced,
            );
            let new = reroute.route();
            self.work += reroute.work;
            if self.load(&new, 1.0, prices, penalties) <= old_cost || self.passes == 0 {
                self.flows[index] = new;
            } else {
                self.load(&new, -1.0, prices, penalties);
                self.load(&old, 1.0, prices, penalties);
                self.flows[index] = old;
            }
        }
        self.passes += 1;
    }

    fn overloads(&self) -> impl Iterator<Item = usize> + Clone {
        // Loads that have been taken off again leave a trace.
        let rounding = self.problem.total_demand * tolerance::CANCELLATION;
        let network = &self.problem.network;
        self.problem.narrow_arcs.iter().copied().filter(move |&arc| {
            network.upgrade_prices[arc].is_infinite()
                && !network.holds(arc, self.loads[arc] - rounding)
        })
    }

    /// Adds to each node the rate that reaches it over an overloaded arc, which a cache there could
    /// save.
    pub(crate) fn add_relief(&self, relief: &mut [f64]) {
        let overloaded: Vec<_> = self.overloads().collect();
        for flow in self.flows.iter().flatten() {
            let arcs =
                flow.arcs.iter().map(|arc| arc.index()).skip_while(|arc| !overloaded.contains(arc));
            let rate = flow.rate();
            arcs.filter_map(|arc| self.problem.network.head(arc))
                .for_each(|node| relief[node] += rate);
        }
    }

    pub(crate) fn fits(&self) -> bool {
        self.overloads().next().is_none()
    }

    pub(crate) fn cost(&self) -> f64 {
        let instance = self.problem.instance;
        let carriage = instance.arcs.iter().zip(&self.loads).map(|(arc, &load)| {
            arc.price * load + arc.upgrade_price.unwrap_or(0.0) * upgrade(arc, load)
        });
        self.placement.costs(instance).total() + carriage.sum::<f64>()
    }

    pub(crate) fn design(&self) -> Design {
        let mut flows: Vec<_> = self.flows.iter().flatten().cloned().collect();
        flows.iter_mut().for_each(Flow::merge_objects);
        Design::new(self.placement.clone(), flows)
    }

    /// Adds flows to the loads, or with `sign` at -1 takes them off. Returns the change in cost.
    fn load(&mut self, flows: &[Flow], sign: f64, prices: &[f64], penalties: &[f64]) -> f64 {
        let (instance, network, mut cost) = (self.problem.instance, &self.problem.network, 0.0);
        for flow in flows {
            let rate = sign * flow.rate();
            let outlet = network.outlet(instance.node_index(flow.source(instance)));
            for arc in outlet.into_iter().chain(flow.arcs.iter().map(|arc| arc.index())) {
                let (capacity, load) = (network.capacities[arc], &mut self.loads[arc]);
                let excess = |load: f64| (load - capacity * (1.0 + tolerance::DUST)).max(0.0);
                cost +=
                    prices[arc] * rate + penalties[arc] * (excess(*load + rate) - excess(*load));
                *load += rate;
            }
        }
        cost
    }
}

/// By arc: what a unit beyond its capacity costs on top of `prices`. That is the rest of its
/// upgrade price, or else more than any way round.
fn penalties(problem: &Problem, prices: &[f64]) -> Vec<f64> {
    let network = &problem.network;
    let longest_path = prices.iter().sum::<f64>().max(problem.typical_distance());
    let rest = |arc: usize| {
        let rest = network.prices[arc] + network.upgrade_prices[arc] - prices[arc];
        // Much dearer, and the prices would be lost in its rounding.
        rest.is_finite().then(|| rest.clamp(0.0, longest_path / tolerance::AUDIT))
    };
    let overload = longest_path + (0..prices.len()).filter_map(rest).sum::<f64>();
    (0..prices.len()).map(|arc| rest(arc).unwrap_or(overload)).collect()
}

#[cfg(test)]
mod tests {
    use icnplan_icn::{Plan, RouterId, audit};

    use super::*;
    use crate::planner::samples::{assert_near, checked, detour, problem, ring};

    /// The cost of one pass, if it fits.
    fn routed(direct: f64, round: f64, migrated: Option<usize>) -> Option<f64> {
        let instance = checked(detour(direct, round));
        let problem = problem(&instance);
        let mut placement = problem.unchanged();
        migrated.into_iter().for_each(|router| placement.migrate(RouterId::new(router)));
        let mut routing = Routing::new(&problem, placement);
        routing.pass(&problem.network.prices, &[]);
        routing.fits().then(|| routing.cost())
    }

    #[test]
    fn only_a_migrated_router_splits_a_consumers_traffic() {
        assert_eq!(routed(3.0, 4.0, None), Some(56.0));
        assert_eq!(routed(3.0, 4.0, Some(0)), Some(144.0));
        assert_eq!(routed(3.0, 3.0, None), None);
    }

    #[test]
    fn whatever_fits_passes_the_audit() {
        let mut fitted = 0;
        for seed in 0..40 {
            let mut draft = ring(seed, 10, 6, 2.2);
            draft.routers[5].max_storage = None;
            let instance = checked(draft);
            let problem = problem(&instance);
            let mut placement = problem.unchanged();
            instance
                .object_ids()
                .take(2)
                .for_each(|object| placement.store(RouterId::new(5), object));
            let mut routing = Routing::new(&problem, placement);
            (0..3).for_each(|_| routing.pass(&problem.network.prices, &[]));
            let plan = Plan::new(&instance, problem.variant, &routing.design());
            assert_near(plan.total_cost.unwrap(), routing.cost(), 1e-9);
            let faults = audit(&instance, &plan).err().map_or_else(Vec::new, |found| found.faults);
            assert_eq!(faults.is_empty(), routing.fits(), "{faults:?}");
            fitted +=
                usize::from(routing.fits() && routing.displaced.iter().any(|&rate| rate > 0.0));
        }
        assert!(fitted >= 10, "only {fitted} had to go round a full link");
    }
}
