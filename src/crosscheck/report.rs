//! Compares the trials, and prints the table and the verdict.

use std::fmt::{self, Display, Formatter};

use comfy_table::{CellAlignment, Table, presets};
use icnplan_icn::Formulation;
use icnplan_milp::Sense;
use serde::Serialize;

use super::trial::{Trial, agree};
use crate::exchange::{Finding, precise};
use crate::text::{counted, listed, printable, seconds};

/// The trials, and the ways in which they contradict each other. It prints as a table with a
/// verdict, and serialises with every trial.
#[derive(Debug, Serialize)]
pub struct Report {
    pub(super) agree: bool,
    pub(super) contradictions: Vec<String>,
    pub(super) results: Vec<Trial>,
    #[serde(skip)]
    sense: Sense,
}

impl Report {
    pub(crate) fn new(results: Vec<Trial>, sense: Sense) -> Self {
        let mut report = Self { agree: true, contradictions: Vec::new(), results, sense };
        let faults = report.results.iter().filter_map(|trial| Some((trial, report.fault(trial)?)));
        report.contradictions = faults.map(|(trial, fault)| format!("{trial}{fault}")).collect();
        report.agree = report.contradictions.is_empty();
        report
    }

    /// Whether no answers contradict each other.
    pub fn agree(&self) -> bool {
        self.agree
    }

    /// Each answer that is wrong or refuted, in a sentence.
    pub fn contradictions(&self) -> &[String] {
        &self.contradictions
    }

    /// Why the check is not complete, if that is the solvers' doing.
    pub fn solver_trouble(&self) -> Option<String> {
        match self.results.iter().find(|trial| trial.status == Finding::Failed) {
            Some(trial) => Some(format!("{trial} gave no answer")),
            None => self.answers().next().is_none().then(|| "no solver could be tried".into()),
        }
    }

    /// The error of a check that found no contradiction, but is not complete.
    #[doc(hidden)]
    pub fn check_complete(&self) -> Result<(), icnplan_backends::Error> {
        let trouble = self.solver_trouble().filter(|_| self.agree());
        trouble.map_or(Ok(()), |trouble| Err(icnplan_backends::Error::failed("the check", trouble)))
    }

    fn answers(&self) -> impl Iterator<Item = &Trial> {
        self.results.iter().filter(|trial| trial.counts())
    }

    /// The value as a cost: lower is better.
    fn cost(&self, value: f64) -> f64 {
        if self.sense == Sense::Maximize { -value } else { value }
    }

    fn best_point(&self) -> Option<(&Trial, f64)> {
        let points = self.answers().filter_map(|trial| Some((trial, trial.objective?)));
        points.min_by(|a, b| self.cost(a.1).total_cmp(&self.cost(b.1)))
    }

    fn best_bound(&self) -> Option<f64> {
        let bounds = self.answers().filter_map(|trial| trial.bound);
        bounds.max_by(|&a, &b| self.cost(a).total_cmp(&self.cost(b)))
    }

    /// What is wrong with a trial or refutes it, as the rest of a sentence about it.
    fn fault(&self, trial: &Trial) -> Option<String> {
        let found =
            |(other, objective)| format!("{other} found a solution of {}", precise(objective));
        let unbounded = || self.answers().find(|other| other.status == Finding::Unbounded);
        match (trial.status, trial.bound) {
            (Finding::Wrong, _) => Some(format!(": {}", trial.note.as_deref()?)),
            (Finding::Infeasible, _) => {
                let unbounded = || unbounded().map(|other| format!("{other} says unbounded"));
                Some(format!(
                    " says infeasible, but {}",
                    self.best_point().map(found).or_else(unbounded)?
                ))
            }
            (Finding::Unbounded, _) => {
                let (other, bound) =
                    self.answers().find_map(|other| Some((other, other.bound?)))?;
                Some(format!(" says unbounded, but {other} gives a bound of {}", precise(bound)))
            }
            (_, Some(bound)) => {
                let best = self.best_point().filter(|&(other, objective)| {
                    self.cost(objective) < self.cost(bound)
                        && !agree(objective, bound, trial.unit.max(other.unit))
                })?;
                Some(format!(" says that nothing beats {}, but {}", precise(bound), found(best)))
            }
            _ => None,
        }
    }

    fn table(&self) -> Table {
        let mut table = Table::new();
        table.load_style(presets::NOTHING);
        // A model file has no formulations to tell apart.
        let skip = usize::from(self.results.iter().all(|trial| trial.formulation.is_none()));
        let header = ["formulation", "solver", "via", "status", "objective", "bound", "time"];
        table.set_header(&header[skip..]);
        for trial in &self.results {
            let limit = trial.limit.as_ref().map(|limit| format!(" ({limit})")).unwrap_or_default();
            let cells = [
                trial.formulation.map(|formulation| Formulation::name(formulation).into()),
                trial.solver.clone(),
                trial.route.map(String::from),
                Some(format!("{}{limit}", trial.status)),
                trial.objective.map(precise),
                trial.bound.map(precise),
                trial.seconds.map(seconds),
            ];
            table.add_row(cells.into_iter().skip(skip).map(|cell| cell.unwrap_or("-".into())));
        }
        for (position, column) in (skip..).zip(table.column_iter_mut()) {
            column.set_padding((0, 2));
            column.set_cell_alignment(if position < 4 {
                CellAlignment::Left
            } else {
                CellAlignment::Right
            });
        }
        table
    }

    /// Each different reason for a skipped or failed trial.
    fn notes(&self) -> Vec<&str> {
        let mut notes = Vec::new();
        for trial in self.results.iter().filter(|trial| trial.status != Finding::Wrong) {
            notes.extend(trial.note.as_deref().filter(|note| !notes.contains(note)));
        }
        notes
    }

    fn agreement(&self) -> String {
        let is_conclusive =
            |trial: &&Trial| trial.status != Finding::Unknown || trial.bound.is_some();
        let count = self.answers().filter(is_conclusive).count();
        let says = |finding| self.answers().any(|trial| trial.status == finding);
        let conclusion = match (self.best_point(), self.best_bound()) {
            _ if count < 2 => return format!("Nothing to compare: {}.", counted(count, "answer")),
            _ if says(Finding::Infeasible) => "there is no solution".to_owned(),
            _ if says(Finding::Unbounded) => "the model is unbounded".to_owned(),
            (Some((best, objective)), Some(bound)) if agree(objective, bound, best.unit) => {
                format!("the optimum is {}", precise(objective))
            }
            (Some((_, objective)), Some(bound)) => {
                let ends = [objective.min(bound), objective.max(bound)].map(precise);
                format!("the optimum lies between {}", listed(&ends, 2))
            }
            (Some((_, objective)), None) => format!("the best solution is {}", precise(objective)),
            (None, _) => "none has a solution".to_owned(),
        };
        format!("All {count} answers agree: {conclusion}.")
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}\n", self.table().trim_fmt())?;
        for note in self.notes() {
            writeln!(f, "Not solved: {}\n", printable(note))?;
        }
        if self.agree {
            return f.write_str(&self.agreement());
        }
        write!(
            f,
            "The answers disagree, in {}:",
            counted(self.contradictions.len(), "contradiction")
        )?;
        self.contradictions.iter().try_for_each(|fault| write!(f, "\n  {}", printable(fault)))
    }
}
