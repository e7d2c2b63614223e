//! The summary that a planner reads in the terminal.

use super::decision::{no_plan, reason};
use super::findings::{Findings, subject};
use super::links;
use super::purchases::Purchase;
use super::schedule::Schedule;
use super::terminal::table;
use crate::Error;
use crate::analysis::Assessment;
use crate::input::Loaded;
use crate::text::{amount, counted, indented, listed, measured, percent, printable, seconds};

/// The characters in which to list a cache. The plan file and the page list the rest.
const CACHE_WIDTH: usize = 48;
const MOST_UPGRADES: usize = 10;
const MOST_CUT_OFF: usize = 4;

/// The decision, the routers, the bill and the proof; or why there is no plan.
pub fn summary(loaded: &Loaded, found: &Assessment) -> Result<String, Error> {
    if let Some(schedule) = Schedule::new(loaded, found) {
        return of_schedule(&schedule);
    } else if let Some(findings) = Findings::new(loaded, found)? {
        return Ok(of_plan(&findings));
    }
    let verdict = format!("{}: {}", printable(&loaded.name), no_plan(&found.plan));
    let year = loaded.instance.horizon.map(|it| format!("In {}, the last year:\n", it.last));
    let reason = reason(found).map(|it| year.unwrap_or_default() + &it);
    Ok([verdict].into_iter().chain(reason).collect::<Vec<_>>().join("\n\n"))
}

/// The heading, and any caution that goes before the decision.
fn opening(findings: &Findings) -> Vec<String> {
    let Findings { loaded, plan, .. } = findings;
    let heading =
        format!("{}: {}", printable(&loaded.name), subject(&loaded.instance, plan.variant()));
    [heading].into_iter().chain(findings.drawn_demand()).collect()
}

fn of_schedule(schedule: &Schedule) -> Result<String, Error> {
    let (whole, years) = (schedule.whole()?, schedule.each_year()?);
    let (mut blocks, money) = (opening(&whole), whole.money(amount));
    let decision =
        [schedule.decision(&whole, &money)].into_iter().chain(schedule.payback_in_words());
    blocks.push(decision.collect::<Vec<_>>().join("\n"));
    blocks.extend(whole.expectation());
    let rows = schedule.outlays().into_iter().map(|it| {
        let (plan, rival) = (it.plan, it.links_alone.map(|it| it.total));
        let [caches, links, running, total] =
            [plan.caches, plan.links, plan.running, plan.total].map(amount);
        let [rival, saved] = [rival, it.saved].map(|it| it.map_or("-".to_owned(), amount));
        [it.year.to_string(), caches, links, running, total, rival, saved]
    });
    let header = [
        "Year",
        "Caches",
        "Links",
        "Running",
        &whole.in_money("Total"),
        "Links alone",
        "Saved so far",
    ];
    blocks.push(table(header, 1..=6, rows));
    blocks.extend(whole.is_icn().then(|| bill(&whole, "Present value")));
    blocks.extend(survival(&whole));
    blocks.push([vec![schedule.assumptions()], schedule.fates(&money)].concat().join("\n"));
    for (year, lines) in schedule
        .purchases(&years)
        .chunk_by(|one, other| one.year == other.year)
        .map(|it| (it[0].year, it))
    {
        blocks.extend(purchases(&whole, &format!("In {}", year.unwrap_or_default()), lines));
    }
    blocks.push(notes(&whole));
    Ok(blocks.join("\n\n"))
}

fn of_plan(findings: &Findings) -> String {
    let mut blocks = opening(findings);
    blocks.push(findings.decision(&findings.money(amount)));
    blocks.extend(findings.expectation());
    blocks.extend(routers(findings));
    blocks.extend(if findings.has_units() {
        purchases(findings, "Where", &findings.purchases())
    } else {
        upgrades(findings)
    });
    blocks.extend(findings.is_icn().then(|| bill(findings, "Cost")));
    blocks.extend(survival(findings));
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
            cache.storage.clone(),
            cache.hit_ratio.map_or_else(|| contents(&cache.objects), percent),
        ]
    });
    let header = [
        if findings.words.is_igp { "Cache" } else { "Migrate" },
        "Spend",
        "Serves",
        "Storage",
        if findings.plan.variant().learns() { "Hit ratio" } else { "Stores" },
    ];
    (!caches.is_empty()).then(|| table(header, 1..=3, rows))
}

/// Every line, so that it adds up.
fn purchases(findings: &Findings, heading: &str, lines: &[Purchase]) -> Option<String> {
    let rows = lines.iter().map(|it| {
        [
            printable(&it.place).into_owned(),
            printable(&it.item).into_owned(),
            amount(it.count),
            amount(it.price),
            amount(it.cost),
        ]
    });
    let total = [
        "Total".to_owned(),
        String::new(),
        String::new(),
        String::new(),
        amount(lines.iter().map(|it| it.cost).sum()),
    ];
    (!lines.is_empty()).then(|| {
        table(
            [heading, "Buy", "Count", "Price", &findings.in_money("Cost")],
            2..=4,
            rows.chain([total]),
        )
    })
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

fn bill(findings: &Findings, heading: &str) -> String {
    let rows = findings.bill().into_iter().map(|charge| {
        let before = charge.before.map_or_else(|| "-".to_owned(), amount);
        [charge.kind.to_owned(), before, amount(charge.after), charge.change]
    });
    table([&findings.in_money(heading), findings.rival(), "This plan", "Change"], 1..=3, rows)
}

fn survival(findings: &Findings) -> Option<String> {
    let (mut text, mut cut_off) = (findings.survives()?, findings.cut_off());
    if !cut_off.is_empty() {
        let more = cut_off.split_off(cut_off.len().min(MOST_CUT_OFF)).len();
        cut_off.extend((more > 0).then(|| format!("and {}", counted(more, "smaller loss"))));
        text += &format!(
            "\nWhatever is bought, these failures cut traffic off:{}",
            indented(cut_off.iter())
        );
    }
    Some(text)
}

fn notes(findings: &Findings) -> String {
    let Findings { loaded, plan, .. } = findings;
    let mut lines = vec![findings.proof()];
    lines.extend(findings.baseline_caveat());
    let time = format!("Took {}.", seconds(plan.seconds));
    lines.push(if findings.is_icn() && loaded.instance.budget.is_finite() {
        let [spend, budget] =
            [findings.spend(), loaded.instance.budget].map(findings.money(amount));
        format!("Uses {spend} of a budget of {budget}. {time}")
    } else {
        time
    });
    if !loaded.assumed.is_empty() {
        lines.push(format!("Assumed: {}.", printable(&loaded.assumed.join(", "))));
    }
    if !loaded.drawn.is_empty() {
        lines.push(format!("Drawn: {}.", printable(&loaded.drawn.join(", "))));
    }
    lines.join("\n")
}
