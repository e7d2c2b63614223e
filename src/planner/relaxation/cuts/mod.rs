//! Inequalities on an IGP's arcs that every plan keeps to, and that fractions of sites do not: they
//! bring too cheap [`reliefs`], and put too great [`burdens`] on the capacity that is there.

mod burdens;
mod reliefs;
mod rounding;

use icnplan_icn::internal::Terms;

use crate::planner::carriage::igp::{Igp, Row};
use crate::planner::problem::Problem;

/// `streams - sites - purchases <= amount`, in units of capacity. No coefficient is negative.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Cut {
    pub(super) streams: Terms,
    pub(super) sites: Vec<(usize, f64)>,
    pub(super) purchases: Vec<(usize, f64)>,
    pub(super) amount: f64,
    /// The capacity that is at stake, and on which arc.
    pub(super) size: f64,
    pub(super) arc: usize,
}

/// What is to be cut off.
#[derive(Clone, Copy)]
pub(super) struct Point<'a> {
    pub(super) streams: &'a [f64],
    pub(super) sites: &'a [f64],
    pub(super) purchases: &'a [f64],
}

/// For each arc, the one of each kind that a point breaks most. `priced` are the rows that bind there.
pub(super) fn broken(problem: &Problem, igp: &Igp, priced: &[Row], point: Point) -> Vec<Cut> {
    let mut rows = priced.to_vec();
    // A module may be needed in a case that has no price, as no steering would relieve it.
    if !problem.instance.modules.is_empty() {
        rows.extend(igp.worst(&igp.at_nearest_sources()).into_iter().map(|it| it.0));
        rows.sort_unstable();
        rows.dedup();
    }
    [reliefs::broken(problem, igp, &rows, point), burdens::broken(problem, igp, point)].concat()
}

#[cfg(test)]
mod tests {
    use icnplan_icn::{
        Design, Instance, MaxLoad, Module, Node, OtherTraffic, Peak, Routing, Steer, Survive,
    };
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::planner::options::Options;
    use crate::planner::samples::{checked, ring};

    const ROUTERS: usize = 4;

    fn drawn(seed: u64, random: &mut ChaCha8Rng) -> Instance {
        let mut draft = ring(seed, ROUTERS, 1, random.random_range(0.1..1.0));
        let ids: Vec<_> = draft.router_ids().collect();
        for arc in &mut draft.arcs {
            arc.upgrade_price = random.random_bool(0.5).then_some(1.0);
            let is_link =
                matches!((arc.from, arc.to), (Node::Router(from), Node::Router(to)) if from < to);
            if is_link && random.random_bool(0.6) {
                let sizes = [0.2..0.6, 0.6..2.0].map(|sizes| random.random_range(sizes));
                draft.modules.extend(
                    sizes.map(|size: f64| Module::new(arc.from, arc.to, size, size.sqrt())),
                );
            }
        }
        draft.routers.iter_mut().for_each(|router| router.max_storage = None);
        draft.traffic = vec![OtherTraffic::new(ids[0], ids[2], random.random_range(0.0..0.3))];
        draft.peaks = vec![Peak::new("peak", 1.2)];
        (draft.max_load, draft.budget) = (
            MaxLoad::new(random.random_range(0.6..1.0), random.random_range(0.6..1.0)),
            f64::INFINITY,
        );
        checked(draft)
    }

    /// The streams of some shares, by client and site.
    fn streams(igp: &Igp, shares: &[[f64; ROUTERS]]) -> Vec<f64> {
        let (footprints, mut streams) = (&igp.footprints, vec![0.0; igp.footprints.prices.len()]);
        for (client, rate) in footprints.clients.iter().map(|it| it.rate()).enumerate() {
            let shares = shares.get(client).unwrap_or(&[0.0; ROUTERS]);
            (0..ROUTERS).for_each(|site| {
                streams[footprints.stream(client, Some(site))] = rate * shares[site]
            });
            streams[footprints.stream(client, None)] = rate * (1.0 - shares.iter().sum::<f64>());
        }
        streams
    }

