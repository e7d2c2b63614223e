//! Goes through the files of each log and their lines, and passes on the requests that count.

use std::cell::Cell;
use std::io;
use std::path::Path;

use icnplan_backends::Monitor;
use icnplan_icn::RouterId;

use super::blocks::Totals;
use super::columns::LogColumns;
use super::copies::Copies;
use super::detect::{Detected, Refusal, detect};
use super::layout::{Locator, Wanted};
use super::lines::{Block, Lines, Split};
use super::listing::{Content, Listed};
use super::queue::{Inlet, Work};
use super::reader::Reader;
use super::sieve::Sieve;
use super::{INTERRUPTED, LogFormat};
use crate::files::Contents;
use crate::input::error::{Error, Findings};
use crate::text::{counted, option, setting};

/// If none of this many lines is readable, the rest are not tried.
const HOPELESS: usize = 10_000;
/// The files of a folder that are no logs, and are named.
const NAMED: usize = 5;
const MEGABYTE: u64 = 1_000_000;

pub(super) struct Scanner<'a> {
    pub(super) columns: &'a LogColumns,
    pub(super) format: Option<&'a LogFormat>,
    pub(super) sieve: Sieve<'a>,
    pub(super) queue: Inlet<'a>,
    pub(super) monitor: &'a Monitor,
    pub(super) copies: Copies,
    pub(super) notes: Vec<String>,
}

/// How much of all files has been read.
struct Progress {
    bytes_read: Cell<u64>,
    megabytes: u64,
}

/// What came of a file or a sheet that gave no error.
enum Outcome {
    Read,
    /// It gave no demand. Alone, it would be refused with this.
    Useless(Error),
}

