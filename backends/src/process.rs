//! Child processes that never outlive their owner.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::thread;
use std::time::{Duration, Instant};

use crate::Limit;
use crate::monitor::Clock;

/// How often a waiting parent looks at the clock and the interrupt.
pub(crate) const POLL: Duration = Duration::from_millis(20);
/// How many of a process's last lines an error quotes.
const QUOTED_LINES: usize = 3;

/// A running program, which is killed when this is dropped.
pub(crate) struct Process(pub(crate) Child);

impl Process {
    /// Starts a program, and gives each line that it prints to `listener` on another thread.
    ///
    /// It gets a process group of its own, so that Ctrl-C reaches only the parent, which decides.
    pub(crate) fn spawn(
        mut command: Command,
        mut listener: impl FnMut(String) + Send + 'static,
    ) -> io::Result<Self> {
        let (output, printed) = io::pipe()?;
        command.stdout(printed.try_clone()?).stderr(printed).process_group(0);
        let process = Self(command.spawn()?);
        thread::Builder::new().spawn(move || {
            for line in BufReader::new(output).split(b'\n').map_while(Result::ok) {
                listener(String::from_utf8_lossy(&line).trim_end().to_owned());
            }
        })?;
        Ok(process)
    }

    /// Ends the process if it still runs, and says how it ended.
    pub(crate) fn end(&mut self) -> String {
        // This fails only if it has ended already.
        let _ = self.0.kill();
        self.0.wait().map_or_else(|error| error.to_string(), |status| status.to_string())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.end();
    }
}

/// What a parent should do about a solver that is still running.
pub(crate) enum Order {
    Wait,
    AskToStop,
    Kill,
}

/// Gives a solver that has met a limit one request to stop, and a moment to obey it.
pub(crate) struct Patience {
    grace: Duration,
    asked: Option<(Limit, Instant)>,
}

impl Patience {
    pub(crate) fn new(grace: Duration) -> Self {
        Self { grace, asked: None }
    }

    pub(crate) fn order(&mut self, clock: &Clock) -> Order {
        match (self.asked, clock.expired()) {
            (Some((_, since)), _) if since.elapsed() > self.grace => Order::Kill,
            (None, Some(limit)) => {
                self.asked = Some((limit, Instant::now()));
                Order::AskToStop
            }
            _ => Order::Wait,
        }
    }

    /// The limit for which the solver was asked to stop.
    pub(crate) fn limit(&self) -> Option<Limit> {
        self.asked.map(|(limit, _)| limit)
    }
}

/// The last few lines that a process printed, which usually say why it failed.
#[derive(Default)]
pub(crate) struct LastWords(VecDeque<String>);

impl LastWords {
    pub(crate) fn push(&mut self, line: &str) {
        if !line.trim().is_empty() {
            self.0.push_back(line.trim().replace(char::is_control, " "));
        }
        if self.0.len() > QUOTED_LINES {
            self.0.pop_front();
        }
    }

    /// What happened, followed by these lines.
    pub(crate) fn after(&self, event: String) -> String {
        self.0.iter().fold(event, |text, line| text + "\n  " + line)
    }
}
