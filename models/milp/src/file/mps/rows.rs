//! The rows of an MPS file, which three sections describe between them.

use rustc_hash::FxHashMap;

use crate::file::draft::{Draft, DraftRow};
use crate::file::portable::Side;
use crate::file::problem::{quoted, unsupported};

#[derive(Default)]
pub(super) struct Rows<'t> {
    /// The row that OBJNAME makes the objective, in place of the first N row.
    pub(super) objective_name: Option<&'t str>,
    has_objective: bool,
    targets: FxHashMap<&'t str, Target>,
    stated: Vec<StatedRow>,
}

/// What a row's name stands for.
#[derive(Clone, Copy)]
pub(super) enum Target {
    Objective,
    Dropped,
    Row(u32),
}

pub(super) struct StatedRow {
    side: Side,
    pub(super) rhs: Option<f64>,
    pub(super) range: Option<f64>,
    /// The last column seen in the row, which finds repeated entries.
    pub(super) last_column: Option<usize>,
}

impl<'t> Rows<'t> {
    /// A line of the ROWS section.
    pub(super) fn declare(
        &mut self,
        fields: &[&'t str],
        line: usize,
        draft: &mut Draft<'t>,
    ) -> Result<(), String> {
        let (kind, name) = match *fields {
            [kind, name] => (kind, name),
            ["N", _, _, _, _, _] => return Err(unsupported("multiple objectives")),
            _ => return Err("expected a row's type and its name".into()),
        };
        let mut add = |side| {
            draft.rows.push(DraftRow { name: name.into(), lower: 0.0, upper: 0.0, line });
            self.stated.push(StatedRow { side, rhs: None, range: None, last_column: None });
            Target::Row((self.stated.len() - 1) as u32)
        };
        let target = match kind {
            "L" | "l" => add(Side::AtMost),
            "G" | "g" => add(Side::AtLeast),
            "E" | "e" => add(Side::Equal),
            "N" | "n" if self.has_objective || self.objective_name.is_some_and(|o| o != name) => {
                draft.warnings.add(line, FREE_ROW);
                Target::Dropped
            }
            "N" | "n" => {
                self.has_objective = true;
                Target::Objective
            }
            _ => return Err(format!("{} is not a type of row: N, L, G or E", quoted(kind))),
        };
        match self.targets.insert(name, target) {
            Some(_) => Err(format!("row {} is declared twice", quoted(name))),
            None => Ok(()),
        }
    }

    pub(super) fn contains(&self, name: &str) -> bool {
        self.targets.contains_key(name)
    }

    #[inline]
    pub(super) fn target(&self, name: &str) -> Result<Target, String> {
        let unknown = || format!("row {} is not in the ROWS section", quoted(name));
        self.targets.get(name).copied().ok_or_else(unknown)
    }

    #[inline]
    pub(super) fn get(&mut self, row: u32) -> &mut StatedRow {
        &mut self.stated[row as usize]
    }

    /// Gives the draft's rows their bounds.
    pub(super) fn finish(&self, draft: &mut Draft<'_>) -> Result<(), String> {
        if let Some(name) = self.objective_name.filter(|_| !self.has_objective) {
            return Err(format!("OBJNAME names {}, which is no N row", quoted(name)));
        }
        for (row, stated) in draft.rows.iter_mut().zip(&self.stated) {
            (row.lower, row.upper) = stated.bounds();
        }
        Ok(())
    }
}

impl StatedRow {
    fn bounds(&self) -> (f64, f64) {
        let rhs = self.rhs.unwrap_or(0.0);
        match (self.side, self.range) {
            (Side::AtMost, None) => (f64::NEG_INFINITY, rhs),
            (Side::AtLeast, None) => (rhs, f64::INFINITY),
            (Side::Equal, None) => (rhs, rhs),
            (Side::AtMost, Some(range)) => (rhs - range.abs(), rhs),
            (Side::Equal, Some(range)) if range < 0.0 => (rhs + range, rhs),
            (Side::AtLeast | Side::Equal, Some(range)) => (rhs, rhs + range.abs()),
        }
    }
}

const FREE_ROW: &str = "an N row besides the objective is dropped, as CPLEX and Gurobi drop it";
