//! The model: columns, rows and an objective, in flat arrays.

use crate::names::{Names, Texts};
use crate::repetitive::Repetitive;
use crate::{Constraint, Domain, Expr, Key, Label, Matrix, ModelError, Name};

/// A column (a variable) of the model that made it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Col(pub(crate) u32);

/// A row (a constraint) of the model that made it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Row(pub(crate) u32);

impl Col {
    /// The column's position in the model, and in any point.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Row {
    /// The row's position in the model.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The direction in which the objective improves.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Sense {
    /// Lower is better.
    #[default]
    Minimize,
    /// Higher is better.
    Maximize,
}

/// A mixed-integer linear program.
///
/// Columns, rows and a row's terms keep the order in which they were added. Every coefficient is
/// finite and not zero, and no row holds a column twice. Methods that take a [`Col`], [`Row`] or
/// [`Label`] on its own panic if it lies outside the model.
#[derive(Debug, Clone, Default)]
pub struct Model {
    name: String,
    sense: Sense,
    constant: f64,
    costs: Vec<f64>,
    domains: Repetitive<Domain>,
    row_bounds: Repetitive<(f64, f64)>,
    by_row: Matrix,
    texts: Texts,
    column_names: Names,
    row_names: Names,
    /// Each column's offset in the last row that held it, which finds repeats without hashing.
    last_offset: Vec<u32>,
}

/// Building.
impl Model {
    /// A model with no columns and no rows, which minimises zero.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Makes room for this many more columns, rows and nonzeros, which spares a large model from
    /// being copied as it grows.
    pub fn reserve(&mut self, columns: usize, rows: usize, nonzeros: usize) {
        self.costs.reserve(columns);
        self.domains.reserve(columns);
        self.column_names.reserve(columns);
        self.row_bounds.reserve(rows);
        self.row_names.reserve(rows);
        self.by_row.starts.reserve(rows);
        self.by_row.indices.reserve(nonzeros);
        self.by_row.values.reserve(nonzeros);
    }

    /// The label for `text`, to index families with. Equal texts give equal labels.
    pub fn label(&mut self, text: impl AsRef<str>) -> Label {
        self.texts.intern(text.as_ref())
    }

    /// Adds a column that costs nothing until the objective says otherwise.
    #[inline(always)]
    pub fn add_column(&mut self, name: impl Key, domain: Domain) -> Result<Col, ModelError> {
        let place = || format!("column {}", self.texts.name_of(&name));
        check_bounds(domain.lower, domain.upper, place)?;
        let col = Col(next_index(self.column_count())?);
        self.costs.push(0.0);
        self.domains.push(domain);
        self.column_names.push(&mut self.texts, &name);
        Ok(col)
    }

    /// Adds a row. Repeated terms merge, and those that come to zero go.
    #[inline(always)]
    pub fn add_row(&mut self, name: impl Key, constraint: Constraint) -> Result<Row, ModelError> {
        let Constraint { terms, lower, upper } = constraint;
        self.by_row.indices.extend(terms.iter().map(|term| term.0.0));
        self.by_row.values.extend(terms.iter().map(|term| term.1));
        self.close_row(name, lower, upper, is_tidy(&terms, self.column_count()))
    }

    /// Adds the row `lower <= terms <= upper` with no [`Expr`] in between.
    pub fn add_row_of_terms(
        &mut self,
        name: impl Key,
        terms: impl IntoIterator<Item = (Col, f64)>,
        lower: f64,
        upper: f64,
    ) -> Result<Row, ModelError> {
        for (col, coefficient) in terms {
            self.by_row.indices.push(col.0);
            self.by_row.values.push(coefficient);
        }
        self.close_row(name, lower, upper, false)
    }

    /// Makes a row of the entries after the last one, or takes them back.
    #[inline(always)]
    fn close_row(
        &mut self,
        name: impl Key,
        lower: f64,
        upper: f64,
        tidy: bool,
    ) -> Result<Row, ModelError> {
        let start = self.by_row.starts[self.row_count()];
        let tidied = match tidy {
            true => Ok(()),
            false => self.merge_repeats(start).and_then(|()| self.drop_zeros(start)),
        };
        let place = || format!("row {}", self.texts.name_of(&name));
        let row = tidied
            .map_err(|(col, value)| self.term_error(place(), col, value))
            .and_then(|()| check_bounds(lower, upper, place))
            .and_then(|()| next_index(self.row_count()));
        if row.is_ok() {
            self.by_row.starts.push(self.by_row.values.len());
            self.row_bounds.push((lower, upper));
            self.row_names.push(&mut self.texts, &name);
        } else {
            self.by_row.indices.truncate(start);
            self.by_row.values.truncate(start);
        }
        row.map(Row)
    }

