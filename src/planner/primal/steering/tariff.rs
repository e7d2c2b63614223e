//! What one year's needs add to a schedule whose other years stand. A unit that a later year buys anyway
//! costs only the interest, and one that an earlier year has bought costs nothing.
//!
//! Its prices are present values, divided by the weight of that year.

use icnplan_icn::internal::{Factors, Offer, Timing};
use icnplan_icn::{Contents, Design, Instance, RouterId};

use crate::planner::kit::kits;
use crate::planner::problem::Problem;

pub(crate) struct Tariff {
    /// By offer: each capacity that can be added, with its price.
    pub(super) rungs: Vec<Vec<(f64, f64)>>,
    /// By arc, for capacity by any amount.
    pub(super) arcs: Vec<Levels>,
    pub(super) sites: Vec<SiteTariff>,
    /// The price of what costs 1, and no other year needs.
    pub(super) dearest: f64,
}

/// For this year and each later one: how much the other years have had by then, and its weight.
pub(super) struct Levels(Vec<(f64, f64)>);

pub(super) struct SiteTariff {
    /// What each stores and serves, with its price and that of the site. The cheapest is first.
    kits: Vec<([f64; 2], f64)>,
    storage: Levels,
}

/// A schedule, and the year of it that is open.
struct Schedule<'a> {
    whole: &'a Instance,
    designs: &'a [Design],
    year: usize,
    weight: f64,
}

impl Tariff {
    /// `designs` has what each year needs.
    pub(crate) fn new(
        problem: &Problem,
        whole: &Instance,
        designs: &[Design],
        year: usize,
        weight: f64,
    ) -> Self {
        let schedule = Schedule { whole, designs, year, weight };
        let needs: Vec<_> = designs.iter().map(|design| design.needs(whole)).collect();
        let rungs = |offer: &Offer| {
            schedule.rungs(problem, offer, needs.iter().map(|it| offer.needs(it)).collect())
        };
        let arc = |at: usize| {
            schedule.levels(
                |year| needs[year][at].max(whole.arcs[at].capacity),
                whole.arcs[at].capacity,
            )
        };
        Self {
            rungs: whole.offers().iter().map(rungs).collect(),
            arcs: (0..whole.arcs.len()).map(arc).collect(),
            sites: problem.sites.iter().map(|site| schedule.site(problem, site.router)).collect(),
            dearest: schedule.levels(|_| 0.0, 0.0).excess(1.0),
        }
    }
}

impl Levels {
    /// What an amount adds to them.
    #[inline]
    pub(super) fn excess(&self, amount: f64) -> f64 {
        self.0.iter().map(|&(level, weight)| weight * (amount - level).max(0.0)).sum()
    }
}

impl SiteTariff {
    /// The least cost of storing and serving this much, and the rate that is then left over at a penalty.
    #[inline]
    pub(super) fn cost(
        &self,
        instance: &Instance,
        [size, served]: [f64; 2],
        penalty: f64,
    ) -> (f64, f64) {
        let mut best = (f64::INFINITY, 0.0);
        for &([_, rate], price) in self.kits.iter().filter(|kit| kit.0[0] >= size) {
            let excess = (served - rate).max(0.0);
            best = if price + penalty * excess < best.0 {
                (price + penalty * excess, excess)
            } else {
                best
            };
            if excess == 0.0 {
                break;
            }
        }
        (best.0 + instance.storage_cost * self.storage.excess(size), best.1)
    }
}

