//! Questions that take several solves: what a plan saves, what another budget would buy, why there
//! is no plan, how far demand can grow, what a failure does,
//! and what a plan makes of real requests.
//!
//! ```
//! use icnplan::analysis::{self, Extent};
//! use icnplan::{backends::Monitor, input, planner::Options};
//!
//! let instance = input::load("abilene", &Default::default())?.instance;
//! let found = analysis::assess(&instance, &Options::default(), Extent::Baseline, &Monitor::default())?;
//! assert!(found.plan.total_cost < found.baseline.unwrap().total_cost);
//! # Ok::<(), icnplan::Error>(())
//! ```

pub(crate) mod assessment;
mod baseline;
mod curve;
mod diagnosis;
mod evaluation;
mod headroom;
mod learning;
mod pooling;
mod purchases;
mod replay;
pub(crate) mod sensitivity;
pub(crate) mod verdict;

pub(crate) use assessment::Inquiry;
pub use assessment::{Assessment, Extent, assess, assess_input, assess_plan};
pub use baseline::baseline;
pub(crate) use baseline::improve_baseline;
pub use curve::{BudgetCurve, BudgetPoint, budget_curve};
pub use diagnosis::{Bottleneck, Diagnosis, FullRack, diagnose};
pub(crate) use evaluation::survival;
pub use evaluation::{
    ArcLoad, Case, Evaluation, Failure, Failures, Loss, evaluate, evaluate_beside_ip,
};
pub use headroom::{Headroom, headroom};
pub use replay::{Layout, Policy, Promise, Replay, Slice, replay, replay_layout};
