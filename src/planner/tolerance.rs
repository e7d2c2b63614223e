//! Every tolerance of the planner. All are relative, so that units change no answer.

/// The error that the audit allows. No cost is known more closely where a capacity binds.
pub(crate) const AUDIT: f64 = icnplan_icn::TOLERANCE;

/// Closer than this, two costs differ by little more than their rounding.
pub(crate) const FINEST_GAP: f64 = 1e-9;

/// The share of a gap that a search uses. The rest lets a plan's cost be added up in another order.
pub(crate) const USABLE_GAP: f64 = 0.999;

/// The same for an engine, since clearing its noise out of a plan moves the cost a little.
pub(crate) const ENGINE_GAP: f64 = 0.99;

/// What a bound gives up, as a share of the terms that cancel in it, to cover their rounding.
pub(crate) const CANCELLATION: f64 = 1e-13;

/// The least gain that counts as one, so that a local search cannot cycle on rounding.
pub(crate) const IMPROVEMENT: f64 = 1e-12;

/// A share of a rate, a capacity or a copy that is only rounding error.
pub(crate) const DUST: f64 = 1e-9;

/// How far demand must exceed a cut's capacity to prove that no audited plan gets it across.
pub(crate) const CUT_VIOLATION: f64 = 3.0 * AUDIT;

/// How far a bound may exceed an audited plan's cost before it counts as wrong.
pub(crate) const CONTRADICTION: f64 = 10.0 * AUDIT;
