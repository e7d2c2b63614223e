//! OpenDocument spreadsheets, in which one element may stand for a million rows or cells. They are
//! read here, as `calamine` would make a grid of them first, and knows no merged cells in them.

use std::collections::HashSet;
use std::io;
use std::iter::repeat_n;
use std::ops::Range;

use super::cell::clock;
use super::grid::{Grid, Place};
use super::xml::{Attributes, Step, walk};
use super::{Archive, Cell, CellKind, Room, Worksheet, damaged, no_workbook, refusal};

pub(super) const CONTENT: &str = "content.xml";
const MANIFEST: &str = "META-INF/manifest.xml";

/// What a cell takes in a file that does not repeat it, at the least.
const LEAST_CELL_BYTES: u64 = 32;

/// These hold text or tables that are no part of any cell's value.
const ASIDES: [&str; 6] = ["annotation", "dde-links", "frame", "note", "ruby-text", "shapes"];

pub(super) fn sheets(archive: &mut Archive<'_>, room: Room) -> io::Result<Vec<Worksheet>> {
    if archive.index_for_name(MANIFEST).is_some() {
        walk(archive, MANIFEST, |step| match step {
            Step::Open("encryption-data", _) => {
                Err(refusal("it has a password; save it with none"))
            }
            _ => Ok(()),
        })?;
    }
    let mut document = Document { room, ..Document::default() };
    walk(archive, CONTENT, |step| document.visit(step))?;
    if document.is_spreadsheet { Ok(document.sheets) } else { Err(no_workbook()) }
}

#[derive(Default)]
struct Document {
    is_spreadsheet: bool,
    sheets: Vec<Worksheet>,
    room: Room,
    /// The style that is being read, and those that hide a sheet.
    style: String,
    hiding_styles: HashSet<String>,
    table: Option<Table>,
    /// How many elements deep it is within an aside.
    aside: usize,
}

impl Document {
    fn visit(&mut self, step: Step<'_>) -> io::Result<()> {
        match (step, &mut self.table) {
            (Step::Open(..), _) if self.aside > 0 => self.aside += 1,
            (Step::Close(_), _) if self.aside > 0 => self.aside -= 1,
            (Step::Text(_), _) if self.aside > 0 => {}
            (Step::Open(name, _), _) if ASIDES.contains(&name) => self.aside = 1,
            (Step::Open(name, _), Some(table)) if table.is_aside(name) => self.aside = 1,
            (Step::Close("table"), table) => {
                if let Some(Table { grid, .. }) = table.take() {
                    self.sheets.push(grid.finish(&mut self.room)?);
                }
            }
            (step, Some(table)) => table.visit(step)?,
            (Step::Open("spreadsheet", _), None) => self.is_spreadsheet = true,
            (Step::Open("style", it), None) => {
                self.style = it.get("name")?.unwrap_or_default().into()
            }
            (Step::Open("table-properties", it), None)
                if it.get("display")?.as_deref() == Some("false") =>
            {
                self.hiding_styles.insert(std::mem::take(&mut self.style));
            }
            (Step::Open("table", it), None) => {
                let is_hidden =
                    it.get("style-name")?.is_some_and(|it| self.hiding_styles.contains(&*it));
                let name = it.get("name")?.unwrap_or_default().into_owned();
                self.table = Some(Table::new(Grid::new(name, is_hidden, self.room)));
            }
            _ => {}
        }
        Ok(())
    }
}

struct Table {
    grid: Grid,
    /// How many columns have been described.
    columns: u32,
    /// The rows that the present element stands for, and its cells so far that say anything.
    rows: Range<u32>,
    runs: Vec<Run>,
    /// Where its next cell starts.
    column: u32,
    open: Option<Run>,
}

/// Equal cells, side by side.
#[derive(Default)]
struct Run {
    columns: Range<u32>,
    /// The rows and columns that each spans, beyond its own.
    span: Place,
    /// Whether it lies under the span of another.
    is_covered: bool,
    kind: CellKind,
    /// The value in its attributes, which goes before the text that is displayed.
    value: Option<String>,
    has_formula: bool,
    displayed: String,
    paragraphs: usize,
    is_in_paragraph: bool,
}

impl Table {
    fn new(grid: Grid) -> Self {
        Self { grid, columns: 0, rows: 0..0, runs: Vec::new(), column: 0, open: None }
    }

    /// Only a cell's paragraphs are its text, and not those of a drawing in it.
    fn is_aside(&self, name: &str) -> bool {
        let is_between_paragraphs = self.open.as_ref().is_some_and(|run| !run.is_in_paragraph);
        name == "table" || is_between_paragraphs && !matches!(name, "p" | "h")
    }

