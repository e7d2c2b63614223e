//! What one line of a log says, whatever its format.

use std::fmt;

use super::time;
use crate::input::error::quoted;

/// It is reused from line to line.
#[derive(Default)]
pub(super) struct Entry {
    /// Nanoseconds since 1970.
    pub(super) time: i64,
    pub(super) bytes: u64,
    pub(super) object: Vec<u8>,
    pub(super) site: Vec<u8>,
    /// The host that was asked, where that is no part of the object's name.
    pub(super) host: Vec<u8>,
}

/// What a readable line is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// A comment, a directive or a header.
    NoRequest,
    NotGet,
    NotSuccessful,
    /// The entry holds it.
    Delivery,
}

/// Why a line cannot be read. It is put into words only if it will be shown.
pub(super) enum Flaw {
    /// What the line should have looked like.
    Shape(&'static str),
    Cells {
        found: usize,
        expected: usize,
    },
    /// A field's name, its text, and what is wrong with that.
    Field(&'static str, Vec<u8>, &'static str),
    Other(String),
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Shape(expected) => write!(f, "expected {expected}"),
            Self::Cells { found, expected } => {
                write!(f, "expected {expected} fields, and found {found}")
            }
            Self::Field("time", text, _) => {
                write!(f, "the time {} is not understood; {}", shown(text), time::SPELLINGS)
            }
            Self::Field(name, text, fault) => write!(f, "the {name} {} {fault}", shown(text)),
            Self::Other(message) => f.write_str(message),
        }
    }
}

/// Only a GET with a 2xx status counts, where the log has a method or a status.
pub(super) fn kind(method: Option<&[u8]>, status: Option<&[u8]>) -> Result<Kind, Flaw> {
    if method.is_some_and(|method| !method.eq_ignore_ascii_case(b"GET")) {
        return Ok(Kind::NotGet);
    }
    match status {
        None
        | Some([b'2', b'0'..=b'9', b'0'..=b'9'] | [b'2', b'0'..=b'9', b'0'..=b'9', b'.', b'0']) => {
            Ok(Kind::Delivery)
        }
        Some(status) if status.iter().all(|byte| b"0123456789.-".contains(byte)) => {
            Ok(Kind::NotSuccessful)
        }
        Some(status) => Err(Flaw::Field("status", status.into(), "is not a number")),
    }
}

impl Entry {
    pub(super) fn set_time(&mut self, text: &[u8]) -> Result<(), Flaw> {
        self.time = time::parse(text).ok_or_else(|| Flaw::Field("time", text.into(), ""))?;
        Ok(())
    }

    /// A dash is how servers write that they sent no body.
    pub(super) fn set_bytes(&mut self, text: &[u8]) -> Result<(), Flaw> {
        let whole =
            |sum: u64, byte: &u8| Some(10 * sum + u64::from(char::from(*byte).to_digit(10)?));
        let plain =
            (1..=15).contains(&text.len()).then(|| text.iter().try_fold(0, whole)).flatten();
        let written = || {
            let number = str::from_utf8(text).ok()?.parse::<f64>().ok()?;
            ((0.0..1e18).contains(&number) && number.fract() == 0.0).then_some(number as u64)
        };
        let bytes = plain.or((text == b"-").then_some(0)).or_else(written);
        self.bytes =
            bytes.ok_or_else(|| Flaw::Field("size", text.into(), "is not a count of bytes"))?;
        Ok(())
    }
}

/// The method and the target of `GET /path HTTP/1.1`.
pub(super) fn request_line(request: &[u8]) -> (&[u8], &[u8]) {
    let (method, rest) = split_at_space(request);
    let last = memchr::memrchr(b' ', rest).filter(|&at| rest[at..].starts_with(b" HTTP/"));
    (method, &rest[..last.unwrap_or(rest.len())])
}

/// The first word, and what follows the spaces after it.
pub(super) fn split_at_space(text: &[u8]) -> (&[u8], &[u8]) {
    let (word, rest) = text.split_at(memchr::memchr(b' ', text).unwrap_or(text.len()));
    (word, rest.trim_ascii_start())
}

/// Text from a log in quotes, without whatever could be a client's address or host name.
pub(super) fn shown(text: &[u8]) -> String {
    let text = String::from_utf8_lossy(&text[..text.len().min(400)]);
    let is_in_word = |it: char| it.is_alphanumeric() || ".:-_".contains(it);
    let mut is_path = false;
    let pieces = text.split_inclusive(|it| !is_in_word(it)).map(|piece| {
        let word = piece.trim_end_matches(|it| !is_in_word(it));
        let is_name = !is_path
            && word.split_once('.').is_some_and(|(_, rest)| rest.starts_with(char::is_alphabetic));
        is_path = piece.ends_with('/');
        let is_address =
            word.matches('.').count() > 1 || word.matches(':').count() > 3 || word.contains("::");
        if is_name || is_address {
            format!("…{}", &piece[word.len()..])
        } else {
            piece.to_owned()
        }
    });
    quoted(&pieces.collect::<String>()).to_string()
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_address_is_shown() {
        let line = b"192.0.2.1 2001:db8::1,pc.example [17/May/2015:10:05:03 /a.png?ip=10.0.0.1 1.5";
        assert_eq!(super::shown(line), "\"… …,… [17/May/2015:10:05:03 /a.png?ip=… 1.5\"");
    }
}
