//! The logs that a scenario names, and how their objects are named.

use std::convert::Infallible;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::keys::Choices;

/// An access log, or a folder of them. It parses from `FILE` or `ROUTER=FILE`.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Log {
    /// Where all its requests arrive. With none, the log has a column for the site.
    pub router: Option<String>,
    /// The file or the folder.
    pub path: PathBuf,
}

impl Log {
    /// A log that has a column for the site.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { router: None, path: path.into() }
    }

    /// Reads `[ROUTER=]FILE`, where a relative path starts from a folder. A path may hold `=` too,
    /// so one that exists as written is taken whole.
    pub(crate) fn within(folder: &Path, text: &str) -> Self {
        match text.split_once('=').filter(|_| !folder.join(text).exists()) {
            Some((router, path)) => {
                Self { router: Some(router.to_owned()), path: folder.join(path) }
            }
            None => Self::new(folder.join(text)),
        }
    }
}

impl FromStr for Log {
    type Err = Infallible;

    fn from_str(text: &str) -> Result<Self, Infallible> {
        Ok(Self::within(Path::new(""), text))
    }
}

/// Whether a URL's query string is part of its object's name.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LogQuery {
    /// Each query makes another object.
    Keep,
    /// Queries are ignored, as where they hold a token for each client.
    Drop,
}

/// Whether a URL's host is part of its object's name.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LogHosts {
    /// One path is one object on all hosts.
    Merge,
    /// Each host has objects of its own.
    Apart,
}

impl Choices for LogQuery {
    fn named() -> Vec<(&'static str, Self)> {
        vec![("keep", Self::Keep), ("drop", Self::Drop)]
    }
}

impl Choices for LogHosts {
    fn named() -> Vec<(&'static str, Self)> {
        vec![("merge", Self::Merge), ("apart", Self::Apart)]
    }
}
