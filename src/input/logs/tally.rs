//! The bytes that each router asks of each object, and each object's size.

use icnplan_icn::{Object, RouterId};
use rustc_hash::FxHashSet;

use super::asked::Asked;
use super::numbering::Numbering;
use super::sieve::{Batch, Kept};
use super::span::{Span, hour_of_day};
use crate::input::limits;
use crate::input::peak::RouterPeak;
use crate::input::requests::{Request, Sample, Trace};
use crate::text::{amount, counted, percent, setting};

const GIGA: f64 = 1e9;
/// All routers together sum so many objects in place, which a processor's cache can hold.
const SUMMED_IN_PLACE: usize = 1 << 19;
/// Queries that occur once are worth a note if they have this share of the bytes.
const NOTABLE_SHARE: f64 = 0.02;
/// So many of the names with a query are enough to tell whether their paths repeat.
const QUERIES_COMPARED: usize = 200_000;

/// Objects are numbered in the order of their first requests.
pub(in crate::input) struct Tally {
    names: Numbering,
    /// By object: the farthest that a response has reached, and how many there were, up to 255.
    sizes: Vec<u64>,
    requests: Vec<u8>,
    /// By router.
    asked: Vec<Asked>,
    pub(in crate::input) span: Span,
    pub(in crate::input) sample: Sample,
}

impl Tally {
    pub(super) fn new(routers: usize) -> Self {
        let asked = vec![Asked::new(SUMMED_IN_PLACE / routers.max(1)); routers];
        let (sizes, requests, span, sample) = Default::default();
        Self { names: Numbering::new(), sizes, requests, asked, span, sample }
    }

    pub(super) fn add(&mut self, batch: &Batch, trace: Option<&mut Trace>) -> Result<(), String> {
        let mut text = &batch.names[..];
        let name = |kept: &Kept| text.split_off(..kept.name_length as usize).unwrap_or_default();
        let objects = self.names.number_all(&Vec::from_iter(batch.requests.iter().map(name)));
        self.sizes.resize(self.names.len(), 0);
        self.requests.resize(self.names.len(), 0);
        let numbered = || batch.requests.iter().zip(objects.iter().copied());
        for (kept, object) in numbered() {
            let at = object as usize;
            self.sizes[at] = self.sizes[at].max(kept.size);
            self.requests[at] = self.requests[at].saturating_add(1);
        }
        for (kept, object) in numbered() {
            let asked = &mut self.asked[kept.router.index()];
            // A request that only warms the caches needs its object and its consumer, and has no rate.
            if kept.is_early {
                asked.add(object, 0.0);
                continue;
            }
            asked.add(object, kept.bytes as f64);
            asked.hourly[hour_of_day(kept.time)] += kept.bytes as f64;
            self.span.add(kept.time, kept.bytes);
        }
        self.check_size()?;
        let request = |(&Kept { time, bytes, part, router, .. }, object): (&Kept, u32)| Request {
            time,
            bytes,
            part,
            site: router.index() as u32,
            object,
        };
        self.sample.extend(numbered().filter(|it| !it.0.is_early).map(request), self.names.len());
        trace.map_or(Ok(()), |trace| trace.extend(numbered().map(request)))
    }

    /// Call it after the last batch.
    pub(super) fn finish(&mut self) -> Result<(), String> {
        self.asked.iter_mut().for_each(Asked::finish);
        self.check_size()
    }

    fn check_size(&self) -> Result<(), String> {
        limits::OBJECTS.check(self.names.len())?;
        limits::DEMANDS.check(self.asked.iter().map(Asked::count).sum())
    }

    /// Tokens in URLs show as queries that occur once, on paths that recur.
    pub(super) fn remark_on_queries(&self) -> Option<String> {
        let (mut queries, mut once, mut bytes_once) = (0, 0, 0.0);
        let mut paths = FxHashSet::default();
        for (number, (&size, &requests)) in (0..).zip(self.sizes.iter().zip(&self.requests)) {
            let name = self.names.name(number);
            let Some(at) = memchr::memchr(b'?', name) else { continue };
            queries += 1;
            paths.extend((queries <= QUERIES_COMPARED).then(|| &name[..at]));
            if requests == 1 {
                (once, bytes_once) = (once + 1, bytes_once + size as f64);
            }
        }
        let share = (bytes_once / self.span.bytes()).min(1.0);
        let paths_recur = 10 * paths.len() <= 9 * queries.min(QUERIES_COMPARED);
        (2 * once > queries && paths_recur && share >= NOTABLE_SHARE).then(|| {
            format!(
                "most queries occur once ({} of {}, with {} of the bytes), and each makes an object \
                 of its own; if they are tokens, give {}",
                amount(once as f64),
                counted(queries, "query"),
                percent(share),
                setting("log_query", "drop")
            )
        })
    }

    /// By router.
    pub(in crate::input) fn bytes(&self) -> Vec<f64> {
        self.asked.iter().map(|asked| asked.hourly.iter().sum()).collect()
    }

    /// For each hour of the day: each router's mean rate in it, as a factor on its mean over the span.
    pub(in crate::input) fn hourly_peaks(&self) -> Vec<RouterPeak> {
        let peak = |(hour, share): (usize, f64)| {
            let factor = |bytes: &[f64; 24]| {
                Some(bytes[hour] / (share * bytes.iter().sum::<f64>())).filter(|it| it.is_finite())
            };
            let all =
                std::array::from_fn(|hour| self.asked.iter().map(|asked| asked.hourly[hour]).sum());
            let routers = (0..).map(RouterId::new).zip(&self.asked);
            let routers =
                routers.filter_map(|(router, asked)| Some((router, factor(&asked.hourly)?)));
            RouterPeak {
                id: format!("{hour:02}:00"),
                factor: factor(&all).unwrap_or(0.0),
                routers: routers.collect(),
            }
        };
        self.span.hours_of_day().into_iter().map(peak).collect()
    }

    /// The objects with their sizes in GB, and by router the rate of each in Gbit/s.
    pub(in crate::input) fn into_rates(
        self,
    ) -> (Vec<Object>, impl Iterator<Item = Vec<(u32, f64)>>) {
        let object = |(number, &size): (u32, &u64)| {
            let mut object = Object::new(String::from_utf8_lossy(self.names.name(number)));
            object.size = size as f64 / GIGA;
            object
        };
        let (objects, seconds) =
            ((0..).zip(&self.sizes).map(object).collect(), self.span.seconds());
        let rates = move |asked: Asked| {
            asked
                .into_bytes()
                .into_iter()
                .map(|(it, bytes)| (it, 8.0 * bytes / GIGA / seconds))
                .collect()
        };
        (objects, self.asked.into_iter().map(rates))
    }
}
