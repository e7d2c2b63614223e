//! GLPK: the numbered records of `glpsol --write`, and the report of `glpsol --output`.

use std::io;

use super::listing::{Entry, Line, Listing, Reader, Values, cut_short, lines};
use super::{Claim, Dialect, Start};
use crate::file::ReadError;
use crate::file::output::Output;

pub(super) fn reader(first_line: &str) -> Option<Reader> {
    let opens_with = |starts: &[&str]| starts.iter().any(|start| first_line.starts_with(start));
    if opens_with(&["c Problem:", "s mip ", "s bas ", "s ipt "]) {
        Some(read_records)
    } else {
        opens_with(&["Problem:"]).then_some(read_report)
    }
}

fn read_records(text: &str) -> Result<Listing<'_>, ReadError> {
    let mut records = lines(text).filter(|line| !line.text.starts_with('c'));
    let summary = records.next().ok_or_else(|| cut_short("its `s` line"))?;
    let ["s", kind, _, _, ref status @ .., objective] = summary.words()[..] else {
        return Err(summary.expected("the `s` line"));
    };
    let claim = match status {
        ["o"] | ["f", "f"] => Claim::Optimal,
        ["n", ..] => Claim::Infeasible,
        ["f", "n"] => Claim::Unbounded,
        [_, "n"] => Claim::InfeasibleOrUnbounded,
        ["f", ..] => Claim::Feasible,
        _ => Claim::Unknown,
    };
    let mut listing = Listing::new(Dialect::Glpk, claim);
    if !listing.has_point() {
        return Ok(listing);
    }
    listing.objective = Some(summary.parse(objective)?);
    let (mut values, mut duals) = (Vec::new(), Vec::new());
    loop {
        let line = records.next().ok_or_else(|| cut_short("`e o f`"))?;
        match (kind, &line.words()[..]) {
            (_, ["e", "o", "f"]) => break,
            ("mip", ["i", _, _]) => {}
            ("bas", ["i", _, _, _, dual]) | ("ipt", ["i", _, _, dual]) => {
                duals.push(line.parse(dual)?);
            }
            ("mip", ["j", index, value])
            | ("bas", ["j", index, _, value, _])
            | ("ipt", ["j", index, value, _])
                if index.parse() == Ok(values.len() + 1) =>
            {
                values.push(line.parse(value)?);
            }
            _ => return Err(line.expected("a row or the next column")),
        }
    }
    listing.values = Values::InOrder(values);
    listing.row_duals = (kind != "mip").then_some(duals);
    Ok(listing)
}

fn read_report(text: &str) -> Result<Listing<'_>, ReadError> {
    let headed = |heading: &str| {
        let line = lines(text).find(|line| line.text.starts_with(heading));
        line.ok_or_else(|| cut_short(&format!("`{heading}`")))
    };
    let claim = match headed("Status:")?.words()[1..] {
        ["OPTIMAL"] | ["INTEGER", "OPTIMAL"] => Claim::Optimal,
        ["FEASIBLE"] | ["INTEGER", "NON-OPTIMAL"] => Claim::Feasible,
        ["INFEASIBLE", "(FINAL)"] | ["INTEGER", "EMPTY"] => Claim::Infeasible,
        ["UNBOUNDED"] => Claim::Unbounded,
        _ => Claim::Unknown,
    };
    let mut listing = Listing::new(Dialect::Glpk, claim);
    if listing.has_point() {
        headed("End of output")?;
        let line = headed("Objective:")?;
        let [.., objective, _] = line.words()[..] else { return Err(line.expected("a value")) };
        listing.objective = Some(line.parse(objective)?);
        listing.digits = 6;
        listing.values = Values::All(reported_columns(text)?);
    }
    Ok(listing)
}

fn reported_columns(text: &str) -> Result<Vec<Entry<'_>>, ReadError> {
    let is_heading = |line: &Line<'_>| line.text.starts_with("No.") && line.text.contains("Column");
    let mut table = lines(text).skip_while(|line| !is_heading(line)).skip(2);
    let mut entries = Vec::new();
    while let Some(line) = table.next().filter(|line| line.text.starts_with(char::is_numeric)) {
        let words = line.words();
        let (name, fields) = match words[..] {
            // A long name has a line to itself.
            [_, name] => (name, table.next().map(Line::words).unwrap_or_default()),
            [_, name, ref fields @ ..] => (name, fields.to_vec()),
            _ => return Err(line.expected("a column")),
        };
        // The value may follow a basis status, or a star for an integer.
        let value = fields.iter().take(2).find(|field| field.parse::<f64>().is_ok());
        entries.push(line.entry(name, value.ok_or_else(|| line.expected("a column's value"))?)?);
    }
    Ok(entries)
}

pub(super) fn write_start(start: &Start<'_>, out: &mut Output<'_>) -> io::Result<()> {
    out.put("s mip ").count(start.row_count()).put(" ").count(start.portable.column_count());
    out.put(" f ").number(start.objective()).end_line()?;
    for (index, (_, activity)) in start.activities().enumerate() {
        out.put("i ").count(index + 1).put(" ").number(activity).end_line()?;
    }
    for (index, (_, value)) in start.values().enumerate() {
        out.put("j ").count(index + 1).put(" ").number(value).end_line()?;
    }
    out.line("e o f")
}
