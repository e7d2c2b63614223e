//! The bytes that each router asks of each object, and each object's largest response.

use icnplan_icn::Object;
use rustc_hash::FxHashMap;

use super::scan::Batch;
use super::span::Span;
use crate::input::limits;
use crate::input::requests::{Request, Trace};

const GIGA: f64 = 1e9;

/// Objects are numbered in the order of their first requests.
pub(in crate::input) struct Tally {
    /// Each name's number and largest response.
    objects: FxHashMap<Box<[u8]>, (u32, u64)>,
    /// By router and object.
    bytes: Vec<FxHashMap<u32, f64>>,
    pub(in crate::input) span: Span,
}

impl Tally {
    pub(super) fn new(routers: usize) -> Self {
        Self {
            objects: FxHashMap::default(),
            bytes: vec![FxHashMap::default(); routers],
            span: Span::default(),
        }
    }

    pub(super) fn add(&mut self, batch: &Batch, trace: Option<&mut Trace>) -> Result<(), String> {
        // Each pass waits on memory, and a short loop lets those waits overlap.
        let (mut names, mut requests) =
            (&batch.names[..], Vec::with_capacity(batch.requests.len()));
        for kept in &batch.requests {
            let name;
            (name, names) = names.split_at(kept.name_length as usize);
            let next = self.objects.len() as u32;
            let (object, largest) = match self.objects.get_mut(name) {
                Some(known) => known,
                None => self.objects.entry(name.into()).or_insert((next, 0)),
            };
            *largest = kept.bytes.max(*largest);
            requests.push(Request {
                time: kept.time,
                bytes: kept.bytes,
                site: kept.router.index() as u32,
                object: *object,
            });
        }
        for request in &requests {
            *self.bytes[request.site as usize].entry(request.object).or_default() +=
                request.bytes as f64;
        }
        requests.iter().for_each(|request| self.span.add(request.time, request.bytes));
        limits::OBJECTS.check(self.objects.len())?;
        limits::DEMANDS.check(self.bytes.iter().map(FxHashMap::len).sum())?;
        trace.map_or(Ok(()), |trace| trace.extend(&requests))
    }

    /// The objects with their sizes in GB, and by router the rate of each in Gbit/s.
    pub(in crate::input) fn into_rates(
        self,
    ) -> (Vec<Object>, impl Iterator<Item = Vec<(u32, f64)>>) {
        let mut objects = vec![Object::new(""); self.objects.len()];
        for (name, (number, largest)) in self.objects {
            let object = &mut objects[number as usize];
            object.id = String::from_utf8(name.into()).expect("the reader has made it UTF-8");
            object.size = largest as f64 / GIGA;
        }
        let seconds = self.span.seconds();
        let rates = move |bytes: FxHashMap<_, f64>| {
            bytes.into_iter().map(|(it, bytes)| (it, 8.0 * bytes / GIGA / seconds)).collect()
        };
        (objects, self.bytes.into_iter().map(rates))
    }
}
