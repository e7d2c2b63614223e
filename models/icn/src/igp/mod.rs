//! A network as it runs: traffic follows the IGP, the operator only steers demand to caches, and the
//! links must hold in every case of a peak and a failure.
//!
//! The [`terms`] give the [`cases`], and [`ecmp`] the paths in each. A [`simulation`] loads those
//! with one steering, which makes a [`design`]. The [`footprints`] are the same loads as a linear
//! function of any steering of the [`clients`], for the formulation and the search. A cache that learns takes a point of
//! one of the [`curves`].

pub(crate) mod cases;
mod che;
pub(crate) mod clients;
pub(crate) mod curves;
pub(crate) mod design;
pub(crate) mod ecmp;
pub(crate) mod footprints;
pub(crate) mod simulation;
pub(crate) mod terms;
