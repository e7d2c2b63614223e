//! Gurobi and CPLEX, through their Python packages and the drivers in `drivers/`.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{SystemTime, UNIX_EPOCH};
use std::{env, fs, io};

use icnplan_milp::Model;
use icnplan_milp::file::Dialect;
use serde::Deserialize;
use serde_json::json;

use super::{Job, Line, SOLUTION, START, temporary_folder, through_files};
use crate::options::{self, Guards, ValueGuards, given, pass_values};
use crate::process::LastWords;
use crate::{Backend, Capabilities, Capability, Claim, Error, Limit, Monitor, Settings, Verdict};

/// The environment variable that names the Python to use in place of `python3`.
const PYTHON: &str = "ICNPLAN_PYTHON";
/// Where a driver answers, in its folder.
const ANSWER: &str = "answer.json";
/// The exit status of a driver whose solver will not start.
const UNLICENSED: i32 = 77;

static DEFAULT_PYTHON: OnceLock<OsString> = OnceLock::new();

/// Names the Python to use in place of `python3`, for a process that is one. The first call counts.
pub fn set_default_python(python: OsString) {
    DEFAULT_PYTHON.get_or_init(|| python);
}

/// A solver that is a Python package.
pub(crate) struct Package {
    solver: &'static str,
    dialect: Dialect,
    /// Its name on PyPI.
    pypi: &'static str,
    driver: &'static str,
    /// What to do about a model that its free edition refuses.
    licence: &'static str,
    /// Its guarded options and its option for the gap, spelt as by [`canonical`].
    guards: Guards,
    value_guards: ValueGuards,
    gap_option: &'static str,
}

pub(crate) const GUROBI: Package = Package {
    solver: "gurobi",
    dialect: Dialect::Gurobi,
    pypi: "gurobipy",
    driver: include_str!("drivers/run_gurobi.py"),
    licence: "the free one solves up to 2,000 columns and rows. Point GRB_LICENSE_FILE at a full one",
    guards: &[
        (&["*tol", "objscale"], options::TOLERANCE),
        (&["cutoff", "bestobjstop", "bestbdstop", "mipgapabs"], options::OBJECTIVE),
        (&["optimalitytarget"], options::PROOF),
        (&["ignorenames", "solutionnumber", "scenarionumber"], options::PROCESS),
    ],
    // Its first-order method is only rough until a crossover has finished the work.
    value_guards: &[
        (&[("method", 6), ("crossover", 0)], options::PROOF),
        (&[("method", 6), ("solutiontarget", 1)], options::PROOF),
    ],
    gap_option: "mipgap",
};

pub(crate) const CPLEX: Package = Package {
    solver: "cplex",
    dialect: Dialect::Cplex,
    pypi: "cplex",
    driver: include_str!("drivers/run_cplex.py"),
    licence: "the free one solves up to 1,000 columns and rows. Point ICNPLAN_PYTHON at a Python \
              with the full CPLEX",
    guards: &[
        (&["*absmipgap", "*cutoff", "*objdifference", "*erobj", "*objstop"], options::OBJECTIVE),
        (&["simplextolerances*", "networktolerances*", "*convergetol"], options::TOLERANCE),
        (&["miptolerancesintegrality", "miptoleranceslinearization"], options::TOLERANCE),
        (&["benderstolerances*"], options::TOLERANCE),
        (&["barrierlimitsobjrange"], options::OBJECTIVE),
        (&["optimalitytarget", "barrierlimitsgrowth"], options::PROOF),
        (&["outputwritelevel", "readfileencoding"], options::PROCESS),
    ],
    value_guards: &[
        (&[("bendersstrategy", 1)], NO_ANNOTATIONS),
        (&[("bendersstrategy", 2)], NO_ANNOTATIONS),
    ],
    gap_option: "miptolerancesmipgap",
};

const NO_ANNOTATIONS: &str = "that needs annotations, which the model does not have";

/// One spelling of all those that a solver takes for an option.
fn canonical(name: &str) -> String {
    let letters = name.to_lowercase().replace(|it: char| !it.is_alphanumeric(), "");
    letters.strip_prefix("cpxparam").unwrap_or(&letters).to_owned()
}

