//! Traffic that follows an IGP. Its paths are given in every case, so a case is only more [`Row`]s to
//! price, and a stream's distance is the sum over the cases of its priced footprints.

use icnplan_icn::internal::{Footprints, Terms};
use icnplan_icn::{Instance, MaxLoad};

use crate::planner::demand::Demand;

pub(crate) struct Igp {
    pub(crate) footprints: Footprints,
    /// For each client of the demand, its position among the footprints'.
    pub(crate) clients: Vec<usize>,
    /// By demand, and client of the footprints.
    pub(crate) factors: Vec<Vec<f64>>,
    /// The sites whose serving limits can bind, with those.
    pub(crate) limited: Vec<(usize, f64)>,
    /// By site, where caches learn: the least share that it can miss. It is `None` with no cache.
    least_misses: Vec<Option<f64>>,
    /// The demand that has the highest rate.
    pub(crate) busiest: usize,
    /// By node: the site that it is.
    sites: Vec<Option<usize>>,
    max_load: MaxLoad,
}

/// What must hold in one case. Its load is the capacity that it needs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Row {
    demand: usize,
    pub(crate) subject: Subject,
    /// A position among its arc's detours.
    detour: Option<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Subject {
    /// A position among the footprints' arcs.
    Arc(usize),
    /// A position among the sites that are limited.
    Site(usize),
}

impl Row {
    pub(crate) fn with_no_failure(self) -> Self {
        Self { detour: None, ..self }
    }
}

impl Igp {
    /// `limits` has the most that each site can serve.
    pub(crate) fn new(
        instance: &Instance,
        demand: &Demand,
        footprints: Footprints,
        limits: impl Iterator<Item = f64>,
    ) -> Self {
        let position = |client: &crate::planner::demand::Client| {
            let position = footprints.client_with(instance, client.consumer, client.origins[0]);
            position.expect("both group the same demand")
        };
        let by_client = |it: &icnplan_icn::internal::Factors| {
            Vec::from_iter(footprints.clients.iter().map(|client| it.of(client.consumer())))
        };
        let factors: Vec<_> = footprints.demands.iter().map(by_client).collect();
        let demands = &footprints.clients[..footprints.misses.len()];
        let total =
            |factors: &Vec<f64>| demands.iter().zip(factors).map(|(it, by)| it.rate() * by).sum();
        let totals: Vec<f64> = factors.iter().map(total).collect();
        let busiest =
            (0..totals.len()).max_by(|&a, &b| totals[a].total_cmp(&totals[b])).unwrap_or(0);
        let (mut sites, mut limited) = (vec![None; instance.node_count()], Vec::new());
        for (site, (&router, rate)) in footprints.sites.iter().zip(limits).enumerate() {
            sites[router.index()] = Some(site);
            let is_low = instance[router].max_rate.is_some_and(|limit| limit < totals[busiest]);
            limited.extend((is_low || !instance.appliances.is_empty()).then_some((site, rate)));
        }
        let learns = footprints.misses.iter().any(Option::is_some);
        let least = |&site: &_| Some(instance.hit_points(site).last()?.miss_ratio());
        let least_misses = footprints.sites.iter().filter(|_| learns).map(least).collect();
        let (clients, max_load) =
            (demand.clients.iter().map(position).collect(), instance.max_load);
        Self { footprints, clients, factors, limited, least_misses, busiest, sites, max_load }
    }

    /// Whether anything keeps a demand from simply taking its nearest copy.
    pub(crate) fn can_bind(&self) -> bool {
        !(self.footprints.arcs.is_empty()
            && self.limited.is_empty()
            && self.least_misses.is_empty())
    }

    /// The stream of what a site misses for a client of the footprints, where caches learn.
    #[inline]
    pub(crate) fn misses(&self, client: usize, site: usize) -> Option<usize> {
        Some(self.footprints.stream(self.footprints.misses[client]?, Some(site)))
    }

    /// The least that a unit of rate from a node costs a client of the demand, misses included.
    #[inline]
    pub(crate) fn distance(&self, prices: &[f64], client: usize, node: usize) -> f64 {
        let fetching = |site: usize| {
            let price = prices[self.misses(self.clients[client], site)?];
            Some(self.least_misses[site].map_or(f64::INFINITY, |share| share * price))
        };
        prices[self.stream(client, node)] + self.sites[node].and_then(fetching).unwrap_or(0.0)
    }

    /// Moves an amount by stream from the misses to the streams that cause them, as far as no cache can
    /// avoid those. No steering then comes to more than it did.
    pub(crate) fn fold_misses(&self, amounts: &mut [f64]) {
        for (site, least) in self.least_misses.iter().enumerate() {
            for client in 0..self.clients.len() {
                let missed =
                    self.misses(client, site).map_or(0.0, |it| std::mem::take(&mut amounts[it]));
                amounts[self.footprints.stream(client, Some(site))] +=
                    least.unwrap_or(1.0) * missed;
            }
        }
    }

