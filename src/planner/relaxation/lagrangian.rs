//! The Lagrangian of a node: its value and a subgradient, at any multipliers.
//!
//! ```text
//! L = sum of rate * assignment multiplier  -  sum of price * amount  +  sum over open sites of reduced cost
//! ```
//!
//! A site's reduced cost is its charge less what its best contents save, and those with the lowest
//! open. Its value depends on nothing but the node, the limits and the multipliers: what is kept from
//! call to call only saves time.
//!
//! An assignment multiplier is a *share* of the distance from its demand's origin. Above that
//! distance it is of no use, and as a share it follows the link prices that change the distance. So a
//! demand's shortfall, times that share, counts as flow from its origin.

use super::limits::{Charges, Limits};
use super::node::Node;
use crate::planner::carriage::{ArcPrices, Igp, Near, SiteList, Sources};
use crate::planner::demand::{Client, Lanes, vectorised};
use crate::planner::problem::Problem;
use crate::planner::siting::{Contents, KitTerms, Knapsacks, Offer, Served};
use crate::planner::tolerance;

#[derive(Clone, Default)]
pub(crate) struct Multipliers {
    /// By row, the clients' end to end.
    pub(super) shares: Vec<Lanes>,
    pub(crate) budget: f64,
    /// By limit. Those added since have none.
    pub(super) prices: Vec<f64>,
    /// By purchase: what seems to be bought, where that relieves several limits. It bears only on steps.
    pub(super) upgrades: Vec<f64>,
}

/// The relaxed problem's optimum.
#[derive(Clone, Default)]
pub(crate) struct Relaxed {
    pub(crate) bound: f64,
    /// For each of the node's sites: opening it adds at least this to the bound, and just this if
    /// it is opened.
    pub(crate) reduced_costs: Vec<f64>,
    /// The node's open sites and then its undecided ones, as positions. The opened ones come first,
    /// in order, and then the best of the rest.
    pub(crate) ranking: Vec<usize>,
    pub(crate) opened: usize,
}

/// What a relaxed solution does, and how far it breaks each row that is priced.
#[derive(Default)]
pub(super) struct Subgradient {
    /// By row: one, less the copies that serve a demand.
    pub(super) shortfalls: Vec<Lanes>,
    pub(super) overspend: f64,
    /// By limit.
    pub(super) excesses: Vec<f64>,
    /// What all demands pay at their multipliers.
    pub(super) paid: f64,
    /// By site.
    pub(super) is_open: Vec<bool>,
    /// The same, unless there are no kits: its kit if it is open.
    pub(super) kits: Vec<Option<usize>>,
    /// By client, where capacities can bind: each node that sends to it, with the rate.
    pub(super) supplies: Vec<Vec<(usize, f64)>>,
    /// The same by stream, under an IGP.
    pub(super) streams: Vec<f64>,
}

pub(super) struct Lagrangian<'a> {
    problem: &'a Problem<'a>,
    pub(super) node: Node,
    pub(super) list: SiteList,
    /// The most that a plan of the node can spend.
    pub(super) budget: f64,
    /// What the node allows: by site, and by purchase.
    kit_ranges: Vec<std::ops::Range<usize>>,
    pub(super) purchase_ranges: Vec<[f64; 2]>,
    /// By client: the arcs that the node closes to it, and its distances at the last multipliers.
    closed: Vec<Vec<usize>>,
    pub(super) sources: Vec<Sources>,
    measured_at: Option<ArcPrices>,
    knapsacks: Knapsacks<'a>,
    work: usize,
}

/// Who serves one client.
#[derive(Default)]
struct Service {
    /// The opened sites within its reach, by rank.
    near: Vec<Near>,
    /// The rate from each origin, and then from each of those sites.
    rates: Vec<Lanes>,
}

