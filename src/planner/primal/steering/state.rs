//! One steering of slices, and what it costs. Any steering implies its purchases: a site stores the
//! bands that it serves, and a link gets what its worst case needs.

use icnplan_icn::{Appliance, HitPoint};

use super::bands::{Bands, Slices};
use super::ladder::Softness;
use super::links::Links;
use crate::planner::carriage::Igp;
use crate::planner::problem::{Problem, Site};
use crate::planner::tolerance;

/// A site, or `None` for a client's producers.
pub(super) type Source = Option<usize>;

/// All that there is to choose.
#[derive(Clone)]
pub(super) struct Choices {
    /// By site and client.
    pub(super) steered: Vec<Slices>,
    pub(super) is_open: Vec<bool>,
    /// By site, where caches learn: a position among its points.
    pub(super) points: Vec<usize>,
}

pub(super) struct State<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) igp: &'a Igp,
    pub(super) bands: Bands,
    pub(super) links: Links<'a>,
    pub(super) choices: Choices,
    /// By site, where caches learn: the points that some kit has room for.
    pub(super) curves: Vec<&'a [HitPoint]>,
    /// By site and kind: the slices that it serves, the bands of those, and their size.
    stored: Vec<(Slices, Slices, f64)>,
    /// By site and demand.
    served: Vec<f64>,
    /// By site.
    bills: Vec<Bill>,
    spent: f64,
    /// What storage and rate would cost if appliances came in any amount.
    unit_prices: [f64; 2],
    pub(super) cost: f64,
    trial: Trial,
}

#[derive(Clone, Copy, Default)]
struct Bill {
    spend: f64,
    /// The rate beyond its serving limit.
    excess: f64,
    /// What the annealing makes of both.
    cost: f64,
}

/// What has been changed on trial.
#[derive(Default)]
struct Trial {
    transfers: Vec<(usize, Source, Source, Slices, f64)>,
    flipped: Vec<usize>,
    /// Each with the point that it had.
    resized: Vec<(usize, usize)>,
    /// What all that adds to streams, each with a client of the footprints that has its peaks.
    streams: Vec<(usize, usize, f64)>,
    /// The sites that are changed, each with a kind.
    sites: Vec<(usize, usize)>,
    stored: Vec<(usize, (Slices, Slices, f64))>,
    bills: Vec<(usize, Bill)>,
}

