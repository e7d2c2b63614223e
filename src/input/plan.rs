//! Reads a plan file.

use std::path::Path;

use icnplan_icn::Plan;

use super::error::{Error, Findings};
use super::json::{self, Document, Members, Value};
use crate::text::{nearest, quoted};

/// The keys that a plan or a route may leave out, where a misspelling would pass for absence.
const OPTIONAL_IN_PLAN: &[&str] = &[
    "total_cost",
    "traffic_cost",
    "migration_cost",
    "storage_cost",
    "upgrade_cost",
    "lower_bound",
    "migrated",
    "caches",
    "upgrades",
    "routes",
    "steering",
    "modules",
    "appliances",
    "survive",
    "storage",
    "years",
    "horizon",
];
const OPTIONAL_IN_ROUTE: &[&str] = &["relays"];
/// Keys of a plan that are close to an optional one.
const LOOKALIKES: &[&str] = &["routing", "caching", "contents", "model", "year"];

/// Reads a plan file. It is not audited, and keys that only inform the reader are passed over.
pub fn read_plan(path: impl AsRef<Path>) -> Result<Plan, Error> {
    let mut found = Findings::new(path.as_ref());
    parse(&found.read()?, found)
}

/// The same for text in memory. Messages call it `name`.
pub fn plan_from_text(name: &str, text: &str) -> Result<Plan, Error> {
    parse(text, Findings::new(Path::new(name)))
}

fn parse(text: &str, mut found: Findings) -> Result<Plan, Error> {
    let document = Document::parse(text, &mut found)?;
    let members = document.root().members().unwrap_or_default();
    if json::member(&members, "arcs").is_some() && json::member(&members, "status").is_none() {
        return Err(found.stop(None, "this is an instance, where a plan was expected"));
    }
    json::check_version(&members, Plan::VERSION, &mut found)?;
    refuse_misspellings(&members, OPTIONAL_IN_PLAN, &mut found);
    for route in json::member(&members, "routes").and_then(Value::items).unwrap_or_default() {
        refuse_misspellings(&route.members().unwrap_or_default(), OPTIONAL_IN_ROUTE, &mut found);
    }
    let mut plan: Plan = serde_json::from_str(document.text())
        .map_err(|error| found.stop(error.line(), in_plain_words(&error)))?;
    plan.upgrade_cost = plan.upgrade_cost.or(plan.total_cost.map(|_| 0.0));
    found.finish().map(|_| plan)
}

/// The parser's message, without Rust's names for numbers.
fn in_plain_words(error: &serde_json::Error) -> String {
    let message = json::without_line(error).replace("expected f64", "expected a number");
    message
        .replace("expected u32", "expected a whole number")
        .replace("expected u64", "expected a whole number")
}

fn refuse_misspellings(members: &Members<'_>, optional: &[&str], found: &mut Findings) {
    let mut absent = optional.to_vec();
    absent.retain(|&known| members.iter().all(|(key, _)| key != known));
    let is_known = |key: &str| optional.contains(&key) || LOOKALIKES.contains(&key);
    for (key, value) in members.iter().filter(|(key, _)| !is_known(key)) {
        if let Some(meant) = nearest(key, absent.iter().copied()) {
            let message = format_args!("unknown key {}; did you mean \"{meant}\"?", quoted(key));
            found.add(value.line(), message);
        }
    }
}
