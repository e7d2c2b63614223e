//! Shows what growth and failures do to a plan.

mod chooser;
mod rerouted;
mod simulated;

use icnplan_icn::{Instance, Plan};
use serde::Serialize;
use serde_json::json;

pub(super) use self::chooser::chooser;
pub(super) use self::simulated::account as simulated_account;
use super::findings::subject;
use super::html::render;
use super::names::name_of;
use super::page::about;
use super::terminal::table;
use crate::Error;
use crate::analysis::{Case, Evaluation, Failure, Loss};
use crate::input::Loaded;
use crate::text::{amount, counted, listed, printable};

/// The failures that the summary lists. The page and the JSON have all.
const MOST_ROWS: usize = 12;
const MOST_LOSERS: usize = 3;

/// An evaluation in words.
#[derive(Serialize)]
pub(super) struct Account<'a> {
    growth: String,
    failures: Option<String>,
    without_caches: Option<String>,
    proof: String,
    /// Those after the failure's name. The numbers come first.
    columns: Vec<Column>,
    /// No failure, and then the failures from the worst down.
    #[serde(skip)]
    rows: Vec<Row<'a>>,
}

#[derive(Serialize)]
struct Column {
    title: &'static str,
    is_number: bool,
    /// Whether a narrow screen does without it.
    is_roomy: bool,
}

#[derive(Serialize)]
struct Row<'a> {
    #[serde(skip)]
    case: &'a Case,
    name: String,
    /// For the heading of its map.
    outcome: String,
    cells: Vec<String>,
    is_bad: bool,
}

/// How far demand can grow, which failures lose traffic or overload a link, how much and for whom.
pub fn evaluation_summary(loaded: &Loaded, plan: &Plan, found: &Evaluation) -> String {
    let Account { growth, failures, without_caches, proof, columns, rows } =
        account(loaded, plan, found);
    let heading =
        format!("{}: {}", printable(&loaded.name), subject(&loaded.instance, plan.variant()));
    let (numbers, rest) = (
        columns.iter().filter(|it| it.is_number).count(),
        rows.len().saturating_sub(1 + MOST_ROWS),
    );
    let header = ["Failure"].into_iter().chain(columns.iter().map(|it| it.title));
    let shown =
        rows.into_iter().take(1 + MOST_ROWS).map(|row| [row.name].into_iter().chain(row.cells));
    let mut cases = table(header, 1..=numbers, shown);
    if rest > 0 {
        cases += &format!("\n  and {}", counted(rest, "milder failure"));
    }
    let lines: Vec<_> = [growth].into_iter().chain(failures).chain(without_caches).collect();
    [heading, lines.join("\n"), cases, proof].join("\n\n")
}

/// The same as HTML that needs no other file, with a map that shows each failure.
pub fn evaluation_page(loaded: &Loaded, plan: &Plan, found: &Evaluation) -> Result<String, Error> {
    if found.capacities.len() < loaded.instance.arcs.len() || found.cases.is_empty() {
        return Err(Error::refused("the evaluation is of another instance"));
    }
    let account = account(loaded, plan, found);
    let page = json!({
        "about": about(loaded, plan),
        "chooser": chooser(loaded, plan, found, &account),
        "account": account,
        "notes": found.notes,
    });
    render("evaluation.html", &page)
}

fn account<'a>(loaded: &'a Loaded, plan: &Plan, found: &'a Evaluation) -> Account<'a> {
    if plan.variant().is_igp() {
        simulated::account(loaded, found)
    } else {
        rerouted::account(loaded, found)
    }
}

impl Column {
    fn number(title: &'static str) -> Self {
        Self { title, is_number: true, is_roomy: false }
    }

    fn text(title: &'static str) -> Self {
        Self { is_number: false, ..Self::number(title) }
    }

    fn roomy(self) -> Self {
        Self { is_roomy: true, ..self }
    }
}

fn failure_name(instance: &Instance, case: &Case) -> String {
    let name = |id: &String| name_of(instance, id);
    match &case.failed {
        None => "No failure".to_owned(),
        Some(Failure::Link([a, b])) => format!("link {} – {}", name(a), name(b)),
        Some(Failure::Cache(router)) => format!("cache {}", name(router)),
        Some(Failure::Risk(risk)) => format!("risk {}", printable(risk)),
        Some(Failure::Router(router)) => format!("router {}", name(router)),
    }
}

fn losers(case: &Case) -> String {
    let loser = |loss: &Loss| format!("{} ({})", printable(&loss.consumer), amount(loss.rate));
    listed(&case.losses.iter().map(loser).collect::<Vec<_>>(), MOST_LOSERS)
}
