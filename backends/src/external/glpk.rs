//! GLPK, through its program `glpsol`.

use std::process::Command;

use icnplan_milp::Model;
use icnplan_milp::file::{self, Dialect, Format};

use super::{Ending, Job, Line, SOLUTION, START, through_files};
use crate::{Backend, Capabilities, Capability, Claim, Error, Limit, Monitor, Settings, Verdict};

const NAME: &str = "glpk";
const PROGRAM: &str = "glpsol";

/// Only the log tells these endings apart.
const ENDINGS: &[(&str, Verdict)] = &[
    ("HAS NO PRIMAL FEASIBLE SOLUTION", Verdict::Infeasible),
    ("HAS NO INTEGER FEASIBLE SOLUTION", Verdict::Infeasible),
    ("HAS NO FEASIBLE SOLUTION", Verdict::Infeasible),
    ("HAS NO DUAL FEASIBLE SOLUTION", Verdict::NoOptimum),
    ("HAS UNBOUNDED", Verdict::NoOptimum),
    ("RELATIVE MIP GAP TOLERANCE REACHED", Verdict::Optimal),
    ("TIME LIMIT EXCEEDED", Verdict::Stopped(Limit::Time)),
];

pub(crate) struct Glpk {
    version: String,
}

impl Glpk {
    pub(crate) fn find() -> Result<Self, Error> {
        let output =
            Command::new(PROGRAM).arg("--version").output().map_err(|_| Error::Missing {
                solver: NAME.into(),
                remedy: format!(
                    "there is no {PROGRAM} on PATH. On Debian, `apt install glpk-utils`"
                ),
            })?;
        let banner = String::from_utf8_lossy(&output.stdout);
        let version = banner.lines().next().and_then(|line| line.split_whitespace().last());
        Ok(Self { version: version.unwrap_or("unknown").into() })
    }
}

impl Backend for Glpk {
    fn name(&self) -> &str {
        NAME
    }

    fn version(&self) -> String {
        self.version.clone()
    }

    fn capabilities(&self) -> Capabilities {
        use Capability::*;
        Capabilities::of([TimeLimit, Interrupt, Isolation, Start, Duals, Progress, Log])
    }

    fn run(&self, model: &Model, settings: &Settings, monitor: &Monitor) -> Result<Claim, Error> {
        through_files((NAME, Dialect::Glpk), model, settings, monitor, |job| {
            let mut logged = None;
            let ending = job.run(command(job), |line| {
                let ending = ENDINGS.iter().find(|(words, _)| line.contains(words));
                logged = ending.map(|&(_, verdict)| verdict).or(logged);
                read_line(line)
            })?;
            let claim = claim(job, ending, logged)?;
            Ok(if has_faint_costs(model) { without_proof(claim) } else { claim })
        })
    }
}

fn command(job: &Job<'_>) -> Command {
    let mut command = Command::new(PROGRAM);
    command.arg(if job.format == Format::Lp { "--lp" } else { "--freemps" });
    command.arg(job.path(&job.model_file())).arg("--write").arg(job.path(SOLUTION));
    // Its presolvers drop rows that are nearly redundant, and then return points that break them.
    command.args(["--nopresol", "--nointopt", "--pcost"]);
    command.arg("--mipgap").arg(job.settings.cautious_gap().to_string());
    if let Some(remaining) = job.clock.remaining() {
        // It takes whole seconds, and writes its point only when it stops by itself.
        let seconds = (remaining.as_secs_f64() + 0.3).clamp(1.0, 2e6) as u32;
        command.arg("--tmlim").arg(seconds.to_string());
    }
    if job.start().is_some() {
        command.arg("--use").arg(job.path(START));
    }
    command
}

/// Reads `+   152: mip =   3.089000000e+03 >=   2.520571739e+03  18.4% (12; 3)`, which has `<=`
/// when maximising.
fn read_line(line: &str) -> Line {
    let halves = line.split_once(">= ").or_else(|| line.split_once("<= "));
    let Some((before, after)) = halves.filter(|_| line.starts_with('+')) else { return Line::Log };
    let number = |word: Option<&str>| word?.parse().ok().filter(|x: &f64| x.is_finite());
    let objective = number(before.split_whitespace().last());
    Line::Figures { objective, bound: number(after.split_whitespace().next()), also_log: true }
}

fn claim(job: &Job<'_>, ending: Ending, logged: Option<Verdict>) -> Result<Claim, Error> {
    if let Some(verdict @ (Verdict::Infeasible | Verdict::NoOptimum)) = logged {
        return Ok(Claim::new(verdict));
    }
    if !ending.succeeded() {
        return job.unfinished(ending);
    }
    let solution = job.read_solution()?;
    let (verdict, bound) = match (solution.claim, logged) {
        (file::Claim::Optimal, _) => (Verdict::Optimal, None),
        (_, Some(verdict)) if ending.bound.is_some() || verdict != Verdict::Optimal => {
            (verdict, ending.bound)
        }
        _ => return job.unfinished(ending),
    };
    let row_duals = solution.row_duals.map(|duals| job.row_duals(duals));
    Ok(Claim { verdict, point: solution.values, bound, row_duals })
}

/// GLPK's dual tolerance is relative to the largest cost, so far smaller ones void its bounds.
fn has_faint_costs(model: &Model) -> bool {
    let sizes = model.costs().iter().map(|cost| cost.abs()).filter(|&size| size > 0.0);
    let largest = sizes.clone().fold(0.0, f64::max);
    sizes.into_iter().any(|size| size < 1e-9 * largest)
}

fn without_proof(mut claim: Claim) -> Claim {
    if claim.verdict == Verdict::Optimal {
        claim.verdict = Verdict::Stopped(Limit::Precision);
    }
    Claim { bound: None, ..claim }
}