    /// The position of the first of the footprints' clients that is other traffic.
    pub(crate) fn first_other(&self) -> usize {
        self.clients.len() + self.footprints.misses.iter().flatten().count()
    }

    /// The stream to a client of the demand from a node, which is its producers' unless it is a site.
    #[inline]
    pub(crate) fn stream(&self, client: usize, node: usize) -> usize {
        self.footprints.stream(self.clients[client], self.sites[node])
    }

    /// The streams of other traffic, whose rates are 1.
    pub(crate) fn other_streams(&self) -> impl Iterator<Item = usize> {
        (self.first_other()..self.footprints.clients.len())
            .map(|it| self.footprints.stream(it, None))
    }

    /// By stream: its rate if each client takes all from the source that loads the links least.
    pub(crate) fn at_nearest_sources(&self) -> Vec<f64> {
        let (footprints, sources) = (&self.footprints, self.footprints.sources());
        let mut loads: Vec<_> =
            footprints.prices.iter().map(|it| if it.is_finite() { 0.0 } else { *it }).collect();
        footprints
            .arcs
            .iter()
            .flat_map(|arc| &arc.intact)
            .for_each(|&(stream, share)| loads[stream as usize] += share);
        self.fold_misses(&mut loads);
        let mut rates = vec![0.0; loads.len()];
        for (index, client) in footprints.clients.iter().enumerate() {
            let (first, rate) = (index * sources, client.rate());
            let load = |&source: &usize| loads[first + source];
            let nearest = (0..sources).min_by(|a, b| load(a).total_cmp(&load(b))).unwrap_or(0);
            if !(self.clients.len()..self.first_other()).contains(&index) {
                rates[first + nearest] = rate;
            }
            let least = self.least_misses.get(nearest).filter(|_| index < self.clients.len());
            if let Some((least, misses)) = least.and_then(|it| it.zip(self.misses(index, nearest)))
            {
                rates[misses] = least * rate;
            }
        }
        rates
    }

    /// By stream: its own price, and what these rows add. They are in order.
    pub(crate) fn prices(&self, rows: &[(Row, f64)]) -> Vec<f64> {
        let (mut prices, sources) = (self.footprints.prices.clone(), self.footprints.sources());
        for rows in rows.chunk_by(|one, other| one.0.demand == other.0.demand) {
            let mut added = vec![0.0; prices.len()];
            let mut add = |terms: &Terms, price: f64| {
                terms.iter().for_each(|&(stream, share)| added[stream as usize] += price * share);
            };
            for rows in rows.chunk_by(|one, other| one.0.subject == other.0.subject) {
                let per_load = rows.iter().map(|&(row, price)| (row, price / self.allowed(row)));
                add(&self.intact(rows[0].0.subject), per_load.clone().map(|it| it.1).sum());
                per_load.for_each(|(row, price)| {
                    self.detour(row).into_iter().for_each(|it| add(it, price))
                });
            }
            let clients = prices.chunks_mut(sources).zip(added.chunks(sources));
            for ((prices, added), factor) in clients.zip(&self.factors[rows[0].0.demand]) {
                prices
                    .iter_mut()
                    .zip(added)
                    .for_each(|(price, added)| *price += factor * added.max(0.0));
            }
        }
        prices
    }

    /// Visits each of some rows, which are in order, with its load at these rates of the streams.
    pub(crate) fn loads<T: Copy>(
        &self,
        rates: &[f64],
        rows: &[(Row, T)],
        mut visit: impl FnMut(T, f64),
    ) {
        for rows in rows.chunk_by(|one, other| one.0.demand == other.0.demand) {
            let rates = self.at_demand(rows[0].0.demand, rates);
            for rows in rows.chunk_by(|one, other| one.0.subject == other.0.subject) {
                let intact = dot(&self.intact(rows[0].0.subject), &rates);
                rows.iter().for_each(|&(row, tag)| visit(tag, self.load(row, intact, &rates)));
            }
        }
    }

    /// For each arc and limited site: the row with the highest load at these rates, and that load.
    pub(crate) fn worst(&self, rates: &[f64]) -> Vec<(Row, f64)> {
        let arcs = (0..self.footprints.arcs.len()).map(Subject::Arc);
        let subjects = arcs.chain((0..self.limited.len()).map(Subject::Site));
        let mut worst: Vec<_> =
            subjects.map(|subject| (Row { demand: 0, subject, detour: None }, 0.0)).collect();
        for demand in 0..self.factors.len() {
            let rates = self.at_demand(demand, rates);
            for worst in &mut worst {
                let subject = worst.0.subject;
                let intact = dot(&self.intact(subject), &rates);
                let detours = if let Subject::Arc(arc) = subject {
                    self.footprints.arcs[arc].detours.len()
                } else {
                    0
                };
                for detour in [None].into_iter().chain((0..detours).map(Some)) {
                    let row = Row { demand, subject, detour };
                    let load = self.load(row, intact, &rates);
                    *worst = if load > worst.1 { (row, load) } else { *worst };
                }
            }
        }
        worst
    }

