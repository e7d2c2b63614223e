//! Every solver that can be chosen by name.

use std::sync::Arc;

use crate::external::{glpk, python};
use crate::{Backend, Error};

type Open = fn() -> Result<Arc<dyn Backend>, Error>;

/// The entry of an engine that is linked when the cargo feature of its name is on.
macro_rules! linked {
    ($name:literal, $backend:expr, $remedy:expr) => {
        ($name, || {
            #[cfg(feature = $name)]
            return Ok(Arc::new($backend));
            #[cfg(not(feature = $name))]
            return Err(left_out($name, $remedy));
        })
    };
}

const SOLVERS: &[(&str, Open)] = &[
    linked!("highs", crate::engines::highs::Highs, "cmake, a C++ compiler and libclang"),
    linked!("cbc", crate::engines::cbc::Cbc, "Debian's coinor-libcbc-dev or the like"),
    linked!("scip", crate::engines::scip::Scip, "SCIP (`--features scip-bundled` downloads it)"),
    ("gurobi", || Ok(Arc::new(python::GUROBI.find()?))),
    ("cplex", || Ok(Arc::new(python::CPLEX.find()?))),
    ("glpk", || Ok(Arc::new(glpk::Glpk::find()?))),
];

/// The names that [`find`] knows, whether or not each solver is available.
pub fn solver_names() -> impl Iterator<Item = &'static str> + Clone {
    SOLVERS.iter().map(|&(name, _)| name)
}

/// The solver of this name. If it is not available, the error says how to get it.
pub fn find(name: &str) -> Result<Arc<dyn Backend>, Error> {
    let Some((_, open)) = SOLVERS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)) else {
        let known = solver_names().collect::<Vec<_>>().join(", ");
        return Err(Error::Request(format!("no solver is called {name:?}; there are {known}")));
    };
    open()
}

/// The first of HiGHS, SCIP and CBC that this build links.
pub fn default_backend() -> Option<Arc<dyn Backend>> {
    ["highs", "scip", "cbc"].into_iter().find_map(|name| find(name).ok())
}

#[cfg(not(all(feature = "highs", feature = "cbc", feature = "scip")))]
fn left_out(feature: &str, needs: &str) -> Error {
    let remedy = format!(
        "it was left out of this build. Build with `--features {feature}`, which needs {needs}; \
         or run `scripts/run` in a checkout, which sets up and builds all three engines"
    );
    Error::Missing { solver: feature.into(), remedy }
}
