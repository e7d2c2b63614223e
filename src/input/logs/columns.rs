//! Which of a log's named fields hold what.

use std::str::FromStr;

use super::entry::{Entry, Flaw, Kind, kind, request_line, shown};
use crate::input::error::{Error, quoted};
use crate::input::names::{hint, nearest, unknown};
use crate::text::{listed, setting};

/// Each role, with the names that it goes by, the surest first. They are compared in lower case and
/// without punctuation.
const ROLES: [(&str, &str); 6] = [
    (
        "site",
        "site router pop edge xedgelocation edgelocation edgecolocode colo datacenter node location",
    ),
    (
        "object",
        "object url csuri clientrequesturi requesturi requesturl csuristem uri path clientrequestpath requestpath objectid objid key content file request",
    ),
    (
        "bytes",
        "bytes scbytes edgeresponsebytes bodybytessent bytessent responsebytes responsesize size objectsize objsize contentlength",
    ),
    (
        "time",
        "timestamp edgestarttimestamp timeiso8601 timelocal datetime timestampms ts time msec edgeendtimestamp date",
    ),
    ("method", "method csmethod clientrequestmethod requestmethod httpmethod verb"),
    (
        "status",
        "status scstatus edgeresponsestatus statuscode httpstatus responsestatus responsecode",
    ),
];
const QUERIES: &str = "csuriquery querystring query args";
const HOSTS: &str = "xhostheader cshost clientrequesthost httphost";

/// The columns or keys of a log, where they are not recognised. It parses from
/// `site=A,object=B,bytes=C,time=D`, also with `method` and `status`. `time=date+time` joins two.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct LogColumns(
    /// By role.
    [Vec<String>; 6],
);

impl FromStr for LogColumns {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (mut columns, roles) = (Self::default(), ROLES.iter().map(|&(role, _)| role));
        for part in text.split(',') {
            let refuse = |message| Err(Error::in_options([message]));
            let (role, names) = part.split_once('=').unwrap_or((part, ""));
            let names: Vec<_> = names.split('+').map(|name| name.trim().to_owned()).collect();
            if names.contains(&String::new()) {
                return refuse(format!(
                    "expected ROLE=COLUMN, such as site=country, and found {}",
                    quoted(part)
                ));
            }
            match roles.clone().position(|it| it.eq_ignore_ascii_case(role.trim())) {
                None => return refuse(unknown("role", role, roles).to_string()),
                Some(at) if !columns.0[at].is_empty() => {
                    return refuse(format!("the {role} is given twice"));
                }
                Some(at)
                    if names.len() > 1 && !matches!(ROLES[at].0, "site" | "object" | "time") =>
                {
                    return refuse(format!("the {role} cannot join two columns"));
                }
                Some(at) => columns.0[at] = names,
            }
        }
        Ok(columns)
    }
}

impl LogColumns {
    /// Whether a name may be that of a key within a key.
    pub(super) fn has_dots(&self) -> bool {
        self.0.iter().flatten().any(|name| name.contains('.'))
    }
}

/// The positions of the fields in each role.
pub(super) struct Layout {
    roles: [Vec<usize>; 6],
    query: Option<usize>,
    host: Option<usize>,
    /// Whether the object's field may be a whole request line.
    is_request: bool,
}

