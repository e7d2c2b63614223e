//! Logs with a JSON object on each line. A key within a key is named as `request.uri`.
//!
//! Keys come and go from line to line, as headers do. So each is looked up in a tree of those seen
//! so far, only the ones with a role are kept, and each set of those gets its layout once.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::de::{IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::Value;
use serde_json::value::RawValue;

use super::{Cells, Place};
use crate::input::logs::entry::{Entry, Kind};
use crate::input::logs::flaw::Flaw;
use crate::input::logs::layout::{Layout, Wanted};
use crate::input::logs::roles::{Role, may_hold_roles, plain, roles};
use crate::input::logs::values::mend_encoding;

const EXPECTED: &str = "a JSON object";
/// How far a name reaches into objects within objects.
const DEPTH: usize = 4;
/// With more keys or layouts than this, all are forgotten and learnt anew.
const REMEMBERED: usize = 10_000;

#[derive(Clone)]
pub(in crate::input::logs) struct JsonLines<'a> {
    fields: Fields<'a>,
    /// By the keys that a line has.
    layouts: FxHashMap<Vec<usize>, Meaning>,
}

/// What lines with certain keys are.
#[derive(Clone)]
enum Meaning {
    Request(Box<Layout>),
    /// Google leaves out a size of 0, which is an error only if the request counts.
    RequestWithoutBytes(Box<Layout>, Arc<str>),
    Incomplete(Arc<str>),
    OtherMessage,
}

/// The keys so far, and the last line's fields.
#[derive(Clone)]
struct Fields<'a> {
    wanted: Wanted<'a>,
    /// The first is the line's own object.
    keys: Vec<Key>,
    /// The key of each cell.
    present: Vec<usize>,
    cells: Cells,
}

#[derive(Clone, Default)]
struct Key {
    name: String,
    depth: usize,
    has_role: bool,
    /// Caddy logs each header as a list.
    may_be_list: bool,
    may_hold_roles: bool,
    inner: FxHashMap<Box<str>, usize>,
}

impl<'a> JsonLines<'a> {
    pub(in crate::input::logs) fn new(wanted: Wanted<'a>) -> Self {
        let keys = vec![Key::default()];
        let fields = Fields { wanted, keys, present: Vec::new(), cells: Cells::default() };
        Self { fields, layouts: FxHashMap::default() }
    }

    /// What a line lacks to be a request, unless it is no JSON object.
    pub(in crate::input::logs) fn complaint(line: &[u8], wanted: Wanted<'_>) -> Option<String> {
        let names = all_names(line);
        (!names.is_empty()).then(|| Layout::new(&names, wanted).complaint(&names))
    }

    pub(in crate::input::logs) fn read(
        &mut self,
        line: &[u8],
        entry: &mut Entry,
    ) -> Result<Kind, Flaw> {
        if self.fields.keys.len().max(self.layouts.len()) > REMEMBERED {
            *self = Self::new(self.fields.wanted);
        }
        let text = match str::from_utf8(line) {
            Ok(text) => Cow::Borrowed(text),
            Err(_) => {
                let mut mended = line.to_vec();
                mend_encoding(&mut mended);
                String::from_utf8(mended).unwrap_or_default().into()
            }
        };
        let (fields, line) = (&mut self.fields, text.as_bytes());
        fields.present.clear();
        fields.cells.clear();
        fields.split(&text, &text, 0).map_err(|_| Flaw::Shape(EXPECTED))?;
        let meaning = match self.layouts.get(&fields.present) {
            Some(known) => known,
            None => self.layouts.entry(fields.present.clone()).or_insert(fields.meaning(line)),
        };
        let row = fields.cells.of(line);
        match meaning {
            Meaning::Request(layout) => entry.read(layout, row),
            Meaning::RequestWithoutBytes(layout, complaint) => match entry.read(layout, row)? {
                Kind::Delivery => Err(Flaw::Names(complaint.clone())),
                kind => Ok(kind),
            },
            Meaning::Incomplete(complaint) => Err(Flaw::Names(complaint.clone())),
            Meaning::OtherMessage => Ok(Kind::OtherMessage),
        }
    }
}

