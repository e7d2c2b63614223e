//! Keeps the requests that count, and counts those that do not.

use icnplan_icn::RouterId;

use super::counts::Counts;
use super::entry::{Entry, Kind};
use super::naming::Naming;
use super::repeats::Repeats;
use super::sites::Sites;
use crate::input::{Part, Scenario};

/// Requests that count, with their objects' names end to end.
#[derive(Default)]
pub(super) struct Batch {
    pub(super) names: Vec<u8>,
    pub(super) requests: Vec<Kept>,
}

pub(super) struct Kept {
    pub(super) time: i64,
    pub(super) bytes: u64,
    /// The least size that its object has.
    pub(super) size: u64,
    pub(super) part: Option<Part>,
    pub(super) router: RouterId,
    pub(super) name_length: u32,
    /// Whether it only warms the caches of a replay.
    pub(super) is_early: bool,
}

pub(super) struct Sieve<'a> {
    scenario: &'a Scenario,
    pub(super) sites: Sites<'a>,
    keeps_early: bool,
    naming: Naming,
    pub(super) repeats: Repeats,
    pub(super) counts: Counts,
    batch: Batch,
}

impl<'a> Sieve<'a> {
    pub(super) fn new(scenario: &'a Scenario, sites: Sites<'a>, keeps_early: bool) -> Self {
        let (repeats, counts, batch) = Default::default();
        Self { scenario, sites, keeps_early, naming: Naming::new(scenario), repeats, counts, batch }
    }

    /// `router` is where all the file's requests arrive, if the user has said.
    #[inline]
    pub(super) fn sift(
        &mut self,
        kind: Kind,
        entry: &mut Entry,
        router: Option<RouterId>,
        line: &[u8],
    ) {
        let (Scenario { log_from, log_to, .. }, counts) = (self.scenario, &mut self.counts);
        let is_early = log_from.is_some_and(|it| entry.time < it.0);
        let is_out_of_time = is_early || log_to.is_some_and(|it| entry.time >= it.0);
        match kind {
            Kind::Delivery
                if is_early
                    && self.keeps_early
                    && let Some(router) = router.or_else(|| self.sites.router(entry)) =>
            {
                counts.early += 1;
                self.pass_on(entry, router, true);
            }
            Kind::Nothing => {}
            Kind::OtherMessage => counts.other_messages += 1,
            _ if is_out_of_time => counts.out_of_time += 1,
            Kind::NotGet => counts.not_get += 1,
            Kind::NotSuccessful => counts.not_successful += 1,
            Kind::Internal => counts.internal += 1,
            Kind::Delivery => match router.or_else(|| self.sites.router(entry)) {
                Some(router) => self.keep(entry, router, line),
                None if self.sites.prefixes.is_some() => counts.unknown_client += 1,
                None => counts.unknown_site += 1,
            },
        }
    }

    #[inline]
    fn keep(&mut self, entry: &mut Entry, router: RouterId, line: &[u8]) {
        self.counts.keep(entry);
        self.repeats.add(entry, router, line);
        self.pass_on(entry, router, false);
    }

    #[inline]
    fn pass_on(&mut self, entry: &mut Entry, router: RouterId, is_early: bool) {
        self.naming.shape(entry);
        let Entry { time, bytes, size, part, ref object, .. } = *entry;
        self.batch.names.extend_from_slice(object);
        self.batch.requests.push(Kept {
            time,
            bytes,
            size,
            part,
            router,
            name_length: object.len() as u32,
            is_early,
        });
    }

    /// What has been kept since the last call.
    pub(super) fn take_batch(&mut self) -> Batch {
        let Batch { names, requests } = &self.batch;
        let next = Batch {
            names: Vec::with_capacity(names.len() + names.len() / 8),
            requests: Vec::with_capacity(requests.len() + requests.len() / 8),
        };
        std::mem::replace(&mut self.batch, next)
    }

    /// Takes over what another has seen of the same files.
    pub(super) fn absorb(&mut self, other: Self) {
        self.sites.absorb(other.sites);
        self.naming.absorb(other.naming);
        self.repeats.absorb(other.repeats);
        self.counts.absorb(other.counts);
    }

    /// The counts, and notes on the requests that were kept.
    pub(super) fn finish(mut self) -> (Counts, Vec<String>) {
        self.counts.unknown_sites = self.sites.unknown();
        let notes = self.counts.advice().chain(self.naming.notes()).chain(self.repeats.notes());
        let notes = notes.collect();
        (self.counts, notes)
    }
}
