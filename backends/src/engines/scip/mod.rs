//! SCIP. The `russcip` crate owns the solver, its columns, parameters and events. Rows, the log,
//! interrupts, duals and statuses go through the C API, where the crate is slower, has nothing, or
//! panics on a code it does not know.
#![allow(unsafe_code)]

mod options;

use std::ffi::{c_char, c_int};
use std::sync::Arc;
use std::sync::atomic::{AtomicPtr, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::{ptr, thread};

use icnplan_milp::Model;
use russcip::{
    Event, EventMask, Eventhdlr, ParamSetting, ProblemCreated, Retcode, SCIPEventhdlr, Solving,
    VarType, ffi,
};

use super::{Arrays, Watch, finite};
use crate::options::given;
use crate::process::POLL;
use crate::{Backend, Capabilities, Capability, Claim, Error, Limit, Monitor, Settings, Verdict};

const NAME: &str = "scip";
const INFINITY: f64 = 1e20;

pub(crate) struct Scip;

impl Backend for Scip {
    fn name(&self) -> &str {
        NAME
    }

    fn version(&self) -> String {
        // SAFETY: these return constants.
        let [major, minor, patch] =
            unsafe { [ffi::SCIPmajorVersion(), ffi::SCIPminorVersion(), ffi::SCIPtechVersion()] };
        format!("{major}.{minor}.{patch}")
    }

    fn capabilities(&self) -> Capabilities {
        use Capability::*;
        Capabilities::of([TimeLimit, Interrupt, Seed, Start, Duals, Progress, Log])
    }

    fn check_options(&self, options: &[(String, String)]) -> Result<(), Error> {
        if options.is_empty() {
            return Ok(());
        }
        let scip = russcip::Model::try_new().map_err(failed)?.include_default_plugins();
        given(NAME, options).try_for_each(|option| options::set(&scip, option))
    }

    fn run(&self, model: &Model, settings: &Settings, monitor: &Monitor) -> Result<Claim, Error> {
        let arrays = Arrays::new(NAME, model)?;
        let watch = Arc::new(Watch::new(model, settings, monitor));
        let mut solver = Solver::new(settings, &watch).map_err(failed)?;
        given(NAME, &settings.options).try_for_each(|it| options::set(&solver.scip, it))?;
        if settings.duals {
            solver.scip = leave_it_to_the_lp(solver.scip).map_err(failed)?;
        }
        solver.add_columns(model, &arrays).map_err(failed)?;
        solver.add_rows(model, &arrays, settings.duals).map_err(failed)?;
        if let Some(start) = settings.start.as_ref().filter(|_| !settings.duals) {
            solver.start_from(start).map_err(failed)?;
        }
        solver.solve().map_err(failed)?;
        let has_own_gap = settings.options.iter().any(|option| option.0 == "limits/gap");
        let claim = solver.claim(model, settings)?.at_its_own_gap(has_own_gap, model);
        Ok(claim.with_objective_times(watch.sign))
    }
}

struct Solver<'a> {
    scip: russcip::Model<ProblemCreated>,
    watch: &'a Arc<Watch>,
    /// SCIP owns these, and keeps its own lists in another order.
    columns: Vec<*mut ffi::SCIP_VAR>,
    rows: Vec<*mut ffi::SCIP_CONS>,
}

impl<'a> Solver<'a> {
    fn new(settings: &Settings, watch: &'a Arc<Watch>) -> Result<Self, Retcode> {
        let scip = russcip::Model::try_new()?;
        let (data, mut log) = (Arc::as_ptr(watch).cast_mut().cast(), ptr::null_mut());
        let (quiet, no_file) = ((!watch.monitor.wants_log()).into(), ptr::null());
        // SAFETY: the watch outlives the solver, which takes its own share of the handler.
        unsafe {
            let print = Some(print as _);
            check(ffi::SCIPmessagehdlrCreate(
                &mut log, 0, no_file, quiet, print, print, print, None, data,
            ))?;
            check(ffi::SCIPsetMessagehdlr(scip.scip_ptr(), log))?;
            check(ffi::SCIPmessagehdlrRelease(&mut log))?;
        }
        let scip = scip
            .include_default_plugins()
            .set_bool_param("misc/catchctrlc", false)?
            .set_bool_param("misc/usevartable", false)?
            .set_bool_param("misc/useconstable", false)?
            .set_real_param("limits/gap", settings.cautious_gap())?
            .set_real_param("numerics/feastol", settings.tolerance)?
            .set_int_param("randomization/randomseedshift", settings.small_seed().unwrap_or(0))?
            .create_prob("model");
        Ok(Self { scip, watch, columns: Vec::new(), rows: Vec::new() })
    }

    fn add_columns(&mut self, model: &Model, arrays: &Arrays) -> Result<(), Retcode> {
        for col in model.columns() {
            let i = col.index();
            let [lower, upper] = [arrays.lower[i], arrays.upper[i]].map(clamped);
            let kind =
                if model.domain(col).integer { VarType::Integer } else { VarType::Continuous };
            self.columns.push(self.scip.add_var(lower, upper, arrays.costs[i], "x", kind).inner());
        }
        // SAFETY: the solver is live and has a problem.
        check(unsafe { ffi::SCIPaddOrigObjoffset(self.scip.scip_ptr(), arrays.constant) })
    }

