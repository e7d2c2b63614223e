//! Tabu search on the sites, where an open site stores everything and the problem is plain facility
//! location.
//!
//! A move opens a site, closes one, or does both. What each move would save is kept up to date for
//! the customers that the last one touched, as in Resende and Werneck's fast interchange (2007):
//!
//! ```text
//! saving(open i, close r) = gain(i) - loss(r) + overlap(i, r).
//! ```

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::planner::carriage::{Near, Sources};
use crate::planner::problem::Problem;
use crate::planner::tolerance;

/// A client's demands on one set of producers.
struct Customer {
    client: usize,
    rate: f64,
    origin: f64,
    /// The nearest open site, and the distances from the nearest source and from the next.
    site: Option<usize>,
    nearest: f64,
    next: f64,
}

pub(super) struct Interchange {
    /// By client.
    sources: Vec<Sources>,
    customers: Vec<Customer>,
    /// By site: its price with all its copies, and the customers that it could serve, with the
    /// distance.
    prices: Vec<f64>,
    within_reach: Vec<Vec<(usize, f64)>>,
    budget: f64,
    most: usize,
    tenures: [usize; 2],
    is_open: Vec<bool>,
    /// By site: the traffic cost that opening it saves, and that closing it adds.
    gain: Vec<f64>,
    loss: Vec<f64>,
    /// By the site to close and the site to open.
    overlap: Vec<f64>,
    cost: f64,
    spent: f64,
    random: ChaCha8Rng,
    pub(super) work: usize,
}

impl Interchange {
    /// `None` unless every open site may as well store every object, and no rule does more than
    /// cap their number.
    pub(super) fn new(problem: &Problem) -> Option<Self> {
        let sites: Vec<_> = (0..problem.sites.len()).collect();
        let has_rules = !problem.rules.rows.is_empty()
            || problem.rules.fewest > 0
            || problem.sites.iter().any(|site| site.is_required && site.price > 0.0);
        if !problem.is_facility_location()
            || has_rules
            || sites.len() > problem.settings.interchange_sites
        {
            return None;
        }
        let copies: f64 =
            problem.demand.objects().map(|object| problem.instance.copy_price(object)).sum();
        let sources = problem.sources(&sites);
        let (mut customers, mut within_reach) = (Vec::new(), vec![Vec::new(); sites.len()]);
        for (index, (client, sources)) in problem.demand.clients.iter().zip(&sources).enumerate() {
            let mut rates = vec![0.0; sources.origins.len()];
            client
                .rows
                .iter()
                .zip(&client.rates)
                .for_each(|(row, more)| rates[row.origin as usize] += more.sum());
            for (rate, origin) in
                rates.into_iter().zip(sources.origins.iter().map(|origin| origin.distance))
            {
                for near in sources.near.iter().take_while(|near| near.distance < origin) {
                    within_reach[near.site].push((customers.len(), near.distance));
                }
                customers.push(Customer {
                    client: index,
                    rate,
                    origin,
                    site: None,
                    nearest: origin,
                    next: origin,
                });
            }
        }
        Some(Self {
            sources,
            customers,
            prices: problem.sites.iter().map(|site| site.price + copies).collect(),
            within_reach,
            budget: problem.budget,
            most: problem.rules.most,
            tenures: problem.settings.tabu_tenures,
            is_open: vec![false; sites.len()],
            gain: vec![0.0; sites.len()],
            loss: vec![0.0; sites.len()],
            overlap: vec![0.0; sites.len() * sites.len()],
            cost: 0.0,
            spent: 0.0,
            random: ChaCha8Rng::seed_from_u64(0),
            work: 0,
        })
    }

    /// The best sites that it finds from these. It stops after `patience` moves that find no
    /// better.
    pub(super) fn search(
        &mut self,
        start: &[usize],
        patience: usize,
        stop: &dyn Fn() -> bool,
    ) -> Vec<usize> {
        self.reset(start);
        let (mut best, mut least, mut deadline) = (self.sites(true), self.cost, patience);
        let mut tabu_until = vec![0; self.prices.len()];
        let mut turn = 0;
        while turn <= deadline && !(turn % 16 == 0 && stop()) {
            turn += 1;
            let record = self.cost - least * (1.0 - tolerance::FINEST_GAP);
            let Some((close, open)) = self.best_move(|site| tabu_until[site] >= turn, record)
            else {
                break;
            };
            for (site, longest) in [close, open].into_iter().zip(self.tenures) {
                if let Some(site) = site {
                    self.flip(site);
                    tabu_until[site] = turn + self.random.random_range(1..=longest);
                }
            }
            if self.cost < least * (1.0 - tolerance::FINEST_GAP) {
                (best, least, deadline) = (self.sites(true), self.cost, turn + patience);
            }
        }
        best
    }

    /// Starts afresh, which also clears the rounding that the updates have gathered.
    fn reset(&mut self, sites: &[usize]) {
        [&mut self.gain, &mut self.loss, &mut self.overlap]
            .into_iter()
            .for_each(|table| table.fill(0.0));
        self.is_open.fill(false);
        self.spent = 0.0;
        for &site in sites {
            if self.spent + self.prices[site] <= self.budget {
                (self.is_open[site], self.spent) = (true, self.spent + self.prices[site]);
            }
        }
        self.cost = self.spent;
        (0..self.customers.len()).for_each(|customer| self.assign(customer));
        self.work += self.overlap.len() / 4;
    }

