//! Finds the best migration plan for an instance, and proves how good it is.
//!
//! [`plan`] is the way in. To add rows of one's own, [`formulate`] and then [`plan_model`].

// docs/architecture.md gives the layers. Each uses only those below it.

mod auxiliary;
mod baselines;
mod capacity;
mod carriage;
mod clock;
mod demand;
mod error;
mod extensible;
mod handover;
mod kit;
mod memory;
mod methods;
mod options;
mod phases;
mod primal;
mod problem;
mod relaxation;
mod routing;
mod rules;
mod run;
#[cfg(test)]
mod samples;
mod settings;
mod siting;
pub(crate) mod throughput;
mod tolerance;
mod tree;
mod workers;
mod years;

pub(crate) use self::auxiliary::least;
pub use self::error::Error;
pub use self::extensible::{formulate, plan_model};
pub use self::methods::plan;
pub use self::options::{Method, Options};
#[doc(hidden)]
pub use self::years::plan_in_turn;
// Programs written against 0.1.0 find these here.
pub use crate::analysis::{Bottleneck, Diagnosis, diagnose};