impl Multipliers {
    /// Each demand is given the distance within which it could expect an open site.
    pub(crate) fn guess(problem: &Problem, root: &Node) -> Self {
        let rank = problem.sites.len() / root.most.max(1);
        let mut shares = Vec::with_capacity(problem.demand.row_count);
        for (client, sources) in problem.demand.clients.iter().zip(problem.sources(&root.sites())) {
            let reach = sources.near.get(rank).map_or(f64::INFINITY, |near| near.distance);
            let share = |origin: u32| (reach / sources.origins[origin as usize].distance).min(1.0);
            shares.extend(client.rows.iter().map(|row| Lanes::all(share(row.origin))));
        }
        Self { shares, ..Self::default() }
    }

    /// Becomes another, in its own memory.
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.shares.clone_from(&other.shares);
        self.prices.clone_from(&other.prices);
        self.upgrades.clone_from(&other.upgrades);
        self.budget = other.budget;
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.shares[..]) + size_of_val(&self.prices[..])
    }
}

impl Subgradient {
    fn fill_streams(&mut self, igp: &Igp) {
        self.streams.clear();
        self.streams.resize(igp.footprints.prices.len(), 0.0);
        igp.other_streams().for_each(|stream| self.streams[stream] = 1.0);
        for (client, supplies) in self.supplies.iter().enumerate() {
            supplies.iter().for_each(|&(node, rate)| self.streams[igp.stream(client, node)] = rate);
        }
    }

    /// Takes a share of a client off its origin, for a cache that learns.
    fn steer(&mut self, igp: &Igp, clients: &[Client], at: &Multipliers, served: Served) {
        let Served { client, site, share, miss_ratio } = served;
        let (position, row) = (igp.clients[client], clients[client].first_row);
        let rate = share * clients[client].demand;
        self.shortfalls[row].0[0] -= share;
        self.streams[igp.footprints.stream(position, None)] -= rate * at.shares[row].0[0];
        self.streams[igp.footprints.stream(position, Some(site))] += rate;
        igp.misses(position, site).into_iter().for_each(|it| self.streams[it] += miss_ratio * rate);
    }
}

impl<'a> Lagrangian<'a> {
    /// It has no sites until it is [restricted](Self::restrict_to) to a node.
    pub(super) fn new(problem: &'a Problem<'a>) -> Self {
        let (node, knapsacks) = (Node::root(problem), Knapsacks::new(problem));
        let sources = vec![Sources::default(); problem.demand.clients.len()];
        let (list, budget, kit_ranges, purchase_ranges, closed, measured_at, work) =
            Default::default();
        Self {
            problem,
            node,
            list,
            budget,
            kit_ranges,
            purchase_ranges,
            closed,
            sources,
            measured_at,
            knapsacks,
            work,
        }
    }

    pub(super) fn restrict_to(&mut self, node: Node) {
        self.list = self.problem.site_list(node.sites(), true);
        (self.budget, self.closed) =
            (node.usable_budget(self.problem), node.closed_arcs(self.problem));
        (self.kit_ranges, self.purchase_ranges) =
            (node.kit_ranges(self.problem), node.purchase_ranges(self.problem));
        (self.node, self.measured_at) = (node, None);
    }

    /// About how many nanoseconds it has taken.
    pub(super) fn work(&self) -> usize {
        self.work + self.knapsacks.work
    }

