//! Which of a log's fields have which roles.

use std::ops::Index;

use super::address::shown_name;
use super::columns::LogColumns;
use super::roles::{Rank, Role, plain, roles};
use crate::text::{listed, nearest, option, quoted, setting};

/// What a user has said of a log's fields.
#[derive(Clone, Copy)]
pub(super) struct Wanted<'a> {
    pub(super) columns: &'a LogColumns,
    pub(super) locator: Locator,
}

/// What gives a log's requests their routers.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Locator {
    /// They all have the one that the user has named.
    #[default]
    Nothing,
    Site,
    /// The same, but with a default, so that it may lack the field.
    AnySite,
    Client,
}

impl Locator {
    fn reads_site(self) -> bool {
        matches!(self, Self::Site | Self::AnySite)
    }
}

/// The positions of the fields in each role. Those of the site, the object and the time are to be
/// joined. Those of any other role are rivals, the surest first.
#[derive(Clone, Default)]
pub(super) struct Layout {
    fields: [Vec<usize>; Role::COUNT],
    /// The first field that the user named and the log lacks.
    absent: Option<String>,
    locator: Locator,
    pub(super) dialect: Dialect,
}

/// How a format writes its values, where they do not show it.
#[derive(Clone, Default)]
pub(super) struct Dialect {
    /// The date of a time that comes with none.
    pub(super) date: Vec<u8>,
    /// The `strftime` format of the time's fields, with spaces between them.
    pub(super) time_format: Option<String>,
    /// Whether what was logged as the request is a request line, however garbled.
    pub(super) has_request_lines: bool,
    pub(super) has_decimal_commas: bool,
}

impl Index<Role> for Layout {
    type Output = [usize];

    #[inline]
    fn index(&self, role: Role) -> &[usize] {
        &self.fields[role as usize]
    }
}

impl Layout {
    pub(super) fn new(names: &[impl AsRef<str>], wanted: Wanted<'_>) -> Self {
        let names: Vec<_> = names.iter().map(AsRef::as_ref).collect();
        let mut layout = Self { locator: wanted.locator, ..Self::default() };
        let mut known: Vec<(Rank, usize, Role)> = Vec::new();
        for (at, name) in names.iter().enumerate() {
            known.extend(roles(name).into_iter().map(|(role, rank)| (rank, at, role)));
        }
        known.sort_by_key(|&(rank, at, _)| (rank, at));
        for (_, at, role) in known {
            layout.of(role).push(at);
        }
        layout.of(Role::Site).truncate(1);
        layout.of(Role::Object).truncate(1);
        layout.choose_time(&names);
        if layout[Role::Url].is_empty() && layout[Role::Object].is_empty() {
            let key = layout[Role::Key].first().copied();
            *layout.of(Role::Object) = Vec::from_iter(key);
        }
        layout.obey(wanted, &names);
        if layout[Role::Total].first() == layout[Role::Bytes].first() {
            layout.of(Role::Total).clear();
        }
        layout
    }

    fn of(&mut self, role: Role) -> &mut Vec<usize> {
        &mut self.fields[role as usize]
    }

    /// A date and a time are halves of one. Of IIS's two pairs, the plain one is in UTC.
    fn choose_time(&mut self, names: &[&str]) {
        let named = |role, name| self[role].iter().copied().find(|&at| plain(names[at]) == name);
        let Some(&surest) = self[Role::Time].first() else { return };
        let utc = named(Role::Date, "date").zip(named(Role::Time, "time"));
        let local = named(Role::Date, "datelocal").zip(named(Role::Time, "timelocal"));
        let is_half = [utc, local].iter().flatten().any(|&(_, time)| time == surest);
        *self.of(Role::Time) = match utc.or(local).filter(|_| is_half) {
            Some((date, time)) => vec![date, time],
            None => vec![surest],
        };
    }