fn plain(name: &str) -> String {
    name.chars().filter(|it| it.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether any of these names is one that a log's column goes by.
pub(super) fn has_known_name(names: &[String]) -> bool {
    names
        .iter()
        .any(|name| ROLES.iter().any(|(_, known)| known.split(' ').any(|it| it == plain(name))))
}

impl Layout {
    pub(super) fn new(
        names: &[String],
        given: &LogColumns,
        needs_site: bool,
    ) -> Result<Self, String> {
        let plain_names: Vec<_> = names.iter().map(|name| plain(name)).collect();
        let find = |known: &str| {
            known.split(' ').find_map(|name| plain_names.iter().position(|it| it == name))
        };
        let choices =
            || listed(&names.iter().map(|it| shown(it.as_bytes())).collect::<Vec<_>>(), 12);
        let mut roles: [Vec<usize>; 6] = Default::default();
        let mut missing = Vec::new();
        for (((role, known), given), fields) in ROLES.into_iter().zip(&given.0).zip(&mut roles) {
            if role == "site" && !needs_site {
                continue;
            }
            for name in given {
                let at = names.iter().position(|it| it == name).or_else(|| find(&plain(name)));
                fields.push(at.ok_or_else(|| {
                    match nearest(name, names.iter().map(String::as_str)) {
                        Some(near) => format!(
                            "there is no field {}{}",
                            quoted(name),
                            hint(name, [near].into_iter())
                        ),
                        None => {
                            format!("there is no field {}; there are {}", quoted(name), choices())
                        }
                    }
                })?);
            }
            if given.is_empty() {
                fields.extend(find(known));
                // A date and a time are halves of one.
                if role == "time" && *fields == Vec::from_iter(find("time")) && !fields.is_empty() {
                    fields.splice(..0, find("date"));
                }
            }
            missing.extend(
                (fields.is_empty() && !matches!(role, "method" | "status")).then_some(role),
            );
        }
        if !missing.is_empty() {
            let example =
                missing.iter().map(|role| format!("{role}=NAME")).collect::<Vec<_>>().join(",");
            let or_router = if missing[0] == "site" {
                format!(", or give {}", setting("log", "ROUTER=FILE"))
            } else {
                String::new()
            };
            let (missing, example) = (listed(&missing, 4), setting("log_columns", example));
            return Err(format!(
                "no field is known to hold the {missing}, among {}; say which with {example}{or_router}",
                choices()
            ));
        }
        let object = &roles[1];
        let is_path = ["csuristem", "uri", "path", "requestpath"]
            .contains(&&*plain_names[object[object.len() - 1]]);
        Ok(Self {
            query: find(QUERIES).filter(|_| is_path),
            host: find(HOSTS).filter(|_| object.len() == 1),
            is_request: object.len() == 1 && plain_names[object[0]] == "request",
            roles,
        })
    }

    /// `date` is for a time that comes with none.
    pub(super) fn read<'a>(
        &self,
        field: impl Fn(usize) -> &'a [u8],
        date: &[u8],
        entry: &mut Entry,
    ) -> Result<Kind, Flaw> {
        let [site, object, bytes, time, method, status] = &self.roles;
        let one = |fields: &[usize]| fields.first().map(|&at| field(at));
        let join = |fields: &[usize], text: &mut Vec<u8>| {
            for part in fields.iter().map(|&at| field(at)) {
                text.extend(
                    (!text.is_empty() && !matches!(part, [] | [b'/' | b'?', ..])).then_some(b' '),
                );
                text.extend_from_slice(part);
            }
        };
        let last = field(time[time.len() - 1]);
        let is_clock = last.iter().take(3).any(|&byte| byte == b':');
        if is_clock && (time.len() > 1 || !date.is_empty()) || time.len() > 1 && last.len() < 10 {
            // The object's room is free until the time is read.
            let mut text = std::mem::take(&mut entry.object);
            text.extend_from_slice(if time.len() > 1 { &[] } else { date });
            join(time, &mut text);
            entry.set_time(&text)?;
            text.clear();
            entry.object = text;
        } else {
            entry.set_time(last)?;
        }

        let request = Some(field(object[0]))
            .filter(|it| self.is_request && it.contains(&b' '))
            .map(request_line);
        let kind = kind(one(method).or(request.map(|(method, _)| method)), one(status))?;
        match request {
            Some((_, target)) => entry.object.extend_from_slice(target),
            None => join(object, &mut entry.object),
        }
        if let Some(query) = self
            .query
            .map(&field)
            .filter(|it| !matches!(*it, b"" | b"-") && !entry.object.contains(&b'?'))
        {
            entry.object.extend((query[0] != b'?').then_some(b'?'));
            entry.object.extend_from_slice(query);
        }
        join(site, &mut entry.site);
        entry.host.extend_from_slice(self.host.map(&field).unwrap_or_default());
        if kind == Kind::Delivery {
            entry.set_bytes(field(bytes[0]))?;
        }
        Ok(kind)
    }
}
