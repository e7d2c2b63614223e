//! Finds a table's header, and with it the delimiter, the columns and their units.

use std::cmp::Reverse;

use super::sheet::records;
use crate::input::error::{Findings, quoted};
use crate::input::names::{self, tidied};
use crate::input::quantity::{Measure, Unit};
use crate::text::listed;

const DELIMITERS: [u8; 5] = *b",;\t| ";

/// The header is within this many lines that are not blank, and is no longer than this.
const LINES_SEARCHED: usize = 100;
const HEADER_BYTES: usize = 1 << 16;

/// A column that a table must or may have.
#[derive(Clone, Copy)]
pub(in crate::input) struct Column {
    /// Its name, then others that serve when no column has that one.
    pub(super) names: &'static [&'static str],
    pub(super) measure: Option<Measure>,
    pub(super) required: bool,
}

impl Column {
    pub(in crate::input) const fn text(names: &'static [&'static str]) -> Self {
        Self { names, measure: None, required: true }
    }

    pub(in crate::input) const fn number(names: &'static [&'static str], measure: Measure) -> Self {
        Self { names, measure: Some(measure), required: true }
    }

    pub(in crate::input) const fn optional(self) -> Self {
        Self { required: false, ..self }
    }

    pub(super) fn name(&self) -> &'static str {
        self.names[0]
    }

    /// Which of its names a heading is, and the unit that follows, as in `Rate (Mbps)` or
    /// `rate_mbps`.
    fn rank_and_unit<'h>(&self, heading: &'h str) -> Option<(usize, &'h str)> {
        self.names.iter().enumerate().find_map(|(rank, name)| {
            let rest = after_name(heading, name)?;
            let unit = rest.trim_start_matches(is_filler).trim_end_matches([':', '*', ' ']);
            if let Some(bracketed) = unit.strip_prefix(['(', '[']) {
                return Some((rank, bracketed.trim_end_matches([')', ']']).trim()));
            }
            let unit = unit.strip_prefix("in ").unwrap_or(unit);
            let is_unit = self.measure.is_some_and(|measure| measure.unit(unit).is_some());
            (unit.is_empty() || is_unit && rest.starts_with(is_filler)).then_some((rank, unit))
        })
    }
}

/// What follows a name at the start of a heading, whatever its case and the spaces within it.
fn after_name<'h>(heading: &'h str, name: &str) -> Option<&'h str> {
    name.split('_').try_fold(heading, |rest, word| {
        let (start, rest) = rest.trim_start_matches(is_filler).split_at_checked(word.len())?;
        start.eq_ignore_ascii_case(word).then_some(rest)
    })
}

fn is_filler(character: char) -> bool {
    matches!(character, ' ' | '_' | '-' | '#' | ',' | '/')
}

/// The row that names a table's columns.
pub(in crate::input) struct Header {
    columns: &'static [Column],
    pub(super) line: usize,
    /// Where it starts in the text.
    pub(super) offset: usize,
    pub(super) delimiter: u8,
    pub(super) headings: Vec<String>,
    /// Which cell of a row each column is in.
    pub(super) cells: Vec<Option<usize>>,
}

impl Header {
    /// The line, among the first ones, that names the most columns. Those above it are titles.
    pub(in crate::input) fn find(text: &str, columns: &'static [Column]) -> Option<Self> {
        let starts = text.split_inclusive('\n').scan(0, |end, line| {
            *end += line.len();
            Some((*end - line.len(), line))
        });
        let lines = (1..).zip(starts).filter(|(_, (_, line))| line.contains(char::is_alphabetic));
        let mut candidates = Vec::new();
        for (line, (offset, content)) in lines.take(LINES_SEARCHED) {
            let content = content[..content.floor_char_boundary(HEADER_BYTES)].to_lowercase();
            if !columns.iter().flat_map(|column| column.names).any(|name| content.contains(name)) {
                continue;
            }
            let row = &text[offset..text.floor_char_boundary(offset + HEADER_BYTES)];
            let split = DELIMITERS.map(|delimiter| Self::split(row, delimiter, columns));
            candidates.extend(split.into_iter().map(|header| Self { line, offset, ..header }));
        }
        // Any sentence can be split at spaces, so there every word must name a column.
        candidates
            .retain(|it| it.named() > 0 && (it.delimiter != b' ' || it.others().count() == 0));
        candidates
            .into_iter()
            .min_by_key(|it| (Reverse((it.is_complete(), it.named())), it.others().count()))
    }

