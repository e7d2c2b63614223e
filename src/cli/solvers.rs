//! The `solvers` command.

use std::io::{self, Write};

use icnplan_backends::{Capability, Error, default_backend, solver_names};
use serde::Serialize;

use super::Answer;
use super::solver_args::backend_named;
use crate::text::printable;

const EXAMPLES: &str = "\
Examples:
  icnplan solvers
  icnplan solvers --json
  ICNPLAN_PYTHON=~/venv/bin/python icnplan solvers    look for Gurobi and CPLEX in that Python";

/// List the solvers with their versions, and how to get the missing ones
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Print the list as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Listing {
    /// The solver that is used when none is asked for.
    default: Option<String>,
    solvers: Vec<Entry>,
}

#[derive(Default, Serialize)]
struct Entry {
    name: &'static str,
    available: bool,
    version: Option<String>,
    capabilities: Vec<&'static str>,
    lacks: Vec<&'static str>,
    /// How to get a solver that is not available.
    remedy: Option<String>,
}

impl Args {
    pub(super) fn run(self) -> anyhow::Result<Answer> {
        let listing = Listing {
            default: default_backend().map(|backend| backend.name().to_owned()),
            solvers: solver_names().map(Entry::of).collect(),
        };
        let mut out = io::stdout().lock();
        if self.json {
            writeln!(out, "{}", serde_json::to_string_pretty(&listing)?)?;
        } else {
            listing.print(&mut out)?;
        }
        Ok(Answer::Yes)
    }
}

impl Entry {
    fn of(name: &'static str) -> Self {
        match backend_named(name) {
            Ok(backend) => Self {
                name,
                available: true,
                version: Some(backend.version()),
                capabilities: backend.capabilities().iter().map(Capability::name).collect(),
                lacks: backend.capabilities().lacking().map(Capability::name).collect(),
                remedy: None,
            },
            Err(error) => {
                let remedy = match error.downcast_ref() {
                    Some(Error::Missing { remedy, .. }) => remedy.clone(),
                    _ => format!("{error:#}"),
                };
                Self { name, remedy: Some(remedy), ..Self::default() }
            }
        }
    }
}

impl Listing {
    fn print(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "{:8}{:11}Notes", "Solver", "Version")?;
        for entry in &self.solvers {
            let is_default = self.default.as_deref() == Some(entry.name);
            let default = is_default.then(|| "the default".to_owned());
            let lacks =
                (!entry.lacks.is_empty()).then(|| format!("lacks {}", entry.lacks.join(", ")));
            let notes = default.into_iter().chain(lacks).collect::<Vec<_>>().join("; ");
            let version = printable(entry.version.as_deref().unwrap_or("missing"));
            writeln!(out, "{}", format!("{:8}{version:10} {notes}", entry.name).trim_end())?;
        }
        for Entry { name, remedy, .. } in &self.solvers {
            if let Some(remedy) = remedy {
                writeln!(out, "\n{name} is missing: {}", printable(remedy))?;
            }
        }
        Ok(())
    }
}