impl Package {
    pub(crate) fn find(&'static self) -> Result<Driven, Error> {
        let named = env::var_os(PYTHON).filter(|path| !path.is_empty());
        let python = named.or(DEFAULT_PYTHON.get().cloned()).unwrap_or("python3".into());
        let (folder, name, shown) = (temporary_folder(self.solver)?, self.pypi, python.display());
        let problem = match self.command(&python, folder.path()).and_then(|mut run| run.output()) {
            Ok(output) if output.status.success() => {
                let printed = String::from_utf8_lossy(&output.stdout);
                let version = printed.lines().last().unwrap_or("unknown").into();
                return Ok(Driven { package: self, python, version, accepted: Mutex::default() });
            }
            Ok(output) => {
                let printed = String::from_utf8_lossy(&output.stderr);
                let reason = printed.lines().last().unwrap_or("no reason given");
                if output.status.code() == Some(UNLICENSED) {
                    let remedy = format!("{name} is installed, but its licence fails: {reason}");
                    return Err(Error::Missing { solver: self.solver.into(), remedy });
                }
                format!("{shown} cannot import {name} ({reason})")
            }
            Err(error) => format!("{shown} does not run ({error})"),
        };
        let remedy = format!(
            "{problem}. Run `{shown} -m pip install {name}`, or set {PYTHON} to a Python that has it"
        );
        Err(Error::Missing { solver: self.solver.into(), remedy })
    }

    /// Writes the driver to a folder. With no more arguments, the command prints the version.
    fn command(&self, python: &OsString, folder: &Path) -> io::Result<Command> {
        fs::write(folder.join("job.py"), include_str!("drivers/job.py"))?;
        fs::write(folder.join("run.py"), self.driver)?;
        let mut command = Command::new(python);
        command.arg("-u").arg(folder.join("run.py"));
        Ok(command)
    }
}

/// A package, and the Python in which it was found.
pub(crate) struct Driven {
    package: &'static Package,
    python: OsString,
    version: String,
    /// The options that it has taken already, since asking means starting Python.
    accepted: Mutex<Vec<(String, String)>>,
}

/// The twin of `Answer` in `drivers/job.py`.
#[derive(Deserialize)]
struct Answer {
    status: Status,
    message: String,
    bound: Option<f64>,
    duals: Option<Vec<f64>>,
    nodes: Option<u64>,
    iterations: Option<u64>,
}

/// The twin of `Refusal` in `drivers/job.py`.
#[derive(Deserialize)]
struct Refusal {
    position: usize,
    /// What the value should be, or `None` if the name is unknown.
    expected: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Status {
    Optimal,
    Infeasible,
    NoOptimum,
    Time,
    Interrupt,
    Memory,
    Precision,
    Nodes,
    Iterations,
    Solutions,
    Work,
    Objective,
    SizeLimit,
    Failed,
}

impl Backend for Driven {
    fn name(&self) -> &str {
        self.package.solver
    }

    fn version(&self) -> String {
        self.version.clone()
    }

    fn capabilities(&self) -> Capabilities {
        use Capability::*;
        Capabilities::of([
            TimeLimit, Interrupt, Isolation, Threads, Seed, Start, Duals, Progress, Log,
        ])
    }

    fn check_options(&self, options: &[(String, String)]) -> Result<(), Error> {
        let mut each = given(self.name(), options);
        each.clone().try_for_each(|it| it.pass(self.package.guards, &canonical(it.name)))?;
        pass_values(each.clone(), self.package.value_guards, canonical)?;
        let mut accepted = self.accepted.lock().unwrap_or_else(PoisonError::into_inner);
        if options.iter().all(|option| accepted.contains(option)) {
            return Ok(());
        }
        if let Some(Refusal { position, expected }) = self.refusal(options)?
            && let Some(option) = each.nth(position)
        {
            return Err(expected.map_or(option.unknown(), |expected| option.bad_value(expected)));
        }
        accepted.extend_from_slice(options);
        Ok(())
    }

