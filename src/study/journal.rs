//! Keeps each finished solve on disk at once, so that a killed study loses nothing.
//!
//! Each shard appends to a file of its own: a line that says which study it is, then a line of JSON
//! per solve. A line that a crash cut short does not parse, so its solve is done again.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use super::solve::Row;
use super::{Shard, Study};
use crate::Error;
use crate::error::refuse;
use crate::files::FileError;
use crate::text::option;

const JOURNALS: &str = "journal";

pub(super) struct Journal<'a> {
    study: &'a Study,
    pub(super) folder: PathBuf,
    pub(super) shard: Shard,
    file: Mutex<File>,
}

#[derive(Serialize, Deserialize)]
struct Heading {
    study: String,
}

impl<'a> Journal<'a> {
    /// Fails if the folder holds another study's results, or this shard is running there already.
    pub(super) fn open(study: &'a Study, folder: &Path, shard: Shard) -> Result<Self, Error> {
        let path = folder.join(JOURNALS).join(format!("{}-of-{}.jsonl", shard.index, shard.count));
        let cannot_write = FileError::of("write", &path);
        fs::create_dir_all(folder.join(JOURNALS)).map_err(cannot_write)?;
        let _turn = take_turn(folder)?;
        read_folder(study, folder)?;
        let mut file = claim(&path)?;
        let written = fs::read(&path).map_err(cannot_write)?;
        let whole = written.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
        file.set_len(whole as u64).map_err(cannot_write)?;
        if whole == 0 {
            let heading = line(&Heading { study: study.fingerprint.clone() })?;
            file.write_all(&heading).and_then(|()| file.sync_data()).map_err(cannot_write)?;
        }
        Ok(Self { study, folder: folder.to_owned(), shard, file: Mutex::new(file) })
    }

    pub(super) fn append(&self, row: &Row) -> Result<(), Error> {
        let line = line(row)?;
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        Ok(file.write_all(&line).map_err(FileError::of("write in", &self.folder))?)
    }

    /// The rows of all shards in the folder, by case and then run.
    pub(super) fn rows(&self) -> Result<Vec<Option<Row>>, Error> {
        read_folder(self.study, &self.folder)
    }

    /// Takes in the rows of another folder that this one lacks.
    pub(super) fn merge(&self, other: &Path) -> Result<(), Error> {
        if !other.join(JOURNALS).is_dir() {
            refuse!("{} holds no study's results", other.display());
        }
        for (theirs, ours) in read_folder(self.study, other)?.iter().zip(self.rows()?) {
            if let Some(row) = theirs.as_ref().filter(|row| improves(row, ours.as_ref())) {
                self.append(row)?;
            }
        }
        Ok(())
    }
}

/// Waits until no other process reads or writes the folder as a whole, and holds them off until
/// the result is dropped.
pub(super) fn take_turn(folder: &Path) -> Result<File, Error> {
    let path = folder.join(JOURNALS).join("lock");
    let lock = File::create(&path).map_err(FileError::of("write", &path))?;
    // Some cluster file systems have no locks. Every file is still replaced whole there.
    let _ = lock.lock();
    Ok(lock)
}

/// Deletes a folder's journals, unless a study is running there. Says whether there were any.
pub(super) fn discard(folder: &Path) -> Result<bool, Error> {
    let paths = journals(folder)?;
    for path in &paths {
        claim(path)?;
    }
    for path in &paths {
        fs::remove_file(path).map_err(FileError::of("delete", path))?;
    }
    Ok(!paths.is_empty())
}

/// Opens a journal to append to, which no other process then can.
fn claim(path: &Path) -> Result<File, Error> {
    let file = File::options().create(true).append(true).open(path);
    let file = file.map_err(FileError::of("write", path))?;
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        refuse!("another icnplan is writing {}", path.display());
    }
    Ok(file)
}

fn read_folder(study: &Study, folder: &Path) -> Result<Vec<Option<Row>>, Error> {
    let mut rows = vec![None; study.solves()];
    for path in journals(folder)? {
        let bytes = fs::read(&path).map_err(FileError::of("read", &path))?;
        let mut lines =
            bytes.split_inclusive(|&byte| byte == b'\n').filter(|it| it.ends_with(b"\n"));
        let Some(heading) = lines.next() else { continue };
        let heading = serde_json::from_slice::<Heading>(heading);
        if !heading.is_ok_and(|heading| heading.study == study.fingerprint) {
            refuse!(
                "{} holds results of a different study: {}, or a file that it reads, has changed. \
             Choose another folder, or pass {} to discard the old results",
                folder.display(),
                study.sweep.path.display(),
                option("restart"),
            );
        }
        for row in lines.filter_map(|line| serde_json::from_slice::<Row>(line).ok()) {
            let position = study.position(row.case, row.run);
            if let Some(position) = position.filter(|&at| improves(&row, rows[at].as_ref())) {
                rows[position] = Some(row);
            }
        }
    }
    Ok(rows)
}

/// The first row of a solve stands, unless it is an error that a retry has cured.
fn improves(row: &Row, known: Option<&Row>) -> bool {
    known.is_none_or(|known| known.failed() && !row.failed())
}

fn journals(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let entries = match fs::read_dir(folder.join(JOURNALS)) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries.and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect()),
    };
    let mut paths: Vec<_> = entries.map_err(FileError::of("read", folder))?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "jsonl"));
    paths.sort();
    Ok(paths)
}

fn line(record: &impl Serialize) -> Result<Vec<u8>, Error> {
    let mut line = serde_json::to_vec(record).map_err(Error::refused)?;
    line.push(b'\n');
    Ok(line)
}
