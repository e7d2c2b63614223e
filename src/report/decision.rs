//! A plan's decision and its proof in sentences, or why there is no plan.

use icnplan_icn::{Caching, Plan, Status};

use super::findings::{Findings, IP_NETWORK};
use super::names::label;
use crate::analysis::{Assessment, Diagnosis};
use crate::planner::Options;
use crate::text::{
    amount, counted, in_case, indented, listed, option, percent, printable, setting, shortfall,
};

/// With a wider gap than this, a plan that changes nothing is no advice to change nothing.
const WIDE_GAP: f64 = 0.01;

/// Writes an amount of money.
pub(super) type Money<'a> = &'a dyn Fn(f64) -> String;

impl Findings<'_> {
    /// What a reader must know before any saving: that a network of their own has demand that is not.
    pub(super) fn drawn_demand(&self) -> Option<String> {
        (self.loaded.alpha.is_some() && !self.loaded.is_built_in).then(|| {
            let [demand, log] = ["demand", "log"].map(option);
            format!("The demand is drawn at random, so these figures are not your network's. Give {demand} or {log}.")
        })
    }

    /// `12 on upgrading 2 links`, if the plan does.
    fn upgrading(&self, money: Money) -> Option<String> {
        let links = Some(self.upgraded_links()).filter(|&count| count > 0)?;
        Some(format!("{} on upgrading {}", money(self.costs.upgrade), counted(links, "link")))
    }

    /// The decision in a sentence, with money written by `money`.
    pub(super) fn decision(&self, money: Money) -> String {
        let total = money(self.costs.total());
        if !self.is_icn() {
            let upgrading =
                self.upgrading(money).map(|it| format!(", with {it}")).unwrap_or_default();
            let who =
                if self.words.is_igp { "Links alone carry" } else { "The IP network carries" };
            return format!("{who} all demand for {total}{upgrading}.");
        }
        let used = self.used_sites().into_iter();
        let names: Vec<_> = used.map(|router| label(self.instance(), router.into())).collect();
        let noun = if self.words.is_igp { "cache" } else { "router" };
        let routers = match names.len() {
            0 => return self.without_migration(money),
            count @ 1..=4 if names.concat().chars().count() <= 60 => {
                format!("{} ({})", counted(count, noun), listed(&names, count))
            }
            count => counted(count, noun),
        };
        let rival = Some(self.rival()).filter(|&it| it != IP_NETWORK).map(str::to_lowercase);
        let [costs, save] = match self.has_expectation() {
            true => ["is expected to cost", "save an expected"],
            false => ["costs", "save"],
        };
        let result = match (self.likely_saving(), self.baseline.map(|baseline| baseline.status)) {
            (Some(saving), _) if saving.most < 0.0 => {
                let rival = rival.as_deref().unwrap_or("IP");
                format!(", which {costs} {} more than {rival}", saving.as_loss(money))
            }
            (Some(saving), _) if let Some(rival) = &rival => {
                format!(" to {save} {} against {rival}", saving.in_words(money))
            }
            (Some(saving), _) => format!(" to {save} {}", saving.in_words(money)),
            (_, Some(Status::Infeasible)) => {
                let rival = if self.words.is_igp { "links alone" } else { "IP" };
                format!(" to carry demand that {rival} cannot{}", self.on_its_paths())
            }
            _ => format!(", for a total cost of {total}"),
        };
        let upgrading = self.upgrading(money).map(|it| format!(" and {it}")).unwrap_or_default();
        format!("Spend {} on {routers}{upgrading}{result}.", money(self.spend()))
    }

    /// The decision, for a plan that leaves the network as it is. That is advice only if the bound
    /// shows that no migration could do much better.
    fn without_migration(&self, money: Money) -> String {
        let (total, gap) = (self.costs.total(), self.plan.gap());
        let is_optimal = self.plan.status == Status::Optimal;
        let upgrading = self.upgrading(money);
        let (spent, rival) = upgrading.as_deref().map_or(("nothing", "today's network"), |it| {
            (it, if self.words.is_igp { "links alone" } else { "upgrades alone" })
        });
        match gap {
            _ if self.plan.extension.is_some() => {
                format!("Spend {spent}, for a total cost of {}.", money(total))
            }
            Some(gap) if gap > WIDE_GAP => format!(
                "No plan that beats {rival} was found yet. One might save up to {} ({}).",
                money(gap * total),
                percent(gap)
            ),
            None if !is_optimal => {
                format!("No plan that beats {rival} was found. One may exist.")
            }
            _ if is_optimal
                && gap <= Some(Options::default().gap)
                && self.saving().is_some_and(|saving| saving.most == 0.0) =>
            {
                let rules = if self.instance().rules.is_empty() { "" } else { " and the rules" };
                let what = if self.words.is_igp { "cache" } else { "migration" };
                match self.instance().budget.is_finite() {
                    true => format!(
                        "Spend {spent}: no {what} within the budget{rules} pays for itself."
                    ),
                    false => format!(
                        "Spend {spent}: no {what}{} pays for itself.",
                        rules.replace("and", "within")
                    ),
                }
            }
            _ => format!("Spend {spent}, for a total cost of {}.", money(total)),
        }
    }

    /// How good the plan is proven to be.
    pub(super) fn proof(&self) -> String {
        let proof = match (self.plan.gap().zip(self.plan.lower_bound), self.plan.status) {
            (None, Status::Optimal) => "Optimal for the objective that it was given.".to_owned(),
            (None, _) => "Feasible, with no proven gap: a cheaper plan may exist.".to_owned(),
            (Some((gap, bound)), status) => format!(
                "{}, with a proven gap of {}: no plan costs less than {}.",
                if status == Status::Optimal { "Optimal" } else { "Feasible" },
                percent(gap),
                self.money(amount)(bound),
            ),
        };
        let rows = self.plan.extension.as_ref().map_or(0, |extension| extension.rows);
        let proviso = (rows > 0).then(|| format!(" That is under {}.", counted(rows, "added row")));
        let is_loose = self.words.is_igp
            && self.plan.status != Status::Optimal
            && self.plan.gap() > Some(WIDE_GAP);
        let reassurance = if is_loose {
            " The plan is audited and holds in every case; only the proof that none is cheaper is loose."
        } else {
            ""
        };
        let curves = self.curve_source().map(|it| format!(" That holds for hit curves {it}."));
        proof
            + &proviso.unwrap_or_default()
            + &curves.unwrap_or_default()
            + &stopped(self.plan)
            + reassurance
    }

    /// What to know about the IP network's cost, unless it is proven optimal.
    pub(super) fn baseline_caveat(&self) -> Option<String> {
        let caveat = match self.baseline.map(|it| (it.status, it.lower_bound)) {
            _ if !self.is_icn() => return None,
            Some((Status::Optimal, _)) => return None,
            Some((Status::Feasible, bound)) => format!(
                "The cost with no caches is the best found, and is not proven{}.",
                bound.zip(self.saving()).map_or_else(String::new, |(bound, saving)| {
                    let [bound, least, most] = [bound, saving.least, saving.most].map(amount);
                    format!(
                        ". It may be as low as {bound}, so the saving is between {least} and {most}"
                    )
                })
            ),
            Some((Status::Infeasible, _)) if self.words.is_igp => {
                "Without caches the links cannot carry the demand.".to_owned()
            }
            Some((Status::Infeasible, _)) => format!(
                "The IP baseline is infeasible: without caches the links cannot carry the demand{}.",
                self.on_its_paths()
            ),
            _ => "No IP routing was found, so there is no IP cost to compare with.".to_owned(),
        };
        let overflow = self.baseline.and_then(closest_attempt).map(|links| {
            format!("\n{links}\nTo compare caches with bigger links, {}.", price_upgrades())
        });
        Some(caveat + &overflow.unwrap_or_default())
    }

    /// Under on-path caching, an IP network that is free to take detours might do better.
    fn on_its_paths(&self) -> &'static str {
        if self.plan.caching == Caching::OnPath { " on the cheapest paths" } else { "" }
    }
}