    fn run(&self, model: &Model, settings: &Settings, monitor: &Monitor) -> Result<Claim, Error> {
        let Package { solver, dialect, .. } = *self.package;
        through_files((solver, dialect), model, settings, monitor, |job| {
            let mut command = (self.package.command(&self.python, job.folder.path()))
                .map_err(|error| job.failed(format!("cannot write its driver: {error}")))?;
            command.arg("solve").arg(instructions(job));
            let ending = job.run(command, read_line)?;
            let answer = fs::read(job.path(ANSWER)).ok();
            match answer.and_then(|bytes| serde_json::from_slice(&bytes).ok()) {
                Some(answer) => self.claim(job, answer, ending.limit),
                None => job.unfinished(ending),
            }
        })
    }
}

impl Driven {
    fn refusal(&self, options: &[(String, String)]) -> Result<Option<Refusal>, Error> {
        let folder = temporary_folder(self.name())?;
        let ask = || {
            let mut command = self.package.command(&self.python, folder.path())?;
            command.arg("check").arg(json!(options).to_string()).output()?;
            io::Result::Ok(serde_json::from_slice(&fs::read(folder.path().join(ANSWER))?)?)
        };
        ask().map_err(|error| {
            Error::failed(self.name(), format!("it could not check its options: {error}"))
        })
    }

    fn claim(&self, job: &Job<'_>, answer: Answer, met: Option<Limit>) -> Result<Claim, Error> {
        let verdict = match answer.status {
            Status::Optimal => Verdict::Optimal,
            Status::Infeasible => Verdict::Infeasible,
            Status::NoOptimum => Verdict::NoOptimum,
            Status::Time => Verdict::Stopped(Limit::Time),
            Status::Interrupt => Verdict::Stopped(met.unwrap_or(Limit::Interrupt)),
            Status::Memory => Verdict::Stopped(Limit::Memory),
            Status::Precision => Verdict::Stopped(Limit::Precision),
            Status::Nodes => Verdict::Stopped(Limit::Nodes),
            Status::Iterations => Verdict::Stopped(Limit::Iterations),
            Status::Solutions => Verdict::Stopped(Limit::Solutions),
            Status::Work => Verdict::Stopped(Limit::Work),
            Status::Objective => Verdict::Stopped(Limit::Objective),
            Status::SizeLimit => return Err(self.size_limit(job.model)),
            Status::Failed => {
                let mut said = LastWords::default();
                answer.message.lines().for_each(|line| said.push(line));
                return Err(job.failed(said.after("it reported an error".into())));
            }
        };
        let solution = job.path(SOLUTION).exists().then(|| job.read_solution());
        let point = solution.transpose()?.and_then(|solution| solution.values);
        let row_duals = answer.duals.map(|duals| job.row_duals(duals));
        let Answer { bound, nodes, iterations, .. } = answer;
        let is_gap = |option: &(String, _)| canonical(&option.0) == self.package.gap_option;
        let claim = Claim { verdict, point, bound, row_duals, nodes, iterations };
        Ok(claim.at_its_own_gap(job.settings.options.iter().any(is_gap), job.model))
    }

    fn size_limit(&self, model: &Model) -> Error {
        let remedy = format!(
            "it has {} columns and {} rows, and {}; or choose highs, cbc or scip, which have no \
             limit; or export the model and solve it on a licensed machine",
            model.column_count(),
            model.row_count(),
            self.package.licence
        );
        Error::SizeLimit { solver: self.name().into(), remedy }
    }
}

/// The twin of `Job` in `drivers/job.py`. Its files lie beside the driver.
fn instructions(job: &Job<'_>) -> String {
    let settings = job.settings;
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
    json!({
        "model": job.model_file(),
        "start": job.start().map(|_| START),
        "solution": SOLUTION,
        "options": settings.options,
        "deadline": job.clock.remaining().map(|left| now.saturating_add(left).as_secs_f64()),
        "gap": settings.cautious_gap(),
        "tolerance": settings.tolerance,
        "threads": settings.usable_threads().unwrap_or(0),
        "seed": settings.small_seed(),
        "duals": settings.duals,
        "log": job.monitor.wants_log(),
    })
    .to_string()
}

/// Reads `@progress [objective, bound]`.
fn read_line(line: &str) -> Line {
    match line.strip_prefix("@progress ").map(serde_json::from_str) {
        Some(Ok((objective, bound))) => Line::Figures { objective, bound, also_log: false },
        _ => Line::Log,
    }
}
