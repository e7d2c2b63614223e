//! Access logs, streamed into demand.
//!
//! One thread unpacks a file into [`lines`], reads each by its [`format`], and keeps the requests
//! that count. The caller's thread adds them to a [`tally`]. No client address gets past the first.

mod columns;
mod common;
mod delimited;
mod entry;
mod format;
mod json_lines;
mod lines;
mod numbering;
mod options;
mod scan;
mod sites;
mod span;
mod tally;
mod time;

use std::sync::mpsc;
use std::thread;

use icnplan_backends::Monitor;
use icnplan_icn::RouterId;

pub use self::columns::LogColumns;
pub use self::options::Log;
use self::scan::{Counts, Scanner};
pub(super) use self::sites::Sites;
pub(super) use self::tally::Tally;
pub use self::time::LogTime;
use super::Scenario;
use super::error::{Error, Findings};
use super::names::Names;
use super::requests::Trace;
use crate::text::option;

/// The batches that may wait between the two threads.
const WAITING: usize = 8;

/// Reads all of a scenario's logs. Each request that counts also goes to `trace`.
pub(super) fn read(
    scenario: &Scenario,
    routers: &Names<RouterId>,
    sites: Sites,
    mut trace: Option<&mut Trace>,
    monitor: &Monitor,
) -> Result<(Tally, Vec<String>), Error> {
    let files = options::files(&scenario.logs, routers)?;
    let (sender, batches) = mpsc::sync_channel(WAITING);
    let mut tally = Tally::new(routers.len());
    let (counts, mut notes) = thread::scope(|scope| {
        let scanner = Scanner::new(scenario, routers, sites, sender);
        let scanning = thread::Builder::new().spawn_scoped(scope, || scanner.scan(&files, monitor));
        let scanning = scanning
            .map_err(|error| Error::in_options([format!("cannot start a thread: {error}")]))?;
        let added =
            batches.into_iter().try_for_each(|batch| tally.add(&batch, trace.as_deref_mut()));
        let scanned = scanning.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        added.and_then(|()| tally.finish()).map_err(|message| Error::in_options([message]))?;
        scanned
    })?;
    let stop = |message: String| match &files[..] {
        [(_, only)] => Findings::new(only).stop(None, message),
        _ => Error::in_options([format!("{}: {message}", option("log"))]),
    };
    let Counts { kept, .. } = counts;
    if kept == 0 {
        return Err(stop(format!("no request counts{}", counts.dropped())));
    }
    if tally.span.seconds() == 0.0 {
        return Err(stop(
            "every request that counts is at one instant, so there is no rate".into(),
        ));
    }
    notes.push(format!(
        "kept {} {}{}",
        crate::text::counted(kept, "request"),
        tally.span,
        counts.dropped()
    ));
    notes.extend(counts.advice());
    notes.extend(tally.span.remarks());
    Ok((tally, notes))
}