    fn visit(&mut self, step: Step<'_>) -> io::Result<()> {
        match (step, &mut self.open) {
            (Step::Open("table-column", it), None) => {
                let columns = repeated(self.columns, it, "number-columns-repeated")?;
                self.columns = columns.end;
                if is_hidden(it)? {
                    self.grid.hide_columns(columns);
                }
            }
            (Step::Open("table-row", _), None) if !self.runs.is_empty() => {
                return Err(damaged(format_args!("row {} has no end", self.rows.end)));
            }
            (Step::Open("table-row", it), None) => {
                (self.rows, self.column) =
                    (repeated(self.rows.end, it, "number-rows-repeated")?, 0);
                if is_hidden(it)? {
                    self.grid.hide_rows(self.rows.clone());
                }
            }
            (Step::Close("table-row"), None) => self.end_row()?,
            (Step::Open(name @ ("table-cell" | "covered-table-cell"), it), None) => {
                let mut run = Run::new(repeated(self.column, it, "number-columns-repeated")?, it)?;
                run.is_covered = name != "table-cell";
                (self.column, self.open) = (run.columns.end, Some(run));
            }
            (Step::Close("table-cell" | "covered-table-cell"), open) => {
                let says = |run: &Run| !run.cell().text.is_empty() || run.span != Place::default();
                self.runs.extend(open.take().filter(says));
            }
            (Step::Open("p" | "h", _), Some(run)) => {
                run.displayed.extend((run.paragraphs > 0).then_some(' '));
                (run.paragraphs, run.is_in_paragraph) = (run.paragraphs + 1, true);
            }
            (Step::Close("p" | "h"), Some(run)) => run.is_in_paragraph = false,
            (Step::Text(text), Some(run)) if run.is_in_paragraph => run.displayed.push_str(text),
            (Step::Open("s" | "tab" | "line-break", it), Some(run)) => {
                let spaces = it.count("c")?.unwrap_or(1);
                let place = Place { row: self.rows.start, column: run.columns.start };
                self.grid.count(place, spaces.into())?;
                run.displayed.extend(repeat_n(' ', spaces as usize));
            }
            _ => {}
        }
        Ok(())
    }

    /// Empty rows and cells cost nothing, however often they are repeated.
    fn end_row(&mut self) -> io::Result<()> {
        let runs = std::mem::take(&mut self.runs);
        if let Some(run) = runs.iter().find(|run| self.rows.is_empty() || run.columns.is_empty()) {
            let place = Place { row: self.rows.start, column: run.columns.start };
            return Err(self.grid.out_of_place(place));
        }
        for run in &runs {
            // Each further cell is counted as if the file had spelt it out.
            let cells = self.rows.len() as u64 * run.columns.len() as u64;
            let place = Place { row: self.rows.start, column: run.columns.start };
            self.grid.count(place, cells.saturating_sub(1).saturating_mul(LEAST_CELL_BYTES))?;
        }
        for row in self.rows.clone().take_while(|_| !runs.is_empty()) {
            let uncovered = runs.iter().filter(|run| !run.is_covered);
            let mut starts = uncovered.map(|run| run.columns.start).peekable();
            for run in &runs {
                starts.next_if_eq(&run.columns.start);
                self.put(row, run, starts.peek().copied().unwrap_or(u32::MAX))?;
            }
        }
        Ok(())
    }

    /// A span ends at a cell with a value that is not marked as covered, as pandas writes spans
    /// that are too long. `next` is the column of the first such cell after this run.
    fn put(&mut self, row: u32, run: &Run, next: u32) -> io::Result<()> {
        for column in run.columns.clone() {
            let place = Place { row, column };
            if !run.is_covered {
                self.grid.end_merge_at(place)?;
                let column = column.saturating_add(run.span.column).min(next - 1);
                self.grid.merge(place, Place { row: row.saturating_add(run.span.row), column });
            }
            self.grid.put(place, run.cell())?;
        }
        Ok(())
    }
}

impl Run {
    fn new(columns: Range<u32>, cell: Attributes<'_>) -> io::Result<Self> {
        let beyond =
            |name| cell.count(name).map(|count| count.map_or(0, |count| count.saturating_sub(1)));
        let span = Place {
            row: beyond("number-rows-spanned")?,
            column: beyond("number-columns-spanned")?,
        };
        let has_formula = cell.get("formula")?.is_some();
        let mut run = Self { columns, span, has_formula, ..Self::default() };
        // LibreOffice calls an error a string, and gives the true type under a prefix of its own.
        let types = cell.all("value-type")?;
        if types.iter().any(|it| it == "error") {
            run.kind = CellKind::Error;
        } else if types.first().is_some_and(|it| it == "string") {
            run.value = cell.get("string-value")?.map(String::from);
        } else if let Some(text) = cell.get("value")? {
            let number = text.trim().parse::<f64>();
            let number = number.map_err(|_| damaged(format_args!("{text:.20} is no number")))?;
            (run.kind, run.value) = (CellKind::Number, Some(number.to_string()));
        } else if let Some(date) = cell.get("date-value")? {
            run.value = Some(date.trim_end_matches("T00:00:00").replace('T', " "));
        } else if let Some(elapsed) = cell.get("time-value")? {
            run.value = elapsed.parse().ok().and_then(clock).or_else(|| Some(elapsed.into()));
        } else {
            for name in ["boolean-value", "string-value"] {
                run.value = run.value.or(cell.get(name)?.map(String::from));
            }
        }
        Ok(run)
    }

    fn cell(&self) -> Cell<'_> {
        let value = self.value.as_deref().filter(|value| !value.is_empty());
        // A spreadsheet saves what it displays. A library saves no value, or else 0.
        let is_placeholder =
            self.paragraphs == 0 && matches!(self.value.as_deref(), None | Some("0"));
        match value.unwrap_or(&self.displayed) {
            "" if self.kind == CellKind::Error => Cell::new(self.kind, "#ERROR!"),
            _ if self.has_formula && is_placeholder => Cell::UNCOMPUTED,
            text => Cell::new(self.kind, text),
        }
    }
}

fn repeated(start: u32, element: Attributes<'_>, name: &str) -> io::Result<Range<u32>> {
    Ok(start..start.saturating_add(element.count(name)?.unwrap_or(1).max(1)))
}

fn is_hidden(element: Attributes<'_>) -> io::Result<bool> {
    Ok(matches!(element.get("visibility")?.as_deref(), Some("collapse" | "filter")))
}
