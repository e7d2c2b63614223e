//! The Lagrangian relaxation, which bounds every plan within a [`Node`].
//!
//! "Each demand is served once" gets an [`assignment`] multiplier, and the budget, the links and
//! the [`covers`] are priced [`limits`]. The one-arc rule is dropped. What is left, the
//! [`lagrangian`], falls apart into a [`knapsack`] for each site. The [`volume`] algorithm moves
//! all multipliers at once, and yields a primal [`estimate`] that says where to [`split`].
//! `docs/method.md` writes it out.

mod assignment;
pub(crate) mod covers;
mod estimate;
pub(crate) mod knapsack;
mod lagrangian;
mod limits;
mod momentum;
mod node;
pub(crate) mod split;
mod volume;

pub(crate) use self::lagrangian::Relaxed;
pub(crate) use self::node::{FixedCopy, Node};
pub(crate) use self::volume::{Ascent, Multipliers};
