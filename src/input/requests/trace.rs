//! The requests of some logs, kept until they can be given back in time order.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{self, Read, Seek, Write};

use icnplan_icn::ObjectId;

use super::{Part, Request};

/// This many records are sorted in memory. More go to temporary files, in sorted runs.
const RUN: usize = 1 << 24;

/// A request is its time, its bytes, and its site with its object. One for a range has this mark on
/// its site, and a second record: the time again, the start and the length. Sorting is stable, so
/// the two stay together, and whole objects pay nothing for ranges.
type Record = [u64; 3];
const HAS_PART: u32 = 1 << 31;

#[derive(Debug)]
pub(in crate::input) struct Trace {
    runs: Vec<(File, usize)>,
    latest: Vec<Record>,
    run_length: usize,
    pub(super) count: usize,
    /// By the log's object, as far as the last that is ever sent in ranges: whether it is.
    is_ranged: Vec<bool>,
    /// The instance's object for each of the log's, unless they are the same.
    pub(in crate::input) objects: Option<Vec<ObjectId>>,
    /// By router.
    pub(in crate::input) consumers: Vec<u32>,
    pub(in crate::input) ends: [i64; 2],
    /// Whether it also takes the requests before the times that are asked for.
    pub(in crate::input) warms_up: bool,
}

impl Trace {
    pub(in crate::input) fn new() -> Self {
        let (runs, latest, is_ranged, objects, consumers, ends, warms_up) = Default::default();
        Self {
            runs,
            latest,
            run_length: RUN,
            count: 0,
            is_ranged,
            objects,
            consumers,
            ends,
            warms_up,
        }
    }

    pub(in crate::input) fn extend(
        &mut self,
        requests: impl Iterator<Item = Request>,
    ) -> Result<(), String> {
        for Request { time, bytes, part, site, object } in requests {
            let site = if part.is_some() { site | HAS_PART } else { site };
            self.latest.push([time as u64, bytes, u64::from(site) << 32 | u64::from(object)]);
            self.count += 1;
            if let Some(Part { start, length }) = part {
                self.latest.push([time as u64, start as u64, length]);
                mark(&mut self.is_ranged, object as usize);
            }
        }
        if self.latest.len() >= self.run_length {
            self.spill().map_err(|cause| {
                format!("cannot keep the requests in a temporary file: {cause}")
            })?;
        }
        Ok(())
    }

    pub(super) fn has_ranges(&self) -> bool {
        !self.is_ranged.is_empty()
    }

    fn spill(&mut self) -> io::Result<()> {
        self.latest.sort_by_key(|&[time, ..]| time);
        let mut file = io::BufWriter::new(tempfile::tempfile()?);
        for record in &self.latest {
            file.write_all(record.map(u64::to_le_bytes).as_flattened())?;
        }
        self.runs.push((file.into_inner()?, self.latest.len()));
        self.latest.clear();
        Ok(())
    }

    /// With the instance's consumers and objects. Of an object that is ever sent in ranges, any other
    /// response holds the first bytes, as it may have been cut off too.
    pub(super) fn each(
        mut self,
        mut visit: impl FnMut(Request) -> io::Result<()>,
    ) -> io::Result<()> {
        let (objects, consumers) = (self.objects.take(), std::mem::take(&mut self.consumers));
        let id = |logged: usize| objects.as_ref().map_or(logged, |it| it[logged].index());
        let mut is_ranged = Vec::new();
        for (logged, _) in self.is_ranged.iter().enumerate().filter(|&(_, &is_ranged)| is_ranged) {
            mark(&mut is_ranged, id(logged));
        }
        let mut awaits_part = None;
        self.each_record(|record| {
            if let Some(request) = awaits_part.take() {
                let [_, start, length] = record;
                return visit(Request {
                    part: Some(Part { start: start as i64, length }),
                    ..request
                });
            }
            let [time, bytes, ids] = record;
            let (site, object) = ((ids >> 32) as u32, id(ids as u32 as usize));
            let request = Request {
                time: time as i64,
                bytes,
                part: (is_ranged.get(object) == Some(&true))
                    .then_some(Part { start: 0, length: bytes }),
                site: consumers[(site & !HAS_PART) as usize],
                object: object as u32,
            };
            if site & HAS_PART == 0 {
                return visit(request);
            }
            awaits_part = Some(request);
            Ok(())
        })
    }

    /// In time order, and at one time in the order of the lines.
    fn each_record(mut self, mut visit: impl FnMut(Record) -> io::Result<()>) -> io::Result<()> {
        if self.runs.is_empty() {
            self.latest.sort_by_key(|&[time, ..]| time);
            return self.latest.into_iter().try_for_each(visit);
        }
        self.spill()?;
        let mut runs = Vec::new();
        for (mut file, length) in self.runs {
            file.rewind()?;
            let mut file = io::BufReader::new(file);
            runs.push((0..length).map(move |_| {
                let mut words = [[0; 8]; 3];
                file.read_exact(words.as_flattened_mut())?;
                io::Result::Ok(words.map(u64::from_le_bytes))
            }));
        }
        let (mut heads, mut due) = (BinaryHeap::new(), 0..runs.len());
        loop {
            for run in due {
                heads.extend(runs[run].next().transpose()?.map(|it| Reverse((it[0], run, it))));
            }
            let Some(Reverse((_, run, record))) = heads.pop() else { return Ok(()) };
            visit(record)?;
            due = run..run + 1;
        }
    }
}

fn mark(flags: &mut Vec<bool>, at: usize) {
    flags.resize(flags.len().max(at + 1), false);
    flags[at] = true;
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn runs_in_files_come_back_in_the_order_of_a_stable_sort() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let request = |object: u32| Request {
            time: random.random_range(0..40),
            bytes: u64::MAX,
            part: object.is_multiple_of(5).then_some(Part { start: -i64::from(object), length: 9 }),
            site: 1,
            object,
        };
        let mut requests: Vec<_> = (0..500).map(request).collect();
        let mut trace = Trace { run_length: 64, consumers: vec![0, 1], ..Trace::new() };
        requests.chunks(10).for_each(|batch| trace.extend(batch.iter().copied()).unwrap());
        assert_eq!(trace.runs.len(), 8);
        let mut replayed = Vec::new();
        let visit = |request| {
            replayed.push(request);
            Ok(())
        };
        trace.each(visit).unwrap();
        requests.sort_by_key(|request| request.time);
        assert_eq!(replayed, requests);
    }
}
