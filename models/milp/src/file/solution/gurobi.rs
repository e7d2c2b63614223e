//! Gurobi: a list of names and values, or JSON.

use std::io;

use serde_json::Value;

use super::listing::{Entry, Listing, Reader, Values, lines};
use super::{Claim, Dialect, Start};
use crate::file::ReadError;
use crate::file::names::GUROBI_SLACK;
use crate::file::output::Output;

pub(super) fn reader(first_line: &str) -> Option<Reader> {
    let words: Vec<_> = first_line.split_whitespace().take(3).collect();
    match words[..] {
        _ if first_line.starts_with('{') => Some(read_json),
        _ if first_line.starts_with('#') => Some(read_list),
        [_, value] if value.parse::<f64>().is_ok() => Some(read_list),
        _ => None,
    }
}

fn read_list(text: &str) -> Result<Listing<'_>, ReadError> {
    let mut listing = Listing::new(Dialect::Gurobi, Claim::Feasible);
    let mut entries = Vec::new();
    for line in lines(text) {
        match line.words()[..] {
            ["#", "Objective", "value", "=", value] => listing.objective = Some(line.parse(value)?),
            _ if line.text.starts_with('#') => {}
            [name, _] if name.starts_with(GUROBI_SLACK) => {}
            [name, value] => entries.push(line.entry(name, value)?),
            _ => return Err(line.expected("a name and a value")),
        }
    }
    listing.values = Values::All(entries);
    Ok(listing)
}

fn read_json(text: &str) -> Result<Listing<'_>, ReadError> {
    let document: Value = serde_json::from_str(text).map_err(|error| {
        ReadError::whole(format_args!("the JSON is damaged or cut short: {error}"))
    })?;
    let info = &document["SolutionInfo"];
    let status = number(&info["Status"]).ok_or_else(|| {
        ReadError::whole("this JSON is no solution from Gurobi: it has no `SolutionInfo.Status`")
    })?;
    let objective = number(&info["ObjVal"]);
    let claim = match status {
        2.0 => Claim::Optimal,
        3.0 => Claim::Infeasible,
        4.0 => Claim::InfeasibleOrUnbounded,
        5.0 => Claim::Unbounded,
        _ if objective.is_some() && number(&info["SolCount"]) != Some(0.0) => Claim::Feasible,
        _ => Claim::Unknown,
    };
    let mut listing = Listing::new(Dialect::Gurobi, claim);
    (listing.objective, listing.bound) = (objective, number(&info["ObjBound"]));
    if listing.has_point() {
        let entries = document["Vars"].as_array().into_iter().flatten().map(|column| {
            let name = column["VarName"].as_str()?.to_owned().into();
            Some(Entry { line: None, name, value: number(&column["X"])? })
        });
        let lacking = || ReadError::whole("an entry of `Vars` lacks its `VarName` or its `X`");
        let mut entries = entries.collect::<Option<Vec<_>>>().ok_or_else(lacking)?;
        entries.retain(|entry| !entry.name.starts_with(GUROBI_SLACK));
        listing.values = Values::Nonzero(entries);
    }
    Ok(listing)
}

/// Some versions of Gurobi write numbers as strings.
fn number(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| value.as_str()?.parse().ok())
}

pub(super) fn write_start(start: &Start<'_>, out: &mut Output<'_>) -> io::Result<()> {
    out.put("# MIP start\n# Objective value = ").number(start.objective()).end_line()?;
    start.write_values(out)
}
