//! What the summary and the page say of several years, in the order that a finance director asks.

use icnplan_icn::{Horizon, Plan};
use serde::Serialize;

use super::decision::Money;
use super::findings::Findings;
use super::names::{arc_name, node_name};
use super::purchases::{Purchase, when};
use crate::Error;
use crate::analysis::Assessment;
use crate::analysis::sensitivity::{Fate, Part, Strain, fate};
use crate::error::refuse;
use crate::input::Loaded;
use crate::text::{counted, percent};

/// How far the growth is moved, each way.
const GROWTH_SHIFT: f64 = 0.1;

pub(super) struct Schedule<'a> {
    loaded: &'a Loaded,
    found: &'a Assessment,
    pub(super) horizon: Horizon,
    years: Vec<(Loaded, Assessment)>,
}

/// What is paid in one year, undiscounted.
#[derive(Serialize)]
pub(super) struct Year {
    pub(super) year: u32,
    pub(super) demand: f64,
    pub(super) plan: Outlay,
    pub(super) links_alone: Option<Outlay>,
    /// In this year and those before it.
    pub(super) saved: Option<f64>,
}

#[derive(Clone, Copy, Serialize)]
pub(super) struct Outlay {
    pub(super) caches: f64,
    pub(super) links: f64,
    /// Traffic and upkeep.
    pub(super) running: f64,
    pub(super) total: f64,
}

impl<'a> Schedule<'a> {
    /// `None` unless there is a plan for each of the input's years.
    pub(super) fn new(loaded: &'a Loaded, found: &'a Assessment) -> Option<Self> {
        let (horizon, instances) = (loaded.instance.horizon?, loaded.instance.years());
        let year = |at: usize| {
            let baseline = found.baseline.as_ref().and_then(|it| it.years.get(at)).cloned();
            let own = Assessment { baseline, ..found.plan.years.get(at)?.clone().into() };
            Some((loaded.in_year(&instances[at]), own))
        };
        Some(Self {
            loaded,
            found,
            horizon,
            years: (0..instances.len()).map(year).collect::<Option<_>>()?,
        })
    }

