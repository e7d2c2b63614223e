//! The forms that an option's value can take.

use std::ffi::OsStr;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use super::Field;
use crate::text::{hint, option};

/// What a value is to a language that has types, such as Python.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Whole,
    /// A number, or text that has a unit.
    Amount,
    Seconds,
    Time,
    /// A first year and a last.
    Years,
    Text,
    Choice,
    Router,
    /// A count of routers, perhaps with a list of them.
    Quota,
    /// One share, or two.
    Shares,
    /// Some of a few words.
    Kinds,
    Table,
    /// A file, perhaps after a router.
    Log,
    /// `NAME=VALUE`, several to a value if the option does not repeat.
    Pairs,
}

/// One of the words that an option takes.
pub(crate) struct Choice {
    pub(crate) name: &'static str,
    /// Whether it is another name for an earlier one.
    pub(crate) is_alias: bool,
}

/// A type whose values go by name.
pub(crate) trait Choices: Sized + PartialEq {
    fn named() -> Vec<(&'static str, Self)>;
}

/// How a value of type `V` is written.
pub(crate) struct Form<V> {
    pub(crate) kind: Kind,
    /// What stands for the value in the help.
    pub(crate) placeholder: &'static str,
    pub(crate) choices: fn() -> Vec<Choice>,
    pub(crate) parser: Parser<V>,
    /// Given the option's name, says what is wrong with a value.
    pub(crate) check: fn(&str, &V) -> Option<String>,
}

pub(crate) enum Parser<V> {
    /// The error says what is wrong with the text.
    Text(fn(&str) -> Result<V, String>),
    /// A value whose path starts from a folder, and the files that such a value names.
    Path(fn(&OsStr, &Path) -> V, fn(&V) -> Vec<PathBuf>),
}

impl<V> Form<V> {
    pub(crate) const fn new(kind: Kind, placeholder: &'static str, parser: Parser<V>) -> Self {
        Self { kind, placeholder, choices: Vec::new, parser, check: |_, _| None }
    }

    pub(crate) const fn checked(self, check: fn(&str, &V) -> Option<String>) -> Self {
        Self { check, ..self }
    }

    pub(crate) fn set(
        &self,
        field: &mut impl Field<V>,
        text: &OsStr,
        folder: &Path,
    ) -> Result<(), String> {
        field.take_in(match self.parser {
            Parser::Text(parse) => parse(text.to_str().ok_or("it is not UTF-8")?)?,
            Parser::Path(place, _) => place(text, folder),
        });
        Ok(())
    }

    pub(crate) fn complaint(&self, name: &str, field: &impl Field<V>) -> Option<String> {
        field.values().iter().find_map(|value| (self.check)(name, value))
    }

    pub(crate) fn files(&self, field: &impl Field<V>) -> Vec<PathBuf> {
        match self.parser {
            Parser::Text(_) => Vec::new(),
            Parser::Path(_, files) => field.values().iter().flat_map(files).collect(),
        }
    }
}

impl<V: FromStr<Err: Display>> Form<V> {
    /// As the type parses itself.
    pub(crate) const fn parsed(kind: Kind, placeholder: &'static str) -> Self {
        Self::new(
            kind,
            placeholder,
            Parser::Text(|it| V::from_str(it).map_err(|it| it.to_string())),
        )
    }

    pub(crate) const fn whole() -> Self {
        let parse = |text: &str| {
            text.parse().map_err(|_| "expected a whole number that is not negative".to_owned())
        };
        Self::new(Kind::Whole, "N", Parser::Text(parse))
    }
}

impl Form<usize> {
    pub(crate) const COUNT: Self = Self::whole().checked(|name, &count| {
        (count == 0).then(|| format!("{} must be at least 1", option(name)))
    });
}

impl Form<PathBuf> {
    pub(crate) const TABLE: Self = Self::new(
        Kind::Table,
        "FILE.csv",
        Parser::Path(|text, folder| folder.join(text), |path| vec![path.clone()]),
    );
}

impl<V: Choices> Form<V> {
    pub(crate) const fn one_of(placeholder: &'static str) -> Self {
        Self { choices: choices::<V>, ..Self::new(Kind::Choice, placeholder, Parser::Text(choose)) }
    }
}

fn choices<V: Choices>() -> Vec<Choice> {
    let named = V::named();
    let choice = |(at, (name, value)): (usize, &(&'static str, V))| Choice {
        name,
        is_alias: named[..at].iter().any(|(_, earlier)| earlier == value),
    };
    named.iter().enumerate().map(choice).collect()
}

fn choose<V: Choices>(text: &str) -> Result<V, String> {
    let mut named = V::named();
    match named.iter().position(|(name, _)| name.eq_ignore_ascii_case(text)) {
        Some(at) => Ok(named.swap_remove(at).1),
        None => Err(format!("it is not known{}", hint(text, named.iter().map(|it| it.0)))),
    }
}
