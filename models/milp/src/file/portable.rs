//! A model in the form that every reader takes the same way.

use rustc_hash::FxHashMap;

use super::Format;
use super::names::{Labels, Renamed};
use super::output::Output;
use crate::{Col, Domain, Model, Row};

/// A model as its files state it, so that Gurobi, CPLEX, HiGHS, SCIP, CBC and GLPK all agree.
///
/// - Names are ASCII, at most 100 characters long, unique, and the same in both formats.
/// - Columns keep their order. One more, fixed at 1, carries the objective's constant if there is
///   one.
/// - Rows keep their order. A row with no bounds is left out. One with two becomes two rows in LP,
///   and also in MPS where no range gives both bounds to the last bit.
/// - In MPS a maximisation is [negated](Format::negates).
#[derive(Debug, Clone)]
pub struct Portable<'m> {
    pub(super) model: &'m Model,
    pub(super) objective_name: String,
    constant_name: String,
    placeholder_name: String,
    upper_half_names: FxHashMap<Row, String>,
    labels: Labels,
    columns: Renamed,
    rows: Renamed,
}

/// The size of a model as other programs count it in its file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileSize {
    /// The number of columns.
    pub columns: usize,
    /// The number of rows, without the objective.
    pub rows: usize,
    /// The number of coefficients in those rows.
    pub nonzeros: usize,
}

/// A column of the file.
#[derive(Debug, Clone, Copy)]
pub(super) enum FileColumn {
    Model(Col),
    /// Carries the objective's constant.
    Constant,
}

/// A row of the file.
#[derive(Debug, Clone, Copy)]
pub(super) struct FileRow {
    pub(super) origin: Origin,
    pub(super) side: Side,
    pub(super) rhs: f64,
    /// How far from `rhs` the other bound lies.
    pub(super) range: Option<f64>,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Origin {
    /// A model's row, or its lower half if it is split.
    Row(Row),
    UpperHalf(Row),
    /// Stands alone in an LP file with no rows, which GLPK would refuse.
    Placeholder,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    AtMost,
    AtLeast,
    Equal,
}

impl Origin {
    pub(super) fn row(self) -> Option<Row> {
        match self {
            Self::Row(row) | Self::UpperHalf(row) => Some(row),
            Self::Placeholder => None,
        }
    }
}

impl<'m> Portable<'m> {
    /// Chooses the portable names, in time proportional to the number of columns and rows.
    pub fn new(model: &'m Model) -> Self {
        let labels = Labels::of(model);
        let (columns, constant_name) = {
            let names = model.columns().map(|col| model.column_name(col));
            let (columns, mut taken) = Renamed::among(names, &labels);
            (columns, taken.name_like("constant".into()))
        };
        let (rows, mut taken) =
            Renamed::among(model.rows().map(|row| model.row_name(row)), &labels);
        let mut portable = Self {
            model,
            objective_name: taken.name_like("obj".into()),
            constant_name,
            placeholder_name: taken.name_like("placeholder".into()),
            upper_half_names: FxHashMap::default(),
            labels,
            columns,
            rows,
        };
        for row in model.rows() {
            if portable.parts_of(row, Format::Lp).count() == 2 {
                let name = taken.name_like(portable.row_name(row) + "_upper");
                portable.upper_half_names.insert(row, name);
            }
        }
        portable
    }

    /// The size of the file's model.
    pub fn size(&self, format: Format) -> FileSize {
        let stated = self.rows(format).filter_map(|row| row.origin.row());
        FileSize {
            columns: self.column_count(),
            rows: self.rows(format).count(),
            nonzeros: stated.map(|row| self.model.terms(row).len()).sum(),
        }
    }

    /// What the files call a column.
    pub fn column_name(&self, col: Col) -> String {
        let mut name = String::new();
        self.spell_column(FileColumn::Model(col), &mut name);
        name
    }

    /// What the files call a row, or its lower half if it is split.
    pub fn row_name(&self, row: Row) -> String {
        let mut name = String::new();
        self.spell_row(Origin::Row(row), &mut name);
        name
    }

    /// The model's row behind each row of the file, or `None` for a row that only fills a gap.
    pub fn file_rows(&self, format: Format) -> Vec<Option<Row>> {
        self.rows(format).map(|row| row.origin.row()).collect()
    }

