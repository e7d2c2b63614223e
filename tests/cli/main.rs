//! The real program, run in a scratch folder as users run it.

mod cases;
mod engines;
mod exchange;
mod inputs;
mod plan;
mod report;
mod study;
mod support;
