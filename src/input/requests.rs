//! Requests in time order, from logs or drawn from an instance's demand.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{self, Read, Seek, Write};

use icnplan_icn::{ConsumerId, Instance, ObjectId};
use rand::distr::Distribution;
use rand::distr::weighted::WeightedIndex;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::error::Error;

/// This many requests are sorted in memory. More go to temporary files, in sorted runs.
const RUN: usize = 1 << 24;
const RECORD: usize = 24;
/// Drawn requests start with 2026.
const DRAWN_FROM: f64 = 1_767_225_600e9;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Request {
    /// Nanoseconds since 1970.
    pub(crate) time: i64,
    pub(crate) bytes: u64,
    /// In a trace, a router and the log's own number for an object. Out of [`Requests`], a consumer
    /// and an object of the instance.
    pub(crate) site: u32,
    pub(crate) object: u32,
}

/// The requests of some logs, in the order of their lines.
#[derive(Debug)]
pub(super) struct Trace {
    runs: Vec<(File, usize)>,
    latest: Vec<Request>,
    run_length: usize,
    /// The instance's object for each of the log's, unless they are the same.
    pub(super) objects: Option<Vec<ObjectId>>,
    /// By router.
    pub(super) consumers: Vec<u32>,
    pub(super) ends: [i64; 2],
}

impl Trace {
    pub(super) fn new() -> Self {
        let (runs, latest, objects, consumers, ends) = Default::default();
        Self { runs, latest, run_length: RUN, objects, consumers, ends }
    }

    pub(super) fn extend(&mut self, requests: &[Request]) -> Result<(), String> {
        self.latest.extend_from_slice(requests);
        if self.latest.len() >= self.run_length {
            self.spill().map_err(|cause| {
                format!("cannot keep the requests in a temporary file: {cause}")
            })?;
        }
        Ok(())
    }

    fn spill(&mut self) -> io::Result<()> {
        self.latest.sort_by_key(|request| request.time);
        let mut file = io::BufWriter::new(tempfile::tempfile()?);
        for &Request { time, bytes, site, object } in &self.latest {
            let words = [time as u64, bytes, u64::from(site) << 32 | u64::from(object)];
            file.write_all(words.map(u64::to_le_bytes).as_flattened())?;
        }
        self.runs.push((file.into_inner()?, self.latest.len()));
        self.latest.clear();
        Ok(())
    }

    /// In time order, and at one time in the order of the lines.
    fn each(mut self, mut visit: impl FnMut(Request) -> io::Result<()>) -> io::Result<()> {
        if self.runs.is_empty() {
            self.latest.sort_by_key(|request| request.time);
            return self.latest.into_iter().try_for_each(visit);
        }
        self.spill()?;
        let mut runs = Vec::new();
        for (mut file, length) in self.runs {
            file.rewind()?;
            let mut file = io::BufReader::new(file);
            runs.push((0..length).map(move |_| {
                let mut record = [[0; 8]; RECORD / 8];
                file.read_exact(record.as_flattened_mut())?;
                let [time, bytes, ids] = record.map(u64::from_le_bytes);
                io::Result::Ok(Request {
                    time: time as i64,
                    bytes,
                    site: (ids >> 32) as u32,
                    object: ids as u32,
                })
            }));
        }
        let (mut heads, mut due) = (BinaryHeap::new(), 0..runs.len());
        loop {
            for run in due {
                heads.extend(runs[run].next().transpose()?.map(|it| Reverse((it.time, run, it))));
            }
            let Some(Reverse((_, run, request))) = heads.pop() else { return Ok(()) };
            visit(request)?;
            due = run..run + 1;
        }
    }
}

/// Requests to replay. [`Source::load_requests`](super::Source::load_requests) gives them.
#[derive(Debug)]
pub struct Requests {
    pub(crate) count: usize,
    /// The times of the first and the last.
    pub(crate) ends: [i64; 2],
    kind: Kind,
}

#[derive(Debug)]
enum Kind {
    Logged(Trace),
    Drawn(Box<Draw>),
}

#[derive(Debug, Clone)]
struct Draw {
    /// One for each demand, with no time.
    demands: Vec<Request>,
    weights: WeightedIndex<f64>,
    random: ChaCha8Rng,
}

impl Requests {
    /// How many are drawn, unless the caller says.
    pub const DRAWN: usize = 1_000_000;

