//! Network instances, migration plans, their audit, and the formulations.
//!
//! An [`Instance`] is [`Formulated`] as a MILP. A solution of that becomes a [`Design`], which a
//! [`Plan`] tells in names, and [`audit`] checks. Nothing here knows a solver.
//!
//! ```
//! use icnplan_icn::{Arc, Consumer, Draft, Instance, Object, Producer, Router};
//! use icnplan_icn::{Formulated, Formulation, Variant};
//!
//! let mut draft = Draft::default();
//! let news = draft.add_object(Object::new("news"));
//! let origin = draft.add_producer(Producer::new("P", [news]));
//! let edge = draft.add_router(Router::new("A"));
//! let town = draft.add_consumer(Consumer::new("C", [(news, 3.0)]));
//! draft.add_arc(Arc::new(origin, edge, f64::INFINITY, 10.0));
//! draft.add_arc(Arc::new(edge, town, f64::INFINITY, 1.0));
//! (draft.migration_cost, draft.storage_cost, draft.budget) = (20.0, 5.0, 25.0);
//! let instance = Instance::new(draft)?;
//!
//! let formulated = Formulated::new(&instance, Variant::default(), Formulation::Compact)?;
//! assert!(formulated.model().to_string().contains("budget: 20 m(A) + 5 k(A,news) <= 25"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod audit;
mod design;
mod formulation;
mod ids;
mod igp;
mod instance;
mod ordered_map;
mod overload;
mod paths;
mod plan;
mod proof;
mod reach;
mod routing;
mod rules;
mod units;
mod validate;
mod variant;
mod years;

pub use audit::{Fault, Faults, Rule, audit};
pub use design::{Costs, Design, Flow, Placement};
pub use formulation::{Extensible, Formulated, FormulationError};
pub use ids::{ArcId, ConsumerId, Node, ObjectId, ProducerId, RouterId};
pub use igp::cases::Failure;
pub use igp::curves::{CurveSource, HitPoint};
pub use igp::design::{CutOff, Steer};
pub use igp::terms::{MaxLoad, OtherTraffic, Peak, Risk, Survive};
pub use instance::{Arc, Consumer, Draft, Instance, Migration, Object, Producer, Router};
pub use overload::Overload;
pub use paths::PathTree;
pub use plan::{Extension, ModuleOrder, Performance, Plan, Route, Status, Steering, Upgrade};
pub use rules::SiteRule;
pub use units::{Appliance, Module};
pub use validate::{InvalidInstance, Mistake, Place};
pub use variant::{Caching, Contents, Formulation, NetworkModel, Routing, Variant};
pub use years::Horizon;

/// What the planner in the `icnplan` crate builds on. It is no part of the API, and may change.
#[doc(hidden)]
pub mod internal {
    pub use crate::formulation::{Goal, Scope, spending_limit};
    pub use crate::igp::cases::{Case, Factors, Outage};
    pub use crate::igp::clients::Client;
    pub use crate::igp::design::Steered;
    pub use crate::igp::ecmp::Ecmp;
    pub use crate::igp::footprints::{ArcLoads, Footprints, Terms};
    pub use crate::igp::simulation::{Outcome, Simulation};
    pub use crate::overload::{overloads, total_overload};
    pub use crate::paths::distances;
    pub use crate::proof::{conclude, is_proven, proven_bound, sufficient_bound};
    pub use crate::routing::{fits, holds, route_freely, route_in_turn, upgrade};
    pub use crate::rules::SiteRow;
    pub use crate::units::{Mix, Offer, Units, mixes};
    pub use crate::years::{Timing, Weights};
}

/// The relative error that the audit allows in every amount.
pub const TOLERANCE: f64 = 1e-6;
