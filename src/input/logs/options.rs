//! The logs that a scenario names.

use std::convert::Infallible;
use std::fs;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use icnplan_icn::RouterId;

use crate::input::error::{Error, Findings};
use crate::input::names::{Names, Respellings, tidied};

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

/// Every file, with its router if it has one.
pub(super) fn files(
    logs: &[Log],
    routers: &Names<RouterId>,
) -> Result<Vec<(Option<RouterId>, PathBuf)>, Error> {
    let (mut files, mut seen) = (Vec::new(), std::collections::HashSet::new());
    for Log { router, path } in logs {
        let stop = |message: String| Findings::new(path).stop(None, message);
        let find = |name: &str| {
            let found = Respellings::default().find(routers, &tidied(name));
            found.ok_or_else(|| stop(routers.unknown("router", name).to_string()))
        };
        let router = router.as_deref().map(find).transpose()?;
        let mut paths = vec![path.clone()];
        if path.is_dir() {
            let listed =
                fs::read_dir(path).and_then(|entries| entries.map(|it| Ok(it?.path())).collect());
            paths = listed.map_err(|error| stop(format!("cannot be read: {error}")))?;
            paths.retain(|it| {
                it.is_file()
                    && !it.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
            });
            paths.sort();
        }
        if paths.is_empty() {
            return Err(stop("the folder has no files".into()));
        }
        for path in paths {
            if !seen.insert((router, path.canonicalize().unwrap_or(path.clone()))) {
                return Err(
                    Findings::new(&path).stop(None, "it is named twice, and would count twice")
                );
            }
            files.push((router, path));
        }
    }
    Ok(files)
}
