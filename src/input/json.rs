//! JSON values that know their lines. They are slices of the text, taken apart on demand, so that
//! a large file is never held as a tree.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::fmt::{self, Display};

use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::error::{Error, Findings};
use super::limits;
use crate::text::{hint, nearest, quoted, shortened};

/// JSON has no such numbers, but Python writes them.
const NOT_FINITE: [&str; 3] = ["NaN", "-Infinity", "Infinity"];

/// Whether the text is meant as a JSON object. Comments and code fences above one are not JSON,
/// but the parser is the best placed to say so.
pub(super) fn recognises(text: &str) -> bool {
    let is_preamble = |line: &str| ["//", "/*", "#", "```"].iter().any(|it| line.starts_with(it));
    let mut lines = text.lines().map(str::trim_start);
    lines.find(|line| !line.is_empty() && !is_preamble(line)).is_some_and(|it| it.starts_with('{'))
}

/// The text of a well-formed JSON file.
pub(super) struct Document<'a> {
    text: Cow<'a, str>,
    line_ends: OnceCell<Vec<usize>>,
}

#[derive(Clone, Copy)]
pub(super) struct Value<'a> {
    raw: &'a str,
    document: &'a Document<'a>,
}

/// An object's keys and values, in the file's order and with any repeats.
pub(super) type Members<'a> = Vec<(Cow<'a, str>, Value<'a>)>;

impl<'a> Document<'a> {
    pub(super) fn parse(text: &'a str, found: &mut Findings) -> Result<Self, Error> {
        let text = prepared(text).map_err(|(line, message)| found.stop(line, message))?;
        if let Err(error) = serde_json::from_str::<&RawValue>(&text) {
            let message = format_args!("this is not valid JSON: {}", without_line(&error));
            return Err(found.stop(error.line(), message));
        }
        Ok(Self { text, line_ends: OnceCell::new() })
    }

    pub(super) fn root(&'a self) -> Value<'a> {
        Value { raw: self.text.trim(), document: self }
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }
}

/// Checks the nesting, and quotes the numbers that JSON lacks so that they are reported by name.
fn prepared(text: &str) -> Result<Cow<'_, str>, (usize, String)> {
    let (mut mended, mut copied) = (String::new(), 0);
    let (mut depth, mut line, mut in_string) = (0_usize, 1, false);
    let mut bytes = text.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'"' => in_string = !in_string,
            b'\\' => drop(bytes.next()),
            b'\n' => line += 1,
            _ if in_string || at < copied => {}
            b'[' | b'{' => {
                depth += 1;
                limits::check_depth(depth).map_err(|message| (line, message))?;
            }
            b']' | b'}' => depth = depth.saturating_sub(1),
            b'N' | b'I' | b'-' => {
                if let Some(word) = NOT_FINITE.iter().find(|&word| text[at..].starts_with(word)) {
                    mended.extend([&text[copied..at], "\"", word, "\""]);
                    copied = at + word.len();
                }
            }
            _ => {}
        }
    }
    Ok(if copied == 0 { text.into() } else { (mended + &text[copied..]).into() })
}

/// The parser's message, for a mistake that gives the line itself.
pub(super) fn without_line(error: &serde_json::Error) -> String {
    error.to_string().replace(&format!(" at line {} column", error.line()), " at column")
}

impl<'a> Value<'a> {
    pub(super) fn line(self) -> usize {
        let text = &self.document.text;
        let offset = self.raw.as_ptr().addr() - text.as_ptr().addr();
        let ends = || text.match_indices('\n').map(|(at, _)| at).collect();
        1 + self.document.line_ends.get_or_init(ends).partition_point(|&end| end < offset)
    }

    pub(super) fn is_null(self) -> bool {
        self.raw == "null"
    }