    fn sites(&self, open: bool) -> Vec<usize> {
        (0..self.prices.len()).filter(|&site| self.is_open[site] == open).collect()
    }

    /// The site to close and the site to open. A tabu move counts only if it saves over `record`.
    fn best_move(
        &mut self,
        is_tabu: impl Fn(usize) -> bool,
        record: f64,
    ) -> Option<(Option<usize>, Option<usize>)> {
        let (count, open) = (self.prices.len(), self.sites(true));
        let net_gain = |site: usize| {
            if self.is_open[site] { f64::NEG_INFINITY } else { self.gain[site] - self.prices[site] }
        };
        let (net_gains, no_overlap): (Vec<_>, _) =
            ((0..count).map(net_gain).collect(), vec![0.0; count]);
        let mut best = (f64::NEG_INFINITY, None);
        for close in open.iter().copied().map(Some).chain((open.len() < self.most).then_some(None))
        {
            let (refund, loss) =
                close.map_or((0.0, 0.0), |site| (self.prices[site], self.loss[site]));
            let (spare, is_held) = (self.budget - self.spent + refund, close.is_some_and(&is_tabu));
            if close.is_some() && refund - loss > best.0 && (!is_held || refund - loss > record) {
                best = (refund - loss, Some((close, None)));
            }
            let overlaps =
                close.map_or(&no_overlap[..], |site| &self.overlap[site * count..][..count]);
            for (site, (gain, overlap)) in net_gains.iter().zip(overlaps).enumerate() {
                let saving = refund - loss + gain + overlap;
                if saving > best.0
                    && self.prices[site] <= spare
                    && (saving > record || !is_held && !is_tabu(site))
                {
                    best = (saving, Some((close, Some(site))));
                }
            }
        }
        self.work += (open.len() + 4) * count;
        best.1
    }

    fn flip(&mut self, site: usize) {
        self.is_open[site] ^= true;
        let price = if self.is_open[site] { self.prices[site] } else { -self.prices[site] };
        (self.spent, self.cost) = (self.spent + price, self.cost + price);
        for index in 0..self.within_reach[site].len() {
            let (customer, distance) = self.within_reach[site][index];
            if distance <= self.customers[customer].next {
                self.count(customer, -1.0);
                self.assign(customer);
            }
        }
    }

    fn assign(&mut self, index: usize) {
        let customer = &mut self.customers[index];
        let near = self.sources[customer.client]
            .near
            .iter()
            .take_while(|near| near.distance < customer.origin);
        let mut open = near.filter(|near| self.is_open[near.site]);
        let (first, second) = (open.next(), open.next());
        let [nearest, next] =
            [first, second].map(|near| near.map_or(customer.origin, |near| near.distance));
        (customer.site, customer.nearest, customer.next) =
            (first.map(|near| near.site), nearest, next);
        self.count(index, 1.0);
    }

    /// Adds a customer's part to the tables, or with `sign` at -1 takes it out.
    fn count(&mut self, index: usize, sign: f64) {
        let Customer { client, rate, site: serving, nearest, next, .. } = self.customers[index];
        let (rate, count) = (sign * rate, self.prices.len());
        self.cost += rate * nearest;
        serving.into_iter().for_each(|serving| self.loss[serving] += rate * (next - nearest));
        for &Near { site, distance } in
            self.sources[client].near.iter().take_while(|near| near.distance < next)
        {
            self.gain[site] += rate * (nearest - distance).max(0.0);
            if let Some(serving) = serving {
                self.overlap[serving * count + site] += rate * (next - distance.max(nearest));
            }
            self.work += 2;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planner::samples::{assert_near, checked, problem, ring};

    #[test]
    fn it_finds_the_best_sites_within_the_budget() {
        for seed in 0..10 {
            let mut draft = ring(seed, 10, 3, f64::INFINITY);
            draft.routers.iter_mut().for_each(|router| router.max_storage = None);
            (draft.storage_cost, draft.budget) = (0.0, 2.0 + seed as f64);
            let instance = checked(draft);
            let problem = problem(&instance);
            let cost = |sites: &[usize]| {
                let sources = problem.sources(sites);
                let rows =
                    problem.demand.tiles.iter().flat_map(|tile| problem.demands(tile, &sources));
                let traffic = rows.map(|row| {
                    row.rates.sum()
                        * row.near.first().map_or(row.origin, |near| near.distance.min(row.origin))
                });
                problem.migration_cost(sites) + traffic.sum::<f64>()
            };
            let subsets =
                (0..1024).map(|bits| Vec::from_iter((0..10).filter(|site| bits >> site & 1 == 1)));
            let affordable =
                subsets.filter(|sites| problem.migration_cost(sites) <= problem.budget);
            let least = affordable.map(|sites| cost(&sites)).fold(f64::INFINITY, f64::min);
            let found = Interchange::new(&problem).unwrap().search(&[0, 1], 30, &|| false);
            assert_near(cost(&found), least, 1e-9);
        }
    }
}
