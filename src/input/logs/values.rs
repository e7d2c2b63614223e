//! Statuses, counts of bytes and other values, as logs write them.

use super::flaw::Flaw;
use super::positions::positions;
use crate::files::Cell;
use crate::text::is_error_value;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    /// Any 2xx but 206.
    Whole,
    Partial,
    Unsuccessful,
}

/// Servers write a dash for what they do not have.
#[inline]
pub(super) fn is_blank(text: &[u8]) -> bool {
    matches!(text, b"" | b"-")
}

#[inline]
pub(super) fn status(text: &[u8]) -> Result<Status, Flaw> {
    let code = match text {
        [_, _, _, b' ', ..] | [_, _, _, b'.' | b',', b'0', ..] => &text[..3],
        _ => text,
    };
    match code {
        b"206" => Ok(Status::Partial),
        [b'2', b'0'..=b'9', b'0'..=b'9'] => Ok(Status::Whole),
        _ if code.iter().all(|byte| b"0123456789.-".contains(byte)) => Ok(Status::Unsuccessful),
        _ => Err(Flaw::Field("status", text.into(), "is not a number")),
    }
}

/// A number of digits alone.
#[inline(always)]
pub(super) fn whole(text: &[u8]) -> Option<u64> {
    let add = |sum: u64, byte: &u8| Some(10 * sum + u64::from(char::from(*byte).to_digit(10)?));
    (1..=18).contains(&text.len()).then(|| text.iter().try_fold(0, add))?
}

/// A dash is how servers write that they sent no body.
#[inline]
pub(super) fn bytes(text: &[u8], has_decimal_commas: bool) -> Result<u64, Flaw> {
    match whole(text) {
        Some(count) => Ok(count),
        None if text == b"-" => Ok(0),
        None => formatted_bytes(text, has_decimal_commas),
    }
}

#[cold]
fn formatted_bytes(text: &[u8], has_decimal_commas: bool) -> Result<u64, Flaw> {
    formatted(&String::from_utf8_lossy(text), has_decimal_commas)
        .map_err(|fault| Flaw::Field("size", text.into(), fault))
}

/// A count as a spreadsheet shows it, with grouped thousands, decimals or an exponent.
fn formatted(text: &str, has_decimal_commas: bool) -> Result<u64, &'static str> {
    let decimal_mark = if has_decimal_commas { ',' } else { '.' };
    let ungrouped = |separator: char| {
        let (first, rest) = text.split_once(separator)?;
        let (groups, decimals) = rest
            .split_at(rest.find(|it| it != separator && ",.".contains(it)).unwrap_or(rest.len()));
        let is_grouped = (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && groups.split(separator).all(|it| it.len() == 3 && whole(it.as_bytes()).is_some());
        is_grouped.then(|| [first, &groups.replace(separator, ""), decimals].concat())
    };
    let is_ambiguous = text.matches([',', '.']).eq([decimal_mark.to_string()]);
    if is_ambiguous && ungrouped(decimal_mark).is_some() {
        return Err("may have decimals or thousands; write it with neither");
    }
    let plain = ",. '’\u{a0}\u{202f}".chars().find_map(ungrouped);
    let number = plain.as_deref().unwrap_or(text).replace(',', ".").parse::<f64>().ok();
    let count = number.filter(|it| (0.0..1e18).contains(it) && it.fract() == 0.0);
    count.map(|it| it as u64).ok_or("is not a count of bytes")
}

/// What is wrong with a table's cell, if it is a formula that gave no value.
#[inline(always)]
pub(super) fn failure_of_formula(cell: &[u8]) -> Option<&'static str> {
    match cell {
        [b'#' | b'E' | b'F', ..] if str::from_utf8(cell).is_ok_and(is_error_value) => {
            Some("is a spreadsheet error")
        }
        _ if cell == Cell::UNCOMPUTED.text.as_bytes() => Some(
            "is a formula with no saved value; recalculate the workbook in a spreadsheet, and save it",
        ),
        _ => None,
    }
}

/// Takes whatever is not UTF-8 as Windows-1252.
#[inline]
pub(super) fn mend_encoding(text: &mut Vec<u8>) {
    if !text.is_ascii() {
        mend_other_bytes(text);
    }
}

#[cold]
fn mend_other_bytes(text: &mut Vec<u8>) {
    if str::from_utf8(text).is_err() {
        let mut mended = String::new();
        for chunk in text.utf8_chunks() {
            mended += chunk.valid();
            mended += &encoding_rs::WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
        }
        *text = mended.into();
    }
}

/// Either may be empty.
#[derive(Default)]
pub(super) struct Preamble<'a> {
    pub(super) host: &'a [u8],
    pub(super) client: &'a [u8],
}

/// Reads `[host] client ident user`, after anything. The ident is a dash in all but name.
#[inline]
pub(super) fn preamble(text: &[u8]) -> Preamble<'_> {
    let mut previous = None;
    for space in positions([b' '], text) {
        if text.get(space + 1) == Some(&b'-') {
            let before = &text[..space];
            return previous
                .map_or(Preamble { host: &[], client: before }, |it| hosted(before, it));
        }
        previous = Some(space);
    }
    Preamble::default()
}

/// Reads what ends in `host client`, given the space between the two.
fn hosted(before: &[u8], space: usize) -> Preamble<'_> {
    let (mut words, client) = (before[..space].rsplit(|&byte| byte == b' '), &before[space + 1..]);
    let is_host = |word: &&[u8]| {
        let mut halves = word.splitn(2, |&byte| byte == b':');
        let (name, port) = (halves.next().unwrap_or_default(), halves.next());
        name.iter().all(|byte| byte.is_ascii_alphanumeric() || b".-_".contains(byte))
            && port.is_none_or(|port| whole(port).is_some())
            && (port.is_some() || name.contains(&b'.') || name == b"localhost")
    };
    Preamble { host: words.next().filter(is_host).unwrap_or_default(), client }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_count_of_bytes_may_be_grouped_but_is_never_guessed() {
        for text in
            ["4,000,000", "4.000.000", "4 000 000,00", "4'000'000.0", "4000000.000", "4E+06"]
        {
            assert_eq!([true, false].map(|it| formatted(text, it)), [Ok(4_000_000); 2], "{text}");
        }
        assert_eq!([formatted("4,000", false), formatted("4.000", true)], [Ok(4000); 2]);
        for (text, has_decimal_commas) in
            [("4.000", false), ("4,000", true), ("4.5", false), ("-4", false)]
        {
            assert!(formatted(text, has_decimal_commas).is_err(), "{text}");
        }
    }
}
