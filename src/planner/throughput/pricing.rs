//! The best routing of one consumer's demand at some prices, whatever the capacities.

use icnplan_icn::{ArcId, ConsumerId, Flow};

use super::case::Case;
use super::master::Share;
use super::proof::Value;
use crate::planner::problem::Tree;

/// The source of a demand that is not served.
const DROPPED: u32 = u32::MAX;

/// One way to serve a consumer. It follows a tree, so it keeps the one-arc rule.
#[derive(Clone)]
pub(super) struct Column {
    pub(super) consumer: usize,
    pub(super) value: Value,
    /// The arcs and outlets that it uses, each with its rate.
    pub(super) loads: Vec<(usize, f64)>,
    /// The paths, and the source of each demand. With none, it serves nothing.
    routes: Option<(Tree, Vec<u32>)>,
}

impl Column {
    pub(super) fn dropping_all(case: &Case, consumer: usize) -> Self {
        let value = Value { unserved: case.instance.consumers[consumer].total_demand(), cost: 0.0 };
        Self { consumer, value, loads: Vec::new(), routes: None }
    }

    /// One that serves nothing and takes the same capacity, so that a blend still fits with it.
    pub(super) fn voided(&self, case: &Case) -> Self {
        Self { loads: self.loads.clone(), ..Self::dropping_all(case, self.consumer) }
    }

    pub(super) fn is_void(&self) -> bool {
        self.routes.is_none()
    }
}

pub(super) struct Pricer<'a> {
    case: &'a Case<'a>,
    trees: Vec<Tree>,
    /// By node.
    distances: Vec<f64>,
    /// By demand of the consumer that was priced last.
    sources: Vec<u32>,
}

impl<'a> Pricer<'a> {
    pub(super) fn new(case: &'a Case<'a>) -> Self {
        Self { case, trees: case.trees.clone(), distances: Vec::new(), sources: Vec::new() }
    }

    /// What a consumer pays if each demand takes its nearest source, or is dropped at `penalty`.
    pub(super) fn price(&mut self, consumer: usize, prices: &[f64], penalty: f64) -> f64 {
        let (case, tree) = (self.case, &mut self.trees[consumer]);
        case.network.regrow(tree, prices);
        self.distances.clear();
        self.distances.extend(
            (0..case.network.nodes).map(|node| case.network.distance_from(node, tree, prices)),
        );
        self.sources.clear();
        let (holders, mut paid) = (case.sources(consumer), 0.0);
        for &(class, rate) in &case.instance.consumers[consumer].demand {
            let mut best = (penalty, DROPPED);
            for &node in holders.of(class) {
                let distance = self.distances[node as usize];
                best = if distance < best.0 { (distance, node) } else { best };
            }
            paid += rate * best.0;
            self.sources.push(best.1);
        }
        paid
    }

    /// What all consumers pay together.
    pub(super) fn price_all(&mut self, prices: &[f64], penalty: f64) -> f64 {
        (0..self.trees.len()).map(|consumer| self.price(consumer, prices, penalty)).sum()
    }

    /// The routing of the consumer that was priced last.
    pub(super) fn column(&self, consumer: usize) -> Column {
        let (case, tree) = (self.case, &self.trees[consumer]);
        let (mut supplies, mut unserved) = (vec![0.0; case.network.nodes], 0.0);
        for (&source, (_, rate)) in
            self.sources.iter().zip(&case.instance.consumers[consumer].demand)
        {
            *supplies.get_mut(source as usize).unwrap_or(&mut unserved) += rate;
        }
        let mut loads = vec![0.0; case.prices.len()];
        for (source, rate) in supplies.into_iter().enumerate().filter(|&(_, rate)| rate > 0.0) {
            case.network.route(tree, source).for_each(|arc| loads[arc] += rate);
        }
        let loads: Vec<_> = loads.into_iter().enumerate().filter(|&(_, rate)| rate > 0.0).collect();
        let cost = loads.iter().map(|&(arc, rate)| case.prices[arc] * rate).sum();
        let routes = Some((tree.clone(), self.sources.clone()));
        Column { consumer, value: Value { unserved, cost }, loads, routes }
    }
}

impl Case<'_> {
    /// The flows of a blend of columns.
    pub(super) fn flows(&self, blend: &[Share]) -> Vec<Flow> {
        let mut flows = Vec::<Flow>::new();
        for Share { column, weight } in blend {
            let Some((tree, sources)) = &column.routes else { continue };
            let (consumer, mut flow_from) =
                (ConsumerId::new(column.consumer), vec![None; self.network.nodes]);
            for (&source, &(class, rate)) in sources.iter().zip(&self.instance[consumer].demand) {
                let Some(flow) = flow_from.get_mut(source as usize) else { continue };
                let flow = *flow.get_or_insert_with(|| {
                    let path = self.network.path(tree, source as usize);
                    flows.push(Flow::new(consumer, path.map(|(_, arc)| ArcId::new(arc))));
                    flows.len() - 1
                });
                flows[flow].objects.push((class, weight * rate));
            }
        }
        flows
    }
}
