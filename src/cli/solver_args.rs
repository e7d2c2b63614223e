//! The flags that choose a solver and limit it.

use std::io::{self, Write};
use std::process::Command;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use clap::builder::PossibleValuesParser;
use icnplan_backends::{Backend, Capability, Isolated, Monitor, Settings};

use super::progress;

/// The hidden subcommand that makes the program a worker.
pub(super) const WORKER: &str = "worker";

#[derive(clap::Args, Debug, Clone, Default)]
#[command(next_help_heading = "Solving")]
pub(super) struct SolverArgs {
    /// The MILP solver; `icnplan solvers` lists those available [default: highs]
    #[arg(long, value_name = "NAME", ignore_case = true)]
    #[arg(value_parser = PossibleValuesParser::new(icnplan_backends::solver_names()))]
    pub(super) solver: Option<String>,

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
    pub(super) fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.gap = self.gap.unwrap_or(settings.gap);
        settings.time_limit = self.time_limit;
        settings.threads = self.threads;
        settings
    }

    /// The solver asked for, or else the default one. In a build with no engine the error says
    /// how to get one.
    pub(super) fn backend(&self) -> anyhow::Result<Arc<dyn Backend>> {
        let default = icnplan_backends::default_backend();
        let default = default.as_ref().map_or("highs", |backend| backend.name());
        let backend = backend_named(self.solver.as_deref().unwrap_or(default))?;
        let serial = !backend.capabilities().has(Capability::Threads);
        if serial && self.threads > Some(1) && !self.quiet {
            writeln!(io::stderr(), "note: {} solves on one thread", backend.name())?;
        }
        Ok(backend)
    }

    /// Stops on Ctrl-C, and shows progress or the log. The progress line is erased when the last
    /// clone is dropped, so drop it before printing results.
    pub(super) fn monitor(&self) -> Monitor {
        let monitor = progress::monitor();
        if self.quiet { monitor } else { progress::shown(monitor, self.verbose) }
    }
}

/// The solver of this name. A linked engine runs in worker processes.
pub(super) fn backend_named(name: &str) -> anyhow::Result<Arc<dyn Backend>> {
    let program = std::env::current_exe().context("cannot find this program to start a worker")?;
    Ok(Isolated::find(name, move || {
        let mut command = Command::new(&program);
        command.arg(WORKER);
        command
    })?)
}

fn gap(text: &str) -> Result<f64, &'static str> {
    let gap = match text.strip_suffix('%') {
        Some(percent) => percent.parse().map(|percent: f64| percent / 100.0),
        None => text.parse(),
    };
    let gap = gap.ok().filter(|gap| (0.0..=1.0).contains(gap));
    gap.ok_or("expected a fraction from 0 to 1, such as 0.01, or a percentage, such as 1%")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or("expected a number of seconds, such as 60 or 0.5")
}

fn threads(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|&threads| threads > 0).ok_or("expected a whole number from 1 up")
}
