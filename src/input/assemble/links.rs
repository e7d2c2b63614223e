//! Gives each link its capacity and price, from the file or as in the paper.

use icnplan_icn::{Arc, RouterId};

use super::Assembly;
use crate::input::Error;
use crate::input::draw::{self, Topic};
use crate::input::topology::{LinkChoice, Topology};
use crate::text::{amount, counted};

/// How many links there are, and how many have terms of their own.
#[derive(Default)]
struct Tally {
    links: usize,
    speeds: usize,
    costs: usize,
    total_cost: f64,
}

impl Assembly<'_> {
    pub(super) fn add_links(
        &mut self,
        topology: &Topology,
        kept: &[Option<RouterId>],
    ) -> Result<(), Error> {
        let choice = topology.choose(self.scenario.link_data)?;
        let (mut dice, mut tally) = (self.dice(Topic::LinkPrices), Tally::default());
        for (ends, link) in topology.links() {
            let drawn_price = dice.price();
            let [Some(a), Some(b)] = ends.map(|end| kept[end]) else { continue };
            let [forward, backward] = link.map(|terms| choice.apply(terms));
            for (from, to, terms) in [(a, b, forward), (b, a, backward)] {
                let capacity = terms.capacity.unwrap_or(self.capacity());
                self.draft.add_arc(Arc::new(
                    from,
                    to,
                    capacity,
                    terms.price.unwrap_or(drawn_price),
                ));
            }
            tally.links += 1;
            tally.speeds += usize::from(forward.capacity.is_some());
            tally.costs += usize::from(forward.price.is_some());
            tally.total_cost += forward.price.unwrap_or(0.0);
        }
        let sets_access = self.draws_access() && self.scenario.access_capacity.is_none();
        if self.scenario.capacity.is_some() && tally.speeds == tally.links && !sets_access {
            let message = "--capacity cannot be used here: every link has a capacity of its own";
            return Err(Error::in_options([message.to_owned()]));
        }
        self.account_for(&tally, choice);
        self.warn_of_scale(&tally);
        Ok(())
    }

    fn account_for(&mut self, &Tally { links, speeds, costs, .. }: &Tally, choice: LinkChoice) {
        let [capacity, access] = [self.capacity(), self.access_capacity()].map(in_words);
        let draws_access = self.draws_access();
        let Self { given, drawn, notes, scenario, .. } = self;
        let of_all = |count| format!("{} of {}", amount(count as f64), counted(links, "link"));
        match speeds {
            0 if scenario.capacity.is_some() => given.push(format!("capacity ({capacity})")),
            0 => drawn.push(format!("capacity ({capacity})")),
            _ if speeds == links => given.push("link capacities".to_owned()),
            _ => given.push(format!("capacities of {}", of_all(speeds))),
        }
        match costs {
            0 => drawn.push("link prices".to_owned()),
            _ if costs == links => given.push("link prices".to_owned()),
            _ => {
                given.push(format!("prices of {}", of_all(costs)));
                drawn.push("the other link prices".to_owned());
            }
        }
        if draws_access && (speeds + costs > 0 || access != capacity) {
            drawn.push(format!("access links ({access})"));
        }
        if choice.speeds && speeds < links {
            notes.push(format!("no capacity for {}: taken as {capacity}", of_all(links - speeds)));
        }
        if choice.costs && costs < links {
            notes.push(format!("no price for {}: drawn as in the paper", of_all(links - costs)));
        }
    }

    /// A routing metric beside the paper's migration cost makes a plan in which nothing migrates.
    fn warn_of_scale(&mut self, tally: &Tally) {
        let mean = tally.total_cost / tally.costs as f64;
        let comparable = draw::PRICES.start / 100.0..draw::PRICES.end * 100.0;
        if tally.costs > 0 && !comparable.contains(&mean) && self.scenario.migration_cost.is_none()
        {
            self.notes.push(format!(
                "link prices average {}, but a migration costs {}; set --migration-cost",
                amount(mean),
                amount(draw::MIGRATION_COST),
            ));
        }
    }
}

fn in_words(capacity: f64) -> String {
    match capacity {
        f64::INFINITY => "no limit".to_owned(),
        _ => format!("{} Gbit/s", amount(capacity)),
    }
}
