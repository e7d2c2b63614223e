//! An intermediate representation (IR) for mixed-integer linear programs.
//!
//! Build a [`Model`] once, with expressions that read like algebra. Then test points against it,
//! write it as a file, or hand it to a solver with the `icnplan-backends` crate.
//!
//! ```
//! use icnplan_milp::{Domain, Model, sum};
//!
//! let items = [("tent", 5.0, 9.0), ("stove", 3.0, 4.0), ("book", 1.0, 2.0)];
//!
//! let mut model = Model::new("knapsack");
//! let mut take = Vec::new();
//! for (name, _, _) in items {
//!     let item = model.label(name);
//!     take.push(model.add_column(("take", [item]), Domain::BINARY)?);
//! }
//! let weight = sum(items.iter().zip(&take).map(|(item, &x)| item.1 * x));
//! let value = sum(items.iter().zip(&take).map(|(item, &x)| item.2 * x));
//! model.add_row("weight", weight.at_most(6.0))?;
//! model.maximize(value)?;
//!
//! assert_eq!(model.objective_value(&[1.0, 0.0, 1.0]), 11.0);
//! assert!(model.check(&[1.0, 0.0, 1.0], 1e-6).is_ok());
//!
//! let overloaded = model.check(&[1.0, 1.0, 0.0], 1e-6).unwrap_err();
//! assert_eq!(overloaded.to_string(), "row weight is 8, above its limit of 6");
//! # Ok::<(), icnplan_milp::ModelError>(())
//! ```

mod algebra;
mod check;
mod domain;
mod error;
mod expr;
mod matrix;
mod model;
mod names;
mod repetitive;
mod stats;

pub mod file;

pub use check::{Violation, ViolationKind, Violations};
pub use domain::{Domain, Kind};
pub use error::ModelError;
pub use expr::{Constraint, Expr, sum};
pub use matrix::Matrix;
pub use model::{Col, Model, Row, Sense};
pub use names::{Key, Label, Name};
pub use stats::{FamilyStats, Magnitudes, Stats};
