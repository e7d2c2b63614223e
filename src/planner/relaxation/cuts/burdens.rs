//! Burden inequalities. In some case an arc has *room* beside the traffic that cannot be steered, and
//! each site puts a *burden* on it. A site that is closed has no use of that room, so for any set `T`
//!
//! ```text
//! sum over T of (burden - room * open)  <=  upgrade
//! ```
//!
//! The relaxation would let a fraction of a site have all the room around it.

use super::{Cut, Point};
use crate::planner::carriage::igp::{Igp, Row, Subject};
use crate::planner::problem::Problem;
use crate::planner::tolerance;

/// For each arc, the inequality that the point breaks most, if that is enough.
pub(super) fn broken(problem: &Problem, igp: &Igp, point: Point) -> Vec<Cut> {
    let mut best: Vec<Option<Found>> = vec![None; igp.footprints.arcs.len()];
    igp.each_burden(point.streams, |row, fixed, burdens| {
        let (Subject::Arc(position), Some(arc)) = (row.subject, igp.arc(row)) else { return };
        let room = problem.capacities.amounts[arc] * (1.0 + tolerance::CUT_VIOLATION) - fixed;
        let excesses = burdens.iter().zip(point.sites).map(|(burden, open)| burden - room * open);
        let violation = excesses.clone().map(|it| it.max(0.0)).sum::<f64>()
            - problem.capacities.added(arc, point.purchases);
        let least = problem.settings.broken_burden * problem.capacities.amounts[arc];
        if room > 0.0 && violation > best[position].as_ref().map_or(least, |it| it.violation) {
            let sites = excesses.enumerate().filter(|it| it.1 > 0.0).map(|it| it.0).collect();
            best[position] = Some(Found { row, arc, room, sites, violation });
        }
    });
    best.into_iter().flatten().map(|found| found.inequality(problem, igp)).collect()
}

#[derive(Clone)]
struct Found {
    row: Row,
    arc: usize,
    room: f64,
    sites: Vec<usize>,
    violation: f64,
}

impl Found {
    fn inequality(self, problem: &Problem, igp: &Igp) -> Cut {
        let (needs, Self { arc, room, sites, .. }) = (igp.needs(self.row, false), self);
        let streams = (0..igp.first_other()).flat_map(|client| {
            sites.iter().map(move |&site| igp.footprints.stream(client, Some(site)))
        });
        Cut {
            streams: streams
                .map(|stream| (stream as u32, needs[stream]))
                .filter(|it| it.1 > 0.0)
                .collect(),
            sites: sites.iter().map(|&site| (site, room)).collect(),
            purchases: problem.capacities.purchases[arc].clone(),
            amount: 0.0,
            size: room,
            arc,
        }
    }
}
