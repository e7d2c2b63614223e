//! What one line of a log says, whatever its format: from fields with roles to a request.

use super::flaw::Flaw;
use super::layout::Layout;
use super::range::ByteRange;
use super::roles::Role;
use super::split::Row;
use super::target;
use super::time::{self, LastTime};
use super::values::{self, Status, is_blank};
use crate::input::Part;

/// It is reused from line to line.
#[derive(Default)]
pub(super) struct Entry {
    /// Nanoseconds since 1970.
    pub(super) time: i64,
    pub(super) bytes: u64,
    /// The least size that the response shows its object to have.
    pub(super) size: u64,
    /// Which of the object's bytes were sent, if that is logged.
    pub(super) part: Option<Part>,
    /// Whether the status is 206.
    pub(super) is_partial: bool,
    pub(super) has_method: bool,
    pub(super) has_status: bool,
    pub(super) object: Vec<u8>,
    pub(super) site: Vec<u8>,
    /// The host that was asked, where that has a field of its own.
    pub(super) host: Vec<u8>,
    /// It serves only to find a router, and to be kept out of names.
    pub(super) client: Vec<u8>,
    last_time: LastTime,
    joined_time: Vec<u8>,
}

/// What a readable line is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// A comment, a directive, a header, or the start of a line that goes on.
    Nothing,
    /// Something else that was logged to the same stream.
    OtherMessage,
    NotGet,
    NotSuccessful,
    /// A request that one of a CDN's servers made of another, on a client's behalf.
    Internal,
    /// The entry holds it.
    Delivery,
}

/// A line's fields, by role.
#[derive(Clone, Copy)]
struct Fields<'a> {
    layout: &'a Layout,
    row: Row<'a>,
}

impl<'a> Fields<'a> {
    #[inline]
    fn all(self, role: Role) -> impl Iterator<Item = &'a [u8]> {
        self.layout[role].iter().map(move |&at| self.row.cell(at))
    }

    #[inline(always)]
    fn get(self, role: Role) -> Option<&'a [u8]> {
        Some(self.row.cell(*self.layout[role].first()?))
    }

    #[inline(always)]
    fn filled(self, role: Role) -> Option<&'a [u8]> {
        // Most roles have no field, and are done with here.
        self.layout[role].first()?;
        self.all(role).find(|it| !is_blank(it))
    }

    /// Appends them with spaces between, except before a path or a query.
    #[inline(always)]
    fn join(self, role: Role, text: &mut Vec<u8>) {
        for part in self.all(role) {
            if !text.is_empty() && !matches!(part, [] | [b'/' | b'?', ..]) {
                text.push(b' ');
            }
            text.extend_from_slice(part);
        }
    }

    fn is_internal(self) -> bool {
        let is_false = |text: &[u8]| text.eq_ignore_ascii_case(b"false") || text == b"0";
        self.filled(Role::Source).is_some_and(|source| source != b"eyeball")
            || self.filled(Role::IsEdge).is_some_and(is_false)
            || self.filled(Role::IsInternal).is_some_and(|flag| !is_false(flag))
    }

    /// The response's own range is surer than the request's.
    fn range(self) -> Option<ByteRange> {
        let ends = || ByteRange::between(self.get(Role::RangeStart)?, self.get(Role::RangeEnd));
        let header = self.all(Role::Range).find_map(ByteRange::parse);
        header.filter(ByteRange::is_answered).or_else(ends).or(header)
    }
}

impl Entry {
    /// Only a GET with a 2xx status is a delivery, where the log has a method or a status.
    pub(super) fn read(&mut self, layout: &Layout, row: Row<'_>) -> Result<Kind, Flaw> {
        let fields = Fields { layout, row };
        self.read_time(fields)?;
        let request = fields.get(Role::Request);
        let line = request
            .filter(|it| layout.dialect.has_request_lines || target::is_request_line(it))
            .map(target::request_line);
        let method = fields.get(Role::Method).or(line.map(|line| line.method));
        if method.is_some_and(|method| !method.eq_ignore_ascii_case(b"GET")) {
            return Ok(Kind::NotGet);
        }
        let status = fields.get(Role::Status).map(values::status).transpose()?;
        if status == Some(Status::Unsuccessful) {
            return Ok(Kind::NotSuccessful);
        }
        if fields.is_internal() {
            return Ok(Kind::Internal);
        }
        (self.has_method, self.has_status) = (method.is_some(), status.is_some());
        self.read_bytes(fields, status)?;
        self.read_object(fields, line.map(|line| line.target))?;
        self.read_parties(fields);
        Ok(Kind::Delivery)
    }

