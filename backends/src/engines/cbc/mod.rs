//! CBC. The `coin_cbc` crate owns, loads and solves the model, one at a time in a process. Events,
//! the log and an LP's duals are only in CBC's C++ API, which `cbc.cpp` reaches.
//!
//! CBC is never told the time limit. Once cut short it may call a feasible model infeasible or
//! give a false bound, so we stop it ourselves and keep only what it had said before.
#![allow(unsafe_code)]

mod options;

use std::ffi::{CString, c_char, c_int};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::{mem, slice};

use coin_cbc::raw;
use coin_cbc_sys::Cbc_Model;
use icnplan_milp::Model;

use self::options::{ALWAYS_OFF, Parameters};
use super::{Arrays, Watch, c_indices, finite};
use crate::{Backend, Capabilities, Capability, Claim, Error, Limit, Monitor, Settings, Verdict};

const NAME: &str = "cbc";

#[allow(improper_ctypes, reason = "the listener is opaque to C++")]
unsafe extern "C" {
    fn Cbc_bestSolution(cbc: *mut Cbc_Model) -> *const f64;
    fn Cbc_setMIPStartI(cbc: *mut Cbc_Model, count: c_int, cols: *const c_int, values: *const f64);
    fn Cbc_getNodeCount(cbc: *mut Cbc_Model) -> c_int;
    fn Cbc_getIterationCount(cbc: *mut Cbc_Model) -> c_int;
    fn icnplan_cbc_listen(cbc: *mut Cbc_Model, callbacks: Callbacks<'_>, log_level: c_int);
    fn icnplan_cbc_solve_lp(
        cbc: *mut Cbc_Model,
        tolerance: f64,
        point: *mut f64,
        duals: *mut f64,
        iterations: *mut c_int,
    ) -> c_int;
}

pub(crate) struct Cbc;

impl Backend for Cbc {
    fn name(&self) -> &str {
        NAME
    }

    fn version(&self) -> String {
        raw::Model::version().into()
    }

    fn capabilities(&self) -> Capabilities {
        use Capability::*;
        Capabilities::of([TimeLimit, Interrupt, Seed, Start, Duals, Progress, Log])
    }

    fn check_options(&self, options: &[(String, String)]) -> Result<(), Error> {
        Parameters::new(options).map(drop)
    }

    fn run(&self, model: &Model, settings: &Settings, monitor: &Monitor) -> Result<Claim, Error> {
        let arrays = Arrays::new(NAME, model)?;
        let parameters = Parameters::new(&settings.options)?;
        let time_limit = settings.time_limit.into_iter().chain(parameters.time_limit()).min();
        let settings = &Settings { time_limit, ..settings.clone() };
        let listener = Listener {
            watch: Watch::new(model, settings, monitor),
            columns: model.column_count(),
            best: Mutex::default(),
            stopped: OnceLock::new(),
        };
        let mut solver = Solver::load(model, arrays, &listener);
        let claim = if model.integer_count() == 0 {
            solver.solve_lp(settings)
        } else {
            solver.solve_mip(settings, &parameters)
        };
        let [nodes, iterations] = solver.counts.map(|count| u64::try_from(count).ok());
        drop(solver);
        let sign = listener.watch.sign;
        let claim = Claim { nodes, iterations, ..listener.claim_if_stopped().map_or(claim, Ok)? };
        Ok(claim.at_its_own_gap(parameters.has_gap(), model).with_objective_times(sign))
    }
}

struct Solver<'a> {
    cbc: raw::Model,
    model: &'a Model,
    listener: &'a Listener,
    /// Nodes and iterations, or -1 where there are none to count.
    counts: [c_int; 2],
}