    /// Replaces the objective with one to minimise.
    pub fn minimize(&mut self, objective: impl Into<Expr>) -> Result<(), ModelError> {
        self.set_objective(Sense::Minimize, objective)
    }

    /// Replaces the objective with one to maximise.
    pub fn maximize(&mut self, objective: impl Into<Expr>) -> Result<(), ModelError> {
        self.set_objective(Sense::Maximize, objective)
    }

    /// Replaces the objective and its sense.
    pub fn set_objective(
        &mut self,
        sense: Sense,
        objective: impl Into<Expr>,
    ) -> Result<(), ModelError> {
        let objective = objective.into();
        let mut costs = vec![0.0; self.column_count()];
        for (col, coefficient) in objective.terms {
            let merged = costs.get(col.index()).map_or(f64::NAN, |cost| cost + coefficient);
            if !merged.is_finite() {
                return Err(self.term_error("the objective".into(), col, merged));
            }
            costs[col.index()] = merged;
        }
        if !objective.constant.is_finite() {
            return Err(ModelError::Constant(objective.constant));
        }
        (self.sense, self.costs, self.constant) = (sense, costs, objective.constant);
        Ok(())
    }

    /// Adds to a column's coefficient in the objective.
    #[inline]
    pub fn add_cost(&mut self, col: Col, amount: f64) -> Result<(), ModelError> {
        let cost = self.costs.get(col.index()).map_or(f64::NAN, |cost| cost + amount);
        if !cost.is_finite() {
            return Err(self.term_error("the objective".into(), col, cost));
        }
        self.costs[col.index()] = cost;
        Ok(())
    }

    /// Changes a column's bounds and integrality.
    pub fn set_domain(&mut self, col: Col, domain: Domain) -> Result<(), ModelError> {
        check_bounds(domain.lower, domain.upper, || format!("column {}", self.column_name(col)))?;
        self.domains.set(col.index(), domain);
        Ok(())
    }

    /// Changes a row's bounds.
    pub fn set_row_bounds(&mut self, row: Row, lower: f64, upper: f64) -> Result<(), ModelError> {
        check_bounds(lower, upper, || format!("row {}", self.row_name(row)))?;
        self.row_bounds.set(row.index(), (lower, upper));
        Ok(())
    }

    /// Makes every column continuous, which leaves the LP relaxation.
    pub fn relax(&mut self) {
        self.domains.change_all(|domain| domain.integer = false);
    }

    /// Merges the entries from `start` on, or returns the first whose column is not in the model.
    fn merge_repeats(&mut self, start: usize) -> Result<(), (Col, f64)> {
        self.last_offset.resize(self.costs.len(), 0);
        let Matrix { indices, values, .. } = &mut self.by_row;
        let mut kept = start;
        for entry in start..indices.len() {
            let (index, value) = (indices[entry], values[entry]);
            let offset = self.last_offset.get_mut(index as usize).ok_or((Col(index), value))?;
            let seen_at = start + *offset as usize;
            if seen_at < kept && indices[seen_at] == index {
                values[seen_at] += value;
            } else {
                *offset = (kept - start) as u32;
                (indices[kept], values[kept]) = (index, value);
                kept += 1;
            }
        }
        indices.truncate(kept);
        values.truncate(kept);
        Ok(())
    }

    /// Drops zero entries from `start` on, or returns the first entry that is not finite.
    #[inline]
    fn drop_zeros(&mut self, start: usize) -> Result<(), (Col, f64)> {
        let Matrix { indices, values, .. } = &mut self.by_row;
        let mut kept = start;
        for entry in start..values.len() {
            if !values[entry].is_finite() {
                return Err((Col(indices[entry]), values[entry]));
            }
            (indices[kept], values[kept]) = (indices[entry], values[entry]);
            kept += usize::from(values[entry] != 0.0);
        }
        indices.truncate(kept);
        values.truncate(kept);
        Ok(())
    }

    #[cold]
    fn term_error(&self, place: String, col: Col, value: f64) -> ModelError {
        if col.index() < self.column_count() {
            ModelError::Coefficient { place, column: self.column_name(col).to_string(), value }
        } else {
            ModelError::ForeignColumn { place, index: col.index() }
        }
    }
}

