//! SCIP: perhaps a status, then the objective and the columns that are not zero.

use std::io;

use super::listing::{Listing, Reader, Values, cut_short, lines};
use super::{Claim, Dialect, Start};
use crate::file::ReadError;
use crate::file::output::Output;

const STATUS: &str = "solution status:";
const OBJECTIVE: &str = "objective value:";
const NO_SOLUTION: &str = "no solution available";

pub(super) fn reader(first_line: &str) -> Option<Reader> {
    [STATUS, OBJECTIVE, NO_SOLUTION]
        .iter()
        .any(|start| first_line.starts_with(start))
        .then_some(read)
}

fn read(text: &str) -> Result<Listing<'_>, ReadError> {
    let mut lines = lines(text).peekable();
    let status = lines.next_if(|line| line.text.starts_with(STATUS));
    let status = status.map_or("", |line| line.text[STATUS.len()..].trim());
    let headline = lines.next().ok_or_else(|| cut_short("the objective value"))?;
    let claim = match status {
        "infeasible" => Claim::Infeasible,
        "unbounded" => Claim::Unbounded,
        "infeasible or unbounded" => Claim::InfeasibleOrUnbounded,
        _ if headline.text == NO_SOLUTION => Claim::Unknown,
        "optimal solution found" | "gap limit reached" => Claim::Optimal,
        _ => Claim::Feasible,
    };
    let mut listing = Listing::new(Dialect::Scip, claim);
    if listing.has_point() {
        let objective = headline.number_after(OBJECTIVE)?;
        listing.objective = Some(objective.ok_or_else(|| headline.expected("the objective"))?);
        let entries = lines.map(|line| match line.words()[..] {
            [name, value] => line.entry(name, value),
            [name, value, cost] if cost.ends_with(')') => line.entry(name, value),
            _ => Err(line.expected("a name and a value")),
        });
        listing.values = Values::Nonzero(entries.collect::<Result<_, _>>()?);
    }
    Ok(listing)
}

pub(super) fn write_start(start: &Start<'_>, out: &mut Output<'_>) -> io::Result<()> {
    out.put(OBJECTIVE).put(" ").number(start.objective()).end_line()?;
    start.write_values(out)
}
