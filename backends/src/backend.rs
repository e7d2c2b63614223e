//! What a solver must provide.

use std::fmt;

use icnplan_milp::Model;
use serde::{Deserialize, Serialize};

use crate::options::given;
use crate::{Error, Limit, Monitor, Settings};

/// A solver. Call it through [`solve`](crate::solve), which checks what it says.
///
/// To write one, implement this trait and run [`conformance::run`](crate::conformance::run) on it.
pub trait Backend: Send + Sync {
    /// A short name in lower case, such as `highs`.
    fn name(&self) -> &str;

    /// The solver's own version.
    fn version(&self) -> String;

    /// What it can do beyond solving a model to the end.
    fn capabilities(&self) -> Capabilities {
        Capabilities::default()
    }

    /// Refuses, by name, any of [`Settings::options`] that the solver does not know, whose value
    /// it would not take, or that could make its claims false. By default it knows none.
    fn check_options(&self, options: &[(String, String)]) -> Result<(), Error> {
        given(self.name(), options).next().map_or(Ok(()), |option| Err(option.unknown()))
    }

    /// Solves a model and says what the solver made of it.
    ///
    /// The model has a column, no crossed bounds, whole bounds on its integer columns and numbers
    /// of a size that solvers can handle. The settings ask for no capability that the backend
    /// lacks, their options have been checked, and a start is feasible.
    fn run(&self, model: &Model, settings: &Settings, monitor: &Monitor) -> Result<Claim, Error>;
}

impl fmt::Debug for dyn Backend + '_ {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Backend").field(&self.name()).finish()
    }
}

/// Something that not every solver can do.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Capability {
    /// It stops at [`Settings::time_limit`].
    TimeLimit,
    /// It stops when the monitor's [`Interrupt`](crate::Interrupt) is raised.
    Interrupt,
    /// It runs in a process of its own, so it stops within a second whatever the solver is doing,
    /// and a crash is an error.
    Isolation,
    /// It can use more than one thread.
    Threads,
    /// It takes [`Settings::seed`].
    Seed,
    /// It takes [`Settings::start`].
    Start,
    /// It gives the duals of an LP.
    Duals,
    /// It reports its best objective and bound as it works.
    Progress,
    /// It sends its log to the monitor.
    Log,
}

impl Capability {
    const ALL: [Self; 9] = [
        Self::TimeLimit,
        Self::Interrupt,
        Self::Isolation,
        Self::Threads,
        Self::Seed,
        Self::Start,
        Self::Duals,
        Self::Progress,
        Self::Log,
    ];

    /// The name in listings and messages, such as `time-limit`.
    pub fn name(self) -> &'static str {
        match self {
            Self::TimeLimit => "time-limit",
            Self::Interrupt => "interrupt",
            Self::Isolation => "isolation",
            Self::Threads => "threads",
            Self::Seed => "seed",
            Self::Start => "start",
            Self::Duals => "duals",
            Self::Progress => "progress",
            Self::Log => "log",
        }
    }
}

/// A set of capabilities. The default is the empty one.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Capabilities(u32);

impl Capabilities {
    /// The set of these capabilities.
    pub fn of(capabilities: impl IntoIterator<Item = Capability>) -> Self {
        capabilities.into_iter().fold(Self::default(), Self::with)
    }

    /// This set and one more.
    #[must_use]
    pub fn with(self, capability: Capability) -> Self {
        Self(self.0 | 1 << capability as u32)
    }

    /// Whether the set holds a capability.
    pub fn has(self, capability: Capability) -> bool {
        self.with(capability) == self
    }

    /// The capabilities in the set.
    pub fn iter(self) -> impl Iterator<Item = Capability> {
        Capability::ALL.into_iter().filter(move |&capability| self.has(capability))
    }

    /// The capabilities outside the set.
    pub fn lacking(self) -> impl Iterator<Item = Capability> {
        Capability::ALL.into_iter().filter(move |&capability| !self.has(capability))
    }
}

impl fmt::Debug for Capabilities {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}

/// Why a solver says that it ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Verdict {
    /// Its point is within the gap of the optimum.
    Optimal,
    /// No point is feasible.
    Infeasible,
    /// The model is unbounded or infeasible. [`solve`](crate::solve) finds out which.
    NoOptimum,
    /// It met a limit.
    Stopped(Limit),
}

/// What a solver says, before it is checked. Numbers are in the model's own sense.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Claim {
    /// Why it ended.
    pub verdict: Verdict,
    /// Its best point, with one value per column.
    pub point: Option<Vec<f64>>,
    /// A value that no point beats. With [`Verdict::Optimal`], `None` means the point's own.
    pub bound: Option<f64>,
    /// One dual per row, as in [`Duals::rows`](crate::Duals::rows), if the settings ask for them.
    pub row_duals: Option<Vec<f64>>,
    /// The nodes of its search, if it counts them.
    #[serde(default)]
    pub nodes: Option<u64>,
    /// Its simplex or barrier iterations, if it counts them.
    #[serde(default)]
    pub iterations: Option<u64>,
}

impl Claim {
    /// A verdict with no point and no bound.
    pub fn new(verdict: Verdict) -> Self {
        Self { verdict, point: None, bound: None, row_duals: None, nodes: None, iterations: None }
    }

    /// The claim that no point is better than this one.
    pub fn optimal(point: Vec<f64>) -> Self {
        Self { point: Some(point), ..Self::new(Verdict::Optimal) }
    }

    /// The same claim about a model whose objective is `factor` times this one's.
    pub(crate) fn with_objective_times(mut self, factor: f64) -> Self {
        self.bound.iter_mut().chain(self.row_duals.iter_mut().flatten()).for_each(|x| *x *= factor);
        self
    }
}
