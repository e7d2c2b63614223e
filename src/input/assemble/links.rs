//! Gives each link its capacity and price, from the file or as in the paper.

use icnplan_icn::{Arc, Module, RouterId};

use super::{Assembly, units};
use crate::input::draw::{self, Topic};
use crate::input::error::{Error, Findings};
use crate::input::risks::Risks;
use crate::input::topology::{LinkChoice, Topology};
use crate::text::{amount, counted, option, quoted};

/// How many links there are, and how many have terms of their own.
#[derive(Default)]
struct Tally {
    links: usize,
    speeds: usize,
    costs: usize,
    metrics: usize,
    total_cost: f64,
    /// Of those that have a capacity: how many have an upgrade price, and how many have none.
    upgradable: usize,
    fixed: usize,
}

impl Assembly<'_> {
    pub(super) fn add_links(
        &mut self,
        topology: &Topology,
        kept: &[Option<RouterId>],
    ) -> Result<(), Error> {
        let choice = topology.choose(self.scenario.link_data)?;
        let (mut dice, mut tally) = (self.dice(Topic::LinkPrices), Tally::default());
        let own = topology.links().flat_map(|(_, ways)| ways).flatten();
        let usual_price = median(own.filter_map(|terms| choice.apply(terms).price).collect());
        let usual_price = if self.is_own { Some(0.0) } else { usual_price };
        let mut risks = Risks::default();
        for (ends, ways) in topology.links() {
            let price = usual_price.unwrap_or(dice.price());
            let [Some(a), Some(b)] = ends.map(|end| kept[end]) else { continue };
            let ways = ways.each_ref().map(|way| way.as_ref().map(|terms| choice.apply(terms)));
            for ((from, to), way) in [(a, b), (b, a)].into_iter().zip(&ways) {
                let Some(terms) = way else { continue };
                let capacity = terms.capacity.unwrap_or(self.capacity());
                let mut arc = Arc::new(from, to, capacity, terms.price.unwrap_or(price));
                (arc.upgrade_price, arc.metric) =
                    (terms.upgrade_price, terms.metric.unwrap_or(arc.metric));
                terms.risks.iter().for_each(|name| risks.add(name, &arc));
                if self.is_own && terms.capacity.or(self.scenario.capacity).is_none() {
                    let [from, to] = [a, b].map(|end| quoted(&self.draft[end].id));
                    let message = format!(
                        "the link between {from} and {to} has no capacity; give it one, or give {}",
                        option("capacity")
                    );
                    return Err(topology.locate(terms, message));
                }
                self.draft.add_arc(arc);
            }
            let mut ways = ways.iter().flatten();
            let first = self.draft.modules.len();
            for module in ways
                .clone()
                .flat_map(|terms| &terms.modules)
                .map(|it| Module::new(a, b, it.0, it.1))
            {
                if !self.draft.modules[first..].contains(&module) {
                    self.draft.modules.push(module);
                }
            }
            self.lengths
                .extend(ways.clone().find_map(|terms| terms.km).map(|km| (units::link(a, b), km)));
            if ways.clone().any(|terms| terms.capacity.unwrap_or(self.capacity()).is_finite()) {
                let is_priced = self.tables.modules.is_some()
                    || ways
                        .clone()
                        .any(|terms| terms.upgrade_price.is_some() || !terms.modules.is_empty());
                *(if is_priced { &mut tally.upgradable } else { &mut tally.fixed }) += 1;
            }
            let own_price = ways.clone().try_fold(0.0, |_, terms| terms.price);
            tally.links += 1;
            tally.metrics += usize::from(ways.clone().all(|terms| terms.metric.is_some()));
            tally.speeds += usize::from(ways.all(|terms| terms.capacity.is_some()));
            tally.costs += usize::from(own_price.is_some());
            tally.total_cost += own_price.unwrap_or(0.0);
        }
        let sets_access = self.draws_access() && self.scenario.access_capacity.is_none();
        if self.scenario.capacity.is_some() && tally.speeds == tally.links && !sets_access {
            let message = format!(
                "{} cannot be used here: every link has a capacity of its own",
                option("capacity")
            );
            return Err(Error::in_options([message]));
        }
        self.account_for(&tally, choice, usual_price);
        if !self.is_own {
            self.warn_of_scale(&tally);
        }
        if self.scenario.is_igp() {
            self.account_for_igp(&tally, risks);
        }
        Ok(())
    }

    fn account_for(
        &mut self,
        &Tally { links, speeds, costs, upgradable, fixed, .. }: &Tally,
        choice: LinkChoice,
        usual_price: Option<f64>,
    ) {
        let [capacity, access] = [self.capacity(), self.access_capacity()].map(in_words);
        let (draws_access, is_own) = (self.draws_access(), self.is_own);
        let Self { given, drawn, notes, scenario, .. } = self;
        let of_all = |count| format!("{} of {}", amount(count as f64), counted(links, "link"));
        match speeds {
            0 if scenario.capacity.is_some() => given.push(format!("capacity ({capacity})")),
            0 => drawn.push(format!("capacity ({capacity})")),
            _ if speeds == links => given.push("link capacities".to_owned()),
            _ => given.push(format!("capacities of {}", of_all(speeds))),
        }
        match costs {
            0 if is_own => {}
            _ if usual_price.is_none() => drawn.push("link prices".to_owned()),
            _ if costs == links => given.push("link prices".to_owned()),
            _ => given.push(format!("prices of {}", of_all(costs))),
        }
        if draws_access && (speeds + costs > 0 || access != capacity) {
            drawn.push(format!("access links ({access})"));
        }
        if choice.speeds && speeds < links {
            notes.push(format!("no capacity for {}: taken as {capacity}", of_all(links - speeds)));
        }
        if is_own && (1..links).contains(&costs) {
            notes.push(format!("no price for {}: taken as 0", of_all(links - costs)));
        } else if let Some(price) = usual_price.filter(|_| costs < links && !is_own).map(amount) {
            let lacking = of_all(links - costs);
            notes.push(format!(
                "no price for {lacking}: taken as {price}, the median of the others"
            ));
        }
        if upgradable > 0 && fixed > 0 && scenario.upgrade_price.is_none() {
            let lacking = of_all(fixed);
            notes.push(format!("no upgrade price for {lacking}: taken as not upgradable"));
        }
    }

    fn account_for_igp(&mut self, &Tally { links, metrics, .. }: &Tally, risks: Risks) {
        let Self { draft, given, notes, .. } = self;
        match metrics {
            0 => notes
                .push("no link has a metric, so paths are the shortest by hop count".to_owned()),
            _ if metrics == links => given.push("metrics".to_owned()),
            _ => notes.push(format!(
                "no metric for {} of {}: taken as 1",
                amount((links - metrics) as f64),
                counted(links, "link")
            )),
        }
        let mut found = Findings::new("the links".as_ref());
        risks.names.note_lookalikes("risks", &mut found);
        notes.extend(found.finish().unwrap_or_default());
        given.extend((!risks.all.is_empty()).then(|| counted(risks.all.len(), "shared risk")));
        given.extend((!draft.modules.is_empty()).then(|| "prices of modules".to_owned()));
        draft.risks = risks.all;
    }

    /// A routing metric beside the paper's migration cost makes a plan in which nothing migrates.
    fn warn_of_scale(&mut self, tally: &Tally) {
        let mean = tally.total_cost / tally.costs as f64;
        let comparable = draw::PRICES.start / 100.0..draw::PRICES.end * 100.0;
        let is_default_used = self.scenario.migration_cost.is_none() && self.unpriced_routers() > 0;
        if tally.costs > 0 && !comparable.contains(&mean) && is_default_used {
            self.notes.push(format!(
                "link prices average {}, but a migration costs {}; set {}",
                amount(mean),
                amount(draw::MIGRATION_COST),
                option("migration_cost"),
            ));
        }
    }
}

/// Not the mean, which one price that stands for "never" would swamp.
fn median(mut prices: Vec<f64>) -> Option<f64> {
    prices.sort_by(f64::total_cmp);
    Some(prices.get(prices.len() / 2)?.midpoint(prices[(prices.len() - 1) / 2]))
}

fn in_words(capacity: f64) -> String {
    match capacity {
        f64::INFINITY => "no limit".to_owned(),
        _ => format!("{} Gbit/s", amount(capacity)),
    }
}
