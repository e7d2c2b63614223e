//! Why a line cannot be read, and what too many such lines say of a file.

use std::fmt;
use std::sync::Arc;

use super::address::shown;
use super::time;
use crate::input::error::{Error, Findings};
use crate::text::{amount, counted};

/// The bad lines of a file that are shown.
const SHOWN: usize = 3;
/// A file is refused if most of its lines are bad, or over this share of them and at least this
/// many.
const BAD_SHARE: f64 = 0.1;
const BAD_LINES: usize = 10;

/// It is put into words only if it will be shown.
pub(super) enum Flaw {
    /// What the line should have looked like.
    Shape(&'static str),
    Cells {
        found: usize,
        expected: usize,
    },
    /// A quoted cell goes on beyond the line.
    OpenQuote,
    Time(Vec<u8>),
    /// A field's name, its text, and what is wrong with that.
    Field(&'static str, Vec<u8>, &'static str),
    /// What the names of the fields lack.
    Names(Arc<str>),
}

impl Flaw {
    /// Whether the line has the format's shape, and something in it is at fault.
    pub(super) fn is_in_fields(&self) -> bool {
        matches!(self, Self::Time(_) | Self::Field(..) | Self::Names(_))
    }

    pub(super) fn describe(&self, line: &[u8]) -> String {
        if self.is_in_fields() { self.to_string() } else { format!("{self}, in {}", shown(line)) }
    }
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Shape(expected) => write!(f, "expected {expected}"),
            Self::Cells { found, expected } => {
                write!(f, "expected {expected} fields, and found {found}")
            }
            Self::OpenQuote => f.write_str("a quote opens and is never closed"),
            Self::Time(text) => {
                write!(f, "the time {} is not understood; {}", shown(text), time::SPELLINGS)
            }
            Self::Field(name, text, fault) => write!(f, "the {name} {} {fault}", shown(text)),
            Self::Names(message) => f.write_str(message),
        }
    }
}

/// A file's bad lines.
#[derive(Default)]
pub(super) struct Flaws {
    pub(super) count: usize,
    first: Vec<(usize, String)>,
}

impl Flaws {
    pub(super) fn add(&mut self, line: usize, describe: impl FnOnce() -> String) {
        self.count += 1;
        self.first.extend((self.count <= SHOWN).then(|| (line, describe())));
    }

    /// Adds those of some later lines, which were numbered from after this one.
    pub(super) fn append(&mut self, later: Self, last_line: usize) {
        self.count += later.count;
        self.first.extend(later.first.into_iter().map(|(line, why)| (last_line + line, why)));
        self.first.truncate(SHOWN);
    }

    /// Notes on a few, and an error for many.
    pub(super) fn judge(self, good: usize, found: &mut Findings) -> Result<(), Error> {
        let bad = self.count;
        if bad > good || bad >= BAD_LINES && bad as f64 > BAD_SHARE * (good + bad) as f64 {
            self.first.into_iter().for_each(|(line, message)| found.add(line, message));
            let (bad, all) = (amount(bad as f64), counted(good + bad, "line"));
            return Err(found.stop(None, format_args!("{bad} of {all} cannot be read")));
        }
        for (line, message) in &self.first {
            found.note(format_args!("skipped line {line}: {message}"));
        }
        if bad > SHOWN {
            found.note(format_args!("skipped {} in all", counted(bad, "unreadable line")));
        }
        Ok(())
    }
}
