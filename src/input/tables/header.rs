//! Finds a table's header, and with it the delimiter, the columns and their units.

use std::cmp::Reverse;

use super::Column;
use super::cells::first_row;
use super::column::NamedBy;
use crate::files::{Cell, CellKind};
use crate::input::error::Findings;
use crate::input::names::tidied;
use crate::input::quantity::{Measure, Unit};
use crate::text::{listed, nearest, quoted, setting};

const DELIMITERS: [u8; 5] = *b",;\t| ";

/// The header is within this many lines that are not blank, and is no longer than this.
const LINES_SEARCHED: usize = 100;
const HEADER_BYTES: usize = 1 << 16;

/// The row that names a table's columns.
pub(in crate::input) struct Header {
    pub(super) columns: Vec<Column>,
    pub(super) line: usize,
    /// Where it starts in the text.
    pub(super) offset: usize,
    pub(super) delimiter: u8,
    pub(super) headings: Vec<String>,
    /// Which cell of a row each column is in.
    pub(super) cells: Vec<Option<usize>>,
    /// The further cells that the merged heading of a column spans.
    pub(super) spanned: Vec<usize>,
}

impl Header {
    /// The line, among the first ones, that names the most columns. Those above it are titles.
    pub(in crate::input) fn find(text: &str, columns: &[Column]) -> Option<Self> {
        let names = || columns.iter().flat_map(|column| column.names);
        let may_be = |content: &str| names().any(|name| content.contains(name));
        let plausible =
            Self::candidates(text, columns, may_be).into_iter().filter(Self::is_plausible);
        plausible.min_by_key(|it| (Reverse((it.is_complete(), it.named())), it.others().count()))
    }

    /// The first line that names the most routers after its first cell, two at least. Each of those is
    /// a column of rates, and the first cell may give their unit.
    pub(super) fn of_matrix(text: &str, is_router: impl Fn(&str) -> bool) -> Option<Self> {
        let routers =
            |it: &Self| it.headings[1..].iter().filter(|heading| is_router(heading)).count();
        let lines = Self::candidates(text, &[], |_| true).into_iter().filter(|it| routers(it) >= 2);
        let mut header = lines.min_by_key(|it| Reverse(routers(it)))?;
        header.add(0, Column::text(&["from"]));
        for cell in (1..header.headings.len())
            .filter(|&it| is_router(&header.headings[it]))
            .collect::<Vec<_>>()
        {
            header.add(cell, Column::number(&["rate"], Measure::Rate).optional());
        }
        Some(header)
    }

    /// Reads a cell of each row as one more column, and returns its position.
    pub(super) fn add(&mut self, cell: usize, column: Column) -> usize {
        self.columns.push(column);
        self.cells.push(Some(cell));
        self.columns.len() - 1
    }

    fn candidates(text: &str, columns: &[Column], may_be: impl Fn(&str) -> bool) -> Vec<Self> {
        let starts = text.split_inclusive('\n').scan(0, |end, line| {
            *end += line.len();
            Some((*end - line.len(), line))
        });
        let lines = (1..)
            .zip(starts)
            .filter(|(_, (_, line))| line.contains(char::is_alphabetic) || columns.is_empty());
        let mut candidates = Vec::new();
        for (line, (offset, content)) in lines.take(LINES_SEARCHED) {
            let content = content[..content.floor_char_boundary(HEADER_BYTES)].to_lowercase();
            if may_be(&content) {
                let row = &text[offset..text.floor_char_boundary(offset + HEADER_BYTES)];
                // A line with no delimiter may still name one column, which makes a better message.
                let used = DELIMITERS
                    .into_iter()
                    .filter(|&it| it == b',' || content.contains(char::from(it)));
                let splits = used.map(|delimiter| Self::split(row, delimiter, columns));
                candidates.extend(splits.map(|header| Self { line, offset, ..header }));
            }
        }
        candidates
    }

    fn split(row: &str, delimiter: u8, columns: &[Column]) -> Self {
        let fields = first_row(row, delimiter);
        let row: Vec<_> = fields.iter().map(|field| Cell::unmarked(field)).collect();
        let headings: Vec<_> = row.iter().map(|cell| tidied(cell.text).into_owned()).collect();
        let cell = |column: &Column| {
            let ranks = headings.iter().map(|heading| column.named_by(heading));
            let ranked = ranks.zip(0..).filter_map(|(naming, cell)| Some((naming?.rank, cell)));
            ranked.min().map(|(_, cell)| cell)
        };
        let (mut columns, mut cells) = (columns.to_vec(), Vec::from_iter(columns.iter().map(cell)));
        if let Some(&prices) = columns.iter().find(|it| it.is_named_by == NamedBy::Module) {
            let more =
                (0..headings.len()).filter(|&cell| prices.named_by(&headings[cell]).is_some());
            cells.extend(more.skip(1).map(Some));
            columns.resize(cells.len(), prices);
        }
        let spanned = cells.iter().flatten().flat_map(|&cell| {
            (cell + 1..row.len()).take_while(|&next| row[next].kind == CellKind::Spanned)
        });
        let spanned = spanned.collect();
        Self { columns, line: 0, offset: 0, delimiter, headings, cells, spanned }
    }