    /// Whether the file ends with a column of its own. LP cannot state a row without any column.
    pub(super) fn has_constant_column(&self) -> bool {
        self.model.objective_constant() != 0.0 || self.model.column_count() == 0
    }

    pub(super) fn column_count(&self) -> usize {
        self.model.column_count() + usize::from(self.has_constant_column())
    }

    pub(super) fn columns(&self) -> impl Iterator<Item = FileColumn> + use<> {
        let constant = self.has_constant_column().then_some(FileColumn::Constant);
        self.model.columns().map(FileColumn::Model).chain(constant)
    }

    pub(super) fn cost(&self, column: FileColumn, format: Format) -> f64 {
        let cost = match column {
            FileColumn::Model(col) => self.model.costs()[col.index()],
            FileColumn::Constant => self.model.objective_constant(),
        };
        if format.negates(self.model) { -cost } else { cost }
    }

    pub(super) fn domain(&self, column: FileColumn) -> Domain {
        match column {
            FileColumn::Model(col) => self.model.domain(col),
            FileColumn::Constant => Domain::continuous(1.0, 1.0),
        }
    }

    pub(super) fn rows(&self, format: Format) -> impl Iterator<Item = FileRow> {
        let mut rows = self.model.rows().flat_map(move |row| self.parts_of(row, format)).peekable();
        let placeholder =
            FileRow { origin: Origin::Placeholder, side: Side::AtLeast, rhs: 0.0, range: None };
        let needed = format == Format::Lp && rows.peek().is_none();
        rows.chain(needed.then_some(placeholder))
    }

    /// The rows of the file that state one row of the model: none, one or two.
    pub(super) fn parts_of(
        &self,
        row: Row,
        format: Format,
    ) -> impl Iterator<Item = FileRow> + use<> {
        let (lower, upper) = self.model.row_bounds(row);
        let whole = |side, rhs, range| Some(FileRow { origin: Origin::Row(row), side, rhs, range });
        let parts = match (lower.is_finite(), upper.is_finite()) {
            (false, false) => [None, None],
            (true, false) => [whole(Side::AtLeast, lower, None), None],
            (false, true) => [whole(Side::AtMost, upper, None), None],
            (true, true) if lower == upper => [whole(Side::Equal, lower, None), None],
            (true, true) => match exact_range(lower, upper).filter(|_| format == Format::Mps) {
                Some((side, rhs, range)) => [whole(side, rhs, Some(range)), None],
                None => {
                    let origin = Origin::UpperHalf(row);
                    let upper = FileRow { origin, side: Side::AtMost, rhs: upper, range: None };
                    [whole(Side::AtLeast, lower, None), Some(upper)]
                }
            },
        };
        parts.into_iter().flatten()
    }

    #[inline]
    pub(super) fn spell_column(&self, column: FileColumn, out: &mut String) {
        match column {
            FileColumn::Model(col) => {
                self.columns.spell(col.index(), self.model.column_name(col), &self.labels, out);
            }
            FileColumn::Constant => out.push_str(&self.constant_name),
        }
    }

    #[inline]
    pub(super) fn spell_row(&self, origin: Origin, out: &mut String) {
        match origin {
            Origin::Row(row) => {
                self.rows.spell(row.index(), self.model.row_name(row), &self.labels, out);
            }
            Origin::UpperHalf(row) => out.push_str(&self.upper_half_names[&row]),
            Origin::Placeholder => out.push_str(&self.placeholder_name),
        }
    }
}

impl Output<'_> {
    #[inline]
    pub(super) fn column(&mut self, portable: &Portable<'_>, column: FileColumn) -> &mut Self {
        portable.spell_column(column, &mut self.text);
        self
    }

    #[inline]
    pub(super) fn row(&mut self, portable: &Portable<'_>, origin: Origin) -> &mut Self {
        portable.spell_row(origin, &mut self.text);
        self
    }
}

/// One bound, and a range from which a reader's one addition gives exactly the other.
fn exact_range(lower: f64, upper: f64) -> Option<(Side, f64, f64)> {
    let range = upper - lower;
    if !(0.0..super::draft::INFINITE).contains(&range) {
        None
    } else if lower + range == upper {
        Some((Side::AtLeast, lower, range))
    } else {
        (upper - range == lower).then_some((Side::AtMost, upper, range))
    }
}
