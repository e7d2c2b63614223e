//! A model to be solved in many ways, and the checks on what comes back.

use icnplan_backends::{Backend, Monitor, Outcome, Settings, TOLERANCE, solve};
use icnplan_icn::{Formulated, Formulation, Instance, Variant};
use icnplan_milp::Model;
use icnplan_milp::file::{self, Format};

use super::trial::{Trial, agree};
use crate::exchange::{Finding, audited_plan, precise};

/// The ways from a model to a solver: directly, or written in a format and read back.
pub(super) const ROUTES: [Option<Format>; 3] = [None, Some(Format::Mps), Some(Format::Lp)];

/// A model file's model, or one formulation of an instance.
pub(crate) struct Subject<'a> {
    pub(super) model: &'a Model,
    network: Option<Network<'a>>,
}

struct Network<'a> {
    instance: &'a Instance,
    variant: Variant,
    formulation: Formulation,
    formulated: &'a Formulated<'a>,
}

impl<'a> Subject<'a> {
    pub(crate) fn of_model(model: &'a Model) -> Self {
        Self { model, network: None }
    }

    pub(crate) fn of_network(
        instance: &'a Instance,
        variant: Variant,
        formulation: Formulation,
        formulated: &'a Formulated<'a>,
    ) -> Self {
        let network = Network { instance, variant, formulation, formulated };
        Self { model: formulated.model(), network: Some(network) }
    }

    pub(super) fn trial(
        &self,
        backend: &dyn Backend,
        route: Option<Format>,
        settings: &Settings,
        monitor: &Monitor,
    ) -> Trial {
        let trial = match route.map(|format| reread(self.model, format)).transpose() {
            _ if monitor.interrupt().is_raised() => {
                Trial::without_answer(Finding::Skipped, "interrupted")
            }
            Ok(reread) => {
                // A solver that works through files then reads this format with its own reader.
                let mut settings = settings.clone();
                settings.file_format = route;
                let outcome =
                    solve(backend, reread.as_ref().unwrap_or(self.model), &settings, monitor);
                outcome.map_or_else(Trial::of_error, |outcome| self.checked(&outcome))
            }
            Err(reason) => Trial::without_answer(Finding::Wrong, reason),
        };
        Trial {
            formulation: self.network.as_ref().map(|network| network.formulation),
            solver: Some(backend.name().to_owned()),
            route: Some(route.map_or("direct", Format::extension)),
            ..trial
        }
    }

    fn checked(&self, outcome: &Outcome) -> Trial {
        let mut trial = Trial {
            limit: outcome.limit.map(|limit| limit.name().to_owned()),
            objective: outcome.objective().map(|objective| self.in_money(objective)),
            bound: outcome.bound.map(|bound| self.in_money(bound)),
            seconds: Some(outcome.elapsed.as_secs_f64()),
            unit: self.in_money(self.unit()),
            ..Trial::new(Finding::of(outcome))
        };
        if let Some(solution) = &outcome.solution {
            match self.true_objective(&solution.values, solution.objective) {
                Ok(objective) => trial.objective = Some(objective),
                Err(reason) => (trial.status, trial.note) = (Finding::Wrong, Some(reason)),
            }
        }
        trial
    }

    /// What a point is really worth, if it holds in the original model and in the network.
    fn true_objective(&self, values: &[f64], claimed: f64) -> Result<f64, String> {
        // A file may have one more column, for the objective's constant.
        let point = values.get(..self.model.column_count()).unwrap_or(values);
        let checked = self.model.check(point, TOLERANCE);
        checked.map_err(|broken| format!("its point breaks the original model: {broken}"))?;
        let objective = self.model.objective_value(point);
        if !agree(objective, claimed, self.unit()) {
            let (objective, claimed) = (precise(objective), precise(claimed));
            return Err(format!(
                "its point is worth {objective} in the original model, not {claimed}"
            ));
        }
        let Some(Network { instance, variant, formulated, .. }) = self.network else {
            return Ok(objective);
        };
        let plan = audited_plan(instance, variant, formulated, point).map_err(|e| e.to_string())?;
        // A plan leaves out a point's idle flows, so it may cost less, but never more.
        let charged = formulated.cost(objective);
        match plan.total_cost {
            Some(cost) if cost > charged && !agree(cost, charged, formulated.cost(self.unit())) => {
                let (charged, cost) = (precise(charged), precise(cost));
                Err(format!("the formulation charges {charged} for a plan that costs {cost}"))
            }
            cost => Ok(cost.unwrap_or(charged)),
        }
    }

    /// What a solver's absolute tolerances are a share of. It is not 1 where that dwarfs a cost.
    fn unit(&self) -> f64 {
        self.model.costs().iter().map(|cost| cost.abs()).filter(|&it| it > 0.0).fold(1.0, f64::min)
    }

    fn in_money(&self, objective: f64) -> f64 {
        self.network.as_ref().map_or(objective, |network| network.formulated.cost(objective))
    }
}

fn reread(model: &Model, format: Format) -> Result<Model, String> {
    let mut bytes = Vec::new();
    file::write(model, format, &mut bytes).map_err(|error| error.to_string())?;
    let read = file::read(&String::from_utf8_lossy(&bytes), format);
    read.map(|file| file.model).map_err(|error| format!("the written file does not read: {error}"))
}
