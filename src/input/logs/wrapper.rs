//! What syslog, container runtimes and log shippers put around a server's own line.

use std::borrow::Cow;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::lines::LONGEST_LINE;
use super::target::split_word;
use super::time::is_clock;
use super::values::whole;

/// Docker cuts a longer line into pieces of this length.
const DOCKER_PIECE: usize = 16 << 10;

#[derive(Debug, Clone, Copy)]
pub(super) enum Wrapper {
    /// The line is the value of a key: Docker's json-file, journald, Fluent Bit, Cloud Logging.
    Json,
    /// Kubernetes' runtimes: `TIME stdout F line`.
    Cri,
    /// RFC 5424 or RFC 3164, as sent or as saved.
    Syslog,
    /// `docker logs --timestamps`: `TIME line`.
    Timestamp,
    /// `docker compose logs`: `name | line`, and `kubectl logs --prefix`: `[pod/name/container] line`.
    Source,
    /// Any text before a JSON object.
    Prefix,
}

/// A wrapper, as it is taken off one line after another.
#[derive(Clone)]
pub(super) struct Layer {
    wrapper: Wrapper,
    /// The inner line, where that is not a slice of the outer one.
    buffer: Vec<u8>,
    is_unfinished: bool,
}

pub(super) enum Peeled<'a> {
    Inner(&'a [u8]),
    /// The inner line goes on in the next outer one.
    Unfinished,
    NotWrapped,
}

struct Piece<'a> {
    text: Cow<'a, [u8]>,
    is_last: bool,
}

impl Wrapper {
    /// Where two fit a line, the earlier takes more off it.
    pub(super) const ALL: [Self; 6] =
        [Self::Json, Self::Cri, Self::Syslog, Self::Timestamp, Self::Source, Self::Prefix];

    pub(super) fn fits(self, line: &[u8]) -> bool {
        self.piece(line).is_some()
    }

    fn piece(self, line: &[u8]) -> Option<Piece<'_>> {
        let inner = match self {
            Self::Json => return json(line),
            Self::Cri => return cri(line),
            Self::Syslog => syslog(line),
            Self::Timestamp => after_timestamp(line),
            Self::Source => match split_word(line) {
                (name, rest) if name.starts_with(b"[pod/") => Some(rest),
                (_, rest) => rest.strip_prefix(b"| "),
            },
            Self::Prefix => {
                let start = memchr::memchr(b'{', line).filter(|&at| at > 0)?;
                line.trim_ascii_end().ends_with(b"}").then(|| &line[start..])
            }
        };
        Some(Piece { text: inner?.into(), is_last: true })
    }
}

impl Layer {
    pub(super) fn new(wrapper: Wrapper) -> Self {
        Self { wrapper, buffer: Vec::new(), is_unfinished: false }
    }

    pub(super) fn peel<'a>(&'a mut self, line: &'a [u8]) -> Peeled<'a> {
        let Some(Piece { text, is_last }) = self.wrapper.piece(line) else {
            return Peeled::NotWrapped;
        };
        if !self.is_unfinished {
            if let (Cow::Borrowed(inner), true) = (&text, is_last) {
                return Peeled::Inner(inner);
            }
            self.buffer.clear();
        }
        self.buffer.extend_from_slice(&text);
        self.is_unfinished = !is_last && self.buffer.len() <= LONGEST_LINE;
        if self.is_unfinished { Peeled::Unfinished } else { Peeled::Inner(&self.buffer) }
    }
}

#[derive(Deserialize)]
struct Envelope<'a> {
    #[serde(borrow)]
    log: Option<&'a RawValue>,
    #[serde(borrow, rename = "MESSAGE")]
    journald: Option<&'a RawValue>,
    #[serde(borrow, rename = "textPayload")]
    text_payload: Option<&'a RawValue>,
    #[serde(borrow)]
    message: Option<&'a RawValue>,
    #[serde(borrow)]
    msg: Option<&'a RawValue>,
    #[serde(borrow)]
    line: Option<&'a RawValue>,
    #[serde(borrow, rename = "_raw")]
    splunk: Option<&'a RawValue>,
}

