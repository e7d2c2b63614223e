//! Models as MPS and CPLEX LP files, and the solution files that solvers write for them.
//!
//! ```
//! use icnplan_milp::file::{self, Format, Portable};
//!
//! let text = "Maximize\n 3 x + 2 y\nSubject To\n c: x + y <= 4\nBounds\n x <= 3\nEnd\n";
//! let model = file::read(text, Format::Lp)?.model;
//!
//! let portable = Portable::new(&model);
//! let mut mps = Vec::new();
//! portable.write(Format::Mps, &mut mps)?;
//!
//! // What SCIP might answer, on another machine.
//! let answer = portable.read_solution("objective value: -11\nx 3\ny 1\n")?;
//! assert_eq!(answer.values, Some(vec![3.0, 1.0]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod draft;
mod lp;
mod mps;
mod names;
mod output;
mod portable;
mod problem;
mod solution;

use std::{fmt, io};

pub use portable::{FileSize, Portable};
pub use problem::{ReadError, Warning};
pub use solution::{Claim, Dialect, SolutionFile};

use crate::{Model, Sense};

/// A file format for models.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// MPS, which is written in its free form and read in both the free and the fixed one.
    Mps,
    /// CPLEX's LP format.
    Lp,
}

impl Format {
    /// The format that `text` opens in, if it opens as a model does.
    pub fn of_text(text: &str) -> Option<Self> {
        let is_comment = |line: &str| line.is_empty() || line.starts_with(['*', '\\']);
        let first = text.lines().map(str::trim).find(|line| !is_comment(line))?;
        if mps::opens_with(first) {
            Some(Self::Mps)
        } else {
            lp::opens_with(first).then_some(Self::Lp)
        }
    }

    /// The format with this file name extension, in any case.
    pub fn of_extension(extension: &str) -> Option<Self> {
        let all = [Self::Mps, Self::Lp];
        all.into_iter().find(|format| format.extension().eq_ignore_ascii_case(extension))
    }

    /// The usual file name extension, without its dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Mps => "mps",
            Self::Lp => "lp",
        }
    }

    /// Whether solvers that read `model` in this format report its objective negated.
    ///
    /// No way to say "maximise" in MPS is understood by every reader, so the file minimises the
    /// negated objective. A comment says so, by which [`read`] restores the original.
    pub fn negates(self, model: &Model) -> bool {
        self == Self::Mps && model.sense() == Sense::Maximize
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Mps => "MPS",
            Self::Lp => "LP",
        })
    }
}

/// What [`read`] found in a file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ModelFile {
    /// The model.
    pub model: Model,
    /// The forms in the file that other readers take differently, one warning for each kind.
    pub warnings: Vec<Warning>,
}

/// Reads a model, in time proportional to the text.
///
/// Where readers disagree, this follows CPLEX and Gurobi and warns. What a [`Model`] cannot hold,
/// such as quadratic terms, is an error that names it.
pub fn read(text: &str, format: Format) -> Result<ModelFile, ReadError> {
    match format {
        _ if text.trim_start().is_empty() => Err(ReadError::whole("the file is empty")),
        Format::Mps => mps::read(text),
        Format::Lp => lp::read(text),
    }
}

impl Portable<'_> {
    /// Writes the model, the same to the byte each time. `out` needs no buffer of its own.
    pub fn write(&self, format: Format, mut out: impl io::Write) -> io::Result<()> {
        let mut out = output::Output::new(&mut out);
        match format {
            Format::Mps => mps::write(self, &mut out)?,
            Format::Lp => lp::write(self, &mut out)?,
        }
        out.finish()
    }
}

/// Writes a model in its [`Portable`] form. `out` needs no buffer of its own.
pub fn write(model: &Model, format: Format, out: impl io::Write) -> io::Result<()> {
    Portable::new(model).write(format, out)
}
