//! Walks the XML of a workbook's part as it is unpacked.

use std::borrow::Cow;
use std::io::{self, BufReader};

use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::{Archive, damaged};

/// Names are without their prefixes.
pub(super) enum Step<'a> {
    Open(&'a str, Attributes<'a>),
    Text(&'a str),
    Close(&'a str),
}

#[derive(Clone, Copy)]
pub(super) struct Attributes<'a>(&'a BytesStart<'a>);

/// Hands each step through a part to `visit`.
pub(super) fn walk(
    archive: &mut Archive<'_>,
    part: &str,
    mut visit: impl FnMut(Step<'_>) -> io::Result<()>,
) -> io::Result<()> {
    let is_named = |&index: &usize| {
        let name = archive.name_for_index(index).and_then(Result::ok);
        name.is_some_and(|name| name.replace('\\', "/").eq_ignore_ascii_case(part))
    };
    let index = archive.index_for_name(part).or_else(|| (0..archive.len()).find(is_named));
    let index = index.ok_or_else(|| damaged(format_args!("it has no {part}")))?;
    let mut reader = Reader::from_reader(BufReader::new(archive.by_index(index).map_err(damaged)?));
    reader.config_mut().expand_empty_elements = true;
    let (mut buffer, mut depth) = (Vec::new(), 0_usize);
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(start) => {
                depth += 1;
                visit(Step::Open(start.local_name().as_ref(), Attributes(&start)))?;
            }
            Event::End(end) => {
                depth = depth.saturating_sub(1);
                visit(Step::Close(end.local_name().as_ref()))?;
            }
            Event::Text(text) => visit(Step::Text(&text))?,
            Event::CData(text) => visit(Step::Text(&text))?,
            Event::GeneralRef(entity) => {
                let character = entity.resolve_char_ref().map_err(damaged)?.map(String::from);
                let text = character.as_deref().or(resolve_predefined_entity(&entity));
                visit(Step::Text(text.ok_or_else(|| damaged("it has an unknown entity"))?))?;
            }
            Event::Eof if depth > 0 => return Err(damaged(format_args!("{part} has no end"))),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

impl<'a> Attributes<'a> {
    /// The values of this name, under any prefix.
    pub(super) fn all(self, name: &str) -> io::Result<Vec<Cow<'a, str>>> {
        let mut values = Vec::new();
        // The check for repeated attributes can take quadratic time.
        for attribute in self.0.attributes().with_checks(false) {
            let attribute = attribute.map_err(damaged)?;
            if attribute.key.local_name().as_ref() == name {
                values.push(attribute.normalized_value(XmlVersion::Implicit1_0).map_err(damaged)?);
            }
        }
        Ok(values)
    }

    pub(super) fn get(self, name: &str) -> io::Result<Option<Cow<'a, str>>> {
        Ok(self.all(name)?.into_iter().next())
    }

    pub(super) fn is_true(self, name: &str) -> io::Result<bool> {
        Ok(matches!(self.get(name)?.as_deref(), Some("1" | "true")))
    }

    /// A whole number. One beyond any sheet is as good as the largest.
    pub(super) fn count(self, name: &str) -> io::Result<Option<u32>> {
        let Some(text) = self.get(name)? else { return Ok(None) };
        match text.trim().parse::<u128>() {
            Ok(count) => Ok(Some(u32::try_from(count).unwrap_or(u32::MAX))),
            _ => Err(damaged(format_args!("its {name} {text:.20} is no count"))),
        }
    }
}
