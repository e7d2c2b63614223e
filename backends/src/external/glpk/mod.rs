//! GLPK, through its program `glpsol`.

mod options;

use std::process::Command;

use icnplan_milp::Model;
use icnplan_milp::file::{self, Dialect, Format};

use self::options::Switches;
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
    ("memory allocation limit exceeded", Verdict::Stopped(Limit::Memory)),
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

    fn check_options(&self, options: &[(String, String)]) -> Result<(), Error> {
        Switches::new(options).map(drop)
    }

    fn run(&self, model: &Model, settings: &Settings, monitor: &Monitor) -> Result<Claim, Error> {
        let switches = Switches::new(&settings.options)?;
        through_files((NAME, Dialect::Glpk), model, settings, monitor, |job| {
            let (mut logged, mut nodes, mut iterations) = (None, None, None);
            let ending = job.run(command(job, &switches), |line| {
                (nodes, iterations) =
                    (nodes_in(line).or(nodes), iterations_in(line).or(iterations));
                let ending = ENDINGS.iter().find(|(words, _)| line.contains(words));
                logged = ending.map(|&(_, verdict)| verdict).or(logged);
                read_line(line)
            })?;
            let claim = Claim { nodes, iterations, ..claim(job, ending, logged)? };
            let claim = claim.at_its_own_gap(switches.has_gap, model);
            Ok(if has_faint_costs(model) { without_proof(claim) } else { claim })
        })
    }
}

fn command(job: &Job<'_>, switches: &Switches) -> Command {
    let mut command = Command::new(PROGRAM);
    command.arg(if job.format == Format::Lp { "--lp" } else { "--freemps" });
    command.arg(job.path(&job.model_file())).arg("--write").arg(job.path(SOLUTION));
    // Its presolvers drop rows that are nearly redundant, and then return points that break them.
    command.args(["--nopresol", "--nointopt", "--pcost"]);
    command.arg("--mipgap").arg(job.settings.cautious_gap().to_string());
    command.args(&switches.arguments);
    // It takes whole seconds, and writes its point only when it stops by itself.
    let left = job.clock.remaining().map(|left| (left.as_secs_f64() + 0.3).clamp(1.0, 2e6) as u32);
    if let Some(seconds) = left.into_iter().chain(switches.time_limit).min() {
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

/// The open and the finished nodes, which end such a line.
fn nodes_in(line: &str) -> Option<u64> {
    let counts = line.strip_prefix('+')?.trim_end().strip_suffix(')')?.rsplit_once('(')?.1;
    counts.split(';').map(|count| count.trim().parse::<u64>().ok()).sum()
}

/// The count that opens a line of the simplex method or of the search.
fn iterations_in(line: &str) -> Option<u64> {
    line.strip_prefix(['+', '*', '#', ' '])?.split_once(": ")?.0.trim().parse().ok()
}

fn claim(job: &Job<'_>, ending: Ending, logged: Option<Verdict>) -> Result<Claim, Error> {
    if let Some(verdict @ (Verdict::Infeasible | Verdict::NoOptimum)) = logged {
        return Ok(Claim::new(verdict));
    }
    if let Some(verdict @ Verdict::Stopped(Limit::Memory)) = logged {
        return Ok(Claim { bound: ending.bound, ..Claim::new(verdict) });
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
    Ok(Claim { point: solution.values, bound, row_duals, ..Claim::new(verdict) })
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
