//! Reads CPLEX LP, as CPLEX and other tools write it.

use std::borrow::Cow;

use super::NAME_COMMENT;
use super::scanner::Scanner;
use super::section::Section;
use crate::Matrix;
use crate::file::draft::{Draft, DraftRow};
use crate::file::portable::Side;
use crate::file::problem::{quoted, unsupported};
use crate::file::{ModelFile, ReadError};

pub(in crate::file) fn read(text: &str) -> Result<ModelFile, ReadError> {
    let mut reader = Reader {
        scanner: Scanner::new(text),
        draft: Draft::default(),
        by_row: Matrix::default(),
        last_expression: Vec::new(),
        expression_count: 0,
        binaries: Vec::new(),
    };
    let mut comments = text.lines().take_while(|line| line.starts_with('\\'));
    reader.draft.name =
        comments.find_map(|line| line.strip_prefix(NAME_COMMENT)).unwrap_or("").trim();
    reader.sections()?;
    reader.finish()
}

struct Reader<'t> {
    scanner: Scanner<'t>,
    draft: Draft<'t>,
    /// The terms of the finished rows, and after them those of the expression being read.
    by_row: Matrix,
    /// The last expression that each column was in, which finds repeated terms.
    last_expression: Vec<usize>,
    expression_count: usize,
    /// Columns and the lines that make them binary.
    binaries: Vec<(usize, usize)>,
}

impl<'t> Reader<'t> {
    fn sections(&mut self) -> Result<(), ReadError> {
        let mut first = true;
        while first || !self.scanner.at_end() {
            let start = self.scanner;
            match self.scanner.section(|name| self.draft.find_column(name).is_some()) {
                Some(Section::Unsupported(what)) if !self.at_section_end() => {
                    return Err(start.error(unsupported(what)));
                }
                Some(Section::Objective(sense)) if first => {
                    self.draft.sense = sense;
                    self.objective()?;
                }
                Some(Section::Constraints) => self.each(Self::constraint)?,
                _ if first => return Err(start.expected("Minimize or Maximize")),
                Some(Section::Objective(_)) => {
                    return Err(start.error(unsupported("multiple objectives")));
                }
                Some(Section::LazyConstraints) => {
                    if !self.scanner.at_new_line() {
                        self.scanner.value();
                    }
                    self.each(Self::constraint)?;
                }
                Some(Section::Bounds) => self.each(Self::bound)?,
                Some(section @ (Section::Generals | Section::Integers | Section::Binaries)) => {
                    self.each(|reader| reader.integer(section))?;
                }
                Some(Section::Unsupported(_)) => {}
                Some(Section::End) => {
                    if !self.scanner.at_end() {
                        self.warn("what follows End is ignored");
                    }
                    return Ok(());
                }
                None => return Err(start.expected("+, - or a section such as Subject To")),
            }
            first = false;
        }
        self.warn("the file has no End, and may be cut short");
        Ok(())
    }

    fn warn(&mut self, message: &'static str) {
        self.draft.warnings.add(self.scanner.line, message);
    }

    fn at_section_end(&self) -> bool {
        let mut ahead = self.scanner;
        ahead.at_end() || ahead.section(|name| self.draft.find_column(name).is_some()).is_some()
    }

    /// Whether the next word opens a section or labels a row, and so is no column.
    fn at_statement_start(&self) -> bool {
        let mut ahead = self.scanner;
        ahead.at_new_line() && (self.at_section_end() || ahead.label().is_some())
    }

    fn each(
        &mut self,
        statement: impl Fn(&mut Self) -> Result<(), ReadError>,
    ) -> Result<(), ReadError> {
        while !self.at_section_end() {
            statement(self)?;
        }
        Ok(())
    }

    fn objective(&mut self) -> Result<(), ReadError> {
        self.scanner.label();
        self.draft.constant = self.expression(OBJECTIVE_CONSTANT)?;
        for (column, cost) in self.by_row.indices.drain(..).zip(self.by_row.values.drain(..)) {
            self.draft.columns[column as usize].cost += cost;
        }
        Ok(())
    }

