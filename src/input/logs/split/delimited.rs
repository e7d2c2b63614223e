//! Lines whose fields have a delimiter between them, and the tables that such lines make.

use super::{Cells, Place};
use crate::input::logs::entry::{Entry, Kind};
use crate::input::logs::flaw::Flaw;
use crate::input::logs::layout::{Layout, Wanted};
use crate::input::logs::positions::positions;
use crate::input::logs::roles::Role;
use crate::input::logs::values::{failure_of_formula, mend_encoding};
use crate::text::unguard;

/// The header is within this many lines that are not blank.
const LINES_SEARCHED: usize = 100;

/// CSV and its relations: a header, perhaps below some titles, and a request in each row.
#[derive(Clone)]
pub(in crate::input::logs) struct Table {
    delimiter: u8,
    /// The line that names the fields, which comes again where files were joined.
    header: Vec<u8>,
    pub(in crate::input::logs) is_below_header: bool,
    /// How many fields there are, without blank ones at the end.
    width: usize,
    names: Vec<String>,
    layout: Layout,
    /// Those in which a failed formula would pass for a value.
    lenient_fields: Vec<usize>,
    cells: Cells,
}

impl Table {
    /// The first line that names all that is needed, or else the one that comes nearest.
    pub(in crate::input::logs) fn find(lines: &[Vec<u8>], wanted: Wanted<'_>) -> Option<Self> {
        let mut nearest: Option<Self> = None;
        for line in lines.iter().take(LINES_SEARCHED).filter(|line| !line.starts_with(b"{")) {
            let used = b",\t;|".iter().copied().filter(|it| line.contains(it));
            let mut delimiters: Vec<_> = used.collect();
            delimiters.extend(delimiters.is_empty().then_some(b' '));
            for table in delimiters.into_iter().map(|it| Self::new(line, it, wanted)) {
                if table.layout.is_complete() {
                    return Some(table);
                }
                if table.layout.role_count()
                    > nearest.as_ref().map_or(0, |it| it.layout.role_count())
                {
                    nearest = Some(table);
                }
            }
        }
        // Any sentence can be split at spaces, and may have a word such as "file" or "time".
        nearest.filter(|it| it.delimiter != b' ' || 2 * it.layout.role_count() > it.width.max(3))
    }

    fn new(header: &[u8], delimiter: u8, wanted: Wanted<'_>) -> Self {
        let mut cells = Cells::default();
        split(header, delimiter, &mut cells);
        let name = |cell: &[u8]| {
            let mut name = cell.to_vec();
            mend_encoding(&mut name);
            String::from_utf8_lossy(&name).trim().to_owned()
        };
        let mut names: Vec<_> = cells.of(header).cells().map(name).collect();
        while names.pop_if(|name| name.is_empty()).is_some() {}
        let mut layout = Layout::new(&names, wanted);
        layout.dialect.has_decimal_commas = delimiter == b';';
        let (header, width) = (header.into(), names.len());
        let (lenient_fields, is_below_header) = (layout.lenient_fields(), false);
        Self { delimiter, header, is_below_header, width, names, layout, lenient_fields, cells }
    }

    /// What its header lacks, if anything.
    pub(in crate::input::logs) fn complaint(&self) -> Option<String> {
        (!self.layout.is_complete()).then(|| self.layout.complaint(&self.names))
    }

    /// Whether the header names all but the site, so that it can only be a log's.
    pub(in crate::input::logs) fn is_of_requests(&self) -> bool {
        self.layout.missing().iter().all(|&role| role == "site")
    }

    pub(in crate::input::logs) fn read(
        &mut self,
        line: &[u8],
        entry: &mut Entry,
    ) -> Result<Kind, Flaw> {
        if line == self.header {
            self.is_below_header = true;
            return Ok(Kind::Nothing);
        }
        match self.read_row(line, entry) {
            Err(_) if !self.is_below_header || self.is_filler(line) => Ok(Kind::Nothing),
            read => read,
        }
    }

