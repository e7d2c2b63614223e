//! How much a command that solves says while it works.

use icnplan_backends::{Backend, Capability, Monitor};

use super::output::print_notes;
use super::progress;

#[derive(clap::Args, Debug, Clone, Copy, Default)]
#[command(next_help_heading = "Solving")]
pub(super) struct Verbosity {
    /// Print no progress and no notes
    #[arg(long, short, conflicts_with = "verbose")]
    pub(super) quiet: bool,

    /// Print the solver's log on standard error
    #[arg(long, short)]
    pub(super) verbose: bool,
}

impl Verbosity {
    pub(super) fn print_notes(self, notes: &[String]) {
        print_notes(if self.quiet { &[] } else { notes });
    }

    pub(super) fn note_threads(self, threads: Option<usize>, backend: Option<&dyn Backend>) {
        let serial = backend.filter(|backend| !backend.capabilities().has(Capability::Threads));
        if let Some(backend) = serial.filter(|_| threads > Some(1)) {
            self.print_notes(&[format!("{} solves on one thread", backend.name())]);
        }
    }

    /// Stops on Ctrl-C, and shows progress or the log. The progress line is erased when the last
    /// clone is dropped, so drop it before printing results.
    pub(super) fn monitor(self) -> Monitor {
        let monitor = progress::monitor();
        if self.quiet { monitor } else { progress::shown(monitor, self.verbose) }
    }
}
