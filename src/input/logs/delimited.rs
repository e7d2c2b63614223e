//! Logs whose lines are split into named fields: CSV, TSV, and the W3C extended format.

use std::ops::Range;

use super::columns::{Layout, LogColumns};
use super::entry::{Entry, Flaw, Kind};

pub(super) struct Delimited {
    delimiter: u8,
    /// The line that names the fields, which comes again where files were joined.
    header: Vec<u8>,
    count: usize,
    layout: Layout,
    cells: Cells,
}

/// A line's fields, without their quotes.
#[derive(Default)]
struct Cells {
    ranges: Vec<Range<usize>>,
    /// What the ranges are of, if the line has quotes.
    unquoted: Vec<u8>,
}

impl Delimited {
    /// A table's header, split at whichever delimiter gives most names.
    pub(super) fn names(header: &[u8]) -> (u8, Vec<String>) {
        let splits = b"|; \t,".map(|delimiter| (delimiter, names(header, delimiter)));
        let has_other =
            splits.iter().any(|(delimiter, names)| *delimiter != b' ' && names.len() > 1);
        let splits = splits.into_iter().filter(|(delimiter, _)| *delimiter != b' ' || !has_other);
        splits.max_by_key(|(_, names)| names.len()).unwrap_or_default()
    }

    pub(super) fn table(
        header: &[u8],
        given: &LogColumns,
        needs_site: bool,
    ) -> Result<Self, String> {
        let (delimiter, names) = Self::names(header);
        let layout = Layout::new(&names, given, needs_site)?;
        Ok(Self {
            delimiter,
            header: header.into(),
            count: names.len(),
            layout,
            cells: Cells::default(),
        })
    }

    /// From what follows `#Fields:`. The lines may have spaces between their fields, or tabs.
    pub(super) fn w3c(fields: &[u8], given: &LogColumns, needs_site: bool) -> Result<Self, String> {
        let names: Vec<_> =
            String::from_utf8_lossy(fields).split_whitespace().map(str::to_owned).collect();
        let layout = Layout::new(&names, given, needs_site)?;
        Ok(Self {
            delimiter: 0,
            header: Vec::new(),
            count: names.len(),
            layout,
            cells: Cells::default(),
        })
    }

    pub(super) fn read(
        &mut self,
        line: &[u8],
        date: &[u8],
        entry: &mut Entry,
    ) -> Result<Kind, Flaw> {
        if line == self.header {
            return Ok(Kind::NoRequest);
        }
        let text = match self.delimiter {
            // CloudFront quotes nothing, and a quote in one of its fields is only a character.
            0 if line.contains(&b'\t') => self.cells.split_plainly(line, b'\t'),
            0 => self.cells.split(line, b' '),
            delimiter => self.cells.split(line, delimiter),
        };
        let (text, ranges) = (text.unwrap_or(&self.cells.unquoted), &self.cells.ranges);
        if ranges.len() != self.count {
            return Err(Flaw::Cells { found: ranges.len(), expected: self.count });
        }
        self.layout.read(|at| text[ranges[at].clone()].trim_ascii(), date, entry)
    }
}

fn names(header: &[u8], delimiter: u8) -> Vec<String> {
    let mut cells = Cells::default();
    let text = cells.split(header, delimiter).unwrap_or(&cells.unquoted);
    cells
        .ranges
        .iter()
        .map(|at| String::from_utf8_lossy(&text[at.clone()]).trim().to_owned())
        .collect()
}

impl Cells {
    fn split_plainly<'a>(&mut self, line: &'a [u8], delimiter: u8) -> Option<&'a [u8]> {
        self.ranges.clear();
        let mut start = 0;
        for end in memchr::memchr_iter(delimiter, line).chain([line.len()]) {
            if end > start || delimiter != b' ' {
                self.ranges.push(start..end);
            }
            start = end + 1;
        }
        Some(line)
    }

    /// Returns the line if the ranges are of it.
    fn split<'a>(&mut self, line: &'a [u8], delimiter: u8) -> Option<&'a [u8]> {
        if memchr::memchr(b'"', line).is_none() {
            return self.split_plainly(line, delimiter);
        }
        let Self { ranges, unquoted } = self;
        ranges.clear();
        unquoted.clear();
        let mut rest = Some(line);
        while let Some(mut cell) =
            rest.map(|it| &it[it.iter().take_while(|&&byte| byte == b' ').count()..])
        {
            let start = unquoted.len();
            while let [b'"', inside @ ..] = cell {
                let end = memchr::memchr(b'"', inside).unwrap_or(inside.len());
                cell = inside.get(end + 1..).unwrap_or_default();
                // A quote that is doubled stands for itself.
                unquoted.extend_from_slice(&inside[..end + usize::from(cell.starts_with(b"\""))]);
            }
            let end = memchr::memchr(delimiter, cell);
            unquoted.extend_from_slice(&cell[..end.unwrap_or(cell.len())]);
            ranges.push(start..unquoted.len());
            rest = end
                .map(|end| &cell[end + 1..])
                .filter(|it| delimiter != b' ' || !it.trim_ascii().is_empty());
        }
        None
    }
}
