//! The formats whose fields have fixed places: the common log format, and Squid's.

use super::entry::{Entry, Flaw, Kind, kind, request_line, split_at_space};

const COMMON: &str = "the common log format: host ident user [time] \"request\" status bytes";
const SQUID: &str = "Squid's format: time elapsed client result/status bytes method URL";

/// Apache's, nginx's and Varnish's, with anything before the time and after the size.
pub(super) fn read_common(line: &[u8], entry: &mut Entry) -> Result<Kind, Flaw> {
    let (time, request, rest) = split_common(line).ok_or(Flaw::Shape(COMMON))?;
    let ((method, target), (status, rest)) = (request_line(request), split_at_space(rest));
    let (bytes, _) = split_at_space(rest);
    entry.set_time(time)?;
    entry.set_bytes(bytes)?;
    entry.object.extend(target);
    kind(Some(method), Some(status))
}

pub(super) fn is_common(line: &[u8]) -> bool {
    split_common(line).is_some_and(|(time, ..)| super::time::parse(time).is_some())
}

fn split_common(line: &[u8]) -> Option<(&[u8], &[u8], &[u8])> {
    let close = memchr::memchr_iter(b']', line).find(|&at| line[at..].starts_with(b"] \""))?;
    let (time, rest) =
        (&line[memchr::memrchr(b'[', &line[..close])? + 1..close], &line[close + 3..]);
    // Apache escapes a quote in the request, and some servers do not.
    let ends_request = |&at: &usize| {
        let is_escaped =
            rest[..at].iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 1;
        !is_escaped && matches!(rest[at + 1..], [b' ', b'0'..=b'9' | b'-', ..])
    };
    let end = memchr::memchr_iter(b'"', rest).find(ends_request)?;
    Some((time, &rest[..end], &rest[end + 2..]))
}

pub(super) fn read_squid(line: &[u8], entry: &mut Entry) -> Result<Kind, Flaw> {
    let [time, status, bytes, method, url] = split_squid(line).ok_or(Flaw::Shape(SQUID))?;
    entry.set_time(time)?;
    entry.set_bytes(bytes)?;
    entry.object.extend(url);
    kind(Some(method), Some(status))
}

pub(super) fn is_squid(line: &[u8]) -> bool {
    split_squid(line)
        .is_some_and(|[time, ..]| time.iter().all(|it| it.is_ascii_digit() || *it == b'.'))
}

fn split_squid(mut line: &[u8]) -> Option<[&[u8]; 5]> {
    let [time, _, _, result, bytes, method, url] = std::array::from_fn(|_| {
        let word;
        (word, line) = split_at_space(line);
        word
    });
    let status = &result[memchr::memrchr(b'/', result)? + 1..];
    (!url.is_empty()).then_some([time, status, bytes, method, url])
}