/// Reading.
impl Model {
    /// The model's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether the objective is minimised or maximised.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// The objective's constant term.
    pub fn objective_constant(&self) -> f64 {
        self.constant
    }

    /// The objective's coefficient for each column.
    pub fn costs(&self) -> &[f64] {
        &self.costs
    }

    /// The objective at a point, which has one value per column.
    pub fn objective_value(&self, point: &[f64]) -> f64 {
        self.costs
            .iter()
            .zip(point)
            .fold(self.constant, |total, (cost, value)| total + cost * value)
    }

    /// The number of columns.
    #[inline]
    pub fn column_count(&self) -> usize {
        self.costs.len()
    }

    /// The number of rows, without the objective.
    #[inline]
    pub fn row_count(&self) -> usize {
        self.row_bounds.len()
    }

    /// The number of coefficients in all rows.
    #[inline]
    pub fn nonzero_count(&self) -> usize {
        self.by_row.values.len()
    }

    /// The number of integer columns, binary ones included.
    pub fn integer_count(&self) -> usize {
        self.columns().filter(|&col| self.domain(col).integer).count()
    }

    /// Every column, in order.
    pub fn columns(
        &self,
    ) -> impl ExactSizeIterator<Item = Col> + DoubleEndedIterator + Clone + use<> {
        (0..self.column_count() as u32).map(Col)
    }

    /// Every row, in order.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row> + DoubleEndedIterator + Clone + use<> {
        (0..self.row_count() as u32).map(Row)
    }

    /// A column's bounds and integrality.
    #[inline]
    pub fn domain(&self, col: Col) -> Domain {
        self.domains.get(col.index())
    }

    /// A row's lower and upper bound. A missing one is infinite.
    #[inline]
    pub fn row_bounds(&self, row: Row) -> (f64, f64) {
        self.row_bounds.get(row.index())
    }

    /// A row's columns and coefficients.
    #[inline]
    pub fn terms(&self, row: Row) -> impl ExactSizeIterator<Item = (Col, f64)> + Clone + '_ {
        self.by_row.line(row.index()).map(|(index, value)| (Col(index as u32), value))
    }

    /// The constraint matrix with a line per row.
    pub fn matrix_by_row(&self) -> &Matrix {
        &self.by_row
    }

    /// A copy of the constraint matrix with a line per column.
    pub fn matrix_by_column(&self) -> Matrix {
        self.by_row.transposed(self.column_count())
    }

    /// A column's name.
    #[inline]
    pub fn column_name(&self, col: Col) -> Name<'_> {
        self.column_names.get(&self.texts, col.index())
    }

    /// A row's name.
    #[inline]
    pub fn row_name(&self, row: Row) -> Name<'_> {
        self.row_names.get(&self.texts, row.index())
    }

    /// The text that a label stands for.
    #[inline]
    pub fn label_text(&self, label: Label) -> &str {
        self.texts.get(label)
    }

    /// One more than the greatest [`Label::index`].
    pub fn label_count(&self) -> usize {
        self.texts.len()
    }
}

/// Whether terms can go in as they are: usable coefficients of distinct columns of the model.
#[inline(always)]
fn is_tidy(terms: &[(Col, f64)], columns: usize) -> bool {
    // No column repeats if they ascend, or if each hashes to a bit of its own.
    let (mut usable, mut ascending, mut next, mut hashes) = (true, true, 0, 0_u64);
    for &(col, coefficient) in terms {
        usable &= (col.index() < columns) & coefficient.is_normal();
        ascending &= col.index() >= next;
        next = col.index() + 1;
        hashes |= 1 << (col.0.wrapping_mul(0x9e37_79b9) >> 26);
    }
    usable && (ascending || hashes.count_ones() as usize == terms.len())
}

#[inline]
fn next_index(count: usize) -> Result<u32, ModelError> {
    u32::try_from(count).ok().filter(|&index| index < u32::MAX).ok_or(ModelError::TooLarge)
}

/// Crossed bounds pass: they make a model infeasible, not meaningless.
#[inline]
fn check_bounds(lower: f64, upper: f64, place: impl FnOnce() -> String) -> Result<(), ModelError> {
    if lower < f64::INFINITY && upper > f64::NEG_INFINITY {
        Ok(())
    } else {
        Err(ModelError::Bounds { place: place(), lower, upper })
    }
}
