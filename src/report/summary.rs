//! The summary that a planner reads in the terminal.

use comfy_table::{CellAlignment, Table, presets};

use super::findings::{Findings, no_plan, reason, subject};
use crate::Error;
use crate::analysis::Assessment;
use crate::input::Loaded;
use crate::text::{amount, listed, percent, printable, seconds};

/// The characters in which to list a cache. The plan file and the page list the rest.
const CACHE_WIDTH: usize = 48;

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
    if findings.is_icn() {
        blocks.extend(routers(findings));
        blocks.push(bill(findings));
    }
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
            amount(cache.storage),
            contents(&cache.objects),
        ]
    });
    let header = ["Migrate", "Spend", "Serves", "Storage", "Stores"];
    (!caches.is_empty()).then(|| table(header, rows))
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
    let rows = findings.bill().map(|charge| {
        let before = charge.before.map_or_else(|| "-".to_owned(), amount);
        [charge.kind.to_owned(), before, amount(charge.after), charge.change]
    });
    table(["Cost", "IP network", "This plan", "Change"], rows)
}

fn notes(findings: &Findings) -> String {
    let Findings { loaded, plan, .. } = findings;
    let mut lines = vec![findings.proof()];
    lines.extend(findings.baseline_caveat().map(str::to_owned));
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

/// An indented table, whose second to fourth columns hold numbers.
fn table<const N: usize>(header: [&str; N], rows: impl IntoIterator<Item = [String; N]>) -> String {
    let mut table = Table::new();
    table.load_style(presets::NOTHING).set_header(header).add_rows(rows);
    for (position, column) in table.column_iter_mut().enumerate() {
        column.set_padding((2, 1));
        if (1..=3).contains(&position) {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    table.trim_fmt()
}
