//! CBC: a status line, then a numbered line per column, which rows may come before.

use std::io;

use super::listing::{Listing, Reader, Values, lines};
use super::{Claim, Dialect, Start};
use crate::file::ReadError;
use crate::file::output::Output;

const OBJECTIVE: &str = " - objective value";

pub(super) fn reader(first_line: &str) -> Option<Reader> {
    first_line.contains(OBJECTIVE).then_some(read)
}

fn claim(status: &str) -> Claim {
    match status {
        "Infeasible" | "Integer infeasible" => Claim::Infeasible,
        "Unbounded" => Claim::Unbounded,
        // What follows then is the relaxation's point.
        _ if status.contains("no integer solution") => Claim::Unknown,
        _ if status.starts_with("Optimal") => Claim::Optimal,
        // CBC says the latter of a point that it was given, or that it has not finished with.
        _ if status.starts_with("Stopped") || status == "Status unknown" => Claim::Feasible,
        _ => Claim::Unknown,
    }
}

fn read(text: &str) -> Result<Listing<'_>, ReadError> {
    let mut listing = Listing::new(Dialect::Cbc, Claim::Unknown);
    listing.digits = 8;
    let mut lines = lines(text);
    if let Some(line) = lines.next()
        && let Some((status, objective)) = line.text.split_once(OBJECTIVE)
    {
        (listing.claim, listing.objective) = (claim(status), Some(line.parse(objective)?));
    }
    let mut entries = Vec::new();
    let mut last_index = None;
    for line in lines {
        // Stars flag a value that breaks its bounds.
        let words: Vec<_> = line.text.trim_start_matches('*').split_whitespace().collect();
        let [index, name, value, _] = words[..] else {
            return Err(line.expected("an index, a name and two numbers"));
        };
        // When the numbering starts again, what came before was the rows.
        let index = Some(line.parse::<usize>(index)?);
        if std::mem::replace(&mut last_index, index) >= index {
            entries.clear();
        }
        entries.push(line.entry(name, value)?);
    }
    listing.values = Values::Nonzero(entries);
    Ok(listing)
}

pub(super) fn write_start(start: &Start<'_>, out: &mut Output<'_>) -> io::Result<()> {
    out.put("Stopped on iterations")
        .put(OBJECTIVE)
        .put(" ")
        .number(start.objective())
        .end_line()?;
    start.values().enumerate().try_for_each(|(index, (column, value))| {
        out.count(index).put(" ").column(start.portable, column).put(" ").number(value).line(" 0")
    })
}
