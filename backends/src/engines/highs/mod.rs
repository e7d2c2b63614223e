//! HiGHS. The `highs` crate owns the solver and sets options. Loading, callbacks and statuses go
//! through the C API, where the crate is slower, has nothing, or panics on a code it does not know.
#![allow(unsafe_code)]

mod options;

use std::ffi::{CStr, c_char, c_int, c_void};
use std::{ptr, slice};

use highs::HighsOptionValue;
use highs_sys as ffi;
use icnplan_milp::Model;

use super::{Arrays, Watch, c_indices, finite};
use crate::options::given;
use crate::{Backend, Capabilities, Capability, Claim, Error, Limit, Monitor, Settings, Verdict};
use crate::{TOLERANCE, relative_gap};

const NAME: &str = "highs";

pub(crate) struct Highs;

impl Backend for Highs {
    fn name(&self) -> &str {
        NAME
    }

    fn version(&self) -> String {
        // SAFETY: it returns a static C string.
        unsafe { CStr::from_ptr(ffi::Highs_version()) }.to_string_lossy().into_owned()
    }

    fn capabilities(&self) -> Capabilities {
        use Capability::*;
        Capabilities::of([TimeLimit, Interrupt, Threads, Seed, Start, Duals, Progress, Log])
    }

    fn check_options(&self, options: &[(String, String)]) -> Result<(), Error> {
        if options.is_empty() {
            return Ok(());
        }
        let mut highs = start()?;
        given(NAME, options).try_for_each(|option| options::set(&mut highs, option))
    }

    fn run(&self, model: &Model, settings: &Settings, monitor: &Monitor) -> Result<Claim, Error> {
        let watch = Watch::new(model, settings, monitor);
        let attempt = |start: Option<&[f64]>| {
            let mut solver = Solver::new(model, &watch)?;
            solver.configure(settings)?;
            solver.load()?;
            if let Some(start) = start.filter(|_| solver.is_mip) {
                solver.start_from(start)?;
            }
            let has_own_gap = options::number(&settings.options, "mip_rel_gap").is_some();
            let claim = solver.solve(settings)?.at_its_own_gap(has_own_gap, model);
            Ok(claim.with_objective_times(watch.sign))
        };
        let claim = attempt(settings.start.as_deref())?;
        // Where presolve turns the start into a better point, HiGHS 1.16 proves that one optimal
        // but returns the start.
        if settings.start.is_some() && falls_short(model, &claim, settings.gap) {
            return attempt(None);
        }
        Ok(claim)
    }
}

/// Whether a point is called optimal although it is further from the bound than the gap.
fn falls_short(model: &Model, claim: &Claim, gap: f64) -> bool {
    let Claim { verdict: Verdict::Optimal, point: Some(point), bound: Some(bound), .. } = claim
    else {
        return false;
    };
    relative_gap(model.objective_value(point), *bound) > gap + TOLERANCE
}

fn start() -> Result<highs::Model, Error> {
    highs::Model::try_new(highs::ColProblem::default())
        .map_err(|status| Error::failed(NAME, format!("it could not start: {status:?}")))
}

struct Solver<'a> {
    highs: highs::Model,
    model: &'a Model,
    watch: &'a Watch,
    is_mip: bool,
}

impl<'a> Solver<'a> {
    fn new(model: &'a Model, watch: &'a Watch) -> Result<Self, Error> {
        let mut highs = start()?;
        let data = ptr::from_ref(watch).cast_mut().cast();
        // SAFETY: the watch outlives the solver, and `callback` only reads through the pointer.
        unsafe {
            check("set up", ffi::Highs_setCallback(highs.as_mut_ptr(), Some(callback), data))?;
            for event in [
                ffi::kHighsCallbackLogging,
                ffi::kHighsCallbackSimplexInterrupt,
                ffi::kHighsCallbackIpmInterrupt,
                ffi::kHighsCallbackMipInterrupt,
                ffi::kHighsCallbackMipImprovingSolution,
            ] {
                check("set up", ffi::Highs_startCallback(highs.as_mut_ptr(), event))?;
            }
        }
        Ok(Self { highs, model, watch, is_mip: model.integer_count() > 0 })
    }