impl<'a> Scanner<'a> {
    pub(super) fn scan(mut self, logs: &[Listed<'_>]) -> Result<(Sieve<'a>, Vec<String>), Error> {
        let files = logs.iter().flat_map(Listed::files);
        let size: u64 = files.filter_map(|path| Some(path.metadata().ok()?.len())).sum();
        let progress = Progress { bytes_read: Cell::new(0), megabytes: size.div_ceil(MEGABYTE) };
        self.monitor.report_step("logs", "MB", 0, progress.megabytes);
        for &Listed { router, path, ref content } in logs {
            let outcome = match content {
                Content::File => self.scan_file(path, router, &progress)?,
                Content::Folder(files) => {
                    let outcomes = files.iter().map(|file| self.scan_file(file, router, &progress));
                    let outcomes = outcomes.collect::<Result<_, _>>()?;
                    self.sum_up(outcomes)
                }
                Content::Frame(frame) => {
                    let lines = Lines::of(io::Cursor::new(frame.csv(usize::MAX)));
                    self.scan_lines(lines, Findings::new(path), router, &progress)?
                }
            };
            if let Outcome::Useless(error) = outcome {
                return Err(error);
            }
        }
        self.monitor.report_step("logs", "MB", progress.megabytes, progress.megabytes);
        Ok((self.sieve, self.notes))
    }

    /// A folder or a workbook may hold other things, so long as it holds a log.
    fn sum_up(&mut self, outcomes: Vec<Outcome>) -> Outcome {
        let count = outcomes.len();
        let useless = outcomes.into_iter().filter_map(|outcome| match outcome {
            Outcome::Read => None,
            Outcome::Useless(error) => Some(error),
        });
        let mut errors: Vec<_> = useless.collect();
        let (is_useless, more) = (errors.len() == count, errors.len().saturating_sub(NAMED));
        errors.truncate(NAMED);
        if is_useless && count > 0 {
            let mistakes = errors.into_iter().flat_map(|error| error.mistakes).collect();
            return Outcome::Useless(Error { mistakes, more });
        }
        let mistakes = errors.iter().flat_map(|error| &error.mistakes);
        self.notes.extend(mistakes.map(|mistake| format!("skipped {mistake}")));
        self.notes.extend(
            (more > 0).then(|| format!("skipped {} that held no log", counted(more, "more file"))),
        );
        Outcome::Read
    }

    fn scan_file(
        &mut self,
        path: &Path,
        router: Option<RouterId>,
        progress: &Progress,
    ) -> Result<Outcome, Error> {
        let mut found = Findings::new(path);
        let opened = Lines::open(path, &progress.bytes_read);
        if let Some(lines) = opened.map_err(|cause| unreadable(&mut found, cause))? {
            return self.scan_lines(lines, found, router, progress);
        }
        let Contents::Workbook(sheets) = found.read_contents()? else {
            return Err(found.stop(None, "it changed while it was read"));
        };
        let outcomes = sheets.iter().map(|sheet| {
            found.turn_to(sheet);
            let lines = Lines::of(io::Cursor::new(sheet.plain_text()));
            self.scan_lines(lines, found.fresh(), router, progress)
        });
        let outcomes = outcomes.collect::<Result<_, _>>()?;
        Ok(self.sum_up(outcomes))
    }

    fn scan_lines(
        &mut self,
        mut lines: Lines<'_>,
        mut found: Findings,
        router: Option<RouterId>,
        progress: &Progress,
    ) -> Result<Outcome, Error> {
        let locator = if router.is_some() { Locator::Nothing } else { self.sieve.sites.locator() };
        let wanted = Wanted { columns: self.columns, locator };
        let (mut reader, mut totals) = (None, Totals::default());
        self.sieve.repeats.turn_to(found.file().to_owned());
        let interrupted = |found: &mut Findings| found.stop(None, INTERRUPTED);
        while let Some(block) = lines.next().map_err(|cause| unreadable(&mut found, cause))? {
            let megabytes = (progress.bytes_read.get() / MEGABYTE).min(progress.megabytes);
            self.monitor.report_step("logs", "MB", megabytes, progress.megabytes);
            if self.monitor.interrupt().is_raised() {
                return Err(interrupted(&mut found));
            }
            let Block::Lines(block) = block else {
                let passed = self.pass_on(Totals::of_long_line(), &mut totals);
                passed.ok_or_else(|| interrupted(&mut found))?;
                continue;
            };
            let reader = match &mut reader {
                Some(reader) => reader,
                None if block.trim_ascii().is_empty() => {
                    totals.lines += Split(block).count();
                    continue;
                }
                None => match detect(Split(block), self.format, wanted) {
                    Err(Refusal::NoLog(why)) => return Ok(Outcome::Useless(found.stop(None, why))),
                    Err(Refusal::Unusable(why)) => return Err(found.stop(None, why)),
                    Ok(_) if self.is_copy(found.file(), router, block) => return Ok(Outcome::Read),
                    Ok(Detected { reader: detected, ignores_format }) => {
                        if ignores_format {
                            let format = option("log_format");
                            found.note(format_args!(
                                "no line fits {format}, so it is read by its own fields' names"
                            ));
                        }
                        reader.insert(detected)
                    }
                },
            };
            let scanned = self.scan_block(block, reader, router, &mut totals);
            scanned.ok_or_else(|| interrupted(&mut found))?;
            if totals.readable == 0 && totals.flaws.count >= HOPELESS {
                break;
            }
        }
        totals.append(self.queue.totals().ok_or_else(|| interrupted(&mut found))?);
        self.sieve.counts.unreadable += totals.flaws.count;
        totals.flaws.judge(totals.readable, &mut found)?;
        if totals.deliveries > 0 && !totals.has_bytes {
            return Ok(Outcome::Useless(found.stop(None, without_bytes(totals.deliveries))));
        }
        reader.iter().flat_map(Reader::remark).for_each(|remark| found.note(remark));
        self.notes.extend(found.finish()?);
        Ok(Outcome::Read)
    }

    /// `None` once the tally has given up.
    fn scan_block(
        &mut self,
        block: &[u8],
        reader: &mut Reader<'a>,
        router: Option<RouterId>,
        opening: &mut Totals,
    ) -> Option<()> {
        if opening.readable > 0 && reader.is_memoryless() && self.queue.is_running_dry() {
            let (text, reader) = (block.to_vec(), Box::new(reader.clone()));
            let file = self.sieve.repeats.file;
            return self.queue.send(Work::Unread { text, reader, router, file });
        }
        let totals = Totals::of_block(block, reader, &mut self.sieve, router);
        self.pass_on(totals, opening)
    }

    /// The totals of a file's `opening` stay here until it has shown a readable line, as it may yet
    /// be given up. Later ones are added up in the queue's order.
    fn pass_on(&mut self, mut totals: Totals, opening: &mut Totals) -> Option<()> {
        if opening.readable == 0 {
            opening.append(std::mem::take(&mut totals));
        }
        self.queue.send(Work::Sifted(self.sieve.take_batch(), totals))
    }

    fn is_copy(&mut self, path: &Path, router: Option<RouterId>, first_block: &[u8]) -> bool {
        let original = self.copies.original(path, router, first_block, self.monitor.interrupt());
        let note =
            |it: &Path| format!("skipped {}: it is a copy of {}", path.display(), it.display());
        self.notes.extend(original.map(note));
        original.is_some()
    }
}

fn unreadable(found: &mut Findings, cause: io::Error) -> Error {
    found.stop(None, format_args!("cannot be read: {cause}"))
}

fn without_bytes(deliveries: usize) -> String {
    format!(
        "there are no bytes in its {}, so another field may hold the size; say which with {} or {}",
        counted(deliveries, "successful request"),
        option("log_format"),
        setting("log_columns", "bytes=NAME")
    )
}