    fn read_time(&mut self, fields: Fields<'_>) -> Result<(), Flaw> {
        let (dialect, text) = (&fields.layout.dialect, &mut self.joined_time);
        let last = fields.layout[Role::Time].last().map_or(&[][..], |&at| fields.row.cell(at));
        let is_joined = match fields.layout[Role::Time].len() {
            1 => !dialect.date.is_empty() && time::is_clock(last),
            _ => dialect.time_format.is_some() || time::is_clock(last) || last.len() < 10,
        };
        let text = if is_joined {
            text.clear();
            if fields.layout[Role::Time].len() == 1 {
                text.extend_from_slice(&dialect.date);
            }
            fields.join(Role::Time, text);
            &text[..]
        } else {
            last
        };
        let time = self.last_time.parse(text, dialect.time_format.as_deref());
        self.time = time.ok_or_else(|| Flaw::Time(text.into()))?;
        Ok(())
    }

    fn read_bytes(&mut self, fields: Fields<'_>, status: Option<Status>) -> Result<(), Flaw> {
        let count = |text| values::bytes(text, fields.layout.dialect.has_decimal_commas);
        self.bytes = fields.get(Role::Bytes).map_or(Ok(0), count)?;
        self.is_partial = status == Some(Status::Partial);
        (self.size, self.part) = (self.bytes, None);
        let range = match status {
            Some(Status::Partial) => fields.range().or_else(|| ByteRange::find(fields.row.line)),
            // A server may answer a range with the whole object.
            Some(_) => None,
            None if fields.layout.has_ranges() => fields.range(),
            None => None,
        };
        if let Some(range) = range {
            let (part, size) = range.sent(self.bytes);
            (self.size, self.part) = (size, Some(part));
        }
        if self.is_partial || range.is_some() {
            let total = fields.get(Role::Total).and_then(|text| count(text).ok());
            self.size = self.size.max(total.unwrap_or(0));
        }
        Ok(())
    }

    /// `asked` is the target of the request line, if there is one.
    fn read_object(&mut self, fields: Fields<'_>, asked: Option<&[u8]>) -> Result<(), Flaw> {
        let (layout, name) = (fields.layout, &mut self.object);
        name.clear();
        let is_named = !layout[Role::Object].is_empty();
        match asked {
            Some(target) if !is_named && layout[Role::Url].is_empty() && !is_blank(target) => {
                name.extend_from_slice(target);
            }
            Some(target) if is_named && layout[Role::Object] == layout[Role::Request] => {
                name.extend_from_slice(target);
            }
            _ if is_named => fields.join(Role::Object, name),
            _ => {
                // A field that is called `request` may as well hold its ID.
                let request = fields.filled(Role::Request);
                let first = asked.or(request.filter(|it| target::is_url(it)));
                let urls =
                    first.into_iter().chain(fields.all(Role::Url)).filter(|it| !is_blank(it));
                let fullest = urls.reduce(target::fuller).or(request.filter(|_| asked.is_none()));
                name.extend_from_slice(fullest.unwrap_or_default());
            }
        }
        // A server's own copy of the query may be from after a rewrite.
        if let Some(query) = fields.filled(Role::Query).filter(|_| asked.is_none())
            && !name.is_empty()
            && !name.contains(&b'?')
        {
            name.extend((query[0] != b'?').then_some(b'?'));
            name.extend_from_slice(query);
        }
        values::mend_encoding(name);
        let is_empty = !name.first().is_some_and(u8::is_ascii_graphic)
            && String::from_utf8_lossy(name).trim().is_empty();
        if is_empty { Err(Flaw::Shape("the name of an object")) } else { Ok(()) }
    }

    fn read_parties(&mut self, fields: Fields<'_>) {
        self.site.clear();
        fields.join(Role::Site, &mut self.site);
        let preamble = fields.get(Role::Preamble).map(values::preamble).unwrap_or_default();
        let replace = |old: &mut Vec<u8>, new: &[u8]| {
            old.clear();
            // Copying nothing would still take a call.
            if !new.is_empty() {
                old.extend_from_slice(new);
            }
        };
        replace(&mut self.host, fields.filled(Role::Host).unwrap_or(preamble.host));
        replace(&mut self.client, fields.filled(Role::Client).unwrap_or(preamble.client));
    }
}
