//! Goes through the lines of each log, and passes on the requests that count.

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::sync::mpsc::SyncSender;

use icnplan_backends::Monitor;
use icnplan_icn::RouterId;

use super::columns::LogColumns;
use super::entry::{Entry, Flaw, Kind, shown};
use super::format::Reader;
use super::lines::{self, LONGEST_LINE, Lines};
use super::sites::Sites;
use crate::input::Scenario;
use crate::input::error::{Error, Findings};
use crate::input::names::Names;
use crate::text::{amount, counted, listed, option, setting};

/// The bad lines of a file that are shown.
const SHOWN: usize = 3;
/// A file is refused if most of its lines are bad, or over this share of them and at least this
/// many.
const BAD_SHARE: f64 = 0.1;
const BAD_LINES: usize = 10;
/// If none of this many lines is readable, the rest are not tried.
const HOPELESS: usize = 10_000;
const MEGABYTE: u64 = 1_000_000;

/// Requests that count, with their objects' names end to end.
#[derive(Default)]
pub(super) struct Batch {
    pub(super) names: Vec<u8>,
    pub(super) requests: Vec<Kept>,
}

pub(super) struct Kept {
    pub(super) time: i64,
    pub(super) bytes: u64,
    pub(super) router: RouterId,
    pub(super) name_length: u32,
}

/// What became of the lines of all files.
#[derive(Default)]
pub(super) struct Counts {
    pub(super) kept: usize,
    not_get: usize,
    not_successful: usize,
    out_of_time: usize,
    unknown_site: usize,
    unreadable: usize,
    unknown_sites: String,
    has_several_hosts: bool,
}

pub(super) struct Scanner<'a> {
    scenario: &'a Scenario,
    routers: &'a Names<RouterId>,
    sites: Sites,
    batches: SyncSender<Batch>,
    counts: Counts,
    first_host: Vec<u8>,
    notes: Vec<String>,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(
        scenario: &'a Scenario,
        routers: &'a Names<RouterId>,
        sites: Sites,
        batches: SyncSender<Batch>,
    ) -> Self {
        let (counts, first_host, notes) = Default::default();
        Self { scenario, routers, sites, batches, counts, first_host, notes }
    }

    pub(super) fn scan(
        mut self,
        files: &[(Option<RouterId>, PathBuf)],
        monitor: &Monitor,
    ) -> Result<(Counts, Vec<String>), Error> {
        let size: u64 =
            files.iter().filter_map(|(_, path)| Some(path.metadata().ok()?.len())).sum();
        let (all, bytes_read) = (size.div_ceil(MEGABYTE), Cell::new(0));
        monitor.report_step("logs", "MB", 0, all);
        let goes_on = || {
            monitor.report_step("logs", "MB", (bytes_read.get() / MEGABYTE).min(all), all);
            !monitor.interrupt().is_raised()
        };
        for (router, path) in files {
            self.scan_file(*router, path, &bytes_read, &goes_on)?;
        }
        monitor.report_step("logs", "MB", all, all);
        Ok((Counts { unknown_sites: self.sites.unknown(), ..self.counts }, self.notes))
    }

    fn scan_file(
        &mut self,
        router: Option<RouterId>,
        path: &Path,
        bytes_read: &Cell<u64>,
        goes_on: &dyn Fn() -> bool,
    ) -> Result<(), Error> {
        let stop = |message: String| Findings::new(path).stop(None, message);
        let unreadable = |cause| stop(format!("cannot be read: {cause}"));
        let mut lines = Lines::open(path, bytes_read).map_err(unreadable)?;
        let (unnamed, mut entry) = (LogColumns::default(), Entry::default());
        let given = self.scenario.log_columns.as_ref().unwrap_or(&unnamed);
        let (mut reader, mut flaws, mut number, mut good) = (None, Flaws::default(), 0, 0);
        while let Some(block) = lines.next().map_err(unreadable)? {
            let Some(block) = block else {
                number += 1;
                flaws.add(number, || {
                    format!("it is longer than {} MiB, the limit", LONGEST_LINE >> 20)
                });
                continue;
            };
            let reader = match &mut reader {
                Some(reader) => reader,
                None if block.trim_ascii().is_empty() => {
                    number += lines::split(block).count();
                    continue;
                }
                None => reader.insert(
                    Reader::new(lines::split(block), given, router.is_none()).map_err(stop)?,
                ),
            };
            let mut batch = Batch::default();
            for line in lines::split(block) {
                number += 1;
                match reader.read(line, &mut entry) {
                    Ok(Kind::NoRequest) => {}
                    Ok(kind) => {
                        good += 1;
                        self.sort(kind, &entry, router, &mut batch)
                    }
                    Err(flaw @ (Flaw::Field(..) | Flaw::Other(_))) => {
                        flaws.add(number, || flaw.to_string())
                    }
                    Err(flaw) => flaws.add(number, || format!("{flaw}, in {}", shown(line))),
                }
            }
            if !goes_on() || self.batches.send(batch).is_err() {
                return Err(stop("reading was interrupted".into()));
            }
            if good == 0 && flaws.count >= HOPELESS {
                break;
            }
        }
        self.counts.unreadable += flaws.count;
        self.notes.extend(flaws.judge(path, good)?);
        Ok(())
    }

    #[inline]
    fn sort(&mut self, kind: Kind, entry: &Entry, router: Option<RouterId>, batch: &mut Batch) {
        let (Scenario { log_from, log_to, .. }, counts) = (self.scenario, &mut self.counts);
        if log_from.is_some_and(|it| entry.time < it.0)
            || log_to.is_some_and(|it| entry.time >= it.0)
        {
            counts.out_of_time += 1;
        } else if kind == Kind::NotGet {
            counts.not_get += 1;
        } else if kind == Kind::NotSuccessful {
            counts.not_successful += 1;
        } else if let Some(router) = router.or_else(|| self.sites.router(&entry.site, self.routers))
        {
            counts.kept += 1;
            batch.names.extend_from_slice(&entry.object);
            batch.requests.push(Kept {
                time: entry.time,
                bytes: entry.bytes,
                router,
                name_length: entry.object.len() as u32,
            });
            if !entry.host.is_empty() && entry.host != self.first_host {
                counts.has_several_hosts |= !self.first_host.is_empty();
                self.first_host.clone_from(&entry.host);
            }
        } else {
            counts.unknown_site += 1;
        }
    }
}