    /// Visits each row of each arc, with the capacity that these rates need there: for other traffic,
    /// and by site.
    pub(crate) fn each_burden(&self, rates: &[f64], mut visit: impl FnMut(Row, f64, &[f64])) {
        let (sources, first_other) =
            (self.footprints.sources(), self.footprints.stream(self.first_other(), Some(0)));
        let slot = |stream: usize| if stream < first_other { stream % sources } else { sources };
        let slots: Vec<_> = (0..rates.len()).map(slot).collect();
        for demand in 0..self.factors.len() {
            let rates = self.at_demand(demand, rates);
            let add = |terms: &Terms, loads: &mut [f64]| {
                terms.iter().for_each(|&(stream, share)| {
                    loads[slots[stream as usize]] += share * rates[stream as usize]
                });
            };
            for (position, arc) in self.footprints.arcs.iter().enumerate() {
                let [mut intact, mut loads] = [(); 2].map(|()| vec![0.0; sources + 1]);
                add(&arc.intact, &mut intact);
                for detour in [None].into_iter().chain((0..arc.detours.len()).map(Some)) {
                    let row = Row { demand, subject: Subject::Arc(position), detour };
                    loads.copy_from_slice(&intact);
                    self.detour(row).into_iter().for_each(|terms| add(terms, &mut loads));
                    let per_load = self.allowed(row).recip();
                    loads.iter_mut().for_each(|load| *load *= per_load);
                    visit(row, loads[sources], &loads[..sources - 1]);
                }
            }
        }
    }

    pub(crate) fn arc(&self, row: Row) -> Option<usize> {
        if let Subject::Arc(at) = row.subject {
            Some(self.footprints.arcs[at].arc.index())
        } else {
            None
        }
    }

    /// By stream: the capacity that a unit of rate needs in a row, or would if something had failed.
    pub(crate) fn needs(&self, row: Row, as_if_failed: bool) -> Vec<f64> {
        let allowed = if as_if_failed { self.max_load.failed } else { self.allowed(row) };
        let mut needs = vec![0.0; self.footprints.prices.len()];
        for &(stream, share) in
            self.intact(row.subject).iter().chain(self.detour(row).into_iter().flatten())
        {
            needs[stream as usize] += share / allowed;
        }
        self.at_demand(row.demand, &needs)
    }

    /// About how many terms a pass over some rows, which are in order, goes through.
    pub(crate) fn terms<T>(&self, rows: &[(Row, T)]) -> usize {
        let groups = rows.chunk_by(|one, other| {
            (one.0.demand, one.0.subject) == (other.0.demand, other.0.subject)
        });
        let demands = rows.chunk_by(|one, other| one.0.demand == other.0.demand).count();
        groups.map(|rows| self.intact(rows[0].0.subject).len()).sum::<usize>()
            + rows.iter().filter_map(|row| self.detour(row.0)).map(Vec::len).sum::<usize>()
            + demands * self.footprints.prices.len()
    }

    fn load(&self, row: Row, intact: f64, rates: &[f64]) -> f64 {
        (intact + self.detour(row).map_or(0.0, |terms| dot(terms, rates))) / self.allowed(row)
    }

    fn at_demand(&self, demand: usize, rates: &[f64]) -> Vec<f64> {
        let mut rates = rates.to_vec();
        for (rates, factor) in
            rates.chunks_mut(self.footprints.sources()).zip(&self.factors[demand])
        {
            rates.iter_mut().for_each(|rate| *rate *= factor);
        }
        rates
    }

    fn intact(&self, subject: Subject) -> std::borrow::Cow<'_, Terms> {
        match subject {
            Subject::Arc(arc) => std::borrow::Cow::Borrowed(&self.footprints.arcs[arc].intact),
            Subject::Site(at) => {
                std::borrow::Cow::Owned(self.footprints.serving(self.limited[at].0))
            }
        }
    }

    fn detour(&self, row: Row) -> Option<&Terms> {
        let Subject::Arc(arc) = row.subject else { return None };
        Some(&self.footprints.arcs[arc].detours[row.detour?].1)
    }

    /// The share of its capacity that it may use.
    fn allowed(&self, row: Row) -> f64 {
        match (row.subject, row.detour) {
            (Subject::Site(_), _) => 1.0,
            (_, None) => self.max_load.normal,
            (_, Some(_)) => self.max_load.failed,
        }
    }
}

/// In four sums, as each waits on the one before it.
pub(crate) fn dot(terms: &[(u32, f64)], rates: &[f64]) -> f64 {
    let (mut sums, (fours, rest)) = ([0.0; 4], terms.as_chunks::<4>());
    let mut add = |terms: &[(u32, f64)]| {
        sums.iter_mut()
            .zip(terms)
            .for_each(|(sum, &(stream, share))| *sum += share * rates[stream as usize]);
    };
    fours.iter().for_each(|terms| add(terms));
    add(rest);
    sums.iter().sum()
}
