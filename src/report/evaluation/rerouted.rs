//! Words for the evaluation of a plan whose cases are routed afresh.

use icnplan_icn::Status;

use super::{Account, Column, Row, failure_name, losers};
use crate::analysis::{Case, Evaluation, Failure};
use crate::input::Loaded;
use crate::report::findings::change;
use crate::text::{amount, counted, measured, percent};

struct Verdict<'a> {
    loaded: &'a Loaded,
    found: &'a Evaluation,
}

pub(super) fn account<'a>(loaded: &'a Loaded, found: &'a Evaluation) -> Account<'a> {
    let verdict = Verdict { loaded, found };
    let mut columns = vec![Column::number("Unserved"), Column::number("Share").roomy()];
    columns.extend(found.without_caches.as_ref().map(|_| Column::number("No caches")));
    columns.extend([
        Column::number("Traffic cost"),
        Column::number("Change").roomy(),
        Column::text("For whom").roomy(),
    ]);
    Account {
        growth: verdict.growth(),
        failures: verdict.failures(),
        without_caches: verdict.without_caches(),
        proof: verdict.proof(),
        columns,
        rows: verdict.ranked().into_iter().map(|case| verdict.row(case)).collect(),
    }
}

impl<'a> Verdict<'a> {
    /// No failure, and then the failures from the worst down.
    fn ranked(&self) -> Vec<&'a Case> {
        let mut cases: Vec<_> = self.found.cases.iter().collect();
        // Losses that differ by their rounding alone are a tie.
        let badness = |case: &Case| {
            (case.failed.is_none(), case.unserved.map(|it| it as f32), case.traffic_cost)
        };
        cases.sort_by(|one, other| {
            badness(other).partial_cmp(&badness(one)).unwrap_or(std::cmp::Ordering::Equal)
        });
        cases
    }

    fn rate(&self, rate: f64) -> String {
        measured(rate, self.loaded.rate_unit)
    }

    fn loss(&self, rate: f64) -> String {
        format!("{} ({} of demand)", self.rate(rate), percent(rate / self.found.demand))
    }

    fn growth(&self) -> String {
        let found = self.found;
        let lost = found.cases.first().and_then(|case| case.unserved).filter(|&rate| rate > 0.0);
        let [at_least, at_most] =
            if found.headroom_proven { ["", ""] } else { ["at least ", "no less than "] };
        match (found.headroom, lost) {
            (None, _) => "No limit binds, however far demand grows.".to_owned(),
            (Some(factor), Some(lost)) => format!(
                "Even with no failure, {} goes unserved. All demand fits at {at_most}{} times its rate.",
                self.loss(lost),
                amount(factor)
            ),
            (Some(0.0), None) => "How far demand can grow was not found in time.".to_owned(),
            (Some(factor), None) if factor < 1.0005 && found.headroom_proven => {
                "Demand fits, with no room to grow.".to_owned()
            }
            (Some(factor), None) => format!("Demand can grow {at_least}{} times.", amount(factor)),
        }
    }

    fn failures(&self) -> Option<String> {
        let (tried, losing) = tally(self.found, |_| true)?;
        let more = if self.found.cases[0].unserved > Some(0.0) { "more " } else { "" };
        let Some(worst) = self.ranked().get(1).copied().filter(|_| losing > 0) else {
            return Some(format!(
                "None of {} loses {more}traffic.",
                counted(tried, "single failure")
            ));
        };
        Some(format!(
            "{losing} of {} {} {more}traffic. The worst, {}, loses {}.",
            counted(tried, "single failure"),
            lose(losing),
            failure_name(&self.loaded.instance, worst),
            self.loss(worst.unserved?),
        ))
    }

    fn without_caches(&self) -> Option<String> {
        let bare = self.found.without_caches.as_deref()?;
        let growth = match (bare.headroom, bare.cases.first()?.unserved) {
            (_, None) => {
                return Some("The network with no caches was not reached in time.".to_owned());
            }
            (None, _) => "no limit binds".to_owned(),
            (_, Some(lost)) if lost > 0.0 => {
                format!("{} goes unserved with no failure", self.loss(lost))
            }
            (Some(factor), _) if bare.headroom_proven => {
                format!("demand can grow {} times", amount(factor))
            }
            (Some(factor), _) => {
                format!("demand can grow at least {} times", amount(factor.max(1.0)))
            }
        };
        let more = if bare.cases[0].unserved > Some(0.0) { "more" } else { "traffic" };
        let links = tally(bare, |failure| matches!(failure, Failure::Link(_)));
        let links = links.map(|(tried, losing)| {
            format!(", and {losing} of {} {} {more}", counted(tried, "link failure"), lose(losing))
        });
        Some(format!("With no caches, {growth}{}.", links.unwrap_or_default()))
    }

    fn proof(&self) -> String {
        let count = |status| self.found.cases.iter().filter(|case| case.status == status).count();
        let (all, proven, unknown) =
            (self.found.cases.len(), count(Status::Optimal), count(Status::Unknown));
        let mut text = match proven == all {
            true => "Every case is proven optimal, within the gap.".to_owned(),
            false => {
                format!("{proven} of {} are proven optimal, within the gap.", counted(all, "case"))
            }
        };
        let bare = || self.found.without_caches.iter().flat_map(|bare| &bare.cases);
        let gap = |case: &Case| Some(1.0 - case.traffic_bound? / case.traffic_cost?);
        if count(Status::Feasible) > 0 {
            let widest = self.found.cases.iter().filter_map(gap).fold(0.0, f64::max);
            text += &format!(" No traffic cost is more than {} from its bound.", percent(widest));
        }
        if count(Status::Feasible) > 0
            || bare().any(|it| it.unserved.is_some() && !it.is_unserved_proven)
        {
            text += " A * marks the best that was found, where better may exist.";
        }
        match (unknown, bare().filter(|case| case.status == Status::Unknown).count()) {
            (0, 0) => text,
            (0, bare) => {
                format!("{text} The run stopped before {} with no caches.", counted(bare, "case"))
            }
            _ => format!("{text} The run stopped before {}.", counted(unknown, "case")),
        }
    }

    fn row(&self, case: &'a Case) -> Row<'a> {
        let unserved = |case: &Case| match case.unserved {
            None => "?".to_owned(),
            Some(rate) => self.rate(rate) + if case.is_unserved_proven { "" } else { "*" },
        };
        // With no caches, the failure of one is no failure.
        let same = |other: &&Case| {
            other.failed == case.failed.clone().filter(|it| !matches!(it, Failure::Cache(_)))
        };
        let bare = self.found.without_caches.as_ref().and_then(|bare| bare.cases.iter().find(same));
        let today = self.found.cases[0].traffic_cost.filter(|_| case.failed.is_some());
        let share = case.unserved.filter(|&it| it > 0.0).map(|it| percent(it / self.found.demand));
        let mut cells = vec![unserved(case), share.unwrap_or_default()];
        cells.extend(
            self.found.without_caches.as_ref().map(|_| bare.map(unserved).unwrap_or_default()),
        );
        cells.extend([
            case.traffic_cost.map_or("?".to_owned(), amount)
                + if case.status == Status::Feasible { "*" } else { "" },
            today.zip(case.traffic_cost).map(|(was, is)| change(was, is)).unwrap_or_default(),
            losers(case),
        ]);
        let (name, outcome) =
            (failure_name(&self.loaded.instance, case), format!("{} unserved", cells[0]));
        Row { case, name, outcome, cells, is_bad: case.unserved > Some(0.0) }
    }
}

fn lose(count: usize) -> &'static str {
    if count == 1 { "loses" } else { "lose" }
}

/// How many failures of a kind were tried, if any, and how many lose more than no failure does.
fn tally(found: &Evaluation, is_of_kind: impl Fn(&Failure) -> bool) -> Option<(usize, usize)> {
    let today = found.cases.first()?.unserved?;
    let tried = found.cases.iter().filter(|case| case.failed.as_ref().is_some_and(&is_of_kind));
    let losses: Vec<_> = tried.filter_map(|case| case.unserved).collect();
    let losing =
        losses.iter().filter(|&&lost| lost > today * (1.0 + icnplan_icn::TOLERANCE)).count();
    (!losses.is_empty()).then_some((losses.len(), losing))
}
