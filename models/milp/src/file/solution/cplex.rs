//! CPLEX: XML with one solution, or a pool of them with the incumbent first.

use std::io;

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use super::listing::{Entry, Line, Listing, Reader, Values, cut_short};
use super::{Claim, Dialect, Start};
use crate::file::ReadError;
use crate::file::output::Output;

pub(super) fn reader(first_line: &str) -> Option<Reader> {
    first_line.starts_with('<').then_some(read)
}

fn read(text: &str) -> Result<Listing<'_>, ReadError> {
    if !text.contains("<CPLEXSolution") {
        return Err(ReadError::whole(
            "this XML is no solution from CPLEX: it has no <CPLEXSolution>",
        ));
    }
    let mut listing = Listing::new(Dialect::Cplex, Claim::Feasible);
    let mut entries = Vec::new();
    let mut xml = quick_xml::Reader::from_str(text);
    let mut line = Line { number: 1, text: "" };
    loop {
        let start = xml.buffer_position() as usize;
        let event = xml.read_event().map_err(|error| damaged(line, error))?;
        match event {
            Event::Start(tag) | Event::Empty(tag) => match tag.name().as_ref() {
                "header" => read_header(&tag, line, &mut listing)?,
                "variable" => entries.push(read_variable(&tag, line)?),
                _ => {}
            },
            Event::End(tag) if tag.name().as_ref() == "CPLEXSolution" => break,
            Event::Eof => return Err(cut_short("</CPLEXSolution>")),
            _ => {}
        }
        let passed = text.as_bytes().get(start..xml.buffer_position() as usize).unwrap_or_default();
        line.number += memchr::memchr_iter(b'\n', passed).count();
    }
    // CPLEX leaves out zeros at some of its write levels.
    listing.values = Values::Nonzero(entries);
    Ok(listing)
}

fn read_header(
    tag: &BytesStart<'_>,
    line: Line<'_>,
    listing: &mut Listing<'_>,
) -> Result<(), ReadError> {
    let number = |key| attribute(tag, key, line)?.map(|text| line.parse::<f64>(&text)).transpose();
    listing.objective = number("objectiveValue")?;
    listing.claim = match number("solutionStatusValue")? {
        Some(1.0 | 101.0 | 102.0) => Claim::Optimal,
        Some(3.0 | 103.0) => Claim::Infeasible,
        Some(2.0 | 118.0) => Claim::Unbounded,
        Some(4.0 | 119.0) => Claim::InfeasibleOrUnbounded,
        _ if number("primalFeasible")? == Some(0.0) => Claim::Unknown,
        _ => Claim::Feasible,
    };
    Ok(())
}

fn read_variable(tag: &BytesStart<'_>, line: Line<'_>) -> Result<Entry<'static>, ReadError> {
    match (attribute(tag, "name", line)?, attribute(tag, "value", line)?) {
        (Some(name), Some(value)) => {
            Ok(Entry { line: Some(line.number), name: name.into(), value: line.parse(&value)? })
        }
        _ => Err(ReadError::at(line.number, "a <variable> lacks its name or its value")),
    }
}

fn attribute(tag: &BytesStart<'_>, key: &str, line: Line<'_>) -> Result<Option<String>, ReadError> {
    let found = tag.try_get_attribute(key).map_err(|error| damaged(line, error))?;
    let value =
        found.map(|found| found.normalized_value(XmlVersion::Implicit1_0).map(String::from));
    value.transpose().map_err(|error| damaged(line, error))
}

fn damaged(line: Line<'_>, error: impl std::error::Error) -> ReadError {
    let cause = error.to_string().replace(char::is_control, " ");
    ReadError::at(line.number, format_args!("the XML is damaged or cut short: {cause}"))
}

/// Portable names hold nothing that XML would need escaped.
pub(super) fn write_start(start: &Start<'_>, out: &mut Output<'_>) -> io::Result<()> {
    out.line(r#"<?xml version="1.0" encoding="UTF-8" standalone="yes"?>"#)?;
    out.line(r#"<CPLEXSolution version="1.2">"#)?;
    out.put(r#" <header solutionName="start" objectiveValue=""#).number(start.objective());
    out.line("\"/>\n <variables>")?;
    for (index, (column, value)) in start.values().enumerate() {
        out.put(r#"  <variable name=""#).column(start.portable, column);
        out.put(r#"" index=""#).count(index).put(r#"" value=""#).number(value).line(r#""/>"#)?;
    }
    out.line(" </variables>\n</CPLEXSolution>")
}