    /// Appends the terms of a sum to `by_row`, and returns its constant.
    fn expression(&mut self, constant_warning: &'static str) -> Result<f64, ReadError> {
        self.expression_count += 1;
        let mut constant = 0.0;
        let mut sign = self.scanner.sign();
        let is_empty = self.at_statement_start() || { self.scanner }.comparison().is_some();
        if sign.is_none() && !is_empty {
            sign = Some(1.0);
        }
        while let Some(factor) = sign {
            let start = self.scanner;
            let number = self.scanner.number();
            let value = factor * number.unwrap_or(1.0);
            let multiplied = number.is_some() && self.scanner.symbol("*");
            let line = self.scanner.line;
            let before = self.scanner;
            let name = if self.at_statement_start() { None } else { self.scanner.name() };
            if name.is_some()
                && let Some(word) = before.joined_word()
            {
                self.draft.warnings.add_with_example(line, JOINED_NAME, word);
            }
            if ["[", "^", "*"].iter().any(|symbol| self.scanner.at(symbol)) {
                return Err(self.scanner.error(unsupported("quadratic terms")));
            }
            match name {
                Some(name) if value.is_finite() && !is_not_finite(name) => {
                    self.term(name, value, line)
                }
                None if number.is_none() || multiplied => {
                    return Err(self.scanner.expected("a term"));
                }
                None if (constant + value).is_finite() => {
                    constant += value;
                    if value != 0.0 {
                        self.draft.warnings.add(start.line, constant_warning);
                    }
                }
                _ => return Err(start.expected("a finite number")),
            }
            sign = self.scanner.sign();
        }
        Ok(constant)
    }

    fn term(&mut self, name: &'t str, coefficient: f64, line: usize) {
        let column = self.draft.column(name, line);
        self.last_expression.resize(self.draft.columns.len(), 0);
        let last = std::mem::replace(&mut self.last_expression[column], self.expression_count);
        if last == self.expression_count {
            self.draft.warnings.add(line, REPEATED_TERM);
        }
        self.by_row.indices.push(column as u32);
        self.by_row.values.push(coefficient);
    }

    fn constraint(&mut self) -> Result<(), ReadError> {
        let line = self.scanner.line;
        let unnamed = || Cow::Owned(format!("c{}", self.draft.rows.len() + 1));
        let name = self.scanner.label().map_or_else(unnamed, Cow::Borrowed);
        // In `0 >= -1`, the number on the left is the whole expression.
        let left = self.scanner.attempt(|ahead| {
            let left = value_before(ahead)?;
            let mut beyond = *ahead;
            (beyond.value().is_none() || !beyond.at_new_line()).then_some(left)
        });
        let constant = self.expression(ROW_CONSTANT)?;
        let right = self.value_after()?;
        if self.scanner.at("->") || self.scanner.at("<-") {
            return Err(self.scanner.error(unsupported("indicator constraints")));
        }
        if !self.scanner.at_new_line() && { self.scanner }.label().is_none() {
            return Err(self.scanner.expected(match right {
                Some(_) => "the row to end with its right-hand side",
                None => "+, - or a comparison",
            }));
        }
        if left.is_some() {
            self.draft.warnings.add(line, LEFT_BOUND);
        }
        let (lower, upper) = self.interval(left, right, line)?;
        let (lower, upper) = (lower.unwrap_or(f64::NEG_INFINITY), upper.unwrap_or(f64::INFINITY));
        self.draft.rows.push(DraftRow {
            name,
            lower: lower - constant,
            upper: upper - constant,
            line,
        });
        self.by_row.starts.push(self.by_row.values.len());
        Ok(())
    }

    /// A comparison and a number, if a comparison comes next.
    fn value_after(&mut self) -> Result<Option<(Side, f64)>, ReadError> {
        let line = self.scanner.line;
        let Some(side) = self.scanner.comparison() else { return Ok(None) };
        match self.scanner.value() {
            Some(value) => Ok(Some((side, value))),
            None => Err(ReadError { line: Some(line), ..self.scanner.expected("a number") }),
        }
    }

    /// The lower and upper bound that the comparisons on either side of something give it.
    fn interval(
        &self,
        left: Option<(Side, f64)>,
        right: Option<(Side, f64)>,
        line: usize,
    ) -> Result<(Option<f64>, Option<f64>), ReadError> {
        use Side::{AtLeast, AtMost, Equal};
        match (left.or(right), left.and(right)) {
            (Some((AtLeast, lower)), None) => Ok((Some(lower), None)),
            (Some((AtMost, upper)), None) => Ok((None, Some(upper))),
            (Some((Equal, value)), None) => Ok((Some(value), Some(value))),
            (Some((AtLeast, lower)), Some((AtMost, upper)))
            | (Some((AtMost, upper)), Some((AtLeast, lower))) => Ok((Some(lower), Some(upper))),
            (Some(_), Some(_)) => {
                Err(ReadError::at(line, "the two comparisons do not make a range"))
            }
            (None, _) => {
                Err(ReadError { line: Some(line), ..self.scanner.expected("a comparison") })
            }
        }
    }