    fn configure(&mut self, settings: &Settings) -> Result<(), Error> {
        self.set("output_flag", self.watch.monitor.wants_log())?;
        self.set("mip_rel_gap", settings.cautious_gap())?;
        self.set("mip_abs_gap", 0.0)?;
        self.set("mip_feasibility_tolerance", settings.tolerance)?;
        self.set("primal_feasibility_tolerance", settings.tolerance)?;
        self.set("random_seed", settings.small_seed().unwrap_or(0))?;
        given(NAME, &settings.options).try_for_each(|it| options::set(&mut self.highs, it))?;
        let asked = options::number(&settings.options, "threads").map(|count| count as usize);
        self.set("threads", settings.threads_within(asked).unwrap_or(0) as i32)
    }

    fn set(&mut self, option: &str, value: impl HighsOptionValue) -> Result<(), Error> {
        let refused = |_| Error::failed(NAME, format!("it refused the option {option}"));
        self.highs.try_set_option(option, value).map_err(refused)
    }

    fn load(&mut self) -> Result<(), Error> {
        let model = self.model;
        let arrays = Arrays::new(NAME, model)?;
        let (starts, indices) = c_indices(model.matrix_by_row());
        let kinds: Vec<c_int> = model.columns().map(|c| model.domain(c).integer.into()).collect();
        // SAFETY: each array is as long as the counts say, and HiGHS copies them.
        check("load the model", unsafe {
            ffi::Highs_passMip(
                self.highs.as_mut_ptr(),
                model.column_count() as c_int,
                model.row_count() as c_int,
                model.nonzero_count() as c_int,
                ffi::MATRIX_FORMAT_ROW_WISE,
                ffi::OBJECTIVE_SENSE_MINIMIZE,
                arrays.constant,
                arrays.costs.as_ptr(),
                arrays.lower.as_ptr(),
                arrays.upper.as_ptr(),
                arrays.row_lower.as_ptr(),
                arrays.row_upper.as_ptr(),
                starts.as_ptr(),
                indices.as_ptr(),
                model.matrix_by_row().values().as_ptr(),
                if self.is_mip { kinds.as_ptr() } else { ptr::null() },
            )
        })
    }

    fn start_from(&mut self, start: &[f64]) -> Result<(), Error> {
        let refused = |_| Error::failed(NAME, "it refused the start");
        self.highs.try_set_solution(Some(start), None, None, None).map_err(refused)
    }

    fn solve(&mut self, settings: &Settings) -> Result<Claim, Error> {
        if let Some(remaining) = self.watch.clock.remaining() {
            let own = options::number(&settings.options, "time_limit").unwrap_or(f64::INFINITY);
            self.set("time_limit", remaining.as_secs_f64().min(own))?;
        }
        // SAFETY: the solver is live. The scheduler is this thread's own and is idle; without the
        // reset it would keep the number of threads of an earlier solve.
        let status = unsafe {
            ffi::Highs_resetGlobalScheduler(1);
            ffi::Highs_run(self.highs.as_mut_ptr());
            ffi::Highs_getModelStatus(self.highs.as_ptr())
        };
        let (nodes, iterations) = (self.nodes(), self.iterations());
        let verdict = verdict(status, options::search_limit(&settings.options, nodes))?;
        let mut claim = Claim { nodes, iterations, ..Claim::new(verdict) };
        if claim.verdict == Verdict::Optimal || self.has_point() {
            let (point, duals) = self.solution();
            claim.point = Some(point);
            claim.row_duals = settings.duals.then_some(duals);
        }
        // For an LP this figure is 0, whatever the optimum.
        claim.bound = self.is_mip.then(|| self.mip_bound()).flatten();
        Ok(claim)
    }

    fn has_point(&self) -> bool {
        self.integer_info(c"primal_solution_status") == ffi::SOLUTION_STATUS_FEASIBLE
    }

    fn iterations(&self) -> Option<u64> {
        let counts = [c"simplex_iteration_count", c"ipm_iteration_count"];
        let counts = counts.map(|name| u64::try_from(self.integer_info(name)).ok());
        counts.into_iter().flatten().reduce(u64::saturating_add)
    }

    /// It is -1 where HiGHS has none.
    fn integer_info(&self, name: &CStr) -> c_int {
        let mut value = -1;
        // SAFETY: the solver is live, and writes one integer.
        unsafe { ffi::Highs_getIntInfoValue(self.highs.as_ptr(), name.as_ptr(), &mut value) };
        value
    }

