//! What a solution file lists, and how that is matched to a model's columns.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::{Claim, Dialect, SolutionFile};
use crate::file::names::fingerprint;
use crate::file::problem::quoted;
use crate::file::{Portable, ReadError};

/// Reads one form of solution file.
pub(super) type Reader = for<'t> fn(&'t str) -> Result<Listing<'t>, ReadError>;

/// A solution file's content, which needs no model to be read.
pub(super) struct Listing<'t> {
    dialect: Dialect,
    pub(super) claim: Claim,
    pub(super) objective: Option<f64>,
    pub(super) bound: Option<f64>,
    pub(super) row_duals: Option<Vec<f64>>,
    /// The significant digits in a value.
    pub(super) digits: i32,
    pub(super) values: Values<'t>,
}

pub(super) enum Values<'t> {
    /// Every column, by name.
    All(Vec<Entry<'t>>),
    /// By name, at least the columns that are not zero.
    Nonzero(Vec<Entry<'t>>),
    /// Every column, in order.
    InOrder(Vec<f64>),
}

pub(super) struct Entry<'t> {
    pub(super) line: Option<usize>,
    pub(super) name: Cow<'t, str>,
    pub(super) value: f64,
}

impl<'t> Listing<'t> {
    pub(super) fn new(dialect: Dialect, claim: Claim) -> Self {
        let values = Values::All(Vec::new());
        Self { dialect, claim, objective: None, bound: None, row_duals: None, digits: 13, values }
    }

    pub(super) fn has_point(&self) -> bool {
        matches!(self.claim, Claim::Optimal | Claim::Feasible)
    }

    /// The point in a start as Gurobi and CPLEX write them: no objective, and only integer columns.
    fn as_start(&self, portable: &Portable<'_>) -> Result<Option<Vec<f64>>, ReadError> {
        let model = portable.model;
        let entries = match (&self.values, self.dialect, self.objective) {
            (Values::All(entries), Dialect::Gurobi, None)
                if entries.len() == model.integer_count() =>
            {
                entries
            }
            (Values::Nonzero(entries), Dialect::Cplex, None) => entries,
            _ => return Ok(None),
        };
        let mut values = by_name(entries, portable)?;
        values.truncate(model.column_count());
        let continuous = model.columns().filter(|&col| !model.domain(col).integer);
        let mut continuous = continuous.map(|col| values[col.index()]).peekable();
        let is_start = !entries.is_empty()
            && continuous.peek().is_some()
            && continuous.all(|value| value.is_none());
        Ok(is_start.then(|| zeros_for_none(values)))
    }

    pub(super) fn matched_to(self, portable: &Portable<'_>) -> Result<SolutionFile, ReadError> {
        let has_point = self.has_point();
        // Solvers write a missing bound as 1e20, 1e30 or 1e100.
        let finite = |value: &f64| value.abs() < crate::file::draft::INFINITE;
        let start = if has_point { self.as_start(portable)? } else { None };
        Ok(SolutionFile {
            integers_only: start.is_some(),
            dialect: self.dialect,
            claim: self.claim,
            objective: self.objective.filter(|value| has_point && value.is_finite()),
            bound: self.bound.filter(finite),
            values: has_point
                .then(|| start.map_or_else(|| self.values.point(portable), Ok))
                .transpose()?,
            row_duals: self.row_duals,
            rounding: 5.0 * 10f64.powi(-self.digits),
        })
    }
}

impl Values<'_> {
    fn point(self, portable: &Portable<'_>) -> Result<Vec<f64>, ReadError> {
        let needed = portable.column_count();
        let (listed, mut point) = match self {
            Self::All(entries) => (entries.len(), zeros_for_none(by_name(&entries, portable)?)),
            Self::Nonzero(entries) => (needed, zeros_for_none(by_name(&entries, portable)?)),
            Self::InOrder(values) => (values.len(), values),
        };
        if listed != needed {
            let cause = if listed < needed { "it is cut short, or solves" } else { "it solves" };
            return Err(ReadError::whole(format_args!(
                "the file has {listed} columns and the model {needed}: {cause} another model"
            )));
        }
        point.truncate(portable.model.column_count());
        Ok(point)
    }
}

fn zeros_for_none(values: Vec<Option<f64>>) -> Vec<f64> {
    values.into_iter().map(Option::unwrap_or_default).collect()
}

fn by_name(entries: &[Entry<'_>], portable: &Portable<'_>) -> Result<Vec<Option<f64>>, ReadError> {
    let fault = |entry: &Entry<'_>, what: &str| ReadError {
        line: entry.line,
        message: format!("column {} {what}", quoted(&entry.name)),
    };
    // Indexed by the file's names, which are often far fewer than the model's.
    let mut unmatched = FxHashMap::default();
    for (position, entry) in entries.iter().enumerate() {
        if unmatched.insert(fingerprint(&entry.name), position).is_some() {
            return Err(fault(entry, "is listed twice"));
        }
    }
    let mut name = String::new();
    let mut value_of = |column| {
        name.clear();
        portable.spell_column(column, &mut name);
        unmatched.remove(&fingerprint(&name)).map(|position| entries[position].value)
    };
    let point = portable.columns().map(&mut value_of).collect();
    match unmatched.values().min() {
        Some(&first) => Err(fault(&entries[first], "is not in the model: the file solves another")),
        None => Ok(point),
    }
}

/// A line that is not blank, without the white space around it.
#[derive(Clone, Copy)]
pub(super) struct Line<'t> {
    pub(super) number: usize,
    pub(super) text: &'t str,
}

pub(super) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    let lines = text.lines().zip(1..).map(|(text, number)| Line { number, text: text.trim() });
    lines.filter(|line| !line.text.is_empty())
}

impl<'t> Line<'t> {
    pub(super) fn words(self) -> Vec<&'t str> {
        self.text.split_whitespace().collect()
    }

    pub(super) fn parse<T: std::str::FromStr>(self, word: &str) -> Result<T, ReadError> {
        let message = || format!("{} is not the number that belongs here", quoted(word.trim()));
        word.trim().parse().map_err(|_| ReadError::at(self.number, message()))
    }

    /// The number that follows `prefix`, if the line starts so.
    pub(super) fn number_after(self, prefix: &str) -> Result<Option<f64>, ReadError> {
        self.text.strip_prefix(prefix).map(|rest| self.parse(rest)).transpose()
    }

    pub(super) fn entry(self, name: &'t str, value: &str) -> Result<Entry<'t>, ReadError> {
        Ok(Entry { line: Some(self.number), name: name.into(), value: self.parse(value)? })
    }

    pub(super) fn expected(self, what: &str) -> ReadError {
        let found = quoted(self.text);
        ReadError::at(self.number, format_args!("expected {what}, found {found}: is it cut short?"))
    }
}

pub(super) fn cut_short(missing: &str) -> ReadError {
    ReadError::whole(format_args!("the file is cut short: it ends before {missing}"))
}