    fn split(row: &str, delimiter: u8, columns: &'static [Column]) -> Self {
        let row = super::sheet::unpadded(row, delimiter).0;
        let record = records(&row, delimiter).into_records().next().and_then(Result::ok);
        let cells = record.iter().flatten().map(|cell| tidied(cell).into_owned());
        let headings: Vec<String> = cells.collect();
        let cell = |column: &Column| {
            let ranks = headings.iter().map(|heading| column.rank_and_unit(heading));
            ranks.zip(0..).filter_map(|(it, cell)| Some((it?.0, cell))).min().map(|(_, cell)| cell)
        };
        let cells = columns.iter().map(cell).collect();
        Self { columns, line: 0, offset: 0, delimiter, headings, cells }
    }

    /// Whether it has every required column, and two columns at least.
    pub(in crate::input) fn is_complete(&self) -> bool {
        self.named() >= 2 && self.absent().all(|column| !column.required)
    }

    fn named(&self) -> usize {
        self.cells.iter().flatten().count()
    }

    fn absent(&self) -> impl Iterator<Item = &Column> + Clone {
        self.columns.iter().zip(&self.cells).filter(|(_, cell)| cell.is_none()).map(|(it, _)| it)
    }

    /// The headings that name no column.
    fn others(&self) -> impl Iterator<Item = &str> + Clone {
        let unused =
            self.headings.iter().zip(0..).filter(|(_, it)| !self.cells.contains(&Some(*it)));
        unused.map(|(heading, _)| heading.as_str()).filter(|heading| !heading.is_empty())
    }

    /// Reports columns that are missing, repeated or misspelt, and notes those that are ignored.
    pub(super) fn check(&self, found: &mut Findings) {
        for column in self.absent().filter(|column| column.required) {
            let name = column.name();
            let meant = names::nearest(name, self.others());
            let hint = meant.map(|meant| format!("; is {} meant for it?", quoted(meant)));
            let message =
                format!("the header has no \"{name}\" column{}", hint.unwrap_or_default());
            found.add(self.line, message);
        }
        for heading in self.others() {
            if let Some(column) =
                self.absent().find(|it| !it.required && is_slip(heading, it.name()))
            {
                let (heading, name) = (quoted(heading), column.name());
                found.add(
                    self.line,
                    format_args!("unknown column {heading}; did you mean \"{name}\"?"),
                );
            }
            for (column, cell) in self.columns.iter().zip(&self.cells) {
                let rank = |heading| column.rank_and_unit(heading).map(|(rank, _)| rank);
                if cell.is_some_and(|cell| rank(&self.headings[cell]) == rank(heading)) {
                    found.add(
                        self.line,
                        format_args!("there are two \"{}\" columns", column.name()),
                    );
                }
            }
        }
        if !self.is_complete() && !found.has_mistakes() {
            let optional: Vec<_> = self.absent().map(Column::name).collect();
            found.add(self.line, format!("the header has none of {}", listed(&optional, 9)));
        }
        let ignored: Vec<_> = self.others().map(|heading| quoted(heading).to_string()).collect();
        if !ignored.is_empty() {
            let plural = if ignored.len() == 1 { "" } else { "s" };
            found.note(format_args!("ignored the column{plural} {}", listed(&ignored, 5)));
        }
    }

    /// The unit of each column's bare numbers.
    pub(super) fn units(&self, found: &mut Findings) -> Vec<Unit> {
        let mut unit = |(column, cell): (&Column, &Option<usize>)| {
            let (measure, heading) = (column.measure?, &self.headings[(*cell)?]);
            let (_, name) = column.rank_and_unit(heading).filter(|(_, unit)| !unit.is_empty())?;
            let unit = measure.unit(name);
            if unit.is_none() {
                let (heading, advice) = (quoted(heading), measure.unit_examples());
                found.add(self.line, format_args!("{heading} has an unknown unit; {advice}"));
            }
            unit
        };
        self.columns.iter().zip(&self.cells).map(|it| unit(it).unwrap_or(Unit::OWN)).collect()
    }
}

/// Whether an extra column is so near a name that to ignore it would lose the user's data. Short
/// names are a letter away from too many words.
fn is_slip(heading: &str, name: &str) -> bool {
    let word = heading.split(['(', '[']).next().unwrap_or_default().trim().to_lowercase();
    strsim::osa_distance(&word.replace(' ', "_"), name) <= (name.len() - 1) / 4
}
