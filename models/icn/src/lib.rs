//! Network instances, migration plans, their audit, and the IP and BC-ICN formulations.

mod design;
mod ids;
mod instance;
mod paths;
mod plan;
mod validate;
mod variant;

pub use design::{Costs, Design, Flow, Placement};
pub use ids::{ArcId, ConsumerId, Node, ObjectId, ProducerId, RouterId};
pub use instance::{Arc, Consumer, Draft, Instance, Migration, Object, Producer, Router};
pub use paths::PathTree;
pub use plan::{Plan, Route, Status};
pub use validate::{InvalidInstance, Mistake, Place};
pub use variant::{Caching, Formulation, NetworkModel, Routing, Variant};

/// The relative error that the audit allows in every amount.
pub const TOLERANCE: f64 = 1e-6;
