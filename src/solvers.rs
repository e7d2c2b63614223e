//! The solvers that a program can use, and where they run.

use std::collections::HashMap;
use std::fmt;
use std::process::Command;
use std::sync::{Arc, Mutex, PoisonError};

use icnplan_backends::{Backend, Capability, Error, Isolated, default_backend, solver_names};
use serde::Serialize;

use crate::text::printable;

/// Finds solvers by name, once each. The default runs linked engines in the caller's process.
///
/// ```
/// let listing = icnplan::Solvers::default().list();
/// assert_eq!(listing.solvers.len(), 6);
/// println!("{listing}");
/// ```
#[derive(Default)]
pub struct Solvers {
    worker: Option<Arc<dyn Fn() -> Command + Send + Sync>>,
    found: Mutex<HashMap<String, Arc<dyn Backend>>>,
}

/// Every solver that is known by name. It prints as a table.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SolverListing {
    /// The solver that is used when none is asked for.
    pub default: Option<String>,
    /// Those that are there, and those that are not.
    pub solvers: Vec<SolverEntry>,
}

/// What is known of one solver.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct SolverEntry {
    /// The name to ask for it by.
    pub name: &'static str,
    /// Whether it can be used.
    pub available: bool,
    /// Its own version.
    pub version: Option<String>,
    /// What it can do.
    pub capabilities: Vec<&'static str>,
    /// What it cannot.
    pub lacks: Vec<&'static str>,
    /// How to get a solver that is not available.
    pub remedy: Option<String>,
}

impl Solvers {
    /// Runs linked engines in worker processes, which `command` starts: see [`Isolated`].
    pub fn isolated(command: impl Fn() -> Command + Send + Sync + 'static) -> Self {
        Self { worker: Some(Arc::new(command)), ..Self::default() }
    }

    /// The solver of this name. If it is not available, the error says how to get it.
    pub fn find(&self, name: &str) -> Result<Arc<dyn Backend>, Error> {
        let mut found = self.found.lock().unwrap_or_else(PoisonError::into_inner);
        let key = name.to_ascii_lowercase();
        if let Some(backend) = found.get(&key) {
            return Ok(Arc::clone(backend));
        }
        let backend = match self.worker.clone() {
            Some(command) => Isolated::find(name, move || command())?,
            None => icnplan_backends::find(name)?,
        };
        Ok(Arc::clone(found.entry(key).or_insert(backend)))
    }

    /// The solver of this name, or else the default one.
    pub fn choose(&self, name: Option<&str>) -> Result<Arc<dyn Backend>, Error> {
        let default = default_backend();
        // In a build with no engine, the error says how to get one.
        self.find(name.unwrap_or(default.as_ref().map_or("highs", |backend| backend.name())))
    }

    /// Looks for every solver.
    pub fn list(&self) -> SolverListing {
        let entry = |name| match self.find(name) {
            Ok(backend) => SolverEntry {
                name,
                available: true,
                version: Some(backend.version()),
                capabilities: backend.capabilities().iter().map(Capability::name).collect(),
                lacks: backend.capabilities().lacking().map(Capability::name).collect(),
                remedy: None,
            },
            Err(Error::Missing { remedy, .. }) => {
                SolverEntry { name, remedy: Some(remedy), ..SolverEntry::default() }
            }
            Err(error) => {
                SolverEntry { name, remedy: Some(error.to_string()), ..SolverEntry::default() }
            }
        };
        SolverListing {
            default: default_backend().map(|backend| backend.name().to_owned()),
            solvers: solver_names().map(entry).collect(),
        }
    }
}

impl fmt::Display for SolverListing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:8}{:11}Notes", "Solver", "Version")?;
        for entry in &self.solvers {
            let is_default = self.default.as_deref() == Some(entry.name);
            let default = is_default.then(|| "the default".to_owned());
            let lacks =
                (!entry.lacks.is_empty()).then(|| format!("lacks {}", entry.lacks.join(", ")));
            let notes = default.into_iter().chain(lacks).collect::<Vec<_>>().join("; ");
            let version = printable(entry.version.as_deref().unwrap_or("missing"));
            write!(f, "\n{}", format!("{:8}{version:10} {notes}", entry.name).trim_end())?;
        }
        for SolverEntry { name, remedy, .. } in &self.solvers {
            if let Some(remedy) = remedy {
                write!(f, "\n\n{name} is missing: {}", printable(remedy))?;
            }
        }
        Ok(())
    }
}
