//! Access logs, streamed into demand.
//!
//! Every format is read in the same steps. A file is unpacked into [`lines`], and any [`wrapper`]
//! is taken off each. The line is [`split`] into named fields, which get their [`roles`] from one
//! table of names and make an [`entry`]. The [`sieve`] keeps the requests that count. No client's
//! address gets past it. One thread [`scan`]s the files, and sends their [`blocks`] down a [`queue`]
//! to the caller's, which adds up the [`tally`].

mod address;
mod asked;
mod blocks;
mod columns;
mod copies;
mod counts;
mod detect;
mod directive;
mod entry;
mod flaw;
mod format;
mod layout;
mod lines;
mod listing;
mod naming;
mod numbering;
mod options;
mod positions;
mod queue;
mod range;
mod reader;
mod repeats;
mod roles;
mod scan;
mod sieve;
mod sites;
mod span;
mod split;
mod tally;
mod target;
mod time;
mod values;
mod wrapper;

use std::collections::HashMap;
use std::path::PathBuf;
use std::thread;

use icnplan_backends::Monitor;

pub use self::columns::LogColumns;
pub use self::format::LogFormat;
pub use self::options::{Log, LogHosts, LogQuery};
use self::scan::Scanner;
use self::sieve::Sieve;
pub(super) use self::sites::Sites;
pub(super) use self::tally::Tally;
pub use self::time::LogTime;
use super::error::{Error, Findings};
use super::requests::Trace;
use super::{Frame, Scenario};
use crate::text::{counted, option, printable};

const INTERRUPTED: &str = "reading was interrupted";

/// Reads all of a scenario's logs, and gives notes on them. A frame stands in for the file at its
/// path. Each request that counts also goes to `trace`.
pub(super) fn read(
    scenario: &Scenario,
    sites: Sites<'_>,
    frames: &HashMap<PathBuf, Frame>,
    mut trace: Option<&mut Trace>,
    monitor: &Monitor,
) -> Result<(Tally, Vec<String>), Error> {
    let (columns, format) =
        (&scenario.log_columns.clone().unwrap_or_default(), scenario.log_format.as_ref());
    if let Some(Err(complaint)) = format.map(|format| detect::check(format, columns)) {
        return Err(Error::in_options([format!("{}: {complaint}", option("log_format"))]));
    }
    let logs = listing::list(&scenario.logs, sites.routers, frames)?;
    let mut tally = Tally::new(sites.routers.len());
    let warms_up = trace.as_ref().is_some_and(|trace| trace.warms_up);
    let [sieve, mut own_sieve] =
        [sites.clone(), sites].map(|it| Sieve::new(scenario, it, warms_up));
    let (mut sieve, mut notes) = thread::scope(|scope| {
        let ((queue, outlet), (copies, notes)) = (queue::queue(), Default::default());
        let scanner = Scanner { columns, format, sieve, queue, monitor, copies, notes };
        let scanning = thread::Builder::new().spawn_scoped(scope, || scanner.scan(&logs));
        let scanning = scanning
            .map_err(|error| Error::in_options([format!("cannot start a thread: {error}")]))?;
        let added = outlet.drain(&mut own_sieve, |batch| tally.add(batch, trace.as_deref_mut()));
        let scanned = scanning.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        added.map_err(|message| Error::in_options([message]))?;
        scanned
    })?;
    tally.finish().map_err(|message| Error::in_options([message]))?;
    check_interrupt(monitor)?;

    sieve.absorb(own_sieve);
    let (counts, remarks) = sieve.finish();
    let stop = |message: &str| match &logs[..] {
        [only] => Err(Findings::new(only.path).stop(None, message)),
        _ => Err(Error::in_options([format!("{}: {message}", option("log"))])),
    };
    if counts.kept == 0 {
        return stop(&match counts.dropped() {
            dropped if dropped.is_empty() => "there are no requests".to_owned(),
            dropped => format!("no request counts{dropped}"),
        });
    }
    if counts.bytes == 0.0 {
        return stop("no request that counts has any bytes, so there is no demand");
    }
    if tally.span.seconds() == 0.0 {
        return stop("every request that counts is at one instant, so there is no rate");
    }
    notes.push(format!(
        "kept {} {}{}",
        counted(counts.kept, "request"),
        tally.span,
        counts.dropped()
    ));
    notes.extend(warms_up.then(|| {
        format!("warming the caches with {} from before that", counted(counts.early, "request"))
    }));
    notes.extend(remarks);
    notes.extend(scenario.log_query.is_none().then(|| tally.remark_on_queries()).flatten());
    notes.extend(tally.span.remarks());
    Ok((tally, notes.iter().map(|note| printable(note).into_owned()).collect()))
}

pub(super) fn check_interrupt(monitor: &Monitor) -> Result<(), Error> {
    match monitor.interrupt().is_raised() {
        true => Err(Error::in_options([format!("{}: {INTERRUPTED}", option("log"))])),
        false => Ok(()),
    }
}