    pub(super) fn evaluate(
        &mut self,
        limits: &Limits,
        at: &Multipliers,
        subgradient: &mut Subgradient,
    ) -> (Relaxed, Contents) {
        let problem = self.problem;
        let Charges { arcs, sites: charges, storage, rates } =
            limits.charges(at.budget, &at.prices);
        self.measure(arcs);
        let (sites, fixed) = (&self.list.sites[..], &self.node.copies[..]);
        let offer = Offer {
            sites,
            fixed,
            sources: &self.sources,
            shares: &at.shares,
            streams: self
                .measured_at
                .as_ref()
                .and_then(|it| it.streams.as_deref())
                .unwrap_or_default(),
            storage_price: storage,
            kits: KitTerms { ranges: &self.kit_ranges, refunds: &rates, markup: 1.0 + at.budget },
        };
        let mut relaxed = open_best(&self.node, &mut self.knapsacks, offer, &charges);
        let opened = &relaxed.ranking[..relaxed.opened];
        let contents = self.knapsacks.contents(opened);

        let mut loads = self.serve(at, opened, &contents, subgradient);
        let mut other_traffic = 0.0;
        if let Some((igp, prices)) = problem.carriage.igp.as_ref().zip(self.measured_at.as_ref()) {
            other_traffic = igp
                .other_streams()
                .map(|it| prices.streams.as_ref().map_or(0.0, |prices| prices[it]))
                .sum();
            subgradient.fill_streams(igp);
            contents
                .served
                .iter()
                .for_each(|&it| subgradient.steer(igp, &problem.demand.clients, at, it));
            self.work += limits.load(igp, &subgradient.streams, &mut loads);
        }
        let Subgradient { is_open, kits, excesses, paid, .. } = subgradient;
        is_open.clear();
        is_open.resize(problem.sites.len(), false);
        opened.iter().for_each(|&position| is_open[sites[position]] = true);
        excesses.clear();
        let mut migration: f64 = opened.iter().map(|&it| problem.sites[sites[it]].price).sum();
        *kits = vec![None; self.kit_ranges.len()];
        for (site, kit) in opened
            .iter()
            .filter(|_| !self.kit_ranges.is_empty())
            .map(|&it| (sites[it], self.knapsacks.kit(it)))
        {
            (kits[site], migration) = (Some(kit), migration + problem.sites[site].kits[kit].price);
        }
        excesses.extend(limits.excesses(&loads, is_open, kits));
        subgradient.overspend = migration + contents.size * problem.storage_price - self.budget;

        let refunds = limits.amounts().zip(&at.prices).map(|(amount, price)| amount * price);
        let refunds = refunds.chain([
            at.budget * self.budget,
            -other_traffic,
            -limits.modules(&self.purchase_ranges, &at.prices),
        ]);
        let imposed = problem.ceiling * fixed.len() as f64;
        let cancelling =
            *paid + relaxed.bound.abs() + imposed + refunds.clone().map(f64::abs).sum::<f64>();
        relaxed.bound += *paid - refunds.sum::<f64>() - tolerance::CANCELLATION * cancelling;
        self.work += 40 * problem.demand.row_count + 2000;
        (relaxed, contents)
    }

    fn measure(&mut self, prices: ArcPrices) {
        let (problem, list, closed) = (self.problem, &self.list, &self.closed);
        let clients = &problem.demand.clients;
        if self
            .measured_at
            .as_ref()
            .is_none_or(|known| known.arcs != prices.arcs || known.streams != prices.streams)
        {
            problem.workers.each(&mut self.sources, |index, sources| {
                sources.measure(
                    &problem.carriage,
                    (index, &clients[index]),
                    list,
                    &prices,
                    &closed[index],
                );
            });
            self.work += 12 * clients.len() * problem.carriage.network.nodes;
        } else if !prices.outlets.is_empty() {
            problem.workers.each(&mut self.sources, |index, sources| {
                sources.price_outlets(&problem.carriage, index, list, &prices);
            });
            self.work += 4 * clients.len() * list.sites.len();
        }
        self.measured_at = Some(prices);
    }

    /// Finds the shortfalls and what the demands pay, and returns the loads on the narrow arcs.
    fn serve(
        &self,
        at: &Multipliers,
        opened: &[usize],
        contents: &Contents,
        into: &mut Subgradient,
    ) -> Vec<f64> {
        let Problem { demand, carriage, workers, .. } = self.problem;
        into.shortfalls.resize(demand.row_count, Lanes::ZERO);
        into.supplies.resize_with(demand.clients.len(), Vec::new);
        let mut clients: Vec<_> =
            demand.by_client(&mut into.shortfalls).zip(&mut into.supplies).collect();
        let parts = workers.pieces(&mut clients, |first, piece| {
            let (mut paid, mut loads, mut service) =
                (0.0, vec![0.0; carriage.narrow.len()], Service::default());
            for (index, (shortfalls, supplies)) in (first..).zip(piece) {
                let (client, sources) = (&demand.clients[index], &self.sources[index]);
                paid += serve(
                    client,
                    sources,
                    &at.shares[client.first_row..],
                    contents,
                    shortfalls,
                    &mut service,
                );
                if carriage.can_bind() {
                    let sites = service.near.iter().map(|near| self.list.nodes[opened[near.site]]);
                    let nodes = sources.origins.iter().map(|origin| origin.node).chain(sites);
                    supplies.clear();
                    supplies.extend(
                        nodes.zip(service.rates.iter().map(|it| it.sum())).filter(|it| it.1 != 0.0),
                    );
                }
                for &(node, rate) in supplies.iter().filter(|_| !carriage.narrow.is_empty()) {
                    carriage.load(index, sources, node, rate, &mut loads);
                }
            }
            (paid, loads)
        });
        into.paid = parts.iter().map(|part| part.0).sum();
        (0..carriage.narrow.len()).map(|arc| parts.iter().map(|part| part.1[arc]).sum()).collect()
    }
}

