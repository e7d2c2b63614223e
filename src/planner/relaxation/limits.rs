//! The limits that the relaxation prices in place of keeping to them, beside the budget.
//!
//! A limit reads `usage <= amount`. A new kind says what its price adds to the [`Charges`], how much
//! of it a relaxed solution uses, and on what [`Scale`] its price moves.

use std::collections::BTreeMap;

use super::covers::Cover;
use crate::planner::capacity::Claim;
use crate::planner::carriage::ArcPrices;
use crate::planner::problem::Problem;
use crate::planner::rules::SiteRow;

enum Limit {
    /// An arc carries no more than its capacity.
    Link { arc: usize, capacity: f64 },
    /// A site serves no more than this rate if it is open, so a fraction of one serves a fraction.
    Serving { site: usize, rate: f64 },
    /// A rule, or a cover that upgrades of these arcs can stand in for. Its usage and its amount are
    /// negative.
    Sites { row: SiteRow, arcs: Vec<usize> },
}

/// One for each narrow arc and outlet, in their order. Then the rules and the covers.
pub(crate) struct Limits<'a> {
    problem: &'a Problem<'a>,
    limits: Vec<Limit>,
    /// By arc: the prices that an upgrade there would spare, where those are more than its own.
    claims: BTreeMap<usize, Vec<Claim>>,
}

/// What things cost once the multipliers are added to their own prices.
pub(crate) struct Charges {
    pub(crate) arcs: ArcPrices,
    /// By site.
    pub(crate) sites: Vec<f64>,
    /// Per unit of size.
    pub(crate) storage: f64,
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
        Self { problem, limits: narrow.chain(rules).collect(), claims: BTreeMap::new() }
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

    pub(crate) fn charges(&self, budget_multiplier: f64, prices: &[f64]) -> Charges {
        let (problem, markup) = (self.problem, 1.0 + budget_multiplier);
        let (own, mut arcs) = (&problem.carriage.network.prices, ArcPrices::default());
        let mut sites: Vec<_> = problem.sites.iter().map(|site| markup * site.price).collect();
        for (limit, &price) in self.limits.iter().zip(prices) {
            match *limit {
                Limit::Link { arc, .. } if price > 0.0 => {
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
                _ => {}
            }
        }
        Charges { arcs, sites, storage: markup * problem.storage_price }
    }

    pub(super) fn amounts(&self) -> impl Iterator<Item = f64> + Clone {
        self.limits.iter().map(|limit| match limit {
            Limit::Link { capacity, .. } => *capacity,
            Limit::Serving { .. } => 0.0,
            Limit::Sites { row, .. } => -row.least,
        })
    }

    /// How far each is exceeded, by these loads on the narrow arcs and these sites.
    pub(super) fn excesses(&self, loads: &[f64], is_open: &[bool]) -> impl Iterator<Item = f64> {
        self.limits.iter().enumerate().map(|(position, limit)| match *limit {
            Limit::Link { capacity, .. } => loads[position] - capacity,
            Limit::Serving { site, rate } => loads[position] - rate * f64::from(is_open[site]),
            Limit::Sites { ref row, .. } => {
                row.least - row.activity(|site| f64::from(is_open[site]))
            }
        })
    }

    pub(super) fn scales(&self, typical: Typical) -> impl Iterator<Item = Scale> {
        let Problem { settings, capacities, demand, .. } = self.problem;
        // This stands in for a capacity that is next to nothing.
        let least_rate = settings.noise * demand.total / demand.clients.len() as f64;
        let of_rate = move |rate: f64, upgrade_price: f64| {
            let upgrade = if upgrade_price.is_finite() {
                upgrade_price.min(typical.dearest_link)
            } else {
                0.0
            };
            Scale {
                floor: settings.link_floor * typical.distance + settings.upgrade_floor * upgrade,
                small_excess: settings.small_excess * rate.max(least_rate),
                highest_price: upgrade_price,
            }
        };
        self.limits.iter().map(move |limit| match *limit {
            Limit::Link { arc, capacity } => of_rate(capacity, capacities.upgrade_prices[arc]),
            Limit::Serving { rate, .. } => of_rate(rate, f64::INFINITY),
            Limit::Sites { .. } => Scale {
                floor: settings.site_row_floor * typical.site_cost,
                small_excess: settings.small_excess,
                highest_price: f64::INFINITY,
            },
        })
    }

    /// The arcs whose upgrades relieve more than their own limits.
    pub(super) fn claims(&self) -> impl Iterator<Item = (usize, &[Claim])> {
        self.claims.iter().map(|(&arc, claims)| (arc, &claims[..]))
    }
}
