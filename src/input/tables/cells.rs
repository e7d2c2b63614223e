//! Splits delimited text into cells.

use std::borrow::Cow;

pub(super) fn records(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes())
}

/// Text that is ready to be split.
pub(super) struct Unpadded<'a> {
    pub(super) text: Cow<'a, str>,
    /// How many lines precede a quote that is never closed, and would swallow every later row.
    pub(super) open_quote: Option<usize>,
}

/// Drops the padding before a quoted cell, which would otherwise make its quotes part of it, and
/// the padding between cells that spaces separate.
pub(super) fn unpadded(text: &str, delimiter: u8) -> Unpadded<'_> {
    if delimiter != b' ' && !text.contains('"') {
        return Unpadded { text: text.into(), open_quote: None };
    }
    let ends_cell = [char::from(delimiter), '\n'];
    let is_padding = |it: char| it == ' ' || it == '\t' && delimiter != b'\t';
    let (mut kept, mut rest) = (String::with_capacity(text.len()), text);
    while !rest.is_empty() {
        rest = rest.trim_start_matches(is_padding);
        let mut quoted = 0;
        while rest[quoted..].starts_with('"') {
            let Some(length) = rest[quoted + 1..].find('"') else {
                let open_quote = Some(kept.matches('\n').count());
                return Unpadded { text: (kept + rest).into(), open_quote };
            };
            quoted += length + 2;
        }
        let end = rest[quoted..].find(ends_cell).map_or(rest.len(), |at| quoted + at + 1);
        kept.push_str(&rest[..end]);
        rest = &rest[end..];
    }
    Unpadded { text: kept.into(), open_quote: None }
}
