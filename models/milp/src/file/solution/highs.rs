//! HiGHS: its raw style, dense or sparse, and its pretty one. Its two other styles are GLPK's.

use std::io;

use super::listing::{Entry, Line, Listing, Reader, Values, cut_short, lines};
use super::{Claim, Dialect, Start};
use crate::file::ReadError;
use crate::file::output::Output;

pub(super) fn reader(first_line: &str) -> Option<Reader> {
    match first_line {
        "Model status" => Some(read_raw),
        "Columns" => Some(read_pretty),
        _ => None,
    }
}

fn claim(status: &str, has_point: bool) -> Claim {
    match status.trim() {
        "Infeasible" => Claim::Infeasible,
        "Unbounded" => Claim::Unbounded,
        "Primal infeasible or unbounded" => Claim::InfeasibleOrUnbounded,
        _ if !has_point => Claim::Unknown,
        "Optimal" => Claim::Optimal,
        _ => Claim::Feasible,
    }
}

fn read_raw(text: &str) -> Result<Listing<'_>, ReadError> {
    let mut lines = lines(text).skip(1);
    let mut next = |missing| lines.next().ok_or_else(|| cut_short(missing));
    let status = next("the model's status")?;
    next("the primal solution")?;
    let has_point = next("the primal solution")?.text == "Feasible";
    let mut listing = Listing::new(Dialect::Highs, claim(status.text, has_point));
    if !listing.has_point() {
        return Ok(listing);
    }
    // A negative count marks the sparse style, which lists no rows.
    let count: isize = loop {
        let line = next("the columns")?;
        match line.words()[..] {
            ["Objective", value] => listing.objective = Some(line.parse(value)?),
            ["Objective_bound", value] => listing.bound = Some(line.parse(value)?),
            ["#", "Columns", count, ..] => break line.parse(count)?,
            _ => {}
        }
    };
    let entries = (0..count.unsigned_abs()).map(|_| raw_entry(next("its last column")?));
    let entries = entries.collect::<Result<_, _>>()?;
    if count <= 0 {
        listing.values = Values::Nonzero(entries);
        return Ok(listing);
    }
    listing.values = Values::All(entries);
    let header = next("the rows")?;
    let ["#", "Rows", rows] = header.words()[..] else { return Err(header.expected("`# Rows`")) };
    for _ in 0..header.parse::<usize>(rows)? {
        next("its last row")?;
    }
    Ok(listing)
}

fn raw_entry(line: Line<'_>) -> Result<Entry<'_>, ReadError> {
    match line.words()[..] {
        [name, value] | [name, value, _] => line.entry(name, value),
        _ => Err(line.expected("a name and a value")),
    }
}

fn read_pretty(text: &str) -> Result<Listing<'_>, ReadError> {
    let status = lines(text).find_map(|line| line.text.strip_prefix("Model status:"));
    let status = status.ok_or_else(|| cut_short("the model's status"))?;
    let columns = lines(text).skip(2).take_while(|line| line.text != "Rows");
    let entries: Option<Vec<_>> = columns.map(pretty_entry).collect();
    let mut listing = Listing::new(Dialect::Highs, claim(status, entries.is_some()));
    listing.digits = 6;
    listing.values = Values::All(entries.unwrap_or_default());
    for line in lines(text) {
        listing.objective = line.number_after("Objective value:")?.or(listing.objective);
        listing.bound = line.number_after("Objective bound:")?.or(listing.bound);
    }
    Ok(listing)
}

/// The value is the number after the index and the bounds, and is blank if there is no point.
fn pretty_entry(line: Line<'_>) -> Option<Entry<'_>> {
    let words = line.words();
    let (&name, fields) = words.split_last()?;
    let value = fields.iter().filter_map(|field| field.parse().ok()).nth(3)?;
    Some(Entry { line: Some(line.number), name: name.into(), value })
}

pub(super) fn write_start(start: &Start<'_>, out: &mut Output<'_>) -> io::Result<()> {
    out.line("Model status\nUnknown\n\n# Primal solution values\nFeasible")?;
    out.put("Objective ").number(start.objective()).end_line()?;
    out.put("# Columns ").count(start.portable.column_count()).end_line()?;
    start.write_values(out)?;
    out.put("# Rows ").count(start.row_count()).end_line()?;
    start.activities().try_for_each(|(row, activity)| {
        out.row(start.portable, row.origin).put(" ").number(activity).end_line()
    })
}
