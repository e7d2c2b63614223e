//! The flags that choose a solver and limit it.

use std::process::Command;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use anyhow::Context;
use clap::builder::PossibleValuesParser;
use icnplan_backends::{Backend, Capability, Monitor};

use super::output::print_notes;
use super::progress;
use crate::request::{gap, seconds, solver_option, threads};
use crate::{Request, Solvers};

/// The hidden subcommand that makes the program a worker.
pub(super) const WORKER: &str = "worker";

/// What starts this program again, where that is not its own executable.
pub(super) static LAUNCHER: OnceLock<fn() -> Command> = OnceLock::new();

#[derive(clap::Args, Debug, Clone, Default)]
#[command(next_help_heading = "Solving")]
pub(super) struct SolverArgs {
    /// The MILP solver; `icnplan solvers` lists those available [default: highs]
    #[arg(long, value_name = "NAME", ignore_case = true)]
    #[arg(value_parser = PossibleValuesParser::new(icnplan_backends::solver_names()))]
    pub(super) solver: Option<String>,

    /// Set one of the solver's own options, such as mip_heuristic_effort=0.2; repeatable
    #[arg(long, value_name = "NAME=VALUE", value_parser = solver_option)]
    solver_option: Vec<(String, String)>,

    /// Stop once the answer is proven within this fraction of the optimum [default: 1e-4]
    #[arg(long, value_name = "FRACTION", value_parser = gap, allow_negative_numbers = true)]
    pub(super) gap: Option<f64>,

    /// Stop after this long with the best answer so far, as Ctrl-C does
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub(super) time_limit: Option<Duration>,

    /// Use at most this many threads
    #[arg(long, value_name = "N", value_parser = threads, allow_negative_numbers = true)]
    pub(super) threads: Option<usize>,

    /// Print no progress and no notes
    #[arg(long, short, conflicts_with = "verbose")]
    pub(super) quiet: bool,

    /// Print the solver's log on standard error
    #[arg(long, short)]
    pub(super) verbose: bool,
}

impl SolverArgs {
    pub(super) fn request(&self) -> Request {
        Request {
            solver: self.solver.clone(),
            solver_options: self.solver_option.clone(),
            gap: self.gap,
            time_limit: self.time_limit,
            threads: self.threads,
            ..Request::default()
        }
    }

    /// The time limit covers all that a command does.
    pub(super) fn time_left(&self, started: Instant) -> Option<Duration> {
        self.time_limit.map(|limit| limit.saturating_sub(started.elapsed()))
    }

    pub(super) fn note_threads(&self, backend: Option<&dyn Backend>) {
        let serial = backend.filter(|backend| !backend.capabilities().has(Capability::Threads));
        if let Some(backend) = serial.filter(|_| self.threads > Some(1) && !self.quiet) {
            print_notes(&[format!("{} solves on one thread", backend.name())]);
        }
    }

    /// Stops on Ctrl-C, and shows progress or the log. The progress line is erased when the last
    /// clone is dropped, so drop it before printing results.
    pub(super) fn monitor(&self) -> Monitor {
        let monitor = progress::monitor();
        if self.quiet { monitor } else { progress::shown(monitor, self.verbose) }
    }
}

/// Linked engines run in worker processes.
pub(super) fn solvers() -> anyhow::Result<Solvers> {
    if let Some(&launch) = LAUNCHER.get() {
        return Ok(Solvers::isolated(move || as_worker(launch())));
    }
    let program = std::env::current_exe().context("cannot find this program to start a worker")?;
    Ok(Solvers::isolated(move || as_worker(Command::new(&program))))
}

/// Makes a command that starts this program into one that starts a worker.
pub fn as_worker(mut program: Command) -> Command {
    program.arg(WORKER);
    program
}
