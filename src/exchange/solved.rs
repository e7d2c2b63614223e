//! The result of solving a model file, as text and as JSON.

use std::fmt::{self, Display, Formatter};

use icnplan_backends::{
    Backend, Conflict, Limit, Monitor, Outcome, Settings, Side, Termination, explain_infeasibility,
};
use icnplan_milp::Model;
use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::{Value, json};

use super::{Finding, precise};
use crate::Error;
use crate::text::{counted, percent, printable, seconds};

/// How many values print, before the rest are only counted.
const VALUES_SHOWN: usize = 50;

/// A model, and what a solver made of it. It prints, and serialises, as `icnplan solve` shows it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Solved<'a> {
    model: &'a Model,
    solver: &'a str,
    /// The checked result.
    pub outcome: Outcome,
    /// Rows and bounds that cannot hold together, if they were asked for and there are any.
    pub conflict: Option<Conflict>,
}

/// Solves any model. With `explain`, it goes on to a conflict in an infeasible one, within the same
/// time limit.
pub fn solve<'a>(
    model: &'a Model,
    backend: &'a dyn Backend,
    settings: &Settings,
    explain: bool,
    monitor: &Monitor,
) -> Result<Solved<'a>, Error> {
    let outcome = icnplan_backends::solve(backend, model, settings, monitor)?;
    let conflict = (explain && outcome.termination == Termination::Infeasible).then(|| {
        let mut rest = settings.clone();
        rest.time_limit = settings.time_limit.map(|limit| limit.saturating_sub(outcome.elapsed));
        explain_infeasibility(backend, model, &rest, monitor)
    });
    Ok(Solved { model, solver: backend.name(), conflict: conflict.transpose()?, outcome })
}

impl Solved<'_> {
    fn values(&self) -> impl Iterator<Item = (String, f64)> + Clone {
        let values = self.outcome.solution.iter().flat_map(|solution| &solution.values);
        // Adding zero turns -0 into 0.
        let named = |(col, value)| (self.model.column_name(col).to_string(), value + 0.0);
        self.model.columns().zip(values.copied()).map(named)
    }

    fn write_values(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut nonzero = self.values().filter(|&(_, value)| value != 0.0);
        let shown: Vec<_> = nonzero.by_ref().take(VALUES_SHOWN).collect();
        let width = shown.iter().map(|(name, _)| printable(name).chars().count()).max();
        let Some(width) = width else { return f.write_str("\n\nEvery column is 0.") };
        f.write_str("\n")?;
        for (name, value) in &shown {
            write!(f, "\n{:width$}  {}", printable(name), precise(*value), width = width.min(60))?;
        }
        match nonzero.count() {
            0 if shown.len() == self.model.column_count() => Ok(()),
            0 => f.write_str("\nEvery other column is 0."),
            more => write!(f, "\n... and {more} more that are not 0; the JSON has them all."),
        }
    }

    fn write_conflict(&self, conflict: &Conflict, f: &mut Formatter<'_>) -> fmt::Result {
        let (rows, bounds) = (conflict.rows.len(), conflict.bounds.len());
        write!(f, "\n\n{} and {} conflict", counted(rows, "row"), counted(bounds, "bound"))?;
        match conflict.limit {
            None => f.write_str(", and without any one of them the others can hold:")?,
            Some(limit) => write!(f, " (perhaps fewer do; stopped by: {}):", limit.name())?,
        }
        // The conflict has no objective, and its free columns are not part of it.
        let algebra = conflict.to_model(self.model).to_string();
        let mut lines =
            algebra.lines().filter(|line| line.starts_with(' ') && !line.ends_with(" free"));
        lines.try_for_each(|line| write!(f, "\n{}", printable(line)))
    }

    fn conflict_as_json(&self, conflict: &Conflict) -> Value {
        let rows = conflict.rows.iter().map(|&row| self.model.row_name(row).to_string());
        let bounds = conflict.bounds.iter().map(|&(col, side)| {
            let (side, value) = match side {
                Side::Lower => ("lower", self.model.domain(col).lower),
                Side::Upper => ("upper", self.model.domain(col).upper),
            };
            json!({"column": self.model.column_name(col).to_string(), "side": side, "value": value})
        });
        json!({
            "rows": rows.collect::<Value>(),
            "bounds": bounds.collect::<Value>(),
            "minimal": conflict.limit.is_none(),
        })
    }
}

impl Display for Solved<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let outcome = &self.outcome;
        write!(f, "status     {}", Finding::of(outcome))?;
        if let Some(limit) = outcome.limit {
            write!(f, " (stopped by: {})", limit.name())?;
        }
        if let Some(objective) = outcome.objective() {
            write!(f, "\nobjective  {}", precise(objective))?;
        }
        if let Some(bound) = outcome.bound {
            write!(f, "\nbound      {}", precise(bound))?;
        }
        if let Some(gap) = outcome.gap().filter(|gap| gap.is_finite()) {
            write!(f, " (gap {})", percent(gap))?;
        }
        write!(f, "\nsolver     {}, {}", self.solver, seconds(outcome.elapsed.as_secs_f64()))?;
        for (count, noun) in [(outcome.nodes, "node"), (outcome.iterations, "iteration")] {
            count.map_or(Ok(()), |count| write!(f, ", {}", counted(count as usize, noun)))?;
        }
        match (&self.conflict, outcome.termination, &outcome.solution) {
            (Some(conflict), Termination::Infeasible, _) => self.write_conflict(conflict, f),
            (_, _, Some(_)) => self.write_values(f),
            _ => Ok(()),
        }
    }
}

impl Serialize for Solved<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let outcome = &self.outcome;
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("status", &Finding::of(outcome))?;
        map.serialize_entry("limit", &outcome.limit.map(Limit::name))?;
        map.serialize_entry("objective", &outcome.objective())?;
        map.serialize_entry("bound", &outcome.bound)?;
        map.serialize_entry("seconds", &outcome.elapsed.as_secs_f64())?;
        map.serialize_entry("solver", self.solver)?;
        map.serialize_entry("nodes", &outcome.nodes)?;
        map.serialize_entry("iterations", &outcome.iterations)?;
        map.serialize_entry("values", &InOrder(self.values()))?;
        if let Some(conflict) = &self.conflict {
            map.serialize_entry("conflict", &self.conflict_as_json(conflict))?;
        }
        map.end()
    }
}

/// Pairs that serialise as a map, in their own order.
struct InOrder<I>(I);

impl<I: Iterator<Item = (String, f64)> + Clone> Serialize for InOrder<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.clone())
    }
}
