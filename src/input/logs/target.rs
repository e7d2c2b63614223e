//! Request lines, and the URLs that they ask for.

/// `GET /path HTTP/1.1`
#[derive(Clone, Copy)]
pub(super) struct RequestLine<'a> {
    pub(super) method: &'a [u8],
    pub(super) target: &'a [u8],
}

pub(super) fn is_request_line(text: &[u8]) -> bool {
    let letters = text.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
    letters > 0 && text.get(letters) == Some(&b' ')
}

#[inline(always)]
pub(super) fn request_line(line: &[u8]) -> RequestLine<'_> {
    let (method, rest) = match line {
        [b'G', b'E', b'T', b' ', b'/', ..] => (&line[..3], &line[4..]),
        _ => split_word(line),
    };
    let last = match rest {
        [target @ .., b' ', b'H', b'T', b'T', b'P', b'/', b'0'..=b'9', b'.', b'0'..=b'9'] => {
            Some(target.len())
        }
        _ => rest.iter().rposition(|&byte| byte == b' '),
    };
    let protocol = last.filter(|&at| rest[at..].starts_with(b" HTTP/"));
    RequestLine { method, target: &rest[..protocol.unwrap_or(rest.len())] }
}

/// The first word, and what follows the spaces after it.
#[inline]
pub(super) fn split_word(text: &[u8]) -> (&[u8], &[u8]) {
    let (word, rest) = text.split_at(text.iter().position(|&it| it == b' ').unwrap_or(text.len()));
    (word, rest.trim_ascii_start())
}

/// `https://host/path?query`, in pieces that may each be empty.
pub(super) struct Url<'a> {
    pub(super) host: &'a [u8],
    pub(super) path: &'a [u8],
    /// With its question mark.
    pub(super) query: &'a [u8],
}

impl<'a> Url<'a> {
    pub(super) fn of(text: &'a [u8]) -> Self {
        let (place, query) = text.split_at(memchr::memchr(b'?', text).unwrap_or(text.len()));
        let scheme = place.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
        let (host, path) = match place[scheme..].strip_prefix(b"://") {
            Some(rest) => rest.split_at(memchr::memchr(b'/', rest).unwrap_or(rest.len())),
            None => (&[][..], place),
        };
        Self { host, path, query }
    }
}

pub(super) fn is_url(text: &[u8]) -> bool {
    text.starts_with(b"/") || !Url::of(text).host.is_empty()
}

/// The first, unless the second is the same path with more: a query, or else a host.
pub(super) fn fuller<'a>(first: &'a [u8], second: &'a [u8]) -> &'a [u8] {
    let (one, other) = (Url::of(first), Url::of(second));
    let fullness = |url: &Url<'_>| (!url.query.is_empty(), !url.host.is_empty());
    if one.path == other.path && fullness(&other) > fullness(&one) { second } else { first }
}