    pub(super) fn logged(trace: Trace) -> Self {
        let count = trace.latest.len() + trace.runs.iter().map(|(_, length)| length).sum::<usize>();
        Self { count, ends: trace.ends, kind: Kind::Logged(trace) }
    }

    /// Independent requests for whole objects, as often as each demand's rate over its object's
    /// size. They are timed as if rates were in Gbit/s and sizes in GB.
    pub(super) fn draw(instance: &Instance, count: usize, seed: u64) -> Result<Self, Error> {
        let refuse =
            |reason: &str| Error::in_options([format!("no requests can be drawn: {reason}")]);
        let (mut demands, mut frequencies) = (Vec::new(), Vec::new());
        for (site, consumer) in (0..).zip(&instance.consumers) {
            for &(object, rate) in &consumer.demand {
                let bytes = (instance[object].size * 1e9).round();
                if !(1.0..1e19).contains(&bytes) {
                    return Err(refuse(&format!(
                        "the size of {:?} is not from 1e-9 to 1e10",
                        instance[object].id
                    )));
                }
                demands.push(Request {
                    time: 0,
                    bytes: bytes as u64,
                    site,
                    object: object.index() as u32,
                });
                frequencies.push(rate * 1e9 / 8.0 / bytes);
            }
        }
        if count < 2 {
            return Err(refuse("a span needs at least 2"));
        }
        let weights = WeightedIndex::new(&frequencies).map_err(|_| refuse("there is no demand"))?;
        // Within the two centuries that a time can reach.
        let span = (1e9 * count as f64 / weights.total_weight()).clamp(1e6, 6e18);
        let draw = Draw { demands, weights, random: ChaCha8Rng::seed_from_u64(seed) };
        Ok(Self {
            count,
            ends: [DRAWN_FROM as i64, DRAWN_FROM as i64 + span as i64],
            kind: Kind::Drawn(draw.into()),
        })
    }

    pub(crate) fn is_drawn(&self) -> bool {
        matches!(self.kind, Kind::Drawn(_))
    }

    pub(crate) fn each(self, mut visit: impl FnMut(Request) -> io::Result<()>) -> io::Result<()> {
        match self.kind {
            Kind::Logged(mut trace) => {
                let (objects, consumers) =
                    (trace.objects.take(), std::mem::take(&mut trace.consumers));
                trace.each(|request| {
                    let object = objects
                        .as_ref()
                        .map_or(request.object, |it| it[request.object as usize].index() as u32);
                    visit(Request { site: consumers[request.site as usize], object, ..request })
                })
            }
            Kind::Drawn(mut draw) => (0..self.count).try_for_each(|number| {
                let share = (number as f64 + draw.random.random::<f64>()) / self.count as f64;
                let time = self.ends[0] + (share * (self.ends[1] - self.ends[0]) as f64) as i64;
                visit(Request { time, ..draw.demands[draw.weights.sample(&mut draw.random)] })
            }),
        }
    }

    /// Writes them as a CSV log of `time, site, object, bytes`. A site is its consumer's router.
    pub fn write_log(self, instance: &Instance, out: impl Write) -> io::Result<()> {
        let site = |id: ConsumerId| {
            instance.arcs_into(id).first().map_or("", |&arc| instance.name(instance[arc].from))
        };
        let (sites, mut table) =
            (Vec::from_iter(instance.consumer_ids().map(site)), csv::Writer::from_writer(out));
        table.write_record(["time", "site", "object", "bytes"])?;
        self.each(|Request { time, bytes, site, object }| {
            let time =
                format!("{:.3}", jiff::Timestamp::from_nanosecond(time.into()).unwrap_or_default());
            let [site, object] = [sites[site as usize], &instance.objects[object as usize].id]
                .map(crate::text::inert);
            Ok(table.write_record([&*time, &site, &object, &bytes.to_string()])?)
        })?;
        table.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_in_files_come_back_in_the_order_of_a_stable_sort() {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let request =
            |object| Request { time: random.random_range(0..40), bytes: u64::MAX, site: 7, object };
        let mut requests: Vec<_> = (0..500).map(request).collect();
        let (mut trace, mut replayed) = (Trace { run_length: 64, ..Trace::new() }, Vec::new());
        requests.chunks(10).for_each(|batch| trace.extend(batch).unwrap());
        assert_eq!(trace.runs.len(), 7);
        trace
            .each(|request| {
                replayed.push(request);
                Ok(())
            })
            .unwrap();
        requests.sort_by_key(|request| request.time);
        assert_eq!(replayed, requests);
    }
}
