//! How a caller watches a solve, and stops it.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::{Limit, Settings, relative_gap};

/// A flag that any thread may raise to stop a solve. Clones share it.
#[derive(Debug, Clone, Default)]
pub struct Interrupt(Arc<Flag>);

#[derive(Debug, Default)]
struct Flag {
    raised: AtomicBool,
    parent: Option<Interrupt>,
}

impl Interrupt {
    /// A flag that is not raised.
    pub fn new() -> Self {
        Self::default()
    }

    /// A flag that is raised when this one is, and can also be raised on its own.
    #[must_use]
    pub fn child(&self) -> Self {
        Self(Arc::new(Flag { raised: AtomicBool::new(false), parent: Some(self.clone()) }))
    }

    /// Asks the solve to stop. It stays raised.
    pub fn raise(&self) {
        self.0.raised.store(true, Ordering::Relaxed);
    }

    /// Whether a stop has been asked for.
    #[inline]
    pub fn is_raised(&self) -> bool {
        self.0.raised.load(Ordering::Relaxed) || self.0.parent.as_ref().is_some_and(Self::is_raised)
    }
}

/// Where a solve stands. The same figures may be reported again as time passes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Progress {
    /// The time since it began.
    pub elapsed: Duration,
    /// The objective of its best point.
    pub objective: Option<f64>,
    /// A value that no point beats.
    pub bound: Option<f64>,
}

impl Progress {
    /// A report with these figures.
    pub fn new(elapsed: Duration, objective: Option<f64>, bound: Option<f64>) -> Self {
        Self { elapsed, objective, bound }
    }

    /// The [relative gap](relative_gap), once there is a point and a bound.
    pub fn gap(&self) -> Option<f64> {
        Some(relative_gap(self.objective?, self.bound?))
    }
}

/// Where work of many parts stands, such as the solves of a study or the bytes of a file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// What is being worked on.
    pub subject: String,
    /// What is counted, in the plural.
    pub unit: &'static str,
    /// How many are done.
    pub done: u64,
    /// How many there are in all.
    pub all: u64,
}

type Listener<T> = Option<Arc<dyn Fn(&T) + Send + Sync>>;

/// The caller's ears and its stop button. The default hears nothing and never stops.
///
/// Listeners may be called from any thread and from inside a solver, so they must not panic.
#[derive(Clone, Default)]
pub struct Monitor {
    interrupt: Interrupt,
    progress: Listener<Progress>,
    step: Listener<Step>,
    log: Listener<str>,
    warning: Listener<str>,
    point: Listener<[f64]>,
}

/// For the caller.
impl Monitor {
    /// Stops the solve when this flag is raised.
    #[must_use]
    pub fn with_interrupt(self, interrupt: Interrupt) -> Self {
        Self { interrupt, ..self }
    }

    /// Sends progress to `listener`, in place of any earlier one.
    #[must_use]
    pub fn on_progress(self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(move |progress| listener(*progress))), ..self }
    }

    /// Tells `listener` when work of many parts begins, and as they end.
    #[must_use]
    pub fn on_step(self, listener: impl Fn(&Step) + Send + Sync + 'static) -> Self {
        Self { step: Some(Arc::new(listener)), ..self }
    }

    /// For solves that are only parts of the caller's work, whose figures would mislead.
    #[doc(hidden)]
    #[must_use]
    pub fn without_progress(&self) -> Self {
        Self { progress: None, ..self.clone() }
    }

    /// Sends each line of the log to `listener`, in place of any earlier one.
    #[must_use]
    pub fn on_log(self, listener: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { log: Some(Arc::new(listener)), ..self }
    }

    /// Tells `listener` what went wrong in a run that still has an answer.
    #[must_use]
    pub fn on_warning(self, listener: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { warning: Some(Arc::new(listener)), ..self }
    }

    /// For a side solve, whose objectives and bounds say nothing about the caller's model.
    pub(crate) fn without_figures(&self) -> Self {
        let caller = self.clone();
        self.clone().on_progress(move |side| caller.report(Progress::new(side.elapsed, None, None)))
    }

    /// Sends each better point to `listener`, before it is checked.
    #[doc(hidden)]
    #[must_use]
    pub fn on_point(self, listener: impl Fn(&[f64]) + Send + Sync + 'static) -> Self {
        Self { point: Some(Arc::new(listener)), ..self }
    }
}

/// For the solver.
impl Monitor {
    /// The flag to poll.
    pub fn interrupt(&self) -> &Interrupt {
        &self.interrupt
    }

    /// Tells the caller where the solve stands.
    pub fn report(&self, progress: Progress) {
        self.progress.iter().for_each(|listener| listener(&progress));
    }

    /// Tells the caller how many parts are done.
    pub fn report_step(&self, subject: &str, unit: &'static str, done: u64, all: u64) {
        if let Some(listener) = &self.step {
            listener(&Step { subject: subject.to_owned(), unit, done, all });
        }
    }

    /// Writes whole lines to the log.
    pub fn log(&self, text: &str) {
        self.log.iter().for_each(|listener| text.lines().for_each(|line| listener(line)));
    }

    /// Says what went wrong in a run that still has an answer.
    pub fn warn(&self, text: &str) {
        self.warning.iter().for_each(|listener| listener(text));
    }

    /// Whether anybody reads the log.
    pub fn wants_log(&self) -> bool {
        self.log.is_some()
    }

    pub(crate) fn report_point(&self, point: &[f64]) {
        self.point.iter().for_each(|listener| listener(point));
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor").field("interrupt", &self.interrupt).finish_non_exhaustive()
    }
}

/// Knows when a solve must stop.
#[derive(Debug, Clone)]
pub(crate) struct Clock {
    started: Instant,
    limit: Option<Duration>,
    interrupt: Interrupt,
}

impl Clock {
    pub(crate) fn start(settings: &Settings, monitor: &Monitor) -> Self {
        let interrupt = monitor.interrupt.clone();
        Self { started: Instant::now(), limit: settings.time_limit, interrupt }
    }

    pub(crate) fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub(crate) fn remaining(&self) -> Option<Duration> {
        self.limit.map(|limit| limit.saturating_sub(self.elapsed()))
    }

    /// The limit that has been met, if any.
    pub(crate) fn expired(&self) -> Option<Limit> {
        if self.interrupt.is_raised() {
            return Some(Limit::Interrupt);
        }
        self.remaining().filter(Duration::is_zero).map(|_| Limit::Time)
    }
}
