//! The command line. It is no part of the library's API.

mod check;
mod crosscheck;
mod draw_log;
mod evaluate;
mod export;
mod flags;
mod generate;
mod import;
mod input_args;
mod inspect;
mod outcome;
mod output;
mod plan;
mod progress;
mod replay;
mod self_description;
mod solve;
mod solvers;
mod steps;
mod study;
mod trial_output;
mod verbosity;
mod workers;

use std::ffi::OsString;
use std::io;
use std::process::{self, ExitCode};

use clap::{Parser, Subcommand};

pub use self::workers::as_worker;

const EXAMPLES: &str = "\
Examples:
  icnplan plan abilene --budget 3.5x --report plan.html
      Plan a built-in network, and draw the plan.
  icnplan export geant -o geant.mps
      Write the MILP for another solver.
  icnplan help plan
      Show a command's flags and examples.

Exit status: 0 for yes, 1 for no, 2 for bad usage or input, 3 if a solver fails or is missing.";

/// Plan a network's migration to caching (ICN) routers, and prove how good the plan is.
#[derive(Parser)]
#[command(name = "icnplan", version, max_term_width = 100, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Plan(plan::Args),
    Generate(generate::Args),
    Check(check::Args),
    Evaluate(evaluate::Args),
    Replay(replay::Args),
    DrawLog(draw_log::Args),
    Export(export::Args),
    Import(import::Args),
    Solve(solve::Args),
    Crosscheck(crosscheck::Args),
    Inspect(inspect::Args),
    Study(study::Args),
    Solvers(solvers::Args),
    Completions(self_description::Completions),
    Manual(self_description::Manual),
    #[command(name = workers::WORKER, hide = true)]
    Worker,
}

/// How a command that ran to its end answers the question that it was asked.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Answer {
    Yes,
    No,
}

const ANSWER_IS_NO: u8 = 1;
const BAD_INPUT: u8 = 2;
const SOLVER_FAILED: u8 = 3;

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    run(std::env::args_os()).into()
}

/// Runs it inside another program, such as Python, and returns the exit status. `launch` makes a
/// command that does the same with the arguments that are added to it.
pub fn run_hosted(arguments: Vec<OsString>, launch: fn() -> process::Command) -> u8 {
    workers::LAUNCHER.get_or_init(|| launch);
    run(["icnplan".into()].into_iter().chain(arguments))
}

fn run(arguments: impl Iterator<Item = OsString>) -> u8 {
    match Cli::parse_from(arguments).command.run() {
        Ok(Answer::Yes) => 0,
        Ok(Answer::No) => ANSWER_IS_NO,
        Err(error) if is_broken_pipe(&error) => 0,
        Err(error) => {
            let message = format!("error: {error:#}");
            let is_about_keys = error.is::<study::InFile>();
            output::print_aside(&if is_about_keys { message } else { flags::as_flags(&message) });
            match error.downcast_ref() {
                Some(crate::Error::OutOfTime(_)) => ANSWER_IS_NO,
                _ if is_solver_failure(&error) => SOLVER_FAILED,
                _ => BAD_INPUT,
            }
        }
    }
}

impl Command {
    fn run(self) -> anyhow::Result<Answer> {
        match self {
            Self::Plan(args) => args.run(),
            Self::Generate(args) => args.run(),
            Self::Check(args) => args.run(),
            Self::Evaluate(args) => args.run(),
            Self::Replay(args) => args.run(),
            Self::DrawLog(args) => args.run(),
            Self::Export(args) => args.run(),
            Self::Import(args) => args.run(),
            Self::Solve(args) => args.run(),
            Self::Crosscheck(args) => args.run(),
            Self::Inspect(args) => args.run(),
            Self::Study(args) => args.run(),
            Self::Solvers(args) => args.run(),
            Self::Completions(args) => args.run(),
            Self::Manual(args) => args.run(),
            Self::Worker => Err(icnplan_backends::serve().into()),
        }
    }
}

fn is_broken_pipe(error: &anyhow::Error) -> bool {
    let mut causes = error.chain().filter_map(|cause| cause.downcast_ref::<io::Error>());
    causes.any(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}

/// Whether a solver is at fault or absent, and not the input.
pub fn is_solver_failure(error: &anyhow::Error) -> bool {
    error.chain().any(|cause| {
        cause.downcast_ref().is_some_and(crate::Error::is_solver_failure)
            || cause.downcast_ref().is_some_and(|study::InFile(it)| it.is_solver_failure())
            || cause.downcast_ref().is_some_and(icnplan_backends::Error::is_solver_failure)
    })
}