    fn add_rows(&mut self, model: &Model, arrays: &Arrays, for_duals: bool) -> Result<(), Retcode> {
        // SCIP turns a row of one term into a bound, and loses its dual. A second term stops that.
        let padding = for_duals.then(|| self.scip.add_var(0.0, 0.0, 0.0, "x", VarType::Continuous));
        let (mut columns, mut values) = (Vec::new(), Vec::new());
        for row in model.rows() {
            columns.clear();
            values.clear();
            let terms = model.terms(row).map(|(col, a)| (self.columns[col.index()], a));
            for (column, value) in terms.chain(padding.iter().map(|zero| (zero.inner(), 1.0))) {
                columns.push(column);
                values.push(value);
            }
            let (scip, mut added) = (self.scip.scip_ptr(), ptr::null_mut());
            // SAFETY: both arrays have this length, and SCIP copies them. `russcip` releases every
            // original constraint when it drops the solver.
            unsafe {
                check(ffi::SCIPcreateConsBasicLinear(
                    scip,
                    &mut added,
                    c"r".as_ptr(),
                    columns.len() as c_int,
                    columns.as_mut_ptr(),
                    values.as_mut_ptr(),
                    clamped(arrays.row_lower[row.index()]),
                    clamped(arrays.row_upper[row.index()]),
                ))?;
                check(ffi::SCIPaddCons(scip, added))?;
            }
            self.rows.push(added);
        }
        Ok(())
    }

    fn start_from(&mut self, start: &[f64]) -> Result<(), Retcode> {
        let (scip, mut solution, mut stored) = (self.scip.scip_ptr(), ptr::null_mut(), 0);
        // SAFETY: the solver and its columns are live, and the last call frees the solution.
        unsafe {
            check(ffi::SCIPcreateOrigSol(scip, &mut solution, ptr::null_mut()))?;
            for (&column, &value) in self.columns.iter().zip(start) {
                check(ffi::SCIPsetSolVal(scip, solution, column, value))?;
            }
            check(ffi::SCIPaddSolFree(scip, &mut solution, &mut stored))
        }
    }

    fn solve(&mut self) -> Result<(), Retcode> {
        let events = Events { watch: self.watch.clone(), columns: self.columns.clone() };
        self.scip.include_eventhdlr("watch", "reports points and bounds", Box::new(events));
        let scip = self.scip.scip_ptr();
        let seconds = self.watch.clock.remaining().map_or(INFINITY, |left| left.as_secs_f64());
        let seconds = seconds.min(self.scip.real_param("limits/time"));
        // SAFETY: the solver is live. Transforming makes the LP that an interrupt touches.
        unsafe {
            check(ffi::SCIPsetRealParam(scip, c"limits/time".as_ptr(), clamped(seconds)))?;
            check(ffi::SCIPtransformProb(scip))?;
        }
        let (shared, interrupt) = (AtomicPtr::new(scip), self.watch.monitor.interrupt());
        thread::scope(|scope| {
            let (_solving, solved) = mpsc::channel::<()>();
            scope.spawn(move || {
                while solved.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                    if interrupt.is_raised() {
                        // SAFETY: both only set a flag, and are meant to be called during a solve.
                        unsafe {
                            ffi::SCIPinterruptSolve(shared.load(Ordering::Relaxed));
                            ffi::SCIPinterruptLP(shared.load(Ordering::Relaxed), 1);
                        }
                    }
                }
            });
            // SAFETY: the solver is live.
            check(unsafe { ffi::SCIPsolve(scip) })
        })
    }

    fn claim(&self, model: &Model, settings: &Settings) -> Result<Claim, Error> {
        let scip = self.scip.scip_ptr();
        // SAFETY: the solver is live and has solved; the columns and rows are its own.
        unsafe {
            let mut claim = Claim::new(verdict(ffi::SCIPgetStatus(scip))?);
            claim.point = best_point(scip, &self.columns);
            claim.bound = finite(ffi::SCIPgetDualbound(scip));
            let nodes = u64::try_from(ffi::SCIPgetNTotalNodes(scip)).ok();
            claim.nodes = nodes.filter(|_| model.integer_count() > 0);
            // Before the search begins there is no count to ask for.
            let has_searched = ffi::SCIPgetStage(scip) >= ffi::SCIP_Stage_SCIP_STAGE_SOLVING;
            let iterations = if has_searched { ffi::SCIPgetNLPIterations(scip) } else { 0 };
            claim.iterations = u64::try_from(iterations).ok();
            if settings.duals && claim.verdict == Verdict::Optimal {
                claim.row_duals = self.rows.iter().map(|&row| dual(scip, row)).collect();
            }
            Ok(claim)
        }
    }
}

