//! Spreads studies' solves over threads and processes.

use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use icnplan_backends::Monitor;
use rayon::prelude::*;

use super::solve::Solver;
use super::{Journal, Study, Tally, index};
use crate::Error;
use crate::error::refuse;

/// How to run studies. Start from [`Options::default`] and set fields.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// How many solves run at a time. `None` means one for each core.
    pub threads: Option<NonZeroUsize>,
    /// The part to run.
    pub shard: Shard,
    /// Folders whose results are taken in first.
    pub merge: Vec<PathBuf>,
    /// Whether to solve again the rows that ended in an error.
    pub retry: bool,
    /// Whether to discard the results that the folder holds.
    pub restart: bool,
}

/// One of several equal parts of a study. It parses from `2/8`, and the default is the whole.
#[derive(Debug, Clone, Copy)]
pub struct Shard {
    /// From 1 to `count`.
    pub(super) index: usize,
    pub(super) count: usize,
}

impl Default for Shard {
    fn default() -> Self {
        Self { index: 1, count: 1 }
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parts = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
        let parts = parts.filter(|&(index, count)| (1..=count).contains(&index));
        let (index, count) = parts.ok_or("expected I/N with I from 1 to N, such as 2/8")?;
        Ok(Self { index, count })
    }
}

/// Does the solves that `folder` lacks, and writes the tables, plots and `index.html` there. Several
/// studies get a folder each inside it. After an interrupt, the same call carries on.
pub fn run(
    studies: &[Study],
    folder: impl AsRef<Path>,
    options: &Options,
    monitor: &Monitor,
) -> Result<Vec<Tally>, Error> {
    let mut names = HashSet::new();
    if let Some(twin) = studies.iter().find(|study| !names.insert(study.sweep.name())) {
        refuse!("two studies are named as {}", twin.sweep.path.display());
    }
    let open = |study| open(study, folder.as_ref(), studies.len() > 1, options);
    let journals = studies.iter().map(open).collect::<Result<Vec<_>, _>>()?;

    let threads = options.threads.or_else(|| thread::available_parallelism().ok());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(1, usize::from));
    let pool = pool.build().map_err(Error::refused)?;
    let mut tallies = Vec::new();
    for (study, journal) in studies.iter().zip(journals) {
        tallies.push(pool.install(|| {
            solve_pending(study, &journal, options.retry, monitor)?;
            index::publish(study, &journal)
        })?);
    }
    if studies.len() > 1 {
        index::publish_contents(studies, &tallies, folder.as_ref())?;
    }
    Ok(tallies)
}

fn open<'a>(
    study: &'a Study,
    root: &Path,
    is_one_of_many: bool,
    options: &Options,
) -> Result<Journal<'a>, Error> {
    let folder =
        |root: &Path| if is_one_of_many { root.join(study.sweep.name()) } else { root.to_owned() };
    index::check_folder(study, &folder(root))?;
    if options.restart {
        index::discard(&folder(root))?;
    }
    let journal = Journal::open(study, &folder(root), options.shard)?;
    options.merge.iter().try_for_each(|other| journal.merge(&folder(other)))?;
    Ok(journal)
}

/// Does the solves of the journal's shard that have no row yet, on the current thread pool.
fn solve_pending(
    study: &Study,
    journal: &Journal,
    retry: bool,
    monitor: &Monitor,
) -> Result<(), Error> {
    let (rows, runs, shard) = (journal.rows()?, study.sweep.runs, journal.shard);
    // Dealing out each case's runs in turn gives every shard a like share of the slow cases.
    let ours = (shard.index - 1..rows.len()).step_by(shard.count);
    let mut pending: Vec<_> = ours
        .clone()
        .filter(|&at| rows[at].as_ref().is_none_or(|row| retry && row.failed()))
        .collect();
    // Run by run, so that the time left is well judged and a partial study covers every case.
    pending.sort_by_key(|position| position % runs);

    let (name, interrupt) = (study.sweep.name(), monitor.interrupt());
    let step = |done: usize| monitor.report_step(&name, "solves", done as u64, ours.len() as u64);
    let done = AtomicUsize::new(ours.len() - pending.len());
    step(ours.len() - pending.len());
    let solver = Solver::new(study, interrupt);
    let next = pending.into_iter().take_while(|_| !interrupt.is_raised());
    next.par_bridge().try_for_each(|position| {
        let row = solver.row(position / runs, position % runs + 1);
        // What an interrupt cut short is not a result.
        if !interrupt.is_raised() {
            journal.append(&row)?;
            step(1 + done.fetch_add(1, Ordering::Relaxed));
        }
        Ok(())
    })
}
