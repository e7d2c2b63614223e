//! The one table of what fields hold, by the names that servers and CDNs give them.
//!
//! Columns, JSON keys and nginx's variables are looked up as they are. Apache's directives go by the
//! names of nginx's variables. A new server's log should need only new names here.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Site,
    /// An object's name, which is taken as it is.
    Object,
    /// A request line, such as `GET /a HTTP/1.1`, or else only its target.
    Request,
    /// A URL or a path, with its query or without.
    Url,
    /// What names the object where no URL does.
    Key,
    Query,
    Host,
    Client,
    /// What the common log format has before its time: `[host] client ident user`.
    Preamble,
    Bytes,
    Time,
    /// The date of a time that is only a clock's.
    Date,
    Method,
    Status,
    /// A `Content-Range` or `Range` header.
    Range,
    RangeStart,
    RangeEnd,
    /// The whole object's size.
    Total,
    /// Who made the request, which is `eyeball` for a client.
    Source,
    /// `false` where a CDN's own server made the request.
    IsEdge,
    /// Anything but `false` where one did.
    IsInternal,
}

/// Each role's names, the surest first, in lower case and without punctuation.
const NAMES: [(Role, &str); Role::COUNT] = [
    (
        Role::Site,
        "site router pop edge xedgelocation edgelocation edgecolocode colo datacenter node location \
         fastlypop serverdatacenter jsonpayloadmetroiatacode fastlyserver",
    ),
    (Role::Object, "object"),
    (Role::Request, "request requestline"),
    (
        Role::Url,
        "url csuri clientrequesturi requesturi requesturl csuristem uri path clientrequestpath \
         requestpath requrl reqpath urloriginal urlfull urlpath csuripath documenturi \
         xenvoyoriginpath",
    ),
    (Role::Key, "objectid objid key content file"),
    (Role::Query, "csuriquery querystring querystr requestquery urlquery query args"),
    (
        Role::Host,
        "xhostheader cshost clientrequesthost httphost requesthost reqhost reqhttphost authority \
         vhost host urldomain servername",
    ),
    (
        Role::Client,
        "clientip cip cliip csip remoteip remoteaddr clienthost clientaddr reqhttpfastlyclientip \
         downstreamremoteaddress clientaddress remoteaddress sourceip srcip client ipaddress ip \
         xforwardedfor httpxforwardedfor",
    ),
    (Role::Preamble, "clfpreamble"),
    (
        Role::Bytes,
        "bytes scbytes edgeresponsebytes bodybytessent bytessent responsebytes responsesize \
         downstreamcontentsize responsebodysize responsebodybytes respbodybyteswritten \
         respbyteswritten size sizebytes bodysize objectsize objsize contentlength rspcontentlen \
         senthttpcontentlength",
    ),
    (
        Role::Time,
        "timestamp edgestarttimestamp startutc timeiso8601 timelocal datetime timestampms ts time \
         msec reqtimesec starttime startedat timestart timestartsec startlocal localtime \
         edgeendtimestamp date",
    ),
    (Role::Date, "date datelocal"),
    (Role::Method, "method csmethod clientrequestmethod requestmethod reqmethod httpmethod verb"),
    (
        Role::Status,
        "finalstatus scstatus edgeresponsestatus downstreamstatus httpstatuscode status statuscode \
         httpstatus responsestatus respstatus responsecode httpcode",
    ),
    (
        Role::Range,
        "contentrange sccontentrange senthttpcontentrange downstreamcontentrange \
         respheaderscontentrange responseheaderscontentrange range csrange httprange requestrange \
         rangeheader requestheadersrange reqhttprange",
    ),
    (Role::RangeStart, "scrangestart rangestart"),
    (Role::RangeEnd, "scrangeend rangeend"),
    (Role::Total, "objectsize objsize"),
    (Role::Source, "clientrequestsource"),
    (Role::IsEdge, "fastlyisedge"),
    (Role::IsInternal, "workersubrequest jsonpayloadbackendinitiallatency"),
];

/// The keys that only group others, so that `httpRequest.status` is known as `status` is. Any other
/// changes the meaning, as in `upstream.status`.
const GROUPS: &str = "http httprequest jsonpayload event data fields message msg json log access \
    nginx attributes properties";
/// Those that do so for what the client sent, and for what it got.
const REQUEST: &str = "request req";
const RESPONSE: &str = "response resp res";

/// Lower is surer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    groups: usize,
    position: usize,
}

/// Each name's roles, with its position among the role's names.
static KNOWN: LazyLock<FxHashMap<&str, Vec<(Role, usize)>>> = LazyLock::new(|| {
    let mut known = FxHashMap::<_, Vec<_>>::default();
    for (role, names) in NAMES {
        for (position, name) in names.split(' ').enumerate() {
            known.entry(name).or_default().push((role, position));
        }
    }
    known
});

impl Role {
    pub(super) const COUNT: usize = Self::IsInternal as usize + 1;

    pub(super) fn all() -> impl Iterator<Item = Self> {
        NAMES.iter().map(|&(role, _)| role)
    }

    /// Whether a field of this name has this role, and how surely.
    pub(super) fn rank(self, name: &str) -> Option<Rank> {
        roles(name).into_iter().find(|&(role, _)| role == self).map(|(_, rank)| rank)
    }

    fn is_grouped_by(self, key: &str) -> bool {
        let side = if matches!(self, Self::Bytes | Self::Status) { RESPONSE } else { REQUEST };
        is_among(key, GROUPS) || is_among(key, side)
    }
}

/// The roles that a field of this name may have, the surest first. `a.b` is a key within a key.
pub(super) fn roles(name: &str) -> Vec<(Role, Rank)> {
    let keys: Vec<_> = name.split('.').map(plain).collect();
    let mut roles = Vec::new();
    for groups in 0..keys.len().min(4) {
        let (outer, inner) = keys.split_at(groups);
        for &(role, position) in KNOWN.get(&*inner.concat()).into_iter().flatten() {
            if outer.iter().all(|key| role.is_grouped_by(key)) {
                roles.push((role, Rank { groups, position }));
            }
        }
    }
    roles
}

/// Whether a key within the one of this name could have a role.
pub(super) fn may_hold_roles(name: &str) -> bool {
    let is_group = |key: &String| [GROUPS, REQUEST, RESPONSE].iter().any(|it| is_among(key, it));
    let stem: String = name.split('.').map(plain).skip_while(is_group).collect();
    stem == "headers" || KNOWN.keys().any(|known| known.starts_with(&stem))
}

/// In lower case and without punctuation.
pub(super) fn plain(name: &str) -> String {
    name.chars().filter(|it| it.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn is_among(word: &str, words: &str) -> bool {
    words.split(' ').any(|it| it == word)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outer_key_is_passed_over_only_if_it_leaves_the_meaning() {
        let role = |name| roles(name).first().map(|&(role, _)| role);
        assert_eq!(role("httpRequest.responseSize"), Some(Role::Bytes));
        assert_eq!(role("http.response.status_code"), Some(Role::Status));
        assert_eq!(role("req.remote_ip"), Some(Role::Client));
        for name in ["request.size", "upstream.status", "log.file.path", "resp_headers.Date"] {
            assert_eq!(role(name), None, "{name}");
        }
    }
}