    /// Any sentence can be split at spaces, so there every word must name a column.
    fn is_plausible(&self) -> bool {
        self.named() > 0 && (self.delimiter != b' ' || self.others().count() == 0)
    }

    /// Whether it has every required column, and two columns at least.
    pub(in crate::input) fn is_complete(&self) -> bool {
        self.named() >= 2 && self.absent().all(|column| !column.required)
    }

    fn named(&self) -> usize {
        self.cells.iter().flatten().count()
    }

    fn present(&self) -> impl Iterator<Item = (&Column, &str)> {
        let columns = self.columns.iter().zip(&self.cells);
        columns.filter_map(|(column, &cell)| Some((column, self.headings[cell?].as_str())))
    }

    fn absent(&self) -> impl Iterator<Item = &Column> {
        self.columns
            .iter()
            .zip(&self.cells)
            .filter(|(it, cell)| cell.is_none() && !it.is_idle)
            .map(|(it, _)| it)
    }

    /// The headings that name no column.
    pub(super) fn others(&self) -> impl Iterator<Item = &str> {
        let headings = self.headings.iter().map(String::as_str).enumerate();
        let unused = headings.filter(|&(cell, _)| !self.cells.contains(&Some(cell)));
        unused.map(|(_, heading)| heading).filter(|heading| !heading.is_empty())
    }

    /// Reports columns that are missing, misspelt or repeated.
    pub(super) fn check(&self, found: &mut Findings) {
        for column in self.absent() {
            let name = column.name();
            if column.required {
                let meant = nearest(name, self.others()).map(quoted);
                let hint = meant.map(|it| format!("; is {it} meant for it?")).unwrap_or_default();
                found.add(self.line, format!("the header has no \"{name}\" column{hint}"));
            } else if let Some(heading) = self.others().find(|it| column.is_misspelt_as(it)) {
                let message =
                    format!("unknown column {}; did you mean \"{name}\"?", quoted(heading));
                found.add(self.line, message);
            }
        }
        for (column, heading) in self.present() {
            let rank = |heading| column.named_by(heading).map(|naming| naming.rank);
            if self.others().any(|other| rank(other) == rank(heading)) {
                found.add(self.line, format!("there are two \"{}\" columns", column.name()));
            }
        }
        if !self.is_complete() && !found.has_mistakes() {
            let optional: Vec<_> = self.absent().map(Column::name).collect();
            found.add(self.line, format!("the header has none of {}", listed(&optional, 9)));
        }
    }

    /// Notes the columns that are ignored, and the amounts that go by another name.
    pub(super) fn note(&self, found: &mut Findings) {
        let is_for_igp = |heading: &&str| {
            self.columns.iter().any(|it| it.is_idle && it.under(true).named_by(heading).is_some())
        };
        let (for_igp, unknown): (Vec<_>, Vec<_>) = self.others().partition(is_for_igp);
        for (ignored, why) in [(unknown, String::new()), (for_igp, only_for_igp())] {
            let ignored: Vec<_> = ignored.into_iter().map(|it| quoted(it).to_string()).collect();
            if !ignored.is_empty() {
                let plural = if ignored.len() == 1 { "" } else { "s" };
                found.note(format_args!("ignored the column{plural} {}{why}", listed(&ignored, 5)));
            }
        }
        for (column, heading) in self.present() {
            let is_amount = column.measure.is_some_and(|measure| measure != Measure::Degrees);
            if is_amount && column.named_by(heading).is_some_and(|naming| naming.rank.0 > 0) {
                found.note(format_args!("read {} as the {}", quoted(heading), column.name()));
            }
        }
    }

    /// The unit of each column's bare numbers.
    pub(super) fn units(&self, found: &mut Findings) -> Vec<Unit> {
        let mut unit = |(column, cell): (&Column, &Option<usize>)| {
            let (measure, heading) = (column.measure?, &self.headings[(*cell)?]);
            let naming = column.named_by(heading).filter(|naming| !naming.suffix.is_empty())?;
            let unit = measure.unit(naming.suffix);
            if unit.is_none() {
                let (heading, advice) = (quoted(heading), measure.unit_examples());
                found.add(self.line, format_args!("{heading} has an unknown unit; {advice}"));
            }
            unit
        };
        self.columns.iter().zip(&self.cells).map(|it| unit(it).unwrap_or(Unit::OWN)).collect()
    }
}

/// Why a column or a sheet is ignored, to follow its name.
pub(in crate::input) fn only_for_igp() -> String {
    format!(", which only {} uses", setting("routing", "igp"))
}