impl<'a> State<'a> {
    /// It has no cost until it is [set](Self::set).
    pub(super) fn new(problem: &'a Problem, igp: &'a Igp) -> Self {
        let (bands, links) = (Bands::new(problem, igp), Links::new(problem, igp));
        let choices = Choices { steered: Vec::new(), is_open: Vec::new(), points: Vec::new() };
        let curve = |site: &'a Site| {
            let end = site.kits.iter().filter_map(|kit| kit.point).max().map_or(0, |last| last + 1);
            &problem.instance.hit_points(site.router)[..end]
        };
        let curves = problem.sites.iter().filter(|_| problem.variant.learns()).map(curve).collect();
        let (stored, served, bills, spent, cost, trial) = Default::default();
        let (appliances, [for_storage, for_rate]) =
            (&problem.instance.appliances, problem.settings.annealing.appliance_shares);
        let least = |gives: fn(&Appliance) -> f64| {
            appliances.iter().map(|it| it.price / gives(it)).reduce(f64::min).unwrap_or(0.0)
        };
        let in_kits = problem.instance.storage_cost - problem.storage_price;
        let unit_prices =
            [in_kits + least(|it| it.storage) * for_storage, least(|it| it.rate) * for_rate];
        Self {
            problem,
            igp,
            bands,
            links,
            choices,
            curves,
            stored,
            served,
            bills,
            spent,
            unit_prices,
            cost,
            trial,
        }
    }

    /// These sites, with nothing steered to them.
    pub(super) fn idle(&self, open: &[usize]) -> Choices {
        let sites = self.problem.sites.len();
        let is_open = (0..sites).map(|site| open.contains(&site)).collect();
        let points = self.curves.iter().map(|curve| curve.len() / 2).collect();
        Choices { steered: vec![0; sites * self.bands.clients.len()], is_open, points }
    }

    /// Adds everything up afresh, which also clears the rounding.
    pub(super) fn set(&mut self, choices: &Choices) {
        let (problem, clients) = (self.problem, self.bands.clients.len());
        self.choices = Choices { points: choices.points.clone(), ..self.idle(&[]) };
        self.stored = vec![(0, 0, 0.0); problem.sites.len() * self.bands.kinds.len()];
        self.served = vec![0.0; problem.sites.len() * self.igp.factors.len()];
        (self.bills, self.spent) = (vec![Bill::default(); problem.sites.len()], 0.0);
        self.links.reset();
        self.cost = problem.uncached_cost + self.links.cost();
        (0..problem.sites.len())
            .filter(|&site| choices.is_open[site])
            .for_each(|site| self.flip(site));
        for (at, &slices) in choices.steered.iter().enumerate() {
            self.transfer(at % clients, None, Some(at / clients), slices);
        }
        self.settle(f64::INFINITY);
    }

    #[inline]
    pub(super) fn steered(&self, client: usize, site: usize) -> Slices {
        self.choices.steered[site * self.bands.clients.len() + client]
    }

    /// What a source could serve of a kind before this trial.
    #[inline]
    pub(super) fn stored(&self, source: Source, kind: usize) -> Slices {
        source.map_or(Slices::MAX, |site| self.stored[site * self.bands.kinds.len() + kind].1)
    }

    #[inline]
    pub(super) fn stream(&self, client: usize, source: Source) -> usize {
        self.igp.footprints.stream(self.bands.clients[client].position, source)
    }

    /// That of a cache that learns.
    #[inline]
    pub(super) fn point(&self, site: usize) -> Option<HitPoint> {
        self.curves.get(site)?.get(self.choices.points[site]).copied()
    }

    /// The stream of what a source misses for a client, with the share that it misses.
    #[inline]
    pub(super) fn misses(&self, client: usize, source: Source) -> Option<(usize, f64)> {
        let stream = self.igp.misses(self.bands.clients[client].position, source?)?;
        Some((stream, self.point(source?).map_or(1.0, HitPoint::miss_ratio)))
    }

    /// On trial: a cache that learns takes another point.
    pub(super) fn resize(&mut self, site: usize, point: usize) {
        let was = std::mem::replace(&mut self.choices.points[site], point);
        let more = self.curves[site][was].hit_ratio - self.curves[site][point].hit_ratio;
        self.trial.resized.push((site, was));
        for (index, client) in self.bands.clients.iter().enumerate() {
            let rate = client.rate(self.steered(index, site));
            let misses = self.igp.misses(client.position, site).filter(|_| rate > 0.0);
            self.trial.streams.extend(misses.map(|stream| (stream, client.position, more * rate)));
        }
    }

    /// On trial: opens a site, or closes one, which must be left with nothing to serve.
    pub(super) fn flip(&mut self, site: usize) {
        self.choices.is_open[site] ^= true;
        self.trial.flipped.push(site);
    }

    /// On trial: a client takes some slices that it has from one source from another. Returns their
    /// rate.
    #[inline]
    pub(super) fn transfer(
        &mut self,
        client: usize,
        from: Source,
        to: Source,
        slices: Slices,
    ) -> f64 {
        if slices == 0 || from == to {
            return 0.0;
        }
        let rate = self.bands.clients[client].rate(slices);
        self.shift(client, from, to, slices, rate);
        self.trial.transfers.push((client, from, to, slices, rate));
        let position = self.bands.clients[client].position;
        for (source, rate) in [(from, -rate), (to, rate)] {
            self.trial.streams.push((self.stream(client, source), position, rate));
            let misses = self.misses(client, source);
            self.trial
                .streams
                .extend(misses.map(|(stream, share)| (stream, position, share * rate)));
        }
        for site in
            [from, to].into_iter().flatten().map(|site| (site, self.bands.clients[client].kind))
        {
            if !self.trial.sites.contains(&site) {
                self.trial.sites.push(site);
            }
        }
        rate
    }

    /// Keeps what is on trial if it adds less than this to the cost, and else takes it back.
    pub(super) fn settle(&mut self, allowed: f64) -> bool {
        let (problem, prices) = (self.problem, &self.igp.footprints.prices);
        if self.trial.streams.is_empty()
            && self.trial.flipped.is_empty()
            && self.trial.resized.is_empty()
        {
            return false;
        }
        let (spend, mut change) = self.restock();
        change +=
            self.trial.streams.iter().map(|&(stream, _, rate)| rate * prices[stream]).sum::<f64>();
        let is_possible =
            change.is_finite() && (spend <= 0.0 || self.spent + spend <= problem.budget);
        if is_possible {
            self.trial
                .streams
                .iter()
                .for_each(|&(stream, client, rate)| self.links.add(stream, client, rate));
            change += self.links.change();
        }
        let is_kept = is_possible && change < allowed;
        if is_kept {
            self.links.keep();
            (self.cost, self.spent) = (self.cost + change, self.spent + spend);
            self.trial.clear();
        } else {
            self.links.discard();
            self.take_back();
        }
        is_kept
    }

    pub(super) fn take_back(&mut self) {
        while let Some((client, from, to, slices, rate)) = self.trial.transfers.pop() {
            self.shift(client, to, from, slices, rate);
        }
        self.trial.flipped.iter().for_each(|&site| self.choices.is_open[site] ^= true);
        self.trial.resized.iter().rev().for_each(|&(site, was)| self.choices.points[site] = was);
        self.trial.stored.iter().for_each(|&(at, was)| self.stored[at] = was);
        self.trial.bills.iter().rev().for_each(|&(site, was)| self.bills[site] = was);
        self.trial.clear();
    }

    /// Whether it keeps to every capacity and serving limit.
    pub(super) fn fits(&self) -> bool {
        self.links.fit() && self.bills.iter().all(|bill| bill.excess == 0.0)
    }

    #[inline]
    fn shift(&mut self, client: usize, from: Source, to: Source, slices: Slices, rate: f64) {
        let (position, factors) = (self.bands.clients[client].position, &self.igp.factors);
        for (site, rate) in
            [(from, -rate), (to, rate)].into_iter().filter_map(|it| Some((it.0?, it.1)))
        {
            self.choices.steered[site * self.bands.clients.len() + client] ^= slices;
            let served = self.served[site * factors.len()..].iter_mut().zip(factors);
            served.for_each(|(served, factors)| *served += rate * factors[position]);
        }
    }

    /// Brings the changed sites up to date. Returns how much more they spend, and cost.
    fn restock(&mut self) -> (f64, f64) {
        let Bands { kinds, clients } = &self.bands;
        for &(site, kind) in &self.trial.sites {
            let steered =
                &self.choices.steered[site * clients.len()..][kinds[kind].clients.clone()];
            let (slices, at) =
                (steered.iter().fold(0, |all, it| all | it), site * kinds.len() + kind);
            if slices != self.stored[at].0 {
                let (whole, size) = kinds[kind].whole(slices);
                self.trial
                    .stored
                    .push((at, std::mem::replace(&mut self.stored[at], (slices, whole, size))));
            }
        }
        let (mut spend, mut cost) = (0.0, 0.0);
        let changed = self.trial.sites.iter().chain(&self.trial.resized).map(|it| it.0);
        for site in changed.chain(self.trial.flipped.iter().copied()) {
            let (now, was) = (self.bill(site, self.spent + spend), self.bills[site]);
            (spend, cost) = (spend + now.spend - was.spend, cost + now.cost - was.cost);
            self.trial.bills.push((site, was));
            self.bills[site] = now;
        }
        (spend, cost)
    }

    /// What does not fit in a site costs without end. It buys more rate only while the budget lasts, of
    /// which all sites have `spent` this much.
    #[inline]
    fn bill(&self, site: usize, spent: f64) -> Bill {
        let (problem, kinds, demands) =
            (self.problem, self.bands.kinds.len(), self.igp.factors.len());
        let terms = &problem.sites[site];
        let stored = &self.stored[site * kinds..][..kinds];
        let size = match problem.variant.learns() && stored[0].0 != 0 {
            true => self.point(site).map_or(f64::INFINITY, |point| point.storage),
            false => stored.iter().map(|it| it.2).sum(),
        };
        let served = self.served[site * demands..][..demands].iter().copied().fold(0.0, f64::max);
        if !self.choices.is_open[site] || size > terms.storage {
            let cost = if size > terms.storage { f64::INFINITY } else { 0.0 };
            return Bill { spend: cost, excess: 0.0, cost };
        }
        let (own, served) = (
            terms.price + problem.storage_price * size,
            served - tolerance::DUST * problem.demand.total,
        );
        let bill = |price: f64, rate: f64| {
            let excess = (served - rate).max(0.0);
            Bill { spend: own + price, excess, cost: own + price + self.links.penalty * excess }
        };
        let mut best = bill(if terms.kits.is_empty() { 0.0 } else { f64::INFINITY }, terms.rate);
        for next in
            terms.kits.iter().filter(|kit| kit.storage >= size).map(|kit| bill(kit.price, kit.rate))
        {
            if best.cost.is_finite() && spent - self.bills[site].spend + next.spend > problem.budget
            {
                break;
            }
            best = if next.cost < best.cost { next } else { best };
            if next.excess == 0.0 {
                break;
            }
        }
        if let Some(tariff) = &self.links.tariff {
            let (cost, excess) =
                tariff.sites[site].cost(problem.instance, [size, served], self.links.penalty);
            best.excess = best.excess.max(excess);
            best.cost = cost + self.links.penalty * (best.excess - excess);
        }
        let by_the_fraction = problem.instance.migration_price(terms.router)
            + self.unit_prices[0] * size
            + self.unit_prices[1] * served;
        let soft = by_the_fraction.max(terms.price) + problem.storage_price * size;
        Bill { cost: best.cost + self.links.softness.share * (soft - best.spend).min(0.0), ..best }
    }

    pub(super) fn reprice(&mut self, softness: Softness, penalty: f64) {
        let cost =
            |state: &Self| state.links.cost() + state.bills.iter().map(|it| it.cost).sum::<f64>();
        let before = cost(self);
        (self.links.softness, self.links.penalty) = (softness, penalty);
        for site in 0..self.bills.len() {
            let bill = self.bill(site, self.spent);
            self.spent += bill.spend - std::mem::replace(&mut self.bills[site], bill).spend;
        }
        self.cost += cost(self) - before;
    }
}

impl Trial {
    fn clear(&mut self) {
        self.transfers.clear();
        self.flipped.clear();
        self.resized.clear();
        self.streams.clear();
        self.sites.clear();
        self.stored.clear();
        self.bills.clear();
    }
}
