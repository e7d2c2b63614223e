//! The ranges of bytes in which large objects are sent (RFC 9110, section 14).

use super::values::whole;
use crate::input::Part;

/// No object is a petabyte long. A range that ends beyond this has no end.
const FARTHEST: u64 = 1_000_000_000_000_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum ByteRange {
    /// What the response said that it held, and perhaps the whole object's size.
    Answered { start: u64, end: u64, total: Option<u64> },
    /// What a request asked for, which may reach beyond the object's end.
    Asked { start: u64, end: Option<u64> },
    /// A request for this many of the object's last bytes.
    Suffix(u64),
}

impl ByteRange {
    /// From a field that holds a range, with its unit or without.
    pub(super) fn parse(text: &[u8]) -> Option<Self> {
        Self::at_start(text).or_else(|| Self::find(text))
    }

    /// From a `Range` or `Content-Range` header anywhere in a line.
    pub(super) fn find(line: &[u8]) -> Option<Self> {
        let headers = memchr::memmem::find_iter(line, b"bytes").filter_map(|at| {
            line[..at].last().is_none_or(|byte| b"\"' \t,;|{[=:".contains(byte)).then_some(())?;
            let rest = &line[at + b"bytes".len()..];
            let separators = [&b"="[..], b" ", b"+", b"%20", b"%3D"];
            Self::at_start(separators.iter().find_map(|it| rest.strip_prefix(*it))?)
        });
        headers.min_by_key(|range| !range.is_answered())
    }

    /// From fields for the response's first byte and its last.
    pub(super) fn between(first: &[u8], last: Option<&[u8]>) -> Option<Self> {
        let position = |text: &[u8]| position(text.strip_suffix(b".0").unwrap_or(text));
        let start = position(first)?;
        match last.and_then(position) {
            Some(last) => {
                (start <= last).then_some(Self::Answered { start, end: last + 1, total: None })
            }
            None => Some(Self::Asked { start, end: None }),
        }
    }

    /// `0-99`, `100-`, `-100`, `0-99/500` or `0-99/*`. Of several ranges in one request, a log does
    /// not tell how much of each was sent.
    fn at_start(text: &[u8]) -> Option<Self> {
        let (first, rest) = split_digits(text);
        let (last, rest) = split_digits(rest.strip_prefix(b"-")?);
        let has_another = rest.strip_prefix(b",").is_some_and(|others| {
            let (_, rest) = split_digits(others.trim_ascii_start());
            matches!(rest, [b'-', b'0'..=b'9', ..])
                || rest.starts_with(b"-") && !others.starts_with(b"-")
        });
        if has_another {
            return None;
        }
        if first.is_empty() {
            return position(last).filter(|&length| length > 0).map(Self::Suffix);
        }
        let (start, end) = (position(first)?, position(last).map(|last| last + 1));
        if end.is_some_and(|end| end <= start) {
            return None;
        }
        let Some(total) = rest.strip_prefix(b"/") else { return Some(Self::Asked { start, end }) };
        Some(Self::Answered { start, end: end?, total: position(split_digits(total).0) })
    }

    pub(super) fn is_answered(&self) -> bool {
        matches!(self, Self::Answered { .. })
    }

    /// The part that a response of so many bytes held, and the least size that the object has.
    /// Fewer bytes than the range has were cut off at its end, and more are headers.
    pub(super) fn sent(self, bytes: u64) -> (Part, u64) {
        let from =
            |start: u64, end: u64| Part { start: start as i64, length: bytes.min(end - start) };
        match self {
            Self::Answered { start, end, total } => (from(start, end), end.max(total.unwrap_or(0))),
            Self::Asked { start, end } => {
                let part = from(start, end.unwrap_or(u64::MAX));
                (part, start + part.length)
            }
            Self::Suffix(length) => {
                let part = Part { start: -(length as i64), length: bytes.min(length) };
                (part, part.length)
            }
        }
    }
}

fn position(digits: &[u8]) -> Option<u64> {
    whole(digits).filter(|&position| position < FARTHEST)
}

fn split_digits(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_and_the_bytes_sent_give_the_part_and_the_size() {
        for (text, bytes, start, length, size) in [
            ("bytes=100-199", 100, 100, 100, 200),
            ("100-199", 450, 100, 100, 200),
            ("bytes=100-9999", 30, 100, 30, 130),
            ("bytes=100-", 30, 100, 30, 130),
            ("bytes=100-18446744073709551615", 30, 100, 30, 130),
            ("[\"bytes=-50\"]", 70, -50, 50, 50),
            ("bytes 100-199/*", 30, 100, 30, 200),
            ("\"bytes=100-\" \"bytes+100-199/500\"", 100, 100, 100, 500),
            ("a,bytes=0-9,-,b", 10, 0, 10, 10),
        ] {
            let range = ByteRange::parse(text.as_bytes()).unwrap();
            assert_eq!(range.sent(bytes), (Part { start, length }, size), "{text}");
        }
        for text in [
            "-",
            "",
            "bytes=9-1",
            "bytes=0-9, 20-",
            "bytes=0-9,-5",
            "bytes */500",
            "/a?bytes=0-9",
            "bytes=500",
        ] {
            assert_eq!(ByteRange::parse(text.as_bytes()), None, "{text}");
        }
    }
}
