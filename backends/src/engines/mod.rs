//! The linked engines, and what they share.
//!
//! Each is given a model to minimise, since CBC and SCIP get maximising wrong in places.

#[cfg(feature = "cbc")]
pub(crate) mod cbc;
#[cfg(feature = "highs")]
pub(crate) mod highs;
#[cfg(feature = "highs")]
pub mod highs_files;
#[cfg(feature = "scip")]
pub(crate) mod scip;

use std::ffi::{CStr, c_char, c_int};
use std::sync::{Mutex, MutexGuard, PoisonError};

use icnplan_milp::Model;

use crate::monitor::Clock;
use crate::solve::sign;
use crate::{Error, Monitor, Progress, Settings};

/// A model to minimise, in the arrays that engines load.
struct Arrays {
    costs: Vec<f64>,
    constant: f64,
    lower: Vec<f64>,
    upper: Vec<f64>,
    row_lower: Vec<f64>,
    row_upper: Vec<f64>,
}

impl Arrays {
    /// Refuses a model whose counts do not fit a C `int`, so that they can be cast from then on.
    fn new(solver: &str, model: &Model) -> Result<Self, Error> {
        let largest = model.nonzero_count().max(model.column_count()).max(model.row_count());
        if largest >= c_int::MAX as usize {
            return Err(Error::failed(solver, "the model is too large for its 32-bit indices"));
        }
        let domains = model.columns().map(|col| model.domain(col));
        let (lower, upper) = domains.map(|domain| (domain.lower, domain.upper)).unzip();
        let (row_lower, row_upper) = model.rows().map(|row| model.row_bounds(row)).unzip();
        let costs = model.costs().iter().map(|cost| sign(model) * cost).collect();
        let constant = sign(model) * model.objective_constant();
        Ok(Self { costs, constant, lower, upper, row_lower, row_upper })
    }
}

/// A matrix's starts and indices as C `int`s.
#[cfg(any(feature = "highs", feature = "cbc"))]
fn c_indices(matrix: &icnplan_milp::Matrix) -> (Vec<c_int>, Vec<c_int>) {
    let starts = matrix.starts().iter().map(|&start| start as c_int);
    (starts.collect(), matrix.indices().iter().map(|&index| index as c_int).collect())
}

/// What an engine's callbacks talk to. It takes the numbers of the minimised model.
struct Watch {
    monitor: Monitor,
    clock: Clock,
    sign: f64,
    state: Mutex<Watched>,
}

#[derive(Default)]
struct Watched {
    objective: Option<f64>,
    bound: Option<f64>,
    /// The part of a log line that has come so far.
    line: String,
}

impl Watch {
    fn new(model: &Model, settings: &Settings, monitor: &Monitor) -> Self {
        let clock = Clock::start(settings, monitor);
        Self { monitor: monitor.clone(), clock, sign: sign(model), state: Mutex::default() }
    }

    /// Returns whether the point is the best so far.
    fn found(&self, point: &[f64], objective: f64) -> bool {
        let mut state = self.state();
        let is_best = state.objective.is_none_or(|best| objective < best);
        if is_best {
            state.objective = Some(objective);
            self.monitor.report_point(point);
            self.report(&state);
        }
        is_best
    }

    fn proved(&self, bound: f64) {
        let mut state = self.state();
        if finite(bound).is_some() && state.bound.is_none_or(|best| bound > best) {
            state.bound = Some(bound);
            self.report(&state);
        }
    }

    /// Logs a piece of text, which need not be a whole line.
    ///
    /// # Safety
    /// `text` is null or a C string.
    #[allow(unsafe_code)]
    unsafe fn print(&self, text: *const c_char) {
        if text.is_null() {
            return;
        }
        let mut state = self.state();
        // SAFETY: the caller's promise.
        state.line += &unsafe { CStr::from_ptr(text) }.to_string_lossy();
        if let Some(end) = state.line.rfind('\n') {
            self.monitor.log(state.line.drain(..=end).as_str());
        }
    }

    fn report(&self, state: &Watched) {
        let [objective, bound] = [state.objective, state.bound].map(|x| Some(self.sign * x?));
        self.monitor.report(Progress::new(self.clock.elapsed(), objective, bound));
    }

    fn state(&self) -> MutexGuard<'_, Watched> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The value, unless it is some engine's way to write infinity.
fn finite(value: f64) -> Option<f64> {
    (value.abs() < 1e20).then_some(value)
}
