//! Starts this program again, as the worker in which a linked engine runs.

use std::process::Command;
use std::sync::OnceLock;

use anyhow::Context;

use crate::Solvers;

/// The hidden subcommand that makes the program a worker.
pub(super) const WORKER: &str = "worker";

/// What starts this program again, where that is not its own executable.
pub(super) static LAUNCHER: OnceLock<fn() -> Command> = OnceLock::new();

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