/// Opens the best sites that the node allows. The bound is only their reduced costs so far.
fn open_best(node: &Node, knapsacks: &mut Knapsacks, offer: Offer, charges: &[f64]) -> Relaxed {
    let mut reduced_costs = knapsacks.savings(offer);
    reduced_costs.iter_mut().zip(offer.sites).for_each(|(it, &site)| *it = charges[site] - *it);
    let mut ranking: Vec<_> = (0..offer.sites.len()).collect();
    loop {
        let undecided = &mut ranking[node.open.len()..];
        let paying = undecided.iter().filter(|&&position| reduced_costs[position] < 0.0).count();
        let opened = (node.open.len() + paying).clamp(node.fewest, node.most);
        let better = |one: &usize, other: &usize| {
            reduced_costs[*one].total_cmp(&reduced_costs[*other]).then(one.cmp(other))
        };
        let margin = opened - node.open.len();
        if margin < undecided.len() {
            undecided.select_nth_unstable_by(margin, better);
        }
        undecided[..margin].sort_unstable_by(better);
        // Whole objects only make a site dearer, so those that stay closed need not be packed.
        let mut is_final = true;
        for &position in &ranking[..opened] {
            let loss = knapsacks.make_whole(offer, position);
            reduced_costs[position] += loss;
            is_final &= loss == 0.0 || node.is_leaf();
        }
        if is_final {
            let bound = ranking[..opened].iter().map(|&position| reduced_costs[position]).sum();
            return Relaxed { bound, reduced_costs, ranking, opened };
        }
    }
}

vectorised! {
    /// Returns what the client's demands pay. A multiplier below the nearest site counts as that.
    fn serve(
        client: &Client,
        sources: &Sources,
        shares: &[Lanes],
        contents: &Contents,
        shortfalls: &mut [Lanes],
        service: &mut Service,
    ) -> f64 {
        let (origins, nearest) = (&sources.origins, sources.nearest());
        let (mut unseen, mut paid) = (sources.near.iter().peekable(), Lanes::ZERO);
        service.near.clear();
        service.rates.clear();
        service.rates.resize(origins.len(), Lanes::ZERO);
        for (((row, &rates), &share), result) in client.rows.iter().zip(&client.rates).zip(shares).zip(shortfalls) {
            let origin = origins[row.origin as usize].distance;
            let multiplier = share * origin;
            let reach = std::hint::black_box(multiplier).largest();
            while let Some(near) = unseen.next_if(|near| near.distance < reach) {
                if let Some(rank) = contents.ranks[near.site] {
                    service.near.push(Near { site: rank, ..*near });
                    service.rates.push(Lanes::ZERO);
                }
            }
            let mut shortfall = Lanes::ONE;
            for (near, served) in service.near.iter().zip(&mut service.rates[origins.len()..]) {
                if near.distance >= reach {
                    break;
                }
                let copies = contents.copies(row.tile as usize, near.site);
                let serving = multiplier.if_above(Lanes::all(near.distance), copies, Lanes::ZERO);
                shortfall = shortfall - serving;
                *served += rates * serving;
            }
            let share = if nearest < origin { share } else { Lanes::ONE };
            service.rates[row.origin as usize] += rates * share * shortfall;
            paid += rates * multiplier.max(Lanes::all(nearest.min(origin)));
            *result = shortfall;
        }
        paid.total()
    }
}
