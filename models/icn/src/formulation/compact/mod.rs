//! The compact formulation: the paper's optimum, from a far smaller and tighter model.
//!
//! Each demand is split into [`shares`] by source. Where a capacity can bind, [`flows`] carry the
//! shares to their consumers. Otherwise, and with on-path caching, each share has a known path.

mod flows;
mod shares;

use self::flows::Flows;
use self::shares::{Shares, Sources};
use super::builder::Builder;
use super::rates::Rates;
use super::siting::Siting;
use super::size::Size;
use super::{Goal, Result, Routes};
use crate::routing::holds;
use crate::{Caching, Flow, Formulation, Instance, PathTree};

pub(super) struct Columns {
    shares: Shares,
    flows: Option<Flows>,
}

pub(super) fn build(b: &mut Builder) -> Result<(Siting, Rates, Columns)> {
    let trees = PathTree::all(b.instance);
    let capacitated =
        matches!(b.scope.goal, Goal::Overload | Goal::Congestion) || can_bind(b.instance, &trees);
    let with_flows = capacitated && b.variant.caching == Caching::OffPath;
    let sources = Sources::new(b, &trees, with_flows);
    let (x, g) = (sources.count(b), if with_flows { Flows::count(b) } else { 0.0 });
    let (instance, keeps_all) = (b.instance, b.scope.extensible);
    let k = if keeps_all { (instance.routers.len() * instance.objects.len()) as f64 } else { 0.0 };
    Size { columns: k + x + g, rows: k + x + g / 2.0, nonzeros: 4.0 * (k + x) + 6.0 * g }
        .check(Formulation::Compact, b.scope)?;

    let siting = if keeps_all {
        Siting::build(b, instance.router_ids(), |_| instance.object_ids())?
    } else {
        let useful = sources.useful_copies(b)?;
        let routers: Vec<_> =
            instance.router_ids().filter(|&r| b.migrates(r) != Some(false)).collect();
        Siting::build(b, routers, |router| useful[router.index()].iter().copied())?
    };
    let shares = Shares::build(b, &sources, &siting)?;
    let flows = with_flows.then(|| Flows::build(b, &trees, &shares, &siting)).transpose()?;
    let loads = match &flows {
        Some(flows) => flows.loads(instance),
        None if capacitated => shares.loads(b, &trees),
        None => Vec::new(),
    };
    if flows.is_none() {
        shares.charge_by_distance(b, &trees);
    }
    let mut rates = Rates::new(b)?;
    for (arc, load) in instance.arc_ids().zip(loads).filter(|(_, load)| !load.is_constant()) {
        rates.capacity(b, arc, load)?;
    }
    let served = shares.served(b);
    rates.serving_limits(b, &siting, |router| served[router.index()].clone())?;
    Ok((siting, rates, Columns { shares, flows }))
}

/// Whether cheapest paths could overfill an arc, from some placement.
fn can_bind(instance: &Instance, trees: &[PathTree]) -> bool {
    let mut most = vec![0.0; instance.arcs.len()];
    for (consumer, tree) in instance.consumers.iter().zip(trees) {
        let demand = consumer.total_demand();
        let arcs = instance.nodes().filter_map(|node| tree.path(node).next());
        arcs.for_each(|arc| most[arc.index()] += demand);
    }
    instance.arcs.iter().zip(most).any(|(arc, most)| !holds(arc, most))
}

impl Routes for Columns {
    fn flows(&self, instance: &Instance, point: &[f64]) -> Vec<Flow> {
        let mut flows = Vec::new();
        for consumer in instance.consumer_ids() {
            let supplies = self.shares.supplies(consumer, point);
            match &self.flows {
                Some(columns) => {
                    flows.extend(columns.carrying(instance, consumer, supplies, point))
                }
                None => {
                    let tree = PathTree::toward(instance, consumer);
                    let flow = |(source, objects)| Flow {
                        objects,
                        ..Flow::new(consumer, tree.path(source))
                    };
                    flows.extend(supplies.into_iter().map(flow));
                }
            }
        }
        flows
    }

    fn add_flow(&self, instance: &Instance, flow: &Flow, point: &mut [f64]) -> Option<()> {
        self.shares.add_flow(instance, flow, point)?;
        self.flows.as_ref().map_or(Some(()), |flows| flows.add_flow(instance, flow, point))
    }
}
