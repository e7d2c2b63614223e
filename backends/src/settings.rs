//! What a caller asks of a solve.

use std::time::Duration;

use icnplan_milp::Model;
use icnplan_milp::file::Format;
use serde::{Deserialize, Serialize};

use crate::{Backend, Capability, Error, TOLERANCE};

/// The limits and hints of one solve. Start from [`Settings::default`] and set fields.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Settings {
    /// The wall time after which to stop with the best point so far.
    pub time_limit: Option<Duration>,
    /// The [relative gap](crate::relative_gap) at which a point counts as optimal. Default: 1e-4.
    pub gap: f64,
    /// The most threads to use. `None` leaves it to the solver.
    pub threads: Option<usize>,
    /// The seed of the solver's random choices.
    pub seed: Option<u64>,
    /// A feasible point to start from, with one value per column. The outcome is never worse.
    pub start: Option<Vec<f64>>,
    /// Whether to return the duals and reduced costs of an LP.
    pub duals: bool,
    /// The format in which a solver that works through files is given the model. Default: MPS.
    #[serde(skip)]
    pub file_format: Option<Format>,
    /// The solver's own options, by its own names, such as `("limits/nodes", "100")` for SCIP.
    /// One that it does not know, or that could make its proofs false, is refused.
    pub options: Vec<(String, String)>,
    /// How far the solver may miss a row, a bound or a whole number. Default: 1e-7.
    pub(crate) tolerance: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            time_limit: None,
            gap: 1e-4,
            threads: None,
            seed: None,
            start: None,
            duals: false,
            file_format: None,
            options: Vec::new(),
            tolerance: TOLERANCE / 10.0,
        }
    }
}

impl Settings {
    /// These settings without the seed or the start, where the backend would refuse them.
    #[must_use]
    pub fn without_hints_refused_by(mut self, backend: &dyn Backend) -> Self {
        let capabilities = backend.capabilities();
        self.seed.take_if(|_| !capabilities.has(Capability::Seed));
        self.start.take_if(|_| !capabilities.has(Capability::Start));
        self
    }

    /// These settings without a time limit that is only a precaution, if the backend has none.
    pub(crate) fn limited_only_if_possible(mut self, backend: &dyn Backend) -> Self {
        self.time_limit.take_if(|_| !backend.capabilities().has(Capability::TimeLimit));
        self
    }

    pub(crate) fn validate(&self, backend: &dyn Backend, model: &Model) -> Result<(), Error> {
        let refuse = |reason: String| Err(Error::Request(reason));
        if !(self.gap.is_finite() && self.gap >= 0.0) {
            return refuse(format!("the gap is {}, not a number from 0 up", self.gap));
        }
        if self.threads == Some(0) {
            return refuse("a solve needs at least one thread".into());
        }
        if self.duals && model.integer_count() > 0 {
            return refuse("only an LP has duals, and this model has integer columns".into());
        }
        for (capability, wanted) in [
            (Capability::TimeLimit, self.time_limit.is_some()),
            (Capability::Seed, self.seed.is_some()),
            (Capability::Start, self.start.is_some()),
            (Capability::Duals, self.duals),
        ] {
            if wanted && !backend.capabilities().has(capability) {
                return Err(Error::Unsupported { solver: backend.name().into(), capability });
            }
        }
        backend.check_options(&self.options)?;
        let start = self.start.as_deref();
        start.map_or(Ok(()), |start| model.check(start, TOLERANCE).map_err(Error::Start))
    }

    /// For a model derived from the caller's, to which their start, duals and options do not apply.
    pub(crate) fn for_a_side_solve(&self) -> Self {
        Self { start: None, duals: false, options: Vec::new(), ..self.clone() }
    }

    /// The seed in a range that every solver takes. CBC reads 0 as "use the clock".
    pub(crate) fn small_seed(&self) -> Option<i32> {
        self.seed.map(|seed| (seed % 1_000_000_007) as i32 + 1)
    }

    /// The threads to ask for, which are never more than the machine has.
    pub(crate) fn usable_threads(&self) -> Option<usize> {
        self.threads_within(None)
    }

    /// The same where a solver's own option asks for some: the fewer count. 0 asks for any number.
    pub(crate) fn threads_within(&self, asked: Option<usize>) -> Option<usize> {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let threads = asked.filter(|&asked| asked > 0).into_iter().chain(self.threads).min();
        threads.map(|threads| if threads > 1 { threads.min(cores()) } else { threads })
    }

    /// The gap to ask for. Solvers divide by the objective, the bound or the larger of the two,
    /// and this one closes ours whichever they choose.
    pub(crate) fn cautious_gap(&self) -> f64 {
        self.gap / (1.0 + self.gap)
    }
}
