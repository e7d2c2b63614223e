//! Reads XML into a tree. Entities that a file defines are refused, never expanded.

use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::element::{Element, Tree};
use crate::input::error::{Error, Findings};
use crate::text::shortened;

/// The root element.
pub(super) fn parse<'a>(text: &'a str, found: &mut Findings) -> Result<Element<'a>, Error> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    let (mut tree, mut line, mut counted) = (Tree::default(), 1, 0);
    loop {
        let reached = (reader.buffer_position() as usize).min(text.len());
        line += text.as_bytes()[counted..reached].iter().filter(|&&byte| byte == b'\n').count();
        counted = reached;
        let added = match reader.read_event() {
            Ok(Event::Eof) => break,
            Ok(event) => add(&mut tree, event, line),
            Err(error) => Err(malformed(error)),
        };
        added.map_err(|message| found.stop(line, message))?;
    }
    let mut roots =
        tree.finish().map_err(|message| found.stop(line, message))?.children.into_iter();
    match (roots.next(), roots.next()) {
        (Some(root), None) => Ok(root),
        (_, Some(second)) => Err(found.stop(second.line, malformed("it has a second root"))),
        (None, _) => Err(found.stop(None, malformed("it has no element"))),
    }
}

fn add<'a>(tree: &mut Tree<'a>, event: Event<'a>, line: usize) -> Result<(), String> {
    match event {
        Event::Start(start) => open(tree, &start, line)?,
        Event::End(_) => drop(tree.close()),
        // Indentation is not worth keeping.
        Event::Text(text) if tree.current().text.is_empty() && text.trim().is_empty() => {}
        Event::Text(text) => tree.current().text += text.into_inner(),
        Event::CData(text) => tree.current().text += text.into_inner(),
        Event::GeneralRef(entity) => tree.current().text.to_mut().push_str(&resolved(&entity)?),
        Event::DocType(definitions) if definitions.contains("<!ENTITY") => {
            return Err("the file defines XML entities, which are not expanded".to_owned());
        }
        _ => {}
    }
    Ok(())
}

fn open(tree: &mut Tree<'_>, start: &BytesStart<'_>, line: usize) -> Result<(), String> {
    tree.open(start.local_name().as_ref().to_owned().into(), line)?;
    // The check for repeated attributes can take quadratic time, and the first one counts anyway.
    for attribute in start.attributes().with_checks(false) {
        let attribute = attribute.map_err(malformed)?;
        let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?;
        tree.leaf(attribute.key.0.to_owned().into(), value.into_owned().into(), line)?;
    }
    Ok(())
}

fn resolved(entity: &BytesRef<'_>) -> Result<String, String> {
    match (entity.resolve_char_ref().map_err(malformed)?, resolve_predefined_entity(entity)) {
        (Some(character), _) => Ok(character.into()),
        (None, Some(text)) => Ok(text.into()),
        (None, None) => Err(malformed(format_args!("the entity &{}; is unknown", &**entity))),
    }
}

fn malformed(reason: impl std::fmt::Display) -> String {
    format!("this is not valid XML: {}", shortened(&reason.to_string()))
}
