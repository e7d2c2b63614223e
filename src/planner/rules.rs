//! The rules on sites, in the search's terms.

use icnplan_icn::{Instance, NetworkModel, RouterId};

/// `sum of coefficients over the open sites >= least`.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct SiteRow {
    pub(crate) terms: Vec<(usize, f64)>,
    pub(crate) least: f64,
}

pub(crate) struct Rules {
    /// The fewest and the most open sites. The relaxed problem keeps to these, and prices the rows.
    pub(crate) fewest: usize,
    pub(crate) most: usize,
    pub(crate) rows: Vec<SiteRow>,
}

impl Rules {
    /// `routers` are the sites', in order.
    pub(crate) fn new(instance: &Instance, model: NetworkModel, routers: &[RouterId]) -> Self {
        let mut rules = Self { fewest: 0, most: routers.len(), rows: Vec::new() };
        for row in instance.site_rows().iter().filter(|_| model == NetworkModel::Icn) {
            let site =
                |&(router, by): &(RouterId, f64)| Some((routers.binary_search(&router).ok()?, by));
            let terms: Vec<_> = row.terms.iter().filter_map(site).collect();
            let (lower, upper) = (row.lower - row.slack(), row.upper + row.slack());
            if terms.len() == routers.len()
                && terms.iter().all(|term| term.1 == 1.0)
                && upper >= 0.0
            {
                rules.fewest = rules.fewest.max(lower.ceil() as usize);
                rules.most = rules.most.min(upper as usize);
                continue;
            }
            // With its largest coefficient at 1, a row's price is on the scale of a site's.
            let largest = terms.iter().map(|term| term.1.abs()).fold(f64::MIN_POSITIVE, f64::max);
            for (sign, bound) in
                [(1.0, lower), (-1.0, upper)].into_iter().filter(|it| it.1.is_finite())
            {
                let terms = terms.iter().map(|&(site, by)| (site, sign * by / largest)).collect();
                rules
                    .rows
                    .push(SiteRow { terms, least: (sign * bound / largest).clamp(-1e9, 1e9) });
            }
        }
        rules
    }

    /// Whether these sites keep to them.
    pub(crate) fn allow(&self, is_open: &[bool]) -> bool {
        (self.fewest..=self.most).contains(&is_open.iter().filter(|&&it| it).count())
            && self
                .rows
                .iter()
                .all(|row| row.activity(|site| f64::from(is_open[site])) >= row.least)
    }

    /// Whether opening a site could ever break a rule.
    pub(crate) fn may_forbid(&self, site: usize, sites: usize) -> bool {
        let mut terms = self.rows.iter().flat_map(|row| &row.terms);
        self.most < sites || terms.any(|term| term.0 == site && term.1 < 0.0)
    }
}

impl SiteRow {
    /// One of these sites opens.
    pub(crate) fn cover(sites: impl Iterator<Item = usize>) -> Self {
        Self { terms: sites.map(|site| (site, 1.0)).collect(), least: 1.0 }
    }

    /// Its left side, where each site is open by so much.
    pub(crate) fn activity(&self, openness: impl Fn(usize) -> f64) -> f64 {
        self.terms.iter().map(|&(site, by)| by * openness(site)).sum()
    }

    /// Decides each site whose other choice would break it, and says whether there was any. `None`
    /// if it is broken whatever is decided.
    pub(crate) fn propagate(&self, decisions: &mut [Option<bool>]) -> Option<bool> {
        let best = |&(site, by): &(usize, f64)| by * f64::from(decisions[site].unwrap_or(by > 0.0));
        let spare = self.terms.iter().map(best).sum::<f64>() - self.least;
        let mut has_decided = false;
        for &(site, by) in self.terms.iter().filter(|term| term.1.abs() > spare) {
            has_decided |= decisions[site].is_none();
            decisions[site].get_or_insert(by > 0.0);
        }
        (spare >= 0.0).then_some(has_decided)
    }
}
