//! Logs with a JSON object on each line, as Cloudflare and nginx write them.

use std::borrow::Cow;
use std::fmt;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::columns::{Layout, LogColumns};
use super::entry::{Entry, Flaw, Kind};

const EXPECTED: &str = "a JSON object";
/// How far a name with dots reaches into objects within objects.
const DEPTH: usize = 4;

#[derive(Default)]
pub(super) struct JsonLines {
    /// The last line's keys, which the next one nearly always has too, and their layout.
    known: Option<(Vec<String>, Result<Layout, String>)>,
}

#[derive(Deserialize)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

type Members<'a> = Vec<(Cow<'a, str>, &'a RawValue)>;

struct Object;

impl<'de> Visitor<'de> for Object {
    type Value = Members<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(EXPECTED)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut members = Vec::with_capacity(32);
        while let Some((Text(key), value)) = map.next_entry()? {
            members.push((key, value));
        }
        Ok(members)
    }
}

/// With those of the objects within it, down to this depth, under names such as `request.uri`.
fn members(text: &[u8], depth: usize) -> Option<Members<'_>> {
    let mut reader = serde_json::Deserializer::from_slice(text);
    let mut all = reader.deserialize_map(Object).ok()?;
    reader.end().ok()?;
    for at in 0..if depth > 0 { all.len() } else { 0 } {
        for (key, value) in members(all[at].1.get().as_bytes(), depth - 1).unwrap_or_default() {
            all.push((format!("{}.{key}", all[at].0).into(), value));
        }
    }
    Some(all)
}

impl JsonLines {
    pub(super) fn read(
        &mut self,
        line: &[u8],
        given: &LogColumns,
        needs_site: bool,
        entry: &mut Entry,
    ) -> Result<Kind, Flaw> {
        let members =
            members(line, if given.has_dots() { DEPTH } else { 0 }).ok_or(Flaw::Shape(EXPECTED))?;
        let keys = members.iter().map(|(key, _)| &**key);
        self.known.take_if(|(known, _)| !keys.clone().eq(known.iter()));
        let (_, layout) = self.known.get_or_insert_with(|| {
            let keys: Vec<_> = keys.map(str::to_owned).collect();
            let layout = Layout::new(&keys, given, needs_site);
            (keys, layout)
        });
        let layout = layout.as_ref().map_err(|message| Flaw::Other(message.clone()))?;
        let texts: Vec<_> = members.iter().map(|_| std::cell::OnceCell::new()).collect();
        layout.read(
            |at| texts[at].get_or_init(|| text(members[at].1)).trim().as_bytes(),
            &[],
            entry,
        )
    }
}

fn text(value: &RawValue) -> Cow<'_, str> {
    match value.get() {
        "null" => "".into(),
        raw if raw.starts_with('"') => {
            serde_json::from_str(raw).map_or(raw.into(), |Text(text)| text)
        }
        raw => raw.into(),
    }
}