    /// Gives the fields that the user has named their roles.
    fn obey(&mut self, wanted: Wanted<'_>, names: &[&str]) {
        let is_given = |role| wanted.columns.iter().any(|(given, _)| given == role);
        // Nothing is added to a name unless the user says so.
        if !self[Role::Object].is_empty() || is_given(Role::Object) {
            self.of(Role::Query).clear();
        }
        if is_given(Role::Request) {
            self.of(Role::Object).clear();
        }
        for (role, given) in wanted.columns.iter() {
            if role == Role::Site && !wanted.locator.reads_site() {
                continue;
            }
            self.of(role).clear();
            for name in given {
                let exact = names.iter().position(|it| it == name);
                match exact.or_else(|| names.iter().position(|it| plain(it) == plain(name))) {
                    Some(at) => self.of(role).push(at),
                    None => _ = self.absent.get_or_insert_with(|| name.clone()),
                }
            }
        }
        if !wanted.locator.reads_site() {
            self.of(Role::Site).clear();
        }
        let object = self[Role::Object].to_vec();
        self.of(Role::Host).retain(|host| !object.contains(host));
    }

    /// Reads the time from fields of one `strftime` format each, unless one field has all of it.
    pub(super) fn fall_back_on_time(&mut self, parts: &[(usize, &str)]) {
        if self[Role::Time].is_empty() && !parts.is_empty() {
            let (fields, formats): (Vec<_>, Vec<_>) = parts.iter().copied().unzip();
            *self.of(Role::Time) = fields;
            self.dialect.time_format = Some(formats.join(" "));
        }
    }

    pub(super) fn has_object(&self) -> bool {
        [Role::Object, Role::Request, Role::Url].iter().any(|&role| !self[role].is_empty())
    }

    #[inline]
    pub(super) fn has_ranges(&self) -> bool {
        !self[Role::Range].is_empty() || !self[Role::RangeStart].is_empty()
    }

    /// The fields that bear on a request, and that no text makes unreadable.
    pub(super) fn lenient_fields(&self) -> Vec<usize> {
        use Role::{Client, Object, Query, Request, Site, Url};
        let client = (self.locator == Locator::Client).then_some(Client);
        let roles = [Site, Object, Request, Url, Query].into_iter().chain(client);
        roles.flat_map(|role| &self[role]).copied().collect()
    }

    /// How many roles have a field. A line of data, taken for a header, gives next to none.
    pub(super) fn role_count(&self) -> usize {
        Role::all().filter(|&role| !self[role].is_empty()).count()
    }

    /// The roles that a request cannot do without, and that no field has.
    pub(super) fn missing(&self) -> Vec<&'static str> {
        let roles = [
            ("site", self.locator == Locator::Site && self[Role::Site].is_empty()),
            (
                "client",
                self.locator == Locator::Client
                    && self[Role::Client].is_empty()
                    && self[Role::Preamble].is_empty(),
            ),
            ("object", !self.has_object()),
            ("bytes", self[Role::Bytes].is_empty()),
            ("time", self[Role::Time].is_empty()),
        ];
        roles.into_iter().filter(|&(_, is_missing)| is_missing).map(|(role, _)| role).collect()
    }

    pub(super) fn is_complete(&self) -> bool {
        self.absent.is_none() && self.missing().is_empty()
    }

    /// Why one that is not complete is of no use. `names` are those of all the log's fields.
    pub(super) fn complaint(&self, names: &[impl AsRef<str>]) -> String {
        let names = names.iter().map(AsRef::as_ref);
        let choices = listed(&Vec::from_iter(names.clone().map(shown_name)), 16);
        if let Some(name) = &self.absent {
            return match nearest(name, names).map(shown_name) {
                Some(near) => format!("there is no field {}; did you mean {near}?", quoted(name)),
                None => format!("there is no field {}; there are {choices}", quoted(name)),
            };
        }
        let missing = self.missing();
        let example: Vec<_> = missing.iter().map(|role| format!("{role}=NAME")).collect();
        let or_router = match missing.first() {
            Some(&"site") => {
                format!(", or give {} or {}", setting("log", "ROUTER=FILE"), option("prefixes"))
            }
            _ => String::new(),
        };
        format!(
            "no field is known to hold the {}, among {choices}; say which with {}{or_router}",
            listed(&missing, 4),
            setting("log_columns", example.join(","))
        )
    }
}
