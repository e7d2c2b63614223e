//! How the values of a request's own options are written.

use std::time::Duration;

use icnplan_backends::solver_names;
use icnplan_icn::{Caching, Contents, Formulation, NetworkModel, Routing, Survive};

use crate::keys::{Choice, Choices, Form, Kind, Parser};
use crate::planner::Method;
use crate::text::{hint, quoted};

pub(super) const GAP: Form<f64> = Form::new(Kind::Amount, "FRACTION", Parser::Text(gap));
pub(super) const SECONDS: Form<Duration> =
    Form::new(Kind::Seconds, "SECONDS", Parser::Text(seconds));
pub(super) const THREADS: Form<usize> = Form::new(Kind::Whole, "N", Parser::Text(threads));
pub(super) const SOLVER_OPTION: Form<(String, String)> =
    Form::new(Kind::Pairs, "NAME=VALUE", Parser::Text(solver_option));
pub(super) const SOLVER: Form<String> = Form {
    choices: || solver_names().map(|name| Choice { name, is_alias: false }).collect(),
    ..Form::new(Kind::Choice, "NAME", Parser::Text(solver))
};

pub(super) const ROUTER: Form<String> = Form::parsed(Kind::Router, "ROUTER");
pub(super) const SURVIVE: Form<Survive> =
    Form::new(Kind::Kinds, "KINDS", Parser::Text(kinds_of_failure));

macro_rules! choices_by_name {
    ($values:ident of $($type:ty),*) => {$(
        impl Choices for $type {
            fn named() -> Vec<(&'static str, Self)> {
                Self::$values.iter().map(|&choice| (choice.name(), choice)).collect()
            }
        }
    )*};
}

choices_by_name!(NAMED of NetworkModel, Routing, Caching, Contents, Formulation);
choices_by_name!(ALL of Method);

/// A list such as `links,caches`, or `none`.
pub(crate) fn kinds_of_failure(text: &str) -> Result<Survive, String> {
    let names = text.split(',').map(str::trim).filter(|_| !text.eq_ignore_ascii_case("none"));
    let unknown = |kind| {
        format!(
            "unknown kind of failure {}{}",
            quoted(kind),
            hint(kind, Survive::KINDS.into_iter())
        )
    };
    Survive::of(names).map_err(unknown)
}

fn gap(text: &str) -> Result<f64, String> {
    let gap = match text.strip_suffix('%') {
        Some(percent) => percent.parse().map(|percent: f64| percent / 100.0),
        None => text.parse(),
    };
    let gap = gap.ok().filter(|gap| (0.0..=1.0).contains(gap));
    Ok(gap.ok_or("expected a fraction from 0 to 1, such as 0.01, or a percentage, such as 1%")?)
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    Ok(seconds.ok_or("expected a number of seconds, such as 60 or 0.5")?)
}

fn threads(text: &str) -> Result<usize, String> {
    let threads = text.parse().ok().filter(|&threads| threads > 0);
    Ok(threads.ok_or("expected a whole number from 1 up")?)
}

fn solver(text: &str) -> Result<String, String> {
    let name = solver_names().find(|name| name.eq_ignore_ascii_case(text));
    name.map(str::to_owned).ok_or_else(|| format!("it is not known{}", hint(text, solver_names())))
}

fn solver_option(text: &str) -> Result<(String, String), String> {
    let parts = text.split_once('=').map(|(name, value)| (name.trim(), value.trim()));
    let (name, value) = parts
        .filter(|(name, _)| !name.is_empty())
        .ok_or("expected NAME=VALUE, such as mip_heuristic_effort=0.2")?;
    Ok((name.to_owned(), value.to_owned()))
}
