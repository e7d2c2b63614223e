//! Finds members that a conflict needs, without a solver.
//!
//! A point that breaks just one member proves that the conflict needs it. Moving one column to mend
//! that member often breaks just one other, and so on. SAT solvers call this model rotation.

use std::collections::HashSet;

use icnplan_milp::{Col, Matrix, Model, Row};

use super::{Integers, Member, Side};

/// Far below the solvers' tolerances, so that they would accept every point of a walk.
const TOLERANCE: f64 = 1e-9;
/// The most coefficients that one walk reads, which keeps it as cheap as a small solve.
const BUDGET: usize = 2_000_000;
const DEEPEST: usize = 500;

/// What every walk in one model uses.
pub(super) struct Walker<'a> {
    model: &'a Model,
    by_column: Matrix,
    rows: Vec<Row>,
}

impl<'a> Walker<'a> {
    pub(super) fn new(model: &'a Model) -> Self {
        Self { model, by_column: model.matrix_by_column(), rows: model.rows().collect() }
    }

    /// Members that the conflict needs, from a point that satisfies all but some of `suspects`.
    pub(super) fn needed(
        &self,
        conflict: &[Member],
        suspects: &[Member],
        point: Vec<f64>,
        integers: Integers,
    ) -> Vec<Member> {
        let conflict = conflict.iter().copied().collect();
        let mut walk =
            Walk { walker: self, conflict, integers, point, taken: HashSet::new(), read: 0 };
        let Some(broken) = walk.sole_broken(suspects.iter().copied()) else { return Vec::new() };
        walk.mend(broken, 0);
        walk.taken.into_iter().map(|(_, member)| member).chain([broken]).collect()
    }
}

struct Walk<'a> {
    walker: &'a Walker<'a>,
    conflict: HashSet<Member>,
    integers: Integers,
    point: Vec<f64>,
    /// Each step so far: the column that moved, and the one member that then broke.
    taken: HashSet<(Col, Member)>,
    read: usize,
}

impl Walk<'_> {
    fn mend(&mut self, broken: Member, depth: usize) {
        let shortfall = self.shortfall(broken);
        for (col, coefficient) in self.terms(broken) {
            if depth > DEEPEST || self.read > BUDGET {
                return;
            }
            let (before, step) = (self.point[col.index()], shortfall / coefficient);
            let whole = self.integers == Integers::Kept && self.walker.model.domain(col).integer;
            self.point[col.index()] += if whole { step.abs().ceil().copysign(step) } else { step };
            let next = self.sole_broken(self.members_with(col));
            if let Some(next) = next.filter(|&next| self.taken.insert((col, next))) {
                self.mend(next, depth + 1);
            }
            self.point[col.index()] = before;
        }
    }

    fn sole_broken(&mut self, members: impl IntoIterator<Item = Member>) -> Option<Member> {
        let mut broken = members.into_iter().filter(|&member| self.shortfall(member) != 0.0);
        broken.next().filter(|_| broken.next().is_none())
    }

    /// How far the member's activity must rise to satisfy it.
    fn shortfall(&mut self, member: Member) -> f64 {
        let (model, terms) = (self.walker.model, self.terms(member));
        self.read += terms.len();
        let activity: f64 = terms.iter().map(|(col, a)| a * self.point[col.index()]).sum();
        let (lower, upper) = match member {
            Member::Row(row) => model.row_bounds(row),
            Member::Bound(col, Side::Lower) => (model.domain(col).lower, f64::INFINITY),
            Member::Bound(col, Side::Upper) => (f64::NEG_INFINITY, model.domain(col).upper),
        };
        let largest = terms.iter().fold(0.0, |largest, (_, a)| a.abs().max(largest));
        let shortfall = (if activity < lower { lower } else { activity.min(upper) }) - activity;
        if shortfall.abs() <= TOLERANCE * largest.min(1.0) { 0.0 } else { shortfall }
    }

    fn terms(&self, member: Member) -> Vec<(Col, f64)> {
        match member {
            Member::Row(row) => self.walker.model.terms(row).collect(),
            Member::Bound(col, _) => vec![(col, 1.0)],
        }
    }

    fn members_with(&self, col: Col) -> Vec<Member> {
        let Walker { by_column, rows, .. } = self.walker;
        let bounds = [Side::Lower, Side::Upper].map(|side| Member::Bound(col, side));
        let rows = by_column.line(col.index()).map(|(row, _)| Member::Row(rows[row]));
        bounds.into_iter().chain(rows).filter(|member| self.conflict.contains(member)).collect()
    }
}
