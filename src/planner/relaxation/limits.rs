//! The limits that the relaxation prices in place of keeping to them, beside the budget.
//!
//! A limit reads `usage <= amount`. A new kind says what its price adds to the [`Charges`], how much
//! of it a relaxed solution uses, and on what [`Scale`] its price moves.

use std::collections::BTreeMap;

use super::covers::Cover;
use super::cuts::Cut;
use crate::planner::capacity::{Claim, spared};
use crate::planner::carriage::ArcPrices;
use crate::planner::carriage::igp::{Igp, Row, Subject, dot};
use crate::planner::problem::Problem;
use crate::planner::rules::SiteRow;

enum Limit {
    /// An arc carries no more than its capacity.
    Link {
        arc: usize,
        capacity: f64,
    },
    /// A site serves no more than this rate if it is open, so a fraction of one serves a fraction.
    Serving {
        site: usize,
        rate: f64,
    },
    /// A rule, or a cover that upgrades of these arcs can stand in for. Its usage and its amount are
    /// negative.
    Sites {
        row: SiteRow,
        arcs: Vec<usize>,
    },
    Cut(Cut),
}

/// One for each narrow arc and outlet, in their order. Then the rules, and the covers or
/// the rows of an IGP's cases as they are found to be broken.
pub(crate) struct Limits<'a> {
    problem: &'a Problem<'a>,
    limits: Vec<Limit>,
    /// By purchase: the prices that it would spare, where those are more than its own.
    claims: BTreeMap<usize, Vec<Claim>>,
    /// Those rows in order, each with its limit's position.
    pub(super) cases: Vec<(Row, usize)>,
}

/// What things cost once the multipliers are added to their own prices.
pub(crate) struct Charges {
    pub(crate) arcs: ArcPrices,
    /// By site.
    pub(crate) sites: Vec<f64>,
    /// Per unit of size.
    pub(crate) storage: f64,
    /// By site, where it has kits: what a unit of their rate takes off that.
    pub(super) rates: Vec<f64>,
}

/// The sizes of things at one point of an ascent, which make its steps independent of the units.
#[derive(Clone, Copy, Default)]
pub(super) struct Typical {
    /// An assignment multiplier.
    pub(super) distance: f64,
    /// The traffic cost for each open site.
    pub(super) site_cost: f64,
    /// A link's price is seldom far above this, whatever its upgrade costs.
    pub(super) dearest_link: f64,
}

pub(super) struct Scale {
    /// A step changes the price by a share of itself and this.
    pub(super) floor: f64,
    /// An excess below this moves it less than fully.
    pub(super) small_excess: f64,
    pub(super) highest_price: f64,
}

