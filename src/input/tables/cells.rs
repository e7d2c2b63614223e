//! Splits delimited text into cells.

use std::borrow::Cow;

pub(super) fn records(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes())
}

/// The cells of the first row. A reader takes long to set up, and many lines are tried as a header.
pub(super) fn first_row(text: &str, delimiter: u8) -> Vec<String> {
    let (mut cells, mut cell) = (Vec::new(), String::new());
    let mut characters = text.chars().peekable();
    let is_padding = |it: &char| *it == ' ' || *it == '\t' && delimiter != b'\t';
    loop {
        while characters.next_if(is_padding).is_some() {}
        while characters.next_if_eq(&'"').is_some() {
            cell.extend(characters.by_ref().take_while(|&it| it != '"'));
            // A quote that is doubled stands for itself.
            cell.extend(characters.peek().filter(|&&it| it == '"'));
        }
        let ends_cell = |it: &char| [char::from(delimiter), '\n', '\r'].contains(it);
        cell.extend(std::iter::from_fn(|| characters.next_if(|it| !ends_cell(it))));
        cells.push(std::mem::take(&mut cell));
        if characters.next() != Some(char::from(delimiter)) {
            return cells;
        }
    }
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

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn the_first_row_is_split_as_the_others_are() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for delimiter in b",\t ".repeat(1000) {
            let letter = |_| char::from(b"ab,,\"\" \t\n"[random.random_range(0..9)]);
            let text: String = (0..10).map(letter).collect();
            let Unpadded { text: ready, open_quote: None } = unpadded(&text, delimiter) else {
                continue;
            };
            if !text.trim_start_matches([' ', '\t']).starts_with('\n') {
                let row = records(&ready, delimiter).into_records().next().unwrap().unwrap();
                let own = first_row(&text, delimiter);
                assert!(row.iter().map(str::trim).eq(own.iter().map(|it| it.trim())), "{text:?}");
            }
        }
    }
}
