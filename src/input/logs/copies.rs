//! Tells a file that holds just what an earlier one does, as `access.log.gz` may beside `access.log`.

use std::cell::Cell;
use std::hash::BuildHasher;
use std::io;
use std::path::{Path, PathBuf};

use icnplan_backends::Interrupt;
use icnplan_icn::RouterId;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::lines::Lines;

/// The files so far, by their routers and a hash of their first blocks.
#[derive(Default)]
pub(super) struct Copies(FxHashMap<(Option<RouterId>, u64), PathBuf>);

impl Copies {
    /// The earlier file that this one is a copy of.
    pub(super) fn original(
        &mut self,
        path: &Path,
        router: Option<RouterId>,
        first_block: &[u8],
        interrupt: &Interrupt,
    ) -> Option<&Path> {
        // A pipe cannot be read again.
        path.is_file().then_some(())?;
        let key = (router, FxBuildHasher.hash_one(first_block));
        let first = self.0.entry(key).or_insert_with(|| path.to_owned());
        (first != path && are_alike([first, path], interrupt).unwrap_or(false)).then_some(first)
    }
}

fn are_alike(paths: [&Path; 2], interrupt: &Interrupt) -> io::Result<bool> {
    let bytes_read = Cell::new(0);
    let [one, other] = paths.map(|path| Lines::open(path, &bytes_read));
    let (Some(mut one), Some(mut other)) = (one?, other?) else { return Ok(false) };
    while !interrupt.is_raised() {
        match (one.next()?, other.next()?) {
            (None, None) => return Ok(true),
            (first, second) if first != second => break,
            _ => {}
        }
    }
    Ok(false)
}
