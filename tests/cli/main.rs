//! The real program, run in a scratch folder as users run it.

mod cases;
mod docs;
mod engines;
mod evaluate;
mod exchange;
mod help;
mod igp;
mod inputs;
mod logs;
mod outputs;
mod plan;
mod releases;
mod report;
mod study;
mod support;
