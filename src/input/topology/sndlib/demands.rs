//! The demands of an SNDlib file, each from its source to its target.

use super::{body, is_native, native_unit, words, xml_unit};
use crate::input::error::{Error, Findings};
use crate::input::limits;
use crate::input::quantity::{Measure, Unit};
use crate::input::topology::xml;
use crate::text::quoted;

pub(in crate::input) struct Demand {
    pub(in crate::input) line: usize,
    pub(in crate::input) ends: [String; 2],
    /// In Gbit/s.
    pub(in crate::input) rate: f64,
}

/// `None` if the text is not SNDlib's.
pub(in crate::input) fn read(
    text: &str,
    found: &mut Findings,
) -> Option<Result<Vec<Demand>, Error>> {
    if text.trim_start().starts_with('<') {
        return Some(from_xml(text, found));
    }
    is_native(text).then(|| from_native(text, found))
}

fn from_native(text: &str, found: &mut Findings) -> Result<Vec<Demand>, Error> {
    let (unit, mut demands) = (unit(native_unit(text), found)?, Vec::new());
    for (line, statement) in body(text, "DEMANDS", limits::DEMANDS, found)? {
        match words(statement)[..] {
            [_, "(", from, to, ")", _, rate, ..] => {
                demands.extend(demand(line, [from, to], rate, unit, found))
            }
            _ => found.add(line, "expected a demand, as in: D1 ( A B ) 1 195.00 UNLIMITED"),
        }
    }
    Ok(demands)
}

fn from_xml(text: &str, found: &mut Findings) -> Result<Vec<Demand>, Error> {
    let root = xml::parse(text, found)?;
    let unit = unit(xml_unit(&root), found)?;
    let listed =
        root.child("demands").ok_or_else(|| found.stop(root.line, "there are no <demands>"))?;
    let demands = listed.all("demand").filter_map(|it| {
        demand(it.line, it.ends(), it.value("demandValue").unwrap_or_default(), unit, found)
    });
    Ok(demands.collect())
}

fn unit(stated: Option<(usize, &str)>, found: &mut Findings) -> Result<Unit, Error> {
    let Some((line, text)) = stated.filter(|(_, text)| !text.is_empty()) else {
        return Ok(Unit::MBPS);
    };
    let advice = Measure::Rate.unit_examples();
    Unit::of_speeds(text)
        .ok_or_else(|| found.stop(line, format_args!("unknown unit {}; {advice}", quoted(text))))
}

fn demand(
    line: usize,
    ends: [&str; 2],
    rate: &str,
    unit: Unit,
    found: &mut Findings,
) -> Option<Demand> {
    let complain = |fault| found.add(line, format_args!("the demand {} {fault}", quoted(rate)));
    let rate = Measure::Rate.parse_in(unit, rate).map_err(complain).ok()?;
    Some(Demand { line, ends: ends.map(str::to_owned), rate })
}
