//! The BOUNDS section of MPS, and the defaults for what it leaves unsaid.

use super::fields::number;
use crate::file::draft::Draft;
use crate::file::problem::{quoted, unsupported};

/// One line of the section.
pub(super) struct BoundLine<'t> {
    pub(super) set: &'t str,
    column: usize,
    lower: Option<f64>,
    upper: Option<f64>,
    integer: bool,
}

impl<'t> BoundLine<'t> {
    pub(super) fn parse(fields: &[&'t str], draft: &Draft<'_>) -> Result<Self, String> {
        let shape = || "expected a bound's type, set, column and value".to_owned();
        let (written_kind, rest) = fields.split_first().ok_or_else(shape)?;
        let kind = written_kind.to_ascii_uppercase();
        let needs_value = matches!(kind.as_str(), "LO" | "UP" | "FX" | "LI" | "UI");
        let is_column = |name| draft.find_column(name).is_some();
        let (set, name, value) = match *rest {
            [set, name, value] => (set, name, Some(value)),
            [name, value] if !is_column(value) && is_column(name) => ("", name, Some(value)),
            [name, value] if needs_value && is_column(name) => ("", name, Some(value)),
            [set, name] => (set, name, None),
            [name] => ("", name, None),
            _ => return Err(shape()),
        };
        let value = || {
            let missing = || format!("the {kind} bound of {} has no value", quoted(name));
            number(value.ok_or_else(missing)?).map(Some)
        };
        let (lower, upper) = match kind.as_str() {
            "LO" | "LI" => (value()?, None),
            "UP" | "UI" => (None, value()?),
            "FX" => (value()?, value()?),
            "MI" => (Some(f64::NEG_INFINITY), None),
            "PL" => (None, Some(f64::INFINITY)),
            "FR" => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            "BV" => (Some(0.0), Some(1.0)),
            "SC" => return Err(unsupported("semi-continuous columns (SC)")),
            "SI" => return Err(unsupported("semi-integer columns (SI)")),
            _ => return Err(format!("{} is not a type of bound", quoted(written_kind))),
        };
        let unknown = || format!("column {} is not in the COLUMNS section", quoted(name));
        let column = draft.find_column(name).ok_or_else(unknown)?;
        Ok(Self { set, column, lower, upper, integer: matches!(kind.as_str(), "LI" | "UI" | "BV") })
    }

    fn is_binary(&self) -> bool {
        self.integer && self.lower.and(self.upper).is_some()
    }
}

/// Which of each column's bounds the file has stated.
#[derive(Default)]
pub(super) struct StatedBounds(Vec<Stated>);

#[derive(Default, Clone, Copy)]
struct Stated {
    lower: bool,
    upper: bool,
}

impl StatedBounds {
    /// As Gurobi does: a line that restates a bound can only make its column integer, or binary.
    pub(super) fn apply(
        &mut self,
        bound: &BoundLine<'_>,
        line: usize,
        draft: &mut Draft<'_>,
    ) -> Result<(), String> {
        self.0.resize(draft.columns.len(), Stated::default());
        let (stated, column) = (&mut self.0[bound.column], &mut draft.columns[bound.column]);
        let domain = &mut column.domain;
        let (lower, upper) =
            (bound.lower.unwrap_or(domain.lower), bound.upper.unwrap_or(domain.upper));
        let restates =
            stated.lower && bound.lower.is_some() || stated.upper && bound.upper.is_some();
        if restates && (lower, upper) != (domain.lower, domain.upper) {
            draft.warnings.add(line, STATED_TWICE);
        }
        domain.integer |= bound.integer;
        if bound.is_binary() {
            (domain.lower, domain.upper) = (domain.lower.max(lower), domain.upper.min(upper));
            if domain.lower > domain.upper {
                return Err("this BV makes a column binary whose bounds exclude 0 and 1".into());
            }
        } else if restates {
            return Ok(());
        } else {
            (domain.lower, domain.upper) = (lower, upper);
        }
        column.line = line;
        stated.lower |= bound.lower.is_some();
        stated.upper |= bound.upper.is_some();
        Ok(())
    }

    pub(super) fn apply_defaults(mut self, draft: &mut Draft<'_>) {
        self.0.resize(draft.columns.len(), Stated::default());
        for (column, Stated { lower, upper }) in draft.columns.iter_mut().zip(self.0) {
            let domain = &mut column.domain;
            let warning = match (lower, upper) {
                (false, false) if domain.integer => {
                    domain.upper = 1.0;
                    NO_BOUNDS
                }
                (true, false) if domain.integer => NO_UPPER_BOUND,
                (false, true) if domain.upper < 0.0 => {
                    domain.lower = f64::NEG_INFINITY;
                    NEGATIVE_UPPER_BOUND
                }
                _ => continue,
            };
            draft.warnings.add(column.line, warning);
        }
    }
}

const STATED_TWICE: &str = "a bound is stated twice; the first counts, within 0 and 1 after a BV, \
    as in Gurobi (CPLEX refuses it)";
const NO_BOUNDS: &str =
    "an integer column with no bounds is read as binary, as CPLEX and Gurobi do";
const NO_UPPER_BOUND: &str =
    "an integer column with only a lower bound is read as unbounded above; GLPK may bound it by 1";
const NEGATIVE_UPPER_BOUND: &str = "a negative upper bound with no lower bound makes that minus \
    infinity, as in CPLEX and Gurobi; HiGHS, SCIP and GLPK keep it at 0";