fn json(outer: &[u8]) -> Option<Piece<'static>> {
    outer.trim_ascii_start().starts_with(b"{").then_some(())?;
    let Envelope { log, journald, text_payload, message, msg, line, splunk } =
        serde_json::from_slice(outer).ok()?;
    let mut values =
        [log, journald, text_payload, message, msg, line, splunk].into_iter().flatten();
    // journald writes what is not UTF-8 as a list of bytes.
    let mut text = values.find_map(|value| match value.get() {
        raw if raw.starts_with('"') => serde_json::from_str(raw).ok().map(String::into_bytes),
        raw => serde_json::from_str(raw).ok(),
    })?;
    let is_last = log.is_none() || text.len() != DOCKER_PIECE || text.ends_with(b"\n");
    while is_last && text.pop_if(|byte| b"\r\n".contains(byte)).is_some() {}
    Some(Piece { text: text.into(), is_last })
}

fn cri(line: &[u8]) -> Option<Piece<'_>> {
    let rest = after_timestamp(line)?;
    match rest.strip_prefix(b"stdout ").or(rest.strip_prefix(b"stderr "))? {
        [tag @ (b'F' | b'P'), b' ', text @ ..] => {
            Some(Piece { text: text.into(), is_last: *tag == b'F' })
        }
        _ => None,
    }
}

/// What follows a time of RFC 3339.
fn after_timestamp(line: &[u8]) -> Option<&[u8]> {
    let (time, rest) = split_word(line);
    let is_time = matches!(time, [b'0'..=b'9', _, _, _, b'-', _, _, b'-', _, _, b'T', ..])
        && time.iter().all(|byte| b"0123456789-+:.TZ".contains(byte));
    is_time.then_some(rest)
}

fn syslog(line: &[u8]) -> Option<&[u8]> {
    // Over TCP, a message's length may come before it.
    let (length, framed) = split_word(line);
    let message = if whole(length).is_some() { framed } else { line };
    let Some(rest) = after_priority(message) else {
        return after_bsd_time(line)
            .map(after_sender)
            .or_else(|| after_tag(after_timestamp(line)?));
    };
    if let Some(header) = rest.strip_prefix(b"1 ") {
        // The time, host, application, process and message ID.
        let rest = (0..5).fold(header, |rest, _| split_word(rest).1);
        return Some(after_structured_data(rest));
    }
    match after_bsd_time(rest).or_else(|| after_timestamp(rest)) {
        Some(rest) => Some(after_sender(rest)),
        None => after_tag(rest).or(Some(rest)),
    }
}

/// What follows `<134>`.
fn after_priority(line: &[u8]) -> Option<&[u8]> {
    let rest = line.strip_prefix(b"<")?;
    let (digits, rest) = rest.split_at(rest.iter().take(4).position(|&byte| byte == b'>')?);
    whole(digits).map(|_| &rest[1..])
}

/// What follows `Jul  3 12:00:00`.
fn after_bsd_time(line: &[u8]) -> Option<&[u8]> {
    let (month, rest) = split_word(line);
    let (day, rest) = split_word(rest);
    let (clock, rest) = split_word(rest);
    let is_time = month.first()?.is_ascii_alphabetic() && whole(day).is_some() && is_clock(clock);
    is_time.then_some(rest)
}

/// What follows the host and the tag, or the host where there is no tag.
fn after_sender(text: &[u8]) -> &[u8] {
    after_tag(text).unwrap_or_else(|| split_word(text).1)
}

/// What follows `host nginx[21]:` or `nginx[21]:`.
fn after_tag(text: &[u8]) -> Option<&[u8]> {
    [text, split_word(text).1].into_iter().find_map(|text| {
        let is_in_tag = |byte: &&u8| byte.is_ascii_alphanumeric() || b"-_./()[]@".contains(byte);
        match text.split_at(text.iter().take_while(is_in_tag).count()) {
            ([_, ..], [b':', b' ', rest @ ..]) => Some(rest),
            ([_, ..], [b':', rest @ ..]) if rest.starts_with(b"{") => Some(rest),
            _ => None,
        }
    })
}

/// What follows a dash, or elements such as `[id name="value"]`.
fn after_structured_data(mut text: &[u8]) -> &[u8] {
    if let Some(rest) = text.strip_prefix(b"- ") {
        return rest;
    }
    while let [b'[', b'a'..=b'z' | b'A'..=b'Z', ..] = text {
        let end = memchr::memchr_iter(b']', text).find(|&at| text[at - 1] != b'\\');
        text = end.map_or(&[], |end| &text[end + 1..]);
    }
    text.strip_prefix(b" ").unwrap_or(text)
}
