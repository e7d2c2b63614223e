//! The solution files of six solvers: reading their answers, and writing starts for them.

mod cbc;
mod cplex;
mod glpk;
mod gurobi;
mod highs;
mod listing;
mod scip;

use std::fmt;
use std::io::{self, Write};

use super::output::Output;
use super::portable::{FileColumn, FileRow};
use super::{Format, Portable, ReadError};

/// The solver whose form a solution file has.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// Gurobi's `.sol`, `.mst` and `.json`.
    Gurobi,
    /// CPLEX's XML, in `.sol` and `.mst`.
    Cplex,
    /// HiGHS's raw, sparse and pretty styles.
    Highs,
    /// SCIP's `.sol`.
    Scip,
    /// What CBC's `solution` command writes.
    Cbc,
    /// What `glpsol` writes with `--write` or `--output`.
    Glpk,
}

impl Dialect {
    /// Every dialect.
    pub const ALL: &[Self] =
        &[Self::Gurobi, Self::Cplex, Self::Highs, Self::Scip, Self::Cbc, Self::Glpk];

    /// The solver's name, as its makers write it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Gurobi => "Gurobi",
            Self::Cplex => "CPLEX",
            Self::Highs => "HiGHS",
            Self::Scip => "SCIP",
            Self::Cbc => "CBC",
            Self::Glpk => "GLPK",
        }
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// What a solution file says of the solve. It is only the file's word.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Claim {
    /// The point is optimal, within whatever gap the solver was given.
    Optimal,
    /// There is a point, and no word that it is optimal.
    Feasible,
    /// The model has no solution.
    Infeasible,
    /// The objective improves without end.
    Unbounded,
    /// One of the last two.
    InfeasibleOrUnbounded,
    /// The solver stopped with no point.
    Unknown,
}

/// A solution file, matched to a model's columns. Its point is yet to be
/// [checked](crate::Model::check).
///
/// Objective, bound and duals are those of the file that was solved, which may be
/// [negated](Format::negates).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SolutionFile {
    /// Whose form the file has.
    pub dialect: Dialect,
    /// What it says of the solve.
    pub claim: Claim,
    /// The objective that it states for its point.
    pub objective: Option<f64>,
    /// The bound that it states.
    pub bound: Option<f64>,
    /// A value per column of the model, when the claim is `Optimal` or `Feasible`.
    pub values: Option<Vec<f64>>,
    /// Whether the file is a start that gives the integer columns alone. The others are then 0 in
    /// `values`, and are yet to be solved for.
    pub integers_only: bool,
    /// A dual value per [row of the file](Portable::file_rows). Read from `glpsol --write` only.
    pub row_duals: Option<Vec<f64>>,
    /// The relative error with which this form rounds its values.
    pub rounding: f64,
}

impl Portable<'_> {
    /// Reads a solver's solution of this model, in any [`Dialect`], which the content tells.
    ///
    /// It is an error if the file names a column that the model lacks, or lacks what its form
    /// always has.
    pub fn read_solution(&self, text: &str) -> Result<SolutionFile, ReadError> {
        let Some(first) = text.lines().map(str::trim).find(|line| !line.is_empty()) else {
            return Err(ReadError::whole("the file is empty"));
        };
        // Gurobi's plain list has the least to be known by, so it comes last.
        let recognisers =
            [cplex::reader, highs::reader, scip::reader, glpk::reader, cbc::reader, gurobi::reader];
        let read = recognisers.iter().find_map(|reader| reader(first)).ok_or_else(|| {
            ReadError::whole("this is no solution file of Gurobi, CPLEX, HiGHS, SCIP, CBC or GLPK")
        })?;
        read(text)?.matched_to(self)
    }

    /// Writes `point`, a value per column, as a start for a solver that reads this model in
    /// `format`.
    pub fn write_start(
        &self,
        dialect: Dialect,
        format: Format,
        point: &[f64],
        mut out: impl Write,
    ) -> io::Result<()> {
        if point.len() != self.model.column_count() || !point.iter().all(|x| x.is_finite()) {
            let message = "a start needs one finite value for each column";
            return Err(io::Error::new(io::ErrorKind::InvalidInput, message));
        }
        let write = match dialect {
            Dialect::Gurobi => gurobi::write_start,
            Dialect::Cplex => cplex::write_start,
            Dialect::Highs => highs::write_start,
            Dialect::Scip => scip::write_start,
            Dialect::Cbc => cbc::write_start,
            Dialect::Glpk => glpk::write_start,
        };
        let mut out = Output::new(&mut out);
        write(&Start { portable: self, format, point }, &mut out)?;
        out.finish()
    }
}

/// A point, as the model's file sees it.
struct Start<'a> {
    portable: &'a Portable<'a>,
    format: Format,
    point: &'a [f64],
}

impl Start<'_> {
    fn objective(&self) -> f64 {
        let objective = self.portable.model.objective_value(self.point);
        if self.format.negates(self.portable.model) { -objective } else { objective }
    }

    fn values(&self) -> impl Iterator<Item = (FileColumn, f64)> {
        self.portable.columns().zip(self.point.iter().copied().chain([1.0]))
    }

    fn row_count(&self) -> usize {
        self.portable.rows(self.format).count()
    }

    fn activities(&self) -> impl Iterator<Item = (FileRow, f64)> {
        self.portable.rows(self.format).map(|row| {
            let terms = row.origin.row().into_iter().flat_map(|row| self.portable.model.terms(row));
            (row, terms.map(|(col, coefficient)| coefficient * self.point[col.index()]).sum())
        })
    }

    /// Writes a line with the name and value of each column.
    fn write_values(&self, out: &mut Output<'_>) -> io::Result<()> {
        self.values().try_for_each(|(column, value)| {
            out.column(self.portable, column).put(" ").number(value).end_line()
        })
    }
}
