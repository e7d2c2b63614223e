//! Keeps clients' addresses out of messages and names.

use std::net::{IpAddr, SocketAddr};
use std::ops::Range;

use super::positions::positions;
use crate::text::quoted;

/// What stands in an address's place.
const MASK: &str = "…";

/// Whether this is an IP address, with a port or without.
pub(super) fn is_address(text: &[u8]) -> bool {
    str::from_utf8(text).is_ok_and(|text| {
        text.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
            || text.parse::<SocketAddr>().is_ok()
    })
}

pub(super) fn has_address(text: &[u8]) -> bool {
    text.split(|byte| !byte.is_ascii_alphanumeric() && !b".:".contains(byte)).any(is_address)
}

/// Text from a log in quotes, without whatever could be a client's address or host name.
pub(super) fn shown(text: &[u8]) -> String {
    quoted(&masked(&String::from_utf8_lossy(&text[..text.len().min(400)]), true)).to_string()
}

/// The same for the name of a field, whose dots stand between keys.
pub(super) fn shown_name(name: &str) -> String {
    let is_nested = super::roles::may_hold_roles(name.split('.').next().unwrap_or_default());
    quoted(&masked(name, !is_nested)).to_string()
}

fn masked(text: &str, with_host_names: bool) -> String {
    let is_in_word = |it: char| it.is_alphanumeric() || ".:-_".contains(it);
    let (mut masked, mut is_path) = (String::new(), false);
    for piece in text.split_inclusive(|it| !is_in_word(it)) {
        let word = piece.trim_end_matches(|it| !is_in_word(it));
        let is_name =
            word.split_once('.').is_some_and(|(_, it)| it.starts_with(char::is_alphabetic));
        if may_be_address(word) || is_name && with_host_names && !is_path {
            masked.extend([MASK, &piece[word.len()..]]);
        } else {
            masked += piece;
        }
        is_path = piece.ends_with('/');
    }
    masked
}

/// Even one that is cut short, or written into a host's name.
fn may_be_address(word: &str) -> bool {
    let is_number = |part: &&str| part.starts_with(|it: char| it.is_ascii_digit());
    let dotted: Vec<_> = word.split('.').filter(is_number).collect();
    let is_year = |part: &&str| part.bytes().take_while(u8::is_ascii_digit).count() == 4;
    let is_date = dotted.len() == 3 && dotted.iter().any(is_year);
    word.matches('.').count() > 1 && dotted.len() > 1 && !is_date
        || word.split('-').filter(is_number).count() > 3 && !word.contains(':')
        || word.matches(':').count() > 3
        || word.contains("::")
}

/// Masks the client's address wherever a name has it, and any that is a parameter's value, as in
/// signed URLs. Says whether there was one.
#[inline]
pub(super) fn hide(name: &mut Vec<u8>, client: &[u8]) -> bool {
    // Nearly every name is cleared by this test.
    let mut marks = positions(*b".:%", name);
    marks.next().is_some() && marks.next().is_some() && hide_all(name, client)
}

fn hide_all(name: &mut Vec<u8>, client: &[u8]) -> bool {
    let mut places: Vec<_> =
        memchr::memchr_iter(b'=', name).filter_map(|at| parameter(name, at)).collect();
    let is_ipv4 = client.contains(&b'.');
    let port = memchr::memrchr(b':', client).filter(|_| is_ipv4 && !client.starts_with(b":"));
    let client = &client[..port.unwrap_or(client.len())];
    if client.len() >= "0.0.0.0".len()
        && memchr::memmem::find(name, client).is_some()
        && is_address(client)
    {
        let is_alone = |place: &Range<usize>| {
            ![name[..place.start].last(), name.get(place.end)]
                .into_iter()
                .flatten()
                .any(u8::is_ascii_digit)
        };
        let found = memchr::memmem::find_iter(name, client).map(|at| at..at + client.len());
        places.extend(found.filter(is_alone));
    }
    if places.is_empty() {
        return false;
    }
    places.sort_by_key(|place| place.start);
    let (mut hidden, mut copied) = (Vec::new(), 0);
    for place in places {
        if place.start >= copied {
            hidden.extend_from_slice(&name[copied..place.start]);
            hidden.extend_from_slice(MASK.as_bytes());
        }
        copied = copied.max(place.end);
    }
    hidden.extend_from_slice(&name[copied..]);
    *name = hidden;
    true
}

/// Where the value after an equals sign is, if it is an address. A version may look like one.
fn parameter(name: &[u8], equals: usize) -> Option<Range<usize>> {
    let (before, after) = (&name[..equals], &name[equals + 1..]);
    let is_in_address = |byte: &&u8| byte.is_ascii_hexdigit() || b".:%".contains(byte);
    let value = &after[..after.iter().take_while(is_in_address).count()];
    if !value.iter().any(|byte| b".:%".contains(byte)) {
        return None;
    }
    let key = before.rsplit(|byte| !byte.is_ascii_alphabetic()).next()?.to_ascii_lowercase();
    if matches!(&key[..], b"v" | b"ver" | b"build") || key.ends_with(b"version") {
        return None;
    }
    // Any other escape, such as that of a prefix's slash, ends the address.
    let is_end =
        |&at: &usize| value[at] == b'%' && !matches!(value[at + 1..], [b'3', b'A' | b'a', ..]);
    let value = &value[..(0..value.len()).find(is_end).unwrap_or(value.len())];
    let decoded = String::from_utf8_lossy(value).to_lowercase().replace("%3a", ":");
    is_address(decoded.as_bytes()).then(|| equals + 1..equals + 1 + value.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_address_is_shown() {
        let line = b"192.0.2.1 2001:db8::1,pc.example [17/May/2015:10:05:03 /a.png?ip=10.0.0.1 1.5";
        assert_eq!(shown(line), "\"… …,… [17/May/2015:10:05:03 /a.png?ip=… 1.5\"");
        assert_eq!(shown(b"ip-10-0-0-1 192.0.2 31.02.2026 12:00"), "\"… … 31.02.2026 12:00\"");
        assert_eq!(["request.uri", "pc.example"].map(shown_name), ["\"request.uri\"", "\"…\""]);
    }

    #[test]
    fn no_address_stays_in_a_name() {
        for (name, expected) in [
            ("/a.mp4?t=ip=198.51.100.1~exp=5&c=2001%3Adb8%3A%3A1", "/a.mp4?t=ip=…~exp=5&c=…"),
            ("/s/192.0.2.7/a?ip=192.0.2.7%2F32", "/s/…/a?ip=…%2F32"),
            ("/192.0.2.77/app-1.2.3.4.zip?ver=4.7.0.1", "/192.0.2.77/app-1.2.3.4.zip?ver=4.7.0.1"),
        ] {
            let mut hidden = name.as_bytes().to_vec();
            assert_eq!(hide(&mut hidden, b"192.0.2.7:4000"), name != expected);
            assert_eq!(String::from_utf8(hidden).unwrap(), expected);
        }
    }
}
