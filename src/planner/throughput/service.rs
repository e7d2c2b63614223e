//! Flows that serve some of a case's demand, audited and added up.

use icnplan_icn::{Design, Flow, Instance, Plan, audit};

use super::case::Case;
use crate::planner::error::Error;
use crate::planner::routing::Value;
use crate::planner::tolerance;

pub(super) struct Service {
    pub(super) value: Value,
    /// By consumer.
    pub(super) losses: Vec<f64>,
    /// By arc and outlet.
    pub(super) loads: Vec<f64>,
}

impl Service {
    /// The flows are audited as a plan for the demand that they serve.
    pub(super) fn audited(case: &Case, mut flows: Vec<Flow>) -> Result<Self, Error> {
        shrink_to_fit(case, &mut flows);
        let (mut draft, loads) = (case.draft(), loads(case, &flows));
        let mut served: Vec<_> =
            draft.consumers.iter().map(|it| vec![0.0; it.demand.len()]).collect();
        for flow in &flows {
            let (asked, served) =
                (&draft[flow.consumer].demand, &mut served[flow.consumer.index()]);
            for &(class, rate) in &flow.objects {
                served[asked.partition_point(|it| it.0 < class)] += rate;
            }
        }
        let mut losses = vec![0.0; served.len()];
        for ((consumer, served), loss) in draft.consumers.iter_mut().zip(served).zip(&mut losses) {
            for ((_, asked), served) in consumer.demand.iter_mut().zip(served) {
                if served < *asked * (1.0 - 10.0 * tolerance::DUST) {
                    *loss += *asked - served;
                    *asked = served;
                }
            }
        }
        let instance = Instance::new(draft).expect("less demand keeps an instance valid");
        let design = Design::new(case.placement(&instance), flows);
        audit(&instance, &Plan::new(&instance, case.deployment.variant, &design))?;
        let value = Value {
            unserved: losses.iter().sum::<f64>() + 0.0,
            cost: design.costs(&instance).traffic,
        };
        Ok(Self { value, losses, loads })
    }
}

fn route(case: &Case, flow: &Flow) -> impl Iterator<Item = usize> {
    let outlet = case.network.outlet(case.instance.node_index(flow.source(case.instance)));
    outlet.into_iter().chain(flow.arcs.iter().map(|arc| arc.index()))
}

pub(super) fn loads(case: &Case, flows: &[Flow]) -> Vec<f64> {
    let mut loads = vec![0.0; case.capacities().len()];
    for flow in flows {
        let rate = flow.rate();
        route(case, flow).for_each(|arc| loads[arc] += rate);
    }
    loads
}

/// Where amounts lie far apart, rounding can overfill a narrow arc.
fn shrink_to_fit(case: &Case, flows: &mut [Flow]) {
    let loads = loads(case, flows);
    for flow in flows {
        let share =
            route(case, flow).map(|arc| case.capacities()[arc] / loads[arc]).fold(1.0, f64::min);
        if share < 1.0 - tolerance::AUDIT / 2.0 {
            flow.objects.iter_mut().for_each(|(_, rate)| *rate *= share);
        }
    }
}
