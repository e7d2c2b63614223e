//! Reads free and fixed MPS.

use super::NEGATED;
use super::bounds::{BoundLine, StatedBounds};
use super::fields::{Fields, Layout, finite_number, number};
use super::rows::{Rows, Target};
use super::section::{Section, is_comment, sense_named};
use crate::file::draft::Draft;
use crate::file::problem::{quoted, unsupported};
use crate::file::{ModelFile, ReadError};
use crate::{Matrix, Sense};

/// Most fixed files are also valid free ones, and the others cannot pass for one. If neither
/// layout fits, the one that got further names the real fault.
pub(in crate::file) fn read(text: &str) -> Result<ModelFile, ReadError> {
    let read_as = |layout| Reader::default().read(text, layout);
    read_as(Layout::Free).or_else(|free| {
        read_as(Layout::Fixed).map_err(|fixed| if fixed.line > free.line { fixed } else { free })
    })
}

#[derive(Default)]
struct Reader<'t> {
    draft: Draft<'t>,
    line: usize,
    negated: bool,
    /// The line of the comment that is PuLP's only word of a maximisation.
    maximize_comment: Option<usize>,
    states_sense: bool,
    rows: Rows<'t>,
    /// The coefficients, with a line for each stretch of the file that is about one column.
    stretches: Matrix,
    stretch_columns: Vec<usize>,
    column_name: &'t str,
    in_integers: bool,
    /// The first set in each of RHS, RANGES and BOUNDS.
    sets: [Option<&'t str>; 3],
    bounds: StatedBounds,
}

impl<'t> Reader<'t> {
    fn read(mut self, text: &'t str, layout: Layout) -> Result<ModelFile, ReadError> {
        let mut section = Section::Name;
        let mut section_line = 1;
        let mut lines = lines(text);
        while section != Section::End {
            let line = lines.next().ok_or_else(|| {
                ReadError::at(self.line.max(1), "the file ends before ENDATA: is it cut short?")
            })?;
            self.line += 1;
            let words = Fields::free(line);
            let words = words.as_slice();
            if words.is_empty() || line.starts_with('*') {
                self.comment(line.trim_end());
                continue;
            }
            let read = match Section::opened_by(words, line.starts_with([' ', '\t']), section) {
                Some(opened) => {
                    (section, section_line) = (opened, self.line);
                    self.header(section, line, words)
                }
                None => match (section, layout) {
                    (Section::Unsupported(what), _) => {
                        return Err(ReadError::at(section_line, unsupported(what)));
                    }
                    (Section::ObjectiveSense, _) | (_, Layout::Free) => self.data(section, words),
                    (_, Layout::Fixed) => Fields::fixed(line, section)
                        .and_then(|fields| self.data(section, fields.as_slice())),
                },
            };
            read.map_err(|message| ReadError::at(self.line, message))?;
        }
        self.after_end(lines)?;
        self.finish()
    }

    fn comment(&mut self, line: &str) {
        self.negated |= line == NEGATED;
        if line.strip_prefix("*SENSE:").map(str::trim).and_then(sense_named)
            == Some(Sense::Maximize)
        {
            self.maximize_comment = Some(self.line);
        }
    }

    fn warn(&mut self, message: &'static str) {
        self.draft.warnings.add(self.line, message);
    }