impl<'a> Solver<'a> {
    fn load(model: &'a Model, mut arrays: Arrays, listener: &'a Listener) -> Self {
        let matrix = model.matrix_by_column();
        let (mut starts, indices) = c_indices(&matrix);
        // CBC has no objective constant, and its gap needs one: add a column fixed at 1.
        starts.push(indices.len() as c_int);
        arrays.costs.push(arrays.constant);
        arrays.lower.push(1.0);
        arrays.upper.push(1.0);
        let mut solver = Self { cbc: raw::Model::new(), model, listener, counts: [-1; 2] };
        solver.cbc.load_problem(
            arrays.costs.len(),
            model.row_count(),
            &starts,
            &indices,
            matrix.values(),
            Some(&arrays.lower),
            Some(&arrays.upper),
            Some(&arrays.costs),
            Some(&arrays.row_lower),
            Some(&arrays.row_upper),
        );
        solver.integers().for_each(|column| solver.cbc.set_integer(column));
        let callbacks = Callbacks { listener, must_stop, found, proved, print };
        // SAFETY: the model is live, and the listener outlives it.
        unsafe { icnplan_cbc_listen(solver.pointer(), callbacks, solver.log_level()) };
        solver
    }

    fn solve_lp(&mut self, settings: &Settings) -> Result<Claim, Error> {
        let mut point = vec![0.0; self.cbc.num_cols()];
        let mut duals = vec![0.0; self.cbc.num_rows()];
        let (values, prices) = (point.as_mut_ptr(), duals.as_mut_ptr());
        let (cbc, iterations) = (self.pointer(), &mut self.counts[1]);
        // SAFETY: the model is live, and it writes one value per column, one per row and a count.
        let status =
            unsafe { icnplan_cbc_solve_lp(cbc, settings.tolerance, values, prices, iterations) };
        point.truncate(self.model.column_count());
        match status {
            0 => Ok(Claim { row_duals: settings.duals.then_some(duals), ..Claim::optimal(point) }),
            1 => Ok(Claim::new(Verdict::Infeasible)),
            2 => Ok(Claim::new(Verdict::NoOptimum)),
            _ => Err(Error::failed(NAME, format!("its LP solver ended with status {status}"))),
        }
    }

    fn solve_mip(&mut self, settings: &Settings, parameters: &Parameters) -> Result<Claim, Error> {
        self.configure(settings, parameters);
        if let Some(start) = &settings.start {
            let (cols, values): (Vec<_>, Vec<_>) =
                self.integers().map(|column| (column as c_int, start[column].round())).unzip();
            let count = cols.len() as c_int;
            // SAFETY: the model is live, and it copies `count` entries of each array.
            unsafe { Cbc_setMIPStartI(self.pointer(), count, cols.as_ptr(), values.as_ptr()) };
        }
        self.cbc.solve();
        // SAFETY: the model is live.
        self.counts =
            unsafe { [Cbc_getNodeCount(self.pointer()), Cbc_getIterationCount(self.pointer())] };
        match self.incumbent() {
            _ if self.cbc.is_continuous_unbounded() => Ok(Claim::new(Verdict::NoOptimum)),
            point if self.cbc.is_node_limit_reached() => Ok(self.stopped(Limit::Nodes, point)),
            point if self.cbc.is_solution_limit_reached() => {
                Ok(self.stopped(Limit::Solutions, point))
            }
            Some(point) if self.cbc.is_proven_optimal() => {
                Ok(Claim { bound: self.bound_at_gap(), ..Claim::optimal(point) })
            }
            _ if self.cbc.is_proven_infeasible() => Ok(Claim::new(Verdict::Infeasible)),
            _ => Err(Error::failed(NAME, "it gave up, probably on numerical trouble")),
        }
    }

    fn stopped(&self, limit: Limit, point: Option<Vec<f64>>) -> Claim {
        let bound = self.listener.watch.state().bound;
        Claim { point, bound, ..Claim::new(Verdict::Stopped(limit)) }
    }

    /// `None` after a complete search, when CBC's bound may still be that of the root.
    fn bound_at_gap(&self) -> Option<f64> {
        // SAFETY: the model is live. The crate's own call panics on a code it does not know.
        let status = unsafe { coin_cbc_sys::Cbc_secondaryStatus(self.pointer()) };
        let at_gap = status == raw::SecondaryStatus::StoppedOnGap as c_int;
        at_gap.then(|| finite(self.cbc.best_possible_value()).unwrap_or(f64::NEG_INFINITY))
    }