    /// The present values, and the last year's design.
    pub(super) fn whole(&self) -> Result<Findings<'_>, Error> {
        designed(&self.years[self.years.len() - 1].0, self.found)
    }

    /// Each year as a plan of its own.
    pub(super) fn each_year(&self) -> Result<Vec<Findings<'_>>, Error> {
        self.years.iter().map(|(loaded, found)| designed(loaded, found)).collect()
    }

    /// `2027 to 2031`.
    pub(super) fn period(&self) -> String {
        let Horizon { first, last, .. } = self.horizon;
        if first == last { first.to_string() } else { format!("{first} to {last}") }
    }

    pub(super) fn outlays(&self) -> Vec<Year> {
        let own = self.paid(&self.found.plan);
        let others = self.found.baseline.as_ref().map(|it| self.paid(it)).unwrap_or_default();
        let (mut saved, mut years) = (0.0, Vec::new());
        for (at, (year, plan)) in self.horizon.years().zip(own).enumerate() {
            let (links_alone, demand) =
                (others.get(at).copied(), self.years[at].0.instance.total_demand());
            saved += links_alone.map_or(0.0, |it| it.total - plan.total);
            years.push(Year { year, demand, plan, links_alone, saved: links_alone.map(|_| saved) });
        }
        years
    }

    fn paid(&self, plan: &Plan) -> Vec<Outlay> {
        let mut had = [0.0; 2];
        let outlay = |year: &Plan| {
            let [traffic, sites, storage, links] =
                [year.traffic_cost, year.migration_cost, year.storage_cost, year.upgrade_cost]
                    .map(|it| it.unwrap_or(0.0));
            let running = traffic + self.horizon.upkeep * (sites + storage + links);
            let had = std::mem::replace(&mut had, [sites + storage, links]);
            let [caches, links] = [sites + storage - had[0], links - had[1]].map(|it| it.max(0.0));
            Outlay { caches, links, running, total: caches + links + running }
        };
        plan.years.iter().map(outlay).collect()
    }

    /// The first year from which the cost so far stays at or below that of links alone.
    pub(super) fn payback(&self) -> Option<u32> {
        let years = self.outlays();
        let dust = icnplan_icn::TOLERANCE * years.iter().map(|it| it.plan.total).sum::<f64>();
        let ahead =
            years.iter().rev().take_while(|it| it.saved.is_some_and(|saved| saved >= -dust));
        ahead.last().map(|it| it.year).filter(|_| !self.found.plan.migrated.is_empty())
    }

    /// What is bought in each year, which adds up to the last year's stock.
    pub(super) fn purchases(&self, years: &[Findings]) -> Vec<Purchase> {
        let (mut stock, mut all) = (Vec::<Purchase>::new(), Vec::new());
        for findings in years {
            let now = findings.purchases();
            for line in &now {
                let is_same = |it: &&Purchase| {
                    (it.kind, &it.place, &it.item, it.price)
                        == (line.kind, &line.place, &line.item, line.price)
                };
                let count = line.count - stock.iter().find(is_same).map_or(0.0, |it| it.count);
                all.extend((count > 0.0).then(|| Purchase {
                    count,
                    cost: count * line.price,
                    ..line.clone()
                }));
            }
            stock = now;
        }
        all
    }

    pub(super) fn decision(&self, whole: &Findings, money: Money) -> String {
        let spend = money(self.outlays().iter().map(|it| it.plan.caches + it.plan.links).sum());
        let (caches, links) = (whole.used_sites().len(), whole.upgraded_links());
        let bought = [(caches, "cache"), (links, "link")].into_iter().filter(|it| it.0 > 0);
        let bought: Vec<_> = bought.map(|(count, noun)| counted(count, noun)).collect();
        let what = if bought.is_empty() {
            "nothing".to_owned()
        } else {
            format!("{spend} on {}", bought.join(" and "))
        };
        let result = match whole.likely_saving().filter(|_| caches > 0) {
            Some(saving) if saving.most < 0.0 => {
                format!(
                    "which costs {} more than links alone in present value",
                    saving.as_loss(money)
                )
            }
            Some(saving) => {
                format!("to save {} against links alone in present value", saving.in_words(money))
            }
            None => format!("for a present value of {}", money(whole.costs.total())),
        };
        let period = if self.years.len() > 1 { "from" } else { "in" };
        format!("Spend {what} {period} {}, {result}.", self.period())
    }

    /// `None` with no caches, or nothing to compare them with.
    pub(super) fn payback_in_words(&self) -> Option<String> {
        self.found
            .baseline
            .as_ref()?
            .total_cost
            .filter(|_| !self.found.plan.migrated.is_empty())?;
        Some(match self.payback() {
            Some(year) => format!(
                "It pays back in {year}: from then on it has cost no more than links alone."
            ),
            None => format!("It has not paid back by {}.", self.horizon.last),
        })
    }

    pub(super) fn assumptions(&self) -> String {
        let Horizon { first, growth, discount, upkeep, .. } = self.horizon;
        let rates =
            self.loaded.instance.consumers.iter().map(|it| it.yearly_growth.unwrap_or(growth));
        let [least, most] =
            [f64::min, f64::max].map(|pick| percent(rates.clone().reduce(pick).unwrap_or(growth)));
        let growth = if least == most { most } else { format!("{least} to {most}") };
        let upkeep = if upkeep > 0.0 {
            format!("Upkeep is {} a year of all that has been bought", percent(upkeep))
        } else {
            "No upkeep is counted".to_owned()
        };
        format!(
            "Demand grows by {growth} a year from {first}, and money is discounted by {} a year. {upkeep}. Prices stay as they are.",
            percent(discount)
        )
    }

    /// A sentence or two for slower growth, and for faster.
    pub(super) fn fates(&self, money: Money) -> Vec<String> {
        let instance = &self.loaded.instance;
        let told = |(shift, word): (f64, &str)| {
            let Fate { strain, present_value } = fate(instance, &self.found.plan, shift)?;
            let outcome = strain.map_or(
                "it holds in every year".to_owned(),
                |(year, Strain { part, fullness })| {
                    let (part, case) = match part {
                        Part::Link(arc, case) => (
                            format!("the link {}", arc_name(instance, arc, "to")),
                            when(instance, case),
                        ),
                        Part::Cache(router) => {
                            (format!("the cache at {}", node_name(instance, router)), String::new())
                        }
                    };
                    let excess = if fullness.is_finite() {
                        format!("{} over its limit", percent(fullness - 1.0))
                    } else {
                        "with no capacity".to_owned()
                    };
                    format!(
                        "it stops holding in {year}. The first to give is {part}, {excess}{case}"
                    )
                },
            );
            let remedy = present_value.map_or(
                "With the same steering, no purchase mends that.".to_owned(),
                |it| {
                    format!(
                        "Buying just what that growth needs has a present value of {}.",
                        money(it)
                    )
                },
            );
            Some(format!(
                "If growth is {} points {word}, {outcome}. {remedy}",
                (100.0 * GROWTH_SHIFT).round()
            ))
        };
        let shifts = [(-GROWTH_SHIFT, "lower"), (GROWTH_SHIFT, "higher")];
        shifts.into_iter().filter(|_| self.years.len() > 1).filter_map(told).collect()
    }
}

fn designed<'a>(loaded: &'a Loaded, found: &'a Assessment) -> Result<Findings<'a>, Error> {
    let Some(findings) = Findings::new(loaded, found)? else {
        refuse!("a year of the plan is empty")
    };
    Ok(findings)
}