    /// The least that a cut counts for any purchases that meet a need.
    fn least_counted(problem: &Problem, cut: &Cut, need: f64) -> f64 {
        let offered = &problem.capacities.purchases[cut.arc];
        let (amount, modules): (Vec<_>, Vec<_>) =
            offered.iter().zip(&cut.purchases).partition(|it| it.0.0 == cut.arc);
        let mut mixes = vec![(need - problem.capacities.amounts[cut.arc], 0.0)];
        for (&(_, adds), &(_, counts)) in modules {
            let more = |(lack, sum): (f64, f64)| {
                (0..=(lack / adds).ceil() as u32)
                    .map(f64::from)
                    .map(move |count| (lack - count * adds, sum + count * counts))
            };
            mixes = mixes.into_iter().flat_map(more).collect();
        }
        let rest = |lack: f64| {
            if lack <= 0.0 { 0.0 } else { amount.first().map_or(f64::INFINITY, |it| it.1.1 * lack) }
        };
        mixes.into_iter().map(|(lack, sum)| sum + rest(lack)).fold(f64::INFINITY, f64::min)
    }

    #[test]
    fn no_inequality_cuts_off_a_plan() {
        let (mut options, mut kinds) = (Options { threads: Some(1), ..Options::default() }, [0; 3]);
        (options.variant.routing, options.variant.survive) =
            (Routing::Igp, Survive::of(["links", "caches"]).unwrap());
        for seed in 0..30 {
            let mut random = ChaCha8Rng::seed_from_u64(seed);
            let instance = drawn(seed, &mut random);
            let problem = Problem::new(&instance, &options);
            let (igp, purchases) =
                (problem.carriage.igp.as_ref().unwrap(), vec![0.0; problem.capacities.most.len()]);
            let mut cuts = Vec::new();
            for _ in 0..6 {
                let sites = [0; ROUTERS].map(|_| random.random_range(0.0..0.25));
                let streams = streams(
                    igp,
                    &[0; ROUTERS].map(|_| sites.map(|open| open * random.random::<f64>().sqrt())),
                );
                let rows: Vec<_> = igp.worst(&streams).into_iter().map(|it| it.0).collect();
                cuts.extend(broken(
                    &problem,
                    igp,
                    &rows,
                    Point { streams: &streams, sites: &sites, purchases: &purchases },
                ));
            }
            for cut in &cuts {
                let is_rounded = cut.purchases != problem.capacities.purchases[cut.arc];
                kinds[if is_rounded { 0 } else { 1 + usize::from(cut.amount == 0.0) }] += 1;
            }
            for (open, _) in (0..1 << ROUTERS).flat_map(|open| (0..8).map(move |draw| (open, draw)))
            {
                let open: Vec<_> = (0..ROUTERS).filter(|site| open >> site & 1 == 1).collect();
                let mut shares = [[0.0; ROUTERS]; ROUTERS];
                for shares in shares.iter_mut().filter(|_| !open.is_empty()) {
                    let parts = random.random_range(1..=3);
                    for _ in 0..parts - usize::from(random.random_bool(0.2)) {
                        shares[open[random.random_range(0..open.len())]] += 1.0 / parts as f64;
                    }
                }
                let object = instance.object_ids().next().unwrap();
                let steer = |(client, site): (usize, usize)| {
                    Steer::new(
                        igp.footprints.clients[client].consumer().unwrap(),
                        problem.sites[site].router,
                        vec![(object, shares[client][site])],
                    )
                };
                let steering = (0..ROUTERS)
                    .flat_map(|client| open.iter().map(move |&site| (client, site)))
                    .map(steer)
                    .collect();
                let placement = problem.placement(&open, vec![vec![object]; open.len()]);
                let (needs, streams) = (
                    Design::steered(&instance, options.variant.survive, placement, steering)
                        .needs(&instance),
                    streams(igp, &shares),
                );
                for cut in &cuts {
                    let from_sites: f64 =
                        cut.sites.iter().filter(|it| open.contains(&it.0)).map(|it| it.1).sum();
                    let slack =
                        cut.amount + from_sites + least_counted(&problem, cut, needs[cut.arc])
                            - crate::planner::carriage::igp::dot(&cut.streams, &streams);
                    assert!(slack > -1e-9, "seed {seed}: {cut:?} cuts off {shares:?}");
                }
            }
        }
        assert!(kinds.iter().all(|&count| count > 20), "{kinds:?}");
    }
}
