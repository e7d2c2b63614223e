//! Runs a linked engine in a process of its own.

mod protocol;
mod serve;

use std::io::{self, BufReader};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::Command;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use icnplan_milp::Model;

use crate::monitor::Clock;
use crate::process::{LastWords, Order, POLL, Patience, Process};
use crate::solve::{is_better, tidied};
use crate::{
    Backend, Capabilities, Capability, Claim, Error, Limit, Monitor, Progress, Settings, Solution,
    Verdict, find,
};
use protocol::{Job, Numbers, Reply, Request, receive, send};
pub use serve::serve;

/// How long an engine has to stop by itself before its worker is killed.
const GRACE: Duration = Duration::from_millis(250);

/// A linked engine that runs in worker processes.
///
/// Only this gives a deadline that holds whatever the engine is doing, CBC solves side by side,
/// and survival of an engine's crash. A worker streams its points and bounds, so one that must be
/// killed still yields its best. Workers are kept for the next solve, and end when this is dropped.
///
/// ```no_run
/// use std::{env, process::Command};
///
/// if env::args().nth(1).as_deref() == Some("worker") {
///     return Err(icnplan_backends::serve().into());
/// }
/// let program = env::current_exe()?;
/// let cbc = icnplan_backends::Isolated::find("cbc", move || {
///     let mut command = Command::new(&program);
///     command.arg("worker");
///     command
/// })?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Isolated {
    engine: Arc<dyn Backend>,
    command: Box<dyn Fn() -> Command + Send + Sync>,
    idle: Mutex<Vec<Worker>>,
}

impl Isolated {
    /// As [`find`], but a linked engine runs in workers. `command` makes the command that starts
    /// one: this program, with arguments that make it call [`serve`].
    pub fn find(
        name: &str,
        command: impl Fn() -> Command + Send + Sync + 'static,
    ) -> Result<Arc<dyn Backend>, Error> {
        let engine = find(name)?;
        if engine.capabilities().has(Capability::Isolation) {
            return Ok(engine);
        }
        Ok(Arc::new(Self { engine, command: Box::new(command), idle: Mutex::default() }))
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Worker>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn hire(&self) -> Result<Worker, Error> {
        let idle = self.idle().pop();
        idle.map_or_else(|| Worker::start((self.command)()), Ok).map_err(|error| {
            Error::failed(self.name(), format!("its worker process did not start: {error}"))
        })
    }
}

impl Backend for Isolated {
    fn name(&self) -> &str {
        self.engine.name()
    }

    fn version(&self) -> String {
        self.engine.version()
    }

    fn capabilities(&self) -> Capabilities {
        self.engine.capabilities().with(Capability::Isolation)
    }

    fn check_options(&self, options: &[(String, String)]) -> Result<(), Error> {
        self.engine.check_options(options)
    }

    fn run(&self, model: &Model, settings: &Settings, monitor: &Monitor) -> Result<Claim, Error> {
        let clock = Clock::start(settings, monitor);
        let mut worker = self.hire()?;
        worker.send(&Request::Solve(Box::new(Job {
            solver: self.name().into(),
            model: Numbers::of(model),
            settings: settings.clone(),
            wants_log: monitor.wants_log(),
        })));
        let mut heard = Heard::new();
        match (heard.follow(&worker, model, monitor, &clock), heard.patience.limit()) {
            (Some(Ok(claim)), _) => {
                self.idle().push(worker);
                Ok(heard.complete(claim, model))
            }
            (_, Some(limit)) => Ok(heard.complete(Claim::new(Verdict::Stopped(limit)), model)),
            (Some(Err(reason)), None) => Err(Error::failed(self.name(), reason)),
            (None, None) => {
                let report = worker.post_mortem(std::mem::take(&mut heard.last_words));
                // A batch system signals the worker along with its parent.
                let limit = clock.expired().ok_or_else(|| Error::failed(self.name(), report))?;
                Ok(heard.complete(Claim::new(Verdict::Stopped(limit)), model))
            }
        }
    }
}

enum Event {
    Reply(Reply),
    /// A line on the worker's standard output or error.
    Printed(String),
    HungUp,
}

struct Worker {
    process: Process,
    requests: UnixStream,
    events: Receiver<Event>,
}

impl Worker {
    /// The worker's standard input is a socket that carries both directions, which leaves its
    /// standard output to engines that print whatever they are told.
    fn start(mut command: Command) -> io::Result<Self> {
        let (requests, theirs) = UnixStream::pair()?;
        command.stdin(OwnedFd::from(theirs));
        let (sender, events) = mpsc::channel();
        let printed = sender.clone();
        let process =
            Process::spawn(command, move |line| drop(printed.send(Event::Printed(line))))?;
        let mut replies = BufReader::new(requests.try_clone()?);
        thread::Builder::new().spawn(move || {
            while receive(&mut replies).is_ok_and(|reply| sender.send(Event::Reply(reply)).is_ok())
            {
            }
            drop(sender.send(Event::HungUp));
        })?;
        Ok(Self { process, requests, events })
    }

