//! Each option's name, and how its value is read from text.

use std::str::FromStr;
use std::time::Duration;

use icnplan_backends::solver_names;
use icnplan_icn::{Caching, Formulation, NetworkModel, Routing};

use super::Request;
use crate::input::{self, LinkData, LinkRows, Measure, hint, quoted};
use crate::planner::Method;

/// Whether a value names a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Value {
    Plain,
    File,
    /// A file, perhaps after a router.
    Log,
}

/// The error says what is wrong with the text.
type Setter = fn(&mut Request, &str) -> Result<(), String>;

/// Lists options that set a field to what a function makes of the text.
macro_rules! keys {
    ($($name:literal $value:ident: $($field:ident).+ = $parse:expr;)*) => {
        &[$(($name, Value::$value, |request, text| {
            ($parse)(text).map(|value| request.$($field).+.take_in(value))
        })),*]
    };
}

pub(crate) const KEYS: &[(&str, Value, Setter)] = keys! {
    "budget" Plain: scenario.budget = parsed::<input::Budget>;
    "migration_cost" Plain: scenario.migration_cost = measured(Measure::Money);
    "storage_cost" Plain: scenario.storage_cost = measured(Measure::Money);
    "upgrade_price" Plain: scenario.upgrade_price = parsed::<input::UpgradePrice>;
    "growth" Plain: scenario.growth = measured(Measure::Plain);
    "seed" Plain: scenario.seed = whole::<u64>;
    "consumers" Plain: scenario.consumers = whole::<usize>;
    "producers" Plain: scenario.producers = whole::<usize>;
    "objects" Plain: scenario.objects = whole::<usize>;
    "alpha" Plain: scenario.alpha = measured(Measure::Plain);
    "capacity" Plain: scenario.capacity = measured(Measure::Capacity);
    "access_capacity" Plain: scenario.access_capacity = measured(Measure::Capacity);
    "link_data" Plain: scenario.link_data = one_of(LinkData::NAMES.iter().copied());
    "link_rows" Plain: scenario.link_rows = one_of(LinkRows::NAMES.iter().copied());
    "demand" File: scenario.demand = parsed::<std::path::PathBuf>;
    "catalog" File: scenario.catalog = parsed::<std::path::PathBuf>;
    "routers" File: scenario.routers = parsed::<std::path::PathBuf>;
    "log" Log: scenario.logs = parsed::<input::Log>;
    "log_columns" Plain: scenario.log_columns = parsed::<input::LogColumns>;
    "sites" File: scenario.sites = parsed::<std::path::PathBuf>;
    "origin" Plain: scenario.origin = parsed::<String>;
    "log_from" Plain: scenario.log_from = parsed::<input::LogTime>;
    "log_to" Plain: scenario.log_to = parsed::<input::LogTime>;
    "model" Plain: variant.model = named(NetworkModel::ALL, NetworkModel::name);
    "routing" Plain: variant.routing = named(Routing::ALL, Routing::name);
    "caching" Plain: variant.caching = named(Caching::ALL, Caching::name);
    "formulation" Plain: formulation = named(Formulation::ALL, Formulation::name);
    "method" Plain: method = named(Method::ALL, Method::name);
    "solver" Plain: solver = one_of(solver_names().map(|name| (name, name.to_owned())));
    "solver_option" Plain: solver_options = solver_option;
    "gap" Plain: gap = gap;
    "time_limit" Plain: time_limit = seconds;
    "threads" Plain: threads = threads;
};

impl Request {
    /// Sets an option by its name in a study file, to a value as a flag would take it. An option
    /// that may be repeated, such as `solver_option`, gains the value.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), input::Error> {
        let set = match KEYS.iter().find(|(name, ..)| *name == key) {
            Some((_, _, set)) => set(self, value)
                .map_err(|fault| format!("`{key}` cannot be {}: {fault}", quoted(value))),
            None => {
                let known = KEYS.iter().map(|&(name, ..)| name);
                Err(format!("unknown option {}{}", quoted(key), hint(key, known)))
            }
        };
        set.map_err(|message| input::Error::in_options([message]))
    }
}

/// A field of a request.
trait Field<T> {
    fn take_in(&mut self, value: T);
}

impl<T> Field<T> for T {
    fn take_in(&mut self, value: T) {
        *self = value;
    }
}

impl<T> Field<T> for Option<T> {
    fn take_in(&mut self, value: T) {
        *self = Some(value);
    }
}

impl<T> Field<T> for Vec<T> {
    fn take_in(&mut self, value: T) {
        self.push(value);
    }
}

pub(crate) fn gap(text: &str) -> Result<f64, String> {
    let gap = match text.strip_suffix('%') {
        Some(percent) => percent.parse().map(|percent: f64| percent / 100.0),
        None => text.parse(),
    };
    let gap = gap.ok().filter(|gap| (0.0..=1.0).contains(gap));
    Ok(gap.ok_or("expected a fraction from 0 to 1, such as 0.01, or a percentage, such as 1%")?)
}

pub(crate) fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    Ok(seconds.ok_or("expected a number of seconds, such as 60 or 0.5")?)
}

pub(crate) fn threads(text: &str) -> Result<usize, String> {
    let threads = text.parse().ok().filter(|&threads| threads > 0);
    Ok(threads.ok_or("expected a whole number from 1 up")?)
}

pub(crate) fn solver_option(text: &str) -> Result<(String, String), String> {
    let parts = text.split_once('=').map(|(name, value)| (name.trim(), value.trim()));
    let (name, value) = parts
        .filter(|(name, _)| !name.is_empty())
        .ok_or("expected NAME=VALUE, such as mip_heuristic_effort=0.2")?;
    Ok((name.to_owned(), value.to_owned()))
}

fn parsed<T: FromStr<Err: ToString>>(text: &str) -> Result<T, String> {
    text.parse().map_err(|error: T::Err| error.to_string())
}

fn whole<T: FromStr>(text: &str) -> Result<T, String> {
    text.parse().map_err(|_| "expected a whole number that is not negative".to_owned())
}

fn measured(measure: Measure) -> impl Fn(&str) -> Result<f64, String> {
    move |text| measure.parse(text).map_err(|fault| format!("it {fault}"))
}

fn named<T: Copy>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl Fn(&str) -> Result<T, String> {
    one_of(all.iter().map(move |&choice| (name(choice), choice)))
}

fn one_of<T>(
    choices: impl Iterator<Item = (&'static str, T)> + Clone,
) -> impl Fn(&str) -> Result<T, String> {
    move |text| {
        let chosen = choices.clone().find(|(name, _)| name.eq_ignore_ascii_case(text));
        let names = choices.clone().map(|(name, _)| name);
        chosen.map(|(_, it)| it).ok_or_else(|| format!("it is not known{}", hint(text, names)))
    }
}
