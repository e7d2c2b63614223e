//! The summary that a planner reads in the terminal.

use super::findings::{Findings, no_plan, reason, subject};
use super::links;
use super::terminal::table;
use crate::Error;
use crate::analysis::Assessment;
use crate::input::Loaded;
use crate::text::{amount, counted, listed, measured, percent, printable, seconds};

/// The characters in which to list a cache. The plan file and the page list the rest.
const CACHE_WIDTH: usize = 48;
const MOST_UPGRADES: usize = 10;

/// The decision, the routers, the bill and the proof; or why there is no plan.
pub fn summary(loaded: &Loaded, found: &Assessment) -> Result<String, Error> {
    if let Some(findings) = Findings::new(loaded, found)? {
        return Ok(of_plan(&findings));
    }
    let verdict = format!("{}: {}", printable(&loaded.name), no_plan(&found.plan));
    Ok([verdict].into_iter().chain(reason(found)).collect::<Vec<_>>().join("\n\n"))
}

fn of_plan(findings: &Findings) -> String {
    let Findings { loaded, plan, .. } = findings;
    let heading =
        format!("{}: {}", printable(&loaded.name), subject(&loaded.instance, plan.variant()));
    let mut blocks = vec![heading, findings.decision(amount)];
    blocks.extend(routers(findings));
    blocks.extend(upgrades(findings));
    blocks.extend(findings.is_icn().then(|| bill(findings)));
    blocks.push(notes(findings));
    blocks.join("\n\n")
}

fn routers(findings: &Findings) -> Option<String> {
    let caches = findings.caches();
    let demand = findings.instance().total_demand();
    let rows = caches.iter().map(|cache| {
        [
            format!("{}{}", cache.name, if cache.done { " (already done)" } else { "" }),
            amount(cache.spend),
            percent(if demand > 0.0 { cache.serves / demand } else { 0.0 }),
            measured(cache.storage, findings.loaded.size_unit),
            contents(&cache.objects),
        ]
    });
    let header = ["Migrate", "Spend", "Serves", "Storage", "Stores"];
    (!caches.is_empty()).then(|| table(header, 1..=3, rows))
}

fn upgrades(findings: &Findings) -> Option<String> {
    let mut lines = links::upgraded(findings, "->");
    lines.retain(|line| line.added > 0.0);
    let rate = |rate| measured(rate, findings.loaded.rate_unit);
    let rows = lines
        .iter()
        .take(MOST_UPGRADES)
        .map(|it| [it.name.clone(), amount(it.cost), rate(it.capacity), rate(it.added)]);
    let rest = lines.len().saturating_sub(MOST_UPGRADES);
    let rest =
        if rest > 0 { format!("\n  and {}", counted(rest, "cheaper one")) } else { String::new() };
    (!lines.is_empty()).then(|| table(["Upgrade", "Cost", "Has", "Add"], 1..=3, rows) + &rest)
}

fn contents(objects: &[String]) -> String {
    let mut width = 0;
    let fitting = objects.iter().take_while(|object| {
        width += object.chars().count() + ", ".len();
        width <= CACHE_WIDTH
    });
    // An entry may be a run of objects, so a count of the entries left out would mislead.
    match fitting.count().max(1) {
        _ if objects.is_empty() => "nothing".into(),
        shown if shown < objects.len() => format!("{} and others", objects[..shown].join(", ")),
        shown => listed(objects, shown),
    }
}

fn bill(findings: &Findings) -> String {
    let rows = findings.bill().into_iter().map(|charge| {
        let before = charge.before.map_or_else(|| "-".to_owned(), amount);
        [charge.kind.to_owned(), before, amount(charge.after), charge.change]
    });
    table(["Cost", findings.rival(), "This plan", "Change"], 1..=3, rows)
}

fn notes(findings: &Findings) -> String {
    let Findings { loaded, plan, .. } = findings;
    let mut lines = vec![findings.proof()];
    lines.extend(findings.baseline_caveat());
    let time = format!("Took {}.", seconds(plan.seconds));
    lines.push(if findings.is_icn() {
        let [spend, budget] = [findings.spend(), loaded.instance.budget].map(amount);
        format!("Uses {spend} of a budget of {budget}. {time}")
    } else {
        time
    });
    if !loaded.drawn.is_empty() {
        lines.push(format!("Drawn: {}.", printable(&loaded.drawn.join(", "))));
    }
    lines.join("\n")
}
