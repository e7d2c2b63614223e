//! Branch and bound over which routers migrate, for the problem without capacities.
//!
//! A [`relaxation`] bounds each node and suggests a [`layout`] of sites, [`stock`] prices that set,
//! and the [`tree`] goes on to [`branch`] until no node can hold a placement that is cheaper by
//! more than the gap.

mod branch;
mod lanes;
mod layout;
mod node;
mod problem;
mod relaxation;
mod savings;
mod score;
mod stock;
mod tree;

pub(super) use self::problem::Problem;
pub(super) use self::relaxation::Multipliers;
pub(super) use self::savings::Savings;
pub(super) use self::tree::{Request, Search};
