//! Means and 95% confidence intervals over a study's runs.

use std::fmt;

use icnplan_icn::Status;
use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::statistics::Statistics;

use super::Study;
use super::measures::{Measure, measures};
use super::solve::Row;
use crate::text::{amount, counted};

/// These keys choose how an instance is solved, and leave its optimum as it is.
const HOW: [&str; 7] =
    ["method", "solver", "solver_option", "formulation", "gap", "time_limit", "threads"];

pub(super) struct Summary {
    pub(super) measures: &'static [Measure],
    pub(super) cases: Vec<CaseSummary>,
}

pub(super) struct CaseSummary {
    pub(super) runs: usize,
    /// How many runs have a plan.
    pub(super) solved: usize,
    pub(super) optimal: usize,
    /// One per measure, over the runs that have a value for it.
    pub(super) estimates: Vec<Option<Estimate>>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Estimate {
    pub(super) count: usize,
    pub(super) mean: f64,
    /// Half the width of the 95% interval, by Student's t. One value gives none.
    pub(super) margin: Option<f64>,
    pub(super) max: f64,
}

/// How a study's solves have ended so far, in all its shards. It prints as a phrase.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Tally {
    /// How many solves the study has.
    pub planned: usize,
    /// How many have a row.
    pub done: usize,
    /// How many of those failed.
    pub errors: usize,
    /// Why the first of those did.
    pub first_error: Option<String>,
    by_status: Vec<(Status, usize)>,
}

impl Summary {
    pub(super) fn new(study: &Study, rows: &[Option<Row>]) -> Self {
        let (runs, measures) = (study.sweep.runs, measures(study.sweep.question));
        let problem = study.alike_but_for(&HOW);
        let instance = |row: &Row| problem[row.case] * runs + row.run - 1;
        let mut optima = vec![None; rows.len()];
        for row in rows.iter().flatten().filter(|row| row.status == Some(Status::Optimal)) {
            let optimum = &mut optima[instance(row)];
            *optimum = row.total_cost.into_iter().chain(*optimum).reduce(f64::min);
        }
        let summarise = |rows: &[Option<Row>]| {
            let rows = rows.iter().flatten();
            let estimate = |measure: &Measure| {
                Estimate::of(
                    rows.clone().filter_map(|row| (measure.of)(row, optima[instance(row)])),
                )
            };
            CaseSummary {
                runs: rows.clone().count(),
                solved: rows.clone().filter(|row| row.total_cost.is_some()).count(),
                optimal: rows.clone().filter(|row| row.status == Some(Status::Optimal)).count(),
                estimates: measures.iter().map(estimate).collect(),
            }
        };
        Self { measures, cases: rows.chunks(runs).map(summarise).collect() }
    }

    pub(super) fn estimate(&self, case: usize, measure: &str) -> Option<Estimate> {
        self.cases[case].estimates[self.measures.iter().position(|it| it.name == measure)?]
    }
}

impl Estimate {
    fn of(values: impl Iterator<Item = f64>) -> Option<Self> {
        let values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
        let (count, max) = (values.len(), values.iter().copied().reduce(f64::max)?);
        let t = StudentsT::new(0.0, 1.0, (count - 1) as f64).ok().map(|t| t.inverse_cdf(0.975));
        let margin = t.map(|t| t * (&values).std_dev() / (count as f64).sqrt());
        Some(Self { count, mean: values.mean(), margin, max })
    }
}

impl Tally {
    pub(super) fn new(rows: &[Option<Row>]) -> Self {
        let done = rows.iter().flatten();
        let count = |status| done.clone().filter(|row| row.status == status).count();
        let statuses = [Status::Optimal, Status::Feasible, Status::Infeasible, Status::Unknown];
        Self {
            planned: rows.len(),
            done: done.clone().count(),
            errors: count(None),
            first_error: done.clone().find_map(|row| row.error.clone()),
            by_status: statuses.map(|status| (status, count(Some(status)))).into(),
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.done < self.planned {
            write!(f, "{} of ", amount(self.done as f64))?;
        }
        write!(f, "{}", counted(self.planned, "solve"))?;
        let ends = self.by_status.iter().map(|(status, count)| (status.to_string(), *count));
        let ends = ends.chain([("failed".to_owned(), self.errors)]).filter(|&(_, count)| count > 0);
        let ends: Vec<_> =
            ends.map(|(end, count)| format!("{} {end}", amount(count as f64))).collect();
        if ends.is_empty() { Ok(()) } else { write!(f, " ({})", ends.join(", ")) }
    }
}

#[cfg(test)]
mod tests {
    use super::Estimate;

    #[test]
    fn the_interval_is_students() {
        // The sample's deviation is sqrt(2.5), and tables give t = 2.776 at 4 degrees of freedom.
        let five = Estimate::of([1.0, 2.0, 3.0, 4.0, 5.0].into_iter()).unwrap();
        assert_eq!((five.mean, five.max), (3.0, 5.0));
        assert!((five.margin.unwrap() - 2.776 * 0.5_f64.sqrt()).abs() < 1e-3);
        assert_eq!(Estimate::of([7.0, f64::NAN].into_iter()).unwrap().margin, None);
        assert!(Estimate::of([].into_iter()).is_none());
    }
}
