//! A solver's own options: how they are refused, and which would undo a guard.

use std::fmt::Display;
use std::str::FromStr;

use icnplan_milp::Model;

use crate::{Claim, Error, Limit, Verdict};

/// Names that are refused, with the reason. A `*` at either end of a name stands for any text.
pub(crate) type Guards = &'static [(&'static [&'static str], &'static str)];

/// Values that are refused when all of them are set, with the reason.
pub(crate) type ValueGuards = &'static [(&'static [(&'static str, i64)], &'static str)];

pub(crate) const TOLERANCE: &str = "its bounds are true only at the tolerances that icnplan sets";
pub(crate) const OBJECTIVE: &str =
    "it sees a rescaled objective, in which that value would mean something else";
pub(crate) const PROOF: &str = "that could make its bounds and proofs false";
pub(crate) const PROCESS: &str = "icnplan needs that as it is to run the solver";

/// One option, on its way to a solver.
#[derive(Clone, Copy)]
pub(crate) struct Given<'a> {
    solver: &'a str,
    pub(crate) name: &'a str,
    pub(crate) value: &'a str,
}

pub(crate) fn given<'a>(
    solver: &'a str,
    options: &'a [(String, String)],
) -> impl DoubleEndedIterator<Item = Given<'a>> + Clone {
    options.iter().map(move |(name, value)| Given { solver, name, value })
}

impl Given<'_> {
    pub(crate) fn unknown(self) -> Error {
        Error::Request(format!("{} has no option {:?}", self.solver, self.name))
    }

    pub(crate) fn bad_value(self, expected: impl Display) -> Error {
        let Self { solver, name, value } = self;
        Error::Request(format!("{solver}'s option {name:?} cannot be {value:?}: {expected}"))
    }

    pub(crate) fn guarded(self, reason: &str) -> Error {
        let Self { solver, name, value } = self;
        Error::Request(format!("{solver}'s option {name:?} may not be set to {value:?}: {reason}"))
    }

    /// Refuses a guarded option. `canonical` is its name as the guards spell it.
    pub(crate) fn pass(self, guards: Guards, canonical: &str) -> Result<(), Error> {
        let guard = guards.iter().find(|(patterns, _)| is_among(patterns, canonical));
        guard.map_or(Ok(()), |(_, reason)| Err(self.guarded(reason)))
    }

    pub(crate) fn flag(self) -> Result<bool, Error> {
        match self.value.to_ascii_lowercase().as_str() {
            "true" | "on" | "yes" | "1" => Ok(true),
            "false" | "off" | "no" | "0" => Ok(false),
            _ => Err(self.bad_value("expected true or false")),
        }
    }

    pub(crate) fn whole<T: FromStr>(self) -> Result<T, Error> {
        self.value.parse().map_err(|_| self.bad_value("expected a whole number in its range"))
    }

    pub(crate) fn number(self) -> Result<f64, Error> {
        let number = self.value.parse().ok().filter(|number: &f64| !number.is_nan());
        number.ok_or_else(|| self.bad_value("expected a number"))
    }
}

/// Refuses guarded values. Of an option that is given twice, the last counts.
pub(crate) fn pass_values<'a>(
    options: impl DoubleEndedIterator<Item = Given<'a>> + Clone,
    guards: ValueGuards,
    canonical: fn(&str) -> String,
) -> Result<(), Error> {
    let set_to = |&(name, value): &(&str, i64)| {
        let last = options.clone().rfind(|option| canonical(option.name) == name)?;
        (last.value.trim().parse() == Ok(value)).then_some(last)
    };
    for (values, reason) in guards {
        let set: Option<Vec<_>> = values.iter().map(set_to).collect();
        if let Some([first, others @ ..]) = set.as_deref() {
            let with = others.iter().map(|it| format!("with {}={}, ", it.name, it.value));
            return Err(first.guarded(&(with.collect::<String>() + reason)));
        }
    }
    Ok(())
}

pub(crate) fn is_among(patterns: &[&str], name: &str) -> bool {
    patterns.iter().any(|pattern| match (pattern.strip_prefix('*'), pattern.strip_suffix('*')) {
        (Some(end), _) => name.ends_with(end),
        (_, Some(start)) => name.starts_with(start),
        _ => name == *pattern,
    })
}

impl Claim {
    /// Where an option has replaced the gap, the solver's "optimal" says only that it met that one.
    pub(crate) fn at_its_own_gap(mut self, is_replaced: bool, model: &Model) -> Self {
        let has_bound = self.bound.is_some() && model.integer_count() > 0;
        if is_replaced && has_bound && self.verdict == Verdict::Optimal {
            self.verdict = Verdict::Stopped(Limit::Gap);
        }
        self
    }
}
