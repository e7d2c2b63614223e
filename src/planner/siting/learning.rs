//! What a site does where caches learn: it takes a kit, and serves the clients that gain by it.
//!
//! At the miss ratio `u` of the kit's point, with `f` the price of fetching, client `j` gains
//!
//! ```text
//! rate(j) (v(j) - d(i,j) - u f(i,j))
//! ```
//!
//! and the kit's rate is a knapsack's room. A price on that rate would not do: it lets a fraction of
//! a large cache serve at the rate of a fraction of a fast one.

use super::Offer;
use crate::planner::carriage::Igp;
use crate::planner::problem::Problem;

/// A client that a site is within reach of.
#[derive(Clone, Copy)]
pub(super) struct Taker {
    client: usize,
    /// What it would gain with no misses, and lose with nothing else.
    gain: f64,
    loss: f64,
    /// What it takes of the serving limit, at the busiest demand.
    load: f64,
}

/// A share of a client's demand that a site serves.
#[derive(Clone, Copy)]
pub(crate) struct Served {
    pub(crate) client: usize,
    pub(crate) site: usize,
    pub(crate) share: f64,
    pub(crate) miss_ratio: f64,
}

/// A site's best use.
#[derive(Clone, Default)]
pub(super) struct Service {
    /// With the kit's worth.
    pub(super) saving: f64,
    pub(super) kit: usize,
    pub(super) served: Vec<Served>,
    pub(super) work: usize,
}

/// By position among the offer's sites.
pub(super) fn takers(problem: &Problem, igp: &Igp, offer: Offer) -> Vec<Vec<Taker>> {
    let (mut takers, footprints) = (vec![Vec::new(); offer.sites.len()], &igp.footprints);
    for (index, (client, sources)) in problem.demand.clients.iter().zip(offer.sources).enumerate() {
        // A pooled demand is the first lane of its client's only row.
        let multiplier = offer.shares[client.first_row].0[0] * sources.origins[0].distance;
        let (position, rate) = (igp.clients[index], client.demand);
        for near in sources.near.iter().take_while(|near| near.distance < multiplier) {
            let site = offer.sites[near.site];
            let stream = footprints.stream(position, Some(site));
            takers[near.site].push(Taker {
                client: index,
                gain: rate * (multiplier - offer.streams[stream]),
                loss: rate * igp.misses(position, site).map_or(0.0, |it| offer.streams[it]),
                load: rate * footprints.served[stream] * igp.factors[igp.busiest][position],
            });
        }
    }
    takers
}

pub(super) fn choose(problem: &Problem, offer: Offer, site: usize, takers: &[Taker]) -> Service {
    let (terms, kits) = (offer.kits, &problem.sites[site].kits);
    let points = problem.instance.hit_points(problem.sites[site].router);
    let room = |kit: usize| if kits[kit].is_blend { f64::INFINITY } else { kits[kit].rate };
    let mut queues: Vec<Option<Vec<Taker>>> = vec![None; points.len()];
    let mut best = Service { saving: f64::NEG_INFINITY, ..Service::default() };
    for kit in terms.ranges[site].clone() {
        let mut saving = terms.worth(site, &kits[kit]);
        if let Some(point) = kits[kit].point {
            let queue =
                queues[point].get_or_insert_with(|| queue(takers, points[point].miss_ratio()));
            saving += fill(queue, room(kit)).map(|(taker, share)| share * taker.gain).sum::<f64>();
            best.work += 10 + queue.len();
        }
        if saving > best.saving {
            (best.saving, best.kit) = (saving, kit);
        }
    }
    best.work += queues
        .iter()
        .flatten()
        .map(|queue| 30 + 4 * takers.len() + 20 * queue.len())
        .sum::<usize>();
    if let Some(point) = kits[best.kit].point {
        let (miss_ratio, queue) = (points[point].miss_ratio(), queues[point].as_deref());
        let served = fill(queue.unwrap_or_default(), room(best.kit));
        best.served.extend(served.map(|(it, share)| Served {
            client: it.client,
            site,
            share,
            miss_ratio,
        }));
    }
    best
}

/// Those that gain at a miss ratio, with that gain. The most for its load comes first.
fn queue(takers: &[Taker], miss_ratio: f64) -> Vec<Taker> {
    let net = takers.iter().map(|&it| Taker { gain: it.gain - miss_ratio * it.loss, ..it });
    let mut queue: Vec<_> = net.filter(|taker| taker.gain > 0.0).collect();
    queue.sort_by(|one, other| (other.gain / other.load).total_cmp(&(one.gain / one.load)));
    queue
}

/// As many of them as there is room for, each with the share of it that fits.
fn fill(queue: &[Taker], mut room: f64) -> impl Iterator<Item = (&Taker, f64)> {
    queue.iter().map_while(move |taker| {
        let share = if taker.load <= room { 1.0 } else { room / taker.load };
        room = (room - taker.load).max(0.0);
        (share > 0.0).then_some((taker, share))
    })
}