impl Fields<'_> {
    /// Adds the fields of an object, which is a slice of the line and the value of a key.
    fn split(&mut self, line: &str, object: &str, key: usize) -> serde_json::Result<()> {
        let mut reader = serde_json::Deserializer::from_str(object);
        reader.deserialize_map(Members { fields: self, line, outer: key })?;
        reader.end()
    }

    #[inline]
    fn key(&mut self, outer: usize, name: &str) -> usize {
        self.keys[outer].inner.get(name).copied().unwrap_or_else(|| self.add_key(outer, name))
    }

    fn add_key(&mut self, outer: usize, own_name: &str) -> usize {
        let (number, depth) = (self.keys.len(), self.keys[outer].depth + 1);
        let name = match outer {
            0 => own_name.to_owned(),
            _ => format!("{}.{own_name}", self.keys[outer].name),
        };
        let (plain_name, mut given) = (plain(&name), self.wanted.columns.iter());
        let is_this = |names: &[String]| names.iter().any(|it| plain(it) == plain_name);
        let given_role = given.find(|(_, names)| is_this(names)).map(|(role, _)| role);
        let role = given_role.or(roles(&name).first().map(|&(role, _)| role));
        let holds_given = self.wanted.columns.names().any(|it| plain(it).starts_with(&plain_name));
        self.keys[outer].inner.insert(own_name.into(), number);
        self.keys.push(Key {
            has_role: role.is_some(),
            may_be_list: role == Some(Role::Range),
            may_hold_roles: depth <= DEPTH && (holds_given || may_hold_roles(&name)),
            name,
            depth,
            inner: FxHashMap::default(),
        });
        number
    }

    /// An object or a list is never a field's value: it may hold anything, addresses too.
    fn add_value(&mut self, line: &str, key: usize, raw: &str) -> serde_json::Result<()> {
        let Key { has_role, may_be_list, may_hold_roles, .. } = self.keys[key];
        let start = raw.as_ptr().addr() - line.as_ptr().addr();
        let place = match raw.as_bytes() {
            [b'{', ..] if may_hold_roles => return self.split(line, raw, key),
            [b'{', ..] => return Ok(()),
            [b'[', ..] if !may_be_list => return Ok(()),
            _ if !has_role => return Ok(()),
            b"null" => Place::Line(0..0),
            [b'"', inside @ .., b'"'] if inside.contains(&b'\\') => {
                self.cells.keep(serde_json::from_str::<String>(raw)?.as_bytes())
            }
            [b'"', ..] => Place::Line(start + 1..start + raw.len() - 1),
            _ => Place::Line(start..start + raw.len()),
        };
        self.cells.places.push(place);
        self.present.push(key);
        Ok(())
    }

    fn meaning(&self, line: &[u8]) -> Meaning {
        let names: Vec<_> = self.present.iter().map(|&key| &self.keys[key].name).collect();
        let layout = Box::new(Layout::new(&names, self.wanted));
        if layout.is_complete() {
            return Meaning::Request(layout);
        }
        let (missing, complaint) = (layout.missing(), layout.complaint(&all_names(line)).into());
        let has_outcome = !layout[Role::Status].is_empty() && !layout[Role::Method].is_empty();
        match missing[..] {
            ["bytes"] if has_outcome => Meaning::RequestWithoutBytes(layout, complaint),
            _ if missing.contains(&"bytes") && !has_outcome => Meaning::OtherMessage,
            _ => Meaning::Incomplete(complaint),
        }
    }
}

#[derive(Deserialize)]
struct Name<'a>(#[serde(borrow)] Cow<'a, str>);

struct Members<'a, 'w> {
    fields: &'a mut Fields<'w>,
    line: &'a str,
    outer: usize,
}

impl<'de> Visitor<'de> for Members<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(EXPECTED)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while let Some(Name(name)) = map.next_key()? {
            let key = self.fields.key(self.outer, &name);
            let Key { has_role, may_hold_roles, .. } = self.fields.keys[key];
            if has_role || may_hold_roles {
                let raw = map.next_value::<&RawValue>()?.get();
                self.fields.add_value(self.line, key, raw).map_err(serde::de::Error::custom)?;
            } else {
                map.next_value::<IgnoredAny>()?;
            }
        }
        Ok(())
    }
}

/// The names of all a line's plain values, for a message. The outermost come first.
fn all_names(line: &[u8]) -> Vec<String> {
    let Ok(Value::Object(members)) = serde_json::from_slice(line) else { return Vec::new() };
    let (mut names, mut due) = (Vec::new(), std::collections::VecDeque::from_iter(members));
    while let Some((name, value)) = due.pop_front() {
        match value {
            Value::Object(inner) => {
                due.extend(inner.into_iter().map(|(key, value)| (format!("{name}.{key}"), value)));
            }
            Value::Array(_) => {}
            _ => names.push(name),
        }
    }
    names
}