    fn bound(&mut self) -> Result<(), ReadError> {
        let line = self.scanner.line;
        let left = self.scanner.attempt(value_before);
        let column = self.column()?;
        let (lower, upper) = if left.is_none() && self.scanner.word("free") {
            (Some(f64::NEG_INFINITY), Some(f64::INFINITY))
        } else {
            let right = self.value_after()?;
            self.interval(left, right, line)?
        };
        let column = &mut self.draft.columns[column];
        column.domain.lower = lower.unwrap_or(column.domain.lower);
        column.domain.upper = upper.unwrap_or(column.domain.upper);
        column.line = line;
        Ok(())
    }

    fn integer(&mut self, section: Section) -> Result<(), ReadError> {
        let line = self.scanner.line;
        let column = self.column()?;
        let domain = &mut self.draft.columns[column].domain;
        domain.integer = true;
        match section {
            Section::Binaries => self.binaries.push((column, line)),
            Section::Integers if domain.upper.is_infinite() => {
                self.draft.warnings.add(line, INTEGERS)
            }
            _ => {}
        }
        Ok(())
    }

    /// A column outside any expression.
    fn column(&mut self) -> Result<usize, ReadError> {
        let line = self.scanner.line;
        if let Some(word) = self.scanner.joined_word().map(quoted) {
            let cause = "Gurobi reads it as one name and CPLEX does not; rename the column";
            return Err(self.scanner.error(format_args!("{word} has a sign in it: {cause}")));
        }
        let name = self.scanner.name().ok_or_else(|| self.scanner.expected("a column's name"))?;
        let known = self.draft.columns.len();
        let column = self.draft.column(name, line);
        if column == known {
            self.draft.warnings.add(line, UNUSED_COLUMN);
        }
        Ok(column)
    }

    fn finish(self) -> Result<ModelFile, ReadError> {
        let Self { mut draft, by_row, binaries, .. } = self;
        for (column, line) in binaries {
            let domain = &mut draft.columns[column].domain;
            if domain.lower != 0.0 || domain.upper != 1.0 && domain.upper.is_finite() {
                draft.warnings.add(line, BOUNDED_BINARY);
            }
            (domain.lower, domain.upper) = (domain.lower.max(0.0), domain.upper.min(1.0));
        }
        for column in &draft.columns {
            if column.domain.lower == 0.0 && column.domain.upper < 0.0 {
                draft.warnings.add(column.line, NEGATIVE_UPPER_BOUND);
            }
        }
        draft.finish(|row| by_row.line(row))
    }
}

/// A number and a comparison, turned round as if they came after what follows.
fn value_before(scanner: &mut Scanner<'_>) -> Option<(Side, f64)> {
    let value = scanner.value()?;
    let side = match scanner.comparison()? {
        Side::AtMost => Side::AtLeast,
        Side::AtLeast => Side::AtMost,
        Side::Equal => Side::Equal,
    };
    Some((side, value))
}

fn is_not_finite(name: &str) -> bool {
    ["inf", "infinity", "nan"].iter().any(|word| word.eq_ignore_ascii_case(name))
}

const OBJECTIVE_CONSTANT: &str = "a number in the objective is read as its constant, as in CPLEX; \
    Gurobi may make it a column, CBC drops it and GLPK refuses it";
const ROW_CONSTANT: &str = "a number among a row's terms is moved to the right-hand side; CPLEX \
    refuses it and Gurobi makes it a column";
const LEFT_BOUND: &str = "a row has a bound on its left; most readers refuse or misread that";
const REPEATED_TERM: &str =
    "a column appears twice in a sum and is added up; some readers refuse that";
const JOINED_NAME: &str = "a sign with no space around it is read as a sign, as in CPLEX; Gurobi \
    reads the whole word as one name, so rename the column or add spaces";
const INTEGERS: &str = "a column under Integers with no upper bound is read as unbounded, as in \
    Gurobi; CPLEX bounds it by 1";
const UNUSED_COLUMN: &str = "a column that is in neither the objective nor a row is added, as in \
    Gurobi; CPLEX ignores it";
const BOUNDED_BINARY: &str = "a binary column keeps its own bounds as far as they lie within 0 and \
    1, as in Gurobi; readers differ";
const NEGATIVE_UPPER_BOUND: &str = "a negative upper bound leaves the lower bound at 0, as in CPLEX \
    and Gurobi, so the model is infeasible";
