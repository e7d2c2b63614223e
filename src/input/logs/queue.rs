//! Carries blocks, in order, from the thread that scans the files to the one that tallies.
//!
//! With few objects the tally has little to do. So whenever it is about to wait, it gets a block that
//! is still to be read.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, SyncSender};

use icnplan_icn::RouterId;

use super::blocks::Totals;
use super::reader::Reader;
use super::sieve::{Batch, Sieve};

/// The most blocks that may wait, and the fewest that keep the tally busy.
const MOST_WAITING: usize = 8;
const FEWEST_WAITING: usize = 3;

pub(super) enum Work<'a> {
    Sifted(Batch, Totals),
    Unread {
        text: Vec<u8>,
        reader: Box<Reader<'a>>,
        router: Option<RouterId>,
        file: usize,
    },
    /// Asks for the totals since it was last asked.
    Totals(SyncSender<Totals>),
}

pub(super) struct Inlet<'a>(SyncSender<Work<'a>>, Arc<AtomicUsize>);
pub(super) struct Outlet<'a>(Receiver<Work<'a>>, Arc<AtomicUsize>);

pub(super) fn queue<'a>() -> (Inlet<'a>, Outlet<'a>) {
    let ((sender, receiver), waiting) = (mpsc::sync_channel(MOST_WAITING), Arc::default());
    (Inlet(sender, Arc::clone(&waiting)), Outlet(receiver, waiting))
}

impl<'a> Inlet<'a> {
    pub(super) fn is_running_dry(&self) -> bool {
        self.1.load(Ordering::Relaxed) < FEWEST_WAITING
    }

    /// `None` once the tally has given up.
    pub(super) fn send(&self, work: Work<'a>) -> Option<()> {
        self.1.fetch_add(1, Ordering::Relaxed);
        self.0.send(work).ok()
    }

    /// Waits for those of all that was sent since the last call.
    pub(super) fn totals(&self) -> Option<Totals> {
        let (reply, answer) = mpsc::sync_channel(1);
        self.send(Work::Totals(reply))?;
        answer.recv().ok()
    }
}

impl Outlet<'_> {
    /// Gives each block's requests to `tally`, until that fails or the inlet is dropped.
    pub(super) fn drain<E>(
        self,
        sieve: &mut Sieve<'_>,
        mut tally: impl FnMut(&Batch) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut totals = Totals::default();
        for work in self.0 {
            self.1.fetch_sub(1, Ordering::Relaxed);
            match work {
                Work::Sifted(batch, more) => {
                    totals.append(more);
                    tally(&batch)?;
                }
                Work::Unread { text, mut reader, router, file } => {
                    sieve.repeats.file = file;
                    totals.append(Totals::of_block(&text, &mut reader, sieve, router));
                    tally(&sieve.take_batch())?;
                }
                Work::Totals(reply) => _ = reply.send(std::mem::take(&mut totals)),
            }
        }
        Ok(())
    }
}
