//! The `import` command.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::anyhow;
use icnplan_icn::{Formulated, Instance, Plan, Status};
use icnplan_milp::file::{Claim, Portable, SolutionFile};

use super::auto_options::auto_options;
use super::input_args::{InputArgs, print_notes};
use super::outcome::{FollowUp, OutputArgs};
use super::solver_args::SolverArgs;
use super::variant_args::VariantArgs;
use super::{Answer, model_file};
use crate::text::{amount, printable};
use crate::{exchange, planner};

/// The default time for the planner's bound. The hard solving was meant to happen elsewhere.
const PROOF_TIME: Duration = Duration::from_secs(10);

const EXAMPLES: &str = "\
Examples:
  icnplan export abilene --budget 7x -o model.mps
  gurobi_cl ResultFile=model.sol model.mps
  icnplan import abilene model.sol --budget 7x -o plan.json
      Export a model, solve it anywhere, and bring the answer back as an audited plan.

Give the input and the options that `export` had. The plan is `optimal` only if the planner's own
lower bound proves it, whatever the file says; the options under Solving are for that bound.

Exit status: 0 with a plan, 1 if the file holds no solution, 2 if it is refused.";

/// Turn another solver's solution of an exported model into an audited plan
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("time_limit", |arg| arg.help("Look for the bound for this long [default: 10]")))]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,

    /// A solution file of Gurobi, CPLEX (XML), HiGHS, SCIP, CBC or GLPK, gzipped or not
    #[arg(help_heading = None)]
    solution: PathBuf,

    #[command(flatten)]
    variant: VariantArgs,
    #[command(flatten)]
    solver: SolverArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    pub(super) fn run(self) -> anyhow::Result<Answer> {
        let started = Instant::now();
        let options = auto_options(self.variant.variant(), &self.solver, self.input.seed())?;
        self.output.check(&[self.input.files(), vec![&self.solution]].concat())?;
        let loaded = if self.solver.quiet { self.input.load_quietly() } else { self.input.load() }?;

        let loaded_at = Instant::now();
        let (file, mut plan) = self.read(&loaded.instance, &options)?;
        let mut notes = Vec::from_iter(file.values.is_none().then(|| no_solution(&file)));
        match self.own_answer(&loaded.instance, &options, started) {
            Ok(own) => {
                exchange::prove(&mut plan, &own, options.gap);
                notes.extend(shortfall(&file, &plan, &own));
            }
            Err(error) => notes.push(format!("no bound is proven: {:#}", anyhow!(error))),
        }
        plan.seconds = loaded_at.elapsed().as_secs_f64();
        if !self.solver.quiet {
            print_notes(&notes);
        }
        self.output.deliver(&loaded, &plan, &FollowUp::new(&options, started))
    }

    fn read(
        &self,
        instance: &Instance,
        options: &planner::Options,
    ) -> anyhow::Result<(SolutionFile, Plan)> {
        let text = model_file::read(&self.solution)?;
        let (variant, formulation) =
            (self.variant.variant(), self.variant.formulation.unwrap_or_default());
        let formulated = Formulated::new(instance, variant, formulation)?;
        let refused = |reason: &dyn std::fmt::Display| {
            anyhow!(
                "{}: {}\nThe file must be a whole solution of the model that `export` writes for \
                 this input and these options (here: {formulation}, {}, {}, {}).",
                self.solution.display(),
                printable(&reason.to_string()),
                variant.model,
                variant.routing,
                variant.caching,
            )
        };
        let file =
            Portable::new(formulated.model()).read_solution(&text).map_err(|e| refused(&e))?;
        let (engine, monitor) = (options.backend.as_deref(), self.solver.monitor());
        let plan = exchange::imported_plan(instance, variant, &formulated, &file, engine, &monitor);
        Ok((file, plan.map_err(|refusal| refused(&refusal))?))
    }

    fn own_answer(
        &self,
        instance: &Instance,
        options: &planner::Options,
        started: Instant,
    ) -> Result<Plan, planner::Error> {
        let share = self.output.share_of_time(options.variant.model);
        let left =
            options.time_limit.map(|limit| limit.saturating_sub(started.elapsed()).mul_f64(share));
        // The imported plan may itself use up most of the gap.
        let gap = options.gap / 4.0;
        let options =
            planner::Options { gap, time_limit: left.or(Some(PROOF_TIME)), ..options.clone() };
        planner::plan(instance, &options, &self.solver.monitor())
    }
}

fn no_solution(file: &SolutionFile) -> String {
    let says = match file.claim {
        Claim::Infeasible => "that its model is infeasible",
        Claim::Unbounded => "that its model is unbounded",
        Claim::InfeasibleOrUnbounded => "that its model is infeasible or unbounded",
        _ => "that it stopped before it found one",
    };
    format!("the file holds no solution: {} says {says}", file.dialect)
}

/// Why the imported plan is not called optimal.
fn shortfall(file: &SolutionFile, plan: &Plan, own: &Plan) -> Option<String> {
    let cheaper =
        own.total_cost.filter(|&own| plan.total_cost.is_none_or(|cost| own < cost * (1.0 - 1e-6)));
    match cheaper {
        _ if plan.status == Status::Optimal => None,
        Some(cost) => Some(format!("`icnplan plan` finds a plan that costs {}", amount(cost))),
        None => (file.claim == Claim::Optimal).then(|| {
            format!(
                "{} calls this plan optimal, which the planner's bound does not yet confirm; a \
                 longer --time-limit or a wider --gap may",
                file.dialect
            )
        }),
    }
}