    fn configure(&mut self, settings: &Settings, parameters: &Parameters) {
        self.set("logLevel", self.log_level());
        self.set("slogLevel", self.log_level());
        self.set("ratioGap", settings.cautious_gap());
        self.set("allowableGap", 0.0);
        self.set("increment", settings.tolerance);
        self.set("integerTolerance", settings.tolerance);
        self.set("primalTolerance", settings.tolerance);
        if let Some(seed) = settings.small_seed() {
            self.set("randomCbcSeed", seed);
            self.set("randomSeed", seed);
        }
        parameters.for_cbc().for_each(|(name, value)| self.set(name, value));
        // These come last, since `cutsOnOff` would turn them on again.
        ALWAYS_OFF.into_iter().for_each(|name| self.set(name, "off"));
    }

    fn set(&mut self, name: &str, value: impl ToString) {
        let [name, value] = [name.to_owned(), value.to_string()]
            .map(|text| CString::new(text).expect("checked parameters hold no NUL"));
        self.cbc.set_parameter(&name, &value);
    }

    /// With no incumbent, the crate's `col_solution` would give a fractional point.
    fn incumbent(&self) -> Option<Vec<f64>> {
        // SAFETY: the model is live, and the array is null or has a value for every column.
        unsafe {
            let point = Cbc_bestSolution(self.pointer());
            (!point.is_null())
                .then(|| slice::from_raw_parts(point, self.model.column_count()).into())
        }
    }

    fn integers(&self) -> impl Iterator<Item = usize> + use<'a> {
        let model = self.model;
        model.columns().filter(|&col| model.domain(col).integer).map(|col| col.index())
    }

    fn log_level(&self) -> c_int {
        self.listener.watch.monitor.wants_log().into()
    }

    fn pointer(&self) -> *mut Cbc_Model {
        pointer(&self.cbc)
    }
}

/// The pointer that `coin_cbc` hides.
fn pointer(cbc: &raw::Model) -> *mut Cbc_Model {
    const { assert!(size_of::<raw::Model>() == size_of::<*mut Cbc_Model>()) };
    // SAFETY: in the pinned version of the crate, this pointer is the struct's one field.
    unsafe { mem::transmute_copy(cbc) }
}

/// What CBC said up to the moment when it was told to stop.
struct Listener {
    watch: Watch,
    columns: usize,
    best: Mutex<Option<Vec<f64>>>,
    stopped: OnceLock<Limit>,
}

impl Listener {
    fn claim_if_stopped(self) -> Option<Claim> {
        let stopped = Claim::new(Verdict::Stopped(*self.stopped.get()?));
        let point = self.best.into_inner().unwrap_or_else(PoisonError::into_inner);
        Some(Claim { point, bound: self.watch.state().bound, ..stopped })
    }
}

/// The twin of `Callbacks` in `cbc.cpp`, which treats the listener as opaque.
#[repr(C)]
struct Callbacks<'a> {
    listener: &'a Listener,
    must_stop: extern "C" fn(&Listener) -> bool,
    found: unsafe extern "C" fn(&Listener, *const f64, c_int, f64),
    proved: extern "C" fn(&Listener, f64),
    print: unsafe extern "C" fn(&Listener, *const c_char),
}

extern "C" fn must_stop(listener: &Listener) -> bool {
    listener.watch.clock.expired().map(|limit| listener.stopped.get_or_init(|| limit)).is_some()
}

unsafe extern "C" fn found(listener: &Listener, point: *const f64, length: c_int, objective: f64) {
    // SAFETY: CBC passes `length` values.
    let point = unsafe { slice::from_raw_parts(point, length as usize) };
    let Some(point) = point.get(..listener.columns) else { return };
    if listener.watch.found(point, objective) {
        *listener.best.lock().unwrap_or_else(PoisonError::into_inner) = Some(point.to_vec());
    }
}

extern "C" fn proved(listener: &Listener, bound: f64) {
    listener.watch.proved(bound);
}

unsafe extern "C" fn print(listener: &Listener, text: *const c_char) {
    // SAFETY: CBC passes a C string.
    unsafe { listener.watch.print(text) }
}