/// A file's bad lines.
#[derive(Default)]
struct Flaws {
    count: usize,
    first: Vec<(usize, String)>,
}

impl Flaws {
    fn add(&mut self, line: usize, describe: impl FnOnce() -> String) {
        self.count += 1;
        self.first.extend((self.count <= SHOWN).then(|| (line, describe())));
    }

    /// Notes on a few, and an error for many.
    fn judge(self, path: &Path, good: usize) -> Result<Vec<String>, Error> {
        let (mut found, bad) = (Findings::new(path), self.count);
        if bad > good || bad >= BAD_LINES && bad as f64 > BAD_SHARE * (good + bad) as f64 {
            self.first.into_iter().for_each(|(line, message)| found.add(line, message));
            return Err(found.stop(
                None,
                format_args!(
                    "{} of {} cannot be read",
                    amount(bad as f64),
                    counted(good + bad, "line")
                ),
            ));
        }
        self.first
            .iter()
            .for_each(|(line, message)| found.note(format_args!("skipped line {line}: {message}")));
        if bad > SHOWN {
            found.note(format_args!("skipped {} in all", counted(bad, "unreadable line")));
        }
        found.finish()
    }
}

impl Counts {
    /// The end of a sentence, if any line was dropped.
    pub(super) fn dropped(&self) -> String {
        let named = if self.unknown_sites.is_empty() {
            String::new()
        } else {
            format!(": {}", self.unknown_sites)
        };
        let reasons = [
            (self.out_of_time, "outside the times asked for".to_owned()),
            (self.not_get, "not GET".to_owned()),
            (self.not_successful, "not 2xx".to_owned()),
            (self.unreadable, "unreadable".to_owned()),
            (self.unknown_site, format!("at unknown sites{named}")),
        ];
        let parts = reasons.iter().filter(|(count, _)| *count > 0);
        let parts: Vec<_> =
            parts.map(|(count, why)| format!("{} {why}", amount(*count as f64))).collect();
        if parts.is_empty() {
            String::new()
        } else {
            format!("; dropped {}", listed(&parts, parts.len()))
        }
    }

    pub(super) fn advice(&self) -> impl Iterator<Item = String> {
        let sites = (self.unknown_site > 0)
            .then(|| format!("a table in {} gives a site its router", option("sites")));
        let hosts = self.has_several_hosts.then(|| {
            format!("the logs have several hosts, and one path is one object on all; {} keeps them apart", setting("log_columns", "object=HOST+PATH"))
        });
        sites.into_iter().chain(hosts)
    }
}
