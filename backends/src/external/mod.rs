//! Solvers that are programs on the machine, and work through files in a temporary folder.

pub(crate) mod glpk;
pub(crate) mod python;

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use icnplan_milp::Model;
use icnplan_milp::file::{Dialect, Format, Portable, SolutionFile};
use tempfile::TempDir;

use crate::monitor::Clock;
use crate::process::{LastWords, Order, POLL, Patience, Process};
use crate::{Claim, Error, Limit, Monitor, Progress, Settings, Verdict};

/// How long a program has to stop and write its answer before it is killed.
const GRACE: Duration = Duration::from_millis(700);

const START: &str = "start.mst";
const SOLUTION: &str = "solution.sol";

/// One solve's files and clock.
struct Job<'a> {
    solver: &'static str,
    model: &'a Model,
    portable: Portable<'a>,
    format: Format,
    settings: &'a Settings,
    monitor: &'a Monitor,
    clock: Clock,
    folder: TempDir,
}

/// How a program ended.
struct Ending {
    /// `None` if it had to be killed.
    status: Option<ExitStatus>,
    /// The limit that was met while it ran.
    limit: Option<Limit>,
    /// The last bound that it printed.
    bound: Option<f64>,
    last_words: LastWords,
}

/// What a line of a program's output says.
enum Line {
    Log,
    Figures { objective: Option<f64>, bound: Option<f64>, also_log: bool },
}

/// Writes the model and its start, and has `solve` turn them into a claim about the file.
fn through_files(
    (solver, dialect): (&'static str, Dialect),
    model: &Model,
    settings: &Settings,
    monitor: &Monitor,
    solve: impl FnOnce(&Job<'_>) -> Result<Claim, Error>,
) -> Result<Claim, Error> {
    let clock = Clock::start(settings, monitor);
    let (folder, portable) = (temporary_folder(solver)?, Portable::new(model));
    let format = settings.file_format.unwrap_or(Format::Mps);
    let job = Job { solver, model, portable, format, settings, monitor, clock, folder };
    let written = job.write_inputs(dialect);
    if let Some(limit) = job.clock.expired() {
        return Ok(Claim::new(Verdict::Stopped(limit)));
    }
    written.map_err(|error| job.failed(format!("cannot write its input: {error}")))?;
    Ok(solve(&job)?.with_objective_times(job.sign()))
}

fn temporary_folder(solver: &str) -> Result<TempDir, Error> {
    let failed =
        |error| Error::failed(solver, format!("no temporary folder (set TMPDIR): {error}"));
    TempDir::with_prefix("icnplan-").map_err(failed)
}

impl Job<'_> {
    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn model_file(&self) -> String {
        format!("model.{}", self.format.extension())
    }

    /// The factor from the file's objective to the model's.
    fn sign(&self) -> f64 {
        if self.format.negates(self.model) { -1.0 } else { 1.0 }
    }

    fn start(&self) -> Option<&[f64]> {
        self.settings.start.as_deref().filter(|_| self.model.integer_count() > 0)
    }

    fn write_inputs(&self, dialect: Dialect) -> io::Result<()> {
        let create =
            |name: &str| File::create(self.path(name)).map(|file| Timed(file, &self.clock));
        self.portable.write(self.format, create(&self.model_file())?)?;
        let Some(start) = self.start() else { return Ok(()) };
        self.portable.write_start(dialect, self.format, start, create(START)?)
    }

    /// Runs a program to its end, or to the limit. Closing its input asks it to stop.
    fn run(
        &self,
        mut command: Command,
        mut read: impl FnMut(&str) -> Line,
    ) -> Result<Ending, Error> {
        die_with_parent(command.stdin(Stdio::piped()));
        let (sender, lines) = mpsc::channel();
        let mut process = Process::spawn(command, move |line| drop(sender.send(line)))
            .map_err(|error| self.failed(format!("it did not start: {error}")))?;
        let (mut patience, mut last_words) = (Patience::new(GRACE), LastWords::default());
        let (mut best, mut proven) = (None, None);
        let status = loop {
            match patience.order(&self.clock) {
                Order::Wait => {}
                Order::AskToStop => drop(process.0.stdin.take()),
                Order::Kill => break None,
            }
            match lines.recv_timeout(POLL) {
                Ok(line) => {
                    let meaning = read(&line);
                    if let Line::Figures { objective, bound, .. } = meaning {
                        (best, proven) = (objective.or(best), bound.or(proven));
                    }
                    if !matches!(meaning, Line::Figures { also_log: false, .. }) {
                        last_words.push(&line);
                        self.monitor.log(&(line + "\n"));
                    }
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => match process.0.try_wait() {
                    Ok(None) => thread::sleep(Duration::from_millis(1)),
                    ended => break ended.map_err(|error| self.failed(error.to_string()))?,
                },
            }
            let [objective, bound] = [best, proven].map(|x| Some(self.sign() * x?));
            self.monitor.report(Progress::new(self.clock.elapsed(), objective, bound));
        };
        if patience.limit().is_none() && status.is_some_and(|status| status.signal().is_some()) {
            // A batch system signals the program along with its parent.
            thread::sleep(POLL);
            patience.order(&self.clock);
        }
        Ok(Ending { status, limit: patience.limit(), bound: proven, last_words })
    }

    fn read_solution(&self) -> Result<SolutionFile, Error> {
        let unreadable = |why: String| self.failed(format!("its solution is unreadable: {why}"));
        let text =
            fs::read_to_string(self.path(SOLUTION)).map_err(|e| unreadable(e.to_string()))?;
        self.portable.read_solution(&text).map_err(|error| unreadable(error.to_string()))
    }

    /// The duals of the model's rows, from those of the file's.
    fn row_duals(&self, of_file: Vec<f64>) -> Vec<f64> {
        let mut duals = vec![0.0; self.model.row_count()];
        for (row, dual) in self.portable.file_rows(self.format).into_iter().zip(of_file) {
            row.into_iter().for_each(|row| duals[row.index()] += dual);
        }
        duals
    }

    /// The claim of a program that left no answer: stopped if we stopped it, and else an error.
    fn unfinished(&self, ending: Ending) -> Result<Claim, Error> {
        if let Some(limit) = ending.limit {
            return Ok(Claim { bound: ending.bound, ..Claim::new(Verdict::Stopped(limit)) });
        }
        let status = ending.status.map_or("killed".into(), |status| status.to_string());
        Err(self.failed(ending.last_words.after(format!("it ended with no answer ({status})"))))
    }

    fn failed(&self, reason: String) -> Error {
        Error::failed(self.solver, reason)
    }
}

impl Ending {
    fn succeeded(&self) -> bool {
        self.status.is_some_and(|status| status.success())
    }
}

/// A file that refuses more once the solve must stop, since a large model takes long to write.
struct Timed<'a>(File, &'a Clock);

impl Write for Timed<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1
            .expired()
            .map_or_else(|| self.0.write(bytes), |_| Err(io::ErrorKind::TimedOut.into()))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Has Linux kill the program when the thread that waits for it dies, as it does by SIGKILL.
#[allow(unsafe_code)]
fn die_with_parent(command: &mut Command) {
    let ask = || {
        // SAFETY: this request takes a signal number and touches no memory.
        #[cfg(target_os = "linux")]
        unsafe {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL)
        };
        Ok(())
    };
    // SAFETY: the closure makes one system call, which is safe between fork and exec.
    unsafe { command.pre_exec(ask) };
}