    fn header(&mut self, section: Section, line: &'t str, words: &[&'t str]) -> Result<(), String> {
        match (section, words) {
            (Section::Name, [keyword, ..]) => {
                let name = line.split_once(keyword).map_or("", |(_, name)| name.trim());
                self.draft.name = name.strip_suffix(" FREE").unwrap_or(name).trim_end();
            }
            (Section::ObjectiveSense | Section::ObjectiveName, [_, word, ..])
                if !is_comment(word) =>
            {
                self.data(section, &[word])?;
            }
            _ => {}
        }
        Ok(())
    }

    #[inline]
    fn data(&mut self, section: Section, fields: &[&'t str]) -> Result<(), String> {
        let fields = self.without_comment(fields);
        match (section, fields) {
            (Section::ObjectiveSense, [word]) => self.sense(word),
            (Section::ObjectiveName, [name]) => {
                self.rows.objective_name = Some(name);
                Ok(())
            }
            (_, [word, ..]) if section == Section::Name || fields.len() == 1 => {
                Err(format!("expected a section such as ROWS or its data, found {}", quoted(word)))
            }
            (Section::Rows, _) => self.rows.declare(fields, self.line, &mut self.draft),
            (Section::Columns, _) => self.column(fields),
            (Section::Rhs | Section::Ranges, _) => self.row_values(section, fields),
            (Section::Bounds, _) => self.bound(fields),
            _ => Err("expected one word, or the next section".into()),
        }
    }

    /// A name may start as a comment does, so only a field that names nothing opens one.
    #[inline]
    fn without_comment<'a>(&self, fields: &'a [&'t str]) -> &'a [&'t str] {
        let is_name = |field| self.rows.contains(field) || self.draft.find_column(field).is_some();
        let comment = (2..fields.len()).find(|&i| is_comment(fields[i]) && !is_name(fields[i]));
        &fields[..comment.unwrap_or(fields.len())]
    }

    fn sense(&mut self, word: &str) -> Result<(), String> {
        let unknown = || format!("expected MIN or MAX, found {}", quoted(word));
        self.draft.sense = sense_named(word).ok_or_else(unknown)?;
        self.states_sense = true;
        if self.draft.sense == Sense::Maximize {
            self.warn(OBJSENSE);
        }
        Ok(())
    }

    #[inline]
    fn column(&mut self, fields: &[&'t str]) -> Result<(), String> {
        let (name, pairs) = match *fields {
            [.., "'MARKER'", marker] => return self.marker(marker),
            [name, ref pairs @ ..] if matches!(pairs.len(), 2 | 4) => (name, pairs),
            _ => return Err("expected a column, then one or two rows, each with a value".into()),
        };
        // In the fixed layout, a blank name repeats the last.
        if name != self.column_name && !name.is_empty() {
            self.start_stretch(name);
        }
        let &column = self.stretch_columns.last().ok_or("the column has no name")?;
        for [row, value] in pairs.as_chunks().0 {
            match (self.rows.target(row)?, finite_number(value)?) {
                (Target::Objective, value) => {
                    if self.draft.columns[column].cost != 0.0 {
                        self.warn(REPEATED_ENTRY);
                    }
                    self.draft.columns[column].cost += value;
                }
                (Target::Row(row), value) if value != 0.0 => {
                    if self.rows.get(row).last_column.replace(column) == Some(column) {
                        self.warn(REPEATED_ENTRY);
                    }
                    self.stretches.indices.push(row);
                    self.stretches.values.push(value);
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn start_stretch(&mut self, name: &'t str) {
        let known = self.draft.columns.len();
        let column = self.draft.column(name, self.line);
        if column < known {
            self.warn(SCATTERED_COLUMN);
        }
        self.draft.columns[column].domain.integer |= self.in_integers;
        self.end_stretch();
        self.stretch_columns.push(column);
        self.column_name = name;
    }

    fn end_stretch(&mut self) {
        if !self.stretch_columns.is_empty() {
            self.stretches.starts.push(self.stretches.values.len());
        }
    }

    fn marker(&mut self, marker: &str) -> Result<(), String> {
        self.in_integers = match marker {
            "'INTORG'" => true,
            "'INTEND'" => false,
            "'SOSORG'" | "'SOSEND'" => return Err(unsupported("special ordered sets (SOS)")),
            _ => return Err(format!("expected 'INTORG' or 'INTEND', found {}", quoted(marker))),
        };
        Ok(())
    }

    /// A line of RHS or RANGES.
    fn row_values(&mut self, section: Section, fields: &[&'t str]) -> Result<(), String> {
        let (set, pairs) = match fields.len() {
            2 | 4 => ("", fields),
            3 | 5 => (fields[0], &fields[1..]),
            _ => return Err("expected a set, then one or two rows, each with a value".into()),
        };
        let counts = self.is_first_set(section, set);
        for [row, value] in pairs.as_chunks().0 {
            match (self.rows.target(row)?, number(value)?) {
                _ if !counts => {}
                (Target::Row(row), value) => {
                    let sides = self.rows.get(row);
                    let held =
                        if section == Section::Rhs { &mut sides.rhs } else { &mut sides.range };
                    if held.replace(value).is_some() {
                        self.warn(REPEATED_SIDE);
                    }
                    self.draft.rows[row as usize].line = self.line;
                }
                (Target::Objective, written) if section == Section::Rhs && written != 0.0 => {
                    self.draft.constant = -finite_number(value)?;
                    self.warn(CONSTANT);
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn bound(&mut self, fields: &[&'t str]) -> Result<(), String> {
        let bound = BoundLine::parse(fields, &self.draft)?;
        if self.is_first_set(Section::Bounds, bound.set) {
            self.bounds.apply(&bound, self.line, &mut self.draft)?;
        }
        Ok(())
    }

    /// A line that names no set belongs to whichever counts.
    fn is_first_set(&mut self, section: Section, set: &'t str) -> bool {
        let slot = match section {
            Section::Rhs => 0,
            Section::Ranges => 1,
            _ => 2,
        };
        let is_first = set.is_empty() || *self.sets[slot].get_or_insert(set) == set;
        if !is_first {
            self.warn(SECOND_SET);
        }
        is_first
    }

    /// Some writers append a quadratic objective as if it were a second file.
    fn after_end(&mut self, lines: impl Iterator<Item = &'t str>) -> Result<(), ReadError> {
        let mut first_ignored = None;
        for (line, number) in lines.zip(self.line + 1..).filter(|(line, _)| !line.starts_with('*'))
        {
            let words = Fields::free(line);
            if let Some(Section::Unsupported(what)) =
                Section::opened_by(words.as_slice(), line.starts_with(' '), Section::End)
            {
                return Err(ReadError::at(number, unsupported(what)));
            }
            first_ignored = first_ignored.or(words.as_slice().first().map(|_| number));
        }
        if let Some(line) = first_ignored {
            self.draft.warnings.add(line, "what follows ENDATA is ignored");
        }
        Ok(())
    }

    fn finish(mut self) -> Result<ModelFile, ReadError> {
        self.rows.finish(&mut self.draft).map_err(|message| ReadError::at(self.line, message))?;
        self.end_stretch();
        let Self { mut draft, stretches, stretch_columns, .. } = self;
        self.bounds.apply_defaults(&mut draft);
        if let Some(line) = self.maximize_comment.filter(|_| !self.states_sense && !self.negated) {
            draft.sense = Sense::Maximize;
            draft.warnings.add(line, SENSE_COMMENT);
        }
        if self.negated && draft.sense == Sense::Minimize {
            (draft.sense, draft.constant) = (Sense::Maximize, 0.0 - draft.constant);
            draft.columns.iter_mut().for_each(|column| column.cost = 0.0 - column.cost);
        }
        let by_row = stretches.transposed(draft.rows.len());
        drop(stretches);
        draft.finish(|row| {
            by_row.line(row).map(|(stretch, value)| (stretch_columns[stretch], value))
        })
    }
}

/// As `str::lines`, but with a vectorised search, and leaving a carriage return in place.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    let open_end = (!text.ends_with('\n')).then_some(text.len());
    let ends = memchr::memchr_iter(b'\n', text.as_bytes()).chain(open_end);
    ends.scan(0, |start, end| Some(&text[std::mem::replace(start, end + 1)..end]))
}

const OBJSENSE: &str = "OBJSENSE makes this a maximisation; CBC ignores it, GLPK refuses it, and \
    CPLEX sees it only with MAX on a line of its own";
const SENSE_COMMENT: &str = "this comment, as PuLP writes it, makes this a maximisation; other \
    readers ignore it, and minimise";
const REPEATED_ENTRY: &str = "a column has two entries in one row, which are added up; some \
    readers refuse this or keep only one";
const SCATTERED_COLUMN: &str = "a column continues after others; some readers refuse this";
const REPEATED_SIDE: &str = "a row's right-hand side or range is stated twice; the last counts, \
    as in CPLEX (Gurobi takes the first)";
const CONSTANT: &str = "the objective's right-hand side is read as its constant negated, as in \
    CPLEX and Gurobi; GLPK takes the opposite sign";
const SECOND_SET: &str = "a second set of right-hand sides, ranges or bounds is ignored, as in \
    CPLEX (Gurobi merges the sets)";
