//! Spreads a study's solves over threads, and shows how far it is.

use std::io::{self, Write};
use std::str::FromStr;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use icnplan_backends::Interrupt;
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use rayon::prelude::*;

use super::solve::Solver;
use super::{Journal, Study};
use crate::text::{amount, printable};

const BAR: &str = "{prefix} {wide_bar} {human_pos}/{human_len} solves, {msg}";
/// In a file or a pipe, the pause between lines of progress doubles from the first to the last.
const FIRST_PAUSE: Duration = Duration::from_secs(2);
const LAST_PAUSE: Duration = Duration::from_secs(60);

/// One of several equal parts of a study.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Shard {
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

/// Does the solves of the journal's shard that have no row yet, on the current thread pool.
pub(crate) fn run(
    study: &Study,
    journal: &Journal,
    retry: bool,
    show_progress: bool,
    interrupt: &Interrupt,
) -> anyhow::Result<()> {
    let (rows, runs, shard) = (journal.rows()?, study.sweep.runs, journal.shard);
    // Dealing out each case's runs in turn gives every shard a like share of the slow cases.
    let ours = (shard.index - 1..rows.len()).step_by(shard.count);
    let mut pending: Vec<_> = ours
        .clone()
        .filter(|&at| rows[at].as_ref().is_none_or(|row| retry && row.failed()))
        .collect();
    // Run by run, so that the time left is well judged and a partial study covers every case.
    pending.sort_by_key(|position| position % runs);

    let progress = show_progress.then(|| Progress::new(study, ours.len(), pending.len()));
    let solver = Solver::new(study, interrupt);
    let next = pending.into_iter().take_while(|_| !interrupt.is_raised());
    next.par_bridge().try_for_each(|position| {
        let row = solver.row(position / runs, position % runs + 1);
        // What an interrupt cut short is not a result.
        if !interrupt.is_raised() {
            journal.append(&row)?;
            progress.iter().for_each(Progress::advance);
        }
        Ok(())
    })
}

struct Progress {
    /// Hidden unless standard error is a terminal.
    bar: ProgressBar,
    all: u64,
    pending: u64,
    started: Instant,
    /// When the next line is due, where there is no bar.
    due: Mutex<Duration>,
}

impl Progress {
    fn new(study: &Study, all: usize, pending: usize) -> Self {
        let (all, pending) = (all as u64, pending as u64);
        let bar = ProgressBar::new(all)
            .with_style(ProgressStyle::with_template(BAR).expect("the template is valid"))
            .with_prefix(printable(&study.sweep.name()).into_owned())
            .with_message("starting")
            .with_position(all - pending);
        if pending > 0 && pending < all {
            let done = amount((all - pending) as f64);
            let _ = writeln!(io::stderr(), "{}: resuming, with {done} solves done", bar.prefix());
        }
        bar.tick();
        Self { bar, all, pending, started: Instant::now(), due: Mutex::new(FIRST_PAUSE) }
    }

    fn advance(&self) {
        self.bar.inc(1);
        let Ok(mut due) = self.due.try_lock() else { return };
        let (elapsed, left) = (self.started.elapsed(), self.all - self.bar.position());
        let time_left = HumanDuration(elapsed.mul_f64(left as f64 / (self.pending - left) as f64));
        if !self.bar.is_hidden() {
            self.bar.set_message(format!("{time_left} left"));
        } else if elapsed >= *due {
            *due = elapsed + elapsed.min(LAST_PAUSE);
            let [done, all] = [self.all - left, self.all].map(|count| amount(count as f64));
            // A closed standard error is no reason to stop.
            let name = self.bar.prefix();
            let _ = writeln!(io::stderr(), "{name}: {done}/{all} solves, {time_left} left");
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