/// Turns off all that could settle part of an LP outside the simplex method, and so lose duals.
fn leave_it_to_the_lp<T>(scip: russcip::Model<T>) -> Result<russcip::Model<T>, Retcode> {
    scip.set_presolving(ParamSetting::Off)
        .set_heuristics(ParamSetting::Off)
        .set_separating(ParamSetting::Off)
        .set_int_param("propagating/maxrounds", 0)?
        .set_int_param("propagating/maxroundsroot", 0)?
        .set_int_param("lp/disablecutoff", 1)?
        .set_bool_param("misc/scaleobj", false)
}

fn verdict(status: ffi::SCIP_Status) -> Result<Verdict, Error> {
    Ok(match status {
        ffi::SCIP_Status_SCIP_STATUS_OPTIMAL | ffi::SCIP_Status_SCIP_STATUS_GAPLIMIT => {
            Verdict::Optimal
        }
        ffi::SCIP_Status_SCIP_STATUS_INFEASIBLE => Verdict::Infeasible,
        ffi::SCIP_Status_SCIP_STATUS_UNBOUNDED | ffi::SCIP_Status_SCIP_STATUS_INFORUNBD => {
            Verdict::NoOptimum
        }
        ffi::SCIP_Status_SCIP_STATUS_TIMELIMIT => Verdict::Stopped(Limit::Time),
        ffi::SCIP_Status_SCIP_STATUS_USERINTERRUPT => Verdict::Stopped(Limit::Interrupt),
        ffi::SCIP_Status_SCIP_STATUS_MEMLIMIT => Verdict::Stopped(Limit::Memory),
        ffi::SCIP_Status_SCIP_STATUS_NODELIMIT
        | ffi::SCIP_Status_SCIP_STATUS_TOTALNODELIMIT
        | ffi::SCIP_Status_SCIP_STATUS_STALLNODELIMIT => Verdict::Stopped(Limit::Nodes),
        ffi::SCIP_Status_SCIP_STATUS_SOLLIMIT | ffi::SCIP_Status_SCIP_STATUS_BESTSOLLIMIT => {
            Verdict::Stopped(Limit::Solutions)
        }
        ffi::SCIP_Status_SCIP_STATUS_RESTARTLIMIT => Verdict::Stopped(Limit::Work),
        _ => return Err(Error::failed(NAME, format!("it ended with status {status}"))),
    })
}

fn failed(code: Retcode) -> Error {
    Error::failed(NAME, format!("it returned {code:?}"))
}

fn check(code: ffi::SCIP_Retcode) -> Result<(), Retcode> {
    if code == ffi::SCIP_Retcode_SCIP_OKAY { Ok(()) } else { Err(code.into()) }
}

fn clamped(value: f64) -> f64 {
    value.clamp(-INFINITY, INFINITY)
}

/// # Safety
/// The solver is solving or has solved, and the columns are its original ones.
unsafe fn best_point(scip: *mut ffi::SCIP, columns: &[*mut ffi::SCIP_VAR]) -> Option<Vec<f64>> {
    // SAFETY: the caller's promise.
    unsafe {
        let best = ffi::SCIPgetBestSol(scip);
        let value = |&column| ffi::SCIPgetSolVal(scip, best, column);
        (!best.is_null()).then(|| columns.iter().map(value).collect())
    }
}

/// An original row's dual is always 0, so this asks its transformed twin.
///
/// # Safety
/// The solver has solved, and the row is one of its original linear constraints.
unsafe fn dual(scip: *mut ffi::SCIP, row: *mut ffi::SCIP_CONS) -> Option<f64> {
    let mut twin = ptr::null_mut();
    // SAFETY: the caller's promise.
    unsafe {
        check(ffi::SCIPgetTransformedCons(scip, row, &mut twin)).ok()?;
        (!twin.is_null()).then(|| ffi::SCIPgetDualsolLinear(scip, twin))
    }
}

struct Events {
    watch: Arc<Watch>,
    columns: Vec<*mut ffi::SCIP_VAR>,
}

impl Eventhdlr for Events {
    fn get_type(&self) -> EventMask {
        // Not DUAL_BOUND_IMPROVED: it also fires while the tree is empty, with a false bound.
        EventMask::BEST_SOL_FOUND | EventMask::LP_SOLVED | EventMask::NODE_SOLVED
    }

    fn execute(&mut self, scip: russcip::Model<Solving>, _: SCIPEventhdlr, event: Event) {
        let scip = scip.scip_ptr();
        // SAFETY: the solver is solving, and the columns are its original ones.
        unsafe {
            if !event.event_type().matches(EventMask::BEST_SOL_FOUND) {
                self.watch.proved(ffi::SCIPgetDualbound(scip));
            } else if let Some(point) = best_point(scip, &self.columns) {
                self.watch.found(&point, ffi::SCIPgetSolOrigObj(scip, ffi::SCIPgetBestSol(scip)));
            }
        }
    }
}

unsafe extern "C" fn print(
    log: *mut ffi::SCIP_MESSAGEHDLR,
    _: *mut ffi::FILE,
    text: *const c_char,
) {
    // SAFETY: the handler's data is the watch given in `Solver::new`, and SCIP passes a C string.
    unsafe { (*ffi::SCIPmessagehdlrGetData(log).cast::<Watch>()).print(text) }
}
