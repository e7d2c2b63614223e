//! A model while it is being read, when any later line may still change it.

use std::borrow::Cow;
use std::fmt::Display;

use rustc_hash::FxHashMap;

use super::problem::quoted;
use super::{ModelFile, ReadError, Warning};
use crate::{Col, Domain, Expr, Model, Sense};

/// CPLEX and Gurobi take bounds from this size on for infinite.
pub(super) const INFINITE: f64 = 1e20;
/// From this size on, every reader that has such a limit does.
const INFINITE_TO_ALL: f64 = 1e30;

#[derive(Default)]
pub(super) struct Draft<'t> {
    pub(super) name: &'t str,
    pub(super) sense: Sense,
    pub(super) constant: f64,
    pub(super) columns: Vec<DraftColumn<'t>>,
    pub(super) rows: Vec<DraftRow<'t>>,
    pub(super) warnings: Warnings,
    by_name: FxHashMap<&'t str, u32>,
}

pub(super) struct DraftColumn<'t> {
    name: &'t str,
    pub(super) cost: f64,
    pub(super) domain: Domain,
    /// The line that made the column or last bounded it.
    pub(super) line: usize,
}

pub(super) struct DraftRow<'t> {
    pub(super) name: Cow<'t, str>,
    pub(super) lower: f64,
    pub(super) upper: f64,
    /// The line that made the row or last bounded it.
    pub(super) line: usize,
}

#[derive(Default)]
pub(super) struct Warnings(Vec<Warning>);

impl Warnings {
    pub(super) fn add(&mut self, line: usize, message: &'static str) {
        match self.0.iter_mut().find(|warning| warning.message == message) {
            Some(warning) => {
                warning.count += 1;
                warning.line = warning.line.min(line);
            }
            None => self.0.push(Warning { line, message, count: 1, example: None }),
        }
    }

    pub(super) fn add_with_example(&mut self, line: usize, message: &'static str, example: &str) {
        let kinds = self.0.len();
        self.add(line, message);
        if let Some(first) = self.0.get_mut(kinds) {
            first.example = Some(example.to_owned());
        }
    }

    /// The bounds, with those that only stand for infinity made infinite.
    fn widened(&mut self, lower: f64, upper: f64, line: usize) -> (f64, f64) {
        let mut widen = |bound: f64| {
            if (INFINITE..INFINITE_TO_ALL).contains(&bound) {
                self.add(line, "a bound of 1e20 or more is read as infinite; CBC and GLPK keep it");
            }
            if bound >= INFINITE && lower != upper { f64::INFINITY } else { bound }
        };
        (-widen(-lower), widen(upper))
    }
}

impl<'t> Draft<'t> {
    pub(super) fn find_column(&self, name: &str) -> Option<usize> {
        self.by_name.get(name).map(|&index| index as usize)
    }

    /// The position of the column with this name, which is made if it is new.
    pub(super) fn column(&mut self, name: &'t str, line: usize) -> usize {
        let next = self.columns.len();
        // A count beyond 32 bits wraps here, but is refused when the model is made.
        let index = *self.by_name.entry(name).or_insert(next as u32) as usize;
        if index == next {
            self.columns.push(DraftColumn { name, cost: 0.0, domain: Domain::NON_NEGATIVE, line });
        }
        index
    }

    /// Makes the model, given the columns and coefficients of each row.
    pub(super) fn finish<I: Iterator<Item = (usize, f64)>>(
        mut self,
        terms_of: impl Fn(usize) -> I,
    ) -> Result<ModelFile, ReadError> {
        let mut model = Model::new(self.name);
        let mut objective = Expr::from(self.constant);
        for DraftColumn { name, cost, mut domain, line } in self.columns {
            (domain.lower, domain.upper) = self.warnings.widened(domain.lower, domain.upper, line);
            if !cost.is_finite() {
                let message = format_args!("the costs of {} add up to {cost}", quoted(name));
                return Err(ReadError::at(line, message));
            }
            objective += (model.add_column(name, domain).map_err(|e| refused(line, e))?, cost);
        }
        model.set_objective(self.sense, objective).map_err(ReadError::whole)?;
        for (index, DraftRow { name, lower, upper, line }) in self.rows.into_iter().enumerate() {
            let (lower, upper) = self.warnings.widened(lower, upper, line);
            let terms = terms_of(index).map(|(column, value)| (Col(column as u32), value));
            model.add_row_of_terms(&*name, terms, lower, upper).map_err(|e| refused(line, e))?;
        }
        let mut warnings = self.warnings.0;
        warnings.sort_by_key(|warning| warning.line);
        Ok(ModelFile { model, warnings })
    }
}

fn refused(line: usize, error: impl Display) -> ReadError {
    ReadError::at(line, error.to_string().replace(char::is_control, "\u{fffd}"))
}