    #[inline]
    fn read_row(&mut self, line: &[u8], entry: &mut Entry) -> Result<Kind, Flaw> {
        let is_plain = memchr::memchr2(b'"', b'\'', line).is_none();
        if is_plain {
            split_plainly(line, self.delimiter, &mut self.cells);
        } else if !split_quoted(line, self.delimiter, &mut self.cells) {
            return Err(Flaw::OpenQuote);
        }
        let (row, found) = (self.cells.of(line), self.cells.len());
        if found < self.width || (self.width..found).any(|at| !row.cell(at).is_empty()) {
            return Err(Flaw::Cells { found, expected: self.width });
        }
        let read = entry.read(&self.layout, row);
        if !is_plain {
            [&mut entry.object, &mut entry.site].into_iter().for_each(unguard);
        }
        // A request can do without a host, and is then counted among those that have none.
        if failure_of_formula(&entry.host).is_some() {
            entry.host.clear();
        }
        let has_failed = |&at: &usize| failure_of_formula(row.cell(at)).is_some();
        match read {
            Ok(Kind::Delivery) if !self.lenient_fields.iter().any(has_failed) => read,
            _ => self.failed_formula(line).map_or(read, Err),
        }
    }

    /// The first in a field that is read, of the line that was last split.
    #[cold]
    fn failed_formula(&self, line: &[u8]) -> Option<Flaw> {
        let fields = Role::all().flat_map(|role| &self.layout[role]);
        let mut cells = fields.map(|&at| self.cells.of(line).cell(at));
        cells.find_map(|cell| Some(Flaw::Field("cell", cell.into(), failure_of_formula(cell)?)))
    }

    /// Whether the line that was last split is an empty row or a comment.
    fn is_filler(&self, line: &[u8]) -> bool {
        let row = self.cells.of(line);
        line.trim_ascii_start().starts_with(b"#") && failure_of_formula(row.cell(0)).is_none()
            || row.cells().all(<[u8]>::is_empty)
    }
}

/// Splits a line in which a quote is only a character. Several spaces count as one.
#[inline]
pub(super) fn split_plainly(line: &[u8], delimiter: u8, cells: &mut Cells) {
    cells.clear();
    let mut start = 0;
    let mut end_cell = |end: usize| {
        if end > start || delimiter != b' ' {
            cells.push(start..end);
        }
        start = end + 1;
    };
    positions([delimiter], line).for_each(&mut end_cell);
    end_cell(line.len());
}

/// Splits a line whose fields may be in quotes. Says whether each quote is closed.
#[inline]
pub(super) fn split(line: &[u8], delimiter: u8, cells: &mut Cells) -> bool {
    if memchr::memchr(b'"', line).is_none() {
        split_plainly(line, delimiter, cells);
        return true;
    }
    split_quoted(line, delimiter, cells)
}

fn split_quoted(line: &[u8], delimiter: u8, cells: &mut Cells) -> bool {
    cells.clear();
    let Cells { places, decoded } = cells;
    let mut rest = line;
    loop {
        let start = decoded.len();
        rest = &rest[rest.iter().take_while(|&&byte| byte == b' ').count()..];
        while let [b'"', inside @ ..] = rest {
            let Some(end) = memchr::memchr(b'"', inside) else {
                places.push(Place::Line(line.len() - rest.len()..line.len()));
                return false;
            };
            rest = &inside[end + 1..];
            // A quote that is doubled stands for itself.
            decoded.extend_from_slice(&inside[..end + usize::from(rest.starts_with(b"\""))]);
        }
        let end = memchr::memchr(delimiter, rest);
        decoded.extend_from_slice(&rest[..end.unwrap_or(rest.len())]);
        places.push(Place::Decoded(start..decoded.len()));
        match end.map(|end| &rest[end + 1..]) {
            Some(next) if delimiter != b' ' || !next.trim_ascii_start().is_empty() => rest = next,
            _ => return true,
        }
    }
}