    fn nodes(&self) -> Option<u64> {
        let (name, mut nodes) = (c"mip_node_count", -1);
        // SAFETY: the solver is live, and writes one 64-bit integer.
        unsafe { ffi::Highs_getInt64InfoValue(self.highs.as_ptr(), name.as_ptr(), &mut nodes) };
        u64::try_from(nodes).ok().filter(|_| self.is_mip)
    }

    fn mip_bound(&self) -> Option<f64> {
        let (name, mut bound) = (c"mip_dual_bound", f64::NAN);
        // SAFETY: the solver is live, and writes one double.
        unsafe { ffi::Highs_getDoubleInfoValue(self.highs.as_ptr(), name.as_ptr(), &mut bound) };
        finite(bound)
    }

    /// The columns' values and the rows' duals.
    fn solution(&self) -> (Vec<f64>, Vec<f64>) {
        let mut point = vec![0.0; self.model.column_count()];
        let mut duals = vec![0.0; self.model.row_count()];
        let (highs, unwanted) = (self.highs.as_ptr(), ptr::null_mut());
        // SAFETY: it writes at most one value per column and per row, and skips null arrays.
        unsafe {
            ffi::Highs_getSolution(
                highs,
                point.as_mut_ptr(),
                unwanted,
                unwanted,
                duals.as_mut_ptr(),
            )
        };
        (point, duals)
    }
}

fn verdict(status: c_int, search_limit: Limit) -> Result<Verdict, Error> {
    Ok(match status {
        ffi::MODEL_STATUS_OPTIMAL => Verdict::Optimal,
        ffi::MODEL_STATUS_INFEASIBLE => Verdict::Infeasible,
        ffi::MODEL_STATUS_UNBOUNDED | ffi::MODEL_STATUS_UNBOUNDED_OR_INFEASIBLE => {
            Verdict::NoOptimum
        }
        ffi::MODEL_STATUS_REACHED_TIME_LIMIT => Verdict::Stopped(Limit::Time),
        ffi::MODEL_STATUS_REACHED_INTERRUPT => Verdict::Stopped(Limit::Interrupt),
        ffi::MODEL_STATUS_REACHED_MEMORY_LIMIT => Verdict::Stopped(Limit::Memory),
        ffi::MODEL_STATUS_REACHED_ITERATION_LIMIT => Verdict::Stopped(Limit::Iterations),
        ffi::MODEL_STATUS_REACHED_SOLUTION_LIMIT => Verdict::Stopped(search_limit),
        ffi::MODEL_STATUS_UNKNOWN => Verdict::Stopped(Limit::Precision),
        ffi::MODEL_STATUS_SOLVE_ERROR => {
            let reason = "its arithmetic broke down".into();
            return Err(Error::WrongAnswer { solver: NAME.into(), reason });
        }
        _ => return Err(Error::failed(NAME, format!("it ended with model status {status}"))),
    })
}

fn check(action: &str, status: c_int) -> Result<(), Error> {
    match status {
        ffi::STATUS_ERROR => Err(Error::failed(NAME, format!("it could not {action}"))),
        _ => Ok(()),
    }
}

unsafe extern "C" fn callback(
    event: c_int,
    message: *const c_char,
    news: *const ffi::HighsCallbackDataOut,
    reply: *mut ffi::HighsCallbackDataIn,
    watch: *mut c_void,
) {
    // SAFETY: `watch` is the one given in `Solver::new`. HiGHS passes a C string, and fills in
    // the fields that belong to the event, which are the only ones read.
    unsafe {
        let watch = &*watch.cast::<Watch>();
        match event {
            ffi::kHighsCallbackLogging => return watch.print(message),
            ffi::kHighsCallbackMipImprovingSolution => {
                let length = (*news).mip_solution_size as usize;
                let point = slice::from_raw_parts((*news).mip_solution, length);
                watch.found(point, (*news).objective_function_value);
                return;
            }
            ffi::kHighsCallbackMipInterrupt => watch.proved((*news).mip_dual_bound),
            _ => {}
        }
        (*reply).user_interrupt = watch.monitor.interrupt().is_raised().into();
    }
}
