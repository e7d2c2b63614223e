//! The Lagrangian relaxation, which bounds every plan within a [`Node`].
//!
//! "Each demand is served once" gets an assignment multiplier, the budget gets one, and the links,
//! the rules and the [`covers`] are priced [`limits`]. The one-arc rule is dropped. What is left, the
//! [`lagrangian`], falls apart by site. The [`ascent`] moves all multipliers at once, and yields a
//! primal [`estimate`] that says where to [`split`]. `docs/method.md` writes it out.

mod ascent;
mod covers;
mod cuts;
mod estimate;
mod lagrangian;
mod limits;
mod node;
pub(crate) mod split;

pub(crate) use self::ascent::Ascent;
pub(crate) use self::lagrangian::{Multipliers, Relaxed};
pub(crate) use self::node::Node;
