//! The paper's two heuristics, as published but for the repairs that `docs/method.md` lists.

pub(crate) mod greedy;
pub(crate) mod rounding;
mod savings;
