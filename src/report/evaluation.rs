//! Shows what growth and failures do to a plan.

use icnplan_icn::{Instance, Node, Plan, Status};
use serde::Serialize;
use serde_json::json;

use super::findings::{change, subject};
use super::html::render;
use super::map::{Map, Scene, State};
use super::names::node_name;
use super::page::about;
use super::terminal::table;
use crate::Error;
use crate::analysis::{Case, Evaluation, Failure};
use crate::input::Loaded;
use crate::text::{amount, counted, listed, measured, percent, printable};

/// The failures that the summary lists. The page and the JSON have all.
const MOST_ROWS: usize = 12;
const MOST_LOSERS: usize = 3;

/// A case in words.
#[derive(Serialize)]
struct Row {
    name: String,
    unserved: String,
    share: String,
    without_caches: String,
    cost: String,
    change: String,
    losers: String,
    loses: bool,
}

struct Verdict<'a> {
    loaded: &'a Loaded,
    found: &'a Evaluation,
}

/// How far demand can grow, which failures lose traffic, how much and for whom.
pub fn evaluation_summary(loaded: &Loaded, plan: &Plan, found: &Evaluation) -> String {
    let verdict = Verdict { loaded, found };
    let heading =
        format!("{}: {}", printable(&loaded.name), subject(&loaded.instance, plan.variant()));
    let ranked = verdict.ranked();
    let shown = ranked.len().min(1 + MOST_ROWS);
    let compared = found.without_caches.is_some();
    let cells = |&case: &&Case| {
        let Row { name, unserved, share, without_caches, cost, change, losers, .. } =
            verdict.row(case);
        [name, unserved, share]
            .into_iter()
            .chain(compared.then_some(without_caches))
            .chain([cost, change, losers])
    };
    let header =
        ["Failure", "Unserved", "Share"].into_iter().chain(compared.then_some("No caches"));
    let header = header.chain(["Traffic cost", "Change", "For whom"]);
    let mut cases = table(header, 1..=4 + usize::from(compared), ranked[..shown].iter().map(cells));
    if shown < ranked.len() {
        cases += &format!("\n  and {}", counted(ranked.len() - shown, "milder failure"));
    }
    let lines: Vec<_> = [verdict.growth()]
        .into_iter()
        .chain(verdict.failures())
        .chain(verdict.without_caches())
        .collect();
    [heading, lines.join("\n"), cases, verdict.proof()].join("\n\n")
}

/// The same as HTML that needs no other file, with a map that shows each failure.
pub fn evaluation_page(loaded: &Loaded, plan: &Plan, found: &Evaluation) -> Result<String, Error> {
    let (verdict, instance) = (Verdict { loaded, found }, &loaded.instance);
    if found.capacities.len() < instance.arcs.len() || found.cases.is_empty() {
        return Err(Error::refused("the evaluation is of another instance"));
    }
    let (ranked, idle) = (verdict.ranked(), vec![0.0; instance.arcs.len()]);
    let loads: Vec<_> = ranked
        .iter()
        .map(|case| if case.loads.is_empty() { &idle[..] } else { &case.loads })
        .collect();
    let added =
        instance.arcs.iter().zip(&found.capacities).map(|(arc, it)| (it - arc.capacity).max(0.0));
    let after = State { loads: loads[0].to_vec(), added: added.collect() };
    let map = Map::new(&Scene {
        loaded,
        placement: &found.placement,
        before: None,
        after,
        others: loads,
    });

    let site = |name: &str| map.graph.site_of(instance, node_named(instance, name)?);
    let cases = ranked.iter().zip(&map.others).map(|(case, strokes)| {
        let (link, cache) = match &case.failed {
            Some(Failure::Link([a, b])) => {
                let ends = site(a).zip(site(b)).map(|(a, b)| (a.min(b), a.max(b)));
                (map.graph.links.keys().position(|&it| Some(it) == ends), None)
            }
            Some(Failure::Cache(router)) => (None, site(router)),
            None => (None, None),
        };
        let widths: Vec<_> = strokes.iter().map(|it| (10.0 * it.width).round() as u8).collect();
        let full: Vec<_> = (0..strokes.len()).filter(|&link| strokes[link].full).collect();
        let losers: Vec<_> = case.losses.iter().filter_map(|loss| site(&loss.consumer)).collect();
        let view =
            json!({"link": link, "cache": cache, "widths": widths, "full": full, "losers": losers});
        json!({"row": verdict.row(case), "view": view.to_string()})
    });
    let page = json!({
        "about": about(loaded, plan),
        "growth": verdict.growth(),
        "failures": verdict.failures(),
        "without_caches": verdict.without_caches(),
        "proof": verdict.proof(),
        "notes": found.notes,
        "routers": instance.routers.len(),
        "cases": cases.collect::<Vec<_>>(),
        "map": map,
    });
    render("evaluation.html", &page)
}

fn node_named(instance: &Instance, name: &str) -> Option<Node> {
    instance.nodes().find(|&node| instance.name(node) == name)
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
            self.name(worst),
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

    fn name(&self, case: &Case) -> String {
        let instance = &self.loaded.instance;
        let name = |id: &str| {
            node_named(instance, id)
                .map_or_else(|| printable(id).into_owned(), |it| node_name(instance, it))
        };
        match &case.failed {
            None => "No failure".to_owned(),
            Some(Failure::Link([a, b])) => format!("link {} – {}", name(a), name(b)),
            Some(Failure::Cache(router)) => format!("cache {}", name(router)),
        }
    }

    fn row(&self, case: &Case) -> Row {
        let unserved = |case: &Case| match case.unserved {
            None => "?".to_owned(),
            Some(rate) => self.rate(rate) + if case.is_unserved_proven { "" } else { "*" },
        };
        // With no caches, the failure of one is no failure.
        let same = |other: &&Case| {
            other.failed == case.failed.clone().filter(|it| !matches!(it, Failure::Cache(_)))
        };
        let bare = self.found.without_caches.as_ref().and_then(|bare| bare.cases.iter().find(same));
        let loser = |loss: &crate::analysis::Loss| {
            format!("{} ({})", printable(&loss.consumer), amount(loss.rate))
        };
        let today = self.found.cases[0].traffic_cost.filter(|_| case.failed.is_some());
        Row {
            name: self.name(case),
            unserved: unserved(case),
            share: case
                .unserved
                .filter(|&it| it > 0.0)
                .map(|it| percent(it / self.found.demand))
                .unwrap_or_default(),
            without_caches: bare.map(unserved).unwrap_or_default(),
            cost: case.traffic_cost.map_or("?".to_owned(), amount)
                + if case.status == Status::Feasible { "*" } else { "" },
            change: today
                .zip(case.traffic_cost)
                .map(|(was, is)| change(was, is))
                .unwrap_or_default(),
            losers: listed(&case.losses.iter().map(loser).collect::<Vec<_>>(), MOST_LOSERS),
            loses: case.unserved > Some(0.0),
        }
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