impl<'a> Limits<'a> {
    pub(super) fn new(problem: &'a Problem) -> Self {
        let network = &problem.carriage.network;
        let narrow = problem.carriage.narrow.iter().map(|&arc| {
            let capacity = problem.capacities.amounts[arc];
            if !network.is_outlet(arc) {
                return Limit::Link { arc, capacity };
            }
            let site =
                problem.sites.partition_point(|it| network.outlet(it.router.index()) < Some(arc));
            Limit::Serving { site, rate: capacity }
        });
        let rules = problem
            .rules
            .rows
            .iter()
            .map(|row| Limit::Sites { row: row.clone(), arcs: Vec::new() });
        Self {
            problem,
            limits: narrow.chain(rules).collect(),
            claims: BTreeMap::new(),
            cases: Vec::new(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.limits.len()
    }

    /// The rows that the sites alone have to meet, at every node.
    pub(super) fn site_rows(&self) -> impl Iterator<Item = &SiteRow> + Clone {
        self.limits[self.problem.carriage.narrow.len()..].iter().filter_map(|limit| match limit {
            Limit::Sites { row, arcs } if arcs.is_empty() => Some(row),
            _ => None,
        })
    }

    /// Says whether the cover is new.
    pub(super) fn add_cover(&mut self, Cover { row, arcs, deficit }: Cover) -> bool {
        let is_same =
            |it: &Limit| matches!(it, Limit::Sites { row: r, arcs: a } if (r, a) == (&row, &arcs));
        if self.limits[self.problem.carriage.narrow.len()..].iter().any(is_same) {
            return false;
        }
        for &arc in &arcs {
            let link = self.problem.carriage.position(arc).map(|price| Claim { price, share: 1.0 });
            let claims = self.claims.entry(arc).or_insert_with(|| Vec::from_iter(link));
            claims.push(Claim { price: self.limits.len(), share: deficit.recip() });
        }
        self.limits.push(Limit::Sites { row, arcs });
        true
    }

    /// Says whether it is new.
    pub(super) fn add_cut(&mut self, cut: Cut) -> bool {
        if self.cuts().any(|known| *known.1 == cut) {
            return false;
        }
        for &(purchase, share) in &cut.purchases {
            self.claims
                .entry(purchase)
                .or_default()
                .push(Claim { price: self.limits.len(), share });
        }
        self.limits.push(Limit::Cut(cut));
        true
    }

    fn cuts(&self) -> impl Iterator<Item = (usize, &Cut)> {
        self.limits
            .iter()
            .enumerate()
            .filter_map(|(at, it)| if let Limit::Cut(it) = it { Some((at, it)) } else { None })
    }

    /// By limit: its load at these rates of an IGP's streams. Returns about how many terms that took.
    pub(super) fn load(&self, igp: &Igp, rates: &[f64], loads: &mut Vec<f64>) -> usize {
        loads.resize(self.len(), 0.0);
        igp.loads(rates, &self.cases, |position, load| loads[position] = load);
        self.cuts().for_each(|(position, cut)| loads[position] = dot(&cut.streams, rates));
        igp.terms(&self.cases) + self.cuts().map(|it| it.1.streams.len()).sum::<usize>()
    }

    /// Adds the worst row of each arc and site, if these rates of the streams break it.
    pub(super) fn add_cases(&mut self, igp: &Igp, rates: &[f64]) {
        let capacities = &self.problem.capacities;
        for (row, load) in igp.worst(rates) {
            let Err(slot) = self.cases.binary_search_by_key(&row, |known| known.0) else {
                continue;
            };
            let price = self.limits.len();
            match row.subject {
                Subject::Arc(position) => {
                    let arc = igp.footprints.arcs[position].arc.index();
                    if capacities.holds(arc, load) {
                        continue;
                    }
                    for &(purchase, share) in &capacities.purchases[arc] {
                        self.claims.entry(purchase).or_default().push(Claim { price, share });
                    }
                    self.limits.push(Limit::Link { arc, capacity: capacities.amounts[arc] });
                }
                // A fraction of a site has a fraction of the limit, so any load may break it.
                Subject::Site(_) if load == 0.0 => continue,
                Subject::Site(position) => {
                    let (site, rate) = igp.limited[position];
                    self.limits.push(Limit::Serving { site, rate });
                }
            }
            self.cases.insert(slot, (row, price));
        }
    }

    pub(crate) fn charges(&self, budget_multiplier: f64, prices: &[f64]) -> Charges {
        let (problem, markup) = (self.problem, 1.0 + budget_multiplier);
        let (own, mut arcs) = (&problem.carriage.network.prices, ArcPrices::default());
        let mut sites: Vec<_> = problem.sites.iter().map(|site| markup * site.price).collect();
        let igp = problem.carriage.igp.as_ref();
        let mut rates = vec![0.0; if problem.has_kits() { sites.len() } else { 0 }];
        let priced = self.cases.iter().filter_map(|&(row, at)| Some((row, *prices.get(at)?)));
        arcs.streams = igp.map(|igp| igp.prices(&Vec::from_iter(priced.filter(|it| it.1 > 0.0))));
        for (limit, &price) in self.limits.iter().zip(prices) {
            match *limit {
                Limit::Serving { site, .. } if !rates.is_empty() => rates[site] += price,
                Limit::Serving { site, rate } if igp.is_some() => sites[site] -= price * rate,
                Limit::Link { arc, .. } if price > 0.0 && igp.is_none() => {
                    arcs.arcs.get_or_insert_with(|| own.clone())[arc] += price;
                }
                Limit::Serving { site, rate } => {
                    arcs.outlets.resize(problem.instance.routers.len(), 0.0);
                    arcs.outlets[problem.sites[site].router.index()] = price;
                    sites[site] -= price * rate;
                }
                Limit::Sites { ref row, .. } if price > 0.0 => {
                    row.terms.iter().for_each(|&(site, by)| sites[site] -= price * by);
                }
                Limit::Cut(ref cut)
                    if let Some(streams) = arcs.streams.as_mut().filter(|_| price > 0.0) =>
                {
                    cut.streams
                        .iter()
                        .for_each(|&(stream, by)| streams[stream as usize] += price * by);
                    cut.sites.iter().for_each(|&(site, by)| sites[site] -= price * by);
                }
                _ => {}
            }
        }
        Charges { arcs, sites, storage: markup * problem.storage_price, rates }
    }

    /// What the modules cost, less what they spare, if the best number in its range is bought of each.
    pub(super) fn modules(&self, ranges: &[[f64; 2]], prices: &[f64]) -> f64 {
        let cost = |purchase: usize| {
            let (claims, [least, most]) =
                (self.claims.get(&purchase).map_or(&[][..], |it| it), ranges[purchase]);
            let net = self.problem.capacities.upgrade_prices[purchase] - spared(claims, prices);
            // Where there is no most, the prices are capped.
            net * if net < 0.0 && most.is_finite() { most } else { least }
        };
        self.problem.capacities.modules().map(cost).sum()
    }

    pub(super) fn amounts(&self) -> impl Iterator<Item = f64> + Clone {
        self.limits.iter().map(|limit| match limit {
            Limit::Link { capacity, .. } => *capacity,
            Limit::Serving { .. } => 0.0,
            Limit::Sites { row, .. } => -row.least,
            Limit::Cut(cut) => cut.amount,
        })
    }

    /// How far each is exceeded, by these loads on the links and the sites, in its order, and these open sites.
    pub(super) fn excesses(
        &self,
        loads: &[f64],
        is_open: &[bool],
        kits: &[Option<usize>],
    ) -> impl Iterator<Item = f64> {
        self.limits.iter().enumerate().map(|(position, limit)| match *limit {
            Limit::Link { capacity, .. } => loads[position] - capacity,
            Limit::Serving { site, rate } => {
                loads[position]
                    - match kits.get(site) {
                        Some(&Some(kit)) => self.problem.sites[site].kits[kit].rate,
                        _ => rate * f64::from(is_open[site]),
                    }
            }
            Limit::Cut(Cut { ref sites, amount, .. }) => {
                loads[position]
                    - amount
                    - sites.iter().map(|&(site, by)| by * f64::from(is_open[site])).sum::<f64>()
            }
            Limit::Sites { ref row, .. } => {
                row.least - row.activity(|site| f64::from(is_open[site]))
            }
        })
    }

    pub(super) fn scales(&self, typical: Typical) -> impl Iterator<Item = Scale> {
        let Problem { settings, capacities, demand, .. } = self.problem;
        // This stands in for a capacity that is next to nothing.
        let least_rate = settings.noise * demand.total / demand.clients.len() as f64;
        let of_rate = move |rate: f64, unit_price: f64, highest_price: f64| {
            let upgrade =
                if unit_price.is_finite() { unit_price.min(typical.dearest_link) } else { 0.0 };
            Scale {
                floor: settings.link_floor * typical.distance + settings.upgrade_floor * upgrade,
                small_excess: settings.small_excess * rate.max(least_rate),
                highest_price,
            }
        };
        self.limits.iter().map(move |limit| match *limit {
            Limit::Link { arc, capacity: rate } | Limit::Cut(Cut { arc, size: rate, .. }) => {
                of_rate(rate, capacities.unit_price(arc), capacities.upgrade_prices[arc])
            }
            Limit::Serving { site, rate } => {
                let first = self.problem.sites[site].kits.iter().find(|kit| kit.rate > 0.0);
                of_rate(first.map_or(rate, |kit| kit.rate), f64::INFINITY, f64::INFINITY)
            }
            Limit::Sites { .. } => Scale {
                floor: settings.site_row_floor * typical.site_cost,
                small_excess: settings.small_excess,
                highest_price: f64::INFINITY,
            },
        })
    }

    /// The purchases that relieve more than one arc's own limit.
    pub(super) fn claims(&self) -> impl Iterator<Item = (usize, &[Claim])> {
        self.claims.iter().map(|(&arc, claims)| (arc, &claims[..]))
    }
}
