//! A model's size, family by family, and how well its numbers are scaled.

use std::fmt::{self, Display, Formatter};

use rustc_hash::FxHashMap;

use crate::{Kind, Model, Name, Sense};

/// Solvers' tolerances start to decide answers when sizes lie further apart than this.
const WIDEST_RATIO: f64 = 1e9;
/// HiGHS and SCIP drop smaller coefficients.
const SMALLEST_COEFFICIENT: f64 = 1e-9;
/// Beyond this, rounding alone nears the usual tolerance of 1e-6.
const LARGEST_NUMBER: f64 = 1e9;
/// How many families print, before the rest are summed up.
const FAMILIES_SHOWN: usize = 30;

/// What [`Model::stats`] finds. It prints as a short report.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Stats {
    /// Whether the objective is minimised or maximised.
    pub sense: Sense,
    /// The number of columns.
    pub columns: usize,
    /// The number of rows, without the objective.
    pub rows: usize,
    /// The number of coefficients in all rows.
    pub nonzeros: usize,
    /// The number of integer columns, binary ones included.
    pub integers: usize,
    /// The number of binary columns.
    pub binaries: usize,
    /// The families of rows, in order of appearance.
    pub row_families: Vec<FamilyStats>,
    /// The sizes of the rows' coefficients.
    pub coefficients: Option<Magnitudes>,
    /// The sizes of the objective's coefficients.
    pub costs: Option<Magnitudes>,
    /// The sizes of the columns' bounds.
    pub bounds: Option<Magnitudes>,
    /// The sizes of the rows' bounds.
    pub right_hand_sides: Option<Magnitudes>,
}

/// The size of a family of rows.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FamilyStats {
    /// The family's name.
    pub name: String,
    /// The number of its rows.
    pub rows: usize,
    /// The number of their coefficients.
    pub nonzeros: usize,
    /// The sizes of those coefficients.
    pub coefficients: Option<Magnitudes>,
}

/// The least and greatest absolute value among some numbers, zero and infinity aside.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Magnitudes {
    /// The least.
    pub smallest: f64,
    /// The greatest.
    pub largest: f64,
}

impl Model {
    /// Counts and measures the model.
    ///
    /// A plain name, as a file gives, belongs to the family before its first bracket, or else
    /// before its first digit: `flow(a,b)`, `flow[3]` and `flow_12` are all of `flow`.
    pub fn stats(&self) -> Stats {
        let domains = self.columns().map(|col| self.domain(col));
        let sides = self.rows().flat_map(|row| <[f64; 2]>::from(self.row_bounds(row)));
        Stats {
            sense: self.sense(),
            columns: self.column_count(),
            rows: self.row_count(),
            nonzeros: self.nonzero_count(),
            integers: self.integer_count(),
            binaries: domains.clone().filter(|domain| domain.kind() == Kind::Binary).count(),
            row_families: self.row_families(),
            coefficients: widened(None, self.matrix_by_row().values().iter().copied()),
            costs: widened(None, self.costs().iter().copied()),
            bounds: widened(None, domains.flat_map(|domain| [domain.lower, domain.upper])),
            right_hand_sides: widened(None, sides),
        }
    }

    fn row_families(&self) -> Vec<FamilyStats> {
        let mut families = Vec::new();
        let mut positions = FxHashMap::default();
        for row in self.rows() {
            let name = family_of(self.row_name(row));
            let position = *positions.entry(name).or_insert_with(|| {
                let name = name.to_owned();
                families.push(FamilyStats { name, rows: 0, nonzeros: 0, coefficients: None });
                families.len() - 1
            });
            let family = &mut families[position];
            family.rows += 1;
            family.nonzeros += self.terms(row).len();
            family.coefficients = widened(family.coefficients, self.terms(row).map(|term| term.1));
        }
        families
    }
}

fn family_of(name: Name<'_>) -> &str {
    let text = name.family();
    if !name.indices().is_empty() {
        return text;
    }
    let numbered = || text.find(|c: char| c.is_ascii_digit());
    match text.find(['(', '[']).or_else(numbered) {
        Some(end) => Some(text[..end].trim_end_matches(['_', '.', '#', '-', ' ']))
            .filter(|family| !family.is_empty())
            .unwrap_or("(numbered)"),
        None => text,
    }
}

fn widened(range: Option<Magnitudes>, numbers: impl Iterator<Item = f64>) -> Option<Magnitudes> {
    let sizes = numbers.map(f64::abs).filter(|&size| size != 0.0 && size.is_finite());
    sizes.fold(range, |range, size| {
        let Magnitudes { smallest, largest } =
            range.unwrap_or(Magnitudes { smallest: size, largest: size });
        Some(Magnitudes { smallest: smallest.min(size), largest: largest.max(size) })
    })
}

impl Stats {
    /// A sentence for each way in which the model is poorly scaled.
    pub fn warnings(&self) -> Vec<String> {
        let warning = |(what, range): (&str, Option<Magnitudes>)| {
            let range = range?;
            let fault = if range.largest / range.smallest > WIDEST_RATIO {
                "span more than nine orders of magnitude"
            } else if range.largest > LARGEST_NUMBER {
                "are very large"
            } else if range.smallest < SMALLEST_COEFFICIENT {
                "are so small that solvers may take them for zero"
            } else {
                return None;
            };
            Some(format!("poor scaling: the {what} {fault} ({range}); consider other units"))
        };
        self.ranges().into_iter().filter_map(warning).collect()
    }

    fn ranges(&self) -> [(&'static str, Option<Magnitudes>); 4] {
        [
            ("coefficients", self.coefficients),
            ("costs", self.costs),
            ("bounds", self.bounds),
            ("right-hand sides", self.right_hand_sides),
        ]
    }

    fn write_families(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (shown, others) =
            self.row_families.split_at(self.row_families.len().min(FAMILIES_SHOWN));
        let mut line = |name: &str, rows: &dyn Display, nonzeros: &dyn Display, range: &str| {
            let name = name.replace(char::is_control, "\u{fffd}");
            let line = format!("{name:<26.26} {rows:>10} {nonzeros:>11}  {range}");
            write!(f, "\n{}", line.trim_end())
        };
        line("row family", &"rows", &"nonzeros", "coefficients")?;
        for family in shown {
            line(&family.name, &family.rows, &family.nonzeros, &or_none(family.coefficients))?;
        }
        if !others.is_empty() {
            let rows: usize = others.iter().map(|family| family.rows).sum();
            let nonzeros: usize = others.iter().map(|family| family.nonzeros).sum();
            line(&format!("({} more)", others.len()), &rows, &nonzeros, "")?;
        }
        Ok(())
    }
}

/// Everything but the [warnings](Stats::warnings), with no newline at the end.
impl Display for Stats {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { columns, rows, nonzeros, integers, binaries, .. } = self;
        let sense = if self.sense == Sense::Minimize { "minimise" } else { "maximise" };
        writeln!(f, "objective         {sense}")?;
        writeln!(f, "columns           {columns} ({integers} integer, {binaries} of them binary)")?;
        writeln!(f, "rows              {rows}")?;
        write!(f, "nonzeros          {nonzeros}")?;
        for (what, range) in self.ranges() {
            write!(f, "\n{what:<17} {}", or_none(range))?;
        }
        if !self.row_families.is_empty() {
            writeln!(f)?;
            self.write_families(f)?;
        }
        Ok(())
    }
}

impl Display for Magnitudes {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{:.1e} to {:.1e}", self.smallest, self.largest)
    }
}

fn or_none(range: Option<Magnitudes>) -> String {
    range.map_or_else(|| "none".into(), |range| range.to_string())
}