fn price_upgrades() -> String {
    format!("give links an upgrade price, such as {}", setting("upgrade_price", "3x"))
}

/// Why there is no plan, in a sentence.
pub(super) fn no_plan(plan: &Plan) -> String {
    match plan.status {
        Status::Infeasible => "Infeasible: no plan carries all the demand.".to_owned(),
        _ => "Unknown: no plan was found, and one may exist.".to_owned() + &stopped(plan),
    }
}

/// What stands in the way of a plan, in a few lines: the diagnosis, and the closest attempt unless
/// that has found the bottleneck.
pub(super) fn reason(found: &Assessment) -> Option<String> {
    let (plan, diagnosis) = (&found.plan, found.diagnosis.as_ref());
    if let Some(conflict) = diagnosis.filter(|diagnosis| diagnosis.rules_conflict) {
        return Some(conflict.to_string());
    }
    let is_located = diagnosis.is_some_and(|diagnosis| !diagnosis.bottlenecks.is_empty());
    let closest = closest_attempt(plan).filter(|_| !is_located);
    let parts: Vec<_> = diagnosis.map(Diagnosis::to_string).into_iter().chain(closest).collect();
    (!parts.is_empty()).then(|| {
        format!("{}\nTo let the plan buy capacity, {}.", parts.join("\n"), price_upgrades())
    })
}

fn closest_attempt(plan: &Plan) -> Option<String> {
    let count = Some(plan.overloads.len()).filter(|&count| count > 0)?;
    let lines = plan.overloads.iter().map(|it| {
        shortfall([&it.from, &it.to], it.capacity, it.load)
            + &in_case(it.peak.as_deref(), it.failed.as_ref())
    });
    Some(format!("The closest attempt overloads {}:{}", counted(count, "link"), indented(lines)))
}

fn stopped(plan: &Plan) -> String {
    match plan.limit.as_deref() {
        None => String::new(),
        Some("interrupt") => " The run was interrupted.".to_owned(),
        Some("failure") => " The solver failed.".to_owned(),
        Some("memory") => " The memory ran out.".to_owned(),
        Some("precision") => " The numbers lie too far apart to prove more.".to_owned(),
        Some("gap") => " The solver stopped at the gap in its own options.".to_owned(),
        Some("stalled") => {
            " The run ended by itself, as neither the plan nor the bound was improving.".to_owned()
        }
        Some("sharers") => " A cheaper plan on those curves would share its caches otherwise, and so have other curves.".to_owned(),
        Some("nodes") => " The run stopped at its limit on nodes.".to_owned(),
        Some(limit) => format!(" The run stopped at the {} limit.", printable(limit)),
    }
}