impl Schedule<'_> {
    fn levels(&self, need: impl Fn(usize) -> f64, mut level: f64) -> Levels {
        let mut levels = Vec::new();
        for (year, weights) in self.whole.weights().into_iter().enumerate() {
            level = if year == self.year { level } else { level.max(need(year)) };
            levels.extend((year >= self.year).then_some((level, weights.in_place / self.weight)));
        }
        Levels(levels)
    }

    /// Prices a need of the open year, among those of all years.
    fn pricer(
        &self,
        timing: Timing,
        mut needs: Vec<[f64; 2]>,
    ) -> impl FnMut([f64; 2]) -> Option<f64> {
        let mut value = move |need| {
            needs[self.year] = need;
            Some(timing.cheapest(&needs)?.0 / self.weight)
        };
        let base = value([0.0; 2]);
        move |need| Some(value(need)? - base?)
    }

    /// They go some way past the highest need of any year.
    fn rungs(&self, problem: &Problem, offer: &Offer, needs: Vec<[f64; 2]>) -> Vec<(f64, f64)> {
        let (how, whole) = (problem.settings.years, self.whole);
        let has = [0, 1].map(|way| offer.arcs.get(way).map_or(0.0, |&arc| whole[arc].capacity));
        let sizes = offer.modules.iter().map(|&it| whole.modules[it].capacity);
        let lack = needs.iter().flat_map(|it| [it[0] - has[0], it[1] - has[1]]).fold(0.0, f64::max);
        let top = how.top_rung * (lack + sizes.clone().fold(0.0, f64::max));
        let (mut price, mut rungs) =
            (self.pricer(Timing::of_link(whole, offer), needs), vec![(0.0, 0.0)]);
        let mut totals = vec![0.0];
        while totals.len() < how.most_rungs {
            let last = totals[totals.len() - 1];
            let sums = totals.iter().flat_map(|total| sizes.clone().map(move |size| total + size));
            let next = sums.filter(|&sum| sum > last).fold(f64::INFINITY, f64::min);
            let Some(price) = price(has.map(|it| it + next)).filter(|_| next <= top) else { break };
            totals.push(next);
            rungs.pop_if(|smaller| smaller.1 >= price);
            rungs.push((next, price));
        }
        rungs
    }

    fn site(&self, problem: &Problem, router: RouterId) -> SiteTariff {
        let (whole, is_open) =
            (self.whole, |year: usize| self.designs[year].placement.is_migrated(router));
        let needs: Vec<_> =
            self.designs.iter().map(|design| design.site_needs(whole, router)).collect();
        let storage = self.levels(|year| needs[year][0], 0.0);
        let opening = whole.migration_price(router)
            * self.levels(|year| f64::from(is_open(year)), 0.0).excess(1.0);
        let most_rate = whole[router].max_rate.unwrap_or(f64::INFINITY);
        if whole.appliances.is_empty() {
            return SiteTariff { kits: vec![([f64::INFINITY, most_rate], opening)], storage };
        }
        let everything = match problem.variant.learns() {
            true => problem.instance.hit_points(router).last().map_or(0.0, |point| point.storage),
            false => whole.objects.iter().map(|object| object.size).sum(),
        };
        let wanted = [everything, Factors::most_need(problem.instance, Contents::Planned)];
        let listed = kits(whole, router, wanted, true, problem.settings.most_kits);
        let listed = listed.iter().filter(|kit| !kit.is_blend).map(|kit| [kit.storage, kit.rate]);
        // What the schedule has need not be the best mix for any one year.
        let timing = Timing::of_site(whole, router);
        let in_place =
            timing.cheapest(&needs).map(|it| it.1).unwrap_or_default().into_iter().map(|bought| {
                let total = |measure| {
                    whole.total_of(&bought, measure)
                        + whole.total_of(&whole.installed(router), measure)
                };
                [total(|it| it.storage), total(|it| it.rate).min(most_rate)]
            });
        let mut price = self.pricer(timing, needs);
        let priced = |[size, rate]: [f64; 2]| {
            let within_rounding =
                size.min(everything) * (1.0 - crate::planner::tolerance::AUDIT / 8.0);
            Some(([size, rate], opening + price([within_rounding, rate])?))
        };
        let mut kits: Vec<_> = listed.chain(in_place).filter_map(priced).collect();
        kits.sort_by(|one, other| one.1.total_cmp(&other.1));
        SiteTariff { kits, storage }
    }
}