    pub(super) fn members(self) -> Option<Members<'a>> {
        serde_json::Deserializer::from_str(self.raw).deserialize_map(MembersOf(self.document)).ok()
    }

    pub(super) fn items(self) -> Option<Vec<Self>> {
        let items: Vec<&RawValue> = serde_json::from_str(self.raw).ok()?;
        Some(items.into_iter().map(|item| Self { raw: item.get(), ..self }).collect())
    }

    pub(super) fn string(self) -> Option<Cow<'a, str>> {
        let string = self.raw.starts_with('"').then(|| serde_json::from_str(self.raw).ok());
        string.flatten().map(|Text(text)| text)
    }

    pub(super) fn number(self) -> Option<f64> {
        let not_finite =
            || self.string().filter(|word| NOT_FINITE.contains(&&**word))?.parse().ok();
        self.raw.parse().ok().or_else(not_finite)
    }

    /// A string's content, or any other value as it is written.
    pub(super) fn text(self) -> Cow<'a, str> {
        self.string().unwrap_or(self.raw.into())
    }

    /// Reports that this is not the `kind` of value that `what` must be.
    pub(super) fn refuse(self, what: impl Display, kind: &str, found: &mut Findings) {
        found.add(self.line(), format_args!("{what} must be {kind}, not {}", shortened(self.raw)));
    }
}

/// The value of a key, unless it is absent or null.
pub(super) fn member<'a>(members: &Members<'a>, key: &str) -> Option<Value<'a>> {
    members.iter().find(|(name, value)| name == key && !value.is_null()).map(|&(_, value)| value)
}

/// The keys that an object may have. The first `required` of them must be there.
pub(super) struct Shape<const N: usize> {
    pub(super) what: &'static str,
    pub(super) keys: [&'static str; N],
    pub(super) required: usize,
}

impl<const N: usize> Shape<N> {
    /// The value of each key, with null as absent. Unknown, repeated and missing keys are reported.
    pub(super) fn read<'a>(
        &self,
        object: Value<'a>,
        found: &mut Findings,
    ) -> [Option<Value<'a>>; N] {
        let (mut values, mut misspelt) = ([None; N], [false; N]);
        let Some(members) = object.members() else {
            object.refuse(self.what, "an object", found);
            return values;
        };
        let position = |key: &str| self.keys.iter().position(|&known| known == key);
        for (key, value) in members {
            if let Some(index) = position(&key) {
                if values[index].replace(value).is_some() {
                    found.add(value.line(), format_args!("the key {} is repeated", quoted(&key)));
                }
                continue;
            }
            let hint = hint(&key, self.keys.into_iter());
            let message = format_args!("unknown key {} in {}{hint}", quoted(&key), self.what);
            found.add(value.line(), message);
            if let Some(meant) = nearest(&key, self.keys).and_then(position) {
                misspelt[meant] = true;
            }
        }
        let values = values.map(|value| value.filter(|value| !value.is_null()));
        for index in (0..self.required).filter(|&it| values[it].is_none() && !misspelt[it]) {
            found.add(object.line(), format_args!("{} has no \"{}\"", self.what, self.keys[index]));
        }
        values
    }
}

/// Refuses a file of a version that this release does not know, before anything in it is judged.
pub(super) fn check_version(
    members: &Members<'_>,
    newest: u32,
    found: &mut Findings,
) -> Result<(), Error> {
    let Some(version) = member(members, "version") else { return Ok(()) };
    match version.number() {
        Some(number) if number > f64::from(newest) => {
            let message = format_args!(
                "version {} is newer than this release, which reads {newest}; upgrade icnplan",
                shortened(version.raw)
            );
            return Err(found.stop(version.line(), message));
        }
        Some(number) if number >= 1.0 && number.fract() == 0.0 => {}
        _ => version.refuse("the version", &newest.to_string(), found),
    }
    Ok(())
}

#[derive(Deserialize)]
#[serde(transparent)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

struct MembersOf<'a>(&'a Document<'a>);

impl<'a> Visitor<'a> for MembersOf<'a> {
    type Value = Members<'a>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> Result<Members<'a>, A::Error> {
        let mut members = Vec::new();
        while let Some((Text(key), value)) = map.next_entry::<Text, &RawValue>()? {
            members.push((key, Value { raw: value.get(), document: self.0 }));
        }
        Ok(members)
    }
}
