//! The files that a scenario's logs are read from.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::{fs, io};

use icnplan_icn::RouterId;

use super::Log;
use crate::input::Frame;
use crate::input::error::{Error, Findings};
use crate::input::names::{Names, Respellings, tidied};

/// One of the logs that a scenario names.
pub(super) struct Listed<'a> {
    pub(super) router: Option<RouterId>,
    pub(super) path: &'a Path,
    pub(super) content: Content<'a>,
}

pub(super) enum Content<'a> {
    File,
    Folder(Vec<PathBuf>),
    Frame(&'a Frame),
}

impl Log {
    /// Every file that it is read from: itself, or all within the folder and its folders.
    pub(crate) fn files(&self) -> Result<Vec<PathBuf>, Error> {
        if !self.path.is_dir() {
            return Ok(vec![self.path.clone()]);
        }
        let mut walk = Walk::default();
        walk.enter(&self.path)?;
        Ok(walk.files)
    }
}

impl Listed<'_> {
    pub(super) fn files(&self) -> Vec<&Path> {
        match &self.content {
            Content::File => vec![self.path],
            Content::Folder(files) => files.iter().map(PathBuf::as_path).collect(),
            Content::Frame(_) => Vec::new(),
        }
    }
}

pub(super) fn list<'a>(
    logs: &'a [Log],
    routers: &Names<RouterId>,
    frames: &'a HashMap<PathBuf, Frame>,
) -> Result<Vec<Listed<'a>>, Error> {
    let (mut all, mut earlier) = (Vec::new(), HashSet::new());
    for log @ Log { router, path } in logs {
        let stop = |message: String| Findings::new(path).stop(None, message);
        let find = |name: &str| {
            let found = Respellings::default().find(routers, &tidied(name));
            found.ok_or_else(|| stop(routers.unknown("router", name).to_string()))
        };
        let router = router.as_deref().map(find).transpose()?;
        let content = match frames.get(path) {
            Some(frame) => Content::Frame(frame),
            None if path.is_dir() => match log.files()? {
                files if files.is_empty() => return Err(stop("the folder has no files".into())),
                files => Content::Folder(files),
            },
            None => Content::File,
        };
        let log = Listed { router, path, content };
        let key = |file: &Path| (router, file.canonicalize().unwrap_or(file.to_owned()));
        let files: HashMap<_, _> = log.files().into_iter().map(|file| (key(file), file)).collect();
        let again = files.iter().filter(|(key, _)| earlier.contains(*key)).map(|(_, file)| file);
        if let Some(file) = again.min() {
            return Err(Findings::new(file).stop(None, "it is named twice, and would count twice"));
        }
        earlier.extend(files.into_keys());
        all.push(log);
    }
    Ok(all)
}

/// Goes through a folder and those within it, by name and past what is hidden.
#[derive(Default)]
struct Walk {
    files: Vec<PathBuf>,
    /// Links may lead to a folder twice, or in a circle.
    entered: HashSet<PathBuf>,
}

impl Walk {
    fn enter(&mut self, folder: &Path) -> Result<(), Error> {
        let unreadable = |cause: io::Error| {
            Findings::new(folder).stop(None, format_args!("cannot be read: {cause}"))
        };
        if !self.entered.insert(folder.canonicalize().map_err(unreadable)?) {
            return Ok(());
        }
        let mut entries: Vec<_> =
            fs::read_dir(folder).and_then(Iterator::collect).map_err(unreadable)?;
        entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
        entries.sort_by_key(fs::DirEntry::file_name);
        for path in entries.iter().map(fs::DirEntry::path) {
            if path.is_dir() {
                self.enter(&path)?;
            } else if path.is_file() {
                self.files.push(path);
            }
        }
        Ok(())
    }
}
