//! The formulations and the planning methods, compared with each other on random instances.

mod audit;
mod backbone;
#[cfg(feature = "highs")]
mod baseline;
mod brute_force;
#[cfg(feature = "highs")]
mod diagnosis;
#[cfg(feature = "highs")]
mod evaluation;
mod failures;
#[cfg(feature = "highs")]
mod formulations;
mod heuristics;
mod igp;
mod limits;
mod magnitudes;
#[cfg(feature = "highs")]
mod own_rows;
mod random;
mod rules;
mod search;
mod snapshots;
mod support;
#[cfg(feature = "highs")]
mod units;
#[cfg(feature = "highs")]
mod upgrades;