    fn send(&self, request: &Request<'_>) {
        // A worker that cannot be written to has ended, and its hang-up is on the way.
        let _ = send(&self.requests, request);
    }

    fn post_mortem(&mut self, mut last_words: LastWords) -> String {
        let status = self.process.end();
        thread::sleep(POLL);
        while let Ok(Event::Printed(line)) = self.events.recv_timeout(POLL) {
            last_words.push(&line);
        }
        let hint = if status.contains("SIGKILL") { ", perhaps for lack of memory" } else { "" };
        last_words.after(format!("it crashed ({status}){hint}; another solver may succeed"))
    }
}

/// What a worker has said during one solve.
struct Heard {
    best: Option<Solution>,
    progress: Progress,
    last_words: LastWords,
    patience: Patience,
}

impl Heard {
    fn new() -> Self {
        let (progress, last_words) = Default::default();
        Self { best: None, progress, last_words, patience: Patience::new(GRACE) }
    }

    /// Listens until the engine answers, or returns `None` if it dies or overstays.
    fn follow(
        &mut self,
        worker: &Worker,
        model: &Model,
        monitor: &Monitor,
        clock: &Clock,
    ) -> Option<Result<Claim, String>> {
        loop {
            match self.patience.order(clock) {
                Order::Wait => {}
                Order::AskToStop => worker.send(&Request::Stop),
                Order::Kill => return None,
            }
            match worker.events.recv_timeout(POLL) {
                Ok(Event::Reply(Reply::Done(result))) => return Some(result),
                Ok(Event::Reply(Reply::Point(point))) => {
                    monitor.report_point(&point);
                    self.consider(model, &point);
                }
                Ok(Event::Reply(Reply::Progress(progress))) => self.progress = progress,
                Ok(Event::Reply(Reply::Log(line))) => monitor.log(&(line + "\n")),
                Ok(Event::Printed(line)) => {
                    monitor.log(&line);
                    self.last_words.push(&line);
                }
                Err(RecvTimeoutError::Timeout) => {}
                Ok(Event::HungUp) | Err(RecvTimeoutError::Disconnected) => return None,
            }
            monitor.report(Progress { elapsed: clock.elapsed(), ..self.progress });
        }
    }

    fn consider(&mut self, model: &Model, point: &[f64]) {
        let better = |found: &Solution| is_better(model, found, self.best.as_ref());
        if let Some(solution) = tidied(model, point).ok().filter(better) {
            self.best = Some(solution);
        }
    }

    /// Adds what was streamed to the claim of an engine that was cut short.
    fn complete(mut self, mut claim: Claim, model: &Model) -> Claim {
        if let Verdict::Stopped(limit) = &mut claim.verdict {
            // The engine takes the request to stop at a time limit for an interrupt.
            if *limit == Limit::Interrupt {
                *limit = self.patience.limit().unwrap_or(*limit);
            }
            claim.point.iter().for_each(|point| self.consider(model, point));
            claim.point = self.best.map(|best| best.values).or(claim.point);
            claim.bound = claim.bound.or(self.progress.bound);
        }
        claim
    }
}
