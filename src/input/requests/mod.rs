//! Requests in time order, from logs or drawn from an instance's demand.

mod curves;
mod sample;
mod stack;
mod trace;

use std::io::{self, Write};
use std::ops::Range;

use icnplan_icn::{ConsumerId, Instance};
use rand::distr::Distribution;
use rand::distr::weighted::WeightedIndex;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(crate) use self::curves::{Logged, WARM_UP};
pub(super) use self::sample::Sample;
pub(super) use self::trace::Trace;
use super::error::Error;
use crate::text::guarded;

/// Drawn requests start with 2026.
const DRAWN_FROM: f64 = 1_767_225_600e9;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Request {
    /// Nanoseconds since 1970.
    pub(crate) time: i64,
    pub(crate) bytes: u64,
    /// Which of its bytes were sent, if the object is ever sent in ranges.
    pub(crate) part: Option<Part>,
    /// In a trace, a router and the log's own number for an object. Out of [`Requests`], a consumer
    /// and an object of the instance.
    pub(crate) site: u32,
    pub(crate) object: u32,
}

/// Some bytes of an object. The response that held them may be longer, by its headers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Part {
    /// Counted back from the object's end, if it is negative.
    pub(crate) start: i64,
    pub(crate) length: u64,
}

impl Part {
    /// Its positions in an object of this size.
    pub(crate) fn within(self, size: u64) -> Range<u64> {
        let start = u64::try_from(self.start).unwrap_or(size.saturating_add_signed(self.start));
        start..start + self.length
    }
}

/// Requests to replay. [`Source::load_requests`](super::Source::load_requests) gives them.
#[derive(Debug)]
pub struct Requests {
    pub(crate) count: usize,
    /// The times of the first and the last that count. Any before those only warm the caches.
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
        Self { count: trace.count, ends: trace.ends, kind: Kind::Logged(trace) }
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
                    part: None,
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
            Kind::Logged(trace) => trace.each(visit),
            Kind::Drawn(mut draw) => (0..self.count).try_for_each(|number| {
                let share = (number as f64 + draw.random.random::<f64>()) / self.count as f64;
                let time = self.ends[0] + (share * (self.ends[1] - self.ends[0]) as f64) as i64;
                visit(Request { time, ..draw.demands[draw.weights.sample(&mut draw.random)] })
            }),
        }
    }

    /// Writes them as a CSV log of `time, site, object, bytes`, and `range` if any is for one. A
    /// site is its consumer's router.
    pub fn write_log(self, instance: &Instance, out: impl Write) -> io::Result<()> {
        let site = |id: ConsumerId| {
            instance.arcs_into(id).first().map_or("", |&arc| instance.name(instance[arc].from))
        };
        let sites = Vec::from_iter(instance.consumer_ids().map(site).map(guarded));
        let has_ranges = matches!(&self.kind, Kind::Logged(trace) if trace.has_ranges());
        let (mut table, width) = (csv::Writer::from_writer(out), if has_ranges { 5 } else { 4 });
        table.write_record(&["time", "site", "object", "bytes", "range"][..width])?;
        self.each(|Request { time, bytes, part, site, object }| {
            let time =
                format!("{:.3}", jiff::Timestamp::from_nanosecond(time.into()).unwrap_or_default());
            let object = &instance.objects[object as usize];
            let range = part.filter(|part| part.length > 0).map(|part| {
                let size = (object.size * 1e9).round() as u64;
                let Range { start, end } = part.within(size);
                format!("bytes {start}-{}/{size}", end - 1)
            });
            let (name, bytes) = (guarded(&object.id), bytes.to_string());
            let row = [&time, &sites[site as usize], &name, &bytes, &range.unwrap_or_default()];
            Ok(table.write_record(&row[..width])?)
        })?;
        table.flush()
    }
}
