//! The bytes that each router asks of each object, and each object's largest response.

use icnplan_icn::Object;

use super::numbering::Numbering;
use super::scan::{Batch, Kept};
use super::span::Span;
use crate::input::limits;
use crate::input::requests::{Request, Trace};

const GIGA: f64 = 1e9;
/// A router's list may always grow this long before its repeats are summed.
const SHORT_LIST: usize = 1 << 12;

/// Objects are numbered in the order of their first requests.
pub(in crate::input) struct Tally {
    names: Numbering,
    /// By object.
    largest: Vec<u64>,
    /// By router.
    asked: Vec<Asked>,
    pub(in crate::input) span: Span,
}

/// Objects and their bytes. Appending and sorting now and then is faster than a hash table, which
/// waits on memory for each request.
#[derive(Clone, Default)]
struct Asked {
    bytes: Vec<(u32, f64)>,
    /// How many at the front are in order, with no repeat.
    summed: usize,
}

impl Asked {
    fn add(&mut self, object: u32, bytes: u64) {
        self.bytes.push((object, bytes as f64));
        if self.bytes.len() >= SHORT_LIST.max(2 * self.summed) {
            self.sum();
        }
    }

    fn sum(&mut self) {
        self.bytes.sort_by_key(|&(object, _)| object);
        self.bytes.dedup_by(|later, first| {
            later.0 == first.0 && {
                first.1 += later.1;
                true
            }
        });
        self.summed = self.bytes.len();
    }
}

impl Tally {
    pub(super) fn new(routers: usize) -> Self {
        let asked = vec![Asked::default(); routers];
        Self { names: Numbering::new(), largest: Vec::new(), asked, span: Span::default() }
    }

    pub(super) fn add(&mut self, batch: &Batch, trace: Option<&mut Trace>) -> Result<(), String> {
        let mut text = &batch.names[..];
        let name = |kept: &Kept| text.split_off(..kept.name_length as usize).unwrap_or_default();
        let objects = self.names.number_all(&Vec::from_iter(batch.requests.iter().map(name)));
        let request = |(&Kept { time, bytes, router, .. }, object): (&Kept, u32)| Request {
            time,
            bytes,
            site: router.index() as u32,
            object,
        };
        let requests: Vec<_> = batch.requests.iter().zip(objects).map(request).collect();
        self.largest.resize(self.names.len(), 0);
        for request in &requests {
            let largest = &mut self.largest[request.object as usize];
            *largest = request.bytes.max(*largest);
        }
        for request in &requests {
            self.asked[request.site as usize].add(request.object, request.bytes);
            self.span.add(request.time, request.bytes);
        }
        self.check_size()?;
        trace.map_or(Ok(()), |trace| trace.extend(&requests))
    }

    /// Call it after the last batch.
    pub(super) fn finish(&mut self) -> Result<(), String> {
        self.asked.iter_mut().for_each(Asked::sum);
        self.check_size()
    }

    fn check_size(&self) -> Result<(), String> {
        limits::OBJECTS.check(self.names.len())?;
        limits::DEMANDS.check(self.asked.iter().map(|asked| asked.summed).sum())
    }

    /// The objects with their sizes in GB, and by router the rate of each in Gbit/s.
    pub(in crate::input) fn into_rates(
        self,
    ) -> (Vec<Object>, impl Iterator<Item = Vec<(u32, f64)>>) {
        let object = |(number, &largest): (u32, &u64)| {
            let mut object = Object::new(String::from_utf8_lossy(self.names.name(number)));
            object.size = largest as f64 / GIGA;
            object
        };
        let (objects, seconds) =
            ((0..).zip(&self.largest).map(object).collect(), self.span.seconds());
        let rates = move |asked: Asked| {
            asked.bytes.into_iter().map(|(it, bytes)| (it, 8.0 * bytes / GIGA / seconds)).collect()
        };
        (objects, self.asked.into_iter().map(rates))
    }
}
